//! Hashes of the pieces of windows. They are saved, so `docs/format.md` specifies them.

use std::mem::replace;
use std::ops::RangeInclusive;

use crate::plst::error::Result;
use crate::plst::memory::Grow;
use crate::plst::symbol::{Symbol, seen};

/// The lengths that a window may have.
pub const WINDOWS: RangeInclusive<u64> = 4..=1024;
pub const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;

static POWERS: [u64; *WINDOWS.end() as usize] = {
    let (mut powers, mut at) = ([1u64; _], 1);
    while at < powers.len() {
        (powers[at], at) = (powers[at - 1].wrapping_mul(GOLDEN), at + 1);
    }
    powers
};

/// Spreads a number over a word.
#[inline(always)]
pub fn mixed(value: u64) -> u64 {
    let product = value.wrapping_add(1).wrapping_mul(GOLDEN);
    (product ^ product >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93)
}

/// The three sizes of a piece: half a window, three quarters, and all of it.
pub fn piece_sizes(window: u64) -> [u64; 3] {
    [2, 3, 4].map(|quarters| (quarters * window).div_ceil(4))
}

/// Sets `hashes` to the 32-bit hash of each piece of `size` symbols, encoded on its own. There is
/// one piece at least.
#[inline]
pub fn hash_pieces(symbols: &[Symbol], size: usize, hashes: &mut Vec<u64>) -> Result<()> {
    hashes.clear();
    hashes.try_resize(symbols.len(), 0)?;
    // A constant drops out with its own position, and a distance with the one that it points at.
    // Until a position has its hash, it holds what will drop out with it.
    let mut sum = 0u64;
    for (at, &symbol) in symbols.iter().enumerate() {
        let symbol = seen(symbol, at.min(size - 1));
        let back = symbol.max(0) as usize;
        sum = sum.wrapping_mul(GOLDEN).wrapping_add(symbol as u64);
        let dropped = (symbol as u64).wrapping_mul(POWERS[size - 1 - back]);
        hashes[at - back] = hashes[at - back].wrapping_add(dropped);
        if let Some(first) = (at + 1).checked_sub(size) {
            let hash = mixed(sum.wrapping_add(size as u64)) >> 32;
            sum = sum.wrapping_sub(replace(&mut hashes[first], hash));
        }
    }
    hashes.truncate(symbols.len() + 1 - size);
    Ok(())
}

#[test]
fn a_rolled_hash_is_that_of_the_piece_alone() {
    use crate::plst::symbol::{Token, prev_encode};

    let tokens = Vec::from_iter((0..300).map(|at| Token((mixed(at) >> 60) as Symbol - 6)));
    let (mut rolled, mut alone) = (Vec::new(), Vec::new());
    for size in [2, 3, 16, 100] {
        hash_pieces(&prev_encode(tokens.clone())[7..], size, &mut rolled).unwrap();
        assert_eq!(rolled.len(), 294 - size);
        for (piece, &hash) in tokens[7..].windows(size).zip(&rolled) {
            hash_pieces(&prev_encode(piece.to_vec()), size, &mut alone).unwrap();
            assert_eq!(alone, [hash]);
        }
    }
}
