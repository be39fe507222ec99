//! Encoded symbols, and the one way to compare them.

/// A symbol of a prev-encoded string. A parameter is the distance back to its last occurrence, or
/// 0 where there is none. Constants and the sentinel are negative.
pub type Symbol = i32;

/// The sentinel that ends each document. It equals nothing, not even another sentinel.
pub const END: Symbol = -1;

/// The most symbols in one index, counting a sentinel for each document. It lets every position,
/// depth and distance fit both `u32` and `Symbol`, which is why casts between them are exact.
pub const MAX_SYMBOLS: usize = 2_147_000_000;

/// The paper's re-encoding: a distance that reaches past the `context` symbols in view reads as 0.
#[inline(always)]
pub fn seen(symbol: Symbol, context: usize) -> Symbol {
    if i64::from(symbol) > context as i64 { 0 } else { symbol }
}

/// An input symbol after classing: the n-th constant or the n-th parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    let parameters = symbols.iter().filter(|&&symbol| symbol >= 0).count();
    if parameters == 0 {
        return symbols;
    }
    // An open-addressed table of (parameter, last position + 1), at most half full.
    let size = (2 * parameters).next_power_of_two();
    let (mut small, mut large) = ([(0, 0); 32], Vec::new());
    let table = small.get_mut(..size).unwrap_or_else(|| {
        large.resize(size, (0, 0));
        &mut large[..]
    });
    for (after, symbol) in (1..).zip(&mut symbols).filter(|(_, symbol)| **symbol >= 0) {
        let mut slot = spread(*symbol as u32, size);
        while table[slot].1 != 0 && table[slot].0 != *symbol {
            slot = (slot + 1) & (size - 1);
        }
        let (_, last) = std::mem::replace(&mut table[slot], (*symbol, after));
        *symbol = if last == 0 { 0 } else { after - last };
    }
    symbols
}

/// Multiplicative hashing of `key` into `0..size`.
#[inline(always)]
pub(crate) fn spread(key: u32, size: usize) -> usize {
    ((u64::from(key.wrapping_mul(0x9E37_79B1)) * size as u64) >> 32) as usize
}
