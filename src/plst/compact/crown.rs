//! The most frequent short strings as a plain trie in memory, so that a search can start below
//! them.
//!
//! Most of the jumps that a pattern takes are among its first few symbols. The crown is never
//! saved, and is made only once an index has been searched often enough to pay for it.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::View;
use super::search::{Prefix, children};
use crate::plst::error::Result;
use crate::plst::memory::Grow;
use crate::plst::symbol::{Symbol, seen};

/// It is made by the search that comes after this many, or sooner for a short text.
const SEARCHES: u64 = 1000;
/// It has at most about this many nodes, of 28 bytes each.
const NODES: usize = 1 << 15;
const DEPTH: u64 = 24;

#[derive(Default)]
pub struct LazyCrown {
    searches: AtomicU64,
    crown: OnceLock<Crown>,
}

impl LazyCrown {
    /// Counts a search. No thread waits for another to make the crown, and without it all is well.
    #[inline(always)]
    pub fn get(&self, view: &View) -> Option<&Crown> {
        if self.crown.get().is_none()
            && self.searches.fetch_add(1, Relaxed) == SEARCHES.min(view.length / 4)
            && let Ok(crown) = Crown::new(view)
        {
            self.crown.get_or_init(|| crown);
        }
        self.crown.get()
    }
}

/// Nodes are in order of depth. The children of one are adjacent, and in order of their symbols.
#[derive(Default)]
pub struct Crown {
    symbols: Vec<Symbol>,
    children: Vec<Range<u32>>,
    /// The leftmost start of each node's string, and its count.
    places: Vec<[u64; 2]>,
}

impl Crown {
    #[cold]
    fn new(view: &View) -> Result<Crown> {
        let (root, mut crown) = (Prefix::root(view), Crown::default());
        crown.symbols.try_push(0)?;
        crown.places.try_push([root.start, root.count])?;
        let (least, mut level) = (root.count / NODES as u64, 0..1);
        for depth in 0..DEPTH {
            for node in level.clone() {
                if crown.symbols.len() >= NODES {
                    break;
                }
                let ([start, count], first) = (crown.places[node], crown.symbols.len() as u32);
                let mut below = children(view, Prefix { start, depth, count }, least.max(2))?;
                below.sort_unstable_by_key(|child| child.0);
                for (symbol, child) in below {
                    crown.symbols.try_push(symbol)?;
                    crown.places.try_push([child.start, child.count])?;
                }
                crown.children.try_push(first..crown.symbols.len() as u32)?;
            }
            level = level.end..crown.symbols.len();
        }
        Ok(crown)
    }

    /// The longest prefix of a pattern that it has. Its distances may reach back past its start.
    #[inline(always)]
    pub fn descend(&self, pattern: &[Symbol]) -> Prefix {
        let (mut node, mut depth) = (0, 0);
        while let Some((symbol, Range { start, end })) =
            pattern.get(depth).map(|&symbol| seen(symbol, depth)).zip(self.children.get(node))
            && let Ok(child) = self.symbols[*start as usize..*end as usize].binary_search(&symbol)
        {
            (node, depth) = (*start as usize + child, depth + 1);
        }
        let [start, count] = self.places[node];
        Prefix { start, depth: depth as u64, count }
    }
}
