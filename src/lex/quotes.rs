//! Strings and characters. An interpolated string is literal parts with holes of code between them.

use super::Kind;
use super::language::Language::{self, *};
use super::lexer::Lexer;

#[derive(Clone, Copy, PartialEq)]
enum Holes {
    None,
    /// `${`
    Dollar,
    /// `{`, where `{{` is a brace.
    Brace,
    /// This many braces, where fewer are braces.
    Braces(usize),
}

/// How a string ends, and what can be in it.
#[derive(Clone)]
pub struct Quote {
    close: String,
    /// A backslash shields the next character.
    escapes: bool,
    /// Python's `\N{...}` is no hole.
    named_escapes: bool,
    /// Two closing quotes are a quote.
    doubles: bool,
    multiline: bool,
    holes: Holes,
}

/// A hole of a string.
pub struct Frame {
    quote: Quote,
    /// The brackets that are open around the string.
    depth: usize,
    /// Whether this hole is in the format of another, as the second in `{x:{width}}`.
    in_format: bool,
}

fn run_of(text: &str, byte: u8) -> usize {
    text.bytes().take_while(|&other| other == byte).count()
}

impl Quote {
    fn plain(close: &str) -> Quote {
        let (close, holes) = (close.into(), Holes::None);
        Quote {
            close,
            escapes: true,
            named_escapes: false,
            doubles: false,
            multiline: false,
            holes,
        }
    }

    fn raw(close: &str) -> Quote {
        Quote { escapes: false, multiline: true, ..Quote::plain(close) }
    }

    /// The quote that `text` opens with a word of `prefix` bytes, and the length of its opening.
    pub fn opening(text: &str, prefix: usize, language: Language) -> Option<(Quote, usize)> {
        let (word, rest) = text.split_at(prefix);
        let mark = rest.get(..1)?;
        let is_quote = matches!(mark, "\"" | "'");
        let triple =
            rest.get(..3).filter(|three| is_quote && run_of(three, mark.as_bytes()[0]) == 3);
        let (quote, length) = match (language, word, mark) {
            (Python, ..) if is_quote && word.len() <= 2 => {
                let word = word.to_ascii_lowercase();
                let holes = match word.replacen('r', "", 1).as_str() {
                    "" | "b" | "u" => Holes::None,
                    "f" | "t" => Holes::Brace,
                    _ => return None,
                };
                let (close, named_escapes) = (triple.unwrap_or(mark), !word.contains('r'));
                (
                    Quote {
                        multiline: triple.is_some(),
                        named_escapes,
                        holes,
                        ..Quote::plain(close)
                    },
                    close.len(),
                )
            }
            (CSharp, "", "\"" | "@" | "$") => return Quote::opening_csharp(rest),
            (JavaScript | TypeScript | Tsx, "", "`") => {
                (Quote { multiline: true, holes: Holes::Dollar, ..Quote::plain(mark) }, 1)
            }
            (Go, "", "`") => (Quote::raw(mark), 1),
            (Java, "", "\"") if triple.is_some() => {
                (Quote { multiline: true, ..Quote::plain(triple?) }, 3)
            }
            (Rust, "" | "b" | "c", "\"") => (Quote { multiline: true, ..Quote::plain(mark) }, 1),
            (Rust, "r" | "br" | "cr", _) => {
                let (hashes, rest) = rest.split_at(run_of(rest, b'#'));
                rest.starts_with('"')
                    .then(|| (Quote::raw(&format!("\"{hashes}")), hashes.len() + 1))?
            }
            (C | Cpp, "R" | "LR" | "uR" | "UR" | "u8R", "\"") => {
                let open = rest.bytes().take(18).position(|byte| byte == b'(')?;
                (Quote::raw(&format!("){}\"", &rest[1..open])), open + 1)
            }
            (_, "", _) | (Rust, "b", _) | (C | Cpp, "L" | "u" | "U" | "u8", _) if is_quote => {
                (Quote::plain(mark), 1)
            }
            _ => return None,
        };
        Some((quote, prefix + length))
    }

    fn opening_csharp(text: &str) -> Option<(Quote, usize)> {
        let signs = &text[..text.bytes().take(16).position(|byte| !matches!(byte, b'$' | b'@'))?];
        let (dollars, quotes) = (
            signs.matches('$').count(),
            text[signs.len()..].bytes().take(64).take_while(|&byte| byte == b'"').count(),
        );
        let holes = |some| if dollars > 0 { some } else { Holes::None };
        let quote = match quotes {
            0 => return None,
            _ if signs.contains('@') => {
                Quote { doubles: true, holes: holes(Holes::Brace), ..Quote::raw("\"") }
            }
            1 | 2 => Quote { holes: holes(Holes::Brace), ..Quote::plain("\"") },
            _ => Quote { holes: holes(Holes::Braces(dollars)), ..Quote::raw(&"\"".repeat(quotes)) },
        };
        let length = signs.len() + quote.close.len();
        Some((quote, length))
    }

    /// Reads literal text from `at`. In a format, a closing brace ends it and no brace is doubled.
    fn scan(&self, text: &str, mut at: usize, in_format: bool) -> (usize, Stop) {
        let (bytes, close) = (text.as_bytes(), self.close.as_bytes());
        while let Some(&byte) = bytes.get(at) {
            let rest = &bytes[at..];
            at += match byte {
                b' ' | b'*'..=b'[' | b'a'..=b'z' => 1,
                b'"' if self.doubles && rest.starts_with(b"\"\"") => 2,
                _ if byte == close[0] && rest.starts_with(close) => {
                    return (at + close.len(), Stop::Closed);
                }
                b'\n' | b'\r' if !self.multiline => break,
                b'\\' if self.escapes => match rest[1..] {
                    [b'N', b'{', ..] if self.named_escapes => 3,
                    [b'\r', b'\n', ..] => 3,
                    [b'{' | b'}', ..] | [] => 1,
                    _ => 2,
                },
                b'$' if self.holes == Holes::Dollar && rest.starts_with(b"${") => {
                    return (at, Stop::Hole(2));
                }
                b'}' if in_format => return (at, Stop::FormatEnd),
                b'{' => match self.holes {
                    Holes::Brace if !in_format && rest.starts_with(b"{{") => 2,
                    Holes::Brace => return (at, Stop::Hole(1)),
                    Holes::Braces(needed) => match run_of(&text[at..], b'{') {
                        run if run >= needed => return (at + run - needed, Stop::Hole(needed)),
                        run => run,
                    },
                    _ => 1,
                },
                _ => 1,
            };
        }
        (at, Stop::Unclosed)
    }
}

/// Why literal text ended.
enum Stop {
    Closed,
    Unclosed,
    /// An opening of this length follows.
    Hole(usize),
    FormatEnd,
}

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
