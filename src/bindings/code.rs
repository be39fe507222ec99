//! Source files: lexing and searching.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashMap;
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyString};

use super::criteria::Criteria;
use super::detached::each;
use super::{code_keys, keys};
use crate::code::{Pattern, Rules, Snippet, Source, Tidy, assign_roles, marks};
use crate::lex::{self, Kind, Language, Lexed, Lexeme};
use crate::plst::memory::Grow;
use crate::plst::{Error, Result};

/// Start line, start column, end line, end column.
type Span = (u32, u32, u32, u32);

type Matched = (usize, usize, Vec<(String, String)>);

/// A lexed file. Tokens are named by their numbers.
#[pyclass(frozen, module = "plst._plst")]
pub struct Code(pub(super) Arc<Source>);

fn check_length(text: &str) -> Result<()> {
    let limit = 1 << 30;
    if text.len() as u64 > limit {
        Err(Error::Limit { what: "bytes of one source file", limit })
    } else {
        Ok(())
    }
}

/// The fields of Python's `Lexing`.
#[derive(Clone, Copy, FromPyObject)]
pub struct Lexing {
    tidy: u8,
    has_roles: bool,
    is_first: bool,
}

impl Lexing {
    const SNIPPET: Lexing = Lexing { tidy: 0, has_roles: true, is_first: false };
    const PATTERN: Lexing = Lexing { tidy: 1, ..Lexing::SNIPPET };

    pub(super) fn source(self, text: String, lexed: Lexed, language: &str) -> Result<Source> {
        let all = [Tidy::Nothing, Tidy::Style, Tidy::Docstrings, Tidy::Semicolons];
        let mut source = Source::new(text, lexed, language, all[usize::from(self.tidy.min(3))])?;
        if self.has_roles {
            assign_roles(&mut source)?;
        }
        Ok(source)
    }
}

impl Code {
    fn new(text: String, lexed: Lexed, language: &str, lexing: Lexing) -> Result<Code> {
        Ok(Code(Arc::new(lexing.source(text, lexed, language)?)))
    }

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
    fn lex(
        py: Python<'_>,
        files: Vec<(Bound<'_, PyString>, String)>,
        lexing: Lexing,
    ) -> PyResult<Vec<Code>> {
        let mut given = Vec::new();
        for (text, name) in &files {
            let language =
                Language::named(name).ok_or_else(|| PyValueError::new_err("no such lexer"))?;
            check_length(text.to_str()?)?;
            given.push((text.to_str()?, language, name));
        }
        each(py, given.len(), |file| {
            let ((text, language, name), mut copy) = (given[file], String::new());
            copy.try_reserve_exact(text.len())?;
            copy.push_str(text);
            Code::new(copy, lex::lex(text, language, lexing.is_first)?, name, lexing)
        })
    }

    /// From another lexer's (kind, length in characters) of each stretch of the text. A kind is
    /// that of a token, or "comment", or else it is space. "unclosed" marks a place.
    #[staticmethod]
    fn from_pieces(
        text: String,
        pieces: Vec<(Bound<'_, PyString>, usize)>,
        language: &str,
        lexing: Lexing,
    ) -> PyResult<Code> {
        check_length(&text)?;
        let (mut lexed, mut start) = (Lexed::default(), 0);
        for (name, length) in pieces {
            let end = start
                + text[start as usize..].chars().take(length).map(char::len_utf8).sum::<usize>()
                    as u32;
            match Kind::ALL.into_iter().find(|kind| name == kind.name()) {
                Some(kind) if end > start => {
                    lexed.lexemes.try_push(Lexeme::new(kind, start, end))?
                }
                None if name == "comment" => lexed.comments.push(start..end),
                None if name == "unclosed" => lexed.unclosed = Some(start),
                _ => {}
            }
            start = end;
        }
        Ok(Code::new(text, lexed, language, lexing)?)
    }

    /// The text between two bytes, with the tokens that it has here.
    fn within(&self, start: u32, stop: u32, language: &str) -> PyResult<Code> {
        let text = self.0.text.get(start as usize..stop as usize);
        let text = text.ok_or_else(|| PyIndexError::new_err("no such text"))?;
        let own = self.0.lexemes.iter().filter(|lexeme| (start..stop).contains(&lexeme.start));
        let moved =
            |own: &Lexeme| Lexeme::new(own.kind, own.start - start, own.end.min(stop) - start);
        let lexed = Lexed { lexemes: own.map(moved).collect(), ..Lexed::default() };
        Ok(Code::new(text.into(), lexed, language, Lexing::SNIPPET)?)
    }

    /// In `masked`, the `$` of each variable and gap of `pattern` is `_`. This was lexed from that,
    /// or with some of them still `$`. The result has the text of the pattern.
    fn as_pattern(&self, pattern: &str, masked: &str, language: &str) -> PyResult<Code> {
        let is_like = |text: &str| {
            let is_same = |(a, b): (u8, u8)| a == b || (a, b) == (b'_', b'$');
            text.len() == pattern.len() && text.bytes().zip(pattern.bytes()).all(is_same)
        };
        if !is_like(&self.0.text) || !is_like(masked) {
            return Err(PyValueError::new_err("it is not this pattern"));
        }
        let is_masked =
            |at: u32| masked.as_bytes().get(at as usize) != pattern.as_bytes().get(at as usize);
        let mut lexemes = self.0.lexemes.clone();
        lexemes.dedup_by(|name, sigil| {
            let is_one =
                name.kind == Kind::Name && sigil.start + 1 == name.start && is_masked(sigil.start);
            if is_one {
                *sigil = Lexeme::new(Kind::Name, sigil.start, name.end);
            }
            is_one
        });
        let names = lexemes.iter().filter(|lexeme| lexeme.kind == Kind::Name);
        let variables = names.map(|name| name.start).filter(|&at| is_masked(at)).collect();
        let lexed = Lexed { lexemes, ..Lexed::default() };
        let mut source = Lexing::PATTERN.source(pattern.into(), lexed, language)?;
        source.variables = variables;
        Ok(Code(Arc::new(source)))
    }

    /// The line on which a comment or string starts that is never closed.
    fn unclosed(&self) -> Option<u32> {
        self.0.unclosed.map(|byte| self.0.position(byte).0)
    }

    /// The (offset, hash) of a sample of the windows of some tokens.
    fn marks(
        &self,
        start: usize,
        length: usize,
        window: usize,
        criteria: Criteria,
    ) -> PyResult<Vec<(usize, u32)>> {
        Ok(marks(&self.0, self.checked(start, length)?, &criteria.rules(), window.max(1))?)
    }

    /// The matches of this pattern in each file, or `None` where that would take too long. Each has
    /// its first token, its length, and the text that each variable stands for.
    fn match_in(
        &self,
        py: Python<'_>,
        files: Vec<Py<Code>>,
        has_expressions: bool,
    ) -> PyResult<Vec<Option<Vec<Matched>>>> {
        let pattern = Pattern::new(&self.0, has_expressions)?;
        each(py, files.len(), |file| {
            let source = &files[file].get().0;
            let named = |(token, name): (usize, Range<usize>)| {
                (self.0.spelling(token).to_owned(), source.text_of(name).to_owned())
            };
            let matched = |(tokens, bound): (Range<usize>, Vec<_>)| {
                (tokens.start, tokens.len(), bound.into_iter().map(named).collect())
            };
            Ok(pattern.find(source)?.map(|matches| matches.into_iter().map(matched).collect()))
        })
    }

    /// Whether the matches of this pattern may depend on where a file's lines end.
    fn needs_lines(&self, has_expressions: bool) -> PyResult<bool> {
        Ok(Pattern::new(&self.0, has_expressions)?.needs_lines())
    }

    /// How many tokens of this pattern lie a bounded way from the start of a match. It is 0 unless
    /// an excerpt around one of them shows whether there is a match.
    fn fixed_start(&self, has_expressions: bool) -> PyResult<usize> {
        Ok(Pattern::new(&self.0, has_expressions)?.fixed_start().unwrap_or(0).min(self.__len__()))
    }

    /// For each token: 1 for a member, 2 for the name of an argument, and otherwise 0.
    fn roles(&self) -> Vec<u8> {
        self.0.lexemes.iter().map(|lexeme| lexeme.role as u8).collect()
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

    /// The same, with a semicolon after them that is no token.
    fn extent(&self, start: usize, length: usize) -> PyResult<Span> {
        let [start, end] = self.0.extent(self.checked(start, length)?);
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

    /// The same for an index of a history, whose builder also takes the code itself as a chunk.
    fn tagged_symbols<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let (list, mut buffer) = (PyList::empty(py), Vec::new());
        for (at, lexeme) in self.0.lexemes.iter().enumerate() {
            list.append(keys::symbol(
                py,
                code_keys::key(lexeme.kind, self.0.plain(at), &mut buffer),
            )?)?;
        }
        Ok(list)
    }

    /// Holds its tokens from `start` against those of `other` from `other_start`. Returns the
    /// offset, the role and the two spellings of each name; or with `differing`, of each token
    /// that is spelled otherwise.
    fn pairs<'a>(
        &'a self,
        start: usize,
        length: usize,
        other: &'a Code,
        other_start: usize,
        differing: bool,
    ) -> PyResult<Vec<(usize, u8, &'a str, &'a str)>> {
        let tokens = self.checked(start, length)?.zip(other.checked(other_start, length)?);
        let role = |token: usize| self.0.lexemes[token].role as u8;
        let pairs =
            tokens.map(|(a, b)| (a - start, role(a), self.0.spelling(a), other.0.spelling(b)));
        let is_name = |offset: usize| self.0.lexemes[start + offset].kind == Kind::Name;
        Ok(pairs
            .filter(|&(at, ..)| match differing {
                true => self.0.plain(start + at) != other.0.plain(other_start + at),
                false => is_name(at),
            })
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
