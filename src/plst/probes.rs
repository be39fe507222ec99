//! Finds the next match of a query that is long enough, by searches from the root.
//!
//! A later start never reaches less far. So a probe that falls short rules out every start before
//! it too, and text that does not match is passed in strides.

use super::error::Result;
use super::watch::Watch;

/// A probe leaves this much more room than matches by chance have taken.
const MARGIN: usize = 3;

pub(crate) struct Probes {
    least: usize,
    /// The length of the query.
    len: usize,
    /// About the length that a match by chance does not reach.
    chance: usize,
}

impl Probes {
    pub fn new(least: usize, len: usize) -> Probes {
        Probes { least, len, chance: least / 2 }
    }

    /// The first match from `start` on that has `least` symbols and goes past `end`.
    ///
    /// `probe(at, stop)` returns the end of the longest match from `at`, and that match. Once it is
    /// at `stop` it may leave off, but the further it goes the fewer probes follow.
    #[inline(always)]
    pub fn next<T: Copy>(
        &mut self,
        mut start: usize,
        end: usize,
        watch: &mut Watch,
        mut probe: impl FnMut(usize, usize) -> Result<(usize, T)>,
    ) -> Result<Option<T>> {
        // The earliest probe that did not fall short, with its start and end.
        let mut ahead: Option<(usize, usize, T)> = None;
        loop {
            watch.tick(0)?;
            let stop = (start + self.least).max(end + 1);
            ahead = ahead.filter(|&(at, reach, _)| at >= start && reach >= stop);
            let at = match ahead {
                _ if stop > self.len => return Ok(None),
                Some((at, _, found)) if at == start => return Ok(Some(found)),
                Some((at, ..)) => start.midpoint(at),
                // Mostly one symbol is wrong, and the next match starts just after it.
                None if start == 0 || start == end + 1 => start,
                None => {
                    let last = if start <= end { end } else { stop - 1 };
                    stop.saturating_sub(self.chance).clamp(start, last)
                }
            };
            let (reach, found) = probe(at, stop)?;
            if reach >= stop {
                self.chance += usize::from(ahead.is_none() && at > start);
                ahead = Some((at, reach, found));
            } else {
                if reach > end {
                    self.chance = (self.chance + reach - at + MARGIN).div_ceil(2);
                }
                start = at + 1;
            }
        }
    }
}
