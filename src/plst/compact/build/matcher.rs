//! The builder's loop over other texts, without writing. It finds the longest matching suffixes.

use super::Tuning;
use super::cursor::Snapshot;
use super::history::Place;
use super::links::Tried;
use super::scanner::Scanned;
use crate::plst::compact::jumps::LAST;
use crate::plst::error::Result;
use crate::plst::memory::filled;
use crate::plst::symbol::{END, Symbol};
use crate::plst::watch::Watch;

/// For each position of a query, the length of the longest suffix there that one of some texts has.
/// They are too many to index, so the query is indexed instead, and `feed` hands each text to the
/// function that it is given.
pub fn suffixes_among(
    query: &[Symbol],
    watch: &mut Watch,
    feed: impl FnOnce(&mut dyn FnMut(&[Symbol]), &mut Watch) -> Result<()>,
) -> Result<Vec<u32>> {
    let (mut scanned, mut lengths) = (Scanned::new(Tuning::USUAL), filled(0, query.len() + 1)?);
    scanned.add(query, false, watch)?;
    scanned.add(&[END], true, watch)?;
    let (text, links) = (Snapshot::new(&scanned.encoded), &scanned.paths.links);
    let mut cursor = text.cursor();
    let mut mark = |symbols: &[Symbol]| {
        let mut place = Place::default();
        // A sentinel matches nothing, so no match runs past the end of the query.
        for symbol in symbols.iter().map(|&symbol| if symbol == END { LAST } else { symbol }) {
            place = loop {
                match links.try_symbol(place, |at| cursor.get(at), symbol, &mut [None; 2]) {
                    Tried::Reached(reached) => break reached,
                    Tried::Shorter(shorter) => place = shorter,
                }
            };
            lengths[place.end as usize] = lengths[place.end as usize].max(place.length as u32);
        }
    };
    feed(&mut mark, watch)?;
    // A string is marked where it first ends. Its suffixes occur too, and so do its later copies.
    let shorter = |end: usize| {
        let place = links.shorter(Place { end: end as u64, ..Place::default() });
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
