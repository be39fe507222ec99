//! A finished index: its bytes, and the queries on them.

use std::fs::File;
use std::ops::Range;

use memmap2::Mmap;

use super::arena::{Arena, Census, Section};
use super::bits::{Packed, partition_point};
use super::error::Result;
use super::explore::Tables;
use super::file::Header;
use super::locate::{Start, locate};
use super::memory::collected;
use super::pmatch::{Locus, pmatch};
use super::ranks::Ranks;
use super::strings::Strings;
use super::symbol::Symbol;
use super::vocabulary::Vocabulary;

enum Storage {
    Owned(Vec<u8>),
    Mapped(Mmap),
}

impl Storage {
    #[inline(always)]
    fn bytes(&self) -> &[u8] {
        match self {
            Storage::Owned(bytes) => bytes,
            Storage::Mapped(map) => map,
        }
    }
}

/// A folded PLST. It never changes, so threads may share it.
///
/// Positions count through the documents laid end to end, without sentinels.
pub struct Index {
    storage: Storage,
    pub(crate) header: Header,
    pub(crate) ranks: Ranks,
    pub(crate) tables: Tables,
}

/// The occurrences of a pattern, not yet listed.
#[derive(Clone, Copy, Debug)]
pub enum Found {
    Nothing,
    /// The empty pattern: it occurs before each symbol, and at the end of each document.
    Everywhere,
    At(Locus),
}

impl Index {
    /// Opens the bytes of an index. `verify` also holds all of them against their checksum.
    pub fn from_bytes(bytes: Vec<u8>, verify: bool) -> Result<Index> {
        Index::open(Storage::Owned(bytes), verify)
    }

    /// Maps a saved index into memory.
    #[allow(unsafe_code)]
    pub fn map(file: &File, verify: bool) -> std::io::Result<Result<Index>> {
        // SAFETY: the map is sound while nothing writes to the file in place. Saving never does: it
        // renames a new file over the old. The docs ask the same of users.
        let map = unsafe { Mmap::map(file)? };
        Ok(Index::open(Storage::Mapped(map), verify))
    }

    fn open(storage: Storage, verify: bool) -> Result<Index> {
        let header = Header::read(storage.bytes(), verify)?;
        Ok(Index { storage, header, ranks: Ranks::default(), tables: Tables::default() })
    }

    /// All of the index, as it is saved.
    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        self.storage.bytes()
    }

    #[inline(always)]
    pub(crate) fn arena(&self) -> Arena<'_> {
        self.header.arena(self.bytes())
    }

    #[inline(always)]
    pub(crate) fn integers(&self, section: Section) -> Packed<'_> {
        self.header.integers(self.bytes(), section)
    }

    #[inline(always)]
    fn strings(&self, [ends, bytes]: [Section; 2]) -> Strings<'_> {
        Strings { ends: self.integers(ends), bytes: self.header.bytes(self.bytes(), bytes) }
    }

    pub fn census(&self) -> Census {
        self.header.census
    }

    /// The number of symbols.
    #[allow(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        self.header.census.symbols as usize
    }

    pub fn documents(&self) -> usize {
        self.header.census.documents as usize
    }

    /// The positions of a document.
    pub fn document(&self, number: usize) -> Range<usize> {
        let end =
            |number| (self.integers(Section::DocumentEnds).get(number) as usize).min(self.len());
        number.checked_sub(1).map_or(0, end)..end(number)
    }

    /// The document that holds the symbol at `position`.
    pub fn document_at(&self, position: usize) -> usize {
        let ends = self.integers(Section::DocumentEnds);
        partition_point(ends.len, |number| ends.get(number) <= position as u64)
    }

    pub fn document_name(&self, number: usize) -> Option<&[u8]> {
        self.strings(Section::DOCUMENT_NAMES).get(number)
    }

    #[inline]
    pub fn vocabulary(&self) -> Vocabulary<'_> {
        let keys = [self.strings(Section::CONSTANTS), self.strings(Section::PARAMETERS)];
        Vocabulary { slots: self.integers(Section::Slots), keys }
    }

    pub fn metadata(&self) -> &[u8] {
        self.header.bytes(self.bytes(), Section::Metadata)
    }

    /// Runs P-Match on a prev-encoded pattern, in O(m) steps.
    pub fn search(&self, pattern: Vec<Symbol>) -> Result<Found> {
        self.search_counting(pattern).map(|(found, _)| found)
    }

    /// `search`, and how many edges and pieces of labels it read.
    pub fn search_counting(&self, mut pattern: Vec<Symbol>) -> Result<(Found, u64)> {
        if pattern.is_empty() {
            return Ok((Found::Everywhere, 0));
        }
        let (end, visits) = pmatch(&self.arena(), &mut pattern)?;
        Ok((
            end.map_or(Found::Nothing, |(edge, depth)| Found::At(Locus::along(&edge, depth))),
            visits,
        ))
    }

    pub fn count(&self, found: Found) -> usize {
        match found {
            Found::Nothing => 0,
            Found::Everywhere => self.len() + self.documents(),
            Found::At(locus) => self.arena().count(locus.target) as usize,
        }
    }

    /// The starts of all occurrences, or of any `limit` of them, in no order.
    pub fn locate<S: Start>(&self, found: Found, limit: usize) -> Result<Vec<S>> {
        match found {
            Found::Nothing => Ok(Vec::new()),
            Found::Everywhere => collected(self.gaps(limit).map(|(_, start)| start.into())),
            Found::At(locus) => locate(&self.arena(), locus, limit),
        }
    }

    /// The (document, start within it) of the same occurrences, in order.
    pub fn places(&self, found: Found, limit: usize) -> Result<Vec<(u32, u32)>> {
        let within = |(number, start): (usize, u32)| {
            (number as u32, start.saturating_sub(self.document(number).start as u32))
        };
        if let Found::Everywhere = found {
            return collected(self.gaps(limit).map(within));
        }
        let mut starts: Vec<u32> = self.locate(found, limit)?;
        starts.sort_unstable();
        collected(starts.into_iter().map(|start| within((self.document_at(start as usize), start))))
    }

    /// The (document, start) of the first `limit` occurrences of the empty pattern.
    fn gaps(&self, limit: usize) -> impl Iterator<Item = (usize, u32)> {
        let of = |number| {
            let Range { start, end } = self.document(number);
            (start as u32..=end as u32).map(move |start| (number, start))
        };
        (0..self.documents()).flat_map(of).take(limit.min(self.count(Found::Everywhere)))
    }
}
