//! Tells quickly that most words are not the names of macros.

use cppx_token::lanes::WIDTH;

/// The set takes 32 KiB, so that most of it stays in the processor's first cache.
const WORDS: usize = 1 << 12;

/// A Bloom filter, with two bits of one `u64` for each word. It may say yes wrongly, but never no. Nothing is ever
/// taken out.
pub(crate) struct NameFilter(Box<[u64; WORDS]>);

impl Default for NameFilter {
    fn default() -> Self {
        Self(vec![0; WORDS].try_into().expect("the vector has the length of the array"))
    }
}

impl NameFilter {
    pub(crate) fn insert(&mut self, word: &[u8]) {
        let (index, bits) = match (word.first_chunk(), word.last_chunk()) {
            (Some(&first), Some(&last)) => mix(u64::from_le_bytes(first), u64::from_le_bytes(last), word.len()),
            _ => {
                let mut whole = 0;
                for &byte in word.iter().rev() {
                    whole = whole << 8 | u64::from(byte);
                }
                mix(whole, whole, word.len())
            }
        };
        self.0[index] |= bits;
    }

    /// Whether the set may hold the word at `start`. Both that and `len` are less than the width of a window.
    #[inline(always)]
    pub(crate) fn may_contain(&self, text: &[u8; PADDED], start: usize, len: usize) -> bool {
        let (index, bits) = hash(text, start, len);
        self.0[index] & bits == bits
    }
}

/// Enough bytes for any word that starts in a window.
pub(crate) const PADDED: usize = 2 * WIDTH + 8;

/// Mixes the first and last eight bytes, without a branch on the length.
#[inline(always)]
fn hash(text: &[u8; PADDED], start: usize, len: usize) -> (usize, u64) {
    /// For each length, the mask that keeps so many bytes of eight.
    static KEEP: [u64; WIDTH] = {
        let mut masks = [u64::MAX; WIDTH];
        let mut len = 0;
        while len < 8 {
            masks[len] = (1 << (8 * len)) - 1;
            len += 1;
        }
        masks
    };
    let start = start % WIDTH;
    let len = len % WIDTH;
    let load =
        |at: usize| u64::from_le_bytes(text[at..at + 8].try_into().expect("the slice has eight bytes")) & KEEP[len];
    mix(load(start), load(start + len.saturating_sub(8)), len)
}

#[inline(always)]
fn mix(first: u64, last: u64, len: usize) -> (usize, u64) {
    let mixed = (first.rotate_left(27) ^ last).wrapping_add(len as u64);
    let hash = mixed.wrapping_mul(0xd6e8_feb8_6659_fd93) >> 40;
    ((hash >> 12) as usize % WORDS, 1 << (hash % 64) | 1 << (hash / 64 % 64))
}
