//! The maximal matches of a query, from left to right.
//!
//! A match grows until it fails. The next one ends later. If it shares *many* symbols with this
//! one, `suffixes` finds it through the order of the jumps. If not, it is looked for afresh: by
//! `seeded` with a window, and by `probes` without. Many is the window, or else the length of a
//! long jump, so the order is made of few of the jumps.

mod reader;
mod seeded;
mod suffixes;

use hashbrown::HashMap;

use super::jumps::Jump;
use super::order::Order;
use super::search::{Prefix, next_path, starts_with_run, staying};
use super::{BROKEN, Compact, View};
use crate::plst::engine::{Maximal, MaximalSink, Wanted, Whereabouts};
use crate::plst::error::Result;
use crate::plst::memory::{Grow, collected};
use crate::plst::probes::Probes;
use crate::plst::symbol::{Symbol, on_its_own, seen};
use crate::plst::watch::Watch;
use reader::Reader;
use seeded::Seeded;

/// A match grows by up to this many symbols at first, and then by twice as many each time.
const FIRST_STRIDE: usize = 128;
const LAST_STRIDE: usize = 1 << 16;
/// A probe first looks at least so many symbols past the crown.
const PROBE: usize = 6;

/// A string of the query that occurs.
#[derive(Clone, Copy)]
struct Match {
    /// Where it starts in the query, and where it first starts in the text.
    start: usize,
    path: u64,
    length: usize,
    /// The length and count of one of its prefixes that first starts there too, if one is known.
    entered: Option<[u64; 2]>,
}

impl Match {
    fn of(start: usize, Prefix { start: path, depth, count }: Prefix) -> Match {
        Match { start, path, length: depth as usize, entered: Some([depth, count]) }
    }

    fn end(self) -> usize {
        self.start + self.length
    }
}

struct Walk<'a> {
    index: &'a Compact,
    view: &'a View<'a>,
    order: &'a Order,
    many: usize,
    query: &'a [Symbol],
    reader: Reader<'a>,
    /// The jumps of a descent, each with its length and the path that it leads to.
    taken: Vec<(Jump<'a>, u64, u64)>,
    /// The counts that took a search, by path and length.
    counts: HashMap<(u64, usize), u64>,
}

impl Walk<'_> {
    fn grown(&mut self, mut found: Match, watch: &mut Watch) -> Result<Match> {
        let (mut stride, rest) = (FIRST_STRIDE, self.query.len() - found.start);
        while found.length < rest {
            let most = rest.min(found.length + stride);
            found = grown_up_to(self, found, most)?;
            if found.length < most {
                break;
            } else if stride == LAST_STRIDE {
                watch.look(0)?;
            }
            stride = LAST_STRIDE.min(2 * stride);
        }
        Ok(found)
    }

    /// The longest match from a start, up to many symbols, and its end.
    #[inline(always)]
    fn probe(&mut self, start: usize, stop: usize) -> Result<(usize, Match)> {
        let most = self.many.min(self.query.len() - start);
        let mut found =
            Match::of(start, self.index.crowned(self.view, &self.query[start..][..most]));
        // Most fall short, and a descent that is blind would go on to the end.
        let first = (stop - start).max(found.length + PROBE).min(most);
        found = grown_up_to(self, found, first)?;
        if found.length == first && first < most {
            found = grown_up_to(self, found, most)?;
        }
        Ok((found.end(), found))
    }

    /// Searches for a string of the query that is known to occur.
    #[cold]
    fn searched(&self, start: usize, length: usize) -> Result<Prefix> {
        self.index.find(&collected(on_its_own(&self.query[start..][..length]))?)?.ok_or(BROKEN)
    }

    fn whereabouts(&mut self, found: Match) -> Result<Whereabouts> {
        let (view, Match { start, path, length, entered }) = (self.view, found);
        let count = if let Some([depth, count]) = entered {
            let has_run = starts_with_run(&self.query[start..found.end()], view.jumps.long);
            staying(view, &view.jumps.along(path, depth..length as u64), count, has_run)?
        } else if let Some(&count) = self.counts.get(&(path, length)) {
            count
        } else {
            // A periodic query has the same match again and again.
            let count = self.searched(start, length)?.count;
            self.counts.try_reserve(1)?;
            self.counts.insert((path, length), count);
            count
        };
        let document = view.sentinels_before(path);
        let before = self.index.stored.documents().range(document).start + document;
        let position = (path as usize).saturating_sub(before);
        Ok(Whereabouts { count: count as usize, document, position })
    }
}

/// Makes a match as long as it can be, up to `most` symbols. The descent is blind, and may go on
/// past the end of the match, so the text tells afterwards which of its jumps were right.
#[cfg_attr(
    not(debug_assertions),
    multiversion::multiversion(targets("x86_64+bmi1+bmi2+lzcnt+popcnt"))
)]
fn grown_up_to(walk: &mut Walk, from: Match, most: usize) -> Result<Match> {
    let (view, pattern) = (walk.view, &walk.query[from.start..][..most]);
    let wanted = |at: u64| view.text.keys.code(seen(pattern[at as usize], at as usize));
    let has_run = starts_with_run(pattern, view.jumps.long);
    let mut stretch = view.jumps.along(from.path, from.length as u64..most as u64);
    walk.taken.clear();
    while let Some(next @ (_, at, path)) = next_path(view, &stretch, wanted, has_run)? {
        walk.taken.try_push(next)?;
        stretch = view.jumps.along(path, at + 1..most as u64);
    }
    let length = walk.reader.common(stretch.start, pattern, from.length)?;
    Ok(match walk.taken.iter().rfind(|taken| taken.1 < length as u64) {
        Some(&(jump, at, path)) => {
            Match { path, length, entered: Some([at + 1, view.jumps.weight(jump, at)]), ..from }
        }
        None => Match { length, ..from },
    })
}

/// No shorter match than the window is wanted.
pub fn each_maximal(
    index: &Compact,
    query: &[Symbol],
    wanted: Wanted,
    watch: &mut Watch,
    sink: MaximalSink,
) -> Result<()> {
    let (view, fresh) = (&index.view(), index.fresh());
    let many = fresh.as_ref().map_or(view.jumps.long.max(1) as usize, |fresh| fresh.window);
    let make = |watch: &mut Watch| Order::new(&view.jumps, view.length, many as u64, watch);
    let (order, reader) = (index.order.get(watch, make)?, Reader::new(view));
    let (taken, counts) = Default::default();
    let walk = &mut Walk { index, view, order, many, query, reader, taken, counts };
    let mut seeded = fresh.as_ref().map(Seeded::new);
    let mut probes = Probes::new(wanted.least.min(many), query.len());
    // No later match starts before `start`, or ends at `end` or before.
    let (mut start, mut end, mut next) = (0, 0, None);
    loop {
        watch.tick(0)?;
        let found = match (next, &mut seeded) {
            (Some(_), _) => next,
            (None, Some(seeded)) => seeded.next(walk, start, watch)?,
            (None, None) => probes.next(start, end, watch, |at, stop| walk.probe(at, stop))?,
        };
        let Some(mut found) = found else { return Ok(()) };
        if found.length >= many {
            found = walk.grown(found, watch)?;
        }
        if found.length >= wanted.least && found.end() > end {
            let whereabouts = wanted.whereabouts.then(|| walk.whereabouts(found)).transpose()?;
            let whereabouts = whereabouts.unwrap_or_default();
            sink(Maximal { start: found.start, end: found.end(), whereabouts })?;
        }
        end = end.max(found.end());
        if end == query.len() {
            return Ok(());
        }
        start = (found.start + 1).max((end + 1).saturating_sub(many));
        next = if found.length > many { suffixes::followed(walk, found, watch)? } else { None };
    }
}
