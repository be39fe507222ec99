//! Finds the suffix link of each group again, from its parent's.

use super::atlas::Atlas;
use super::window::Window;
use crate::plst::error::Result;
use crate::plst::memory::filled;
use crate::plst::symbol::seen;
use crate::plst::trie::arena::{Arena, BROKEN, Target};
use crate::plst::watch::Watch;

/// For each group, the deepest group at or above sl(shortest member).
pub fn find(arena: &Arena, atlas: &Atlas, watch: &mut Watch) -> Result<Vec<u32>> {
    let mut links = filled(0, atlas.groups.len())?;
    // Where a link lies above, the edge from it on which sl(shortest member) is.
    let mut link_edges = filled(0, atlas.groups.len())?;
    let mut window = Window::new(arena);
    // Each turn below passes a step, and a trie has fewer than four for each leaf.
    let mut steps = 0..4 * arena.leaves + 1;
    for place in 0..atlas.order.len() {
        let (parent, node) = atlas.visit(arena, place, 1)?;
        let group = atlas.groups[parent];
        for (number, (address, length)) in (0..).zip(arena.children(&node)) {
            let child = atlas.number(address)?;
            if atlas.groups[child].shortest != group.shortest + length {
                continue;
            }
            let (edge, wanted) = (arena.edge(&node, number), group.shortest + length - 1);
            let mut above = atlas.groups[links[parent] as usize];
            window.clear();
            while above.longest < wanted {
                watch.tick(0)?;
                steps.next().ok_or(BROKEN)?;
                let (node, depth) = (arena.node(above.address)?, above.longest as usize);
                let number = match (depth + 1).checked_sub(group.shortest as usize) {
                    Some(offset) => arena.find(
                        &node,
                        seen(window.get(&edge, group.longest, offset)?, depth),
                        depth,
                    ),
                    None => Some(u64::from(link_edges[parent])),
                };
                let number = number.filter(|&number| number < node.shape.degree()).ok_or(BROKEN)?;
                let below = arena.edge(&node, number);
                match below.target {
                    Target::Group(next) if below.length <= wanted - above.longest => {
                        above = atlas.groups[atlas.number(next)?];
                    }
                    _ => {
                        link_edges[child] = number as u32;
                        break;
                    }
                }
            }
            if above.longest > wanted {
                return Err(BROKEN);
            }
            links[child] = atlas.number(above.address)? as u32;
        }
    }
    Ok(links)
}
