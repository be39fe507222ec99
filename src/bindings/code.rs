//! Source files: lexing, scanning and clones.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashMap;
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyString};

use super::detached::{each, in_background};
use crate::code::{CloneOptions, Rules, Snippet, Source, find_clones};
use crate::lex::{self, Kind, Language, Lexed, Lexeme};
use crate::plst::memory::Grow;
use crate::plst::{Error, Result};

/// Start line, start column, end line, end column.
type Span = (u32, u32, u32, u32);

/// A lexed file. Tokens are named by their numbers.
#[pyclass(frozen, module = "plst._plst")]
pub struct Code(Arc<Source>);

fn check_length(text: &str) -> Result<()> {
    let limit = 1 << 30;
    if text.len() as u64 > limit {
        Err(Error::Limit { what: "bytes of one source file", limit })
    } else {
        Ok(())
    }
}

impl Code {
    fn checked(&self, start: usize, length: usize) -> PyResult<Range<usize>> {
        let stop =
            start.checked_add(length).filter(|&stop| length > 0 && stop <= self.0.lexemes.len());
        stop.map(|stop| start..stop).ok_or_else(|| PyIndexError::new_err("no such tokens"))
    }
}

#[pymethods]
impl Code {
    /// Lexes each (text, language), on threads.
    #[staticmethod]
    fn lex(py: Python<'_>, files: Vec<(Bound<'_, PyString>, String)>) -> PyResult<Vec<Code>> {
        let mut given = Vec::new();
        for (text, name) in &files {
            let language =
                Language::named(name).ok_or_else(|| PyValueError::new_err("no such lexer"))?;
            check_length(text.to_str()?)?;
            given.push((text.to_str()?, language));
        }
        each(py, given.len(), |file| {
            let ((text, language), mut copy) = (given[file], String::new());
            copy.try_reserve_exact(text.len())?;
            copy.push_str(text);
            Ok(Code(Arc::new(Source::new(copy, lex::lex(text, language)?, Some(language))?)))
        })
    }

    /// From another lexer's (kind, length in characters) of each stretch of the text. A kind is
    /// that of a token, or "comment", or else it is space.
    #[staticmethod]
    fn from_pieces(text: String, pieces: Vec<(Bound<'_, PyString>, usize)>) -> PyResult<Code> {
        check_length(&text)?;
        let (mut lexed, mut start) = (Lexed::default(), 0);
        for (name, length) in pieces {
            let end = start
                + text[start as usize..].chars().take(length).map(char::len_utf8).sum::<usize>()
                    as u32;
            match Kind::ALL.into_iter().find(|kind| name == kind.name()) {
                Some(kind) if end > start => lexed.lexemes.try_push(Lexeme { kind, start, end })?,
                None if name == "comment" => lexed.comments.push(start..end),
                _ => {}
            }
            start = end;
        }
        Ok(Code(Arc::new(Source::new(text, lexed, None)?)))
    }

    fn __len__(&self) -> usize {
        self.0.lexemes.len()
    }

    fn text(&self) -> &str {
        &self.0.text
    }

    /// The (kind, text) of a token.
    fn token(&self, number: usize) -> PyResult<(&str, &str)> {
        self.checked(number, 1)
            .map(|_| (self.0.lexemes[number].kind.name(), self.0.spelling(number)))
    }

    fn span(&self, start: usize, length: usize) -> PyResult<Span> {
        let [start, end] = self.0.span(self.checked(start, length)?);
        Ok((start.0, start.1, end.0, end.1))
    }

    /// The (start, length) of its tokens without the layout at either end.
    fn trimmed(&self) -> (usize, usize) {
        let tokens = self.0.trimmed(0..self.0.lexemes.len());
        (tokens.start, tokens.len())
    }

    /// The tokens as an index takes them: a name is a `str`, and any other is `bytes`.
    fn symbols<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let (list, rules, mut objects) = (PyList::empty(py), Rules::default(), HashMap::new());
        for symbol in (0..self.0.lexemes.len()).map(|token| self.0.symbol(token, &rules)) {
            let object: &Bound<PyAny> = objects.entry(symbol).or_insert_with(|| match symbol {
                (Kind::Name, name) => PyString::new(py, name).into_any(),
                (kind, "") => PyBytes::new(py, format!("<{}>", kind.name()).as_bytes()).into_any(),
                (_, text) => PyBytes::new(py, text.as_bytes()).into_any(),
            });
            list.append(object)?;
        }
        Ok(list)
    }

    /// Holds its tokens from `start` against those of `other` from `other_start`. Returns the offset
    /// and the two spellings of each name; or with `differing`, of each token that is spelled otherwise.
    fn pairs<'a>(
        &'a self,
        start: usize,
        length: usize,
        other: &'a Code,
        other_start: usize,
        differing: bool,
    ) -> PyResult<Vec<(usize, &'a str, &'a str)>> {
        let tokens = self.checked(start, length)?.zip(other.checked(other_start, length)?);
        let pairs = tokens.map(|(a, b)| (a - start, self.0.spelling(a), other.0.spelling(b)));
        let is_name = |offset: usize| self.0.lexemes[start + offset].kind == Kind::Name;
        Ok(pairs
            .filter(|&(offset, a, b)| if differing { a != b } else { is_name(offset) })
            .collect())
    }

    /// Where this snippet starts in each file.
    fn find_in(
        &self,
        py: Python<'_>,
        files: Vec<Py<Code>>,
        keep: Vec<String>,
    ) -> PyResult<Vec<Vec<usize>>> {
        let rules = Rules { keep: keep.into_iter().collect(), ..Rules::default() };
        let snippet = Snippet::new(&self.0, &rules)?;
        each(py, files.len(), |file| snippet.find(&files[file].get().0))
    }
}

/// A group's (tokens, whether identical, fingerprint, the (file, first token) of each copy).
type Group = (usize, bool, [u64; 2], Vec<(usize, usize)>);

#[pyfunction]
pub fn clones(
    py: Python<'_>,
    files: Vec<Py<Code>>,
    min_tokens: usize,
    min_lines: usize,
    ignore_literals: bool,
    keep_members: bool,
    cross_file: bool,
) -> PyResult<Vec<Group>> {
    let rules = Rules { keep_members, ignore_literals, ..Rules::default() };
    let options = CloneOptions { rules, min_tokens: min_tokens.max(1), min_lines, cross_file };
    let sources: Vec<Arc<Source>> = files.iter().map(|file| file.get().0.clone()).collect();
    let size = sources.iter().map(|source| source.lexemes.len()).sum();
    let groups = in_background(
        py,
        size,
        |_| Ok(()),
        move |watch| {
            find_clones(&sources.iter().map(Arc::as_ref).collect::<Vec<_>>(), &options, watch)
        },
    )?;
    Ok(groups
        .into_iter()
        .map(|group| (group.tokens, group.identical, group.fingerprint, group.copies))
        .collect())
}
