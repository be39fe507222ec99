//! Finds a pattern in a file, by backtracking within a budget of steps.

use std::ops::Range;

use hashbrown::HashSet;

use super::habits::{Blocks, Optional};
use super::operands::Operands;
use super::outline::{closes, mark, opens};
use super::pattern::{Element, Pattern, Step};
use super::source::Source;
use super::structure::{Structure, is_clause, is_closer, is_opener};
use crate::lex::Kind;
use crate::plst::Result;
use crate::plst::memory::Grow;

/// A search of a file may take this many steps for each of its tokens, and at least so many.
const STEPS_EACH: usize = 1000;
const LEAST_STEPS: usize = 20_000_000;
/// So many dead ends are remembered.
const REMEMBERED: usize = 1 << 19;

/// The tokens that matched, and for each variable its first token in the pattern and its tokens.
pub type Match = (Range<usize>, Vec<(usize, Range<usize>)>);

/// How far a gap or an expression may go.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Reach {
    /// To a comma, an assignment, or the end of its statement.
    Expression,
    Statement,
    /// Into blocks, and to the end of its own. Where only margins tell, that has this one.
    Block(u32),
}

/// All that decides whether the rest of a pattern matches: a step, a token, how far the step may
/// go, where the brackets opened that the pattern has yet to close, and the text of the variables.
type State<'a> = (usize, usize, Reach, Vec<usize>, Vec<&'a str>);

struct Search<'a> {
    pattern: &'a Pattern<'a>,
    source: &'a Source,
    operands: Operands<'a>,
    /// The tokens of each variable so far.
    bound: Vec<Range<usize>>,
    /// For each step so far, its first token.
    places: Vec<usize>,
    failed: HashSet<State<'a>>,
    budget: usize,
}

impl Pattern<'_> {
    /// For each token, the match that starts there with the shortest gaps, if any does; or one for
    /// each length of an operand that it starts with. It is `None` if that would take too long.
    pub fn find(&self, source: &Source) -> Result<Option<Vec<Match>>> {
        let has = |step: &Step| match step.element {
            Element::Exactly(Kind::Name, name) => {
                memchr::memmem::find(source.text.as_bytes(), name.as_bytes()).is_some()
            }
            _ => true,
        };
        if self.steps.is_empty() || !self.steps.iter().all(has) {
            return Ok(Some(Vec::new()));
        }
        let structure = match self.needs_structure() {
            true => Structure::of(source, self.has_directive)?,
            false => Structure::default(),
        };
        let mut search = Search {
            pattern: self,
            source,
            operands: Operands { source, structure: &structure },
            bound: Vec::new(),
            places: vec![0; self.steps.len()],
            failed: HashSet::new(),
            budget: LEAST_STEPS.max(STEPS_EACH * source.lexemes.len()),
        };
        let mut matches = Vec::new();
        for start in 0..source.lexemes.len() {
            if !search.may_start(start) {
                continue;
            }
            search.bound.clear();
            if self.steps[0].element == Element::Expression {
                search.operands_from(start, &mut matches)?;
            } else if let Some(end) = search.from(0, start) {
                matches.try_push(search.matched(start..end))?;
            }
            if search.budget == 0 {
                return Ok(None);
            }
        }
        Ok(Some(matches))
    }
}

impl<'a> Search<'a> {
    fn structure(&self) -> &'a Structure {
        self.operands.structure
    }

    fn kind(&self, token: usize) -> Option<Kind> {
        self.source.lexemes.get(token).map(|lexeme| lexeme.kind)
    }

    fn element(&self, number: usize) -> Option<Element<'a>> {
        self.pattern.steps.get(number).map(|step| step.element)
    }

    fn spend(&mut self, steps: usize) -> Option<()> {
        self.budget = self.budget.saturating_sub(steps);
        (self.budget > 0).then_some(())
    }

    /// A quick look at the first element, which rules most tokens out.
    #[inline(always)]
    fn may_start(&self, token: usize) -> bool {
        match self.pattern.steps[0].element {
            Element::Exactly(kind, text) => {
                let is_whole = || kind == Kind::Operator || !self.operands.is_dependent(token);
                self.source.plain(token) == text && (!self.pattern.has_expressions || is_whole())
            }
            Element::Name => self.source.habits.has_sigils || self.kind(token) == Some(Kind::Name),
            _ => true,
        }
    }

    fn matched(&self, tokens: Range<usize>) -> Match {
        let firsts = self.pattern.variables.iter().map(|variable| variable.token);
        let trimmed = self.source.trimmed(tokens.clone());
        let tokens = if trimmed.is_empty() { tokens } else { trimmed };
        let with_sigil = |name: &Range<usize>| {
            let has_sigil = self.source.habits.has_sigils
                && name.start > tokens.start
                && mark(self.source, name.start - 1) == "$";
            name.start - usize::from(has_sigil && !self.pattern.has_expressions)..name.end
        };
        let bound = firsts.zip(self.bound.iter().map(with_sigil)).collect();
        (tokens, bound)
    }

    /// For a pattern that starts with an expression. In `a.f().f()`, `$A.f()` is found twice.
    fn operands_from(&mut self, start: usize, matches: &mut Vec<Match>) -> Result<()> {
        let operands = self.operands;
        let mut next = operands.atom(start).filter(|_| operands.is_first(start));
        while let Some(end) = next.filter(|_| self.spend(1).is_some()) {
            next = operands.longer(end);
            let fits = match self.element(1) {
                None => next.is_none(),
                Some(Element::End { .. } | Element::Gap) => true,
                Some(_) => !self.structure().starts(end),
            };
            // So `*p = f(*p)` has one expression twice.
            let signed = start.checked_sub(1).filter(|&sign| fits && operands.is_prefix(sign));
            for start in fits.then_some(start).into_iter().chain(signed) {
                self.bound.clear();
                if let Some(end) = self.after(0, start..end) {
                    matches.try_push(self.matched(start..end))?;
                    break;
                }
            }
        }
        Ok(())
    }

    /// Where the steps from `first` on end, if they match from token `at` on. It recurses once
    /// for each gap and expression.
    fn from(&mut self, first: usize, mut at: usize) -> Option<usize> {
        let (source, steps) = (self.source, &self.pattern.steps);
        for (number, step) in steps.iter().enumerate().skip(first) {
            self.spend(1)?;
            at += self.start_of_block(number, at);
            self.places[number] = at;
            at += match step.element {
                Element::Exactly(Kind::Newline, _) => {
                    self.end_of_statement(at).filter(|&n| n > 0)?
                }
                Element::Exactly(wanted, text) => {
                    // After a dot, which the pattern may lack, a keyword is a name.
                    let kind = self.kind(at)?;
                    let fits = kind == wanted || (wanted, kind) == (Kind::Keyword, Kind::Name);
                    let is_partner = || self.closing(number).is_none_or(|closer| closer == at);
                    (fits && source.plain(at) == text && is_partner()).then_some(1)?
                }
                Element::Comma if mark(source, at) == "," => {
                    // In `a, $$$, b` an empty gap leaves one comma for two.
                    let is_shared = self.element(number + 1) == Some(Element::Gap)
                        && self.element(number + 2) == Some(Element::Exactly(Kind::Operator, ","));
                    if is_shared && let Some(end) = self.after(number + 1, at..at) {
                        return Some(end);
                    }
                    1
                }
                Element::Comma => (closes(mark(source, at))
                    || opens(mark(source, at.checked_sub(1)?)))
                .then_some(0)?,
                Element::End { is_sure } => self.end_of_statement(at).or((!is_sure).then_some(0))?,
                Element::Name => self.name(number, at)?,
                Element::Expression if number + 1 == steps.len() => {
                    self.may_follow(number, at)?;
                    let end = self.operands.whole(at)?;
                    self.spend(end - at)?;
                    return self.after(number, at..end);
                }
                Element::Expression => {
                    self.may_follow(number, at)?;
                    return self.run(number, at, Reach::Expression);
                }
                Element::Gap => return self.gap(number, at),
                Element::Body => return self.body(number, at),
            };
        }
        Some(at)
    }

    /// Gives a step these tokens, and matches the rest. If that fails, nothing stays bound.
    fn after(&mut self, number: usize, tokens: Range<usize>) -> Option<usize> {
        let bound = self.bound.len();
        let end =
            self.bind(number, tokens.clone()).and_then(|()| self.from(number + 1, tokens.end));
        if end.is_none() {
            self.bound.truncate(bound);
        }
        end
    }

    fn bind(&mut self, number: usize, tokens: Range<usize>) -> Option<()> {
        let Some(variable) = self.pattern.steps[number].variable else { return Some(()) };
        let (source, tokens) = (self.source, self.source.trimmed(tokens));
        let is_same = |other: &Range<usize>| {
            other.len() == tokens.len()
                && other
                    .clone()
                    .zip(tokens.clone())
                    .all(|(a, b)| source.plain(a) == source.plain(b))
        };
        if let Some(earlier) = self.bound.get(variable).cloned() {
            self.spend(if earlier.len() == tokens.len() { tokens.len() } else { 0 })?;
            return is_same(&earlier).then_some(());
        }
        let roles = |variable: usize| self.pattern.variables[variable].roles;
        let is_taken = |(other, theirs)| roles(other) & roles(variable) != 0 && is_same(theirs);
        (!self.bound.iter().enumerate().any(is_taken)).then(|| self.bound.push(tokens.clone()))
    }

    /// If this step closes a bracket that the pattern opened, the one token that it can be.
    fn closing(&self, number: usize) -> Option<usize> {
        let step = self.pattern.steps.get(number)?;
        let opener = step.opener.filter(|_| step.element.is_closer())?;
        self.structure().partner_if_known(self.places[opener])
    }

    /// How many tokens end a statement here, if one does end.
    fn end_of_statement(&self, at: usize) -> Option<usize> {
        let is_optional = self.source.habits.semicolons != Optional::None;
        let semicolon = usize::from(is_optional && mark(self.source, at) == ";");
        let taken = semicolon + usize::from(self.kind(at + semicolon) == Some(Kind::Newline));
        let next = mark(self.source, at);
        (taken > 0 || self.structure().starts(at) || next == "}" || is_clause(next))
            .then_some(taken)
    }

    /// `return $A` does not take the statement after a `return`.
    fn may_follow(&self, number: usize, at: usize) -> Option<()> {
        let is_cut_off = matches!(self.element(number.wrapping_sub(1)),
            Some(Element::Exactly(Kind::Keyword, word)) if !matches!(word, "else" | "do" | "then"));
        (!is_cut_off || !self.structure().starts(at)).then_some(())
    }

    fn is_indented(&self, at: usize) -> bool {
        [at, at + 1].map(|at| self.kind(at)) == [Kind::Newline, Kind::Indent].map(Some)
    }

    fn follows_colon(&self, number: usize) -> bool {
        matches!(self.element(number.wrapping_sub(1)), Some(Element::Exactly(_, ":")))
    }

    /// The tokens of layout to pass over, so that `if a: b` also finds `b` on a line of its own.
    #[inline(always)]
    fn start_of_block(&self, number: usize, at: usize) -> usize {
        let is_code = || {
            let element = self.pattern.steps[number].element;
            !element.is_layout() && !matches!(element, Element::Gap | Element::Body)
        };
        2 * usize::from(self.follows_colon(number) && is_code() && self.is_indented(at))
    }

    /// How many tokens it takes. In PHP and Perl a name may have its `$`.
    fn name(&mut self, number: usize, at: usize) -> Option<usize> {
        let is_sigil = |at: usize| self.source.habits.has_sigils && mark(self.source, at) == "$";
        let (last, is_part) = (at + usize::from(is_sigil(at)), at > 0 && is_sigil(at - 1));
        if self.kind(last)? != Kind::Name || (is_part && !self.pattern.has_expressions) {
            return None;
        }
        self.bind(number, last..last + 1)?;
        Some(last + 1 - at)
    }

    fn body(&mut self, number: usize, start: usize) -> Option<usize> {
        let last = match self.is_indented(start) {
            true => self.structure().partner(start + 1),
            false => {
                (start..).find(|&at| self.kind(at).is_none_or(|kind| kind == Kind::Newline))?
            }
        };
        self.kind(last)?;
        self.spend(if self.is_indented(start) { 0 } else { last - start })?;
        self.after(number, start..last + 1)
    }

    fn gap(&mut self, number: usize, mut start: usize) -> Option<usize> {
        let (source, structure) = (self.source, self.structure());
        if self.follows_colon(number) && self.is_indented(start) {
            if let Some(end) = self.after(number, start..start) {
                return Some(end);
            }
            start += 2;
        }
        // `a() $$$ b()` is two statements, even without a semicolon; `a()$$$.b()` is one.
        let goes_on = matches!(self.element(number + 1), Some(Element::Exactly(Kind::Operator, sign))
            if !closes(sign) && !matches!(sign, "(" | "[" | "*" | "++" | "--" | "$" | "@" | "#"));
        let is_loose = self.operands.is_last(start - 1)
            && !matches!(self.element(number - 1), Some(Element::End { .. }));
        if is_loose && goes_on && structure.starts(start) {
            return self.after(number, start..start);
        }
        let is_between = structure.starts(start)
            || (is_loose && !goes_on && structure.is_terminator(source, start));
        let closer = self.closing(number + 1);
        match closer {
            Some(closer) if is_between || !structure.is_in_block(start) => {
                self.kind(closer).filter(|_| start <= closer)?;
                self.after(number, start..closer)
            }
            _ if is_between => {
                let margin = structure.margin(start - 1).max(structure.margin(start));
                self.run(number, start, Reach::Block(margin))
            }
            _ => self.run(number, start, Reach::Statement),
        }
    }

    fn state(&self, number: usize, start: usize, reach: Reach) -> State<'a> {
        let (steps, variables, source) =
            (&self.pattern.steps, &self.pattern.variables, self.source);
        let openers = std::iter::successors(steps[number].opener, |&opener| steps[opener].opener);
        let is_closed = |opener: &usize| {
            steps[number..]
                .iter()
                .any(|step| step.opener == Some(*opener) && step.element.is_closer())
        };
        // A name that is bound later must differ from these, so then they all count.
        let any_later = variables.iter().any(|later| later.last > number && later.roles != 0);
        let counting =
            self.bound.iter().zip(variables).filter(|own| any_later || own.1.last >= number);
        let texts = counting.map(|(tokens, _)| source.text_of(tokens.clone())).collect();
        (number, start, reach, openers.filter(is_closed).map(|at| self.places[at]).collect(), texts)
    }

    /// Tries each end of a gap or an expression, nearest first. Brackets are taken whole, but for
    /// the blocks that it may enter.
    fn run(&mut self, number: usize, start: usize, reach: Reach) -> Option<usize> {
        let (source, structure) = (self.source, self.structure());
        let (step, next) = (self.pattern.steps[number], self.element(number + 1)?);
        let mut state = self.state(number, start, reach);
        self.spend(state.4.iter().map(|text| text.len() / 64).sum())?;
        // Then whatever follows a token that was tried in vain was tried too.
        let is_used_later = |variable: usize| self.pattern.variables[variable].last > number;
        let is_free = state.4.is_empty() && !step.variable.is_some_and(is_used_later);
        let is_wordy = source.habits.blocks == Blocks::Margins;
        let is_level = next.is_closer() || next == Element::Exactly(Kind::Indent, "");
        let (mut at, mut depth, mut tried) = (start, 0usize, Vec::new());
        loop {
            if depth == 0 && (at == start || is_free) {
                state.1 = at;
                let is_known = self.failed.contains(&state);
                // An expression that starts here is not empty, but one that ends here need not be.
                if is_known && (at == start || reach != Reach::Expression) {
                    break;
                }
                if is_known {
                    if let Some(end) = self.after(number, start..at) {
                        return Some(end);
                    }
                    break;
                }
                tried.push(at);
            }
            let is_over = self.kind(at).is_none() || (depth == 0 && is_closer(source, at));
            let is_next = at > start && structure.starts(at);
            let (is_last, may_end) = match reach {
                Reach::Block(margin) => {
                    let is_ending =
                        || is_clause(mark(source, at)) && (at == start || !source.starts_line(at));
                    let is_out = is_wordy
                        && depth == 0
                        && structure.starts(at)
                        && (structure.margin(at) < margin || is_ending());
                    let may_end = match depth {
                        _ if is_out => next.is_clause() || next.is_closer(),
                        _ if is_wordy && next.is_clause() => false,
                        0 => true,
                        _ => !is_level && structure.is_in_block(at),
                    };
                    (is_over || is_out, may_end)
                }
                _ => {
                    let is_limit = reach == Reach::Expression && self.operands.is_limit(at);
                    let is_ended =
                        next.is_closer() || matches!(next, Element::End { .. } | Element::Gap);
                    let is_empty = reach == Reach::Expression && at == start;
                    let may_end = !is_empty && (!is_next || is_ended || next.is_clause());
                    // Its statement's semicolon is its own, if nothing but a brace follows.
                    let is_cut = structure.is_terminator(source, at) && mark(source, at + 1) != "}";
                    (is_over || is_next || is_limit || is_cut, may_end)
                }
            };
            if may_end && let Some(end) = self.after(number, start..at) {
                return Some(end);
            }
            self.spend(1)?;
            if is_last {
                break;
            } else if is_closer(source, at) {
                depth -= 1;
            } else if is_opener(source, at) {
                match reach {
                    Reach::Block(_) if structure.has_block(at) => depth += 1,
                    _ => at = structure.partner(at),
                }
            }
            at += 1;
            if at > source.lexemes.len() {
                break;
            }
        }
        if self.failed.len() > REMEMBERED {
            self.failed.clear();
        }
        self.failed.extend(tried.into_iter().map(|at| {
            state.1 = at;
            state.clone()
        }));
        None
    }
}
