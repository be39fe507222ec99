//! Turns patterns into tokens of a finished index. This is on the path of every query.

use std::collections::HashMap;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyString};

use super::classes::Classes;
use super::keys::{self, Type};
use crate::plst::{Encoder, Error, MAX_SYMBOLS, Token, Vocabulary};

/// The Python type in which an index takes its patterns and gives its text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Str,
    Bytes,
    List,
}

pub struct PatternReader {
    pub form: Form,
    /// Puts any other pattern in that form, or raises.
    convert: Py<PyAny>,
    classes: Py<Classes>,
    /// The types of the text's symbols.
    types: Vec<Type>,
    /// By byte, or by ASCII character.
    small: [Option<Token>; 256],
}

/// The parameters that only the pattern has.
type Strangers = Option<HashMap<Vec<u8>, Token>>;

impl PatternReader {
    pub fn new(
        vocabulary: Vocabulary,
        form: Form,
        convert: Py<PyAny>,
        classes: Py<Classes>,
        types: Vec<Type>,
    ) -> PatternReader {
        let small = std::array::from_fn(|byte| match form {
            Form::Str => vocabulary.get(&[byte as u8]),
            Form::Bytes => vocabulary.get(&keys::of_int(byte as i64)),
            Form::List => None,
        });
        PatternReader { form, convert, classes, types, small }
    }

    #[inline]
    pub fn read(&self, vocabulary: Vocabulary, pattern: &Bound<'_, PyAny>) -> PyResult<Vec<Token>> {
        let ready = match self.form {
            Form::Str => pattern.is_exact_instance_of::<PyString>(),
            Form::Bytes => pattern.is_exact_instance_of::<PyBytes>(),
            Form::List => pattern.is_exact_instance_of::<PyList>(),
        };
        let (py, converted) =
            (pattern.py(), (!ready).then(|| self.convert.bind(pattern.py()).call1((pattern,))));
        let converted = converted.transpose()?;
        let pattern = converted.as_ref().unwrap_or(pattern);
        let (mut tokens, mut strangers, length) = (Vec::new(), None, pattern.len()?);
        if length >= MAX_SYMBOLS {
            Encoder::default().check_room(length)?;
        }
        tokens.try_reserve_exact(length).map_err(Error::from)?;
        let mut token = |key: &[u8]| match vocabulary.get(key) {
            Some(token) => Ok(token),
            None => self.stranger(py, key, vocabulary.parameters(), &mut strangers),
        };
        if let Ok(list) = pattern.cast_exact::<PyList>() {
            for object in list {
                tokens.push(token(&keys::of(&object)?)?);
            }
        } else if let Ok(bytes) = pattern.cast_exact::<PyBytes>() {
            for &byte in bytes.as_bytes() {
                let known = self.small[usize::from(byte)];
                tokens.push(known.map_or_else(|| token(&keys::of_int(byte.into())), Ok)?);
            }
        } else {
            for key in keys::characters(&keys::of_str(pattern.cast()?)?) {
                let known = if let [byte] = key { self.small[usize::from(*byte)] } else { None };
                tokens.push(known.map_or_else(|| token(key), Ok)?);
            }
        }
        Ok(tokens)
    }

    /// The token of a symbol that the text lacks: a new parameter can match, a new constant cannot.
    #[cold]
    fn stranger(
        &self,
        py: Python<'_>,
        key: &[u8],
        known: usize,
        strangers: &mut Strangers,
    ) -> PyResult<Token> {
        if !self.types.is_empty() && !self.types.contains(&Type::of(key)) {
            let types =
                self.types.iter().map(|known| known.name()).collect::<Vec<_>>().join(" or ");
            return Err(PyTypeError::new_err(format!(
                "the text's symbols are {types}, but the pattern has {}; pass a list of {types}",
                keys::symbol(py, key)?.repr()?
            )));
        }
        let strangers = strangers.get_or_insert_default();
        if let Some(&token) = strangers.get(key) {
            return Ok(token);
        }
        if !self.classes.get().is_parameter(py, key)? {
            return Ok(Token::constant(MAX_SYMBOLS));
        }
        if known + strangers.len() > MAX_SYMBOLS {
            return Err(Error::Limit { what: "distinct symbols", limit: MAX_SYMBOLS as u64 }.into());
        }
        let token = Token::parameter(known + strangers.len());
        strangers.insert(key.to_vec(), token);
        Ok(token)
    }
}
