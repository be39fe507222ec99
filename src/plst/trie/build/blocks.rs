//! What it takes to give the text back: for each block, its place in the trie and its names.

use std::ops::Range;

use hashbrown::HashTable;
use xxhash_rust::xxh3::xxh3_64;

use super::input::{Input, STRETCH};
use super::text::{Cell, Text};
use crate::plst::engine::Building;
use crate::plst::error::Result;
use crate::plst::file::Image;
use crate::plst::memory::{Grow, collected, filled};
use crate::plst::parallel::map_chunks;
use crate::plst::trie::arena::{Arena, Section};
use crate::plst::trie::extract::block_number;
use crate::plst::trie::ranks::Ranks;
use crate::plst::watch::Watch;

/// Blocks are as short as can be while there are far fewer of them than steps.
pub fn block_length(symbols: usize, steps: u64) -> usize {
    (8 * symbols as u64 / steps.max(1)).next_power_of_two().clamp(STRETCH as u64, 1 << 16) as usize
}

/// Each block's number and place in the encoded text.
fn blocks(input: &Input, length: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
    input.documents().enumerate().flat_map(move |(document, range)| {
        range.clone().step_by(length).map(move |start| {
            let number =
                block_number(document, range.start - document, start - range.start, length);
            (number, start..range.end.min(start + length))
        })
    })
}

fn slots(input: &Input, length: usize) -> usize {
    input.symbols() / length + input.ends.len()
}

/// For each block, the rank of a leaf whose path starts with it.
pub fn ranks<C: Cell>(
    input: &Input,
    text: Text<C>,
    length: usize,
    arena: &Arena,
    threads: usize,
    watch: &mut Watch,
) -> Result<Vec<u32>> {
    let (mut found, ranks) = (filled(0, slots(input, length))?, Ranks::default());
    let narrow = |(number, block): (usize, Range<usize>)| {
        [number, block.start, block.len()].map(|n| n as u32)
    };
    let blocks = collected(blocks(input, length).map(narrow))?;
    let rank = |&[_, start, len]: &[u32; 3]| {
        ranks.of(arena, len as usize, |at| text.get(start as usize + at))
    };
    let work = |some: Range<usize>| blocks[some].iter().map(rank).collect::<Result<Vec<_>>>();
    // About a million symbols at a time.
    let chunk = ((blocks.len() << 20) / text.len().max(1)).clamp(1, 1 << 14);
    map_chunks(threads, blocks.len(), chunk, work, |some, ranks| {
        blocks[some.clone()]
            .iter()
            .zip(ranks)
            .for_each(|(block, rank)| found[block[0] as usize] = rank);
        watch.look(blocks[some.start][1] as usize)
    })?;
    Ok(found)
}

/// Writes each block's parameters in order of first occurrence. Equal lists are stored once.
pub fn write_names(
    input: &Input,
    length: usize,
    image: &mut Image,
    watch: &mut Watch,
) -> Result<()> {
    let Some(&highest) = input.names.iter().max() else { return Ok(()) };
    let (mut names, mut starts) = (Vec::new(), filled(0, slots(input, length))?);
    let mut last_block = filled(usize::MAX, highest as usize + 1)?;
    let mut known: HashTable<(u64, u32)> = HashTable::new();
    let mut stretch = 0;
    for (number, block) in blocks(input, length) {
        watch.tick(block.start)?;
        let (from, start) = (input.stretches[stretch] as usize, names.len());
        stretch += block.len().div_ceil(STRETCH);
        let to = input.stretches.get(stretch).map_or(input.names.len(), |&to| to as usize);
        for &name in &input.names[from..to] {
            if std::mem::replace(&mut last_block[name as usize], number) != number {
                names.try_push(name)?;
            }
        }
        let (earlier, list) = names.split_at(start);
        let hash = xxh3_64(bytemuck::cast_slice(list));
        let same =
            |&(other, at): &(u64, u32)| other == hash && earlier[at as usize..].starts_with(list);
        if let Some(&(_, at)) = known.find(hash, same) {
            starts[number] = at;
            names.truncate(start);
        } else {
            starts[number] = start as u32;
            known.try_reserve(1, |entry| entry.0)?;
            known.insert_unique(hash, (hash, start as u32), |entry| entry.0);
        }
    }
    image.integers(Section::BlockNames, starts.iter().map(|&start| start.into()))?;
    image.integers(Section::Names, names.iter().map(|&name| name.into()))
}
