//! Finds a pattern's leftmost occurrence, and counts the others.

use std::ops::ControlFlow::{self, Break, Continue};

use super::jumps::{Jump, Jumps, LAST_KEY, Stretch};
use super::{BROKEN, View};
use crate::plst::error::Result;
use crate::plst::memory::Grow;
use crate::plst::symbol::{END, Symbol, seen};

/// A string that occurs: where it first starts, its length, and how often it occurs.
#[derive(Clone, Copy)]
pub struct Prefix {
    pub start: u64,
    pub depth: u64,
    pub count: u64,
}

impl Prefix {
    /// The start of `LAST` is below the root too.
    pub fn root(view: &View) -> Prefix {
        Prefix { start: 0, depth: 0, count: view.length + 1 }
    }
}

/// Whether a pattern goes on past a run of `long` symbols. No other can meet a fan. Its distances
/// may reach back past its start.
#[inline(always)]
pub fn starts_with_run(pattern: &[Symbol], long: u64) -> bool {
    let is_repeated = |at: usize| seen(pattern[at], at - 1) == seen(pattern[at - 1], at - 1);
    pattern.len() as u64 > long && (1..long as usize).all(is_repeated)
}

/// The first jump or fan that leaves a stretch by the key that is wanted at its length; that
/// length; and the path that it leads to.
#[inline(always)]
pub fn next_path<'a>(
    view: &View<'a>,
    stretch: &Stretch,
    wanted: impl Fn(u64) -> u64 + Copy,
    has_run: bool,
) -> Result<Option<(Jump<'a>, u64, u64)>> {
    let mut next = view.jumps.taken(stretch, wanted).map(|(jump, at)| (jump, at, false));
    if has_run
        && let Some((fan, at)) = view.jumps.fan_taken(stretch, wanted)
        && next.is_none_or(|next| at < next.1)
    {
        next = Some((fan, at, true));
    }
    let Some((jump, at, is_fan)) = next else { return Ok(None) };
    let path = jump.child(stretch.start, at, is_fan);
    if path < view.length { Ok(Some((jump, at, path))) } else { Err(BROKEN) }
}

/// How many of the occurrences that enter a stretch stay on it.
#[inline(always)]
pub fn staying(view: &View, stretch: &Stretch, mut count: u64, has_run: bool) -> Result<u64> {
    let jumps = &view.jumps;
    if count > 1 {
        jumps.leaving(stretch, subtracting(jumps, &mut count));
    }
    if has_run {
        jumps.fanning(stretch, subtracting(jumps, &mut count));
    }
    if count == 0 || count > view.length { Err(BROKEN) } else { Ok(count) }
}

/// Takes the weights of jumps from a count, until that is 1.
#[inline(always)]
fn subtracting(jumps: &Jumps, count: &mut u64) -> impl FnMut(Jump, u64) -> ControlFlow<()> {
    #[inline(always)]
    |jump, length| {
        *count = count.saturating_sub(jumps.weight(jump, length));
        if *count > 1 { Continue(()) } else { Break(()) }
    }
}

/// Goes on from a prefix of the pattern. The descent is blind: it takes a jump wherever one fits,
/// and reads the text once, at the end.
#[cfg_attr(
    not(debug_assertions),
    multiversion::multiversion(targets("x86_64+bmi1+bmi2+lzcnt+popcnt"))
)]
pub fn search(view: &View, from: Prefix, pattern: &[Symbol]) -> Result<Option<Prefix>> {
    let (jumps, keys, length) = (&view.jumps, view.text.keys, pattern.len() as u64);
    if from.depth == length {
        return Ok(Some(from));
    }
    let Prefix { mut start, depth, mut count } = from;
    let (mut taken, mut stretch) = (None, jumps.along(start, depth..length));
    let (wanted, has_run) =
        (|at| keys.code(pattern[at as usize]), starts_with_run(pattern, jumps.long));
    while let Some((jump, at, path)) = next_path(view, &stretch, wanted, has_run)? {
        (start, taken, stretch) = (path, Some((jump, at)), jumps.along(path, at + 1..length));
    }
    if start + length > view.length || view.text.encoded(start, pattern.len())? != pattern {
        return Ok(None);
    }
    if let Some((jump, at)) = taken {
        count = jumps.weight(jump, at);
    }
    Ok(Some(Prefix { start, depth: length, count: staying(view, &stretch, count, has_run)? }))
}

/// The ways to make a string one symbol longer that occur at least `least` times: by each jump at
/// its end, and for the rest by the text's own next symbol.
#[cfg_attr(
    not(debug_assertions),
    multiversion::multiversion(targets("x86_64+bmi1+bmi2+lzcnt+popcnt"))
)]
pub fn children(view: &View, parent: Prefix, least: u64) -> Result<Vec<(Symbol, Prefix)>> {
    let (Prefix { start, depth, count: mut rest }, jumps) = (parent, &view.jumps);
    let mut children = Vec::new();
    let mut add = |symbol: Symbol, start: u64, count: u64| {
        if symbol == END {
            Ok(())
        } else if i64::from(symbol) > depth as i64
            || start.saturating_add(depth) >= view.length
            || count > view.length
        {
            Err(BROKEN)
        } else {
            children.try_push((symbol, Prefix { start, depth: depth + 1, count }))
        }
    };
    let mut take = |row, at, is_fan| {
        jumps.unbundled(row, at, |jump| {
            let count = jumps.weight(jump, at);
            let Some(left) = rest.checked_sub(count).filter(|_| count > 0) else {
                return Break(BROKEN);
            };
            rest = left;
            if count < least || jump.key() == LAST_KEY {
                return Continue(());
            }
            add(view.text.keys.symbol(jump.key() as u32), jump.child(start, at, is_fan), count)
                .map_or_else(Break, Continue)
        })
    };
    let stretch = &jumps.along(start, depth..depth + 1);
    let failure = (jumps.leaving(stretch, |row, at| take(row, at, false)))
        .or_else(|| jumps.fanning(stretch, |row, at| take(row, at, true)));
    failure.map_or(Ok(()), Err)?;
    if start + depth < view.length && rest >= least.max(1) {
        add(view.text.encoded(start, depth as usize + 1)?[depth as usize], start, rest)?;
    }
    Ok(children)
}
