//! The bytes of an index, in memory and on disk alike. `docs/format.md` specifies them.

use xxhash_rust::xxh3::xxh3_64;

use super::arena::{Arena, Census, Coding};
use super::bits::{self, Bits, MAX_WIDTH, Packed, Sink, Writer, width};
use super::error::{Error, Result};
use super::memory::{Grow, filled};
use super::symbol::{END, MAX_SYMBOLS, Symbol};

/// As in PNG: a high bit and both line ends, so a transfer that mangles text mangles this.
const MAGIC: [u8; 8] = *b"\x89PLST\r\n\x1a";
pub const VERSION: u64 = 1;

/// The magic, the header's checksum, the version, and the lengths of the header and of the file.
/// Every version starts with these five words.
const PREAMBLE: usize = 5 * 8;
const SECTIONS: usize = Section::Metadata as usize + 1;
const HEADER: usize = PREAMBLE + 8 * (9 + 9 + 3 * SECTIONS);

/// Every section is an array of integers of one width.
#[derive(Clone, Copy)]
pub(crate) enum Section {
    Kept,
    Runs,
    Groups,
    BlockRanks,
    BlockNames,
    Names,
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

#[derive(Clone, Default)]
pub(crate) struct Header {
    pub census: Census,
    pub coding: Coding,
    /// The length of the blocks that are extracted.
    pub block: usize,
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
        if version > VERSION {
            return Err(Error::Newer { found: version, known: VERSION });
        }
        need(length)?;
        if found > length {
            return Err(Error::Damaged("it has bytes past its end"));
        }
        let header =
            (version == VERSION && header_length == HEADER as u64 && bytes.len() >= HEADER + 8)
                .then(|| Header::parse(bytes))
                .flatten()
                .ok_or(Error::Damaged("its header holds impossible values"))?;
        let (body, trailer) = bytes.split_at(bytes.len() - 8);
        if verify && xxh3_64(body) != word(trailer, 0) {
            return Err(Error::Damaged("its contents do not match their checksum"));
        }
        Ok(header)
    }

    fn parse(bytes: &[u8]) -> Option<Header> {
        let mut words = (PREAMBLE / 8..).map(|number| word(bytes, number));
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
        let (mut extents, room) = ([Extent::default(); SECTIONS], bytes.len() as u64 - 8);
        for extent in &mut extents {
            let (offset, width) = (next(0, room)?, next(0, MAX_WIDTH.into())?);
            let len = next(0, (8 * (room - offset)).checked_div(width).unwrap_or(0))?;
            *extent = Extent { offset: offset as usize, len: len as usize, width: width as u32 };
        }
        let len = |section: Section| extents[section as usize].len as u64;
        let sound = census.symbols.checked_add(census.documents)? <= most
            && census.documents == len(Section::DocumentEnds)
            && len(Section::ParameterEnds) <= most;
        sound.then_some(Header { census, coding, block, extents })
    }

    fn words(&self) -> impl Iterator<Item = u64> {
        let Coding { lowest, max_distance, parameters, symbol, position, kept, run, group } =
            self.coding;
        let symbols = [
            self.block as u64,
            END.abs_diff(lowest).into(),
            max_distance as u64,
            parameters.into(),
        ];
        let extents =
            self.extents.iter().flat_map(|e| [e.offset as u64, e.width.into(), e.len as u64]);
        let census = { self.census }.fields().map(|field| *field);
        let widths = [symbol, position, kept, run, group].map(u64::from);
        census.into_iter().chain(symbols).chain(widths).chain(extents)
    }

    /// A section's bits run on to the end of the file, whose trailer pads the last loads.
    #[inline(always)]
    pub fn integers<'a>(&self, bytes: &'a [u8], section: Section) -> Packed<'a> {
        let Extent { offset, len, width } = self.extents[section as usize];
        Packed { bits: Bits(&bytes[offset..]), width, len }
    }

    #[inline(always)]
    pub fn bytes<'a>(&self, bytes: &'a [u8], section: Section) -> &'a [u8] {
        let Extent { offset, len, width } = self.extents[section as usize];
        &bytes[offset..][..len * width as usize / 8]
    }

    #[inline(always)]
    pub fn arena<'a>(&self, bytes: &'a [u8]) -> Arena<'a> {
        let bits = |section| self.integers(bytes, section).bits;
        Arena {
            groups: bits(Section::Groups),
            runs: bits(Section::Runs),
            kept: bits(Section::Kept),
            groups_end: 8 * self.bytes(bytes, Section::Groups).len() as u64,
            leaves: self.census.symbols + self.census.documents,
            coding: self.coding,
        }
    }
}

/// An index that is being written. It always ends with 8 spare bytes, which become the trailer.
pub(crate) struct Image {
    pub header: Header,
    bytes: Vec<u8>,
}

impl Image {
    pub fn new() -> Result<Image> {
        Ok(Image { header: Header::default(), bytes: filled(0, HEADER + 8)? })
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

    pub fn arena(&self) -> Arena<'_> {
        self.header.arena(&self.bytes)
    }

    pub fn finish(self) -> Result<Vec<u8>> {
        let Image { header, mut bytes } = self;
        let preamble = [u64::from_le_bytes(MAGIC), 0, VERSION, HEADER as u64, bytes.len() as u64];
        for (slot, word) in
            bytes.as_chunks_mut().0.iter_mut().zip(preamble.into_iter().chain(header.words()))
        {
            *slot = word.to_le_bytes();
        }
        seal(&mut bytes);
        bytes.shrink_to_fit();
        Ok(bytes)
    }
}

/// Sets both checksums to those of the bytes as they are. Tests and fuzzers use it to get past them.
#[doc(hidden)]
pub fn seal(bytes: &mut [u8]) {
    if let Some(header) = bytes.get(16..HEADER) {
        let checksum = xxh3_64(header);
        bytes[8..16].copy_from_slice(&checksum.to_le_bytes());
        let (body, trailer) = bytes.split_at_mut(bytes.len() - 8);
        trailer.copy_from_slice(&xxh3_64(body).to_le_bytes());
    }
}
