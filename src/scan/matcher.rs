//! Finds patterns in the bytes of a text: it skips to an anchor, splits the text around it into
//! symbols, and feeds those to the automaton. No symbol is fed twice, so the time is linear.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::anchors::{Anchor, Anchors, CANDIDATES, FEW_PATTERNS};
use super::places::Span;
use super::shape::Shape;
use super::symbols::{Classify, Symbols};
use crate::plst::memory::{Grow, filled};
use crate::plst::{Automaton, AutomatonBuilder, END, Error, State, Symbol};
use crate::read::{Split, Window};

/// Anchors are chosen anew when the text read has grown by this factor.
const GROWTH: u64 = 8;

/// A pattern with wildcards, and where the piece of it ends that the automaton has.
struct Wild {
    shape: Shape,
    piece_end: usize,
}

#[derive(Default)]
pub struct MatcherBuilder {
    automaton: AutomatonBuilder,
    symbols: Symbols,
    wild: Vec<Option<Box<Wild>>>,
    candidates: Vec<Vec<Anchor>>,
    margin: usize,
    literal: Option<usize>,
}

impl MatcherBuilder {
    /// `None` is a wildcard. With `are_adjacent` nothing lies between the symbols of a text, so
    /// constants in a row make one anchor.
    pub fn add<C: Classify>(
        &mut self,
        pattern: &[Option<&str>],
        are_adjacent: bool,
        classes: &mut C,
    ) -> Result<(), C::Error> {
        let mut tokens = Vec::new();
        for symbol in pattern {
            tokens
                .try_push(symbol.map(|symbol| self.symbols.learn(symbol, classes)).transpose()?)?;
        }
        let shape = Shape::new(tokens)?;
        let spelled = |at: usize| pattern[at].filter(|_| shape.0[at] < END).unwrap_or_default();
        let weight =
            |piece: &Range<usize>| piece.clone().map(|at| spelled(at).len()).sum::<usize>();
        let piece = shape.pieces().max_by_key(|piece| (weight(piece), piece.len())).unwrap_or(0..0);
        let mut anchors: Vec<Anchor> = Vec::new();
        for at in piece.clone().filter(|&at| shape.0[at] < END) {
            match anchors.last_mut() {
                Some(last) if are_adjacent && shape.0[at - 1] < END => last.text += spelled(at),
                _ => anchors.try_push(Anchor {
                    text: spelled(at).into(),
                    in_pattern: at,
                    in_piece: at - piece.start,
                })?,
            }
        }
        let is_literal = are_adjacent && shape.0.iter().all(|&symbol| symbol < END);
        self.literal = anchors.first().filter(|_| is_literal).map(|anchor| anchor.text.len());
        anchors.sort_by_key(|anchor| Reverse(anchor.text.len()));
        anchors.truncate(if self.wild.len() < FEW_PATTERNS { CANDIDATES } else { 1 });
        anchors.shrink_to_fit();
        self.candidates.try_push(anchors)?;
        self.automaton.add(shape.piece(piece.clone()))?;
        self.symbols.view = self.symbols.view.max(pattern.len() as u64);
        self.margin = self.margin.max(piece.start);
        self.wild.try_reserve(1).map_err(Error::from)?;
        let is_wild = piece.len() < pattern.len();
        self.wild.push(is_wild.then(|| Box::new(Wild { shape, piece_end: piece.end })));
        Ok(())
    }

    /// With `has_records`, each line is a document of its own.
    pub fn finish(self, has_records: bool) -> Result<Matcher, Error> {
        let MatcherBuilder { automaton, symbols, wild, candidates, margin, literal } = self;
        let number = symbols.first_number();
        Ok(Matcher {
            automaton: automaton.finish()?,
            recent: filled((0, END), (symbols.view as usize + 1).next_power_of_two())?,
            counts: filled(0, wild.len())?,
            total: 0,
            anchors: None,
            due: BinaryHeap::new(),
            state: State::default(),
            first: number,
            read: 0,
            next_choice: 0,
            number,
            symbols,
            wild,
            candidates,
            margin,
            literal,
            has_records,
        })
    }
}

pub struct Matcher {
    automaton: Automaton,
    symbols: Symbols,
    wild: Vec<Option<Box<Wild>>>,
    candidates: Vec<Vec<Anchor>>,
    /// The most symbols of a pattern before its piece.
    margin: usize,
    /// The bytes of the last pattern, if it is nothing but adjacent constants.
    literal: Option<usize>,
    has_records: bool,
    anchors: Option<Anchors>,
    /// The bytes of all texts so far, and at how many the anchors are chosen again.
    read: u64,
    next_choice: u64,
    state: State,
    /// The numbers of the next symbol, and of the first since text was skipped.
    number: u64,
    first: u64,
    /// Where each of the last symbols starts, and its encoding; by number, as a ring.
    recent: Vec<(u64, Symbol)>,
    /// The (number past its end, pattern) of each place where a piece was found.
    due: BinaryHeap<Reverse<(u64, usize)>>,
    /// The matches of each pattern, and of all.
    pub counts: Vec<u64>,
    pub total: u64,
}

impl Matcher {
    /// No match spans this point. Numbers jump, so that no distance reaches across it.
    #[inline]
    pub fn restart(&mut self) {
        self.number += self.symbols.view;
        (self.first, self.state) = (self.number, State::default());
        self.due.clear();
    }

    #[inline(always)]
    fn recent(&self, number: u64) -> (u64, Symbol) {
        self.recent[number as usize & (self.recent.len() - 1)]
    }

    /// The byte at which the earliest match would start that is yet to be found, if it has begun.
    pub fn earliest(&self) -> Option<u64> {
        let open = match self.due.is_empty() {
            true => (self.automaton.open_depth(self.state) + self.margin) as u64,
            false => self.symbols.view,
        };
        let open = open.min(self.symbols.view).min(self.number - self.first);
        (open > 0).then(|| self.recent(self.number - open).0)
    }

    /// Reads the symbols of the window. It counts the matches, and lists them if given `spans`.
    pub fn advance<C: Classify>(
        &mut self,
        split: &impl Split,
        window: &mut Window,
        classes: &mut C,
        mut spans: Option<&mut Vec<Span>>,
    ) -> Result<(), C::Error> {
        let (text, base, limit, mut at) = (window.symbols(), window.base, window.limit, window.at);
        self.read += limit.saturating_sub(at) as u64;
        if self.read > self.next_choice {
            self.anchors =
                Anchors::choose(&self.candidates, &text.as_bytes()[at..], self.has_records);
            let is_few = self.candidates.len() <= FEW_PATTERNS;
            self.next_choice = if is_few { self.read * GROWTH } else { u64::MAX };
        }
        if let Some(anchor) = self.anchors.as_ref().and_then(Anchors::only)
            && let Some(bytes) = self.literal.filter(|&bytes| bytes == anchor.needle().len())
        {
            // The anchor is all of the only pattern, so each that is found is a match.
            while let Some(start) = anchor.find(&text.as_bytes()[at..]) {
                (self.counts[0], self.total) = (self.counts[0] + 1, self.total + 1);
                let first = base + (at + start) as u64;
                let span = Span { start: first, end: first + bytes as u64, pattern: 0 };
                spans.as_mut().map_or(Ok(()), |spans| spans.try_push(span))?;
                at += start + 1;
            }
            // Characters that could start one are left for the next window.
            let rest = at.max((limit + 1).saturating_sub(bytes));
            let could_start = |&at: &usize| anchor.needle().starts_with(&text.as_bytes()[at..]);
            window.at = (rest..limit).find(could_start).unwrap_or(limit);
            return Ok(());
        }
        let (lead, mut starts) = (self.anchors.as_ref().map(|anchors| anchors.lead), Vec::new());
        // Nothing has begun that a later anchor would not lead back to.
        let is_idle = |this: &Self| {
            lead.is_some_and(|lead| this.automaton.depth(this.state) <= lead) && this.due.is_empty()
        };
        while at < limit {
            let mut until = at;
            if let Some(anchors) = self.anchors.as_ref().filter(|_| is_idle(self)) {
                // The last symbols may start a match whose anchor is in the next window.
                let (end, count) = next_anchor(anchors, split, text, at..limit)
                    .map_or((limit, self.symbols.view as usize), |hit| {
                        (hit + 1, anchors.reach + 1)
                    });
                let from = split.back(text, at..end, count, &mut starts);
                if from > at {
                    self.restart();
                }
                (at, until) = (from, end);
            }
            loop {
                let symbol = split.next(text, at, limit);
                at = symbol.end;
                if symbol.is_empty() {
                    break;
                }
                if self.has_records && text.as_bytes()[symbol.start] == b'\n' {
                    self.restart();
                } else {
                    let start = base + symbol.start as u64;
                    let encoded = self.symbols.encode(text, symbol, self.number, classes)?;
                    let slot = self.number as usize & (self.recent.len() - 1);
                    (self.recent[slot], self.number) = ((start, encoded), self.number + 1);
                    self.state = self.automaton.step(self.state, encoded);
                    if self.automaton.has_matches(self.state) || !self.due.is_empty() {
                        self.report(base + at as u64, spans.as_deref_mut())?;
                    }
                }
                if at >= until && is_idle(self) {
                    break;
                }
            }
        }
        window.at = at;
        Ok(())
    }

    /// The matches that end with the last symbol, at byte `end`.
    fn report(&mut self, end: u64, mut spans: Option<&mut Vec<Span>>) -> Result<(), Error> {
        let Matcher { automaton, wild, due, counts, total, recent, number, .. } = self;
        let recent = |number: u64| recent[number as usize & (recent.len() - 1)];
        let mut found = |pattern: usize, length: usize| {
            (counts[pattern], *total) = (counts[pattern] + 1, *total + 1);
            let span = Span { start: recent(*number - length as u64).0, end, pattern };
            spans.as_mut().map_or(Ok(()), |spans| spans.try_push(span))
        };
        for (pattern, length) in automaton.matches(self.state) {
            match wild[pattern].as_deref() {
                None => found(pattern, length)?,
                Some(Wild { shape, piece_end }) if *number - self.first >= *piece_end as u64 => {
                    due.try_reserve(1)?;
                    due.push(Reverse((*number + (shape.0.len() - piece_end) as u64, pattern)));
                }
                Some(_) => {}
            }
        }
        while let Some(&Reverse((_, pattern))) = due.peek().filter(|next| next.0.0 == *number) {
            due.pop();
            let shape = &wild[pattern].as_ref().expect("only these are ever due").shape;
            let start = *number - shape.0.len() as u64;
            if shape.matches(|at| recent(start + at as u64).1) {
                found(pattern, shape.0.len())?;
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn next_anchor(
    anchors: &Anchors,
    split: &impl Split,
    text: &str,
    mut within: Range<usize>,
) -> Option<usize> {
    loop {
        let (start, end) = anchors.find(&text.as_bytes()[within.start..])?;
        let (start, end) = (within.start + start, within.start + end);
        if start >= within.end {
            return None;
        }
        if anchors.is_cut || split.may_end(text, end) {
            return Some(start);
        }
        within.start = start + 1;
    }
}
