//! What patterns and clones need to know of a language beyond its tokens.

use crate::lex::Language;

/// What ends a statement, and what makes a block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Blocks {
    /// The lexer has tokens for both, as in Python.
    Tokens,
    /// Semicolons and braces.
    Semicolons,
    /// Line ends too, and braces.
    Lines,
    /// Line ends. Blocks end with a word, and only their indentation is common to all such.
    Margins,
}

/// Which semicolons at the end of a statement may be left out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Optional {
    None,
    /// The last of a line of Python, or of a rule of a stylesheet.
    Last,
    All,
}

#[derive(Clone, Copy)]
pub struct Habits {
    pub blocks: Blocks,
    pub semicolons: Optional,
    /// Whether the header of a block may have semicolons outside brackets, as in Go.
    pub has_bare_headers: bool,
    /// The operator after the name of an argument in a call, and after that of a field in braces.
    pub argument_sign: Option<&'static str>,
    pub field_sign: Option<&'static str>,
    /// Operators that only this language has before a member.
    pub member_signs: &'static [&'static str],
    /// Whether every variable has a sigil, so that any other name is none.
    pub variables_have_sigils: bool,
    pub has_markup: bool,
    /// Whether `|a, b|` is the start of a closure.
    pub has_closure_bars: bool,
    /// Whether it is all declarations.
    pub is_stylesheet: bool,
    /// Whether `==` may be two tokens, as Pygments has it in some languages.
    pub splits_operators: bool,
    /// Whether `a->b` may be a member of `a`.
    pub has_arrow_members: bool,
    /// Whether a `$` may be a token before a name.
    pub has_sigils: bool,
    /// Whether `'a'` is `"a"`: always, never, or where nothing in it is interpolated.
    pub quotes_are_alike: Option<bool>,
    pub keywords_ignore_case: bool,
}

const SEMICOLONS: &str = "java c cpp csharp rust php perl dart objective-c objective-c++ d zig \
    css scss less solidity glsl hlsl cuda";
const LINES: &str = "javascript typescript tsx go kotlin swift scala groovy splus r powershell awk";
const NAMED_WITH_COLON: &str = "csharp swift dart groovy";

impl Habits {
    /// `language` is one of ours, or a lexer of Pygments.
    pub fn of(language: &str) -> Habits {
        let is_in = |list: &str| list.split(' ').any(|name| name == language);
        let is_sql = language.contains("sql") || language == "postgres";
        let sign = |equals: &str, colon: &str| match language {
            _ if is_in(equals) => Some("="),
            _ => is_in(colon).then_some(":"),
        };
        Habits {
            blocks: match language {
                "python" => Blocks::Tokens,
                _ if is_sql || is_in(SEMICOLONS) => Blocks::Semicolons,
                _ if is_in(LINES) => Blocks::Lines,
                _ => Blocks::Margins,
            },
            semicolons: match language {
                _ if is_in(LINES) || is_in("ruby lua bash julia elixir crystal") => Optional::All,
                _ if is_in("python css scss less") => Optional::Last,
                _ => Optional::None,
            },
            has_bare_headers: language == "go",
            argument_sign: sign("python java rust kotlin scala splus r julia", NAMED_WITH_COLON),
            field_sign: sign("csharp lua", "javascript typescript tsx go rust"),
            member_signs: match language {
                "ruby" | "crystal" => &["@"],
                "lua" => &[":"],
                "splus" | "r" => &["$", "@"],
                _ => &[],
            },
            variables_have_sigils: is_in("php perl"),
            has_markup: is_in("javascript tsx"),
            has_closure_bars: language == "rust",
            is_stylesheet: is_in("css scss less sass"),
            splits_operators: Language::named(language).is_none(),
            has_arrow_members: !is_in("python javascript typescript tsx java go rust"),
            has_sigils: !is_in("python javascript typescript tsx java c cpp csharp go"),
            quotes_are_alike: match language {
                _ if is_in("python javascript typescript tsx lua dart splus r") => Some(true),
                _ if is_in("ruby php perl groovy bash") => None,
                _ => Some(false),
            },
            keywords_ignore_case: is_sql,
        }
    }
}
