//! Vectors that report a lack of memory instead of aborting, and prefetching.

use super::error::Result;

/// The growing methods of `Vec`, for vectors whose size depends on the input.
pub(crate) trait Grow<T> {
    fn try_push(&mut self, value: T) -> Result<()>;
    fn try_extend(&mut self, values: &[T]) -> Result<()>;
    fn try_resize(&mut self, len: usize, value: T) -> Result<()>;
}

impl<T: Clone> Grow<T> for Vec<T> {
    #[inline(always)]
    fn try_push(&mut self, value: T) -> Result<()> {
        make_room(self, 1)?;
        self.push(value);
        Ok(())
    }

    #[inline]
    fn try_extend(&mut self, values: &[T]) -> Result<()> {
        make_room(self, values.len())?;
        self.extend_from_slice(values);
        Ok(())
    }

    #[inline]
    fn try_resize(&mut self, len: usize, value: T) -> Result<()> {
        make_room(self, len.saturating_sub(self.len()))?;
        self.resize(len, value);
        Ok(())
    }
}

#[inline(always)]
fn make_room<T>(vector: &mut Vec<T>, more: usize) -> Result<()> {
    if vector.capacity() - vector.len() < more {
        vector.try_reserve(more)?;
    }
    Ok(())
}

/// On Linux, an allocation of this many bytes is a mapping of its own.
pub(crate) const LARGE: usize = 1 << 20;

/// Makes room in a vector that grows all through a build. Each smaller size that it outgrew would
/// stay resident in the heap, so it soon goes straight to a large one, whose unused pages are free.
#[inline(always)]
pub(crate) fn make_lasting_room<T>(vector: &mut Vec<T>, more: usize) -> Result<()> {
    if vector.capacity() - vector.len() < more {
        let is_growing = size_of_val(&vector[..]) >= LARGE / 32;
        let least = if is_growing { LARGE.div_ceil(size_of::<T>()) } else { 0 };
        vector.try_reserve(more.max(least.saturating_sub(vector.len())))?;
    }
    Ok(())
}

/// `vec![value; len]`.
pub(crate) fn filled<T: Clone>(value: T, len: usize) -> Result<Vec<T>> {
    let mut vector = Vec::new();
    vector.try_resize(len, value)?;
    Ok(vector)
}

/// `items.collect()`.
pub(crate) fn collected<T: Clone>(items: impl IntoIterator<Item = T>) -> Result<Vec<T>> {
    let items = items.into_iter();
    let mut vector = Vec::new();
    vector.try_reserve_exact(items.size_hint().0)?;
    for item in items {
        vector.try_push(item)?;
    }
    Ok(vector)
}

/// For a loop of small allocations, which abort if they fail. Now and then, by the `count` of its
/// rounds, this fails unless there is room for the next ones.
#[cfg(feature = "python")]
pub(crate) fn check_headroom(count: usize) -> Result<()> {
    if count % 1024 == 1023 {
        let mut probe = Vec::<u8>::new();
        probe.try_reserve_exact(4 << 20)?;
        std::hint::black_box(probe);
    }
    Ok(())
}

/// Asks for `items[index]` to be brought into the cache. Any index is allowed.
#[inline(always)]
#[allow(unsafe_code, unused_variables)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, whatever the address, and every x86-64 has SSE.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().wrapping_add(index).cast());
    }
}
