//! A group's record: its count, then all its edges, side by side.
//!
//! Edges come in four classes, each with only the fields that it needs, so that the place of any
//! edge follows from the sizes of the classes.

use std::hint::select_unpredictable;

use super::{Arena, BROKEN, Coding};
use crate::plst::bits::{Measure, Sink, low_bits, partition_point, width};
use crate::plst::error::Result;
use crate::plst::symbol::{END, Symbol};

/// One symbol, to a group: a key and a target.
const UNIT: usize = 0;
/// More symbols, to a group: a key, a target, a length and a label.
const INNER: usize = 1;
/// More symbols, to a leaf: a key, a position and a label.
const LEAF: usize = 2;
/// The sentinel alone: a position.
const LAST: usize = 3;

/// Up to this many keys are scanned rather than bisected.
const SCANNED: u64 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    /// The address of a group's record.
    Group(u64),
    /// Where the edge starts in the text, sentinels not counted. A suffix that takes this edge at
    /// depth d starts d symbols earlier.
    Leaf(u32),
}

/// Where the symbols after an edge's first are.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Label {
    None,
    /// In T', from this position on.
    Kept(u64),
    /// In the run of pieces at this address, which spells the first symbol too.
    Run(u64),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    /// The first symbol, as the group's longest member sees it.
    pub key: Symbol,
    /// The length of a leaf edge is not stored, and reads as `u32::MAX`: its sentinel ends it.
    pub length: u32,
    pub label: Label,
    pub target: Target,
}

fn class(to_leaf: bool, length: u32) -> usize {
    [[INNER, UNIT], [LEAF, LAST]][usize::from(to_leaf)][usize::from(length == 1)]
}

impl Coding {
    /// Keys are ordered by how far back they reach, so 0 comes after every distance. Then the one
    /// key that a shorter member reads as 0 is the last of its class.
    #[inline(always)]
    fn key_code(&self, key: Symbol) -> u64 {
        self.code(if key == 0 { self.max_distance + 1 } else { key })
    }

    #[inline(always)]
    fn label(&self) -> u32 {
        1 + self.kept.max(self.run)
    }

    #[inline(always)]
    fn strides(&self, length_width: u32) -> [u64; 4] {
        let (inner, leaf) =
            (self.group + length_width + self.label(), self.position + self.label());
        [self.group.into(), inner.into(), leaf.into(), self.position.into()]
    }
}

/// The head of a record.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    /// The number of leaves below the group.
    pub count: u64,
    /// Whether several edges lead to it.
    pub shared: bool,
    sizes: [u64; 4],
    length_width: u32,
}

impl Shape {
    /// From (count, shared), and each edge's (whether it ends in a leaf, length).
    #[inline]
    pub fn new((count, shared): (u32, bool), edges: impl Iterator<Item = (bool, u32)>) -> Shape {
        let (mut sizes, mut lengths) = ([0; 4], 0);
        for (to_leaf, length) in edges {
            sizes[class(to_leaf, length)] += 1;
            lengths |= if to_leaf { 0 } else { length };
        }
        Shape { count: count.into(), shared, sizes, length_width: width(lengths.into()) }
    }

    /// The number of edges to groups.
    #[inline(always)]
    pub fn targets(&self) -> u64 {
        self.sizes[UNIT] + self.sizes[INNER]
    }

    #[inline(always)]
    fn keys(&self) -> u64 {
        self.targets() + self.sizes[LEAF]
    }

    #[inline(always)]
    pub fn degree(&self) -> u64 {
        self.keys() + self.sizes[LAST]
    }

    /// The size of the whole record.
    #[inline]
    pub fn bits(&self, coding: &Coding) -> u64 {
        let mut head = Measure::default();
        self.write(&mut head);
        let edges = self.sizes.iter().zip(coding.strides(self.length_width));
        head.0
            + self.keys() * u64::from(coding.symbol)
            + edges.map(|(n, bits)| n * bits).sum::<u64>()
    }

    #[inline(always)]
    fn write(&self, sink: &mut impl Sink) {
        let size_width =
            width(self.sizes.iter().fold(1, |all, size| all | size)).next_power_of_two();
        sink.number(self.count);
        sink.field(self.shared.into(), 1);
        sink.field(size_width.ilog2().into(), 3);
        sink.field(self.length_width.into(), 5);
        self.sizes.iter().for_each(|&size| sink.field(size, size_width));
    }
}

/// Writes a group's record. It puts `edges` in the record's order.
#[inline]
pub(crate) fn write_group(
    sink: &mut impl Sink,
    coding: &Coding,
    head: (u32, bool),
    edges: &mut [Edge],
) {
    let to_leaf = |edge: &Edge| matches!(edge.target, Target::Leaf(_));
    edges.sort_unstable_by_key(|edge| match (class(to_leaf(edge), edge.length), edge.target) {
        (LAST, Target::Leaf(position)) => (LAST, position.into()),
        (class, _) => (class, coding.key_code(edge.key)),
    });
    let shape = Shape::new(head, edges.iter().map(|edge| (to_leaf(edge), edge.length)));
    shape.write(sink);
    for edge in &edges[..shape.keys() as usize] {
        sink.field(coding.key_code(edge.key), coding.symbol);
    }
    for edge in edges {
        match edge.target {
            Target::Group(address) => sink.field(address, coding.group),
            Target::Leaf(position) => sink.field(position.into(), coding.position),
        }
        if class(to_leaf(edge), edge.length) == INNER {
            sink.field(edge.length.into(), shape.length_width);
        }
        match edge.label {
            Label::None => {}
            Label::Kept(position) => sink.field(position << 1, coding.label()),
            Label::Run(address) => sink.field(address << 1 | 1, coding.label()),
        }
    }
}

/// A record whose head has been read.
#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub shape: Shape,
    /// The bit at which the keys start.
    keys: u64,
    /// The bit at which each class starts, and the one at which the record ends.
    starts: [u64; 5],
}

impl Node {
    /// The address of the next record.
    #[inline(always)]
    pub fn end(&self) -> u64 {
        self.starts[4].div_ceil(8)
    }
}

impl Arena<'_> {
    /// The number of leaves below the end of an edge.
    #[inline(always)]
    pub fn count(&self, target: Target) -> u64 {
        match target {
            Target::Group(address) => self.groups.number(&mut (address * 8)).min(self.leaves),
            Target::Leaf(_) => 1,
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, address: u64) {
        self.groups.prefetch(address * 8);
        self.groups.prefetch(address * 8 + 8 * 56);
    }

    #[inline(always)]
    pub fn node(&self, address: u64) -> Result<Node> {
        let mut at = address * 8;
        let count = self.groups.number(&mut at);
        let head = self.groups.window(at);
        let (size_width, length_width) = (1 << (head >> 1 & 7).min(5), (head >> 4 & 31) as u32);
        let mut sizes = [0; 4];
        for (class, size) in (0..).zip(&mut sizes) {
            let offset = 9 + class * size_width;
            *size = match size_width {
                ..=8 => low_bits(head >> offset, size_width),
                _ => self.groups.get(at + u64::from(offset), size_width),
            };
        }
        let shape = Shape { count, shared: head & 1 == 1, sizes, length_width };
        let keys = at + 9 + 4 * u64::from(size_width);
        let mut starts = [keys + shape.keys() * u64::from(self.coding.symbol); 5];
        for (class, stride) in self.coding.strides(length_width).into_iter().enumerate() {
            starts[class + 1] = starts[class] + sizes[class] * stride;
        }
        if starts[4] > self.groups_end { Err(BROKEN) } else { Ok(Node { shape, keys, starts }) }
    }

    #[inline(always)]
    fn key_code(&self, node: &Node, number: u64) -> u64 {
        self.groups.get(node.keys + number * u64::from(self.coding.symbol), self.coding.symbol)
    }

    /// The number of the edge that starts with `symbol` for the member at `depth`.
    #[inline(always)]
    pub fn find(&self, node: &Node, symbol: Symbol, depth: usize) -> Option<u64> {
        let Coding { lowest, max_distance, .. } = self.coding;
        let (least, spread) = match symbol {
            0 => {
                (self.coding.code(depth.min(max_distance as usize) as Symbol + 1), u32::MAX.into())
            }
            _ if symbol < lowest || symbol > max_distance => return None,
            _ => (self.coding.code(symbol), 0),
        };
        let fits = |number: &u64| self.key_code(node, *number).wrapping_sub(least) <= spread;
        if node.shape.keys() <= SCANNED {
            return (0..node.shape.keys()).find(fits);
        }
        let mut first = 0;
        node.shape.sizes[..LAST].iter().find_map(|&size| {
            let before =
                partition_point(size as usize, |i| self.key_code(node, first + i as u64) < least);
            let found = (first + before as u64..first + size).next().filter(fits);
            first += size;
            found
        })
    }

    /// Edge `number` of a group, which has more edges than that.
    #[inline(always)]
    pub fn edge(&self, node: &Node, number: u64) -> Edge {
        let (coding, shape) = (&self.coding, &node.shape);
        let strides = coding.strides(shape.length_width);
        let place =
            |class: usize, first: u64| node.starts[class] + (number - first) * strides[class];
        let label = |at: u64| match self.groups.get(at, coding.label()) {
            field if field & 1 == 0 => Label::Kept(field >> 1),
            field => Label::Run(field >> 1),
        };
        let key = match coding.symbol(self.key_code(node, number)) {
            key if key > coding.max_distance => 0,
            key => key,
        };
        if number < shape.sizes[UNIT] {
            let target = Target::Group(self.groups.get(place(UNIT, 0), coding.group));
            Edge { key, length: 1, label: Label::None, target }
        } else if number < shape.targets() {
            let at = &mut place(INNER, shape.sizes[UNIT]);
            let target = Target::Group(self.groups.take(at, coding.group));
            let length = self.groups.take(at, shape.length_width).max(1) as u32;
            Edge { key, length, label: label(*at), target }
        } else if number < shape.keys() {
            let at = &mut place(LEAF, shape.targets());
            let target = Target::Leaf(self.groups.take(at, coding.position) as u32);
            Edge { key, length: u32::MAX, label: label(*at), target }
        } else {
            let target =
                Target::Leaf(self.groups.get(place(LAST, shape.keys()), coding.position) as u32);
            Edge { key: END, length: 1, label: Label::None, target }
        }
    }

    pub fn edges(&self, node: &Node) -> impl Iterator<Item = Edge> {
        (0..node.shape.degree()).map(|number| self.edge(node, number))
    }

    /// The (address, length) of each edge to a group: `edges`, without the cost of keys and labels.
    #[inline(always)]
    pub fn children(&self, node: &Node) -> impl Iterator<Item = (u64, u32)> {
        let (coding, shape) = (&self.coding, &node.shape);
        let (strides, mut at) = (coding.strides(shape.length_width), node.starts[UNIT]);
        (0..shape.targets()).map(move |number| {
            let length = self.groups.get(at + u64::from(coding.group), shape.length_width) as u32;
            let address = self.groups.get(at, coding.group);
            let unit = number < shape.sizes[UNIT];
            at += select_unpredictable(unit, strides[UNIT], strides[INNER]);
            (address, select_unpredictable(unit, 1, length))
        })
    }

    /// The position of each edge to a leaf.
    #[inline(always)]
    pub fn leaves(&self, node: &Node) -> impl Iterator<Item = u32> {
        let (strides, sizes, mut at) =
            (self.coding.strides(0), node.shape.sizes, node.starts[LEAF]);
        (0..sizes[LEAF] + sizes[LAST]).map(move |number| {
            let position = self.groups.get(at, self.coding.position) as u32;
            at += select_unpredictable(number < sizes[LEAF], strides[LEAF], strides[LAST]);
            position
        })
    }
}
