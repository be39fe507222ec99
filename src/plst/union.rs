//! A union of ranges that come in any order.

use std::ops::Range;

use super::error::Result;
use super::memory::Grow;

#[derive(Default)]
pub(crate) struct Union {
    ranges: Vec<Range<usize>>,
    /// How many there were when they were last merged.
    merged: usize,
}

impl Union {
    pub fn add(&mut self, range: Range<usize>) -> Result<()> {
        if self.ranges.len() > 2 * self.merged + 4096 {
            self.merge();
        }
        if range.is_empty() { Ok(()) } else { self.ranges.try_push(range) }
    }

    fn merge(&mut self) {
        self.ranges.sort_unstable_by_key(|range| range.start);
        self.ranges.dedup_by(|next, last| {
            let touches = next.start <= last.end;
            last.end = last.end.max(if touches { next.end } else { 0 });
            touches
        });
        self.merged = self.ranges.len();
    }

    /// In order, and no two touch.
    pub fn finish(mut self) -> Vec<Range<usize>> {
        self.merge();
        self.ranges.shrink_to_fit();
        self.ranges
    }
}

/// What ranges in order leave of `0..len`.
pub(crate) fn gaps(ranges: &[Range<usize>], len: usize) -> impl Iterator<Item = Range<usize>> {
    let starts = [0].into_iter().chain(ranges.iter().map(|range| range.end));
    let ends = ranges.iter().map(|range| range.start).chain([len]);
    starts.zip(ends).map(move |(start, end)| start..end.min(len)).filter(|gap| !gap.is_empty())
}
