//! Turns the suffix links of long steps into fast links.

use super::kept::Marks;
use super::labels::{Kind, Labels, Piece};
use crate::plst::error::Result;
use crate::plst::memory::{Grow, collected, prefetch};
use crate::plst::watch::Watch;

pub fn resolve(labels: &mut Labels, marks: &Marks, watch: &mut Watch) -> Result<()> {
    let Labels { pieces, edges, .. } = labels;
    for piece in pieces.iter_mut().filter(|piece| piece.kind == Kind::Link) {
        watch.tick(0)?;
        piece.source = edges[piece.source as usize];
    }
    place_partials(labels, marks, watch)?;
    for piece in 0..labels.pieces.len() {
        watch.tick(piece)?;
        if let Some(soon) = labels.pieces.get(piece + 16) {
            prefetch(&labels.pieces, soon.source as usize);
        }
        if labels.pieces[piece].kind == Kind::Link {
            skip_plain_links(labels, piece);
        }
    }
    Ok(())
}

/// A link to a part of an edge stands if it cuts no link in two. Otherwise its step touches a bad
/// node, and the label goes to T'.
fn place_partials(labels: &mut Labels, marks: &Marks, watch: &mut Watch) -> Result<()> {
    let partials = std::mem::take(&mut labels.partials);
    let mut partials =
        collected(partials.iter().map(|&p| (labels.pieces[p.piece as usize].source, p)))?;
    partials.sort_unstable_by_key(|(first, partial)| (*first, partial.piece));
    let (mut bounds, mut kept) = (Vec::new(), Vec::new());
    for same_edge in partials.chunk_by(|a, b| a.0 == b.0) {
        let first = same_edge[0].0;
        bounds.clear();
        bounds.try_push(0)?;
        for piece in labels.run(first) {
            bounds.try_push(bounds[bounds.len() - 1] + piece.length)?;
        }
        for (_, partial) in same_edge {
            watch.tick(0)?;
            // The piece that starts at an offset or is kept around it, and how far in that is.
            let cut_at = |offset: u32| {
                let number = bounds.partition_point(|&bound| bound <= offset) - 1;
                let (piece, inside) = (first + number as u32, offset - bounds[number]);
                (inside == 0 || labels.pieces[piece as usize].kind == Kind::Kept)
                    .then_some((piece, inside))
            };
            let piece = labels.pieces[partial.piece as usize];
            let (_, skip) = labels.note(&piece);
            labels.pieces[partial.piece as usize] =
                match (cut_at(skip), cut_at(skip + piece.length)) {
                    (Some((source, skip)), Some(_)) => {
                        labels.notes[piece.extra as usize - 1].skip = skip;
                        Piece { source, ..piece }
                    }
                    _ => {
                        kept.try_push(partial.start..partial.start + piece.length)?;
                        Piece {
                            kind: Kind::Kept,
                            source: partial.start,
                            extra: partial.context,
                            ..piece
                        }
                    }
                };
        }
    }
    marks.mark_all(kept);
    Ok(())
}

/// Passes over pieces of the same length that have no sign, and shortens their links on the way.
#[inline]
fn skip_plain_links(labels: &mut Labels, from: usize) {
    let Piece { length, source, .. } = labels.pieces[from];
    let mut end = source;
    while let piece = &labels.pieces[end as usize]
        && piece.length == length
        && labels.is_plain_link(piece)
    {
        end = piece.source;
    }
    let mut at = from as u32;
    while at != end {
        at = std::mem::replace(&mut labels.pieces[at as usize].source, end);
    }
}
