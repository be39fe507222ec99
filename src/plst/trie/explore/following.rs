//! What comes after a pattern, and how often.

use super::window::Window;
use crate::plst::error::Result;
use crate::plst::memory::collected;
use crate::plst::symbol::{END, Symbol, seen};
use crate::plst::trie::Trie;
use crate::plst::trie::arena::{ROOT, Target};
use crate::plst::trie::pmatch::pmatch;

pub fn following(trie: &Trie, mut pattern: Vec<Symbol>) -> Result<Vec<(Symbol, u64)>> {
    let (arena, length, mut address) = (trie.arena(), pattern.len(), ROOT);
    if length > 0 {
        let (Some((edge, depth)), _) = pmatch(&arena, &mut pattern)? else {
            return Ok(Vec::new());
        };
        let offset = length - depth as usize;
        match edge.target {
            Target::Group(below) if offset == edge.length as usize => address = below,
            _ => {
                let symbol = seen(Window::new(&arena).get(&edge, depth, offset)?, length);
                return collected((symbol != END).then(|| (symbol, arena.count(edge.target))));
            }
        }
    }
    let node = arena.node(address)?;
    let edges = arena.edges(&node).take_while(|edge| edge.key != END);
    collected(edges.map(|edge| (seen(edge.key, length), arena.count(edge.target))))
}
