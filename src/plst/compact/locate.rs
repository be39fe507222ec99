//! Lists the occurrences: the paths that leave the leftmost one past the pattern's end, and theirs.
//!
//! A weight of 1 has no path below it, and the search of a path stops when its weight is used up.
//! Weights also give each path its stretch of the answer, so threads can fill their own.

use std::ops::ControlFlow::{Break, Continue};
use std::sync::Mutex;

use super::{BROKEN, View};
use crate::plst::bits::{partition_point, width};
use crate::plst::engine::Subtree;
use crate::plst::error::{Error, Result};
use crate::plst::memory::{Grow, collected};
use crate::plst::parallel::map_chunks;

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
    let mut starts = bytemuck::try_zeroed_vec(count).map_err(|()| Error::OutOfMemory)?;
    let Some((first, mut rest)) = starts.split_first_mut() else { return Ok(starts) };
    *first = subtree.node as i64;
    let mut pending = Vec::new();
    if count > 1 {
        pending.push(Visit { start: subtree.node, depth: subtree.depth.into(), wanted: count - 1 });
    }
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
#[multiversion::multiversion(targets("x86_64+bmi1+bmi2+lzcnt+popcnt"))]
fn walk(
    view: &View,
    mut pending: Vec<Visit>,
    leave: usize,
    starts: &mut &mut [i64],
) -> Result<Vec<Visit>> {
    let (jumps, mut left, mut written) = (&view.jumps, Vec::new(), 0);
    while let Some(Visit { start, depth, mut wanted }) = pending.pop() {
        let done = jumps.leaving(
            &jumps.along(start, depth..view.length),
            #[inline(always)]
            |row, length| {
                jumps.unbundled(
                    row,
                    length,
                    #[inline(always)]
                    |jump| {
                        let weight =
                            if wanted > 1 { jumps.weight(jump, length) as usize } else { 1 };
                        let child = start + jump.shift();
                        let Some(slot) =
                            starts.get_mut(written).filter(|_| weight > 0 && child < view.length)
                        else {
                            return Break(Err(BROKEN));
                        };
                        let below = weight.min(wanted) - 1;
                        (*slot, written, wanted) = (child as i64, written + 1, wanted - below - 1);
                        if below > 0 {
                            let list = if below > leave { &mut pending } else { &mut left };
                            if let Err(error) = list.try_push(Visit {
                                start: child,
                                depth: length + 1,
                                wanted: below,
                            }) {
                                return Break(Err(error));
                            }
                        }
                        if wanted > 0 { Continue(()) } else { Break(Ok(())) }
                    },
                )
            },
        );
        done.unwrap_or(Err(BROKEN))?;
    }
    *starts = &mut std::mem::take(starts)[written..];
    Ok(left)
}

/// Turns positions of the saved text into those of the documents laid end to end.
fn drop_sentinels(view: &View, starts: &mut [i64]) -> Result<()> {
    let sentinel = |number: usize| (view.ends.get(number) + number as u64) as i64;
    let before_last = view.ends.len.saturating_sub(1);
    if starts.len() < before_last {
        for start in starts {
            *start -= partition_point(before_last, |number| sentinel(number) < *start) as i64;
        }
    } else if before_last > 0 {
        // There are enough of them to pay for a table: how many sentinels are before each stretch.
        let sentinels = collected((0..before_last).map(sentinel))?;
        let (shift, mut passed) = (width(view.length / before_last as u64).saturating_sub(2), 0);
        let before = collected((0..(view.length >> shift) as i64 + 2).map(|stretch| {
            passed += sentinels[passed..].iter().take_while(|&&at| at < stretch << shift).count();
            passed
        }))?;
        for start in starts {
            let near = before[(*start >> shift) as usize]..before[(*start >> shift) as usize + 1];
            *start -= (near.start + sentinels[near].partition_point(|&at| at < *start)) as i64;
        }
    }
    Ok(())
}
