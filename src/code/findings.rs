//! From every group of copies to the findings that a maintainer would act on.

use std::cmp::Reverse;
use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::clones::find_clones;
use super::duplicated::tokenize;
use super::group::{CloneOptions, Group, Site};
use super::near::near_misses;
use super::source::Source;
use super::statements::{Fit, runs};
use super::substance::substance;
use crate::plst::memory::{Grow, check_headroom, filled};
use crate::plst::{Result, Watch};

/// About the tokens of a call that would stand in place of a copy.
const CALL: usize = 10;
/// So many copies are compared to see which names survive.
const COMPARED: usize = 8;

/// One piece of duplication. The first group stands for it, and the others overlap that.
pub struct Finding {
    pub groups: Vec<Group>,
    /// About how many tokens merging would save.
    pub saves: usize,
}

#[derive(Default)]
pub struct Findings {
    /// The greatest saving first.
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
    for group in find_clones(sources, options, watch)? {
        watch.look(0)?;
        let before = kept.len();
        for piece in whole_statements(sources, &group)? {
            keep(sources, options, piece, &mut kept)?;
        }
        boilerplate += usize::from(kept.len() == before);
    }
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
    let pieces = runs(source, outlines[0], first.clone(), |part| {
        let (offset, end) = (part.start as usize - first.start, outlines[0].end(source, part));
        let mut is_whole = end <= first.end;
        for (site, outline) in group.copies.iter().zip(&outlines).skip(1) {
            let Some(own) = outline.statement_at(site.tokens.start + offset) else {
                return Fit::Not;
            };
            is_whole &=
                outline.end(sources[site.source], own) - site.tokens.start == end - first.start;
        }
        if is_whole { Fit::Whole } else { Fit::Open }
    });
    let cut = |piece: Range<usize>| {
        let within = |site: &Site| {
            let start = site.tokens.start + piece.start - first.start;
            Site { source: site.source, tokens: start..start + piece.len(), runs: Vec::new() }
        };
        Group { copies: group.copies.iter().map(within).collect(), similarity: None }
    };
    Ok(pieces.into_iter().map(cut).collect())
}

/// A group, and the tokens that merging it would save for each copy but one.
type Weighed = (Group, usize);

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
    if substance.is_enough(options.min_tokens) {
        let agreeing = (group.tokens() as f64 * group.similarity.unwrap_or(1.0)) as usize;
        // What is left of a long list after merging is the list.
        let saves = agreeing.min(4 * substance.tokens).saturating_sub(CALL.min(agreeing / 2));
        check_headroom(kept.len())?;
        kept.try_push((group, saves))?;
    }
    Ok(())
}

/// For each token of the sources that have any, one more than the finding that first took it.
struct Owners<'a>(&'a [&'a Source], HashMap<usize, Vec<u32>>);

impl Owners<'_> {
    fn of(&mut self, site: &Site) -> Result<&mut [u32]> {
        let owners = self.1.entry(site.source).or_default();
        if owners.is_empty() {
            *owners = filled(0, self.0[site.source].lexemes.len())?;
        }
        Ok(&mut owners[site.tokens.clone()])
    }
}

/// Takes the groups by what they save. One joins an earlier finding if half its copies or more lie
/// there for a quarter of their length, or if it has only one copy that no finding has.
fn gather(
    sources: &[&Source],
    mut groups: Vec<Weighed>,
    watch: &mut Watch,
) -> Result<Vec<Finding>> {
    let place = |group: &Group| (group.copies[0].source, group.copies[0].tokens.start);
    groups.sort_by_key(|(group, saves)| (Reverse(saves * (group.copies.len() - 1)), place(group)));
    let (mut findings, mut owners) = (Vec::<Finding>::new(), Owners(sources, HashMap::new()));
    for (group, saves_each) in groups {
        watch.look(0)?;
        let (mut votes, mut fresh, mut untouched) = (HashMap::<u32, usize>::new(), 0, 0);
        for site in &group.copies {
            let (own, mut shares) = (owners.of(site)?, HashMap::<u32, usize>::new());
            own.chunk_by(|a, b| a == b)
                .for_each(|same| *shares.entry(same[0]).or_default() += same.len());
            let unowned = shares.remove(&0).unwrap_or(0);
            (fresh, untouched) =
                (fresh + unowned, untouched + usize::from(4 * unowned > 3 * own.len()));
            for (owner, _) in shares.into_iter().filter(|share| 4 * share.1 >= own.len()) {
                *votes.entry(owner).or_default() += 1;
            }
        }
        let best = votes.into_iter().max_by_key(|&(owner, count)| (count, Reverse(owner)));
        let count = group.copies.len();
        let joined = best.filter(|best| {
            2 * best.1 > count || (untouched < 2 && 2 * (count - untouched) > count)
        });
        let number = joined.map_or(findings.len(), |best| best.0 as usize - 1);
        if joined.is_none() {
            check_headroom(findings.len())?;
            findings.try_reserve(1)?;
            findings.push(Finding { groups: Vec::new(), saves: 0 });
        }
        // One copy of whatever is new must stay.
        let most_fresh = group
            .copies
            .iter()
            .map(|site| Ok(owners.of(site)?.iter().filter(|&&o| o == 0).count()));
        let most_fresh = most_fresh.collect::<Result<Vec<_>>>()?;
        let stays = most_fresh.into_iter().min().unwrap_or(0);
        findings[number].saves += (fresh - stays) * saves_each / group.tokens();
        for site in &group.copies {
            owners
                .of(site)?
                .iter_mut()
                .filter(|owner| **owner == 0)
                .for_each(|owner| *owner = number as u32 + 1);
        }
        if fresh > 0 || joined.is_none() || findings[number].groups[0].copies.len() < count {
            findings[number].groups.push(group);
        }
    }
    for Finding { groups, .. } in &mut findings {
        // The most copies, unless that loses most of the code.
        let (least, is_similar) = (groups[0].tokens() / 2, groups[0].similarity.is_some());
        let fits =
            |group: &Group| group.tokens() >= least && (group.similarity.is_some() || !is_similar);
        let lead = (0..groups.len())
            .filter(|&n| fits(&groups[n]))
            .min_by_key(|&n| Reverse(groups[n].copies.len()));
        groups[..=lead.unwrap_or(0)].rotate_right(1);
        let mut seen = HashSet::new();
        groups.retain(|group| {
            seen.insert(
                group.copies.iter().map(|s| (s.source, s.tokens.clone())).collect::<Vec<_>>(),
            )
        });
    }
    findings.sort_by_key(|finding| (Reverse(finding.saves), place(&finding.groups[0])));
    Ok(findings)
}
