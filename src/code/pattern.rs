//! Patterns of `plst grep -p` and `-x`, as lists of elements. Names match themselves.

use hashbrown::HashMap;

use super::habits::{Blocks, Optional};
use super::outline::{closes, mark, opens};
use super::roles::leads_to_member;
use super::source::Source;
use super::structure::{Structure, is_clause, is_closer, is_opener};
use crate::lex::Kind;
use crate::plst::Result;

#[derive(Clone, Copy, PartialEq)]
pub enum Element<'a> {
    Exactly(Kind, &'a str),
    /// A comma beside a gap, which an empty gap does without.
    Comma,
    /// An optional semicolon. If it `is_sure`, a statement must end there.
    End {
        is_sure: bool,
    },
    /// One name.
    Name,
    Expression,
    Gap,
    /// A gap that is all of a block of Python.
    Body,
}

#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub element: Element<'a>,
    /// The number of the variable that it binds.
    pub variable: Option<usize>,
    /// The step of the innermost bracket around it. For a closing one that is its partner.
    pub opener: Option<usize>,
    /// Its place in the pattern's source.
    token: usize,
}

pub struct Variable {
    /// Its first place in the pattern's source, and its last step.
    pub token: usize,
    pub last: usize,
    /// A bit for each role that it has. Two that share one never match the same name.
    pub roles: u8,
}

pub struct Pattern<'a> {
    pub(super) steps: Vec<Step<'a>>,
    pub(super) variables: Vec<Variable>,
    pub(super) has_expressions: bool,
    pub(super) has_directive: bool,
    blocks: Blocks,
}

impl Element<'_> {
    pub fn is_layout(self) -> bool {
        matches!(self, Element::Exactly(kind, _) if kind.is_layout())
    }

    pub fn is_closer(self) -> bool {
        matches!(self, Element::Exactly(kind, text)
            if kind == Kind::Dedent || (kind == Kind::Operator && closes(text)))
    }

    pub fn is_clause(self) -> bool {
        matches!(self, Element::Exactly(Kind::Keyword, word) if is_clause(word))
    }

    /// Whether it may take any number of tokens.
    fn is_open(self) -> bool {
        matches!(self, Element::Expression | Element::Gap | Element::Body)
    }
}

fn element<'a>(source: &'a Source, token: usize, has_expressions: bool) -> Element<'a> {
    let lexeme = source.lexemes[token];
    match (lexeme.kind, source.plain(token)) {
        (Kind::Name, name) if name.starts_with("$$$") => Element::Gap,
        // The children of an element of JSX.
        (Kind::Literal, text) if is_gap(text) => Element::Gap,
        (Kind::Name, _) if source.variables.contains(&lexeme.start) => {
            let is_member = leads_to_member(source, token.wrapping_sub(1));
            if has_expressions && !is_member { Element::Expression } else { Element::Name }
        }
        (kind, text) => Element::Exactly(kind, text),
    }
}

fn is_gap(text: &str) -> bool {
    text.strip_prefix("$$$")
        .is_some_and(|name| name.chars().all(|c| c == '_' || c.is_alphanumeric()))
}

/// Each element with its token. Optional semicolons are there whether or not they were written.
fn elements(source: &Source, has_expressions: bool) -> Result<Vec<(Element<'_>, usize)>> {
    let (structure, mut all) = (Structure::of(source, true)?, Vec::<(Element, usize)>::new());
    let habits = source.habits;
    for token in source.trimmed(0..source.lexemes.len()) {
        let (mut this, last) = (element(source, token, has_expressions), all.last().copied());
        let Some((previous, place)) = last else {
            all.push((this, token));
            continue;
        };
        let is_line_end = this == Element::Exactly(Kind::Newline, "");
        // A gap on a line of its own may be no line at all.
        let is_own_line = previous == Element::Gap && structure.starts(place);
        let is_after_colon = place > 0 && mark(source, place - 1) == ":";
        if habits.blocks == Blocks::Tokens && previous == Element::Gap && is_after_colon {
            let is_indented = || source.lexemes[token + 1].kind == Kind::Indent;
            if (is_line_end && !is_indented()) || (this.is_clause() && structure.is_in_block(token))
            {
                *all.last_mut().expect("it was just seen") = (Element::Body, place);
                all.extend((!is_line_end).then_some((this, token)));
                continue;
            }
        }
        let is_ended = matches!(previous, Element::End { .. });
        if (this == Element::Gap && previous == this) || (is_line_end && (is_own_line || is_ended))
        {
            continue;
        }
        if habits.semicolons != Optional::None && mark(source, token) == ";" {
            let is_optional = structure.is_terminator(source, token);
            this = if is_optional { Element::End { is_sure: true } } else { this };
        } else if habits.semicolons != Optional::None && habits.blocks != Blocks::Tokens {
            let is_line = structure.starts(token) && this != Element::Gap;
            let may_end = match mark(source, token) {
                "}" => previous != Element::Gap,
                other => is_line || other == "else",
            };
            if may_end && !is_ended && !is_own_line && !is_opener(source, place) {
                all.push((Element::End { is_sure: is_line && previous.is_open() }, token));
            }
        }
        all.push((this, token));
    }
    for at in 0..all.len().saturating_sub(2) {
        match [0, 1, 2].map(|offset| all[at + offset].0) {
            [Element::Exactly(_, ","), Element::Gap, after]
                if after.is_closer() || matches!(after, Element::Exactly(_, ",")) =>
            {
                all[at].0 = Element::Comma
            }
            [Element::Exactly(_, before), Element::Gap, Element::Exactly(_, ",")]
                if opens(before) =>
            {
                all[at + 2].0 = Element::Comma
            }
            _ => {}
        }
    }
    Ok(all)
}

impl<'a> Pattern<'a> {
    /// The variables and gaps must have been lexed as names. Gaps at either end are left out.
    pub fn new(source: &'a Source, has_expressions: bool) -> Result<Pattern<'a>> {
        let mut all = elements(source, has_expressions)?;
        let is_loose = |(element, _): &(Element, usize)| {
            element.is_layout() || matches!(element, Element::Gap | Element::Body)
        };
        while all.pop_if(|last| is_loose(last)).is_some() {}
        all.drain(..all.iter().take_while(|first| is_loose(first)).count());

        let (mut steps, mut variables) = (Vec::new(), Vec::<Variable>::new());
        let (mut numbers, mut open) = (HashMap::new(), Vec::new());
        for (number, (element, token)) in all.into_iter().enumerate() {
            let name = source.plain(token);
            let bare = name.trim_start_matches('$');
            let binds = match element {
                Element::Name if !has_expressions => true,
                _ if element == Element::Name || element.is_open() => {
                    has_expressions && !bare.is_empty() && !bare.starts_with('_')
                }
                _ => false,
            };
            let variable = binds.then(|| *numbers.entry(name).or_insert(variables.len()));
            if variable == Some(variables.len()) {
                variables.push(Variable { token, last: 0, roles: 0 });
            }
            if let Some(variable) = variable.map(|variable| &mut variables[variable]) {
                variable.last = number;
                variable.roles |= u8::from(!has_expressions) << source.lexemes[token].role as u8;
            }
            steps.push(Step { element, variable, opener: open.last().copied(), token });
            match element {
                Element::Exactly(..) if is_opener(source, token) => open.push(number),
                Element::Exactly(..) if is_closer(source, token) => drop(open.pop()),
                _ => {}
            }
        }
        let has_directive =
            steps.iter().any(|step| step.element == Element::Exactly(Kind::Operator, "#"));
        Ok(Pattern {
            steps,
            variables,
            has_expressions,
            has_directive,
            blocks: source.habits.blocks,
        })
    }

    /// Whether matching it takes a file's `Structure`.
    pub(super) fn needs_structure(&self) -> bool {
        let needs = |element: Element| element.is_open() || matches!(element, Element::End { .. });
        self.has_expressions || self.steps.iter().any(|step| needs(step.element))
    }

    /// If nothing beyond a match has a say in it, and only its own round and square brackets can
    /// have any number of tokens: the token of its first gap or expression, if it has any.
    pub fn fixed_start(&self) -> Option<usize> {
        let is_closed = |opener: usize| {
            matches!(self.steps[opener].element, Element::Exactly(_, "(" | "["))
                && self
                    .steps
                    .iter()
                    .any(|step| step.opener == Some(opener) && step.element.is_closer())
        };
        let is_local = |step: &Step| match step.element {
            Element::End { is_sure } => !is_sure,
            element if element.is_closer() => step.opener.is_some(),
            element => !element.is_open() || step.opener.is_some_and(is_closed),
        };
        let first = self.steps.iter().find(|step| step.element.is_open());
        self.steps.iter().all(is_local).then(|| first.map_or(usize::MAX, |step| step.token))
    }

    /// Whether its matches may depend on where a file's lines end.
    pub fn needs_lines(&self) -> bool {
        let needs = |(number, step): (usize, &Step)| {
            let around = step.opener.map(|opener| self.steps[opener].element);
            let is_listed = matches!(around, Some(Element::Exactly(_, "(" | "[")));
            let is_all = || {
                step.element == Element::Gap
                    && step.opener.is_some_and(|opener| opener + 1 == number)
                    && self.steps[number + 1].element.is_closer()
            };
            let is_last = number + 1 == self.steps.len();
            step.element == Element::End { is_sure: true }
                || (step.element.is_open() && (is_last || !is_listed) && !is_all())
        };
        match self.blocks {
            Blocks::Tokens => false,
            Blocks::Semicolons if !self.has_directive => false,
            _ => self.steps.iter().enumerate().any(needs),
        }
    }
}
