//! T': the positions of the text that labels read directly.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::text::{Cell, Text};
use crate::plst::bits::{Sink, width};
use crate::plst::error::Result;
use crate::plst::file::Image;
use crate::plst::memory::{Grow, collected, prefetch};
use crate::plst::trie::arena::{Coding, Section};
use crate::plst::watch::Watch;

/// One bit for each position of the text. Threads set bits in any order, to the same result.
pub struct Marks(Vec<AtomicU64>);

impl Marks {
    pub fn new(positions: usize) -> Result<Marks> {
        let mut words = Vec::new();
        words.try_reserve_exact(positions / 64 + 1)?;
        words.resize_with(positions / 64 + 1, AtomicU64::default);
        Ok(Marks(words))
    }

    #[inline]
    pub fn mark(&self, range: Range<u32>) {
        let mut at = range.start;
        while at < range.end {
            let bits = (range.end - at).min(64 - at % 64);
            let (word, mask) = (&self.0[at as usize / 64], u64::MAX >> (64 - bits) << (at % 64));
            if word.load(Relaxed) & mask != mask {
                word.fetch_or(mask, Relaxed);
            }
            at += bits;
        }
    }

    /// Marks ranges that may be long and overlap much, each position once.
    pub fn mark_all(&self, mut ranges: Vec<Range<u32>>) {
        ranges.sort_unstable_by_key(|range| range.start);
        let mut done = 0;
        for range in ranges {
            self.mark(range.start.max(done)..range.end);
            done = done.max(range.end);
        }
    }

    pub fn finish(self) -> Result<Kept> {
        let words: Vec<u64> = self.0.into_iter().map(AtomicU64::into_inner).collect();
        let mut len = 0;
        let mut before = collected(words.iter().map(|word| {
            len += word.count_ones();
            len - word.count_ones()
        }))?;
        before.try_push(len)?;
        Ok(Kept { words, before })
    }
}

/// The marked positions, numbered.
pub struct Kept {
    words: Vec<u64>,
    before: Vec<u32>,
}

impl Kept {
    pub fn len(&self) -> usize {
        self.before[self.words.len()] as usize
    }

    /// Where a marked position of the text is in T'.
    #[inline(always)]
    pub fn place(&self, position: u32) -> u64 {
        let (word, bit) = (position as usize / 64, position % 64);
        debug_assert!(self.words[word] >> bit & 1 == 1);
        u64::from(self.before[word] + (self.words[word] & ((1 << bit) - 1)).count_ones())
    }

    #[inline(always)]
    pub fn prefetch(&self, position: u32) {
        prefetch(&self.words, position as usize / 64);
        prefetch(&self.before, position as usize / 64);
    }

    /// Writes T', and sets the width of its positions.
    pub fn write<C: Cell>(
        &self,
        text: Text<C>,
        coding: &mut Coding,
        image: &mut Image,
        watch: &mut Watch,
    ) -> Result<()> {
        coding.kept = width(self.len() as u64).max(1);
        image.section(Section::Kept, self.len(), coding.symbol, |writer| {
            self.positions().try_for_each(|position| {
                writer.field(coding.code(text.get(position)), coding.symbol);
                watch.tick(usize::MAX)
            })
        })
    }

    fn positions(&self) -> impl Iterator<Item = usize> {
        self.words.iter().enumerate().flat_map(|(number, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            let bits = rests.take_while(|&rest| rest != 0).map(u64::trailing_zeros);
            bits.map(move |bit| number * 64 + bit as usize)
        })
    }
}
