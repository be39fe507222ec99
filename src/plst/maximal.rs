//! The maximal matches of queries, and their matching statistics.

use std::ops::Range;

use super::engine::{Maximal, Wanted};
use super::error::Result;
use super::index::Index;
use super::memory::{Grow, filled};
use super::parallel::{default_threads, map_chunks};
use super::symbol::Symbol;
use super::watch::Watch;

/// A thread takes queries of about this many symbols at a time.
const SHARE: usize = 1 << 14;
/// A longer query than this is answered on the caller's thread, where it can be stopped.
const LONG: usize = 1 << 18;

impl Index {
    /// The maximal matches of `least` symbols or more, in order, each with the number of its query.
    /// `least` is below neither 1 nor the window.
    pub fn maximal_matches(
        &self,
        queries: &[Vec<Symbol>],
        least: usize,
        watch: &mut Watch,
    ) -> Result<Vec<(usize, Maximal)>> {
        assert!(least >= self.window().max(1));
        let wanted = Wanted { least, whereabouts: true };
        let answer = |numbers: Range<usize>, watch: &mut Watch| {
            let mut found = Vec::new();
            for number in numbers {
                let sink = &mut |one| found.try_push((number, one));
                self.engine.each_maximal(&queries[number], wanted, watch, sink)?;
            }
            Ok(found)
        };
        self.engine.each_maximal(&[], wanted, watch, &mut |_| Ok(()))?;
        let (mut all, mut first) = (Vec::new(), 0);
        for some in queries.chunk_by(|a, b| a.len().max(b.len()) <= LONG) {
            let symbols: usize = some.iter().map(|query| query.len() + 1).sum();
            let numbers = |among: Range<usize>| first + among.start..first + among.end;
            if some.len() == 1 {
                all.try_extend(&answer(numbers(0..1), watch)?)?;
            } else {
                let work = |among| answer(numbers(among), &mut Watch::silent());
                let share = (SHARE * some.len()).div_ceil(symbols);
                map_chunks(default_threads(), some.len(), share, work, |_, found| {
                    all.try_extend(&found)?;
                    watch.look(0)
                })?;
            }
            first += some.len();
        }
        Ok(all)
    }

    /// For each i, the length of the longest prefix of `query[i..]` that p-matches in the text.
    pub fn matching_statistics(&self, query: &[Symbol], watch: &mut Watch) -> Result<Vec<i64>> {
        let (mut lengths, window) = (filled(0, query.len())?, self.window());
        let wanted = Wanted { least: window.max(1), whereabouts: false };
        self.engine.each_maximal(query, wanted, watch, &mut |Maximal { start, end, .. }| {
            lengths[start] = (end - start) as i64;
            Ok(())
        })?;
        pass_on(&mut lengths);
        // Where no window matches, one symbol less is the most that can.
        let most = |start: usize| (query.len() - start).min(window.saturating_sub(1)) as i64;
        if lengths.iter().enumerate().any(|(start, &length)| length < most(start)) {
            let suffixes = self.engine.short_suffixes(query, watch)?.into_iter().enumerate();
            for (end, suffix) in suffixes.filter(|each| each.1 > 0) {
                let length = &mut lengths[end - suffix as usize];
                *length = i64::from(suffix).max(*length);
            }
            pass_on(&mut lengths);
        }
        Ok(lengths)
    }
}

/// The suffixes of a match are matches too.
fn pass_on(lengths: &mut [i64]) {
    for start in 1..lengths.len() {
        lengths[start] = lengths[start].max(lengths[start - 1] - 1);
    }
}
