//! Puts the jumps in order of source, and writes their tables.

use super::Tuning;
use super::buckets::by_bucket;
use super::jump_list::{Jump, JumpList};
use super::table_writer::Split::{At, Best, Never};
use super::table_writer::TableWriter;
use super::weights::Weights;
use crate::plst::bits::width;
use crate::plst::compact::bounds::{EMPTY, Interval, add_levels, hull};
use crate::plst::compact::jumps::{BUNDLE, COLUMNS, Keys};
use crate::plst::compact::table::{BLOCK, bucket};
use crate::plst::error::Result;
use crate::plst::file::{Image, Section};
use crate::plst::memory::Grow;
use crate::plst::watch::Watch;

/// A table of jumps, and the interval of each of its blocks.
struct Bounded {
    table: TableWriter<COLUMNS>,
    bounds: Vec<Interval>,
}

impl Bounded {
    #[inline]
    fn push(&mut self, row: [u64; COLUMNS], interval: Interval) -> Result<()> {
        let block = self.table.rows() / BLOCK;
        self.bounds.try_resize(block + 1, EMPTY)?;
        self.bounds[block] = hull(self.bounds[block], interval);
        self.table.push(row)
    }

    fn write(mut self, image: &mut Image, [table, bounds]: [Section; 2]) -> Result<()> {
        add_levels(&mut self.bounds)?;
        image.bytes(table, &self.table.finish()?)?;
        image.integers(bounds, self.bounds.as_flattened().iter().copied())
    }
}

struct Packer {
    main: Bounded,
    fans: TableWriter<COLUMNS>,
    members: Bounded,
    bundle_ends: Vec<u64>,
    steps: TableWriter<2>,
    long: u64,
}

impl Packer {
    /// Writes the steps of a weight but for the last, and returns the row, with no source.
    #[inline]
    fn row(
        &mut self,
        [key, shortest, shift]: [u64; 3],
        mut steps: impl Iterator<Item = [u64; 2]>,
    ) -> Result<[u64; COLUMNS]> {
        let (first, mut last) = (self.steps.rows() as u64, steps.next().expect("a weight"));
        for step in steps {
            self.steps.push([last[0] - shortest, last[1]])?;
            last = step;
        }
        let more = self.steps.rows() as u64 - first;
        Ok([0, key, shortest, last[0], shift, last[1], more, if more > 0 { first } else { 0 }])
    }

    #[inline]
    fn push(&mut self, anchor: Sortable, mut row: [u64; COLUMNS]) -> Result<()> {
        let ([_, _, shortest, longest, ..], source) = (row, anchor.position());
        row[0] = source;
        if anchor.is_fan() {
            return self.fans.push(row);
        }
        let starts = [source - longest, source - shortest];
        self.main.push(row, if longest >= self.long { starts } else { EMPTY })
    }

    /// Writes all jumps of one source, or all fans of one parent.
    #[inline]
    fn push_all(
        &mut self,
        same: &[Sortable],
        is_wide: bool,
        jumps: &JumpList,
        weights: &Weights,
        starts: u64,
    ) -> Result<()> {
        let (anchor, mut changes) = (same[0], Vec::new());
        for entry in same {
            let (number, target) = (entry.number(), jumps.get(entry.number()).target);
            let shortest = target + 1 - jumps.stop(number, starts);
            let shift = target - anchor.position();
            let row = self.row([entry.key(), shortest, shift], weights.of(jumps, number))?;
            if !is_wide {
                self.push(anchor, row)?;
                continue;
            }
            let mut from = shortest;
            for [until, weight] in weights.of(jumps, number) {
                changes.try_extend(&[(from, weight as i64), (until + 1, -(weight as i64))])?;
                from = until + 1;
            }
            self.members.push(row, [shortest, from - 1])?;
        }
        if is_wide { self.push_bundle(anchor, &mut changes) } else { Ok(()) }
    }

    /// `changes` are those of the sum of the members' weights, by the length at which they come.
    fn push_bundle(&mut self, anchor: Sortable, changes: &mut [(u64, i64)]) -> Result<()> {
        changes.sort_unstable_by_key(|change| change.0);
        let (mut sum, end) = (0, changes[changes.len() - 1].0);
        let steps = changes.chunk_by(|a, b| a.0 == b.0).filter_map(|same| {
            let (length, before) = (same[0].0, sum);
            sum += same.iter().map(|change| change.1).sum::<i64>();
            (length > changes[0].0 && (sum != before || length == end))
                .then(|| [length - 1, before as u64])
        });
        let row = self.row([BUNDLE, changes[0].0, self.bundle_ends.len() as u64], steps)?;
        self.bundle_ends.try_push(self.members.table.rows() as u64)?;
        self.push(anchor, row)
    }
}

/// Whether a jump is a fan, its anchor, the code of its key and its number, so that it sorts by
/// them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Sortable(u128);

impl Sortable {
    fn new(jump: Jump, key: u64, number: usize) -> Sortable {
        let anchor = u64::from(jump.is_fan) << 63 | jump.anchor();
        Sortable(u128::from(anchor) << 64 | u128::from(key << 31 | number as u64))
    }

    fn anchor(self) -> u64 {
        (self.0 >> 64) as u64
    }

    fn is_fan(self) -> bool {
        self.anchor() >> 63 == 1
    }

    fn position(self) -> u64 {
        self.anchor() << 1 >> 1
    }

    fn key(self) -> u64 {
        self.0 as u64 >> 31
    }

    fn number(self) -> usize {
        self.0 as usize % (1 << 31)
    }
}

/// There are `starts` starts.
pub fn pack(
    mut jumps: JumpList,
    starts: u64,
    keys: Keys,
    Tuning { long, wide, .. }: Tuning,
    image: &mut Image,
    watch: &mut Watch,
) -> Result<()> {
    watch.stage_of_rest(0.3, jumps.len());
    let weights = Weights::new(&mut jumps, starts, usize::MAX, watch)?;
    if jumps.window > 0 {
        let mut fresh = TableWriter::new([Never, Best]);
        weights.of_fresh().try_for_each(|run| fresh.push(run))?;
        image.bytes(Section::Fresh, &fresh.finish()?)?;
    }
    // Sorting a bucket at a time takes a quarter of the memory of sorting all jumps at once.
    let precision = width(jumps.len() as u64).saturating_sub(8).min(12);
    let bucket_of = |number| bucket(jumps.get(number).anchor(), precision);
    let (order, ends) = by_bucket(jumps.len(), bucket(starts, precision) + 1, bucket_of, watch)?;

    watch.stage_of_rest(0.9, jumps.len());
    let bounded = |splits| Bounded { table: TableWriter::new(splits), bounds: Vec::new() };
    let mut packer = Packer {
        main: bounded([Never, Best, Best, At(long), Best, Best, Best, Best]),
        fans: TableWriter::new([Never, Best, Best, Best, Best, Best, Best, Best]),
        members: bounded([Best; COLUMNS]),
        bundle_ends: Vec::new(),
        steps: TableWriter::new([Best; 2]),
        long,
    };
    let (mut sorted, mut done) = (Vec::new(), 0);
    for end in ends.into_iter().map(|end| end as usize) {
        sorted.clear();
        for at in std::mem::replace(&mut done, end)..end {
            jumps.prefetch(order[(at + 16).min(order.len() - 1)] as usize);
            let jump = jumps.get(order[at] as usize);
            weights.prefetch(jump.note);
            sorted.try_push(Sortable::new(jump, keys.code(jump.key), order[at] as usize))?;
        }
        sorted.sort_unstable();
        for same in sorted.chunk_by(|a, b| a.anchor() == b.anchor()) {
            watch.tick(done)?;
            packer.push_all(same, same.len() >= wide, &jumps, &weights, starts)?;
        }
    }
    drop((jumps, weights, order, sorted));
    packer.main.write(image, [Section::Jumps, Section::JumpBounds])?;
    packer.members.write(image, [Section::Members, Section::MemberBounds])?;
    if packer.fans.rows() > 0 {
        image.bytes(Section::Fans, &packer.fans.finish()?)?;
    }
    image.integers(Section::BundleEnds, packer.bundle_ends.iter().copied())?;
    image.bytes(Section::Steps, &packer.steps.finish()?)
}
