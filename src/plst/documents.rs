//! Where each document lies. Positions count through the documents laid end to end.

use std::ops::Range;

use super::bits::{Packed, partition_point, width};
use super::error::Result;
use super::memory::{Grow, collected, filled};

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

/// A count for each document. Its memory goes with those that have any, until they are many.
pub(crate) struct Tally<'a> {
    documents: Documents<'a>,
    /// Each document with a count, as they came.
    few: Vec<(usize, usize)>,
    /// The ends of the documents but the last, and a count for each.
    all: Option<(Marks, Vec<usize>)>,
}

impl<'a> Tally<'a> {
    pub fn new(documents: Documents<'a>) -> Self {
        Tally { documents, few: Vec::new(), all: None }
    }

    /// Makes the table, once the counts so far and `more` are enough to pay for it.
    fn expect(&mut self, more: usize) -> Result<()> {
        let Documents { ends, symbols } = self.documents;
        if self.all.is_none() && 4 * (self.few.len() + more) >= ends.len {
            let marks = (1..ends.len).map(|number| ends.get(number - 1));
            self.all = Some((Marks::new(marks, symbols as u64)?, filled(0, ends.len.max(1))?));
            std::mem::take(&mut self.few)
                .into_iter()
                .try_for_each(|(number, count)| self.add(number, count))?;
        }
        Ok(())
    }

    pub fn add(&mut self, document: usize, count: usize) -> Result<()> {
        self.expect(1)?;
        match &mut self.all {
            Some((_, counts)) => counts.get_mut(document).into_iter().for_each(|sum| *sum += count),
            None => self.few.try_push((document, count))?,
        }
        Ok(())
    }

    pub fn add_starts(&mut self, starts: &[i64]) -> Result<()> {
        self.expect(starts.len())?;
        let Some((ends, counts)) = &mut self.all else {
            return starts
                .iter()
                .try_for_each(|&start| self.add(self.documents.at(start as usize), 1));
        };
        starts.iter().for_each(|start| counts[ends.before(start + 1)] += 1);
        Ok(())
    }

    /// Those that have any.
    pub fn ascending(mut self) -> Result<Vec<(usize, usize)>> {
        if let Some((_, counts)) = self.all {
            return collected(counts.into_iter().enumerate().filter(|each| each.1 > 0));
        }
        self.few.sort_unstable();
        let sum = |same: &[(usize, usize)]| (same[0].0, same.iter().map(|each| each.1).sum());
        collected(self.few.chunk_by(|a, b| a.0 == b.0).map(sum))
    }
}

/// Tells many positions how many marks lie before each.
pub(crate) struct Marks {
    marks: Vec<i64>,
    /// How many lie before each stretch of the positions.
    before: Vec<usize>,
    shift: u32,
}

impl Marks {
    /// The marks ascend. Positions go up to `length`.
    pub fn new(marks: impl Iterator<Item = u64>, length: u64) -> Result<Marks> {
        let marks = collected(marks.map(|mark| mark as i64))?;
        let shift = width(length / marks.len().max(1) as u64).saturating_sub(2);
        let mut passed = 0;
        let before = collected((0..(length >> shift) as i64 + 2).map(|stretch| {
            passed += marks[passed..].iter().take_while(|&&at| at < stretch << shift).count();
            passed
        }))?;
        Ok(Marks { marks, before, shift })
    }

    #[inline(always)]
    pub fn before(&self, position: i64) -> usize {
        let stretch = ((position >> self.shift) as usize).min(self.before.len() - 2);
        let near = self.before[stretch]..self.before[stretch + 1];
        near.start + self.marks[near].partition_point(|&mark| mark < position)
    }
}
