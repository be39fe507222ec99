//! Operands: a name, a literal or a pair of brackets, with its members, calls and subscripts.

use super::outline::{closes, mark, opens};
use super::roles::{is_defining, leads_to_member};
use super::source::Source;
use super::structure::Structure;
use crate::lex::Kind;

/// Keywords that are values.
const VALUES: &str =
    "this self Self super base true false True False None null nil NULL nullptr undefined NaN";
/// The most tokens between the `::` and the `>` of `f::<T>`.
const TYPES: usize = 64;

#[derive(Clone, Copy)]
pub struct Operands<'a> {
    pub source: &'a Source,
    pub structure: &'a Structure,
}

impl Operands<'_> {
    fn kind(self, token: usize) -> Option<Kind> {
        self.source.lexemes.get(token).map(|lexeme| lexeme.kind)
    }

    fn mark(&self, token: usize) -> &str {
        mark(self.source, token)
    }

    fn is_value(self, token: usize) -> bool {
        let word = self.mark(token);
        self.kind(token) == Some(Kind::Keyword)
            && (VALUES.split(' ').any(|value| value == word) || self.mark(token + 1) == ".")
    }

    fn is_sigil(self, token: usize) -> bool {
        self.source.habits.has_sigils
            && matches!(self.mark(token), "$" | "@")
            && matches!(self.kind(token + 1), Some(Kind::Name | Kind::Keyword))
    }

    /// Whether an operand may end with this token.
    pub fn is_last(self, token: usize) -> bool {
        matches!(self.kind(token), Some(Kind::Name | Kind::Literal))
            || closes(self.mark(token))
            || self.is_value(token)
    }

    /// Whether an operand that started earlier ends just before this token, or goes on with it.
    fn follows_one(self, token: usize) -> bool {
        !self.structure.starts(token) && self.is_last(token.wrapping_sub(1))
    }

    /// Whether the token is a member, or the name that a definition gives.
    pub fn is_dependent(self, token: usize) -> bool {
        let before = token.wrapping_sub(1);
        let is_named = self.kind(token) == Some(Kind::Name);
        let is_root = self.mark(before) == "::"
            && !self.follows_one(before)
            && self.mark(before.wrapping_sub(1)) != ">";
        (leads_to_member(self.source, before) && !is_root)
            || (is_named && (is_defining(self.mark(before)) || self.mark(before) == "class"))
    }

    /// Whether a `>` ends the types in Rust's `f::<T>`.
    fn ends_types(self, token: usize) -> bool {
        (token.saturating_sub(TYPES)..token)
            .any(|at| self.mark(at) == "::" && self.longer(at) == Some(token + 1))
    }

    /// Whether one may start here, and is no part of one that starts earlier.
    pub fn is_first(self, token: usize) -> bool {
        let before = token.wrapping_sub(1);
        let goes_on = match self.kind(token) {
            Some(Kind::Name | Kind::Keyword) => self.is_sigil(before),
            // The rest of a string, after a hole.
            Some(Kind::Literal) => self.mark(before) == "}" && !self.structure.starts(token),
            _ if self.mark(before) == ">" && self.mark(token) == "(" => self.ends_types(before),
            _ => self.follows_one(token) || self.mark(before) == "!" && self.follows_one(before),
        };
        !goes_on && !self.is_dependent(token)
    }

    /// Whether the token is a sign or the like, with no operand before it.
    pub fn is_prefix(self, token: usize) -> bool {
        matches!(self.mark(token), "*" | "&" | "-" | "!" | "~") && !self.follows_one(token)
    }

    /// Whether the token ends any expression, outside brackets.
    pub fn is_limit(self, token: usize) -> bool {
        let is_split = || {
            self.source.habits.splits_operators
                && (matches!(self.mark(token + 1), "=" | ">" | "~")
                    || matches!(self.mark(token.wrapping_sub(1)), "=" | "!" | "<" | ">"))
        };
        match self.mark(token) {
            "" => self.kind(token).is_none_or(Kind::is_layout),
            "," | ";" => true,
            "=" => !is_split(),
            "==" | "===" | "!=" | "!==" | "<=" | ">=" | "~=" | "..=" => false,
            other => closes(other) || other.ends_with('='),
        }
    }

    /// Where a literal ends, with the holes of a string and its parts after them.
    fn literal(self, token: usize) -> usize {
        let (mut end, mut at) = (token + 1, token + 1);
        while self.source.spelling(token).contains(['"', '\'', '`']) {
            match self.mark(at) {
                "{" | "${" | "{{" => at = self.structure.partner(at) + 1,
                "#" | "$" if self.source.habits.splits_operators => at += 1,
                _ if at > end && self.kind(at) == Some(Kind::Literal) => {
                    (at, end) = (at + 1, at + 1)
                }
                _ => break,
            }
            if self.structure.starts(at) {
                break;
            }
        }
        end
    }

    /// Where the shortest one ends that starts here.
    pub fn atom(self, token: usize) -> Option<usize> {
        let end = match self.kind(token)? {
            Kind::Name => token + 1,
            Kind::Literal => self.literal(token),
            _ if self.is_sigil(token) => token + 2,
            _ if opens(self.mark(token)) => self.structure.partner(token) + 1,
            _ => self.is_value(token).then_some(token + 1)?,
        };
        Some(end).filter(|&end| end <= self.source.lexemes.len())
    }

    /// Where one that has ended here ends after one more member, call or subscript.
    pub fn longer(self, end: usize) -> Option<usize> {
        let next = self.mark(end + 1);
        let further = match self.mark(end) {
            _ if self.structure.starts(end) => None,
            "(" | "[" => Some(self.structure.partner(end) + 1),
            // A macro of Rust.
            "!" if opens(next) => Some(self.structure.partner(end + 1) + 1),
            "?" | "!" | "!!" | "&" if matches!(next, "." | "->" | ";" | "," | ")") => Some(end + 1),
            "::" if next == "<" => {
                let mut depth = 0;
                (end + 1..end + TYPES).find_map(|token| {
                    depth +=
                        i32::from(self.mark(token) == "<") - i32::from(self.mark(token) == ">");
                    (depth == 0).then_some(token + 1)
                })
            }
            "-" if leads_to_member(self.source, end + 1) && next == ">" => self.member(end + 2),
            _ if leads_to_member(self.source, end) => self.member(end + 1),
            _ => None,
        };
        further.filter(|&end| end <= self.source.lexemes.len())
    }

    fn member(self, token: usize) -> Option<usize> {
        if self.kind(token)? == Kind::Keyword { Some(token + 1) } else { self.atom(token) }
    }

    /// Where the whole of one ends that starts here, after any signs and words such as `new`.
    pub fn whole(self, start: usize) -> Option<usize> {
        let is_over = |at: usize| self.is_limit(at) || (at > start && self.structure.starts(at));
        let atom = (start..).take_while(|&at| !is_over(at)).find_map(|at| self.atom(at))?;
        std::iter::successors(Some(atom), |&end| self.longer(end)).last()
    }
}
