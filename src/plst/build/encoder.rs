//! Tokens in, a piece at a time; the encoded text out.

use std::hint::select_unpredictable;

use super::text::TextBuffer;
use crate::plst::error::{Error, Result};
use crate::plst::memory::Grow;
use crate::plst::symbol::{END, MAX_SYMBOLS, Symbol, Token};

/// Parameter names are noted for each stretch of this many symbols of a document.
pub const STRETCH: usize = 1024;

/// Prev-encodes documents as they arrive, and notes what is needed to undo that.
pub struct Encoder {
    pub(super) text: TextBuffer,
    /// The position of each document's sentinel.
    pub(super) ends: Vec<u32>,
    pub(super) lowest: Symbol,
    pub(super) max_distance: Symbol,
    /// The parameters of each stretch, in order of first occurrence there.
    pub(super) names: Vec<u32>,
    /// Where each stretch starts in `names`.
    pub(super) stretches: Vec<u32>,
    /// One past the last position of any constant, and then of each parameter.
    last: Vec<u32>,
    symbols: Vec<Symbol>,
}

impl Default for Encoder {
    fn default() -> Self {
        Encoder::with_cell_size(1)
    }
}

impl Encoder {
    pub(crate) fn with_cell_size(cell_size: usize) -> Self {
        Encoder {
            text: TextBuffer::new(cell_size),
            ends: Vec::new(),
            lowest: END,
            max_distance: 0,
            names: Vec::new(),
            stretches: Vec::new(),
            last: Vec::new(),
            symbols: Vec::with_capacity(STRETCH),
        }
    }

    /// The number of symbols so far, sentinels aside.
    pub fn symbols(&self) -> usize {
        self.text.len() - self.ends.len()
    }

    /// Fails unless `more` symbols and a sentinel still fit.
    pub fn check_room(&self, more: usize) -> Result<()> {
        if more >= MAX_SYMBOLS - self.text.len() {
            let what = "symbols, counting one for the end of each document";
            return Err(Error::Limit { what, limit: MAX_SYMBOLS as u64 });
        }
        Ok(())
    }

    /// Adds to the current document.
    pub fn push(&mut self, mut tokens: &[Token]) -> Result<()> {
        self.check_room(tokens.len())?;
        let document = self.ends.last().map_or(0, |&end| end + 1);
        while !tokens.is_empty() {
            let filled = (self.text.len() - document as usize) % STRETCH;
            if filled == 0 {
                self.stretches.try_push(self.names.len() as u32)?;
            }
            let now;
            (now, tokens) = tokens.split_at(tokens.len().min(STRETCH - filled));
            self.encode(now, document, (self.text.len() - filled) as u32)?;
            self.text.append(&self.symbols)?;
        }
        Ok(())
    }

    fn encode(&mut self, tokens: &[Token], document: u32, stretch: u32) -> Result<()> {
        self.symbols.clear();
        self.symbols.extend(tokens.iter().map(|token| token.0));
        self.lowest = self.symbols.iter().copied().fold(self.lowest, Symbol::min);
        let highest = self.symbols.iter().copied().max().unwrap_or(END);
        if highest < 0 {
            return Ok(());
        }
        if self.last.len() < highest as usize + 2 {
            self.last.try_resize(highest as usize + 2, 0)?;
        }
        // Which symbols are parameters cannot be predicted, so constants go through the same moves.
        let (last, mut named) = (&mut self.last[..], self.names.len());
        self.names.try_resize(named + tokens.len(), 0)?;
        for (after, symbol) in (self.text.len() as u32 + 1..).zip(&mut self.symbols) {
            let before = std::mem::replace(&mut last[((*symbol).max(END) + 1) as usize], after);
            self.names[named] = *symbol as u32;
            named += usize::from((*symbol >= 0) & (before <= stretch));
            let distance = select_unpredictable(before <= document, 0, (after - before) as Symbol);
            *symbol = select_unpredictable(*symbol >= 0, distance, *symbol);
        }
        self.names.truncate(named);
        self.max_distance = self.symbols.iter().copied().fold(self.max_distance, Symbol::max);
        Ok(())
    }

    pub fn end_document(&mut self) -> Result<()> {
        self.check_room(0)?;
        self.ends.try_push(self.text.len() as u32)?;
        self.text.append(&[END])
    }

    pub(super) fn has_parameters(&self) -> bool {
        !self.names.is_empty()
    }

    /// Each document's place in the text, without its sentinel.
    pub(super) fn documents(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        let starts = std::iter::once(0).chain(self.ends.iter().map(|&end| end as usize + 1));
        starts.zip(&self.ends).map(|(start, &end)| start..end as usize)
    }
}
