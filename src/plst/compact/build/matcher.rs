//! The builder's loop over another text, without writing. It finds the longest matching suffixes.

use super::Tuning;
use super::chunks::Chunks;
use super::cursor::{Cursor, Snapshot};
use super::history::Place;
use super::links::{Links, Tried};
use super::scanner::Scanned;
use crate::plst::compact::BROKEN;
use crate::plst::compact::jumps::LAST;
use crate::plst::error::Result;
use crate::plst::memory::filled;
use crate::plst::symbol::{END, Symbol};
use crate::plst::watch::Watch;

/// Its text ends with a sentinel, or is empty.
pub struct Matcher {
    encoded: Chunks,
    links: Links,
}

impl From<Scanned> for Matcher {
    fn from(Scanned { encoded, paths }: Scanned) -> Matcher {
        Matcher { encoded, links: paths.links }
    }
}

impl Matcher {
    /// The longest suffix of a string and a symbol that the text has.
    #[inline(always)]
    fn grown(&self, mut place: Place, symbol: Symbol, text: &mut Cursor) -> Place {
        // A sentinel matches nothing, so no match runs past the end of the text.
        let symbol = if symbol == END { LAST } else { symbol };
        loop {
            match self.links.try_symbol(place, |at| text.get(at), symbol, &mut [None; 2]) {
                Tried::Reached(reached) => return reached,
                Tried::Shorter(shorter) => place = shorter,
            }
        }
    }

    /// For each position of a query, the length of the longest suffix there that the text has, or 0
    /// if that is shorter than the window. `first_of` finds the leftmost start of a window.
    pub fn suffixes(
        &self,
        query: &[Symbol],
        mut first_of: impl FnMut(&[Symbol]) -> Result<Option<u64>>,
        watch: &mut Watch,
    ) -> Result<Vec<u32>> {
        let (text, mut lengths) = (Snapshot::new(&self.encoded), filled(0, query.len() + 1)?);
        let (mut cursor, mut place, window) =
            (text.cursor(), Place::default(), self.links.window());
        for end in (1..=query.len()).take_while(|_| text.len() > 0) {
            watch.tick(0)?;
            if place.length >= window {
                place = self.grown(place, query[end - 1], &mut cursor);
            }
            if place.length < window
                && let Some(start) = end.checked_sub(window as usize)
                && let Some(first) = first_of(&query[start..end])?
            {
                place = Place { end: first + window, length: window, run: 0 };
                if place.end >= text.len() || self.links.history.run_at(place).1.length > 0 {
                    return Err(BROKEN);
                }
            }
            lengths[end] = place.length as u32;
        }
        Ok(lengths)
    }

    /// The same lengths, where the texts come one at a time and are too many to index. So the query
    /// is indexed instead, and `feed` hands each text to the function that it is given.
    pub fn suffixes_among(
        query: &[Symbol],
        watch: &mut Watch,
        feed: impl FnOnce(&mut dyn FnMut(&[Symbol]), &mut Watch) -> Result<()>,
    ) -> Result<Vec<u32>> {
        let mut scanned = Scanned::new(Tuning::USUAL);
        scanned.add(query, false, watch)?;
        scanned.add(&[END], true, watch)?;
        let (matcher, mut lengths) = (Matcher::from(scanned), filled(0, query.len() + 1)?);
        let text = Snapshot::new(&matcher.encoded);
        let mut cursor = text.cursor();
        let mut mark = |symbols: &[Symbol]| {
            symbols.iter().fold(Place::default(), |place, &symbol| {
                let place @ Place { end, length, .. } = matcher.grown(place, symbol, &mut cursor);
                lengths[end as usize] = lengths[end as usize].max(length as u32);
                place
            });
        };
        feed(&mut mark, watch)?;
        // A string is marked where it first ends. Its suffixes occur too, and so do its later
        // copies.
        let shorter = |end: usize| {
            let place = matcher.links.shorter(Place { end: end as u64, ..Place::default() });
            (place.end as usize, place.length as u32)
        };
        for end in (1..lengths.len()).rev() {
            watch.tick(0)?;
            let (earlier, length) = shorter(end);
            lengths[earlier] = lengths[earlier].max(length.min(lengths[end]));
        }
        for end in 1..lengths.len() {
            watch.tick(0)?;
            let (earlier, length) = shorter(end);
            lengths[end] = lengths[end].max(length.min(lengths[earlier]));
        }
        Ok(lengths)
    }
}
