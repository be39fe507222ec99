//! A finished index of any layout, and the queries on it.

use std::any::Any;
use std::fs::File;
use std::ops::{Deref, Range};
use std::slice;
use std::sync::Arc;

use super::compact::Compact;
use super::engine::{Engine, Figures, Subtree};
use super::error::{Error, Result};
use super::lazy::Lazy;
use super::memory::{Grow, collected};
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
    pub(super) engine: Box<dyn Engine>,
    /// That of the same text, if this is another layout.
    trie: Lazy<Trie>,
}

/// The occurrences of a pattern, not yet listed.
#[derive(Clone, Debug)]
pub enum Found {
    Nothing,
    /// The empty pattern: it occurs before each symbol, and at the end of each document.
    Everywhere,
    At(Subtree),
    /// A pattern that is shorter than the window, and so is yet to be looked for.
    Short(Vec<Symbol>),
}

/// A document, and a start within it.
pub type Place = (usize, usize);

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

    /// A pattern of fewer symbols takes a scan of all that is new in the text. 0 for no window.
    pub fn window(&self) -> usize {
        self.engine.window()
    }

    /// Finds a prev-encoded pattern.
    pub fn search(&self, pattern: Vec<Symbol>) -> Result<Found> {
        match pattern.len() {
            0 => Ok(Found::Everywhere),
            length if length < self.window() => Ok(Found::Short(pattern)),
            _ => Ok(self.engine.search(pattern)?.map_or(Found::Nothing, Found::At)),
        }
    }

    /// The number of occurrences, unless only a scan can tell.
    #[inline]
    pub fn known_count(&self, found: &Found) -> Option<usize> {
        match found {
            Found::Nothing => Some(0),
            Found::Everywhere => Some(self.symbols() + self.documents().count()),
            Found::At(subtree) => Some(subtree.count),
            Found::Short(_) => None,
        }
    }

    pub fn count(&self, found: &Found, watch: &mut Watch) -> Result<usize> {
        let scan = || Ok(self.count_each(slice::from_ref(found), watch)?[0]);
        self.known_count(found).map_or_else(scan, Ok)
    }

    /// The starts of all occurrences, or of any `limit` of them, in no order.
    pub fn locate(&self, found: &Found, limit: usize, watch: &mut Watch) -> Result<Vec<i64>> {
        match found {
            Found::Nothing => Ok(Vec::new()),
            Found::Everywhere => self.documents().gaps(limit, |_, start| start as i64),
            Found::At(subtree) => self.engine.locate(*subtree, limit),
            Found::Short(pattern) => {
                let mut starts = Vec::new();
                let take = &mut |_, more: Vec<i64>, _: &mut Watch| starts.try_extend(&more);
                self.engine.list_short(&[pattern], limit, BATCH, watch, take).map(|()| starts)
            }
        }
    }

    /// The same starts, ascending.
    pub fn sorted(&self, found: &Found, limit: usize, watch: &mut Watch) -> Result<Vec<i64>> {
        if let Found::At(subtree) = found {
            return self.engine.sorted(*subtree, limit);
        }
        let mut starts = self.locate(found, limit, watch)?;
        starts.sort_unstable();
        Ok(starts)
    }

    /// The (document, start within it) of the same occurrences, in order.
    pub fn places(&self, found: &Found, limit: usize, watch: &mut Watch) -> Result<Vec<Place>> {
        let documents = self.documents();
        if let Found::Everywhere = found {
            return documents
                .gaps(limit, |number, at| (number, at - documents.range(number).start));
        }
        let starts = self.sorted(found, limit, watch)?;
        collected(starts.into_iter().map(|at| documents.place(at as usize)))
    }

    /// The first `most` positions of these very tokens. So a parameter is found by its name.
    pub fn places_of(
        &self,
        mut tokens: Vec<Token>,
        most: usize,
        watch: &mut Watch,
    ) -> Result<Vec<usize>> {
        tokens.sort_unstable();
        self.engine.places_of(&tokens, most, watch)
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
    pub fn following(&self, pattern: Vec<Symbol>, watch: &mut Watch) -> Result<Vec<(Symbol, u64)>> {
        let mut pairs = self.engine.following(pattern, watch)?;
        pairs.sort_unstable_by_key(|&(symbol, _)| (symbol >= 0, symbol.unsigned_abs()));
        Ok(pairs)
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
