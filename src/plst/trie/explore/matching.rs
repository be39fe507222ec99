//! The maximal matches of a query, from the longest match at each of its positions.
//!
//! The match `query[start..end]` grows at its end until it fails, and then loses its first symbol.
//! Mostly that leaves it in the same group; otherwise it follows the group's link and goes down
//! again by edge lengths alone. No symbol that has matched is compared again.

use super::window::Window;
use crate::plst::engine::{Maximal, MaximalSink, Wanted, Whereabouts};
use crate::plst::error::Result;
use crate::plst::symbol::{Symbol, seen};
use crate::plst::trie::Trie;
use crate::plst::trie::arena::{BROKEN, Edge, Target};
use crate::plst::trie::pmatch::Locus;
use crate::plst::watch::Watch;

pub fn each_maximal(
    trie: &Trie,
    query: &[Symbol],
    wanted: Wanted,
    watch: &mut Watch,
    sink: MaximalSink,
) -> Result<()> {
    let (arena, atlas, links) = (trie.arena(), trie.atlas(watch)?, trie.links(watch)?);
    let first_ends = wanted.whereabouts.then(|| trie.first_ends(watch)).transpose()?;
    let (mut window, mut last_end) = (Window::new(&arena), 0);
    let mut report = |[start, branch, end]: [usize; 3], group: usize, edge: Option<Edge>| {
        if end - start < wanted.least || end <= std::mem::replace(&mut last_end, end) {
            return Ok(());
        }
        let mut whereabouts = Whereabouts::default();
        if let Some(first_ends) = first_ends {
            let (target, depth) =
                (Target::Group(atlas.groups[group].address), (branch - start) as u32);
            let locus = edge.map_or(Locus { target, depth }, |edge| Locus::along(&edge, depth));
            let first = match locus.target {
                Target::Group(address) => first_ends[atlas.number(address)?],
                Target::Leaf(position) => position,
            };
            let (document, position) =
                trie.stored.documents().place(first.wrapping_sub(locus.depth) as usize);
            whereabouts =
                Whereabouts { count: arena.count(locus.target) as usize, document, position };
        }
        sink(Maximal { start, end, whereabouts })
    };
    // The match passes the group numbered `group` at `query[branch]`, and goes on along `edge`.
    let (mut start, mut branch, mut end, mut group) = (0, 0, 0, 0);
    let mut edge: Option<Edge> = None;
    // What follows the match in the text, if that is known and within an edge.
    let mut next: Option<Symbol> = None;
    while end < query.len() {
        watch.tick(0)?;
        let here = atlas.groups[group];
        if edge.is_none() {
            let (node, depth) = (arena.node(here.address)?, branch - start);
            let number = arena.find(&node, seen(query[branch], depth), depth);
            edge = number.map(|number| arena.edge(&node, number));
            window.clear();
            if edge.is_some() && end == branch {
                (end, next) = (end + 1, None);
            }
        }
        if let Some(along) = &edge {
            let stop = branch.saturating_add(along.length as usize);
            while end < stop.min(query.len()) {
                let symbol = match next {
                    Some(symbol) => symbol,
                    None => window.get(along, here.longest, end - branch)?,
                };
                if seen(symbol, end - start) != seen(query[end], end - start) {
                    next = Some(symbol);
                    break;
                }
                (end, next) = (end + 1, None);
            }
            if let Target::Group(address) = along.target
                && stop <= end
            {
                (group, branch, edge) = (atlas.number(address)?, stop, None);
                continue;
            }
            if end == query.len() {
                break;
            }
        } else if end > branch {
            return Err(BROKEN);
        }
        report([start, branch, end], group, edge)?;
        start += 1;
        if branch < start + here.shortest as usize {
            group = links[group] as usize;
            (branch, edge) = (start + atlas.groups[group].longest as usize, None);
            end = end.max(start);
            if branch > end {
                return Err(BROKEN);
            }
        }
    }
    // What is left matches to the end of the query.
    report([start, branch, end], group, edge)
}
