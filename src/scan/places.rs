//! Puts the matches in a stream in order, and gives each its line, column and text.

use std::cmp::Reverse;

use crate::plst::Result;
use crate::read::{Split, Window, Words};

/// The bytes of a match, counted from the start of its text.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub start: u64,
    pub end: u64,
    pub pattern: usize,
}

/// Start line, start column, end line, end column, pattern, text.
pub type Place = (u64, u64, u64, u64, usize, String);

/// A byte of the text, with its line and column, from 1. Columns count characters.
#[derive(Clone, Copy)]
struct Cursor {
    byte: u64,
    line: u64,
    column: u64,
}

impl Cursor {
    fn move_to(&mut self, byte: u64, window: &Window) {
        let mut passed = &window.shown()[window.offset(self.byte)..window.offset(byte)];
        if let Some(last) = memchr::memrchr(b'\n', passed.as_bytes()) {
            self.line += memchr::memchr_iter(b'\n', passed.as_bytes()).count() as u64;
            (self.column, passed) = (1, &passed[last + 1..]);
        }
        (self.byte, self.column) = (byte, self.column + passed.chars().count() as u64);
    }
}

/// One text on its way through a search.
pub struct Scan {
    pub window: Window,
    /// The matches that have not been taken.
    pub spans: Vec<Span>,
    /// No match that is yet to be found starts before this byte.
    settled: u64,
    cursor: Cursor,
}

impl Scan {
    pub fn new(window: Window) -> Scan {
        let cursor = Cursor { byte: 0, line: 1, column: 1 };
        Scan { window, spans: Vec::new(), settled: 0, cursor }
    }

    /// Adds text, and drops what no match can need. Counting alone needs no `lines`.
    pub fn push(&mut self, chunk: &str, lines: bool) -> Result<()> {
        let needed = self.needed();
        if lines {
            self.cursor.move_to(needed, &self.window);
        }
        self.window.push(chunk, needed)
    }

    fn needed(&self) -> u64 {
        self.spans.last().map_or(self.settled, |span| span.start.min(self.settled))
    }

    /// After a search of the window. `earliest` is where an unfinished match starts.
    pub fn settle(&mut self, earliest: Option<u64>) {
        let read = self.window.base + self.window.at as u64;
        self.settled = self.settled.max(earliest.unwrap_or(read));
        self.spans.sort_unstable_by_key(|&span| Reverse(span));
    }

    /// No match that is yet to be taken starts before this line.
    pub fn line(&mut self) -> u64 {
        self.cursor.move_to(self.needed(), &self.window);
        self.cursor.line
    }

    /// The next match, if none can come before it. Words are shown with one space between them.
    pub fn take(&mut self, words: Option<&Words>) -> Option<Place> {
        let Span { start, end, pattern } = self.spans.pop_if(|span| span.start <= self.settled)?;
        let window = &self.window;
        let (shown, range) = (window.shown(), window.offset(start)..window.offset(end));
        self.cursor.move_to(start, window);
        // A line end that ends the match is on the match's last line.
        let (first, mut last) = (self.cursor, self.cursor);
        let last_length = shown[range.clone()].chars().next_back().map_or(0, char::len_utf8);
        last.move_to(end - last_length as u64, window);
        let mut text = String::with_capacity(range.len().min(256));
        match words {
            None => text += &shown[range],
            Some(words) => {
                for word in words.all(window.symbols(), range) {
                    text.extend([if text.is_empty() { "" } else { " " }, &shown[word]]);
                }
            }
        }
        Some((first.line, first.column, last.line, last.column + 1, pattern, text))
    }
}
