//! Cuts the trie into paths and jumps, in one pass. Nothing that it has written ever changes.

use super::Tuning;
use super::common::common;
use super::cursor::{Cursor, Snapshot};
use super::history::Place;
use super::jump_list::{Jump, JumpList};
use super::links::{Links, Tried};
use super::seed_list::SeedList;
use super::shortcuts::{Earlier, Shortcuts};
use super::sower::Sower;
use crate::plst::compact::jumps::LAST;
use crate::plst::error::Result;
use crate::plst::symbol::{Symbol, seen};
use crate::plst::watch::Watch;

/// After this many symbols in a row that follow as they did before, more are likely to.
const STREAK: u64 = 12;

pub struct Paths {
    pub links: Links,
    /// Without a window it is never used.
    sower: Sower,
    /// The longest suffix of all that has been read that also ends earlier. It is empty while that
    /// is shorter than the window.
    active: Place,
    read: u64,
    shortcuts: Shortcuts,
}

impl Paths {
    pub fn new(tuning: Tuning) -> Paths {
        let (active, read, shortcuts) = Default::default();
        let (links, sower) = (Links::new(tuning.window, tuning.long), Sower::new(tuning));
        Paths { links, sower, active, read, shortcuts }
    }

    /// Reads on to the end of `text`.
    pub fn extend(&mut self, text: &Snapshot, watch: &mut Watch) -> Result<()> {
        let (mut behind, mut ahead, length) = (text.cursor(), text.cursor(), text.len());
        if self.read == 0 && length > 0 {
            self.read = 1;
            self.links.history.start_run(1, self.active)?;
        }
        self.shortcuts.fit(text.chunks.novel)?;
        let (window, mut streak) = (self.links.window(), 0);
        while self.read < length {
            if self.active.length < window {
                self.pass_fresh(&mut behind, &mut ahead, watch)?;
                continue;
            }
            let (symbol, context) = (ahead.get(self.read), self.active.length as usize);
            self.links.chains.prefetch(self.active.end, seen(symbol, context));
            let own = self.shortcuts.get(&mut behind, self.active.end);
            if seen(own, context) != seen(symbol, context) {
                streak = 0;
                self.branch(symbol, &mut behind, watch)?;
                continue;
            }
            // A distance that only reads the same breaks a streak, since `common` would stop at it.
            streak = if own == symbol { streak + 1 } else { 0 };
            let mut same = 1;
            if streak > STREAK {
                let (a, b) = ((&mut behind, self.active.end + 1), (&mut ahead, self.read + 1));
                same += common::<false>(a, b, length - self.read - 1);
            }
            (self.active, self.read) = (self.active.grown(same), self.read + same);
        }
        Ok(())
    }

    /// Gives the suffixes that are still pending their jumps.
    pub fn close(&mut self, text: &Snapshot, watch: &mut Watch) -> Result<()> {
        let is_pending = self.read > 0 && self.active.length >= self.links.window();
        if is_pending { self.branch(LAST, &mut text.cursor(), watch) } else { Ok(()) }
    }

    pub fn finish(self) -> (JumpList, SeedList) {
        (self.links.chains.jumps, self.sower.seeds)
    }

    /// Reads on to the end of the next window that is not fresh, or else of the text.
    fn pass_fresh(
        &mut self,
        behind: &mut Cursor,
        ahead: &mut Cursor,
        watch: &mut Watch,
    ) -> Result<()> {
        let (window, shortcuts) = (self.links.window(), &mut self.shortcuts);
        let earlier = &mut Earlier { shortcuts, cursor: behind };
        let from = (self.read + 1).saturating_sub(window);
        let Some([start, first]) = self.sower.pass(from, ahead, earlier, watch)? else {
            self.read = ahead.text.len();
            return Ok(());
        };
        self.read = start + window;
        self.active = Place { end: first + window, length: window, run: 0 };
        self.links.history.start_run(self.read, self.active)
    }

    /// Reads a symbol that does not follow the active suffix where it first occurs. If no suffix of
    /// a window's length is left, it is yet to be read as the end of one.
    #[inline]
    fn branch(&mut self, symbol: Symbol, text: &mut Cursor, watch: &mut Watch) -> Result<()> {
        let Paths { links, shortcuts, active, read, .. } = self;
        let (target, note) = (*read, links.history.last_run());
        loop {
            watch.tick(target as usize)?;
            let mut missing = [None; 2];
            let tried = links.try_symbol(
                *active,
                #[inline(always)]
                |position| shortcuts.get(text, position),
                symbol,
                &mut missing,
            );
            for jump in missing.into_iter().flatten() {
                links.chains.add(Jump { target, note, ..jump }, watch)?;
            }
            let (Tried::Reached(place) | Tried::Shorter(place)) = tried;
            *active = place;
            links.history.prefetch(place);
            shortcuts.prefetch(place.end);
            if let Tried::Reached(_) = tried {
                *read += u64::from(place.length >= links.window());
                return links.history.start_run(target + 1, place);
            }
            links.chains.prefetch(place.end, seen(symbol, place.length as usize));
        }
    }
}
