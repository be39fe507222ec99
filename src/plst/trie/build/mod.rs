//! From tokens to a packed index.
//!
//! `input` makes the encoded `text`. Phase 1, `online`, builds the `graph` from it. Phase 2 is
//! `survey`, `steps`, `fast_links`, `pack_runs` and `pack_groups`, in that order. Then `blocks`
//! samples the result.

mod blocks;
mod fast_links;
mod graph;
mod input;
mod kept;
mod labels;
mod online;
mod pack_groups;
mod pack_runs;
mod signs;
mod steps;
mod survey;
mod text;

pub(crate) use input::Input;

use super::arena::{Census, Coding, Section};
use super::{Header, Trie};
use crate::plst::engine::Building;
use crate::plst::error::Result;
use crate::plst::file::{Image, TRIE};
use crate::plst::parallel::{default_threads, map_chunks};
use crate::plst::stored::{Extras, Stored};
use crate::plst::watch::Watch;
use graph::Graph;
use kept::Marks;
use labels::{EdgeNumbers, Labels};
use online::Online;
use pack_groups::{GroupPacker, Sentinels};
use signs::SignFinder;
use steps::Splitter;
use survey::DepthOrder;
use text::{Cell, Text};

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// Store equal subtrees once. Without it the index is the paper's trie, node for node.
    pub fold: bool,
    /// Labels of up to this many symbols, a power of two, are read from T' rather than through
    /// fast links. With 1, only bad nodes put more than single symbols there.
    pub short: u32,
    pub threads: usize,
}

impl Default for Options {
    fn default() -> Self {
        Options { fold: true, short: 32, threads: default_threads() }
    }
}

impl Input {
    /// Indexes the documents that were ended.
    pub fn build(self, extras: Extras, watch: &mut Watch) -> Result<Trie> {
        let mut image = Image::new(&TRIE)?;
        let header = match self.text.cell_size() {
            1 => write_trie::<i8>(&self, &mut image, watch)?,
            2 => write_trie::<i16>(&self, &mut image, watch)?,
            _ => write_trie::<i32>(&self, &mut image, watch)?,
        };
        drop(self);
        image.header.figures = header.figures();
        Ok(Trie { header, ..Trie::open(Stored::finish(image, extras, watch)?)? })
    }
}

fn write_trie<C: Cell>(input: &Input, image: &mut Image, watch: &mut Watch) -> Result<Header> {
    let (text, options, mut header) = (input.text.view::<C>(), input.options, Header::default());
    watch.stage(0.55, text.len());
    let mut online = Online::new(text, options.fold)?;
    for document in input.documents() {
        online.add_document(document, watch)?;
    }
    header.census.cuts = online.cuts;
    write_arena(input, text, online.graph, &mut header, image, watch)?;

    watch.stage(1.0, text.len());
    let length = blocks::block_length(input.symbols(), header.census.steps);
    let arena = header.arena(&image.header, image.written());
    let ranks = blocks::ranks(input, text, length, &arena, options.threads, watch)?;
    header.block = length;
    image.integers(Section::BlockRanks, ranks.iter().map(|&rank| rank.into()))?;
    blocks::write_names(input, length, image, watch)?;
    let ends = input.ends.iter().enumerate();
    image.integers(
        Section::DocumentEnds,
        ends.map(|(number, &end)| u64::from(end) - number as u64),
    )?;
    Ok(header)
}

/// Phase 2.
fn write_arena<C: Cell>(
    input: &Input,
    text: Text<C>,
    mut graph: Graph,
    header: &mut Header,
    image: &mut Image,
    watch: &mut Watch,
) -> Result<()> {
    let Options { short, threads, .. } = input.options;
    watch.stage(0.62, 1);
    let order = DepthOrder::new(&graph, watch)?;
    let mut signs = None;
    if input.has_parameters() {
        order.settle_links(&mut graph, text, watch)?;
        signs = Some(SignFinder::new(text, input.max_distance, short, graph.len(), watch)?);
    }
    let (layout, anchors) = (order.layout(&graph, watch)?, order.anchors(&graph, short, watch)?);
    drop(order);

    watch.stage(0.8, graph.len());
    let (graph, numbers, marks) = (&graph, &EdgeNumbers::new(&graph)?, Marks::new(text.len())?);
    let splitter =
        Splitter { graph, text, numbers, anchors: &anchors, signs, marks: &marks, short };
    let mut labels = Labels::default();
    let census: &mut Census = &mut header.census;
    let split = |groups| splitter.split(groups);
    map_chunks(threads, graph.len(), 2048, split, |groups, (more, counted)| {
        census.add(&counted);
        labels.append(more)?;
        watch.look(groups.end)
    })?;
    drop(splitter);
    drop(anchors);

    watch.stage(0.84, labels.pieces.len());
    fast_links::resolve(&mut labels, &marks, watch)?;
    let kept = marks.finish()?;
    census.symbols = input.symbols() as u64;
    census.documents = input.ends.len() as u64;
    census.type1 += text.len() as u64;
    census.several_signs = labels.notes.iter().filter(|note| note.signs.len() > 1).count() as u64;
    census.kept_symbols = kept.len() as u64;

    let highest = input.has_parameters().then_some(input.max_distance);
    let mut coding = Coding::new(input.lowest, highest, input.symbols());
    kept.write(text, &mut coding, image, watch)?;
    let runs = &pack_runs::pack(&labels, &kept, &mut coding, image, watch)?;
    let labels = &labels.into_edges();
    let (layout, kept, sentinels) = (&layout, &kept, Sentinels::new(&input.ends)?);
    let packer = GroupPacker { graph, numbers, layout, labels, runs, kept, sentinels, short };
    packer.pack(&mut coding, threads, image, watch)?;
    header.coding = coding;
    Ok(())
}
