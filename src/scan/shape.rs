//! A pattern with wildcards, which match any one symbol and bind nothing.
//!
//! Neither an index nor the automaton can search for one. Each finds a piece between wildcards, and
//! the text around the piece is then held against the whole.

use std::ops::Range;

use crate::plst::memory::{Grow, collected};
use crate::plst::{END, Index, Result, Symbol, Token, Watch, prev_encode, seen};

/// Extracting this many symbols costs about as much as starting another extract.
const NEAR: usize = 512;

/// Prev-encoded as if the wildcards were constants. They are `END`.
pub struct Shape(pub Vec<Symbol>);

impl Shape {
    pub fn new(tokens: impl IntoIterator<Item = Option<Token>>) -> Result<Shape> {
        let tokens = collected(tokens.into_iter().map(|token| token.unwrap_or(Token(END))))?;
        Ok(Shape(prev_encode(tokens)))
    }

    /// The stretches between wildcards that are not empty.
    pub fn pieces(&self) -> impl Iterator<Item = Range<usize>> {
        let mut start = 0;
        self.0.split(|&symbol| symbol == END).filter_map(move |piece| {
            let range = start..start + piece.len();
            start = range.end + 1;
            (!piece.is_empty()).then_some(range)
        })
    }

    /// A piece, as a pattern by itself.
    pub fn piece(&self, range: Range<usize>) -> impl Iterator<Item = Symbol> {
        self.0[range].iter().enumerate().map(|(at, &symbol)| seen(symbol, at))
    }

    /// `text` gives the prev-encoded symbol at each offset of a stretch of this length.
    pub fn matches(&self, text: impl Fn(usize) -> Symbol) -> bool {
        self.0.iter().enumerate().all(|(at, &wanted)| {
            if wanted < 0 {
                return wanted == END || wanted == text(at);
            }
            // Occurrences of the parameter under a wildcard do not count.
            let mut last = at;
            loop {
                match seen(text(last), last) {
                    ..0 => return false,
                    0 => return wanted == 0,
                    distance => last -= distance as usize,
                }
                if self.0[last] != END {
                    return wanted as usize == at - last;
                }
            }
        })
    }

    /// The (document, start within it) of each match, in order. It tries its rarest piece.
    pub fn places(&self, index: &Index, watch: &mut Watch) -> Result<Vec<(usize, usize)>> {
        let mut pieces = Vec::new();
        for range in self.pieces() {
            pieces.try_push((index.search(collected(self.piece(range.clone()))?)?, range.start))?;
        }
        let mut places = Vec::new();
        let Some((found, offset)) = pieces.into_iter().min_by_key(|piece| index.count(piece.0))
        else {
            return Ok(places);
        };
        // One extract serves the candidates that lie close together.
        let (mut symbols, mut held) = (Vec::new(), 0..0);
        let candidates = index.places(found, usize::MAX)?;
        for (number, &(document, at)) in candidates.iter().enumerate() {
            let range = index.documents().range(document);
            let Some(start) = at.checked_sub(offset).filter(|s| s + self.0.len() <= range.len())
            else {
                continue;
            };
            if range.start + start + self.0.len() > held.end {
                let mut last = at;
                for &(_, next) in candidates[number..].iter().take_while(|c| c.0 == document) {
                    if next > last + NEAR || next > at + NEAR * NEAR {
                        break;
                    }
                    last = next;
                }
                held =
                    range.start + start..range.end.min(range.start + last - offset + self.0.len());
                let mut tokens = Vec::new();
                index.extract(held.clone(), |more| tokens.try_extend(more))?;
                symbols = prev_encode(tokens);
                watch.look(number)?;
            }
            let first = (range.start + start).wrapping_sub(held.start);
            if self.matches(|at| symbols.get(first.wrapping_add(at)).copied().unwrap_or(END)) {
                places.try_push((document, start))?;
            }
        }
        Ok(places)
    }
}
