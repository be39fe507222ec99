//! Copies of one piece of code.

use std::ops::Range;

use xxhash_rust::xxh3::Xxh3;

use super::source::{Rules, Source};
use crate::lex::Kind;

pub struct CloneOptions {
    pub rules: Rules,
    pub min_tokens: usize,
    pub min_lines: usize,
    /// For each source, its file or its tree, ascending, if a group must have copies in two.
    pub sides: Option<Vec<usize>>,
    /// Whether copies are to be whole statements.
    pub whole_statements: bool,
    pub max_gap_lines: usize,
}

impl CloneOptions {
    pub fn spans_enough(&self, first: usize, last: usize) -> bool {
        self.sides.as_ref().is_none_or(|sides| sides[first] != sides[last])
    }
}

/// Some tokens of the first copy, and those of another that are their renaming: where each starts,
/// and their number.
pub type Run = (usize, usize, usize);

#[derive(Clone)]
pub struct Site {
    pub source: usize,
    pub tokens: Range<usize>,
    /// Empty if it is a renaming of all of the first copy.
    pub runs: Vec<Run>,
}

#[derive(Clone)]
pub struct Group {
    pub copies: Vec<Site>,
    /// For copies that differ by more than a renaming: the least share of tokens that agree.
    pub similarity: Option<f64>,
}

impl Group {
    pub fn tokens(&self) -> usize {
        self.copies[0].tokens.len()
    }

    pub fn is_identical(&self, sources: &[&Source]) -> bool {
        let spelled = |site: &Site| {
            let source = sources[site.source];
            site.tokens.clone().map(move |token| source.plain(token))
        };
        self.similarity.is_none()
            && self.copies[1..].iter().all(|site| spelled(site).eq(spelled(&self.copies[0])))
    }

    /// Hashes of its first and last tokens, which moving and renaming leave as they are.
    pub fn fingerprint(&self, sources: &[&Source], options: &CloneOptions) -> [u64; 2] {
        let Site { source, tokens, .. } = &self.copies[0];
        let window = options.min_tokens.min(tokens.len());
        [tokens.start, tokens.end - window].map(|start| {
            let mut hash = Xxh3::new();
            for (kind, text, distance) in
                sources[*source].encoded(start..start + window, &options.rules)
            {
                hash.update(&[kind as u8]);
                hash.update(&distance.to_le_bytes());
                hash.update(if kind == Kind::Name { b"" } else { text.as_bytes() });
            }
            hash.digest()
        })
    }
}
