//! Queries of many patterns at once. All that are shorter than the window share one scan.

use super::documents::Tally;
use super::error::Result;
use super::index::{BATCH, Found, Index};
use super::memory::{Grow, collected};
use super::parallel::{default_threads, each};
use super::symbol::Symbol;
use super::watch::Watch;

/// Occurrences are counted by document about this many at a time.
const TALLIED: usize = 1 << 18;

/// The numbers of the short patterns, and those patterns.
fn short_ones(all: &[Found]) -> Result<(Vec<usize>, Vec<&[Symbol]>)> {
    let (mut numbers, mut patterns) = (Vec::new(), Vec::new());
    for (number, found) in all.iter().enumerate() {
        if let Found::Short(pattern) = found {
            numbers.try_push(number)?;
            patterns.try_push(&pattern[..])?;
        }
    }
    Ok((numbers, patterns))
}

/// A few patterns are answered sooner than a thread starts.
fn each_of<Q: Sync, A: Send>(
    questions: &[Q],
    watch: &mut Watch,
    answer: impl Fn(&Q) -> Result<A> + Sync,
) -> Result<Vec<A>> {
    let threads = if questions.len() < 64 { 1 } else { default_threads() };
    each(threads, questions.len(), 256, watch, |number| answer(&questions[number]))
}

impl Index {
    pub fn search_each(&self, patterns: &[Vec<Symbol>], watch: &mut Watch) -> Result<Vec<Found>> {
        each_of(patterns, watch, |pattern| self.search(collected(pattern.iter().copied())?))
    }

    pub fn count_each(&self, all: &[Found], watch: &mut Watch) -> Result<Vec<usize>> {
        let mut counts = collected(all.iter().map(|found| self.known_count(found).unwrap_or(0)))?;
        let (numbers, patterns) = short_ones(all)?;
        let scanned = self.engine.count_short(&patterns, watch)?;
        numbers.iter().zip(scanned).for_each(|(&number, count)| counts[number] = count);
        Ok(counts)
    }

    /// The starts of each, ascending.
    pub fn sorted_each(&self, all: &[Found], watch: &mut Watch) -> Result<Vec<Vec<i64>>> {
        let mut starts = each_of(all, watch, |found| match found {
            Found::Short(_) => Ok(Vec::new()),
            _ => self.sorted(found, usize::MAX, &mut Watch::silent()),
        })?;
        let (numbers, patterns) = short_ones(all)?;
        self.engine.list_short(&patterns, usize::MAX, BATCH, watch, &mut |short, more, _| {
            starts[numbers[short]].try_extend(&more)
        })?;
        for number in numbers {
            starts[number].sort_unstable();
            watch.tick(0)?;
        }
        Ok(starts)
    }

    /// Hands the starts of patterns that are not empty to `sink`, in no order, and fewer than twice
    /// `size` at a time.
    pub fn in_batches(
        &self,
        all: &[Found],
        size: usize,
        watch: &mut Watch,
        mut sink: impl FnMut(&mut [i64], &mut Watch) -> Result<()>,
    ) -> Result<()> {
        let mut take = |_, mut starts: Vec<i64>, watch: &mut Watch| {
            sink(&mut starts, watch)?;
            watch.look(0)
        };
        for found in all {
            if let Found::At(subtree) = *found {
                self.engine
                    .in_batches(subtree, size.max(1), &mut |starts| take(0, starts, watch))?;
            }
        }
        self.engine.list_short(&short_ones(all)?.1, usize::MAX, size.max(1), watch, &mut take)
    }

    /// The (document, count) of each that has an occurrence of any, ascending. No occurrence is
    /// kept.
    pub fn counts_by_document(
        &self,
        all: &[Found],
        watch: &mut Watch,
    ) -> Result<Vec<(usize, usize)>> {
        let documents = self.documents();
        if documents.count() <= 1 {
            let count = self.count_each(all, watch)?.into_iter().fold(0, usize::saturating_add);
            return Ok(Vec::from_iter((count > 0).then_some((0, count))));
        }
        let mut tally = Tally::new(documents);
        for _ in all.iter().filter(|found| matches!(found, Found::Everywhere)) {
            (0..documents.count())
                .try_for_each(|number| tally.add(number, documents.range(number).len() + 1))?;
        }
        self.in_batches(all, TALLIED, watch, |starts, _| tally.add_starts(starts))?;
        tally.ascending()
    }
}
