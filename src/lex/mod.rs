//! Source code to lexemes. It knows nothing of the trie.
//!
//! One lexer serves all nine languages, since they differ in details and agree in outline. Any text
//! lexes, in linear time: a string that is not closed ends with its line, a comment with the file,
//! and a character that fits nowhere is an operator.

mod elements;
mod indentation;
mod jsx;
mod language;
mod lexer;
mod numbers;
mod quotes;
mod slashes;
mod state;
mod strings;

use std::ops::Range;

pub use language::Language;
pub use lexer::lex;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Name,
    Keyword,
    Operator,
    Literal,
    /// The end of a logical line of Python. Like the next two, it covers no text.
    Newline,
    Indent,
    Dedent,
}

impl Kind {
    pub const ALL: [Kind; 7] = [
        Kind::Name,
        Kind::Keyword,
        Kind::Operator,
        Kind::Literal,
        Kind::Newline,
        Kind::Indent,
        Kind::Dedent,
    ];

    pub fn is_layout(self) -> bool {
        matches!(self, Kind::Newline | Kind::Indent | Kind::Dedent)
    }

    pub fn name(self) -> &'static str {
        ["name", "keyword", "operator", "literal", "newline", "indent", "dedent"][self as usize]
    }
}

/// What a name names. Those of one role are renamed apart from those of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Variable,
    /// A member, or a field in a literal.
    Member,
    /// The name of an argument, in a call.
    Argument,
}

/// A token, and its bytes in the source.
#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub kind: Kind,
    /// The lexer takes every name for a variable.
    pub role: Role,
    /// If not 0, the number of another spelling that it is compared by.
    pub alias: u16,
    pub start: u32,
    pub end: u32,
}

impl Lexeme {
    #[inline(always)]
    pub fn new(kind: Kind, start: u32, end: u32) -> Lexeme {
        Lexeme { kind, role: Role::Variable, alias: 0, start, end }
    }
}

#[derive(Default)]
pub struct Lexed {
    pub lexemes: Vec<Lexeme>,
    pub comments: Vec<Range<u32>>,
    /// The bytes of each element of JSX, in the order of their ends.
    pub elements: Vec<Range<u32>>,
    /// Where a comment or string starts that the file never closes.
    pub unclosed: Option<u32>,
}
