//! Where the strings of each group first occur, and from that which windows are duplicates.

use std::ops::Range;

use super::atlas::Atlas;
use crate::plst::error::Result;
use crate::plst::memory::{collected, filled};
use crate::plst::symbol::END;
use crate::plst::trie::Trie;
use crate::plst::trie::arena::{Arena, Target};
use crate::plst::union::{Union, gaps};
use crate::plst::watch::Watch;

/// For each group, where its members first end.
pub fn ends(arena: &Arena, atlas: &Atlas, watch: &mut Watch) -> Result<Vec<u32>> {
    let mut ends = filled(0u32, atlas.groups.len())?;
    for place in (0..atlas.order.len()).rev() {
        watch.tick(0)?;
        let (number, node) = atlas.visit(arena, place, -1)?;
        let mut end = arena.leaves(&node).min().unwrap_or(u32::MAX);
        for (child, length) in arena.children(&node) {
            end = end.min(ends[atlas.number(child)?].wrapping_sub(length));
        }
        ends[number] = end;
    }
    Ok(ends)
}

/// Each edge that passes the depth `length` has a window of its own, which is new at one start. The
/// members of a group differ only in their depths, so their starts are a range.
pub fn repeated_starts(trie: &Trie, length: usize, watch: &mut Watch) -> Result<Vec<Range<usize>>> {
    let (arena, atlas, ends) = (trie.arena(), trie.atlas(watch)?, trie.first_ends(watch)?);
    let mut new = Union::default();
    for group in atlas.groups.iter().filter(|group| (group.shortest as usize) < length) {
        for edge in arena.edges(&arena.node(group.address)?) {
            watch.tick(0)?;
            let first = match edge.target {
                // These are the ends of documents, where nothing starts.
                Target::Leaf(_) if edge.key == END && group.longest == 0 => continue,
                Target::Leaf(position) => position as usize,
                Target::Group(child) => {
                    ends[atlas.number(child)?].wrapping_sub(edge.length) as usize
                }
            };
            let least = length.saturating_sub(edge.length as usize).max(group.shortest as usize);
            let most = (length - 1).min(group.longest as usize);
            new.add(first.saturating_sub(most)..(first + 1).saturating_sub(least))?;
        }
    }
    collected(gaps(&new.finish(), trie.stored.symbols()))
}
