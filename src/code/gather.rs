//! Gathers the groups that tell of one piece of duplication.

use std::cmp::Reverse;

use hashbrown::{HashMap, HashSet};
use xxhash_rust::xxh3::xxh3_64;

use super::group::{Group, Site};
use super::source::Source;
use super::substance::is_used;
use crate::lex::Kind;
use crate::plst::memory::{Grow, check_headroom, collected, filled};
use crate::plst::{Result, Watch};

/// A phrase has this many tokens. At most so many findings are remembered for each.
const PHRASE: usize = 5;
const REMEMBERED: usize = 8;

#[derive(Clone)]
pub struct Weighed {
    pub group: Group,
    /// The tokens that merging it would save for each copy but one.
    pub saves_each: usize,
    /// The rank of a finding that it stands for. The greatest comes first.
    pub interest: f64,
}

/// One piece of duplication. The first group stands for it.
#[derive(Clone)]
pub struct Finding {
    pub groups: Vec<Group>,
    /// About how many tokens merging would save.
    pub saves: usize,
}

/// What the findings so far have taken.
struct Taken<'a> {
    sources: &'a [&'a Source],
    /// For each token of the sources that have any, one more than the finding that first took it.
    owners: HashMap<usize, Vec<u32>>,
    /// The findings whose first group has each phrase, and how many phrases each of those has.
    phrases: HashMap<u64, Vec<u32>>,
    sizes: Vec<usize>,
}

fn most_voted(votes: HashMap<u32, usize>) -> Option<(usize, usize)> {
    let best = votes.into_iter().max_by_key(|&(finding, count)| (count, Reverse(finding)));
    best.map(|(finding, count)| (finding as usize, count))
}

/// Hashes of its stretches of tokens, without their literals and their names of variables.
fn phrases(source: &Source, site: &Site) -> HashSet<u64> {
    let hash = |token: usize| match source.lexemes[token].kind {
        Kind::Literal => 1,
        Kind::Name if !is_used(source, token) => 2,
        _ => xxh3_64(source.plain(token).as_bytes()),
    };
    let hashes: Vec<u64> = site.tokens.clone().map(hash).collect();
    let mix = |phrase: &[u64]| phrase.iter().fold(0, |all: u64, one| all.rotate_left(13) ^ one);
    hashes.windows(PHRASE).map(mix).collect()
}

impl Taken<'_> {
    fn owners(&mut self, site: &Site) -> Result<&mut [u32]> {
        let owners = self.owners.entry(site.source).or_default();
        if owners.is_empty() {
            *owners = filled(0, self.sources[site.source].lexemes.len())?;
        }
        Ok(&mut owners[site.tokens.clone()])
    }

    /// The finding that has a quarter of each of most copies; and the tokens of each that none has.
    fn by_place(&mut self, group: &Group) -> Result<(Option<usize>, Vec<usize>)> {
        let (mut votes, mut fresh, mut untouched) = (HashMap::new(), Vec::new(), 0);
        for site in &group.copies {
            let (own, mut shares) = (self.owners(site)?, HashMap::<u32, usize>::new());
            own.chunk_by(|a, b| a == b)
                .for_each(|same| *shares.entry(same[0]).or_default() += same.len());
            fresh.push(shares.remove(&0).unwrap_or(0));
            untouched += usize::from(4 * fresh[fresh.len() - 1] > 3 * own.len());
            for (owner, _) in shares.into_iter().filter(|share| 4 * share.1 >= own.len()) {
                *votes.entry(owner - 1).or_default() += 1;
            }
        }
        // With only one copy that no finding has, it has no duplication of its own to tell of.
        let joins = |best: &(usize, usize)| 2 * best.1 > group.copies.len() || untouched < 2;
        Ok((most_voted(votes).filter(joins).map(|best| best.0), fresh))
    }

    /// The finding that is much the same code with other literals, so that one function with more
    /// parameters would serve both.
    fn by_phrases(&self, phrases: &HashSet<u64>) -> Option<usize> {
        let mut votes = HashMap::new();
        for &finding in phrases.iter().filter_map(|phrase| self.phrases.get(phrase)).flatten() {
            *votes.entry(finding).or_default() += 1;
        }
        let is_alike = |&(finding, shared): &(usize, usize)| {
            let sizes = [phrases.len(), self.sizes[finding]];
            10 * shared >= 6 * sizes[0].min(sizes[1]) && 3 * shared >= sizes[0].max(sizes[1])
        };
        most_voted(votes).filter(is_alike).map(|best| best.0)
    }

    fn add(&mut self, phrases: HashSet<u64>) -> Result<()> {
        self.phrases.try_reserve(phrases.len())?;
        for &phrase in &phrases {
            let findings = self.phrases.entry(phrase).or_default();
            if findings.len() < REMEMBERED {
                findings.push(self.sizes.len() as u32);
            }
        }
        self.sizes.push(phrases.len());
        Ok(())
    }
}

/// Takes the groups by what they save. Each joins an earlier finding, or starts one.
pub fn gather(
    sources: &[&Source],
    mut groups: Vec<Weighed>,
    watch: &mut Watch,
) -> Result<Vec<Finding>> {
    let place = |group: &Group| (group.copies[0].source, group.copies[0].tokens.start);
    let saved = |each: &Weighed| each.saves_each * (each.group.copies.len() - 1);
    groups.sort_by_key(|each| (Reverse(saved(each)), place(&each.group)));
    // The groups of each, and what it saves.
    let mut findings = Vec::<(Vec<Weighed>, usize)>::new();
    let mut taken =
        Taken { sources, owners: HashMap::new(), phrases: HashMap::new(), sizes: Vec::new() };
    for (count, weighed) in groups.into_iter().enumerate() {
        watch.look(0)?;
        check_headroom(count)?;
        let group = &weighed.group;
        let (mut joined, fresh) = taken.by_place(group)?;
        if joined.is_none() {
            let own = phrases(sources[group.copies[0].source], &group.copies[0]);
            joined = taken.by_phrases(&own);
            if joined.is_none() {
                taken.add(own)?;
                findings.try_push((Vec::new(), 0))?;
            }
        }
        let number = joined.unwrap_or(findings.len() - 1);
        for site in &group.copies {
            taken
                .owners(site)?
                .iter_mut()
                .filter(|owner| **owner == 0)
                .for_each(|owner| *owner = number as u32 + 1);
        }
        // One copy of whatever is new must stay.
        let (all, stays) = (fresh.iter().sum::<usize>(), fresh.iter().min().unwrap_or(&0));
        let (own, saves) = &mut findings[number];
        *saves += (all - stays) * weighed.saves_each / group.tokens();
        if all > 0 || own.first().is_none_or(|first| first.group.copies.len() < group.copies.len())
        {
            own.push(weighed);
        }
    }
    for (own, _) in &mut findings {
        // The most copies stand for it, unless that loses most of the code.
        let fits = |&n: &usize| {
            2 * own[n].saves_each >= own[0].saves_each
                && (own[n].group.similarity.is_some() || own[0].group.similarity.is_none())
        };
        let lead = (0..own.len()).filter(fits).min_by_key(|&n| Reverse(own[n].group.copies.len()));
        own[..=lead.unwrap_or(0)].rotate_right(1);
    }
    // The bits of a positive float are in its order.
    findings.sort_by_key(|(own, _)| (Reverse(own[0].interest.to_bits()), place(&own[0].group)));
    collected(findings.into_iter().map(|(own, saves)| Finding {
        groups: own.into_iter().map(|each| each.group).collect(),
        saves,
    }))
}
