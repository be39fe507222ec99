//! Python symbols as the byte strings that a vocabulary holds, and back.
//!
//! A string is its UTF-8, lone surrogates allowed. Other symbols start with a byte that UTF-8
//! lacks.

use std::borrow::Cow;
use std::ops::Range;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyInt, PyList, PyString, PyTuple};

use super::objects::new_bytes;
use crate::plst::Error;

pub const BYTES: u8 = 0xFF;
/// Eight little-endian bytes follow.
const INT: u8 = 0xFE;
/// Hexadecimal digits follow.
const BIG_INT: u8 = 0xFD;

pub const UNREADABLE: Error = Error::Damaged("it holds a symbol or a name that cannot be read");

/// The Python type of a symbol.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    Str,
    Bytes,
    Int,
}

impl Type {
    pub const ALL: [Type; 3] = [Type::Str, Type::Bytes, Type::Int];

    pub fn of(key: &[u8]) -> Type {
        match key.first() {
            Some(&BYTES) => Type::Bytes,
            Some(&INT | &BIG_INT) => Type::Int,
            _ => Type::Str,
        }
    }

    pub fn name(self) -> &'static str {
        ["str", "bytes", "int"][self as usize]
    }
}

pub fn of_int(value: i64) -> [u8; 9] {
    let mut key = [INT; 9];
    key[1..].copy_from_slice(&value.to_le_bytes());
    key
}

pub fn to_int(key: &[u8]) -> Option<i64> {
    Some(i64::from_le_bytes(key.strip_prefix(&[INT])?.try_into().ok()?))
}

#[inline(always)]
pub fn of_str<'a>(string: &'a Bound<'_, PyString>) -> PyResult<Cow<'a, [u8]>> {
    match string.to_str() {
        Ok(text) => Ok(text.as_bytes().into()),
        Err(_) => with_surrogates(string).map(Cow::from),
    }
}

#[cold]
fn with_surrogates(string: &Bound<'_, PyString>) -> PyResult<Vec<u8>> {
    string.call_method1("encode", ("utf-8", "surrogatepass"))?.extract()
}

pub fn to_str<'py>(py: Python<'py>, key: &[u8]) -> PyResult<Bound<'py, PyAny>> {
    match std::str::from_utf8(key) {
        // This way panics if memory runs out, so it is for symbols and not for whole texts.
        Ok(text) if text.len() < 4096 => Ok(PyString::new(py, text).into_any()),
        _ => new_bytes(py, key)?.call_method1("decode", ("utf-8", "surrogatepass")).map_err(
            |error| {
                if error.is_instance_of::<PyValueError>(py) { UNREADABLE.into() } else { error }
            },
        ),
    }
}

/// The key of each character of a string's key.
pub fn characters(mut key: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || key.split_off(..key.first()?.leading_ones().max(1) as usize))
}

/// Part of a list, as a tuple: its items can be read without a reference count each.
pub fn snapshot<'py>(list: &Bound<'py, PyList>, range: Range<usize>) -> Bound<'py, PyTuple> {
    if range == (0..list.len()) {
        list.to_tuple()
    } else {
        list.get_slice(range.start, range.end).to_tuple()
    }
}

/// The key of a token.
#[inline(always)]
pub fn of<'a>(token: &'a Bound<'_, PyAny>) -> PyResult<Cow<'a, [u8]>> {
    match token.cast_exact::<PyString>() {
        Ok(string) => of_str(string),
        Err(_) => of_other(token),
    }
}

fn of_other<'a>(token: &'a Bound<'_, PyAny>) -> PyResult<Cow<'a, [u8]>> {
    if let Ok(string) = token.cast::<PyString>() {
        return of_str(string);
    }
    if let Ok(bytes) = token.cast::<PyBytes>() {
        return Ok([&[BYTES], bytes.as_bytes()].concat().into());
    }
    if !token.is_instance_of::<PyBool>() {
        if let Ok(value) = token.extract() {
            return Ok(of_int(value).to_vec().into());
        }
        if let Ok(value) = token.call_method0("__index__") {
            let digits: String = value.call_method1("__format__", ("x",))?.extract()?;
            return Ok([&[BIG_INT], digits.as_bytes()].concat().into());
        }
    }
    Err(PyTypeError::new_err(format!(
        "a token must be a str, bytes or int, not {}; convert it, or for several texts use Index.from_documents",
        token.get_type().name()?
    )))
}

/// The symbol that has this key.
pub fn symbol<'py>(py: Python<'py>, key: &[u8]) -> PyResult<Bound<'py, PyAny>> {
    match key {
        [BYTES, bytes @ ..] => Ok(PyBytes::new(py, bytes).into_any()),
        [INT, ..] => Ok(PyInt::new(py, to_int(key).ok_or(UNREADABLE)?).into_any()),
        [BIG_INT, digits @ ..] => {
            let value = py.get_type::<PyInt>().call1((PyBytes::new(py, digits), 16));
            value.map_err(|_| UNREADABLE.into())
        }
        _ => to_str(py, key),
    }
}
