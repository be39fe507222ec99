//! Writes a `Table`, a row at a time.

use super::rows::Rows;
use crate::plst::bits::{self, Sink, width};
use crate::plst::compact::table::{BLOCK, CELL, OFFSET, WIDTH, bucket};
use crate::plst::error::Result;
use crate::plst::memory::{Grow, make_lasting_room};

/// How a column's values are shared between its low part and its high part.
#[derive(Clone, Copy)]
pub enum Split {
    Never,
    /// As takes the fewest bits.
    Best,
    /// The high part has the values from this one up, so that the mask tells which those are.
    At(u64),
}

pub struct TableWriter<const N: usize> {
    splits: [Split; N],
    rows: usize,
    waiting: [[u64; BLOCK]; N],
    /// Where each block's cells start.
    addresses: Vec<u64>,
    /// For each column of each block: its offset and widths as they are saved, and its two bases.
    entries: Rows<3>,
    cells: Vec<u8>,
}

impl<const N: usize> TableWriter<N> {
    /// A first column that is never split must ascend, and gets a guide.
    pub fn new(splits: [Split; N]) -> Self {
        let (addresses, entries, cells) = Default::default();
        TableWriter { splits, rows: 0, waiting: [[0; BLOCK]; N], addresses, entries, cells }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    #[inline]
    pub fn push(&mut self, row: [u64; N]) -> Result<()> {
        for (column, cell) in self.waiting.iter_mut().zip(row) {
            debug_assert!(width(cell) <= CELL);
            column[self.rows % BLOCK] = cell;
        }
        self.rows += 1;
        if self.rows.is_multiple_of(BLOCK) { self.write_block(BLOCK) } else { Ok(()) }
    }

    fn write_block(&mut self, rows: usize) -> Result<()> {
        let start = self.cells.len();
        make_lasting_room(&mut self.cells, 1 << 12)?;
        for (column, split) in self.waiting.iter().zip(self.splits) {
            let column = &column[..rows];
            let least_high = match split {
                Split::Never => u64::MAX,
                Split::Best => best_split(column),
                Split::At(value) => value,
            };
            let offset = (self.cells.len() - start) as u64;
            let [widths, low, high] = write_column(column, least_high, &mut self.cells)?;
            self.entries.push([widths << OFFSET | offset, low, high])?;
        }
        self.addresses.try_push(start as u64)
    }

    /// For each bucket, how many blocks start in an earlier one; and the buckets' precision.
    fn guide(&self) -> Result<(Vec<u64>, u32)> {
        let (blocks, first) = (self.addresses.len(), |block: usize| self.entries.get(N * block)[1]);
        let (Split::Never, Some(last)) = (self.splits[0], blocks.checked_sub(1)) else {
            return Ok((Vec::new(), 0));
        };
        let fits = |precision| bucket(first(last), precision) <= 4 * blocks;
        let precision = (1..=CELL).take_while(|&precision| fits(precision)).last().unwrap_or(0);
        let mut guide = Vec::new();
        for block in 0..blocks {
            guide.try_resize(bucket(first(block), precision) + 1, block as u64)?;
        }
        Ok((guide, precision))
    }

    pub fn finish(mut self) -> Result<Vec<u8>> {
        if !self.rows.is_multiple_of(BLOCK) {
            self.write_block(self.rows % BLOCK)?;
        }
        let (guide, precision) = self.guide()?;
        let TableWriter { rows, addresses, entries, mut cells, .. } = self;
        let (address_width, mut base_widths) = (width(cells.len() as u64), [[0; 2]; N]);
        for at in 0..entries.len() {
            let ([_, low, high], most) = (entries.get(at), &mut base_widths[at % N]);
            *most = [most[0].max(width(low)), most[1].max(width(high))];
        }
        let head = |sink: &mut dyn Sink| {
            sink.field(rows as u64, CELL);
            sink.field(guide.len() as u64, CELL);
            for &byte in [precision, address_width].iter().chain(base_widths.as_flattened()) {
                sink.field(byte.into(), 8);
            }
            guide.iter().for_each(|&blocks| sink.field(blocks, width(addresses.len() as u64)));
            for (block, &address) in addresses.iter().enumerate() {
                sink.field(address, address_width);
                for (at, [low_width, high_width]) in (N * block..).zip(base_widths) {
                    let [shape, low, high] = entries.get(at);
                    sink.field(shape, OFFSET + 2 * WIDTH);
                    sink.field(low, low_width);
                    sink.field(high, high_width);
                }
            }
        };
        let (mut size, after) = (bits::Measure::default(), cells.len());
        head(&mut size);
        bits::append(&mut cells, size.0, |writer| {
            head(writer);
            Ok(())
        })?;
        cells.rotate_left(after);
        Ok(cells)
    }
}

/// The least value of the high part, or `u64::MAX` where one part is best.
#[cfg_attr(
    not(debug_assertions),
    multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt"))
)]
fn best_split(values: &[u64]) -> u64 {
    let (least, most) = values.iter().fold((u64::MAX, 0), |(a, b), &v| (a.min(v), b.max(v)));
    let whole = width(most - least) as usize;
    // A mask costs a bit for each row.
    if whole <= 1 {
        return u64::MAX;
    }
    // By the width of their difference from the least: how many values there are, and their least.
    let mut classes = [(0, u64::MAX); CELL as usize + 1];
    for &value in values {
        let class = &mut classes[width(value - least) as usize];
        *class = (class.0 + 1, class.1.min(value));
    }
    let (mut best, mut highs, mut least_high) = ((whole * values.len(), u64::MAX), 0, most);
    for low_width in (0..whole).rev() {
        let (count, least) = classes[low_width + 1];
        (highs, least_high) = (highs + count, least_high.min(least));
        let high_width = width(most - least_high) as usize;
        best =
            best.min((BLOCK + (values.len() - highs) * low_width + highs * high_width, least_high));
    }
    best.1
}

/// Appends the mask, the high part and the low part. It returns their widths and their two bases.
#[cfg_attr(
    not(debug_assertions),
    multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt"))
)]
fn write_column(values: &[u64], least_high: u64, cells: &mut Vec<u8>) -> Result<[u64; 3]> {
    let (mut mask, mut ranges) = (0u64, [(u64::MAX, 0); 2]);
    for (row, &value) in values.iter().enumerate() {
        let is_high = value >= least_high;
        let high = u64::from(is_high).wrapping_neg();
        ranges[0] = (ranges[0].0.min(value), ranges[0].1.max(value & !high));
        ranges[1] = (ranges[1].0.min(value | !high), ranges[1].1.max(value & high));
        mask |= u64::from(is_high) << row;
    }
    let bases = ranges.map(|(least, most)| least.min(most));
    let widths = [0, 1].map(|part| width(ranges[part].1 - bases[part]));
    // Bits gather in a register, since a store that is loaded again at an offset stalls.
    let (mut bytes, mut used) = ([0; 8 + BLOCK * 6 + 8], if mask == 0 { 0 } else { 8 });
    bytes[..8].copy_from_slice(&mask.to_le_bytes());
    let (mut word, mut filled) = (0, 0);
    for (part, mut rows) in [(1, mask), (0, !mask & u64::MAX >> (BLOCK - values.len()))] {
        while rows != 0 && widths[part] > 0 {
            word |= (values[rows.trailing_zeros() as usize] - bases[part]) << filled;
            bytes[used..used + 8].copy_from_slice(&word.to_le_bytes());
            let whole = (filled + widths[part]) / 8;
            (word, filled) = (word >> (8 * whole), (filled + widths[part]) % 8);
            (used, rows) = (used + whole as usize, rows & (rows - 1));
        }
    }
    cells.try_extend(&bytes[..used + usize::from(filled > 0)])?;
    let high_width = if mask == 0 { 0 } else { widths[1] + 1 };
    Ok([u64::from(high_width << WIDTH | widths[0]), bases[0], bases[1]])
}
