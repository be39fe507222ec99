//! The jumps that the rows stand for, against those that the definition gives.

use std::collections::BTreeMap;
use std::ops::ControlFlow::Continue;

use super::{build, numbers};
use crate::plst::compact::jumps::LAST;
use crate::plst::compact::{Compact, Tuning};
use crate::plst::engine::Engine;
use crate::plst::{END, Symbol, Token, Watch, prev_encode, seen};

/// By start: the path that it leaves, at which length, by which key's code, and its weight.
type Forest = BTreeMap<u64, [u64; 4]>;

/// Each start leaves the leftmost of those with which it has most in common, if that is a window.
fn defined(documents: &[Vec<Token>], index: &Compact) -> Forest {
    let encoded =
        documents.iter().flat_map(|one| prev_encode(one.clone()).into_iter().chain([END]));
    let text: Vec<Symbol> = encoded.chain([LAST]).collect();
    let from = |start: usize| (0..).zip(&text[start..]).map(|(at, &symbol)| seen(symbol, at));
    let common = |a, b| from(a).zip(from(b)).take_while(|(a, b)| a == b).count();
    let mut forest = Forest::new();
    for start in 1..text.len() {
        let parent = (0..start).rev().max_by_key(|&earlier| common(earlier, start)).unwrap();
        let length = common(parent, start);
        if length >= index.window() {
            let key = index.view().text.keys.code(seen(text[start + length], length));
            let weight = (0..text.len()).filter(|&other| common(start, other) > length).count();
            forest.insert(start as u64, [parent as u64, length as u64, key, weight as u64]);
        }
    }
    forest
}

fn saved(index: &Compact) -> Forest {
    let (view, mut forest) = (index.view(), Forest::new());
    for parent in 0..view.length {
        let mut take = |row, length, is_fan| {
            view.jumps.unbundled::<()>(row, length, |jump| {
                let value = [parent, length, jump.key(), view.jumps.weight(jump, length)];
                assert_eq!(forest.insert(jump.child(parent, length, is_fan), value), None);
                Continue(())
            })
        };
        let stretch = &view.jumps.along(parent, 0..view.length + 1);
        view.jumps.leaving(stretch, |row, length| take(row, length, false));
        view.jumps.fanning(stretch, |row, length| take(row, length, true));
    }
    forest
}

#[test]
fn rows_stand_for_the_jumps_of_the_definition() {
    let (mut below, mut fans) = (numbers(), [0, 0]);
    for _ in 0..150 {
        let mut documents = vec![Vec::new()];
        for _ in 0..1 + below(9) {
            // A constant, or some parameters in turn.
            let (period, first) = ([0, 0, 0, 1, 2, 6, 20][below(7)], below(3));
            let token = |at| match period {
                0 => Token::constant(first / 2),
                _ => Token::parameter(first + at % period),
            };
            let last = documents.last_mut().unwrap();
            last.extend((0..1 + below(16)).map(token));
            match below(5) {
                0 => documents.push(Vec::new()),
                1 => last.push(Token::parameter(below(8))),
                2 | 3 => last.push(Token::constant(below(5))),
                _ => {}
            }
        }
        for window in [0, 4, 7] {
            let index = build(&documents, Tuning { window, ..Tuning::TINY });
            assert_eq!(saved(&index), defined(&documents, &index), "{window} {documents:?}");
            let cases = BTreeMap::from_iter(index.check(&mut Watch::silent()).unwrap());
            fans = [fans[0] + cases["fans"], fans[1] + cases["bundled_fans"]];
        }
    }
    assert!(fans[0] > 1000 && fans[1] > 300, "{fans:?}");
}
