//! Gives the original tokens back.
//!
//! Each document is cut into blocks. A block's prev-encoding is a path from the root, and its zeros
//! are filled from a list of names. An extract costs its length plus at most one block.

use std::ops::Range;

use super::arena::{BROKEN, Section};
use crate::plst::error::Result;
use crate::plst::symbol::Token;
use crate::plst::trie::Trie;

/// Numbers the blocks of all documents without a table, leaving at most one gap for each document.
pub(crate) fn block_number(document: usize, start: usize, offset: usize, block: usize) -> usize {
    start / block + document + offset / block
}

/// The tokens of `range`, as far as the end of the block in which it starts.
pub(super) fn piece(trie: &Trie, document: usize, range: Range<usize>) -> Result<Vec<Token>> {
    let (start, length) = (trie.stored.documents().range(document).start, trie.header.block);
    let first = range.start - (range.start - start) % length;
    let number = block_number(document, start, first - start, length);
    let mut tokens = block(trie, number, length.min(range.end - first))?;
    tokens.drain(..range.start - first);
    Ok(tokens)
}

/// The first `length` tokens of a block.
fn block(trie: &Trie, number: usize, length: usize) -> Result<Vec<Token>> {
    let rank = trie.stored.integers(Section::BlockRanks).get(number);
    let mut symbols = trie.ranks.path(&trie.arena(), rank, length)?;
    let names = trie.stored.integers(Section::Names);
    let mut next = trie.stored.integers(Section::BlockNames).get(number) as usize;
    for at in 0..length {
        match symbols[at] {
            ..0 => {}
            0 => (symbols[at], next) = (names.get(next) as i32, next + 1),
            distance => symbols[at] = symbols[at.checked_sub(distance as usize).ok_or(BROKEN)?],
        }
    }
    Ok(symbols.into_iter().map(Token).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plst::engine::Building;
    use crate::plst::trie::{Input, Options};
    use crate::plst::{Extras, Watch, work};

    #[test]
    fn a_short_extract_decodes_at_most_one_block() {
        let text: Vec<_> =
            (0..300_000usize).map(|at| Token::parameter(at * at % 1009 % 7)).collect();
        let (mut builder, watch) = (Input::new(Options::default()), &mut Watch::silent());
        builder.push(&text, watch).and_then(|()| builder.end_document()).unwrap();
        let trie = &builder.build(Extras::default(), watch).unwrap();
        assert!(4 * trie.header.block < text.len());
        for start in (0..text.len()).step_by(9973) {
            let (tokens, decoded) = work::of(|| piece(trie, 0, start..start + 1).unwrap());
            assert!(
                tokens == [text[start]] && (1..=trie.header.block).contains(&(decoded as usize))
            );
        }
    }
}
