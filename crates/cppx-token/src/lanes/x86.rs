//! SSE2 and AVX2. Each window waits for the one before, so the wider vectors of AVX-512 gain nothing.
#![expect(unsafe_code, reason = "vector instructions, each behind a type that proves the processor has it")]

use std::arch::is_x86_feature_detected as has;
use std::arch::x86_64::*;

use super::{Kernel, Lanes, WIDTH};

/// A set of instructions that this processor has. Only [`Level::available`] makes one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Level(Width);

#[derive(Clone, Copy, Debug)]
enum Width {
    Sse2,
    Avx2,
}

impl Level {
    pub(super) fn available() -> impl Iterator<Item = Self> {
        let avx2 = has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt");
        let levels = [(Width::Sse2, true), (Width::Avx2, avx2)];
        levels.into_iter().filter_map(|(width, present)| present.then_some(Self(width)))
    }

    #[inline(always)]
    pub(super) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            Width::Sse2 => run_sse2(kernel),
            // SAFETY: `available` found each feature that the function enables.
            Width::Avx2 => unsafe { run_avx2(kernel) },
        }
    }
}

#[inline(never)]
fn run_sse2<K: Kernel>(kernel: K) -> K::Output {
    kernel.run(SSE2)
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
fn run_avx2<K: Kernel>(kernel: K) -> K::Output {
    kernel.run(Avx2(()))
}

/// Hides where a mask came from. LLVM would move the arithmetic on it back into vectors, at many times the cost.
#[inline(always)]
fn opaque(mut mask: u64) -> u64 {
    // SAFETY: there is no instruction.
    unsafe { std::arch::asm!("/* {0} */", inout(reg) mask, options(pure, nomem, nostack, preserves_flags)) };
    mask
}

/// Implements [`Lanes`] for vectors of so many bytes.
macro_rules! lanes {
    ($name:ident, $bytes:literal, $load:ident $splat:ident $equal:ident $greater:ident $add:ident $or:ident $mask:ident) => {
        #[derive(Clone, Copy)]
        pub(super) struct $name(());

        impl $name {
            #[inline(always)]
            fn word_part(self, part: &[u8; $bytes]) -> u64 {
                // SAFETY: `self` proves that the instructions exist, and the load reads exactly `part`.
                unsafe {
                    let bytes = $load(part.as_ptr().cast());
                    // Each range is moved to the bottom of the signed bytes, where one comparison finds it.
                    let letter = $add($or(bytes, $splat(0x20)), $splat((0x80 - b'a') as i8));
                    let digit = $add(bytes, $splat((0x80 - b'0') as i8));
                    let either = $or($greater($splat(i8::MIN + 26), letter), $greater($splat(i8::MIN + 10), digit));
                    u64::from($mask($or(either, $equal(bytes, $splat(b'_' as i8)))) as u32)
                }
            }

            #[inline(always)]
            fn matches<const N: usize>(self, window: &[u8; WIDTH], set: [u8; N], unprintable: bool) -> u64 {
                let mut mask = 0;
                for part in window.as_chunks::<$bytes>().0.iter().rev() {
                    // SAFETY: `self` proves that the instructions exist, and the load reads exactly `part`.
                    unsafe {
                        let bytes = $load(part.as_ptr().cast());
                        let mut found = if unprintable { $greater($splat(0x20), bytes) } else { $splat(0) };
                        for member in set {
                            found = $or(found, $equal(bytes, $splat(member as i8)));
                        }
                        mask = mask << $bytes | u64::from($mask(found) as u32);
                    }
                }
                opaque(mask)
            }
        }

        impl Lanes for $name {
            #[inline(always)]
            fn any_of<const N: usize>(self, window: &[u8; WIDTH], set: [u8; N]) -> u64 {
                self.matches(window, set, false)
            }

            #[inline(always)]
            fn word(self, window: &[u8; WIDTH]) -> u64 {
                let mut mask = 0;
                for part in window.as_chunks::<$bytes>().0.iter().rev() {
                    mask = mask << $bytes | self.word_part(part);
                }
                opaque(mask)
            }

            #[inline(always)]
            fn unprintable_or<const N: usize>(self, window: &[u8; WIDTH], set: [u8; N]) -> u64 {
                self.matches(window, set, true)
            }
        }
    };
}

lanes! {
    Sse2, 16,
    _mm_loadu_si128 _mm_set1_epi8 _mm_cmpeq_epi8 _mm_cmpgt_epi8 _mm_add_epi8 _mm_or_si128 _mm_movemask_epi8
}

lanes! {
    Avx2, 32,
    _mm256_loadu_si256 _mm256_set1_epi8 _mm256_cmpeq_epi8 _mm256_cmpgt_epi8 _mm256_add_epi8 _mm256_or_si256
    _mm256_movemask_epi8
}

/// Every x86-64 processor has it.
pub(super) const SSE2: Sse2 = Sse2(());

/// How many of the bytes at the start are letters, digits or `_`.
#[inline(always)]
pub(super) fn word_length(bytes: &[u8; 32]) -> usize {
    let halves = bytes.as_chunks().0;
    (SSE2.word_part(&halves[0]) | SSE2.word_part(&halves[1]) << 16).trailing_ones() as usize
}
