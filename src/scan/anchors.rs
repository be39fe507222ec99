//! Skips the text in which no match can be. Each pattern has an anchor: constants that every match
//! of it holds, and that vector instructions can look for.

use aho_corasick::{AhoCorasick, AhoCorasickKind, MatchKind};
use memchr::memmem::Finder;

/// So few patterns choose their anchors by counting, each among this many of its longest.
pub const FEW_PATTERNS: usize = 64;
pub const CANDIDATES: usize = 12;
/// The bytes of text that are counted in.
const SAMPLE: usize = 1 << 16;
/// The most bytes of an anchor, where there is one pattern and where there are many.
const LONGEST: [usize; 2] = [64, 16];
/// Anchors of more bytes in all are searched without a full table; and of more still, not at all.
const MOST_IN_TABLE: usize = 1 << 15;
const MOST: usize = 1 << 21;

#[derive(Clone)]
pub struct Anchor {
    pub text: String,
    /// How many symbols come before it in its pattern, and in the piece that the automaton has.
    pub in_pattern: usize,
    pub in_piece: usize,
}

enum Searcher {
    One(Box<Finder<'static>>),
    Many(AhoCorasick),
}

pub struct Anchors {
    searcher: Searcher,
    /// A match starts at most this many symbols before its anchor.
    pub reach: usize,
    /// No piece has an anchor within this many first symbols.
    pub lead: usize,
    /// Whether an anchor may be only the start of a word.
    pub is_cut: bool,
}

impl Anchors {
    /// For each pattern, the candidate that is rarest in `sample`. They come longest first.
    ///
    /// In a text that `is_dense`, as DNA is, any few bytes occur too often to be worth skipping to.
    pub fn choose(candidates: &[Vec<Anchor>], sample: &[u8], is_dense: bool) -> Option<Anchors> {
        let (sample, longest) =
            (&sample[..sample.len().min(SAMPLE)], LONGEST[usize::from(candidates.len() > 1)]);
        let needle =
            |anchor: &Anchor| anchor.text.as_bytes().iter().take(longest).copied().collect();
        let count = |anchor: &&Anchor| {
            let needle: Vec<u8> = needle(anchor);
            Finder::new(&needle).find_iter(sample).count()
        };
        let rarest = candidates.iter().map(|some| match &some[..] {
            [only] => Some(only),
            _ => some.iter().min_by_key(count),
        });
        let chosen: Vec<&Anchor> = rarest.collect::<Option<_>>()?;
        let bytes: usize = chosen.iter().map(|anchor| anchor.text.len().min(longest)).sum();
        let searcher = match chosen[..] {
            [one] => Searcher::One(Box::new(Finder::new(&needle(one)).into_owned())),
            _ if bytes > MOST => return None,
            _ => Searcher::Many(
                AhoCorasick::builder()
                    .prefilter(!is_dense)
                    .match_kind(MatchKind::LeftmostFirst)
                    .kind((bytes <= MOST_IN_TABLE).then_some(AhoCorasickKind::DFA))
                    .build(chosen.iter().map(|anchor| -> Vec<u8> { needle(anchor) }))
                    .ok()?,
            ),
        };
        Some(Anchors {
            searcher,
            reach: chosen.iter().map(|anchor| anchor.in_pattern).max()?,
            lead: chosen.iter().map(|anchor| anchor.in_piece).min()?,
            is_cut: chosen.len() > 1 || bytes == longest,
        })
    }

    /// The anchor, if there is only one.
    pub fn only(&self) -> Option<&Finder<'static>> {
        match &self.searcher {
            Searcher::One(one) => Some(one),
            Searcher::Many(_) => None,
        }
    }

    /// Where the first anchor starts and ends.
    #[inline(always)]
    pub fn find(&self, text: &[u8]) -> Option<(usize, usize)> {
        match &self.searcher {
            Searcher::One(one) => one.find(text).map(|start| (start, start + one.needle().len())),
            Searcher::Many(many) => many.find(text).map(|found| (found.start(), found.end())),
        }
    }
}
