//! The saved jumps, and how to find those that leave a path.
//!
//! They are rows of a table, by source. A source with many jumps has one row there, a *bundle*,
//! whose weight is the sum of theirs. Its *members* are in a second table, by key and length.

use std::ops::{ControlFlow, Range};

use super::bounds::Bounds;
use super::table::{BLOCK, Block, Table};
use super::work;
use crate::plst::bits::{Packed, partition_point};
use crate::plst::symbol::Symbol;

/// The columns. A member has 0 for its source. A bundle has its number for its shift.
pub const COLUMNS: usize = 8;
const KEY: usize = 1;
const SHORTEST: usize = 2;
const LONGEST: usize = 3;
/// The target less the source.
const SHIFT: usize = 4;
/// The weight at the greatest length.
const WEIGHT: usize = 5;
/// How many other steps the weight has, and the row of the first in the table of steps.
const STEPS: usize = 6;
const FIRST_STEP: usize = 7;

/// The columns of a step: the last length that it holds for, less the shortest, and its weight.
const UNTIL: usize = 0;
const STEP_WEIGHT: usize = 1;

/// The symbol after the last document. It occurs nowhere else, so every start gets its jump.
pub const LAST: Symbol = Symbol::MIN;
pub const BUNDLE: u64 = 0;

/// Writes symbols as small numbers. With parameters, constants and distances take turns.
#[derive(Clone, Copy)]
pub struct Keys {
    pub parameters: bool,
}

impl Keys {
    #[inline(always)]
    pub fn code(self, symbol: Symbol) -> u64 {
        let size = u64::from(symbol.unsigned_abs());
        match symbol {
            LAST => 1,
            _ if symbol < 0 => (size << u32::from(self.parameters)) + 1,
            _ => 2 * size + 2,
        }
    }

    #[inline(always)]
    pub fn symbol(self, code: u64) -> Symbol {
        let constant =
            ((code.wrapping_sub(1) >> u32::from(self.parameters)) as Symbol).wrapping_neg();
        let distance = ((code / 2) as Symbol).wrapping_sub(1);
        if self.parameters & code.is_multiple_of(2) {
            distance
        } else if code == 1 {
            LAST
        } else {
            constant
        }
    }
}

#[derive(Clone, Copy)]
pub struct Jumps<'a> {
    pub main: Table<'a, COLUMNS>,
    /// Over the starts of the paths that each block's long jumps leave.
    pub reach: Bounds<'a>,
    pub members: Table<'a, COLUMNS>,
    /// Over the lengths that each block's members fit.
    pub lengths: Bounds<'a>,
    /// Where the members of each bundle end.
    pub bundles: Packed<'a>,
    pub steps: Table<'a, 2>,
    /// A jump is long if it fits this length or a greater one.
    pub long: u64,
}

/// A row of either table.
#[derive(Clone, Copy)]
pub struct Jump<'a> {
    block: Block<'a, COLUMNS>,
    row: usize,
}

impl<'a> Jump<'a> {
    #[inline(always)]
    pub fn at(table: Table<'a, COLUMNS>, row: usize) -> Self {
        Jump { block: table.block(row / BLOCK), row: row % BLOCK }
    }

    #[inline(always)]
    fn get(self, column: usize) -> u64 {
        self.block.column(column).get(self.row)
    }

    pub fn source(self) -> u64 {
        self.block.ascending().get(self.row)
    }

    #[inline(always)]
    pub fn key(self) -> u64 {
        self.get(KEY)
    }

    #[inline(always)]
    pub fn shift(self) -> u64 {
        self.get(SHIFT)
    }

    /// The shortest length that it fits, and the longest.
    #[inline(always)]
    pub fn lengths(self) -> [u64; 2] {
        [self.get(SHORTEST), self.get(LONGEST)]
    }

    /// How many steps its weight has, beyond the last.
    #[inline(always)]
    pub fn steps(self) -> u64 {
        self.get(STEPS)
    }
}

impl<'a> Jumps<'a> {
    /// The number of occurrences that take a jump at this length.
    #[inline(always)]
    pub fn weight(&self, jump: Jump, length: u64) -> u64 {
        work::count(1);
        let steps = jump.steps() as usize;
        if steps > 0 {
            let (first, past) =
                (jump.get(FIRST_STEP) as usize, length.wrapping_sub(jump.get(SHORTEST)));
            let passed = partition_point(steps, |step| {
                work::count(1);
                self.steps.get(UNTIL, first + step) < past
            });
            if passed < steps {
                return self.steps.get(STEP_WEIGHT, first + passed);
            }
        }
        jump.get(WEIGHT)
    }

    /// Visits the rows that leave the path from `start` at these lengths, by length, each with its
    /// length and its key.
    #[inline(always)]
    pub fn leaving<B>(
        &self,
        start: u64,
        lengths: Range<u64>,
        mut visit: impl FnMut(Jump<'a>, u64, u64) -> ControlFlow<B>,
    ) -> Option<B> {
        let (table, blocks) = (self.main, self.main.shape.blocks());
        let first = table.rank(start + lengths.start);
        let (mut number, mut rows) = (first / BLOCK, u64::MAX << (first % BLOCK));
        while number < blocks {
            let block = table.block(number);
            let (sources, keys) = (block.ascending(), block.column(KEY));
            let (shortest, longest) = (block.column(SHORTEST), block.column(LONGEST));
            rows &= u64::MAX >> (BLOCK - BLOCK.min(table.rows() - number * BLOCK));
            while rows != 0 {
                work::count(1);
                let row = rows.trailing_zeros() as usize;
                let length = sources.get(row).wrapping_sub(start);
                if !lengths.contains(&length) {
                    return None;
                }
                // The mask of that column marks the long jumps.
                rows &= (rows - 1) & if length >= self.long { longest.mask } else { u64::MAX };
                if (shortest.get(row) <= length) & (length <= longest.get(row))
                    && let ControlFlow::Break(found) =
                        visit(Jump { block, row }, length, keys.get(row))
                {
                    return Some(found);
                }
            }
            (number, rows) = (number + 1, u64::MAX);
            let length = table.first(number).wrapping_sub(start);
            if length >= lengths.end {
                return None;
            }
            if length >= self.long {
                number = self.reach.next(number, blocks, start)?;
            }
        }
        None
    }

    /// The rows of a bundle's members.
    #[inline(always)]
    pub fn members_of(&self, bundle: Jump) -> Range<usize> {
        let number = bundle.shift() as usize;
        let end = |number| (self.bundles.get(number) as usize).min(self.members.rows());
        number.checked_sub(1).map_or(0, end)..end(number)
    }

    /// The member that has this key and fits this length.
    #[inline(always)]
    pub fn member(&self, bundle: Jump, key: u64, length: u64) -> Option<Jump<'a>> {
        let rows = self.members_of(bundle);
        let before = partition_point(rows.len(), |at| {
            work::count(1);
            let jump = Jump::at(self.members, rows.start + at);
            let other = jump.key();
            if other == key { jump.get(LONGEST) < length } else { other < key }
        });
        let jump = Jump::at(self.members, rows.start + before);
        (before < rows.len() && jump.key() == key && jump.get(SHORTEST) <= length).then_some(jump)
    }

    /// Visits the jumps that a row stands for at this length: itself, or the members that fit.
    #[inline(always)]
    pub fn unbundled<B>(
        &self,
        (jump, length, key): (Jump<'a>, u64, u64),
        mut visit: impl FnMut(Jump<'a>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        if key != BUNDLE {
            return visit(jump);
        }
        let rows = self.members_of(jump);
        let (mut from, stop) = (rows.start / BLOCK, rows.end.div_ceil(BLOCK));
        while let Some(number) = self.lengths.next(from, stop, length) {
            let block = self.members.block(number);
            let (shortest, longest) = (block.column(SHORTEST), block.column(LONGEST));
            from = number + 1;
            for row in rows.start.max(number * BLOCK)..rows.end.min(from * BLOCK) {
                work::count(1);
                if (shortest.get(row) <= length) & (length <= longest.get(row)) {
                    visit(Jump { block, row: row % BLOCK })?;
                }
            }
        }
        ControlFlow::Continue(())
    }
}
