//! Counts the occurrences that take each jump, in one pass from the right.
//!
//! Each start but 0 leaves the path of one earlier start, by one jump. Its weight is 1, and the
//! weights of all that leave its own path. Neighbouring starts mostly weigh the same, so only the
//! changes are passed on.

use std::collections::BinaryHeap;

use super::chains::JumpList;
use super::rows::Rows;
use crate::plst::compact::{BROKEN, work};
use crate::plst::error::{Result, id};
use crate::plst::memory::{Grow, collected, filled};
use crate::plst::watch::Watch;

/// The starts of this many jumps share a bin of changes.
const BIN: usize = 256;

/// Changes of weight that wait for their start. Only those of the bin in hand are kept in order.
struct Changes {
    /// The least start of each bin.
    firsts: Vec<u64>,
    later: Vec<Vec<(u64, i64)>>,
    /// What waited for this bin, ascending, and what has come since.
    waited: Vec<(u64, i64)>,
    near: BinaryHeap<(u64, i64)>,
}

impl Changes {
    #[inline(always)]
    fn add(&mut self, start: u64, change: i64) -> Result<()> {
        if start >= self.firsts[self.later.len()] {
            self.near.try_reserve(1)?;
            self.near.push((start, change));
        } else if start > 0 {
            let bin = self.firsts.partition_point(|&first| first <= start) - 1;
            self.later[bin].try_push((start, change))?;
        }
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

/// The steps of all weights: the greatest length that each holds for, and the weight.
pub struct Weights(Rows<2>);

impl Weights {
    /// There are `starts` starts. Each jump's note becomes the row of its first step. More than
    /// `most` steps are a sign of damage.
    pub fn new(
        jumps: &mut JumpList,
        starts: u64,
        most: usize,
        watch: &mut Watch,
    ) -> Result<Weights> {
        let firsts =
            collected((0..jumps.len()).step_by(BIN).map(|at| jumps.first_start(at, starts)))?;
        let later = filled(Vec::new(), firsts.len())?;
        let mut changes = Changes { firsts, later, waited: Vec::new(), near: BinaryHeap::new() };
        let (mut steps, mut weight, mut stop) = (Rows::default(), 1, starts);
        for number in (0..jumps.len()).rev() {
            if changes.later.len() > number / BIN {
                changes.waited = changes.later.pop().unwrap_or_default();
                changes.waited.sort_unstable_by_key(|change| change.0);
            }
            jumps.set_note(number, id(steps.len(), "steps of weights")?);
            let jump = jumps.get(number);
            let (first, shift) = (jump.target - jump.longest, jump.target - jump.source);
            weight += changes.take(stop - 1);
            changes.add(stop - 1 - shift, weight)?;
            while let start = changes.next()
                && start >= first
            {
                work::count(1);
                if steps.len() > most {
                    return Err(BROKEN);
                }
                watch.tick(jumps.len() - number)?;
                let change = changes.take(start);
                if change != 0 {
                    steps.push([jump.target - start - 1, weight as u64])?;
                    weight += change;
                    changes.add(start - shift, change)?;
                }
            }
            steps.push([jump.longest, weight as u64])?;
            changes.add((first - shift).saturating_sub(1), -weight)?;
            stop = first;
            watch.tick(jumps.len() - number)?;
        }
        Ok(Weights(steps))
    }

    /// The steps of a jump's weight, by length.
    #[inline(always)]
    pub fn of(&self, jumps: &JumpList, number: usize) -> impl Iterator<Item = [u64; 2]> {
        let stop = number.checked_sub(1).map_or(self.0.len(), |at| jumps.get(at).note as usize);
        (jumps.get(number).note as usize..stop).map(|row| self.0.get(row))
    }

    #[inline(always)]
    pub fn prefetch(&self, row: u32) {
        self.0.prefetch(row as usize);
    }
}
