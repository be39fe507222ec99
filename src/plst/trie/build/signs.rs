//! Finds the re-encoding signs of an edge without reading all of its label.
//!
//! A sign is a distance that points at a symbol which one of the group's members drops on the way
//! to its suffix link. Short distances can do so only early in the label, which is scanned. Long
//! ones are few, and are listed by the position that they point at.

use super::graph::{Edge, Group};
use super::text::{Cell, Text};
use crate::plst::error::Result;
use crate::plst::memory::{Grow, filled, prefetch};
use crate::plst::symbol::Symbol;
use crate::plst::trie::arena::Sign;
use crate::plst::watch::Watch;

/// Long distances are filed under this many positions at a time.
const BUCKET: usize = 64;

pub struct SignFinder<'a, C> {
    text: Text<'a, C>,
    /// Distances up to this are short.
    near: u32,
    /// (position pointed at, position of the long distance), by bucket.
    far: Vec<(u32, u32)>,
    /// Where each bucket starts in `far`.
    buckets: Vec<u32>,
}

impl<'a, C: Cell> SignFinder<'a, C> {
    /// `near` is the least bound on short distances to consider.
    pub fn new(
        text: Text<'a, C>,
        max_distance: Symbol,
        near: u32,
        groups: usize,
        watch: &mut Watch,
    ) -> Result<Self> {
        let mut finder = SignFinder { text, near, far: Vec::new(), buckets: Vec::new() };
        if max_distance as u32 <= near {
            finder.near = max_distance as u32;
            return Ok(finder);
        }
        // Double the bound until the list is small beside the text or the graph, or scans get long.
        let mut by_width = [0; 33];
        finder.each_far(watch, |from, to| by_width[(to - from - 1).ilog2() as usize] += 1)?;
        let beyond = |near: u32| by_width[near.ilog2() as usize..].iter().sum::<usize>();
        while finder.near < 32 * near && beyond(finder.near) > (8 * groups).max(text.len() / 64) {
            finder.near *= 2;
        }
        let mut buckets = filled(0, text.len() / BUCKET + 2)?;
        finder.each_far(watch, |from, _| buckets[from as usize / BUCKET] += 1)?;
        let total = buckets.iter_mut().fold(0, |sum, count| {
            *count += sum;
            *count
        });
        let mut far = filled((0, 0), total as usize)?;
        finder.each_far(watch, |from, to| {
            let next = &mut buckets[from as usize / BUCKET];
            *next -= 1;
            far[*next as usize] = (from, to);
        })?;
        Ok(SignFinder { far, buckets, ..finder })
    }

    fn each_far(&self, watch: &mut Watch, mut visit: impl FnMut(u32, u32)) -> Result<()> {
        let near = (self.near as Symbol).min(C::ESCAPE - 1);
        for (block, cells) in self.text.cells.chunks(64).enumerate() {
            watch.tick(0)?;
            let bit = |(i, &cell): (usize, &C)| u64::from(cell.into() > near) << i;
            let mut found = cells.iter().enumerate().map(bit).fold(0, |all, one| all | one);
            while found != 0 {
                let at = block * 64 + found.trailing_zeros() as usize;
                let distance = self.text.get(at);
                if distance > self.near as Symbol {
                    visit(at as u32 - distance as u32, at as u32);
                }
                found &= found - 1;
            }
        }
        Ok(())
    }

    /// Fetches what `find` reads first for a later edge, and what it reads next for a sooner one.
    #[inline(always)]
    pub fn prefetch(&self, later: &Group, later_edge: &Edge, sooner: &Group, sooner_edge: &Edge) {
        let bucket = |group: &Group, edge: &Edge| (edge.start - group.longest) as usize / BUCKET;
        prefetch(&self.buckets, bucket(later, later_edge));
        prefetch(self.text.cells, later_edge.start as usize + 64 / size_of::<C>());
        if let Some(&first) = self.buckets.get(bucket(sooner, sooner_edge)) {
            prefetch(&self.far, first as usize);
            prefetch(&self.far, first as usize + 8);
        }
    }

    /// Puts the signs of the edge in `signs`, with offsets from its start, in order.
    #[inline]
    pub fn find(&self, group: &Group, edge: &Edge, signs: &mut Vec<Sign>) -> Result<()> {
        signs.clear();
        // The root drops the label's own first symbol.
        let dropped = edge.start - group.longest..=edge.start - group.shortest;
        let is_constant = |at| self.text.get(at as usize) < 0;
        if group.width() <= 4 && dropped.clone().all(is_constant) {
            return Ok(());
        }
        let whole = edge.length <= self.near;
        let scanned =
            if whole { edge.length } else { (self.near + 1).saturating_sub(group.shortest) };
        let most = if whole { u32::MAX } else { self.near };
        for offset in 0..scanned {
            let distance = self.text.get((edge.start + offset) as usize).max(0) as u32;
            let is_dropped = distance.wrapping_sub(group.shortest + offset) < group.width() as u32;
            if is_dropped && (1..=most).contains(&distance) {
                signs.try_push(Sign { offset, distance })?;
            }
        }
        if whole || self.far.is_empty() {
            return Ok(());
        }
        let bucket = |at: u32, next: usize| self.buckets[at as usize / BUCKET + next] as usize;
        for &(from, to) in &self.far[bucket(*dropped.start(), 0)..bucket(*dropped.end(), 1)] {
            if dropped.contains(&from) && to.wrapping_sub(edge.start) < edge.length {
                signs.try_push(Sign { offset: to - edge.start, distance: to - from })?;
            }
        }
        signs.sort_unstable_by_key(|sign| sign.offset);
        Ok(())
    }
}
