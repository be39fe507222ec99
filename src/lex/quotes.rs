//! How each language opens and closes its strings and characters.

use super::language::Language::{self, *};

#[derive(Clone, Copy, PartialEq)]
pub enum Holes {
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
    pub multiline: bool,
    pub holes: Holes,
}

/// A hole of a string.
pub struct Frame {
    pub quote: Quote,
    /// The brackets that are open around the string.
    pub depth: usize,
    /// Whether this hole is in the format of another, as the second in `{x:{width}}`.
    pub in_format: bool,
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
    pub fn scan(&self, text: &str, mut at: usize, in_format: bool) -> (usize, Stop) {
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
pub enum Stop {
    Closed,
    Unclosed,
    /// An opening of this length follows.
    Hole(usize),
    FormatEnd,
}
