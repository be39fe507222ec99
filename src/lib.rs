//! An index for parameterized matching: the parameterized linear-size suffix trie (PLST) of
//! Nakashima, Hendrian, Yoshinaka and Shinohara, in two layouts: with equal subtrees stored once,
//! or cut into paths of the text and the jumps between them.
//!
//! This crate is the core of the Python package `plst`. Its own interface makes no promises.
//!
//! ```
//! use plst::{Builder, Extras, Layout, Token, Watch, prev_encode};
//!
//! let tokens = |text: &str| -> Vec<Token> {
//!     let token = |c| if c < b'u' { Token::constant } else { Token::parameter }(c as usize);
//!     text.bytes().map(token).collect()
//! };
//! let (mut builder, watch) = (Builder::new(Layout::default()), &mut Watch::silent());
//! builder.push(&tokens("auvaubuavbv"), watch)?;
//! builder.end_document()?;
//! let index = builder.finish(Extras::default(), watch)?;
//! let found = index.search(prev_encode(tokens("xayby")))?;
//! assert_eq!(index.places(&found, usize::MAX, watch)?, [(0, 2), (0, 6)]);
//! # Ok::<(), plst::Error>(())
//! ```

#[cfg(feature = "python")]
mod ascii;
#[cfg(feature = "python")]
mod bindings;
#[cfg(feature = "python")]
pub mod code;
#[cfg(feature = "python")]
pub mod lex;
mod plst;
#[cfg(feature = "python")]
mod read;
pub mod scan;
#[cfg(feature = "python")]
mod walk;

pub use crate::plst::*;

/// The private extension behind the Python package.
#[cfg(feature = "python")]
#[pyo3::pymodule]
mod _plst {
    #[pymodule_export]
    use crate::bindings::{
        Builder, Classes, Code, Core, FormatError, LimitError, Prefixes, Records, Repeats, Saved,
        Scanner, Stretch, Trail, Walker, WordStream, Words, clones, composed, duplicates, folded,
        following, have_part, joined_stamp, line_ends, matching_statistics, maximal_matches,
        prev_encode, renaming, repeated_marks, stored_code, unchanged, word_places,
    };
}
