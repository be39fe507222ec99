//! Finds a snippet in one pass over a file's tokens: Knuth-Morris-Pratt on prev-encodings.

use hashbrown::HashMap;

use super::source::{Rules, Source};
use crate::lex::Kind;
use crate::plst::{END, Symbol, Token, seen};

type Constants<'a> = HashMap<(Kind, &'a str), Symbol>;

pub struct Snippet<'a> {
    rules: &'a Rules,
    constants: Constants<'a>,
    symbols: Vec<Symbol>,
    /// For each length, that of the longest shorter prefix that p-matches the end of that prefix.
    borders: Vec<usize>,
}

/// Prev-encodes tokens. Constants that the snippet lacks become the sentinel.
fn encode<'a>(
    tokens: impl Iterator<Item = (Kind, &'a str)>,
    constants: &Constants<'a>,
) -> impl Iterator<Item = Symbol> {
    let mut last = HashMap::new();
    (0..).zip(tokens).map(move |(at, token)| match token {
        (Kind::Name, name) => at - last.insert(name, at).unwrap_or(at),
        constant => constants.get(&constant).copied().unwrap_or(END),
    })
}

impl<'a> Snippet<'a> {
    /// Layout at the ends of the snippet is left out, so it may stop in the middle of a block.
    pub fn new(source: &'a Source, rules: &'a Rules) -> Snippet<'a> {
        let tokens =
            || source.trimmed(0..source.lexemes.len()).map(|token| source.symbol(token, rules));
        let constants = tokens()
            .enumerate()
            .map(|(number, token)| (token, Token::constant(number).0))
            .collect();
        let symbols: Vec<Symbol> = encode(tokens(), &constants).collect();
        let mut snippet = Snippet { rules, constants, symbols, borders: vec![0, 0] };
        for length in 1..snippet.symbols.len() {
            let border = snippet.advance(snippet.borders[length], snippet.symbols[length]);
            snippet.borders.push(border);
        }
        snippet
    }

    #[inline(always)]
    fn advance(&self, mut matched: usize, symbol: Symbol) -> usize {
        while self.symbols.get(matched) != Some(&seen(symbol, matched)) {
            if matched == 0 {
                return 0;
            }
            matched = self.borders[matched];
        }
        matched + 1
    }

    /// The first token of each occurrence.
    pub fn find(&self, source: &Source) -> Vec<usize> {
        let tokens = (0..source.lexemes.len()).map(|token| source.symbol(token, self.rules));
        let (mut starts, mut matched) = (Vec::new(), 0);
        for (end, symbol) in (1..).zip(encode(tokens, &self.constants)) {
            matched = self.advance(matched, symbol);
            if matched == self.symbols.len() && matched > 0 {
                starts.push(end - matched);
            }
        }
        starts
    }
}
