//! Leaves by their rank in the order of the arena's edges. A rank names a path from the root in
//! one integer, which is how the index finds a given place of the text without holding the text.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::arena::{Arena, BROKEN, Node, ROOT, Target};
use super::pmatch::Speller;
use crate::plst::error::Result;
use crate::plst::memory::{collected, filled};
use crate::plst::symbol::{Symbol, seen};
use crate::plst::work;

/// Groups of up to this many edges are summed anew each time.
const NARROW: u64 = 16;

/// For each wide group met so far, the number of leaves before each of its edges.
#[derive(Default)]
pub(crate) struct Ranks(Mutex<HashMap<u64, Arc<Vec<u32>>>>);

impl Ranks {
    fn sums(&self, arena: &Arena, address: u64, node: &Node) -> Result<Arc<Vec<u32>>> {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(sums) = known().get(&address) {
            return Ok(sums.clone());
        }
        let sums = Arc::new(collected(arena.edges(node).scan(0u32, |sum, edge| {
            Some(std::mem::replace(sum, sum.wrapping_add(arena.count(edge.target) as u32)))
        }))?);
        let mut known = known();
        known.try_reserve(1)?;
        known.insert(address, sums.clone());
        Ok(sums)
    }

    /// The rank of a leaf whose path starts with `length` symbols that are known to occur.
    pub fn of(
        &self,
        arena: &Arena,
        length: usize,
        symbol: impl Fn(usize) -> Symbol,
    ) -> Result<u32> {
        let (mut target, mut at, mut rank) = (Target::Group(ROOT), 0, 0);
        while let Target::Group(address) = target
            && at < length
        {
            let node = arena.node(address)?;
            let number = arena.find(&node, seen(symbol(at), at), at).ok_or(BROKEN)?;
            rank += match node.shape.degree() {
                ..=NARROW => {
                    (0..number).map(|n| arena.count(arena.edge(&node, n).target) as u32).sum()
                }
                _ => self.sums(arena, address, &node)?[number as usize],
            };
            let edge = arena.edge(&node, number);
            (target, at) = (edge.target, at.saturating_add(edge.length as usize));
        }
        Ok(rank)
    }

    /// The first `length` symbols on the path to the leaf of this rank.
    pub fn path(&self, arena: &Arena, mut rank: u64, length: usize) -> Result<Vec<Symbol>> {
        let (mut symbols, mut speller) = (filled(0, length)?, Speller::new(arena));
        let (mut target, mut at) = (Target::Group(ROOT), 0);
        while at < length {
            let Target::Group(address) = target else { return Err(BROKEN) };
            let node = arena.node(address)?;
            let edge = if node.shape.degree() <= NARROW {
                let mut passed = |count| rank.checked_sub(count).map(|rest| rank = rest).is_some();
                arena.edges(&node).find(|edge| !passed(arena.count(edge.target))).ok_or(BROKEN)?
            } else {
                let sums = self.sums(arena, address, &node)?;
                let number = sums.partition_point(|&sum| u64::from(sum) <= rank).saturating_sub(1);
                rank = rank.saturating_sub(sums[number].into());
                arena.edge(&node, number as u64)
            };
            let stop = length.min(at.saturating_add(edge.length as usize));
            work::count((stop - at) as u64);
            speller.decode(&edge, 0, &mut symbols[at..stop], at)?;
            (target, at) = (edge.target, stop);
        }
        Ok(symbols)
    }
}
