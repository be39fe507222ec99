//! Prev-encodes documents as they arrive, a piece at a time.

use std::hint::select_unpredictable;

use super::error::Result;
use super::memory::Grow;
use super::symbol::{END, MAX_SYMBOLS, Symbol, Token};

/// A type that holds every position of a text.
pub(crate) trait Position: Copy + Default + Into<u64> {
    /// Whether a distance can be too great for a `Symbol`.
    const IS_WIDE: bool = size_of::<Self>() > size_of::<Symbol>();
    fn of(position: u64) -> Self;
}

impl Position for u32 {
    fn of(position: u64) -> u32 {
        position as u32
    }
}

impl Position for u64 {
    fn of(position: u64) -> u64 {
        position
    }
}

#[derive(Default)]
pub(crate) struct Encoder<P> {
    /// How many symbols it has read, and how many of them came before this document.
    read: u64,
    document: u64,
    /// One past the last position of any constant, and then of each parameter.
    last: Vec<P>,
}

impl<P: Position> Encoder<P> {
    /// Appends the encoding of the document's next tokens to `symbols`.
    ///
    /// If there is a parameter among them, `each` gets every token with its symbol. A distance that
    /// no pattern is long enough to see is written as 0, so that it fits a `Symbol`.
    #[inline(always)]
    pub fn encode(
        &mut self,
        tokens: &[Token],
        symbols: &mut Vec<Symbol>,
        mut each: impl FnMut(Token, Symbol),
    ) -> Result<()> {
        let waiting = symbols.len();
        symbols.try_reserve(tokens.len())?;
        symbols.extend(tokens.iter().map(|token| token.0));
        let symbols = &mut symbols[waiting..];
        let first = self.read + 1;
        self.read += tokens.len() as u64;
        // Constants are negative.
        if symbols.iter().fold(END, |all, symbol| all & symbol) < 0 {
            return Ok(());
        }
        let highest = symbols.iter().copied().fold(0, Symbol::max);
        if self.last.len() < highest as usize + 2 {
            self.last.try_resize(highest as usize + 2, P::default())?;
        }
        let (last, document) = (&mut self.last[..], self.document);
        // Which symbols are parameters cannot be predicted, so constants go through the same moves.
        for (after, symbol) in (first..).zip(symbols) {
            let token = Token(*symbol);
            let before =
                std::mem::replace(&mut last[(token.0.max(END) + 1) as usize], P::of(after)).into();
            let is_new = (before <= document) | (P::IS_WIDE && after - before > MAX_SYMBOLS as u64);
            let distance = select_unpredictable(is_new, 0, (after - before) as Symbol);
            *symbol = select_unpredictable(token.is_parameter(), distance, token.0);
            each(token, *symbol);
        }
        Ok(())
    }

    pub fn end_document(&mut self) {
        self.document = self.read;
    }

    pub fn has_parameters(&self) -> bool {
        !self.last.is_empty()
    }
}

#[test]
fn a_distance_that_no_pattern_can_see_is_0() {
    let (mut encoder, mut symbols) = (Encoder::<u64>::default(), Vec::new());
    for gap in [0, MAX_SYMBOLS as u64 - 1, MAX_SYMBOLS as u64, 1 << 32] {
        encoder.read += gap;
        encoder.encode(&[Token::parameter(0)], &mut symbols, |_, _| {}).unwrap();
    }
    assert_eq!(symbols, [0, MAX_SYMBOLS as Symbol, 0, 0]);
}
