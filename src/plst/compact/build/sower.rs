//! Tells which windows are fresh, and gives each of those a seed.
//!
//! A piece of the text is looked up when it first lies in a window that is asked about, and again
//! only if an earlier piece of that window becomes a seed. A seed with its hash makes a
//! *candidate*, which serves all the windows that hold the piece.

use std::ops::Range;

use super::Tuning;
use super::cursor::Cursor;
use super::seed_list::SeedList;
use super::shortcuts::Earlier;
use crate::plst::compact::hashes::{hash_pieces, piece_sizes};
use crate::plst::error::Result;
use crate::plst::memory::Grow;
use crate::plst::symbol::{Symbol, differ_until};
use crate::plst::watch::Watch;
use crate::plst::work;

/// The text is read for at most this many windows at a time.
const BLOCK: u64 = 4096;
/// Look-ups are prefetched this many pieces ahead.
const AHEAD: usize = 16;

/// The pieces of one size.
#[derive(Default)]
struct Tier {
    size: u64,
    /// Those of the block, once they are needed.
    hashes: Vec<u64>,
    /// One past the last piece that was looked up, the last that was then no seed's, and the last
    /// that became a seed.
    looked: u64,
    free: u64,
    sown: u64,
    /// The same as `free`, among the pieces that start at the edit or before it.
    at_edit: u64,
}

/// A guess that the text around a piece is also `distance` symbols back.
#[derive(Clone)]
struct Candidate {
    piece: Range<u64>,
    distance: u64,
    /// The starts of the windows for which it may still be right.
    starts: Range<u64>,
}

impl Candidate {
    /// Compares the texts, and rules out starts. The piece itself is nearly always the same, so it
    /// comes last, and only if the window at `start` is still in the running.
    #[inline]
    fn narrow(&mut self, start: u64, window: u64, own: &Block, earlier: &mut Earlier) {
        let (Range { start: mut low, end: mut high }, distance) =
            (self.starts.clone(), self.distance);
        low = low.max(start);
        let (mut at, known) = (self.piece.end, own.first + own.symbols.len() as u64);
        while low < high && at < known.min(high - 1 + window) {
            match own.reach(at, earlier.get(at - distance)) {
                reach if at < low + window => low = low.max(reach),
                reach if reach >= high => high = at + 1 - window,
                _ => {}
            }
            at += 1;
        }
        at = self.piece.start;
        while low < high && at > low {
            at -= 1;
            low = low.max(own.reach(at, earlier.get(at - distance)));
        }
        at = self.piece.start;
        while low == start && low < high && at < self.piece.end {
            (low, at) = (low.max(own.reach(at, earlier.get(at - distance))), at + 1);
        }
        self.starts = low..high;
    }
}

/// The text for the windows that start from `first` to `stop`, and what is known of the next half
/// window after them.
#[derive(Default)]
struct Block {
    first: u64,
    stop: u64,
    symbols: Vec<Symbol>,
}

impl Block {
    /// One past the last start from which another symbol at a position would read differently.
    #[inline(always)]
    fn reach(&self, position: u64, other: Symbol) -> u64 {
        work::count(1);
        differ_until(position, self.symbols[(position - self.first) as usize], other)
    }
}

pub struct Sower {
    pub seeds: SeedList,
    window: u64,
    hash_mask: u32,
    tiers: [Tier; 3],
    block: Block,
    candidates: Vec<Candidate>,
    /// Where the first of the last fresh windows in a row ended, and the start after the last.
    edit: u64,
    next: u64,
}

impl Sower {
    pub fn new(Tuning { window, hash_bits, .. }: Tuning) -> Sower {
        let (seeds, block, candidates, edit) = Default::default();
        let hash_mask = !0 << (u32::BITS - hash_bits);
        let tiers = piece_sizes(window).map(|size| Tier { size, ..Tier::default() });
        Sower { seeds, window, hash_mask, tiers, block, candidates, edit, next: u64::MAX }
    }

    /// Passes over the fresh windows from `from` on. It returns the start of the first that is not,
    /// and the leftmost start of the same window.
    pub fn pass(
        &mut self,
        from: u64,
        ahead: &mut Cursor,
        earlier: &mut Earlier,
        watch: &mut Watch,
    ) -> Result<Option<[u64; 2]>> {
        if from != self.next {
            self.edit = from + self.window - 1;
        }
        for start in from..(ahead.text.len() + 1).saturating_sub(self.window) {
            watch.tick(start as usize)?;
            if start >= self.block.stop {
                self.load(start, ahead)?;
            }
            // Had this window come before, it would have a seed of the first size with a free
            // piece.
            let mut number = 0;
            while !self.look_up(number, start)? {
                number += 1;
            }
            if !self.candidates.is_empty()
                && let Some(distance) = self.farthest(start, earlier)
            {
                return Ok(Some([start, start - distance]));
            }
            if self.tiers[number].sown <= start {
                self.sow(number, start, watch)?;
            }
            self.next = start + 1;
        }
        Ok(None)
    }

    /// The last free piece serves the most windows. But one that lies past an edit is mostly old
    /// text, and as a seed it would send each later copy of that here in vain.
    fn sow(&mut self, number: usize, start: u64, watch: &mut Watch) -> Result<()> {
        let tier = &mut self.tiers[number];
        let after = if tier.at_edit > start { tier.at_edit } else { tier.free };
        // The pieces after it may be equal to it, so they are looked up again.
        (tier.looked, tier.free, tier.sown, tier.at_edit) = (after, after, after, 0);
        let hash = tier.hashes[(after - 1 - self.block.first) as usize] as u32;
        self.seeds.add(hash & self.hash_mask, after - 1, watch)
    }

    /// One edit makes about a window's length of them fresh. Blocks grow while more are.
    fn load(&mut self, start: u64, ahead: &mut Cursor) -> Result<()> {
        let (Block { first, stop, symbols }, window) = (&mut self.block, self.window);
        let count = if start == *stop { 2 * (*stop - *first) } else { 0 }.clamp(window + 2, BLOCK);
        (*first, *stop) = (start, (start + count).min(ahead.text.len() + 1 - window));
        symbols.clear();
        ahead.read(start..ahead.text.len().min(*stop + window + window / 2), symbols)?;
        self.tiers.iter_mut().for_each(|tier| tier.hashes.clear());
        Ok(())
    }

    /// Looks up the window's pieces of one size, and tells whether one can be a seed.
    #[inline(always)]
    fn look_up(&mut self, number: usize, start: u64) -> Result<bool> {
        let Sower { seeds, window, hash_mask, tiers, block, candidates, edit, .. } = self;
        let (tier, hash) = (&mut tiers[number], |hash: &u64| *hash as u32 & *hash_mask);
        let pieces = tier.looked.max(start)..start + *window - tier.size + 1;
        if tier.hashes.is_empty() {
            hash_pieces(&block.symbols, tier.size as usize, &mut tier.hashes)?;
            let next = tier.hashes[(pieces.start - block.first) as usize..].iter().take(AHEAD);
            next.for_each(|next| seeds.prefetch(hash(next)));
        }
        tier.looked = pieces.end;
        for piece in pieces {
            work::count(1);
            let (at, mut is_free) = ((piece - block.first) as usize, true);
            tier.hashes.get(at + AHEAD).inspect(|next| seeds.prefetch(hash(next)));
            seeds.each(hash(&tier.hashes[at]), |position| {
                // Two windows may share a hash, and then each needs it.
                is_free = tier.size == *window;
                let Some(distance @ 1..) = piece.checked_sub(position) else { return Ok(()) };
                let starts = start.max(distance)..piece + 1;
                candidates.try_push(Candidate { piece: piece..piece + tier.size, distance, starts })
            })?;
            if is_free {
                tier.free = piece + 1;
                tier.at_edit = if piece <= *edit { piece + 1 } else { tier.at_edit };
            }
        }
        Ok(tier.free > start)
    }

    /// The greatest distance back at which a candidate has the window.
    fn farthest(&mut self, start: u64, earlier: &mut Earlier) -> Option<u64> {
        let mut farthest = None;
        self.candidates.retain_mut(|candidate| {
            if candidate.starts.contains(&start) && farthest < Some(candidate.distance) {
                candidate.narrow(start, self.window, &self.block, earlier);
                if candidate.starts.contains(&start) {
                    farthest = Some(candidate.distance);
                }
            }
            candidate.starts.end > candidate.starts.start.max(start + 1)
        });
        farthest
    }
}
