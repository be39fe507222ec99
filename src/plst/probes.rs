//! Finds the next match that is long enough, without a window.
//!
//! A later start never reaches less far. So a probe that falls short rules out every start before
//! it too, and text that does not match is passed in strides.

use super::{Match, Walk, grown_up_to};
use crate::plst::error::Result;
use crate::plst::watch::Watch;

/// A probe leaves this much more room than matches by chance have taken.
const MARGIN: usize = 3;

pub struct Probes {
    least: usize,
    /// About the length that a match by chance does not reach.
    chance: usize,
}

impl Probes {
    /// `least` is from 1 to many.
    pub fn new(least: usize) -> Probes {
        Probes { least, chance: least / 2 }
    }

    /// The first match from `start` on that has `least` symbols and goes past `end`, which is fewer
    /// than many symbols on. It has grown as far as it can, up to many.
    pub fn next(
        &mut self,
        walk: &mut Walk,
        mut start: usize,
        end: usize,
        watch: &mut Watch,
    ) -> Result<Option<Match>> {
        // The earliest probe that did not fall short.
        let mut ahead: Option<Match> = None;
        loop {
            watch.tick(0)?;
            let stop = (start + self.least).max(end + 1);
            ahead = ahead.filter(|found| found.start >= start && found.end() >= stop);
            let at = match ahead {
                _ if stop > walk.query.len() => return Ok(None),
                Some(found) if found.start == start => return Ok(ahead),
                Some(found) => start.midpoint(found.start),
                // Mostly one symbol is wrong, and the next match starts just after it.
                None if start == 0 || start == end + 1 => start,
                None => {
                    let last = if start <= end { end } else { stop - 1 };
                    stop.saturating_sub(self.chance).clamp(start, last)
                }
            };
            let found = probe(walk, at)?;
            if found.end() >= stop {
                self.chance += usize::from(ahead.is_none() && at > start);
                ahead = Some(found);
            } else {
                if found.end() > end {
                    self.chance = (self.chance + found.length + MARGIN).div_ceil(2);
                }
                start = at + 1;
            }
        }
    }
}

/// The longest match from a start, up to many symbols.
fn probe(walk: &mut Walk, start: usize) -> Result<Match> {
    let most = walk.many.min(walk.query.len() - start);
    let found = Match::of(start, walk.index.crowned(walk.view, &walk.query[start..][..most]));
    grown_up_to(walk, found, most)
}
