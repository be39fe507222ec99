//! Stores the encoded text and makes its jumps, on a thread of its own while more is being read.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;

use super::Tuning;
use super::chunks::Chunks;
use super::cursor::Snapshot;
use super::paths::Paths;
use crate::plst::error::{Error, Result};
use crate::plst::symbol::Symbol;
use crate::plst::watch::Watch;

/// So many batches may wait for the thread.
const BACKLOG: usize = 2;

pub struct Scanned {
    pub encoded: Chunks,
    pub paths: Paths,
    /// Whether the jumps wait until the text is whole.
    pub is_deferred: bool,
}

impl Scanned {
    pub fn new(tuning: Tuning) -> Scanned {
        Scanned { encoded: Chunks::new(tuning.leaf), paths: Paths::new(tuning), is_deferred: false }
    }

    pub fn add(&mut self, symbols: &[Symbol], is_last: bool, watch: &mut Watch) -> Result<()> {
        self.encoded.extend(symbols)?;
        if is_last {
            self.encoded.close()?;
        }
        if self.is_deferred {
            return Ok(());
        }
        self.paths.extend(&Snapshot::new(&self.encoded), watch)
    }
}

/// The thread ends when this is dropped, at its next report if it is at work.
struct Worker {
    batches: Sender<Vec<Symbol>>,
    /// Each batch comes back, to be filled again.
    done: Mutex<Receiver<Result<Vec<Symbol>>>>,
    waiting: usize,
    _is_wanted: Arc<()>,
}

pub struct Scanner {
    scanned: Arc<Mutex<Scanned>>,
    worker: Option<Worker>,
    threads: usize,
}

impl Scanner {
    pub fn new(tuning: Tuning, threads: usize, is_deferred: bool) -> Scanner {
        let scanned = Scanned { is_deferred, ..Scanned::new(tuning) };
        Scanner { scanned: Arc::new(Mutex::new(scanned)), worker: None, threads }
    }

    /// `None` if no thread can be had.
    fn start(&self) -> Option<Worker> {
        let ((batches, incoming), (outgoing, done)) = (mpsc::channel::<Vec<_>>(), mpsc::channel());
        let (scanned, is_wanted) = (self.scanned.clone(), Arc::new(()));
        let wanted = Arc::downgrade(&is_wanted);
        let work = move || {
            let mut watch = Watch::new(|_| wanted.upgrade().map(drop).ok_or(Error::Interrupted));
            for batch in incoming {
                let result = lock(&scanned).add(&batch, false, &mut watch);
                if result.is_err() | outgoing.send(result.map(|()| batch)).is_err() {
                    break;
                }
            }
        };
        thread::Builder::new().spawn(work).ok()?;
        Some(Worker { batches, done: Mutex::new(done), waiting: 0, _is_wanted: is_wanted })
    }

    /// Takes the symbols, and leaves `batch` empty.
    pub fn push(&mut self, batch: &mut Vec<Symbol>, watch: &mut Watch) -> Result<()> {
        if std::mem::replace(&mut self.threads, 1) > 1 {
            self.worker = self.start();
        }
        if let Some(worker) = &mut self.worker {
            let spare = if worker.waiting < BACKLOG { Vec::new() } else { worker.take(watch)? };
            // If the thread has failed, `take` will say why.
            drop(worker.batches.send(std::mem::replace(batch, spare)));
            worker.waiting += 1;
        } else {
            lock(&self.scanned).add(batch, false, watch)?;
        }
        batch.clear();
        Ok(())
    }

    /// Waits for the batches so far.
    pub fn caught_up(&mut self, watch: &mut Watch) -> Result<MutexGuard<'_, Scanned>> {
        while let Some(worker) = self.worker.as_mut().filter(|worker| worker.waiting > 0) {
            worker.take(watch)?;
        }
        Ok(lock(&self.scanned))
    }

    pub fn finish(mut self, batch: &[Symbol], watch: &mut Watch) -> Result<Scanned> {
        let mut scanned = self.caught_up(watch)?;
        scanned.add(batch, true, watch)?;
        Ok(std::mem::replace(&mut scanned, Scanned::new(Tuning::USUAL)))
    }
}

impl Worker {
    fn take(&mut self, watch: &mut Watch) -> Result<Vec<Symbol>> {
        loop {
            watch.look(0)?;
            match lock(&self.done).recv_timeout(Watch::PAUSE) {
                Ok(batch) => {
                    self.waiting -= 1;
                    return batch;
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => panic!("the scanner's thread has ended"),
            }
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("the scanner's thread does not panic")
}
