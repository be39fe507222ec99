//! Python's logical line ends, indents and dedents.
//!
//! The first line sets the margin, so a fragment gives the same tokens at any indentation.

use super::{Kind, Lexeme};

/// The columns of the open blocks.
#[derive(Default)]
pub struct Indentation(Vec<usize>);

fn push(lexemes: &mut Vec<Lexeme>, kind: Kind, at: u32) {
    lexemes.push(Lexeme::new(kind, at, at));
}

impl Indentation {
    pub fn depth(&self) -> usize {
        self.0.len()
    }

    /// Before the first token of a logical line, which is at `at`, after `margin`.
    pub fn start_line(&mut self, margin: &str, at: u32, lexemes: &mut Vec<Lexeme>) {
        let blanks = margin.bytes().take_while(|byte| b" \t\x0c".contains(byte));
        let column = blanks.fold(0, |column, byte| match byte {
            b' ' => column + 1,
            b'\t' => column / 8 * 8 + 8,
            _ => 0,
        });
        if let (Some(&last), Some(&level)) = (lexemes.last(), self.0.last()) {
            push(lexemes, Kind::Newline, last.end);
            if column > level {
                push(lexemes, Kind::Indent, at);
            }
        }
        while self.0.pop_if(|level| *level > column).is_some() {
            push(lexemes, Kind::Dedent, at);
        }
        if self.0.last() != Some(&column) {
            self.0.push(column);
        }
    }

    pub fn finish(&mut self, lexemes: &mut Vec<Lexeme>) {
        if let Some(&Lexeme { end, .. }) = lexemes.last() {
            push(lexemes, Kind::Newline, end);
            (1..self.0.len()).for_each(|_| push(lexemes, Kind::Dedent, end));
        }
    }
}
