//! Progress reports, which are also the caller's chance to stop long work.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::error::Result;

const TICKS_PER_LOOK: u32 = 4096;

/// Calls a function now and then with the share of the work that is done, from 0 to 1.
/// An error from it ends the work.
pub struct Watch<'a> {
    report: Box<dyn FnMut(f64) -> Result<()> + 'a>,
    last: Option<Instant>,
    ticks: u32,
    stage: Range<f64>,
    units: usize,
    /// The most that were reported in this stage, since inner loops may not know.
    done: usize,
}

impl<'a> Watch<'a> {
    /// The least time between two reports.
    pub const PAUSE: Duration = Duration::from_millis(50);

    pub fn new(report: impl FnMut(f64) -> Result<()> + 'a) -> Self {
        Watch { report: Box::new(report), last: None, ticks: 0, stage: 0.0..0.0, units: 1, done: 0 }
    }

    /// A watch that reports to no one.
    pub fn silent() -> Self {
        Watch::new(|_| Ok(()))
    }

    /// Starts a stage of `units` units, at whose end the share `until` of the work is done.
    pub(crate) fn stage(&mut self, until: f64, units: usize) {
        (self.stage, self.units, self.done) = (self.stage.end..until, units.max(1), 0);
    }

    /// The same, for a stage that is this share of the work that is left.
    pub(crate) fn stage_of_rest(&mut self, share: f64, units: usize) {
        self.stage(self.stage.end + share * (1.0 - self.stage.end), units);
    }

    /// For inner loops: looks at the clock only now and then.
    #[inline(always)]
    pub(crate) fn tick(&mut self, done: usize) -> Result<()> {
        self.ticks = self.ticks.wrapping_add(1);
        if self.ticks.is_multiple_of(TICKS_PER_LOOK) { self.look(done) } else { Ok(()) }
    }

    /// Reports `done` units of this stage, if a report is due.
    #[cold]
    pub(crate) fn look(&mut self, done: usize) -> Result<()> {
        self.done = self.done.max(done);
        if self.last.get_or_insert_with(Instant::now).elapsed() >= Self::PAUSE {
            let share = self.done.min(self.units) as f64 / self.units as f64;
            (self.report)(self.stage.start + share * (self.stage.end - self.stage.start))?;
            self.last = Some(Instant::now());
        }
        Ok(())
    }
}
