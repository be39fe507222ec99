//! Tells variables from members and from the names of arguments, by the tokens around them.
//!
//! No spelling of a name counts, and no layout, so a renamed copy has the same roles. Where a
//! fragment does not show what a name is, it is a variable.

use super::habits::Blocks;
use super::outline::{closes, mark, opens};
use super::source::Source;
use crate::lex::{Kind, Role};
use crate::plst::Result;
use crate::plst::memory::Grow;

/// What is known within one pair of brackets.
#[derive(Clone, Copy, Default)]
struct Level {
    /// The role of a name that starts an item here and has that role's sign after it.
    names: Option<Role>,
    /// The next round bracket has parameters.
    is_defining: bool,
    /// The next brace has the fields of a new object of C#.
    is_creating: bool,
    /// Among the parameters of a lambda, or the variables of a declaration.
    is_declaring: bool,
    /// Within a tag of JSX.
    is_in_tag: bool,
}

pub fn is_defining(keyword: &str) -> bool {
    matches!(keyword, "def" | "fn" | "fun" | "func" | "function" | "init" | "subscript")
}

/// Whether this token is the last of an operator that a member follows.
#[inline(always)]
pub fn leads_to_member(source: &Source, token: usize) -> bool {
    let (habits, before) = (&source.habits, || mark(source, token.wrapping_sub(1)));
    match mark(source, token) {
        "" => false,
        "." => !habits.variables_have_sigils && before() != ".",
        "?." | "::" => true,
        "->" => habits.has_arrow_members && habits.blocks == Blocks::Semicolons,
        ">" => habits.variables_have_sigils && before() == "-",
        other => habits.member_signs.contains(&other),
    }
}

fn is_name(source: &Source, token: usize) -> bool {
    source.lexemes.get(token).is_some_and(|lexeme| lexeme.kind == Kind::Name)
}

/// Whether the name has the sign of this role after it.
fn has_sign(source: &Source, token: usize, role: Role) -> bool {
    let habits = &source.habits;
    let sign = if role == Role::Member { habits.field_sign } else { habits.argument_sign };
    sign == Some(mark(source, token + 1)) && !matches!(mark(source, token + 2), "=" | ">")
}

fn role(source: &Source, token: usize, level: &Level) -> Role {
    let previous = token.wrapping_sub(1);
    let before = mark(source, previous);
    // The variable of a pattern has its sigil within it.
    let lacks_sigil =
        || !matches!(before, "$" | "@" | "%" | "#") && !source.plain(token).starts_with('$');
    if leads_to_member(source, previous)
        || (source.habits.variables_have_sigils && token > 0 && lacks_sigil())
    {
        return Role::Member;
    }
    if level.is_in_tag && before != "<" && mark(source, token + 1) == "=" {
        let value = source.lexemes.get(token + 2).map(|lexeme| lexeme.kind);
        if value == Some(Kind::Literal) || mark(source, token + 2) == "{" {
            return Role::Argument;
        }
    }
    let starts_item = matches!(before, "(" | "{" | ",") && !level.is_declaring;
    let role = level.names.filter(|&role| starts_item && has_sign(source, token, role));
    role.unwrap_or(Role::Variable)
}

/// The level that a bracket opens.
fn opened(source: &Source, token: usize, outer: &mut Level) -> Level {
    let before = token.wrapping_sub(1);
    let names = match mark(source, token) {
        "(" => {
            let is_callee = matches!(mark(source, before), ")" | "]" | ">" | "!" | "this" | "base");
            let is_defining = std::mem::take(&mut outer.is_defining);
            (!is_defining && (is_callee || is_name(source, before))).then_some(Role::Argument)
        }
        "{" => {
            // In C# a block may start with what looks like a field.
            let is_plain =
                source.habits.blocks != Blocks::Semicolons || source.habits.field_sign != Some("=");
            let has_fields = is_plain || outer.is_creating;
            (outer.is_defining, outer.is_creating) = (false, false);
            has_fields.then_some(Role::Member)
        }
        _ => None,
    };
    Level { names, ..Level::default() }
}

impl Level {
    /// Takes note of an operator or keyword that is no bracket.
    fn see(&mut self, source: &Source, token: usize) {
        let this = mark(source, token);
        self.is_in_tag = source.habits.has_markup
            && match this {
                "<" => is_name(source, token + 1),
                _ => self.is_in_tag && matches!(this, "=" | "." | ":"),
            };
        match this {
            ";" => *self = Level { names: self.names, ..Level::default() },
            "=" => (self.is_defining, self.is_creating) = (false, false),
            "new" => self.is_creating = true,
            "lambda" => self.is_declaring = true,
            "let" | "var" | "where" | "impl" => {
                self.is_declaring = self.names == Some(Role::Member)
            }
            ":" if source.habits.blocks == Blocks::Tokens => self.is_declaring = false,
            "|" if source.habits.has_closure_bars && self.names == Some(Role::Member) => {
                let starts =
                    matches!(mark(source, token.wrapping_sub(1)), "{" | ";" | "=" | "move");
                self.is_declaring |= starts;
            }
            _ if is_defining(this) => {
                self.is_defining = true;
                self.is_declaring |= this == "fn";
            }
            _ => {}
        }
    }
}

pub fn assign_roles(source: &mut Source) -> Result<()> {
    // `loose` has the names that start an item in a bracket which opened before the fragment did.
    let (mut level, mut outer, mut loose) = (Level::default(), Vec::new(), Vec::new());
    for token in 0..source.lexemes.len() {
        match (source.lexemes[token].kind, mark(source, token)) {
            (Kind::Name, _) => {
                source.lexemes[token].role = role(source, token, &level);
                let starts_item = token == 0 || mark(source, token - 1) == ",";
                if outer.is_empty() && starts_item && !level.is_declaring {
                    loose.try_push(token)?;
                }
            }
            (_, "") => {}
            (_, opener) if opens(opener) => {
                let inner = opened(source, token, &mut level);
                outer.try_push(std::mem::replace(&mut level, inner))?;
            }
            (_, closer) if closes(closer) => {
                if let Some(around) = outer.pop() {
                    level = around;
                    continue;
                }
                let role = match (closer, mark(source, token + 1)) {
                    (")", after) if !matches!(after, ":" | "->" | "{") => Some(Role::Argument),
                    ("}", _) => Some(Role::Member),
                    _ => None,
                };
                for token in loose.drain(..) {
                    if let Some(role) = role.filter(|&role| has_sign(source, token, role)) {
                        source.lexemes[token].role = role;
                    }
                }
            }
            _ => level.see(source, token),
        }
    }
    Ok(())
}
