//! The bytes of an index, in memory and on disk alike. `docs/format.md` specifies them.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::bits::{self, Bits, MAX_WIDTH, Packed, Sink, Writer, width};
use super::error::{Error, Result};
use super::memory::{Grow, filled};
use super::symbol::MAX_SYMBOLS;

/// As in PNG: a high bit and both line ends, so a transfer that mangles text mangles this.
const MAGIC: [u8; 8] = *b"\x89PLST\r\n\x1a";

/// The magic, the header's checksum, the version, and the lengths of the header and of the file.
/// Every version starts with these five words.
const PREAMBLE: usize = 5 * 8;

pub(crate) const IMPOSSIBLE: Error = Error::Damaged("its header holds impossible values");

/// One version of the file. Each holds one layout.
pub(crate) struct Format {
    pub version: u64,
    /// How many words of the header are figures. The first two count symbols and documents.
    figures: usize,
    /// Their sum is at most this.
    pub capacity: u64,
    /// The layout's sections. Those that all layouts have come after them.
    own: &'static [Section],
}

pub(crate) const TRIE: Format = {
    use Section::*;
    let own = &[Kept, Runs, Groups, BlockRanks, BlockNames, Names];
    Format { version: 1, figures: 18, capacity: MAX_SYMBOLS as u64, own }
};

pub(crate) const COMPACT: Format = {
    use Section::*;
    let own = &[
        Jumps,
        JumpBounds,
        Members,
        MemberBounds,
        BundleEnds,
        Steps,
        Phrases,
        Literals,
        CommonLiterals,
        RareLiterals,
        Fans,
        Fresh,
        SeedEnds,
        SeedMarks,
        SeedPlaces,
    ];
    Format { version: 3, figures: 6, capacity: 140_000_000_000_000, own }
};

/// It is no longer written. It has no window, and its sections end with the literals.
const FIRST_COMPACT: Format =
    Format { version: 2, figures: 5, own: COMPACT.own.split_at(8).0, ..COMPACT };

/// By version.
const FORMATS: [&Format; 3] = [&TRIE, &FIRST_COMPACT, &COMPACT];

impl Format {
    fn sections(&self) -> impl Iterator<Item = usize> {
        let shared = Section::DocumentEnds as usize..SECTIONS;
        self.own.iter().map(|&section| section as usize).chain(shared)
    }

    fn header_length(&self) -> usize {
        PREAMBLE + 8 * (self.figures + 3 * self.sections().count())
    }
}

const SECTIONS: usize = Section::Metadata as usize + 1;

/// Every section is an array of integers of one width. One that is not written is empty.
#[derive(Clone, Copy)]
pub(crate) enum Section {
    Kept,
    Runs,
    Groups,
    BlockRanks,
    BlockNames,
    Names,
    Jumps,
    JumpBounds,
    Members,
    MemberBounds,
    BundleEnds,
    Steps,
    Phrases,
    Literals,
    CommonLiterals,
    RareLiterals,
    Fans,
    Fresh,
    SeedEnds,
    SeedMarks,
    SeedPlaces,
    // All layouts have the rest.
    DocumentEnds,
    Slots,
    ConstantEnds,
    ConstantBytes,
    ParameterEnds,
    ParameterBytes,
    DocumentNameEnds,
    DocumentNameBytes,
    Metadata,
}

impl Section {
    pub const CONSTANTS: [Section; 2] = [Section::ConstantEnds, Section::ConstantBytes];
    pub const PARAMETERS: [Section; 2] = [Section::ParameterEnds, Section::ParameterBytes];
    pub const DOCUMENT_NAMES: [Section; 2] =
        [Section::DocumentNameEnds, Section::DocumentNameBytes];
}

#[derive(Clone, Copy, Default)]
struct Extent {
    offset: usize,
    len: usize,
    width: u32,
}

pub(crate) struct Header {
    pub format: &'static Format,
    /// The layout's own words.
    pub figures: Vec<u64>,
    extents: [Extent; SECTIONS],
}

fn word(bytes: &[u8], number: usize) -> u64 {
    Bits(bytes).window(64 * number as u64)
}

impl Header {
    /// Reads and checks the header, in constant time. With `verify`, checks all other bytes too.
    pub fn read(bytes: &[u8], verify: bool) -> Result<Header> {
        let found = bytes.len() as u64;
        let need = |expected| {
            if found < expected { Err(Error::Truncated { found, expected }) } else { Ok(()) }
        };
        if !MAGIC.starts_with(&bytes[..bytes.len().min(8)]) {
            return Err(Error::Foreign);
        }
        need(PREAMBLE as u64)?;
        let [checksum, version, header_length, length] =
            [1, 2, 3, 4].map(|number| word(bytes, number));
        if length > found {
            need(header_length.min(length))
                .map_err(|_| Error::Truncated { found, expected: length })?;
        }
        if bytes.get(16..header_length as usize).map(xxh3_64) != Some(checksum) {
            return Err(Error::Damaged("its header does not match its checksum"));
        }
        let known = FORMATS.len() as u64;
        if version > known {
            return Err(Error::Newer { found: version, known });
        }
        need(length)?;
        if found > length {
            return Err(Error::Damaged("it has bytes past its end"));
        }
        let format = FORMATS.into_iter().find(|format| {
            (format.version, format.header_length() as u64) == (version, header_length)
        });
        let header = format.and_then(|format| Header::parse(bytes, format)).ok_or(IMPOSSIBLE)?;
        let (body, trailer) = bytes.split_at(bytes.len() - 8);
        if verify && xxh3_64(body) != word(trailer, 0) {
            return Err(Error::Damaged("its contents do not match their checksum"));
        }
        Ok(header)
    }

    fn parse(bytes: &[u8], format: &'static Format) -> Option<Header> {
        let mut words = (PREAMBLE / 8..).map(|number| word(bytes, number));
        let figures: Vec<u64> = words.by_ref().take(format.figures).collect();
        let mut next = |most: u64| words.next().filter(|&word| word <= most);
        let (mut extents, room) = ([Extent::default(); SECTIONS], bytes.len() as u64 - 8);
        for section in format.sections() {
            let (offset, width) = (next(room)?, next(MAX_WIDTH.into())?);
            let len = next((8 * (room - offset)).checked_div(width).unwrap_or(0))?;
            extents[section] =
                Extent { offset: offset as usize, len: len as usize, width: width as u32 };
        }
        let len = |section: Section| extents[section as usize].len;
        let sound = room >= format.header_length() as u64
            && figures[0].checked_add(figures[1])? <= format.capacity
            && figures[1] == len(Section::DocumentEnds) as u64
            && len(Section::ParameterEnds) <= MAX_SYMBOLS;
        sound.then_some(Header { format, figures, extents })
    }

    fn words(&self) -> impl Iterator<Item = u64> {
        let extents = self.format.sections().map(|section| self.extents[section]);
        let extents = extents.flat_map(|e| [e.offset as u64, e.width.into(), e.len as u64]);
        self.figures.iter().copied().chain(extents)
    }

    /// A section's bits run on to the end of the file, whose trailer pads the last loads.
    #[inline(always)]
    pub fn integers<'a>(&self, bytes: &'a [u8], section: Section) -> Packed<'a> {
        let Extent { offset, len, width } = self.extents[section as usize];
        Packed { bits: Bits(&bytes[offset..]), width, len }
    }

    #[inline(always)]
    pub fn bytes<'a>(&self, bytes: &'a [u8], section: Section) -> &'a [u8] {
        &bytes[self.range(section)]
    }

    /// Where a section's bytes are.
    #[inline(always)]
    pub fn range(&self, section: Section) -> Range<usize> {
        let Extent { offset, len, width } = self.extents[section as usize];
        offset..offset + len * width as usize / 8
    }
}

/// An index that is being written. It always ends with 8 spare bytes, which become the trailer.
pub(crate) struct Image {
    pub header: Header,
    bytes: Vec<u8>,
}

impl Image {
    pub fn new(format: &'static Format) -> Result<Image> {
        let header = Header { format, figures: Vec::new(), extents: Default::default() };
        Ok(Image { header, bytes: filled(0, format.header_length() + 8)? })
    }

    pub fn section(
        &mut self,
        section: Section,
        len: usize,
        width: u32,
        write: impl FnOnce(&mut Writer) -> Result<()>,
    ) -> Result<()> {
        let (offset, bits) = (self.bytes.len() - 8, len as u64 * u64::from(width));
        self.header.extents[section as usize] = Extent { offset, len, width };
        self.bytes.try_reserve_exact(bits.div_ceil(8) as usize + 8)?;
        self.bytes.truncate(offset);
        bits::append(&mut self.bytes, bits, write)?;
        self.bytes.try_resize(self.bytes.len().next_multiple_of(8) + 8, 0)
    }

    /// Writes a section at the least width that holds its values.
    pub fn integers(
        &mut self,
        section: Section,
        values: impl Iterator<Item = u64> + Clone,
    ) -> Result<()> {
        let (len, all) = values.clone().fold((0, 1), |(len, all), value| (len + 1, all | value));
        self.section(section, len, width(all), |writer| {
            values.for_each(|value| writer.field(value, width(all)));
            Ok(())
        })
    }

    pub fn bytes(&mut self, section: Section, bytes: &[u8]) -> Result<()> {
        self.section(section, bytes.len(), 8, |writer| {
            writer.bytes[..bytes.len()].copy_from_slice(bytes);
            Ok(())
        })
    }

    /// The bytes so far.
    pub fn written(&self) -> &[u8] {
        &self.bytes
    }

    pub fn finish(self) -> Vec<u8> {
        let Image { header, mut bytes } = self;
        let (version, length) = (header.format.version, header.format.header_length() as u64);
        let preamble = [u64::from_le_bytes(MAGIC), 0, version, length, bytes.len() as u64];
        for (slot, word) in
            bytes.as_chunks_mut().0.iter_mut().zip(preamble.into_iter().chain(header.words()))
        {
            *slot = word.to_le_bytes();
        }
        seal(&mut bytes);
        bytes.shrink_to_fit();
        bytes
    }
}

/// Sets both checksums to those of the bytes as they are. Tests and fuzzers use it to get past
/// them.
#[doc(hidden)]
pub fn seal(bytes: &mut [u8]) {
    if let Some(header) = bytes.get(16..word(bytes, 3) as usize) {
        let checksum = xxh3_64(header);
        bytes[8..16].copy_from_slice(&checksum.to_le_bytes());
        let (body, trailer) = bytes.split_at_mut(bytes.len() - 8);
        trailer.copy_from_slice(&xxh3_64(body).to_le_bytes());
    }
}
