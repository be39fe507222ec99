//! Cuts the trie into paths and jumps, in one pass. Nothing that it has written ever changes.

use super::chains::{Chains, Jump, JumpList};
use super::cursor::{Cursor, Snapshot, common};
use super::rows::Rows;
use super::shortcuts::Shortcuts;
use crate::plst::bits::partition_point;
use crate::plst::compact::jumps::LAST;
use crate::plst::error::{Result, id};
use crate::plst::symbol::{Symbol, seen};
use crate::plst::watch::Watch;
use crate::plst::work;

/// After this many symbols in a row that follow as they did before, more are likely to.
const STREAK: u64 = 12;

/// A string that occurs: where its leftmost occurrence ends, and its length.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub end: u64,
    pub length: u64,
    /// A run of the history that is not after that of `end`.
    run: u32,
}

impl Place {
    /// The same string, and as many of the symbols that follow it there.
    #[inline(always)]
    pub fn grown(self, more: u64) -> Place {
        Place { end: self.end + more, length: self.length + more, ..self }
    }
}

/// What came of trying a symbol after the strings that end at one place.
pub enum Tried {
    /// The longest of them that it has followed before, with the symbol.
    Reached(Place),
    /// It has followed none. These shorter ones are next.
    Shorter(Place),
}

#[derive(Default)]
pub struct Paths {
    chains: Chains,
    /// For each position, the longest suffix there that also ends earlier. It stands in for suffix
    /// links. A run is a position, and the `Place` for it, which then grows until the next run.
    history: Rows<4>,
    /// That suffix, for all that has been read.
    active: Place,
    read: u64,
    shortcuts: Shortcuts,
}

impl Paths {
    /// Reads on to the end of `text`.
    pub fn extend(&mut self, text: &Snapshot, watch: &mut Watch) -> Result<()> {
        let (mut behind, mut ahead, length) = (text.cursor(), text.cursor(), text.len());
        if self.read == 0 && length > 0 {
            self.read = 1;
            self.note_run()?;
        }
        self.shortcuts.fit(text.chunks.novel)?;
        let mut streak = 0;
        while self.read < length {
            let (symbol, context) = (ahead.get(self.read), self.active.length as usize);
            self.chains.prefetch(self.active.end, seen(symbol, context));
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
        if self.read > 0 { self.branch(LAST, &mut text.cursor(), watch) } else { Ok(()) }
    }

    pub fn into_jumps(self) -> JumpList {
        self.chains.jumps
    }

    /// Reads a symbol that does not follow the active suffix where it first occurs.
    #[inline]
    fn branch(&mut self, symbol: Symbol, text: &mut Cursor, watch: &mut Watch) -> Result<()> {
        let (target, note) = (self.read, self.history.len() as u32 - 1);
        loop {
            watch.tick(0)?;
            let (source, mut missing) = (self.active.end, [None; 2]);
            let own = self.shortcuts.get(text, source);
            let tried = self.try_symbol(self.active, own, symbol, &mut missing);
            for (key, longest) in missing.into_iter().flatten() {
                self.chains.add(Jump { source, key, longest, target, note }, watch)?;
            }
            let (Tried::Reached(place) | Tried::Shorter(place)) = tried;
            self.active = place;
            self.history.prefetch(place.run as usize);
            self.shortcuts.prefetch(place.end);
            if let Tried::Reached(_) = tried {
                self.read += 1;
                return self.note_run();
            }
            self.chains.prefetch(place.end, seen(symbol, place.length as usize));
        }
    }

    fn note_run(&mut self) -> Result<()> {
        let Place { end, length, run } = self.active;
        id(self.history.len(), "jumps")?;
        self.history.push([self.read, end, length, run.into()])
    }

    /// The longest suffix of a string whose leftmost occurrence ends elsewhere, and the string's
    /// own run. The string is not empty.
    #[inline(always)]
    fn shorter(&self, Place { end, run, .. }: Place) -> (Place, u32) {
        let has_started = |run: usize| run < self.history.len() && self.history.get(run)[0] <= end;
        let (mut run, mut stride) = (run as usize, 1);
        while has_started(run + stride) {
            work::count(1);
            (run, stride) = (run + stride, 2 * stride);
        }
        run += partition_point(stride - 1, |more| has_started(run + 1 + more));
        let [position, source, length, hint] = self.history.get(run);
        (Place { end: source, length, run: hint as u32 }.grown(end - position), run as u32)
    }

    /// Tries `symbol` after the suffixes of a string that first end where it does. `own` follows
    /// them there. `missing` gets the (key, longest length) of those that it has never followed.
    #[inline(always)]
    pub fn try_symbol(
        &self,
        place: Place,
        own: Symbol,
        symbol: Symbol,
        missing: &mut [Option<(Symbol, u64)>; 2],
    ) -> Tried {
        work::count(1);
        let Place { end, length, .. } = place;
        if seen(own, length as usize) == seen(symbol, length as usize) {
            return Tried::Reached(place.grown(1));
        }
        let (shorter, run) = if end == 0 { (place, 0) } else { self.shorter(place) };
        let least = if end == 0 { 0 } else { shorter.length + 1 };
        // A distance reads as 0 to the strings that are shorter than it.
        let distance = symbol.max(0) as u64;
        let classes =
            [(symbol, least.max(distance)..length + 1), (0, least..distance.min(length + 1))];
        for ((key, lengths), missing) in classes.into_iter().zip(missing) {
            if lengths.is_empty() {
                continue;
            }
            let longest = lengths.end - 1;
            let up_to = |length: u64| Place { end, length: length.min(longest), run };
            let mut known = match own {
                _ if own == key => Some(up_to(longest)),
                1.. if key == 0 && own as u64 > least => Some(up_to(own as u64 - 1)),
                _ => None,
            };
            if known.is_none_or(|known| known.length < longest)
                && let Some(jump) = self.chains.find(end, key, longest)
            {
                known = Some(Place { end: jump.target, run: jump.note, ..up_to(jump.longest) });
            }
            if known.is_none_or(|known| known.length < longest) {
                *missing = Some((key, longest));
            }
            if let Some(known) = known {
                return Tried::Reached(known.grown(1));
            }
        }
        if end == 0 { Tried::Reached(Place::default()) } else { Tried::Shorter(shorter) }
    }
}
