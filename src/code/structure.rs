//! What a pattern must know of a file: its pairs of brackets, its blocks and its statements.
//!
//! An index of a history has tokens but no line ends. So in Python and in languages with
//! semicolons this reads none, unless it is asked where directives end.

use super::habits::{Blocks, Habits};
use super::outline::{CLAUSES, closes, ends_with_line, mark, opens};
use super::source::Source;
use crate::lex::Kind;
use crate::plst::Result;
use crate::plst::memory::{Grow, filled};

/// A statement starts at this token, or could.
const STARTS: u8 = 1;
/// The innermost bracket around it is a block, or there is none.
const IN_BLOCK: u8 = 2;
/// It opens a block, or a bracket with a block in it.
const HAS_BLOCK: u8 = 4;

/// The default is that of a file whose structure is not needed.
#[derive(Default)]
pub struct Structure {
    /// For each opening bracket or indent, the token that closes it; or else the end of the file.
    partners: Vec<u32>,
    /// For each token, and for the end.
    flags: Vec<u8>,
    /// Where blocks end with a word: for each token, the margin of its statement.
    margins: Vec<u32>,
}

#[inline(always)]
pub fn is_opener(source: &Source, token: usize) -> bool {
    opens(mark(source, token)) || source.lexemes[token].kind == Kind::Indent
}

#[inline(always)]
pub fn is_closer(source: &Source, token: usize) -> bool {
    closes(mark(source, token)) || source.lexemes[token].kind == Kind::Dedent
}

/// Whether a word goes on with a block's statement, or ends it.
pub fn is_clause(word: &str) -> bool {
    word != "until" && CLAUSES.contains(&word)
}

/// A pair of brackets, or the whole file.
#[derive(Clone, Copy, Default)]
struct Level {
    opener: usize,
    /// Whether it may have statements; and whether it is more likely a block than data.
    has_statements: bool,
    is_block: bool,
    /// The first token of the statement in hand.
    first: usize,
    /// Whether that is in a header that may have semicolons.
    is_in_header: bool,
    /// Where the outermost element of JSX ends that started at this level.
    markup_end: usize,
}

fn is_directive(source: &Source, token: usize) -> bool {
    source.habits.blocks == Blocks::Semicolons
        && mark(source, token) == "#"
        && source.lexemes.get(token + 1).is_some_and(|next| next.kind == Kind::Keyword)
        && !source.habits.is_stylesheet
}

/// In a language with semicolons, whether a statement starts after the bracket that was `closed`.
fn follows_block(source: &Source, token: usize, closed: &Level) -> bool {
    let this = mark(source, token);
    closed.is_block
        && match source.lexemes[token].kind {
            _ if source.habits.is_stylesheet => true,
            Kind::Name => !matches!(mark(source, token + 1), ";" | "," | "["),
            Kind::Keyword if this == "while" => mark(source, closed.opener.wrapping_sub(1)) != "do",
            Kind::Keyword => !is_clause(this) && !matches!(this, "as" | "in" | "is"),
            _ => closes(this) || matches!(this, "(" | "[" | "*" | "++" | "--" | "#" | "@" | "$"),
        }
}

/// Where line ends can end statements, whether one does before this token.
fn follows_line(source: &Source, token: usize, closed: Option<&Level>) -> bool {
    let is_new_line = match source.lacks_lines {
        true => {
            let kind = |token: usize| source.lexemes[token].kind;
            kind(token) != Kind::Operator && kind(token - 1) != Kind::Keyword
        }
        false => source.starts_line(token),
    };
    let this = mark(source, token);
    let goes_on = || {
        let head = closed.map_or("", |closed| mark(source, closed.opener.wrapping_sub(1)));
        (mark(source, token - 1) == ")" && matches!(head, "if" | "for" | "while"))
            || is_clause(this)
            || matches!(this, "extends" | "implements" | "instanceof" | "in")
    };
    is_new_line
        && (closes(this) || ends_with_line(source, token - 1))
        && (source.habits.blocks == Blocks::Margins || !goes_on())
}

impl Structure {
    pub fn of(source: &Source, ends_directives: bool) -> Result<Structure> {
        let (count, Habits { blocks, has_bare_headers, .. }) =
            (source.lexemes.len(), source.habits);
        let (mut partners, mut flags) = (filled(count as u32, count)?, filled(0, count + 1)?);
        let mut level = Level { has_statements: true, is_block: true, ..Level::default() };
        let (mut outer, mut closed) = (Vec::<Level>::new(), None);
        let mut elements = source.elements.iter().peekable();
        for token in 0..count {
            let (this, previous) = (mark(source, token), mark(source, token.wrapping_sub(1)));
            let first = mark(source, level.first);
            let starts = level.has_statements
                && token >= level.markup_end
                && match blocks {
                    _ if token == 0 || (token == level.opener + 1 && !outer.is_empty()) => true,
                    _ if previous == ";" => !level.is_in_header,
                    _ if this == ";" => false,
                    Blocks::Tokens => source.lexemes[token - 1].kind.is_layout(),
                    _ if previous == ":" && matches!(first, "case" | "default") => true,
                    Blocks::Semicolons if ends_directives && is_directive(source, level.first) => {
                        source.starts_line(token)
                    }
                    Blocks::Semicolons => {
                        is_directive(source, token)
                            || closed.is_some_and(|closed| follows_block(source, token, &closed))
                    }
                    _ => follows_line(source, token, closed.as_ref()),
                };
            flags[token] = if level.is_block { IN_BLOCK } else { 0 };
            if starts {
                flags[token] |= STARTS;
                (level.first, level.is_in_header) = (token, false);
            }
            while let Some(element) = elements.next_if(|element| element.start as usize <= token) {
                level.markup_end = level.markup_end.max(element.end as usize);
            }
            level.is_in_header |= has_bare_headers && matches!(this, "for" | "if" | "switch");
            closed = None;
            if is_opener(source, token) {
                let has_statements = this == if blocks == Blocks::Tokens { "" } else { "{" };
                let is_value = matches!(previous, "=" | "(" | "," | "[" | "return" | "?" | "$")
                    || (previous == ":" && !starts)
                    || token < level.markup_end;
                let is_block = has_statements && !is_value;
                flags[token] |= if is_block { HAS_BLOCK } else { 0 };
                outer.try_push(level)?;
                level = Level { opener: token, has_statements, is_block, ..Level::default() };
            } else if is_closer(source, token)
                && let Some(around) = outer.pop()
            {
                partners[level.opener] = token as u32;
                if !outer.is_empty() {
                    flags[around.opener] |= flags[level.opener] & HAS_BLOCK;
                }
                closed = Some(std::mem::replace(&mut level, around));
                level.is_in_header &= this != "}";
            }
        }
        flags[count] = STARTS;
        let mut structure = Structure { partners, flags, margins: Vec::new() };
        if blocks == Blocks::Margins {
            structure.measure(source)?;
        }
        Ok(structure)
    }

    fn measure(&mut self, source: &Source) -> Result<()> {
        self.margins.try_reserve_exact(source.lexemes.len())?;
        let mut margin = 0;
        for (token, lexeme) in source.lexemes.iter().enumerate() {
            if self.starts(token) && source.starts_line(token) {
                margin = source.position(lexeme.start).1;
            }
            self.margins.push(margin);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn partner(&self, opener: usize) -> usize {
        self.partners[opener] as usize
    }

    pub fn partner_if_known(&self, opener: usize) -> Option<usize> {
        self.partners.get(opener).map(|&closer| closer as usize)
    }

    #[inline(always)]
    fn has(&self, token: usize, flag: u8) -> bool {
        self.flags.get(token).is_some_and(|flags| flags & flag != 0)
    }

    #[inline(always)]
    pub fn starts(&self, token: usize) -> bool {
        self.has(token, STARTS)
    }

    pub fn is_in_block(&self, token: usize) -> bool {
        self.has(token, IN_BLOCK)
    }

    pub fn has_block(&self, opener: usize) -> bool {
        self.has(opener, HAS_BLOCK)
    }

    /// 0 unless blocks end with a word.
    pub fn margin(&self, token: usize) -> u32 {
        self.margins.get(token).copied().unwrap_or(0)
    }

    /// Whether this token is the semicolon or Python's line end that ends a statement.
    #[inline(always)]
    pub fn is_terminator(&self, source: &Source, token: usize) -> bool {
        self.starts(token + 1)
            && source
                .lexemes
                .get(token)
                .is_some_and(|lexeme| lexeme.kind == Kind::Newline || mark(source, token) == ";")
    }
}
