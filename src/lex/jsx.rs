//! JSX: tags, the text between them, and holes of code in both.

use hashbrown::HashMap;

use super::Kind;
use super::lexer::Lexer;

#[derive(Clone, Copy)]
enum Mode {
    /// Within a tag, and within this many brackets of its type arguments.
    Tag { start: u32, opens: bool, angles: usize },
    /// Within the element that starts at this byte.
    Text(u32),
    /// Code, until the brace that closes at this count of frames and depth of brackets.
    Hole(usize, usize),
}

#[derive(Default)]
pub struct Jsx<'a> {
    /// Innermost last.
    modes: Vec<Mode>,
    /// By the name of an element, where its last closing tag is.
    closers: Option<HashMap<&'a str, usize>>,
}

fn name_at(text: &str, at: usize) -> &str {
    let is_within = |c: char| c.is_alphanumeric() || "_$-".contains(c);
    text[at..].split(|c| !is_within(c)).next().unwrap_or_default()
}

impl<'a> Jsx<'a> {
    pub fn reserve(&mut self, modes: usize) -> crate::plst::Result<()> {
        Ok(self.modes.try_reserve(modes)?)
    }

    /// Whether what comes next is markup, and not code.
    #[inline(always)]
    pub fn is_in_markup(&self) -> bool {
        matches!(self.modes.last(), Some(Mode::Tag { .. } | Mode::Text(_)))
    }

    /// Text is read only where a closing tag will end it. So `<T>(x: T) => x` has none.
    fn is_closed(&mut self, text: &'a str, at: usize) -> bool {
        let closers = self.closers.get_or_insert_with(|| {
            memchr::memmem::find_iter(text.as_bytes(), b"</")
                .map(|at| (name_at(text, at + 2), at))
                .collect()
        });
        closers.get(name_at(text, at + 1)).is_some_and(|&closer| closer > at)
    }
}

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
