//! From every group of copies to the findings that a maintainer would act on.

use std::ops::Range;

use super::clones::find_clones;
use super::duplicated::tokenize;
use super::gather::{Finding, Weighed, gather};
use super::group::{CloneOptions, Group, Site};
use super::near::near_misses;
use super::source::Source;
use super::statements::{Fit, is_decorated, markup, runs};
use super::substance::substance;
use crate::plst::memory::{Grow, check_headroom};
use crate::plst::parallel::{default_threads, map_chunks};
use crate::plst::{Result, Watch};

/// So many copies are compared to see which names survive.
const COMPARED: usize = 8;
const GROUPS_A_CHUNK: usize = 32;

#[derive(Default)]
pub struct Findings {
    /// The most interesting first.
    pub findings: Vec<Finding>,
    /// How many groups had too little substance, or too little in whole statements.
    pub boilerplate: usize,
    /// How many became part of a finding.
    pub restated: usize,
}

pub fn findings(
    sources: &[&Source],
    options: &CloneOptions,
    watch: &mut Watch,
) -> Result<Findings> {
    let (mut kept, mut boilerplate) = (Vec::new(), 0);
    let exact = find_clones(sources, options, watch)?;
    let weigh = |some: Range<usize>| {
        let (mut kept, mut dropped) = (Vec::new(), 0);
        for group in &exact[some] {
            let before = kept.len();
            for piece in whole_statements(sources, group)? {
                keep(sources, options, piece, &mut kept)?;
            }
            dropped += usize::from(kept.len() == before);
        }
        Ok((kept, dropped))
    };
    map_chunks(default_threads(), exact.len(), GROUPS_A_CHUNK, weigh, |_, (some, dropped)| {
        boilerplate += dropped;
        for weighed in some {
            check_headroom(kept.len())?;
            kept.try_push(weighed)?;
        }
        watch.look(0)
    })?;
    drop(exact);
    if options.max_gap_lines > 0 {
        let tokens = tokenize(sources, &options.rules, watch)?;
        for group in near_misses(sources, tokens, options, watch)? {
            keep(sources, options, group, &mut kept)?;
        }
    }
    let groups = kept.len();
    let findings = gather(sources, kept, watch)?;
    Ok(Findings { boilerplate, restated: groups - findings.len(), findings })
}

/// The parts of a group that are whole statements in every copy.
fn whole_statements(sources: &[&Source], group: &Group) -> Result<Vec<Group>> {
    let mut outlines = Vec::new();
    for site in &group.copies {
        outlines.try_push(sources[site.source].outline()?)?;
    }
    let (first, source) = (&group.copies[0].tokens, sources[group.copies[0].source]);
    let mut pieces = runs(source, outlines[0], first.clone(), |part| {
        let (offset, end) = (part.start as usize - first.start, outlines[0].end(source, part));
        let mut is_whole = end <= first.end;
        let mut has_decorator = is_decorated(source, outlines[0], part);
        for (site, outline) in group.copies.iter().zip(&outlines).skip(1) {
            let Some(own) = outline.statement_at(site.tokens.start + offset) else {
                return Fit::Not;
            };
            is_whole &=
                outline.end(sources[site.source], own) - site.tokens.start == end - first.start;
            has_decorator |= is_decorated(sources[site.source], outline, own);
        }
        Fit::of(is_whole, has_decorator)
    });
    pieces.extend(markup(source, first.clone(), &pieces));
    let cut = |piece: Range<usize>| {
        let within = |site: &Site| {
            let start = site.tokens.start + piece.start - first.start;
            Site { source: site.source, tokens: start..start + piece.len(), runs: Vec::new() }
        };
        Group { copies: group.copies.iter().map(within).collect(), similarity: None }
    };
    Ok(pieces.into_iter().map(cut).collect())
}

fn keep(
    sources: &[&Source],
    options: &CloneOptions,
    mut group: Group,
    kept: &mut Vec<Weighed>,
) -> Result<()> {
    let is_long = |site: &Site| {
        site.tokens.len() >= options.min_tokens
            && sources[site.source].lines(site.tokens.clone()) >= options.min_lines
    };
    if group.similarity.is_some() && !is_long(&group.copies[0]) {
        return Ok(());
    }
    group.copies.retain(is_long);
    let [first, others @ ..] = &group.copies[..] else { return Ok(()) };
    if !others.iter().any(|other| options.spans_enough(first.source, other.source)) {
        return Ok(());
    }
    let source = sources[first.source];
    let survives = |token: usize| {
        others.iter().take(COMPARED).all(|site| {
            let run = match site.runs.partition_point(|run| run.0 + run.2 <= token) {
                _ if site.runs.is_empty() => Some((first.tokens.start, site.tokens.start, 0)),
                next => site.runs.get(next).copied().filter(|run| run.0 <= token),
            };
            run.is_some_and(|run| {
                sources[site.source].plain(run.1 + token - run.0) == source.plain(token)
            })
        })
    };
    let substance = substance(source, source.outline()?, first.tokens.clone(), survives);
    let is_long = first.tokens.len() - substance.headers >= options.min_tokens * 9 / 10;
    if is_long && substance.is_enough(options.min_tokens) {
        let agreeing = (group.tokens() as f64 * group.similarity.unwrap_or(1.0)) as usize;
        let saves_each = substance.saves(agreeing);
        let lines = source.lines_of_code(first.tokens.clone());
        let interest = substance.interest(lines, others.len());
        check_headroom(kept.len())?;
        kept.try_push(Weighed { group, saves_each, interest })?;
    }
    Ok(())
}
