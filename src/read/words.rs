//! Text as words: runs of letters, digits and underscores, and each other mark by itself.

use std::ops::Range;
use std::sync::OnceLock;

use regex_automata::meta::Regex;
use regex_automata::util::syntax;
use regex_automata::{Anchored, Input};
use regex_syntax::hir::{Class, HirKind};

use super::ids::Ids;
use super::split::Split;
use super::window::LOOK_BEHIND;
use crate::ascii::is_letter;

/// Letters are those of this version of Unicode, so that an index is split alike by every release.
const UNICODE: u32 = 16;
/// The most bytes that a user's expression matches. Nothing else looks as far ahead.
const LOOK_AHEAD: usize = 1 << 16;
const ESCAPE: u8 = 0x1B;

pub enum Rules {
    /// Those of the first release: Python's `\w+|\S`, with the letters of this version of Unicode.
    First(u32),
    /// Combining marks belong to their word, and colour codes count as space.
    Words,
    /// So too, and ids are one symbol.
    Log,
}

pub struct Words {
    rules: Rules,
    ids: Option<Ids>,
    /// The user's, which is tried first.
    own: Option<Regex>,
    /// The characters that start a word, and those that go on with one.
    letters: [OnceLock<Vec<(char, char)>>; 2],
}

#[inline(always)]
fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r' | 0x1C..=0x1F)
}

/// The length of the terminal's control sequence that starts the bytes, such as `ESC [ 31 m`.
fn colour_code(bytes: &[u8]) -> Option<usize> {
    match bytes {
        [ESCAPE, b'(', b'B' | b'b', ..] => Some(3),
        [ESCAPE, b'[', rest @ ..] => {
            let is_argument = |byte: &&u8| matches!(byte, b'0'..=b'?');
            let arguments = rest.iter().take(LOOK_BEHIND / 2).take_while(is_argument).count();
            matches!(rest.get(arguments), Some(b'@'..=b'~')).then_some(arguments + 3)
        }
        _ => None,
    }
}

/// Whether a word or a closing bracket ends the bytes, so that a dash after them is no sign.
fn ends_operand(bytes: &[u8]) -> bool {
    let near = &bytes[bytes.len().saturating_sub(LOOK_BEHIND)..];
    let is_code = |start: usize| colour_code(&near[start..]) == Some(near.len() - start);
    near.last().is_some_and(|&last| is_letter(last) || matches!(last, b')' | b']' | b'-'))
        && !memchr::memrchr(ESCAPE, near).is_some_and(is_code)
}

impl Words {
    /// The error says what is wrong with the expression.
    pub fn new(rules: Rules, own: Option<&str>, ignore_case: bool) -> Result<Words, String> {
        let syntax = syntax::Config::new().case_insensitive(ignore_case).multi_line(true);
        let build = |own| {
            let config = Regex::config().auto_prefilter(false);
            Regex::builder().configure(config).syntax(syntax).build(own).map_err(
                |error| match error.syntax_error() {
                    Some(regex_syntax::Error::Parse(error)) => error.kind().to_string(),
                    Some(regex_syntax::Error::Translate(error)) => error.kind().to_string(),
                    _ => "it is too large".into(),
                },
            )
        };
        let ids = matches!(rules, Rules::Log).then(Ids::default);
        Ok(Words { rules, ids, own: own.map(build).transpose()?, letters: Default::default() })
    }

    fn has_letter(&self, character: char, is_within: bool) -> bool {
        let ranges = self.letters[usize::from(is_within)].get_or_init(|| {
            let (marks, version) = match self.rules {
                Rules::First(version) => ("", version.clamp(14, UNICODE)),
                _ => (if is_within { r"\p{M}\u{200C}\u{200D}" } else { "" }, UNICODE),
            };
            // Python 3.13 has 15.1, which added only letters of Chinese.
            let class = format!(r"[[\p{{L}}\p{{N}}_{marks}]&&\p{{Age={version}.0}}]");
            match regex_syntax::parse(&class).expect("a fixed text").into_kind() {
                HirKind::Class(Class::Unicode(class)) => {
                    class.iter().map(|range| (range.start(), range.end())).collect()
                }
                _ => unreachable!("it is a class"),
            }
        });
        let next = ranges.get(ranges.partition_point(|range| range.1 < character));
        next.is_some_and(|range| range.0 <= character)
    }

    /// Whether a word goes on with this character.
    #[inline(always)]
    fn goes_on(&self, character: char) -> bool {
        match u8::try_from(character) {
            Ok(byte @ 0..0x80) => is_letter(byte),
            _ => self.has_letter(character, true),
        }
    }

    /// Where the letters end that go on from `at`.
    #[inline(always)]
    fn word_end(&self, text: &str, mut at: usize) -> usize {
        let bytes = text.as_bytes();
        loop {
            at += bytes[at..].iter().take_while(|&&byte| is_letter(byte)).count();
            if bytes.get(at).is_none_or(u8::is_ascii) {
                return at;
            }
            match text[at..].chars().next().filter(|&next| self.has_letter(next, true)) {
                Some(next) => at += next.len_utf8(),
                None => return at,
            }
        }
    }

    /// Where the match of the user's expression ends. It stays within its line.
    fn own_end(own: &Regex, text: &str, at: usize) -> Option<usize> {
        let end = |limit| {
            let input = Input::new(text).range(at..limit).anchored(Anchored::Yes);
            own.search_half(&input).map(|found| found.offset()).filter(|&end| end > at)
        };
        let line_end = |limit: usize| {
            memchr::memchr(b'\n', &text.as_bytes()[at..limit.min(text.len())]).map(|n| at + n)
        };
        // Most lines are short. In a long one, its end is sought only within a match.
        if let Some(limit) = line_end(at + 512) {
            return end(limit);
        }
        let whole = end(text.len().min(at + LOOK_AHEAD))?;
        line_end(whole).map_or(Some(whole), end)
    }

    /// Where the symbol of a log ends, if as a plain word it has these bytes.
    #[inline]
    fn id_end(&self, ids: &Ids, text: &str, Range { start, end }: Range<usize>) -> usize {
        let (bytes, after) = (text.as_bytes(), text.as_bytes().get(end).copied());
        let word = &bytes[start..end];
        let is_joined = matches!(after, Some(b'-' | b'+' | b'.' | b':' | b'/'));
        let may_start = match word[0] {
            b'-' | b':' => {
                matches!(after, Some(b'0'..=b'9' | b':')) && !ends_operand(&bytes[..start])
            }
            b'0'..=b'9' => is_joined || (after == Some(b' ') && matches!(word.len(), 1 | 2 | 8)),
            _ if is_joined => word.iter().all(u8::is_ascii_hexdigit),
            _ => word.len() == 3 && matches!(after, Some(b' ' | b',')),
        };
        // An id may follow a prefix, as in `blk_-17`.
        let prefixed = || start + 1 + word.iter().rposition(|&byte| byte == b'_').unwrap_or(end);
        let longer = |from: usize| ids.end(text, from).filter(|&longer| longer > end);
        let found = may_start.then(|| longer(start)).flatten();
        let found =
            found.or_else(|| is_joined.then(prefixed).filter(|&at| at <= end).and_then(longer));
        found.map_or(end, |longer| self.word_end(text, longer))
    }

    /// The last place `within` at which splitting can start afresh.
    #[inline(always)]
    fn boundary(&self, text: &str, within: Range<usize>) -> Option<usize> {
        let bytes = &text.as_bytes()[within.clone()];
        let last = match self.ids.is_some() || self.own.is_some() {
            true => memchr::memrchr(b'\n', bytes),
            false => bytes.iter().rposition(|&byte| is_space(byte)),
        };
        last.map(|last| within.start + last + 1)
    }
}

impl Split for Words {
    #[inline(always)]
    fn next(&self, text: &str, mut at: usize, limit: usize) -> Range<usize> {
        let bytes = text.as_bytes();
        let (is_word, length) = loop {
            if at >= limit {
                return at..at;
            }
            match bytes[at] {
                byte if is_letter(byte) => break (true, 1),
                byte if is_space(byte) => at += 1,
                ESCAPE if !matches!(self.rules, Rules::First(_)) => match colour_code(&bytes[at..])
                {
                    Some(length) => at += length,
                    None => break (false, 1),
                },
                0..0x80 => break (false, 1),
                _ => match text[at..].chars().next().unwrap_or_default() {
                    space if space.is_whitespace() => at += space.len_utf8(),
                    other => break (self.has_letter(other, false), other.len_utf8()),
                },
            }
        };
        if let Some(end) = self.own.as_ref().and_then(|own| Words::own_end(own, text, at)) {
            return at..end;
        }
        let end = if is_word { self.word_end(text, at + length) } else { at + length };
        at..self.ids.as_ref().map_or(end, |ids| self.id_end(ids, text, at..end))
    }

    #[inline]
    fn back(
        &self,
        text: &str,
        Range { start: floor, mut end }: Range<usize>,
        mut count: usize,
        starts: &mut Vec<usize>,
    ) -> usize {
        while end > floor {
            let from = self.boundary(text, floor..end - 1).unwrap_or(floor);
            starts.clear();
            starts.extend(self.all(text, from..end).map(|word| word.start));
            if let Some(&start) = starts.iter().nth_back(count.saturating_sub(1)) {
                return start;
            }
            (count, end) = (count - starts.len(), from);
        }
        floor
    }

    #[inline(always)]
    fn may_end(&self, text: &str, end: usize) -> bool {
        let around = text.as_bytes().get(end - 1..end + 1);
        self.own.is_some() || !around.is_some_and(|two| is_letter(two[0]) && is_letter(two[1]))
    }

    fn settled(&self, text: &str, at: usize) -> usize {
        let boundary = self.boundary(text, at..text.len()).unwrap_or(at);
        if text.len() - boundary <= 2 * LOOK_AHEAD {
            return boundary;
        }
        // In a long line, keep clear of its last word, which may go on.
        let last_word = text.trim_end_matches(|last| self.goes_on(last));
        let mut limit = last_word.len().saturating_sub(LOOK_AHEAD + 1).max(boundary);
        while !text.is_char_boundary(limit) {
            limit -= 1;
        }
        limit
    }

    /// Without this, each chunk of one long word would read all of it again.
    fn still_waits(&self, waiting: usize, more: &str) -> bool {
        waiting > 2 * LOOK_AHEAD && more.chars().all(|next| self.goes_on(next))
    }
}
