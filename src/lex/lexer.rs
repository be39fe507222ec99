//! The main loop: space, comments, words and operators.

use super::elements::Jsx;
use super::indentation::Indentation;
use super::language::Language::{self, *};
use super::quotes::Quote;
use super::slashes::Slashes;
use super::state::Lexer;
use super::{Kind, Lexed, numbers};
use crate::plst::Result;

/// Memory is reserved for this many steps at a time, so that no step need check for it.
const STEPS: usize = 64;

/// The text must be shorter than 4 GB. With `is_first` it has the tokens of the first release, by
/// which the baselines of that release are judged.
pub fn lex(text: &str, language: Language, is_first: bool) -> Result<Lexed> {
    let mut lexer = Lexer {
        text,
        at: 0,
        language,
        words: language.words(),
        out: Lexed::default(),
        frames: Vec::new(),
        depth: 0,
        line: Some(0),
        indentation: Indentation::default(),
        slashes: Slashes::new(is_first),
        jsx: Jsx::default(),
        is_first,
        known_line_end: 0,
    };
    lexer.out.lexemes.try_reserve(text.len() / 6)?;
    if text.starts_with("#!") && !text.starts_with("#![") {
        lexer.line_comment();
    }
    while lexer.at < text.len() {
        lexer.reserve()?;
        for _ in 0..STEPS {
            if lexer.at < text.len() {
                lexer.step();
            }
        }
    }
    if language == Python {
        lexer.reserve()?;
        lexer.indentation.finish(&mut lexer.out.lexemes);
    }
    lexer.out.lexemes.shrink_to_fit();
    Ok(lexer.out)
}

impl Lexer<'_> {
    /// A step makes a few tokens, and may also close every open block.
    fn reserve(&mut self) -> Result<()> {
        self.out.lexemes.try_reserve(8 * STEPS + self.indentation.depth())?;
        self.out.comments.try_reserve(STEPS)?;
        self.out.elements.try_reserve(STEPS)?;
        self.frames.try_reserve(STEPS)?;
        self.jsx.reserve(STEPS)?;
        self.slashes.reserve(STEPS)
    }

    fn step(&mut self) {
        let language = self.language;
        if self.jsx.is_in_markup() {
            return self.markup();
        }
        match (self.peek(0), self.peek(1)) {
            (b' ' | b'\t', _) => self.at += self.blanks(),
            (b'(' | b')' | b'[' | b']' | b',' | b'=', _) => self.operator(),
            (b'\n' | b'\r', _) => {
                self.at += 1;
                self.line = Some(self.at);
            }
            (b'\\', b'\r') if self.peek(2) == b'\n' => self.at += 3,
            (b'\\', b'\n' | b'\r') => self.at += 2,
            (b'#', _) if language == Python => self.line_comment(),
            (b'/', b'/') if language != Python => self.line_comment(),
            (b'/', b'*') if language != Python => self.block_comment(),
            (b'0'..=b'9', _) => self.number(),
            (b'.', b'0'..=b'9') if language != Rust => self.number(),
            (b'\'', _) if language == Rust && self.lifetime() => {}
            (b'"' | b'\'' | b'`' | b'@' | b'$', _) if self.quoted(0) => {}
            (b'#', _) if self.line.is_some() && (language.is_c() || language == CSharp) => {
                self.directive()
            }
            (b'#', _) if language.is_script() && self.word(1) => {}
            (b'@', _) if language == CSharp && self.word(1) => {}
            (b'r', b'#') if language == Rust && self.word(2) => {}
            (b'/', _) if language.is_script() && self.regex() => {}
            (b'<', _)
                if matches!(language, JavaScript | Tsx) && !self.is_first && self.element() => {}
            (b'}', _) if self.end_of_jsx_hole() => {}
            _ if self.word(0) => {}
            _ => self.operator(),
        }
    }

    fn number(&mut self) {
        // In Rust, `pair.0.1` has no fraction.
        let is_field = self.language == Rust && self.previous(0) == Some((Kind::Operator, "."));
        self.emit(Kind::Literal, self.at + numbers::length(self.rest(), self.language, is_field));
    }

    /// Takes a name or keyword whose letters start `sigil` bytes on, if there is one.
    #[inline]
    fn word(&mut self, sigil: usize) -> bool {
        let end = self.identifier_end(self.at + sigil);
        if end == self.at + sigil {
            return false;
        }
        if sigil == 0
            && matches!(self.peek(end - self.at), b'"' | b'\'' | b'#')
            && self.quoted(end - self.at)
        {
            return true;
        }
        let word = &self.text[self.at..end];
        let is_keyword = (self.words.keywords.contains(word)
            || (self.is_first && self.language.was_keyword(word)))
            && !self.is_name_here(word, end);
        self.emit(if is_keyword { Kind::Keyword } else { Kind::Name }, end);
        true
    }

    /// Whether a keyword that ends there names something.
    fn is_name_here(&self, word: &str, end: usize) -> bool {
        if !self.language.is_script() && !self.language.is_contextual(word) {
            return false;
        }
        let next = self.text[end..].trim_start_matches([' ', '\t']).bytes().next();
        // In JavaScript any word can name a member, as in `promise.catch` and `{ default: 1 }`.
        let is_member = self.language.is_script()
            && match self.previous(0) {
                Some((Kind::Operator, "." | "?.")) => true,
                Some((Kind::Operator, "{" | ",")) => !self.is_first && next == Some(b':'),
                _ => false,
            };
        let is_used = || next.is_some_and(|next| b"=.,;:)]}+-/?&|".contains(&next));
        is_member || (!self.is_first && self.language.is_contextual(word) && is_used())
    }

    /// `'a` is a name, and `'a'` a character.
    fn lifetime(&mut self) -> bool {
        self.peek(self.identifier_end(self.at + 1) - self.at) != b'\'' && self.word(1)
    }

    fn directive(&mut self) {
        self.emit(Kind::Operator, self.at + 1);
        self.at += self.blanks();
        let (start, end) = (self.at, self.identifier_end(self.at));
        if end == start {
            return;
        }
        self.emit(Kind::Keyword, end);
        self.at += self.blanks();
        let line_end = self.line_end();
        let line = &self.text[self.at..line_end];
        // What follows these is not code, and may have a stray quote or slash.
        let length = match &self.text[start..end] {
            "include" | "include_next" | "import" if line.starts_with('<') => {
                line.bytes().take(4096).position(|byte| byte == b'>').map_or(0, |at| at + 1)
            }
            "error" | "warning" | "region" | "endregion" => {
                line.split("/*").next().unwrap_or(line).trim_end().len()
            }
            _ => 0,
        };
        if length > 0 {
            self.emit(Kind::Literal, self.at + length);
        }
    }

    /// Takes a string or character whose opening comes after `prefix` bytes, if there is one.
    fn quoted(&mut self, prefix: usize) -> bool {
        // An apostrophe in text that was not known for JSX's, as in the fragment `<p>Don't`.
        if self.language.is_script()
            && self.peek(0) == b'\''
            && self.out.lexemes.last().is_some_and(|last| last.end as usize == self.at)
            && matches!(self.previous(0), Some((Kind::Name, name)) if !matches!(name, "from" | "of" | "as"))
        {
            return false;
        }
        let Some((quote, opening)) = Quote::opening(self.rest(), prefix, self.language) else {
            return false;
        };
        self.string(quote, self.at + opening);
        true
    }

    fn regex(&mut self) -> bool {
        let end = self.slashes.regex_end(self.text, self.at, &self.out.lexemes);
        end.map(|end| self.emit(Kind::Literal, end)).is_some()
    }

    fn operator(&mut self) {
        if self.depth == 0 && !self.frames.is_empty() && self.end_of_hole() {
            return;
        }
        let (rest, first) = (self.rest(), self.rest().chars().next().expect("text is left"));
        if first.is_whitespace() || first == '\u{feff}' {
            self.at += first.len_utf8();
            return;
        }
        let is_known = |length: &usize| {
            rest.get(..*length).is_some_and(|text| self.words.operators.contains(text))
        };
        let length = match first {
            '(' | ')' | '[' | ']' | '{' | '}' | ',' | ';' => 1,
            // `a?.5:1` is a conditional.
            '?' if self.peek(1) == b'.' && self.peek(2).is_ascii_digit() => 1,
            _ if self.peek(1).is_ascii_punctuation() => {
                (2..=4).rev().find(is_known).unwrap_or(first.len_utf8())
            }
            _ => first.len_utf8(),
        };
        if self.language.is_script() {
            self.slashes.see(first, self.previous(0));
        }
        self.emit(Kind::Operator, self.at + length);
        match first {
            '(' | '[' | '{' => self.depth += 1,
            ')' | ']' | '}' => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
    }
}
