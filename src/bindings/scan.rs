//! Searching a stream of text, and placing in one what an index has found.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use super::classes::Classes;
use super::read::{Words, settle};
use crate::plst::memory::collected;
use crate::read::{self, Characters, Split, Window};
use crate::scan::{Classify, Listed, Matcher, MatcherBuilder, Place, Scan};

/// About this many bytes of matches are handed over at a time.
const BATCH: usize = 1 << 18;

struct Alphabet<'py>(Python<'py>, &'py Classes);

impl Classify for Alphabet<'_> {
    type Error = PyErr;

    fn is_parameter(&mut self, symbol: &str) -> PyResult<bool> {
        self.1.is_parameter(self.0, symbol.as_bytes())
    }
}

enum Finder {
    Searching(Box<Matcher>, Py<Classes>),
    Listed(Listed),
}

/// Takes one text after another, each a chunk at a time. Without `words`, symbols are characters.
#[pyclass(module = "plst._plst")]
pub struct Scanner {
    finder: Finder,
    words: Option<Arc<read::Words>>,
    ignore_case: bool,
    scan: Scan,
}

impl Scanner {
    fn of(finder: Finder, words: Option<&Words>, ignore_case: bool) -> Scanner {
        let (words, scan) = (words.map(|w| w.words.clone()), Scan::new(Window::new(ignore_case)));
        Scanner { finder, words, ignore_case, scan }
    }
}

fn advance(
    py: Python<'_>,
    finder: &mut Finder,
    split: &impl Split,
    scan: &mut Scan,
    is_last: bool,
    lists: bool,
) -> PyResult<()> {
    let Scan { window, spans, .. } = scan;
    settle(window, split, is_last)?;
    let earliest = match finder {
        Finder::Searching(matcher, classes) => {
            let classes = &mut Alphabet(py, classes.get());
            matcher.advance(split, window, classes, lists.then_some(spans))?;
            matcher.earliest()
        }
        Finder::Listed(listed) => {
            listed.advance(split, window, spans)?;
            listed.earliest()
        }
    };
    scan.settle(earliest.filter(|_| lists && !is_last));
    Ok(())
}

#[pymethods]
impl Scanner {
    /// Each pattern is a `str`, or with `words` a list. `any` is the symbol that is a wildcard.
    /// With `has_records` no match spans a line feed.
    #[new]
    fn new(
        patterns: &Bound<'_, PyAny>,
        any: Option<&str>,
        classes: Py<Classes>,
        words: Option<&Words>,
        ignore_case: bool,
        has_records: bool,
    ) -> PyResult<Scanner> {
        let (py, mut builder) = (patterns.py(), MatcherBuilder::default());
        for pattern in patterns.try_iter()? {
            py.check_signals()?;
            let (pattern, classes) = (pattern?, &mut Alphabet(py, classes.get()));
            let mut add = |symbols: &mut dyn Iterator<Item = &str>| {
                let symbols = collected(symbols.map(|s| Some(s).filter(|&s| Some(s) != any)))?;
                builder.add(&symbols, words.is_none(), classes)
            };
            if words.is_some() {
                add(&mut pattern.extract::<Vec<PyBackedStr>>()?.iter().map(|word| &**word))?;
            } else {
                let text: &str = pattern.extract()?;
                add(&mut Characters.all(text, 0..text.len()).map(|character| &text[character]))?;
            }
        }
        let matcher = Box::new(builder.finish(has_records)?);
        Ok(Scanner::of(Finder::Searching(matcher, classes), words, ignore_case))
    }

    /// For one text, whose matches are known: their (first symbol, length, pattern).
    #[staticmethod]
    fn listed(
        mut hits: Vec<(u64, u64, usize)>,
        words: Option<&Words>,
        ignore_case: bool,
    ) -> PyResult<Scanner> {
        hits.sort_unstable();
        Ok(Scanner::of(Finder::Listed(Listed::new(hits)?), words, ignore_case))
    }

    /// The next text starts.
    fn restart(&mut self) {
        self.scan = Scan::new(Window::new(self.ignore_case));
        if let Finder::Searching(matcher, _) = &mut self.finder {
            matcher.restart();
        }
    }

    /// Searches a chunk. The matches are counted, and if it `lists` them they wait for `take`.
    fn feed(&mut self, py: Python<'_>, chunk: &str, is_last: bool, lists: bool) -> PyResult<()> {
        self.scan.push(chunk, lists)?;
        let (finder, scan) = (&mut self.finder, &mut self.scan);
        match self.words.as_deref() {
            Some(words) => advance(py, finder, words, scan, is_last, lists),
            None => advance(py, finder, &Characters, scan, is_last, lists),
        }
    }

    /// Some of the matches that wait, in order. It is empty when the next chunk is needed.
    fn take(&mut self) -> Vec<Place> {
        let (mut places, mut bytes) = (Vec::new(), 0);
        while bytes < BATCH
            && let Some(place) = self.scan.take(self.words.as_deref())
        {
            bytes += 64 + place.5.len();
            places.push(place);
        }
        places
    }

    /// No match that is yet to be taken starts before this line.
    fn line(&mut self) -> u64 {
        self.scan.line()
    }

    /// The matches so far, in all texts.
    fn total(&self) -> u64 {
        match &self.finder {
            Finder::Searching(matcher, _) => matcher.total,
            Finder::Listed(_) => 0,
        }
    }

    /// The matches of each pattern so far.
    fn counts(&self) -> Vec<u64> {
        match &self.finder {
            Finder::Searching(matcher, _) => matcher.counts.clone(),
            Finder::Listed(_) => Vec::new(),
        }
    }
}
