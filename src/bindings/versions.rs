//! The code that an index of a history gives back.

use std::sync::Arc;

use pyo3::prelude::*;

use super::code::Code;
use super::code_keys::{LETTERS, key};
use super::core::Core;
use super::detached::each;
use super::keys::{BYTES, UNREADABLE};
use crate::lex::{Kind, Lexed, Lexeme};
use crate::plst::memory::Grow;
use crate::plst::{Index, Result, Token};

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
