//! Text that goes from one index into another, without becoming Python objects.

use std::ops::Range;
use std::sync::Arc;

use pyo3::prelude::*;

use super::saved::Saved;
use crate::plst::Index;

/// Some symbols of an index. A builder takes it as a chunk.
#[pyclass(frozen, module = "plst._plst")]
pub struct Stretch {
    pub(super) index: Arc<Index>,
    pub(super) symbols: Range<usize>,
}

#[pymethods]
impl Stretch {
    #[new]
    fn new(saved: &Saved, start: usize, stop: usize) -> Stretch {
        Stretch { index: saved.0.clone(), symbols: start..stop.min(saved.0.symbols()) }
    }

    fn __len__(&self) -> usize {
        self.symbols.len()
    }
}
