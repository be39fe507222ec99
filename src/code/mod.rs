//! Searching source code, and finding its clones. Names are parameters; all else is constant.

mod chain;
mod clones;
mod duplicated;
mod findings;
mod gather;
mod group;
mod habits;
mod marks;
mod near;
mod outline;
mod parts;
mod pattern;
mod scan;
mod selection;
mod source;
mod statements;
mod substance;
mod tidy;

pub use clones::find_clones;
pub use findings::{Findings, findings};
pub use gather::Finding;
pub use group::{CloneOptions, Group, Run, Site};
pub use marks::{marks, repeated};
pub use pattern::Pattern;
pub use scan::Snippet;
pub use source::{Rules, Source};
pub use tidy::Tidy;
