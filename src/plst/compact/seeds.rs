//! The saved seeds, which lead from a window to its leftmost start.

use std::ops::Range;

use super::hashes::{hash_pieces, piece_sizes};
use super::table::Table;
use crate::plst::bits::{Packed, low_bits};
use crate::plst::error::Result;
use crate::plst::symbol::Symbol;
use crate::plst::work;

/// The highest bits of a seed's hash are its bucket, and the next ones its mark.
#[derive(Clone, Copy)]
pub struct Seeds<'a> {
    /// One past the last seed of each bucket.
    pub ends: Packed<'a>,
    pub marks: Packed<'a>,
    pub places: Table<'a, 1>,
}

/// A seed that has the hash of a window's piece.
#[derive(Clone, Copy)]
pub struct Guess {
    /// Where the window starts, if that is why.
    pub start: u64,
    pub piece: u64,
    pub size: u64,
}

/// The positions of the seeds that may have a hash.
pub struct Hits<'a> {
    seeds: Seeds<'a>,
    mark: u64,
    rows: Range<usize>,
}

impl Hits<'_> {
    #[inline(always)]
    pub fn prefetch(&self) {
        self.seeds.marks.prefetch(self.rows.start);
    }

    /// True if it is plain that there are none. It has no branch, so many can be under way at once.
    #[inline(always)]
    pub fn are_surely_none(&self) -> bool {
        let (mut row, mut equal) = (self.rows.start, 0);
        for _ in 0..3 {
            let (fields, more) = self.seeds.marks.compared(row, self.mark);
            (row, equal) = (row + fields, equal | more);
        }
        (equal == 0) & (row >= self.rows.end)
    }
}

impl Iterator for Hits<'_> {
    type Item = u64;

    #[inline(always)]
    fn next(&mut self) -> Option<u64> {
        let row = self.seeds.marks.position(self.mark, self.rows.clone())?;
        self.rows.start = row + 1;
        Some(self.seeds.places.get(0, row))
    }
}

impl<'a> Seeds<'a> {
    pub fn are_sound(&self) -> bool {
        self.ends.len.is_power_of_two()
            && self.ends.len.ilog2() + self.marks.width <= u32::BITS
            && self.marks.len == self.places.rows()
    }

    #[inline(always)]
    fn bucket(&self, hash: u64) -> usize {
        (hash >> (u32::BITS - self.ends.len.ilog2())) as usize
    }

    #[inline(always)]
    pub fn prefetch(&self, hash: u64) {
        self.ends.prefetch(self.bucket(hash));
    }

    #[inline(always)]
    pub fn with_hash(&self, hash: u64) -> Hits<'a> {
        work::count(1);
        let (Seeds { ends, marks, .. }, bucket) = (*self, self.bucket(hash));
        let mark = low_bits(hash >> (u32::BITS - ends.len.ilog2() - marks.width), marks.width);
        let end = |bucket| (ends.get(bucket) as usize).min(marks.len);
        Hits { seeds: *self, mark, rows: bucket.checked_sub(1).map_or(0, end)..end(bucket) }
    }

    /// Offers guesses until one is taken. If the window occurs, one is of its leftmost start.
    #[inline(always)]
    pub fn guess<T>(
        &self,
        window: &[Symbol],
        mut take: impl FnMut(Guess) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let mut hashes = Vec::new();
        for size in piece_sizes(window.len() as u64) {
            hash_pieces(window, size as usize, &mut hashes)?;
            hashes.iter().for_each(|&hash| self.prefetch(hash));
            let mut has_free_piece = false;
            for (offset, &hash) in hashes.iter().enumerate().rev() {
                let mut is_free = true;
                for piece in self.with_hash(hash) {
                    if let Some(start) = piece.checked_sub(offset as u64)
                        && let Some(taken) = take(Guess { start, piece, size })?
                    {
                        return Ok(Some(taken));
                    }
                    is_free = false;
                }
                has_free_piece |= is_free;
            }
            // The builder took a longer piece only if all of these were seeds.
            if has_free_piece {
                break;
            }
        }
        Ok(None)
    }
}
