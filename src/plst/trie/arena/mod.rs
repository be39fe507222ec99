//! The packed, read-only trie. `docs/format.md` specifies its bits.
//!
//! It is a view of bytes, so an index in memory and a mapped file share all code. The bytes may be
//! damaged: whatever they hold, reading them must not panic, loop for ever or allocate without
//! bound.

mod group;
mod run;

pub(crate) use group::{Edge, Label, Node, Shape, Target, write_group};
pub(crate) use run::{Piece, Sign, write_kept, write_link};

use crate::plst::bits::{Bits, width};
use crate::plst::engine::Figures;
use crate::plst::error::Error;
pub(crate) use crate::plst::file::Section;
use crate::plst::symbol::{END, Symbol};

/// What a query returns when the arena cannot be a trie.
pub(crate) const BROKEN: Error = Error::Damaged("its trie does not hold together");

/// The root's record comes first.
pub(crate) const ROOT: u64 = 0;

#[derive(Clone, Copy)]
pub(crate) struct Arena<'a> {
    pub groups: Bits<'a>,
    pub runs: Bits<'a>,
    /// T'.
    pub kept: Bits<'a>,
    /// The size of `groups`, in bits.
    pub groups_end: u64,
    /// The number of leaves, which no count exceeds.
    pub leaves: u64,
    pub coding: Coding,
}

/// How symbols and addresses are written. Each text gets the least widths that it needs.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Coding {
    /// Symbols are written as their difference from this one.
    pub lowest: Symbol,
    pub max_distance: Symbol,
    pub parameters: bool,
    /// The width of a symbol.
    pub symbol: u32,
    /// The width of a position of the text.
    pub position: u32,
    /// The width of a position of T'.
    pub kept: u32,
    /// The width of a piece's address, which counts bits.
    pub run: u32,
    /// The width of a group's address, which counts bytes.
    pub group: u32,
}

impl Coding {
    /// `max_distance` is `None` for a text without parameters.
    pub fn new(lowest: Symbol, max_distance: Option<Symbol>, symbols: usize) -> Coding {
        let highest = max_distance.map_or(END, |distance| distance + 1);
        Coding {
            lowest,
            max_distance: max_distance.unwrap_or(0),
            parameters: max_distance.is_some(),
            symbol: width(highest.abs_diff(lowest).into()).max(1),
            position: width(symbols as u64).max(1),
            ..Coding::default()
        }
    }

    #[inline(always)]
    pub fn code(&self, symbol: Symbol) -> u64 {
        (i64::from(symbol) - i64::from(self.lowest)) as u64
    }

    #[inline(always)]
    pub fn symbol(&self, code: u64) -> Symbol {
        (code as Symbol).wrapping_add(self.lowest)
    }
}

/// The figures of an index. Node counts are those of the paper's trie, folded or not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Census {
    pub symbols: u64,
    pub documents: u64,
    pub type1: u64,
    pub type2: u64,
    pub bad: u64,
    pub groups: u64,
    pub steps: u64,
    pub signs: u64,
    pub kept_symbols: u64,
    /// How many cuts the builder made. This and the next are for tests, and are not saved.
    pub cuts: u64,
    /// How many links have more than one sign.
    pub several_signs: u64,
}

impl Census {
    /// The figures that are saved, in the order of the file's header.
    pub(crate) fn fields(&mut self) -> [&mut u64; 9] {
        let Census {
            symbols,
            documents,
            type1,
            type2,
            bad,
            groups,
            steps,
            signs,
            kept_symbols,
            ..
        } = self;
        [symbols, documents, type1, type2, bad, groups, steps, signs, kept_symbols]
    }

    /// The counts of nodes and of what is stored, by name.
    pub fn figures(mut self) -> Figures {
        let names = ["type1", "type2", "bad", "groups", "steps", "signs", "kept_symbols"];
        names.into_iter().zip(self.fields().into_iter().skip(2).map(|field| *field)).collect()
    }

    pub(crate) fn add(&mut self, other: &Census) {
        for (sum, more) in self.fields().into_iter().zip({ *other }.fields()) {
            *sum += *more;
        }
    }
}
