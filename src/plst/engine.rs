//! What a layout must do. Nothing above `Index` and `Builder` knows which one it has.

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

use super::error::{Error, Result};
use super::memory::Grow;
use super::stored::{Extras, Stored};
use super::symbol::{MAX_SYMBOLS, Symbol, Token};
use super::watch::Watch;

/// Tables for this many parameters are small, whether or not there is a vocabulary of them.
const FEW_PARAMETERS: usize = 1 << 20;

const DISORDER: Error = Error::Damaged("its documents are out of order");

/// The leaves below the place where a pattern ends. Only its layout can read `node` and `depth`.
#[derive(Clone, Copy, Debug)]
pub struct Subtree {
    pub(crate) node: u64,
    pub(crate) depth: u32,
    pub(crate) count: usize,
}

/// Which maximal matches are asked for.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    /// Their least length, which is below neither 1 nor the window.
    pub least: usize,
    pub whereabouts: bool,
}

/// How often a string occurs, and where it first does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Whereabouts {
    pub count: usize,
    pub document: usize,
    pub position: usize,
}

/// A stretch of a query that occurs, and lies within no other that does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Maximal {
    pub start: usize,
    pub end: usize,
    pub whereabouts: Whereabouts,
}

pub(crate) type MaximalSink<'a> = &'a mut dyn FnMut(Maximal) -> Result<()>;

/// Numbers by name.
pub type Figures = Vec<(&'static str, u64)>;

/// Takes some starts, in no order.
pub(crate) type Sink<'a> = &'a mut dyn FnMut(Vec<i64>) -> Result<()>;

/// The same, with the number of their pattern.
pub(crate) type NumberedSink<'a> = &'a mut dyn FnMut(usize, Vec<i64>, &mut Watch) -> Result<()>;

/// A finished layout. Its bytes may be damaged: no method may panic, loop for ever, or take more
/// memory than the header's figures account for.
pub(crate) trait Engine: Any + Send + Sync {
    fn stored(&self) -> &Arc<Stored>;

    /// The fields of Python's `Stats` that this layout has, but for those that all have.
    fn figures(&self) -> Figures;

    /// A pattern is *short* if it has fewer symbols than this.
    fn window(&self) -> usize {
        0
    }

    /// Finds a prev-encoded pattern that is neither empty nor short.
    fn search(&self, pattern: Vec<Symbol>) -> Result<Option<Subtree>>;

    /// The starts of all occurrences, or of any `limit` of them, in no order.
    fn locate(&self, subtree: Subtree, limit: usize) -> Result<Vec<i64>>;

    /// The same starts, ascending.
    fn sorted(&self, subtree: Subtree, limit: usize) -> Result<Vec<i64>>;

    /// Hands all the starts to `sink`, fewer than twice `size` at a time.
    fn in_batches(&self, subtree: Subtree, size: usize, sink: Sink) -> Result<()>;

    /// Counts short patterns, in one scan. None is empty. Without a window the list is.
    fn count_short(&self, _patterns: &[&[Symbol]], _: &mut Watch) -> Result<Vec<usize>> {
        Ok(Vec::new())
    }

    /// Lists them in one scan, as `in_batches` does, up to a limit on all together.
    fn list_short(
        &self,
        _patterns: &[&[Symbol]],
        _limit: usize,
        _size: usize,
        _: &mut Watch,
        _: NumberedSink,
    ) -> Result<()> {
        Ok(())
    }

    /// The first tokens of `range`, one at least. It lies in the document of this number.
    fn piece(&self, document: usize, range: Range<usize>) -> Result<Vec<Token>>;

    /// Each symbol that follows the pattern, encoded as its next one, with its count.
    fn following(&self, pattern: Vec<Symbol>, watch: &mut Watch) -> Result<Vec<(Symbol, u64)>>;

    /// Hands the maximal matches of a query to `sink`, in order. Any query makes the tables that
    /// the layout needs for that.
    fn each_maximal(
        &self,
        query: &[Symbol],
        wanted: Wanted,
        watch: &mut Watch,
        sink: MaximalSink,
    ) -> Result<()>;

    /// For each position of a query, the length of the longest suffix there that occurs, if that
    /// is short. It takes a scan.
    fn short_suffixes(&self, _query: &[Symbol], _: &mut Watch) -> Result<Vec<u32>> {
        Ok(Vec::new())
    }

    /// The starts at which `length` symbols p-match those at an earlier one, in order. That is not
    /// short. The ranges may also have starts that are too near the end of their document.
    fn repeated_starts(&self, length: usize, watch: &mut Watch) -> Result<Vec<Range<usize>>>;

    /// Reads every record, and fails unless they hold together. For tests, it returns how often the
    /// layout met each of its rare cases.
    fn check(&self, watch: &mut Watch) -> Result<Figures>;

    /// Hands the tokens of `range` to `sink`, a piece at a time.
    fn extract(
        &self,
        range: Range<usize>,
        sink: &mut dyn FnMut(&[Token]) -> Result<()>,
    ) -> Result<()> {
        let documents = self.stored().documents();
        let (mut at, stop) = (range.start, range.end.min(documents.symbols));
        while at < stop {
            let number = documents.at(at);
            let document = documents.range(number);
            if !document.contains(&at) {
                return Err(DISORDER);
            }
            let tokens = self.piece(number, at..stop.min(document.end))?;
            sink(&tokens)?;
            at += tokens.len();
        }
        Ok(())
    }

    /// The first `most` places of any of these tokens, which are sorted.
    fn places_of(&self, tokens: &[Token], most: usize, watch: &mut Watch) -> Result<Vec<usize>> {
        let (mut places, mut at) = (Vec::new(), 0);
        self.extract(0..usize::MAX, &mut |some| {
            for token in some {
                if places.len() < most && tokens.binary_search(token).is_ok() {
                    places.try_push(at)?;
                }
                at += 1;
            }
            watch.look(0)
        })?;
        Ok(places)
    }

    /// Feeds all documents to another builder.
    fn replay(&self, builder: &mut dyn Building, watch: &mut Watch) -> Result<()> {
        let documents = self.stored().documents();
        // A builder's tables grow to the greatest number of a parameter, so that must be a real
        // one.
        let parameters = self.stored().vocabulary().parameters().max(FEW_PARAMETERS);
        let is_sound = |token: &Token| {
            token.number() < if token.is_parameter() { parameters } else { MAX_SYMBOLS }
        };
        let mut expected = 0;
        for number in 0..documents.count() {
            let range = documents.range(number);
            if range.start != expected || range.end < expected {
                return Err(DISORDER);
            }
            expected = range.end;
            self.extract(range, &mut |tokens| {
                if !tokens.iter().all(is_sound) {
                    return Err(Error::Damaged("its text has a symbol that it does not list"));
                }
                builder.push(tokens, watch)?;
                watch.look(0)
            })?;
            builder.end_document()?;
            watch.tick(0)?;
        }
        Ok(())
    }
}

/// A layout that is being built.
pub(crate) trait Building: Send + Sync {
    /// The number of symbols so far, sentinels aside.
    fn symbols(&self) -> usize;

    /// Fails unless `more` symbols and a sentinel still fit.
    fn check_room(&self, more: usize) -> Result<()>;

    /// About what share of the work on those symbols is done before `finish`.
    fn share_done(&self) -> f64;

    /// Whether `push` of these tokens would do more than take note of them.
    fn is_busy_with(&self, tokens: &[Token]) -> bool;

    /// Adds to the current document.
    fn push(&mut self, tokens: &[Token], watch: &mut Watch) -> Result<()>;

    fn end_document(&mut self) -> Result<()>;

    fn finish(self: Box<Self>, extras: Extras, watch: &mut Watch) -> Result<Box<dyn Engine>>;
}
