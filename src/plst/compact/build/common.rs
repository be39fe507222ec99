//! Compares two places of a text of chunks. What they have in the same chunks is not read.

use super::cursor::{Cursor, Leaf, Placed, Snapshot};
use crate::plst::bits::{Bits, MAX_WIDTH, width};
use crate::plst::work;

/// How many symbols from two positions on are the same, up to `most`; or with `BACK`, how many
/// before them.
#[inline]
pub fn common<const BACK: bool>(
    (a, from_a): (&mut Cursor, u64),
    (b, from_b): (&mut Cursor, u64),
    most: u64,
) -> u64 {
    let at = |from: u64, done: u64| if BACK { from - done - 1 } else { from + done };
    let rest = |start: u64, end: u64, at: u64| if BACK { at + 1 - start } else { end - at };
    let mut done = 0;
    while done < most {
        work::count(1);
        let (x, y) = (at(from_a, done), at(from_b, done));
        let (p, q) = (a.leaf_at(x), b.leaf_at(y));
        let pairs = a.path.iter().rev().zip(b.path.iter().rev());
        let is_shared =
            |(p, q): &(&Placed, &Placed)| p.number == q.number && x - p.start == y - q.start;
        let shared = pairs.take_while(is_shared).count();
        if shared > 0 {
            let [above_a, above_b] = [&a.path, &b.path].map(|path| &path[..=path.len() - shared]);
            let chunk = above_a[above_a.len() - 1];
            done += rest(chunk.start, chunk.end, x);
            if let Some((a_pair, b_pair)) = above_a.last_chunk().zip(above_b.last_chunk()) {
                done += in_siblings::<BACK>(a.text, *a_pair, *b_pair);
            }
            continue;
        }
        let both = rest(p.start(), p.end(), x).min(rest(q.start(), q.end(), y)).min(most - done);
        let same = in_leaves::<BACK>(a.cells(), (p, x), (q, y), both);
        done += same;
        if same < both {
            return done;
        }
    }
    most
}

/// Each is a parent and its child, and the children are one chunk. This is the length of the next
/// children that are the same too.
#[inline(always)]
fn in_siblings<const BACK: bool>(text: &Snapshot, a: [Placed; 2], b: [Placed; 2]) -> u64 {
    let [(row, room), (other, other_room)] = [a, b].map(|[parent, child]| {
        let (chunk, index) = (text.chunk(parent), child.index as usize);
        (chunk.at as usize + index, if BACK { index } else { usize::from(chunk.count) - 1 - index })
    });
    let number =
        |row: usize, by| text.chunks.children.get(if BACK { row - by } else { row + by })[0];
    let same = (1..=room.min(other_room)).take_while(|&by| number(row, by) == number(other, by));
    let ([parent, child], index, same) = (a, a[1].index as usize, same.count());
    match BACK {
        true => child.start - text.child(parent, index - same).start,
        false => text.child(parent, index + same).end - child.end,
    }
}

/// The same for `most` symbols of two leaves, of which those at these positions are the first.
#[inline(always)]
fn in_leaves<const BACK: bool>(
    cells: &[u8],
    (p, x): (Leaf, u64),
    (q, y): (Leaf, u64),
    most: u64,
) -> u64 {
    if p.form() != q.form() {
        let at = |from: u64, done: u64| if BACK { from - done } else { from + done };
        let differs = |&done: &u64| p.get(cells, at(x, done)) != q.get(cells, at(y, done));
        return (0..most).find(differs).unwrap_or(most);
    }
    let (cell, mut done) = (p.form().width() as u32, 0);
    while done < most {
        let count = u64::from(MAX_WIDTH / cell).min(most - done);
        let first = |from: u64| if BACK { from + 1 - done - count } else { from + done };
        let size = count as u32 * cell;
        let differences =
            Bits(cells).get(p.bit(first(x)), size) ^ Bits(cells).get(q.bit(first(y)), size);
        if differences != 0 {
            let same = if BACK { size - width(differences) } else { differences.trailing_zeros() };
            return done + u64::from(same / cell);
        }
        done += count;
    }
    most
}
