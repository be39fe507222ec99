//! Numbers the groups, and works out their depths, which the arena does not store.

use crate::plst::error::Result;
use crate::plst::memory::{Grow, filled, prefetch};
use crate::plst::trie::arena::{Arena, BROKEN, Node};
use crate::plst::watch::Watch;

/// The directory has an entry for each stretch of this many bytes of records.
const STRETCH: u64 = 32;

#[derive(Clone, Copy)]
pub struct Group {
    pub address: u64,
    pub longest: u32,
    pub shortest: u32,
}

pub struct Atlas {
    /// In the order of the arena. The root is group 0.
    pub groups: Vec<Group>,
    /// Their numbers, parents before children.
    pub order: Vec<u32>,
    /// The first group at or after each stretch.
    directory: Vec<u32>,
}

impl Atlas {
    pub fn new(arena: &Arena, watch: &mut Watch) -> Result<Atlas> {
        let mut atlas = Atlas { groups: Vec::new(), order: Vec::new(), directory: Vec::new() };
        let mut address = 0;
        while address < arena.groups_end / 8 {
            watch.tick(0)?;
            let number = u32::try_from(atlas.groups.len()).map_err(|_| BROKEN)?;
            atlas.directory.try_resize((address / STRETCH) as usize + 1, number)?;
            atlas.groups.try_push(Group { address, longest: 0, shortest: u32::MAX })?;
            address = arena.node(address)?.end();
        }
        atlas.groups.first_mut().ok_or(BROKEN)?.shortest = 0;
        atlas.measure(arena, watch)?;
        Ok(atlas)
    }

    fn measure(&mut self, arena: &Arena, watch: &mut Watch) -> Result<()> {
        let mut waiting = filled(0u32, self.groups.len())?;
        for group in &self.groups {
            watch.tick(0)?;
            for (child, _) in arena.children(&arena.node(group.address)?) {
                let parents = &mut waiting[self.number(child)?];
                *parents = parents.wrapping_add(1);
            }
        }
        // Depth first, which mostly follows the order of the arena.
        let mut ready = if waiting[0] == 0 { vec![0] } else { Vec::new() };
        self.order.try_reserve_exact(self.groups.len())?;
        while let Some(number) = ready.pop() {
            watch.tick(0)?;
            self.order.try_push(number)?;
            let parent = self.groups[number as usize];
            for (address, length) in arena.children(&arena.node(parent.address)?) {
                if length == 0 || u64::from(parent.longest) + u64::from(length) > arena.leaves {
                    return Err(BROKEN);
                }
                let number = self.number(address)?;
                let child = &mut self.groups[number];
                child.longest = child.longest.max(parent.longest + length);
                child.shortest = child.shortest.min(parent.shortest + length);
                waiting[number] = waiting[number].wrapping_sub(1);
                if waiting[number] == 0 {
                    arena.prefetch(address);
                    ready.try_push(number as u32)?;
                }
            }
        }
        if self.order.len() == self.groups.len() { Ok(()) } else { Err(BROKEN) }
    }

    /// The number of the group at an address.
    #[inline]
    pub fn number(&self, address: u64) -> Result<usize> {
        let first = *self.directory.get((address / STRETCH) as usize).ok_or(BROKEN)? as usize;
        let mut near = self.groups[first..].iter().take_while(|group| group.address <= address);
        near.position(|group| group.address == address).map(|place| first + place).ok_or(BROKEN)
    }

    /// The group at `order[place]`, in a pass that goes in `direction`: its number and its record.
    #[inline(always)]
    pub fn visit(&self, arena: &Arena, place: usize, direction: isize) -> Result<(usize, Node)> {
        let ahead =
            |by: isize| *self.order.get(place.wrapping_add_signed(by * direction)).unwrap_or(&0);
        prefetch(&self.groups, ahead(8) as usize);
        arena.prefetch(self.groups[ahead(4) as usize].address);
        let number = self.order[place] as usize;
        Ok((number, arena.node(self.groups[number].address)?))
    }
}
