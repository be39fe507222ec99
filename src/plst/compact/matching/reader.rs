//! Holds the text against a query. It keeps what it read last.

use crate::plst::compact::View;
use crate::plst::error::Result;
use crate::plst::memory::Grow;
use crate::plst::symbol::{Symbol, Token, prev_encode, seen};
use crate::plst::work;

pub struct Reader<'a> {
    view: &'a View<'a>,
    /// The text from `first` on, encoded from there.
    first: u64,
    symbols: Vec<Symbol>,
}

impl<'a> Reader<'a> {
    pub fn new(view: &'a View<'a>) -> Self {
        Reader { view, first: 0, symbols: Vec::new() }
    }

    /// The path from `start`, at the lengths `from..stop`, as far as the text goes. A distance is
    /// right unless it reaches back past `start`, which with parameters takes a read from there.
    #[inline(always)]
    pub fn along(&mut self, start: u64, from: usize, stop: usize) -> Result<&[Symbol]> {
        let [low, high] = [from, stop].map(|at| self.view.length.min(start + at as u64));
        let context = if self.view.text.keys.parameters { start.min(low) } else { low };
        if context < self.first || high > self.first + self.symbols.len() as u64 {
            // Reading as far ahead as behind spares a match that grows most of its reads.
            let size = self.view.length.min(high + low - context) - context;
            work::count(size / 32);
            let mut tokens =
                Vec::from_iter(std::mem::take(&mut self.symbols).into_iter().map(Token));
            tokens.try_resize(size as usize, Token(0))?;
            self.view.text.read(context, &mut tokens)?;
            (self.first, self.symbols) = (context, prev_encode(tokens));
        }
        Ok(&self.symbols[(low - self.first) as usize..(high - self.first) as usize])
    }

    /// How much of a pattern the path from `start` has. That is `known` symbols at least.
    #[inline(always)]
    pub fn common(&mut self, start: u64, pattern: &[Symbol], known: usize) -> Result<usize> {
        let pairs = self.along(start, known, pattern.len())?.iter().zip(&pattern[known..]);
        let is_same = |&(at, (&a, &b)): &(usize, _)| a == b || seen(a, at) == seen(b, at);
        Ok(known + (known..).zip(pairs).take_while(is_same).count())
    }
}
