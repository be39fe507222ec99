//! Takes documents a chunk at a time, then builds.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyString;

use super::classes::Classes;
use super::detached::in_background;
use super::keys;
use super::saved::Saved;
use super::tokenizer::Tokenizer;
use crate::plst::{self, Extras, Layout, Options, StringsBuilder, Token};

struct Input {
    tokenizer: Tokenizer,
    builder: plst::Builder,
    names: StringsBuilder,
    tokens: Vec<Token>,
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
    fn new(classes: Py<Classes>, fold: bool, short: Option<u32>) -> Builder {
        let usual = Options::default();
        let options = Options { fold, short: short.unwrap_or(usual.short), ..usual };
        let (builder, (names, tokens)) =
            (plst::Builder::new(Layout::Trie(options)), Default::default());
        Builder(Some(Input { tokenizer: Tokenizer::new(classes), builder, names, tokens }))
    }

    /// Raises `LimitError` unless that many more symbols fit.
    fn check_room(&mut self, more: usize) -> PyResult<()> {
        Ok(self.input()?.builder.check_room(more)?)
    }

    fn feed(&mut self, chunk: &Bound<'_, PyAny>) -> PyResult<()> {
        let Input { tokenizer, builder, tokens, .. } = self.input()?;
        tokens.clear();
        tokenizer.read(chunk, tokens)?;
        Ok(builder.push(tokens)?)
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

    fn finish(
        &mut self,
        py: Python<'_>,
        metadata: Vec<u8>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Saved> {
        let Input { tokenizer, builder, names, .. } = self.0.take().ok_or_else(finished)?;
        let Tokenizer { classes, mut vocabulary, .. } = { tokenizer };
        classes.get().complete(&mut vocabulary)?;
        let extras = Extras { vocabulary, document_names: names, metadata };
        let total = builder.symbols();
        let report = |share: f64| match &progress {
            Some(progress) => {
                progress.call1(py, ((share * total as f64) as usize, total)).map(drop)
            }
            None => Ok(()),
        };
        report(0.0)?;
        let index = in_background(py, total, report, move |watch| builder.finish(extras, watch))?;
        report(1.0)?;
        Ok(index.into())
    }
}
