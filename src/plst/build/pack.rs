//! Packs the graph and its labels into the arena's bit streams.

use super::graph::{self, Graph, GroupId, LEAF};
use super::kept::Kept;
use super::labels::{EdgeNumbers, Kind, Labels, Piece};
use super::text::{Cell, Text};
use crate::plst::arena::{self, Coding, Label, Section, Target};
use crate::plst::bits::{self, Measure, Sink, width};
use crate::plst::error::Result;
use crate::plst::file::Image;
use crate::plst::memory::{Grow, filled, prefetch};
use crate::plst::parallel::map_chunks;
use crate::plst::watch::Watch;

/// Runs are laid out by the stretch of this many positions that their label starts in. A leaf's
/// label links to labels a little later in the text, so a search then reads forward in memory.
const NEIGHBOURHOOD: usize = 256;
const CHUNK: usize = 4096;

pub struct Packer<'a> {
    pub graph: &'a Graph,
    pub numbers: &'a EdgeNumbers,
    pub labels: &'a Labels,
    pub kept: &'a Kept,
    pub counts: &'a [u32],
    /// The position of each sentinel.
    pub ends: &'a [u32],
    pub short: u32,
    pub threads: usize,
}

impl Packer<'_> {
    /// Writes T', the runs and the groups, and fills in the widths of `coding` that they decide.
    pub fn pack<C: Cell>(
        &self,
        text: Text<C>,
        coding: &mut Coding,
        image: &mut Image,
        watch: &mut Watch,
    ) -> Result<()> {
        coding.kept = width(self.kept.len() as u64).max(1);
        image.section(Section::Kept, self.kept.len(), coding.symbol, |writer| {
            self.kept.positions().try_for_each(|position| {
                writer.field(coding.code(text.get(position)), coding.symbol);
                watch.tick(0)
            })
        })?;
        let places = self.pack_runs(text.len(), coding, image, watch)?;
        self.pack_groups(&places, coding, image, watch)
    }

    /// Calls `visit` with the neighbourhood and first piece of each label that needs a run.
    fn each_run(
        &self,
        watch: &mut Watch,
        mut visit: impl FnMut(usize, usize, &[Piece]),
    ) -> Result<()> {
        for group in self.graph.ids() {
            watch.tick(group.index())?;
            for (slot, edge) in self.graph.edges(group).filter(|(_, e)| e.length > self.short) {
                let first = self.labels.edges[self.numbers.get(group, slot) as usize];
                if !self.is_alias(first) {
                    visit(
                        edge.start as usize / NEIGHBOURHOOD,
                        first as usize,
                        self.labels.run(first),
                    );
                }
            }
        }
        Ok(())
    }

    /// An edge of one step without signs has no run of its own: its label is its fast link.
    #[inline(always)]
    fn is_alias(&self, first: u32) -> bool {
        let piece = &self.labels.pieces[first as usize];
        piece.last && self.labels.is_plain_link(piece)
    }

    #[inline(always)]
    fn write_piece(&self, sink: &mut impl Sink, coding: &Coding, piece: &Piece, source: u64) {
        let length = (!piece.open).then_some(piece.length);
        match piece.kind {
            Kind::Kept => arena::write_kept(sink, coding, length, source, piece.extra),
            Kind::Link => {
                let (signs, skip) = self.labels.note(piece);
                arena::write_link(sink, coding, length, source, skip, signs);
            }
        }
    }

    #[inline(always)]
    fn measure_piece(&self, coding: &Coding, piece: &Piece) -> u64 {
        let mut size = Measure::default();
        self.write_piece(&mut size, coding, piece, 0);
        size.0
    }

    /// Returns the bit at which each piece was put.
    fn pack_runs(
        &self,
        positions: usize,
        coding: &mut Coding,
        image: &mut Image,
        watch: &mut Watch,
    ) -> Result<Vec<u64>> {
        watch.stage(0.86, self.graph.len());
        // Bits apart from the links' targets, whose width depends on the total; and links.
        let mut sizes = filled((0, 0), positions / NEIGHBOURHOOD + 1)?;
        coding.run = 0;
        self.each_run(watch, |neighbourhood, _, run| {
            for piece in run {
                sizes[neighbourhood].0 += self.measure_piece(coding, piece);
                sizes[neighbourhood].1 += u64::from(piece.kind == Kind::Link);
            }
        })?;
        let (fixed, links) =
            sizes.iter().fold((0, 0), |sum, size| (sum.0 + size.0, sum.1 + size.1));
        coding.run = least_width(|run| fixed + links * run);
        let mut total = 0;
        for (size, links) in &mut sizes {
            total += std::mem::replace(size, total) + *links * u64::from(coding.run);
        }

        watch.stage(0.88, self.graph.len());
        const NOWHERE: u64 = u64::MAX;
        let pieces = &self.labels.pieces;
        let mut places = filled(NOWHERE, pieces.len())?;
        self.each_run(watch, |neighbourhood, first, run| {
            for (piece, place) in run.iter().zip(&mut places[first..]) {
                *place = sizes[neighbourhood].0;
                sizes[neighbourhood].0 += self.measure_piece(coding, piece);
            }
        })?;
        drop(sizes);

        watch.stage(0.91, pieces.len());
        image.section(Section::Runs, total.div_ceil(8) as usize, 8, |writer| {
            for (number, (piece, &place)) in pieces.iter().zip(&places).enumerate() {
                watch.tick(number)?;
                if let Some(soon) = pieces.get(number + 16) {
                    prefetch(writer.bytes, (places[number + 16] / 8) as usize);
                    match soon.kind {
                        Kind::Kept => self.kept.prefetch(soon.source),
                        Kind::Link => prefetch(&places, soon.source as usize),
                    }
                }
                if place != NOWHERE {
                    let source = match piece.kind {
                        Kind::Kept => self.kept.place(piece.source),
                        Kind::Link => places[piece.source as usize],
                    };
                    writer.at = place;
                    self.write_piece(writer, coding, piece, source);
                }
            }
            Ok(())
        })?;
        Ok(places)
    }

    fn pack_groups(
        &self,
        places: &[u64],
        coding: &mut Coding,
        image: &mut Image,
        watch: &mut Watch,
    ) -> Result<()> {
        watch.stage(0.93, self.graph.len());
        // First each record's bits apart from its targets, whose width depends on the total.
        coding.group = 0;
        let (mut offsets, mut targets) = (Vec::new(), Vec::new());
        offsets.try_reserve_exact(self.graph.len() + 1)?;
        targets.try_reserve_exact(self.graph.len())?;
        for group in self.graph.ids() {
            watch.tick(group.index())?;
            let edges = self.graph.edges(group).map(|(_, edge)| (edge.target == LEAF, edge.length));
            let shape = arena::Shape::new(self.counts[group.index()], edges);
            offsets.push(shape.bits(coding));
            targets.push(shape.targets() as u32);
        }
        let rounded_up: u64 = offsets.iter().map(|fixed| fixed + 7).sum();
        let all_targets: u64 = targets.iter().map(|&count| u64::from(count)).sum();
        coding.group = least_width(|group| (rounded_up + all_targets * group) / 8);
        let mut total = 0;
        for (offset, &targets) in offsets.iter_mut().zip(&targets) {
            let fixed = std::mem::replace(offset, total);
            total += (fixed + u64::from(targets) * u64::from(coding.group)).div_ceil(8);
        }
        offsets.push(total);
        drop(targets);

        watch.stage(0.99, self.graph.len());
        let coding = &*coding;
        let write_chunk = |groups: std::ops::Range<usize>| {
            let (mut bytes, mut edges, base) = (Vec::new(), Vec::new(), offsets[groups.start]);
            bits::append(&mut bytes, 8 * (offsets[groups.end] - base), |writer| {
                for group in groups.map(|group| GroupId(group as u32)) {
                    self.prefetch_after(group, &offsets, places);
                    edges.clear();
                    for (slot, edge) in self.graph.edges(group) {
                        let label = self.labels.edges[self.numbers.get(group, slot) as usize];
                        edges.try_push(self.packed_edge(edge, label, &offsets, places))?;
                    }
                    writer.at = 8 * (offsets[group.index()] - base);
                    arena::write_group(writer, coding, self.counts[group.index()], &mut edges);
                    debug_assert_eq!(base + writer.at.div_ceil(8), offsets[group.index() + 1]);
                }
                Ok(())
            })?;
            Ok(bytes)
        };
        image.section(Section::Groups, total as usize, 8, |writer| {
            map_chunks(self.threads, self.graph.len(), CHUNK, write_chunk, |groups, bytes| {
                writer.bytes[offsets[groups.start] as usize..][..bytes.len()]
                    .copy_from_slice(&bytes);
                watch.look(groups.end)
            })
        })
    }

    #[inline(always)]
    fn prefetch_after(&self, group: GroupId, offsets: &[u64], places: &[u64]) {
        if group.index() + 8 < self.graph.len() {
            let soon = GroupId(group.0 + 8);
            for (slot, edge) in self.graph.edges(soon).take(4) {
                prefetch(offsets, edge.target.index());
                let label = self.labels.edges[self.numbers.get(soon, slot) as usize];
                if edge.length > self.short {
                    prefetch(places, self.labels.pieces[label as usize].source as usize);
                } else {
                    self.kept.prefetch(label);
                }
            }
        }
    }

    #[inline(always)]
    fn packed_edge(
        &self,
        edge: &graph::Edge,
        label: u32,
        offsets: &[u64],
        places: &[u64],
    ) -> arena::Edge {
        let label = match edge.length {
            1 => Label::None,
            length if length <= self.short => Label::Kept(self.kept.place(label)),
            _ if self.is_alias(label) => {
                Label::Run(places[self.labels.pieces[label as usize].source as usize])
            }
            _ => Label::Run(places[label as usize]),
        };
        let target = match edge.target {
            LEAF => {
                Target::Leaf(edge.start - self.ends.partition_point(|&end| end < edge.start) as u32)
            }
            group => Target::Group(offsets[group.index()]),
        };
        arena::Edge { key: edge.key, length: edge.length, label, target }
    }
}

/// The least width of an address for which `size(width)` addresses are enough.
fn least_width(size: impl Fn(u64) -> u64) -> u32 {
    (1..bits::MAX_WIDTH).find(|&bits| width(size(bits.into())) <= bits).expect("it fits in memory")
}
