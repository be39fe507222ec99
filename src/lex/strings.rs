//! Strings. An interpolated one is literal parts with holes of code between them.

use super::Kind;
use super::language::Language::*;
use super::quotes::{Frame, Holes, Quote, Stop};
use super::state::Lexer;

impl Lexer<'_> {
    /// Takes a string whose text starts at `from`, up to its end or its first hole.
    pub(super) fn string(&mut self, quote: Quote, from: usize) {
        self.literal_part(quote, from, false);
    }

    fn literal_part(&mut self, quote: Quote, from: usize, in_format: bool) {
        let (mut end, stop) = quote.scan(self.text, from, in_format);
        if let Stop::Closed = stop {
            let suffix = &self.text[end..self.identifier_end(end)];
            if matches!(
                (self.language, suffix.as_bytes()),
                (Cpp, b"s" | b"sv" | [b'_', ..]) | (CSharp, b"u8")
            ) {
                end += suffix.len();
            }
        }
        if matches!(stop, Stop::Unclosed) && quote.multiline {
            self.out.unclosed = Some(self.at as u32);
        }
        if end > self.at {
            self.emit(Kind::Literal, end);
        }
        match stop {
            Stop::Hole(length) => {
                self.emit(Kind::Operator, end + length);
                self.frames.push(Frame {
                    quote,
                    depth: std::mem::take(&mut self.depth),
                    in_format,
                });
            }
            Stop::FormatEnd => {}
            Stop::Closed if !in_format => {}
            // In a hole this is broken code: most likely the hole was never closed.
            _ => {
                self.depth =
                    self.frames.drain(..).next().map_or(self.depth, |outermost| outermost.depth)
            }
        }
    }

    /// Takes what ends the code of a hole, if that comes next: a conversion, a format or the brace.
    pub(super) fn end_of_hole(&mut self) -> bool {
        let Some(frame) = self.frames.last() else { return false };
        let holes = frame.quote.holes;
        match (self.peek(0), self.peek(1)) {
            (b'!', b'a' | b'r' | b's') if self.language == Python => {
                self.emit(Kind::Operator, self.at + 2)
            }
            (b':', next) if holes != Holes::Dollar && (self.language, next) != (CSharp, b':') => {
                let quote = frame.quote.clone();
                self.emit(Kind::Operator, self.at + 1);
                self.literal_part(quote, self.at, true);
            }
            (b'}', _) => {
                let most = if let Holes::Braces(count) = holes { count } else { 1 };
                self.emit(
                    Kind::Operator,
                    self.at
                        + self.rest().bytes().take(most).take_while(|&byte| byte == b'}').count(),
                );
                let Frame { quote, depth, in_format } =
                    self.frames.pop().expect("it was just seen");
                self.depth = depth;
                self.literal_part(quote, self.at, in_format);
            }
            _ => return false,
        }
        true
    }
}
