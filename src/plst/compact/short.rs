//! Patterns that are shorter than the window. Each occurrence lies below a fresh start whose window
//! begins with the pattern, so one scan of the fresh stretches answers any number of them.

use std::ops::ControlFlow::{self, Break, Continue};

use hashbrown::HashMap;

use super::build::suffixes_among;
use super::fresh::{Fresh, Stretch};
use super::{BROKEN, locate};
use crate::plst::automaton::{AutomatonBuilder, State};
use crate::plst::engine::Subtree;
use crate::plst::error::Result;
use crate::plst::memory::{Grow, collected, filled};
use crate::plst::symbol::{END, Symbol, seen};
use crate::plst::watch::Watch;

/// A fresh start at which a pattern occurs.
struct Root {
    pattern: usize,
    start: u64,
    weight: usize,
    /// The symbol after the pattern, as its next one.
    next: Symbol,
}

impl Fresh<'_> {
    #[inline(always)]
    fn each_root(
        &self,
        patterns: &[&[Symbol]],
        watch: &mut Watch,
        mut visit: impl FnMut(Root, &mut Watch) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let Some(longest) = patterns.iter().map(|pattern| pattern.len()).max() else {
            return Ok(());
        };
        let mut builder = AutomatonBuilder::default();
        for pattern in patterns {
            watch.tick(0)?;
            builder.add(pattern.iter().copied())?;
        }
        let automaton = builder.finish()?;
        self.each_stretch(longest + 1, watch, |Stretch { first, weights, symbols }, watch| {
            let mut state = State::default();
            for (end, &symbol) in (1..).zip(symbols) {
                state = automaton.step(state, symbol);
                if !automaton.has_matches(state) {
                    continue;
                }
                for (pattern, length) in automaton.matches(state) {
                    watch.tick(0)?;
                    let Some(&weight @ 1..) = weights.get(end - length) else { continue };
                    let next = symbols.get(end).map_or(END, |&next| seen(next, length));
                    let (start, weight) = (first + (end - length) as u64, weight as usize);
                    if visit(Root { pattern, start, weight, next }, watch)?.is_break() {
                        return Ok(Break(()));
                    }
                }
            }
            Ok(Continue(()))
        })
    }

    /// Adds to a count, which cannot pass the length of the text.
    #[inline(always)]
    fn add(&self, count: &mut usize, more: usize) -> Result<ControlFlow<()>> {
        *count += more;
        if *count as u64 > self.view.length { Err(BROKEN) } else { Ok(Continue(())) }
    }

    pub fn count(&self, patterns: &[&[Symbol]], watch: &mut Watch) -> Result<Vec<usize>> {
        let mut counts = filled(0, patterns.len())?;
        self.each_root(patterns, watch, |root, _| {
            self.add(&mut counts[root.pattern], root.weight)
        })?;
        Ok(counts)
    }

    /// Hands `sink` the starts of each pattern with its number, fewer than twice `size` at a time.
    /// It stops at `limit` of them in all.
    pub fn list(
        &self,
        patterns: &[&[Symbol]],
        mut limit: usize,
        size: usize,
        watch: &mut Watch,
        mut sink: impl FnMut(usize, Vec<i64>, &mut Watch) -> Result<()>,
    ) -> Result<()> {
        let (mut counts, mut roots) = (filled(0, patterns.len())?, Vec::new());
        let mut hand_on = |roots: &mut Vec<(usize, Subtree)>, watch: &mut Watch| {
            roots.sort_unstable_by_key(|root| (root.0, root.1.node));
            for same in roots.chunk_by(|a, b| a.0 == b.0) {
                let subtrees = same.iter().map(|root| root.1);
                locate::in_batches(&self.view, subtrees, size, &mut |starts| {
                    sink(same[0].0, starts, watch)?;
                    watch.look(0)
                })?;
            }
            roots.clear();
            Ok(())
        };
        self.each_root(patterns, watch, |Root { pattern, start, weight, .. }, watch| {
            let count = weight.min(limit);
            roots.try_push((pattern, Subtree { node: start, depth: self.window as u32, count }))?;
            if roots.len() >= size.min(1 << 16) {
                hand_on(&mut roots, watch)?;
            }
            limit -= count;
            if limit == 0 { Ok(Break(())) } else { self.add(&mut counts[pattern], count) }
        })?;
        hand_on(&mut roots, watch)
    }

    /// For each position of a query, the length of the longest suffix there that the text has. It
    /// may be too low unless it is below the window.
    pub fn suffixes(&self, query: &[Symbol], watch: &mut Watch) -> Result<Vec<u32>> {
        suffixes_among(query, watch, |take, watch| {
            self.each_stretch(self.window - 1, watch, |stretch, _| {
                take(stretch.symbols);
                Ok(Continue(()))
            })
        })
    }

    /// Each symbol that follows a pattern, with its count. This pattern may be empty.
    pub fn following(&self, pattern: &[Symbol], watch: &mut Watch) -> Result<Vec<(Symbol, u64)>> {
        let mut counts = HashMap::<Symbol, usize>::new();
        let mut add = |next: Symbol, weight: usize| {
            counts.try_reserve(1)?;
            self.add(counts.entry(next).or_default(), weight)
        };
        if pattern.is_empty() {
            self.each_stretch(1, watch, |Stretch { weights, symbols, .. }, _| {
                let mut all = symbols.iter().zip(weights).filter(|each| *each.1 > 0);
                all.try_for_each(|(&next, &weight)| add(seen(next, 0), weight as usize).map(drop))?;
                Ok(Continue(()))
            })?;
        } else {
            self.each_root(&[pattern], watch, |root, _| add(root.next, root.weight))?;
        }
        counts.remove(&END);
        collected(counts.into_iter().map(|(next, count)| (next, count as u64)))
    }
}
