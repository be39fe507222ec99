//! The queries of an index.

use std::collections::HashSet;
use std::slice;
use std::sync::Arc;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyList};

use super::classes::Classes;
use super::detached::{unless_brief, watched};
use super::keys::{self, Type};
use super::objects::{new_bytes, new_list};
use super::patterns::{Form, PatternReader};
use super::saved::Saved;
use crate::plst::memory::{Grow, collected};
use crate::plst::{BATCH, Found, Index, Result, Symbol, Token, Watch, prev_encode};
use crate::scan::Shape;

#[pyclass(frozen, module = "plst._plst")]
pub struct Core {
    pub(super) index: Arc<Index>,
    patterns: PatternReader,
}

impl Core {
    pub(super) fn encode(&self, pattern: &Bound<'_, PyAny>) -> PyResult<Vec<Symbol>> {
        Ok(prev_encode(self.patterns.read(&self.index, pattern)?))
    }

    pub(super) fn encode_all(&self, patterns: &Bound<'_, PyAny>) -> PyResult<Vec<Vec<Symbol>>> {
        let mut encoded = Vec::new();
        for pattern in patterns.try_iter()? {
            patterns.py().check_signals()?;
            encoded.try_push(self.encode(&pattern?)?)?;
        }
        Ok(encoded)
    }

    pub(super) fn symbol<'py>(&self, py: Python<'py>, token: Token) -> PyResult<Bound<'py, PyAny>> {
        keys::symbol(py, self.index.vocabulary().key(token)?)
    }

    fn shape(&self, pattern: &Bound<'_, PyAny>, wildcards: &HashSet<usize>) -> PyResult<Shape> {
        let tokens = self.patterns.read(&self.index, pattern)?.into_iter().enumerate();
        Ok(Shape::new(tokens.map(|(at, t)| (!wildcards.contains(&at)).then_some(t)))?)
    }

    #[inline]
    fn search(&self, pattern: &Bound<'_, PyAny>) -> PyResult<Found> {
        let encoded = self.encode(pattern)?;
        Ok(unless_brief(pattern.py(), encoded.len(), || self.index.search(encoded))?)
    }

    /// Searches, then asks about at most `limit` occurrences.
    #[inline]
    fn ask<T: Send>(
        &self,
        pattern: &Bound<'_, PyAny>,
        limit: Option<usize>,
        ask: impl FnOnce(&Found, usize, &mut Watch) -> Result<T> + Send,
    ) -> PyResult<T> {
        let (py, found, limit) = (pattern.py(), self.search(pattern)?, limit.unwrap_or(usize::MAX));
        match self.index.known_count(&found).map(|count| count.min(limit)) {
            Some(count @ ..BATCH) => {
                Ok(unless_brief(py, count, || ask(&found, count, &mut Watch::silent()))?)
            }
            count => watched(py, |watch| ask(&found, count.unwrap_or(limit), watch)),
        }
    }

    /// Searches for each pattern, then asks about all.
    fn ask_all<T: Send>(
        &self,
        patterns: &Bound<'_, PyAny>,
        ask: impl FnOnce(&Index, &[Found], &mut Watch) -> Result<T> + Send,
    ) -> PyResult<T> {
        let encoded = self.encode_all(patterns)?;
        watched(patterns.py(), |watch| {
            let all = self.index.search_each(&{ encoded }, watch)?;
            ask(&self.index, &all, watch)
        })
    }
}

#[pymethods]
impl Core {
    #[new]
    fn new(
        saved: &Saved,
        kind: &str,
        convert: Py<PyAny>,
        classes: Py<Classes>,
        types: Vec<String>,
    ) -> Core {
        let form = match kind {
            "str" => Form::Str,
            "bytes" => Form::Bytes,
            _ => Form::List,
        };
        let types =
            Type::ALL.into_iter().filter(|known| types.iter().any(|name| name == known.name()));
        let patterns =
            PatternReader::new(saved.0.vocabulary(), form, convert, classes, types.collect());
        Core { index: saved.0.clone(), patterns }
    }

    fn count(&self, pattern: &Bound<'_, PyAny>) -> PyResult<usize> {
        let found = self.search(pattern)?;
        let scan = || watched(pattern.py(), |watch| self.index.count(&found, watch));
        self.index.known_count(&found).map_or_else(scan, Ok)
    }

    /// 0 for none.
    fn window(&self) -> usize {
        self.index.window()
    }

    /// A scan stops at the first occurrence.
    fn occurs(&self, pattern: &Bound<'_, PyAny>) -> PyResult<bool> {
        self.ask(pattern, Some(1), |found, most, watch| match found {
            Found::Short(_) => Ok(!self.index.locate(found, most, watch)?.is_empty()),
            _ => Ok(most > 0),
        })
    }

    /// How many edges and pieces of labels a search of the trie reads.
    fn visits(&self, pattern: &Bound<'_, PyAny>) -> PyResult<u64> {
        let encoded = self.encode(pattern)?;
        watched(pattern.py(), |watch| self.index.trie(watch)?.visits(encoded))
    }

    fn find<'py>(
        &self,
        pattern: &Bound<'py, PyAny>,
        limit: Option<usize>,
    ) -> PyResult<Bound<'py, PyList>> {
        new_list(
            pattern.py(),
            self.ask(pattern, limit, |found, most, watch| self.index.sorted(found, most, watch))?,
        )
    }

    fn locate<'py>(&self, pattern: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyArray1<i64>>> {
        let starts =
            self.ask(pattern, None, |found, all, watch| self.index.locate(found, all, watch))?;
        Ok(starts.into_pyarray(pattern.py()))
    }

    /// The (document, start within it) of each occurrence, in order.
    fn places<'py>(
        &self,
        pattern: &Bound<'py, PyAny>,
        limit: Option<usize>,
    ) -> PyResult<Bound<'py, PyList>> {
        new_list(
            pattern.py(),
            self.ask(pattern, limit, |found, most, watch| self.index.places(found, most, watch))?,
        )
    }

    fn count_by_document<'py>(&self, pattern: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyDict>> {
        let counts = |found: &Found, _, watch: &mut Watch| {
            self.index.counts_by_document(slice::from_ref(found), watch)
        };
        self.ask(pattern, None, counts)?.into_py_dict(pattern.py())
    }

    /// The (document, count) of each that has an occurrence of any of the patterns.
    fn counts_by_document(&self, patterns: &Bound<'_, PyAny>) -> PyResult<Vec<(usize, usize)>> {
        self.ask_all(patterns, Index::counts_by_document)
    }

    /// Each symbol of the vocabulary, and whether it is a parameter.
    fn vocabulary<'py>(&self, py: Python<'py>) -> PyResult<Vec<(Bound<'py, PyAny>, bool)>> {
        let described =
            |(key, token): (_, Token)| Ok((keys::symbol(py, key)?, token.is_parameter()));
        self.index.vocabulary().entries().map(|entry| described(entry?)).collect()
    }

    /// As `places`, where the symbols at `wildcards` match any one symbol.
    fn places_around<'py>(
        &self,
        pattern: &Bound<'py, PyAny>,
        wildcards: HashSet<usize>,
    ) -> PyResult<Bound<'py, PyList>> {
        let shape = self.shape(pattern, &wildcards)?;
        new_list(pattern.py(), watched(pattern.py(), |watch| shape.places(&self.index, watch))?)
    }

    /// As `counts_by_document`, with wildcards.
    fn counts_around(
        &self,
        pattern: &Bound<'_, PyAny>,
        wildcards: HashSet<usize>,
    ) -> PyResult<Vec<(usize, usize)>> {
        let shape = self.shape(pattern, &wildcards)?;
        watched(pattern.py(), |watch| shape.counts(&self.index, watch))
    }

    fn count_many<'py>(&self, patterns: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyArray1<i64>>> {
        let counts = self.ask_all(patterns, Index::count_each)?.into_iter().map(|n| n as i64);
        Ok(collected(counts)?.into_pyarray(patterns.py()))
    }

    /// The same as a list, which needs no NumPy.
    fn counts<'py>(&self, patterns: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyList>> {
        new_list(patterns.py(), self.ask_all(patterns, Index::count_each)?)
    }

    fn find_many<'py>(&self, patterns: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyList>> {
        let all = self.ask_all(patterns, Index::sorted_each)?;
        new_list(patterns.py(), all.into_iter().map(|starts| starts.into_pyarray(patterns.py())))
    }

    /// The (document, start within it, number of the pattern) of each occurrence. None is empty.
    fn places_of_all<'py>(&self, patterns: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyList>> {
        let (all, documents) =
            (self.ask_all(patterns, Index::sorted_each)?, self.index.documents());
        let places = (0usize..).zip(all).flat_map(|(number, starts)| {
            let places = starts.into_iter().map(move |at| documents.place(at as usize));
            places.map(move |(document, start)| (document, start, number))
        });
        new_list(patterns.py(), collected(places)?)
    }

    /// Whether the first symbol of a pattern is a parameter.
    fn is_parameter(&self, pattern: &Bound<'_, PyAny>) -> PyResult<bool> {
        Ok(self.encode(pattern)?.first() == Some(&0))
    }

    /// The start and end of a document.
    fn document(&self, number: usize) -> (usize, usize) {
        let range = self.index.documents().range(number);
        (range.start, range.end)
    }

    fn name<'py>(&self, py: Python<'py>, number: usize) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.index.document_name(number).map(|name| keys::to_str(py, name)).transpose()
    }

    /// The symbols from `start` to `stop`, as a `str`, `bytes` or `list`.
    fn extract<'py>(
        &self,
        py: Python<'py>,
        start: usize,
        stop: usize,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (vocabulary, form) = (self.index.vocabulary(), self.patterns.form);
        if form == Form::List {
            let (list, mut symbols) = (PyList::empty(py), HashMap::<_, Bound<PyAny>>::new());
            self.index.extract(start..stop, |tokens| {
                for &token in tokens {
                    match symbols.entry(token.0) {
                        Entry::Occupied(known) => list.append(known.get())?,
                        Entry::Vacant(new) => list.append(&*new.insert(self.symbol(py, token)?))?,
                    }
                }
                py.check_signals()
            })?;
            return Ok(list.into_any());
        }
        let bytes = watched(py, |watch| {
            let mut bytes = Vec::new();
            self.index.extract(start..stop, |tokens| {
                for &token in tokens {
                    match (form, vocabulary.key(token)?) {
                        (Form::Bytes, key) => {
                            bytes.try_push(keys::to_int(key).ok_or(keys::UNREADABLE)? as u8)?
                        }
                        (_, &[byte]) => bytes.try_push(byte)?,
                        (_, key) if key.len() <= 4 => bytes.try_extend(key)?,
                        _ => return Err(keys::UNREADABLE),
                    }
                }
                watch.look(0)
            })?;
            Ok(bytes)
        })?;
        if form == Form::Str {
            keys::to_str(py, &bytes)
        } else {
            Ok(new_bytes(py, &bytes)?.into_any())
        }
    }

    /// What each parameter of a pattern stands for in its occurrence at `start`.
    fn renaming<'py>(
        &self,
        pattern: &Bound<'py, PyAny>,
        start: usize,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (py, encoded) = (pattern.py(), self.encode(pattern)?);
        let firsts = collected((0..encoded.len()).filter(|&at| encoded[at] == 0))?;
        let (pairs, mut tokens) = (PyDict::new(py), Vec::new());
        let needed = firsts.last().map_or(0, |last| last + 1);
        self.index.extract(start..start.saturating_add(needed), |more| tokens.try_extend(more))?;
        for at in firsts {
            let token = *tokens.get(at).ok_or(keys::UNREADABLE)?;
            pairs.set_item(pattern.get_item(at)?, self.symbol(py, token)?)?;
        }
        Ok(pairs)
    }
}
