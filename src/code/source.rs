//! A file's text and tokens, and where each token is.

use std::ops::Range;
use std::sync::OnceLock;

use hashbrown::{HashMap, HashSet};

use super::habits::{Habits, Optional};
use super::parts::Outline;
use super::tidy::{Tidy, tidy};
use crate::lex::{Kind, Lexed, Lexeme, Role};
use crate::plst::memory::collected;
use crate::plst::{Result, Symbol};

/// Comments that start and end a stretch in which clones are not looked for.
const MARKERS: [(&str, bool); 6] = [
    ("plst:ignore-start", true),
    ("plst:ignore-end", false),
    ("jscpd:ignore-start", true),
    ("jscpd:ignore-end", false),
    ("CPD-OFF", true),
    ("CPD-ON", false),
];

/// Characters are counted ahead for each stretch of this many bytes, as lines can be very long.
const STRETCH: usize = 256;

/// Which tokens count as the same.
#[derive(Default)]
pub struct Rules {
    /// Names that match only themselves.
    pub keep: HashSet<String>,
    /// So does every name after a dot.
    pub keep_members: bool,
    /// Any literal matches any other.
    pub ignore_literals: bool,
}

pub struct Source {
    pub text: String,
    pub lexemes: Vec<Lexeme>,
    /// The tokens outside the stretches that markers shut off.
    pub(super) searched: Vec<Range<usize>>,
    /// The tokens of each element of JSX, in the order of their starts.
    pub(super) elements: Vec<Range<u32>>,
    /// In a pattern, where each variable starts.
    pub variables: Vec<u32>,
    /// Where a comment or string starts that is never closed.
    pub unclosed: Option<u32>,
    /// Whether it came from an index, which has no line ends.
    pub lacks_lines: bool,
    pub(super) habits: Habits,
    aliases: Vec<Box<str>>,
    pub(super) outline: OnceLock<Outline>,
    line_starts: Vec<u32>,
    characters: Vec<u32>,
}

fn count_characters(bytes: &[u8]) -> u32 {
    if bytes.is_ascii() {
        return bytes.len() as u32;
    }
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u32
}

impl Source {
    pub fn new(text: String, lexed: Lexed, language: &str, how: Tidy) -> Result<Source> {
        let (Lexed { mut lexemes, comments, mut elements, unclosed }, habits) =
            (lexed, Habits::of(language));
        let aliases = tidy(&text, &mut lexemes, habits, how);
        let (mut searched, mut from) = (Vec::new(), Some(0));
        for comment in comments {
            let words = &text[comment.start as usize..comment.end as usize];
            if !words.contains(":ignore-") && !words.contains("CPD-O") {
                continue;
            }
            let found =
                MARKERS.iter().filter_map(|&(marker, starts)| Some((words.rfind(marker)?, starts)));
            let here = || lexemes.partition_point(|lexeme| lexeme.start <= comment.start);
            match found.max() {
                Some((_, true)) => searched.extend(from.take().map(|from| from..here())),
                Some((_, false)) => from = from.or_else(|| Some(here())),
                None => {}
            }
        }
        searched.extend(from.map(|from| from..lexemes.len()));
        let bytes = text.as_bytes();
        let breaks = memchr::memchr_iter(b'\n', bytes).map(|at| at as u32 + 1);
        let line_starts = collected(std::iter::once(0).chain(breaks))?;
        let sums = bytes.chunks(STRETCH).scan(0, |sum, chunk| {
            *sum += count_characters(chunk);
            Some(*sum)
        });
        let characters = std::iter::once(0).chain(sums).collect();
        let token = |byte: u32| lexemes.partition_point(|lexeme| lexeme.start < byte) as u32;
        elements.iter_mut().for_each(|bytes| *bytes = token(bytes.start)..token(bytes.end));
        elements.sort_unstable_by_key(|tokens| tokens.start);
        let (variables, outline) = (Vec::new(), OnceLock::new());
        Ok(Source {
            text,
            lexemes,
            searched,
            elements,
            variables,
            unclosed,
            lacks_lines: false,
            habits,
            aliases,
            outline,
            line_starts,
            characters,
        })
    }

    /// The spelling that a token is compared by.
    #[inline(always)]
    pub fn plain(&self, token: usize) -> &str {
        match self.lexemes[token].alias {
            0 => self.spelling(token),
            alias => &self.aliases[usize::from(alias) - 1],
        }
    }

    /// The kind and text of each token, and for a name the distance back to its last use, or 0.
    pub fn encoded(
        &self,
        tokens: Range<usize>,
        rules: &Rules,
    ) -> impl Iterator<Item = (Kind, &str, Symbol)> {
        let mut last = HashMap::new();
        (0..).zip(tokens).map(move |(at, token)| match self.symbol_in_role(token, rules) {
            (Kind::Name, name, role) => {
                (Kind::Name, name, at - last.insert((name, role), at).unwrap_or(at))
            }
            (kind, text, _) => (kind, text, 0),
        })
    }

    /// Where the optional semicolon ends that followed this token, if tidying took one out.
    #[inline(always)]
    pub(super) fn dropped_semicolon(&self, token: usize) -> Option<u32> {
        if self.habits.semicolons == Optional::None {
            return None;
        }
        let next = self.lexemes.get(token + 1).map_or(self.text.len(), |next| next.start as usize);
        let between = self.text.as_bytes().get(self.lexemes[token].end as usize..next)?;
        let rest = between.trim_ascii_start().strip_prefix(b";")?;
        Some((next - rest.len()) as u32)
    }

    /// Whether a line ends between two tokens, other than one that a backslash continues.
    pub(super) fn has_line_end(&self, first: usize, second: usize) -> bool {
        let bytes = self.text.as_bytes();
        let start = self.lexemes[first].end as usize;
        let between = bytes.get(start..self.lexemes[second].start as usize).unwrap_or_default();
        memchr::memchr_iter(b'\n', between)
            .any(|at| start + at == 0 || bytes[start + at - 1] != b'\\')
    }

    pub(super) fn starts_line(&self, token: usize) -> bool {
        token == 0 || token >= self.lexemes.len() || self.has_line_end(token - 1, token)
    }

    #[inline(always)]
    pub fn spelling(&self, token: usize) -> &str {
        &self.text[self.lexemes[token].start as usize..self.lexemes[token].end as usize]
    }

    /// As it is written, from the first token to the last.
    pub fn text_of(&self, tokens: Range<usize>) -> &str {
        match &self.lexemes[tokens] {
            [] => "",
            some => &self.text[some[0].start as usize..some[some.len() - 1].end as usize],
        }
    }

    /// What a token is compared by. Only the kind `Name` can be renamed.
    #[inline(always)]
    pub fn symbol(&self, token: usize, rules: &Rules) -> (Kind, &str) {
        match (self.lexemes[token].kind, self.plain(token)) {
            (Kind::Literal, _) if rules.ignore_literals => (Kind::Literal, ""),
            (Kind::Name, name)
                if rules.keep.contains(name)
                    || (rules.keep_members && self.is_after_dot(token)) =>
            {
                (Kind::Keyword, name)
            }
            symbol => symbol,
        }
    }

    /// The same, with the role that a name is renamed in.
    #[inline(always)]
    pub fn symbol_in_role(&self, token: usize, rules: &Rules) -> (Kind, &str, Role) {
        match self.symbol(token, rules) {
            (Kind::Name, name) => (Kind::Name, name, self.lexemes[token].role),
            (kind, text) => (kind, text, Role::Variable),
        }
    }

    fn is_after_dot(&self, token: usize) -> bool {
        token.checked_sub(1).is_some_and(|before| {
            let operator = self.lexemes[before].kind == Kind::Operator;
            operator
                && matches!(
                    (self.spelling(before), self.habits.has_arrow_members),
                    ("." | "?.", _) | ("->", true)
                )
        })
    }

    /// The tokens without the layout at either end.
    pub fn trimmed(&self, tokens: Range<usize>) -> Range<usize> {
        let is_layout = |lexeme: &&Lexeme| lexeme.kind.is_layout();
        let start =
            tokens.start + self.lexemes[tokens.clone()].iter().take_while(is_layout).count();
        start
            ..tokens.end
                - self.lexemes[start..tokens.end].iter().rev().take_while(is_layout).count()
    }

    /// The line and column of a byte, from 1. Columns count characters.
    pub fn position(&self, byte: u32) -> (u32, u32) {
        let line = self.line_starts.partition_point(|&start| start <= byte);
        let before = |byte: usize| {
            let stretch = &self.text.as_bytes()[byte - byte % STRETCH..byte];
            self.characters[byte / STRETCH] + count_characters(stretch)
        };
        (line as u32, 1 + before(byte as usize) - before(self.line_starts[line - 1] as usize))
    }

    /// Where some tokens start, and one past where they end.
    pub fn span(&self, tokens: Range<usize>) -> [(u32, u32); 2] {
        [self.lexemes[tokens.start].start, self.lexemes[tokens.end - 1].end]
            .map(|byte| self.position(byte))
    }

    /// The same, with a semicolon that was dropped after them on their last line.
    pub fn extent(&self, tokens: Range<usize>) -> [(u32, u32); 2] {
        let [start, end] = self.span(tokens.clone());
        let further = self.dropped_semicolon(tokens.end - 1).map(|byte| self.position(byte));
        [start, further.filter(|further| further.0 == end.0).unwrap_or(end)]
    }

    /// How many lines some tokens touch.
    pub fn lines(&self, tokens: Range<usize>) -> usize {
        let [start, end] = self.span(tokens);
        (end.0 - start.0 + 1) as usize
    }

    /// The same, without blank lines and comments.
    pub fn lines_of_code(&self, tokens: Range<usize>) -> usize {
        let code = tokens.filter(|&token| !self.lexemes[token].kind.is_layout());
        1 + code.clone().zip(code.skip(1)).filter(|&(a, b)| self.has_line_end(a, b)).count()
    }
}
