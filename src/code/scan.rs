//! Finds a snippet in one pass over a file's tokens.

use hashbrown::HashMap;

use super::source::{Rules, Source};
use crate::lex::Kind;
use crate::plst::memory::Grow;
use crate::plst::{Automaton, AutomatonBuilder, State};
use crate::plst::{END, Result, Symbol, Token};

type Constants<'a> = HashMap<(Kind, &'a str), Symbol>;

pub struct Snippet<'a> {
    rules: &'a Rules,
    constants: Constants<'a>,
    automaton: Automaton,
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
    pub fn new(source: &'a Source, rules: &'a Rules) -> Result<Snippet<'a>> {
        let tokens =
            || source.trimmed(0..source.lexemes.len()).map(|token| source.symbol(token, rules));
        let constants = tokens()
            .enumerate()
            .map(|(number, token)| (token, Token::constant(number).0))
            .collect();
        let mut builder = AutomatonBuilder::default();
        builder.add(encode(tokens(), &constants))?;
        Ok(Snippet { rules, constants, automaton: builder.finish()? })
    }

    /// The first token of each occurrence.
    pub fn find(&self, source: &Source) -> Result<Vec<usize>> {
        let tokens = (0..source.lexemes.len()).map(|token| source.symbol(token, self.rules));
        let (mut starts, mut state) = (Vec::new(), State::default());
        for (end, symbol) in (1..).zip(encode(tokens, &self.constants)) {
            state = self.automaton.step(state, symbol);
            if self.automaton.has_matches(state) {
                starts.try_push(end - self.automaton.depth(state))?;
            }
        }
        Ok(starts)
    }
}
