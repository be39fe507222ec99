//! Takes documents a chunk at a time, then builds.

use std::time::Instant;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyString;

use super::classes::Classes;
use super::detached::{in_background, watched};
use super::keys;
use super::saved::Saved;
use super::tokenizer::Tokenizer;
use crate::plst::{self, Extras, Layout, Options, StringsBuilder, Token, Tuning, Watch};

/// The fields of Python's `Layout`.
#[derive(FromPyObject)]
struct Settings {
    compact: bool,
    fold: bool,
    short: Option<u32>,
    window: Option<u64>,
}

impl From<Settings> for Layout {
    fn from(Settings { compact, fold, short, window }: Settings) -> Layout {
        let (usual, tuning) = (Options::default(), short.map_or(Tuning::USUAL, |_| Tuning::TINY));
        match compact {
            true => Layout::Compact(Tuning { window: window.unwrap_or(0), ..tuning }),
            false => Layout::Trie(Options { fold, short: short.unwrap_or(usual.short), ..usual }),
        }
    }
}

struct Input {
    tokenizer: Tokenizer,
    builder: plst::Builder,
    names: StringsBuilder,
    tokens: Vec<Token>,
    progress: Progress,
}

/// Tells the caller how much of the work is done, in symbols.
struct Progress {
    function: Option<Py<PyAny>>,
    /// The symbols that have come, or are known to be coming.
    total: usize,
    reported: Instant,
}

impl Progress {
    fn report(&self, py: Python<'_>, done: f64) -> PyResult<()> {
        let call = |function: &Py<PyAny>| function.call1(py, (done as usize, self.total)).map(drop);
        self.function.as_ref().map_or(Ok(()), call)
    }
}

#[pyclass(module = "plst._plst")]
pub struct Builder(Option<Input>);

fn finished() -> PyErr {
    PyValueError::new_err("this builder has finished")
}

impl Builder {
    fn input(&mut self) -> PyResult<&mut Input> {
        self.0.as_mut().ok_or_else(finished)
    }
}

#[pymethods]
impl Builder {
    #[new]
    fn new(classes: Py<Classes>, layout: Settings, progress: Option<Py<PyAny>>) -> Builder {
        Builder(Some(Input {
            tokenizer: Tokenizer::new(classes),
            builder: plst::Builder::new(layout.into()),
            names: StringsBuilder::default(),
            tokens: Vec::new(),
            progress: Progress { function: progress, total: 0, reported: Instant::now() },
        }))
    }

    /// From now on it classes symbols as this index does, and takes stretches of its text.
    fn start_from(&mut self, base: &Saved) -> PyResult<()> {
        self.input()?.tokenizer.base = Some(base.0.clone());
        Ok(())
    }

    /// Takes note that this many more symbols are coming, or raises `LimitError` if they do not
    /// fit.
    fn expect(&mut self, more: usize) -> PyResult<()> {
        let Input { builder, progress, .. } = self.input()?;
        builder.check_room(more)?;
        progress.total = builder.symbols() + more;
        Ok(())
    }

    fn feed(&mut self, chunk: &Bound<'_, PyAny>) -> PyResult<()> {
        let Input { tokenizer, builder, tokens, progress, .. } = self.input()?;
        tokens.clear();
        tokenizer.read(chunk, tokens)?;
        if !builder.is_busy_with(tokens) {
            return Ok(builder.push(tokens, &mut Watch::silent())?);
        }
        watched(chunk.py(), |watch| builder.push(tokens, watch))?;
        if progress.reported.elapsed() >= Watch::PAUSE {
            progress.total = progress.total.max(builder.symbols());
            progress.report(chunk.py(), builder.share_done() * builder.symbols() as f64)?;
            progress.reported = Instant::now();
        }
        Ok(())
    }

    fn end_document(&mut self, name: Option<&Bound<'_, PyString>>) -> PyResult<()> {
        let input = self.input()?;
        if let Some(name) = name {
            input.names.push(&keys::of_str(name)?)?;
        }
        Ok(input.builder.end_document()?)
    }

    /// The names of the types of the symbols so far.
    fn types(&mut self) -> PyResult<Vec<&'static str>> {
        Ok(self.input()?.tokenizer.type_names())
    }

    /// With `keeps_base`, the symbols of that index keep their class even if this text lacks them.
    fn finish(&mut self, py: Python<'_>, metadata: Vec<u8>, keeps_base: bool) -> PyResult<Saved> {
        let Input { tokenizer, builder, names, progress, .. } =
            self.0.take().ok_or_else(finished)?;
        let vocabulary = tokenizer.into_vocabulary(keeps_base)?;
        let extras = Extras { vocabulary, document_names: names, metadata };
        let (total, before) = (builder.symbols(), builder.share_done());
        let progress = Progress { total, ..progress };
        let report =
            |share: f64| progress.report(py, (before + share * (1.0 - before)) * total as f64);
        report(0.0)?;
        let index = in_background(py, total, report, move |watch| builder.finish(extras, watch))?;
        progress.report(py, total as f64)?;
        Ok(index.into())
    }
}
