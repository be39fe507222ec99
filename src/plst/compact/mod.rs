//! The compact layout: the same trie, cut into paths of the text and the jumps between them.
//!
//! Positions here count a sentinel after each document. Unlike the trie's, all sentinels are equal.

mod bounds;
mod build;
mod check;
mod crown;
mod jumps;
mod locate;
mod search;
mod table;
#[cfg(test)]
mod tests;
mod text;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use build::Input;
pub use build::Tuning;

use super::bits::{Bits, Packed};
use super::engine::{Engine, Figures, Sink, Subtree};
use super::error::{Error, Result};
use super::file::{IMPOSSIBLE, Section};
use super::lazy::Lazy;
use super::memory::{collected, filled};
use super::parallel::default_threads;
use super::stored::Stored;
use super::symbol::{END, Symbol, Token};
use super::watch::Watch;
use bounds::{Bounds, Levels};
use build::Matcher;
use crown::LazyCrown;
use jumps::{COLUMNS, Jumps, Keys};
use search::{Prefix, children, search};
use table::{Shape, Table};
use text::Text;

/// What a query returns when the bytes cannot be an index.
const BROKEN: Error = Error::Damaged("its jumps and its text do not hold together");

/// The text is handed out this many tokens at a time.
const PIECE: usize = 1 << 16;

/// The layout's words in the header of a file.
#[derive(Clone, Copy)]
struct Header {
    symbols: u64,
    documents: u64,
    jumps: u64,
    long: u64,
    parameters: bool,
}

impl Header {
    fn parse(figures: &[u64]) -> Option<Header> {
        let &[symbols, documents, jumps, long, parameters @ (0 | 1)] = figures else { return None };
        Some(Header { symbols, documents, jumps, long, parameters: parameters == 1 })
    }

    fn figures(self) -> Vec<u64> {
        vec![self.symbols, self.documents, self.jumps, self.long, self.parameters.into()]
    }
}

pub(crate) struct Compact {
    stored: Arc<Stored>,
    header: Header,
    main: (Shape<COLUMNS>, Levels),
    members: (Shape<COLUMNS>, Levels),
    steps: Shape<2>,
    phrases: Shape<3>,
    literals: Shape<1>,
    crown: LazyCrown,
    matcher: Lazy<Matcher>,
}

/// The parts of the file that queries read.
struct View<'a> {
    jumps: Jumps<'a>,
    text: Text<'a>,
    /// The number of symbols and sentinels.
    length: u64,
    /// Where each document ends, without sentinels.
    ends: Packed<'a>,
}

impl Compact {
    pub fn open(stored: Stored) -> Result<Compact> {
        fn shape<const N: usize>(stored: &Stored, section: Section) -> Result<Shape<N>> {
            Shape::parse(Bits(stored.bytes()), stored.header.range(section)).ok_or(BROKEN)
        }
        let with_levels = |shape: Shape<COLUMNS>| (shape, Levels::new(shape.blocks()));
        Ok(Compact {
            header: Header::parse(&stored.header.figures).ok_or(IMPOSSIBLE)?,
            main: with_levels(shape(&stored, Section::Jumps)?),
            members: with_levels(shape(&stored, Section::Members)?),
            steps: shape(&stored, Section::Steps)?,
            phrases: shape(&stored, Section::Phrases)?,
            literals: shape(&stored, Section::Literals)?,
            stored: Arc::new(stored),
            crown: LazyCrown::default(),
            matcher: Lazy::default(),
        })
    }

    #[inline(always)]
    fn view(&self) -> View<'_> {
        let (stored, bits) = (&*self.stored, Bits(self.stored.bytes()));
        let bounds = |section, levels| Bounds { ends: stored.integers(section), levels };
        View {
            jumps: Jumps {
                main: Table { bits, shape: &self.main.0 },
                reach: bounds(Section::JumpBounds, &self.main.1),
                members: Table { bits, shape: &self.members.0 },
                lengths: bounds(Section::MemberBounds, &self.members.1),
                bundles: stored.integers(Section::BundleEnds),
                steps: Table { bits, shape: &self.steps },
                long: self.header.long,
            },
            text: Text {
                phrases: Table { bits, shape: &self.phrases },
                literals: Table { bits, shape: &self.literals },
                keys: Keys { parameters: self.header.parameters },
            },
            length: self.header.symbols + self.header.documents,
            ends: stored.integers(Section::DocumentEnds),
        }
    }
}

impl Engine for Compact {
    fn stored(&self) -> &Arc<Stored> {
        &self.stored
    }

    fn figures(&self) -> Figures {
        vec![("jumps", self.header.jumps)]
    }

    fn search(&self, pattern: Vec<Symbol>) -> Result<Option<Subtree>> {
        let view = &self.view();
        let from = self.crown.get(view).map_or(Prefix::root(view), |crown| crown.descend(&pattern));
        let subtree = |Prefix { start, depth, count }| Subtree {
            node: start,
            depth: depth as u32,
            count: count as usize,
        };
        Ok(search(view, from, &pattern)?.map(subtree))
    }

    fn locate(&self, subtree: Subtree, limit: usize) -> Result<Vec<i64>> {
        locate::locate(&self.view(), subtree, limit, default_threads)
    }

    fn sorted(&self, subtree: Subtree, limit: usize) -> Result<Vec<i64>> {
        let mut starts = self.locate(subtree, limit)?;
        starts.sort_unstable();
        Ok(starts)
    }

    fn in_batches(&self, subtree: Subtree, size: usize, sink: Sink) -> Result<()> {
        locate::in_batches(&self.view(), subtree, size, sink)
    }

    fn piece(&self, document: usize, range: Range<usize>) -> Result<Vec<Token>> {
        let mut tokens = filled(Token(END), range.len().min(PIECE))?;
        self.view().text.read((range.start + document) as u64, &mut tokens)?;
        Ok(tokens)
    }

    fn following(&self, pattern: Vec<Symbol>) -> Result<Vec<(Symbol, u64)>> {
        let view = &self.view();
        let Some(found) = search(view, Prefix::root(view), &pattern)? else {
            return Ok(Vec::new());
        };
        collected(
            children(view, found, 1)?.into_iter().map(|(symbol, child)| (symbol, child.count)),
        )
    }

    /// They need the builder's history, which is made again on first use.
    fn matching_statistics(&self, query: &[Symbol], watch: &mut Watch) -> Result<Vec<i64>> {
        let matcher = self.matcher.get(watch, |watch| {
            let mut input = Input::for_matching();
            self.replay(&mut input, watch)?;
            input.into_matcher(watch)
        })?;
        matcher.statistics(query, watch)
    }

    fn check(&self, watch: &mut Watch) -> Result<Figures> {
        check::check(&self.view(), self.header.jumps, watch)
    }
}
