//! A value that is made on first use, by one thread while the others wait.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};
use std::time::Duration;

use super::error::Result;
use super::watch::Watch;

/// A thread that waits looks this often.
const NAP: Duration = Duration::from_millis(2);

/// Unlike `OnceLock::get_or_init`, the wait can be stopped, and a fork cannot make it endless.
pub(crate) struct Lazy<T> {
    value: OnceLock<T>,
    /// The `identity` of the thread that is making it, or 0.
    maker: AtomicU64,
}

impl<T> Default for Lazy<T> {
    fn default() -> Self {
        Lazy { value: OnceLock::new(), maker: AtomicU64::new(0) }
    }
}

/// The process in the high half, and a number for the thread in the low.
fn identity() -> u64 {
    static THREADS: AtomicU32 = AtomicU32::new(1);
    thread_local!(static THREAD: u32 = THREADS.fetch_add(1, Ordering::Relaxed));
    u64::from(std::process::id()) << 32 | u64::from(THREAD.with(|number| *number))
}

/// However a thread's turn ends, the next can have one.
struct Turn<'a>(&'a AtomicU64);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.0.store(0, Ordering::Release);
    }
}

impl<T> Lazy<T> {
    /// If the maker fails or is stopped, a thread that waited tries.
    pub fn get(&self, watch: &mut Watch, make: impl FnOnce(&mut Watch) -> Result<T>) -> Result<&T> {
        loop {
            if let Some(value) = self.value.get() {
                return Ok(value);
            }
            // A maker in another process was left behind by a fork. This very thread is one whose
            // watch ran a signal's handler.
            let ours = identity();
            let claim = |maker: u64| (maker >> 32 != ours >> 32 || maker == ours).then_some(ours);
            if self.maker.fetch_update(Ordering::Acquire, Ordering::Relaxed, claim).is_ok() {
                break;
            }
            std::thread::sleep(NAP);
            watch.look(0)?;
        }
        let _turn = Turn(&self.maker);
        match self.value.get() {
            Some(value) => Ok(value),
            None => make(watch).map(|value| self.value.get_or_init(|| value)),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;
    use crate::plst::error::Error;

    #[test]
    fn of_many_threads_one_makes_it_and_another_after_a_failure() {
        let (lazy, tries) = (Lazy::default(), AtomicU32::new(0));
        let make = |_: &mut Watch| {
            std::thread::sleep(10 * NAP);
            let earlier = tries.fetch_add(1, Ordering::Relaxed);
            if earlier == 0 { Err(Error::OutOfMemory) } else { Ok(earlier) }
        };
        let made: Vec<_> = std::thread::scope(|scope| {
            let threads = [(); 8].map(|()| scope.spawn(|| lazy.get(&mut Watch::silent(), make)));
            threads.into_iter().filter_map(|thread| thread.join().unwrap().ok()).collect()
        });
        assert_eq!((made, tries.load(Ordering::Relaxed)), (vec![&1; 7], 2));
    }

    #[test]
    fn a_wait_can_be_stopped() {
        let (lazy, meeting) = (Lazy::default(), Barrier::new(2));
        let slowly = |_: &mut Watch| {
            meeting.wait();
            meeting.wait();
            Ok(1)
        };
        std::thread::scope(|scope| {
            scope.spawn(|| lazy.get(&mut Watch::silent(), slowly));
            meeting.wait();
            let waited = lazy.get(&mut Watch::new(|_| Err(Error::Interrupted)), |_| Ok(2));
            meeting.wait();
            assert_eq!(waited, Err(Error::Interrupted));
        });
    }
}
