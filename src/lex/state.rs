//! Where the lexer is, and the moves that every kind of token is made with.

use super::elements::Jsx;
use super::indentation::Indentation;
use super::language::Language::{self, *};
use super::language::Words;
use super::quotes::Frame;
use super::slashes::Slashes;
use super::{Kind, Lexed, Lexeme};
use crate::ascii::is_letter;

pub(super) struct Lexer<'a> {
    pub text: &'a str,
    pub at: usize,
    pub language: Language,
    pub words: &'static Words,
    pub out: Lexed,
    /// The interpolated strings that it is in, innermost last.
    pub frames: Vec<Frame>,
    /// How many brackets are open, since the innermost hole of a string began.
    pub depth: usize,
    /// Where the line starts, until its first token has come.
    pub line: Option<usize>,
    pub indentation: Indentation,
    pub slashes: Slashes,
    pub jsx: Jsx<'a>,
    /// Whether it lexes as the first release did.
    pub is_first: bool,
    /// The end of the line that was last asked for.
    pub known_line_end: usize,
}

impl<'a> Lexer<'a> {
    /// The byte that far ahead, or 0.
    #[inline(always)]
    pub fn peek(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    #[inline(always)]
    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    #[inline(always)]
    pub fn blanks(&self) -> usize {
        self.text.as_bytes()[self.at..]
            .iter()
            .take_while(|&&byte| byte == b' ' || byte == b'\t')
            .count()
    }

    /// In C a backslash joins the next line to this one, even in a comment.
    pub fn line_end(&mut self) -> usize {
        // Each of many joined lines may ask.
        if self.at < self.known_line_end {
            return self.known_line_end;
        }
        let bytes = self.text.as_bytes();
        let mut breaks =
            memchr::memchr2_iter(b'\n', b'\r', &bytes[self.at..]).map(|offset| self.at + offset);
        let is_joined = |&at: &usize| {
            self.language.is_c()
                && matches!(bytes[..=at], [.., b'\\', _] | [.., b'\\', b'\r', b'\n'])
        };
        self.known_line_end = breaks.find(|at| !is_joined(at)).unwrap_or(bytes.len());
        self.known_line_end
    }

    /// The kind and text of the token `back` before the newest.
    pub fn previous(&self, back: usize) -> Option<(Kind, &'a str)> {
        let lexeme = self.out.lexemes.iter().nth_back(back)?;
        Some((lexeme.kind, &self.text[lexeme.start as usize..lexeme.end as usize]))
    }

    /// Makes a token of the text from here to `end`, and moves past it.
    #[inline(always)]
    pub fn emit(&mut self, kind: Kind, end: usize) {
        let start = std::mem::replace(&mut self.at, end);
        if let Some(line) = self.line.take() {
            self.start_line(line, start, end);
        }
        self.out.lexemes.push(Lexeme::new(kind, start as u32, end as u32));
    }

    /// Before the first token of a line, which is from `start` to `end`.
    fn start_line(&mut self, line: usize, start: usize, end: usize) {
        if self.language == Python && self.frames.is_empty() {
            // No bracket can be open at these words, so one that was never closed is forgotten.
            if matches!(
                &self.text[start..end],
                "def" | "class" | "return" | "import" | "try" | "while"
            ) {
                self.depth = 0;
            }
            if self.depth == 0 {
                self.indentation.start_line(
                    &self.text[line..start],
                    start as u32,
                    &mut self.out.lexemes,
                );
            }
        }
    }

    fn comment(&mut self, end: usize) {
        self.out.comments.push(self.at as u32..end as u32);
        self.at = end;
    }

    pub fn line_comment(&mut self) {
        let end = self.line_end();
        self.comment(end);
    }

    pub fn block_comment(&mut self) {
        let (bytes, mut end, mut open) = (self.text.as_bytes(), self.at + 2, 1);
        while open > 0 && end < bytes.len() {
            match bytes[end..] {
                [b'*', b'/', ..] => (end, open) = (end + 2, open - 1),
                [b'/', b'*', ..] if self.language == Rust => (end, open) = (end + 2, open + 1),
                _ => end += 1,
            }
        }
        if open > 0 {
            self.out.unclosed = Some(self.at as u32);
        }
        self.comment(end.min(bytes.len()));
    }

    /// Where the identifier that starts at `start` ends, or `start` if none does.
    #[inline]
    pub fn identifier_end(&self, start: usize) -> usize {
        let bytes = &self.text.as_bytes()[start..];
        let plain = bytes.iter().take_while(|&&byte| is_letter(byte)).count();
        if plain > 0
            && bytes[0] > b'9'
            && bytes.get(plain).is_none_or(|&next| next < 0x80 && next != b'$')
        {
            return start + plain;
        }
        let dollar = !matches!(self.language, Python | CSharp | Go | Rust);
        let fits = |offset: usize, c: char| match c {
            'a'..='z' | 'A'..='Z' | '_' => true,
            '0'..='9' => offset > 0,
            '$' => dollar,
            '\0'..='\x7f' => false,
            _ if offset == 0 => unicode_ident::is_xid_start(c),
            _ => unicode_ident::is_xid_continue(c),
        };
        let after = self.text[start..].char_indices().find(|&(offset, c)| !fits(offset, c));
        after.map_or(self.text.len(), |(offset, _)| start + offset)
    }
}
