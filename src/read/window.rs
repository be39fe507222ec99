//! The part of a stream of text that is still needed.

use super::spelling::fold_into;
use super::split::Split;
use crate::plst::Result;

/// Splitting looks back this many bytes at most.
pub(super) const LOOK_BEHIND: usize = 128;

pub struct Window {
    text: String,
    /// The same without case, where that is ignored.
    folded: Option<String>,
    /// How many bytes came before it.
    pub base: u64,
    /// The symbols before `at` have been read. Those that start before `limit` can be.
    pub at: usize,
    pub limit: usize,
    /// How many bytes were past the limit when it was set, and how many have come since.
    waiting: usize,
    new: usize,
}

impl Window {
    pub fn new(ignore_case: bool) -> Window {
        Window {
            text: String::new(),
            folded: ignore_case.then(String::new),
            base: 0,
            at: 0,
            limit: 0,
            waiting: 0,
            new: 0,
        }
    }

    /// The text as it is shown.
    pub fn shown(&self) -> &str {
        &self.text
    }

    /// The text as it is compared.
    #[inline(always)]
    pub fn symbols(&self) -> &str {
        self.folded.as_ref().unwrap_or(&self.text)
    }

    /// Where a byte of the stream is in the window.
    pub fn offset(&self, byte: u64) -> usize {
        (byte - self.base) as usize
    }

    /// Appends a chunk, and drops the text before byte `needed`.
    pub fn push(&mut self, chunk: &str, needed: u64) -> Result<()> {
        let mut dropped = self.offset(needed).saturating_sub(LOOK_BEHIND);
        while !self.text.is_char_boundary(dropped) {
            dropped -= 1;
        }
        (self.base, self.at) = (self.base + dropped as u64, self.at - dropped);
        for text in std::iter::once(&mut self.text).chain(&mut self.folded) {
            text.drain(..dropped);
            text.try_reserve(chunk.len())?;
        }
        self.text += chunk;
        self.new += chunk.len();
        self.folded.iter_mut().for_each(|folded| fold_into(chunk, folded));
        Ok(())
    }

    /// Sets the limit, and returns how many bytes must wait for more.
    pub fn settle(&mut self, split: &impl Split, is_last: bool) -> usize {
        let (text, old) = (self.symbols(), self.text.len() - self.new);
        self.limit = match is_last {
            true => text.len(),
            false if split.still_waits(self.waiting, &text[old..]) => {
                old.saturating_sub(self.waiting)
            }
            false => split.settled(text, self.at),
        };
        (self.waiting, self.new) = (self.text.len() - self.limit, 0);
        self.waiting
    }
}
