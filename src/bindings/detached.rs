//! Long work without the GIL, that Ctrl-C still stops.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, Weak};
use std::thread;
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::plst::parallel::{self, default_threads};
use crate::plst::{Error, Result, Watch};

/// Work on fewer symbols or occurrences than this keeps the GIL: taking it back can cost more.
const BRIEF: usize = 4096;

pub fn unless_brief<T: Send>(py: Python<'_>, size: usize, work: impl FnOnce() -> T + Send) -> T {
    if size < BRIEF { work() } else { py.detach(work) }
}

/// Runs `work` on this thread, which takes the GIL back at each report to see Ctrl-C.
pub fn watched<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&mut Watch) -> Result<T> + Send,
) -> PyResult<T> {
    let mut raised = None;
    let result = py.detach(|| {
        work(&mut Watch::new(|_| {
            raised = Python::attach(|py| py.check_signals()).err();
            if raised.is_some() { Err(Error::Interrupted) } else { Ok(()) }
        }))
    });
    result.map_err(|error| raised.unwrap_or_else(|| error.into()))
}

/// Runs `work` on a thread of its own, while this one sees Ctrl-C and calls `progress` with the
/// share done. An exception from either is raised at once, even in the middle of a long sort; the
/// work then ends at its next report.
pub fn in_background<T: Send + 'static>(
    py: Python<'_>,
    size: usize,
    progress: impl Fn(f64) -> PyResult<()>,
    work: impl FnOnce(&mut Watch) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    if size < BRIEF {
        return watched(py, work);
    }
    let (share, (sender, mut receiver)) = (Arc::new(Mutex::new(0.0)), mpsc::channel());
    let shared: Weak<Mutex<f64>> = Arc::downgrade(&share);
    let report = move |done| {
        *shared.upgrade().ok_or(Error::Interrupted)?.lock().expect("a store cannot panic") = done;
        Ok(())
    };
    let worker = move || drop(sender.send(work(&mut Watch::new(report))));
    thread::Builder::new().spawn(worker).map_err(|_| Error::OutOfMemory)?;
    loop {
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(Duration::from_millis(50))) {
            Ok(result) => return Ok(result?),
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err(
                    "plst failed inside; please report this as a bug",
                ));
            }
        }
        let done = *share.lock().expect("a store cannot panic");
        progress(done)?;
    }
}

/// Does `work` for each number below `len`, on threads.
pub fn each<T: Send>(
    py: Python<'_>,
    len: usize,
    work: impl Fn(usize) -> Result<T> + Sync,
) -> PyResult<Vec<T>> {
    watched(py, |watch| parallel::each(default_threads(), len, 32, watch, &work))
}
