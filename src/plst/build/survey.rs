//! The passes of phase 2 that need the groups in order of depth.

use super::graph::{Graph, GroupId, LEAF, ROOT};
use super::text::{Cell, Text};
use crate::plst::error::Result;
use crate::plst::memory::{collected, filled};
use crate::plst::watch::Watch;

/// How far ahead of a pass its groups are prefetched.
const AHEAD: usize = 12;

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

    #[inline(always)]
    fn visit(&self, graph: &Graph, place: usize, soon: usize) -> GroupId {
        graph.prefetch(*self.0.get(soon).unwrap_or(&ROOT));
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
            let group = self.visit(graph, place, place + AHEAD);
            let parent = graph[group];
            for slot in 0..graph.slots(group).len() {
                let edge = graph.slots(group)[slot];
                if edge.target == LEAF
                    || !stale[edge.target.index()]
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

    /// The number of leaves below each group.
    pub fn counts(&self, graph: &Graph, watch: &mut Watch) -> Result<Vec<u32>> {
        let mut counts = filled(0, graph.len())?;
        for place in (0..self.0.len()).rev() {
            watch.tick(0)?;
            let group = self.visit(graph, place, place.wrapping_sub(AHEAD));
            let below = |target: GroupId| counts.get(target.index()).copied().unwrap_or(1);
            counts[group.index()] = graph.edges(group).map(|(_, edge)| below(edge.target)).sum();
        }
        Ok(counts)
    }

    /// For each group, where the leftmost copy of the last `short` symbols of its longest member
    /// ends. Short labels are taken from there, so those of a repeated passage share one copy.
    pub fn anchors(&self, graph: &Graph, short: u32, watch: &mut Watch) -> Result<Vec<u32>> {
        let mut anchors = filled(0, graph.len())?;
        for place in 0..self.0.len() {
            watch.tick(0)?;
            let group = self.visit(graph, place, place + AHEAD);
            anchors[group.index()] = match graph[group] {
                // The link is at least `short` deep, unless the group is a bad one.
                node if node.shortest > short => anchors[node.link.index()],
                _ => graph.edges(group).map(|(_, edge)| edge.start).min().unwrap_or(0),
            };
        }
        Ok(anchors)
    }
}
