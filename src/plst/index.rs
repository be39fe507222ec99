//! A finished index of any layout, and the queries on it.

use std::any::Any;
use std::fs::File;
use std::ops::{Deref, Range};
use std::sync::Arc;

use super::compact::Compact;
use super::documents::Tally;
use super::engine::{Engine, Figures, Subtree};
use super::error::{Error, Result};
use super::lazy::Lazy;
use super::memory::collected;
use super::stored::{Extras, Stored};
use super::symbol::{MAX_SYMBOLS, Symbol, Token};
use super::trie::{self, Trie};
use super::watch::Watch;

/// Occurrences that are only counted are listed about this many at a time.
pub const BATCH: usize = 1 << 20;

/// An index never changes, so threads may share it.
///
/// Positions count through the documents laid end to end, without sentinels.
pub struct Index {
    stored: Arc<Stored>,
    engine: Box<dyn Engine>,
    /// That of the same text, if this is another layout.
    trie: Lazy<Trie>,
}

/// The occurrences of a pattern, not yet listed.
#[derive(Clone, Copy, Debug)]
pub enum Found {
    Nothing,
    /// The empty pattern: it occurs before each symbol, and at the end of each document.
    Everywhere,
    At(Subtree),
}

impl Deref for Index {
    type Target = Stored;

    #[inline(always)]
    fn deref(&self) -> &Stored {
        &self.stored
    }
}

impl Index {
    /// Opens the bytes of an index. `verify` also holds all of them against their checksum.
    pub fn from_bytes(bytes: Vec<u8>, verify: bool) -> Result<Index> {
        Index::open(Stored::from_bytes(bytes, verify)?)
    }

    /// Maps a saved index into memory.
    pub fn map(file: &File, verify: bool) -> std::io::Result<Result<Index>> {
        Ok(Stored::map(file, verify)?.and_then(Index::open))
    }

    fn open(stored: Stored) -> Result<Index> {
        Ok(Index::of(match stored.is_compact() {
            true => Box::new(Compact::open(stored)?),
            false => Box::new(Trie::open(stored)?),
        }))
    }

    pub(crate) fn of(engine: Box<dyn Engine>) -> Index {
        Index { stored: engine.stored().clone(), engine, trie: Lazy::default() }
    }

    /// The fields of Python's `Stats` that this index has.
    pub fn figures(&self) -> Figures {
        let sizes = [self.symbols(), self.documents().count(), self.bytes().len()];
        let shared = ["symbols", "documents", "nbytes"].into_iter().zip(sizes.map(|n| n as u64));
        shared.chain(self.engine.figures()).collect()
    }

    /// Finds a prev-encoded pattern.
    pub fn search(&self, pattern: Vec<Symbol>) -> Result<Found> {
        if pattern.is_empty() {
            return Ok(Found::Everywhere);
        }
        Ok(self.engine.search(pattern)?.map_or(Found::Nothing, Found::At))
    }

    pub fn count(&self, found: Found) -> usize {
        match found {
            Found::Nothing => 0,
            Found::Everywhere => self.symbols() + self.documents().count(),
            Found::At(subtree) => subtree.count,
        }
    }

    /// The starts of all occurrences, or of any `limit` of them, in no order.
    pub fn locate(&self, found: Found, limit: usize) -> Result<Vec<i64>> {
        match found {
            Found::At(subtree) => self.engine.locate(subtree, limit),
            _ => self.sorted(found, limit),
        }
    }

    /// The same starts, ascending.
    pub fn sorted(&self, found: Found, limit: usize) -> Result<Vec<i64>> {
        match found {
            Found::Nothing => Ok(Vec::new()),
            Found::Everywhere => self.documents().gaps(limit, |_, start| start as i64),
            Found::At(subtree) => self.engine.sorted(subtree, limit),
        }
    }

    /// The (document, start within it) of the same occurrences, in order.
    pub fn places(&self, found: Found, limit: usize) -> Result<Vec<(usize, usize)>> {
        let documents = self.documents();
        if let Found::Everywhere = found {
            return documents
                .gaps(limit, |number, at| (number, at - documents.range(number).start));
        }
        collected(self.sorted(found, limit)?.into_iter().map(|at| documents.place(at as usize)))
    }

    /// Hands the starts of a pattern that is not empty to `sink`, in batches that each ascend, and
    /// have fewer than twice `size`.
    pub fn in_batches(
        &self,
        found: Found,
        size: usize,
        mut sink: impl FnMut(&[i64]) -> Result<()>,
    ) -> Result<()> {
        let Found::At(subtree) = found else { return Ok(()) };
        self.engine.in_batches(subtree, size.max(1), &mut |mut starts| {
            starts.sort_unstable();
            sink(&starts)
        })
    }

    /// The (document, count) of each that has an occurrence, ascending. No occurrence is kept.
    pub fn counts_by_document(
        &self,
        found: Found,
        watch: &mut Watch,
    ) -> Result<Vec<(usize, usize)>> {
        let (documents, mut tally) = (self.documents(), Tally::default());
        match found {
            Found::Everywhere => {
                let gaps = |number| (number, documents.range(number).len() + 1);
                return collected((0..documents.count()).map(gaps));
            }
            Found::At(subtree) if documents.count() == 1 => return Ok(vec![(0, subtree.count)]),
            _ => {}
        }
        self.in_batches(found, BATCH, |mut rest| {
            while let Some(&first) = rest.first() {
                let number = documents.at(first as usize);
                let end = documents.range(number).end as i64;
                let count = rest.partition_point(|&start| start < end).max(1);
                tally.add(number, count)?;
                rest = &rest[count..];
            }
            watch.look(0)
        })?;
        tally.ascending()
    }

    /// Hands the tokens of `range` to `sink`, a piece at a time.
    pub fn extract<E: From<Error>>(
        &self,
        range: Range<usize>,
        mut sink: impl FnMut(&[Token]) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let mut raised = None;
        let result = self.engine.extract(range, &mut |tokens| {
            raised = sink(tokens).err();
            if raised.is_some() { Err(Error::Interrupted) } else { Ok(()) }
        });
        result.map_err(|error| raised.unwrap_or_else(|| error.into()))
    }

    /// Each symbol that follows the pattern, encoded as its next one, with its count. They are in
    /// one order on every layout: constants as they first occur, and then distances.
    pub fn following(&self, pattern: Vec<Symbol>) -> Result<Vec<(Symbol, u64)>> {
        let mut pairs = self.engine.following(pattern)?;
        pairs.sort_unstable_by_key(|&(symbol, _)| (symbol >= 0, symbol.unsigned_abs()));
        Ok(pairs)
    }

    /// For each i, the length of the longest prefix of `query[i..]` that p-matches in the text.
    pub fn matching_statistics(&self, query: &[Symbol], watch: &mut Watch) -> Result<Vec<i64>> {
        self.engine.matching_statistics(query, watch)
    }

    /// The folded trie of the text, which has the repeats and the nodes. A compact index builds it
    /// on first use.
    pub fn trie(&self, watch: &mut Watch) -> Result<&Trie> {
        if let Some(trie) = (&*self.engine as &dyn Any).downcast_ref() {
            return Ok(trie);
        }
        self.trie.get(watch, |watch| {
            if self.symbols() + self.documents().count() > MAX_SYMBOLS {
                return Err(Error::NeedsTrie { limit: MAX_SYMBOLS });
            }
            let mut input = trie::Input::new(trie::Options::default());
            self.engine.replay(&mut input, watch)?;
            input.build(Extras::default(), watch)
        })
    }

    /// Reads every record, and fails unless they hold together. For tests, it returns how often the
    /// layout met each of its rare cases.
    pub fn check(&self, watch: &mut Watch) -> Result<Figures> {
        self.engine.check(watch)
    }
}
