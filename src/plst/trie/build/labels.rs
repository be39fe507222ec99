//! How each edge's label will be spelled, before it is packed.

use std::ops::Range;

use super::graph::{Graph, GroupId};
use crate::plst::error::{Result, id};
use crate::plst::memory::{Grow, prefetch};
use crate::plst::trie::arena::Sign;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Read from T'. `source` is a position of the text, and `extra` its context.
    Kept,
    /// Spelled again elsewhere. `source` is an edge while links are suffix links, and a piece once
    /// they are fast links. `extra` numbers a note from 1, or is 0.
    Link,
}

/// A stretch of a long label: one long step, or a few short ones.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub length: u32,
    pub source: u32,
    pub extra: u32,
    /// Roughly where in the text its edge starts, below `NEIGHBOURHOODS`.
    pub neighbourhood: u16,
    pub kind: Kind,
    pub ends: Ends,
}

pub const NEIGHBOURHOODS: usize = 1 << 16;

/// What ends where a piece does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ends {
    Nothing,
    Edge,
    /// Its edge too.
    Document,
}

/// What only some links have, and only in texts with parameters.
#[derive(Clone, Debug, Default)]
pub struct Note {
    pub signs: Range<u32>,
    /// How many symbols of the linked edge, or of the linked piece, come before the label.
    pub skip: u32,
}

/// A step whose suffix link is less than a whole edge.
#[derive(Clone, Copy)]
pub struct Partial {
    pub piece: u32,
    /// Its own position and context, in case it has to be kept.
    pub start: u32,
    pub context: u32,
}

/// The labels of some consecutive groups, or of all.
#[derive(Default)]
pub struct Labels {
    /// For each slot of each group: where a short label is in the text, less its first symbol; or
    /// the first piece of a long one.
    pub edges: Vec<u32>,
    /// The places in `edges` of the long labels, until they are appended to other labels.
    pub long_edges: Vec<u32>,
    pub pieces: Vec<Piece>,
    pub notes: Vec<Note>,
    pub signs: Vec<Sign>,
    pub partials: Vec<Partial>,
}

impl Labels {
    pub fn append(&mut self, mut more: Labels) -> Result<()> {
        id(self.pieces.len() + more.pieces.len(), "steps of long labels")?;
        id(self.signs.len() + more.signs.len(), "re-encoding signs")?;
        let [pieces, notes, signs] =
            [self.pieces.len(), self.notes.len(), self.signs.len()].map(|len| len as u32);
        for &edge in &more.long_edges {
            more.edges[edge as usize] += pieces;
        }
        for piece in more.pieces.iter_mut().filter(|p| p.kind == Kind::Link && p.extra != 0) {
            piece.extra += notes;
        }
        for note in &mut more.notes {
            note.signs = note.signs.start + signs..note.signs.end + signs;
        }
        more.partials.iter_mut().for_each(|partial| partial.piece += pieces);
        self.edges.try_extend(&more.edges)?;
        self.pieces.try_extend(&more.pieces)?;
        self.notes.try_extend(&more.notes)?;
        self.signs.try_extend(&more.signs)?;
        self.partials.try_extend(&more.partials)
    }

    /// Frees all but `edges`.
    pub fn into_edges(self) -> Vec<u32> {
        self.edges
    }

    /// A link's signs, and how many symbols it skips.
    #[inline(always)]
    pub fn note(&self, link: &Piece) -> (&[Sign], u32) {
        match link.extra.checked_sub(1).map(|note| &self.notes[note as usize]) {
            Some(Note { signs, skip }) => {
                (&self.signs[signs.start as usize..signs.end as usize], *skip)
            }
            None => (&[], 0),
        }
    }

    /// Whether the piece is nothing but another name for the piece that it links to.
    #[inline(always)]
    pub fn is_plain_link(&self, piece: &Piece) -> bool {
        piece.kind == Kind::Link && matches!(self.note(piece), ([], 0))
    }

    /// The pieces of the label that starts with piece `first`.
    #[inline(always)]
    pub fn run(&self, first: u32) -> &[Piece] {
        let rest = &self.pieces[first as usize..];
        &rest[..=rest
            .iter()
            .position(|piece| piece.ends != Ends::Nothing)
            .expect("a label has a last piece")]
    }
}

/// Numbers the slots of all groups, in order.
pub struct EdgeNumbers(Vec<u32>);

impl EdgeNumbers {
    pub fn new(graph: &Graph) -> Result<EdgeNumbers> {
        let (mut firsts, mut total) = (Vec::new(), 0);
        firsts.try_reserve_exact(graph.len())?;
        for group in graph.ids() {
            firsts.push(total);
            total = id(total as usize + graph.slots(group).len(), "edges")?;
        }
        Ok(EdgeNumbers(firsts))
    }

    #[inline(always)]
    pub fn get(&self, group: GroupId, slot: usize) -> u32 {
        self.0[group.index()] + slot as u32
    }

    #[inline(always)]
    pub fn prefetch(&self, group: GroupId) {
        prefetch(&self.0, group.index());
    }
}
