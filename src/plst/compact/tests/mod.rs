//! Tests that need the layout's insides. Those of its answers are in `tests/core`, with the trie's.

mod definition;
mod huge;
mod traps;

use super::{Compact, Input, Tuning};
use crate::plst::engine::Building;
use crate::plst::{Extras, Token, Watch};

/// A seeded source of numbers below a bound.
fn numbers() -> impl FnMut(usize) -> usize {
    let mut state = 1u64;
    move |bound| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    }
}

/// Work is counted on one thread.
fn build(documents: &[Vec<Token>], tuning: Tuning) -> Compact {
    let (mut input, watch) = (Input::new(tuning, 1), &mut Watch::silent());
    for document in documents {
        input.push(document, watch).unwrap();
        input.end_document().unwrap();
    }
    input.build(Extras::default(), watch).unwrap()
}
