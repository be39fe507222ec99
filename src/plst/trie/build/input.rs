//! Tokens in, a piece at a time; the encoded text out.

use super::Options;
use super::text::TextBuffer;
use crate::plst::encoder::Encoder;
use crate::plst::engine::{Building, Engine};
use crate::plst::error::{Error, Result};
use crate::plst::memory::Grow;
use crate::plst::stored::Extras;
use crate::plst::symbol::{END, MAX_SYMBOLS, Symbol, Token};
use crate::plst::watch::Watch;

/// Parameter names are noted for each stretch of this many symbols of a document.
pub const STRETCH: usize = 1024;

/// The encoded text of the documents so far, and what is needed to undo the encoding.
pub(crate) struct Input {
    pub(super) options: Options,
    pub(super) text: TextBuffer,
    /// The position of each document's sentinel.
    pub(super) ends: Vec<u32>,
    pub(super) lowest: Symbol,
    pub(super) max_distance: Symbol,
    /// The parameters of each stretch, in order of first occurrence there.
    pub(super) names: Vec<u32>,
    /// Where each stretch starts in `names`.
    pub(super) stretches: Vec<u32>,
    encoder: Encoder<u32>,
    symbols: Vec<Symbol>,
}

impl Building for Input {
    fn symbols(&self) -> usize {
        self.text.len() - self.ends.len()
    }

    fn check_room(&self, more: usize) -> Result<()> {
        let fits = self.text.len().saturating_add(more) < MAX_SYMBOLS;
        fits.then_some(()).ok_or(Error::TrieIsFull { limit: MAX_SYMBOLS })
    }

    fn share_done(&self) -> f64 {
        0.0
    }

    fn is_busy_with(&self, _: &[Token]) -> bool {
        false
    }

    fn push(&mut self, mut tokens: &[Token], _: &mut Watch) -> Result<()> {
        let document = self.ends.last().map_or(0, |&end| end + 1);
        while !tokens.is_empty() {
            let filled = (self.text.len() - document as usize) % STRETCH;
            if filled == 0 {
                self.stretches.try_push(self.names.len() as u32)?;
            }
            let now;
            (now, tokens) = tokens.split_at(tokens.len().min(STRETCH - filled));
            self.encode(now, filled as u32)?;
            self.text.append(&self.symbols)?;
        }
        Ok(())
    }

    fn end_document(&mut self) -> Result<()> {
        self.encoder.end_document();
        self.ends.try_push(self.text.len() as u32)?;
        self.text.append(&[END])
    }

    fn finish(self: Box<Self>, extras: Extras, watch: &mut Watch) -> Result<Box<dyn Engine>> {
        Ok(Box::new(self.build(extras, watch)?))
    }
}

impl Input {
    pub fn new(options: Options) -> Self {
        Input {
            options,
            text: TextBuffer::new(1),
            ends: Vec::new(),
            lowest: END,
            max_distance: 0,
            names: Vec::new(),
            stretches: Vec::new(),
            encoder: Encoder::default(),
            symbols: Vec::new(),
        }
    }

    /// The tokens come after `filled` others of their stretch.
    fn encode(&mut self, tokens: &[Token], mut filled: u32) -> Result<()> {
        let mut named = self.names.len();
        self.names.try_resize(named + tokens.len(), 0)?;
        self.symbols.clear();
        let names = &mut self.names[..];
        self.encoder.encode(tokens, &mut self.symbols, |token, symbol| {
            names[named] = token.0 as u32;
            // A distance of 0 wraps round, and is as new as one that leaves the stretch.
            named +=
                usize::from(token.is_parameter() & ((symbol as u32).wrapping_sub(1) >= filled));
            filled += 1;
        })?;
        self.names.truncate(named);
        self.lowest = self.symbols.iter().copied().fold(self.lowest, Symbol::min);
        self.max_distance = self.symbols.iter().copied().fold(self.max_distance, Symbol::max);
        Ok(())
    }

    pub(super) fn has_parameters(&self) -> bool {
        self.encoder.has_parameters()
    }

    /// Each document's place in the text, without its sentinel.
    pub(super) fn documents(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        let starts = std::iter::once(0).chain(self.ends.iter().map(|&end| end as usize + 1));
        starts.zip(&self.ends).map(|(start, &end)| start..end as usize)
    }
}
