//! Thin PyO3 classes: they convert symbols, release the GIL and map errors.

#[cfg(target_os = "linux")]
mod allocator;
mod builder;
mod classes;
mod code;
mod code_keys;
mod collection;
mod core;
mod criteria;
mod detached;
mod explore;
mod findings;
mod keys;
mod objects;
mod patterns;
mod read;
mod saved;
mod scan;
mod stamps;
mod stretch;
mod tokenizer;
mod versions;
mod walk;

pub use self::core::Core;
pub use builder::Builder;
pub use classes::Classes;
pub use code::Code;
pub use collection::{duplicates, maximal_matches};
pub use explore::{Repeats, Trail, following, matching_statistics};
pub use findings::{clones, repeated_marks};
pub use read::{Records, WordStream, Words, composed, folded, line_ends};
pub use saved::Saved;
pub use scan::Scanner;
pub use stamps::{Prefixes, joined_stamp, unchanged};
pub use stretch::Stretch;
pub use tokenizer::{prev_encode, renaming};
pub use versions::{have_part, stored_code, word_places};
pub use walk::Walker;

use pyo3::exceptions::{PyKeyboardInterrupt, PyMemoryError, PyValueError};
use pyo3::prelude::*;

use crate::plst::Error;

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
            Error::Limit { .. } | Error::TrieIsFull { .. } | Error::NeedsTrie { .. } => {
                LimitError::new_err(message)
            }
            Error::OutOfMemory => PyMemoryError::new_err(message),
            Error::Interrupted => PyKeyboardInterrupt::new_err(message),
            Error::Foreign | Error::Newer { .. } | Error::Truncated { .. } | Error::Damaged(_) => {
                FormatError::new_err(message)
            }
        }
    }
}
