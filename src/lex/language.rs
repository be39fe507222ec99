//! The keywords and operators of each language.
//!
//! Keywords are the reserved words, and the words for constant values. A word that is special only
//! in some places, as `match` in Python or `record` in Java, can name a variable, so it is a name.

use std::sync::LazyLock;

use hashbrown::HashSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Python,
    JavaScript,
    TypeScript,
    /// TypeScript with JSX, in which `<T>x` is no cast.
    Tsx,
    Java,
    C,
    Cpp,
    CSharp,
    Go,
    Rust,
}

use Language::*;

const ALL: [(Language, &str); 10] = [
    (Python, "python"),
    (JavaScript, "javascript"),
    (TypeScript, "typescript"),
    (Tsx, "tsx"),
    (Java, "java"),
    (C, "c"),
    (Cpp, "cpp"),
    (CSharp, "csharp"),
    (Go, "go"),
    (Rust, "rust"),
];

const PYTHON: &str = "False None True and as assert async await break class continue def del elif \
    else except finally for from global if import in is lambda nonlocal not or pass raise return \
    try while with yield";
const JAVASCRIPT: &str = "Infinity NaN async await break case catch class const continue debugger \
    default delete do else enum export extends false finally for function if implements import in \
    instanceof interface let new null private protected public return static super switch this \
    throw true try typeof undefined var void while with yield";
/// The first release took these for keywords.
const FIRST_TYPESCRIPT: &str = "abstract any as bigint boolean declare infer keyof never number readonly \
    satisfies string unknown";
const JAVA: &str = "abstract assert boolean break byte case catch char class const continue default \
    do double else enum extends false final finally float for goto if implements import instanceof \
    int interface long native new null package private protected public return short static \
    strictfp super switch synchronized this throw throws transient true try var void volatile while";
const C_WORDS: &str = "NULL _Alignas _Alignof _Atomic _BitInt _Bool _Complex _Generic _Imaginary \
    _Noreturn _Static_assert _Thread_local alignas alignof asm auto bool break case char const \
    constexpr continue default do double else enum extern false float for goto if inline int long \
    nullptr register restrict return short signed sizeof static static_assert struct switch \
    thread_local true typedef typeof union unsigned void volatile while";
const CPP: &str = "and and_eq bitand bitor catch char16_t char32_t char8_t class co_await co_return \
    co_yield compl concept const_cast consteval constinit decltype delete dynamic_cast explicit \
    export friend mutable namespace new noexcept not not_eq operator or or_eq private protected \
    public reinterpret_cast requires static_cast template this throw try typeid typename using \
    virtual wchar_t xor xor_eq";
const CSHARP: &str = "abstract as async await base bool break byte case catch char checked class \
    const continue decimal default delegate do double else enum event explicit extern false finally \
    fixed float for foreach goto if implicit in int interface internal is lock long namespace new \
    null object operator out override params private protected public readonly ref return sbyte \
    sealed short sizeof stackalloc static string struct switch this throw true try typeof uint \
    ulong unchecked unsafe ushort using var virtual void volatile while";
const GO: &str = "break case chan const continue default defer else fallthrough false for func go \
    goto if import interface iota map nil package range return select struct switch true type var";
const RUST: &str = "'_ 'static Self _ as async await break const continue crate dyn else enum \
    extern false fn for if impl in let loop match mod move mut pub ref return self static struct \
    super trait true type unsafe use where while";

const OPERATORS: &str = "== != <= >= += -= *= /= %= &= |= ^= << <<= >>= ...";

impl Language {
    pub fn named(name: &str) -> Option<Language> {
        ALL.iter().find(|known| known.1 == name).map(|known| known.0)
    }

    pub(super) fn is_script(self) -> bool {
        matches!(self, JavaScript | TypeScript | Tsx)
    }

    pub(super) fn is_c(self) -> bool {
        matches!(self, C | Cpp)
    }

    /// Whether a keyword is one only before another word or a bracket, as in `async (x) => x`.
    pub(super) fn is_contextual(self, keyword: &str) -> bool {
        match self {
            CSharp => matches!(keyword, "async" | "await" | "var"),
            Java => keyword == "var",
            _ => self.is_script() && keyword == "async",
        }
    }

    pub(super) fn was_keyword(self, word: &str) -> bool {
        matches!(self, TypeScript | Tsx) && FIRST_TYPESCRIPT.split(' ').any(|old| old == word)
    }

    fn keywords(self) -> &'static [&'static str] {
        match self {
            Python => &[PYTHON],
            JavaScript | TypeScript | Tsx => &[JAVASCRIPT],
            Java => &[JAVA],
            C => &[C_WORDS],
            Cpp => &[C_WORDS, CPP],
            CSharp => &[CSHARP],
            Go => &[GO],
            Rust => &[RUST],
        }
    }

    /// Those of several characters, beside `OPERATORS`. Where `>` can close a list of types, `>>`
    /// is two tokens, so that `List<T>` is found in `List<List<T>>`. C and JavaScript follow their
    /// kin.
    fn operators(self) -> &'static str {
        match self {
            Python => ">> ** **= // //= -> := @=",
            JavaScript | TypeScript | Tsx => "&& || ++ -- === !== ** **= >>>= => ?. ?? ??= &&= ||=",
            Java => "&& || ++ -- >>>= -> ::",
            C | Cpp => "&& || ++ -- -> ->* .* :: <=> ##",
            CSharp => "&& || ++ -- >>>= -> => :: ?. ?? ??= ..",
            Go => "&& || ++ -- >> &^ &^= <- :=",
            Rust => "&& || -> => :: .. ..=",
        }
    }

    pub(super) fn words(self) -> &'static Words {
        static WORDS: LazyLock<[Words; 10]> = LazyLock::new(|| {
            ALL.map(|(language, _)| {
                let split = |lists: &[&'static str]| {
                    lists.iter().flat_map(|list| list.split(' ')).collect()
                };
                Words {
                    keywords: split(language.keywords()),
                    operators: split(&[OPERATORS, language.operators()]),
                }
            })
        });
        &WORDS[self as usize]
    }
}

pub(super) struct Words {
    pub keywords: HashSet<&'static str>,
    pub operators: HashSet<&'static str>,
}
