//! Searching source code, and finding its clones. Names are parameters; all else is constant.

mod chain;
mod clones;
mod duplicated;
mod findings;
mod gather;
mod group;
mod habits;
mod marks;
mod matching;
mod near;
mod operands;
mod outline;
mod parts;
mod pattern;
mod roles;
mod scan;
mod selection;
mod source;
mod statements;
mod structure;
mod substance;
mod tidy;

pub use clones::find_clones;
pub use findings::{Findings, findings};
pub use gather::Finding;
pub use group::{CloneOptions, Group, Run, Site};
pub use marks::{marks, repeated};
pub use pattern::Pattern;
pub use roles::assign_roles;
pub use scan::Snippet;
pub use source::{Rules, Source};
pub use tidy::Tidy;
