//! Work on threads, with results in a fixed order.
//!
//! Threads are scoped rather than pooled: a pool does not survive `fork`, which Python programs
//! use freely, and a thread that cannot start must not be an error.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, OnceLock};
use std::thread;

use super::error::{Error, Result};
use super::watch::Watch;

/// How many chunks each thread takes between two calls of `collect`. It bounds both the memory
/// that waiting results hold and the time until the caller can stop the work.
const CHUNKS_PER_ROUND: usize = 8;

/// The number of threads to use: `PLST_THREADS`, or else every core.
pub fn default_threads() -> usize {
    let asked = std::env::var("PLST_THREADS").ok().and_then(|text| text.parse().ok());
    // Asking the system reads several files.
    static CORES: OnceLock<usize> = OnceLock::new();
    let cores = || *CORES.get_or_init(|| thread::available_parallelism().map_or(1, usize::from));
    asked.unwrap_or_else(cores).clamp(1, 64)
}

/// Runs two jobs side by side. The first reports progress, and its failure stops the second too.
pub(crate) fn join<A, B: Send>(
    threads: usize,
    watch: &mut Watch,
    first: impl FnOnce(&mut Watch) -> Result<A>,
    second: impl FnOnce(&mut Watch) -> Result<B> + Send,
) -> Result<(A, B)> {
    let (second, has_failed) = (Mutex::new(Some(second)), AtomicBool::new(false));
    let take_second = || second.lock().ok().and_then(|mut second| second.take());
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        let work = || {
            let report =
                |_| if has_failed.load(Relaxed) { Err(Error::Interrupted) } else { Ok(()) };
            if let Some(second) = take_second() {
                drop({ sender }.send(second(&mut Watch::new(report))));
            }
        };
        if threads > 1 {
            // If no thread can be had, this one does the work.
            let _ = thread::Builder::new().spawn_scoped(scope, work);
        }
        let both = first(watch).and_then(|a| {
            if let Some(second) = take_second() {
                return Ok((a, second(watch)?));
            }
            loop {
                match receiver.recv_timeout(Watch::PAUSE) {
                    Ok(b) => return Ok((a, b?)),
                    Err(RecvTimeoutError::Timeout) => watch.look(usize::MAX)?,
                    // It has panicked, which the scope passes on.
                    Err(RecvTimeoutError::Disconnected) => return Err(Error::Interrupted),
                }
            }
        });
        has_failed.store(both.is_err(), Relaxed);
        both
    })
}

/// Runs `work` on each chunk of `0..len`, and `collect` on the results, in order and on this
/// thread.
pub(crate) fn map_chunks<T: Send>(
    threads: usize,
    len: usize,
    chunk: usize,
    work: impl Fn(Range<usize>) -> Result<T> + Sync,
    mut collect: impl FnMut(Range<usize>, T) -> Result<()>,
) -> Result<()> {
    let range = |number: usize| number * chunk..len.min((number + 1) * chunk);
    let (chunks, round) = (len.div_ceil(chunk), threads * CHUNKS_PER_ROUND);
    for first in (0..chunks).step_by(round) {
        let results: Vec<_> =
            (first..chunks.min(first + round)).map(|_| Mutex::new(None)).collect();
        let next = AtomicUsize::new(0);
        let take_chunks = || {
            loop {
                let number = next.fetch_add(1, Relaxed);
                let Some(result) = results.get(number) else { break };
                let value = work(range(first + number));
                *result.lock().expect("only this thread takes the lock") = Some(value);
            }
        };
        thread::scope(|scope| {
            for _ in 1..threads.min(results.len()) {
                // If no thread can be had, this one does the work.
                let _ = thread::Builder::new().spawn_scoped(scope, take_chunks);
            }
            take_chunks();
        });
        for (number, result) in (first..).zip(results) {
            let value = result.into_inner().ok().flatten().expect("every chunk was taken");
            collect(range(number), value?)?;
        }
    }
    Ok(())
}

/// Does `work` for each number below `len`. A thread takes at most `most` numbers at a time.
pub(crate) fn each<T: Send>(
    threads: usize,
    len: usize,
    most: usize,
    watch: &mut Watch,
    work: impl Fn(usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let mut results = Vec::new();
    results.try_reserve_exact(len)?;
    let some = |numbers: Range<usize>| numbers.map(&work).collect::<Result<Vec<_>>>();
    map_chunks(threads, len, (len / 64).clamp(1, most), some, |numbers, more| {
        results.extend(more);
        watch.look(numbers.end)
    })?;
    Ok(results)
}
