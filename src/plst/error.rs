//! What can go wrong.

use std::collections::TryReserveError;

/// Any failure of building, opening or querying an index.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("one index holds at most {limit} {what}; split the input over several indexes")]
    Limit { what: &'static str, limit: u64 },
    #[error(
        "the trie holds at most {limit} symbols, counting one for the end of each document; \
         the compact layout holds more (compact=True, or plst index --compact)"
    )]
    TrieIsFull { limit: usize },
    #[error("repeats and nodes need the trie, which holds at most {limit} symbols")]
    NeedsTrie { limit: usize },
    #[error("out of memory")]
    OutOfMemory,
    /// The caller's progress function asked to stop.
    #[error("interrupted")]
    Interrupted,
    #[error("not a plst index: it does not start with the signature of one")]
    Foreign,
    #[error("the index is in format {found}, newer than this plst reads ({known}); upgrade plst")]
    Newer { found: u64, known: u64 },
    #[error("the index is truncated: it has {found} bytes and needs {expected}")]
    Truncated { found: u64, expected: u64 },
    #[error("the index is damaged: {0}")]
    Damaged(&'static str),
}

pub type Result<T> = std::result::Result<T, Error>;

impl From<TryReserveError> for Error {
    fn from(_: TryReserveError) -> Self {
        Error::OutOfMemory
    }
}

impl From<hashbrown::TryReserveError> for Error {
    fn from(_: hashbrown::TryReserveError) -> Self {
        Error::OutOfMemory
    }
}

/// `count` as an id, if ids of 32 bits can number that many of `what`.
pub(crate) fn id(count: usize, what: &'static str) -> Result<u32> {
    let limit = u64::from(u32::MAX - 1);
    match count as u64 {
        fits if fits <= limit => Ok(fits as u32),
        _ => Err(Error::Limit { what, limit }),
    }
}
