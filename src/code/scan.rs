//! Finds a snippet in one pass over a file's tokens.
//!
//! The snippet alone says what role each name has. So whatever is a renaming word by word is one
//! role by role too, even where the snippet starts after a dot or within a call.

use hashbrown::HashMap;

use super::source::{Rules, Source};
use crate::lex::{Kind, Role};
use crate::plst::memory::Grow;
use crate::plst::{Automaton, AutomatonBuilder, State};
use crate::plst::{END, Result, Symbol, Token};

type Constants<'a> = HashMap<(Kind, &'a str), Symbol>;

/// A name of the snippet, at one place.
#[derive(Clone)]
struct Name<'a> {
    offset: usize,
    /// That of its first use in this role.
    first: usize,
    role: Role,
    /// Its spelling, if it matches only itself.
    kept: Option<&'a str>,
}

pub struct Snippet<'a> {
    rules: &'a Rules,
    constants: Constants<'a>,
    automaton: Automaton,
    /// Empty if they have one role, and then the automaton finds just the matches. Otherwise it
    /// takes any name for any other, and these are compared afterwards.
    names: Vec<Name<'a>>,
    /// Names that are kept, but that it does not have.
    barred: Vec<&'a str>,
}

/// Prev-encodes tokens, or without `links` makes each name new. Constants that the snippet lacks
/// become the sentinel.
fn encode<'a>(
    tokens: impl Iterator<Item = (Kind, &'a str)>,
    constants: &Constants<'a>,
    links: bool,
) -> impl Iterator<Item = Symbol> {
    let mut last = HashMap::new();
    (0..).zip(tokens).map(move |(at, token)| match token {
        (Kind::Name, name) if links => at - last.insert(name, at).unwrap_or(at),
        (Kind::Name, _) => 0,
        constant => constants.get(&constant).copied().unwrap_or(END),
    })
}

/// As the automaton takes it. If names are compared afterwards, so is any word that is kept, which
/// may be a keyword on either side.
#[inline(always)]
fn symbol<'a>(source: &'a Source, token: usize, rules: &Rules, links: bool) -> (Kind, &'a str) {
    match source.lexemes[token].kind {
        _ if links => source.symbol(token, rules),
        Kind::Name => (Kind::Name, ""),
        Kind::Keyword if rules.keep.contains(source.plain(token)) => (Kind::Name, ""),
        kind => (kind, source.plain(token)),
    }
}

impl<'a> Snippet<'a> {
    /// Layout at the ends of the snippet is left out, so it may stop in the middle of a block.
    pub fn new(source: &'a Source, rules: &'a Rules) -> Result<Snippet<'a>> {
        let (all, mut firsts) = (source.trimmed(0..source.lexemes.len()), HashMap::new());
        let mut names = Vec::new();
        for (offset, token) in all.clone().enumerate() {
            if symbol(source, token, rules, false).0 == Kind::Name {
                let (text, role) = (source.plain(token), source.lexemes[token].role);
                let first = *firsts.entry((text, role)).or_insert(offset);
                let kept = Some(text).filter(|&text| rules.keep.contains(text));
                names.try_push(Name { offset, first, role, kept })?;
            }
        }
        let is_absent = |kept: &&str| names.iter().all(|name| name.kept != Some(kept));
        let barred = rules.keep.iter().map(String::as_str).filter(is_absent).collect();
        if names.iter().all(|name| name.role == names[0].role) {
            names.clear();
        }
        let links = names.is_empty();
        let tokens = || all.clone().map(|token| symbol(source, token, rules, links));
        let constants = tokens()
            .enumerate()
            .map(|(number, token)| (token, Token::constant(number).0))
            .collect();
        let mut builder = AutomatonBuilder::default();
        builder.add(encode(tokens(), &constants, links))?;
        Ok(Snippet { rules, constants, automaton: builder.finish()?, names, barred })
    }

    /// The first token of each occurrence.
    pub fn find(&self, source: &Source) -> Result<Vec<usize>> {
        let links = self.names.is_empty();
        let tokens = (0..source.lexemes.len()).map(|at| symbol(source, at, self.rules, links));
        let (mut starts, mut state, mut taken) = (Vec::new(), State::default(), HashMap::new());
        for (end, symbol) in (1..).zip(encode(tokens, &self.constants, links)) {
            state = self.automaton.step(state, symbol);
            if !self.automaton.has_matches(state) {
                continue;
            }
            let start = end - self.automaton.depth(state);
            let fits = |name: &Name| {
                let (token, text) = (start + name.offset, source.plain(start + name.offset));
                let is_name = || source.lexemes[token].kind == Kind::Name;
                match name.kept {
                    _ if name.first < name.offset => text == source.plain(start + name.first),
                    Some(kept) if kept != text => false,
                    None if !is_name() || self.barred.contains(&text) => false,
                    _ => taken.insert((text, name.role), start) != Some(start),
                }
            };
            if self.names.iter().all(fits) {
                starts.try_push(start)?;
            }
        }
        Ok(starts)
    }
}
