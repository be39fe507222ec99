//! Where the statements of a file start and end, by its brackets and layout alone.

use std::ops::Range;

use super::habits::Blocks;
use super::parts::{Outline, Part};
use super::source::Source;
use crate::lex::Kind;
use crate::plst::Result;
use crate::plst::memory::{Grow, filled};

pub const CLAUSES: [&str; 18] = [
    "else",
    "elif",
    "elsif",
    "elseif",
    "except",
    "catch",
    "finally",
    "rescue",
    "ensure",
    "end",
    "fi",
    "done",
    "esac",
    "then",
    "endif",
    "endforeach",
    "until",
    "when",
];

/// The text of an operator or keyword, and otherwise nothing.
#[inline(always)]
pub fn mark(source: &Source, token: usize) -> &str {
    match source.lexemes.get(token).map(|lexeme| lexeme.kind) {
        Some(Kind::Operator | Kind::Keyword) => source.plain(token),
        _ => "",
    }
}

#[inline(always)]
pub fn opens(mark: &str) -> bool {
    matches!(mark, "(" | "[" | "{" | "${" | "{{")
}

#[inline(always)]
pub fn closes(mark: &str) -> bool {
    matches!(mark, ")" | "]" | "}" | "}}")
}

/// For each brace, whether it holds statements rather than data.
fn blocks(source: &Source) -> Result<Vec<bool>> {
    // For each open bracket: its token, and whether it has signs of statements and of a list.
    let (mut is_block, mut open) = (filled(false, source.lexemes.len())?, Vec::new());
    for token in 0..source.lexemes.len() {
        match (mark(source, token), open.last_mut()) {
            (opener, _) if opens(opener) => {
                let before = token.checked_sub(1).map_or(";", |before| mark(source, before));
                let is_value = matches!(before, "=" | "(" | "," | "[" | "return" | "?" | "$");
                is_block[token] = opener == "{" && !is_value;
                open.try_push((token, false, false))?;
            }
            (closer, Some(&mut (opener, has_statements, has_list))) if closes(closer) => {
                let line = |token: usize| source.position(source.lexemes[token].start).0;
                let is_one_line = is_block[opener] && line(opener) == line(token);
                is_block[opener] &= has_statements || !(has_list || is_one_line);
                open.pop();
            }
            (
                ";" | ":=" | "return" | "if" | "for" | "const" | "let" | "var" | "case",
                Some(top),
            ) => {
                top.1 |= !top.2 || mark(source, token) == ";";
            }
            (",", Some(top)) => top.2 |= source.starts_line(token + 1),
            _ => {}
        }
        if let Some(top) = open.last_mut().filter(|top| !top.1) {
            top.1 = source.dropped_semicolon(token).is_some();
        }
    }
    Ok(is_block)
}

impl Source {
    pub(super) fn outline(&self) -> Result<&Outline> {
        match self.outline.get() {
            Some(outline) => Ok(outline),
            None => Outline::of(self).map(|outline| self.outline.get_or_init(|| outline)),
        }
    }
}

impl Outline {
    pub fn of(source: &Source) -> Result<Outline> {
        let mut parts = match source.habits.blocks {
            Blocks::Tokens => by_layout(source)?,
            _ => by_brackets(source)?,
        };
        let start = source.lexemes.len() as u32;
        parts.try_push(Part { start, depth: 0, next: 0, continues: false, leads: false })?;
        let mut open: Vec<usize> = Vec::new();
        for number in 0..parts.len() {
            let Part { depth, continues, .. } = parts[number];
            let is_over = |parts: &[Part], earlier: usize| match parts[earlier].depth {
                same if same == depth => !continues,
                other => other > depth,
            };
            while let Some(earlier) = open.pop_if(|&mut earlier| is_over(&parts, earlier)) {
                parts[earlier].next = number as u32;
            }
            parts[number].next = number as u32;
            // A decorator on the line of its header is part of that.
            if let Some(before) = number.checked_sub(1).map(|before| &mut parts[before]) {
                before.leads &= before.depth >= depth || mark(source, before.start as usize) != "@";
            }
            open.try_push(number)?;
        }
        Ok(Outline(parts))
    }

    /// The number of the first part that starts at this token or after it.
    pub fn first_from(&self, token: usize) -> usize {
        self.0.partition_point(|part| (part.start as usize) < token)
    }

    /// The part that starts a statement at this token.
    pub fn statement_at(&self, token: usize) -> Option<&Part> {
        let part = self.0.get(self.first_from(token));
        part.filter(|part| part.start as usize == token && !part.continues)
    }

    /// The tokens from one part up to another, without layout at the end.
    pub fn tokens(&self, source: &Source, parts: Range<usize>) -> Range<usize> {
        source.trimmed(self.0[parts.start].start as usize..self.0[parts.end].start as usize)
    }

    /// Where the statement ends that starts with this part.
    pub fn end(&self, source: &Source, part: &Part) -> usize {
        source.trimmed(part.start as usize..self.0[part.next as usize].start as usize).end
    }
}

fn part(source: &Source, token: usize, depth: usize, is_closer: bool) -> Part {
    let first = mark(source, token);
    let is_label = matches!(first, "case" | "default") && source.habits.blocks != Blocks::Margins;
    Part {
        start: token as u32,
        depth: depth as u32,
        next: 0,
        continues: is_closer || CLAUSES.contains(&first),
        leads: is_label
            || (first == "@" && matches!(source.habits.blocks, Blocks::Tokens | Blocks::Lines)),
    }
}

fn by_layout(source: &Source) -> Result<Vec<Part>> {
    let (mut parts, mut depth, mut begins) = (Vec::new(), 0usize, true);
    for (token, lexeme) in source.lexemes.iter().enumerate() {
        match lexeme.kind {
            Kind::Newline => begins = true,
            Kind::Indent => depth += 1,
            Kind::Dedent => depth = depth.saturating_sub(1),
            _ if std::mem::take(&mut begins) => {
                parts.try_push(part(source, token, depth, false))?
            }
            _ => {}
        }
    }
    Ok(parts)
}

/// Whether a statement may end with the line that has this token last, and the next not go on.
pub fn ends_with_line(source: &Source, last: usize) -> bool {
    let is_operator = |token: usize| source.lexemes[token].kind == Kind::Operator;
    let (end, start) = (mark(source, last), mark(source, last + 1));
    let is_margins = source.habits.blocks == Blocks::Margins;
    let may_end = closes(end) || matches!(end, "++" | "--" | "!" | ";" | ">");
    let may_start = matches!(start, "(" | "[" | "@" | "$" | "*" | "++" | "--" | "!" | "<-" | "#");
    (!is_operator(last) || may_end || (is_margins && matches!(end, "|" | ":")))
        && (!is_operator(last + 1) || may_start)
}

fn by_brackets(source: &Source) -> Result<Vec<Part>> {
    let (style, mut parts) = (source.habits.blocks, Vec::<Part>::new());
    let is_block = blocks(source)?;
    let is_directive = |token: usize| {
        style == Blocks::Semicolons
            && mark(source, token) == "#"
            && !matches!(mark(source, token + 1), "[" | "!")
    };
    // Whether each open bracket is a block; how many are; and whether the last token bounds one.
    let (mut open, mut depth, mut opened, mut closed) = (Vec::new(), 0, true, false);
    for (token, &opens_block) in is_block.iter().enumerate() {
        let (this, is_in_block) = (mark(source, token), open.last() != Some(&false));
        let first = parts.last().map_or("", |last| mark(source, last.start as usize));
        let previous = token.checked_sub(1).map_or("", |before| mark(source, before));
        let is_closer = closes(this) && open.pop() == Some(true);
        depth -= usize::from(is_closer);
        let is_new_line = || source.starts_line(token);
        let begins = is_closer
            || (is_in_block
                && !closes(this)
                && match first {
                    _ if opened => true,
                    // A directive of C.
                    "#" if parts.last().is_some_and(|last| is_directive(last.start as usize)) => {
                        is_new_line()
                    }
                    _ if is_directive(token) && is_new_line() => true,
                    "case" | "default" if previous == ":" => true,
                    // Go has semicolons within a header.
                    "for" | "if" | "switch" | "else"
                        if style == Blocks::Lines && !is_new_line() =>
                    {
                        false
                    }
                    _ if previous == ";" || source.dropped_semicolon(token - 1).is_some() => true,
                    _ if closed && style == Blocks::Semicolons => {
                        let is_declarator = matches!(mark(source, token + 1), ";" | "," | "[");
                        let is_word = source.lexemes[token].kind != Kind::Operator;
                        is_new_line() && this != "."
                            || (is_word && !is_declarator && this != "while")
                    }
                    _ if closed && CLAUSES.contains(&this) => true,
                    _ => {
                        style != Blocks::Semicolons
                            && is_new_line()
                            && ends_with_line(source, token - 1)
                    }
                });
        if begins {
            let depth = match parts.last() {
                _ if style != Blocks::Margins => depth,
                Some(last) if !is_new_line() => last.depth as usize,
                _ => source.position(source.lexemes[token].start).1 as usize,
            };
            parts.try_push(part(source, token, depth, is_closer))?;
        }
        (opened, closed) = (opens_block, is_closer);
        if opens(this) {
            open.try_push(opened)?;
            depth += usize::from(opened);
        }
    }
    Ok(parts)
}
