//! What counts as a clone.

use pyo3::prelude::*;

use crate::code::Rules;

/// The fields of Python's `Criteria`.
#[derive(FromPyObject)]
pub struct Criteria {
    pub min_tokens: usize,
    pub min_lines: usize,
    pub ignore_literals: bool,
    pub keep_members: bool,
    pub is_filtered: bool,
    pub max_gap_lines: usize,
}

impl Criteria {
    pub fn rules(&self) -> Rules {
        let Criteria { keep_members, ignore_literals, .. } = *self;
        Rules { keep_members, ignore_literals, ..Rules::default() }
    }
}
