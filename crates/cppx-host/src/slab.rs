//! Memory for the texts of one run, in huge pages where the system leaves those to the program.
//!
//! A run touches each page of its texts for the first time, and in small pages the faults take a fifth of it. One huge
//! page costs about as much as forty small ones, and holds 512.
#![cfg_attr(target_os = "linux", expect(unsafe_code, reason = "the system is advised of memory, and fills it"))]

use bytes::BytesMut;

/// Hands out parts of large blocks. A block is freed once all its parts are.
#[derive(Debug, Default)]
pub struct Slab {
    /// What is left of the latest block.
    #[cfg(target_os = "linux")]
    block: BytesMut,
    /// The bytes that have been asked for.
    #[cfg(target_os = "linux")]
    total: usize,
}

#[cfg(target_os = "linux")]
impl Slab {
    /// Up to so many bytes, small pages cost less than the first huge one.
    const SMALL_RUN: usize = 512 << 10;
    const HUGE_PAGE: usize = 2 << 20;
    /// Only the pages that are used take memory.
    const BLOCK: usize = 8 * Self::HUGE_PAGE;

    /// What one call reads from a file of `size` bytes, with room for `spare` more. `None` if the slab is not for it.
    pub(crate) fn read(
        &mut self,
        file: &std::fs::File,
        size: usize,
        spare: usize,
    ) -> Option<std::io::Result<BytesMut>> {
        self.total = self.total.saturating_add(size);
        if self.total <= Self::SMALL_RUN || size > Self::BLOCK - Self::HUGE_PAGE - spare {
            return None;
        }
        if self.block.capacity() < size + spare {
            self.start_block();
        }
        let rest = self.block.split_off(size + spare);
        let mut part = std::mem::replace(&mut self.block, rest);
        let count = rustix::io::retry_on_intr(|| Ok(rustix::io::read(file, part.spare_capacity_mut())?.0.len()));
        Some(count.map_err(Into::into).map(|count| {
            // SAFETY: the call has filled so many bytes.
            unsafe { part.set_len(count) };
            part
        }))
    }

    fn start_block(&mut self) {
        let mut block = BytesMut::with_capacity(Self::BLOCK);
        let start = block.as_ptr().addr();
        self.block = block.split_off(start.next_multiple_of(Self::HUGE_PAGE) - start);
        let pages = self.block.spare_capacity_mut();
        let size = pages.len() / Self::HUGE_PAGE * Self::HUGE_PAGE;
        // SAFETY: the range lies in the block, and this advice changes no byte of it.
        _ = unsafe { rustix::mm::madvise(pages.as_mut_ptr().cast(), size, rustix::mm::Advice::LinuxHugepage) };
    }
}

#[cfg(not(target_os = "linux"))]
impl Slab {
    pub(crate) fn read(&mut self, _: &std::fs::File, _: usize, _: usize) -> Option<std::io::Result<BytesMut>> {
        None
    }
}
