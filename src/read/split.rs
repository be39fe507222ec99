//! How text is split into symbols, from any point on.

use std::ops::Range;

pub trait Split {
    /// The first symbol from `at` on that starts before `limit`. If there is none, an empty range
    /// at where to go on from.
    fn next(&self, text: &str, at: usize, limit: usize) -> Range<usize>;

    /// Where the last `count` symbols start, of those that start `within`; or else where that does,
    /// which is between symbols. `scratch` is for its own use.
    fn back(
        &self,
        text: &str,
        within: Range<usize>,
        count: usize,
        scratch: &mut Vec<usize>,
    ) -> usize;

    /// False only if no symbol can end at this byte.
    fn may_end(&self, text: &str, end: usize) -> bool;

    /// No further text can change the symbols that start between `at` and the result.
    fn settled(&self, text: &str, at: usize) -> usize;

    /// Whether `settled` stays as it was, when `waiting` bytes were past it and these have come.
    fn still_waits(&self, _waiting: usize, _more: &str) -> bool {
        false
    }

    fn all(&self, text: &str, mut within: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        std::iter::from_fn(move || {
            let symbol = self.next(text, within.start, within.end);
            within.start = symbol.end;
            (!symbol.is_empty()).then_some(symbol)
        })
    }
}

pub struct Characters;

impl Split for Characters {
    #[inline(always)]
    fn next(&self, text: &str, at: usize, limit: usize) -> Range<usize> {
        match text.as_bytes()[..limit].get(at) {
            None => at..at,
            Some(0..0x80) => at..at + 1,
            Some(first) => at..at + first.leading_ones() as usize,
        }
    }

    #[inline(always)]
    fn back(&self, text: &str, within: Range<usize>, count: usize, _: &mut Vec<usize>) -> usize {
        let mut starts = within.clone().filter(|&at| text.is_char_boundary(at));
        starts.nth_back(count.saturating_sub(1)).unwrap_or(within.start)
    }

    #[inline(always)]
    fn may_end(&self, _: &str, _: usize) -> bool {
        true
    }

    fn settled(&self, text: &str, _: usize) -> usize {
        text.len()
    }
}
