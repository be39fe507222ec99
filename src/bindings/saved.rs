//! An index as bytes: what is built, loaded and saved.

use std::fs::File;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::detached::watched;
use super::objects::new_bytes;
use crate::plst::memory::Grow;
use crate::plst::{Figures, Index};

#[pyclass(frozen, module = "plst._plst")]
pub struct Saved(pub Arc<Index>);

impl From<Index> for Saved {
    fn from(index: Index) -> Saved {
        Saved(Arc::new(index))
    }
}

#[pymethods]
impl Saved {
    #[staticmethod]
    fn map(py: Python<'_>, path: PathBuf, verify: bool) -> PyResult<Saved> {
        Ok(py.detach(|| Index::map(&File::open(path)?, verify))??.into())
    }

    #[staticmethod]
    fn from_bytes(data: &[u8]) -> PyResult<Saved> {
        let mut bytes = Vec::new();
        bytes.try_extend(data)?;
        Ok(Index::from_bytes(bytes, true)?.into())
    }

    fn __len__(&self) -> usize {
        self.0.bytes().len()
    }

    /// Up to `size` bytes from `start` on.
    fn read<'py>(
        &self,
        py: Python<'py>,
        start: usize,
        size: usize,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let rest = self.0.bytes().get(start..).unwrap_or_default();
        new_bytes(py, &rest[..size.min(rest.len())])
    }

    fn is_compact(&self) -> bool {
        self.0.is_compact()
    }

    /// 0 for none.
    fn window(&self) -> usize {
        self.0.window()
    }

    /// How many parameters the text has or the alphabet lists.
    fn parameters(&self) -> usize {
        self.0.vocabulary().parameters()
    }

    fn metadata(&self) -> &[u8] {
        self.0.metadata()
    }

    /// Reads every record. For tests, it returns how often each rare case came up.
    fn check(&self, py: Python<'_>) -> PyResult<Figures> {
        watched(py, |watch| self.0.check(watch))
    }

    /// The fields of `Stats` that the index has.
    fn figures(&self) -> Figures {
        self.0.figures()
    }
}
