//! Lists the occurrences: the paths that leave the leftmost one past the pattern's end, and theirs.
//!
//! A weight of 1 has no path below it, and the search of a path stops when its weight is used up.
//! Weights also give each path its stretch of the answer, so threads can fill their own.

use std::ops::ControlFlow::{Break, Continue};
use std::sync::Mutex;

use super::{BROKEN, View};
use crate::plst::documents::Marks;
use crate::plst::engine::{Sink, Subtree};
use crate::plst::error::{Error, Result};
use crate::plst::memory::{Grow, collected};
use crate::plst::parallel::{default_threads, map_chunks};

/// A thread is worth starting for this many occurrences.
const WORTH_A_THREAD: usize = 1 << 11;

/// A path whose own start is listed, and from which `wanted` more are to be, from `depth` on.
#[derive(Clone, Copy)]
struct Visit {
    start: u64,
    depth: u64,
    wanted: usize,
}

/// The starts of all occurrences, or of any `limit` of them, in no order.
pub fn locate(
    view: &View,
    subtree: Subtree,
    limit: usize,
    threads: impl FnOnce() -> usize,
) -> Result<Vec<i64>> {
    let count = subtree.count.min(limit);
    let Some(wanted) = count.checked_sub(1) else { return Ok(Vec::new()) };
    list(view, &[Visit { start: subtree.node, depth: subtree.depth.into(), wanted }], threads)
}

/// Hands all the starts to `sink`, fewer than twice `size` at a time.
pub fn in_batches(
    view: &View,
    subtrees: impl Iterator<Item = Subtree> + Clone,
    size: usize,
    sink: Sink,
) -> Result<()> {
    let mut left: usize = subtrees.clone().map(|subtree| subtree.count).sum();
    let (mut large, mut small, mut waiting) = (Vec::new(), Vec::new(), 0);
    let mut take = |mut visit: Visit, large: &mut Vec<Visit>| {
        if visit.wanted >= size {
            large.try_push(visit)?;
            visit.wanted = 0;
        }
        small.try_push(visit)?;
        waiting += 1 + visit.wanted;
        left = left.checked_sub(1 + visit.wanted).ok_or(BROKEN)?;
        if waiting >= size || left == 0 {
            sink(list(view, &small, default_threads)?)?;
            small.clear();
            waiting = 0;
        }
        Ok(())
    };
    for Subtree { node, depth, count } in subtrees.filter(|subtree| subtree.count > 0) {
        take(Visit { start: node, depth: depth.into(), wanted: count - 1 }, &mut large)?;
    }
    while let Some(visit) = large.pop() {
        below(view, visit, |child| take(child, &mut large))?;
    }
    Ok(())
}

/// The starts of some paths, and those that they want.
#[inline(always)]
fn list(view: &View, paths: &[Visit], threads: impl FnOnce() -> usize) -> Result<Vec<i64>> {
    let count = paths.iter().map(|path| 1 + path.wanted).sum();
    let mut starts = bytemuck::try_zeroed_vec(count).map_err(|()| Error::OutOfMemory)?;
    let (own, mut rest) = starts.split_at_mut(paths.len());
    own.iter_mut().zip(paths).for_each(|(slot, path)| *slot = path.start as i64);
    let pending = collected(paths.iter().copied().filter(|path| path.wanted > 0))?;
    let threads = match count / WORTH_A_THREAD {
        ..=1 => 1,
        most => threads().min(most),
    };
    let share = if threads > 1 { count / (4 * threads) } else { 0 };
    let left = walk(view, pending, share, &mut rest)?;
    if !left.is_empty() {
        walk_on_threads(view, &left, share, rest, threads)?;
    }
    drop_sentinels(view, &mut starts)?;
    Ok(starts)
}

fn walk_on_threads(
    view: &View,
    mut visits: &[Visit],
    share: usize,
    mut starts: &mut [i64],
    threads: usize,
) -> Result<()> {
    let mut parts = Vec::new();
    while !visits.is_empty() {
        let (mut taken, mut wanted) = (0, 0);
        while taken < visits.len() && wanted < share {
            (taken, wanted) = (taken + 1, wanted + visits[taken].wanted);
        }
        let part = visits.split_off(..taken).zip(starts.split_off_mut(..wanted));
        parts.push(Mutex::new(part.ok_or(BROKEN)?));
    }
    let walk_part = |part: std::ops::Range<usize>| {
        let (visits, stretch) = &mut *parts[part.start].lock().expect("it has one user");
        let mut pending = Vec::new();
        pending.try_extend(visits)?;
        walk(view, pending, 0, stretch)
    };
    map_chunks(threads, parts.len(), 1, walk_part, |_, _| Ok(()))
}

/// Writes what the pending paths want at the front of `starts`, and moves that past it. Paths that
/// want `leave` or fewer are returned instead.
#[cfg_attr(
    not(debug_assertions),
    multiversion::multiversion(targets("x86_64+bmi1+bmi2+lzcnt+popcnt"))
)]
fn walk(
    view: &View,
    mut pending: Vec<Visit>,
    leave: usize,
    starts: &mut &mut [i64],
) -> Result<Vec<Visit>> {
    let (mut left, mut written) = (Vec::new(), 0);
    while let Some(visit) = pending.pop() {
        below(
            view,
            visit,
            #[inline(always)]
            |child| {
                *starts.get_mut(written).ok_or(BROKEN)? = child.start as i64;
                written += 1;
                match child.wanted {
                    0 => Ok(()),
                    wanted if wanted > leave => pending.try_push(child),
                    _ => left.try_push(child),
                }
            },
        )?;
    }
    *starts = &mut std::mem::take(starts)[written..];
    Ok(left)
}

/// The paths that leave one, until they and theirs are as many as it wants, which is not none.
#[inline(always)]
fn below(view: &View, path: Visit, mut take: impl FnMut(Visit) -> Result<()>) -> Result<()> {
    let (jumps, Visit { start, depth, mut wanted }) = (&view.jumps, path);
    // A closure can have an attribute only as an argument.
    let mut take_row = std::convert::identity(
        #[inline(always)]
        |row, length, is_fan| {
            jumps.unbundled(
                row,
                length,
                #[inline(always)]
                |jump| {
                    let weight = if wanted > 1 { jumps.weight(jump, length) as usize } else { 1 };
                    let child = jump.child(start, length, is_fan);
                    if weight == 0 || child >= view.length {
                        return Break(Err(BROKEN));
                    }
                    let share = weight.min(wanted);
                    wanted -= share;
                    match take(Visit { start: child, depth: length + 1, wanted: share - 1 }) {
                        Ok(()) if wanted > 0 => Continue(()),
                        result => Break(result),
                    }
                },
            )
        },
    );
    let stretch = &jumps.along(start, depth..view.length);
    let done = jumps.leaving(
        stretch,
        #[inline(always)]
        |row, length| take_row(row, length, false),
    );
    // Few paths have fans, and those are the ones that still want some.
    (done.or_else(|| jumps.fanning(stretch, |row, length| take_row(row, length, true))))
        .unwrap_or(Err(BROKEN))
}

/// Turns positions of the saved text into those of the documents laid end to end.
fn drop_sentinels(view: &View, starts: &mut [i64]) -> Result<()> {
    let before_last = view.ends.len.saturating_sub(1);
    if starts.len() < before_last {
        for start in starts {
            *start -= view.sentinels_before(*start as u64) as i64;
        }
    } else if before_last > 0 {
        // There are enough of them to pay for a table.
        let sentinels = (0..before_last).map(|number| view.ends.get(number) + number as u64);
        let sentinels = Marks::new(sentinels, view.length)?;
        starts.iter_mut().for_each(|start| *start -= sentinels.before(*start) as i64);
    }
    Ok(())
}
