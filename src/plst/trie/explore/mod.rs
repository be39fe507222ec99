//! Questions beyond where a pattern occurs. Their tables are made on first use, and never saved.

mod atlas;
mod following;
mod links;
mod matching;
mod repeats;
mod trail;
mod window;

use std::sync::OnceLock;

pub(super) use following::following;
pub(super) use matching::matching_statistics;
pub use repeats::Repeat;
pub use trail::{Reached, Trail};

use super::Trie;
use crate::plst::error::Result;
use crate::plst::memory::made_once;
use crate::plst::watch::Watch;
use atlas::Atlas;

#[derive(Default)]
pub(crate) struct Tables {
    atlas: OnceLock<Atlas>,
    links: OnceLock<Vec<u32>>,
}

impl Trie {
    fn atlas(&self, watch: &mut Watch) -> Result<&Atlas> {
        made_once(&self.tables.atlas, || Atlas::new(&self.arena(), watch))
    }

    fn links(&self, watch: &mut Watch) -> Result<&[u32]> {
        let atlas = self.atlas(watch)?;
        Ok(made_once(&self.tables.links, || links::find(&self.arena(), atlas, watch))?)
    }
}
