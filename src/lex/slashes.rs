//! Whether a slash in JavaScript divides or starts a regular expression.

use super::{Kind, Lexeme};
use crate::plst::Result;

#[derive(Default)]
pub struct Slashes {
    /// For each open bracket, whether a statement starts after it closes.
    open: Vec<bool>,
    /// The same, for the bracket that closed last.
    closed: bool,
    /// No regular expression closes before here. It keeps a line of stray slashes linear.
    barren: usize,
    is_first: bool,
}

impl Slashes {
    pub fn new(is_first: bool) -> Slashes {
        Slashes { is_first, ..Slashes::default() }
    }

    pub fn reserve(&mut self, brackets: usize) -> Result<()> {
        Ok(self.open.try_reserve(brackets)?)
    }

    /// Sees the first character of each operator, and the token before it.
    pub fn see(&mut self, operator: char, previous: Option<(Kind, &str)>) {
        let before = previous.map_or(";", |token| token.1);
        match operator {
            '(' => self
                .open
                .push(matches!(previous, Some((Kind::Keyword, "if" | "for" | "while" | "with")))),
            '{' => {
                self.open.push(matches!(before, ")" | ";" | "{" | "}" | "=>" | "else" | "finally"))
            }
            ')' | '}' => self.closed = self.open.pop().unwrap_or(true),
            _ => {}
        }
    }

    /// Where the regular expression at `start` ends, if one is there.
    pub fn regex_end(&mut self, text: &str, start: usize, before: &[Lexeme]) -> Option<usize> {
        if start < self.barren || self.follows_value(text, start, before) {
            return None;
        }
        let (bytes, mut at, mut in_class) = (text.as_bytes(), start + 1, false);
        loop {
            match bytes.get(at) {
                None | Some(b'\n' | b'\r') => break,
                Some(b'/') if !in_class => {
                    return Some(
                        at + 1
                            + bytes[at + 1..]
                                .iter()
                                .take_while(|b| b.is_ascii_alphabetic())
                                .count(),
                    );
                }
                Some(b'\\') if !matches!(bytes.get(at + 1), Some(b'\n' | b'\r')) => at += 1,
                Some(b'[') => in_class = true,
                Some(b']') => in_class = false,
                _ => {}
            }
            at += 1;
        }
        self.barren = at;
        None
    }

    pub fn follows_value(&self, text: &str, start: usize, before: &[Lexeme]) -> bool {
        let Some((last, earlier)) = before.split_last() else { return false };
        match (last.kind, &text[last.start as usize..last.end as usize]) {
            (Kind::Keyword, word) => matches!(
                word,
                "this"
                    | "super"
                    | "true"
                    | "false"
                    | "null"
                    | "NaN"
                    | "Infinity"
                    | "undefined"
                    | "number"
                    | "any"
            ),
            (Kind::Operator, ")" | "}") => !self.closed,
            (Kind::Operator, "]" | "++" | "--") => true,
            // A closing tag of JSX.
            (Kind::Operator, "<") => last.end as usize == start,
            // TypeScript's `value!`.
            (Kind::Operator, "!") => earlier.last().is_some_and(|value| {
                value.end == last.start
                    && self.follows_value(text, start, std::slice::from_ref(value))
            }),
            (Kind::Operator, _) => false,
            // As in `for (x of /a/)`.
            (Kind::Name, "of") if !self.is_first => !earlier.last().is_some_and(|bound| {
                bound.kind == Kind::Name
                    || matches!(&text[bound.start as usize..bound.end as usize], "]" | "}")
            }),
            _ => true,
        }
    }
}
