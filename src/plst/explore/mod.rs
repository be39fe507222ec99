//! Questions beyond where a pattern occurs. Their tables are made on first use, and never saved.

mod atlas;
mod following;
mod links;
mod matching;
mod path;
mod repeats;
mod window;

use std::sync::OnceLock;

pub use path::{Path, Reached};
pub use repeats::Repeat;

use super::error::Result;
use super::index::Index;
use super::watch::Watch;
use atlas::Atlas;

#[derive(Default)]
pub(crate) struct Tables {
    atlas: OnceLock<Atlas>,
    links: OnceLock<Vec<u32>>,
}

/// Threads that come at once each make the table, so that none waits where it cannot be stopped.
fn made_once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(table) => Ok(table),
        None => make().map(|table| cell.get_or_init(|| table)),
    }
}

impl Index {
    fn atlas(&self, watch: &mut Watch) -> Result<&Atlas> {
        made_once(&self.tables.atlas, || Atlas::new(&self.arena(), watch))
    }

    fn links(&self, watch: &mut Watch) -> Result<&[u32]> {
        let atlas = self.atlas(watch)?;
        Ok(made_once(&self.tables.links, || links::find(&self.arena(), atlas, watch))?)
    }
}
