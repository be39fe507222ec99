//! The seeds while they are made: each a hash and a position. At the end they are sorted into
//! buckets.

use super::buckets::by_bucket;
use super::rows::Rows;
use super::slots::Slots;
use super::table_writer::Split::Best;
use super::table_writer::TableWriter;
use crate::plst::bits::{Sink, low_bits, width};
use crate::plst::error::{Error, Result};
use crate::plst::file::{Image, Section};
use crate::plst::watch::Watch;

const MAX_SEEDS: usize = 2_000_000_000;
/// A saved bucket has half of this many seeds or more on average, but fewer than all.
const BUCKET: usize = 12;
/// The bits of a hash that are saved beyond those of its bucket. About one look-up in fifty then
/// finds a seed of another piece.
const MARK: u32 = 9;

#[derive(Default)]
pub struct SeedList {
    rows: Rows<2>,
    /// A seed's name is one more than its row.
    slots: Slots,
}

/// A slot has room for the bits of a hash that its place does not tell.
#[inline(always)]
fn for_slots(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash.swap_bytes())
}

impl SeedList {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    pub fn prefetch(&self, hash: u32) {
        self.slots.prefetch(for_slots(hash));
    }

    /// Visits the position of each seed that has this hash.
    #[inline(always)]
    pub fn each(&self, hash: u32, mut visit: impl FnMut(u64) -> Result<()>) -> Result<()> {
        let failure = |name| match self.rows.get(name as usize - 1) {
            [other, position] if other == u64::from(hash) => visit(position).err(),
            _ => None,
        };
        self.slots.search(for_slots(hash), failure).1.map_or(Ok(()), Err)
    }

    pub fn add(&mut self, hash: u32, position: u64, watch: &mut Watch) -> Result<()> {
        if self.len() == MAX_SEEDS {
            return Err(Error::Limit { what: "seeds", limit: MAX_SEEDS as u64 });
        }
        self.rows.push([hash.into(), position])?;
        // Nearly every look-up ends at an empty slot, so there must be many.
        let is_full = 3 * self.len() >= 2 * self.slots.len();
        if is_full {
            self.slots.enlarge()?;
        }
        let hash_of = |row: usize| for_slots(self.rows.get(row.min(self.rows.len() - 1))[0] as u32);
        for row in if is_full { 0 } else { self.rows.len() - 1 }..self.rows.len() {
            watch.tick(0)?;
            self.slots.prefetch(hash_of(row + 16));
            let (slot, _) = self.slots.search(hash_of(row), |_| None::<()>);
            self.slots.set(slot, hash_of(row), row as u32 + 1);
        }
        Ok(())
    }

    /// Only the highest `hash_bits` bits of the hashes were kept.
    pub fn pack(self, hash_bits: u32, image: &mut Image, watch: &mut Watch) -> Result<()> {
        let SeedList { rows, .. } = { self };
        let bucket_bits = width((rows.len() / BUCKET) as u64).min(hash_bits - 1);
        let (mark_bits, shift) = (MARK.min(hash_bits - bucket_bits), u32::BITS - bucket_bits);
        let bucket = |row: usize| (rows.get(row)[0] >> shift) as usize;
        let (order, ends) = by_bucket(rows.len(), 1 << bucket_bits, bucket, watch)?;
        image.integers(Section::SeedEnds, ends.into_iter().map(u64::from))?;
        image.section(Section::SeedMarks, rows.len(), mark_bits, |writer| {
            for &row in &order {
                let mark = rows.get(row as usize)[0] >> (shift - mark_bits);
                writer.field(low_bits(mark, mark_bits), mark_bits);
            }
            Ok(())
        })?;
        let mut places = TableWriter::new([Best]);
        for (at, &row) in order.iter().enumerate() {
            watch.tick(0)?;
            order.get(at + 16).inspect(|&&ahead| rows.prefetch(ahead as usize));
            places.push([rows.get(row as usize)[1]])?;
        }
        drop((rows, order));
        image.bytes(Section::SeedPlaces, &places.finish()?)
    }
}
