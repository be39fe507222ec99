//! The fresh starts: those whose window no earlier start has. Each is the root of its window's
//! trie.

use std::ops::ControlFlow::{self, Continue};

use super::search::Prefix;
use super::seeds::{Guess, Seeds};
use super::table::{BLOCK, Table};
use super::{BROKEN, View};
use crate::plst::error::Result;
use crate::plst::memory::Grow;
use crate::plst::symbol::{Symbol, on_its_own};
use crate::plst::watch::Watch;

/// A stretch has at most this many starts.
const STRETCH: usize = 1 << 14;
/// Reading on over this many symbols costs less than starting to read again.
const GAP: u64 = 32;

/// The column of a run of starts, after the first of them.
const WEIGHT: usize = 1;

pub struct Fresh<'a> {
    pub view: View<'a>,
    pub window: usize,
    /// Runs of starts that weigh the same. Those that are not fresh weigh 0.
    pub runs: Table<'a, 2>,
    pub seeds: Seeds<'a>,
}

/// Some starts in a row, and the encoded text from the first of them on.
pub struct Stretch<'a> {
    pub first: u64,
    pub weights: &'a [u64],
    pub symbols: &'a [Symbol],
}

impl Fresh<'_> {
    /// A run's first start, and its weight.
    #[inline(always)]
    pub fn run(&self, row: usize) -> [u64; 2] {
        let block = self.runs.block(row / BLOCK);
        [block.ascending().get(row % BLOCK), block.get(WEIGHT, row % BLOCK)]
    }

    /// The weight of a start, and the row of its run.
    #[inline(always)]
    pub fn weight(&self, start: u64) -> Result<(u64, usize)> {
        let row = self.runs.rank(start + 1).checked_sub(1).ok_or(BROKEN)?;
        let weight = self.runs.get(WEIGHT, row);
        if weight > self.view.length { Err(BROKEN) } else { Ok((weight, row)) }
    }

    /// Where a window first occurs. Its distances may reach back past its start.
    pub fn find(&self, window: &[Symbol]) -> Result<Option<Prefix>> {
        find(self, window)
    }

    /// Visits stretches that have all the fresh starts, in order. The text of each goes on for
    /// `reach` symbols from its last start, or else to its end.
    pub fn each_stretch(
        &self,
        reach: usize,
        watch: &mut Watch,
        mut visit: impl FnMut(Stretch, &mut Watch) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let (length, mut weights) = (self.view.length, Vec::new());
        let mut is_last = |weights: &mut Vec<u64>, stop: u64| -> Result<bool> {
            let first = stop - weights.len() as u64;
            let mut flow = Continue(());
            if first < stop {
                let size = (weights.len() + reach - 1).min((length - first) as usize);
                let symbols = &self.view.text.encoded_documents(first, size)?;
                flow = visit(Stretch { first, weights, symbols }, watch)?;
                weights.clear();
                watch.look(0)?;
            }
            Ok(flow.is_break())
        };
        let ([_, mut weight], mut start) = (self.run(0), 0);
        for row in 1..=self.runs.rows() {
            let [stop, next] = if row < self.runs.rows() { self.run(row) } else { [length, 0] };
            if stop < start || stop > length || weight > length + 1 {
                return Err(BROKEN);
            }
            if weight == 0 && (weights.is_empty() || stop - start > reach as u64 + GAP) {
                if is_last(&mut weights, start)? {
                    return Ok(());
                }
                start = stop;
            }
            while start < stop {
                let more = (STRETCH - weights.len()).min((stop - start) as usize);
                weights.try_resize(weights.len() + more, weight)?;
                start += more as u64;
                if weights.len() == STRETCH && is_last(&mut weights, start)? {
                    return Ok(());
                }
            }
            weight = next;
        }
        is_last(&mut weights, start).map(drop)
    }
}

#[cfg_attr(
    not(debug_assertions),
    multiversion::multiversion(targets("x86_64+bmi1+bmi2+lzcnt+popcnt"))
)]
fn find(fresh: &Fresh, window: &[Symbol]) -> Result<Option<Prefix>> {
    let (view, depth) = (&fresh.view, window.len() as u64);
    fresh.seeds.guess(
        window,
        #[inline(always)]
        |Guess { start, .. }| {
            let (count, _) = fresh.weight(start)?;
            if count == 0 || start + depth > view.length {
                return Ok(None);
            }
            let is_it = on_its_own(window).eq(view.text.encoded(start, window.len())?);
            Ok(is_it.then_some(Prefix { start, depth, count }))
        },
    )
}
