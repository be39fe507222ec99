//! Reads a text of chunks at any position, and fastest near the last one.

use std::ops::Range;

use super::cells::Form;
use super::chunks::{Chunk, Chunks};
use crate::plst::bits::partition_point;
use crate::plst::error::Result;
use crate::plst::symbol::Symbol;
use crate::plst::work;

/// A chunk at a place in the text.
#[derive(Clone, Copy)]
pub struct Placed {
    pub number: u32,
    /// Which child of its parent it is.
    pub index: u32,
    pub start: u64,
    pub end: u64,
}

/// A leaf at a place in the text. It is small, so that many fit a cache.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
pub struct Leaf {
    /// Its start, and below that a byte each for its length and for the form of its cells.
    shape: u64,
    at: u32,
}

impl Leaf {
    #[inline(always)]
    pub fn start(self) -> u64 {
        self.shape >> 16
    }

    #[inline(always)]
    pub fn end(self) -> u64 {
        self.start() + self.len()
    }

    #[inline(always)]
    fn len(self) -> u64 {
        self.shape >> 8 & 0xFF
    }

    #[inline(always)]
    pub fn form(self) -> Form {
        Form(self.shape as u8)
    }

    /// The first bit of a position's cell.
    #[inline(always)]
    pub fn bit(self, position: u64) -> u64 {
        32 * u64::from(self.at) + (position - self.start()) * self.form().width()
    }

    #[inline(always)]
    pub fn holds(self, position: u64) -> bool {
        position.wrapping_sub(self.start()) < self.len()
    }

    #[inline(always)]
    pub fn get(self, cells: &[u8], position: u64) -> Symbol {
        self.form().get(cells, 4 * self.at as usize, (position - self.start()) as usize)
    }
}

/// The part of a text that is in leaves.
pub struct Snapshot<'a> {
    pub chunks: &'a Chunks,
    pub tops: Vec<Placed>,
}

impl<'a> Snapshot<'a> {
    pub fn new(chunks: &'a Chunks) -> Self {
        let place = |end: &mut u64, (number, length)| {
            *end += length;
            Some(Placed { number, index: 0, start: *end - length, end: *end })
        };
        Snapshot { chunks, tops: chunks.tops().scan(0, place).collect() }
    }

    pub fn len(&self) -> u64 {
        self.tops.last().map_or(0, |top| top.end)
    }

    #[inline(always)]
    pub fn chunk(&self, placed: Placed) -> Chunk {
        self.chunks.chunks[placed.number as usize]
    }

    #[inline(always)]
    pub fn child(&self, parent: Placed, index: usize) -> Placed {
        let (rows, row) = (&self.chunks.children, self.chunk(parent).at as usize + index);
        let ([number, end], before) = (rows.get(row), rows.get(row - usize::from(index > 0))[1]);
        let start = if index > 0 { before } else { 0 };
        Placed {
            number: number as u32,
            index: index as u32,
            start: parent.start + start,
            end: parent.start + end,
        }
    }

    pub fn cursor(&self) -> Cursor<'_> {
        Cursor { text: self, path: Vec::with_capacity(16), leaf: Leaf::default() }
    }
}

pub struct Cursor<'a> {
    pub text: &'a Snapshot<'a>,
    /// From a top down to the leaf in hand.
    pub path: Vec<Placed>,
    leaf: Leaf,
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    pub fn get(&mut self, position: u64) -> Symbol {
        self.leaf_at(position).get(self.cells(), position)
    }

    /// Appends the symbols at some positions.
    pub fn read(
        &mut self,
        Range { mut start, end }: Range<u64>,
        to: &mut Vec<Symbol>,
    ) -> Result<()> {
        to.try_reserve((end - start) as usize)?;
        while start < end {
            let (leaf, cells) = (self.leaf_at(start), self.cells());
            let stop = end.min(leaf.end());
            to.extend((start..stop).map(|position| leaf.get(cells, position)));
            start = stop;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn cells(&self) -> &'a [u8] {
        &self.text.chunks.cells
    }

    #[inline(always)]
    pub fn leaf_at(&mut self, position: u64) -> Leaf {
        if !self.leaf.holds(position) {
            self.seek(position);
        }
        self.leaf
    }

    fn seek(&mut self, position: u64) {
        let (text, mut left) = (self.text, None);
        while let Some(placed) =
            self.path.pop_if(|p| position.wrapping_sub(p.start) >= p.end - p.start)
        {
            left = Some(placed);
        }
        // Mostly it is next to the chunk that was left, and so at one end of all below that.
        let mut placed = match (self.path.last(), left) {
            (Some(&parent), Some(left)) if position == left.end => {
                text.child(parent, left.index as usize + 1)
            }
            (Some(&parent), Some(left)) if position + 1 == left.start => {
                text.child(parent, left.index as usize - 1)
            }
            _ => self
                .path
                .pop()
                .unwrap_or_else(|| text.tops[text.tops.partition_point(|top| top.end <= position)]),
        };
        loop {
            work::count(1);
            self.path.push(placed);
            let Chunk { at, count, level, form, .. } = text.chunk(placed);
            if level == 0 {
                let shape = placed.start << 16 | u64::from(count) << 8 | u64::from(form.0);
                self.leaf = Leaf { shape, at };
                return;
            }
            let end = |index| text.chunks.children.get(at as usize + index)[1];
            let index = match position - placed.start {
                0 => 0,
                _ if position + 1 == placed.end => usize::from(count) - 1,
                offset => partition_point(count.into(), |index| end(index) <= offset),
            };
            placed = text.child(placed, index);
        }
    }
}
