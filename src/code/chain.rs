//! Grows a pair of like lines into a chain of exact pieces under one renaming, across edited lines.

use std::ops::Range;

use super::source::Source;
use crate::plst::memory::{Grow, filled};
use crate::plst::{Result, Token};

/// After a gap, at least this many tokens must agree, unless all that is left of a side does.
const RESUME: usize = 4;
/// Ways across a gap are compared by how far they then agree, up to this many tokens.
const LOOK: usize = 48;

/// A stretch of a file, without tokens of layout: a line that is added can change those.
pub struct Lines {
    pub source: usize,
    pub tokens: Vec<Token>,
    /// The number of each in the source.
    pub numbers: Vec<u32>,
    /// The first token of each line, and then one past the last.
    pub starts: Vec<u32>,
}

impl Lines {
    pub fn new(
        number: usize,
        source: &Source,
        all: &[Token],
        range: Range<usize>,
    ) -> Result<Lines> {
        let mut lines =
            Lines { source: number, tokens: Vec::new(), numbers: Vec::new(), starts: Vec::new() };
        lines.tokens.try_reserve_exact(range.len())?;
        lines.numbers.try_reserve_exact(range.len())?;
        for token in range.filter(|&token| !source.lexemes[token].kind.is_layout()) {
            if lines.numbers.last().is_none_or(|&last| source.has_line_end(last as usize, token)) {
                lines.starts.try_push(lines.tokens.len() as u32)?;
            }
            lines.tokens.push(all[token]);
            lines.numbers.push(token as u32);
        }
        lines.starts.try_push(lines.tokens.len() as u32)?;
        Ok(lines)
    }

    #[inline(always)]
    pub fn start(&self, line: usize) -> usize {
        self.starts[line] as usize
    }
}

/// A line of each side.
pub type Pair = [usize; 2];

/// Lines that are a renaming of one another, though they may be wrapped otherwise.
#[derive(Clone, Copy)]
pub struct Piece {
    pub from: Pair,
    pub to: Pair,
}

const UNBOUND: u32 = u32::MAX;

pub struct Chainer {
    /// For each name of a side, the other side's.
    partners: [Vec<u32>; 2],
    /// The names of the first side that are bound, in order.
    trail: Vec<u32>,
    max_gap: usize,
}

/// One direction of growth. Each side stays within its lines.
#[derive(Clone, Copy)]
struct Way<'a> {
    sides: [&'a Lines; 2],
    bounds: [(usize, usize); 2],
    forward: bool,
}

impl Way<'_> {
    fn moved(&self, at: Pair, by: Pair) -> Option<Pair> {
        let one = |side: usize| {
            let line = if self.forward {
                at[side].checked_add(by[side])
            } else {
                at[side].checked_sub(by[side])
            };
            line.filter(|line| (self.bounds[side].0..=self.bounds[side].1).contains(line))
        };
        Some([one(0)?, one(1)?])
    }
}

impl Chainer {
    pub fn new(names: usize, max_gap: usize) -> Result<Chainer> {
        Ok(Chainer {
            partners: [filled(UNBOUND, names)?, filled(UNBOUND, names)?],
            trail: Vec::new(),
            max_gap,
        })
    }

    #[inline(always)]
    fn bind(&mut self, a: Token, b: Token) -> bool {
        if !a.is_parameter() || !b.is_parameter() {
            return a == b;
        }
        let (a, b) = (a.number(), b.number());
        if self.partners[0][a] == UNBOUND && self.partners[1][b] == UNBOUND {
            (self.partners[0][a], self.partners[1][b]) = (b as u32, a as u32);
            self.trail.push(a as u32);
        }
        self.partners[0][a] == b as u32
    }

    fn undo(&mut self, kept: usize) {
        for a in self.trail.drain(kept..) {
            let b = std::mem::replace(&mut self.partners[0][a as usize], UNBOUND);
            self.partners[1][b as usize] = UNBOUND;
        }
    }

    /// Binds the fewest whole lines that agree, and returns where they end and their tokens.
    fn step(&mut self, way: &Way, at: Pair) -> Option<(Pair, usize)> {
        let ([a, b], kept) = (way.sides, self.trail.len());
        let (mut to, mut done) = (way.moved(at, [1, 1])?, 0);
        let first = [a.start(at[0]), b.start(at[1])];
        loop {
            let lengths = [a.start(to[0]).abs_diff(first[0]), b.start(to[1]).abs_diff(first[1])];
            let agree = (done..lengths[0].min(lengths[1])).all(|offset| match way.forward {
                true => self.bind(a.tokens[first[0] + offset], b.tokens[first[1] + offset]),
                false => {
                    self.bind(a.tokens[first[0] - 1 - offset], b.tokens[first[1] - 1 - offset])
                }
            });
            done = lengths[0].min(lengths[1]);
            if agree && lengths[0] == lengths[1] {
                return Some((to, done));
            }
            let shorter =
                [usize::from(lengths[0] < lengths[1]), usize::from(lengths[1] < lengths[0])];
            match way.moved(to, shorter).filter(|_| agree) {
                Some(further) => to = further,
                None => {
                    self.undo(kept);
                    return None;
                }
            }
        }
    }

    /// How many tokens agree from here on, up to `LOOK`. Nothing stays bound.
    fn look(&mut self, way: &Way, mut at: Pair) -> usize {
        let (kept, mut tokens) = (self.trail.len(), 0);
        while tokens < LOOK
            && let Some((to, more)) = self.step(way, at)
        {
            (at, tokens) = (to, tokens + more);
        }
        self.undo(kept);
        tokens.min(LOOK)
    }

    /// The best way across a gap that starts here: its worth, and where it ends.
    fn bridge(&mut self, way: &Way, at: Pair, least: usize) -> Option<(usize, Pair)> {
        let mut best: Option<(usize, Pair)> = None;
        for widest in 1..=self.max_gap {
            for by in (0..=widest).flat_map(|other| [[widest, other], [other, widest]]) {
                let Some(to) = way.moved(at, by) else { continue };
                let worth = self.look(way, to);
                if worth >= least && best.is_none_or(|best| worth > best.0) {
                    best = Some((worth, to));
                }
            }
            if best.is_some_and(|best| best.0 == LOOK)
                || way.moved(at, [widest, 0]).or(way.moved(at, [0, widest])).is_none()
            {
                break;
            }
        }
        best
    }

    /// The pieces in one direction, nearest first.
    fn grow(&mut self, way: &Way, mut at: Pair, pieces: &mut Vec<Piece>) {
        loop {
            let (from, mut last) = (at, None);
            loop {
                let kept = self.trail.len();
                let Some((to, tokens)) = self.step(way, at) else { break };
                (last, at) = (Some((at, kept, tokens)), to);
            }
            let mut bridge = self.bridge(way, at, RESUME);
            // The last line may be an added one that agrees by chance, and binds names wrongly.
            if let Some((before, kept, tokens)) = last.filter(|last| last.0 != from)
                && bridge.is_none_or(|bridge| bridge.0 < LOOK)
            {
                self.undo(kept);
                match self.bridge(way, before, bridge.map_or(RESUME, |b| b.0) + tokens + 1) {
                    Some(better) => (at, bridge) = (before, Some(better)),
                    None => drop(self.step(way, before)),
                }
            }
            if at != from {
                pieces.push(if way.forward {
                    Piece { from, to: at }
                } else {
                    Piece { from: at, to: from }
                });
            }
            match bridge {
                Some((_, to)) => at = to,
                None => return,
            }
        }
    }

    /// The chain through these lines, in order. If both sides are one, the first is the earlier,
    /// and the two do not overlap.
    pub fn chain(&mut self, sides: [&Lines; 2], seed: Pair, pieces: &mut Vec<Piece>) {
        let mut bounds = sides.map(|lines| (0, lines.starts.len() - 1));
        let is_one = std::ptr::eq(sides[0], sides[1]);
        if is_one {
            bounds[0].1 = seed[1];
        }
        pieces.clear();
        self.grow(&Way { sides, bounds, forward: true }, seed, pieces);
        if let Some(last) = pieces.last().filter(|_| is_one) {
            bounds[1].0 = last.to[0];
        }
        let forward = pieces.len();
        if forward > 0 {
            self.grow(&Way { sides, bounds, forward: false }, seed, pieces);
        }
        pieces[forward..].reverse();
        pieces.rotate_left(forward);
        pieces
            .dedup_by(|next, piece| (piece.to == next.from).then(|| piece.to = next.to).is_some());
        self.undo(0);
    }
}
