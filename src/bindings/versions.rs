//! Code in an index of a history. A name is a `str` there. Any other token is `bytes`: a letter
//! for its kind, and then its text. So the index can give the tokens back without the files.

use std::sync::Arc;

use pyo3::prelude::*;

use super::code::Code;
use super::core::Core;
use super::detached::each;
use super::keys::{BYTES, UNREADABLE};
use crate::lex::{Kind, Lexed, Lexeme};
use crate::plst::memory::Grow;
use crate::plst::{Index, Result, Token};

/// In the order of `Kind::ALL`. Saved indexes hold these.
const LETTERS: &[u8; 7] = b" kolnid";

/// The key of a token in the vocabulary.
pub fn key<'a>(kind: Kind, text: &'a str, buffer: &'a mut Vec<u8>) -> &'a [u8] {
    if kind == Kind::Name {
        return text.as_bytes();
    }
    buffer.clear();
    buffer.extend([BYTES, LETTERS[kind as usize]]);
    buffer.extend(text.as_bytes());
    buffer
}

fn lexed(index: &Index, tokens: &[Token]) -> Result<(String, Lexed)> {
    let (vocabulary, mut text, mut lexed) = (index.vocabulary(), Vec::new(), Lexed::default());
    lexed.lexemes.try_reserve_exact(tokens.len())?;
    for &token in tokens {
        let (kind, spelling) = match vocabulary.key(token)? {
            [BYTES, letter, rest @ ..] => {
                let number = LETTERS.iter().position(|known| known == letter);
                (Kind::ALL[number.ok_or(UNREADABLE)?], rest)
            }
            name => (Kind::Name, name),
        };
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

/// The code of each (document, language), or `None` where one of `words` is not in it. Its places
/// are not those of the file.
#[pyfunction]
pub fn stored_code(
    py: Python<'_>,
    core: &Core,
    documents: Vec<(usize, String)>,
    words: Vec<String>,
    tidy: u8,
) -> PyResult<Vec<Option<Code>>> {
    let index: &Arc<Index> = &core.index;
    let spellings = |word: &String| {
        [Kind::Name, Kind::Keyword]
            .map(|kind| index.vocabulary().get(key(kind, word, &mut Vec::new())))
    };
    let wanted: Vec<_> = words.iter().map(spellings).collect();
    if wanted.contains(&[None, None]) {
        return Ok(documents.iter().map(|_| None).collect());
    }
    each(py, documents.len(), |number| {
        let ((document, language), mut tokens) = (&documents[number], Vec::new());
        index.extract(index.documents().range(*document), |more| tokens.try_extend(more))?;
        if !wanted.iter().all(|word| word.iter().flatten().any(|token| tokens.contains(token))) {
            return Ok(None);
        }
        let (text, lexed) = lexed(index, &tokens)?;
        Code::new(text, lexed, language, tidy).map(Some)
    })
}

/// A number that only this token has, if it is short enough, as most are.
#[inline(always)]
pub fn short_id(kind: Kind, text: &str) -> Option<u64> {
    let head = (text.len() as u64) << 3 | kind as u64;
    (text.len() < 8).then(|| text.bytes().fold(0, |id, byte| id << 8 | u64::from(byte)) << 8 | head)
}
