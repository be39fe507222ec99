//! From tokens to a packed index.
//!
//! `encoder` makes the encoded `text`. Phase 1, `online`, builds the `graph` from it. Phase 2 is
//! `survey`, `steps`, `fast_links`, `pack_runs` and `pack_groups`, in that order. Then `blocks`
//! samples the result.

mod blocks;
mod encoder;
mod fast_links;
mod graph;
mod kept;
mod labels;
mod online;
mod pack_groups;
mod pack_runs;
mod signs;
mod steps;
mod survey;
mod text;

pub use encoder::Encoder;

use super::arena::{Census, Coding, Section};
use super::error::Result;
use super::file::Image;
use super::index::Index;
use super::parallel::{default_threads, map_chunks};
use super::strings::StringsBuilder;
use super::vocabulary::VocabularyBuilder;
use super::watch::Watch;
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

/// What an index stores beside the trie.
#[derive(Default)]
pub struct Extras {
    pub vocabulary: VocabularyBuilder,
    pub document_names: StringsBuilder,
    /// Bytes that belong to the caller.
    pub metadata: Vec<u8>,
}

impl Index {
    /// Indexes the documents that `encoder` has ended.
    pub fn build(
        encoder: Encoder,
        extras: Extras,
        options: Options,
        watch: &mut Watch,
    ) -> Result<Index> {
        let mut image = Image::new()?;
        match encoder.text.cell_size() {
            1 => write_trie::<i8>(&encoder, options, &mut image, watch)?,
            2 => write_trie::<i16>(&encoder, options, &mut image, watch)?,
            _ => write_trie::<i32>(&encoder, options, &mut image, watch)?,
        }
        drop(encoder);
        extras.vocabulary.write(&mut image, watch)?;
        extras.document_names.write(&mut image, Section::DOCUMENT_NAMES)?;
        image.bytes(Section::Metadata, &extras.metadata)?;
        let census = image.header.census;
        let mut index = Index::from_bytes(image.finish()?, false)?;
        index.header.census = census;
        Ok(index)
    }
}

fn write_trie<C: Cell>(
    encoder: &Encoder,
    options: Options,
    image: &mut Image,
    watch: &mut Watch,
) -> Result<()> {
    let text = encoder.text.view::<C>();
    watch.stage(0.55, text.len());
    let mut online = Online::new(text, options.fold)?;
    for document in encoder.documents() {
        online.add_document(document, watch)?;
    }
    image.header.census.cuts = online.cuts;
    write_arena(encoder, text, online.graph, options, image, watch)?;

    watch.stage(1.0, text.len());
    let length = blocks::block_length(encoder.symbols(), image.header.census.steps);
    let ranks = blocks::ranks(encoder, text, length, &image.arena(), options.threads, watch)?;
    image.header.block = length;
    image.integers(Section::BlockRanks, ranks.iter().map(|&rank| rank.into()))?;
    blocks::write_names(encoder, length, image, watch)?;
    let ends = encoder.ends.iter().enumerate();
    image.integers(Section::DocumentEnds, ends.map(|(number, &end)| u64::from(end) - number as u64))
}

/// Phase 2.
fn write_arena<C: Cell>(
    encoder: &Encoder,
    text: Text<C>,
    mut graph: Graph,
    Options { short, threads, .. }: Options,
    image: &mut Image,
    watch: &mut Watch,
) -> Result<()> {
    watch.stage(0.62, 1);
    let order = DepthOrder::new(&graph, watch)?;
    let mut signs = None;
    if encoder.has_parameters() {
        order.settle_links(&mut graph, text, watch)?;
        signs = Some(SignFinder::new(text, encoder.max_distance, short, graph.len(), watch)?);
    }
    let (layout, anchors) = (order.layout(&graph, watch)?, order.anchors(&graph, short, watch)?);
    drop(order);

    watch.stage(0.8, graph.len());
    let (graph, numbers, marks) = (&graph, &EdgeNumbers::new(&graph)?, Marks::new(text.len())?);
    let splitter =
        Splitter { graph, text, numbers, anchors: &anchors, signs, marks: &marks, short };
    let mut labels = Labels::default();
    let census: &mut Census = &mut image.header.census;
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
    census.symbols = encoder.symbols() as u64;
    census.documents = encoder.ends.len() as u64;
    census.type1 += text.len() as u64;
    census.several_signs = labels.notes.iter().filter(|note| note.signs.len() > 1).count() as u64;
    census.kept_symbols = kept.len() as u64;

    let highest = encoder.has_parameters().then_some(encoder.max_distance);
    let mut coding = Coding::new(encoder.lowest, highest, encoder.symbols());
    kept.write(text, &mut coding, image, watch)?;
    let runs = &pack_runs::pack(&labels, &kept, &mut coding, image, watch)?;
    let labels = &labels.into_edges();
    let (layout, kept, sentinels) = (&layout, &kept, Sentinels::new(&encoder.ends)?);
    let packer = GroupPacker { graph, numbers, layout, labels, runs, kept, sentinels, short };
    packer.pack(&mut coding, threads, image, watch)?;
    image.header.coding = coding;
    Ok(())
}
