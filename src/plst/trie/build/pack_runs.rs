//! Packs the pieces of long labels into runs.
//!
//! Runs are laid out by where their edges start in the text. A leaf's label links to labels a
//! little later in the text, so a search that follows it reads forward in memory.

use super::kept::Kept;
use super::labels::{Ends, Kind, Labels, NEIGHBOURHOODS, Piece};
use crate::plst::bits::{Measure, Sink, address_width};
use crate::plst::error::Result;
use crate::plst::file::Image;
use crate::plst::memory::{Grow, filled, prefetch};
use crate::plst::trie::arena::{self, Coding, Section};
use crate::plst::watch::Watch;

#[inline(always)]
fn write_piece(sink: &mut impl Sink, coding: &Coding, labels: &Labels, piece: &Piece, source: u64) {
    let length = (piece.ends != Ends::Document).then_some(piece.length);
    match piece.kind {
        Kind::Kept => arena::write_kept(sink, coding, length, source, piece.extra),
        Kind::Link => {
            let (signs, skip) = labels.note(piece);
            arena::write_link(sink, coding, length, source, skip, signs);
        }
    }
}

/// An edge of one step without signs has no run of its own: its label is its fast link.
#[inline(always)]
fn is_alias(labels: &Labels, number: usize) -> bool {
    let starts_edge = number == 0 || labels.pieces[number - 1].ends != Ends::Nothing;
    let piece = &labels.pieces[number];
    starts_edge && piece.ends != Ends::Nothing && labels.is_plain_link(piece)
}

/// Writes the runs, and sets the width of their addresses. Returns the address of each piece.
pub fn pack(
    labels: &Labels,
    kept: &Kept,
    coding: &mut Coding,
    image: &mut Image,
    watch: &mut Watch,
) -> Result<Vec<u64>> {
    let pieces = &labels.pieces;
    watch.stage(0.86, pieces.len());
    // First the size of each piece, apart from a link's address, whose width depends on the total.
    coding.run = 0;
    let (mut addresses, mut neighbourhoods) = (filled(0, pieces.len())?, Vec::new());
    for (number, piece) in pieces.iter().enumerate().filter(|(n, _)| !is_alias(labels, *n)) {
        watch.tick(number)?;
        let mut size = Measure::default();
        write_piece(&mut size, coding, labels, piece, 0);
        addresses[number] = size.0;
        let place = usize::from(piece.neighbourhood);
        if place >= neighbourhoods.len() {
            neighbourhoods.try_resize((2 * place + 1).min(NEIGHBOURHOODS), (0, 0))?;
        }
        neighbourhoods[place].0 += size.0;
        neighbourhoods[place].1 += u64::from(piece.kind == Kind::Link);
    }
    let (fixed, links) =
        neighbourhoods.iter().fold((0, 0), |sum, more| (sum.0 + more.0, sum.1 + more.1));
    coding.run = address_width(|width| fixed + links * width);
    let mut total = 0;
    for (bits, links) in &mut neighbourhoods {
        total += std::mem::replace(bits, total) + *links * u64::from(coding.run);
    }
    for (piece, address) in pieces.iter().zip(&mut addresses).filter(|(_, size)| **size > 0) {
        watch.tick(pieces.len())?;
        let next = &mut neighbourhoods[usize::from(piece.neighbourhood)].0;
        *next += std::mem::replace(address, *next);
        *next += u64::from(coding.run) * u64::from(piece.kind == Kind::Link);
    }

    watch.stage(0.9, pieces.len());
    image.section(Section::Runs, total.div_ceil(8) as usize, 8, |writer| {
        for (number, piece) in pieces.iter().enumerate() {
            watch.tick(number)?;
            if let Some(soon) = pieces.get(number + 16) {
                prefetch(writer.bytes, (addresses[number + 16] / 8) as usize);
                match soon.kind {
                    Kind::Kept => kept.prefetch(soon.source),
                    Kind::Link => prefetch(&addresses, soon.source as usize),
                }
            }
            // No fast link leads to an alias, so the address that is read here is final.
            let source = match piece.kind {
                Kind::Kept => kept.place(piece.source),
                Kind::Link => addresses[piece.source as usize],
            };
            if is_alias(labels, number) {
                addresses[number] = source;
            } else {
                writer.at = addresses[number];
                write_piece(writer, coding, labels, piece, source);
            }
        }
        Ok(())
    })?;
    Ok(addresses)
}
