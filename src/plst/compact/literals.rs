//! The tokens of the saved text that no copy has, in either of two forms.

use super::jumps::Keys;
use super::table::{BLOCK, Table};
use crate::plst::bits::{Bits, MAX_WIDTH};
use crate::plst::symbol::{Symbol, Token};

#[derive(Clone, Copy)]
pub enum Literals<'a> {
    /// The code of each.
    Table(Table<'a, 1>),
    /// Four codes, and then two bits for each literal that pick one. Any other literal also has a
    /// row of `rare`: its number and its code.
    Common { codes: [u8; 4], picks: Bits<'a>, rare: Table<'a, 2> },
}

impl Literals<'_> {
    /// Fills `tokens` with the literals from number `first` on.
    #[inline(always)]
    pub fn read(&self, keys: Keys, mut first: usize, mut tokens: &mut [Token]) {
        match *self {
            _ if tokens.is_empty() => {}
            Literals::Table(table) => {
                while let Some(some) =
                    tokens.split_off_mut(..tokens.len().min(BLOCK - first % BLOCK))
                    && !some.is_empty()
                {
                    let (column, start) = (table.block(first / BLOCK).column(0), first % BLOCK);
                    column.each(start..start + some.len(), |row, code| {
                        some[row - start] = Token(code as Symbol)
                    });
                    some.iter_mut().for_each(|token| *token = Token(keys.symbol(token.0 as u32)));
                    first += some.len();
                }
            }
            Literals::Common { codes, picks, rare } => {
                let common = codes.map(|code| Token(keys.symbol(code.into())));
                let bits = (2 * first as u64..).step_by(MAX_WIDTH as usize);
                for (some, bit) in tokens.chunks_mut(MAX_WIDTH as usize / 2).zip(bits) {
                    let mut word = picks.window(bit);
                    for token in some {
                        (*token, word) = (common[word as usize % 4], word >> 2);
                    }
                }
                for row in (rare.rank(first as u64)..rare.rows()).take(tokens.len()) {
                    let at = (rare.get(0, row) as usize).wrapping_sub(first);
                    let Some(token) = tokens.get_mut(at) else { break };
                    *token = Token(keys.symbol(rare.get(1, row) as u32));
                }
            }
        }
    }
}
