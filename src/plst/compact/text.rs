//! The saved text: the original tokens, with a sentinel after each document.
//!
//! It is a list of phrases, each some literal tokens and then a copy of earlier text.

use super::BROKEN;
use super::jumps::Keys;
use super::literals::Literals;
use super::table::{BLOCK, Table};
use crate::plst::error::Result;
use crate::plst::memory::{Grow, filled};
use crate::plst::symbol::{END, Symbol, Token, prev_encode, seen};
use crate::plst::watch::Watch;
use crate::plst::work;

/// No token is more copies than this away from a literal. That bounds the cost of reading one, and
/// the depth of the recursion, in a damaged file too.
pub const MAX_DEPTH: u8 = 48;

/// The columns of a phrase, after its start: how many literals came before it, and how far back
/// its copy reads. A last row has only the two totals.
const LITERALS: usize = 1;
const DISTANCE: usize = 2;

#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub phrases: Table<'a, 3>,
    pub literals: Literals<'a>,
    pub keys: Keys,
}

impl Text<'_> {
    /// Fills `tokens` with those from `start` on.
    #[inline(always)]
    pub fn read(&self, start: u64, tokens: &mut [Token]) -> Result<()> {
        read(self, start, tokens, MAX_DEPTH)
    }

    /// The prev-encoding of `length` tokens.
    pub fn encoded(&self, start: u64, length: usize) -> Result<Vec<Symbol>> {
        let mut tokens = filled(Token(0), length)?;
        self.read(start, &mut tokens)?;
        Ok(prev_encode(tokens))
    }

    /// The same, where they may be of several documents. No distance reaches past a sentinel.
    pub fn encoded_documents(&self, start: u64, length: usize) -> Result<Vec<Symbol>> {
        let mut symbols = self.encoded(start, length)?;
        if self.keys.parameters {
            for document in symbols.split_mut(|&symbol| symbol == END).skip(1) {
                (0..).zip(document).for_each(|(at, symbol)| *symbol = seen(*symbol, at));
            }
        }
        Ok(symbols)
    }

    /// The first `most` places of any of these sorted tokens, in a text of this length. It reads
    /// the literals, and a copy has what its source has.
    pub fn places_of(
        &self,
        tokens: &[Token],
        most: usize,
        length: u64,
        watch: &mut Watch,
    ) -> Result<Vec<u64>> {
        let (mut places, mut buffer) = (Vec::new(), [Token(END); 1024]);
        let [mut phrase, mut literal] = [0, 0];
        let is_wanted = |token: &Token| tokens.binary_search(token).is_ok();
        for row in 1..self.phrases.rows() {
            let [end, next_literal] = self.totals(row);
            let copy = phrase + next_literal.checked_sub(literal).ok_or(BROKEN)?;
            if end <= phrase || end < copy || end > length {
                return Err(BROKEN);
            }
            for start in (phrase..copy).step_by(buffer.len()) {
                let some = &mut buffer[..(copy - start).min(1024) as usize];
                self.literals.read(self.keys, (literal + start - phrase) as usize, some);
                for (at, _) in (start..).zip(some).filter(|(_, token)| is_wanted(token)) {
                    places.try_push(at)?;
                }
            }
            if copy < end {
                let distance = self.phrases.get(DISTANCE, row - 1);
                let source = copy.checked_sub(distance).filter(|_| distance > 0).ok_or(BROKEN)?;
                let mut next = places.partition_point(|&at| at < source);
                while let Some(at) = places.get(next).map(|at| at + distance)
                    && at < end
                    && places.len() < most
                {
                    places.try_push(at)?;
                    next += 1;
                }
            }
            if places.len() >= most {
                break;
            } else if row % 4096 == 0 {
                watch.look(0)?;
            }
            (phrase, literal) = (end, next_literal);
        }
        places.truncate(most);
        Ok(places)
    }

    /// How many phrases end with a copy of a copy.
    pub fn deep_copies(&self) -> usize {
        let last = |row| self.totals(row)[0].saturating_sub(1);
        (1..self.phrases.rows())
            .filter(|&row| read(self, last(row), &mut [Token(0)], 1).is_err())
            .count()
    }

    /// A phrase's start, and the number of literals before it.
    #[inline(always)]
    fn totals(&self, row: usize) -> [u64; 2] {
        let block = self.phrases.block(row / BLOCK);
        [block.ascending().get(row % BLOCK), block.plain(LITERALS).get(row % BLOCK)]
    }
}

#[cfg_attr(
    not(debug_assertions),
    multiversion::multiversion(targets("x86_64+bmi1+bmi2+lzcnt+popcnt"))
)]
fn read(text: &Text, start: u64, tokens: &mut [Token], depth: u8) -> Result<()> {
    let mut row = text.phrases.rank(start + 1).checked_sub(1).ok_or(BROKEN)?;
    let ([mut phrase, mut literal], mut done) = (text.totals(row), 0);
    let stop = start + tokens.len() as u64;
    while done < tokens.len() {
        work::count(1);
        let ([end, next_literal], at) = (text.totals(row + 1), start + done as u64);
        let copy = phrase + next_literal.checked_sub(literal).ok_or(BROKEN)?;
        if row + 1 >= text.phrases.rows() || at < phrase || end <= at || end < copy {
            return Err(BROKEN);
        }
        let literals = copy.min(stop).saturating_sub(at) as usize;
        text.literals.read(
            text.keys,
            (literal + at - phrase) as usize,
            &mut tokens[done..][..literals],
        );
        done += literals;

        let (at, until) = (start + done as u64, (end.min(stop) - start) as usize);
        if done < until {
            let distance = text.phrases.get(DISTANCE, row);
            if distance == 0 || distance > copy {
                return Err(BROKEN);
            }
            // A copy that overlaps its source repeats the `distance` tokens before it. Only what
            // is not in the buffer yet is read from further back.
            let mut phase = if at - copy < distance { at - copy } else { (at - copy) % distance };
            while done < until && (done as u64) < distance {
                let length =
                    ((until - done) as u64).min(distance - phase.max(done as u64)) as usize;
                let deeper = depth.checked_sub(1).ok_or(BROKEN)?;
                read(text, copy - distance + phase, &mut tokens[done..][..length], deeper)?;
                (done, phase) = (done + length, (phase + length as u64) % distance);
            }
            let from = done.saturating_sub(distance as usize);
            while done < until {
                let length = (until - done).min(done - from);
                tokens.copy_within(from..from + length, done);
                done += length;
            }
        }
        (row, phrase, literal) = (row + 1, end, next_literal);
    }
    Ok(())
}
