//! A pattern with wildcards, which match any one symbol and bind nothing.
//!
//! Neither an index nor the automaton can search for one. Each finds a piece between wildcards, and
//! the text around the piece is then held against the whole.

use std::ops::Range;

use crate::plst::memory::{Grow, collected};
use crate::plst::{BATCH, END, Index, Result, Symbol, Tally, Token, Watch, prev_encode, seen};

/// Extracting this many symbols costs about as much as starting another extract.
const NEAR: usize = 512;
/// One extract serves the starts within this many symbols.
const STRETCH: usize = NEAR * NEAR;
/// A piece is dense if it starts at one in this many symbols.
const DENSE: usize = 64;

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

    /// The (document, start within it) of each match, in order.
    pub fn places(&self, index: &Index, watch: &mut Watch) -> Result<Vec<(usize, usize)>> {
        let mut places = Vec::new();
        self.each(index, BATCH, watch, |place| places.try_push(place))?;
        places.sort_unstable();
        Ok(places)
    }

    /// The (document, count) of each that has a match, ascending. No match is kept.
    pub fn counts(&self, index: &Index, watch: &mut Watch) -> Result<Vec<(usize, usize)>> {
        let mut tally = Tally::new(index.documents());
        self.each(index, BATCH, watch, |(document, _)| tally.add(document, 1))?;
        tally.ascending()
    }

    /// Visits the matches in no order. It tries the places of its rarest piece, `batch` at a time.
    pub fn each(
        &self,
        index: &Index,
        batch: usize,
        watch: &mut Watch,
        mut visit: impl FnMut((usize, usize)) -> Result<()>,
    ) -> Result<()> {
        // Pieces that are shorter than a window take a scan, so they serve only if all are.
        let longest = self.pieces().map(|range| range.len()).max().unwrap_or(0);
        let least = if longest >= index.window() { index.window() } else { 0 };
        let (mut pieces, mut offsets) = (Vec::new(), Vec::new());
        for range in self.pieces().filter(|range| range.len() >= least) {
            offsets.try_push(range.start)?;
            pieces.try_push(index.search(collected(self.piece(range))?)?)?;
        }
        let counts = index.count_each(&pieces, watch)?.into_iter().enumerate();
        let Some((rarest, count)) = counts.min_by_key(|piece| piece.1) else { return Ok(()) };
        let (documents, offset) = (index.documents(), offsets[rarest]);
        // Each batch reads the text around its places, so with many it is less work to read it all.
        if count > batch && count.saturating_mul(DENSE) > index.symbols() {
            return (0..documents.count()).try_for_each(|document| {
                let length = documents.range(document).len();
                (0..length).step_by(STRETCH).try_for_each(|first| {
                    watch.look(0)?;
                    self.among(index, document, first..length.min(first + STRETCH), &mut visit)
                })
            });
        }
        index.in_batches(&pieces[rarest..=rarest], batch, watch, |starts, watch| {
            starts.sort_unstable();
            let mut rest = &*starts;
            // One extract serves the places that lie close together.
            while let Some(&first) = rest.first() {
                let document = documents.at(first as usize);
                let range = documents.range(document);
                let end = range.end.min(first as usize + STRETCH) as i64;
                let is_near = |two: &&[i64]| two[1] < end && two[1] - two[0] <= NEAR as i64;
                let some;
                (some, rest) = rest.split_at(1 + rest.windows(2).take_while(is_near).count());
                let starts =
                    some.iter().filter_map(|&at| (at as usize).checked_sub(range.start + offset));
                self.among(index, document, starts, &mut visit)?;
                watch.look(0)?;
            }
            Ok(())
        })
    }

    /// Visits the matches at some ascending starts within a document.
    fn among(
        &self,
        index: &Index,
        document: usize,
        starts: impl DoubleEndedIterator<Item = usize> + Clone,
        visit: &mut impl FnMut((usize, usize)) -> Result<()>,
    ) -> Result<()> {
        let Some((first, last)) = starts.clone().next().zip(starts.clone().next_back()) else {
            return Ok(());
        };
        let (range, mut tokens) = (index.documents().range(document), Vec::new());
        let held = range.start + first..range.end.min(range.start + last + self.0.len());
        index.extract(held, |more| tokens.try_extend(more))?;
        let symbols = prev_encode(tokens);
        for start in starts {
            let text = symbols.get(start - first..start - first + self.0.len());
            if text.is_some_and(|text| self.matches(|at| text[at])) {
                visit((document, start))?;
            }
        }
        Ok(())
    }
}
