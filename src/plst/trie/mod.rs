//! The default layout: the paper's trie, folded.

mod arena;
mod build;
mod explore;
mod extract;
mod header;
mod locate;
mod pmatch;
mod ranks;

use std::ops::Range;
use std::sync::Arc;

pub use arena::Census;
pub(crate) use build::Input;
pub use build::Options;
pub use explore::{Reached, Repeat, Trail};

use super::engine::{Engine, Figures, MaximalSink, Sink, Subtree, Wanted};
use super::error::Result;
use super::file::IMPOSSIBLE;
use super::memory::collected;
use super::stored::Stored;
use super::symbol::{Symbol, Token};
use super::watch::Watch;
use arena::Arena;
use explore::Tables;
use header::Header;
use locate::locate;
use pmatch::{Locus, pmatch};
use ranks::Ranks;

/// A folded PLST.
pub struct Trie {
    stored: Arc<Stored>,
    header: Header,
    ranks: Ranks,
    tables: Tables,
}

impl Trie {
    pub(crate) fn open(stored: Stored) -> Result<Trie> {
        let header = Header::parse(&stored.header.figures).ok_or(IMPOSSIBLE)?;
        let (ranks, tables) = Default::default();
        Ok(Trie { stored: Arc::new(stored), header, ranks, tables })
    }

    pub fn census(&self) -> Census {
        self.header.census
    }

    /// How many edges and pieces of labels P-Match reads for a pattern.
    pub fn visits(&self, mut pattern: Vec<Symbol>) -> Result<u64> {
        if pattern.is_empty() { Ok(0) } else { Ok(pmatch(&self.arena(), &mut pattern)?.1) }
    }

    #[inline(always)]
    fn arena(&self) -> Arena<'_> {
        self.header.arena(&self.stored.header, self.stored.bytes())
    }
}

impl Engine for Trie {
    fn stored(&self) -> &Arc<Stored> {
        &self.stored
    }

    fn figures(&self) -> Figures {
        self.census().figures()
    }

    /// P-Match, in O(m) steps.
    fn search(&self, mut pattern: Vec<Symbol>) -> Result<Option<Subtree>> {
        let arena = self.arena();
        let (end, _) = pmatch(&arena, &mut pattern)?;
        let subtree = |locus: Locus| locus.subtree(arena.count(locus.target) as usize);
        Ok(end.map(|(edge, depth)| subtree(Locus::along(&edge, depth))))
    }

    fn locate(&self, subtree: Subtree, limit: usize) -> Result<Vec<i64>> {
        locate(&self.arena(), subtree.into(), limit)
    }

    fn sorted(&self, subtree: Subtree, limit: usize) -> Result<Vec<i64>> {
        let mut starts: Vec<u32> = locate(&self.arena(), subtree.into(), limit)?;
        starts.sort_unstable();
        collected(starts.into_iter().map(i64::from))
    }

    fn in_batches(&self, subtree: Subtree, size: usize, sink: Sink) -> Result<()> {
        locate::in_batches(&self.arena(), subtree.into(), size, sink)
    }

    fn piece(&self, document: usize, range: Range<usize>) -> Result<Vec<Token>> {
        extract::piece(self, document, range)
    }

    fn following(&self, pattern: Vec<Symbol>, _: &mut Watch) -> Result<Vec<(Symbol, u64)>> {
        explore::following(self, pattern)
    }

    fn each_maximal(
        &self,
        query: &[Symbol],
        wanted: Wanted,
        watch: &mut Watch,
        sink: MaximalSink,
    ) -> Result<()> {
        explore::each_maximal(self, query, wanted, watch, sink)
    }

    fn repeated_starts(&self, length: usize, watch: &mut Watch) -> Result<Vec<Range<usize>>> {
        explore::repeated_starts(self, length, watch)
    }

    /// Cuts and signs are counted while building, so a loaded trie has none.
    fn check(&self, watch: &mut Watch) -> Result<Figures> {
        // This reads every group.
        self.repeats(usize::MAX, 2, watch)?;
        let Census { bad, cuts, several_signs, .. } = self.census();
        Ok(vec![("bad", bad), ("cuts", cuts), ("several_signs", several_signs)])
    }
}
