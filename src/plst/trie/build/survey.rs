//! The passes of phase 2 that need the groups in order of depth.

use super::graph::{Graph, GroupId, LEAF, ROOT};
use super::text::{Cell, Text};
use crate::plst::error::Result;
use crate::plst::memory::{collected, filled, prefetch};
use crate::plst::watch::Watch;

/// How far ahead of a pass its groups are prefetched.
const AHEAD: isize = 8;

/// What the arena needs to know of the graph as a whole.
pub struct Layout {
    /// The groups, each mostly right after its parent, so that going down reads forward in memory.
    pub order: Vec<GroupId>,
    heads: Vec<u32>,
}

impl Layout {
    /// The number of leaves below a group, and whether several edges lead to it.
    #[inline(always)]
    pub fn head(&self, group: GroupId) -> (u32, bool) {
        (self.heads[group.index()] >> 1, self.heads[group.index()] & 1 == 1)
    }

    #[inline(always)]
    pub fn prefetch(&self, group: GroupId) {
        prefetch(&self.heads, group.index());
    }
}

/// The groups by the depth of their longest member: parents before children, links before groups.
pub struct DepthOrder(Vec<GroupId>);

impl DepthOrder {
    /// A radix sort, since a comparison sort could not be interrupted.
    pub fn new(graph: &Graph, watch: &mut Watch) -> Result<DepthOrder> {
        const DIGIT: u32 = 11;
        let mut items = collected(graph.ids().map(|group| (graph[group].longest, group)))?;
        let mut sorted = filled((0, ROOT), items.len())?;
        let deepest = items.iter().map(|item| item.0).max().unwrap_or(0);
        for shift in (0..u32::BITS - deepest.leading_zeros()).step_by(DIGIT as usize) {
            let digit = |depth: u32| (depth >> shift) as usize % (1 << DIGIT);
            let mut next = vec![0; 1 << DIGIT];
            items.iter().for_each(|item| next[digit(item.0)] += 1);
            next.iter_mut().fold(0, |sum, count| sum + std::mem::replace(count, sum));
            for &item in &items {
                watch.tick(0)?;
                sorted[next[digit(item.0)]] = item;
                next[digit(item.0)] += 1;
            }
            std::mem::swap(&mut items, &mut sorted);
        }
        drop(sorted);
        collected(items.iter().map(|item| item.1)).map(DepthOrder)
    }

    /// The group at `place`, in a pass that goes in `direction`.
    #[inline(always)]
    fn visit(&self, graph: &Graph, place: usize, direction: isize) -> GroupId {
        let ahead =
            |by: isize| *self.0.get(place.wrapping_add_signed(by * direction)).unwrap_or(&ROOT);
        graph.prefetch(ahead(2 * AHEAD));
        graph.prefetch_edges(ahead(AHEAD), None);
        self.0[place]
    }

    /// Moves each link down to the deepest group at or above sl(shortest member). Starting from the
    /// parent's link keeps the whole pass linear.
    pub fn settle_links<C: Cell>(
        &self,
        graph: &mut Graph,
        text: Text<C>,
        watch: &mut Watch,
    ) -> Result<()> {
        let lies_above = |group| graph[graph[group].link].longest + 1 < graph[group].shortest;
        let stale = collected(graph.ids().map(lies_above))?;
        for place in 0..self.0.len() {
            watch.tick(0)?;
            let group = self.visit(graph, place, 1);
            let parent = graph[group];
            for slot in 0..graph.slots(group).len() {
                let edge = graph.slots(group)[slot];
                if stale.get(edge.target.index()) != Some(&true)
                    || graph[edge.target].shortest != parent.shortest + edge.length
                {
                    continue;
                }
                let links = [parent.link, graph[edge.target].link];
                let from = links[usize::from(graph[links[1]].longest > graph[links[0]].longest)];
                let (start, stop) = (edge.start + 1 - parent.shortest, edge.start + edge.length);
                graph[edge.target].link = graph.settle(text, from, start as usize, stop as usize);
            }
        }
        Ok(())
    }

    /// Counts leaves, and orders the groups for the arena.
    pub fn layout(&self, graph: &Graph, watch: &mut Watch) -> Result<Layout> {
        // A spanning tree, in which each group hangs from the deepest of its parents.
        #[derive(Clone)]
        struct Subtree {
            leaves: u32,
            groups: u32,
            parent: GroupId,
            shared: bool,
        }
        let mut tree =
            filled(Subtree { leaves: 0, groups: 0, parent: LEAF, shared: false }, graph.len())?;
        for place in (0..self.0.len()).rev() {
            watch.tick(0)?;
            let group = self.visit(graph, place, -1);
            let soon = self.0[place.saturating_sub(AHEAD as usize / 2)];
            prefetch(&tree, soon.index());
            graph.slots(soon).iter().take(4).for_each(|edge| prefetch(&tree, edge.target.index()));
            let (mut leaves, mut groups) = (0, 1);
            for edge in graph.slots(group) {
                let Some(child) = tree.get_mut(edge.target.index()) else {
                    leaves += edge.length.min(1);
                    continue;
                };
                leaves += child.leaves;
                child.shared = child.parent != LEAF;
                if !child.shared {
                    child.parent = group;
                    groups += child.groups;
                }
            }
            (tree[group.index()].leaves, tree[group.index()].groups) = (leaves, groups);
        }
        // Preorder. Once a group has its place, `groups` is the next free place below it.
        let mut order = filled(ROOT, graph.len())?;
        tree[ROOT.index()].groups = 1;
        for (number, &group) in self.0.iter().enumerate().skip(1) {
            watch.tick(0)?;
            if let Some(soon) =
                self.0.get(number + AHEAD as usize..).and_then(<[_]>::first_chunk::<9>)
            {
                prefetch(&tree, soon[8].index());
                prefetch(&tree, tree[soon[0].index()].parent.index());
            }
            let Subtree { parent, groups, .. } = tree[group.index()];
            let place = tree[parent.index()].groups;
            tree[parent.index()].groups += groups;
            (order[place as usize], tree[group.index()].groups) = (group, place + 1);
        }
        let heads =
            collected(tree.iter().map(|group| group.leaves << 1 | u32::from(group.shared)))?;
        Ok(Layout { order, heads })
    }

    /// For each group, where the leftmost copy of the last `short` symbols of its longest member
    /// ends. Short labels are taken from there, so those of a repeated passage share one copy.
    pub fn anchors(&self, graph: &Graph, short: u32, watch: &mut Watch) -> Result<Vec<u32>> {
        let mut anchors = filled(0, graph.len())?;
        for place in 0..self.0.len() {
            watch.tick(0)?;
            graph.prefetch(*self.0.get(place + 2 * AHEAD as usize).unwrap_or(&ROOT));
            let group = self.0[place];
            anchors[group.index()] = match graph[group] {
                // The link is at least `short` deep, unless the group is a bad one.
                node if node.shortest > short => anchors[node.link.index()],
                node => node.leftmost_end(),
            };
        }
        Ok(anchors)
    }
}
