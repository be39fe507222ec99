//! Encoded symbols, and the one way to compare them.

use std::mem::replace;

use super::error::{Error, Result};

/// A symbol of a prev-encoded string. A parameter is the distance back to its last occurrence, or
/// 0 where there is none. Constants and the sentinel are negative.
pub type Symbol = i32;

/// The sentinel that ends each document. It equals nothing, not even another sentinel.
pub const END: Symbol = -1;

/// The most symbols in a pattern or a trie, counting a sentinel for each document. It lets every
/// position, depth and distance fit both `u32` and `Symbol`, which is why casts between them are
/// exact.
pub const MAX_SYMBOLS: usize = 2_147_000_000;

/// Fails unless this many symbols and a sentinel are within `MAX_SYMBOLS`.
pub fn check_length(symbols: usize) -> Result<()> {
    if symbols >= MAX_SYMBOLS {
        let what = "symbols, counting one for the end of each document";
        return Err(Error::Limit { what, limit: MAX_SYMBOLS as u64 });
    }
    Ok(())
}

/// The paper's re-encoding: a distance that reaches past the `context` symbols in view reads as 0.
#[inline(always)]
pub fn seen(symbol: Symbol, context: usize) -> Symbol {
    if i64::from(symbol) > context as i64 { 0 } else { symbol }
}

/// One past the last start from which two symbols at a position read differently, or 0.
#[inline(always)]
pub(crate) fn differ_until(position: u64, a: Symbol, b: Symbol) -> u64 {
    match (a, b) {
        _ if a == b => 0,
        (..0, _) | (_, ..0) => position + 1,
        (distance, 0) | (0, distance) => (position + 1).saturating_sub(distance as u64),
        _ => (position + 1).saturating_sub(a.min(b) as u64),
    }
}

/// A part of an encoded string, encoded on its own.
pub(crate) fn on_its_own(part: &[Symbol]) -> impl Iterator<Item = Symbol> {
    part.iter().enumerate().map(|(at, &symbol)| seen(symbol, at))
}

/// An input symbol after classing: the n-th constant or the n-th parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Token(pub(crate) i32);

impl Token {
    pub fn constant(number: usize) -> Token {
        debug_assert!(number <= MAX_SYMBOLS);
        Token(END - 1 - number as i32)
    }

    pub fn parameter(number: usize) -> Token {
        debug_assert!(number <= i32::MAX as usize);
        Token(number as i32)
    }

    pub fn is_parameter(self) -> bool {
        self.0 >= 0
    }

    /// Its number among the constants, or among the parameters.
    pub fn number(self) -> usize {
        if self.is_parameter() { self.0 as usize } else { (END - 1).wrapping_sub(self.0) as usize }
    }
}

/// Prev-encodes a pattern. Its cost does not depend on how many parameters the text has.
pub fn prev_encode(tokens: Vec<Token>) -> Vec<Symbol> {
    let mut symbols: Vec<Symbol> = tokens.into_iter().map(|token| token.0).collect();
    let distance = |last: Symbol, after: Symbol| if last == 0 { 0 } else { after - last };
    let highest = symbols.iter().fold(END, |highest, &symbol| highest.max(symbol));
    if (0..256).contains(&highest) {
        let mut lasts = [0; 256];
        for (after, symbol) in (1..).zip(&mut symbols).filter(|(_, symbol)| **symbol >= 0) {
            *symbol = distance(replace(&mut lasts[*symbol as usize % 256], after), after);
        }
    } else if highest >= 0 {
        // Which symbols are parameters cannot be predicted, so list them without a branch.
        let (mut places, mut count) = (vec![0; symbols.len() + 1], 0);
        for (after, &symbol) in (1..).zip(&symbols) {
            places[count] = after;
            count += usize::from(symbol >= 0);
        }
        // An open-addressed table of (parameter, one past its last position), at most half full.
        let size = (2 * count).next_power_of_two();
        let mut table = vec![(0, 0); size];
        for &after in &places[..count] {
            let symbol = &mut symbols[after as usize - 1];
            let mut slot = spread(*symbol as u32, size);
            while (table[slot].1 != 0) & (table[slot].0 != *symbol) {
                slot = (slot + 1) & (size - 1);
            }
            *symbol = distance(replace(&mut table[slot], (*symbol, after)).1, after);
        }
    }
    symbols
}

/// Multiplicative hashing of `key` into `0..size`.
#[inline(always)]
pub(crate) fn spread(key: u32, size: usize) -> usize {
    ((u64::from(key.wrapping_mul(0x9E37_79B1)) * size as u64) >> 32) as usize
}

/// A 64-bit hash for a table, from the half of one that its entries store.
#[inline(always)]
pub(crate) fn widened(half: u32) -> u64 {
    u64::from(half) << 32 | u64::from(half)
}
