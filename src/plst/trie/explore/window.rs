//! Reads a label from left to right, without knowing beforehand how much of it is wanted.

use crate::plst::error::Result;
use crate::plst::memory::Grow;
use crate::plst::symbol::Symbol;
use crate::plst::trie::arena::{Arena, Edge};
use crate::plst::trie::pmatch::Speller;

/// Decodes twice as much each time, so it seeks within one label only a logarithmic number of
/// times.
pub struct Window<'a> {
    speller: Speller<'a>,
    symbols: Vec<Symbol>,
    /// The offset of `symbols` in the label.
    from: usize,
}

impl<'a> Window<'a> {
    pub fn new(arena: &'a Arena<'a>) -> Self {
        Window { speller: Speller::new(arena), symbols: Vec::new(), from: 0 }
    }

    /// Forgets the label, before another is read.
    pub fn clear(&mut self) {
        self.symbols.clear();
    }

    /// The symbol at `offset` of an edge, as its group's longest member, at `longest`, sees it.
    #[inline]
    pub fn get(&mut self, edge: &Edge, longest: u32, offset: usize) -> Result<Symbol> {
        if offset == 0 {
            return Ok(edge.key);
        }
        if let Some(&symbol) = self.symbols.get(offset.wrapping_sub(self.from)) {
            return Ok(symbol);
        }
        // Past a leaf's sentinel this decodes nonsense, which no caller gets as far as.
        let size =
            (2 * self.symbols.len()).max(8).min((edge.length as usize).saturating_sub(offset));
        self.symbols.try_resize(size.max(1), 0)?;
        self.speller.decode(edge, offset, &mut self.symbols, longest as usize + offset)?;
        self.from = offset;
        Ok(self.symbols[0])
    }
}
