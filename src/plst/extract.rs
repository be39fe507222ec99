//! Gives the original tokens back.
//!
//! Each document is cut into blocks. A block's prev-encoding is a path from the root, and its zeros
//! are filled from a list of names. An extract costs its length plus at most one block.

use std::ops::Range;

use super::arena::{BROKEN, Section};
use super::error::Result;
use super::index::Index;
use super::symbol::Token;

/// Numbers the blocks of all documents without a table, leaving at most one gap for each document.
pub(crate) fn block_number(document: usize, start: usize, offset: usize, block: usize) -> usize {
    start / block + document + offset / block
}

impl Index {
    /// Hands the tokens of `range` to `sink`, at most a block at a time.
    pub fn extract<E: From<super::Error>>(
        &self,
        range: Range<usize>,
        mut sink: impl FnMut(&[Token]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let (mut at, stop, block) = (range.start, range.end.min(self.len()), self.header.block);
        while at < stop {
            let number = self.document_at(at);
            let document = self.document(number);
            if !document.contains(&at) {
                return Err(BROKEN.into());
            }
            let first = at - (at - document.start) % block;
            let end = stop.min(document.end).min(first + block);
            let number = block_number(number, document.start, first - document.start, block);
            sink(&self.block(number, end - first)?[at - first..])?;
            at = end;
        }
        Ok(())
    }

    /// The first `length` tokens of a block.
    fn block(&self, number: usize, length: usize) -> Result<Vec<Token>> {
        let rank = self.integers(Section::BlockRanks).get(number);
        let mut symbols = self.ranks.path(&self.arena(), rank, length)?;
        let names = self.integers(Section::Names);
        let mut next = self.integers(Section::BlockNames).get(number) as usize;
        for at in 0..length {
            match symbols[at] {
                ..0 => {}
                0 => (symbols[at], next) = (names.get(next) as i32, next + 1),
                distance => {
                    symbols[at] = symbols[at.checked_sub(distance as usize).ok_or(BROKEN)?]
                }
            }
        }
        Ok(symbols.into_iter().map(Token).collect())
    }
}
