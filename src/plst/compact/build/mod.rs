//! From a stream of tokens to a compact index.
//!
//! As the tokens come they go into `chunks`, and `paths` reads them there and makes the jumps. At
//! the end come `weights`, `pack_jumps` and `pack_text`.

mod chains;
mod chunks;
mod copies;
mod cursor;
mod matcher;
mod pack_jumps;
mod pack_text;
mod paths;
mod rows;
mod table_writer;
mod weights;

pub(super) use chains::{Jump, JumpList};
pub(super) use matcher::Matcher;
pub(super) use weights::Weights;

use super::jumps::Keys;
use super::text::MAX_DEPTH;
use super::{Compact, Header};
use crate::plst::encoder::Encoder;
use crate::plst::engine::{Engine, Growing};
use crate::plst::error::{Error, Result};
use crate::plst::file::{COMPACT, Image, Section};
use crate::plst::memory::Grow;
use crate::plst::stored::{Extras, Stored};
use crate::plst::symbol::{END, Symbol, Token};
use crate::plst::watch::Watch;
use chunks::Chunks;
use cursor::Snapshot;
use paths::Paths;

/// Tokens wait until there are this many.
const BATCH: usize = 1 << 15;

/// Sizes that change no answer. Tests shrink them, so that small texts reach every path.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// A jump is long if it fits this length. Past it, a search reads only long jumps.
    pub long: u64,
    /// The jumps of a source are bundled if there are this many.
    pub wide: usize,
    /// The least length of a leaf: a power of two, from 2 to 64.
    pub leaf: usize,
    /// About the bits of a phrase. A copy must save more than that.
    pub phrase: u32,
    /// The greatest depth of a copy, up to `MAX_DEPTH`.
    pub depth: u8,
}

impl Tuning {
    pub const USUAL: Tuning = Tuning { long: 32, wide: 16, leaf: 16, phrase: 48, depth: MAX_DEPTH };
    pub const TINY: Tuning = Tuning { long: 3, wide: 3, leaf: 2, phrase: 1, depth: 4 };
}

pub(crate) struct Input {
    tuning: Tuning,
    encoder: Encoder,
    encoded: Chunks,
    /// The tokens as they came. Until there is a parameter, they are their own encoding.
    original: Option<Chunks>,
    keeps_original: bool,
    paths: Paths,
    symbols: usize,
    ends: Vec<u64>,
    batch: Vec<Symbol>,
}

impl Input {
    pub fn new(tuning: Tuning) -> Input {
        Input {
            tuning,
            encoder: Encoder::default(),
            encoded: Chunks::new(tuning.leaf),
            original: None,
            keeps_original: true,
            paths: Paths::default(),
            symbols: 0,
            ends: Vec::new(),
            batch: Vec::new(),
        }
    }

    /// One that will not be saved.
    pub(super) fn for_matching() -> Input {
        Input { keeps_original: false, ..Input::new(Tuning::USUAL) }
    }

    pub(super) fn into_matcher(mut self, watch: &mut Watch) -> Result<Matcher> {
        self.digest(true, watch)?;
        Ok(Matcher { paths: self.paths, encoded: self.encoded })
    }

    /// Puts the tokens that wait into chunks, and makes their jumps.
    fn digest(&mut self, is_last: bool, watch: &mut Watch) -> Result<()> {
        if let Some(original) = &mut self.original {
            original.cut(is_last)?;
        }
        self.encoded.cut(is_last)?;
        self.paths.extend(&Snapshot::new(&self.encoded), watch)?;
        watch.look(0)
    }

    /// A second store of the text so far.
    fn duplicate(&self, watch: &mut Watch) -> Result<Chunks> {
        let (text, mut copy) = (Snapshot::new(&self.encoded), Chunks::new(self.tuning.leaf));
        let mut cursor = text.cursor();
        for position in 0..text.len() {
            copy.tail.try_push(cursor.get(position))?;
            if copy.tail.len() >= BATCH {
                copy.cut(false)?;
                watch.look(0)?;
            }
        }
        copy.tail.try_extend(&self.encoded.tail)?;
        Ok(copy)
    }

    pub(super) fn build(mut self, extras: Extras, watch: &mut Watch) -> Result<Compact> {
        self.digest(true, watch)?;
        self.paths.close(&Snapshot::new(&self.encoded), watch)?;
        let Input { tuning, encoder, encoded, original, paths, symbols, ends, .. } = { self };
        let (text, jumps) = (original.unwrap_or(encoded), { paths }.chains.jumps);
        let (keys, mut image) =
            (Keys { parameters: { encoder }.has_parameters() }, Image::new(&COMPACT)?);
        let header = Header {
            symbols: symbols as u64,
            documents: ends.len() as u64,
            jumps: jumps.len() as u64,
            long: tuning.long,
            parameters: keys.parameters,
        };
        let length = symbols + ends.len();
        pack_jumps::pack(jumps, length as u64 + 1, keys, tuning, &mut image, watch)?;
        watch.stage(1.0, length);
        let [phrases, literals] = pack_text::pack(&Snapshot::new(&text), keys, tuning, watch)?;
        image.bytes(Section::Phrases, &phrases)?;
        image.bytes(Section::Literals, &literals)?;
        image.integers(Section::DocumentEnds, ends.iter().copied())?;
        image.header.figures = header.figures();
        Compact::open(Stored::finish(image, extras, watch)?)
    }
}

impl Growing for Input {
    fn symbols(&self) -> usize {
        self.symbols
    }

    fn check_room(&self, more: usize) -> Result<()> {
        if (self.symbols + self.ends.len()).saturating_add(more) as u64 >= COMPACT.capacity {
            let what = "symbols, counting one for the end of each document";
            return Err(Error::Limit { what, limit: COMPACT.capacity });
        }
        Ok(())
    }

    fn share_done(&self) -> f64 {
        0.7
    }

    fn is_busy_with(&self, more: usize) -> bool {
        self.encoded.tail.len() + more >= BATCH
    }

    fn push(&mut self, tokens: &[Token], watch: &mut Watch) -> Result<()> {
        for tokens in tokens.chunks(BATCH) {
            self.encoder.encode(tokens, &mut self.batch, |_, _| {})?;
            if self.keeps_original && self.original.is_none() && self.encoder.has_parameters() {
                self.original = Some(self.duplicate(watch)?);
            }
            if let Some(Chunks { tail, .. }) = &mut self.original {
                tail.try_reserve(tokens.len())?;
                tail.extend(tokens.iter().map(|token| token.0));
            }
            self.encoded.tail.try_extend(&self.batch)?;
            self.symbols += tokens.len();
            if self.is_busy_with(0) {
                self.digest(false, watch)?;
            }
        }
        Ok(())
    }

    fn end_document(&mut self) -> Result<()> {
        self.encoder.end_document();
        for store in self.original.iter_mut().chain([&mut self.encoded]) {
            store.tail.try_push(END)?;
        }
        self.ends.try_push(self.symbols as u64)
    }

    fn finish(self: Box<Self>, extras: Extras, watch: &mut Watch) -> Result<Box<dyn Engine>> {
        Ok(Box::new(self.build(extras, watch)?))
    }
}
