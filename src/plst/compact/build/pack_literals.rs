//! Writes the tokens that no copy has: in two bits each if four of them are nearly all, or else as
//! a table.

use std::cmp::Reverse;

use super::copies::Copied;
use super::cursor::Snapshot;
use super::table_writer::Split::{Best, Never};
use super::table_writer::TableWriter;
use crate::plst::compact::jumps::Keys;
use crate::plst::error::Result;
use crate::plst::file::Section;
use crate::plst::memory::filled;
use crate::plst::watch::Watch;

/// A rare literal takes a row, which is about what this many save by having two bits.
const RARITY: usize = 20;
/// The commonest are looked for among the codes below this, and so each fits a byte.
const CODES: usize = 256;

/// Visits the code of each literal.
#[inline(always)]
fn each(
    text: &Snapshot,
    copies: &[Copied],
    keys: Keys,
    watch: &mut Watch,
    mut visit: impl FnMut(u64) -> Result<()>,
) -> Result<()> {
    let (mut cursor, mut at) = (text.cursor(), 0);
    for copy in copies {
        while at < copy.start {
            watch.tick(usize::MAX)?;
            let leaf = cursor.leaf_at(at);
            for position in std::mem::replace(&mut at, leaf.end())..leaf.end().min(copy.start) {
                visit(keys.code(leaf.get(cursor.cells(), position)))?;
            }
        }
        at = copy.end;
    }
    Ok(())
}

/// The last copy ends where the text does.
pub fn pack(
    text: &Snapshot,
    copies: &[Copied],
    keys: Keys,
    watch: &mut Watch,
) -> Result<Vec<(Section, Vec<u8>)>> {
    let copied: u64 = copies.iter().map(|copy| copy.end - copy.start).sum();
    let (total, mut counts) = ((text.len() - copied) as usize, [0; CODES + 1]);
    if text.chunks.is_mostly_narrow() {
        each(text, copies, keys, watch, |code| {
            counts[CODES.min(code as usize)] += 1;
            Ok(())
        })?;
    }
    let mut codes: [u8; CODES] = std::array::from_fn(|code| code as u8);
    codes.sort_by_key(|&code| Reverse(counts[usize::from(code)]));
    let common: usize = codes[..4].iter().map(|&code| counts[usize::from(code)]).sum();
    if (total - common) * RARITY >= total {
        let mut table = TableWriter::new([Best]);
        each(text, copies, keys, watch, |code| table.push([code]))?;
        return Ok(vec![(Section::Literals, table.finish()?)]);
    }
    let (mut bytes, mut ranks) = (filled(0, 4 + total.div_ceil(4))?, [4; CODES + 1]);
    bytes[..4].copy_from_slice(&codes[..4]);
    (0..4).for_each(|rank| ranks[usize::from(codes[usize::from(rank)])] = rank);
    let (mut rare, mut number) = (TableWriter::new([Never, Best]), 0);
    each(text, copies, keys, watch, |code| {
        match ranks[CODES.min(code as usize)] {
            4 => rare.push([number as u64, code])?,
            rank => bytes[4 + number / 4] |= rank << (2 * (number % 4)),
        }
        number += 1;
        Ok(())
    })?;
    Ok(vec![(Section::CommonLiterals, bytes), (Section::RareLiterals, rare.finish()?)])
}
