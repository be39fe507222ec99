//! Fields of any width in a little-endian stream of bits.
//!
//! Reading never fails: past the end every bit is 0. That makes a damaged file safe to read.

use std::ops::Range;

use super::error::Result;
use super::memory::{Grow, prefetch};

/// The widest field: one unaligned 64-bit load holds it wherever it starts.
pub(crate) const MAX_WIDTH: u32 = 56;

/// The number of bits that hold any value up to `max`.
#[inline(always)]
pub(crate) fn width(max: u64) -> u32 {
    u64::BITS - max.leading_zeros()
}

/// The least width of an address for which `size(width)` addresses are enough.
pub(crate) fn address_width(size: impl Fn(u64) -> u64) -> u32 {
    (1..MAX_WIDTH).find(|&bits| width(size(bits.into())) <= bits).expect("it fits in memory")
}

#[inline(always)]
pub(crate) fn low_bits(word: u64, width: u32) -> u64 {
    word & ((1 << width) - 1)
}

#[derive(Clone, Copy)]
pub(crate) struct Bits<'a>(pub &'a [u8]);

impl Bits<'_> {
    /// At least `MAX_WIDTH` bits, from bit `at` on.
    #[inline(always)]
    pub fn window(self, at: u64) -> u64 {
        let byte = (at / 8) as usize;
        let bytes = self.0.get(byte..byte.wrapping_add(8)).and_then(|bytes| bytes.try_into().ok());
        bytes.map_or(0, u64::from_le_bytes) >> (at % 8)
    }

    #[inline(always)]
    pub fn get(self, at: u64, width: u32) -> u64 {
        low_bits(self.window(at), width)
    }

    /// Reads a field and moves past it.
    #[inline(always)]
    pub fn take(self, at: &mut u64, width: u32) -> u64 {
        let value = self.get(*at, width);
        *at += u64::from(width);
        value
    }

    /// Reads what `Sink::number` wrote, and moves past it. The result is below 2^35.
    #[inline(always)]
    pub fn number(self, at: &mut u64) -> u64 {
        let window = self.window(*at);
        let zeros = (window | 1 << 32).trailing_zeros();
        let width = zeros + 2;
        let rest = match zeros {
            ..=26 => low_bits(window >> (zeros + 1), width),
            _ => self.get(*at + u64::from(zeros) + 1, width),
        };
        *at += u64::from(zeros + 1 + width);
        (1 << width | rest) - 4
    }

    #[inline(always)]
    pub fn prefetch(self, at: u64) {
        prefetch(self.0, (at / 8) as usize);
    }
}

/// Takes fields. A record is described once, as a function of a sink, to measure it and to write
/// it.
pub(crate) trait Sink {
    fn field(&mut self, value: u64, width: u32);

    /// An exponential-Golomb code of order 2: 3 bits up to 3, and 2 more for each doubling.
    #[inline(always)]
    fn number(&mut self, value: u64) {
        let width = width(value + 4) - 1;
        self.field(1 << (width - 2), width - 1);
        self.field(low_bits(value + 4, width), width);
    }
}

/// Counts bits.
#[derive(Default)]
pub(crate) struct Measure(pub u64);

impl Sink for Measure {
    #[inline(always)]
    fn field(&mut self, _: u64, width: u32) {
        self.0 += u64::from(width);
    }
}

/// Writes into zeroed bytes, which must go on for 8 bytes past the last field.
pub(crate) struct Writer<'a> {
    pub bytes: &'a mut [u8],
    pub at: u64,
}

impl Sink for Writer<'_> {
    #[inline(always)]
    fn field(&mut self, value: u64, bits: u32) {
        debug_assert!(width(value) <= bits && bits <= MAX_WIDTH);
        let bytes = &mut self.bytes[(self.at / 8) as usize..][..8];
        let word = u64::from_le_bytes(bytes.try_into().expect("eight bytes"));
        bytes.copy_from_slice(&(word | value << (self.at % 8)).to_le_bytes());
        self.at += u64::from(bits);
    }
}

/// Appends `bits` bits to `bytes`, in whole bytes, and lets `write` fill them.
pub(crate) fn append(
    bytes: &mut Vec<u8>,
    bits: u64,
    write: impl FnOnce(&mut Writer) -> Result<()>,
) -> Result<()> {
    let start = bytes.len();
    let end = start + bits.div_ceil(8) as usize;
    bytes.try_resize(end + 8, 0)?;
    write(&mut Writer { bytes: &mut bytes[start..], at: 0 })?;
    bytes.truncate(end);
    Ok(())
}

/// For each width, a word with the low bit of each field that fits in `MAX_WIDTH`, and their
/// number.
static LOW_BITS: [(u64, usize); MAX_WIDTH as usize + 1] = {
    let (mut all, mut width) = ([(0, 0); _], 1);
    while width < all.len() {
        let fields = MAX_WIDTH as usize / width;
        all[width] = (((1 << (fields * width)) - 1) / ((1 << width) - 1), fields);
        width += 1;
    }
    all
};

/// An array of integers of one width.
#[derive(Clone, Copy)]
pub(crate) struct Packed<'a> {
    pub bits: Bits<'a>,
    pub width: u32,
    pub len: usize,
}

impl Packed<'_> {
    #[inline(always)]
    pub fn prefetch(self, index: usize) {
        self.bits.prefetch((index as u64).wrapping_mul(self.width.into()));
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> u64 {
        self.bits.get((index as u64).wrapping_mul(self.width.into()), self.width)
    }

    /// Holds a word of fields from `index` on against `value`. It returns their number, and a mask
    /// that is 0 if none is equal, or else has its lowest bit in the first that is.
    #[inline(always)]
    pub fn compared(self, index: usize, value: u64) -> (usize, u64) {
        let (lows, fields) = LOW_BITS[self.width as usize];
        let others = self.bits.window(index as u64 * u64::from(self.width)) ^ (lows * value);
        // A borrow reaches the high bit of a field that is 0.
        (fields, others.wrapping_sub(lows) & !others & (lows << self.width >> 1))
    }

    /// The first of some indexes that holds `value`.
    #[inline(always)]
    pub fn position(self, value: u64, Range { mut start, end }: Range<usize>) -> Option<usize> {
        while start < end && self.width > 0 {
            let (fields, equal) = self.compared(start, value);
            if equal != 0 {
                start += (equal.trailing_zeros() / self.width) as usize;
                break;
            }
            start += fields;
        }
        (start < end).then_some(start)
    }
}

/// The first index in `0..len` at which `below` is false, given that it stays false from there.
#[inline(always)]
pub(crate) fn partition_point(mut len: usize, below: impl Fn(usize) -> bool) -> usize {
    let mut base = 0;
    while len > 1 {
        let half = len / 2;
        base = std::hint::select_unpredictable(below(base + half), base + half, base);
        len -= half;
    }
    base + usize::from(len == 1 && below(base))
}
