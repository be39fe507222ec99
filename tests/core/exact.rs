//! Node counts against the definition, and answers against a scan.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use plst::{Layout, Options, Token, Tuning, Watch, prev_encode};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index as Place;

use crate::oracle::*;
use crate::texts::*;

#[test]
fn node_counts_are_those_of_the_definition() {
    let (with_bad, with_cut) = (Cell::new(0), Cell::new(0));
    let check = |documents: Vec<Vec<u8>>| {
        let expected = definition(&documents);
        for fold in [true, false] {
            let census = census(&build(&documents, trie(fold, 1)));
            let branching = expected.type1 - census.symbols - census.documents;
            let groups = if fold { expected.groups } else { branching };
            let found = Definition {
                type1: census.type1,
                type2: census.type2,
                bad: census.bad,
                groups: census.groups,
            };
            prop_assert_eq!(found, Definition { groups, ..expected });
            with_cut.set(with_cut.get() + u32::from(census.cuts > 0));
        }
        with_bad.set(with_bad.get() + u32::from(expected.bad > 0));
        Ok(())
    };
    runner(2000).run(&prop_oneof![3 => edited_copies(6, 12), 1 => periodic(9)], check).unwrap();
    assert!(with_bad.get() > 50 && with_cut.get() > 50, "{with_bad:?} {with_cut:?}");
}

/// Where it starts in the text, its length, and a symbol to change.
type Pattern = (Place, usize, Option<(Place, u8)>);

#[test]
fn answers_are_those_of_a_scan() {
    let change =
        proptest::option::of((any::<Place>(), proptest::sample::select(&b"stuvwxyzabc"[..])));
    let patterns = vec((any::<Place>(), 1..60usize, change), 30);
    let hard = RefCell::new(BTreeMap::new());
    let texts = prop_oneof![edited_copies(6, 12), edited_copies(16, 50), periodic(20), runs()];
    let check = |(documents, patterns): (Vec<Vec<u8>>, Vec<Pattern>)| {
        let (whole, all) =
            (documents.concat(), documents.iter().map(|d| tokens(d)).collect::<Vec<_>>());
        for layout in LAYOUTS {
            let (index, mut query, mut batch) = (build(&documents, layout), Vec::new(), Vec::new());
            for (case, count) in index.check(&mut Watch::silent()).unwrap() {
                *hard.borrow_mut().entry(case).or_insert(0) += u32::from(count > 0);
            }
            for (number, (start, length, change)) in patterns.iter().enumerate() {
                // Half are about as long as the window, if there is one.
                let near =
                    (index.window() + length % 3).checked_sub(1).filter(|_| index.window() > 0);
                let length = near.filter(|_| number % 2 == 0).unwrap_or(*length);
                let mut pattern: Vec<u8> =
                    whole[start.index(whole.len())..].iter().take(length).copied().collect();
                if let Some((at, symbol)) = change {
                    *at.get_mut(&mut pattern) = *symbol;
                }
                assert_answers(&index, &all, &tokens(&pattern));
                if (2..12).contains(&pattern.len()) {
                    let (wildcard, batch) = (start.index(pattern.len()), [1, 3, 1000][length % 3]);
                    assert_wildcard(&index, &all, &tokens(&pattern), wildcard, batch);
                }
                batch.push(tokens(&pattern));
                query.extend(pattern);
            }
            assert_answers(&index, &all, &tokens(&whole));
            assert_batch(&index, &batch[..10]);
            assert_matching(&index, &all, &tokens(&whole[whole.len().saturating_sub(20)..]));
            assert_matching(&index, &all, &tokens(&query[..query.len().min(60)]));
            for (_, more, _) in &patterns[..2] {
                assert_duplicates(&index, &all, index.window().max(1) + more % 12);
            }
            prop_assert_eq!(extract(&index, 0..whole.len()).unwrap(), tokens(&whole));
            let (text, watch) = (tokens(&whole), &mut Watch::silent());
            let some: Vec<Token> = text.iter().rev().step_by(5).take(2).copied().collect();
            let places: Vec<usize> =
                (0..text.len()).filter(|&at| some.contains(&text[at])).collect();
            let half = places.len() / 2;
            prop_assert_eq!(&index.places_of(some.clone(), half, watch).unwrap(), &places[..half]);
            prop_assert_eq!(index.places_of(some, usize::MAX, watch).unwrap(), places);
        }
        Ok(())
    };
    runner(200).run(&(texts, patterns), check).unwrap();
    let hard = hard.into_inner();
    assert!(hard.len() == 13 && hard.values().all(|&seen| seen > 35), "{hard:?}");
}

/// Edited, renamed copies over alphabets that need escapes, and then wider cells.
#[test]
fn large_alphabets_and_long_distances() {
    for (alphabet, length) in [(90, 3_000), (400, 20_000), (70_000, 150_000)] {
        let mut rng = runner(1).new_rng();
        let mut below = |bound: usize| rng.next_u64() as usize % bound;
        let mut text: Vec<usize> = (0..length).map(|_| below(alphabet)).collect();
        for _ in 0..200 {
            let (from, shift) = (below(text.len()), 2 * below(2));
            let copy = text[from..].iter().take(1 + below(length / 20));
            let copy: Vec<usize> = copy.map(|&c| if c % 2 == 0 { c + shift } else { c }).collect();
            text.extend(copy.into_iter().chain([below(alphabet)]));
        }
        let token = |&c: &usize| if c % 2 == 0 { Token::parameter(c) } else { Token::constant(c) };
        let text: Vec<Token> = text.iter().map(token).collect();
        let documents = [text[..text.len() / 3].to_vec(), text[text.len() / 3..].to_vec()];
        let trie = |threads| Layout::Trie(Options { threads, ..Options::default() });
        let wide = Layout::Compact(Tuning { window: 1024, ..Tuning::USUAL });
        let indexes = [
            trie(3),
            Layout::Compact(Tuning::USUAL),
            Layout::Compact(Tuning::TINY),
            windowed(6, 32),
            wide,
        ]
        .map(|layout| build_tokens(&documents, layout));
        assert!(indexes[0].bytes() == build_tokens(&documents, trie(1)).bytes());
        for index in &indexes {
            assert!(extract(index, 0..text.len()).unwrap() == text);
            index.check(&mut Watch::silent()).unwrap();
            for _ in 0..20 {
                let (start, longest) = (below(text.len()), [3, length / 10][below(2)]);
                let pattern = &text[start..text.len().min(start + 1 + below(longest))];
                assert_answers(index, &documents, pattern);
                assert!(extract(index, start..start + pattern.len()).unwrap() == pattern);
            }
        }
    }
}

/// Where it starts in the text, its length, and a symbol of the text to come after it.
type Part = (Place, usize, Option<Place>);

/// A scan would take too long for queries that meet many long matches, so the trie is the oracle.
#[test]
fn long_queries_match_alike_on_every_layout() {
    let texts = prop_oneof![edited_copies(40, 150), periodic(90), runs()];
    let parts = vec((any::<Place>(), 1..200usize, any::<Option<Place>>()), 1..30);
    let overlapping = Cell::new(0);
    let check = |(documents, parts): (Vec<Vec<u8>>, Vec<Part>)| {
        let (whole, mut query, watch) = (documents.concat(), Vec::new(), &mut Watch::silent());
        for (from, length, edit) in parts {
            query.extend(whole[from.index(whole.len())..].iter().take(length));
            query.extend(edit.map(|at| *at.get(&whole)));
        }
        let queries = [query, whole].map(|text| prev_encode(tokens(&text)));
        let oracle = build(&documents, trie(true, 32));
        let all = oracle.maximal_matches(&queries, 1, watch).unwrap();
        for layout in LAYOUTS {
            let index = build(&documents, layout);
            for least in [0, 20, 35].map(|more| index.window().max(1) + more) {
                let found = index.maximal_matches(&queries, least, watch).unwrap();
                let long = all.iter().filter(|(_, one)| one.end - one.start >= least);
                prop_assert_eq!(&found, &Vec::from_iter(long.copied()));
                prop_assert_eq!(
                    index.duplicates(least, &[], watch),
                    oracle.duplicates(least, &[], watch)
                );
                let pairs = found.windows(2).filter(|two| two[0].0 == two[1].0);
                let long = pairs.filter(|two| two[0].1.end >= two[1].1.start + 32).count();
                overlapping.set(overlapping.get() + long);
            }
        }
        Ok(())
    };
    runner(60).run(&(texts, parts), check).unwrap();
    assert!(overlapping.get() > 1000, "{overlapping:?}");
}
