//! The distinct symbols of a text. Each is a string of bytes, its key, and has a token.

use hashbrown::HashTable;
use xxhash_rust::xxh3::xxh3_64;

use super::bits::Packed;
use super::error::{Error, Result};
use super::file::Image;
use super::file::Section;
use super::memory::filled;
use super::strings::{Strings, StringsBuilder};
use super::symbol::{MAX_SYMBOLS, Token, widened};
use super::watch::Watch;

#[derive(Default)]
pub struct VocabularyBuilder {
    /// Each token with the upper half of its key's hash.
    table: HashTable<(Token, u32)>,
    /// The keys of the constants, and those of the parameters.
    keys: [StringsBuilder; 2],
}

#[inline(always)]
fn upper_hash(key: &[u8]) -> u32 {
    (xxh3_64(key) >> 32) as u32
}

impl VocabularyBuilder {
    pub fn key(&self, token: Token) -> &[u8] {
        self.keys[usize::from(token.is_parameter())].get(token.number())
    }

    pub fn get(&self, key: &[u8]) -> Option<Token> {
        let half = upper_hash(key);
        let same = |&(token, other): &(Token, u32)| other == half && self.key(token) == key;
        self.table.find(widened(half), same).map(|entry| entry.0)
    }

    /// Adds a key that is not there yet.
    pub fn add(&mut self, key: &[u8], is_parameter: bool) -> Result<Token> {
        if self.table.len() == MAX_SYMBOLS {
            return Err(Error::Limit { what: "distinct symbols", limit: MAX_SYMBOLS as u64 });
        }
        self.table.try_reserve(1, |entry| widened(entry.1))?;
        let keys = &mut self.keys[usize::from(is_parameter)];
        let token =
            if is_parameter { Token::parameter(keys.len()) } else { Token::constant(keys.len()) };
        keys.push(key)?;
        let half = upper_hash(key);
        self.table.insert_unique(widened(half), (token, half), |entry| widened(entry.1));
        Ok(token)
    }

    /// Each key with its token: constants first, each class in the order added.
    pub fn entries(&self) -> impl Iterator<Item = (&[u8], Token)> {
        let constants = (0..self.keys[0].len()).map(Token::constant);
        let tokens = constants.chain((0..self.keys[1].len()).map(Token::parameter));
        tokens.map(|token| (self.key(token), token))
    }

    pub(crate) fn write(&self, image: &mut Image, watch: &mut Watch) -> Result<()> {
        let mut slots = filled(0, 2 * self.table.len() + 1)?;
        for (key, token) in self.entries() {
            watch.tick(usize::MAX)?;
            let Probe { mut slot, fingerprint, .. } = Probe::new(key, slots.len());
            while slots[slot] != 0 {
                slot = (slot + 1) % slots.len();
            }
            let entry = 2 * token.number() as u64 + u64::from(token.is_parameter());
            slots[slot] = (entry + 1) << 8 | u64::from(fingerprint);
        }
        image.integers(Section::Slots, slots.iter().copied())?;
        self.keys[0].write(image, Section::CONSTANTS)?;
        self.keys[1].write(image, Section::PARAMETERS)
    }
}

/// A search of the saved table, under way.
struct Probe {
    slot: usize,
    fingerprint: u8,
    /// How many slots it has yet to see. A damaged table may have no empty one.
    left: usize,
}

impl Probe {
    #[inline(always)]
    fn new(key: &[u8], slots: usize) -> Probe {
        let hash = xxh3_64(key);
        let slot = ((hash >> 32).wrapping_mul(slots as u64) >> 32) as usize;
        Probe { slot, fingerprint: hash as u8, left: slots }
    }

    /// Stops at the next entry with the key's fingerprint, and returns its (class, number).
    #[inline(always)]
    fn candidate(&mut self, slots: Packed) -> Option<(usize, usize)> {
        while self.left > 0 {
            let value = slots.get(self.slot);
            let entry = (value >> 8).checked_sub(1)? as usize;
            if value as u8 == self.fingerprint {
                return Some((entry % 2, entry / 2));
            }
            self.advance(slots);
        }
        None
    }

    #[inline(always)]
    fn advance(&mut self, slots: Packed) {
        self.left -= 1;
        self.slot = if self.slot + 1 < slots.len { self.slot + 1 } else { 0 };
    }
}

/// The vocabulary as saved: an open-addressed table that is searched where it lies.
#[derive(Clone, Copy)]
pub struct Vocabulary<'a> {
    pub(crate) slots: Packed<'a>,
    pub(crate) keys: [Strings<'a>; 2],
}

impl<'a> Vocabulary<'a> {
    pub fn get(&self, key: &[u8]) -> Option<Token> {
        self.finish(Probe::new(key, self.slots.len), key)
    }

    /// `get` for each key. A look-up is three reads, each waiting on the last, so all keys take
    /// the first together, and then the second.
    #[inline]
    pub fn get_all(&self, keys: &[impl AsRef<[u8]>]) -> impl Iterator<Item = Option<Token>> {
        let start = |key: &[u8]| {
            let probe = Probe::new(key, self.slots.len);
            self.slots.prefetch(probe.slot);
            (probe, (0, 0))
        };
        let mut probes: Vec<_> = keys.iter().map(|key| start(key.as_ref())).collect();
        for (probe, entry) in &mut probes {
            *entry = probe.candidate(self.slots).unwrap_or_default();
            self.keys[entry.0].ends.prefetch(entry.1);
        }
        probes.iter().for_each(|&(_, (class, number))| self.keys[class].prefetch(number));
        probes.into_iter().zip(keys).map(|((probe, _), key)| self.finish(probe, key.as_ref()))
    }

    #[inline(always)]
    fn finish(&self, mut probe: Probe, key: &[u8]) -> Option<Token> {
        loop {
            let (class, number) = probe.candidate(self.slots)?;
            if self.keys[class].get(number)? == key && number < MAX_SYMBOLS {
                return Some(if class == 1 {
                    Token::parameter(number)
                } else {
                    Token::constant(number)
                });
            }
            probe.advance(self.slots);
        }
    }

    pub fn key(&self, token: Token) -> Result<&'a [u8]> {
        let key = self.keys[usize::from(token.is_parameter())].get(token.number());
        key.ok_or(Error::Damaged("its text has a symbol that its vocabulary lacks"))
    }

    /// Each key with its token: constants first.
    pub fn entries(self) -> impl Iterator<Item = Result<(&'a [u8], Token)>> {
        let numbers = |class: usize| 0..self.keys[class].ends.len.min(MAX_SYMBOLS);
        let tokens = numbers(0).map(Token::constant).chain(numbers(1).map(Token::parameter));
        tokens.map(move |token| Ok((self.key(token)?, token)))
    }

    /// How many parameters it has. Higher numbers are free for those that only a pattern has.
    pub fn parameters(&self) -> usize {
        self.keys[1].ends.len
    }
}
