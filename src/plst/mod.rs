//! The data structure, free of Python. `docs/design.md` explains it.

mod arena;
mod bits;
mod build;
mod error;
mod explore;
mod extract;
mod file;
mod index;
mod locate;
pub(crate) mod memory;
pub(crate) mod parallel;
mod pmatch;
mod ranks;
mod strings;
mod symbol;
mod vocabulary;
mod watch;

pub use arena::Census;
pub use build::{Encoder, Extras, Options};
pub use error::{Error, Result};
pub use explore::{Path, Reached, Repeat};
pub use file::seal;
pub use index::{Found, Index};
pub use locate::Start;
pub use strings::StringsBuilder;
pub use symbol::{END, MAX_SYMBOLS, Symbol, Token, prev_encode, seen};
pub use vocabulary::{Vocabulary, VocabularyBuilder};
pub use watch::Watch;
