//! The maximal matches of a query, from the longest match at each of its positions.
//!
//! The match `query[start..end]` grows at its end until it fails, and then loses its first symbol.
//! Mostly that leaves it in the same group; otherwise it follows the group's link and goes down
//! again by edge lengths alone. No symbol that has matched is compared again. Where only long
//! matches are wanted, probes pass over the short ones.

use super::atlas::Atlas;
use super::window::Window;
use crate::plst::engine::{Maximal, MaximalSink, Wanted, Whereabouts};
use crate::plst::error::Result;
use crate::plst::probes::Probes;
use crate::plst::symbol::{Symbol, seen};
use crate::plst::trie::Trie;
use crate::plst::trie::arena::{Arena, BROKEN, Edge, Target};
use crate::plst::trie::pmatch::Locus;
use crate::plst::watch::Watch;

/// Probes pay from the first of these least lengths on. None is longer than the second.
const PROBED: [usize; 2] = [16, 32];

struct Match<'a> {
    arena: &'a Arena<'a>,
    atlas: &'a Atlas,
    query: &'a [Symbol],
    window: Window<'a>,
    /// It passes the group numbered `group` at `query[branch]`, and goes on along `edge`.
    start: usize,
    branch: usize,
    end: usize,
    group: usize,
    edge: Option<Edge>,
    /// What follows it in the text, if that is known and within an edge.
    next: Option<Symbol>,
}

impl Match<'_> {
    fn restart(&mut self, at: usize) {
        (self.start, self.branch, self.end, self.group, self.edge) = (at, at, at, 0, None);
    }

    /// Until it fails, or ends at `limit`.
    #[inline(always)]
    fn grow(&mut self, limit: usize, watch: &mut Watch) -> Result<()> {
        let Match { arena, atlas, query, start, .. } = *self;
        while self.end < limit {
            watch.tick(0)?;
            let (here, branch) = (atlas.groups[self.group], self.branch);
            if self.edge.is_none() {
                let (node, depth) = (arena.node(here.address)?, branch - start);
                let number = arena.find(&node, seen(query[branch], depth), depth);
                self.edge = number.map(|number| arena.edge(&node, number));
                self.window.clear();
                if self.edge.is_some() && self.end == branch {
                    (self.end, self.next) = (branch + 1, None);
                }
            }
            let Some(along) = &self.edge else {
                return if self.end > branch { Err(BROKEN) } else { Ok(()) };
            };
            let stop = branch.saturating_add(along.length as usize);
            while self.end < stop.min(limit) {
                let symbol = match self.next {
                    Some(symbol) => symbol,
                    None => self.window.get(along, here.longest, self.end - branch)?,
                };
                if seen(symbol, self.end - start) != seen(query[self.end], self.end - start) {
                    self.next = Some(symbol);
                    break;
                }
                (self.end, self.next) = (self.end + 1, None);
            }
            match along.target {
                Target::Group(address) if stop <= self.end => {
                    (self.group, self.branch, self.edge) = (atlas.number(address)?, stop, None);
                }
                _ => break,
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn drop_first(&mut self, links: &[u32]) -> Result<()> {
        self.start += 1;
        if self.branch < self.start + self.atlas.groups[self.group].shortest as usize {
            self.group = links[self.group] as usize;
            self.branch = self.start + self.atlas.groups[self.group].longest as usize;
            (self.edge, self.end) = (None, self.end.max(self.start));
        }
        if self.start <= self.branch && self.branch <= self.end { Ok(()) } else { Err(BROKEN) }
    }

    fn whereabouts(&self, trie: &Trie, first_ends: &[u32]) -> Result<Whereabouts> {
        let target = Target::Group(self.atlas.groups[self.group].address);
        let depth = (self.branch - self.start) as u32;
        let locus = self.edge.map_or(Locus { target, depth }, |edge| Locus::along(&edge, depth));
        let first = match locus.target {
            Target::Group(address) => first_ends[self.atlas.number(address)?],
            Target::Leaf(position) => position,
        };
        let (document, position) =
            trie.stored.documents().place(first.wrapping_sub(locus.depth) as usize);
        Ok(Whereabouts { count: self.arena.count(locus.target) as usize, document, position })
    }
}

pub fn each_maximal(
    trie: &Trie,
    query: &[Symbol],
    wanted: Wanted,
    watch: &mut Watch,
    sink: MaximalSink,
) -> Result<()> {
    let (arena, atlas, links) = (&trie.arena(), trie.atlas(watch)?, trie.links(watch)?);
    let first_ends = wanted.whereabouts.then(|| trie.first_ends(watch)).transpose()?;
    let (window, (start, branch, end, group, edge, next)) =
        (Window::new(arena), Default::default());
    let mut found = Match { arena, atlas, query, window, start, branch, end, group, edge, next };
    let probed = (wanted.least >= PROBED[0]).then(|| wanted.least.min(PROBED[1]));
    let (mut probes, mut last_end) = (probed.map(|least| Probes::new(least, query.len())), 0);
    loop {
        found.grow(query.len(), watch)?;
        let Match { start, end, .. } = found;
        if end - start >= wanted.least && end > last_end {
            let whereabouts = first_ends.map(|ends| found.whereabouts(trie, ends)).transpose()?;
            sink(Maximal { start, end, whereabouts: whereabouts.unwrap_or_default() })?;
            last_end = end;
        }
        if end == query.len() {
            return Ok(());
        }
        let Some((probes, most)) = probes.as_mut().zip(probed).filter(|each| end - start <= each.1)
        else {
            found.drop_first(links)?;
            continue;
        };
        let silent = &mut Watch::silent();
        let probe = |at, _| {
            found.restart(at);
            found.grow(query.len().min(at + most), silent).map(|()| (found.end, at))
        };
        match probes.next(start + 1, end, watch, probe)? {
            Some(start) if start == found.start => {}
            Some(start) => found.restart(start),
            None => return Ok(()),
        }
    }
}
