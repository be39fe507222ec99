//! Cuts copies back to whole statements.

use std::ops::Range;

use super::outline::mark;
use super::parts::{Outline, Part};
use super::source::Source;
use super::substance::is_import;

/// How a statement that starts within a copy lies in it.
pub enum Fit {
    Whole,
    /// It is whole, but in some copy a decorator before it may be left out.
    Decorated,
    /// It starts in each copy, but does not end there.
    Open,
    /// It starts no statement in some copy.
    Not,
}

impl Fit {
    pub fn of(is_whole: bool, is_decorated: bool) -> Fit {
        match (is_whole, is_decorated) {
            (false, _) => Fit::Open,
            (true, false) => Fit::Whole,
            (true, true) => Fit::Decorated,
        }
    }
}

/// Whether a decorator comes right before this part.
pub fn is_decorated(source: &Source, outline: &Outline, part: &Part) -> bool {
    let before = outline.first_from(part.start as usize).checked_sub(1).map(|at| outline.0[at]);
    before.is_some_and(|before| before.leads && mark(source, before.start as usize) == "@")
}

/// The runs of whole statements of one block that start among these tokens. A run keeps the headers
/// right above it, so a function is shown from its name on, and never runs into the next one's.
/// One that starts within a definition, after a decorator, ends with it.
pub fn runs(
    source: &Source,
    outline: &Outline,
    tokens: Range<usize>,
    fit: impl Fn(&Part) -> Fit,
) -> Vec<Range<usize>> {
    let (parts, mut runs) = (&outline.0, Vec::new());
    let (mut at, mut headers) = (outline.first_from(tokens.start), None);
    let fit = |number: usize| match &parts[number] {
        part if part.continues || part.start as usize >= tokens.end => Fit::Not,
        _ if is_import(source, outline.tokens(source, number..number + 1)) => Fit::Not,
        part => fit(part),
    };
    let is_label =
        |number: usize| parts[number].leads && mark(source, parts[number].start as usize) != "@";
    while at + 1 < parts.len() && (parts[at].start as usize) < tokens.end {
        let (first, depth, mut end) = (at, parts[at].depth, at);
        let mut is_within = false;
        while at + 1 < parts.len() && parts[at].depth == depth && !(is_within && end > first) {
            match fit(at) {
                Fit::Whole => {}
                Fit::Decorated => is_within |= at == first,
                Fit::Open | Fit::Not => break,
            }
            let leads = parts[at].leads;
            // The end of one case is no start for the cases after it.
            if is_label(at) && !is_label(first) {
                break;
            }
            at = parts[at].next as usize;
            end = if leads { end } else { at };
        }
        if end > first {
            runs.push(outline.tokens(source, headers.take().unwrap_or(first)..end));
            at = end;
        } else if at > first {
            // Only decorators, which belong with the header below.
            headers = headers.or(Some(first)).filter(|_| parts[at].depth == depth);
        } else {
            let has_block = parts[at + 1].depth > depth;
            headers = headers.or(Some(at)).filter(|_| has_block && matches!(fit(at), Fit::Open));
            at += 1;
        }
    }
    runs
}

/// The runs of whole elements of JSX among these tokens, but for those within `statements`. They
/// can be merged as well as statements can.
pub fn markup(
    source: &Source,
    tokens: Range<usize>,
    statements: &[Range<usize>],
) -> Vec<Range<usize>> {
    let first = source.elements.partition_point(|element| (element.start as usize) < tokens.start);
    let elements = source.elements[first..].iter().map(|own| own.start as usize..own.end as usize);
    let mut runs: Vec<Range<usize>> = Vec::new();
    for element in elements.take_while(|element| element.start < tokens.end) {
        let next = statements.get(statements.partition_point(|run| run.end <= element.start));
        match runs.last_mut() {
            _ if element.end > tokens.end || next.is_some_and(|run| run.start < element.end) => {}
            Some(run) if element.start <= run.end => run.end = run.end.max(element.end),
            _ => runs.push(element),
        }
    }
    runs
}
