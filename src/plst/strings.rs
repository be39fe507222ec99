//! Lists of byte strings: one array of bytes, and where each string ends in it.

use super::bits::Packed;
use super::error::Result;
use super::file::Image;
use super::file::Section;
use super::memory::{Grow, prefetch};

#[derive(Default)]
pub struct StringsBuilder {
    ends: Vec<usize>,
    bytes: Vec<u8>,
}

impl StringsBuilder {
    pub fn push(&mut self, string: &[u8]) -> Result<()> {
        self.bytes.try_extend(string)?;
        self.ends.try_push(self.bytes.len())
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(crate) fn get(&self, number: usize) -> &[u8] {
        &self.bytes[number.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[number]]
    }

    pub(crate) fn write(&self, image: &mut Image, [ends, bytes]: [Section; 2]) -> Result<()> {
        image.integers(ends, self.ends.iter().map(|&end| end as u64))?;
        image.bytes(bytes, &self.bytes)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Strings<'a> {
    pub ends: Packed<'a>,
    pub bytes: &'a [u8],
}

impl<'a> Strings<'a> {
    #[inline(always)]
    pub fn prefetch(&self, number: usize) {
        prefetch(self.bytes, (self.ends.get(number) as usize).wrapping_sub(1));
    }

    #[inline(always)]
    pub fn get(&self, number: usize) -> Option<&'a [u8]> {
        let start = if number == 0 { 0 } else { self.ends.get(number - 1) };
        self.bytes
            .get(start as usize..self.ends.get(number) as usize)
            .filter(|_| number < self.ends.len)
    }
}
