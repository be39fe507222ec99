//! Reads every jump and seed, and holds them against what must be true of all together.

use std::ops::ControlFlow::Continue;

use super::build::{self, JumpList, Weights};
use super::fresh::{Fresh, Stretch};
use super::hashes::piece_sizes;
use super::order::{Order, Span};
use super::seeds::Guess;
use super::{BROKEN, View};
use crate::plst::engine::Figures;
use crate::plst::error::Result;
use crate::plst::watch::Watch;

/// There must be `count` jumps, every start that is not fresh must take just one, and the weights
/// must be those that follow from that. It returns how often each rare case came up.
pub fn check(view: &View, fresh: Option<Fresh>, count: u64, watch: &mut Watch) -> Result<Figures> {
    let (saved, starts) = (&view.jumps, view.length + 1);
    let order = Order::new(saved, view.length, 0, watch)?;
    let all = || (0..order.len()).map(|at| order.get(saved, at));
    if order.len() as u64 != count {
        return Err(BROKEN);
    }
    let (window, runs) = fresh.as_ref().map_or((0, 1), |fresh| (fresh.window, fresh.runs.rows()));
    let (mut list, mut next) = (JumpList::new(window as u64), 1);
    for Span { jump, first, anchor, target, is_fan, .. } in all() {
        watch.tick(0)?;
        let [shortest, longest] = jump.lengths();
        let source = if is_fan { anchor + longest } else { anchor };
        let least = if is_fan { saved.long.max(list.window) } else { list.window };
        let is_next = first == next || (first > next && window > 0);
        if !is_next || !(least..=longest).contains(&shortest) {
            return Err(BROKEN);
        }
        next = target - shortest + 1;
        list.push(build::Jump { source, key: 0, longest, target, is_fan, note: 0 })?;
    }
    // No more steps can be right than were saved, and working them out stops there.
    let weights = Weights::new(&mut list, starts, order.len() + saved.steps.rows() + runs, watch)?;
    for (number, Span { jump, .. }) in all().enumerate() {
        let mut from = jump.lengths()[0];
        if from != list.get(number).target + 1 - list.stop(number, starts) {
            return Err(BROKEN);
        }
        for [until, weight] in weights.of(&list, number) {
            watch.tick(0)?;
            if [from, until].map(|length| saved.weight(jump, length)) != [weight; 2] {
                return Err(BROKEN);
            }
            from = until + 1;
        }
    }

    let ends = |number: usize| (list.get(number).source, list.get(number).target);
    let numbers = || 0..list.len();
    let mut counted = vec![
        ("long_jumps", numbers().filter(|&at| list.get(at).longest >= saved.long).count()),
        ("wide_sources", saved.bundles.len),
        ("several_steps", numbers().filter(|&at| weights.of(&list, at).nth(1).is_some()).count()),
        ("two_jumps", numbers().skip(1).filter(|&at| ends(at) == ends(at - 1)).count()),
        ("deep_copies", view.text.deep_copies()),
        ("fans", numbers().filter(|&at| list.get(at).is_fan).count()),
        ("bundled_fans", all().filter(|span| span.is_fan && span.is_member).count()),
    ];
    match fresh {
        None if weights.of_fresh().len() == 1 => {}
        Some(fresh) if weights.of_fresh().eq((0..runs).map(|row| fresh.run(row))) => {
            let names = ["half_seeds", "longer_seeds", "whole_seeds"];
            counted.extend(names.into_iter().zip(check_seeds(&fresh, watch)?));
        }
        _ => return Err(BROKEN),
    }
    Ok(counted.into_iter().map(|(name, count)| (name, count as u64)).collect())
}

/// A seed must lead to each fresh window. It returns how often one of each size did.
fn check_seeds(fresh: &Fresh, watch: &mut Watch) -> Result<[usize; 3]> {
    let (sizes, mut used, mut served) = (piece_sizes(fresh.window as u64), [0; 3], 0);
    fresh.each_stretch(fresh.window, watch, |Stretch { first, weights, symbols }, watch| {
        for ((start, window), &weight) in (first..).zip(symbols.windows(fresh.window)).zip(weights)
        {
            if weight > 0 && start >= served {
                watch.tick(0)?;
                let own = |guess: Guess| Ok((guess.start == start).then_some(guess));
                let Guess { piece, size, .. } = fresh.seeds.guess(window, own)?.ok_or(BROKEN)?;
                used[sizes.partition_point(|&other| other < size)] += 1;
                // The shortest pieces are always tried, so one serves every window that holds it.
                served = if size == sizes[0] { piece + 1 } else { 0 };
            }
        }
        Ok(Continue(()))
    })?;
    Ok(used)
}
