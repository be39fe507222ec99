//! Turns patterns into tokens of a finished index. This is on the path of every query.

use std::collections::HashMap;
use std::hint::select_unpredictable;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyString};

use super::classes::Classes;
use super::keys::{self, Type};
use crate::plst::memory::Grow;
use crate::plst::{Error, Index, MAX_SYMBOLS, Token, Vocabulary, check_length};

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
    pub fn read(&self, index: &Index, pattern: &Bound<'_, PyAny>) -> PyResult<Vec<Token>> {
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
        check_length(length)?;
        tokens.try_resize(length, Token::constant(0))?;
        let mut stranger =
            |key: &[u8]| self.stranger(py, key, index.vocabulary().parameters(), &mut strangers);
        let mut token = |key: &[u8]| index.vocabulary().get(key).map_or_else(|| stranger(key), Ok);
        if let Ok(bytes) = pattern.cast_exact::<PyBytes>() {
            self.read_small(bytes.as_bytes(), &mut tokens, |byte| {
                token(&keys::of_int(byte.into()))
            })?;
        } else if let Ok(string) = pattern.cast_exact::<PyString>() {
            let text = keys::of_str(string)?;
            if text.len() == length {
                self.read_small(&text, &mut tokens, |byte| token(&[byte]))?;
            } else {
                for (slot, key) in tokens.iter_mut().zip(keys::characters(&text)) {
                    *slot = token(key)?;
                }
            }
        } else {
            read_list(index.vocabulary(), pattern.cast()?, &mut tokens, stranger)?;
        }
        Ok(tokens)
    }

    #[inline(always)]
    fn read_small(
        &self,
        bytes: &[u8],
        tokens: &mut [Token],
        mut other: impl FnMut(u8) -> PyResult<Token>,
    ) -> PyResult<()> {
        for (slot, &byte) in tokens.iter_mut().zip(bytes) {
            *slot = match self.small[usize::from(byte)] {
                Some(token) => token,
                None => other(byte)?,
            };
        }
        Ok(())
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

/// A place within a batch must fit in a byte.
const BATCH: usize = 256;

/// Looks each distinct object up once, a batch at a time.
fn read_list(
    vocabulary: Vocabulary,
    list: &Bound<'_, PyList>,
    tokens: &mut [Token],
    mut stranger: impl FnMut(&[u8]) -> PyResult<Token>,
) -> PyResult<()> {
    for (start, tokens) in (0..).step_by(BATCH).zip(tokens.chunks_mut(BATCH)) {
        let objects = keys::snapshot(list, start..start + tokens.len());
        // Whether an object is new cannot be predicted, so both cases make the same moves.
        let (mut distinct, mut count, mut by_address) = ([None; BATCH], 0, [[0u8; 2]; BATCH]);
        for (token, object) in tokens.iter_mut().zip(objects.iter_borrowed()) {
            let place = &mut by_address.as_flattened_mut()
                [(object.as_ptr() as usize >> 4) % (2 * BATCH - 3)];
            let known: Option<Borrowed<PyAny>> = distinct[usize::from(*place)];
            let is_new = known.map(|known| known.as_ptr()) != Some(object.as_ptr());
            *place = select_unpredictable(is_new, count as u8, *place);
            distinct[usize::from(*place)] = Some(object);
            count += usize::from(is_new);
            // For now each token holds its object's place in `distinct`.
            *token = Token((*place).into());
        }
        let mut keys = Vec::with_capacity(count);
        for object in distinct[..count].iter().flatten() {
            keys.push(keys::of(object)?);
        }
        let mut found = [Token(0); BATCH];
        for ((slot, token), key) in found.iter_mut().zip(vocabulary.get_all(&keys)).zip(&keys) {
            *slot = token.map_or_else(|| stranger(key), Ok)?;
        }
        tokens.iter_mut().for_each(|token| *token = found[token.0 as u8 as usize]);
    }
    Ok(())
}
