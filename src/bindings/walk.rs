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
    fn new(exclude: Vec<String>) -> PyResult<Walker> {
        Excluded::new(&exclude)
            .map(Walker)
            .map_err(|error| PyValueError::new_err(error.to_string()))
    }

    fn excludes(&self, path: PathBuf) -> bool {
        self.0.matches_named(&path)
    }

    /// The (path, error or `None`) of each entry that is not a folder.
    fn walk(&self, py: Python<'_>, root: PathBuf) -> PyResult<Vec<(OsString, Option<String>)>> {
        let entries = walk::walk(&root, &self.0);
        entries
            .map(|(path, error)| py.check_signals().map(|()| (path.into_os_string(), error)))
            .collect()
    }
}
