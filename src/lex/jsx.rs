//! JSX: tags, the text between them, and holes of code in both.

use super::Kind;
use super::elements::{Mode, name_at};
use super::state::Lexer;

impl Lexer<'_> {
    /// Takes the `<` that starts an element, if one starts here.
    pub(super) fn element(&mut self) -> bool {
        let has_name = self.peek(1) == b'>' || self.identifier_end(self.at + 1) > self.at + 1;
        let is_shift = self.previous(0) == Some((Kind::Operator, "<"));
        let starts = has_name
            && !is_shift
            && !self.slashes.follows_value(self.text, self.at, &self.out.lexemes);
        if starts {
            self.open_tag();
        }
        starts
    }

    fn open_tag(&mut self) {
        let opens = self.jsx.is_closed(self.text, self.at);
        self.jsx.modes.push(Mode::Tag { start: self.at as u32, opens, angles: 0 });
        self.emit(Kind::Operator, self.at + 1);
    }

    /// Takes the brace that ends a hole, if that comes next.
    pub(super) fn end_of_jsx_hole(&mut self) -> bool {
        let here = (self.frames.len(), self.depth);
        let ends = self.jsx.modes.pop_if(|m| matches!(*m, Mode::Hole(a, b) if (a, b) == here));
        ends.map(|_| self.emit(Kind::Operator, self.at + 1)).is_some()
    }

    pub(super) fn markup(&mut self) {
        match (self.jsx.modes.last().copied(), self.peek(0), self.peek(1)) {
            (_, b'{', _) => {
                self.jsx.modes.push(Mode::Hole(self.frames.len(), self.depth));
                self.emit(Kind::Operator, self.at + 1);
            }
            (Some(Mode::Tag { start, opens, angles }), ..) => self.within_tag(start, opens, angles),
            (Some(Mode::Text(start)), b'<', b'/') => {
                self.jsx.modes.pop();
                self.jsx.modes.push(Mode::Tag { start, opens: false, angles: 0 });
                self.emit(Kind::Operator, self.at + 1);
            }
            (_, b'<', _) => self.open_tag(),
            _ => {
                let rest = self.rest();
                let text = &rest[..rest.find(['<', '{']).unwrap_or(rest.len())];
                let end = self.at + text.len();
                if !text.trim().is_empty() {
                    self.at = end - text.trim_start().len();
                    self.emit(Kind::Literal, self.at + text.trim().len());
                }
                self.at = end;
            }
        }
    }

    fn within_tag(&mut self, start: u32, opens: bool, angles: usize) {
        let mut set = |mode: Option<Mode>| {
            self.jsx.modes.pop();
            self.jsx.modes.extend(mode);
        };
        match self.text.as_bytes()[self.at..] {
            [b' ' | b'\t' | b'\n' | b'\r', ..] => return self.at += 1,
            [b'/', b'/', ..] => return self.line_comment(),
            [b'/', b'*', ..] => return self.block_comment(),
            [quote @ (b'"' | b'\''), ref rest @ ..] => {
                // It has no escapes, and may span lines.
                if let Some(length) = memchr::memchr(quote, rest) {
                    return self.emit(Kind::Literal, self.at + length + 2);
                }
            }
            [b'<', ..] => set(Some(Mode::Tag { start, opens, angles: angles + 1 })),
            [b'>', ..] if angles > 0 => set(Some(Mode::Tag { start, opens, angles: angles - 1 })),
            [b'>', ..] => {
                set(opens.then_some(Mode::Text(start)));
                self.out.elements.extend((!opens).then_some(start..self.at as u32 + 1));
            }
            [b'/', ..] => set(Some(Mode::Tag { start, opens: false, angles })),
            [b'=' | b'.' | b':', ..] => {}
            [b',' | b'|' | b'&' | b'[' | b']', ..] if angles > 0 => {}
            _ => {
                let length = name_at(self.text, self.at).len();
                // Neither that of a tag nor of an attribute, but `<T extends U>`.
                if length > 0 && !self.text[self.at..].starts_with("extends ") {
                    return self.emit(Kind::Name, self.at + length);
                }
                // It was no tag after all, as in `<T,>(x) => x`.
                return set(None);
            }
        }
        self.emit(Kind::Operator, self.at + 1);
    }
}
