//! Writes a text of chunks as literals and copies, none of them too deep.
//!
//! A chunk that was met before is copied from there, and the copy is then extended both ways. In a
//! new leaf, a table of short strings finds the rest.
//!
//! Copies of copies make a history small, but slow to read. So a chunk whose earlier place is too
//! deep is written out again, from shallow sources alone, and is copied from here on. That happens
//! about once to a chunk, so at worst the text is as large as its chunks are.

use super::Tuning;
use super::copies::{Copied, Copies};
use super::cursor::{Cursor, Placed, Snapshot, common};
use super::table_writer::Split::{Best, Never};
use super::table_writer::TableWriter;
use crate::plst::bits::{low_bits, width};
use crate::plst::compact::hashes::mixed;
use crate::plst::compact::jumps::Keys;
use crate::plst::compact::table::CELL;
use crate::plst::error::Result;
use crate::plst::memory::{Grow, filled};
use crate::plst::symbol::Symbol;
use crate::plst::watch::Watch;

const NOWHERE: u64 = u64::MAX;
/// The least cost of a literal, in bits. So this many tokens fill a 64-bit hash.
const CHEAPEST: u32 = 4;
const WINDOW: u64 = (u64::BITS / CHEAPEST) as u64;

struct Parser<'a> {
    text: &'a Snapshot<'a>,
    behind: Cursor<'a>,
    ahead: Cursor<'a>,
    keys: Keys,
    tuning: Tuning,
    copies: Copies,
    /// Where each chunk is copied from.
    places: Vec<u64>,
    /// By the hash of a short string: where it ends, below some bits of the hash.
    strings: Vec<u64>,
    entered: usize,
    /// The hash of the string that ends at `hashed`.
    hash: u64,
    hashed: u64,
    /// No copy is extended back past this, where a chunk that was written out again ends.
    floor: u64,
}

enum Attempt {
    Copied,
    NotWorthIt,
    TooDeep,
}

impl Parser<'_> {
    /// About the bits that a token takes as a literal.
    #[inline(always)]
    fn cost(&self, token: Symbol) -> u32 {
        (width(self.keys.code(token)) + 1).max(CHEAPEST)
    }

    /// Writes a chunk with copies of a depth up to `limit`. The recursion is as deep as chunks
    /// nest, which is logarithmic.
    fn visit(&mut self, placed: Placed, mut limit: u8, watch: &mut Watch) -> Result<()> {
        let Placed { number, start, end, .. } = placed;
        watch.tick(usize::MAX)?;
        let (chunk, earlier) = (self.text.chunk(placed), self.places[number as usize]);
        let (from, mut is_again) = (start.max(self.copies.end()), false);
        if from < end && earlier != NOWHERE {
            match self.copy(from..end, start - earlier, limit)? {
                Attempt::Copied | Attempt::NotWorthIt => return Ok(()),
                Attempt::TooDeep => is_again = true,
            }
            limit = limit.min(self.tuning.depth / 4 + chunk.level);
            self.copies.cut(start);
        }
        if from < end && chunk.level == 0 {
            self.scan(start..end, limit)?;
        } else if from < end {
            for index in 0..chunk.count.into() {
                self.visit(self.text.child(placed, index), limit, watch)?;
            }
        }
        if is_again {
            self.floor = end;
        }
        if is_again || earlier == NOWHERE {
            self.places[number as usize] = start;
        }
        Ok(())
    }

    /// Looks up the short string that ends at each position that no copy has.
    fn scan(&mut self, positions: std::ops::Range<u64>, limit: u8) -> Result<()> {
        let mut at = positions.start.max(self.copies.end());
        while at < positions.end {
            let first = if (at.saturating_sub(WINDOW)..=at).contains(&self.hashed) {
                self.hashed
            } else {
                at.saturating_sub(WINDOW)
            };
            for position in first..=at {
                let token = self.ahead.get(position);
                self.hash = (self.hash << self.cost(token)).wrapping_add(mixed(token as u64));
            }
            self.hashed = at + 1;
            let hash = mixed(self.hash);
            let slot = (((hash >> 32) * self.strings.len() as u64) >> 32) as usize;
            let (entry, check) = (self.strings[slot], hash >> 16 << CELL);
            let earlier = low_bits(entry, CELL);
            if entry == check | earlier && earlier < at {
                match self.copy(at..at + 1, at - earlier, limit)? {
                    Attempt::TooDeep => self.enter(slot, check | at)?,
                    Attempt::Copied | Attempt::NotWorthIt => {}
                }
            } else {
                self.enter(slot, check | at)?;
            }
            at = (at + 1).max(self.copies.end());
        }
        Ok(())
    }

    /// The table doubles as it fills. An entry then goes to both slots that it may belong in.
    #[inline(always)]
    fn enter(&mut self, slot: usize, entry: u64) -> Result<()> {
        (self.strings[slot], self.entered) = (entry, self.entered + 1);
        if self.entered == 3 * self.strings.len() && self.strings.len() < 1 << 30 {
            self.strings.try_resize(2 * self.strings.len(), 0)?;
            (0..self.strings.len()).rev().for_each(|at| self.strings[at] = self.strings[at / 2]);
        }
        Ok(())
    }

    /// Tries to copy `core` from `distance` back, and as much on either side as is the same.
    fn copy(&mut self, core: std::ops::Range<u64>, distance: u64, limit: u8) -> Result<Attempt> {
        let (source, covered) = (core.start - distance, self.copies.end());
        if self.copies.too_deep::<false>(source..core.end - distance, limit).is_some() {
            return Ok(Attempt::TooDeep);
        }
        let (behind, ahead) = (&mut self.behind, &mut self.ahead);
        let most = source.min(core.start.saturating_sub(self.floor));
        let back = common::<true>((behind, source), (ahead, core.start), most);
        let on =
            common::<false>((behind, source), (ahead, core.start), self.text.len() - core.start);
        let deep = self.copies.too_deep::<true>(source - back..source, limit);
        let start = deep.map_or(core.start - back, |deep| deep.min(source) + distance);
        let deep = self.copies.too_deep::<false>(source..start.min(source + on), limit);
        let end = deep.map_or(core.start + on, |deep| deep.max(source) + distance);
        let replaces_one = self.copies.list.last().is_some_and(|last| last.start >= start);
        if end < core.end || !(replaces_one || self.is_worth_copying(start.max(covered)..end)) {
            return Ok(Attempt::NotWorthIt);
        }
        self.copies.push(Copied { start, end, distance })?;
        Ok(Attempt::Copied)
    }

    fn is_worth_copying(&mut self, positions: std::ops::Range<u64>) -> bool {
        let mut bits = 0;
        positions.end - positions.start >= WINDOW
            || positions.into_iter().any(|at| {
                let token = self.ahead.get(at);
                bits += self.cost(token);
                bits >= self.tuning.phrase
            })
    }
}

/// The bytes of the table of phrases, and those of the literals.
pub fn pack(
    text: &Snapshot,
    keys: Keys,
    tuning: Tuning,
    watch: &mut Watch,
) -> Result<[Vec<u8>; 2]> {
    let mut parser = Parser {
        text,
        behind: text.cursor(),
        ahead: text.cursor(),
        keys,
        tuning,
        copies: Copies::default(),
        places: filled(NOWHERE, text.chunks.chunks.len())?,
        strings: filled(NOWHERE, 256)?,
        entered: 0,
        hash: 0,
        hashed: 0,
        floor: 0,
    };
    text.tops.iter().try_for_each(|&top| parser.visit(top, tuning.depth, watch))?;
    let Parser { copies, mut ahead, .. } = { parser };

    let (mut phrases, mut literals) =
        (TableWriter::new([Never, Never, Best]), TableWriter::new([Best]));
    let rest = Copied { start: text.len(), end: text.len(), distance: 0 };
    let mut at = 0;
    for copy in copies.list.iter().chain((copies.end() < text.len()).then_some(&rest)) {
        phrases.push([at, literals.rows() as u64, copy.distance])?;
        for position in at..copy.start {
            watch.tick(usize::MAX)?;
            literals.push([keys.code(ahead.get(position))])?;
        }
        at = copy.end;
    }
    phrases.push([at, literals.rows() as u64, 0])?;
    Ok([phrases.finish()?, literals.finish()?])
}
