//! The hot loops of reading files: spelling, words, and records of sequences.
//!
//! Saved indexes depend on these rules. `docs/format.md` says how they may change.

mod ids;
mod records;
mod spelling;
mod split;
mod window;
mod words;

pub use records::{Batch, Records};
pub use spelling::{composed, fold_into};
pub use split::{Characters, Split};
pub use window::Window;
pub use words::{Rules, Words};
