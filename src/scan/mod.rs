//! Searching without an index, in one pass. `docs/design.md` explains it.
//!
//! The core's `Automaton` is the one matcher. Source code feeds it tokens, and all other files go
//! through `Scan`, which takes their text a chunk at a time.

mod shape;

pub use shape::Shape;

#[cfg(feature = "python")]
mod anchors;
#[cfg(feature = "python")]
mod listed;
#[cfg(feature = "python")]
mod matcher;
#[cfg(feature = "python")]
mod places;
#[cfg(feature = "python")]
mod symbols;

#[cfg(feature = "python")]
pub(crate) use {
    listed::Listed,
    matcher::{Matcher, MatcherBuilder},
    places::{Place, Scan},
    symbols::Classify,
};
