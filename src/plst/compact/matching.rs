//! Matching statistics, from the lengths of the longest suffixes that occur.

use std::ops::ControlFlow::Continue;

use super::build::Matcher;
use super::fresh::Fresh;
use crate::plst::error::Result;
use crate::plst::memory::filled;
use crate::plst::symbol::Symbol;
use crate::plst::watch::Watch;

/// For each i, the length of the longest prefix of `query[i..]` that p-matches in the text.
pub fn statistics(
    matcher: &Matcher,
    fresh: Option<Fresh>,
    query: &[Symbol],
    watch: &mut Watch,
) -> Result<Vec<i64>> {
    let first_of = |window: &[Symbol]| match &fresh {
        Some(fresh) => Ok(fresh.find(window)?.map(|found| found.start)),
        None => Ok(None),
    };
    let mut suffixes = matcher.suffixes(query, first_of, watch)?;
    if let Some(fresh) = &fresh {
        add_short(fresh, query, &mut suffixes, watch)?;
    }
    let (mut lengths, mut end) = (filled(0, query.len())?, 0);
    for (start, length) in lengths.iter_mut().enumerate() {
        while suffixes.get(end + 1).is_some_and(|&suffix| end < start + suffix as usize) {
            end += 1;
        }
        *length = (end - start) as i64;
    }
    Ok(lengths)
}

/// Fills in the suffixes that are shorter than the window. That takes a scan, unless each is the
/// start of a longer one.
fn add_short(
    fresh: &Fresh,
    query: &[Symbol],
    suffixes: &mut [u32],
    watch: &mut Watch,
) -> Result<()> {
    let mut are_known = true;
    for end in (1..suffixes.len()).rev() {
        are_known &= suffixes[end] as usize >= end.min(fresh.window - 1);
        suffixes[end - 1] = suffixes[end - 1].max(suffixes[end].saturating_sub(1));
    }
    if !are_known {
        let short = Matcher::suffixes_among(query, watch, |take, watch| {
            fresh.each_stretch(fresh.window - 1, watch, |stretch, _| {
                take(stretch.symbols);
                Ok(Continue(()))
            })
        })?;
        suffixes.iter_mut().zip(short).for_each(|(suffix, short)| *suffix = short.max(*suffix));
    }
    Ok(())
}
