//! Writes a `Table`, a row at a time.

use crate::plst::bits::{self, Sink, width};
use crate::plst::compact::table::{BLOCK, CELL, OFFSET, WIDTH, bucket};
use crate::plst::error::Result;
use crate::plst::memory::Grow;

/// How a column's values are shared between its low part and its high part.
#[derive(Clone, Copy)]
pub enum Split {
    Never,
    /// As takes the fewest bits.
    Best,
    /// The high part has the values from this one up, so that the mask tells which those are.
    At(u64),
}

/// A column's entry in a block's record.
#[derive(Clone, Copy, Default)]
struct Entry {
    offset: u16,
    /// The second is one more than the width, or 0 where there is no high part.
    widths: [u8; 2],
    bases: [u64; 2],
}

pub struct TableWriter<const N: usize> {
    splits: [Split; N],
    rows: usize,
    waiting: [[u64; BLOCK]; N],
    /// For each block, where its cells start, and its entries.
    records: Vec<(u64, [Entry; N])>,
    cells: Vec<u8>,
}

impl<const N: usize> TableWriter<N> {
    /// A first column that is never split must ascend, and gets a guide.
    pub fn new(splits: [Split; N]) -> Self {
        let (records, cells) = Default::default();
        TableWriter { splits, rows: 0, waiting: [[0; BLOCK]; N], records, cells }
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
        let (start, mut entries) = (self.cells.len(), [Entry::default(); N]);
        for ((entry, column), split) in entries.iter_mut().zip(&self.waiting).zip(self.splits) {
            let column = &column[..rows];
            let least_high = match split {
                Split::Never => u64::MAX,
                Split::Best => best_split(column),
                Split::At(value) => value,
            };
            let offset = (self.cells.len() - start) as u16;
            *entry = Entry { offset, ..write_column(column, least_high, &mut self.cells)? };
        }
        self.records.try_push((start as u64, entries))
    }

    /// For each bucket, how many blocks start in an earlier one; and the buckets' precision.
    fn guide(&self) -> Result<(Vec<u64>, u32)> {
        let (Split::Never, Some((_, last))) = (self.splits[0], self.records.last()) else {
            return Ok((Vec::new(), 0));
        };
        let fits = |precision| bucket(last[0].bases[0], precision) <= 4 * self.records.len();
        let precision = (1..=CELL).take_while(|&precision| fits(precision)).last().unwrap_or(0);
        let mut guide = Vec::new();
        for (before, (_, entries)) in (0..).zip(&self.records) {
            guide.try_resize(bucket(entries[0].bases[0], precision) + 1, before)?;
        }
        Ok((guide, precision))
    }

    pub fn finish(mut self) -> Result<Vec<u8>> {
        if !self.rows.is_multiple_of(BLOCK) {
            self.write_block(self.rows % BLOCK)?;
        }
        let (guide, precision) = self.guide()?;
        let TableWriter { rows, records, mut cells, .. } = self;
        let address_width = width(cells.len() as u64);
        let base_widths: [[u32; 2]; N] = std::array::from_fn(|column| {
            let all = |part: usize| records.iter().fold(0, |all, r| all | r.1[column].bases[part]);
            [width(all(0)), width(all(1))]
        });
        let head = |sink: &mut dyn Sink| {
            sink.field(rows as u64, CELL);
            sink.field(guide.len() as u64, CELL);
            for &byte in [precision, address_width].iter().chain(base_widths.as_flattened()) {
                sink.field(byte.into(), 8);
            }
            guide.iter().for_each(|&blocks| sink.field(blocks, width(records.len() as u64)));
            for (address, entries) in &records {
                sink.field(*address, address_width);
                for (entry, base_widths) in entries.iter().zip(base_widths) {
                    sink.field(entry.offset.into(), OFFSET);
                    entry.widths.iter().for_each(|&bits| sink.field(bits.into(), WIDTH));
                    sink.field(entry.bases[0], base_widths[0]);
                    sink.field(entry.bases[1], base_widths[1]);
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
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt"))]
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

/// Appends the mask, the high part and the low part.
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt"))]
fn write_column(values: &[u64], least_high: u64, cells: &mut Vec<u8>) -> Result<Entry> {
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
    Ok(Entry { offset: 0, widths: [widths[0] as u8, high_width as u8], bases })
}
