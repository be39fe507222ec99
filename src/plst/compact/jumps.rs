//! The saved jumps, and how to find those that leave a path.
//!
//! They are rows of a table, by source. A source with many jumps has one row there, a *bundle*,
//! whose weight is the sum of theirs. Its *members* are in a second table, by key and length.
//!
//! Where a run of one symbol ends, each length has a jump of its own, and all leave one path. A
//! *fan* is one row for them. Fans are in a third table, by that path, and are bundled in the
//! same way.

use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;

use super::bounds::Bounds;
use super::table::{BLOCK, Block, Table};
use crate::plst::bits::{Packed, partition_point};
use crate::plst::symbol::Symbol;
use crate::plst::work;

/// The columns. A member has 0 for its source. A bundle has its number for its shift.
pub const COLUMNS: usize = 8;
const KEY: usize = 1;
const SHORTEST: usize = 2;
const LONGEST: usize = 3;
/// The target less the source, or in a fan less the path that it leaves.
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
/// Two codes of keys.
pub const BUNDLE: u64 = 0;
pub const LAST_KEY: u64 = 1;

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
            LAST => LAST_KEY,
            _ if symbol < 0 => (size << u32::from(self.parameters)) + 1,
            _ => 2 * size + 2,
        }
    }

    /// The code is not that of `LAST`.
    #[inline(always)]
    pub fn symbol(self, code: u32) -> Symbol {
        let turns = (code / 2).wrapping_sub(1) ^ (code % 2).wrapping_neg();
        (if self.parameters { turns } else { 1u32.wrapping_sub(code) }) as Symbol
    }
}

#[derive(Clone, Copy)]
pub struct Jumps<'a> {
    pub main: Table<'a, COLUMNS>,
    /// Over the starts of the paths that each block's long jumps leave.
    pub reach: Bounds<'a>,
    pub fans: Table<'a, COLUMNS>,
    pub members: Table<'a, COLUMNS>,
    /// Over the lengths that each block's members fit.
    pub lengths: Bounds<'a>,
    /// Where the members of each bundle end.
    pub bundles: Packed<'a>,
    pub steps: Table<'a, 2>,
    /// A jump is long if it fits this length or a greater one. A fan fits no shorter one.
    pub long: u64,
}

/// Some lengths along the path from `start`. `row` is the first whose source is not before them.
pub struct Stretch {
    pub start: u64,
    lengths: Range<u64>,
    row: usize,
}

/// A row of any of the tables.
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
        self.block.get(column, self.row)
    }

    #[inline(always)]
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

    /// The path that it leads to, from the path `start` and at this length. In a damaged file that
    /// may be any number.
    #[inline(always)]
    pub fn child(self, start: u64, length: u64, is_fan: bool) -> u64 {
        (start + self.shift()).wrapping_sub(if is_fan { length } else { 0 })
    }

    #[inline(always)]
    pub fn longest(self) -> u64 {
        self.get(LONGEST)
    }

    /// The shortest length that it fits, and the longest.
    #[inline(always)]
    pub fn lengths(self) -> [u64; 2] {
        [self.get(SHORTEST), self.get(LONGEST)]
    }

    #[inline(always)]
    fn fits(self, length: u64) -> bool {
        let [shortest, longest] = self.lengths();
        (shortest <= length) & (length <= longest)
    }
}

impl<'a> Jumps<'a> {
    /// The number of occurrences that take a jump at this length.
    #[inline(always)]
    pub fn weight(&self, jump: Jump, length: u64) -> u64 {
        work::count(1);
        let steps = jump.get(STEPS) as usize;
        if steps > 0 {
            let (first, past) =
                (jump.get(FIRST_STEP) as usize, length.wrapping_sub(jump.get(SHORTEST)));
            let passed = partition_point(
                steps,
                #[inline(always)]
                |step| {
                    work::count(1);
                    self.steps.get(UNTIL, first + step) < past
                },
            );
            if passed < steps {
                return self.steps.get(STEP_WEIGHT, first + passed);
            }
        }
        jump.get(WEIGHT)
    }

    /// The path from `start`, at these lengths.
    #[inline(always)]
    pub fn along(&self, start: u64, lengths: Range<u64>) -> Stretch {
        Stretch { start, row: self.main.rank(start + lengths.start), lengths }
    }

    /// Visits the rows that leave a stretch of a path, by length, each with its length.
    #[inline(always)]
    pub fn leaving<B>(
        &self,
        stretch: &Stretch,
        mut visit: impl FnMut(Jump<'a>, u64) -> ControlFlow<B>,
    ) -> Option<B> {
        self.candidates::<LONGEST, _>(
            stretch,
            #[inline(always)]
            |jump, length, longest| {
                if length <= longest && jump.get(SHORTEST) <= length {
                    visit(jump, length)
                } else {
                    Continue(())
                }
            },
        )
    }

    /// The first jump that leaves a stretch by the key that is wanted at its length, and that
    /// length.
    #[inline(always)]
    pub fn taken(&self, stretch: &Stretch, wanted: impl Fn(u64) -> u64) -> Option<(Jump<'a>, u64)> {
        self.candidates::<KEY, _>(
            stretch,
            #[inline(always)]
            |row, length, key| {
                let jump = self.by_key(row, key, wanted(length), length);
                jump.map_or(Continue(()), |jump| Break((jump, length)))
            },
        )
    }

    /// The jump that a row with this key stands for, by a wanted key and at a length.
    #[inline(always)]
    fn by_key(&self, row: Jump<'a>, key: u64, wanted: u64, length: u64) -> Option<Jump<'a>> {
        if (key != wanted) & (key != BUNDLE) || !row.fits(length) {
            return None;
        }
        if key == BUNDLE { self.member(row, wanted, length) } else { Some(row) }
    }

    /// As `leaving`, for the fans, and in no order.
    #[inline(always)]
    pub fn fanning<B>(
        &self,
        &Stretch { start, ref lengths, .. }: &Stretch,
        mut visit: impl FnMut(Jump<'a>, u64) -> ControlFlow<B>,
    ) -> Option<B> {
        let fans = (self.fans.rank(start)..self.fans.rows()).map(|row| Jump::at(self.fans, row));
        for fan in fans.take_while(|fan| fan.source() == start) {
            let [shortest, longest] = fan.lengths();
            for length in lengths.start.max(shortest)..lengths.end.min(longest + 1) {
                work::count(1);
                if let Break(found) = visit(fan, length) {
                    return Some(found);
                }
            }
        }
        None
    }

    /// As `taken`, for the fans.
    #[inline(never)]
    pub fn fan_taken(
        &self,
        stretch: &Stretch,
        wanted: impl Fn(u64) -> u64,
    ) -> Option<(Jump<'a>, u64)> {
        let mut first = None;
        self.fanning::<()>(stretch, |row, length| {
            if first.is_none_or(|(_, least)| length < least) {
                let fan = self.by_key(row, row.key(), wanted(length), length);
                first = fan.map(|fan| (fan, length)).or(first);
            }
            Continue(())
        });
        first
    }

    /// Visits the rows that may leave a stretch, each with its length there and its cell in
    /// `COLUMN`.
    #[inline(always)]
    fn candidates<const COLUMN: usize, B>(
        &self,
        &Stretch { start, ref lengths, mut row }: &Stretch,
        mut visit: impl FnMut(Jump<'a>, u64, u64) -> ControlFlow<B>,
    ) -> Option<B> {
        let table = self.main;
        // At short lengths any row may.
        'short: while lengths.start < self.long && row < table.rows() {
            let block = table.block(row / BLOCK);
            let (sources, cells) = (block.ascending(), block.column(COLUMN));
            let stop = table.rows().min(row - row % BLOCK + BLOCK);
            while row < stop {
                work::count(1);
                let length = sources.get(row % BLOCK).wrapping_sub(start);
                if !lengths.contains(&length) {
                    return None;
                } else if length >= self.long {
                    break 'short;
                }
                let jump = Jump { block, row: row % BLOCK };
                if let Break(found) = visit(jump, length, cells.get(row)) {
                    return Some(found);
                }
                row += 1;
            }
        }
        // Past them only long jumps may, which are the high part of their column.
        while table.first(row / BLOCK).saturating_sub(start) < lengths.end {
            let number = self.reach.next(row / BLOCK, table.shape.blocks(), start)?;
            let (block, passed) = (table.block(number), row.saturating_sub(number * BLOCK));
            let (sources, longest) = (block.ascending(), block.column(LONGEST));
            let cells = if COLUMN == LONGEST { longest } else { block.column(COLUMN) };
            let mut rows = longest.mask >> passed << passed;
            for index in (longest.mask ^ rows).count_ones()..longest.mask.count_ones() {
                work::count(1);
                let row = rows.trailing_zeros() as usize;
                let length = sources.get(row).wrapping_sub(start);
                if !lengths.contains(&length) {
                    return None;
                }
                let cell = if COLUMN == LONGEST {
                    longest.high.get(index as usize)
                } else {
                    cells.get(row)
                };
                if let Break(found) = visit(Jump { block, row }, length, cell) {
                    return Some(found);
                }
                rows &= rows - 1;
            }
            row = (number + 1) * BLOCK;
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

    /// The first of some members that is not before this key and length.
    #[inline(always)]
    fn first_member(&self, rows: Range<usize>, key: u64, length: u64) -> usize {
        let before = partition_point(
            rows.len(),
            #[inline(always)]
            |at| {
                work::count(1);
                let jump = Jump::at(self.members, rows.start + at);
                let other = jump.key();
                if other == key { jump.get(LONGEST) < length } else { other < key }
            },
        );
        rows.start + before
    }

    /// The member that has this key and fits this length.
    #[inline(always)]
    fn member(&self, bundle: Jump, key: u64, length: u64) -> Option<Jump<'a>> {
        let rows = self.members_of(bundle);
        let row = self.first_member(rows.clone(), key, length);
        let jump = Jump::at(self.members, row);
        (row < rows.end && jump.key() == key && jump.get(SHORTEST) <= length).then_some(jump)
    }

    /// The greatest length, up to `most`, that a jump from this source fits with this key.
    #[inline(always)]
    pub fn longest_with(&self, source: u64, key: u64, most: u64) -> Option<u64> {
        let fitted = |jump: Jump| {
            work::count(1);
            (jump.key() == key && jump.get(SHORTEST) <= most).then(|| jump.longest().min(most))
        };
        let rows = (self.main.rank(source)..self.main.rows()).map(|row| Jump::at(self.main, row));
        let of_row = |row: Jump| {
            if row.key() != BUNDLE {
                return fitted(row);
            }
            let rows = self.members_of(row);
            let first = self.first_member(rows.clone(), key, most);
            let near = [first, first.wrapping_sub(1)].into_iter().filter(|at| rows.contains(at));
            near.map(|at| Jump::at(self.members, at)).find_map(fitted)
        };
        rows.take_while(|row| row.source() == source).filter_map(of_row).max()
    }

    /// Visits the jumps that a row stands for at this length: itself, or the members that fit.
    #[inline(always)]
    pub fn unbundled<B>(
        &self,
        jump: Jump<'a>,
        length: u64,
        mut visit: impl FnMut(Jump<'a>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        if jump.key() != BUNDLE {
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
        Continue(())
    }
}
