//! A tree over the blocks of a table. Each node has the least interval that holds all below it.

use crate::plst::bits::Packed;
use crate::plst::error::Result;
use crate::plst::memory::Grow;
use crate::plst::work;

const FAN: usize = 8;
/// Enough for the 2^42 blocks that a preamble can claim.
const LEVELS: usize = 16;

/// The least value and the greatest.
pub type Interval = [u64; 2];
pub const EMPTY: Interval = [1, 0];

#[inline]
pub fn hull(a: Interval, b: Interval) -> Interval {
    match (a, b) {
        (EMPTY, other) | (other, EMPTY) => other,
        _ => [a[0].min(b[0]), a[1].max(b[1])],
    }
}

/// Appends the levels above the blocks' own intervals, lowest first.
pub fn add_levels(nodes: &mut Vec<Interval>) -> Result<()> {
    let mut level = 0..nodes.len();
    while level.len() > 1 {
        for first in level.clone().step_by(FAN) {
            let children = &nodes[first..level.end.min(first + FAN)];
            nodes.try_push(children.iter().copied().fold(EMPTY, hull))?;
        }
        level = level.end..nodes.len();
    }
    Ok(())
}

/// Where each level starts.
#[derive(Clone, Copy)]
pub struct Levels {
    starts: [usize; LEVELS],
    top: usize,
}

impl Levels {
    pub fn new(mut nodes: usize) -> Levels {
        let (mut starts, mut top) = ([0; LEVELS], 0);
        while nodes > 1 {
            starts[top + 1] = starts[top] + nodes;
            (top, nodes) = (top + 1, nodes.div_ceil(FAN));
        }
        Levels { starts, top }
    }
}

#[derive(Clone, Copy)]
pub struct Bounds<'a> {
    pub ends: Packed<'a>,
    pub levels: &'a Levels,
}

impl Bounds<'_> {
    /// The first block in `from..stop` whose interval holds `value`.
    #[inline(always)]
    pub fn next(self, from: usize, stop: usize, value: u64) -> Option<usize> {
        let (mut level, mut node) = (0, from);
        while node << (FAN.ilog2() as usize * level) < stop {
            work::count(1);
            let at = 2 * (self.levels.starts[level] + node);
            if self.ends.get(at) <= value && value <= self.ends.get(at + 1) {
                if level == 0 {
                    return Some(node);
                }
                (level, node) = (level - 1, node * FAN);
            } else {
                node += 1;
                while node % FAN == 0 && level < self.levels.top {
                    (level, node) = (level + 1, node / FAN);
                }
            }
        }
        None
    }
}
