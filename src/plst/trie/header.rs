//! The trie's figures in the header of a file.

use super::arena::{Arena, Census, Coding};
use crate::plst::bits::MAX_WIDTH;
use crate::plst::file::{self, Section};
use crate::plst::symbol::{END, MAX_SYMBOLS, Symbol};

#[derive(Clone, Default)]
pub(crate) struct Header {
    pub census: Census,
    pub coding: Coding,
    /// The length of the blocks that are extracted.
    pub block: usize,
}

impl Header {
    pub fn parse(figures: &[u64]) -> Option<Header> {
        let mut words = figures.iter().copied();
        let mut next =
            |least: u64, most: u64| words.next().filter(|word| (least..=most).contains(word));
        let (mut census, most) = (Census::default(), MAX_SYMBOLS as u64);
        for field in census.fields() {
            *field = next(0, u64::MAX)?;
        }
        let block = next(1, 1 << 24)? as usize;
        let lowest = END - next(0, most)? as Symbol;
        let (max_distance, parameters) = (next(0, most)? as Symbol, next(0, 1)? == 1);
        let [symbol, position, kept, run, group] = [32, 32, 32, MAX_WIDTH - 1, MAX_WIDTH]
            .map(|most| next(1, most.into()).map(|bits| bits as u32));
        let (symbol, position, kept, run, group) = (symbol?, position?, kept?, run?, group?);
        let coding =
            Coding { lowest, max_distance, parameters, symbol, position, kept, run, group };
        Some(Header { census, coding, block })
    }

    pub fn figures(&self) -> Vec<u64> {
        let Coding { lowest, max_distance, parameters, symbol, position, kept, run, group } =
            self.coding;
        let symbols = [
            self.block as u64,
            END.abs_diff(lowest).into(),
            max_distance as u64,
            parameters.into(),
        ];
        let census = { self.census }.fields().map(|field| *field);
        let widths = [symbol, position, kept, run, group].map(u64::from);
        census.into_iter().chain(symbols).chain(widths).collect()
    }

    #[inline(always)]
    pub fn arena<'a>(&self, file: &file::Header, bytes: &'a [u8]) -> Arena<'a> {
        let bits = |section| file.integers(bytes, section).bits;
        Arena {
            groups: bits(Section::Groups),
            runs: bits(Section::Runs),
            kept: bits(Section::Kept),
            groups_end: 8 * file.bytes(bytes, Section::Groups).len() as u64,
            leaves: self.census.symbols + self.census.documents,
            coding: self.coding,
        }
    }
}
