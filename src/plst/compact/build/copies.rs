//! The copies that a text is written as, and how deep each is. What lies between them is literal.

use std::ops::Range;

use crate::plst::bits::partition_point;
use crate::plst::error::Result;
use crate::plst::memory::{Grow, make_lasting_room};

const FAN: usize = 16;

#[derive(Clone, Copy)]
pub struct Copied {
    pub start: u64,
    pub end: u64,
    pub distance: u64,
}

#[derive(Default)]
pub struct Copies {
    pub list: Vec<Copied>,
    /// For each copy, a bound on how many copies a token of it is from a literal. Each further
    /// level has the greatest of every `FAN` in the level before.
    depths: [Vec<u8>; 8],
    /// No copy was ever deeper.
    deepest: u8,
}

impl Copies {
    /// Where the last copy ends.
    #[inline]
    pub fn end(&self) -> u64 {
        self.list.last().map_or(0, |copy| copy.end)
    }

    /// The copies that overlap some positions.
    pub fn within(&self, positions: Range<u64>) -> Range<usize> {
        if positions.is_empty() {
            return 0..0;
        }
        let first = self.list.partition_point(|copy| copy.end <= positions.start);
        let overlaps =
            |more| self.list.get(first + more).is_some_and(|c: &Copied| c.start < positions.end);
        // Mostly there are few.
        let most =
            (0..).map(|bits| 1 << bits).find(|&more| !overlaps(more)).expect("the list ends");
        first..first + partition_point(most, overlaps)
    }

    /// The greatest depth among some copies.
    pub fn depth(&self, mut copies: Range<usize>) -> u8 {
        let mut deepest = 0;
        for (height, level) in (1..).zip(&self.depths) {
            let greatest = |some: Range<usize>| level[some].iter().copied().max().unwrap_or(0);
            if copies.len() <= 2 * FAN || height == self.depths.len() {
                return deepest.max(greatest(copies));
            }
            let above = copies.start.div_ceil(FAN)..copies.end / FAN;
            deepest = deepest.max(greatest(copies.start..above.start * FAN));
            deepest = deepest.max(greatest(above.end * FAN..copies.end));
            copies = above;
        }
        deepest
    }

    /// Where the first copy starts, or with `LAST` the last one ends, that overlaps some positions
    /// and has a depth of `limit` or more.
    pub fn too_deep<const LAST: bool>(&self, positions: Range<u64>, limit: u8) -> Option<u64> {
        if self.deepest < limit {
            return None;
        }
        let Range { start, end } = self.within(positions);
        let nearest = |count| if LAST { end - count..end } else { start..start + count };
        if self.depth(start..end) < limit {
            return None;
        }
        let shallow = partition_point(end - start, |more| self.depth(nearest(more + 1)) < limit);
        Some(if LAST { self.list[end - shallow - 1].end } else { self.list[start + shallow].start })
    }

    /// Makes the text from `position` on literal again.
    pub fn cut(&mut self, position: u64) {
        while self.list.pop_if(|copy| copy.start >= position).is_some() {}
        if let Some(last) = self.list.last_mut() {
            last.end = last.end.min(position);
        }
    }

    /// Adds a copy in place of whatever was at or after its start.
    pub fn push(&mut self, copy: Copied) -> Result<()> {
        self.cut(copy.start);
        // One that overlaps its source repeats what came before it, so only that is read.
        let source = copy.start - copy.distance..copy.start.min(copy.end - copy.distance);
        let (mut depth, mut at) = (1 + self.depth(self.within(source)), self.list.len());
        self.deepest = self.deepest.max(depth);
        for level in &mut self.depths {
            level.truncate(at);
            level.try_push(depth)?;
            depth = level[at - at % FAN..].iter().copied().fold(0, u8::max);
            at /= FAN;
        }
        make_lasting_room(&mut self.list, 1)?;
        self.list.try_push(copy)
    }
}
