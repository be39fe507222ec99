//! Packs the groups into their records.

use std::ops::Range;

use super::graph::{self, Graph, GroupId, LEAF};
use super::kept::Kept;
use super::labels::EdgeNumbers;
use super::survey::Layout;
use crate::plst::bits::{self, address_width};
use crate::plst::error::Result;
use crate::plst::file::Image;
use crate::plst::memory::{Grow, collected, prefetch};
use crate::plst::parallel::map_chunks;
use crate::plst::trie::arena::{self, Coding, Label, Section, Shape, Target};
use crate::plst::watch::Watch;

const CHUNK: usize = 4096;

/// Counts the sentinels before a position.
pub struct Sentinels<'a> {
    positions: &'a [u32],
    /// The count before each multiple of `STRIDE`.
    counts: Vec<u32>,
}

impl<'a> Sentinels<'a> {
    const STRIDE: u32 = 1024;

    pub fn new(positions: &'a [u32]) -> Result<Self> {
        let strides = 0..=positions.last().map_or(0, |last| last / Self::STRIDE + 1);
        let before = |stride| positions.partition_point(|&at| at < stride * Self::STRIDE) as u32;
        Ok(Sentinels { positions, counts: collected(strides.map(before))? })
    }

    #[inline(always)]
    fn before(&self, position: u32) -> u32 {
        let stride = (position / Self::STRIDE) as usize;
        let near = &self.positions[self.counts[stride] as usize..self.counts[stride + 1] as usize];
        self.counts[stride] + near.partition_point(|&at| at < position) as u32
    }
}

pub struct GroupPacker<'a> {
    pub graph: &'a Graph,
    pub numbers: &'a EdgeNumbers,
    pub layout: &'a Layout,
    /// `Labels::edges`.
    pub labels: &'a [u32],
    /// The address of each piece.
    pub runs: &'a [u64],
    pub kept: &'a Kept,
    pub sentinels: Sentinels<'a>,
    pub short: u32,
}

impl GroupPacker<'_> {
    /// Writes the groups, and sets the width of their addresses.
    pub fn pack(
        &self,
        coding: &mut Coding,
        threads: usize,
        image: &mut Image,
        watch: &mut Watch,
    ) -> Result<()> {
        let (addresses, total) = self.addresses(coding, threads, watch)?;
        let (order, coding) = (&self.layout.order, &*coding);
        let address =
            |place: usize| order.get(place).map_or(total, |group| addresses[group.index()]);
        let write_chunk = |places: Range<usize>| {
            let (mut bytes, mut edges) = (Vec::new(), Vec::new());
            let size = address(places.end) - address(places.start);
            bits::append(&mut bytes, 8 * size, |writer| {
                for place in places {
                    let group = order[place];
                    self.prefetch(&order[place..], &addresses);
                    edges.clear();
                    for (slot, edge) in self.graph.edges(group) {
                        let label = self.labels[self.numbers.get(group, slot) as usize];
                        edges.try_push(self.packed_edge(edge, label, &addresses))?;
                    }
                    arena::write_group(writer, coding, self.layout.head(group), &mut edges);
                    writer.at = writer.at.next_multiple_of(8);
                }
                debug_assert_eq!(writer.at, 8 * size);
                Ok(())
            })?;
            Ok(bytes)
        };
        watch.stage(0.98, order.len());
        image.section(Section::Groups, total as usize, 8, |writer| {
            map_chunks(threads, order.len(), CHUNK, write_chunk, |places, bytes| {
                writer.bytes[address(places.start) as usize..][..bytes.len()]
                    .copy_from_slice(&bytes);
                watch.look(places.end)
            })
        })
    }

    /// The address of each group, and the size of all.
    fn addresses(
        &self,
        coding: &mut Coding,
        threads: usize,
        watch: &mut Watch,
    ) -> Result<(Vec<u64>, u64)> {
        watch.stage(0.92, self.graph.len());
        // First each record's bits apart from its targets, whose width depends on the total.
        let without = Coding { group: 0, ..*coding };
        let measure = |group: usize| {
            let group = GroupId(group as u32);
            let edges = self.graph.edges(group).map(|(_, edge)| (edge.target == LEAF, edge.length));
            let shape = Shape::new(self.layout.head(group), edges);
            (shape.bits(&without), shape.targets() as u32)
        };
        let (mut addresses, mut targets) = (Vec::new(), Vec::new());
        addresses.try_reserve_exact(self.graph.len())?;
        targets.try_reserve_exact(self.graph.len())?;
        let work = |groups: Range<usize>| Ok(groups.map(measure).collect::<Vec<_>>());
        map_chunks(threads, self.graph.len(), CHUNK, work, |groups, sizes| {
            addresses.extend(sizes.iter().map(|size| size.0));
            targets.extend(sizes.iter().map(|size| size.1));
            watch.look(groups.end)
        })?;
        let rounded_up: u64 = addresses.iter().map(|fixed| fixed + 7).sum();
        let all_targets: u64 = targets.iter().map(|&count| u64::from(count)).sum();
        coding.group = address_width(|width| (rounded_up + all_targets * width) / 8);
        for (size, &targets) in addresses.iter_mut().zip(&targets) {
            *size = (*size + u64::from(targets) * u64::from(coding.group)).div_ceil(8);
        }
        let mut total = 0;
        for group in &self.layout.order {
            watch.tick(usize::MAX)?;
            total += std::mem::replace(&mut addresses[group.index()], total);
        }
        Ok((addresses, total))
    }

    /// Each read for a group waits on the one before it, so the coming groups are fetched in
    /// stages.
    #[inline(always)]
    fn prefetch(&self, coming: &[GroupId], addresses: &[u64]) {
        let Some(coming) = coming.first_chunk::<13>() else { return };
        self.graph.prefetch(coming[12]);
        self.numbers.prefetch(coming[12]);
        self.layout.prefetch(coming[12]);
        self.graph.prefetch_edges(coming[8], None);
        prefetch(self.labels, self.numbers.get(coming[8], 0) as usize);
        let labels = &self.labels[self.numbers.get(coming[4], 0) as usize..];
        for (edge, &label) in self.graph.slots(coming[4]).iter().zip(labels).take(16) {
            prefetch(addresses, edge.target.index());
            if edge.length > self.short {
                prefetch(self.runs, label as usize);
            } else {
                self.kept.prefetch(label);
            }
        }
    }

    #[inline(always)]
    fn packed_edge(&self, edge: &graph::Edge, label: u32, addresses: &[u64]) -> arena::Edge {
        let label = match edge.length {
            1 => Label::None,
            length if length <= self.short => Label::Kept(self.kept.place(label)),
            _ => Label::Run(self.runs[label as usize]),
        };
        let target = match edge.target {
            LEAF => Target::Leaf(edge.start - self.sentinels.before(edge.start)),
            group => Target::Group(addresses[group.index()]),
        };
        arena::Edge { key: edge.key, length: edge.length, label, target }
    }
}
