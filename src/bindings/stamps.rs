//! Stamps: the size and CRC-32 by which an index knows the bytes of a file.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crc32fast::Hasher;
use pyo3::prelude::*;

use super::detached::each;

type Stamp = (u64, u32);

fn has_stamp(path: &Path, size: u64, crc: u32) -> io::Result<bool> {
    let status = fs::metadata(path)?;
    if !status.is_file() || status.len() != size {
        return Ok(false);
    }
    let mut bytes = Vec::with_capacity(size.min(1 << 24) as usize + 1);
    File::open(path)?.take(size + 1).read_to_end(&mut bytes)?;
    Ok(bytes.len() as u64 == size && crc32fast::hash(&bytes) == crc)
}

/// Whether each (path, size, CRC-32) of a source file is still true. Files are read on threads.
#[pyfunction]
pub fn unchanged(py: Python<'_>, files: Vec<(PathBuf, u64, u32)>) -> PyResult<Vec<bool>> {
    each(py, files.len(), |file| {
        Ok(has_stamp(&files[file].0, files[file].1, files[file].2).unwrap_or(false))
    })
}

/// That of the bytes that these were made of, one after another.
#[pyfunction]
pub fn joined_stamp(parts: Vec<Stamp>) -> Stamp {
    let (mut total, mut hasher) = (0u64, Hasher::new());
    for (size, crc) in parts {
        // Only damage makes a size that would overflow the hasher's own count.
        if let Some(sum) = total.checked_add(size) {
            hasher.combine(&Hasher::new_with_initial_len(crc, size));
            total = sum;
        }
    }
    (total, hasher.finalize())
}

/// Tells which of many stamps a stream starts with, in one pass however many there are.
#[pyclass(frozen, module = "plst._plst")]
pub struct Prefixes {
    stamps: HashSet<Stamp>,
    /// Distinct, and ascending.
    sizes: Vec<u64>,
}

#[pymethods]
impl Prefixes {
    #[new]
    fn new(stamps: Vec<Stamp>) -> Prefixes {
        let mut sizes: Vec<u64> = stamps.iter().map(|stamp| stamp.0).collect();
        sizes.sort_unstable();
        sizes.dedup();
        Prefixes { stamps: stamps.into_iter().collect(), sizes }
    }

    /// It takes blocks of bytes until it is past the longest. An empty stamp is never listed.
    fn of(&self, blocks: &Bound<'_, PyAny>) -> PyResult<Vec<Stamp>> {
        let (mut found, mut hasher, mut at) = (Vec::new(), Hasher::new(), 0);
        let mut sizes = self.sizes.iter().copied().filter(|&size| size > 0).peekable();
        let mut blocks = blocks.try_iter()?;
        while sizes.peek().is_some()
            && let Some(block) = blocks.next()
        {
            let block = block?;
            let mut rest: &[u8] = block.extract()?;
            while let Some(size) = sizes.next_if(|&size| size - at <= rest.len() as u64) {
                let passed;
                (passed, rest) = rest.split_at((size - at) as usize);
                hasher.update(passed);
                at = size;
                found.extend(self.stamps.get(&(size, hasher.clone().finalize())));
            }
            hasher.update(rest);
            at += rest.len() as u64;
        }
        Ok(found)
    }
}
