//! Lists the leaves below a locus: each is an occurrence. Time is linear in their number.
//!
//! Counts give each subtree its stretch of the answer before its leaves are known. So many groups
//! can be on their way from memory at once, threads can fill stretches of their own, and a group
//! that is reached again is not read again: its stretch is copied.

use std::sync::Mutex;

use super::arena::{Arena, BROKEN, Target};
use super::pmatch::Locus;
use crate::plst::engine::Sink;
use crate::plst::error::{Error, Result};
use crate::plst::memory::{Grow, filled};
use crate::plst::parallel::{default_threads, map_chunks};
use crate::plst::symbol::spread;

/// Groups are fetched, and then read, this many at a time.
const IN_FLIGHT: usize = 32;
/// Subtrees with fewer leaves than this are not worth remembering.
const WORTH_COPYING: u32 = 4;
/// A thread is worth starting for this many occurrences.
const WORTH_A_THREAD: usize = 1 << 12;

/// A group that is still to be read.
#[derive(Clone, Copy)]
struct Visit {
    address: u64,
    depth: u32,
    /// Which cursor says where its stretch starts. Siblings share one.
    cursor: u32,
}

/// A group at `depth`, whose stretch begins at `start`.
#[derive(Clone, Copy, Default)]
struct Placed {
    address: u64,
    depth: u32,
    start: u32,
}

#[derive(Clone, Copy)]
struct Repeat {
    count: u32,
    from: u32,
    to: u32,
    deeper: u32,
}

#[derive(Default)]
struct Walk {
    pending: Vec<Visit>,
    cursors: Vec<u32>,
    repeats: Vec<Repeat>,
    /// Subtrees of up to this many leaves are not read, but put in `left`.
    leave: u32,
    left: Vec<Placed>,
}

/// A type in which starts are listed.
pub(crate) trait Start: bytemuck::Pod + From<u32> + Send {
    fn less(self, depth: u32) -> Self;
}

impl Start for u32 {
    #[inline(always)]
    fn less(self, depth: u32) -> u32 {
        self.wrapping_sub(depth)
    }
}

impl Start for i64 {
    #[inline(always)]
    fn less(self, depth: u32) -> i64 {
        (self as u32).less(depth).into()
    }
}

/// The starts of all occurrences, or of any `limit` of them, in no order.
pub(crate) fn locate<S: Start>(arena: &Arena, locus: Locus, limit: usize) -> Result<Vec<S>> {
    let count = arena.count(locus.target).min(limit as u64);
    list(arena, count as usize, |take| cover(arena, locus, count, take))
}

/// Hands all the starts to `sink`, fewer than twice `size` at a time.
pub(crate) fn in_batches(arena: &Arena, locus: Locus, size: usize, sink: Sink) -> Result<()> {
    let (mut large, mut small, mut waiting) = (Vec::new(), Vec::new(), 0);
    let mut left = arena.count(locus.target);
    let mut take = |locus: Locus, large: &mut Vec<(u64, Locus)>| {
        let count = arena.count(locus.target);
        if let Target::Group(address) = locus.target
            && count > size as u64
        {
            return large.try_push((address, locus));
        }
        small.try_push(locus)?;
        (waiting, left) = (waiting + count as usize, left.checked_sub(count).ok_or(BROKEN)?);
        if waiting >= size || left == 0 {
            let count = std::mem::take(&mut waiting);
            sink(list(arena, count, |take| small.drain(..).try_for_each(take))?)?;
        }
        Ok(())
    };
    take(locus, &mut large)?;
    while let Some((address, locus)) = large.pop() {
        let count = arena.count(locus.target);
        let mut unseen = count;
        for edge in arena.edges(&arena.node(address)?) {
            let below = arena.count(edge.target);
            unseen =
                unseen.checked_sub(below).filter(|_| (1..count).contains(&below)).ok_or(BROKEN)?;
            take(Locus::along(&edge, locus.depth), &mut large)?;
        }
    }
    if left == 0 { Ok(()) } else { Err(BROKEN) }
}

/// The starts below the subtrees that `choose` names, which have `count` leaves in all.
#[inline(always)]
fn list<S: Start>(
    arena: &Arena,
    count: usize,
    choose: impl FnOnce(&mut dyn FnMut(Locus) -> Result<()>) -> Result<()>,
) -> Result<Vec<S>> {
    // Zeroed pages are not touched until they are written, which threads then do side by side.
    let mut starts = bytemuck::try_zeroed_vec(count).map_err(|()| Error::OutOfMemory)?;
    let (mut walk, mut slots) = (Walk::default(), starts.iter_mut());
    choose(&mut |Locus { target, depth }| match target {
        Target::Group(address) => walk.pending.try_push(Visit { address, depth, cursor: 0 }),
        Target::Leaf(position) => {
            slots.next().map(|slot| *slot = S::from(position).less(depth)).ok_or(BROKEN)
        }
    })?;
    if walk.pending.is_empty() {
        return Ok(starts);
    }
    walk.cursors.push((count - slots.len()) as u32);
    let threads = match count / WORTH_A_THREAD {
        ..=1 => 1,
        most => default_threads().min(most),
    };
    walk.leave = if threads > 1 { (count / (4 * threads)) as u32 } else { 0 };
    read_groups(arena, &mut walk, &mut starts)?;
    read_on_threads(arena, &mut walk.left, &mut starts, threads)?;
    copy_repeats(walk.repeats, &mut starts)?;
    Ok(starts)
}

fn read_on_threads<S: Start>(
    arena: &Arena,
    groups: &mut [Placed],
    starts: &mut [S],
    threads: usize,
) -> Result<()> {
    groups.sort_unstable_by_key(|group| group.start);
    let share = starts.len().div_ceil(2 * threads) as u32;
    let (mut rest, mut parts) = (starts, Vec::new());
    for some in groups.chunk_by(|a, b| a.start / share == b.start / share).rev() {
        let stretch = rest.split_off_mut(some[0].start as usize..).ok_or(BROKEN)?;
        parts.push((some, Mutex::new(stretch)));
    }
    let read_part = |part: std::ops::Range<usize>| {
        let (some, stretch) = &parts[part.start];
        let (mut walk, stretch) = (Walk::default(), &mut *stretch.lock().expect("it has one user"));
        for (cursor, &Placed { address, depth, start }) in (0..).zip(*some) {
            walk.cursors.try_push(start - some[0].start)?;
            walk.pending.try_push(Visit { address, depth, cursor })?;
        }
        read_groups(arena, &mut walk, stretch)?;
        copy_repeats(walk.repeats, stretch)
    };
    map_chunks(threads, parts.len(), 1, read_part, |_, ()| Ok(()))
}

fn copy_repeats<S: Start>(mut repeats: Vec<Repeat>, starts: &mut [S]) -> Result<()> {
    // The repeats within a stretch are smaller than it, so it is whole by the time it is copied.
    repeats.sort_unstable_by_key(|repeat| repeat.count);
    for Repeat { count, from, to, deeper } in repeats {
        let stretches = [from, to].map(|start| start as usize..start as usize + count as usize);
        let [from, to] = starts.get_disjoint_mut(stretches).map_err(|_| BROKEN)?;
        to.iter_mut().zip(from).for_each(|(to, from)| *to = from.less(deeper));
    }
    Ok(())
}

/// Fills the stretches of the pending groups, but for those that it adds to `repeats` or `left`.
#[cfg_attr(not(debug_assertions), multiversion::multiversion(targets("x86_64+bmi1+bmi2")))]
fn read_groups<S: Start>(arena: &Arena, walk: &mut Walk, starts: &mut [S]) -> Result<()> {
    let (Walk { pending, cursors, repeats, leave, left }, arena) = (walk, *arena);
    // Only the root has address 0, and no edge leads to it.
    let mut done = filled(Placed::default(), (starts.len() / 16).clamp(1, 1 << 12))?;
    // Every group branches, so there are fewer than two edges for each leaf.
    let mut budget = 2 * starts.len() as u64;
    let mut spend = |amount| budget.checked_sub(amount).map(|rest| budget = rest).ok_or(BROKEN);
    let mut flight = Vec::with_capacity(IN_FLIGHT);
    while !pending.is_empty() {
        flight.extend(pending.drain(pending.len().saturating_sub(IN_FLIGHT)..));
        flight.iter().for_each(|visit| arena.prefetch(visit.address));
        for Visit { mut address, mut depth, cursor } in flight.drain(..) {
            let mut node = arena.node(address)?;
            let mut start = cursors[cursor as usize];
            cursors[cursor as usize] = start.wrapping_add(node.shape.count as u32);
            loop {
                let (count, placed) = (node.shape.count as u32, Placed { address, depth, start });
                if node.shape.shared && count >= WORTH_COPYING {
                    let slot = spread(address as u32, done.len());
                    if done[slot].address == address {
                        spend(count.into())?;
                        let deeper = depth.wrapping_sub(done[slot].depth);
                        repeats.try_push(Repeat {
                            count,
                            from: done[slot].start,
                            to: start,
                            deeper,
                        })?;
                        break;
                    }
                    done[slot] = placed;
                }
                if count <= *leave {
                    left.try_push(placed)?;
                    break;
                }
                spend(node.shape.degree())?;
                for position in arena.leaves(&node) {
                    *starts.get_mut(start as usize).ok_or(BROKEN)? = S::from(position).less(depth);
                    start += 1;
                }
                let mut children = arena.children(&node);
                let Some((first, length)) = children.next() else { break };
                // An only child is mostly the next record, and needs neither a wait nor a cursor.
                if node.shape.targets() > 1 || first != node.end() {
                    let cursor = cursors.len() as u32;
                    cursors.try_push(start)?;
                    let visit = |address, length| Visit {
                        address,
                        depth: depth.wrapping_add(length),
                        cursor,
                    };
                    pending.try_push(visit(first, length))?;
                    children.try_for_each(|(address, length)| {
                        pending.try_push(visit(address, length))
                    })?;
                    break;
                }
                drop(children);
                (address, depth, node) = (first, depth.wrapping_add(length), arena.node(first)?);
            }
        }
    }
    Ok(())
}

/// Takes subtrees below `locus` that have `wanted` leaves in all, in O(wanted + log n) time.
fn cover(
    arena: &Arena,
    mut locus: Locus,
    mut wanted: u64,
    mut take: impl FnMut(Locus) -> Result<()>,
) -> Result<()> {
    while wanted > 0 {
        let (count, address) = match (arena.count(locus.target), locus.target) {
            (count, Target::Group(address)) if count > wanted => (count, address),
            _ => return take(locus),
        };
        // Take the children that fit. Of two that do not, the smaller has half the leaves at most.
        let mut too_large: Option<(u64, Locus)> = None;
        for edge in arena.edges(&arena.node(address)?) {
            let child = (arena.count(edge.target), Locus::along(&edge, locus.depth));
            if child.0 == 0 || child.0 >= count {
                return Err(BROKEN);
            } else if child.0 <= wanted {
                take(child.1)?;
                wanted -= child.0;
            } else if let Some(other) = too_large.replace(child) {
                too_large = Some(if other.0 < child.0 { other } else { child });
                break;
            }
            if wanted == 0 {
                return Ok(());
            }
        }
        locus = too_large.ok_or(BROKEN)?.1;
    }
    Ok(())
}
