//! A pv-string that is steered through the trie edge by edge, for listing nodes and drawing.

use crate::plst::error::Result;
use crate::plst::memory::Grow;
use crate::plst::symbol::{END, Symbol, seen};
use crate::plst::trie::Trie;
use crate::plst::trie::arena::{BROKEN, ROOT, Target};
use crate::plst::trie::pmatch::Speller;
use crate::plst::watch::Watch;

/// What an edge leads to.
pub enum Reached {
    /// A group's address, its number of edges, and the number of leaves below it.
    Group { address: u64, degree: u64, count: u64 },
    /// The document whose sentinel ends the path.
    Leaf(usize),
}

#[derive(Default)]
pub struct Trail {
    pub symbols: Vec<Symbol>,
}

impl Trail {
    pub fn root(trie: &Trie) -> Result<Reached> {
        group(trie, ROOT)
    }

    /// Goes back to `depth`, where the group at `address` is, and down its edge `number`.
    pub fn descend(
        &mut self,
        trie: &Trie,
        address: u64,
        number: u64,
        depth: usize,
    ) -> Result<Reached> {
        let (arena, documents) = (trie.arena(), trie.stored.documents());
        let node = arena.node(address)?;
        if number >= node.shape.degree() || depth > self.symbols.len() {
            return Err(BROKEN);
        }
        let edge = arena.edge(&node, number);
        let (reached, length) = match edge.target {
            Target::Group(below) => (group(trie, below)?, edge.length as usize),
            // The root's last edges are the documents' sentinels, in order.
            Target::Leaf(_) if edge.key == END && depth == 0 => {
                let later = (node.shape.degree() - number) as usize;
                (Reached::Leaf(documents.count().saturating_sub(later)), 1)
            }
            Target::Leaf(position) => {
                let document = documents.at((position as usize).saturating_sub(depth));
                (
                    Reached::Leaf(document),
                    documents.range(document).end.saturating_sub(position as usize) + 1,
                )
            }
        };
        if depth + length > trie.stored.symbols() + 1 {
            return Err(BROKEN);
        }
        self.symbols.try_resize(depth + length, 0)?;
        Speller::new(&arena).decode(&edge, 0, &mut self.symbols[depth..], depth)?;
        Ok(reached)
    }

    /// The branching nodes on the way to `symbols[start..stop]`: each one's group, and the place in
    /// `symbols` at which it ends.
    pub fn branches(&self, trie: &Trie, start: usize, stop: usize) -> Result<Vec<(usize, u64)>> {
        let (arena, stop) = (trie.arena(), stop.min(self.symbols.len()));
        let (mut found, mut at, mut target) = (Vec::new(), start, Target::Group(ROOT));
        while let Target::Group(address) = target
            && at <= stop
        {
            found.try_push((at, address))?;
            if at == stop || self.symbols[at] == END {
                break;
            }
            let (node, depth) = (arena.node(address)?, at - start);
            let edge = arena.edge(
                &node,
                arena.find(&node, seen(self.symbols[at], depth), depth).ok_or(BROKEN)?,
            );
            (target, at) = (edge.target, at.saturating_add(edge.length as usize));
        }
        Ok(found)
    }

    /// The depths of the shortest and the longest member of the group at `address`.
    pub fn depths(trie: &Trie, address: u64, watch: &mut Watch) -> Result<(u32, u32)> {
        let atlas = trie.atlas(watch)?;
        let group = atlas.groups[atlas.number(address)?];
        Ok((group.shortest, group.longest))
    }
}

fn group(trie: &Trie, address: u64) -> Result<Reached> {
    let shape = trie.arena().node(address)?.shape;
    Ok(Reached::Group { address, degree: shape.degree(), count: shape.count })
}
