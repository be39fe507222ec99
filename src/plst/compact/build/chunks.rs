//! A growing text that keeps each distinct piece once.
//!
//! Symbols are cut into *leaves* where their content says, so that a copy is cut as its original
//! was. The list of leaves is cut into chunks in the same way, and so on upwards. An edit adds a
//! few chunks on each level, and a copy without edits adds next to nothing.

use std::cmp::Reverse;

use hashbrown::HashTable;
use xxhash_rust::xxh3::xxh3_64;

use super::cells::{Form, SPARE};
use super::rows::Rows;
use crate::plst::compact::hashes::{GOLDEN, mixed};
use crate::plst::error::{Result, id};
use crate::plst::memory::{Grow, make_lasting_room};
use crate::plst::symbol::{Symbol, widened};

pub const MAX_LEAF: usize = 255;
const MAX_CHILDREN: usize = 32;
const PIECES: &str = "distinct pieces of text";

#[derive(Clone, Copy)]
pub struct Chunk {
    /// Its first row of `children`; or for a leaf where its cells start, in fours of bytes.
    pub at: u32,
    hash: u32,
    /// The leaf that came after this one last time.
    follower: u32,
    /// How many children or symbols it has.
    pub count: u8,
    /// 0 for a leaf.
    pub level: u8,
    pub form: Form,
}

/// A chunk's number, and its length in symbols.
type Child = (u32, u64);

pub struct Chunks {
    pub chunks: Vec<Chunk>,
    /// The symbols of the leaves, each starting at a multiple of four bytes.
    pub cells: Vec<u8>,
    /// Each child's number, and where it ends within its parent.
    pub children: Rows<2>,
    /// How many symbols the distinct leaves have.
    pub novel: usize,
    numbers: HashTable<u32>,
    /// On each level, the chunks that have no parent yet.
    open: Vec<Vec<Child>>,
    /// The symbols that are in no leaf yet.
    pub tail: Vec<Symbol>,
    last_leaf: Option<u32>,
    /// Leaves have at least this many symbols, and about twice as many on average.
    least: usize,
}

impl Chunks {
    /// `least` is a power of two, from 2 to 64.
    pub fn new(least: usize) -> Chunks {
        let (chunks, children, numbers, open, tail) = Default::default();
        let cells = vec![0; SPARE];
        Chunks { chunks, cells, children, novel: 0, numbers, open, tail, last_leaf: None, least }
    }

    /// The chunks that have no parent, in the order of the text.
    pub fn tops(&self) -> impl Iterator<Item = Child> {
        self.open.iter().rev().flatten().copied()
    }

    /// Whether the symbols of its leaves take less than a byte each, on average.
    pub fn is_mostly_narrow(&self) -> bool {
        self.cells.len() < self.novel + SPARE
    }

    /// Appends symbols. Those at the end wait in the tail, since more could change their leaves.
    pub fn extend(&mut self, symbols: &[Symbol]) -> Result<()> {
        let (mut tail, joined) = (std::mem::take(&mut self.tail), symbols.len().min(2 * MAX_LEAF));
        let waited = tail.len();
        tail.try_extend(&symbols[..joined])?;
        let done = self.cut(&tail, MAX_LEAF)?;
        tail.drain(..done);
        if joined < symbols.len() {
            let rest = &symbols[done - waited..];
            let done = self.cut(rest, MAX_LEAF)?;
            tail.clear();
            tail.try_extend(&rest[done..])?;
        }
        self.tail = tail;
        Ok(())
    }

    /// Puts the tail into leaves too. Nothing is appended after that.
    pub fn close(&mut self) -> Result<()> {
        let tail = std::mem::take(&mut self.tail);
        self.cut(&tail, 1)?;
        self.numbers = HashTable::new();
        Ok(())
    }

    /// Cuts leaves off while there are `enough` symbols. It returns how many symbols they took.
    fn cut(&mut self, symbols: &[Symbol], enough: usize) -> Result<usize> {
        let mut done = 0;
        while symbols.len() - done >= enough {
            let rest = &symbols[done..];
            // Mostly the same leaf follows as last time, and then nothing need be hashed.
            let guess = self.last_leaf.map(|last| self.chunks[last as usize].follower);
            let leaf = match guess.filter(|&guess| self.starts_with(rest, guess)) {
                Some(leaf) => leaf,
                None => self.leaf(&rest[..self.leaf_length(rest)])?,
            };
            if let Some(last) = self.last_leaf.replace(leaf) {
                self.chunks[last as usize].follower = leaf;
            }
            let length = self.chunks[leaf as usize].count;
            self.add((leaf, length.into()))?;
            done += usize::from(length);
        }
        Ok(done)
    }

    /// A leaf ends where a hash of its last 8 symbols is small. Plain text may have no such place,
    /// and then it ends where that is least.
    #[inline]
    fn leaf_length(&self, symbols: &[Symbol]) -> usize {
        let symbols = &symbols[..symbols.len().min(MAX_LEAF)];
        let (small, shift) = (u64::MAX >> self.least.ilog2(), 64 / self.least.min(8));
        let hashes = || {
            let add = |hash: &mut u64, (length, &symbol): (usize, &Symbol)| {
                *hash = (*hash << shift).wrapping_add((symbol as u64).wrapping_mul(GOLDEN));
                Some((length, *hash))
            };
            let all = (1..).zip(symbols).skip(self.least.saturating_sub(8)).scan(0, add);
            all.skip(self.least.min(8) - 1)
        };
        let least = || hashes().min_by_key(|&(length, hash)| (hash, Reverse(length)));
        hashes().find(|&(_, hash)| hash <= small).or_else(least).map_or(symbols.len(), |cut| cut.0)
    }

    #[inline(always)]
    fn starts_with(&self, symbols: &[Symbol], leaf: u32) -> bool {
        let Chunk { at, count, form, .. } = self.chunks[leaf as usize];
        let cells = &self.cells[4 * at as usize..];
        symbols.get(..count.into()).is_some_and(|symbols| form.holds(cells, symbols))
    }

    /// The number of the leaf that has these symbols. Hashes only pick the ones to compare.
    fn leaf(&mut self, symbols: &[Symbol]) -> Result<u32> {
        let (hash, count) = (xxh3_64(bytemuck::cast_slice(symbols)) as u32, symbols.len() as u8);
        if let Some(number) =
            self.find((hash, 0, count), |number| self.starts_with(symbols, number))
        {
            return Ok(number);
        }
        let at = id((self.cells.len() - SPARE) / 4, PIECES)?;
        make_lasting_room(&mut self.cells, 4 * MAX_LEAF)?;
        let form = Form::write(symbols, &mut self.cells)?;
        self.novel += symbols.len();
        self.insert(Chunk { at, hash, follower: self.chunks.len() as u32, count, level: 0, form })
    }

    /// The number of the chunk that has these children.
    fn parent(&mut self, level: u8, children: &[Child]) -> Result<u32> {
        let hash = children.iter().fold(0, |hash, child| mixed(hash ^ u64::from(child.0)));
        let (hash, count) = ((hash >> 32) as u32, children.len() as u8);
        let same = |number: u32| {
            let rows = self.chunks[number as usize].at as usize..;
            rows.zip(children).all(|(row, child)| self.children.get(row)[0] == u64::from(child.0))
        };
        if let Some(number) = self.find((hash, level, count), same) {
            return Ok(number);
        }
        let (at, mut end) = (id(self.children.len(), PIECES)?, 0);
        for &(number, length) in children {
            end += length;
            self.children.push([number.into(), end])?;
        }
        self.insert(Chunk { at, hash, follower: 0, count, level, form: Form::default() })
    }

    #[inline(always)]
    fn find(&self, (hash, level, count): (u32, u8, u8), same: impl Fn(u32) -> bool) -> Option<u32> {
        let is_it = |&number: &u32| {
            let chunk = self.chunks[number as usize];
            (chunk.hash, chunk.level, chunk.count) == (hash, level, count) && same(number)
        };
        self.numbers.find(widened(hash), is_it).copied()
    }

    fn insert(&mut self, chunk: Chunk) -> Result<u32> {
        let number = id(self.chunks.len(), PIECES)?;
        make_lasting_room(&mut self.chunks, 1)?;
        self.chunks.push(chunk);
        let hash_of = |&number: &u32| widened(self.chunks[number as usize].hash);
        self.numbers.try_reserve(1, hash_of)?;
        self.numbers.insert_unique(widened(chunk.hash), number, hash_of);
        Ok(number)
    }

    /// Appends a leaf, and closes the chunks that end with it.
    #[inline]
    fn add(&mut self, mut child: Child) -> Result<()> {
        for level in 0.. {
            if level == self.open.len() {
                self.open.push(Vec::with_capacity(MAX_CHILDREN));
            }
            self.open[level].push(child);
            let [_, .., before, last] = self.open[level][..] else { break };
            let pair = mixed(u64::from(before.0) << 32 | u64::from(last.0));
            if pair > u64::MAX / 6 && self.open[level].len() < MAX_CHILDREN {
                break;
            }
            let mut children = std::mem::take(&mut self.open[level]);
            child = (
                self.parent(level as u8 + 1, &children)?,
                children.iter().map(|child| child.1).sum(),
            );
            children.clear();
            self.open[level] = children;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    impl Chunks {
        /// Appends `middle` and then the text so far again, without reading it.
        pub fn double_around(&mut self, middle: Symbol) {
            let tops: Vec<_> = self.tops().collect();
            let middle = (self.leaf(&[middle]).unwrap(), 1);
            [middle].into_iter().chain(tops).for_each(|child| self.add(child).unwrap());
        }
    }

    #[test]
    fn leaves_with_one_hash_stay_apart() {
        let (mut store, mut by_hash) = (Chunks::new(2), HashMap::new());
        let collide = |symbol: Symbol| {
            let leaf = store.leaf(&[symbol, 7]).unwrap();
            assert_eq!(leaf, symbol as u32);
            by_hash.insert(store.chunks[leaf as usize].hash, symbol)
        };
        assert!((0..1_000_000).find_map(collide).is_some());
    }

    #[test]
    fn copies_take_next_to_no_room() {
        let (mut store, random) = (Chunks::new(32), |at| (mixed(at) >> 62) as Symbol);
        let text: Vec<_> = (0..50_000).map(random).collect();
        let [once, often] = [2, 200].map(|copies| {
            (0..copies).for_each(|_| store.extend(&text).unwrap());
            store.cells.len() + 8 * store.children.len()
        });
        assert!(often < once + once / 10, "{once} {often}");
    }
}
