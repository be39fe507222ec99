//! The data structures, free of Python. `docs/design.md` explains them.
//!
//! Each layout has a folder. What the layouts share is here, with `Builder` and `Index` over them.

mod automaton;
mod batch;
mod bits;
mod builder;
mod compact;
mod documents;
mod duplicates;
pub(crate) mod encoder;
mod engine;
mod error;
mod file;
mod index;
mod lazy;
mod maximal;
pub(crate) mod memory;
pub(crate) mod parallel;
mod probes;
mod stored;
mod strings;
mod symbol;
mod trie;
mod union;
mod vocabulary;
mod watch;
mod work;

pub use automaton::{Automaton, AutomatonBuilder, State};
pub use builder::{Builder, Layout};
pub use compact::Tuning;
pub(crate) use documents::Tally;
pub use engine::{Figures, Maximal, Whereabouts};
pub use error::{Error, Result};
pub use file::seal;
pub use index::{BATCH, Found, Index};
pub use stored::Extras;
pub use strings::StringsBuilder;
pub use symbol::{END, MAX_SYMBOLS, Symbol, Token, check_length, prev_encode, seen};
pub use trie::{Census, Options, Reached, Repeat, Trail, Trie};
pub use vocabulary::{Vocabulary, VocabularyBuilder};
pub use watch::Watch;
