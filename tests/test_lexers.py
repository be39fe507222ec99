"""The lexers: on hard cases, on broken code, and against independent ones on real code."""

import ast
import os
import sys
import time
import tokenize as pytokenize
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

import corpora
import python_tokens
from plst._files import other_lexers
from plst._files.languages import NATIVE
from plst._files.lexing import Lexing
from plst._plst import Code
from plst.code import tokenize

# Tokens are separated by "·". A name starts with "%", and a keyword with "!".
CASES = [
    ("python", "f'{a!r:>{w}} {{b}} {c[\"d\"]}'", "f'·{·%a·!r·:·>·{·%w·}·}· {{b}} ·{·%c·[·\"d\"·]·}·'·newline"),
    ("python", "f'{x:#x}{f'{y}'}\\N{DASH}' Rf'\\{z}'", "f'·{·%x·:·#x·}·{·f'·{·%y·}·'·}·\\N{DASH}'·Rf'\\·{·%z·}·'·newline"),
    ("python", "größe = 1_0.e-3j if r'\\'' else 0xe+1", "%größe·=·1_0.e-3j·!if·r'\\''·!else·0xe·+·1·newline"),
    ("python", "    if a:\n\n  # c\n        (b,\n c)\n    d \\\n;\ne", "!if·%a·:·newline·indent·(·%b·,·%c·)·newline·dedent·%d·;·newline·dedent·%e·newline"),
    ("python", "f(a\ndef g(): f'{q'\nc = 'd\ne", "%f·(·%a·newline·!def·%g·(·)·:·f'·{·%q·'·newline·%c·=·'d·newline·%e·newline"),
    ("javascript", "a / b / c; x = /[/]\\//g.test(y)", "%a·/·%b·/·%c·;·%x·=·/[/]\\//g·.·%test·(·%y·)"),
    ("javascript", "if (a) /'/.b; f(a) / 2 / c; return /\"/", "!if·(·%a·)·/'/·.·%b·;·%f·(·%a·)·/·2·/·%c·;·!return·/\"/"),
    ("javascript", "`a${b + `${{c}.d}`}\\${e}`", "`a·${·%b·+·`·${·{·%c·}·.·%d·}·`·}·\\${e}`"),
    ("javascript", "p.catch(null)?.#q ?? $1?.5:1_0n", "%p·.·%catch·(·!null·)·?.·%#q·??·%$1·?·.5·:·1_0n"),
    ("javascript", "<p a={b} />; <i>Don't</i>", "<·%p·%a·=·{·%b·}·/·>·;·<·%i·>·Don't·<·/·%i·>"),
    ("javascript", "f(<a data-x='\\' class={`${b}`}>c/* {d && <>//</>} </a> / 2)", "%f·(·<·%a·%data-x·=·'\\'·%class·=·{·`·${·%b·}·`·}·>·c/*·{·%d·&&·<·>·//·<·/·>·}·<·/·%a·>·/·2·)"),
    ("javascript", "for (m of /a\"/) async = {default: of / 2 / a}", "!for·(·%m·%of·/a\"/·)·%async·=·{·%default·:·%of·/·2·/·%a·}"),
    ("tsx", "f = <T,>(a) => 'b'; g: <T>(a) => 'c'; <A<B> d='e'>'</A>", "%f·=·<·%T·,·>·(·%a·)·=>·'b'·;·%g·:·<·%T·>·(·%a·)·=>·'c'·;·<·%A·<·%B·>·%d·=·'e'·>·'·<·/·%A·>"),
    ("typescript", "number = <any>number + string / 2; y / 3", "%number·=·<·%any·>·%number·+·%string·/·2·;·%y·/·3"),
    ("csharp", "var async = await f(var); var.a", "!var·%async·=·!await·%f·(·%var·)·;·%var·.·%a"),
    ("perl", "my @a = ($x, 'b'); $o->if", "!my·@·%a·=·(·$·%x·,·'b'·)·;·$·%o·-·>·%if"),
    ("perl", "$a =~ s#'##g;\nf(<<E, 1);\nit's\nE\n\n=pod\n'\n=cut\nb 'c'", "$·%a·=~·s#'##·%g·;·%f·(·<<E·,·1·)·;·it's\nE·%b·'c'"),
    ("lua", "f(\"it's\", '\"') --[=[ ]] ]=] a..b", "%f·(·\"it's\"·,·'\"'·)·%a·..·%b"),
    ("php", "<p>Don't</p><?php /** c */ $this->list = \"a $b\"; ?> it's", "<p>Don't</p>·$·!this·->·%list·=·\"a ·$·%b·\"·;·it's"),
    ("php", "f(<<< E\nit's\nE\n, 'a')", "%f·(·<<< E\nit's\nE·,·'a'·)"),
    ("ruby", "@a = b.class + new # c", "@·%a·=·%b·.·%class·+·%new"),
    ("swift", "let left = set.get", "!let·%left·=·%set·.·%get"),
    ("scala", "val a = b match { case 1 => 'c' }", "!val·%a·=·%b·!match·{·!case·1·=>·'c'·}"),
    ("bash", "if true; then a=$b; fi", "!if·%true·;·!then·%a·=·$·%b·;·!fi"),
    ("dart", "final on = get?.set;", "!final·%on·=·%get·?·.·%set·;"),
    ("sql", "Select name, t.order FROM state", "!Select·%name·,·%t·.·%order·!FROM·%state"),
    ("kotlin", "val data = value.get(field)", "!val·%data·=·%value·.·%get·(·%field·)"),
    ("typescript", "let a: Map<string, B<c>> = d! / 2 / e", "!let·%a·:·%Map·<·%string·,·%B·<·%c·>·>·=·%d·!·/·2·/·%e"),
    ("java", 's = """\n "a" \\""" // b\n"""; 0x1.8p-3 + 1_0L + \'\\\'\'', '%s·=·"""\n "a" \\""" // b\n"""·;·0x1.8p-3·+·1_0L·+·\'\\\'\''),
    ("c", "#include <a//b.h>\n# error don't\nL\"x\\\ny\" // z \\\n w\nNULL->p", "#·!include·<a//b.h>·#·!error·don't·L\"x\\\ny\"·!NULL·->·%p"),
    ("cpp", "u8R\"x(a)\" b)x\"_s 1'000'000ull 'a' a<=>b", "u8R\"x(a)\" b)x\"_s·1'000'000ull·'a'·%a·<=>·%b"),
    ("csharp", '@"a\\""b" $"{c,2:N2}{{d}}" @if 1..2', '@"a\\""b"·$"·{·%c·,·2·:·N2·}·{{d}}"·%@if·1·..·2'),
    ("csharp", '$$"""{a}{{b}} "" """ $@"{(c?d:e)}\n"', '$$"""{a}·{{·%b·}}· "" """·$@"·{·(·%c·?·%d·:·%e·)·}·\n"'),
    ("go", "π := `a\\\n` + '\\'' &^ 0x_1p-2i; <-nil", "%π·:=·`a\\\n`·+·'\\''·&^·0x_1p-2i·;·<-·!nil"),
    ("rust", "&'a x: &'static 'b' b'\\'' '\\n' 'é' /* /* */ ' */ r#fn", "&·%'a·%x·:·&·!'static·'b'·b'\\''·'\\n'·'é'·%r#fn"),
    ("rust", 'br##"a"#b"## t.0.1 1..=2 1.max(2_0f32) 1.', 'br##"a"#b"##·%t·.·0·.·1·1·..=·2·1·.·%max·(·2_0f32·)·1.'),
    ("lua", "local a = nil -- b\nreturn f(a) + 1", "!local·%a·=·!nil·!return·%f·(·%a·)·+·1"),
]  # fmt: skip


@pytest.mark.parametrize(("language", "source", "expected"), CASES)
def test_hard_cases(language, source, expected):
    marks = {"name": "%", "keyword": "!"}
    found = [marks.get(t.kind, "") + (t.text or t.kind) for t in tokenize(source, language)]
    assert found == expected.split("·")


PIECES = [
    *"\"'`\\/*#@$!:{}()[]<>.\n\t 0e_rfRbé\u2028\0",
    '"""',
    "${",
    "u8",
    "0x",
    "if",
    "#include",
    "<a",
    "</a>",
]


@given(st.lists(st.sampled_from(PIECES), max_size=40).map("".join))
def test_any_text_lexes(source):
    lines = source.split("\n")
    for language in NATIVE:
        reached = (1, 1)
        for token in tokenize(source, language):
            assert reached <= (token.start_line, token.start_column)
            assert lines[token.start_line - 1].startswith(
                token.text.split("\n")[0], token.start_column - 1
            )
            reached = (token.end_line, token.end_column)


@pytest.mark.parametrize(
    "piece",
    ["/[", "(/", "'\\", '"', "f'{", "`${", "/*", "r#", "$", "{", 'R"', "é", '#a "\\\\\n', '#include <"\\\\\n', "(<a>", "(<a '", "(<a>{", "if "],
)  # fmt: skip
def test_lexing_takes_linear_time(piece):
    """Sixteen times the text takes a quadratic lexer 256 times as long. It is the processor's time."""

    def seconds(count):
        start = time.process_time()
        Code.lex(
            [(piece * count + "</a>", language) for language in NATIVE], Lexing(has_roles=True)
        )
        return time.process_time() - start

    assert seconds(160_000) < 80 * max(0.002, seconds(10_000))


def test_a_slow_lexer_of_pygments_is_stopped(monkeypatch):
    monkeypatch.setattr(other_lexers, "SECONDS", -1)
    with pytest.raises(ValueError, match="takes too long"):
        tokenize("a = 1\n" * 100, "ruby")


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::SyntaxWarning")
def test_python_against_tokenize():
    """On the whole standard library, or in CI on every twentieth file, as `tokenize` is slow."""
    step, checked, names_in_strings = 1 if os.environ.get("PLST_WHOLE_STDLIB") else 20, 0, 0
    for path in corpora.stdlib_files()[::step]:
        try:
            source = python_tokens.read(path)
            # The library has samples of broken code, and of Python 2.
            ast.parse(source)
            expected = list(python_tokens.tokens(source))
        except (SyntaxError, UnicodeError, pytokenize.TokenError):
            continue
        # Before Python 3.12, `tokenize` knows fewer letters than the compiler.
        if sys.version_info < (3, 12) and any(
            t.kind == "operator" and not t.text.isascii() for t in expected
        ):
            continue
        ours = iter(tokenize(source, "python"))
        for kind, text, start, end, _ in expected:
            token = next(ours)
            assert not text or (token.start_line, token.start_column) == start, (path, token)
            parts = [token]
            while kind == "fstring" and (parts[-1].end_line, parts[-1].end_column) != end:
                parts.append(next(ours))
            if kind == "fstring":
                names = Counter(part.text for part in parts if part.kind == "name")
                assert names == Counter(name for _, name in python_tokens.fstring_parts(text)[1]), (
                    path,
                    text,
                )
                names_in_strings += len(names)
            else:
                assert (token.kind, token.text) == (kind, text), (path, token)
        assert next(ours, None) is None, path
        checked += 1
    assert checked > 0.98 * len(corpora.stdlib_files()) / step and names_in_strings > 30
