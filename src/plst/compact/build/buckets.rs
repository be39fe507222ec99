//! A counting sort of row numbers, which leaves the rows where they are.

use crate::plst::error::Result;
use crate::plst::memory::{filled, prefetch};
use crate::plst::watch::Watch;

/// The numbers below `rows` in order of bucket, and where each bucket ends among them.
#[inline]
pub fn by_bucket(
    rows: usize,
    buckets: usize,
    bucket: impl Fn(usize) -> usize,
    watch: &mut Watch,
) -> Result<(Vec<u32>, Vec<u32>)> {
    let (mut order, mut ends) = (filled(0u32, rows)?, filled(0u32, buckets)?);
    (0..rows).for_each(|row| ends[bucket(row)] += 1);
    ends.iter_mut().fold(0, |before, end| before + std::mem::replace(end, before));
    for row in 0..rows {
        watch.tick(0)?;
        prefetch(&ends, bucket((row + 16).min(rows - 1)));
        let end = &mut ends[bucket(row)];
        (order[*end as usize], *end) = (row as u32, *end + 1);
    }
    Ok((order, ends))
}
