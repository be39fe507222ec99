//! Walking folders.

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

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
