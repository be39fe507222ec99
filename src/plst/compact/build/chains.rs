//! The jumps while they are made, and how to find one by its source, key and length.

use super::chunks::mixed;
use super::rows::Rows;
use crate::plst::error::{Error, Result, id};
use crate::plst::memory::{Grow, prefetch};
use crate::plst::symbol::Symbol;
use crate::plst::watch::Watch;
use crate::plst::work;

/// A slot holds a jump's number, and one bit to tell it from a list's.
const MAX_JUMPS: usize = 2_147_000_000;

/// The strings that end at `source`, up to a length of `longest`, are first followed by `key` at
/// `target`. The shortest of them follows from the next jump: their starts are adjacent.
#[derive(Clone, Copy)]
pub struct Jump {
    pub source: u64,
    pub key: Symbol,
    pub longest: u64,
    pub target: u64,
    /// While building, a run of the history that is not after the target's. Then, a step.
    pub note: u32,
}

/// Jumps in the order that they were made, which is that of the starts that take them.
#[derive(Default)]
pub struct JumpList(Rows<5>);

impl JumpList {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub fn get(&self, number: usize) -> Jump {
        let [source, key, longest, target, note] = self.0.get(number);
        Jump { source, key: key as Symbol, longest, target, note: note as u32 }
    }

    #[inline(always)]
    pub fn push(&mut self, Jump { source, key, longest, target, note }: Jump) -> Result<()> {
        if self.len() == MAX_JUMPS {
            return Err(Error::Limit { what: "jumps", limit: MAX_JUMPS as u64 });
        }
        self.0.push([source, (key as u32).into(), longest, target, note.into()])
    }

    /// The least start that takes this jump. `starts` is that of the one after the last.
    #[inline(always)]
    pub fn first_start(&self, number: usize, starts: u64) -> u64 {
        let of = |jump: Jump| jump.target - jump.longest;
        if number < self.len() { of(self.get(number)) } else { starts }
    }

    pub fn set_note(&mut self, number: usize, note: u32) {
        self.0.set(number, 4, note);
    }

    #[inline(always)]
    pub fn prefetch(&self, number: usize) {
        self.0.prefetch(number);
    }
}

/// The jumps of one source and key form a chain, by length.
#[derive(Default)]
pub struct Chains {
    pub jumps: JumpList,
    /// An open-addressed table. A slot is 0, or has some bits of a hash above a *name*: one more
    /// than twice a chain's only jump, or else two more than twice the number of its list.
    slots: Vec<u32>,
    name_mask: u32,
    /// The jumps of each chain that has several: where they start in `listed`, and how many they
    /// are. Their room there is a power of two.
    lists: Vec<[u32; 2]>,
    listed: Vec<u32>,
}

impl Chains {
    /// The slot to start at, and the bits that a slot of this chain has above its name.
    #[inline(always)]
    fn probe(&self, source: u64, key: Symbol) -> (usize, u32) {
        let hash = mixed(source ^ (key as u64).wrapping_mul(0xC2B2_AE3D_27D4_EB4F));
        ((((hash >> 32) * self.slots.len() as u64) >> 32) as usize, hash as u32 & !self.name_mask)
    }

    #[inline(always)]
    pub fn prefetch(&self, source: u64, key: Symbol) {
        prefetch(&self.slots, self.probe(source, key).0);
    }

    #[inline(always)]
    fn list(&self, name: u32) -> &[u32] {
        let [start, count] = self.lists[name as usize / 2 - 1];
        &self.listed[start as usize..][..count as usize]
    }

    /// The chain's slot and its last jump, or else the empty slot where it belongs.
    #[inline(always)]
    fn search(&self, source: u64, key: Symbol) -> (usize, Option<Jump>) {
        let (mut slot, tag) = self.probe(source, key);
        while let Some(&entry) = self.slots.get(slot).filter(|&&entry| entry != 0) {
            if entry & !self.name_mask == tag {
                let name = entry & self.name_mask;
                let last = if name % 2 == 1 {
                    name / 2
                } else {
                    self.list(name)[self.list(name).len() - 1]
                };
                let jump = self.jumps.get(last as usize);
                if (jump.source, jump.key) == (source, key) {
                    return (slot, Some(jump));
                }
            }
            slot = if slot + 1 < self.slots.len() { slot + 1 } else { 0 };
        }
        (slot, None)
    }

    /// The jump that fits `length`, or else the last of its chain.
    #[inline(always)]
    pub fn find(&self, source: u64, key: Symbol, length: u64) -> Option<Jump> {
        let (slot, last) = self.search(source, key);
        let name = last.map(|_| self.slots[slot] & self.name_mask)?;
        if name % 2 == 1 || last?.longest <= length {
            return last;
        }
        let chain = self.list(name);
        let shorter = chain.partition_point(|&number| {
            work::count(1);
            self.jumps.get(number as usize).longest < length
        });
        Some(self.jumps.get(chain[shorter] as usize))
    }

    /// Adds a jump at the end of its chain.
    #[inline(always)]
    pub fn add(&mut self, jump: Jump, watch: &mut Watch) -> Result<()> {
        let number = self.jumps.len();
        if 5 * number >= 4 * self.slots.len() {
            self.grow(watch)?;
        }
        self.jumps.push(jump)?;
        self.enter(number as u32, jump)
    }

    /// Makes the table anew from the jumps, so the old one need not be kept meanwhile.
    #[cold]
    fn grow(&mut self, watch: &mut Watch) -> Result<()> {
        let size = (self.slots.len() / 2 * 3).clamp(64, u32::MAX as usize);
        (self.slots, self.name_mask) =
            (Vec::new(), (2 * size.next_power_of_two() - 1).min(u32::MAX as usize) as u32);
        self.slots = bytemuck::try_zeroed_vec(size).map_err(|()| Error::OutOfMemory)?;
        self.lists.clear();
        self.listed.clear();
        for number in 0..self.jumps.len() {
            watch.tick(0)?;
            let ahead = self.jumps.get((number + 16).min(self.jumps.len() - 1));
            self.prefetch(ahead.source, ahead.key);
            self.enter(number as u32, self.jumps.get(number))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn enter(&mut self, number: u32, Jump { source, key, .. }: Jump) -> Result<()> {
        let ((slot, last), (_, tag)) = (self.search(source, key), self.probe(source, key));
        let name = match last {
            None => 2 * number + 1,
            Some(_) => self.extend(self.slots[slot] & self.name_mask, number)?,
        };
        self.slots[slot] = tag | name;
        Ok(())
    }

    /// Returns the chain's new name. A list that has filled its room moves to one twice as large.
    fn extend(&mut self, name: u32, number: u32) -> Result<u32> {
        let end = id(self.listed.len(), "jumps in chains")?;
        if name % 2 == 1 {
            self.listed.try_extend(&[name / 2, number])?;
            self.lists.try_push([end, 2])?;
            return Ok(2 * self.lists.len() as u32);
        }
        let list = &mut self.lists[name as usize / 2 - 1];
        let [start, count] = list.map(|field| field as usize);
        if count.is_power_of_two() {
            self.listed.try_resize(end as usize + 2 * count, 0)?;
            self.listed.copy_within(start..start + count, end as usize);
            list[0] = end;
        }
        (self.listed[list[0] as usize + count], list[1]) = (number, list[1] + 1);
        Ok(name)
    }
}
