//! Counts the occurrences that take each jump, in one pass from the right.
//!
//! Each start that is not fresh leaves the path of one earlier start, by one jump. A start's weight
//! is 1, and the weights of all that leave its own path. Neighbouring starts mostly weigh the same,
//! so only the changes are passed on. A change is at an *edge*, and holds for the starts below
//! that.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::jump_list::{Jump, JumpList};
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

/// Changes of weight that wait for their edge. Only those of the bin in hand are kept in order.
struct Changes {
    /// The least start of each bin.
    firsts: Vec<u64>,
    later: Vec<Bin>,
    /// What waited for this bin, ascending, and what has come since.
    waited: Vec<(u64, i64)>,
    near: BinaryHeap<(u64, i64)>,
    /// That of the starts below the last edge that was taken.
    weight: i64,
}

impl Changes {
    #[inline(always)]
    fn is_near(&self, edge: u64) -> bool {
        edge > self.firsts[self.later.len()]
    }

    /// `None` for edge 0, which has no start below it.
    #[inline(always)]
    fn bin(&mut self, edge: u64) -> Option<&mut Bin> {
        self.later.get_mut(self.firsts.partition_point(|&first| first < edge).checked_sub(1)?)
    }

    #[inline(always)]
    fn put_off(&mut self, edge: u64, change: i64) -> Result<()> {
        self.bin(edge).map_or(Ok(()), |bin| bin.changes.try_push((edge, change)))
    }

    #[inline(always)]
    fn add(&mut self, edge: u64, change: i64) -> Result<()> {
        if !self.is_near(edge) {
            return self.put_off(edge, change);
        }
        self.near.try_reserve(1)?;
        self.near.push((edge, change));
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
            let (mut edge, mut before) =
                (jumps.stop(number as usize, starts) - (target - source), 0);
            let mut add = |edge, change| match self.is_near(edge) {
                true => waited.try_push((edge, change)),
                false => self.put_off(edge, change),
            };
            for [until, weight] in weights.of(jumps, number as usize) {
                add(edge, weight as i64 - before)?;
                (edge, before) = (source - until, weight as i64);
            }
            add(edge, -before)?;
        }
        waited.sort_unstable_by_key(|change| change.0);
        self.waited = waited;
        Ok(())
    }

    /// Applies the changes at an edge, and returns their sum.
    #[inline(always)]
    fn take(&mut self, edge: u64) -> i64 {
        let mut sum = 0;
        while let Some((_, change)) = self.waited.pop_if(|change| change.0 == edge) {
            sum += change;
        }
        while let Some(&(_, change)) = self.near.peek().filter(|change| change.0 == edge) {
            self.near.pop();
            sum += change;
        }
        self.weight += sum;
        sum
    }

    /// Goes down to the next edge above `first` at which the weight changes. It returns that edge,
    /// and the weight above it.
    #[inline(always)]
    fn next(&mut self, first: u64) -> Option<(u64, i64)> {
        loop {
            let edge = self.waited.last().max(self.near.peek()).filter(|next| next.0 > first)?.0;
            work::count(1);
            let above = self.weight;
            if self.take(edge) != 0 {
                return Some((edge, above));
            }
        }
    }
}

pub struct Weights {
    /// The steps of all jumps: each one's weight, and then the greatest length that it holds for.
    /// The last step of a jump needs no length.
    steps: Rows<1>,
    /// Runs of starts, from the right: the least of each, and its weight, or 0 if it is not fresh.
    fresh: Rows<2>,
    /// More steps and runs than this are a sign of damage.
    most: usize,
}

impl Weights {
    /// There are `starts` starts. Each jump's note becomes the row of its first step.
    pub fn new(
        jumps: &mut JumpList,
        starts: u64,
        most: usize,
        watch: &mut Watch,
    ) -> Result<Weights> {
        let bin = jumps.len().div_ceil(BINS).max(BINS);
        let first_of = |at| if at == 0 { 0 } else { jumps.first_start(at, starts) };
        let firsts = collected((0..jumps.len()).step_by(bin).map(first_of))?;
        let (later, (waited, near)) = (filled(Bin::default(), firsts.len())?, Default::default());
        let mut changes = Changes { firsts, later, waited, near, weight: 1 };
        let mut weights = Weights { steps: Rows::default(), fresh: Rows::default(), most };
        let mut above = starts;
        for number in (0..jumps.len()).rev() {
            jumps.set_note(number, id(weights.steps.len(), "steps of weights")?);
            if changes.later.len() > number / bin {
                changes.open(jumps, &weights, starts)?;
            }
            let (jump, stop) = (jumps.get(number), jumps.stop(number, starts));
            let mut tick = || watch.tick(jumps.len() - number);
            weights.weigh_fresh(stop..above, &mut changes, &mut tick)?;
            weights.weigh_jump(jump, number, stop, &mut changes, &mut tick)?;
            above = jump.target - jump.longest;
        }
        weights.weigh_fresh(0..above, &mut changes, || watch.tick(jumps.len()))?;
        Ok(weights)
    }

    #[inline(always)]
    fn check_size(&self) -> Result<()> {
        if self.steps.len() / 2 + self.fresh.len() > self.most { Err(BROKEN) } else { Ok(()) }
    }

    #[inline(always)]
    fn weigh_fresh(
        &mut self,
        starts: Range<u64>,
        changes: &mut Changes,
        mut tick: impl FnMut() -> Result<()>,
    ) -> Result<()> {
        if starts.is_empty() {
            return Ok(());
        } else if self.fresh.len() > 0 {
            self.fresh.push([starts.end, 0])?;
        }
        changes.take(starts.end);
        while let Some((edge, weight)) = changes.next(starts.start) {
            tick().and_then(|()| self.check_size())?;
            self.fresh.push([edge, weight as u64])?;
        }
        self.fresh.push([starts.start, changes.weight as u64])
    }

    /// Notes the steps of a jump whose starts are below `stop`, and hands them on to the parents.
    #[inline(always)]
    fn weigh_jump(
        &mut self,
        jump: Jump,
        number: usize,
        stop: u64,
        changes: &mut Changes,
        mut tick: impl FnMut() -> Result<()>,
    ) -> Result<()> {
        let (first, shift) = (jump.target - jump.longest, jump.target - jump.source);
        // Its parents may be among its own starts, so those that are near get each change at once.
        let is_near = !jump.is_fan && changes.is_near(stop - shift);
        changes.take(stop);
        if is_near {
            changes.add(stop - shift, changes.weight)?;
        }
        let (mut total, mut above) = (0i64, stop);
        while let Some((edge, weight)) = changes.next(first) {
            tick().and_then(|()| self.check_size())?;
            self.steps.push([weight as u64])?;
            self.steps.push([jump.target - edge])?;
            if is_near {
                changes.add(edge - shift, changes.weight - weight)?;
            } else if jump.is_fan {
                (total, above) = (total + weight * (above - edge) as i64, edge);
            }
        }
        self.steps.push([changes.weight as u64])?;
        if is_near {
            changes.add(first - shift, -changes.weight)?;
        } else if jump.is_fan {
            total += changes.weight * (above - first) as i64;
            changes.add(jump.parent() + 1, total)?;
            changes.add(jump.parent(), -total)?;
        } else if let Some(bin) = changes.bin(stop - shift) {
            bin.jumps.try_push(number as u32)?;
        }
        tick()
    }

    /// The steps of a jump's weight, by length: the greatest that each holds for, and the weight.
    #[inline(always)]
    pub fn of(&self, jumps: &JumpList, number: usize) -> impl Iterator<Item = [u64; 2]> {
        let stop = number.checked_sub(1).map_or(self.steps.len(), |at| jumps.get(at).note as usize);
        let Jump { note, longest, .. } = jumps.get(number);
        let until = move |row| if row < stop { self.steps.get(row)[0] } else { longest };
        (note as usize..stop).step_by(2).map(move |row| [until(row + 1), self.steps.get(row)[0]])
    }

    /// Runs of starts, ascending: the first of each, and its weight, or 0 if it is not fresh.
    pub fn of_fresh(&self) -> impl ExactSizeIterator<Item = [u64; 2]> {
        (0..self.fresh.len()).rev().map(|row| self.fresh.get(row))
    }

    #[inline(always)]
    pub fn prefetch(&self, row: u32) {
        self.steps.prefetch(row as usize);
    }
}
