//! For each position, the longest suffix there that also ends earlier. It stands in for suffix
//! links.

use super::rows::Rows;
use crate::plst::bits::partition_point;
use crate::plst::error::{Result, id};
use crate::plst::work;

/// A string that occurs: where its leftmost occurrence ends, and its length.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub end: u64,
    pub length: u64,
    /// A run of the history that is not after that of `end`.
    pub run: u32,
}

impl Place {
    /// The same string, and as many of the symbols that follow it there.
    #[inline(always)]
    pub fn grown(self, more: u64) -> Place {
        Place { end: self.end + more, length: self.length + more, ..self }
    }
}

/// A run is a position and the `Place` for it, which then grows until the next run.
#[derive(Default)]
pub struct History(Rows<4>);

impl History {
    #[inline(always)]
    pub fn last_run(&self) -> u32 {
        self.0.len() as u32 - 1
    }

    pub fn start_run(&mut self, position: u64, Place { end, length, run }: Place) -> Result<()> {
        id(self.0.len(), "jumps")?;
        self.0.push([position, end, length, run.into()])
    }

    #[inline(always)]
    pub fn prefetch(&self, place: Place) {
        self.0.prefetch(place.run as usize);
    }

    /// The run that has the end of a string, which is not empty: its number, its first `Place`, and
    /// by how much that has grown there.
    #[inline(always)]
    pub fn run_at(&self, Place { end, run, .. }: Place) -> (u32, Place, u64) {
        let has_started = |run: usize| run < self.0.len() && self.0.get(run)[0] <= end;
        let (mut run, mut stride) = (run as usize, 1);
        while has_started(run + stride) {
            work::count(1);
            (run, stride) = (run + stride, 2 * stride);
        }
        run += partition_point(stride - 1, |more| has_started(run + 1 + more));
        let [position, source, length, hint] = self.0.get(run);
        (run as u32, Place { end: source, length, run: hint as u32 }, end - position)
    }
}
