//! From a stream of tokens to a compact index.
//!
//! As the tokens come they go into `chunks`, and `paths` reads them there and makes the jumps.
//! With a window, `sower` takes over wherever the text is new. At the end come `weights` and
//! `pack_jumps`, and beside them `pack_text`.

mod buckets;
mod cells;
mod chains;
mod chunks;
mod common;
mod copies;
mod cursor;
mod history;
mod jump_list;
mod links;
mod matcher;
mod pack_jumps;
mod pack_literals;
mod pack_text;
mod paths;
mod rows;
mod scanner;
mod seed_list;
mod shortcuts;
mod slots;
mod sower;
mod strings;
mod table_writer;
mod weights;

pub(super) use jump_list::{Jump, JumpList};
pub(super) use matcher::suffixes_among;
pub(super) use weights::Weights;

use std::sync::Arc;

use super::jumps::Keys;
use super::text::MAX_DEPTH;
use super::{Compact, Header};
use crate::plst::encoder::Encoder;
use crate::plst::engine::{Building, Engine};
use crate::plst::error::{Error, Result};
use crate::plst::file::{COMPACT, Image, Section};
use crate::plst::memory::Grow;
use crate::plst::parallel::join;
use crate::plst::stored::{Extras, Stored};
use crate::plst::symbol::{END, Symbol, Token};
use crate::plst::watch::Watch;
use chunks::Chunks;
use cursor::Snapshot;
use scanner::{Scanned, Scanner};

/// Tokens wait until there are this many.
const BATCH: usize = 1 << 16;

/// Sizes that change no answer. Tests shrink them, so that small texts reach every path.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// A jump is long if it fits this length. Past it, a search reads only long jumps, and the
    /// jumps at the end of a run are fans.
    pub long: u64,
    /// The jumps of a source are bundled if there are this many.
    pub wide: usize,
    /// The least length of a leaf: a power of two, from 2 to 64.
    pub leaf: usize,
    /// About the bits of a phrase. A copy must save more than that.
    pub phrase: u32,
    /// The greatest depth of a copy, up to `MAX_DEPTH`.
    pub depth: u8,
    /// No jump fits a shorter length. It is 0, or among `WINDOWS`.
    pub window: u64,
    /// How many bits of a piece's hash count, from 1 to 32.
    pub hash_bits: u32,
}

impl Tuning {
    pub const USUAL: Tuning = Tuning {
        long: 32,
        wide: 16,
        leaf: 32,
        phrase: 96,
        depth: MAX_DEPTH,
        window: 0,
        hash_bits: 32,
    };
    pub const TINY: Tuning =
        Tuning { long: 3, wide: 3, leaf: 2, phrase: 1, depth: 4, ..Tuning::USUAL };
}

pub(crate) struct Input {
    tuning: Tuning,
    encoder: Encoder<u64>,
    /// The encoded symbols that wait for the scanner.
    batch: Vec<Symbol>,
    scanner: Scanner,
    /// Whether the jumps are made at the end, while another thread writes the text. With a window
    /// the two take about as long. With parameters that would hold both stores of the text, and
    /// all that is made of them, at once.
    is_deferred: bool,
    /// The tokens as they came. Until there is a parameter, they are their own encoding.
    original: Option<Chunks>,
    symbols: usize,
    ends: Vec<u64>,
    threads: usize,
}

impl Input {
    pub fn new(tuning: Tuning, threads: usize) -> Input {
        let is_deferred = tuning.window > 0 && threads > 1;
        Input {
            tuning,
            threads,
            encoder: Encoder::default(),
            scanner: Scanner::new(tuning, threads, is_deferred),
            is_deferred,
            original: None,
            symbols: 0,
            ends: Vec::new(),
            batch: Vec::new(),
        }
    }

    /// At the first parameter, a second store of the text so far, of which `waiting` symbols are in
    /// the batch.
    fn duplicate(&mut self, waiting: usize, watch: &mut Watch) -> Result<Chunks> {
        let mut scanned = self.scanner.caught_up(watch)?;
        (self.is_deferred, scanned.is_deferred) = (false, false);
        let encoded = &scanned.encoded;
        let (text, mut copy) = (Snapshot::new(encoded), Chunks::new(self.tuning.leaf));
        let (mut cursor, mut symbols) = (text.cursor(), Vec::new());
        for start in (0..text.len()).step_by(BATCH) {
            symbols.clear();
            cursor.read(start..text.len().min(start + BATCH as u64), &mut symbols)?;
            copy.extend(&symbols)?;
            watch.look(0)?;
        }
        copy.extend(&encoded.tail)?;
        copy.extend(&self.batch[..waiting])?;
        Ok(copy)
    }

    pub(super) fn build(self, extras: Extras, watch: &mut Watch) -> Result<Compact> {
        let of_paths = if self.is_deferred { 0.8 } else { 0.0 };
        let Input { tuning, encoder, batch, scanner, original, symbols, ends, threads, .. } = self;
        let Scanned { encoded, mut paths, .. } = scanner.finish(&batch, watch)?;
        let encoded = Arc::new(encoded);
        let text = match original {
            Some(mut original) => original.close().map(|()| Arc::new(original))?,
            None => encoded.clone(),
        };
        let (keys, mut image) =
            (Keys { parameters: { encoder }.has_parameters() }, Image::new(&COMPACT)?);
        let starts = (symbols + ends.len() + 1) as u64;
        let pack_paths = |watch: &mut Watch| {
            watch.stage(of_paths, starts as usize);
            paths.extend(&Snapshot::new(&encoded), watch)?;
            paths.close(&Snapshot::new(&encoded), watch)?;
            drop(encoded);
            let (jumps, seeds) = paths.finish();
            if tuning.window > 0 {
                seeds.pack(tuning.hash_bits, &mut image, watch)?;
            }
            let count = jumps.len() as u64;
            pack_jumps::pack(jumps, starts, keys, tuning, &mut image, watch).map(|()| count)
        };
        let (jumps, sections) =
            join(if symbols < BATCH { 1 } else { threads }, watch, pack_paths, move |watch| {
                pack_text::pack(&Snapshot::new(&text), keys, tuning, watch)
            })?;
        let header = Header {
            symbols: symbols as u64,
            documents: ends.len() as u64,
            jumps,
            long: tuning.long,
            parameters: keys.parameters,
            window: tuning.window,
        };
        sections.into_iter().try_for_each(|(section, bytes)| image.bytes(section, &bytes))?;
        image.integers(Section::DocumentEnds, ends.iter().copied())?;
        image.header.figures = header.figures();
        Compact::open(Stored::finish(image, extras, watch)?)
    }
}

impl Building for Input {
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
        if self.is_deferred { 0.4 } else { 0.7 }
    }

    fn is_busy_with(&self, tokens: &[Token]) -> bool {
        let would_duplicate = || {
            self.original.is_none()
                && Token(tokens.iter().fold(END, |all, token| all & token.0)).is_parameter()
        };
        self.batch.len() + tokens.len() >= BATCH || would_duplicate()
    }

    fn push(&mut self, tokens: &[Token], watch: &mut Watch) -> Result<()> {
        for tokens in tokens.chunks(BATCH) {
            let waiting = self.batch.len();
            self.encoder.encode(tokens, &mut self.batch, |_, _| {})?;
            if self.original.is_none() && self.encoder.has_parameters() {
                self.original = Some(self.duplicate(waiting, watch)?);
            }
            if let Some(original) = &mut self.original {
                for some in tokens.chunks(1 << 12) {
                    original.extend(&some.iter().map(|token| token.0).collect::<Vec<_>>())?;
                }
            }
            self.symbols += tokens.len();
            if self.batch.len() >= BATCH {
                self.scanner.push(&mut self.batch, watch)?;
            }
        }
        Ok(())
    }

    fn end_document(&mut self) -> Result<()> {
        self.encoder.end_document();
        self.batch.try_push(END)?;
        if let Some(original) = &mut self.original {
            original.extend(&[END])?;
        }
        self.ends.try_push(self.symbols as u64)
    }

    fn finish(self: Box<Self>, extras: Extras, watch: &mut Watch) -> Result<Box<dyn Engine>> {
        Ok(Box::new(self.build(extras, watch)?))
    }
}

/// Lets a test make a text that is too long to feed in.
#[cfg(test)]
impl Input {
    pub(super) fn for_doubling(tuning: Tuning) -> Input {
        Input { original: Some(Chunks::new(tuning.leaf)), ..Input::new(tuning, 1) }
    }

    /// Appends a constant, and then the text so far again. Nothing else may have been pushed.
    pub(super) fn double_around(&mut self, constant: Token) {
        let mut scanned = self.scanner.caught_up(&mut Watch::silent()).unwrap();
        for store in self.original.iter_mut().chain([&mut scanned.encoded]) {
            store.double_around(constant.0);
        }
        self.symbols = 2 * self.symbols + 1;
    }
}
