//! Chooses the groups worth reporting, from candidates that come longest first.

use std::collections::BTreeMap;

use crate::plst::Result;
use crate::plst::memory::{check_headroom, collected};

/// Copies of one length that do not overlap, by their starts, ascending.
pub struct Copies {
    pub length: u32,
    pub starts: Vec<u32>,
}

struct Chosen {
    copies: Copies,
    /// The length of the longest group that it stands in for.
    stands_for: u32,
}

pub struct Selection {
    /// How many tokens a group may lose, so that it can take in more copies.
    slack: u32,
    chosen: Vec<Option<Chosen>>,
    /// The (end, group) of each chosen copy that lies in no other, by its start.
    outermost: BTreeMap<u32, (u32, usize)>,
}

impl Selection {
    pub fn new(slack: u32) -> Selection {
        Selection { slack, chosen: Vec::new(), outermost: BTreeMap::new() }
    }

    fn container(&self, start: u32, length: u32) -> Option<usize> {
        let (_, &(end, group)) = self.outermost.range(..=start).next_back()?;
        (start + length <= end).then_some(group)
    }

    /// Whether `copies` are those of a chosen group, a few tokens shorter, and more.
    fn replaces(&self, copies: &Copies, group: usize) -> bool {
        let Some(Chosen { copies: old, stands_for }) = &self.chosen[group] else { return false };
        let holds_one = |&start: &u32| {
            let first = copies.starts.get(copies.starts.partition_point(|&other| other < start));
            first.is_some_and(|first| first + copies.length <= start + old.length)
        };
        stands_for - copies.length <= self.slack
            && old.starts.len() < copies.starts.len()
            && old.starts.iter().all(holds_one)
    }

    /// Takes the group, unless each of its copies lies within a copy of a longer one.
    pub fn offer(&mut self, copies: Copies) -> Result<()> {
        let mut containers =
            collected(copies.starts.iter().map(|&start| self.container(start, copies.length)))?;
        containers.sort_unstable();
        containers.dedup();
        containers.retain(|container| container.is_none_or(|group| self.replaces(&copies, group)));
        if containers.is_empty() {
            return Ok(());
        }
        let mut stands_for = copies.length;
        for group in containers.into_iter().flatten() {
            let old = self.chosen[group].take().expect("it was just seen");
            stands_for = stands_for.max(old.stands_for);
            for start in old.copies.starts {
                if self.outermost.get(&start).is_some_and(|copy| copy.1 == group) {
                    self.outermost.remove(&start);
                }
            }
        }
        for &start in &copies.starts {
            if self.container(start, copies.length).is_none() {
                check_headroom(self.outermost.len())?;
                self.outermost.insert(start, (start + copies.length, self.chosen.len()));
            }
        }
        self.chosen.try_reserve(1)?;
        self.chosen.push(Some(Chosen { copies, stands_for }));
        Ok(())
    }

    pub fn finish(self) -> Result<impl Iterator<Item = Copies>> {
        // A group that replaced another may lie within a third, which it had not been held against.
        let mut again = Selection::new(0);
        self.chosen.into_iter().flatten().try_for_each(|chosen| again.offer(chosen.copies))?;
        Ok(again.chosen.into_iter().flatten().map(|chosen| chosen.copies))
    }
}
