//! A sample of the short strings of a text, by which to find copies that no chunk shows. It
//! forgets.

use crate::plst::bits::low_bits;
use crate::plst::compact::table::CELL;
use crate::plst::error::Result;
use crate::plst::memory::{Grow, filled, prefetch};

/// About one string is sampled for this many bits of literals.
const BITS_APART: u64 = 8;
/// Past this size the table stays as it is, and the sample gets thinner instead.
const MAX_SLOTS: usize = 1 << 21;

pub struct Strings {
    /// By the hash of a string: where it ends, below some bits of the hash.
    slots: Vec<u64>,
    entered: usize,
    /// A string is sampled if 16 bits of its hash are below this, times the bits of its
    /// last token.
    rate: u64,
}

impl Strings {
    pub fn new() -> Result<Strings> {
        Ok(Strings { slots: filled(u64::MAX, 256)?, entered: 0, rate: (1 << 16) / BITS_APART })
    }

    /// A copy is sampled where its source was.
    #[inline(always)]
    pub fn is_sampled(&self, hash: u64, bits: u32) -> bool {
        (hash >> 8) % (1 << 16) < self.rate * u64::from(bits)
    }

    #[inline(always)]
    fn slot(&self, hash: u64) -> usize {
        (((hash >> 32) * self.slots.len() as u64) >> 32) as usize
    }

    #[inline(always)]
    pub fn prefetch(&self, hash: u64) {
        prefetch(&self.slots, self.slot(hash));
    }

    /// Where a string ends that probably has this hash.
    #[inline(always)]
    pub fn get(&self, hash: u64) -> Option<u64> {
        let entry = self.slots[self.slot(hash)];
        (entry >> CELL == hash >> 24 & 0xFFFF).then_some(low_bits(entry, CELL))
    }

    /// The table doubles as it fills. An entry then goes to both slots that it may belong in.
    #[inline(always)]
    pub fn enter(&mut self, hash: u64, end: u64) -> Result<()> {
        let (slot, size) = (self.slot(hash), self.slots.len());
        (self.slots[slot], self.entered) = (hash >> 24 << CELL | end, self.entered + 1);
        if self.entered == 2 * size && size < MAX_SLOTS {
            self.slots.try_resize(2 * size, 0)?;
            (0..2 * size).rev().for_each(|at| self.slots[at] = self.slots[at / 2]);
        } else if self.entered == 2 * size {
            (self.rate, self.entered) = (self.rate.div_ceil(2), size);
        }
        Ok(())
    }
}
