//! An alphabet, ready to class symbols as constants or parameters.

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use regex_automata::meta::Regex;

use super::keys::{self, Type};
use crate::plst::{Token, VocabularyBuilder};

#[pyclass(frozen, module = "plst._plst")]
pub struct Classes {
    listed: VocabularyBuilder,
    /// Whether a symbol that is not listed is a parameter, where no expression decides.
    otherwise: bool,
    /// A compiled expression's `fullmatch`, and the type of the symbols that it is for.
    matching: Option<(Py<PyAny>, Type)>,
    /// The same expression, where it is known to mean the same here. It is several times faster.
    native: Option<Regex>,
}

#[pymethods]
impl Classes {
    #[new]
    fn new(
        parameters: &Bound<'_, PyAny>,
        constants: &Bound<'_, PyAny>,
        otherwise: bool,
        fullmatch: Option<Py<PyAny>>,
        symbol_type: &str,
        native: Option<&str>,
    ) -> PyResult<Classes> {
        let mut listed = VocabularyBuilder::default();
        for (symbols, is_parameter) in [(parameters, true), (constants, false)] {
            for symbol in symbols.try_iter()? {
                let symbol = symbol?;
                let key = keys::of(&symbol)?;
                if listed.get(&key).is_none() {
                    listed.add(&key, is_parameter)?;
                }
            }
        }
        let symbol_type = Type::ALL.into_iter().find(|known| known.name() == symbol_type);
        let native = native.and_then(|text| Regex::new(&format!("^(?:{text})$")).ok());
        Ok(Classes { listed, otherwise, matching: fullmatch.zip(symbol_type), native })
    }

    #[pyo3(name = "is_parameter")]
    fn has_parameter(&self, symbol: &Bound<'_, PyAny>) -> PyResult<bool> {
        self.is_parameter(symbol.py(), &keys::of(symbol)?)
    }
}

impl Classes {
    pub fn is_parameter(&self, py: Python<'_>, key: &[u8]) -> PyResult<bool> {
        if let Some(token) = self.listed.get(key) {
            return Ok(token.is_parameter());
        }
        match &self.matching {
            Some((fullmatch, symbol_type)) if *symbol_type == Type::of(key) => {
                if let Some(native) = self.native.as_ref().filter(|_| key.is_ascii()) {
                    return Ok(native.is_match(key));
                }
                // The symbols of a bytes text are integers, but its expression is for bytes.
                let symbol = match keys::to_int(key) {
                    Some(byte) => PyBytes::new(py, &[byte as u8]).into_any(),
                    None => keys::symbol(py, key)?,
                };
                Ok(!fullmatch.call1(py, (symbol,))?.is_none(py))
            }
            _ => Ok(self.otherwise),
        }
    }

    pub fn listed(&self) -> impl Iterator<Item = (&[u8], Token)> {
        self.listed.entries()
    }
}
