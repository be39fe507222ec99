//! An open-addressed table of small names, for records that are kept in a list of their own.
//!
//! It is made anew from that list when it is full, so the old table need not be kept meanwhile.

use crate::plst::error::{Error, Result};
use crate::plst::memory::prefetch;

/// A slot is 0, or has some bits of a hash above a name. A name is not 0, and is less than twice
/// the number of slots.
#[derive(Default)]
pub struct Slots {
    slots: Vec<u32>,
    name_mask: u32,
}

impl Slots {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    /// Empties it, and makes it half as large again.
    pub fn enlarge(&mut self) -> Result<()> {
        let size = (self.len() / 2 * 3).clamp(64, u32::MAX as usize);
        (self.slots, self.name_mask) =
            (Vec::new(), (2 * size.next_power_of_two() - 1).min(u32::MAX as usize) as u32);
        self.slots = bytemuck::try_zeroed_vec(size).map_err(|()| Error::OutOfMemory)?;
        Ok(())
    }

    /// The high half of a hash picks the slot to start at, and the low half gives the other bits.
    #[inline(always)]
    fn probe(&self, hash: u64) -> (usize, u32) {
        ((((hash >> 32) * self.len() as u64) >> 32) as usize, hash as u32 & !self.name_mask)
    }

    #[inline(always)]
    pub fn prefetch(&self, hash: u64) {
        prefetch(&self.slots, self.probe(hash).0);
    }

    /// Offers the names that may have this hash, until one is taken. It returns that one's slot, or
    /// else the empty slot where a new one belongs.
    #[inline(always)]
    pub fn search<T>(
        &self,
        hash: u64,
        mut take: impl FnMut(u32) -> Option<T>,
    ) -> (usize, Option<T>) {
        let (mut slot, tag) = self.probe(hash);
        while let Some(&entry) = self.slots.get(slot).filter(|&&entry| entry != 0) {
            if entry & !self.name_mask == tag
                && let Some(taken) = take(entry & self.name_mask)
            {
                return (slot, Some(taken));
            }
            slot = if slot + 1 < self.len() { slot + 1 } else { 0 };
        }
        (slot, None)
    }

    #[inline(always)]
    pub fn set(&mut self, slot: usize, hash: u64, name: u32) {
        self.slots[slot] = self.probe(hash).1 | name;
    }
}
