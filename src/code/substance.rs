//! Tells code that someone might merge from code that merely looks alike.
//!
//! The measure is the same for every language: the tokens of statements that do something, less
//! those that only repeat a shape which the copy has already had. Imports, lists of names, tables,
//! accessors, wrappers and plain constructors have next to none. Where few names survive the
//! renaming, the likeness is more often chance, and more is asked for. In a stylesheet every
//! declaration counts.

use std::ops::Range;

use hashbrown::HashSet;

use super::habits::Blocks;
use super::outline::{closes, mark, opens};
use super::parts::{Outline, Part};
use super::source::Source;
use crate::lex::Kind;

/// A token is new if the shape that ends with it, of this many tokens, is.
const SHAPE: usize = 4;
/// About the tokens of a call, and of passing one more variable to it or back.
const CALL: usize = 20;
const VARIABLE: usize = 3;
/// The most tokens of a body that only forwards.
const FORWARDING: usize = 32;

/// Some of them look like calls.
pub fn is_import(source: &Source, part: Range<usize>) -> bool {
    let word = |offset: usize| match part.start + offset {
        token if token < part.end && source.lexemes[token].kind != Kind::Literal => {
            source.plain(token)
        }
        _ => "",
    };
    let first = usize::from(matches!(word(0), "pub" | "#" | "global"));
    let is_used = matches!(word(first + 1), "(" | "." | "=" | "[" | "," | "var" | ":=");
    match word(first) {
        "import" => !matches!(word(first + 1), "(" | ".") || source.habits.blocks == Blocks::Lines,
        "from" => source.habits.blocks == Blocks::Tokens,
        "include" | "use" | "using" | "package" | "require" | "require_relative" => !is_used,
        "const" | "var" | "local" => {
            (2..part.len()).any(|at| word(at) == "require" && word(at - 1) == "=")
        }
        _ => false,
    }
}

/// Whether a name is called or is a member. Any other is a variable, as far as tokens tell.
pub fn is_used(source: &Source, token: usize) -> bool {
    mark(source, token + 1) == "(" || (token > 0 && matches!(mark(source, token - 1), "." | "->"))
}

/// The part without the attributes and annotations before it, whose arguments look like a call's.
fn without_attributes(source: &Source, mut part: Range<usize>) -> Range<usize> {
    while source.habits.blocks == Blocks::Semicolons && part.len() > 2 {
        let opener = match [0, 1, 2].map(|offset| mark(source, part.start + offset)) {
            ["[", ..] => part.start,
            ["#", "[", _] => part.start + 1,
            ["@", "", "("] => part.start + 2,
            _ => break,
        };
        let mut depth = 0;
        let closer = (opener..part.end).find(|&token| {
            depth += nesting(source, token);
            depth == 0
        });
        match closer {
            Some(closer) if !matches!(mark(source, closer + 1), "=" | ";" | ".") => {
                part.start = closer + 1;
            }
            _ => break,
        }
    }
    part
}

/// Whether a part decides, computes or calls. A declaration does not, nor does passing a value on.
fn has_logic(source: &Source, part: Range<usize>, is_header: bool) -> bool {
    let kind = |token: usize| source.lexemes[token].kind;
    let is_wordy = source.habits.blocks == Blocks::Margins;
    let (mut is_value, part) = (false, without_attributes(source, part));
    part.clone().any(|token| {
        let previous = (token > part.start).then(|| (kind(token - 1), mark(source, token - 1)));
        match (kind(token), mark(source, token)) {
            (Kind::Keyword, word) => {
                is_value |= word == "return";
                is_control(source, token)
            }
            (Kind::Operator, "=" | ":=" | "=>") => {
                is_value = true;
                false
            }
            (Kind::Operator, "(") if token > part.start => {
                let before =
                    (token > part.start + 1).then(|| (kind(token - 2), mark(source, token - 2)));
                let is_declared = match before {
                    Some((Kind::Name, _)) => true,
                    Some((Kind::Keyword, word)) => {
                        !is_value && !matches!(word, "new" | "await" | "go" | "not" | "echo")
                    }
                    Some((_, ">" | "]" | "*" | "&" | ")" | "?" | "@")) => !is_value,
                    _ => is_header && before.is_none() && mark(source, part.end - 2) == ")",
                };
                match previous {
                    Some((Kind::Name, _)) => !is_declared,
                    Some((_, "!")) => matches!(before, Some((Kind::Name, _))),
                    Some((_, ">")) => is_value,
                    _ => false,
                }
            }
            (Kind::Operator, "*" | "&" | "|" | "<" | ">" | "-" | "[") => {
                // In a declaration these make types, and in a table signs and rows.
                let follows_value = matches!(previous, Some((Kind::Name, _) | (_, ")" | "]")));
                is_value && follows_value && !is_header && !matches!(mark(source, token), "<" | ">")
            }
            // A reference of C++, among the parameters.
            (Kind::Operator, "&&") if is_header && !is_value => false,
            (Kind::Operator, operator) => COMPUTING.split(' ').any(|known| known == operator),
            // A call without brackets.
            (Kind::Name | Kind::Literal, _) => {
                is_wordy && !is_header && matches!(previous, Some((Kind::Name, _) | (_, ".")))
            }
            _ => false,
        }
    })
}

/// Whether it is all of a definition, and only hands its arguments on, as an accessor does.
fn is_forwarding(source: &Source, outline: &Outline, number: usize) -> bool {
    let (parts, part) = (&outline.0, outline.tokens(source, number..number + 1));
    let is_alone = number > 0
        && parts[number - 1].depth < parts[number].depth
        && parts[number + 1].depth < parts[number].depth
        && !has_logic(source, outline.tokens(source, number - 1..number), true);
    // As in `fun f(a) = g(a)`.
    let on_one_line = || {
        let is_named = |token: usize| {
            source.lexemes[token].kind == Kind::Name && mark(source, token + 1) == "("
        };
        let (name, mut depth) = (part.clone().find(|&token| is_named(token))?, 0);
        let sign = part.clone().find(|&token| {
            depth += nesting(source, token);
            depth == 0 && matches!(mark(source, token), "=" | "=>")
        });
        sign.filter(|&sign| part.start < name && name < sign)
    };
    let is_plain = |token: usize| {
        let is_computing = |known: &str| known == mark(source, token);
        !is_control(source, token) && !COMPUTING.split(' ').any(is_computing)
    };
    let start = if is_alone { Some(part.start) } else { on_one_line() };
    start.is_some_and(|start| part.end - start <= FORWARDING && (start..part.end).all(is_plain))
}

fn nesting(source: &Source, token: usize) -> i32 {
    i32::from(opens(mark(source, token))) - i32::from(closes(mark(source, token)))
}

fn is_control(source: &Source, token: usize) -> bool {
    let word = || source.plain(token);
    source.lexemes[token].kind == Kind::Keyword
        && CONTROL.split(' ').any(|control| control == word())
        // Outside SQL it bounds a type, and in Rust `impl A for B` is no loop.
        && (word() != "where" || source.habits.keywords_ignore_case)
        && (word() != "for" || token == 0 || source.starts_line(token) || !ends_type(source, token - 1))
}

fn ends_type(source: &Source, token: usize) -> bool {
    source.habits.blocks == Blocks::Semicolons
        && (source.lexemes[token].kind == Kind::Name || mark(source, token) == ">")
}

const CONTROL: &str = "if elif elsif elseif unless for foreach while until loop switch match case \
    when guard catch except rescue throw raise yield await with assert del defer and or not where \
    join having";
const BRANCHING: &str = "if elif elsif elseif unless for foreach while until loop switch match \
    case when guard catch except rescue";
const COMPUTING: &str = "+ / % == != === !== <= >= && || += -= *= /= %= |= &= ^= ++ -- << ^ ?? <-";

/// `survives` tells of each name whether all copies spell it alike.
pub fn substance(
    source: &Source,
    outline: &Outline,
    tokens: Range<usize>,
    survives: impl Fn(usize) -> bool,
) -> Substance {
    let (mut shapes, mut names, mut recent) = (HashSet::new(), HashSet::new(), [""; SHAPE]);
    let (mut found, mut variables) = (Substance::default(), HashSet::new());
    // The depth of the outermost loop or condition that it is in. There every statement counts.
    let mut governed = None;
    for number in
        outline.first_from(tokens.start + 1).saturating_sub(1)..outline.first_from(tokens.end)
    {
        let part = outline.tokens(source, number..number + 1);
        let part = part.start.max(tokens.start)..part.end.min(tokens.end);
        let is_header = outline.0[number + 1].depth > outline.0[number].depth;
        let Part { depth, continues, .. } = outline.0[number];
        governed = governed.filter(|&header| depth > header || (depth == header && continues));
        let counts = match governed {
            _ if source.habits.is_stylesheet => true,
            Some(_) => !is_import(source, part.clone()),
            None => {
                has_logic(source, part.clone(), is_header)
                    && (is_header || !is_forwarding(source, outline, number))
            }
        };
        if is_header && governed.is_none() && part.clone().any(|token| is_control(source, token)) {
            governed = Some(depth);
        }
        let is_whole = is_header && outline.end(source, &outline.0[number]) <= tokens.end;
        if is_header && !counts && !is_whole {
            found.headers += part.len();
        }
        found.is_a_unit |= is_whole && (!counts || source.habits.is_stylesheet);
        for token in part {
            found.is_a_unit |= source.lexemes[token].kind == Kind::Keyword
                && BRANCHING.split(' ').any(|word| word == source.plain(token));
            let shape = match source.lexemes[token].kind {
                Kind::Literal => "0",
                Kind::Name => {
                    let (name, is_kept) = (source.plain(token), survives(token));
                    if names.insert(name) {
                        (found.names, found.kept_names) =
                            (found.names + 1, found.kept_names + usize::from(is_kept));
                    }
                    let is_used = is_used(source, token);
                    if !is_used && counts && variables.insert(name) {
                        found.variables += 1;
                    }
                    // Calls that differ only in their last argument are a list.
                    if is_kept && (is_used || mark(source, token + 1) != ")") { name } else { "" }
                }
                _ => source.plain(token),
            };
            recent.rotate_left(1);
            recent[SHAPE - 1] = shape;
            found.tokens += usize::from(shapes.insert(recent) && counts);
        }
    }
    found
}

#[derive(Default)]
pub struct Substance {
    pub tokens: usize,
    /// The tokens of headers that do nothing, and whose blocks go on after the copy.
    pub headers: usize,
    /// Whether it has a whole definition, a branch or a loop. Else it is only some steps in a row.
    is_a_unit: bool,
    variables: usize,
    names: usize,
    kept_names: usize,
}

impl Substance {
    /// About how many of a copy's `tokens` merging would save. A call takes their place, and what
    /// is left of a long list is the list. Steps cut out of a function also hand over their
    /// variables.
    pub fn saves(&self, tokens: usize) -> usize {
        let all = tokens.saturating_sub(self.headers).min(2 * self.tokens);
        let call = CALL + if self.is_a_unit { 0 } else { CALL + VARIABLE * self.variables };
        all.saturating_sub(call).max(all / 16)
    }

    /// How much it would interest a reader, with so many `lines` of code and `others` copies.
    /// Many copies are mostly an idiom, and many other names a deliberate pair, as `on` and `off`.
    pub fn interest(&self, lines: usize, others: usize) -> f64 {
        let renamed = self.names - self.kept_names;
        self.tokens as f64 * lines as f64 * (others as f64).sqrt() / (1 + renamed) as f64
    }

    pub fn is_enough(&self, min_tokens: usize) -> bool {
        let percent = if 2 * self.kept_names >= self.names {
            45
        } else if self.kept_names > 0 {
            50
        } else {
            55
        };
        100 * self.tokens >= percent * min_tokens
    }
}
