//! Turns the chunks of a text into tokens, and learns its vocabulary on the way.

use std::sync::Arc;

use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList, PyString};

use super::classes::Classes;
use super::code::Code;
use super::code_keys;
use super::keys::{self, Type};
use super::stretch::Stretch;
use crate::code::Source;
use crate::plst::memory::{Grow, collected};
use crate::plst::{self, END, Error, Index, Token, VocabularyBuilder};

/// Recent symbols. Each entry has a number that identifies a symbol, its token, and a `T`. Where
/// the number is an address, `T` is the object: holding it keeps another from taking that address.
struct Cache<T> {
    entries: Vec<Option<(u64, Token, T)>>,
    misses: usize,
}

impl<T> Cache<T> {
    fn new() -> Self {
        Cache { entries: Vec::from([None]), misses: 0 }
    }

    #[inline(always)]
    fn slot(&self, id: u64) -> usize {
        (id.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize & (self.entries.len() - 1)
    }

    #[inline(always)]
    fn get(&self, id: u64) -> Option<Token> {
        self.entries[self.slot(id)].as_ref().filter(|entry| entry.0 == id).map(|entry| entry.1)
    }

    /// It starts small and grows with its misses, so that a short text pays little for it.
    fn put(&mut self, id: u64, token: Token, keep: T) -> plst::Result<()> {
        self.misses += 1;
        if self.misses > self.entries.len() && self.entries.len() < 1 << 15 {
            let size = 8 * self.entries.len();
            self.entries.try_reserve(size)?;
            self.entries.resize_with(size, || None);
        }
        let slot = self.slot(id);
        self.entries[slot] = Some((id, token, keep));
        Ok(())
    }
}

pub struct Tokenizer {
    pub classes: Py<Classes>,
    pub vocabulary: VocabularyBuilder,
    /// Which types of symbol it has met.
    pub types: [bool; 3],
    /// By byte, or by ASCII character: a text has only one of the two. `END` is a gap.
    small: [Token; 256],
    /// By integer, for those from 0 up that are dense enough, as the numbers of tokens mostly are.
    /// `END` is a gap.
    dense: Vec<Token>,
    dense_count: usize,
    /// By any other integer, or by the UTF-8 of a character.
    values: Cache<()>,
    /// By the `short_id` of a token of code.
    short: Cache<()>,
    /// By address.
    objects: Cache<Py<PyAny>>,
    /// An index whose alphabet this one takes over, and whose text it may be given.
    pub base: Option<Arc<Index>>,
    /// By the number of each of its constants, and of its parameters. `END` is a gap.
    from_base: [Vec<Token>; 2],
}

impl Tokenizer {
    pub fn new(classes: Py<Classes>) -> Tokenizer {
        Tokenizer {
            classes,
            vocabulary: VocabularyBuilder::default(),
            types: [false; 3],
            small: [Token(END); 256],
            dense: Vec::new(),
            dense_count: 0,
            values: Cache::new(),
            short: Cache::new(),
            objects: Cache::new(),
            base: None,
            from_base: Default::default(),
        }
    }

    #[inline(never)]
    pub fn token(&mut self, py: Python<'_>, key: &[u8]) -> PyResult<Token> {
        if let Some(token) = self.vocabulary.get(key) {
            return Ok(token);
        }
        self.types[Type::of(key) as usize] = true;
        let is_parameter = match self.base.as_ref().and_then(|base| base.vocabulary().get(key)) {
            Some(known) => known.is_parameter(),
            None => self.classes.get().is_parameter(py, key)?,
        };
        Ok(self.vocabulary.add(key, is_parameter)?)
    }

    fn read_code(
        &mut self,
        py: Python<'_>,
        code: &Source,
        tokens: &mut Vec<Token>,
    ) -> PyResult<()> {
        let mut buffer = Vec::new();
        for (at, lexeme) in code.lexemes.iter().enumerate() {
            let (text, kind) = (code.plain(at), lexeme.kind);
            let id = code_keys::short_id(kind, text);
            if let Some(token) = id.and_then(|id| self.short.get(id)) {
                tokens.push(token);
                continue;
            }
            let token = self.token(py, code_keys::key(kind, text, &mut buffer))?;
            id.map(|id| self.short.put(id, token, ())).transpose()?;
            tokens.push(token);
        }
        Ok(())
    }

    fn read_stretch(
        &mut self,
        py: Python<'_>,
        Stretch { index, symbols }: &Stretch,
        tokens: &mut Vec<Token>,
    ) -> PyResult<()> {
        if !self.base.as_ref().is_some_and(|base| Arc::ptr_eq(base, index)) {
            return Err(PyValueError::new_err("this text is of another index"));
        }
        let start = tokens.len();
        index.extract(symbols.clone(), |more| tokens.try_extend(more))?;
        for token in &mut tokens[start..] {
            let (class, number) = (usize::from(token.is_parameter()), token.number());
            *token = match self.from_base[class].get(number) {
                Some(&known) if known != Token(END) => known,
                _ => {
                    let new = self.token(py, index.vocabulary().key(*token)?)?;
                    let table = &mut self.from_base[class];
                    table.try_resize(table.len().max(number + 1), Token(END))?;
                    table[number] = new;
                    new
                }
            };
        }
        Ok(())
    }

    /// The vocabulary of the text, and after it the symbols that are only listed, so that it stands
    /// for the lists. Those go in sorted, since the order of a Python set changes from run to run.
    /// With `keeps_base`, any symbol of the base counts as listed.
    pub fn into_vocabulary(self, keeps_base: bool) -> plst::Result<VocabularyBuilder> {
        let Tokenizer { classes, base, mut vocabulary, .. } = self;
        let is_missing = |key: &[u8]| vocabulary.get(key).is_none();
        let mut missing = collected(classes.get().listed().filter(|entry| is_missing(entry.0)))?;
        for entry in base.iter().filter(|_| keeps_base).flat_map(|base| base.vocabulary().entries())
        {
            if entry.as_ref().is_ok_and(|entry| !is_missing(entry.0)) {
                continue;
            }
            missing.try_push(entry?)?;
        }
        missing.sort_unstable_by_key(|entry| entry.0);
        missing.dedup_by_key(|entry| entry.0);
        for (key, token) in missing {
            vocabulary.add(key, token.is_parameter())?;
        }
        Ok(vocabulary)
    }

    #[inline(always)]
    fn value(&mut self, py: Python<'_>, id: u64, key: &[u8]) -> PyResult<Token> {
        if let Some(token) = self.values.get(id) {
            return Ok(token);
        }
        let token = self.token(py, key)?;
        self.values.put(id, token, ())?;
        Ok(token)
    }

    #[inline(always)]
    fn integer(&mut self, py: Python<'_>, value: i64) -> PyResult<Token> {
        let slot = usize::try_from(value).unwrap_or(usize::MAX);
        if slot >= 4096 + 16 * self.dense_count {
            return self.value(py, value as u64, &keys::of_int(value));
        }
        if slot >= self.dense.len() {
            self.dense.try_resize(slot + 1, Token(END))?;
        }
        if self.dense[slot] == Token(END) {
            self.dense[slot] = self.token(py, &keys::of_int(value))?;
            self.dense_count += 1;
        }
        Ok(self.dense[slot])
    }

    /// Appends the tokens of a `str`, `bytes`, `list`, `Stretch`, `Code` or contiguous array of
    /// `int64`.
    pub fn read(&mut self, chunk: &Bound<'_, PyAny>, tokens: &mut Vec<Token>) -> PyResult<()> {
        let py = chunk.py();
        tokens.try_reserve(chunk.len()?).map_err(Error::from)?;
        if let Ok(bytes) = chunk.cast::<PyBytes>() {
            self.read_small(py, bytes.as_bytes(), |byte| keys::of_int(byte.into()), tokens)?;
        } else if let Ok(string) = chunk.cast::<PyString>() {
            let text = keys::of_str(string)?;
            if text.is_ascii() {
                return self.read_small(py, &text, |byte| [byte], tokens);
            }
            for key in keys::characters(&text) {
                let id = key.iter().fold(0, |id, &byte| id << 8 | u64::from(byte));
                tokens.push(self.value(py, id, key)?);
            }
        } else if let Ok(list) = chunk.cast::<PyList>() {
            for object in list.to_tuple().iter_borrowed() {
                let id = object.as_ptr() as u64;
                let token = match self.objects.get(id) {
                    Some(token) => token,
                    None => {
                        let token = self.token(py, &keys::of(&object)?)?;
                        self.objects.put(id, token, object.to_owned().unbind())?;
                        token
                    }
                };
                tokens.try_push(token)?;
            }
        } else if let Ok(stretch) = chunk.cast::<Stretch>() {
            self.read_stretch(py, stretch.get(), tokens)?;
        } else if let Ok(code) = chunk.cast::<Code>() {
            self.read_code(py, &code.get().0, tokens)?;
        } else {
            let mut array = chunk.extract::<PyReadonlyArray1<i64>>()?;
            // One that was unpickled, as on a Dask worker, may lie at any address.
            if array.as_slice().is_err() {
                array = chunk.call_method0("copy")?.extract()?;
            }
            for &value in array.as_slice()? {
                tokens.push(self.integer(py, value)?);
            }
        }
        Ok(())
    }

    fn read_small<const N: usize>(
        &mut self,
        py: Python<'_>,
        bytes: &[u8],
        key: impl Fn(u8) -> [u8; N],
        tokens: &mut Vec<Token>,
    ) -> PyResult<()> {
        let start = tokens.len();
        tokens.extend(bytes.iter().map(|&byte| self.small[usize::from(byte)]));
        // Few chunks have a new symbol, and looking for one apart keeps both loops free of
        // branches.
        if tokens[start..].iter().fold(false, |any, &token| any | (token == Token(END))) {
            for (token, &byte) in tokens[start..].iter_mut().zip(bytes) {
                if self.small[usize::from(byte)] == Token(END) {
                    self.small[usize::from(byte)] = self.token(py, &key(byte))?;
                }
                *token = self.small[usize::from(byte)];
            }
        }
        Ok(())
    }

    fn read_all(&mut self, chunks: &Bound<'_, PyAny>) -> PyResult<Vec<Token>> {
        let mut tokens = Vec::new();
        for chunk in chunks.try_iter()? {
            self.read(&chunk?, &mut tokens)?;
            plst::check_length(tokens.len())?;
        }
        Ok(tokens)
    }

    pub fn type_names(&self) -> Vec<&'static str> {
        Type::ALL.into_iter().filter(|&known| self.types[known as usize]).map(Type::name).collect()
    }
}

/// The prev-encoding as a list, with `constant(symbol)` for each constant; and the symbols' types.
#[pyfunction]
pub fn prev_encode<'py>(
    classes: Py<Classes>,
    chunks: &Bound<'py, PyAny>,
    constant: &Bound<'py, PyAny>,
) -> PyResult<(Bound<'py, PyList>, Vec<&'static str>)> {
    let (py, mut tokenizer) = (chunks.py(), Tokenizer::new(classes));
    let symbols = plst::prev_encode(tokenizer.read_all(chunks)?);
    let keys = tokenizer.vocabulary.entries().take_while(|(_, token)| !token.is_parameter());
    let constants = keys.map(|(key, _)| constant.call1((keys::symbol(py, key)?,)));
    let (constants, list) = (constants.collect::<PyResult<Vec<_>>>()?, PyList::empty(py));
    for symbol in symbols {
        match symbol {
            0.. => list.append(symbol)?,
            _ => list.append(&constants[Token(symbol).number()])?,
        }
    }
    Ok((list, tokenizer.type_names()))
}

/// The renaming that turns one text into another, if there is one; and the symbols' types.
#[pyfunction]
pub fn renaming<'py>(
    classes: Py<Classes>,
    a: &Bound<'py, PyAny>,
    b: &Bound<'py, PyAny>,
) -> PyResult<(Option<Bound<'py, PyDict>>, Vec<&'static str>)> {
    let (py, mut tokenizer) = (a.py(), Tokenizer::new(classes));
    let (a, b) = (tokenizer.read_all(a)?, tokenizer.read_all(b)?);
    let encoded = plst::prev_encode(a.clone());
    if encoded != plst::prev_encode(b.clone()) {
        return Ok((None, tokenizer.type_names()));
    }
    let (pairs, symbol) =
        (PyDict::new(py), |token| keys::symbol(py, tokenizer.vocabulary.key(token)));
    for at in (0..encoded.len()).filter(|&at| encoded[at] == 0) {
        pairs.set_item(symbol(a[at])?, symbol(b[at])?)?;
    }
    Ok((Some(pairs), tokenizer.type_names()))
}
