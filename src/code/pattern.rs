//! Patterns of `plst grep -p`: names match themselves, `$a` is renamed, and `$$$` is a gap.

use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::outline::{closes, mark, opens};
use super::source::Source;
use crate::lex::Kind;
use crate::plst::Result;
use crate::plst::memory::{Grow, filled};

/// A search of a file may take this many steps for each of its tokens, and at least so many.
const STEPS_EACH: usize = 1000;
const LEAST_STEPS: usize = 20_000_000;

#[derive(Clone, Copy, PartialEq)]
enum Element<'a> {
    Exactly(Kind, &'a str),
    /// A comma beside a gap, which an empty gap does without.
    Comma,
    Variable(usize),
    Gap,
}

/// Each element, and its token in the pattern.
pub struct Pattern<'a> {
    elements: Vec<(Element<'a>, usize)>,
    variables: usize,
}

/// The tokens that matched, and for each variable its first token in the pattern and its tokens.
pub type Match = (Range<usize>, Vec<(usize, Range<usize>)>);

impl<'a> Pattern<'a> {
    /// The variables and gaps must have been lexed as names. Gaps at either end are left out.
    pub fn new(source: &'a Source) -> Pattern<'a> {
        let (mut elements, mut numbers) = (Vec::<(Element, usize)>::new(), HashMap::new());
        for token in source.trimmed(0..source.lexemes.len()) {
            let (count, kind) = (numbers.len(), source.lexemes[token].kind);
            let element = match (kind, source.plain(token)) {
                (Kind::Name, name) if name.starts_with("$$$") => Element::Gap,
                // The children of an element of JSX.
                (Kind::Literal, "$$$") => Element::Gap,
                (Kind::Name, name) if source.variables.contains(&source.lexemes[token].start) => {
                    Element::Variable(*numbers.entry(name).or_insert(count))
                }
                (_, text) => Element::Exactly(kind, text),
            };
            // A gap on a line of its own may be no line at all.
            let is_line = matches!(elements[..], [.., (Element::Exactly(before, _), _), (Element::Gap, _)] if before.is_layout());
            let is_repeated =
                element == Element::Gap && elements.last().is_some_and(|last| last.0 == element);
            if !(is_repeated || (is_line && kind == Kind::Newline)) {
                elements.push((element, token));
            }
        }
        for at in 0..elements.len().saturating_sub(2) {
            match [0, 1, 2].map(|offset| elements[at + offset].0) {
                [Element::Exactly(_, ","), Element::Gap, Element::Exactly(_, after)]
                    if closes(after) || after == "," =>
                {
                    elements[at].0 = Element::Comma
                }
                [Element::Exactly(_, before), Element::Gap, Element::Exactly(_, ",")]
                    if opens(before) =>
                {
                    elements[at + 2].0 = Element::Comma
                }
                _ => {}
            }
        }
        let is_loose = |element: &(Element, usize)| match element.0 {
            Element::Exactly(kind, _) => kind.is_layout(),
            other => other == Element::Gap,
        };
        while elements.pop_if(|last| is_loose(last)).is_some() {}
        elements.drain(..elements.iter().take_while(|first| is_loose(first)).count());
        Pattern { elements, variables: numbers.len() }
    }

    pub fn is_empty(&self) -> bool {
        self.elements.is_empty()
    }

    /// For each token, the match that starts there with the shortest gaps, if any does. It is
    /// `None` if that would take too long.
    pub fn find(&self, source: &Source) -> Result<Option<Vec<Match>>> {
        let tokens = source.lexemes.len();
        let has = |element: &(Element, usize)| match element.0 {
            Element::Exactly(Kind::Name, name) => {
                memchr::memmem::find(source.text.as_bytes(), name.as_bytes()).is_some()
            }
            _ => true,
        };
        if self.is_empty() || !self.elements.iter().all(has) {
            return Ok(Some(Vec::new()));
        }
        let steps = LEAST_STEPS.max(STEPS_EACH * tokens);
        let mut search = Search {
            pattern: self,
            source,
            partners: partners(source)?,
            bound: Vec::new(),
            failed: HashSet::new(),
            steps,
        };
        let mut matches = Vec::new();
        for start in 0..tokens {
            if !self.may_start(source, start) {
                continue;
            }
            search.bound.clear();
            if let Some(end) = search.from(0, start) {
                matches.try_push((
                    start..end,
                    search.bound.iter().map(|b| (b.0, b.1.clone())).collect(),
                ))?;
            }
            if search.steps == 0 {
                return Ok(None);
            }
        }
        Ok(Some(matches))
    }

    /// A quick look at the first element, which rules most tokens out.
    #[inline(always)]
    fn may_start(&self, source: &Source, token: usize) -> bool {
        match self.elements[0].0 {
            Element::Exactly(_, text) => source.plain(token) == text,
            Element::Variable(_) => {
                source.habits.has_sigils || source.lexemes[token].kind == Kind::Name
            }
            _ => true,
        }
    }
}

/// For each opening bracket, the token that closes it; or else the end of the file.
fn partners(source: &Source) -> Result<Vec<u32>> {
    let (mut partners, mut open) =
        (filled(source.lexemes.len() as u32, source.lexemes.len())?, Vec::new());
    for token in 0..source.lexemes.len() {
        if opens(mark(source, token)) {
            open.try_push(token)?;
        } else if closes(mark(source, token))
            && let Some(opener) = open.pop()
        {
            partners[opener] = token as u32;
        }
    }
    Ok(partners)
}

struct Search<'a> {
    pattern: &'a Pattern<'a>,
    source: &'a Source,
    partners: Vec<u32>,
    /// For each variable so far: its token in the pattern, its tokens here, and its name.
    bound: Vec<(usize, Range<usize>, &'a str)>,
    /// The (gap, token, names) from which nothing matches, however it was reached.
    failed: HashSet<(usize, usize, Vec<&'a str>)>,
    steps: usize,
}

impl<'a> Search<'a> {
    /// Where the elements from `first` on end, if they match from token `at` on. It recurses once
    /// for each gap.
    fn from(&mut self, first: usize, mut at: usize) -> Option<usize> {
        let source = self.source;
        for (number, &(element, token)) in self.pattern.elements.iter().enumerate().skip(first) {
            self.steps = self.steps.checked_sub(1)?;
            at += self.start_of_block(number, at);
            let kind = source.lexemes.get(at)?.kind;
            at += match element {
                Element::Exactly(wanted, text) => {
                    // After a dot, which the pattern may lack, a keyword is a name.
                    let fits = kind == wanted || (wanted, kind) == (Kind::Keyword, Kind::Name);
                    (fits && source.plain(at) == text).then_some(1)?
                }
                Element::Comma if mark(source, at) == "," => {
                    // In `a, $$$, b` an empty gap leaves one comma for two.
                    let after = self.pattern.elements.get(number + 2).map(|element| element.0);
                    let (is_shared, bound) =
                        (after == Some(Element::Exactly(Kind::Operator, ",")), self.bound.len());
                    if is_shared && self.pattern.elements[number + 1].0 == Element::Gap {
                        if let Some(end) = self.from(number + 2, at) {
                            return Some(end);
                        }
                        self.bound.truncate(bound);
                    }
                    1
                }
                Element::Comma => (closes(mark(source, at))
                    || opens(mark(source, at.checked_sub(1)?)))
                .then_some(0)?,
                Element::Variable(variable) => self.variable(variable, token, at)?,
                Element::Gap => return self.gap(number, at),
            };
        }
        Some(at)
    }

    /// The tokens of layout to pass over, so that `if a: b` also finds `b` on a line of its own.
    #[inline(always)]
    fn start_of_block(&self, number: usize, at: usize) -> usize {
        let elements = &self.pattern.elements[..=number];
        let [.., (Element::Exactly(_, ":"), _), (element, _)] = *elements else { return 0 };
        let is_code = match element {
            Element::Exactly(kind, _) => !kind.is_layout(),
            other => other != Element::Gap,
        };
        let kind = |at: usize| self.source.lexemes.get(at).map(|lexeme| lexeme.kind);
        2 * usize::from(
            is_code && [at, at + 1].map(kind) == [Kind::Newline, Kind::Indent].map(Some),
        )
    }

    /// How many tokens it takes. In PHP and Perl a name may have its `$`.
    fn variable(&mut self, variable: usize, token: usize, at: usize) -> Option<usize> {
        let lexemes = &self.source.lexemes;
        let is_sigil = |at: usize| self.source.habits.has_sigils && mark(self.source, at) == "$";
        let (last, is_part) = (at + usize::from(is_sigil(at)), at > 0 && is_sigil(at - 1));
        if lexemes.get(last)?.kind != Kind::Name || is_part {
            return None;
        }
        let name = self.source.spelling(last);
        match self.bound.iter().position(|bound| bound.2 == name) {
            None if variable == self.bound.len() => self.bound.push((token, at..last + 1, name)),
            Some(same) if same == variable => {}
            _ => return None,
        }
        Some(last + 1 - at)
    }

    /// A gap takes brackets whole, and may enter an indented block but not leave its own.
    fn gap(&mut self, number: usize, start: usize) -> Option<usize> {
        let (elements, bound) = (&self.pattern.elements, self.bound.len());
        let has_variables =
            || elements[number..].iter().any(|e| matches!(e.0, Element::Variable(_)));
        let names = self
            .bound
            .iter()
            .map(|bound| bound.2)
            .filter(|_| self.pattern.variables > 0 && has_variables());
        let names: Vec<&str> = names.collect();
        // Whatever follows a token that was tried in vain was tried too.
        let (is_free, mut tried) = (names.is_empty(), Vec::new());
        let mut key = (number, start, names);
        let wants_level =
            matches!(elements[number + 1].0, Element::Exactly(Kind::Dedent | Kind::Indent, _));
        let (mut at, mut level) = (start, 0usize);
        while let Some(lexeme) = self.source.lexemes.get(at) {
            if level == 0 && (is_free || at == start) {
                key.1 = at;
                if self.failed.contains(&key) {
                    break;
                }
                tried.push(at);
            }
            if (level == 0 || !wants_level)
                && let Some(end) = self.from(number + 1, at)
            {
                return Some(end);
            }
            self.bound.truncate(bound);
            self.steps = self.steps.checked_sub(1)?;
            match (lexeme.kind, mark(self.source, at)) {
                (Kind::Indent, _) => level += 1,
                (Kind::Dedent, _) if level > 0 => level -= 1,
                (Kind::Dedent, _) => break,
                (_, closer) if closes(closer) => break,
                (_, opener) if opens(opener) => at = self.partners[at] as usize,
                _ => {}
            }
            at += 1;
        }
        if self.failed.len() > 1 << 19 {
            self.failed.clear();
        }
        self.failed.extend(tried.into_iter().map(|at| (number, at, key.2.clone())));
        None
    }
}
