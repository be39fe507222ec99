//! Questions about a collection. The answers are rows of integers, laid end to end.

use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::core::Core;
use super::detached::watched;
use crate::plst::memory::Grow;
use crate::plst::{Index, Maximal, Whereabouts};

fn check_least(least: usize, index: &Index) -> PyResult<()> {
    match index.window() {
        window if least >= window.max(1) => Ok(()),
        window => {
            Err(PyValueError::new_err(format!("{least} is too short for a window of {window}")))
        }
    }
}

/// The query, start, end, count, document and position of each.
#[pyfunction]
pub fn maximal_matches<'py>(
    core: &Core,
    queries: &Bound<'py, PyAny>,
    least: usize,
) -> PyResult<Bound<'py, PyArray1<i64>>> {
    check_least(least, &core.index)?;
    let encoded = core.encode_all(queries)?;
    let rows = watched(queries.py(), |watch| {
        let mut rows = Vec::new();
        for (query, found) in core.index.maximal_matches(&{ encoded }, least, watch)? {
            let Maximal { start, end, whereabouts: Whereabouts { count, document, position } } =
                found;
            rows.try_extend(&[query, start, end, count, document, position].map(|n| n as i64))?;
        }
        Ok(rows)
    })?;
    Ok(rows.into_pyarray(queries.py()))
}

/// The document, start and end of each.
#[pyfunction]
pub fn duplicates<'py>(
    py: Python<'py>,
    core: &Core,
    length: usize,
    earlier: Vec<Py<Core>>,
) -> PyResult<Bound<'py, PyArray1<i64>>> {
    let earlier = Vec::from_iter(earlier.iter().map(|other| &*other.get().index));
    earlier.iter().chain([&&*core.index]).try_for_each(|index| check_least(length, index))?;
    let rows = watched(py, |watch| core.index.duplicates(length, &earlier, watch))?;
    Ok(rows.into_flattened().into_pyarray(py))
}
