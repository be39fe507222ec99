//! A growing list of records whose fields hold 48 bits, but take 32 until one needs more.

use crate::plst::error::Result;
use crate::plst::memory::{Grow, make_lasting_room, prefetch};

#[derive(Default)]
pub struct Rows<const N: usize> {
    low: Vec<[u32; N]>,
    /// The upper bits of the rows from `first_wide` on.
    high: Vec<[u16; N]>,
    first_wide: usize,
}

impl<const N: usize> Rows<N> {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.low.len()
    }

    #[inline(always)]
    pub fn push(&mut self, row: [u64; N]) -> Result<()> {
        let all = row.iter().fold(0, |all, field| all | field);
        debug_assert!(all >> 48 == 0);
        if !self.high.is_empty() || all >> 32 != 0 {
            self.first_wide = self.low.len() - self.high.len();
            self.high.try_push(row.map(|field| (field >> 32) as u16))?;
        }
        make_lasting_room(&mut self.low, 1)?;
        self.low.push(row.map(|field| field as u32));
        Ok(())
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> [u64; N] {
        let low = self.low[index];
        match self.high.get(index.wrapping_sub(self.first_wide)) {
            None => low.map(u64::from),
            Some(high) => std::array::from_fn(|at| u64::from(high[at]) << 32 | u64::from(low[at])),
        }
    }

    /// Overwrites a field that is below 2^32.
    #[inline(always)]
    pub fn set(&mut self, index: usize, field: usize, value: u32) {
        self.low[index][field] = value;
    }

    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        prefetch(&self.low, index);
    }
}
