//! Texts that are hard for the builder.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index as Place;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::oracle::PARAMETERS;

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

/// Runs that are longer and shorter than earlier ones, some at the ends of documents. A run is of a
/// constant, of one parameter, or of some parameters in turn, which look new until they come round.
pub fn runs() -> impl Strategy<Value = Vec<Vec<u8>>> {
    let cycles: &[&[u8]] = &[b"a", b"a", b"a", b"b", b"x", b"xy", b"stuvw", PARAMETERS];
    let after = vec(proptest::sample::select(&b"abcxys||"[..]), 0..3);
    vec((proptest::sample::select(cycles), 1..24usize, after), 1..12).prop_map(|runs| {
        let run = |(cycle, length, after): (&'static [u8], usize, Vec<u8>)| {
            cycle.iter().copied().cycle().take(length).chain(after)
        };
        let text = Vec::from_iter(runs.into_iter().flat_map(run));
        text.split(|&c| c == b'|').map(<[u8]>::to_vec).collect()
    })
}

/// A seeded runner. `PLST_CASES` multiplies the number of cases, for a longer search.
pub fn runner(cases: u32) -> TestRunner {
    let times = std::env::var("PLST_CASES").map_or(1, |times| times.parse().unwrap());
    let config = Config { cases: cases * times, failure_persistence: None, ..Config::default() };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
}
