//! The jumps in the order that they were made, which is that of the starts that take them.

use super::rows::Rows;
use crate::plst::error::{Error, Result};
use crate::plst::symbol::Symbol;

/// A slot holds a jump's number, and one bit to tell it from a list's.
const MAX_JUMPS: usize = 2_147_000_000;

/// The strings that end at `source`, up to a length of `longest`, are first followed by `key` at
/// `target`. The shortest of them follows from the next jump.
#[derive(Clone, Copy)]
pub struct Jump {
    pub source: u64,
    pub key: Symbol,
    pub longest: u64,
    pub target: u64,
    /// In a fan only the longest string ends at `source`. The others start where that one does.
    pub is_fan: bool,
    /// While building, a run of the history that is not after the target's. Then, a step.
    pub note: u32,
}

impl Jump {
    /// The path that the longest string leaves.
    #[inline(always)]
    pub fn parent(self) -> u64 {
        self.source - self.longest
    }

    /// What all its strings share, and so what it is found by.
    #[inline(always)]
    pub fn anchor(self) -> u64 {
        if self.is_fan { self.parent() } else { self.source }
    }
}

pub struct JumpList {
    /// A source is before its target, so a fan is marked by having the two swapped.
    rows: Rows<5>,
    /// No jump fits a shorter length.
    pub window: u64,
}

impl JumpList {
    pub fn new(window: u64) -> JumpList {
        JumpList { rows: Rows::default(), window }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    pub fn get(&self, number: usize) -> Jump {
        let [one, key, longest, other, note] = self.rows.get(number);
        let (source, target, is_fan) = (one.min(other), one.max(other), one > other);
        Jump { source, key: key as Symbol, longest, target, is_fan, note: note as u32 }
    }

    #[inline(always)]
    pub fn push(&mut self, jump: Jump) -> Result<()> {
        if self.len() == MAX_JUMPS {
            return Err(Error::Limit { what: "jumps", limit: MAX_JUMPS as u64 });
        }
        let Jump { source, key, longest, target, is_fan, note } = jump;
        let (one, other) = if is_fan { (target, source) } else { (source, target) };
        self.rows.push([one, (key as u32).into(), longest, other, note.into()])
    }

    /// The least start that takes this jump. `starts` is that of the one after the last.
    #[inline(always)]
    pub fn first_start(&self, number: usize, starts: u64) -> u64 {
        let of = |jump: Jump| jump.target - jump.longest;
        if number < self.len() { of(self.get(number)) } else { starts }
    }

    /// One past the greatest start that takes it. Any from there to the next jump's are fresh.
    #[inline(always)]
    pub fn stop(&self, number: usize, starts: u64) -> u64 {
        self.first_start(number + 1, starts).min(self.get(number).target + 1 - self.window)
    }

    pub fn set_note(&mut self, number: usize, note: u32) {
        self.rows.set(number, 4, note);
    }

    #[inline(always)]
    pub fn prefetch(&self, number: usize) {
        self.rows.prefetch(number);
    }
}
