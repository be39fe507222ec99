//! Searching source code, and finding its clones. Names are parameters; all else is constant.

mod clones;
mod duplicated;
mod scan;
mod selection;
mod source;

pub use clones::{Clone, CloneOptions, find_clones};
pub use scan::Snippet;
pub use source::{Rules, Source};
