//! What a baseline remembers of a copy: a sample of its windows of tokens, each as a hash that
//! moving and renaming leave as it is. Baselines hold these, so they must never change.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::duplicated::{hashes, powers};
use super::source::{Rules, Source};
use crate::lex::Kind;
use crate::plst::memory::{Grow, collected};
use crate::plst::{Result, Symbol};

/// Of any this many windows in a row, that with the least hash is taken. So a part of a copy has
/// no mark that the whole lacks.
const SPAN: usize = 8;

/// The (offset, hash) of each.
pub fn marks(
    source: &Source,
    tokens: Range<usize>,
    rules: &Rules,
    window: usize,
) -> Result<Vec<(usize, u32)>> {
    let symbols =
        collected(source.encoded(tokens, rules).map(|(kind, text, distance)| match kind {
            Kind::Name => distance,
            _ => (xxh3_64(text.as_bytes()) as Symbol ^ kind as Symbol) | Symbol::MIN,
        }))?;
    let all =
        collected(hashes(&symbols, window, &powers(window)?)?.map(|hash| (hash >> 32) as u32))?;
    let mut marks = Vec::new();
    for (start, some) in all.windows(SPAN.min(all.len()).max(1)).enumerate() {
        let least = (start..).zip(some.iter().copied()).min_by_key(|mark| mark.1);
        if let Some(mark) = least.filter(|mark| marks.last() != Some(mark)) {
            marks.try_push(mark)?;
        }
    }
    Ok(marks)
}

/// The (hash, count) of each mark that occurs twice or more, given those of every file.
pub fn repeated(files: Vec<Vec<u32>>) -> Result<Vec<(u32, usize)>> {
    let mut all = collected(files.into_iter().flatten())?;
    all.sort_unstable();
    let counted = all.chunk_by(|a, b| a == b).map(|same| (same[0], same.len()));
    collected(counted.filter(|mark| mark.1 > 1))
}
