//! The symbols of a leaf as bytes, in the smallest of a few forms.

use crate::plst::error::Result;
use crate::plst::memory::Grow;
use crate::plst::symbol::{END, Symbol};

/// So many bytes follow the last leaf, so that a word can be read from any cell on.
pub const SPARE: usize = 8;
/// From this form on, a symbol takes two bits, as the bases of DNA do.
const NARROW: u8 = 128;

/// The four cells of each byte.
static QUARTERS: [[Symbol; 4]; 256] = {
    let (mut all, mut cell) = ([[0; 4]; 256], 0);
    while cell < 1024 {
        (all[cell / 4][cell % 4], cell) =
            (((cell / 4) >> (2 * (cell % 4)) & 3) as Symbol, cell + 1);
    }
    all
};

/// The bytes that each symbol takes, from 1 to 4. Or else it names a constant, and each cell says
/// how far below that one its symbol is.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Form(pub u8);

impl Form {
    /// Appends symbols to cells that end with `SPARE` bytes, and leaves them so.
    pub fn write(symbols: &[Symbol], cells: &mut Vec<u8>) -> Result<Form> {
        let (least, most) =
            symbols.iter().fold((Symbol::MAX, Symbol::MIN), |(least, most), &symbol| {
                (least.min(symbol), most.max(symbol))
            });
        let start = cells.len() - SPARE;
        let mut room =
            |bytes: usize| cells.try_resize((start + bytes).next_multiple_of(4) + SPARE, 0);
        if (-Symbol::from(NARROW)..0).contains(&most) && least >= most - 3 {
            room(symbols.len().div_ceil(4))?;
            for (byte, four) in cells[start..].iter_mut().zip(symbols.chunks(4)) {
                *byte = four.iter().rev().fold(0, |byte, symbol| byte << 2 | (most - symbol) as u8);
            }
            return Ok(Form(NARROW + (END - most) as u8));
        }
        let magnitude = (least ^ least >> 31) | (most ^ most >> 31);
        let width = 4 - (magnitude.leading_zeros() as usize - 1) / 8;
        room(width * symbols.len())?;
        for (at, symbol) in (start..).step_by(width).zip(symbols) {
            cells[at..at + 4].copy_from_slice(&symbol.to_le_bytes());
        }
        Ok(Form(width as u8))
    }

    #[inline(always)]
    fn greatest(self) -> Symbol {
        END - Symbol::from(self.0 - NARROW)
    }

    /// The bits of a cell.
    #[inline(always)]
    pub fn width(self) -> u64 {
        if self.0 >= NARROW { 2 } else { 8 * u64::from(self.0) }
    }

    #[inline(always)]
    pub fn get(self, cells: &[u8], start: usize, index: usize) -> Symbol {
        if self.0 >= NARROW {
            return self.greatest()
                - Symbol::from(cells[start + index / 4] >> (2 * (index % 4)) & 3);
        }
        let (cell, spare) = (&cells[start + index * usize::from(self.0)..][..4], 32 - 8 * self.0);
        Symbol::from_le_bytes(cell.try_into().expect("four bytes")) << spare >> spare
    }

    /// Whether cells start with these symbols.
    #[inline(always)]
    pub fn holds(self, cells: &[u8], symbols: &[Symbol]) -> bool {
        fn same<const WIDTH: usize>(cells: &[u8], symbols: &[Symbol]) -> bool {
            let differences =
                cells.as_chunks::<WIDTH>().0.iter().zip(symbols).map(|(cell, symbol)| {
                    let mut word = [0; 4];
                    word[4 - WIDTH..].copy_from_slice(cell);
                    Symbol::from_le_bytes(word) >> (32 - 8 * WIDTH) ^ symbol
                });
            differences.fold(0, |all, difference| all | difference) == 0
        }
        match self.0 {
            NARROW.. => {
                let ((fours, rest), greatest) = (symbols.as_chunks::<4>(), self.greatest());
                let mut differences = [0; 4];
                for (four, &byte) in fours.iter().zip(cells) {
                    for (at, difference) in differences.iter_mut().enumerate() {
                        *difference |= (greatest - QUARTERS[usize::from(byte)][at]) ^ four[at];
                    }
                }
                let last = QUARTERS[usize::from(cells[fours.len()])].iter().zip(rest);
                let last = last.map(|(cell, symbol)| (greatest - cell) ^ symbol);
                last.chain(differences).fold(0, |all, difference| all | difference) == 0
            }
            1 => same::<1>(cells, symbols),
            2 => same::<2>(cells, symbols),
            3 => same::<3>(cells, symbols),
            _ => same::<4>(cells, symbols),
        }
    }
}
