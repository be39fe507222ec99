//! Takes documents a piece at a time, and makes an index of them.

use super::engine::Building;
use super::error::Result;
use super::index::Index;
use super::parallel::default_threads;
use super::stored::Extras;
use super::symbol::Token;
use super::watch::Watch;
use super::{compact, trie};

#[derive(Clone, Copy, Debug)]
pub enum Layout {
    Trie(trie::Options),
    Compact(compact::Tuning),
}

impl Default for Layout {
    fn default() -> Layout {
        Layout::Trie(trie::Options::default())
    }
}

pub struct Builder(Box<dyn Building>);

impl Builder {
    pub fn new(layout: Layout) -> Builder {
        Builder(match layout {
            Layout::Trie(options) => Box::new(trie::Input::new(options)),
            Layout::Compact(tuning) => Box::new(compact::Input::new(tuning, default_threads())),
        })
    }

    /// The number of symbols so far.
    pub fn symbols(&self) -> usize {
        self.0.symbols()
    }

    /// Fails unless `more` symbols still fit.
    pub fn check_room(&self, more: usize) -> Result<()> {
        self.0.check_room(more)
    }

    /// About what share of the work on those symbols is done before `finish`.
    pub fn share_done(&self) -> f64 {
        self.0.share_done()
    }

    /// Whether `push` of these tokens would do more than take note of them.
    pub fn is_busy_with(&self, tokens: &[Token]) -> bool {
        self.0.is_busy_with(tokens)
    }

    /// Adds to the current document.
    pub fn push(&mut self, tokens: &[Token], watch: &mut Watch) -> Result<()> {
        self.0.check_room(tokens.len())?;
        self.0.push(tokens, watch)
    }

    pub fn end_document(&mut self) -> Result<()> {
        self.0.check_room(0)?;
        self.0.end_document()
    }

    /// Indexes the documents that were ended.
    pub fn finish(self, extras: Extras, watch: &mut Watch) -> Result<Index> {
        self.0.finish(extras, watch).map(Index::of)
    }
}
