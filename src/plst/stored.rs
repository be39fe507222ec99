//! The bytes of an index, in memory or mapped, and what every layout keeps in them.

use std::fs::File;

use memmap2::Mmap;

use super::bits::Packed;
use super::documents::Documents;
use super::error::Result;
use super::file::{Header, Image, Section, TRIE};
use super::strings::{Strings, StringsBuilder};
use super::vocabulary::{Vocabulary, VocabularyBuilder};
use super::watch::Watch;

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

/// What an index stores beside its layout.
#[derive(Default)]
pub struct Extras {
    pub vocabulary: VocabularyBuilder,
    pub document_names: StringsBuilder,
    /// Bytes that belong to the caller.
    pub metadata: Vec<u8>,
}

pub struct Stored {
    storage: Storage,
    pub(crate) header: Header,
}

impl Stored {
    pub(crate) fn from_bytes(bytes: Vec<u8>, verify: bool) -> Result<Stored> {
        Stored::open(Storage::Owned(bytes), verify)
    }

    #[allow(unsafe_code)]
    pub(crate) fn map(file: &File, verify: bool) -> std::io::Result<Result<Stored>> {
        // SAFETY: the map is sound while nothing writes to the file in place. Saving never does: it
        // renames a new file over the old. The docs ask the same of users.
        let map = unsafe { Mmap::map(file)? };
        Ok(Stored::open(Storage::Mapped(map), verify))
    }

    /// Completes an image that has its layout's sections and figures.
    pub(crate) fn finish(mut image: Image, extras: Extras, watch: &mut Watch) -> Result<Stored> {
        extras.vocabulary.write(&mut image, watch)?;
        extras.document_names.write(&mut image, Section::DOCUMENT_NAMES)?;
        image.bytes(Section::Metadata, &extras.metadata)?;
        Stored::from_bytes(image.finish(), false)
    }

    fn open(storage: Storage, verify: bool) -> Result<Stored> {
        Ok(Stored { header: Header::read(storage.bytes(), verify)?, storage })
    }

    /// All of the index, as it is saved.
    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        self.storage.bytes()
    }

    #[inline(always)]
    pub(crate) fn integers(&self, section: Section) -> Packed<'_> {
        self.header.integers(self.bytes(), section)
    }

    #[inline(always)]
    fn strings(&self, [ends, bytes]: [Section; 2]) -> Strings<'_> {
        Strings { ends: self.integers(ends), bytes: self.header.bytes(self.bytes(), bytes) }
    }

    pub fn is_compact(&self) -> bool {
        self.header.format.version != TRIE.version
    }

    pub fn symbols(&self) -> usize {
        self.header.figures[0] as usize
    }

    #[inline(always)]
    pub fn documents(&self) -> Documents<'_> {
        Documents { ends: self.integers(Section::DocumentEnds), symbols: self.symbols() }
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
}
