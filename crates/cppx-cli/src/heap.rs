//! Has the heap use huge pages, where glibc and Linux leave that to the program.
//!
//! A run touches each page of its memory for the first time, and the page faults take a fifth of it. One huge page costs
//! about as much as forty small ones, and holds 512.
#![expect(unsafe_code, reason = "the allocator is tuned through the C library")]

use std::alloc::{GlobalAlloc, Layout, System};

const HUGE_PAGE: usize = 2 << 20;
/// How much address space the heap takes at a time. Most runs need no more.
const GROWTH: usize = 32 << 20;

/// Makes the heap grow now, and has all that is allocated from here on start in huge pages.
pub(crate) fn prepare() {
    const MORE_THAN_IS_FREE: usize = 256 << 10;
    // SAFETY: `mallopt` takes any values. The two blocks are never used or freed.
    unsafe {
        libc::mallopt(libc::M_TOP_PAD, GROWTH as libc::c_int);
        libc::mallopt(libc::M_MMAP_THRESHOLD, HUGE_PAGE as libc::c_int);
        let top = std::hint::black_box(libc::malloc(MORE_THAN_IS_FREE)).cast::<u8>().wrapping_add(MORE_THAN_IS_FREE);
        let skipped = top.addr().next_multiple_of(HUGE_PAGE) - top.addr();
        advise(top.wrapping_add(skipped), GROWTH - skipped);
        std::hint::black_box(libc::malloc(skipped));
    }
}

fn advise(start: *mut u8, size: usize) -> *mut u8 {
    const PAGE: usize = 4 << 10;
    // Advice on all but the last page of a block's mapping would split it, and then it could not grow in place.
    const SLACK: usize = 16;
    if size >= HUGE_PAGE && !start.is_null() {
        let before = start.addr() % PAGE;
        // SAFETY: this advice changes no byte of memory, and on a range that is not mapped it only fails.
        unsafe { libc::madvise(start.wrapping_sub(before).cast(), size + before + SLACK, libc::MADV_HUGEPAGE) };
    }
    start
}

/// The system's allocator, which asks for huge pages for each large block.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: each method is the system allocator's, with the same arguments and result.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        advise(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: likewise.
        advise(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: likewise.
        advise(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: likewise.
        unsafe { System.dealloc(block, layout) }
    }
}
