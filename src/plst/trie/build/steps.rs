//! Cuts edges into steps at the Type 2 nodes, and decides how each step is spelled.

use std::ops::Range;

use super::graph::{Edge, Graph, GroupId, LEAF, ROOT};
use super::kept::Marks;
use super::labels::{EdgeNumbers, Ends, Kind, Labels, NEIGHBOURHOODS, Note, Partial, Piece};
use super::signs::SignFinder;
use super::text::{Cell, Text};
use crate::plst::error::Result;
use crate::plst::memory::{Grow, prefetch};
use crate::plst::symbol::{END, seen};
use crate::plst::trie::arena::{Census, Sign};

/// One edge of the PLST.
#[derive(Clone, Copy)]
struct Step {
    /// Where it ends in the text.
    end: u32,
    /// The edge along which its suffix link runs, and how far down that edge it starts.
    link: (GroupId, usize),
    skip: u32,
    /// Whether the suffix link is all of that edge.
    whole: bool,
    /// A group whose longest member ends with the label up to here, or `LEAF`.
    reached: GroupId,
}

/// What the threads share. Groups are independent of one another here.
pub struct Splitter<'a, C> {
    pub graph: &'a Graph,
    pub text: Text<'a, C>,
    pub numbers: &'a EdgeNumbers,
    pub anchors: &'a [u32],
    /// `None` for a text without parameters.
    pub signs: Option<SignFinder<'a, C>>,
    pub marks: &'a Marks,
    /// Labels of up to this many symbols are kept in T'.
    pub short: u32,
}

impl<C: Cell> Splitter<'_, C> {
    pub fn split(&self, groups: Range<usize>) -> Result<(Labels, Census)> {
        let (mut labels, mut census, mut edges) =
            (Labels::default(), Census::default(), Vec::new());
        for group in groups.map(|group| GroupId(group as u32)) {
            if group.index() + 4 < self.graph.len() {
                self.graph.prefetch_edges(GroupId(group.0 + 4), None);
                self.graph.prefetch(self.graph[GroupId(group.0 + 4)].link);
            }
            census.groups += 1;
            census.type1 += self.graph[group].width() as u64;
            census.bad += u64::from(self.signs.is_some() && self.is_bad(group));
            for (slot, edge) in self.graph.edges(group) {
                census.steps += 1;
                if edge.length > 1 {
                    edges.try_push((group, labels.edges.len() + slot, edge))?;
                }
            }
            labels.edges.try_resize(labels.edges.len() + self.graph.slots(group).len(), 0)?;
        }
        let (mut steps, mut signs) = (Vec::new(), Vec::new());
        for (number, &(group, place, edge)) in edges.iter().enumerate() {
            self.prefetch(&edges[number..]);
            self.find_steps(group, edge, &mut steps)?;
            census.type2 += steps.len() as u64 - 1;
            if let Some(finder) = &self.signs {
                finder.find(&self.graph[group], edge, &mut signs)?;
                census.signs += signs.len() as u64;
            }
            if edge.length <= self.short {
                let rest = edge.start + 1..edge.start + edge.length;
                labels.edges[place] = self.keep(rest, self.graph[group].longest + 1, edge.target).0;
            } else {
                labels.long_edges.try_push(place as u32)?;
                labels.edges[place] = labels.pieces.len() as u32;
                self.add_pieces(group, edge, &steps, &signs, &mut labels)?;
            }
        }
        census.steps += census.type2;
        Ok((labels, census))
    }

    /// Each read for an edge waits on the one before it, so the coming edges are fetched in stages.
    #[inline(always)]
    fn prefetch(&self, coming: &[(GroupId, usize, &Edge)]) {
        let Some([.., (_, _, first)]) = coming.first_chunk::<13>() else { return };
        let link = |ahead: usize| {
            let (group, _, edge) = coming[ahead];
            let link = self.graph[group].link;
            (link, seen(edge.key, self.graph[link].longest as usize), edge)
        };
        self.graph.prefetch(self.graph[coming[12].0].link);
        prefetch(self.text.cells, first.start as usize);
        prefetch(self.anchors, first.target.index());
        if let Some(finder) = &self.signs {
            finder.prefetch(
                &self.graph[coming[12].0],
                first,
                &self.graph[coming[6].0],
                coming[6].2,
            );
        }
        let (group, key, _) = link(8);
        self.graph.prefetch_edges(group, Some(key));
        let (group, key, edge) = link(4);
        if let Some((_, below)) = self.graph.find(group, key) {
            self.numbers.prefetch(group);
            if below.length < edge.length {
                self.graph.prefetch(below.target);
                self.numbers.prefetch(below.target);
                prefetch(self.anchors, below.target.index());
            }
        }
    }

    /// Whether sl(shortest member) is no node: it does not branch, and nor does its own link.
    fn is_bad(&self, group: GroupId) -> bool {
        let node = &self.graph[group];
        let above = &self.graph[node.link];
        if above.longest + 1 >= node.shortest {
            return false;
        }
        // A group's Type 2 nodes belong to its shortest member alone.
        if above.width() > 1 {
            return true;
        }
        let stop = self.graph.edges(group).next().expect("a group branches").1.start as usize;
        let start = stop + 2 - node.shortest as usize;
        self.graph[self.graph.settle(self.text, above.link, start, stop)].longest + 2
            < node.shortest
    }

    /// A step ends wherever the shortest member's suffix link passes a branching node.
    #[inline(always)]
    fn find_steps(&self, group: GroupId, edge: &Edge, steps: &mut Vec<Step>) -> Result<()> {
        let node = &self.graph[group];
        let (mut at, stop, mut above) = (edge.start, edge.start + edge.length, node.link);
        let single = |end| Step { end, link: (ROOT, 0), skip: 0, whole: true, reached: LEAF };
        steps.clear();
        if group == ROOT {
            // sl of a single symbol is the root.
            at += 1;
            steps.try_push(single(at))?;
        }
        let start = edge.start + 1 - node.shortest;
        let mut from = start + self.graph[above].longest;
        while at < stop {
            let symbol = if from == edge.start { edge.key } else { self.text.get(from as usize) };
            if symbol == END {
                return steps.try_push(single(stop));
            }
            let key = seen(symbol, (from - start) as usize);
            let (slot, below) = self.graph.find(above, key).expect("the suffix is in the graph");
            let end = from + below.length;
            debug_assert!(end > at && self.graph[above].longest == from - start);
            steps.try_push(Step {
                end: end.min(stop),
                link: (above, slot),
                skip: at - from,
                whole: at == from && end <= stop,
                reached: if end < stop { below.target } else { edge.target },
            })?;
            (above, from, at) = (below.target, end, end);
        }
        Ok(())
    }

    /// Long steps become links. Short ones are joined, up to `short` symbols, and kept.
    #[inline(always)]
    fn add_pieces(
        &self,
        group: GroupId,
        edge: &Edge,
        mut steps: &[Step],
        mut signs: &[Sign],
        labels: &mut Labels,
    ) -> Result<()> {
        let (mut at, positions) = (edge.start, self.text.len().next_power_of_two());
        let neighbourhood = (at >> (positions / NEIGHBOURHOODS).max(1).ilog2().max(6)) as u16;
        while let [step, ..] = steps {
            let (offset, short) =
                (at - edge.start, steps.partition_point(|s| s.end - at <= self.short));
            let context = self.graph[group].longest + offset;
            let Step { end, reached, .. } = steps[short.max(1) - 1];
            steps = &steps[short.max(1)..];
            let own;
            (own, signs) = signs.split_at(signs.partition_point(|s| s.offset < end - edge.start));
            let (kind, (source, extra)) = if short > 0 {
                // The root's suffix link lacks the label's first symbol.
                (Kind::Kept, self.keep(at..end, context, if context == 0 { LEAF } else { reached }))
            } else {
                let mut note = 0;
                if !own.is_empty() || !step.whole {
                    let first = labels.signs.len() as u32;
                    for sign in own {
                        labels.signs.try_push(Sign { offset: sign.offset - offset, ..*sign })?;
                    }
                    let signs = first..labels.signs.len() as u32;
                    labels.notes.try_push(Note { signs, skip: step.skip })?;
                    note = labels.notes.len() as u32;
                }
                if !step.whole {
                    let piece = labels.pieces.len() as u32;
                    labels.partials.try_push(Partial { piece, start: at, context })?;
                }
                (Kind::Link, (self.numbers.get(step.link.0, step.link.1), note))
            };
            let ends = match (steps, edge.target) {
                ([], LEAF) => Ends::Document,
                ([], _) => Ends::Edge,
                _ => Ends::Nothing,
            };
            labels.pieces.try_push(Piece {
                length: end - at,
                source,
                extra,
                neighbourhood,
                kind,
                ends,
            })?;
            at = end;
        }
        Ok(())
    }

    /// Puts a short label in T': its leftmost copy if that reads the same, or else the label
    /// itself. Returns the copy's position, and the least context in which it reads right.
    #[inline(always)]
    fn keep(&self, label: Range<u32>, context: u32, reached: GroupId) -> (u32, u32) {
        let length = label.end - label.start;
        let anchor = self.anchors.get(reached.index());
        let mut source = anchor.and_then(|end| end.checked_sub(length)).unwrap_or(label.start);
        let mut needed = 0;
        if self.signs.is_some() {
            let mut same = true;
            for j in 0..length {
                let read =
                    |from: u32| seen(self.text.get((from + j) as usize), (context + j) as usize);
                let symbol = read(label.start);
                same &= symbol == read(source);
                needed = needed.max((symbol.max(0) as u32).saturating_sub(j));
            }
            source = if same { source } else { label.start };
        }
        self.marks.mark(source..source + length);
        (source, needed)
    }
}
