//! The stretches that repeat earlier text: of this index, or of others that come before it.

use std::ops::Range;

use super::engine::{Maximal, Wanted};
use super::error::Result;
use super::index::Index;
use super::memory::{Grow, collected};
use super::parallel::{default_threads, map_chunks};
use super::symbol::{MAX_SYMBOLS, Token, prev_encode};
use super::union::{Union, gaps};
use super::watch::Watch;

/// An earlier index is asked about this many starts at a time, or more if the length is.
const PIECE: usize = 1 << 16;

/// A document, and the start and end of a stretch within it.
pub type Duplicate = [i64; 3];

impl Index {
    /// The union of all windows of this length that p-match at an earlier start, in order. The
    /// length is below neither 1 nor the window of any of the indexes.
    pub fn duplicates(
        &self,
        length: usize,
        earlier: &[&Index],
        watch: &mut Watch,
    ) -> Result<Vec<Duplicate>> {
        assert!(earlier.iter().chain([&self]).all(|index| length >= index.window().max(1)));
        if length > self.symbols() {
            return Ok(Vec::new());
        }
        let mut starts = self.engine.repeated_starts(length, watch)?;
        for other in earlier {
            starts = self.with_starts_in(other, starts, length, watch)?;
        }
        let mut found = Vec::<Duplicate>::new();
        self.each_run(starts.into_iter(), length, watch, |number, run| {
            let before = self.documents().range(number).start;
            let [start, end] = [run.start, run.end - 1 + length].map(|at| (at - before) as i64);
            match found.last_mut() {
                Some([same, _, last]) if *same == number as i64 && start <= *last => *last = end,
                _ => found.try_push([number as i64, start, end])?,
            }
            Ok(())
        })?;
        Ok(found)
    }

    /// Visits the parts of ranges that are starts of whole windows, each with its document.
    fn each_run(
        &self,
        ranges: impl Iterator<Item = Range<usize>>,
        length: usize,
        watch: &mut Watch,
        mut visit: impl FnMut(usize, Range<usize>) -> Result<()>,
    ) -> Result<()> {
        let (documents, mut first) = (self.documents(), 0);
        for range in ranges {
            // In a damaged file the documents may be in any order, and each is still visited once.
            for number in first.max(documents.at(range.start))..documents.count() {
                watch.tick(0)?;
                let Range { start, end } = documents.range(number);
                let run = start.max(range.start)..(end + 1).saturating_sub(length).min(range.end);
                if !run.is_empty() {
                    visit(number, run)?;
                }
                first = number;
                if end >= range.end {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Adds the starts whose windows another index has. Only the others are read.
    fn with_starts_in(
        &self,
        other: &Index,
        known: Vec<Range<usize>>,
        length: usize,
        watch: &mut Watch,
    ) -> Result<Vec<Range<usize>>> {
        let (mut pieces, step) = (Vec::<Range<usize>>::new(), PIECE.max(length));
        let mut last_document = None;
        self.each_run(gaps(&known, self.symbols()), length, watch, |number, mut run| {
            // A read costs more to start than to go on, most of all in the trie.
            if last_document.replace(number) == Some(number)
                && let Some(last) = pieces.pop_if(|last| run.start < last.end + length + 1024)
            {
                run.start = last.start;
            }
            run.clone().step_by(step).try_for_each(|at| pieces.try_push(at..run.end.min(at + step)))
        })?;
        let (theirs, wanted) =
            (self.constants_in(other)?, Wanted { least: length, whereabouts: false });
        let translated = |&token: &Token| match token.is_parameter() {
            true => token,
            false => theirs
                .get(token.number())
                .copied()
                .flatten()
                .unwrap_or(Token::constant(MAX_SYMBOLS)),
        };
        let work = |numbers: Range<usize>| {
            let mut found = Vec::new();
            for piece in &pieces[numbers] {
                let mut tokens = Vec::new();
                self.extract(piece.start..piece.end - 1 + length, |more| tokens.try_extend(more))?;
                let query = prev_encode(collected(tokens.iter().map(translated))?);
                let sink = &mut |Maximal { start, end, .. }| {
                    found.try_push(piece.start + start..piece.start + end + 1 - length)
                };
                other.engine.each_maximal(&query, wanted, &mut Watch::silent(), sink)?;
            }
            Ok(found)
        };
        other.engine.each_maximal(&[], wanted, watch, &mut |_| Ok(()))?;
        let symbols: usize = pieces.iter().map(|piece| piece.len() + length).sum();
        let (mut all, share) = (Union::default(), (PIECE * pieces.len() / (symbols + 1)).max(1));
        map_chunks(default_threads(), pieces.len(), share, work, |_, found| {
            found.into_iter().try_for_each(|starts| all.add(starts))?;
            watch.look(0)
        })?;
        known.into_iter().try_for_each(|starts| all.add(starts))?;
        Ok(all.finish())
    }

    /// For each constant, its token in another index.
    fn constants_in(&self, other: &Index) -> Result<Vec<Option<Token>>> {
        let mut theirs = Vec::new();
        for entry in self.vocabulary().entries() {
            let (key, token) = entry?;
            if token.is_parameter() {
                break;
            }
            theirs.try_push(other.vocabulary().get(key).filter(|token| !token.is_parameter()))?;
        }
        Ok(theirs)
    }
}
