//! Remembers the leaves at positions that were read lately.
//!
//! The builder mostly reads where short strings first occur, which is a small part of the text.

use super::cursor::{Cursor, Leaf};
use crate::plst::compact::hashes::mixed;
use crate::plst::error::Result;
use crate::plst::memory::{filled, prefetch};
use crate::plst::symbol::Symbol;

/// So many positions share a slot.
const STRETCH: u64 = 32;

#[derive(Default)]
pub struct Shortcuts {
    /// The leaves at the two ends of a stretch.
    slots: Vec<[Leaf; 2]>,
    last: Leaf,
}

impl Shortcuts {
    /// Makes room for a text that has this many symbols in distinct leaves.
    pub fn fit(&mut self, novel: usize) -> Result<()> {
        let wanted = (novel / STRETCH as usize + 1).min(1 << 16).next_power_of_two();
        if self.slots.len() < wanted {
            self.slots = filled(Default::default(), wanted)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn slot(&self, position: u64) -> usize {
        let (stretch, size) = (position / STRETCH, self.slots.len());
        // Neighbours stay neighbours, and copies that are a power of two apart do not collide.
        stretch.wrapping_add(mixed(stretch >> size.ilog2()) >> 32) as usize & (size - 1)
    }

    #[inline(always)]
    pub fn prefetch(&self, position: u64) {
        prefetch(&self.slots, self.slot(position));
    }

    #[inline(always)]
    pub fn get(&mut self, cursor: &mut Cursor, position: u64) -> Symbol {
        if !self.last.holds(position) {
            let slot = self.slot(position);
            let pair = &mut self.slots[slot];
            self.last = pair[usize::from(pair[1].holds(position))];
            if !self.last.holds(position) {
                self.last = cursor.leaf_at(position);
                pair[usize::from(self.last.start() > position - position % STRETCH)] = self.last;
            }
        }
        self.last.get(cursor.cells(), position)
    }
}

/// Reads a text at any position.
pub struct Earlier<'a, 'b> {
    pub shortcuts: &'a mut Shortcuts,
    pub cursor: &'a mut Cursor<'b>,
}

impl Earlier<'_, '_> {
    #[inline(always)]
    pub fn get(&mut self, position: u64) -> Symbol {
        self.shortcuts.get(self.cursor, position)
    }
}
