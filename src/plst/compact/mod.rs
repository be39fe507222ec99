//! The compact layout: the same trie, cut into paths of the text and the jumps between them.
//!
//! Positions here count a sentinel after each document. Unlike the trie's, all sentinels are equal.
//!
//! With a *window*, it has only the jumps that fit that length or more.

mod bounds;
mod build;
mod check;
mod crown;
mod fresh;
mod hashes;
mod jumps;
mod literals;
mod locate;
mod matching;
mod order;
mod search;
mod seeds;
mod short;
mod table;
#[cfg(test)]
mod tests;
mod text;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use build::Input;
pub use build::Tuning;

use super::bits::{Bits, Packed, partition_point};
use super::engine::{Engine, Figures, MaximalSink, NumberedSink, Sink, Subtree, Wanted};
use super::error::{Error, Result};
use super::file::{IMPOSSIBLE, Section};
use super::lazy::Lazy;
use super::memory::{collected, filled};
use super::parallel::default_threads;
use super::stored::Stored;
use super::symbol::{END, Symbol, Token};
use super::union::Union;
use super::watch::Watch;
use bounds::{Bounds, Levels};
use crown::LazyCrown;
use fresh::Fresh;
use hashes::WINDOWS;
use jumps::{COLUMNS, Jumps, Keys};
use literals::Literals;
use order::{Order, each_span};
use search::{Prefix, children, search};
use seeds::Seeds;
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
    /// 0 for none.
    window: u64,
}

impl Header {
    fn parse(figures: &[u64]) -> Option<Header> {
        let &[symbols, documents, jumps, long, parameters @ (0 | 1), ref rest @ ..] = figures
        else {
            return None;
        };
        let (parameters, window) = (parameters == 1, rest.first().copied().unwrap_or(0));
        let header = Header { symbols, documents, jumps, long, parameters, window };
        (window == 0 || WINDOWS.contains(&window)).then_some(header)
    }

    fn figures(self) -> Vec<u64> {
        vec![
            self.symbols,
            self.documents,
            self.jumps,
            self.long,
            self.parameters.into(),
            self.window,
        ]
    }
}

pub(crate) struct Compact {
    stored: Arc<Stored>,
    header: Header,
    main: (Shape<COLUMNS>, Levels),
    fans: Shape<COLUMNS>,
    members: (Shape<COLUMNS>, Levels),
    steps: Shape<2>,
    phrases: Shape<3>,
    literals: Shape<1>,
    rare: Shape<2>,
    fresh: Shape<2>,
    seed_places: Shape<1>,
    crown: LazyCrown,
    order: Lazy<Order>,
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

impl View<'_> {
    /// The number of the document that a position is in, or ends.
    #[inline(always)]
    fn sentinels_before(&self, position: u64) -> usize {
        let is_before = |number: usize| self.ends.get(number) + (number as u64) < position;
        partition_point(self.ends.len.min(position as usize), is_before)
    }
}

impl Compact {
    pub fn open(stored: Stored) -> Result<Compact> {
        fn shape<const N: usize>(stored: &Stored, section: Section) -> Result<Shape<N>> {
            Shape::parse(Bits(stored.bytes()), stored.header.range(section)).ok_or(BROKEN)
        }
        let with_levels = |shape: Shape<COLUMNS>| (shape, Levels::new(shape.blocks()));
        let compact = Compact {
            header: Header::parse(&stored.header.figures).ok_or(IMPOSSIBLE)?,
            main: with_levels(shape(&stored, Section::Jumps)?),
            fans: shape(&stored, Section::Fans)?,
            members: with_levels(shape(&stored, Section::Members)?),
            steps: shape(&stored, Section::Steps)?,
            phrases: shape(&stored, Section::Phrases)?,
            literals: shape(&stored, Section::Literals)?,
            rare: shape(&stored, Section::RareLiterals)?,
            fresh: shape(&stored, Section::Fresh)?,
            seed_places: shape(&stored, Section::SeedPlaces)?,
            stored: Arc::new(stored),
            crown: LazyCrown::default(),
            order: Lazy::default(),
        };
        if compact.fresh().is_none_or(|fresh| fresh.seeds.are_sound()) {
            Ok(compact)
        } else {
            Err(IMPOSSIBLE)
        }
    }

    /// `None` without a window.
    #[inline(always)]
    fn fresh(&self) -> Option<Fresh<'_>> {
        if self.header.window == 0 {
            return None;
        }
        let (stored, bits, view) = (&*self.stored, Bits(self.stored.bytes()), self.view());
        let seeds = Seeds {
            ends: stored.integers(Section::SeedEnds),
            marks: stored.integers(Section::SeedMarks),
            places: Table { bits, shape: &self.seed_places },
        };
        let runs = Table { bits, shape: &self.fresh };
        Some(Fresh { view, window: self.header.window as usize, runs, seeds })
    }

    /// Where a search starts without a window.
    #[inline(always)]
    fn crowned(&self, view: &View, pattern: &[Symbol]) -> Prefix {
        self.crown.get(view).map_or(Prefix::root(view), |crown| crown.descend(pattern))
    }

    /// The pattern is not shorter than the window.
    #[inline(always)]
    fn find(&self, pattern: &[Symbol]) -> Result<Option<Prefix>> {
        let Some(fresh) = self.fresh() else {
            let view = &self.view();
            return search(view, self.crowned(view, pattern), pattern);
        };
        let from = fresh.find(&pattern[..fresh.window])?;
        from.map_or(Ok(None), |from| search(&fresh.view, from, pattern))
    }

    #[inline(always)]
    fn view(&self) -> View<'_> {
        let (stored, bits) = (&*self.stored, Bits(self.stored.bytes()));
        let bounds = |section, levels| Bounds { ends: stored.integers(section), levels };
        let common = stored.header.range(Section::CommonLiterals);
        let literals = match bits.0[common.clone()].first_chunk() {
            None => Literals::Table(Table { bits, shape: &self.literals }),
            Some(&codes) => Literals::Common {
                codes,
                picks: Bits(&bits.0[common.start + codes.len()..]),
                rare: Table { bits, shape: &self.rare },
            },
        };
        View {
            jumps: Jumps {
                main: Table { bits, shape: &self.main.0 },
                reach: bounds(Section::JumpBounds, &self.main.1),
                fans: Table { bits, shape: &self.fans },
                members: Table { bits, shape: &self.members.0 },
                lengths: bounds(Section::MemberBounds, &self.members.1),
                bundles: stored.integers(Section::BundleEnds),
                steps: Table { bits, shape: &self.steps },
                long: self.header.long,
            },
            text: Text {
                phrases: Table { bits, shape: &self.phrases },
                literals,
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
        let seeds = self.fresh().map(|fresh| ("seeds", fresh.seeds.marks.len as u64));
        [("jumps", self.header.jumps)].into_iter().chain(seeds).collect()
    }

    fn window(&self) -> usize {
        self.header.window as usize
    }

    fn search(&self, pattern: Vec<Symbol>) -> Result<Option<Subtree>> {
        let subtree = |Prefix { start, depth, count }| Subtree {
            node: start,
            depth: depth as u32,
            count: count as usize,
        };
        Ok(self.find(&pattern)?.map(subtree))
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
        locate::in_batches(&self.view(), [subtree].into_iter(), size, sink)
    }

    fn count_short(&self, patterns: &[&[Symbol]], watch: &mut Watch) -> Result<Vec<usize>> {
        self.fresh().map_or(Ok(Vec::new()), |fresh| fresh.count(patterns, watch))
    }

    fn list_short(
        &self,
        patterns: &[&[Symbol]],
        limit: usize,
        size: usize,
        watch: &mut Watch,
        sink: NumberedSink,
    ) -> Result<()> {
        self.fresh().map_or(Ok(()), |fresh| fresh.list(patterns, limit, size, watch, sink))
    }

    fn piece(&self, document: usize, range: Range<usize>) -> Result<Vec<Token>> {
        let mut tokens = filled(Token(END), range.len().min(PIECE))?;
        self.view().text.read((range.start + document) as u64, &mut tokens)?;
        Ok(tokens)
    }

    fn places_of(&self, tokens: &[Token], most: usize, watch: &mut Watch) -> Result<Vec<usize>> {
        let (View { text, length, ends, .. }, mut document) = (self.view(), 0);
        collected(text.places_of(tokens, most, length, watch)?.into_iter().map(|at| {
            while document < ends.len && ends.get(document) + (document as u64) < at {
                document += 1;
            }
            (at as usize).saturating_sub(document)
        }))
    }

    fn following(&self, pattern: Vec<Symbol>, watch: &mut Watch) -> Result<Vec<(Symbol, u64)>> {
        if let Some(fresh) = self.fresh().filter(|_| pattern.len() < self.window()) {
            return fresh.following(&pattern, watch);
        }
        let (view, Some(found)) = (&self.view(), self.find(&pattern)?) else {
            return Ok(Vec::new());
        };
        collected(
            children(view, found, 1)?.into_iter().map(|(symbol, child)| (symbol, child.count)),
        )
    }

    fn each_maximal(
        &self,
        query: &[Symbol],
        wanted: Wanted,
        watch: &mut Watch,
        sink: MaximalSink,
    ) -> Result<()> {
        matching::each_maximal(self, query, wanted, watch, sink)
    }

    fn short_suffixes(&self, query: &[Symbol], watch: &mut Watch) -> Result<Vec<u32>> {
        self.fresh().map_or(Ok(Vec::new()), |fresh| fresh.suffixes(query, watch))
    }

    /// A jump's string occurs earlier, though it may span documents.
    fn repeated_starts(&self, length: usize, watch: &mut Watch) -> Result<Vec<Range<usize>>> {
        let (view, mut starts) = (self.view(), Union::default());
        each_span(&view.jumps, length as u64, watch, |span, _| {
            starts.add(span.first as usize..span.target as usize + 1 - length)
        })?;
        let mut starts = starts.finish();
        for Range { start, end } in &mut starts {
            [*start, *end] = [*start, *end].map(|at| at - view.sentinels_before(at as u64));
        }
        Ok(starts)
    }

    fn check(&self, watch: &mut Watch) -> Result<Figures> {
        check::check(&self.view(), self.fresh(), self.header.jumps, watch)
    }
}
