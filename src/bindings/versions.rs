//! The code that an index of a history gives back.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashSet;
use pyo3::prelude::*;

use super::code::{Code, Lexing};
use super::code_keys::{LETTERS, key};
use super::core::Core;
use super::detached::{each, watched};
use super::keys::{BYTES, UNREADABLE};
use crate::lex::{Kind, Lexed, Lexeme};
use crate::plst::memory::{Grow, collected};
use crate::plst::{END, Error, Index, Result, Token};

/// Of a document, so many tokens before each place of a word, and so many after it. Round and
/// square brackets count as one, with all that is in them.
type Reach = (usize, usize);
/// A document, and places in it.
type Places = (usize, Vec<usize>);

/// Tokens are read about so many at a time. That costs about as much as reading these does.
const SHORT_READ: usize = 48;
/// Between two excerpts. It stands for a token that no pattern has.
const CUT: Token = Token(END);

fn spelled(index: &Index, token: Token) -> Result<(Kind, &[u8])> {
    if token == CUT {
        return Ok((Kind::Operator, b"\0\0"));
    }
    match index.vocabulary().key(token)? {
        [BYTES, letter, rest @ ..] => {
            let number = LETTERS.iter().position(|known| known == letter);
            Ok((Kind::ALL[number.ok_or(UNREADABLE)?], rest))
        }
        name => Ok((Kind::Name, name)),
    }
}

/// The tokens within reach of some places of a document, which ascend.
fn excerpts(
    index: &Index,
    all: Range<usize>,
    places: &[usize],
    reach: Reach,
) -> Result<Vec<Token>> {
    let (mut tokens, mut buffer) = (Vec::new(), Vec::new());
    let mut starts =
        places.iter().map(|place| all.start + place.saturating_sub(reach.0)).peekable();
    while let Some(mut at) = starts.peek().copied().filter(|&start| start < all.end) {
        let (mut left, mut depth) = (1, 0usize);
        while left + depth > 0 && at < all.end {
            buffer.clear();
            index.extract(at..all.end.min(at + SHORT_READ), |more| buffer.try_extend(more))?;
            for &token in &buffer {
                while starts.next_if(|&start| start <= at).is_some() {
                    left = reach.0 + 1 + reach.1;
                }
                if left + depth == 0 {
                    break;
                }
                left = left.saturating_sub(usize::from(depth == 0));
                depth = match spelled(index, token)? {
                    (Kind::Operator, b"(" | b"[") => depth + 1,
                    (Kind::Operator, b"{" | b"${" | b"{{") if depth > 0 => depth + 1,
                    (Kind::Operator, b")" | b"]" | b"}" | b"}}") => depth.saturating_sub(1),
                    _ => depth,
                };
                tokens.try_push(token)?;
                at += 1;
            }
        }
        tokens.try_push(CUT)?;
    }
    Ok(tokens)
}

fn lexed(index: &Index, tokens: &[Token]) -> Result<(String, Lexed)> {
    let (mut text, mut lexed) = (Vec::new(), Lexed::default());
    lexed.lexemes.try_reserve_exact(tokens.len())?;
    for &token in tokens {
        let (kind, spelling) = spelled(index, token)?;
        // No file is that long, and only layout has no text.
        if text.len() + spelling.len() > 1 << 30 || (spelling.is_empty() && !kind.is_layout()) {
            return Err(UNREADABLE);
        }
        let start = text.len() as u32;
        text.try_extend(spelling)?;
        lexed.lexemes.push(Lexeme::new(kind, start, text.len() as u32));
        text.try_push(b' ')?;
    }
    Ok((String::from_utf8(text).map_err(|_| UNREADABLE)?, lexed))
}

/// Whether each of these documents has the word within any token, in any case.
#[pyfunction]
pub fn have_part(
    py: Python<'_>,
    core: &Core,
    documents: Vec<usize>,
    word: &str,
) -> PyResult<Vec<bool>> {
    let (index, mut tokens) = (&*core.index, HashSet::new());
    for entry in index.vocabulary().entries() {
        let (key, token) = entry?;
        if key.windows(word.len().max(1)).any(|part| part.eq_ignore_ascii_case(word.as_bytes())) {
            tokens.try_reserve(1).map_err(Error::from)?;
            tokens.insert(token.0);
        }
    }
    each(py, documents.len(), |number| {
        let mut has = false;
        index.extract::<Error>(index.documents().range(documents[number]), |some| {
            has = has || some.iter().any(|token| tokens.contains(&token.0));
            Ok(())
        })?;
        Ok(has)
    })
}

/// Each document that has this word as a name or a keyword, with its places there; or `None` if it
/// has `most` places or more.
#[pyfunction]
pub fn word_places(
    py: Python<'_>,
    core: &Core,
    word: &str,
    most: usize,
) -> PyResult<Option<Vec<Places>>> {
    let token = |kind| core.index.vocabulary().get(key(kind, word, &mut Vec::new()));
    let tokens = [Kind::Name, Kind::Keyword].into_iter().filter_map(token).collect();
    watched(py, |watch| {
        let (places, documents) =
            (core.index.places_of(tokens, most, watch)?, core.index.documents());
        if places.len() == most {
            return Ok(None);
        }
        let (mut found, mut rest) = (Vec::new(), &places[..]);
        while let Some(&first) = rest.first() {
            let number = documents.at(first);
            let own = documents.range(number);
            let within = rest.split_off(..rest.partition_point(|&at| at < own.end).max(1));
            let offsets = within.unwrap_or_default().iter().map(|at| at.saturating_sub(own.start));
            found.try_push((number, collected(offsets)?))?;
        }
        Ok(Some(found))
    })
}

/// The code of each (document, language, places, reach). Its lines are not those of the file. With
/// a reach, all that is not near those places may be left out.
#[pyfunction]
pub fn stored_code(
    py: Python<'_>,
    core: &Core,
    documents: Vec<(usize, String, Vec<usize>, Option<Reach>)>,
    lexing: Lexing,
) -> PyResult<Vec<Code>> {
    let index: &Arc<Index> = &core.index;
    each(py, documents.len(), |number| {
        let ((document, language, places, reach), mut tokens) = (&documents[number], Vec::new());
        let all = index.documents().range(*document);
        match *reach {
            Some(reach) if places.len() * (SHORT_READ + reach.1) < all.len() => {
                tokens = excerpts(index, all, places, reach)?
            }
            _ => index.extract(all, |more| tokens.try_extend(more))?,
        }
        let (text, lexed) = lexed(index, &tokens)?;
        let mut source = lexing.source(text, lexed, language)?;
        source.lacks_lines = true;
        Ok(Code(Arc::new(source)))
    })
}
