//! The builder's mutable graph of groups and edges.

use std::ops::{Index, IndexMut};

use super::text::{Cell, Text};
use crate::plst::error::{Result, id};
use crate::plst::memory::{Grow, prefetch};
use crate::plst::symbol::{END, Symbol, seen, spread};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GroupId(pub u32);

pub const ROOT: GroupId = GroupId(0);
/// The target of an edge that ends in a leaf.
pub const LEAF: GroupId = GroupId(u32::MAX);

impl GroupId {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// The label's first symbol, as the group's longest member sees it.
    pub key: Symbol,
    /// Where the label follows the group's longest member in the text.
    pub start: u32,
    /// 0 marks an empty slot. A leaf edge includes the sentinel.
    pub length: u32,
    pub target: GroupId,
}

const EMPTY: Edge = Edge { key: END, start: 0, length: 0, target: LEAF };

/// Up to this many edges live in the group itself.
const INLINE: usize = 2;
/// Up to this many are a list. More are a hash table, at most three quarters full.
const LISTED: usize = 8;
/// Blocks in the pool start at multiples of this many edges.
const GRAIN: usize = 4;

/// Branching nodes u, sl(u), sl(sl(u)), ... with equal subtrees.
#[derive(Clone, Copy)]
pub struct Group {
    pub longest: u32,
    pub shortest: u32,
    /// Its longest member is sl(shortest member), or lies above it.
    pub link: GroupId,
    degree: u32,
    /// The edges. When they are in the pool, the first has their block as `start` and the group's
    /// `reach` as `key`, and the second has its `leftmost_end` as `start`.
    inline: [Edge; INLINE],
}

impl Group {
    #[inline(always)]
    pub fn width(&self) -> usize {
        (self.longest - self.shortest + 1) as usize
    }

    /// Where the leftmost occurrence of the longest member ends.
    #[inline(always)]
    pub fn leftmost_end(&self) -> u32 {
        let [first, second] = self.inline;
        if self.degree as usize <= INLINE { first.start.min(second.start) } else { second.start }
    }

    #[inline(always)]
    fn block(&self) -> std::ops::Range<usize> {
        let (start, degree) = (self.inline[0].start as usize * GRAIN, self.degree as usize);
        start..start + if degree <= LISTED { degree } else { capacity(degree) }
    }
}

#[inline(always)]
fn capacity(degree: usize) -> usize {
    match degree {
        ..=LISTED => degree.next_power_of_two().max(INLINE),
        _ => (degree + degree / 3).next_power_of_two(),
    }
}

/// How far back a symbol points: without end for 0, and below 0 for a constant.
#[inline(always)]
pub fn reach(symbol: Symbol) -> Symbol {
    if symbol == 0 { Symbol::MAX } else { symbol }
}

pub struct Graph {
    groups: Vec<Group>,
    pool: Vec<Edge>,
    /// Free blocks, by the logarithm of their size.
    free: [Vec<u32>; 34],
}

impl Index<GroupId> for Graph {
    type Output = Group;
    #[inline(always)]
    fn index(&self, group: GroupId) -> &Group {
        &self.groups[group.index()]
    }
}

impl IndexMut<GroupId> for Graph {
    #[inline(always)]
    fn index_mut(&mut self, group: GroupId) -> &mut Group {
        &mut self.groups[group.index()]
    }
}

impl Graph {
    pub fn new() -> Result<Graph> {
        let free = std::array::from_fn(|_| Vec::new());
        let mut graph = Graph { groups: Vec::new(), pool: Vec::new(), free };
        graph.add_group(0, 0, ROOT)?;
        Ok(graph)
    }

    pub fn len(&self) -> usize {
        self.groups.len()
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = GroupId> + use<> {
        (0..self.groups.len() as u32).map(GroupId)
    }

    #[inline]
    pub fn add_group(&mut self, longest: usize, shortest: usize, link: GroupId) -> Result<GroupId> {
        let (longest, shortest) = (longest as u32, shortest as u32);
        self.groups.try_push(Group {
            longest,
            shortest,
            link,
            degree: 0,
            inline: [EMPTY; INLINE],
        })?;
        // There are fewer groups than symbols.
        Ok(GroupId(self.groups.len() as u32 - 1))
    }

    /// The group's edges in no order; those of a wide group have empty slots among them.
    #[inline(always)]
    pub fn slots(&self, group: GroupId) -> &[Edge] {
        let group = &self[group];
        match group.degree as usize {
            degree @ ..=INLINE => &group.inline[..degree],
            _ => &self.pool[group.block()],
        }
    }

    /// Each edge with its slot.
    #[inline(always)]
    pub fn edges(&self, group: GroupId) -> impl Iterator<Item = (usize, &Edge)> {
        self.slots(group).iter().enumerate().filter(|(_, edge)| edge.length != 0)
    }

    #[inline(always)]
    pub fn edge_mut(&mut self, group: GroupId, slot: usize) -> &mut Edge {
        let group = &mut self.groups[group.index()];
        match group.degree as usize {
            ..=INLINE => &mut group.inline[slot],
            _ => &mut self.pool[group.block().start + slot],
        }
    }

    /// The slot and the edge with this key, which is not the sentinel.
    #[inline(always)]
    pub fn find(&self, group: GroupId, key: Symbol) -> Option<(usize, Edge)> {
        debug_assert_ne!(key, END);
        let node = &self[group];
        if node.degree as usize <= INLINE {
            let slot = usize::from(node.inline[1].key == key);
            return (node.inline[slot].key == key).then_some((slot, node.inline[slot]));
        }
        let slots = &self.pool[node.block()];
        if slots.len() <= LISTED {
            return slots.iter().copied().enumerate().find(|(_, edge)| edge.key == key);
        }
        let mut slot = spread(key as u32, slots.len());
        while slots[slot].key != key {
            if slots[slot].length == 0 {
                return None;
            }
            slot = (slot + 1) & (slots.len() - 1);
        }
        Some((slot, slots[slot]))
    }

    /// The greatest `reach` among the group's keys.
    pub fn reach(&self, group: GroupId) -> Symbol {
        let Group { degree, inline: [first, second], .. } = self[group];
        if degree as usize <= INLINE { reach(first.key).max(reach(second.key)) } else { first.key }
    }

    #[inline]
    pub fn add_edge(&mut self, group: GroupId, edge: Edge) -> Result<()> {
        let degree = self[group].degree as usize;
        if degree < INLINE {
            self[group].inline[degree] = edge;
        } else {
            if capacity(degree + 1) != capacity(degree) {
                self.move_to_larger_block(group)?;
            }
            let [header, end] = &mut self.groups[group.index()].inline;
            header.key = header.key.max(reach(edge.key));
            end.start = end.start.min(edge.start);
            let block = &mut self.pool[header.start as usize * GRAIN..][..capacity(degree + 1)];
            insert(block, degree, edge);
        }
        self[group].degree += 1;
        Ok(())
    }

    fn move_to_larger_block(&mut self, group: GroupId) -> Result<()> {
        let (old, reach) = (self[group], self.reach(group));
        let degree = old.degree as usize;
        let size = capacity(degree + 1);
        let block = match self.free[size.ilog2() as usize].pop() {
            Some(block) => block,
            None => {
                let block = id(self.pool.len() / GRAIN, "blocks of edges")?;
                self.pool.try_resize(self.pool.len() + size, EMPTY)?;
                block
            }
        };
        let new = block as usize * GRAIN..block as usize * GRAIN + size;
        if degree == INLINE {
            self.pool[new][..INLINE].copy_from_slice(&old.inline);
        } else {
            for (filled, slot) in old.block().enumerate() {
                let edge = std::mem::replace(&mut self.pool[slot], EMPTY);
                if edge.length != 0 {
                    insert(&mut self.pool[new.clone()], filled, edge);
                }
            }
            self.free[capacity(degree).ilog2() as usize].try_push(old.inline[0].start)?;
        }
        self[group].inline = [
            Edge { key: reach, start: block, ..EMPTY },
            Edge { start: old.leftmost_end(), ..EMPTY },
        ];
        Ok(())
    }

    /// The slot and the edge by which the suffix at `start` leaves the group's longest member.
    #[inline(always)]
    pub fn path<C: Cell>(&self, text: Text<C>, group: GroupId, start: usize) -> (usize, Edge) {
        let depth = self[group].longest as usize;
        self.find(group, seen(text.get(start + depth), depth)).expect("the suffix is in the graph")
    }

    /// The deepest group on the path of `text[start..stop]` that is entered at its longest member.
    #[inline(always)]
    pub fn settle<C: Cell>(
        &self,
        text: Text<C>,
        mut group: GroupId,
        start: usize,
        stop: usize,
    ) -> GroupId {
        while start + (self[group].longest as usize) < stop {
            let (_, edge) = self.path(text, group, start);
            let depth = self[group].longest + edge.length;
            if start + depth as usize > stop || self[edge.target].longest != depth {
                break;
            }
            group = edge.target;
        }
        group
    }

    #[inline(always)]
    pub fn prefetch(&self, group: GroupId) {
        // A group can lie across two cache lines.
        prefetch(&self.groups, group.index());
        prefetch(&self.groups, group.index() + 1);
    }

    /// Prefetches the edges of a group that is in the cache: the one with `key`, or the first few.
    #[inline(always)]
    pub fn prefetch_edges(&self, group: GroupId, key: Option<Symbol>) {
        let node = &self[group];
        if node.degree as usize > INLINE {
            let block = node.block();
            match key.filter(|_| block.len() > LISTED) {
                Some(key) => prefetch(&self.pool, block.start + spread(key as u32, block.len())),
                None => block.take(16).step_by(GRAIN).for_each(|slot| prefetch(&self.pool, slot)),
            }
        }
    }
}

/// Adds an edge to a list of `filled` edges, or to a hash table.
#[inline]
fn insert(block: &mut [Edge], filled: usize, edge: Edge) {
    let mut slot = filled;
    if block.len() > LISTED {
        // Sentinels are never looked up, and one group can have millions: scatter them.
        slot = spread(if edge.key == END { edge.start } else { edge.key as u32 }, block.len());
        while block[slot].length != 0 {
            slot = (slot + 1) & (block.len() - 1);
        }
    }
    block[slot] = edge;
}
