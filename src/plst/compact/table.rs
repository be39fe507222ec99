//! A table of integers, in which any cell is read in constant time. `docs/format.md` has its bits.
//!
//! Rows come in blocks of 64. In each block a column has a base and a width of its own, or two of
//! each and a mask that says which rows take the second. So a few large values cost the others
//! nothing. The first column ascends, and a guide finds a value in it.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::plst::bits::{Bits, low_bits, partition_point, width};

pub const BLOCK: usize = 64;
/// Every cell is below 2^48, whatever the bytes hold. So sums of a few cannot overflow.
pub const CELL: u32 = 48;
/// A column's entry in a block's record starts with its offset and its two widths.
pub const OFFSET: u32 = 12;
pub const WIDTH: u32 = 6;

/// The guide's entry for a value. Like a floating-point number, it is exact for small values,
/// which is where the sources of jumps crowd.
#[inline(always)]
pub fn bucket(value: u64, precision: u32) -> usize {
    let shift = width(value).saturating_sub(precision + 1);
    ((u64::from(shift) << precision) + (value >> shift)) as usize
}

/// Where a column's entry is in a record, and the widths of its two bases.
#[derive(Clone, Copy, Default)]
struct Entry {
    at: u32,
    bases: [u32; 2],
}

/// What a table's preamble says. Addresses count bits from the start of the file.
#[derive(Clone, Copy)]
pub struct Shape<const N: usize> {
    rows: usize,
    precision: u32,
    guide: u64,
    guide_len: usize,
    guide_width: u32,
    records: u64,
    stride: u64,
    address_width: u32,
    entries: [Entry; N],
    cells: u64,
}

impl<const N: usize> Shape<N> {
    /// The table is at these bytes of the file. One without bytes has no rows.
    pub fn parse(bits: Bits, bytes: Range<usize>) -> Option<Self> {
        let (bits, bytes) = if bytes.is_empty() { (Bits(&[]), 0..BLOCK) } else { (bits, bytes) };
        let mut at = 8 * bytes.start as u64;
        let [rows, guide_len] = [(); 2].map(|()| bits.take(&mut at, CELL) as usize);
        let mut next = || bits.take(&mut at, 8) as u32;
        let (precision, address_width, mut entries) = (next(), next(), [Entry::default(); N]);
        let mut stride = address_width;
        for entry in &mut entries {
            *entry = Entry { at: stride, bases: [next(), next()] };
            stride += OFFSET + 2 * WIDTH + entry.bases[0] + entry.bases[1];
        }
        let (blocks, stride) = (rows.div_ceil(BLOCK) as u64, u64::from(stride));
        let (guide, guide_width) = (at, width(blocks));
        let records = guide + guide_len as u64 * u64::from(guide_width);
        let cells = (records + blocks * stride).next_multiple_of(8);
        let mut widths = entries.iter().flat_map(|entry| entry.bases);
        let sound = widths.all(|bits| bits <= CELL) && precision.max(address_width) <= CELL;
        (sound && cells <= 8 * bytes.end as u64).then_some(Shape {
            rows,
            precision,
            guide,
            guide_len,
            guide_width,
            records,
            stride,
            address_width,
            entries,
            cells,
        })
    }

    pub fn blocks(&self) -> usize {
        self.rows.div_ceil(BLOCK)
    }
}

#[derive(Clone, Copy)]
pub struct Table<'a, const N: usize> {
    pub bits: Bits<'a>,
    pub shape: &'a Shape<N>,
}

impl<'a, const N: usize> Table<'a, N> {
    #[inline(always)]
    pub fn rows(self) -> usize {
        self.shape.rows
    }

    /// Any number is safe, but only those of its blocks make sense.
    #[inline(always)]
    pub fn block(self, number: usize) -> Block<'a, N> {
        let record = self.record(number);
        let cells = self.shape.cells + 8 * self.bits.get(record, self.shape.address_width);
        Block { table: self, record, cells }
    }

    #[inline(always)]
    fn record(self, number: usize) -> u64 {
        self.shape.records + number as u64 * self.shape.stride
    }

    #[inline(always)]
    pub fn get(self, column: usize, row: usize) -> u64 {
        self.block(row / BLOCK).get(column, row % BLOCK)
    }

    /// The first cell of a block.
    #[inline(always)]
    pub fn first(self, number: usize) -> u64 {
        let Entry { at, bases } = self.shape.entries[0];
        self.bits.get(self.record(number) + u64::from(at + OFFSET + 2 * WIDTH), bases[0])
    }

    /// How many rows have less than `value` in the first column.
    #[inline(always)]
    pub fn rank(self, value: u64) -> usize {
        let Shape { guide, guide_len, guide_width, precision, rows, .. } = *self.shape;
        let (entry, blocks) = (bucket(value, precision), self.shape.blocks());
        let guide = |entry: usize| match entry < guide_len {
            true => {
                self.bits.get(guide + entry as u64 * u64::from(guide_width), guide_width) as usize
            }
            false => blocks,
        };
        let (low, high) = (guide(entry).min(blocks), guide(entry + 1).min(blocks));
        let before = partition_point(high.saturating_sub(low), |at| self.first(low + at) < value);
        let Some(number) = (low + before).checked_sub(1) else { return 0 };
        let block = self.block(number);
        // The caller goes on to the other columns, which take about a cache line each.
        (1..N as u64).for_each(|line| self.bits.prefetch(block.cells + 512 * line));
        let (cells, start) = (block.ascending(), number * BLOCK);
        start + partition_point(BLOCK.min(rows - start), |row| cells.get(row) < value)
    }
}

#[derive(Clone, Copy)]
pub struct Block<'a, const N: usize> {
    table: Table<'a, N>,
    record: u64,
    cells: u64,
}

impl<'a, const N: usize> Block<'a, N> {
    /// A column that never has a mask, as the first has none.
    #[inline(always)]
    pub fn plain(self, column: usize) -> Part<'a> {
        self.parts(column).0[0]
    }

    #[inline(always)]
    pub fn ascending(self) -> Part<'a> {
        self.plain(0)
    }

    /// The two parts, both at the column's start, and whether it has the second.
    #[inline(always)]
    fn parts(self, column: usize) -> ([Part<'a>; 2], bool) {
        let (bits, Entry { at, bases }) = (self.table.bits, self.table.shape.entries[column]);
        let entry = self.record + u64::from(at);
        let (word, after) = (bits.window(entry), entry + u64::from(OFFSET + 2 * WIDTH));
        let at = self.cells + 8 * low_bits(word, OFFSET);
        let [first, second] = [OFFSET, OFFSET + WIDTH].map(|at| low_bits(word >> at, WIDTH) as u32);
        let parts = [
            Part { bits, at, width: first, base: bits.get(after, bases[0]) },
            Part {
                bits,
                at,
                width: second.saturating_sub(1),
                base: bits.get(after + u64::from(bases[0]), bases[1]),
            },
        ];
        (parts, second > 0)
    }

    /// One cell, for less than it costs to open its column.
    #[inline(always)]
    pub fn get(self, column: usize, row: usize) -> u64 {
        let (bits, Entry { at, bases }) = (self.table.bits, self.table.shape.entries[column]);
        let entry = self.record + u64::from(at);
        let (word, mut base) =
            (bits.window(entry), (entry + u64::from(OFFSET + 2 * WIDTH), bases[0]));
        let (mut at, mut index) = (self.cells + 8 * low_bits(word, OFFSET), row % BLOCK);
        let [mut width, second] =
            [OFFSET, OFFSET + WIDTH].map(|at| low_bits(word >> at, WIDTH) as u32);
        if second > 0 {
            let mask = bits.window(at);
            let (is_high, highs) =
                (mask >> index & 1 == 1, low_bits(mask, index as u32).count_ones() as usize);
            at +=
                64 + select_unpredictable(is_high, 0, u64::from(mask.count_ones() * (second - 1)));
            index = select_unpredictable(is_high, highs, index - highs);
            width = select_unpredictable(is_high, second - 1, width);
            base = select_unpredictable(is_high, (base.0 + u64::from(bases[0]), bases[1]), base);
        }
        Part { bits, at, width, base: bits.get(base.0, base.1) }.get(index)
    }

    #[inline(always)]
    pub fn column(self, column: usize) -> Column<'a> {
        let ([mut low, mut high], is_split) = self.parts(column);
        let mask = select_unpredictable(is_split, low.bits.window(low.at), 0);
        high.at += 64 * u64::from(is_split);
        low.at = high.at + u64::from(mask.count_ones() * high.width);
        Column { mask, low, high }
    }
}

/// Cells of one width, each the difference from a base.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    bits: Bits<'a>,
    at: u64,
    width: u32,
    base: u64,
}

impl Part<'_> {
    #[inline(always)]
    pub fn get(self, index: usize) -> u64 {
        let cell = self.bits.get(self.at + index as u64 * u64::from(self.width), self.width);
        low_bits(self.base + cell, CELL)
    }
}

/// One column of one block.
#[derive(Clone, Copy)]
pub struct Column<'a> {
    /// The rows that are in the high part.
    pub mask: u64,
    low: Part<'a>,
    pub high: Part<'a>,
}

impl Column<'_> {
    /// Hands each of some rows its cell, in no order. That is faster than `get` for each.
    #[inline(always)]
    pub fn each(self, rows: Range<usize>, mut take: impl FnMut(usize, u64)) {
        let before = low_bits(u64::MAX, rows.start as u32);
        let wanted = u64::MAX >> (BLOCK - rows.end) & !before;
        for (part, mask) in [(self.low, !self.mask), (self.high, self.mask)] {
            let mut at = part.at + u64::from((mask & before).count_ones() * part.width);
            let mut rows = mask & wanted;
            while rows != 0 {
                take(
                    rows.trailing_zeros() as usize,
                    part.base + part.bits.take(&mut at, part.width),
                );
                rows &= rows - 1;
            }
        }
    }

    #[inline(always)]
    pub fn get(self, row: usize) -> u64 {
        let (Column { mask, low, high }, row) = (self, row % BLOCK);
        let (is_high, highs) = (mask >> row & 1 == 1, low_bits(mask, row as u32).count_ones());
        let part = Part {
            bits: low.bits,
            at: select_unpredictable(is_high, high.at, low.at),
            width: select_unpredictable(is_high, high.width, low.width),
            base: select_unpredictable(is_high, high.base, low.base),
        };
        part.get(select_unpredictable(is_high, highs as usize, row - highs as usize))
    }
}
