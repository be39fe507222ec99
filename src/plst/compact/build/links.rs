//! The jumps and the history so far, and where a symbol leads in them.

use std::ops::Range;

use super::chains::{Chain, Chains};
use super::history::{History, Place};
use super::jump_list::Jump;
use crate::plst::bits::partition_point;
use crate::plst::symbol::{Symbol, seen};
use crate::plst::work;

/// What came of trying a symbol after some suffixes of a string.
pub enum Tried {
    /// The longest of them that it has followed before, with the symbol. It is empty if there is
    /// none, and none that is shorter can have a jump.
    Reached(Place),
    /// It has followed none. These shorter ones are next.
    Shorter(Place),
}

/// The jumps that a symbol would need. Their targets and notes are not set.
pub type Missing = [Option<Jump>; 2];

pub struct Links {
    pub chains: Chains,
    pub history: History,
    /// A fan fits no shorter length.
    long: u64,
}

/// The lengths by the key that a symbol is to them: a distance reads as 0 to shorter strings.
#[inline(always)]
fn by_key(symbol: Symbol, Range { start, end }: Range<u64>) -> [(Symbol, Range<u64>); 2] {
    let distance = symbol.max(0) as u64;
    [(symbol, start.max(distance)..end), (0, start..distance.min(end))]
}

impl Links {
    pub fn new(window: u64, long: u64) -> Links {
        Links { chains: Chains::new(window), history: History::default(), long }
    }

    /// No shorter string has a jump, or is in the history.
    #[inline(always)]
    pub fn window(&self) -> u64 {
        self.chains.jumps.window
    }

    /// The longest suffix of a string whose leftmost occurrence ends elsewhere. The string is not
    /// empty.
    pub fn shorter(&self, place: Place) -> Place {
        let (_, first, more) = self.history.run_at(place);
        first.grown(more)
    }

    /// Tries `symbol` after the suffixes of a string that first end where it does. `text` reads the
    /// encoded text.
    #[inline(always)]
    pub fn try_symbol(
        &self,
        place: Place,
        mut text: impl FnMut(u64) -> Symbol,
        symbol: Symbol,
        missing: &mut Missing,
    ) -> Tried {
        work::count(1);
        let (Place { end, length, .. }, own) = (place, text(place.end));
        if seen(own, length as usize) == seen(symbol, length as usize) {
            return Tried::Reached(place.grown(1));
        }
        let (run, first, more) = if end == 0 { (0, place, 0) } else { self.history.run_at(place) };
        let mut shorter = (end > 0 && first.length >= self.window()).then_some(first.grown(more));
        // Here the text overlaps itself by one symbol, so the shortest of these strings is a run.
        if let Some(next) = shorter.filter(|s| s.end + 1 == end && s.length + 1 >= self.long) {
            let whole = Place { end, length: next.length + 1, run };
            if length == whole.length {
                return self.try_after_run(whole, first, text(end - 1), symbol, missing);
            }
            shorter = Some(whole);
        }
        let least = shorter.map_or(self.window(), |shorter| shorter.length + 1);
        for ((key, lengths), missing) in by_key(symbol, least..length + 1).into_iter().zip(missing)
        {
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
                && let Some(jump) =
                    self.chains.find(Chain { anchor: end, key, is_fan: false }, longest)
            {
                known = Some(Place { end: jump.target, run: jump.note, ..up_to(jump.longest) });
            }
            if known.is_none_or(|known| known.length < longest) {
                *missing =
                    Some(Jump { source: end, key, longest, target: 0, is_fan: false, note: 0 });
            }
            if let Some(known) = known {
                return Tried::Reached(known.grown(1));
            }
        }
        shorter.map_or(Tried::Reached(Place::default()), Tried::Shorter)
    }

    /// The string is a run that ends with `last`, and the text does not go on with `symbol`. Its
    /// suffixes that are longer than `first` all start where it does. A symbol that has followed
    /// one of them has followed each shorter one, so they need not be tried in turn.
    #[cold]
    fn try_after_run(
        &self,
        run: Place,
        first: Place,
        last: Symbol,
        symbol: Symbol,
        missing: &mut Missing,
    ) -> Tried {
        let (parent, least) = (run.end - run.length, self.long.max(first.length + 1));
        let fan = |length: u64| {
            work::count(1);
            let chain = Chain { anchor: parent, key: seen(symbol, length as usize), is_fan: true };
            self.chains.find(chain, length).filter(|fan| fan.longest >= length)
        };
        if let Some(fan) = fan(run.length) {
            return Tried::Reached(Place { end: fan.target, run: fan.note, ..run }.grown(1));
        }
        let has_followed = |more: usize| {
            let length = least as usize + more;
            seen(last, length) == seen(symbol, length) || fan(length as u64).is_some()
        };
        let unknown = least + partition_point((run.length - least) as usize, has_followed) as u64;
        for ((key, lengths), missing) in
            by_key(symbol, unknown..run.length + 1).into_iter().zip(missing)
        {
            *missing = lengths.last().map(|longest| Jump {
                source: parent + longest,
                key,
                longest,
                target: 0,
                is_fan: true,
                note: 0,
            });
        }
        Tried::Shorter(Place { end: parent + unknown - 1, length: unknown - 1, run: first.run })
    }
}
