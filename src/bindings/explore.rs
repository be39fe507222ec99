//! Repeats, matching statistics, what follows a pattern, and a walk through the trie.

use std::sync::Arc;

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyList;

use super::core::Core;
use super::detached::{unless_brief, watched};
use super::objects::new_list;
use crate::plst::{self, Figures, Index, Reached, Result, Symbol, Token, Trie, Watch};

#[pyfunction]
pub fn matching_statistics<'py>(
    core: &Core,
    query: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyArray1<i64>>> {
    let encoded = core.encode(query)?;
    let lengths = watched(query.py(), |watch| core.index.matching_statistics(&encoded, watch))?;
    Ok(lengths.into_pyarray(query.py()))
}

/// The (symbol, count) of what follows. A new parameter is `None`.
#[pyfunction]
pub fn following<'py>(core: &Core, pattern: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyList>> {
    let (py, encoded) = (pattern.py(), core.encode(pattern)?);
    let (length, pairs) = (encoded.len(), PyList::empty(py));
    let following = |watch: &mut Watch| core.index.following(encoded, watch);
    let counts = match length < core.index.window() {
        true => watched(py, following)?,
        false => following(&mut Watch::silent())?,
    };
    for (symbol, count) in counts {
        let key = match symbol {
            ..0 => Some(core.symbol(py, Token(symbol))?),
            0 => None,
            distance => Some(pattern.get_item(length - distance as usize)?),
        };
        pairs.append((key, count))?;
    }
    Ok(pairs)
}

/// The trie of an index that was asked for it before, under a watch.
fn made(index: &Index) -> Result<&Trie> {
    index.trie(&mut Watch::silent())
}

/// Maximal repeats, in order, by number.
#[pyclass(frozen, module = "plst._plst")]
pub struct Repeats {
    index: Arc<Index>,
    repeats: Vec<plst::Repeat>,
}

#[pymethods]
impl Repeats {
    #[new]
    fn new(py: Python<'_>, core: &Core, min_length: usize, min_count: usize) -> PyResult<Repeats> {
        let repeats =
            watched(py, |watch| core.index.trie(watch)?.repeats(min_length, min_count, watch))?;
        Ok(Repeats { index: core.index.clone(), repeats })
    }

    fn __len__(&self) -> usize {
        self.repeats.len()
    }

    /// (length, count, first start)
    fn figures(&self, number: usize) -> (u32, u32, u32) {
        let plst::Repeat { length, count, first, .. } = self.repeats[number];
        (length, count, first)
    }

    /// The (document, start within it) of each occurrence, in order.
    fn places<'py>(&self, py: Python<'py>, number: usize) -> PyResult<Bound<'py, PyList>> {
        let repeat = self.repeats[number];
        let list = || made(&self.index)?.places(&repeat);
        new_list(py, unless_brief(py, repeat.count as usize, list)?)
    }
}

/// A pv-string that is steered through the trie. Constants are negative, and the sentinel is -1.
#[pyclass(module = "plst._plst")]
pub struct Trail {
    core: Py<Core>,
    trail: plst::Trail,
}

/// A group's (address, number of edges, count), or a leaf's document.
#[derive(IntoPyObject)]
enum End {
    Group((u64, u64, u64)),
    Leaf(usize),
}

impl From<Reached> for End {
    fn from(reached: Reached) -> End {
        match reached {
            Reached::Group { address, degree, count } => End::Group((address, degree, count)),
            Reached::Leaf(document) => End::Leaf(document),
        }
    }
}

impl Trail {
    fn trie(&self) -> Result<&Trie> {
        made(&self.core.get().index)
    }
}

#[pymethods]
impl Trail {
    #[new]
    fn new(py: Python<'_>, core: Py<Core>) -> PyResult<Trail> {
        watched(py, |watch| core.get().index.trie(watch))?;
        Ok(Trail { core, trail: plst::Trail::default() })
    }

    /// The trie's counts, by their names in `Stats`.
    fn figures(&self) -> PyResult<Figures> {
        Ok(self.trie()?.census().figures())
    }

    fn root(&self) -> PyResult<End> {
        Ok(plst::Trail::root(self.trie()?)?.into())
    }

    fn descend(&mut self, address: u64, number: u64, depth: usize) -> PyResult<End> {
        Ok(self.trail.descend(made(&self.core.get().index)?, address, number, depth)?.into())
    }

    /// The string from `start` on.
    fn symbols<'py>(&self, py: Python<'py>, start: usize) -> PyResult<Bound<'py, PyList>> {
        new_list(py, self.trail.symbols.iter().skip(start))
    }

    fn branches(&self, start: usize, stop: usize) -> PyResult<Vec<(usize, u64)>> {
        Ok(self.trail.branches(self.trie()?, start, stop)?)
    }

    fn depths(&self, py: Python<'_>, address: u64) -> PyResult<(u32, u32)> {
        watched(py, |watch| plst::Trail::depths(self.trie()?, address, watch))
    }

    fn constant<'py>(&self, py: Python<'py>, symbol: Symbol) -> PyResult<Bound<'py, PyAny>> {
        self.core.get().symbol(py, Token(symbol))
    }
}
