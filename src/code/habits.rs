//! What clones need to know of a language beyond its tokens.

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

#[derive(Clone, Copy)]
pub struct Habits {
    pub blocks: Blocks,
    /// Whether `a->b` is a member of `a`.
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

impl Habits {
    /// `language` is one of ours, or a lexer of Pygments.
    pub fn of(language: &str) -> Habits {
        let is_in = |list: &str| list.split(' ').any(|name| name == language);
        let is_sql = language.contains("sql") || language == "postgres";
        Habits {
            blocks: match language {
                "python" => Blocks::Tokens,
                _ if is_sql || is_in(SEMICOLONS) => Blocks::Semicolons,
                _ if is_in(LINES) => Blocks::Lines,
                _ => Blocks::Margins,
            },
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
