//! Matching statistics: the longest match from each position of a query.
//!
//! The match `query[start..end]` grows at its end until it fails, and then loses its first symbol.
//! Mostly that leaves it in the same group; otherwise it follows the group's link and goes down
//! again by edge lengths alone. No symbol that has matched is compared again.

use super::window::Window;
use crate::plst::error::Result;
use crate::plst::memory::Grow;
use crate::plst::symbol::{Symbol, seen};
use crate::plst::trie::Trie;
use crate::plst::trie::arena::{BROKEN, Edge, Target};
use crate::plst::watch::Watch;

pub fn matching_statistics(trie: &Trie, query: &[Symbol], watch: &mut Watch) -> Result<Vec<i64>> {
    let (arena, atlas, links) = (trie.arena(), trie.atlas(watch)?, trie.links(watch)?);
    let (mut lengths, mut window) = (Vec::new(), Window::new(&arena));
    lengths.try_reserve_exact(query.len())?;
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
        lengths.push((end - start) as i64);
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
    (start..query.len()).try_for_each(|start| lengths.try_push((query.len() - start) as i64))?;
    Ok(lengths)
}
