//! Maximal repeats: substrings that occur less often when extended by any symbol, left or right.

use std::cmp::Reverse;

use crate::plst::engine::{Engine, Subtree};
use crate::plst::error::Result;
use crate::plst::memory::{Grow, collected};
use crate::plst::trie::Trie;
use crate::plst::trie::arena::Target;
use crate::plst::trie::pmatch::Locus;
use crate::plst::watch::Watch;

#[derive(Clone, Copy, Debug)]
pub struct Repeat {
    pub length: u32,
    pub count: u32,
    /// Where its first occurrence starts.
    pub first: u32,
    address: u64,
}

impl Repeat {
    /// Its occurrences, for an index whose layout is the trie.
    pub(crate) fn subtree(&self) -> Subtree {
        Locus { target: Target::Group(self.address), depth: self.length }
            .subtree(self.count as usize)
    }
}

impl Trie {
    /// The (document, start within it) of each occurrence, in order.
    pub fn places(&self, repeat: &Repeat) -> Result<Vec<(usize, usize)>> {
        let (starts, documents) =
            (self.sorted(repeat.subtree(), usize::MAX)?, self.stored.documents());
        collected(starts.into_iter().map(|start| documents.place(start as usize)))
    }

    /// Longest first, and then by first occurrence. Linear in the folded size, but for sorting.
    pub fn repeats(
        &self,
        min_length: usize,
        min_count: usize,
        watch: &mut Watch,
    ) -> Result<Vec<Repeat>> {
        let (arena, atlas) = (self.arena(), self.atlas(watch)?);
        let mut repeats = Vec::new();
        for (group, end) in atlas.groups.iter().zip(self.first_ends(watch)?) {
            watch.tick(0)?;
            let (length, address) = (group.longest, group.address);
            let count = arena.count(Target::Group(address)) as u32;
            if length as usize >= min_length.max(1) && count as usize >= min_count {
                repeats.try_push(Repeat {
                    length,
                    count,
                    first: end.wrapping_sub(length),
                    address,
                })?;
            }
        }
        // A group's longest member branches, so it cannot be extended to the right. It can be to
        // the left just if a longer group ends at the same places: one that a cut split it from, or
        // any in an unfolded trie. Of two groups that end at one place, the longer ends at no more.
        let places = |repeat: &Repeat| (repeat.first.wrapping_add(repeat.length), repeat.count);
        repeats.sort_unstable_by_key(|repeat| (places(repeat), Reverse(repeat.length)));
        repeats.dedup_by_key(|repeat| places(repeat));
        repeats.sort_unstable_by_key(|repeat| (Reverse(repeat.length), repeat.first));
        Ok(repeats)
    }
}
