//! Takes documents a piece at a time, and makes an index of them.

use super::engine::Growing;
use super::error::Result;
use super::index::Index;
use super::stored::Extras;
use super::symbol::Token;
use super::trie;
use super::watch::Watch;

#[derive(Clone, Copy, Debug)]
pub enum Layout {
    Trie(trie::Options),
}

impl Default for Layout {
    fn default() -> Layout {
        Layout::Trie(trie::Options::default())
    }
}

pub struct Builder(Box<dyn Growing>);

impl Builder {
    pub fn new(layout: Layout) -> Builder {
        Builder(match layout {
            Layout::Trie(options) => Box::new(trie::Input::new(options)),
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

    /// Adds to the current document.
    pub fn push(&mut self, tokens: &[Token]) -> Result<()> {
        self.0.check_room(tokens.len())?;
        self.0.push(tokens)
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
