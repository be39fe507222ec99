//! The jumps while they are made, and how to find one by its source, key and length.

use hashbrown::HashTable;

use super::chunks::mixed;
use super::rows::Rows;
use crate::plst::compact::work;
use crate::plst::error::{Error, Result, id};
use crate::plst::memory::Grow;
use crate::plst::symbol::Symbol;

/// One bit of a jump's number is needed to tell it from a chain's.
pub const MAX_JUMPS: usize = 2_147_000_000;
const CHAIN: u32 = 1 << 31;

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
    /// A chain's only jump; or `CHAIN` and half its place in `lists`.
    table: HashTable<u32>,
    /// Each list is a count, and then that many jumps, in a room whose size is a power of two.
    lists: Vec<u32>,
}

#[inline(always)]
fn hash(source: u64, key: Symbol) -> u64 {
    mixed(source ^ (key as u64).wrapping_mul(0xC2B2_AE3D_27D4_EB4F)).rotate_left(26)
}

#[inline(always)]
fn members<'a>(lists: &'a [u32], entry: &'a u32) -> &'a [u32] {
    if entry & CHAIN == 0 {
        return std::slice::from_ref(entry);
    }
    let at = 4 * (entry ^ CHAIN) as usize;
    &lists[at + 1..][..lists[at] as usize]
}

impl Chains {
    /// The jump that fits `length`, or else the last of its chain.
    #[inline(always)]
    pub fn find(&self, source: u64, key: Symbol, length: u64) -> Option<Jump> {
        let last =
            |entry| self.jumps.get(*members(&self.lists, entry).last().expect("one") as usize);
        let is_it = |entry: &u32| {
            let jump = self.jumps.get(members(&self.lists, entry)[0] as usize);
            (jump.source, jump.key) == (source, key)
        };
        let entry = self.table.find(hash(source, key), is_it)?;
        if last(entry).longest <= length {
            return Some(last(entry));
        }
        let chain = members(&self.lists, entry);
        let shorter = chain[..chain.len() - 1].partition_point(|&number| {
            work::count(1);
            self.jumps.get(number as usize).longest < length
        });
        Some(self.jumps.get(chain[shorter] as usize))
    }

    /// Adds a jump at the end of its chain.
    #[inline(always)]
    pub fn add(&mut self, jump: Jump) -> Result<()> {
        let number = self.jumps.len() as u32;
        self.jumps.push(jump)?;
        let Chains { jumps, table, lists } = self;
        let name = |entry: &u32| {
            let first = jumps.get(members(lists, entry)[0] as usize);
            (first.source, first.key)
        };
        let hash_of = |entry: &u32| hash(name(entry).0, name(entry).1);
        table.try_reserve(1, hash_of)?;
        let is_it = |entry: &u32| name(entry) == (jump.source, jump.key);
        match table.entry(hash(jump.source, jump.key), is_it, hash_of) {
            hashbrown::hash_table::Entry::Vacant(room) => drop(room.insert(number)),
            hashbrown::hash_table::Entry::Occupied(entry) => {
                extend(lists, entry.into_mut(), number)?
            }
        }
        Ok(())
    }
}

/// A list that has filled its room moves to one that is twice as large.
fn extend(lists: &mut Vec<u32>, entry: &mut u32, number: u32) -> Result<()> {
    let (count, mut at) = (members(lists, entry).len(), 4 * (*entry & !CHAIN) as usize);
    if (count + 1).is_power_of_two() {
        let (old, end) = (at, lists.len());
        lists.try_resize(end + 2 * (count + 1), *entry)?;
        if count > 1 {
            lists.copy_within(old..=old + count, end);
        }
        (at, *entry) = (end, CHAIN | (id(end / 2, "jumps")? / 2));
    }
    (lists[at], lists[at + count + 1]) = (count as u32 + 1, number);
    Ok(())
}
