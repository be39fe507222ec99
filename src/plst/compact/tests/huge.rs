//! Positions past 2^40, through the whole builder and every query.

use crate::plst::compact::{Input, Tuning};
use crate::plst::engine::Building;
use crate::plst::{Error, Extras, Index, Token, Watch, prev_encode};

const LETTERS: usize = 41;
const LENGTH: usize = (1 << LETTERS) - 1;

fn letters(numbers: &[usize]) -> Vec<Token> {
    numbers.iter().copied().map(Token::constant).collect()
}

/// The first document is the ruler word 0 1 0 2 0 1 0 3 …, which is its first half, a new letter,
/// and that half again. The second has parameters.
fn ruler(window: u64) -> Index {
    let (mut input, watch) =
        (Input::for_doubling(Tuning { window, ..Tuning::USUAL }), &mut Watch::silent());
    for letter in 0..LETTERS {
        input.double_around(Token::constant(letter));
    }
    input.end_document().unwrap();
    let [x, y] = [0, 1].map(Token::parameter);
    input.push(&[&[x, y, x][..], &letters(&[0, 40, 0, 1]), &[y, x, y]].concat(), watch).unwrap();
    input.end_document().unwrap();
    Index::of(Box::new(input.build(Extras::default(), watch).unwrap()))
}

#[test]
fn a_text_of_two_trillion_symbols() {
    [0, 4, 32].map(ruler).iter().for_each(ask_ruler);
}

fn ask_ruler(index: &Index) {
    let watch = &mut Watch::silent();
    let search = |pattern: &[Token]| index.search(prev_encode(pattern.to_vec())).unwrap();
    assert_eq!(index.symbols(), LENGTH + 10);
    index.check(watch).unwrap();
    for letter in 2..LETTERS - 1 {
        let found = search(&letters(&[1, 0, letter, 0]));
        assert_eq!(index.count(&found, watch).unwrap(), 1 << (LETTERS - 1 - letter));
        let starts = index.sorted(&found, 5000, watch).unwrap();
        assert_eq!(starts.len(), index.count(&found, watch).unwrap().min(5000));
        assert!(starts.is_sorted_by(|a, b| a < b));
        assert!(starts.iter().all(|start| (start + 3).trailing_zeros() == letter as u32));
    }
    let mut places = |pattern: &[Token]| index.places(&search(pattern), usize::MAX, watch).unwrap();
    assert_eq!(places(&letters(&[0, 40, 0, 1])), [(0, (1 << 40) - 2), (1, 3)]);
    assert_eq!(places(&[5, 6, 5].map(Token::parameter)), [(1, 0), (1, 7)]);

    let following = index.following(prev_encode(letters(&[1, 0])), watch).unwrap();
    assert_eq!(following[..2], [(-4, 1 << 38), (-5, 1 << 37)]);
    for start in [(1 << 32) - 40, (1 << 40) - 40, 0x1AB_CDEF_0123, LENGTH - 90] {
        let mut tokens = Vec::new();
        let sink = |more: &[Token]| {
            tokens.extend_from_slice(more);
            Ok::<(), Error>(())
        };
        index.extract(start..start + 90, sink).unwrap();
        let expected = (start + 1..).map(|at| Token::constant(at.trailing_zeros() as usize));
        assert_eq!(tokens, Vec::from_iter(expected.take(90)));
    }
    assert!(matches!(index.trie(watch), Err(Error::NeedsTrie { .. })));
}
