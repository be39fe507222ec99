//! Lists the leaves below a locus: each is an occurrence. Time is linear in their number.

use super::arena::{Arena, BROKEN, Target};
use super::error::Result;
use super::memory::Grow;
use super::pmatch::Locus;

/// Groups are fetched this many turns before they are read.
const IN_FLIGHT: usize = 16;

/// The starts of all occurrences, or of any `limit` of them, in no order.
pub(crate) fn locate(arena: &Arena, locus: Locus, limit: usize) -> Result<Vec<u32>> {
    let count = arena.count(locus.target).min(limit as u64) as usize;
    let mut starts = Vec::new();
    starts.try_reserve_exact(count)?;
    let mut pending = Vec::new();
    for Locus { target, depth } in cover(arena, locus, count as u64)? {
        match target {
            Target::Group(address) => pending.try_push((address, depth))?,
            Target::Leaf(position) => starts.try_push(position.wrapping_sub(depth))?,
        }
    }
    // Every group branches, so there are fewer than two edges for each leaf.
    let mut edges_left = 2 * count as u64;
    let (mut flight, mut read, mut fetched) = ([(0, 0); IN_FLIGHT], 0, 0);
    loop {
        while fetched - read < IN_FLIGHT
            && let Some(group) = pending.pop()
        {
            arena.prefetch(group.0);
            flight[fetched % IN_FLIGHT] = group;
            fetched += 1;
        }
        if read == fetched {
            return if starts.len() == count { Ok(starts) } else { Err(BROKEN) };
        }
        let (address, depth) = flight[read % IN_FLIGHT];
        read += 1;
        let node = arena.node(address)?;
        edges_left = edges_left.checked_sub(node.shape.degree()).ok_or(BROKEN)?;
        pending.try_reserve(node.shape.targets() as usize)?;
        arena.targets(
            &node,
            |address, length| pending.push((address, depth.wrapping_add(length))),
            |position| starts.push(position.wrapping_sub(depth)),
        );
    }
}

/// Subtrees below `locus` that have `wanted` leaves in all, found in O(wanted + log n) time.
fn cover(arena: &Arena, mut locus: Locus, mut wanted: u64) -> Result<Vec<Locus>> {
    let mut subtrees = Vec::new();
    while wanted > 0 {
        let (count, address) = match (arena.count(locus.target), locus.target) {
            (count, Target::Group(address)) if count > wanted => (count, address),
            _ => return subtrees.try_push(locus).map(|()| subtrees),
        };
        // Take the children that fit. Of two that do not, the smaller has half the leaves at most.
        let mut too_large: Option<(u64, Locus)> = None;
        for edge in arena.edges(&arena.node(address)?) {
            let child = (arena.count(edge.target), Locus::along(&edge, locus.depth));
            if child.0 == 0 || child.0 >= count {
                return Err(BROKEN);
            } else if child.0 <= wanted {
                subtrees.try_push(child.1)?;
                wanted -= child.0;
            } else if let Some(other) = too_large.replace(child) {
                too_large = Some(if other.0 < child.0 { other } else { child });
                break;
            }
            if wanted == 0 {
                return Ok(subtrees);
            }
        }
        locus = too_large.ok_or(BROKEN)?.1;
    }
    Ok(subtrees)
}
