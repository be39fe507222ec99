//! P-Match: goes down from the root, and spells long labels by following fast links.

use super::arena::{Arena, BROKEN, Edge, Label, Piece, ROOT, Target};
use crate::plst::bits::{MAX_WIDTH, low_bits, partition_point};
use crate::plst::engine::Subtree;
use crate::plst::error::Result;
use crate::plst::memory::Grow;
use crate::plst::symbol::{Symbol, seen};

/// What to do with each symbol of a label, given the slot of a buffer that it lines up with.
/// A position's signs come before its symbol, which then is 0. `false` stops the spelling.
pub(crate) trait Reader {
    fn sign(slot: &mut Symbol, distance: Symbol) -> bool;
    fn symbol(slot: &mut Symbol, symbol: Symbol) -> bool;
}

/// Holds the label against a pattern. As in the paper, a sign that agrees zeroes the pattern there.
pub(crate) struct Compare;

impl Reader for Compare {
    #[inline(always)]
    fn sign(slot: &mut Symbol, distance: Symbol) -> bool {
        std::mem::take(slot) == distance
    }

    #[inline(always)]
    fn symbol(slot: &mut Symbol, symbol: Symbol) -> bool {
        *slot == symbol
    }
}

/// Writes the label into zeros.
pub(crate) struct Decode;

impl Reader for Decode {
    #[inline(always)]
    fn sign(slot: &mut Symbol, distance: Symbol) -> bool {
        Self::symbol(slot, distance)
    }

    #[inline(always)]
    fn symbol(slot: &mut Symbol, symbol: Symbol) -> bool {
        *slot |= symbol;
        true
    }
}

/// Where a pattern ends: on the edge to `target`, whose far end is at `depth` for a group and whose
/// near end is at `depth` for a leaf.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Locus {
    pub(crate) target: Target,
    pub(crate) depth: u32,
}

impl Locus {
    /// The locus of whatever takes `edge` from a node at `depth`.
    #[inline(always)]
    pub(crate) fn along(edge: &Edge, depth: u32) -> Locus {
        let more = if let Target::Group(_) = edge.target { edge.length } else { 0 };
        Locus { target: edge.target, depth: depth.wrapping_add(more) }
    }

    pub(crate) fn subtree(self, count: usize) -> Subtree {
        let node = match self.target {
            Target::Group(address) => 2 * address,
            Target::Leaf(position) => 2 * u64::from(position) + 1,
        };
        Subtree { node, depth: self.depth, count }
    }
}

impl From<Subtree> for Locus {
    fn from(Subtree { node, depth, .. }: Subtree) -> Locus {
        let target =
            if node % 2 == 0 { Target::Group(node / 2) } else { Target::Leaf((node / 2) as u32) };
        Locus { target, depth }
    }
}

/// Finds a pattern that is not empty, and spoils it. Returns the edge on which it ends with the
/// depth at which that starts; and how many edges and pieces of labels it read, which is O(m).
#[cfg_attr(not(debug_assertions), multiversion::multiversion(targets("x86_64+bmi1+bmi2")))]
pub(crate) fn pmatch(arena: &Arena, pattern: &mut [Symbol]) -> Result<(Option<(Edge, u32)>, u64)> {
    let mut speller = Speller::new(arena);
    Ok((speller.find(pattern)?, speller.visits))
}

/// `buffer[at..end]` lines up with T' from `position`, which reads as if `context` symbols came
/// first.
#[derive(Clone, Copy, Default)]
struct Part {
    position: u64,
    at: usize,
    end: usize,
    context: usize,
}

const QUEUE: usize = 16;

/// A reader of labels. Links nest as deep as a pattern is long, so it has a stack of its own.
pub(crate) struct Speller<'a> {
    arena: &'a Arena<'a>,
    /// For each link being followed: the piece after it, and where that piece's run must stop.
    stack: Vec<(u64, usize)>,
    parts: [Part; QUEUE],
    queued: usize,
    /// How many edges and pieces it has read.
    visits: u64,
}

impl<'a> Speller<'a> {
    pub fn new(arena: &'a Arena<'a>) -> Self {
        Speller { arena, stack: Vec::new(), parts: Default::default(), queued: 0, visits: 0 }
    }

    #[inline(always)]
    fn find(&mut self, pattern: &mut [Symbol]) -> Result<Option<(Edge, u32)>> {
        let (arena, mut address, mut at) = (self.arena, ROOT, 0);
        loop {
            self.visits += 1;
            let node = arena.node(address)?;
            let Some(number) = arena.find(&node, pattern[at], at) else { return Ok(None) };
            let edge = arena.edge(&node, number);
            if let Target::Group(next) = edge.target {
                arena.prefetch(next);
            }
            let stop = pattern.len().min(at.saturating_add(edge.length as usize));
            if stop - at > 1 && !self.spell::<Compare>(&edge, 1, &mut pattern[..stop], at + 1, 0)? {
                return Ok(None);
            }
            match edge.target {
                Target::Group(next) if stop < pattern.len() => (address, at) = (next, stop),
                _ => {
                    return Ok(self.flush::<Compare>(pattern).then_some((edge, at as u32)));
                }
            }
        }
    }

    /// Fills `buffer` with the label of `edge` after `skip` symbols. The first of them is at
    /// `depth`.
    pub fn decode(
        &mut self,
        edge: &Edge,
        skip: usize,
        buffer: &mut [Symbol],
        depth: usize,
    ) -> Result<()> {
        buffer.fill(0);
        let at = usize::from(skip == 0 && !buffer.is_empty());
        buffer[..at].fill(seen(edge.key, depth));
        self.spell::<Decode>(edge, skip.max(1), buffer, at, depth)?;
        self.flush::<Decode>(buffer);
        Ok(())
    }

    /// Lines `buffer[at..]` up with the label of `edge` after `skip` symbols, one at least.
    /// `depth` is that of the buffer's start. Some of the work may be left to `flush`.
    #[inline(always)]
    fn spell<R: Reader>(
        &mut self,
        edge: &Edge,
        skip: usize,
        buffer: &mut [Symbol],
        at: usize,
        depth: usize,
    ) -> Result<bool> {
        match edge.label {
            Label::None => Ok(true),
            Label::Kept(position) => {
                let (position, end) = (position + skip as u64 - 1, buffer.len());
                Ok(self.queue::<R>(Part { position, at, end, context: depth + at }, buffer))
            }
            Label::Run(address) => self.read_run::<R>(address, skip as u64, buffer, at, depth),
        }
    }

    /// Parts of T' lie scattered, and nothing waits on them. So they are fetched now and read
    /// later.
    #[inline(always)]
    fn queue<R: Reader>(&mut self, part: Part, buffer: &mut [Symbol]) -> bool {
        self.arena.kept.prefetch(self.bit(part.position));
        self.parts[self.queued % QUEUE] = part;
        self.queued += 1;
        self.queued < QUEUE || self.flush::<R>(buffer)
    }

    #[inline(always)]
    fn flush<R: Reader>(&mut self, buffer: &mut [Symbol]) -> bool {
        let queued = std::mem::take(&mut self.queued);
        for part in &self.parts[..queued] {
            if !self.read_kept::<R>(part.position, &mut buffer[part.at..part.end], part.context) {
                return false;
            }
        }
        true
    }

    #[inline(always)]
    fn bit(&self, position: u64) -> u64 {
        position.wrapping_mul(self.arena.coding.symbol.into()) % (1 << 62)
    }

    #[inline(always)]
    fn read_kept<R: Reader>(&self, position: u64, buffer: &mut [Symbol], context: usize) -> bool {
        let Arena { kept, coding, .. } = self.arena;
        let (width, mut at) = (coding.symbol, self.bit(position));
        let (mut window, mut left) = (0, 0);
        for (context, slot) in (context..).zip(buffer) {
            if left < width {
                (window, left) = (kept.window(at), MAX_WIDTH);
            }
            if !R::symbol(slot, seen(coding.symbol(low_bits(window, width)), context)) {
                return false;
            }
            (window, left, at) = (window >> width, left - width, at + u64::from(width));
        }
        true
    }

    #[inline(always)]
    fn read_run<R: Reader>(
        &mut self,
        mut cursor: u64,
        mut skip: u64,
        buffer: &mut [Symbol],
        mut at: usize,
        depth: usize,
    ) -> Result<bool> {
        let (arena, mut stop) = (self.arena, buffer.len());
        // Each link splits the label, restores a distance or shortens the context. A walk that is
        // far longer than that allows has met a loop.
        let most = self.visits + 16 * (depth + stop) as u64 + 64;
        self.stack.clear();
        loop {
            if at == stop {
                let Some(outer) = self.stack.pop() else { return Ok(true) };
                (cursor, stop) = outer;
            }
            self.visits += 1;
            if self.visits > most || skip > u32::MAX.into() {
                return Err(BROKEN);
            }
            let (piece, length) = arena.piece(&mut cursor);
            if length <= skip {
                skip -= length;
                continue;
            }
            let end = at + (length - skip).min((stop - at) as u64) as usize;
            match piece {
                Piece::Kept { position, context } => {
                    let context = (context + skip).min((depth + at) as u64) as usize;
                    if !self
                        .queue::<R>(Part { position: position + skip, at, end, context }, buffer)
                    {
                        return Ok(false);
                    }
                    (at, skip) = (end, 0);
                }
                Piece::Link { address, skip: more, signs } => {
                    if signs.len > 0 {
                        let skipped =
                            |number| u64::from(arena.sign(&signs, number as u64).offset) < skip;
                        let first = partition_point(signs.len.min(skip) as usize, skipped) as u64;
                        for number in first..signs.len.min(first + (end - at) as u64) {
                            let sign = arena.sign(&signs, number);
                            let j = at + u64::from(sign.offset).saturating_sub(skip) as usize;
                            if j >= end {
                                break;
                            }
                            if !R::sign(&mut buffer[j], seen(sign.distance as Symbol, depth + j)) {
                                return Ok(false);
                            }
                        }
                    }
                    if end < stop {
                        self.stack.try_push((cursor, stop))?;
                    }
                    (cursor, skip, stop) = (address, skip + more, end);
                }
            }
        }
    }
}
