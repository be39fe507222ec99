//! The code that an index of a history gives back.

use std::sync::Arc;

use pyo3::prelude::*;

use super::code::{Code, Lexing};
use super::code_keys::{LETTERS, key};
use super::core::Core;
use super::detached::{each, watched};
use super::keys::{BYTES, UNREADABLE};
use crate::lex::{Kind, Lexed, Lexeme};
use crate::plst::memory::{Grow, collected};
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

/// The documents that have this word, as a name or as a keyword.
#[pyfunction]
pub fn documents_with(py: Python<'_>, core: &Core, word: &str) -> PyResult<Vec<usize>> {
    let token = |kind| core.index.vocabulary().get(key(kind, word, &mut Vec::new()));
    let tokens: Vec<Token> = [Kind::Name, Kind::Keyword].into_iter().filter_map(token).collect();
    watched(py, |watch| {
        let has = core.index.documents_with(&tokens, watch)?;
        collected((0..has.len()).filter(|&document| has[document]))
    })
}

/// The code of each (document, language). Its places are not those of the file.
#[pyfunction]
pub fn stored_code(
    py: Python<'_>,
    core: &Core,
    documents: Vec<(usize, String)>,
    lexing: Lexing,
) -> PyResult<Vec<Code>> {
    let index: &Arc<Index> = &core.index;
    each(py, documents.len(), |number| {
        let ((document, language), mut tokens) = (&documents[number], Vec::new());
        index.extract(index.documents().range(*document), |more| tokens.try_extend(more))?;
        let (text, lexed) = lexed(index, &tokens)?;
        let mut source = lexing.source(text, lexed, language)?;
        source.lacks_lines = true;
        Ok(Code(Arc::new(source)))
    })
}
