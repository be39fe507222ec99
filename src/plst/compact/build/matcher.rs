//! Matching statistics: the builder's loop over a query, without writing.

use super::cursor::Snapshot;
use super::paths::{Place, Tried};
use super::scanner::Scanned;
use crate::plst::compact::jumps::LAST;
use crate::plst::error::Result;
use crate::plst::memory::filled;
use crate::plst::symbol::{END, Symbol};
use crate::plst::watch::Watch;

pub struct Matcher(pub(super) Scanned);

impl Matcher {
    /// For each i, the length of the longest prefix of `query[i..]` that p-matches in the text.
    pub fn statistics(&self, query: &[Symbol], watch: &mut Watch) -> Result<Vec<i64>> {
        let (text, mut lengths) = (Snapshot::new(&self.0.encoded), filled(0, query.len())?);
        if text.len() == 0 {
            return Ok(lengths);
        }
        // The match is of `query[start..end]`. Earlier starts have their lengths.
        let (mut cursor, mut place, mut start) = (text.cursor(), Place::default(), 0);
        let mut settle = |until: usize, end: usize| {
            (start..until).for_each(|start| lengths[start] = (end - start) as i64);
            start = until;
        };
        for (end, &symbol) in query.iter().enumerate() {
            // A sentinel matches nothing, so no match runs past the end of the text.
            let symbol = if symbol == END { LAST } else { symbol };
            place = loop {
                watch.tick(0)?;
                match self.0.paths.try_symbol(place, cursor.get(place.end), symbol, &mut [None; 2])
                {
                    Tried::Reached(reached) => break reached,
                    Tried::Shorter(shorter) => place = shorter,
                }
            };
            settle(end + 1 - place.length as usize, end);
        }
        settle(query.len(), query.len());
        Ok(lengths)
    }
}
