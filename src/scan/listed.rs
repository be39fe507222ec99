//! Finds the bytes of matches that an index has listed by the numbers of their symbols.

use super::places::Span;
use crate::plst::Result;
use crate::plst::memory::{Grow, collected};
use crate::read::{Split, Window};

pub struct Listed {
    /// The (first symbol, length, pattern) of each match, ascending.
    hits: Vec<(u64, u64, usize)>,
    /// The (last symbol, hit) of each that has yet to end, descending.
    ends: Vec<(u64, usize)>,
    /// The first byte of each that has begun, and whether it has ended.
    begun: Vec<(u64, bool)>,
    /// How many at the front of `begun` have ended.
    ended: usize,
    /// How many symbols it has read.
    symbols: u64,
}

impl Listed {
    pub fn new(hits: Vec<(u64, u64, usize)>) -> Result<Listed> {
        let last = |(hit, &(start, length, _)): (usize, &(u64, u64, usize))| {
            (start.saturating_add(length.saturating_sub(1)), hit)
        };
        let mut ends = collected(hits.iter().enumerate().map(last))?;
        ends.sort_unstable_by(|a, b| b.cmp(a));
        Ok(Listed { hits, ends, begun: Vec::new(), ended: 0, symbols: 0 })
    }

    pub fn earliest(&self) -> Option<u64> {
        self.begun.get(self.ended).map(|hit| hit.0)
    }

    pub fn advance(
        &mut self,
        split: &impl Split,
        window: &mut Window,
        spans: &mut Vec<Span>,
    ) -> Result<()> {
        loop {
            let symbol = split.next(window.symbols(), window.at, window.limit);
            window.at = symbol.end;
            if symbol.is_empty() {
                self.ended += self.begun[self.ended..].iter().take_while(|hit| hit.1).count();
                return Ok(());
            }
            while self.hits.get(self.begun.len()).is_some_and(|hit| hit.0 <= self.symbols) {
                self.begun.try_push((window.base + symbol.start as u64, false))?;
            }
            while let Some((_, hit)) = self.ends.pop_if(|end| end.0 == self.symbols) {
                let (start, end) = (self.begun[hit].0, window.base + symbol.end as u64);
                spans.try_push(Span { start, end, pattern: self.hits[hit].2 })?;
                self.begun[hit].1 = true;
            }
            self.symbols += 1;
        }
    }
}
