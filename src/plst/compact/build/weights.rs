//! Counts the occurrences that take each jump, in one pass from the right.
//!
//! Each start but 0 leaves the path of one earlier start, by one jump. Its weight is 1, and the
//! weights of all that leave its own path. Neighbouring starts mostly weigh the same, so only the
//! changes are passed on.

use std::collections::BinaryHeap;

use super::chains::{Jump, JumpList};
use super::rows::Rows;
use crate::plst::compact::BROKEN;
use crate::plst::error::{Result, id};
use crate::plst::memory::{Grow, collected, filled};
use crate::plst::watch::Watch;
use crate::plst::work;

/// The starts are shared among this many bins of changes.
const BINS: usize = 512;

/// What waits for the starts of a bin: changes, and whole jumps, which take less room than theirs.
#[derive(Clone, Default)]
struct Bin {
    changes: Vec<(u64, i64)>,
    jumps: Vec<u32>,
}

/// Changes of weight that wait for their start. Only those of the bin in hand are kept in order.
struct Changes {
    /// The least start of each bin.
    firsts: Vec<u64>,
    later: Vec<Bin>,
    /// What waited for this bin, ascending, and what has come since.
    waited: Vec<(u64, i64)>,
    near: BinaryHeap<(u64, i64)>,
}

impl Changes {
    #[inline(always)]
    fn is_near(&self, start: u64) -> bool {
        start >= self.firsts[self.later.len()]
    }

    /// `None` for start 0, which takes no jump.
    #[inline(always)]
    fn bin(&mut self, start: u64) -> Option<&mut Bin> {
        self.later.get_mut(self.firsts.partition_point(|&first| first <= start).checked_sub(1)?)
    }

    #[inline(always)]
    fn put_off(&mut self, start: u64, change: i64) -> Result<()> {
        self.bin(start).map_or(Ok(()), |bin| bin.changes.try_push((start, change)))
    }

    #[inline(always)]
    fn add(&mut self, start: u64, change: i64) -> Result<()> {
        if !self.is_near(start) {
            return self.put_off(start, change);
        }
        self.near.try_reserve(1)?;
        self.near.push((start, change));
        Ok(())
    }

    /// Takes the next bin in hand.
    fn open(&mut self, jumps: &JumpList, weights: &Weights, starts: u64) -> Result<()> {
        let Bin { changes: mut waited, jumps: numbers } = self.later.pop().unwrap_or_default();
        for (at, &number) in numbers.iter().enumerate() {
            let ahead = |by: usize| numbers[(at + by).min(numbers.len() - 1)] as usize;
            jumps.prefetch(ahead(16));
            weights.prefetch(jumps.get(ahead(8)).note);
            let Jump { source, target, .. } = jumps.get(number as usize);
            let (mut start, mut before) =
                (jumps.first_start(number as usize + 1, starts) - 1 - (target - source), 0);
            let mut add = |start, change| match self.is_near(start) {
                true => waited.try_push((start, change)),
                false => self.put_off(start, change),
            };
            for [until, weight] in weights.of(jumps, number as usize) {
                add(start, weight as i64 - before)?;
                (start, before) = ((source - until).saturating_sub(1), weight as i64);
            }
            add(start, -before)?;
        }
        waited.sort_unstable_by_key(|change| change.0);
        self.waited = waited;
        Ok(())
    }

    /// The greatest start that has a change, or 0.
    #[inline(always)]
    fn next(&self) -> u64 {
        self.waited.last().max(self.near.peek()).map_or(0, |change| change.0)
    }

    #[inline(always)]
    fn take(&mut self, start: u64) -> i64 {
        let mut sum = 0;
        while let Some((_, change)) = self.waited.pop_if(|change| change.0 == start) {
            sum += change;
        }
        while let Some(&(_, change)) = self.near.peek().filter(|change| change.0 == start) {
            self.near.pop();
            sum += change;
        }
        sum
    }
}

/// The steps of all weights: each one's weight, and then the greatest length that it holds for.
/// The last step of a jump needs no length.
pub struct Weights(Rows<1>);

impl Weights {
    /// There are `starts` starts. Each jump's note becomes the row of its first step. More than
    /// `most` steps are a sign of damage.
    pub fn new(
        jumps: &mut JumpList,
        starts: u64,
        most: usize,
        watch: &mut Watch,
    ) -> Result<Weights> {
        let bin = jumps.len().div_ceil(BINS).max(BINS);
        let firsts =
            collected((0..jumps.len()).step_by(bin).map(|at| jumps.first_start(at, starts)))?;
        let later = filled(Bin::default(), firsts.len())?;
        let mut changes = Changes { firsts, later, waited: Vec::new(), near: BinaryHeap::new() };
        let (mut weights, mut weight, mut stop) = (Weights(Rows::default()), 1, starts);
        for number in (0..jumps.len()).rev() {
            jumps.set_note(number, id(weights.0.len(), "steps of weights")?);
            if changes.later.len() > number / bin {
                changes.open(jumps, &weights, starts)?;
            }
            let Jump { source, longest, target, .. } = jumps.get(number);
            let (first, shift) = (target - longest, target - source);
            let is_near = changes.is_near(stop - 1 - shift);
            weight += changes.take(stop - 1);
            if is_near {
                changes.add(stop - 1 - shift, weight)?;
            } else if let Some(bin) = changes.bin(stop - 1 - shift) {
                bin.jumps.try_push(number as u32)?;
            }
            while let start = changes.next()
                && start >= first
            {
                work::count(1);
                watch.tick(jumps.len() - number)?;
                if weights.0.len() / 2 > most {
                    return Err(BROKEN);
                }
                let change = changes.take(start);
                if change != 0 {
                    weights.0.push([weight as u64])?;
                    weights.0.push([target - start - 1])?;
                    weight += change;
                    if is_near {
                        changes.add(start - shift, change)?;
                    }
                }
            }
            weights.0.push([weight as u64])?;
            if is_near {
                changes.add((first - shift).saturating_sub(1), -weight)?;
            }
            stop = first;
            watch.tick(jumps.len() - number)?;
        }
        Ok(weights)
    }

    /// The steps of a jump's weight, by length: the greatest that each holds for, and the weight.
    #[inline(always)]
    pub fn of(&self, jumps: &JumpList, number: usize) -> impl Iterator<Item = [u64; 2]> {
        let stop = number.checked_sub(1).map_or(self.0.len(), |at| jumps.get(at).note as usize);
        let Jump { note, longest, .. } = jumps.get(number);
        let until = move |row| if row < stop { self.0.get(row)[0] } else { longest };
        (note as usize..stop).step_by(2).map(move |row| [until(row + 1), self.0.get(row)[0]])
    }

    #[inline(always)]
    pub fn prefetch(&self, row: u32) {
        self.0.prefetch(row as usize);
    }
}
