//! The encoded text, at the narrowest width that suits it. It lives only while an index is built.

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use crate::plst::error::Result;
use crate::plst::memory::Grow;
use crate::plst::symbol::Symbol;

/// An integer type that holds most symbols of a text.
pub trait Cell: Pod + Into<Symbol> + Sync {
    const MIN: Symbol;
    /// Stands for a symbol that does not fit, and is listed among the escapes.
    const ESCAPE: Symbol;
    fn narrow(symbol: Symbol) -> Self;

    #[inline(always)]
    fn holds(symbol: Symbol) -> bool {
        (Self::MIN..Self::ESCAPE).contains(&symbol)
    }
}

macro_rules! cells {
    ($($integer:ty),*) => {$(
        impl Cell for $integer {
            const MIN: Symbol = <$integer>::MIN as Symbol;
            const ESCAPE: Symbol = <$integer>::MAX as Symbol;
            #[inline(always)]
            fn narrow(symbol: Symbol) -> Self {
                (if Self::holds(symbol) { symbol } else { Self::ESCAPE }) as Self
            }
        }
    )*};
}
cells!(i8, i16, i32);

/// A growing text of 1, 2 or 4 bytes a symbol. It widens in place when escapes become common.
pub struct TextBuffer {
    words: Vec<i32>,
    len: usize,
    cell_size: usize,
    /// (position, symbol), in order.
    escapes: Vec<(u32, Symbol)>,
}

impl TextBuffer {
    pub fn new(cell_size: usize) -> Self {
        TextBuffer { words: Vec::new(), len: 0, cell_size, escapes: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn cell_size(&self) -> usize {
        self.cell_size
    }

    pub fn append(&mut self, symbols: &[Symbol]) -> Result<()> {
        match self.cell_size {
            1 => self.append_as::<i8>(symbols)?,
            2 => self.append_as::<i16>(symbols)?,
            _ => self.append_as::<i32>(symbols)?,
        }
        // Each escape costs 8 bytes, and a binary search when it is read.
        while self.escapes.len() > 4096 + self.len / 64 {
            match self.cell_size {
                1 => self.widen::<i8, i16>()?,
                _ => self.widen::<i16, i32>()?,
            }
        }
        Ok(())
    }

    fn append_as<C: Cell>(&mut self, symbols: &[Symbol]) -> Result<()> {
        let start = self.len;
        self.len += symbols.len();
        self.words.try_resize((self.len * size_of::<C>()).div_ceil(4), 0)?;
        let mut all_fit = true;
        for (cell, &symbol) in cast_slice_mut(&mut self.words)[start..].iter_mut().zip(symbols) {
            *cell = C::narrow(symbol);
            all_fit &= C::holds(symbol);
        }
        if !all_fit {
            for (at, &symbol) in (start as u32..).zip(symbols).filter(|(_, s)| !C::holds(**s)) {
                self.escapes.try_push((at, symbol))?;
            }
        }
        Ok(())
    }

    fn widen<Old: Cell, New: Cell>(&mut self) -> Result<()> {
        self.words.try_resize((self.len * size_of::<New>()).div_ceil(4), 0)?;
        // From the back, so that no cell is overwritten before it is read.
        for at in (0..self.len).rev() {
            let symbol = cast_slice::<_, Old>(&self.words)[at].into();
            cast_slice_mut(&mut self.words)[at] = New::narrow(symbol);
        }
        let cells = cast_slice_mut(&mut self.words);
        self.escapes.retain(|&(at, symbol)| {
            cells[at as usize] = New::narrow(symbol);
            !New::holds(symbol)
        });
        self.escapes.shrink_to_fit();
        self.cell_size = size_of::<New>();
        Ok(())
    }

    pub fn view<C: Cell>(&self) -> Text<'_, C> {
        assert_eq!(size_of::<C>(), self.cell_size);
        Text { cells: &cast_slice(&self.words)[..self.len], escapes: &self.escapes }
    }
}

/// Every document, prev-encoded by itself and ended by a sentinel.
#[derive(Clone, Copy)]
pub struct Text<'a, C> {
    pub cells: &'a [C],
    pub escapes: &'a [(u32, Symbol)],
}

impl<C: Cell> Text<'_, C> {
    pub fn len(self) -> usize {
        self.cells.len()
    }

    #[inline(always)]
    pub fn get(self, at: usize) -> Symbol {
        let symbol = self.cells[at].into();
        if size_of::<C>() < size_of::<Symbol>() && symbol == C::ESCAPE {
            return self.escaped(at);
        }
        symbol
    }

    #[cold]
    fn escaped(self, at: usize) -> Symbol {
        self.escapes[self.escapes.partition_point(|escape| (escape.0 as usize) < at)].1
    }

    /// How many cells from `a` and from `b` on are the same, up to `most`.
    #[inline(always)]
    pub fn same_cells(self, a: usize, b: usize, most: usize) -> usize {
        let bytes = |from: usize| cast_slice::<C, u8>(&self.cells[from..]);
        let (a, b, most) = (bytes(a), bytes(b), most * size_of::<C>());
        // Most matches end within a word; they should not pay for a call.
        if let (Some(x), Some(y)) = (a.first_chunk(), b.first_chunk()) {
            let same = same_in_word(*x, *y);
            if same < 8 || most <= 8 {
                return same.min(most) / size_of::<C>();
            }
        }
        common_prefix(&a[..most], &b[..most]) / size_of::<C>()
    }
}

#[inline(always)]
fn same_in_word(a: [u8; 8], b: [u8; 8]) -> usize {
    ((u64::from_le_bytes(a) ^ u64::from_le_bytes(b)).trailing_zeros() / 8) as usize
}

/// The extension loop: compiled for AVX2 as well as for the baseline, and chosen at run time.
#[cfg_attr(not(debug_assertions), multiversion::multiversion(targets("x86_64+avx2")))]
fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let differs = |(x, y): (&[u8; 64], &[u8; 64])| x.iter().zip(y).fold(0, |d, (p, q)| d | (p ^ q));
    let blocks = a.as_chunks().0.iter().zip(b.as_chunks().0);
    let mut same = 64 * blocks.take_while(|&pair| differs(pair) == 0).count();
    for (x, y) in a[same..].as_chunks().0.iter().zip(b[same..].as_chunks().0) {
        if x != y {
            return same + same_in_word(*x, *y);
        }
        same += 8;
    }
    same + a[same..].iter().zip(&b[same..]).take_while(|(x, y)| x == y).count()
}
