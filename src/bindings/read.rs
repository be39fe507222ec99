//! Spelling, words and records, for the reading layer.

use std::sync::Arc;

use hashbrown::HashMap;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString};

use super::LimitError;
use super::keys;
use crate::read::{self, Batch, Rules, Split, Window};

/// The most bytes of a word.
const LONGEST_WORD: usize = 40_000_000;

/// The text in Unicode form NFC.
#[pyfunction]
pub fn composed<'py>(text: Bound<'py, PyString>) -> PyResult<Bound<'py, PyAny>> {
    match read::composed(text.to_str()?) {
        Some(changed) => keys::to_str(text.py(), changed.as_bytes()),
        None => Ok(text.into_any()),
    }
}

/// The text without its case, character for character.
#[pyfunction]
pub fn folded<'py>(py: Python<'py>, text: &str) -> PyResult<Bound<'py, PyAny>> {
    let mut result = String::new();
    read::fold_into(text, &mut result);
    keys::to_str(py, result.as_bytes())
}

/// Many times faster than `str.count`.
#[pyfunction]
pub fn line_ends(text: &str) -> usize {
    memchr::memchr_iter(b'\n', text.as_bytes()).count()
}

pub(super) fn settle(window: &mut Window, split: &impl Split, is_last: bool) -> PyResult<()> {
    if window.settle(split, is_last) > LONGEST_WORD {
        return Err(LimitError::new_err("it has a word longer than the limit of 40,000,000 bytes"));
    }
    Ok(())
}

/// A rule that splits text into words.
#[pyclass(frozen, module = "plst._plst")]
pub struct Words {
    pub(super) words: Arc<read::Words>,
    ignore_case: bool,
}

#[pymethods]
impl Words {
    /// With `first`, a version of Unicode, it has the rules of the first release.
    #[new]
    fn new(
        is_log: bool,
        own: Option<&str>,
        ignore_case: bool,
        first: Option<u32>,
    ) -> PyResult<Words> {
        let rules = first.map_or(if is_log { Rules::Log } else { Rules::Words }, Rules::First);
        let words = read::Words::new(rules, own, ignore_case).map_err(PyValueError::new_err)?;
        Ok(Words { words: Arc::new(words), ignore_case })
    }

    fn stream(&self) -> WordStream {
        WordStream { words: self.words.clone(), window: Window::new(self.ignore_case) }
    }
}

/// The words of one text.
#[pyclass(module = "plst._plst")]
pub struct WordStream {
    words: Arc<read::Words>,
    window: Window,
}

#[pymethods]
impl WordStream {
    /// The words that are complete with this chunk: as they are `spelled`, or as they are compared.
    fn feed<'py>(
        &mut self,
        py: Python<'py>,
        chunk: &str,
        is_last: bool,
        spelled: bool,
    ) -> PyResult<Bound<'py, PyList>> {
        let (words, window) = (&*self.words, &mut self.window);
        window.push(chunk, window.base + window.at as u64)?;
        settle(window, words, is_last)?;
        // Equal words are one object, which the builder then knows by its address.
        let (list, mut objects, mut at) = (PyList::empty(py), HashMap::new(), window.at);
        let text = if spelled { window.shown() } else { window.symbols() };
        loop {
            let word = words.next(window.symbols(), at, window.limit);
            at = word.end;
            if word.is_empty() {
                break;
            }
            let word = &text[word];
            list.append(&*objects.entry(word).or_insert_with(|| PyString::new(py, word)))?;
        }
        drop(objects);
        window.at = at;
        Ok(list)
    }
}

/// The fields of `read::Fault`.
type Fault = (Option<u64>, u64, String);

/// The records of one FASTA or FASTQ file.
#[pyclass(module = "plst._plst")]
pub struct Records(read::Records);

#[pymethods]
impl Records {
    #[new]
    fn new(is_fastq: bool, most_faults: usize) -> Records {
        Records(read::Records::new(is_fastq, most_faults))
    }

    /// The residues and the names. In both, a line feed starts each record.
    fn feed(&mut self, chunk: &str) -> (String, String) {
        let Batch { residues, names } = self.0.feed(chunk);
        (residues, names)
    }

    /// The first faults since the last call.
    fn faults(&mut self) -> Vec<Fault> {
        self.0.kept.drain(..).map(|fault| (fault.record, fault.line, fault.message)).collect()
    }

    /// The number of records, the line of a title, and the number of faults.
    fn finish(&mut self) -> (u64, Option<u64>, u64) {
        self.0.finish();
        (self.0.records, self.0.title, self.0.faults)
    }
}
