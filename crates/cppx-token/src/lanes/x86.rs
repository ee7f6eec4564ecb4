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
        pub(crate) struct $name(());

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
                        let mut found = self.among(bytes, set);
                        if unprintable {
                            found = $or(found, $greater($splat(0x20), bytes));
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
            fn word_length(self, bytes: &[u8; 32]) -> usize {
                let mut mask = 0;
                for part in bytes.as_chunks::<$bytes>().0.iter().rev() {
                    mask = mask << $bytes | self.word_part(part);
                }
                mask.trailing_ones() as usize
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

impl Sse2 {
    /// All ones for each byte that is in `set`.
    #[inline(always)]
    fn among<const N: usize>(self, bytes: __m128i, set: [u8; N]) -> __m128i {
        // SAFETY: `self` proves that the instructions exist.
        unsafe {
            let mut found = _mm_setzero_si128();
            for member in set {
                found = _mm_or_si128(found, _mm_cmpeq_epi8(bytes, _mm_set1_epi8(member as i8)));
            }
            found
        }
    }
}

impl Avx2 {
    /// The same. Each byte looks up the member that has its low four bits, so a large set takes one comparison, and
    /// one more for each member whose place is taken. The set is a constant, and so the table is.
    #[inline(always)]
    fn among<const N: usize>(self, bytes: __m256i, set: [u8; N]) -> __m256i {
        const VACANT: u8 = 0x80;
        // SAFETY: `self` proves that the instructions exist, and the load reads exactly `table`.
        unsafe {
            let mut table = [VACANT; 16];
            let mut found = _mm256_setzero_si256();
            for member in set {
                let place = &mut table[usize::from(member % 16)];
                if N > 2 && member.is_ascii() && *place == VACANT {
                    *place = member;
                } else {
                    found = _mm256_or_si256(found, _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(member as i8)));
                }
            }
            if N <= 2 {
                return found;
            }
            let table = _mm256_broadcastsi128_si256(_mm_loadu_si128(table.as_ptr().cast()));
            _mm256_or_si256(found, _mm256_cmpeq_epi8(bytes, _mm256_shuffle_epi8(table, bytes)))
        }
    }
}

/// Every x86-64 processor has it.
pub(super) const SSE2: Sse2 = Sse2(());
