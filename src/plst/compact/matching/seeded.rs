//! Finds the next window of a query that occurs. Each piece is looked up once, and a seed with its
//! hash makes a *candidate*, which serves all the windows that hold the piece.

use super::{Match, Walk};
use crate::plst::compact::fresh::Fresh;
use crate::plst::compact::hashes::{hash_pieces, piece_sizes};
use crate::plst::compact::search::Prefix;
use crate::plst::error::Result;
use crate::plst::memory::Grow;
use crate::plst::symbol::differ_until;
use crate::plst::watch::Watch;

/// The pieces of about this many windows are hashed at a time, and then of twice as many.
const FIRST_BLOCK: usize = 1;
const LAST_BLOCK: usize = 256;
/// Set above the 32 bits of a hash.
const NO_SEED: u64 = 1 << 32;

/// A guess that the piece at `piece` in the query is at `place` in the text.
#[derive(Clone, Copy)]
struct Candidate {
    piece: usize,
    place: u64,
    /// It is wrong for the windows that start before this.
    from: usize,
}

pub struct Seeded<'a> {
    fresh: &'a Fresh<'a>,
    /// Those of the pieces from `first` on.
    hashes: Vec<u64>,
    first: usize,
    /// One past the last piece that was looked up, and the last that is no seed.
    looked: usize,
    free: usize,
    candidates: Vec<Candidate>,
}

impl<'a> Seeded<'a> {
    pub fn new(fresh: &'a Fresh<'a>) -> Self {
        Seeded { fresh, hashes: Vec::new(), first: 0, looked: 0, free: 0, candidates: Vec::new() }
    }

    /// The first window from `from` on that occurs. `from` never falls.
    pub fn next(
        &mut self,
        walk: &mut Walk,
        from: usize,
        watch: &mut Watch,
    ) -> Result<Option<Match>> {
        next(self, walk, from, watch)
    }
}

#[cfg_attr(
    not(debug_assertions),
    multiversion::multiversion(targets("x86_64+bmi1+bmi2+lzcnt+popcnt"))
)]
fn next(
    seeded: &mut Seeded,
    walk: &mut Walk,
    from: usize,
    watch: &mut Watch,
) -> Result<Option<Match>> {
    let Seeded { fresh, hashes, first, looked, free, candidates } = seeded;
    let (query, window) = (walk.query, fresh.window);
    let size = piece_sizes(window as u64)[0] as usize;
    // The first window holds no wrong symbol unless one ended a match, and then the next ones do.
    let mut block = if from == 0 { FIRST_BLOCK } else { window + FIRST_BLOCK };
    for start in from..(query.len() + 1).saturating_sub(window) {
        watch.tick(0)?;
        let last = start + window - size;
        for piece in start.max(*looked)..=last {
            if piece >= *first + hashes.len() {
                hash_pieces(&query[piece..query.len().min(last + block - 1 + size)], size, hashes)?;
                hashes.iter().for_each(|&hash| fresh.seeds.prefetch(hash));
                hashes.iter().for_each(|&hash| fresh.seeds.with_hash(hash).prefetch());
                for hash in hashes.iter_mut() {
                    *hash |= NO_SEED * u64::from(fresh.seeds.with_hash(*hash).are_surely_none());
                }
                (*first, block) = (piece, LAST_BLOCK.min(2 * block.max(window)));
            }
            let (before, hash) = (candidates.len(), hashes[piece - *first]);
            if hash < NO_SEED {
                for place in fresh.seeds.with_hash(hash) {
                    candidates.try_push(Candidate { piece, place, from: start })?;
                }
            }
            if candidates.len() == before {
                *free = piece + 1;
            }
        }
        *looked = last + 1;
        if candidates.is_empty() && *free > start {
            continue;
        }
        candidates.retain(|candidate| candidate.from.max(start) <= candidate.piece);
        let mut found = None;
        if *free <= start {
            // All its pieces are seeds, so its own may be a longer one.
            found = fresh.find(&query[start..start + window])?;
        } else {
            for candidate in candidates.iter_mut().filter(|candidate| candidate.from <= start) {
                found = tried(candidate, start, fresh, walk)?;
                if found.is_some() {
                    break;
                }
            }
        }
        if let Some(found) = found {
            return Ok(Some(Match::of(start, found)));
        }
    }
    Ok(None)
}

/// The window's first occurrence, if the candidate has it. If not, it learns when to try again.
#[inline(always)]
fn tried(
    candidate: &mut Candidate,
    start: usize,
    fresh: &Fresh,
    walk: &mut Walk,
) -> Result<Option<Prefix>> {
    let (window, offset) = (fresh.window, (candidate.piece - start) as u64);
    let Some(path) = candidate.place.checked_sub(offset) else { return Ok(None) };
    let (count, row) = fresh.weight(path)?;
    if count == 0 || path + window as u64 > fresh.view.length {
        let next = if row + 1 < fresh.runs.rows() { fresh.run(row + 1)[0] } else { u64::MAX };
        candidate.from = start + next.saturating_sub(path).min(window as u64) as usize;
        return Ok(None);
    }
    let pairs = walk.reader.along(path, 0, window)?.iter().zip(&walk.query[start..]);
    let mut wrong = 0;
    for (at, (&a, &b)) in (0..).zip(pairs) {
        wrong = wrong.max(differ_until(at, a, b));
    }
    candidate.from = start + wrong as usize;
    Ok((wrong == 0).then_some(Prefix { start: path, depth: window as u64, count }))
}
