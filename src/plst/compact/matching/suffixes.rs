//! From a match that has failed to the longest of its suffixes that goes on.

use super::{Match, Walk};
use crate::plst::compact::BROKEN;
use crate::plst::compact::order::Span;
use crate::plst::error::Result;
use crate::plst::symbol::{Symbol, Token, seen};
use crate::plst::watch::Watch;

/// A climb takes this many steps, and one more for each so many symbols of its string. Past that, a
/// search from the root costs less, since it takes at most a step for each symbol.
const CLIMB: usize = 8;

/// The longest proper suffix of a match that the query's next symbol has followed, unless it has
/// fewer than many symbols.
#[cfg_attr(
    not(debug_assertions),
    multiversion::multiversion(targets("x86_64+bmi1+bmi2+lzcnt+popcnt"))
)]
pub fn followed(walk: &mut Walk, failed: Match, watch: &mut Watch) -> Result<Option<Match>> {
    let (jumps, stop, many) = (&walk.view.jumps, failed.end(), walk.many);
    let (mut end, mut most) = (failed.path + failed.length as u64, failed.length - 1);
    loop {
        watch.tick(0)?;
        // The suffixes that are longer than this one all first end here.
        let earlier = walk.order.reaching(jumps, end, many as u64);
        let shorter = earlier.map_or(Some(0), |span| end.checked_sub(span.first));
        let shorter = shorter.filter(|&length| length <= most as u64).ok_or(BROKEN)? as usize;
        let least = many.max(shorter + 1);
        if least <= most
            && let Some(length) = longest_followed(walk, end, [least, most], walk.query[stop])?
        {
            let (start, path) = (stop - length, end - length as u64);
            return Ok(Some(Match { start, path, length, entered: None }));
        }
        let Some(span) = earlier.filter(|_| shorter >= many) else { return Ok(None) };
        let next = leftmost(walk, span, stop - shorter, shorter)? + shorter as u64;
        if next >= end {
            return Err(BROKEN);
        }
        (end, most) = (next, shorter);
    }
}

/// Where the first `length` symbols of a jump's string first start. The query has them at `start`.
#[inline(always)]
fn leftmost(walk: &Walk, span: Span, start: usize, length: usize) -> Result<u64> {
    let mut path = span.parent(span.first);
    for _ in 0..CLIMB + length / CLIMB {
        match walk.order.taken_by(&walk.view.jumps, path, length as u64) {
            Some(span) => path = span.parent(path),
            None => return Ok(path),
        }
    }
    Ok(walk.searched(start, length)?.start)
}

/// Of the strings that first end at `end`, the longest that a symbol has followed.
#[inline(always)]
fn longest_followed(
    walk: &mut Walk,
    end: u64,
    [least, most]: [usize; 2],
    symbol: Symbol,
) -> Result<Option<usize>> {
    let (view, jumps) = (walk.view, &walk.view.jumps);
    let mut token = [Token(0)];
    view.text.read(end, &mut token)?;
    let own = match token[0].is_parameter() && symbol >= 0 {
        true => *walk.reader.along(end - most as u64, most, most + 1)?.first().ok_or(BROKEN)?,
        false => token[0].0,
    };
    // A distance reads as 0 to the strings that are shorter than it.
    let below =
        |distance: Symbol| if distance > 0 { most.min(distance as usize - 1) } else { most };
    let by_text = match (own, symbol) {
        _ if own == symbol => most,
        (0.., 0..) => below(own).min(below(symbol)),
        _ => 0,
    };
    let by_jump = |key, most: usize| {
        let longest = jumps.longest_with(end, view.text.keys.code(key), most as u64);
        longest.map_or(0, |length| length as usize)
    };
    let mut longest = by_text;
    if longest < most {
        longest = longest.max(by_jump(seen(symbol, most), most));
    }
    if symbol > 0 && (longest.max(least - 1) + 1..most).contains(&below(symbol)) {
        longest = longest.max(by_jump(0, below(symbol)));
    }
    // Only the shortest of them can be a run.
    let run = || jumps.along(end - least as u64, least as u64..least as u64 + 1);
    let wanted = |_| view.text.keys.code(seen(symbol, least));
    if longest < least && jumps.fans.rows() > 0 && jumps.fan_taken(&run(), wanted).is_some() {
        longest = least;
    }
    Ok((longest >= least).then_some(longest))
}
