//! Reads every jump, and holds them against what must be true of all together.

use super::build::{self, JumpList, Weights};
use super::jumps::{BUNDLE, Jump};
use super::{BROKEN, View};
use crate::plst::engine::Figures;
use crate::plst::error::Result;
use crate::plst::memory::Grow;
use crate::plst::watch::Watch;

/// A saved jump, by the least start that takes it.
#[derive(Clone, Copy)]
struct Taken {
    first: u64,
    source: u64,
    row: u32,
    is_member: bool,
}

/// There must be `count` jumps, every start but 0 must take just one, and the weights must be those
/// that follow from that. It returns how often each rare case came up.
pub fn check(view: &View, count: u64, watch: &mut Watch) -> Result<Figures> {
    let (saved, starts) = (&view.jumps, view.length + 1);
    let jump_of = |row: u32, is_member| {
        Jump::at(if is_member { saved.members } else { saved.main }, row as usize)
    };
    let (mut all, mut last_source) = (Vec::new(), 0);
    for row in 0..saved.main.rows() {
        let jump = Jump::at(saved.main, row);
        let (source, is_member) = (jump.source(), jump.key() == BUNDLE);
        for row in if is_member { saved.members_of(jump) } else { row..row + 1 } {
            watch.tick(0)?;
            let (row, jump) = (row as u32, jump_of(row as u32, is_member));
            let path = source.checked_sub(jump.lengths()[1]);
            let is_sound = source >= last_source && jump.shift() > 0 && (all.len() as u64) < count;
            let first = path.filter(|_| is_sound).ok_or(BROKEN)? + jump.shift();
            all.try_push(Taken { first, source, row, is_member })?;
        }
        last_source = source;
    }
    all.sort_unstable_by_key(|taken| taken.first);

    let (mut list, mut next) = (JumpList::default(), 1);
    for &Taken { first, source, row, is_member } in &all {
        let jump = jump_of(row, is_member);
        let ([shortest, longest], target) = (jump.lengths(), source + jump.shift());
        if first != next || shortest > longest || target >= starts {
            return Err(BROKEN);
        }
        next = target - shortest + 1;
        list.push(build::Jump { source, key: 0, longest, target, note: 0 })?;
    }
    if next != starts || all.len() as u64 != count {
        return Err(BROKEN);
    }
    // No more steps can be right than were saved, and working them out stops there.
    let weights = Weights::new(&mut list, starts, all.len() + saved.steps.rows(), watch)?;
    for (number, taken) in all.iter().enumerate() {
        let jump = jump_of(taken.row, taken.is_member);
        let mut from = jump.lengths()[0];
        for [until, weight] in weights.of(&list, number) {
            watch.tick(0)?;
            if [from, until].map(|length| saved.weight(jump, length)) != [weight; 2] {
                return Err(BROKEN);
            }
            from = until + 1;
        }
    }

    let ends = |number: usize| (list.get(number).source, list.get(number).target);
    let counted = [
        ("long_jumps", (0..list.len()).filter(|&at| list.get(at).longest >= saved.long).count()),
        ("wide_sources", saved.bundles.len),
        (
            "several_steps",
            (0..list.len()).filter(|&at| weights.of(&list, at).nth(1).is_some()).count(),
        ),
        ("two_jumps", (1..list.len()).filter(|&at| ends(at) == ends(at - 1)).count()),
        ("deep_copies", view.text.deep_copies()),
    ];
    Ok(counted.map(|(name, count)| (name, count as u64)).into())
}
