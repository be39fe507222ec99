//! Finds a jump by its anchor, key and length, while they are being made.

use super::jump_list::{Jump, JumpList};
use super::slots::Slots;
use crate::plst::compact::hashes::mixed;
use crate::plst::error::{Result, id};
use crate::plst::memory::Grow;
use crate::plst::symbol::Symbol;
use crate::plst::watch::Watch;
use crate::plst::work;

/// The jumps that have these in common form a chain, by length.
#[derive(Clone, Copy, PartialEq)]
pub struct Chain {
    pub anchor: u64,
    pub key: Symbol,
    pub is_fan: bool,
}

impl Chain {
    #[inline(always)]
    fn of(jump: Jump) -> Chain {
        Chain { anchor: jump.anchor(), key: jump.key, is_fan: jump.is_fan }
    }

    #[inline(always)]
    fn hash(self) -> u64 {
        mixed(self.anchor ^ (self.key as u64).wrapping_mul(0xC2B2_AE3D_27D4_EB4F))
    }
}

pub struct Chains {
    pub jumps: JumpList,
    /// A chain's name is one more than twice its only jump, or else two more than twice the number
    /// of its list.
    slots: Slots,
    /// The jumps of each chain that has several: where they start in `listed`, and how many they
    /// are. Their room there is a power of two.
    lists: Vec<[u32; 2]>,
    listed: Vec<u32>,
}

impl Chains {
    pub fn new(window: u64) -> Chains {
        let (slots, lists, listed) = Default::default();
        Chains { jumps: JumpList::new(window), slots, lists, listed }
    }

    #[inline(always)]
    pub fn prefetch(&self, source: u64, key: Symbol) {
        self.slots.prefetch(Chain { anchor: source, key, is_fan: false }.hash());
    }

    #[inline(always)]
    fn list(&self, name: u32) -> &[u32] {
        let [start, count] = self.lists[name as usize / 2 - 1];
        &self.listed[start as usize..][..count as usize]
    }

    /// The chain's slot, its name and its last jump; or else the empty slot where it belongs.
    #[inline(always)]
    fn search(&self, chain: Chain) -> (usize, Option<(u32, Jump)>) {
        self.slots.search(
            chain.hash(),
            #[inline(always)]
            |name| {
                let last = match name % 2 {
                    1 => name / 2,
                    _ => self.list(name)[self.list(name).len() - 1],
                };
                let jump = self.jumps.get(last as usize);
                (Chain::of(jump) == chain).then_some((name, jump))
            },
        )
    }

    /// The jump that fits `length`, or else the last of its chain.
    #[inline(always)]
    pub fn find(&self, chain: Chain, length: u64) -> Option<Jump> {
        let (name, last) = self.search(chain).1?;
        if name % 2 == 1 || last.longest <= length {
            return Some(last);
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
        self.enter(number as u32, Chain::of(jump))
    }

    #[cold]
    fn grow(&mut self, watch: &mut Watch) -> Result<()> {
        self.slots.enlarge()?;
        self.lists.clear();
        self.listed.clear();
        for number in 0..self.jumps.len() {
            watch.tick(0)?;
            let ahead = self.jumps.get((number + 16).min(self.jumps.len() - 1));
            self.prefetch(ahead.source, ahead.key);
            self.enter(number as u32, Chain::of(self.jumps.get(number)))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn enter(&mut self, number: u32, chain: Chain) -> Result<()> {
        let (slot, found) = self.search(chain);
        let name = match found {
            None => 2 * number + 1,
            Some((name, _)) => self.extend(name, number)?,
        };
        self.slots.set(slot, chain.hash(), name);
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
