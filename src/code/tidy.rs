//! Takes out of a file's tokens what formatters and writers of documentation vary.

use hashbrown::HashMap;

use super::habits::{Blocks, Habits, Optional};
use crate::lex::{Kind, Lexeme};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tidy {
    Nothing,
    /// Trailing commas go. Quotes, wrapped text and the case of SQL get one spelling.
    Style,
    /// Docstrings go too.
    Docstrings,
    /// And so do optional semicolons.
    Semicolons,
}

/// Returns the spellings that the aliases of the lexemes now number, from 1.
pub fn tidy(text: &str, lexemes: &mut Vec<Lexeme>, habits: Habits, how: Tidy) -> Vec<Box<str>> {
    if how == Tidy::Nothing {
        return Vec::new();
    }
    let spelled = |lexeme: Lexeme| &text[lexeme.start as usize..lexeme.end as usize];
    let (mut aliases, mut buffer) = (HashMap::<Box<str>, u16>::new(), String::new());
    // For each open bracket, whether a comma before its end would be all that makes it a tuple.
    let (mut kept, mut skip_until, mut may_be_single) = (0, 0, Vec::new());
    // And whether it is a brace.
    let mut is_brace = Vec::new();
    for at in 0..lexemes.len() {
        // Most tokens are none of its business.
        let Lexeme { kind, start, .. } = lexemes[at];
        let matters = match kind {
            Kind::Operator => b"()[]{},;".contains(&text.as_bytes()[start as usize]),
            Kind::Keyword => habits.keywords_ignore_case,
            _ => kind == Kind::Literal,
        };
        if !matters && at >= skip_until {
            (lexemes[kept], kept) = (lexemes[at], kept + 1);
            continue;
        }
        let (mut lexeme, next) = (lexemes[at], lexemes.get(at + 1).copied());
        let previous = (kept > 0).then(|| lexemes[kept - 1]);
        match (lexeme.kind, spelled(lexeme)) {
            _ if at < skip_until => continue,
            (Kind::Operator, opener @ ("(" | "[" | "{")) => {
                let is_call = previous.is_some_and(|before| {
                    before.kind == Kind::Name || matches!(spelled(before), ")" | "]" | "!" | ">")
                });
                // Python's `a[1,]` has a tuple too.
                let is_index = opener == "[" && is_call && habits.blocks == Blocks::Tokens;
                may_be_single.push((opener == "(" && !is_call) || is_index);
                is_brace.push(opener == "{");
            }
            (Kind::Operator, "${") => is_brace.push(false),
            (Kind::Operator, ")" | "]" | "}") => drop((may_be_single.pop(), is_brace.pop())),
            (Kind::Operator, ";") if how == Tidy::Semicolons => {
                let is_last = next.is_some_and(|next| matches!(spelled(next), "" | "}"));
                match habits.semicolons {
                    Optional::All if is_brace.last() != Some(&false) => continue,
                    Optional::Last if is_last => continue,
                    _ => {}
                }
            }
            (Kind::Operator, ",") => {
                let is_single = may_be_single.last_mut().is_some_and(std::mem::take);
                let closes = next.is_some_and(|next| {
                    next.kind == Kind::Operator && matches!(spelled(next), ")" | "]" | "}")
                });
                let has_tuples = habits.blocks != Blocks::Lines;
                if closes && !(is_single && has_tuples) {
                    continue;
                }
            }
            (Kind::Literal, literal) => {
                let is_alone = previous.is_none_or(|before| before.kind.is_layout())
                    && next.is_some_and(|next| next.kind == Kind::Newline);
                // One that is all of its block stays, so that the block does.
                let is_followed =
                    lexemes.get(at + 2).is_some_and(|after| after.kind != Kind::Dedent);
                if how >= Tidy::Docstrings
                    && is_alone
                    && is_followed
                    && literal.ends_with(['"', '\''])
                {
                    skip_until = at + 2;
                    continue;
                }
                plain_literal(literal, habits, &mut buffer);
            }
            (Kind::Keyword, word) if habits.keywords_ignore_case => {
                buffer += &word.to_lowercase();
            }
            _ => {}
        }
        if !buffer.is_empty() && buffer != spelled(lexeme) {
            let number = u16::try_from(aliases.len() + 1).ok();
            let known = aliases.get(buffer.as_str()).copied();
            let new =
                || number.map(|number| *aliases.entry(buffer.as_str().into()).or_insert(number));
            lexeme.alias = known.or_else(new).unwrap_or(0);
        }
        buffer.clear();
        (lexemes[kept], kept) = (lexeme, kept + 1);
    }
    lexemes.truncate(kept);
    let mut spellings = vec![Box::default(); aliases.len()];
    aliases.into_iter().for_each(|(alias, number)| spellings[usize::from(number) - 1] = alias);
    spellings
}

/// Writes a string, or a part of one, with double quotes around it and no quote escaped. Text of
/// JSX gets one space between its words. It writes nothing for any other literal.
fn plain_literal(literal: &str, habits: Habits, plain: &mut String) {
    let is_interpolated = || literal.contains(['$', '@', '\\']) || literal.contains("#{");
    if !habits.quotes_are_alike.unwrap_or_else(|| !is_interpolated()) {
        return;
    }
    let prefix = literal.bytes().take(2).take_while(u8::is_ascii_alphabetic).count();
    let (opens, closes) =
        (literal[prefix..].starts_with(['"', '\'']), literal.ends_with(['"', '\'']));
    if !opens && !closes {
        let is_code = literal.starts_with('`') || literal.ends_with('`');
        if habits.blocks == Blocks::Lines && literal.contains('\n') && !is_code {
            literal.split_whitespace().for_each(|word| plain.extend([word, " "]));
            plain.pop();
        }
        return;
    }
    if memchr::memchr2(b'\'', b'\\', literal.as_bytes()).is_none() {
        return;
    }
    // The usual case: a whole string in single quotes, with no other quote or escape in it.
    if let Some(inner) = literal.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''))
        && memchr::memchr2(b'\'', b'\\', inner.as_bytes()).is_none()
    {
        return plain.extend(["\"", inner, "\""]);
    }
    let (start, rest) = literal.split_at(if opens { prefix } else { 0 });
    let mark = if opens { &rest[..1] } else { &rest[rest.len() - 1..] };
    let is_triple =
        if opens { rest.starts_with(&mark.repeat(3)) } else { rest.ends_with(&mark.repeat(3)) };
    let quotes = if is_triple && habits.blocks == Blocks::Tokens { 3 } else { 1 };
    let close = mark.repeat(quotes);
    let inner = if opens { rest.strip_prefix(&close).unwrap_or(rest) } else { rest };
    let (inner, end) = inner.strip_suffix(&close).map_or((inner, 0), |inner| (inner, quotes));
    plain.extend([start, &"\"".repeat(if opens { quotes } else { 0 })]);
    let (mut characters, is_raw) = (inner.chars(), start.contains(['r', 'R']));
    while let Some(character) = characters.next() {
        match (character == '\\').then(|| characters.next()).flatten() {
            Some(quote @ ('"' | '\'')) if !is_raw => plain.push(quote),
            escaped => plain.extend([character].into_iter().chain(escaped)),
        }
    }
    *plain += &"\"".repeat(end);
}
