//! Questions beyond where a pattern occurs. Their tables are made on first use, and never saved.

mod atlas;
mod firsts;
mod following;
mod links;
mod matching;
mod repeats;
mod trail;
mod window;

pub(super) use firsts::repeated_starts;
pub(super) use following::following;
pub(super) use matching::each_maximal;
pub use repeats::Repeat;
pub use trail::{Reached, Trail};

use super::Trie;
use crate::plst::error::Result;
use crate::plst::lazy::Lazy;
use crate::plst::watch::Watch;
use atlas::Atlas;

#[derive(Default)]
pub(crate) struct Tables {
    atlas: Lazy<Atlas>,
    links: Lazy<Vec<u32>>,
    first_ends: Lazy<Vec<u32>>,
}

impl Trie {
    fn atlas(&self, watch: &mut Watch) -> Result<&Atlas> {
        self.tables.atlas.get(watch, |watch| Atlas::new(&self.arena(), watch))
    }

    fn first_ends(&self, watch: &mut Watch) -> Result<&[u32]> {
        let atlas = self.atlas(watch)?;
        Ok(self.tables.first_ends.get(watch, |watch| firsts::ends(&self.arena(), atlas, watch))?)
    }

    fn links(&self, watch: &mut Watch) -> Result<&[u32]> {
        let atlas = self.atlas(watch)?;
        Ok(self.tables.links.get(watch, |watch| links::find(&self.arena(), atlas, watch))?)
    }
}
