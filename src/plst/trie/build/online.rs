//! Phase 1: one pass over the text builds the folded graph.
//!
//! This is the online construction of a CDAWG with one more move, the cut. The active suffix is
//! `text[start..t]`, and `group` is the deepest group on its path.

use std::ops::Range;

use super::graph::{Edge, Graph, GroupId, LEAF, ROOT, reach};
use super::text::{Cell, Text};
use crate::plst::error::Result;
use crate::plst::symbol::{END, Symbol, seen};
use crate::plst::watch::Watch;

pub struct Online<'a, C> {
    pub graph: Graph,
    pub cuts: u64,
    text: Text<'a, C>,
    fold: bool,
    /// The escapes that the pass has not reached yet.
    escapes: &'a [(u32, Symbol)],
}

/// The group made last, which lacks its link.
#[derive(Clone, Copy)]
struct Fresh {
    group: GroupId,
    /// The end of an edge that it took over.
    rest: Edge,
    /// The least length of the edges that lead to it, or 0 once a cut may have changed them.
    shortest_edge: u32,
}

impl<'a, C: Cell> Online<'a, C> {
    pub fn new(text: Text<'a, C>, fold: bool) -> Result<Self> {
        Ok(Online { graph: Graph::new()?, cuts: 0, text, fold, escapes: text.escapes })
    }

    pub fn add_document(&mut self, document: Range<usize>, watch: &mut Watch) -> Result<()> {
        let (mut group, mut start, mut t, end) =
            (ROOT, document.start, document.start, document.end);
        while t < end {
            watch.tick(t)?;
            let depth = self.graph[group].longest as usize;
            let branch = start + depth;
            if let Some((_, edge)) = self.graph.find(group, seen(self.text.get(branch), depth)) {
                self.graph.prefetch(edge.target);
                let (edge_end, back) =
                    (branch + edge.length as usize, branch - edge.start as usize);
                t = self.extend(start, t.max(branch + 1), edge_end.min(end), back);
                if t == edge_end {
                    group = self.enter(group, edge, start, t)?;
                    continue;
                }
                if t == end {
                    break;
                }
            }
            (group, start) = self.add_leaves(group, start, t, end, watch)?;
            t = t.max(start);
        }
        self.add_leaves(group, start, end, end, watch).map(drop)
    }

    /// Moves `t` toward `stop` while the active suffix agrees with its copy `back` symbols earlier.
    #[inline(always)]
    fn extend(&mut self, start: usize, mut t: usize, stop: usize, back: usize) -> usize {
        while t < stop {
            // Equal cells are equal symbols, but for escapes. Unequal ones may still both read as
            // 0.
            while self.escapes.first().is_some_and(|escape| (escape.0 as usize) < t) {
                self.escapes = &self.escapes[1..];
            }
            let plain = self.escapes.first().map_or(stop, |escape| stop.min(escape.0 as usize));
            t += self.text.same_cells(t, t - back, plain - t);
            let read = |at| seen(self.text.get(at), t - start);
            if t == stop || read(t) != read(t - back) {
                break;
            }
            t += 1;
        }
        t
    }

    /// Moves on to the first suffix that `group` does not stand for.
    #[inline(always)]
    fn shorten(&mut self, group: GroupId, start: usize, stop: usize) -> (GroupId, usize) {
        let node = self.graph[group];
        let (start, mut link) = (start + node.width(), node.link);
        if self.graph[link].longest + 1 < node.shortest {
            // Nodes may have appeared below the link. Passing them anew each time is quadratic.
            link = self.graph.settle(self.text, link, start, start + node.shortest as usize - 1);
            self.graph[group].link = link;
        }
        (self.graph.settle(self.text, link, start, stop), start)
    }

    /// Gives a leaf to every suffix of `text[..t]` that `text[t]` has not followed before.
    fn add_leaves(
        &mut self,
        mut group: GroupId,
        mut start: usize,
        t: usize,
        end: usize,
        watch: &mut Watch,
    ) -> Result<(GroupId, usize)> {
        let symbol = self.text.get(t);
        let mut fresh: Option<Fresh> = None;
        // Edges to the first of these groups are yet to learn that the second is that much nearer.
        let mut passed: Option<(GroupId, GroupId, u32)> = None;
        while start <= t {
            watch.tick(t)?;
            let (k, node) = (t - start, &self.graph[group]);
            self.graph.prefetch(node.link);
            let (key, offset) = (seen(symbol, k), k as u32 - node.longest);
            let leaf = Edge { key, start: t as u32, length: (end + 1 - t) as u32, target: LEAF };
            if offset == 0 {
                if key != END && self.graph.find(group, key).is_some() {
                    break;
                }
                self.cut_if_needed(group, start, t, key, self.graph.reach(group), watch)?;
                self.graph.add_edge(group, leaf)?;
                if let Some(fresh) = fresh.take() {
                    self.graph[fresh.group].link = group;
                }
            } else {
                let (mut slot, mut edge) = self.graph.path(self.text, group, start);
                let known = seen(self.text.get((edge.start + offset) as usize), k);
                if key != END && known == key {
                    break;
                }
                if self.cut_if_needed(group, start, t, key, reach(known), watch)? {
                    (slot, edge) = self.graph.path(self.text, group, start);
                    fresh.iter_mut().for_each(|fresh| fresh.shortest_edge = 0);
                }
                let (from, length) = (edge.start + offset, edge.length - offset);
                let mut rest = Edge { key: known, start: from, length, target: edge.target };
                if let Some((_, target, nearer)) = passed.filter(|passed| passed.0 == edge.target) {
                    rest = Edge { length: length - nearer, target, ..rest };
                } else if let Some(last) = self.skip_periods(k, rest, leaf, &mut fresh, watch)? {
                    let nearer = k as u32 + 1 - self.graph[last].shortest;
                    (passed, start) = (Some((edge.target, last, nearer)), start + nearer as usize);
                    continue;
                }
                let target = self.branch(k, self.graph[group].width(), rest, leaf, &mut fresh)?;
                fresh
                    .iter_mut()
                    .for_each(|fresh| fresh.shortest_edge = fresh.shortest_edge.min(offset));
                *self.graph.edge_mut(group, slot) = Edge { length: offset, target, ..edge };
            }
            (group, start) = self.shorten(group, start, t);
        }
        if let Some(fresh) = fresh {
            self.graph[fresh.group].link = group;
        }
        Ok((group, start))
    }

    /// The group for `width` new branching nodes, the deepest at `depth`, that have these two
    /// edges.
    #[inline(always)]
    fn branch(
        &mut self,
        depth: usize,
        width: usize,
        rest: Edge,
        leaf: Edge,
        fresh: &mut Option<Fresh>,
    ) -> Result<GroupId> {
        if let Some(Fresh { group, rest: other, .. }) = *fresh {
            let same_end = rest.target != LEAF || rest.start == other.start;
            // This merge is all that folding is.
            if self.fold && same_end && (rest.target, rest.length) == (other.target, other.length) {
                self.graph[group].shortest -= width as u32;
                return Ok(group);
            }
        }
        let group = self.graph.add_group(depth, depth + 1 - width, ROOT)?;
        self.graph.add_edge(group, rest)?;
        self.graph.add_edge(group, leaf)?;
        if let Some(before) = fresh.replace(Fresh { group, rest, shortest_edge: u32::MAX }) {
            self.graph[before.group].link = group;
        }
        Ok(group)
    }

    /// Where a periodic stretch ends, the suffixes of each period make one group, and each period
    /// splits the same edges as the one before. This sees that the suffix at `depth` starts such a
    /// round, and makes the groups of all rounds but the last without touching those edges.
    /// It returns the last group that it made.
    #[inline(always)]
    fn skip_periods(
        &mut self,
        depth: usize,
        mut rest: Edge,
        leaf: Edge,
        fresh: &mut Option<Fresh>,
        watch: &mut Watch,
    ) -> Result<Option<GroupId>> {
        let Some(Fresh { group, shortest_edge, .. }) =
            fresh.filter(|fresh| fresh.group == rest.target)
        else {
            return Ok(None);
        };
        let period = self.graph[group].width();
        // A round is like the last while it stays on the same edges and both symbols read the same.
        let distance = rest.key.max(leaf.key).max(0) as usize;
        let rounds = (shortest_edge.saturating_sub(1) as usize).min(depth - distance) / period;
        if rest.length as usize != period || rounds < 2 {
            return Ok(None);
        }
        for round in 0..rounds - 1 {
            watch.tick(leaf.start as usize)?;
            rest.target = self.branch(depth - round * period, period, rest, leaf, fresh)?;
            rest.start -= period as u32;
        }
        Ok(Some(rest.target))
    }

    /// Follows `edge`, at whose end `text[start..stop]` lies, making that its target's longest
    /// member.
    #[inline(always)]
    fn enter(&mut self, parent: GroupId, edge: Edge, start: usize, stop: usize) -> Result<GroupId> {
        if self.graph[edge.target].longest as usize == stop - start {
            return Ok(edge.target);
        }
        self.separate(parent, edge.target, start, stop)
    }

    /// Moves `text[start..stop]` and the shorter members of `old` to a group of their own.
    fn separate(
        &mut self,
        mut parent: GroupId,
        old: GroupId,
        mut start: usize,
        stop: usize,
    ) -> Result<GroupId> {
        let (longest, shortest) = (stop - start, self.graph[old].shortest as usize);
        let new = self.graph.add_group(longest, shortest, self.graph[old].link)?;
        for slot in 0..self.graph.slots(old).len() {
            let edge = self.graph.slots(old)[slot];
            if edge.length != 0 {
                self.graph.add_edge(new, Edge { key: seen(edge.key, longest), ..edge })?;
            }
        }
        (self.graph[old].shortest, self.graph[old].link) = (longest as u32 + 1, new);
        while start + shortest <= stop {
            let (slot, _) = self.graph.path(self.text, parent, start);
            self.graph.edge_mut(parent, slot).target = new;
            (parent, start) = self.shorten(parent, start, stop - 1);
        }
        Ok(new)
    }

    /// Two distances that differ for a long member may both read as 0 for a short one. Then only
    /// the long members branch, and must share no group with the short ones anywhere on the path.
    #[inline(always)]
    fn cut_if_needed(
        &mut self,
        group: GroupId,
        start: usize,
        t: usize,
        key: Symbol,
        known_reach: Symbol,
        watch: &mut Watch,
    ) -> Result<bool> {
        let both_zero = i64::from(reach(key).min(known_reach)) - 1;
        let needed = both_zero > (t - start) as i64 - self.graph[group].width() as i64;
        if needed {
            self.cut(t - both_zero as usize, t, watch)?;
        }
        Ok(needed)
    }

    /// Stops `text[start..stop]` from sharing any group on its path with the suffix one longer.
    #[cold]
    fn cut(&mut self, start: usize, stop: usize, watch: &mut Watch) -> Result<()> {
        self.cuts += 1;
        let (mut group, mut at) = (ROOT, start);
        while at < stop {
            watch.tick(stop)?;
            let (_, edge) = self.graph.path(self.text, group, start);
            at += edge.length as usize;
            if at <= stop {
                group = self.enter(group, edge, start, at)?;
            }
        }
        Ok(())
    }
}
