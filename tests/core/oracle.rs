//! The PLST read straight off its definition, and queries by scanning. The fuzzers use it too.

use std::collections::{BTreeMap, BTreeSet};
use std::slice::from_ref;

use plst::scan::Shape;
use plst::{
    Builder, Census, Extras, Index, Layout, Maximal, Options, Symbol, Token, Tuning, Watch,
    Whereabouts, prev_encode,
};

pub const PARAMETERS: &[u8] = b"stuvwxyz";

pub fn tokens(text: &[u8]) -> Vec<Token> {
    let token = |&c: &u8| match PARAMETERS.contains(&c) {
        true => Token::parameter(c.into()),
        false => Token::constant(c.into()),
    };
    text.iter().map(token).collect()
}

pub const fn trie(fold: bool, short: u32) -> Layout {
    Layout::Trie(Options { fold, short, threads: 1 })
}

pub const fn windowed(window: u64, hash_bits: u32) -> Layout {
    Layout::Compact(Tuning { window, hash_bits, ..Tuning::TINY })
}

/// With `short` at 1 every label goes through fast links, even in a small text. The tiny compact
/// layout likewise has long jumps, wide sources, fans and deep copies. With few bits, hashes
/// collide.
pub const LAYOUTS: [Layout; 13] = [
    trie(true, 1),
    trie(true, 2),
    trie(true, 4),
    trie(true, 32),
    trie(false, 1),
    trie(false, 4),
    Layout::Compact(Tuning::TINY),
    Layout::Compact(Tuning::USUAL),
    windowed(4, 32),
    windowed(5, 32),
    windowed(7, 4),
    windowed(8, 1),
    windowed(13, 32),
];

pub fn build_tokens(documents: &[Vec<Token>], layout: Layout) -> Index {
    let mut builder = Builder::new(layout);
    for document in documents {
        builder.push(document, &mut Watch::silent()).unwrap();
        builder.end_document().unwrap();
    }
    builder.finish(Extras::default(), &mut Watch::silent()).unwrap()
}

pub fn build(documents: &[Vec<u8>], layout: Layout) -> Index {
    let documents: Vec<_> = documents.iter().map(|document| tokens(document)).collect();
    build_tokens(&documents, layout)
}

pub fn census(index: &Index) -> Census {
    index.trie(&mut Watch::silent()).unwrap().census()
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
pub fn scan(documents: &[Vec<Token>], pattern: &[Token]) -> Vec<(usize, usize)> {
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
    // A subtree is known by those below it, and a leaf by its sentinel. Children sort after
    // parents.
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

pub fn extract(index: &Index, range: std::ops::Range<usize>) -> plst::Result<Vec<Token>> {
    let mut all = Vec::new();
    index.extract(range, |tokens| {
        all.extend_from_slice(tokens);
        Ok::<(), plst::Error>(())
    })?;
    Ok(all)
}

pub fn assert_answers(index: &Index, documents: &[Vec<Token>], pattern: &[Token]) {
    let expected = scan(documents, pattern);
    let (found, watch) =
        (&index.search(prev_encode(pattern.to_vec())).unwrap(), &mut Watch::silent());
    assert_eq!(index.places(found, usize::MAX, watch).unwrap(), expected, "{pattern:?}");
    assert_eq!(index.count(found, watch).unwrap(), expected.len());
    if !index.is_compact() {
        let trie = index.trie(watch).unwrap();
        let visits = trie.visits(prev_encode(pattern.to_vec())).unwrap();
        assert!(visits <= 4 * pattern.len() as u64, "{visits} visits for {pattern:?}");
    }
    let mut next = BTreeMap::new();
    for &(number, at) in &expected {
        if let Some(longer) = documents[number].get(at..=at + pattern.len()) {
            *next.entry(prev_encode(longer.to_vec())[pattern.len()]).or_insert(0) += 1;
        }
    }
    let mut following = index.following(prev_encode(pattern.to_vec()), watch).unwrap();
    following.sort_unstable();
    assert_eq!(following, Vec::from_iter(next), "{pattern:?}");
    let by_document = expected.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.len()));
    let counts = index.counts_by_document(from_ref(found), watch).unwrap();
    assert_eq!(counts, Vec::from_iter(by_document), "{pattern:?}");
    if !pattern.is_empty() {
        let (size, mut listed) = (1 + expected.len() / (2 + pattern.len() % 5), Vec::new());
        let take = |starts: &mut [i64], _: &mut Watch| {
            assert!(starts.len() < 2 * size);
            listed.extend(starts.iter().map(|&at| index.documents().place(at as usize)));
            Ok(())
        };
        index.in_batches(from_ref(found), size, watch, take).unwrap();
        listed.sort_unstable();
        assert_eq!(listed, expected, "{pattern:?}");
    }
    let limit = expected.len() * 2 / 3;
    let mut some = index.places(found, limit, watch).unwrap();
    some.dedup();
    assert!(some.len() == limit && some.iter().all(|place| expected.binary_search(place).is_ok()));
}

/// A batch must answer as its patterns do, one by one.
pub fn assert_batch(index: &Index, patterns: &[Vec<Token>]) {
    let (encoded, watch) = (patterns.iter().cloned().map(prev_encode), &mut Watch::silent());
    let all = index.search_each(&Vec::from_iter(encoded), watch).unwrap();
    let starts =
        Vec::from_iter(all.iter().map(|one| index.sorted(one, usize::MAX, watch).unwrap()));
    assert_eq!(index.sorted_each(&all, watch).unwrap(), starts);
    assert!(index.count_each(&all, watch).unwrap().into_iter().eq(starts.iter().map(Vec::len)));
    let mut sums = BTreeMap::new();
    for (document, _) in all.iter().flat_map(|one| index.places(one, usize::MAX, watch).unwrap()) {
        *sums.entry(document).or_insert(0) += 1;
    }
    assert_eq!(index.counts_by_document(&all, watch).unwrap(), Vec::from_iter(sums));
}

/// The symbol at `wildcard` matches any. `batch` decides how the places are tried.
pub fn assert_wildcard(
    index: &Index,
    documents: &[Vec<Token>],
    pattern: &[Token],
    wildcard: usize,
    batch: usize,
) {
    let without =
        |tokens: &[Token]| prev_encode([&tokens[..wildcard], &tokens[wildcard + 1..]].concat());
    let (wanted, mut expected, mut found) = (without(pattern), Vec::new(), Vec::new());
    for (number, document) in documents.iter().enumerate() {
        let windows = document.windows(pattern.len()).enumerate();
        expected
            .extend(windows.filter(|each| without(each.1) == wanted).map(|each| (number, each.0)));
    }
    let shape = Shape::new((0..pattern.len()).map(|at| (at != wildcard).then_some(pattern[at])));
    let take = |place| {
        found.push(place);
        Ok(())
    };
    shape.unwrap().each(index, batch, &mut Watch::silent(), take).unwrap();
    found.sort_unstable();
    assert_eq!(found, expected, "{pattern:?} {wildcard}");
}

/// Matching statistics; and maximal matches, of which none may be missed.
pub fn assert_matching(index: &Index, documents: &[Vec<Token>], query: &[Token]) {
    let (encoded, watch) = (prev_encode(query.to_vec()), &mut Watch::silent());
    let lengths = index.matching_statistics(&encoded, watch).unwrap();
    assert_eq!(lengths.len(), query.len());
    let mut all = Vec::<Maximal>::new();
    for (start, length) in lengths.into_iter().enumerate() {
        let end = start + length as usize;
        let longer = query.get(start..=end).map_or(Vec::new(), |part| scan(documents, part));
        assert!(longer.is_empty(), "{start} {length} {query:?}");
        // One that lies within the last occurs as that does.
        if length > 0 && all.last().is_none_or(|last| last.end < end) {
            let places = scan(documents, &query[start..end]);
            let (count, (document, position)) = (places.len(), places[0]);
            all.push(Maximal {
                start,
                end,
                whereabouts: Whereabouts { count, document, position },
            });
        }
    }
    for more in [0, 1, 2, 5, 16] {
        let least = index.window().max(1) + more;
        let found = index.maximal_matches(&[vec![], encoded.clone()], least, watch).unwrap();
        let expected = all.iter().filter(|one| one.end - one.start >= least).map(|&one| (1, one));
        assert_eq!(found, Vec::from_iter(expected), "{least} {query:?}");
    }
}

pub fn assert_duplicates(index: &Index, documents: &[Vec<Token>], length: usize) {
    let (mut seen, mut expected) = (BTreeSet::new(), Vec::new());
    for (number, document) in documents.iter().enumerate() {
        let mut is_covered = vec![false; document.len()];
        for (start, window) in document.windows(length).enumerate() {
            if !seen.insert(encode(window)) {
                is_covered[start..start + length].fill(true);
            }
        }
        let mut start = 0;
        for same in is_covered.chunk_by(|a, b| a == b) {
            expected
                .extend(same[0].then_some([number, start, start + same.len()].map(|n| n as i64)));
            start += same.len();
        }
    }
    assert_eq!(index.duplicates(length, &[], &mut Watch::silent()).unwrap(), expected, "{length}");
}
