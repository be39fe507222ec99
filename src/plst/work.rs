//! Counts steps of work, so that tests can bound them without a clock. Elsewhere it does nothing.

#[cfg(test)]
thread_local!(static STEPS: std::cell::Cell<u64> = const { std::cell::Cell::new(0) });

#[inline(always)]
pub fn count(_steps: u64) {
    #[cfg(test)]
    STEPS.set(STEPS.get() + _steps);
}

/// The result of `work`, and the steps that it took on this thread.
#[cfg(test)]
pub fn of<T>(work: impl FnOnce() -> T) -> (T, u64) {
    let before = STEPS.get();
    (work(), STEPS.get() - before)
}
