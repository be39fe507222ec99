//! Walking folders, and telling whether files have changed.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::detached::each;
use crate::walk::{self, Excluded};

#[pyclass(frozen, module = "plst._plst")]
pub struct Walker(Excluded);

#[pymethods]
impl Walker {
    #[new]
    fn new(exclude: Vec<String>, is_loose: bool) -> PyResult<Walker> {
        Excluded::new(&exclude, is_loose).map(Walker).map_err(PyValueError::new_err)
    }

    fn excludes(&self, path: PathBuf) -> bool {
        self.0.matches_named(&path)
    }

    /// The (path, error or `None`) of each entry that is not a folder, or of the first `most`.
    fn walk(
        &self,
        py: Python<'_>,
        root: PathBuf,
        ignores: bool,
        most: Option<usize>,
    ) -> PyResult<Vec<(OsString, Option<String>)>> {
        let entries = walk::walk(&root, &self.0, ignores).take(most.unwrap_or(usize::MAX));
        entries
            .map(|(path, error)| py.check_signals().map(|()| (path.into_os_string(), error)))
            .collect()
    }
}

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
