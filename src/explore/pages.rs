//! Large arrays on huge pages, which spare the processor most of its address translation. This is
//! the project's only `unsafe` code.
#![allow(unsafe_code)]

use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

use crate::kernel::model::Stop;

const HUGE_PAGE: usize = 2 << 20;

/// Below this an array lives on the heap, so that small proofs stay small.
const MAPPED_FROM: usize = 256 << 10;

/// An array that grows without copying. New elements are zero the first time that they exist.
pub struct Pages<T> {
    heap: Vec<T>,
    map: Option<MmapMut>,
    len: usize,
    /// The bytes that may have been touched.
    touched: usize,
}

impl<T> Default for Pages<T> {
    fn default() -> Self {
        Self { heap: Vec::new(), map: None, len: 0, touched: 0 }
    }
}

impl<T: Pod> Pages<T> {
    /// The memory that an array of this length takes.
    pub fn cost(len: usize) -> usize {
        let bytes = len * size_of::<T>();
        if bytes < MAPPED_FROM {
            bytes.next_power_of_two()
        } else {
            bytes.next_multiple_of(HUGE_PAGE)
        }
    }

    pub fn bytes(&self) -> usize {
        self.touched
    }

    /// Sets the length. `claim` is asked first for any memory that this adds.
    #[inline]
    pub fn resize(
        &mut self,
        len: usize,
        claim: impl FnOnce(usize) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        if len * size_of::<T>() > self.touched {
            claim(Self::cost(len) - self.touched)?;
            self.grow(Self::cost(len)).map_err(|_| Stop::MemoryLimit)?;
        }
        self.len = len;
        Ok(())
    }

    /// Keeps the memory.
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Makes the next level the current one, and the current one's memory the next's.
    pub fn recycle(current: &mut Self, next: &mut Self) {
        std::mem::swap(current, next);
        next.clear();
        // Past its widest level, a scan needs the memory for its store.
        if next.touched > Self::cost(current.len) + (8 << 20) {
            *next = Self::default();
        }
    }

    fn grow(&mut self, bytes: usize) -> std::io::Result<()> {
        if bytes <= MAPPED_FROM {
            self.heap.resize(bytes / size_of::<T>(), T::zeroed());
        } else if let Some(map) = &mut self.map {
            if bytes > map.len() {
                extend(map, (bytes + bytes / 2).next_multiple_of(HUGE_PAGE))?;
            }
        } else {
            self.map = Some(mapped(bytes, bytemuck::cast_slice(&std::mem::take(&mut self.heap)))?);
        }
        self.touched = bytes;
        Ok(())
    }
}

fn mapped(bytes: usize, content: &[u8]) -> std::io::Result<MmapMut> {
    let mut map = MmapMut::map_anon(bytes)?;
    // Without huge pages everything still works.
    #[cfg(target_os = "linux")]
    let _ = map.advise(memmap2::Advice::HugePage);
    map[..content.len()].copy_from_slice(content);
    Ok(map)
}

#[cfg(target_os = "linux")]
fn extend(map: &mut MmapMut, bytes: usize) -> std::io::Result<()> {
    // SAFETY: the map is anonymous, so it cannot reach past the end of a file, and the exclusive
    // borrow shows that nothing points into it while it moves.
    unsafe { map.remap(bytes, memmap2::RemapOptions::new().may_move(true)) }
}

#[cfg(not(target_os = "linux"))]
fn extend(map: &mut MmapMut, bytes: usize) -> std::io::Result<()> {
    *map = mapped(bytes, map)?;
    Ok(())
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        self.map.as_ref().map_or_else(
            || &self.heap[..self.len],
            |map| bytemuck::cast_slice(&map[..self.len * size_of::<T>()]),
        )
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.map {
            Some(map) => bytemuck::cast_slice_mut(&mut map[..self.len * size_of::<T>()]),
            None => &mut self.heap[..self.len],
        }
    }
}

/// Asks for an element to be fetched into the cache. The index may be out of range.
#[inline(always)]
pub fn prefetch<T>(array: &[T], index: usize) {
    let address = array.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and cannot fault, and every x86-64 processor has SSE.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    let _ = address;
}
