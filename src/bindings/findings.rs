//! Clones: every exact group, or findings.

use std::sync::Arc;

use pyo3::prelude::*;

use super::code::Code;
use super::criteria::Criteria;
use super::detached::{each, in_background};
use crate::code::{self, CloneOptions, Finding, Findings, Group, Run, Site, Source};
use crate::plst::memory::collected;

/// Whether it is identical, its similarity, its fingerprint, and for each copy its (code, first
/// token, length, runs).
type Described = (bool, Option<f64>, [u64; 2], Vec<(usize, usize, usize, Vec<Run>)>);
/// The (saving, groups) of each finding; and how many groups were boilerplate, and were restated.
type Found = (Vec<(usize, Vec<Described>)>, usize, usize);

/// `sides` has a number for each code, if a group must have copies on two sides.
#[pyfunction]
pub fn clones(
    py: Python<'_>,
    codes: Vec<Py<Code>>,
    sides: Option<Vec<usize>>,
    criteria: Criteria,
) -> PyResult<Found> {
    let options = CloneOptions {
        rules: criteria.rules(),
        min_tokens: criteria.min_tokens.max(1),
        min_lines: criteria.min_lines,
        sides: sides.filter(|sides| sides.len() == codes.len()),
        whole_statements: criteria.is_filtered,
        max_gap_lines: criteria.max_gap_lines,
    };
    let sources: Vec<Arc<Source>> = codes.iter().map(|code| code.get().0.clone()).collect();
    let size = sources.iter().map(|source| source.lexemes.len()).sum();
    let work = move |watch: &mut crate::plst::Watch| {
        let sources: Vec<&Source> = sources.iter().map(Arc::as_ref).collect();
        let found = if options.whole_statements {
            code::findings(&sources, &options, watch)?
        } else {
            let alone = |group: Group| Finding {
                saves: group.tokens() * (group.copies.len() - 1),
                groups: vec![group],
            };
            let findings =
                code::find_clones(&sources, &options, watch)?.into_iter().map(alone).collect();
            Findings { findings, ..Findings::default() }
        };
        let describe = |group: Group| {
            let (identical, fingerprint) =
                (group.is_identical(&sources), group.fingerprint(&sources, &options));
            let flat = |site: Site| (site.source, site.tokens.start, site.tokens.len(), site.runs);
            (identical, group.similarity, fingerprint, group.copies.into_iter().map(flat).collect())
        };
        let described =
            |finding: Finding| (finding.saves, finding.groups.into_iter().map(describe).collect());
        Ok((found.findings.into_iter().map(described).collect(), found.boilerplate, found.restated))
    };
    in_background(py, size, |_| Ok(()), work)
}

/// The (hash, count) of the marks that all this code has more than once.
#[pyfunction]
pub fn repeated_marks(
    py: Python<'_>,
    codes: Vec<Py<Code>>,
    window: usize,
    criteria: Criteria,
) -> PyResult<Vec<(u32, usize)>> {
    let rules = criteria.rules();
    let files = each(py, codes.len(), |file| {
        let source = &codes[file].get().0;
        let marks = code::marks(source, 0..source.lexemes.len(), &rules, window.max(1))?;
        collected(marks.into_iter().map(|mark| mark.1))
    })?;
    Ok(code::repeated(files)?)
}
