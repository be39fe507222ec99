//! Near misses: copies that differ by a renaming and by a few edited lines.
//!
//! Lines that start alike are seeds. Each pair of them is grown into a chain, and that is cut back
//! to whole statements. Unlike the search for exact copies, this can miss some.

use std::ops::Range;

use hashbrown::HashMap;

use super::chain::{Chainer, Lines, Piece};
use super::group::{CloneOptions, Group, Run, Site};
use super::parts::Part;
use super::source::Source;
use super::statements::{Fit, is_decorated, runs};
use crate::plst::memory::{Grow, check_headroom, collected};
use crate::plst::parallel::{default_threads, map_chunks};
use crate::plst::{Result, Token, Watch};

/// The least share of their tokens in which two copies must agree.
const LEAST_SIMILARITY: f64 = 0.75;
/// Among lines that start alike, each is paired with this many. Those with like names come next.
const NEIGHBOURS: usize = 3;

/// A stretch, and a line of it.
type Line = (u32, u32);

pub fn near_misses(
    sources: &[&Source],
    files: Vec<Vec<Token>>,
    options: &CloneOptions,
    watch: &mut Watch,
) -> Result<Vec<Group>> {
    let (mut stretches, mut names) = (Vec::new(), 0);
    for (number, tokens) in files.into_iter().enumerate() {
        names = tokens
            .iter()
            .filter(|t| t.is_parameter())
            .fold(names, |most, t| most.max(t.number() + 1));
        for range in &sources[number].searched {
            stretches.try_reserve(1)?;
            stretches.push(Lines::new(number, sources[number], &tokens, range.clone())?);
        }
    }
    let seeds = seeds(&stretches, (options.min_tokens / 3).clamp(4, 20))?;
    let by_files = collected(seeds.chunk_by(|a, b| (a[0].0, a[1].0) == (b[0].0, b[1].0)))?;
    let work = |some: Range<usize>| {
        let (mut chainer, mut pairs) = (Chainer::new(names, options.max_gap_lines)?, Vec::new());
        for seeds in &by_files[some] {
            let sides = seeds[0].map(|line| &stretches[line.0 as usize]);
            if options.spans_enough(sides[0].source, sides[1].source) {
                chains(sources, sides, seeds, &mut chainer, options, &mut pairs)?;
            }
        }
        Ok(pairs)
    };
    let mut pairs = Vec::new();
    map_chunks(default_threads(), by_files.len(), by_files.len() / 64 + 1, work, |some, more| {
        pairs.try_extend(&more)?;
        watch.look(some.end)
    })?;
    grouped(pairs)
}

/// Pairs of lines whose next `window` tokens p-match, in order.
fn seeds(stretches: &[Lines], window: usize) -> Result<Vec<[Line; 2]>> {
    let mix = |hash: u64, value: i32| {
        (hash.rotate_left(23) ^ value as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    };
    let mut starts: Vec<(u64, u64, Line)> = Vec::new();
    for (stretch, lines) in (0..).zip(stretches) {
        for (line, &start) in (0..).zip(&lines.starts) {
            let Some(tokens) = lines.tokens[start as usize..].get(..window) else { break };
            let (mut shape, mut spelled) = (0, 0);
            for (at, &token) in tokens.iter().enumerate() {
                let first = || tokens.iter().position(|&other| other == token).unwrap_or(at);
                shape = mix(shape, if token.is_parameter() { first() as i32 } else { token.0 });
                spelled = mix(spelled, token.0);
            }
            starts.try_push((shape, spelled, (stretch, line)))?;
        }
    }
    starts.sort_unstable();
    let mut seeds = Vec::new();
    for same in starts.chunk_by(|a, b| a.0 == b.0) {
        let reach = if same.len() <= 2 * NEIGHBOURS { same.len() } else { NEIGHBOURS };
        for (number, &(.., a)) in same.iter().enumerate() {
            for &(.., b) in same[number + 1..].iter().take(reach) {
                seeds.try_push([a.min(b), a.max(b)])?;
            }
        }
    }
    drop(starts);
    seeds.sort_unstable_by_key(|[a, b]| (a.0, b.0, a.1, b.1));
    Ok(seeds)
}

fn chains(
    sources: &[&Source],
    sides: [&Lines; 2],
    seeds: &[[Line; 2]],
    chainer: &mut Chainer,
    options: &CloneOptions,
    pairs: &mut Vec<Group>,
) -> Result<()> {
    // The extents of the chains that reach the seed in hand. A seed within one adds nothing.
    let (mut open, mut pieces) = (Vec::<Piece>::new(), Vec::new());
    for seed in seeds.iter().map(|seed| seed.map(|line| line.1 as usize)) {
        open.retain(|chain| chain.to[0] > seed[0]);
        // In a table nearly every pair of lines is a seed, and chains are many.
        if open.len() > 8 * NEIGHBOURS
            || open.iter().any(|chain| (chain.from[1]..chain.to[1]).contains(&seed[1]))
        {
            continue;
        }
        chainer.chain(sides, seed, &mut pieces);
        let (Some(first), Some(last)) = (pieces.first(), pieces.last()) else { continue };
        open.push(Piece { from: first.from, to: last.to });
        let agreeing: usize =
            pieces.iter().map(|p| sides[0].start(p.to[0]) - sides[0].start(p.from[0])).sum();
        if 2 * agreeing >= options.min_tokens {
            check_headroom(pairs.len())?;
            in_statements(sources, sides, &pieces, options, pairs)?;
        }
    }
    Ok(())
}

/// Cuts each side of a chain back to whole statements, and keeps the pairs that have a gap.
fn in_statements(
    sources: &[&Source],
    sides: [&Lines; 2],
    pieces: &[Piece],
    options: &CloneOptions,
    pairs: &mut Vec<Group>,
) -> Result<()> {
    let mut agreeing: Vec<Run> = Vec::new();
    for piece in pieces {
        let numbers = |side: usize| {
            &sides[side].numbers
                [sides[side].start(piece.from[side])..sides[side].start(piece.to[side])]
        };
        for (a, b) in numbers(0).iter().zip(numbers(1)).map(|(&a, &b)| (a as usize, b as usize)) {
            match agreeing.last_mut() {
                Some(run) if (run.0 + run.2, run.1 + run.2) == (a, b) => run.2 += 1,
                _ => agreeing.try_push((a, b, 1))?,
            }
        }
    }
    let (gap, last) = (options.max_gap_lines, pieces[pieces.len() - 1]);
    let extent = |side: usize| {
        Extent::of(
            sources[sides[side].source],
            sides[side],
            pieces[0].from[side]..last.to[side],
            gap,
        )
    };
    let extents = [extent(0)?, extent(1)?];
    let with_header = extents.iter().all(|extent| extent.header.is_some());
    let whole = |side: usize| extents[side].statements(sources[sides[side].source], with_header);
    let (ours, theirs) = (whole(0)?, whole(1)?);
    for a in ours.into_iter().filter(|a| a.len() >= options.min_tokens) {
        let near = &agreeing[agreeing.partition_point(|run| run.0 + run.2 <= a.start)
            ..agreeing.partition_point(|run| run.0 < a.end)];
        let Some(middle) = near.get(near.len() / 2) else { continue };
        let Some(b) = theirs.get(theirs.partition_point(|b| b.end <= middle.1)).cloned() else {
            continue;
        };
        let cut = |&(x, y, length): &Run| {
            let skipped = a.start.saturating_sub(x).max(b.start.saturating_sub(y));
            let end = length.min(a.end.saturating_sub(x)).min(b.end.saturating_sub(y));
            (skipped < end).then(|| (x + skipped, y + skipped, end - skipped))
        };
        let runs: Vec<Run> = near.iter().filter_map(cut).collect();
        let visible = |side: usize, tokens: &Range<usize>| {
            let before =
                |token: usize| sides[side].numbers.partition_point(|&n| (n as usize) < token);
            before(tokens.end) - before(tokens.start)
        };
        let both = 2 * runs.iter().map(|run| run.2).sum::<usize>();
        let similarity = both as f64 / (visible(0, &a) + visible(1, &b)) as f64;
        let is_apart = sides[0].source != sides[1].source || a.end <= b.start;
        if (LEAST_SIMILARITY..1.0).contains(&similarity)
            && is_apart
            && b.len() >= options.min_tokens
        {
            let first = Site { source: sides[0].source, tokens: a, runs: Vec::new() };
            let second = Site { source: sides[1].source, tokens: b, runs };
            pairs.try_push(Group { copies: vec![first, second], similarity: Some(similarity) })?;
        }
    }
    Ok(())
}

/// The tokens of one side of a chain. An edit may also be in the header of a block, or among its
/// last lines, where the chain could not resume after it.
struct Extent {
    tokens: Range<usize>,
    /// Where a header starts that is no more than a gap away, and whose block it has.
    header: Option<usize>,
    /// How far a statement may go on after it.
    reach: usize,
}

impl Extent {
    fn of(source: &Source, all: &Lines, lines: Range<usize>, gap: usize) -> Result<Extent> {
        let outline = source.outline()?;
        let token = |line: usize| match all.numbers.get(all.start(line.min(all.starts.len() - 1))) {
            Some(&number) => number as usize,
            None => all.numbers.last().map_or(0, |&last| last as usize + 1),
        };
        // Lines that only close a block are too short to resume with.
        let mut further = lines.end + gap;
        while further + 1 < all.starts.len() && all.start(further + 1) - all.start(further) < 4 {
            further += 1;
        }
        let (tokens, reach) = (token(lines.start)..token(lines.end), token(further));
        let (top, first) =
            (token(lines.start.saturating_sub(gap + 1)), outline.first_from(tokens.start));
        let holds = |part: &&Part| {
            !part.continues && part.next as usize > first && outline.end(source, part) <= reach
        };
        let header = outline.0[outline.first_from(top)..first].iter().find(holds);
        Ok(Extent { tokens, header: header.map(|part| part.start as usize), reach })
    }

    fn statements(&self, source: &Source, with_header: bool) -> Result<Vec<Range<usize>>> {
        let (outline, end) = (source.outline()?, self.tokens.end);
        let start = self.header.filter(|_| with_header).unwrap_or(self.tokens.start);
        Ok(runs(source, outline, start..end, |part| {
            let (own, last) = (part.start as usize, outline.end(source, part));
            let is_mostly_within = last <= self.reach && last.saturating_sub(end) < end - own;
            Fit::of(last <= end || is_mostly_within, is_decorated(source, outline, part))
        }))
    }
}

/// Pairs that share a copy become one group, whose first copy that is.
fn grouped(pairs: Vec<Group>) -> Result<Vec<Group>> {
    let key = |site: &Site| (site.source, site.tokens.clone());
    let (mut groups, mut homes) = (Vec::<Group>::new(), HashMap::new());
    for mut pair in pairs {
        check_headroom(homes.len())?;
        let found = [0, 1].map(|side| homes.get(&key(&pair.copies[side])).copied());
        if found[0].is_some() && found[0] == found[1] {
            continue;
        }
        let is_first = |side: usize| {
            found[side]
                .filter(|&home: &usize| key(&groups[home].copies[0]) == key(&pair.copies[side]))
        };
        let home = match (is_first(0), is_first(1)) {
            (None, Some(home)) => {
                pair.copies[0].runs =
                    pair.copies[1].runs.drain(..).map(|(a, b, n)| (b, a, n)).collect::<Vec<_>>();
                pair.copies.swap(0, 1);
                Some(home)
            }
            (home, _) => home,
        };
        let new = &pair.copies[1];
        let overlaps = |site: &Site| {
            site.source == new.source
                && site.tokens.start < new.tokens.end
                && new.tokens.start < site.tokens.end
        };
        let home = home.filter(|&home| !groups[home].copies.iter().any(overlaps));
        for site in &pair.copies {
            homes.entry(key(site)).or_insert(home.unwrap_or(groups.len()));
        }
        match home.map(|home| &mut groups[home]) {
            Some(group) => {
                group.similarity = group.similarity.zip(pair.similarity).map(|(a, b)| a.min(b));
                group.copies.extend(pair.copies.pop());
            }
            None => groups.try_push(pair)?,
        }
    }
    Ok(groups)
}
