//! The PLST read straight off its definition, and texts that are hard for it.

use std::collections::{BTreeMap, BTreeSet};

use plst::{Encoder, Extras, Index, Options, Symbol, Token, Watch};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index as Place;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

pub const PARAMETERS: &[u8] = b"stuvwxyz";

pub fn tokens(text: &[u8]) -> Vec<Token> {
    let token = |&c: &u8| match PARAMETERS.contains(&c) {
        true => Token::parameter(c.into()),
        false => Token::constant(c.into()),
    };
    text.iter().map(token).collect()
}

pub fn build_tokens(documents: &[Vec<Token>], options: Options) -> Index {
    let mut encoder = Encoder::default();
    for document in documents {
        encoder.push(document).unwrap();
        encoder.end_document().unwrap();
    }
    Index::build(encoder, Extras::default(), options, &mut Watch::silent()).unwrap()
}

pub fn build(documents: &[Vec<u8>], fold: bool, short: u32) -> Index {
    let documents: Vec<_> = documents.iter().map(|document| tokens(document)).collect();
    build_tokens(&documents, Options { fold, short, threads: 1 })
}

/// Prev-encoding, by looking back.
pub fn encode(tokens: &[Token]) -> Vec<Symbol> {
    let symbol = |(at, token): (usize, &Token)| match token.is_parameter() {
        true => tokens[..at].iter().rposition(|t| t == token).map_or(0, |p| (at - p) as Symbol),
        false => -2 - token.number() as Symbol,
    };
    tokens.iter().enumerate().map(symbol).collect()
}

/// Whether a one-to-one renaming turns `a` into `b`.
pub fn pmatch(a: &[Token], b: &[Token]) -> bool {
    let (mut there, mut back) = (BTreeMap::new(), BTreeMap::new());
    a.iter().zip(b).all(|(x, y)| match x.is_parameter() && y.is_parameter() {
        true => {
            *there.entry(x.number()).or_insert(y) == y && *back.entry(y.number()).or_insert(x) == x
        }
        false => x == y,
    })
}

/// The (document, start) of every occurrence of a pattern that is not empty.
pub fn scan(documents: &[Vec<Token>], pattern: &[Token]) -> Vec<(u32, u32)> {
    let mut places = Vec::new();
    for (number, document) in (0..).zip(documents) {
        let windows = (0..).zip(document.windows(pattern.len()));
        places.extend(windows.filter(|(_, w)| pmatch(w, pattern)).map(|(at, _)| (number, at)));
    }
    places
}

fn shrink(node: &[Symbol]) -> Vec<Symbol> {
    (0..).zip(&node[1..]).map(|(at, &symbol)| if symbol > at { 0 } else { symbol }).collect()
}

#[derive(Debug, PartialEq)]
pub struct Definition {
    pub type1: u64,
    pub type2: u64,
    pub bad: u64,
    /// Branching nodes with distinct subtrees.
    pub groups: u64,
}

pub fn definition(documents: &[Vec<u8>]) -> Definition {
    let mut follows: BTreeMap<Vec<Symbol>, BTreeSet<Symbol>> = BTreeMap::new();
    for (sentinel, document) in (Symbol::MIN..).zip(documents) {
        for start in 0..=document.len() {
            let mut suffix = encode(&tokens(&document[start..]));
            suffix.push(sentinel);
            for (at, &symbol) in suffix.iter().enumerate() {
                follows.entry(suffix[..at].to_vec()).or_default().insert(symbol);
            }
            follows.insert(suffix, BTreeSet::new());
        }
    }
    let type1 = |u: &[Symbol]| u.is_empty() || follows[u].len() != 1;
    let type2 = |u: &[Symbol]| !type1(u) && type1(&shrink(u));
    let bad = |u: &[Symbol]| !u.is_empty() && type1(u) && !type1(&shrink(u)) && !type2(&shrink(u));
    // A subtree is known by those below it, and a leaf by its sentinel. Children sort after parents.
    let (mut shapes, mut shape_of, mut groups) =
        (BTreeMap::new(), BTreeMap::new(), BTreeSet::new());
    for (u, nexts) in follows.iter().rev() {
        let below: BTreeSet<i64> =
            nexts.iter().map(|&c| shape_of[&[&u[..], &[c]].concat()]).collect();
        let fresh = shapes.len() as i64;
        let shape = if nexts.is_empty() {
            u[u.len() - 1].into()
        } else {
            *shapes.entry(below).or_insert(fresh)
        };
        shape_of.insert(u.clone(), shape);
        if type1(u) && !nexts.is_empty() {
            groups.insert(shape);
        }
    }
    let count = |is: &dyn Fn(&[Symbol]) -> bool| follows.keys().filter(|u| is(u)).count() as u64;
    Definition {
        type1: count(&type1),
        type2: count(&type2),
        bad: count(&bad),
        groups: groups.len() as u64,
    }
}

/// Renamed, edited copies of earlier pieces, cut into documents: plain random text seldom has a
/// bad node.
pub fn edited_copies(copies: usize, longest: usize) -> impl Strategy<Value = Vec<Vec<u8>>> {
    (1..=8usize, 0..=3usize).prop_flat_map(move |(parameters, constants)| {
        let symbol =
            proptest::sample::select([&PARAMETERS[..parameters], &b"abc"[..constants]].concat());
        let renaming =
            prop_oneof![Just(PARAMETERS.to_vec()), Just(PARAMETERS.to_vec()).prop_shuffle()];
        let copy = (any::<Place>(), 1..=longest, renaming, vec(symbol.clone(), 0..=2));
        let ends = prop_oneof![Just(vec![]), vec(any::<Place>(), 0..=3)];
        (vec(symbol, 1..=8), vec(copy, 0..=copies), ends).prop_map(|(mut text, copies, ends)| {
            for (from, length, renaming, edit) in copies {
                let rename =
                    |c: &u8| PARAMETERS.iter().position(|p| p == c).map_or(*c, |p| renaming[p]);
                let piece: Vec<u8> =
                    text[from.index(text.len())..].iter().take(length).map(rename).collect();
                text.extend(piece.into_iter().chain(edit));
            }
            let mut bounds: Vec<usize> = ends.iter().map(|end| end.index(text.len() + 1)).collect();
            bounds.extend([0, text.len()]);
            bounds.sort_unstable();
            bounds.windows(2).map(|pair| text[pair[0]..pair[1]].to_vec()).collect()
        })
    })
}

/// Edited copies, with stretches that repeat one block many times, renamed each time or not.
pub fn periodic(times: usize) -> impl Strategy<Value = Vec<Vec<u8>>> {
    let stretch = (any::<Place>(), 1..7usize, 2..=times, 0..3usize, any::<Place>());
    (edited_copies(3, 6), vec(stretch, 1..=3)).prop_map(|(mut documents, stretches)| {
        let whole = documents.concat();
        for (from, length, times, shift, place) in stretches {
            let rename = |c: u8| {
                PARAMETERS
                    .iter()
                    .position(|&p| p == c)
                    .map_or(c, |p| PARAMETERS[(p + 4 * shift) % 8])
            };
            let block: Vec<u8> =
                whole[from.index(whole.len())..].iter().take(length).copied().collect();
            let blocks = std::iter::successors(Some(block), |last| {
                Some(last.iter().map(|&c| rename(c)).collect())
            });
            let document = place.get_mut(&mut documents);
            let at = from.index(document.len() + 1);
            document.splice(at..at, blocks.take(times).flatten());
        }
        documents
    })
}

/// A seeded runner. `PLST_CASES` multiplies the number of cases, for a longer search.
pub fn runner(cases: u32) -> TestRunner {
    let times = std::env::var("PLST_CASES").map_or(1, |times| times.parse().unwrap());
    let config = Config { cases: cases * times, failure_persistence: None, ..Config::default() };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
}

pub fn extract(index: &Index, range: std::ops::Range<usize>) -> plst::Result<Vec<Token>> {
    let mut all = Vec::new();
    index.extract(range, |tokens| {
        all.extend_from_slice(tokens);
        Ok::<(), plst::Error>(())
    })?;
    Ok(all)
}
