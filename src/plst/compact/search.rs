//! Finds a pattern's leftmost occurrence, and counts the others.

use std::ops::ControlFlow::{Break, Continue};

use super::jumps::{BUNDLE, LAST};
use super::{BROKEN, View};
use crate::plst::engine::Subtree;
use crate::plst::error::Result;
use crate::plst::memory::Grow;
use crate::plst::symbol::{END, Symbol};

/// The descent is blind: it takes a jump wherever one fits, and reads the text once, at the end.
/// The subtree's node is the start of the leftmost occurrence.
#[multiversion::multiversion(targets("x86_64+bmi1+bmi2+lzcnt+popcnt"))]
pub fn search(view: &View, pattern: &[Symbol]) -> Result<Option<Subtree>> {
    let (jumps, keys, length) = (&view.jumps, view.text.keys, pattern.len() as u64);
    let (mut start, mut depth, mut taken) = (0, 0, None);
    while let Some((jump, at)) = jumps.leaving(
        start,
        depth..length,
        #[inline(always)]
        |jump, at, key| {
            let wanted = keys.code(pattern[at as usize]);
            match key {
                BUNDLE => {
                    jumps.member(jump, wanted, at).map_or(Continue(()), |jump| Break((jump, at)))
                }
                _ if key == wanted => Break((jump, at)),
                _ => Continue(()),
            }
        },
    ) {
        (start, depth, taken) = (start + jump.shift(), at + 1, Some(jump));
        if start >= view.length {
            return Err(BROKEN);
        }
    }
    if start + length > view.length || view.text.encoded(start, pattern.len())? != pattern {
        return Ok(None);
    }
    // The root has the start of `LAST` below it too.
    let mut count = taken.map_or(view.length + 1, |jump| jumps.weight(jump, depth - 1));
    if count > 1 {
        jumps.leaving(
            start,
            depth..length,
            #[inline(always)]
            |jump, at, _| {
                count = count.saturating_sub(jumps.weight(jump, at));
                if count > 1 { Continue(()) } else { Break(()) }
            },
        );
    }
    if count == 0 || count > view.length + u64::from(pattern.is_empty()) {
        return Err(BROKEN);
    }
    Ok(Some(Subtree { node: start, depth: length as u32, count: count as usize }))
}

/// The keys of the jumps at the pattern's end, and the text's own next symbol for the rest.
pub fn following(view: &View, pattern: &[Symbol]) -> Result<Vec<(Symbol, u64)>> {
    let Some(Subtree { node: start, count, .. }) = search(view, pattern)? else {
        return Ok(Vec::new());
    };
    let (jumps, length, mut pairs) = (&view.jumps, pattern.len() as u64, Vec::new());
    let failure = jumps.leaving(start, length..length + 1, |row, at, key| {
        jumps.unbundled((row, at, key), |jump| {
            let pair = (view.text.keys.symbol(jump.key()), jumps.weight(jump, at));
            pairs.try_push(pair).map_or_else(Break, Continue)
        })
    });
    failure.map_or(Ok(()), Err)?;
    if start + length < view.length {
        let rest = pairs.iter().try_fold(count as u64, |rest, pair| rest.checked_sub(pair.1));
        let own = view.text.encoded(start, pattern.len() + 1)?[pattern.len()];
        pairs.try_push((own, rest.ok_or(BROKEN)?))?;
    }
    pairs.retain(|&(symbol, _)| symbol != END && symbol != LAST);
    if pairs.iter().any(|&(symbol, _)| i64::from(symbol) > length as i64) {
        return Err(BROKEN);
    }
    Ok(pairs)
}
