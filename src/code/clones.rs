//! Groups of renamed copies, from the maximal repeats of an index of the duplicated code.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use hashbrown::HashMap;

use super::duplicated::{Stretch, stretches};
use super::group::{CloneOptions, Group, Site};
use super::parts::Outline;
use super::selection::{Copies, Selection};
use super::source::Source;
use crate::plst::memory::{check_headroom, collected};
use crate::plst::{Builder, Extras, Found, Index, Layout, Result, Token, Watch, prev_encode};

/// Candidates are taken longest first, and then most frequent first. Last is the start of one copy.
type Rank = (Reverse<u32>, Reverse<usize>, u32);

struct Candidate {
    found: Found,
    /// How far into each occurrence it starts.
    shift: u32,
    /// Whether it is one period, or a few, of a repeat that overlaps itself.
    is_unit: bool,
}

/// Positions count through the stretches, laid end to end, as the index's do.
struct Finder<'a> {
    sources: &'a [&'a Source],
    stretches: Vec<Stretch>,
    index: Index,
    options: &'a CloneOptions,
}

/// The most duplicated code comes first.
pub fn find_clones(
    sources: &[&Source],
    options: &CloneOptions,
    watch: &mut Watch,
) -> Result<Vec<Group>> {
    let (stretches, mut builder) = (
        stretches(sources, &options.rules, options.min_tokens, watch)?,
        Builder::new(Layout::default()),
    );
    for stretch in &stretches {
        builder.push(&stretch.tokens, watch)?;
        builder.end_document()?;
    }
    let index = builder.finish(Extras::default(), watch)?;
    let finder = Finder { sources, stretches, index, options };
    let mut clones = Vec::new();
    for copies in finder.select(watch)?.finish()? {
        check_headroom(clones.len())?;
        clones.try_reserve(1)?;
        clones.push(finder.describe(&copies)?);
    }
    clones.sort_by_key(|group| {
        let first = &group.copies[0];
        (Reverse(group.tokens() * (group.copies.len() - 1)), first.source, first.tokens.start)
    });
    Ok(clones)
}

/// As many as can be had without overlap.
fn disjoint(starts: &mut Vec<u32>, length: u32) {
    starts.dedup_by(|start, kept| *start < *kept + length);
}

impl Finder<'_> {
    /// The stretch that holds some positions, and their place in it.
    fn stretch(&self, start: u32, length: u32) -> (&Stretch, Range<usize>) {
        let (number, offset) = self.index.documents().place(start as usize);
        (&self.stretches[number], offset..offset + length as usize)
    }

    /// The file that holds some positions, and their tokens in it.
    fn site(&self, start: u32, length: u32) -> (usize, Range<usize>) {
        let (Stretch { file, range, .. }, within) = self.stretch(start, length);
        (*file, range.start + within.start..range.start + within.end)
    }

    fn tokens(&self, start: u32, length: u32) -> Vec<Token> {
        let (stretch, within) = self.stretch(start, length);
        stretch.tokens[within].to_vec()
    }

    /// The (start, length) without layout at either end, if enough tokens are left.
    fn trimmed(&self, start: u32, length: u32) -> Option<(u32, u32)> {
        let (file, tokens) = self.site(start, length);
        let kept = self.sources[file].trimmed(tokens.clone());
        (kept.len() >= self.options.min_tokens)
            .then(|| (start + (kept.start - tokens.start) as u32, kept.len() as u32))
    }

    fn has_enough_lines(&self, start: u32, length: u32) -> bool {
        self.options.min_lines <= 1 || {
            let (file, tokens) = self.site(start, length);
            self.sources[file].lines(tokens) >= self.options.min_lines
        }
    }

    fn starts(&self, candidate: &Candidate) -> Result<Vec<u32>> {
        let starts = self.index.sorted(&candidate.found, usize::MAX, &mut Watch::silent())?;
        collected(starts.into_iter().map(|start| start as u32 + candidate.shift))
    }

    fn select(&self, watch: &mut Watch) -> Result<Selection> {
        let mut queue: BTreeMap<Rank, Candidate> = BTreeMap::new();
        for repeat in self.index.trie(watch)?.repeats(self.options.min_tokens, 2, watch)? {
            check_headroom(queue.len())?;
            if let Some((first, length)) = self.trimmed(repeat.first, repeat.length) {
                let candidate = Candidate {
                    found: Found::At(repeat.subtree()),
                    shift: first - repeat.first,
                    is_unit: false,
                };
                queue.insert((Reverse(length), Reverse(repeat.count as usize), first), candidate);
            }
        }
        let mut selection = Selection::new(self.options.min_tokens as u32 / 4);
        // `ababababab` has the repeats `abababab`, `ababab` and `abab`, all from its first place,
        // and listing each would be quadratic. So the longest is replaced by its *unit*: the fewest
        // whole periods that are long enough for a clone. For that place, `units` then has the
        // length of the unit plus a period. A repeat that long holds the unit, and is passed over.
        let mut units: HashMap<u32, u32> = HashMap::new();
        while let Some(((Reverse(length), _, first), candidate)) = queue.pop_first() {
            if !candidate.is_unit && units.get(&first).is_some_and(|&unit| length >= unit) {
                continue;
            }
            watch.look(0)?;
            check_headroom(queue.len())?;
            let mut starts = self.starts(&candidate)?;
            let nearest = starts.windows(2).min_by_key(|pair| pair[1] - pair[0]);
            if let Some(&[a, b]) =
                nearest.filter(|pair| !candidate.is_unit && pair[1] - pair[0] < length)
                && let Some((rank, unit)) = self.unit(a..b + length, b - a)?
            {
                units.insert(first, rank.0.0 + (b - a));
                queue.insert(rank, unit);
                continue;
            }
            starts.retain(|&start| self.has_enough_lines(start, length));
            disjoint(&mut starts, length);
            if let [first, .., last] = starts[..]
                && self.options.spans_enough(self.site(first, 1).0, self.site(last, 1).0)
            {
                selection.offer(Copies { length, starts })?;
            }
        }
        Ok(selection)
    }

    /// Copies in a row make a repeat that overlaps itself. What a reader calls the clone is the
    /// fewest periods that are long enough, starting where a line does if that loses no copy.
    fn unit(&self, run: Range<u32>, period: u32) -> Result<Option<(Rank, Candidate)>> {
        let whole = run.end - run.start;
        let fit = |start, length| {
            self.trimmed(start, length).filter(|&(s, l)| self.has_enough_lines(s, l))
        };
        let least = (self.options.min_tokens as u32).next_multiple_of(period);
        let mut lengths = (least..=whole - period).step_by(period as usize);
        let Some(length) = lengths.find(|&length| fit(run.start, length).is_some()) else {
            return Ok(None);
        };
        let column = |&start: &u32| {
            let (file, token) = self.site(start, 1);
            let source = self.sources[file];
            let is_within = |outline: &Outline| outline.statement_at(token.start).is_none();
            let is_within = self.options.whole_statements && source.outline().is_ok_and(is_within);
            (is_within, source.lexemes[token.start].kind.is_layout(), source.span(token)[0].1)
        };
        let leftmost =
            (run.start..=run.start + (whole % length).min(period - 1)).min_by_key(column);
        let mut best = None;
        for (start, length) in
            leftmost.into_iter().chain([run.start]).filter_map(|start| fit(start, length))
        {
            let found = self.index.search(prev_encode(self.tokens(start, length)))?;
            let count = self.index.count(&found, &mut Watch::silent())?;
            let unit = Candidate { found, shift: 0, is_unit: true };
            let mut starts = self.starts(&unit)?;
            disjoint(&mut starts, length);
            if best.as_ref().is_none_or(|(most, _)| starts.len() > *most) {
                best = Some((starts.len(), ((Reverse(length), Reverse(count), starts[0]), unit)));
            }
        }
        Ok(best.map(|(_, unit)| unit))
    }

    fn describe(&self, Copies { length, starts }: &Copies) -> Result<Group> {
        let site = |&start: &u32| {
            let (source, tokens) = self.site(start, *length);
            Site { source, tokens, runs: Vec::new() }
        };
        Ok(Group { copies: collected(starts.iter().map(site))?, similarity: None })
    }
}
