//! Prev-encodes the spelled symbols of an endless text, in bounded memory.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::plst::memory::Grow;
use crate::plst::{END, Error, Symbol, Token};

/// Says whether a symbol is a parameter. It may be slow, so its answers are remembered.
pub trait Classify {
    type Error: From<Error>;
    fn is_parameter(&mut self, symbol: &str) -> Result<bool, Self::Error>;
}

/// Symbols that are no longer in view are forgotten when their spellings take this many bytes.
const REMEMBERED: usize = 1 << 17;
const PARAMETER: Symbol = 0;
const UNKNOWN: Symbol = 1;

#[derive(Clone, Copy)]
struct Known {
    /// A constant of the patterns, `END` for any other, `PARAMETER`, or `UNKNOWN`.
    class: Symbol,
    /// The number of its last occurrence.
    last: u64,
}

#[derive(Clone, Copy)]
struct Entry {
    start: usize,
    end: usize,
    known: Known,
}

pub struct Symbols {
    ascii: [Known; 128],
    table: HashTable<Entry>,
    spellings: Vec<u8>,
    hasher: DefaultHashBuilder,
    room: usize,
    /// Without any in the patterns, the text's parameters are as good as other constants.
    pub has_parameters: bool,
    /// The length of the longest pattern. The symbols of a text are numbered from past that.
    pub view: u64,
}

impl Default for Symbols {
    fn default() -> Self {
        Symbols {
            ascii: [Known { class: UNKNOWN, last: 0 }; 128],
            table: HashTable::new(),
            spellings: Vec::new(),
            hasher: DefaultHashBuilder::default(),
            room: REMEMBERED,
            has_parameters: false,
            view: 0,
        }
    }
}

impl Symbols {
    /// The token of a symbol of a pattern. All patterns come before the text.
    pub fn learn<C: Classify>(&mut self, symbol: &str, classes: &mut C) -> Result<Token, C::Error> {
        let number = self.table.len() + self.ascii.len();
        let known = self.known(symbol.as_bytes())?;
        if known.class == UNKNOWN {
            let is_parameter = classes.is_parameter(symbol)?;
            // Until the text comes, `last` tells the parameters apart.
            let own = if symbol.len() == 1 { symbol.as_bytes()[0].into() } else { number };
            known.last = own as u64;
            known.class = if is_parameter { PARAMETER } else { Token::constant(own).0 };
        }
        let Known { class, last } = *known;
        self.has_parameters |= class == PARAMETER;
        Ok(if class == PARAMETER { Token::parameter(last as usize) } else { Token(class) })
    }

    /// The number that the first symbol of the text may have.
    pub fn first_number(&self) -> u64 {
        (self.table.len() + self.ascii.len()) as u64 + self.view + 1
    }

    /// Encodes symbol number `number` of the text. A distance that no pattern can see is 0.
    #[inline(always)]
    pub fn encode<C: Classify>(
        &mut self,
        text: &str,
        range: std::ops::Range<usize>,
        number: u64,
        classes: &mut C,
    ) -> Result<Symbol, C::Error> {
        let (bytes, view, has_parameters) =
            (&text.as_bytes()[range.clone()], self.view, self.has_parameters);
        if bytes.len() > 1 {
            if !has_parameters {
                return Ok(self.find(bytes).map_or(END, |entry| entry.known.class));
            }
            if self.spellings.len() > self.room {
                self.forget(number)?;
            }
        }
        let known = self.known(bytes)?;
        if known.class == UNKNOWN {
            let is_parameter = has_parameters && classes.is_parameter(&text[range])?;
            known.class = if is_parameter { PARAMETER } else { END };
        }
        let distance = number - std::mem::replace(&mut known.last, number);
        let distance = if distance < view { distance as Symbol } else { 0 };
        Ok(if known.class == PARAMETER { distance } else { known.class })
    }

    fn find(&self, bytes: &[u8]) -> Option<&Entry> {
        let is_it = |entry: &Entry| self.spellings[entry.start..entry.end] == *bytes;
        self.table.find(self.hasher.hash_one(bytes), is_it)
    }

    #[inline(always)]
    fn known(&mut self, bytes: &[u8]) -> Result<&mut Known, Error> {
        match bytes {
            &[byte] => Ok(&mut self.ascii[usize::from(byte & 0x7F)]),
            _ => self.entry(bytes),
        }
    }

    fn entry(&mut self, bytes: &[u8]) -> Result<&mut Known, Error> {
        let Symbols { table, spellings, hasher, .. } = self;
        spellings.try_reserve(bytes.len())?;
        let hash = |entry: &Entry| hasher.hash_one(&spellings[entry.start..entry.end]);
        table.try_reserve(1, hash)?;
        let is_it = |entry: &Entry| spellings[entry.start..entry.end] == *bytes;
        let entry = table.entry(hasher.hash_one(bytes), is_it, hash).or_insert_with(|| {
            let start = spellings.len();
            spellings.extend_from_slice(bytes);
            Entry { start, end: spellings.len(), known: Known { class: UNKNOWN, last: 0 } }
        });
        Ok(&mut entry.into_mut().known)
    }

    /// Keeps the constants of the patterns, and whatever a match could still reach back to.
    #[cold]
    fn forget(&mut self, number: u64) -> Result<(), Error> {
        let (view, mut kept) = (self.view, Vec::new());
        self.table.retain(|entry| entry.known.class < END || number - entry.known.last < view);
        for entry in &mut self.table {
            let start = kept.len();
            kept.try_extend(&self.spellings[entry.start..entry.end])?;
            (entry.start, entry.end) = (start, kept.len());
        }
        (self.room, self.spellings) = (REMEMBERED + 2 * kept.len(), kept);
        Ok(())
    }
}
