//! The jumps in the order of the starts that take them, which is also that of their targets. It
//! leads up the trie, and from a string to its suffixes. It is made on first use, and never saved.

use super::BROKEN;
use super::jumps::{BUNDLE, Jump, Jumps};
use crate::plst::bits::{partition_point, width};
use crate::plst::error::Result;
use crate::plst::memory::Grow;
use crate::plst::watch::Watch;
use crate::plst::work;

/// A jump's longest string, from `first` to `target`. It also occurs earlier.
#[derive(Clone, Copy)]
pub struct Span<'a> {
    pub jump: Jump<'a>,
    /// Its source, or the path that a fan leaves.
    pub anchor: u64,
    pub is_fan: bool,
    pub is_member: bool,
    pub first: u64,
    pub target: u64,
}

impl<'a> Span<'a> {
    /// `row` is the jump itself, or its bundle.
    #[inline(always)]
    fn new(row: Jump<'a>, member: Option<Jump<'a>>, is_fan: bool) -> Span<'a> {
        let (jump, anchor) = (member.unwrap_or(row), row.source());
        let target = anchor + jump.shift();
        let first = target.saturating_sub(jump.longest());
        Span { jump, anchor, is_fan, is_member: member.is_some(), first, target }
    }

    /// The path that one of its starts leaves.
    #[inline(always)]
    pub fn parent(self, start: u64) -> u64 {
        self.anchor.saturating_sub(if self.is_fan { 0 } else { self.target - start })
    }
}

/// Rows are numbered through the main table, the fans and the members. This visits each jump that
/// fits a length of `least` or more, with its number and that of its own or its bundle's row.
pub fn each_span<'a>(
    jumps: &Jumps<'a>,
    least: u64,
    watch: &mut Watch,
    mut visit: impl FnMut(Span<'a>, [usize; 2]) -> Result<()>,
) -> Result<()> {
    let (fans, members) = (jumps.main.rows(), jumps.main.rows() + jumps.fans.rows());
    for (table, before, is_fan) in [(jumps.main, 0, false), (jumps.fans, fans, true)] {
        let (mut last_anchor, mut last_member) = (0, 0);
        let mut checked = |span: Span<'a>, numbers| {
            // Each start leaves an earlier one.
            let (shift, longest) = (span.jump.shift(), span.jump.longest());
            let is_sound =
                if is_fan { shift > longest } else { shift > 0 && span.anchor >= longest };
            if !is_sound || span.anchor < std::mem::replace(&mut last_anchor, span.anchor) {
                return Err(BROKEN);
            }
            visit(span, numbers)
        };
        for (number, row) in (before..).zip((0..table.rows()).map(|row| Jump::at(table, row))) {
            watch.tick(0)?;
            if row.longest() < least {
                continue;
            } else if row.key() != BUNDLE {
                checked(Span::new(row, None, is_fan), [number; 2])?;
                continue;
            }
            for at in jumps.members_of(row) {
                watch.tick(0)?;
                let member = Jump::at(jumps.members, at);
                if at < std::mem::replace(&mut last_member, at + 1) {
                    return Err(BROKEN);
                } else if member.longest() >= least {
                    checked(Span::new(row, Some(member), is_fan), [members + at, number])?;
                }
            }
        }
    }
    Ok(())
}

pub struct Order {
    /// For each jump, the high bits of its first start, and below them its number.
    entries: Vec<u64>,
    /// How many low bits of a start are left out.
    shift: u32,
    /// The numbers of a bundle's first and last members that are here, and that of its own row.
    bundles: Vec<[u32; 3]>,
}

impl Order {
    /// Of the jumps that fit a length of `least` or more, in a text of this length.
    pub fn new(jumps: &Jumps, length: u64, least: u64, watch: &mut Watch) -> Result<Order> {
        // Short texts drop bits too, so that ties are no rare case.
        let shift = width(length).saturating_sub(u32::BITS).max(2);
        let (mut entries, mut bundles) = (Vec::new(), Vec::<[u32; 3]>::new());
        each_span(jumps, least, watch, |span, [number, row]| {
            let number = u32::try_from(number).ok().filter(|_| span.target <= length);
            let (number, row) = (number.ok_or(BROKEN)?, row as u32);
            match bundles.last_mut() {
                Some([_, last, same]) if *same == row => *last = number,
                _ if span.is_member => bundles.try_push([number, number, row])?,
                _ => {}
            }
            entries.try_push(span.first >> shift << u32::BITS | u64::from(number))
        })?;
        entries.sort_unstable();
        bundles.sort_unstable();
        if bundles.windows(2).any(|two| two[0][1] >= two[1][0]) {
            return Err(BROKEN);
        }
        let mut order = Order { entries: Vec::new(), shift, bundles };
        for ties in entries.chunk_by_mut(|a, b| (a ^ b) >> u32::BITS == 0) {
            watch.tick(0)?;
            ties.sort_unstable_by_key(|&entry| order.span_of(jumps, entry).first);
        }
        order.entries = entries;
        Ok(order)
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline(always)]
    pub fn get<'a>(&self, jumps: &Jumps<'a>, at: usize) -> Span<'a> {
        self.span_of(jumps, self.entries[at])
    }

    #[inline(always)]
    fn span_of<'a>(&self, jumps: &Jumps<'a>, entry: u64) -> Span<'a> {
        work::count(1);
        let number = entry as u32;
        let member = (number as usize).checked_sub(jumps.main.rows() + jumps.fans.rows());
        let bundle = |_| self.bundles[self.bundles.partition_point(|one| one[0] <= number) - 1][2];
        let row = member.map_or(number, bundle) as usize;
        let (table, row, is_fan) = match row.checked_sub(jumps.main.rows()) {
            Some(row) => (jumps.fans, row, true),
            None => (jumps.main, row, false),
        };
        Span::new(Jump::at(table, row), member.map(|at| Jump::at(jumps.members, at)), is_fan)
    }

    /// How many jumps have their first start at or before this one.
    #[inline(always)]
    fn up_to(&self, jumps: &Jumps, start: u64) -> usize {
        partition_point(self.len(), |at| match self.entries[at] >> u32::BITS {
            high if high == start >> self.shift => self.get(jumps, at).first <= start,
            high => high < start >> self.shift,
        })
    }

    /// The jump that a start takes, if that is at this length or a greater one.
    #[inline(always)]
    pub fn taken_by<'a>(&self, jumps: &Jumps<'a>, start: u64, length: u64) -> Option<Span<'a>> {
        let span = self.get(jumps, self.up_to(jumps, start).checked_sub(1)?);
        (span.target >= start + length).then_some(span)
    }

    /// The jump whose first start is that of the longest string that ends at `end` and occurs
    /// earlier, if that has `least` symbols or more.
    #[inline(always)]
    pub fn reaching<'a>(&self, jumps: &Jumps<'a>, end: u64, least: u64) -> Option<Span<'a>> {
        let last = self.up_to(jumps, end.checked_sub(least)?).checked_sub(1)?;
        let reaches = |back: usize| back <= last && self.get(jumps, last - back).target >= end;
        let (mut back, mut stride) = (reaches(0).then_some(0)?, 1);
        while reaches(back + stride) {
            (back, stride) = (back + stride, 2 * stride);
        }
        back += partition_point(stride - 1, |more| reaches(back + 1 + more));
        Some(self.get(jumps, last - back))
    }
}
