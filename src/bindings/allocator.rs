//! Gives each large allocation a mapping of its own, on Linux.
//!
//! A mapping grows without being copied, goes back to the system the moment it is freed, and can
//! use huge pages. The C library does the first two only past a threshold that rises to 32 MB as a
//! program runs, and never the third.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::null_mut;

use libc::{MAP_ANONYMOUS, MAP_FAILED, MAP_PRIVATE, PROT_READ, PROT_WRITE, c_void};

use crate::plst::memory::LARGE;

const PAGE: usize = 1 << 12;
/// Mappings are multiples of a huge page, which makes the kernel align them to one.
const HUGE_PAGE: usize = 2 << 20;
/// The last huge page of an array is partly waste, so only arrays of several get them.
const WORTH_HUGE_PAGES: usize = 4 * HUGE_PAGE;
/// A large allocation fails unless this much more could be had. Small ones abort when they fail,
/// and so must not be the first to.
const HEADROOM: usize = 8 << 20;

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

fn is_large(size: usize, align: usize) -> bool {
    size >= LARGE && align <= PAGE
}

fn mapped(size: usize) -> usize {
    size.next_multiple_of(HUGE_PAGE)
}

fn map(size: usize) -> *mut c_void {
    // SAFETY: a new anonymous mapping touches no memory that is in use.
    unsafe {
        libc::mmap(null_mut(), size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
    }
}

fn has_room(more: usize) -> bool {
    let probe = map(more + HEADROOM);
    // SAFETY: this unmaps only what was just mapped.
    probe != MAP_FAILED && unsafe { libc::munmap(probe, more + HEADROOM) } == 0
}

/// Turns the result of `mmap` or `mremap` into that of an allocator.
fn advised(start: *mut c_void, size: usize) -> *mut u8 {
    if start == MAP_FAILED {
        return null_mut();
    }
    if size >= WORTH_HUGE_PAGES {
        // SAFETY: the range is one of our mappings, and this advice leaves its contents alone.
        unsafe { libc::madvise(start, size, libc::MADV_HUGEPAGE) };
    }
    start.cast()
}

// SAFETY: `is_large` of a block's layout says whether it is a mapping or the system's, and
// `realloc` moves a block whenever that changes. A mapping is page-aligned, zeroed, and covers
// `mapped(size)` bytes.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if !is_large(layout.size(), layout.align()) {
            // SAFETY: the caller's promises are passed on.
            return unsafe { System.alloc(layout) };
        }
        let size = mapped(layout.size());
        if has_room(size) { advised(map(size), size) } else { null_mut() }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        unsafe {
            if is_large(layout.size(), layout.align()) {
                self.alloc(layout)
            } else {
                System.alloc_zeroed(layout)
            }
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block came from this allocator, with this layout.
        unsafe {
            if is_large(layout.size(), layout.align()) {
                libc::munmap(block.cast(), mapped(layout.size()));
            } else {
                System.dealloc(block, layout);
            }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let (old, new) = (mapped(layout.size()), mapped(size));
        // SAFETY: the block came from this allocator, with this layout, and the caller promises
        // that `size` makes a valid layout with the same alignment.
        unsafe {
            match [layout.size(), size].map(|size| is_large(size, layout.align())) {
                [false, false] => System.realloc(block, layout, size),
                [true, true] if new > old && !has_room(new - old) => null_mut(),
                [true, true] => {
                    advised(libc::mremap(block.cast(), old, new, libc::MREMAP_MAYMOVE), new)
                }
                _ => {
                    let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                    if !moved.is_null() {
                        moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                        self.dealloc(block, layout);
                    }
                    moved
                }
            }
        }
    }
}
