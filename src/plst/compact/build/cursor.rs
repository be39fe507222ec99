//! Reads a text of chunks at any position, and fastest near the last one.

use std::ops::Range;

use super::chunks::{Chunk, Chunks};
use crate::plst::bits::partition_point;
use crate::plst::compact::work;
use crate::plst::symbol::Symbol;

/// A chunk at a place in the text.
#[derive(Clone, Copy)]
pub struct Placed {
    pub number: u32,
    pub start: u64,
    pub end: u64,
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
            Some(Placed { number, start: *end - length, end: *end })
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
        Placed { number: number as u32, start: parent.start + start, end: parent.start + end }
    }

    pub fn cursor(&self) -> Cursor<'_> {
        Cursor { text: self, path: Vec::with_capacity(16), leaf: 0..0, cells: &[], width: 1 }
    }
}

pub struct Cursor<'a> {
    text: &'a Snapshot<'a>,
    /// From a top down to the leaf in hand.
    path: Vec<Placed>,
    leaf: Range<u64>,
    cells: &'a [u8],
    width: usize,
}

impl Cursor<'_> {
    #[inline(always)]
    pub fn get(&mut self, position: u64) -> Symbol {
        self.reach(position);
        self.in_leaf(position)
    }

    #[inline(always)]
    fn reach(&mut self, position: u64) {
        if position.wrapping_sub(self.leaf.start) >= self.leaf.end - self.leaf.start {
            self.seek(position);
        }
    }

    #[inline(always)]
    fn in_leaf(&self, position: u64) -> Symbol {
        let cell = &self.cells[(position - self.leaf.start) as usize * self.width..][..4];
        let spare = 32 - 8 * self.width;
        Symbol::from_le_bytes(cell.try_into().expect("four bytes")) << spare >> spare
    }

    fn seek(&mut self, position: u64) {
        let text = self.text;
        while self.path.pop_if(|placed| !(placed.start..placed.end).contains(&position)).is_some() {
        }
        let mut placed = self
            .path
            .pop()
            .unwrap_or_else(|| text.tops[text.tops.partition_point(|top| top.end <= position)]);
        loop {
            work::count(1);
            self.path.push(placed);
            let Chunk { at, count, level, width, .. } = text.chunk(placed);
            if level == 0 {
                self.cells = &text.chunks.cells[4 * at as usize..];
                (self.leaf, self.width) = (placed.start..placed.end, width.into());
                return;
            }
            let end = |index| text.chunks.children.get(at as usize + index)[1];
            let before =
                partition_point(count.into(), |index| end(index) <= position - placed.start);
            placed = text.child(placed, before);
        }
    }
}

/// How many symbols from two positions on are the same, up to `most`; or with `BACK`, how many
/// before them. Where both are at one place in one chunk, the rest of it is skipped.
#[inline]
pub fn common<const BACK: bool>(
    (a, from_a): (&mut Cursor, u64),
    (b, from_b): (&mut Cursor, u64),
    most: u64,
) -> u64 {
    let at = |from: u64, done: u64| if BACK { from - done - 1 } else { from + done };
    let rest = |start: u64, end: u64, at: u64| if BACK { at + 1 - start } else { end - at };
    let mut done = 0;
    while done < most {
        work::count(1);
        let (x, y) = (at(from_a, done), at(from_b, done));
        a.reach(x);
        b.reach(y);
        let pairs = a.path.iter().rev().zip(b.path.iter().rev());
        let shared = pairs.take_while(|(p, q)| p.number == q.number && x - p.start == y - q.start);
        if let Some((chunk, _)) = shared.last() {
            done += rest(chunk.start, chunk.end, x);
            continue;
        }
        let both = rest(a.leaf.start, a.leaf.end, x).min(rest(b.leaf.start, b.leaf.end, y));
        for _ in 0..both.min(most - done) {
            if a.in_leaf(at(from_a, done)) != b.in_leaf(at(from_b, done)) {
                return done;
            }
            done += 1;
        }
    }
    most
}
