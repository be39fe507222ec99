//! Thin PyO3 classes: they convert symbols, release the GIL and map errors.

#[cfg(target_os = "linux")]
mod allocator;
mod builder;
mod classes;
mod core;
mod keys;
mod patterns;
mod saved;
mod tokenizer;

pub use self::core::Core;
pub use builder::Builder;
pub use classes::Classes;
pub use saved::Saved;
pub use tokenizer::{prev_encode, renaming};

use pyo3::exceptions::{PyKeyboardInterrupt, PyMemoryError, PyValueError};
use pyo3::prelude::*;

use crate::plst::{Error, Result, Watch};

pyo3::create_exception!(
    plst,
    FormatError,
    PyValueError,
    "A file that is damaged, or is not an index."
);
pyo3::create_exception!(plst, LimitError, PyValueError, "Input past a stated limit.");

impl From<Error> for PyErr {
    fn from(error: Error) -> PyErr {
        let message = error.to_string();
        match error {
            Error::Limit { .. } => LimitError::new_err(message),
            Error::OutOfMemory => PyMemoryError::new_err(message),
            Error::Interrupted => PyKeyboardInterrupt::new_err(message),
            Error::Foreign | Error::Newer { .. } | Error::Truncated { .. } | Error::Damaged(_) => {
                FormatError::new_err(message)
            }
        }
    }
}

/// Runs long work without the GIL. Now and then this thread takes it back, to see Ctrl-C and to
/// call `progress` with the share done. An exception from either ends the work and is raised.
fn watched_by<T: Send>(
    py: Python<'_>,
    progress: impl Fn(Python<'_>, f64) -> PyResult<()> + Sync,
    work: impl FnOnce(&mut Watch) -> Result<T> + Send,
) -> PyResult<T> {
    let mut raised = None;
    let result = py.detach(|| {
        work(&mut Watch::new(|share| {
            raised =
                Python::attach(|py| py.check_signals().and_then(|()| progress(py, share))).err();
            if raised.is_some() { Err(Error::Interrupted) } else { Ok(()) }
        }))
    });
    result.map_err(|error| raised.unwrap_or_else(|| error.into()))
}

/// `watched_by`, for Ctrl-C alone.
fn watched<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&mut Watch) -> Result<T> + Send,
) -> PyResult<T> {
    watched_by(py, |_, _| Ok(()), work)
}
