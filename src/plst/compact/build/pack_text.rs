//! Writes a text of chunks as literals and copies, none of them too deep.
//!
//! A chunk that was met before is copied from there, and the copy is then extended both ways. In a
//! new leaf, a sample of short strings finds the rest.
//!
//! Copies of copies make a history small, but slow to read. So a chunk whose earlier place is too
//! deep is written out again, from shallow sources alone, and is copied from here on. That happens
//! about once to a chunk, so at worst the text is as large as its chunks are.

use std::ops::Range;

use super::Tuning;
use super::chunks::MAX_LEAF;
use super::common::common;
use super::copies::{Copied, Copies};
use super::cursor::{Cursor, Placed, Snapshot};
use super::pack_literals;
use super::strings::Strings;
use super::table_writer::Split::{Best, Never};
use super::table_writer::TableWriter;
use crate::plst::bits::width;
use crate::plst::compact::hashes::{GOLDEN, mixed};
use crate::plst::compact::jumps::Keys;
use crate::plst::error::Result;
use crate::plst::file::Section;
use crate::plst::memory::{Grow, filled};
use crate::plst::symbol::Symbol;
use crate::plst::watch::Watch;

const NOWHERE: u64 = u64::MAX;
/// What a literal counts as, in bits: in a text of four letters, and at least in any other.
const NARROW_COST: u32 = 4;
const LEAST_COST: u32 = 6;
/// A hash holds as many of the last tokens as cost 64 bits, and so at most this many.
const SPAN: u64 = u64::BITS.div_ceil(NARROW_COST) as u64;
/// No copy is looked for among this many tokens between two others.
const SMALL_EDIT: u64 = 2;

struct Parser<'a> {
    text: &'a Snapshot<'a>,
    behind: Cursor<'a>,
    ahead: Cursor<'a>,
    keys: Keys,
    is_narrow: bool,
    tuning: Tuning,
    copies: Copies,
    /// Where each chunk is copied from.
    places: Vec<u64>,
    strings: Strings,
    tokens: Vec<Symbol>,
    /// The hash of the string that ends at `hashed`.
    hash: u64,
    hashed: u64,
    /// No copy is extended back past this, where a chunk that was written out again ends.
    floor: u64,
    /// The last new leaf and the limit on its copies, until it is known what comes after it.
    waiting: Option<(Range<u64>, u8)>,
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
        if self.is_narrow {
            NARROW_COST
        } else {
            (width(self.keys.code(token)) + 1).max(LEAST_COST)
        }
    }

    /// Writes a chunk with copies of a depth up to `limit`. The recursion is as deep as chunks
    /// nest, which is logarithmic.
    fn visit(&mut self, placed: Placed, mut limit: u8, watch: &mut Watch) -> Result<()> {
        let Placed { number, start, end, .. } = placed;
        watch.tick(usize::MAX)?;
        let (chunk, earlier) = (self.text.chunk(placed), self.places[number as usize]);
        let (from, mut is_again) = (start.max(self.copies.end()), false);
        if from < end && earlier != NOWHERE {
            self.scan_unless_copied(start, earlier)?;
        }
        let from = from.max(self.copies.end());
        if from < end && earlier != NOWHERE {
            match self.copy(from..end, start - earlier, limit)? {
                Attempt::Copied | Attempt::NotWorthIt => return Ok(()),
                Attempt::TooDeep => is_again = true,
            }
            limit = limit.min(self.tuning.depth / 4 + chunk.level);
            self.copies.cut(start);
        }
        if from < end && chunk.level == 0 {
            self.scan_waiting()?;
            self.waiting = Some((start..end, limit));
        } else if from < end {
            for index in 0..chunk.count.into() {
                self.visit(self.text.child(placed, index), limit, watch)?;
            }
        }
        if is_again {
            self.scan_waiting()?;
            self.floor = end;
        }
        if is_again || earlier == NOWHERE {
            self.places[number as usize] = start;
        }
        Ok(())
    }

    /// After a small edit, the copy of the next known chunk reaches back over the rest of the leaf.
    fn scan_unless_copied(&mut self, start: u64, earlier: u64) -> Result<()> {
        if self.waiting.is_some() {
            let open = start.saturating_sub(self.copies.end());
            let (behind, ahead) = ((&mut self.behind, earlier), (&mut self.ahead, start));
            if open <= common::<true>(behind, ahead, open.min(earlier)) + SMALL_EDIT
                && self
                    .copies
                    .too_deep::<true>(earlier.saturating_sub(open)..earlier + 1, self.tuning.depth)
                    .is_none()
            {
                self.waiting = None;
            }
        }
        self.scan_waiting()
    }

    fn scan_waiting(&mut self) -> Result<()> {
        self.waiting.take().map_or(Ok(()), |(positions, limit)| self.scan(positions, limit))
    }

    /// Looks up the sampled strings that end at positions of a leaf that no copy has.
    fn scan(&mut self, positions: Range<u64>, limit: u8) -> Result<()> {
        let first = positions.start.max(self.copies.end());
        if first >= positions.end {
            return Ok(());
        }
        let warm = first.saturating_sub(SPAN);
        let from = if (warm..=first).contains(&self.hashed) { self.hashed } else { warm };
        self.tokens.clear();
        self.ahead.read(from..positions.end, &mut self.tokens)?;
        let (mut sampled, mut count) = ([(0, 0); MAX_LEAF + 1], 0);
        for (at, &token) in (from..).zip(&self.tokens) {
            let cost = self.cost(token);
            self.hash = (self.hash << cost).wrapping_add((token as u64).wrapping_mul(GOLDEN));
            sampled[count] = (at, mixed(self.hash));
            count += usize::from((at >= first) & self.strings.is_sampled(sampled[count].1, cost));
        }
        self.hashed = positions.end;
        sampled[..count].iter().for_each(|&(_, hash)| self.strings.prefetch(hash));
        for &(at, hash) in &sampled[..count] {
            if at < self.copies.end() {
                continue;
            }
            let earlier = self.strings.get(hash).filter(|&earlier| earlier < at);
            let attempt = earlier.map(|earlier| self.copy(at..at + 1, at - earlier, limit));
            if let None | Some(Attempt::TooDeep) = attempt.transpose()? {
                self.strings.enter(hash, at)?;
            }
        }
        Ok(())
    }

    /// Tries to copy `core` from `distance` back, and as much on either side as is the same.
    fn copy(&mut self, core: Range<u64>, distance: u64, limit: u8) -> Result<Attempt> {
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

    fn is_worth_copying(&mut self, positions: Range<u64>) -> bool {
        let mut bits = 0;
        positions.end - positions.start >= self.tuning.phrase.div_ceil(NARROW_COST).into()
            || positions.into_iter().any(|at| {
                let token = self.ahead.get(at);
                bits += self.cost(token);
                bits >= self.tuning.phrase
            })
    }
}

/// The sections of the text, with their bytes.
pub fn pack(
    text: &Snapshot,
    keys: Keys,
    tuning: Tuning,
    watch: &mut Watch,
) -> Result<Vec<(Section, Vec<u8>)>> {
    let mut parser = Parser {
        text,
        behind: text.cursor(),
        ahead: text.cursor(),
        keys,
        is_narrow: text.chunks.is_mostly_narrow(),
        tuning,
        copies: Copies::default(),
        places: filled(NOWHERE, text.chunks.chunks.len())?,
        strings: Strings::new()?,
        tokens: Vec::new(),
        hash: 0,
        hashed: 0,
        floor: 0,
        waiting: None,
    };
    text.tops.iter().try_for_each(|&top| parser.visit(top, tuning.depth, watch))?;
    parser.scan_waiting()?;
    let mut list = { parser }.copies.list;
    if list.last().map_or(0, |copy| copy.end) < text.len() {
        list.try_push(Copied { start: text.len(), end: text.len(), distance: 0 })?;
    }
    let (mut phrases, mut at, mut literals) = (TableWriter::new([Never, Never, Best]), 0, 0);
    for copy in &list {
        phrases.push([at, literals, copy.distance])?;
        (literals, at) = (literals + copy.start - at, copy.end);
    }
    phrases.push([at, literals, 0])?;
    let mut sections = pack_literals::pack(text, &list, keys, watch)?;
    sections.push((Section::Phrases, phrases.finish()?));
    Ok(sections)
}
