//! A long label's record: a run of pieces, each a part of T' or a fast link with its signs.

use super::{Arena, Coding};
use crate::plst::bits::{Sink, width};

/// A re-encoding sign: the label has `distance` at `offset`, where its link reads 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sign {
    pub offset: u32,
    pub distance: u32,
}

/// `length` is `None` for a piece that ends with the sentinel.
#[inline(always)]
fn write_head(sink: &mut impl Sink, is_link: bool, length: Option<u32>) {
    sink.field(is_link.into(), 1);
    sink.number(length.unwrap_or(0).into());
}

#[inline(always)]
pub(crate) fn write_kept(
    sink: &mut impl Sink,
    coding: &Coding,
    length: Option<u32>,
    position: u64,
    context: u32,
) {
    write_head(sink, false, length);
    sink.field(position, coding.kept);
    if coding.parameters {
        sink.number(context.into());
    }
}

#[inline(always)]
pub(crate) fn write_link(
    sink: &mut impl Sink,
    coding: &Coding,
    length: Option<u32>,
    address: u64,
    skip: u32,
    signs: &[Sign],
) {
    write_head(sink, true, length);
    sink.field(address, coding.run);
    if !coding.parameters {
        return;
    }
    let plain = skip == 0 && signs.is_empty();
    sink.field((!plain).into(), 1);
    if !plain {
        let bits =
            width(signs.iter().fold(0, |all, sign| all | sign.offset | sign.distance).into());
        sink.number(skip.into());
        sink.number(signs.len() as u64);
        sink.field(bits.into(), 5);
        for sign in signs {
            sink.field(sign.offset.into(), bits);
            sink.field(sign.distance.into(), bits);
        }
    }
}

pub(crate) enum Piece {
    /// Its symbols are in T', and read as if `context` symbols came before them.
    Kept { position: u64, context: u64 },
    /// But for the signs, the run at `address` spells it, after `skip` symbols.
    Link { address: u64, skip: u64, signs: Signs },
}

#[derive(Default)]
pub(crate) struct Signs {
    pub len: u64,
    at: u64,
    width: u32,
}

impl Arena<'_> {
    /// Reads a piece and its length, which is endless if the sentinel ends it. Moves past the
    /// piece.
    #[inline(always)]
    pub fn piece(&self, at: &mut u64) -> (Piece, u64) {
        let (runs, coding) = (self.runs, &self.coding);
        let is_link = runs.take(at, 1) == 1;
        let length = runs.number(at);
        let piece = if is_link {
            let (address, mut skip, mut signs) = (runs.take(at, coding.run), 0, Signs::default());
            if coding.parameters && runs.take(at, 1) == 1 {
                (skip, signs.len, signs.width) =
                    (runs.number(at), runs.number(at), runs.take(at, 5) as u32);
                signs.at = *at;
                *at += 2 * signs.len * u64::from(signs.width);
            }
            Piece::Link { address, skip, signs }
        } else {
            let position = runs.take(at, coding.kept);
            Piece::Kept { position, context: if coding.parameters { runs.number(at) } else { 0 } }
        };
        (piece, if length == 0 { u32::MAX.into() } else { length })
    }

    /// Sign `number` of a link. They are in order of offset.
    #[inline(always)]
    pub fn sign(&self, signs: &Signs, number: u64) -> Sign {
        let at = &mut (signs.at + 2 * number * u64::from(signs.width));
        Sign {
            offset: self.runs.take(at, signs.width) as u32,
            distance: self.runs.take(at, signs.width) as u32,
        }
    }
}
