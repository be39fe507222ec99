//! Where each document lies. Positions count through the documents laid end to end.

use std::ops::Range;

use hashbrown::HashMap;

use super::bits::{Packed, partition_point};
use super::error::Result;
use super::memory::collected;

#[derive(Clone, Copy)]
pub struct Documents<'a> {
    pub(crate) ends: Packed<'a>,
    pub(crate) symbols: usize,
}

impl Documents<'_> {
    pub fn count(self) -> usize {
        self.ends.len
    }

    /// The positions of a document.
    pub fn range(self, number: usize) -> Range<usize> {
        let end = |number| (self.ends.get(number) as usize).min(self.symbols);
        number.checked_sub(1).map_or(0, end)..end(number)
    }

    /// The document that holds the symbol at `position`.
    pub fn at(self, position: usize) -> usize {
        partition_point(self.ends.len, |number| self.ends.get(number) <= position as u64)
    }

    /// That document, and the position within it.
    pub fn place(self, position: usize) -> (usize, usize) {
        let number = self.at(position);
        (number, position.saturating_sub(self.range(number).start))
    }

    /// `each` of the (document, position) of the empty pattern's first `limit` occurrences.
    pub(crate) fn gaps<T>(self, limit: usize, each: impl Fn(usize, usize) -> T) -> Result<Vec<T>> {
        let of = move |number| {
            let Range { start, end } = self.range(number);
            (start..=end).map(move |start| (number, start))
        };
        let (mut all, count) = (Vec::new(), limit.min(self.symbols + self.count()));
        all.try_reserve_exact(count)?;
        all.extend((0..self.count()).flat_map(of).take(count).map(|(number, at)| each(number, at)));
        Ok(all)
    }
}

/// A count for each document that has any.
#[derive(Default)]
pub(crate) struct Tally(HashMap<usize, usize>);

impl Tally {
    pub fn add(&mut self, document: usize, count: usize) -> Result<()> {
        self.0.try_reserve(1)?;
        *self.0.entry(document).or_default() += count;
        Ok(())
    }

    pub fn ascending(self) -> Result<Vec<(usize, usize)>> {
        let mut counts = collected(self.0)?;
        counts.sort_unstable();
        Ok(counts)
    }
}
