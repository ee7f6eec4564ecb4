//! Tells quickly that most words are not the names of macros.

const BITS: u32 = 19;

/// A set of words, as one bit for each hash. It may say yes wrongly, but never no. Nothing is ever taken out.
pub(crate) struct NameFilter(Box<[u64; 1 << (BITS - 6)]>);

impl Default for NameFilter {
    fn default() -> Self {
        Self(vec![0; 1 << (BITS - 6)].try_into().expect("the vector has the length of the array"))
    }
}

impl NameFilter {
    pub(crate) fn insert(&mut self, word: &[u8]) {
        let bit = match *word {
            _ if word.len() >= 8 => hash(word, word.len()),
            _ => {
                hash(&word.iter().rev().fold(0, |bytes, &byte| bytes << 8 | u64::from(byte)).to_le_bytes(), word.len())
            }
        };
        self.0[bit / 64] |= 1 << (bit % 64);
    }

    /// Whether `text[..len]` may be in the set. The word is not empty, and `text` has at least eight bytes.
    #[inline(always)]
    pub(crate) fn may_hold(&self, text: &[u8], len: usize) -> bool {
        let bit = hash(text, len);
        self.0[bit / 64] >> (bit % 64) & 1 != 0
    }
}

/// Mixes the first and last eight bytes, without a branch on the length.
#[inline(always)]
fn hash(text: &[u8], len: usize) -> usize {
    let load = |at: usize| u64::from_le_bytes(text[at..at + 8].try_into().expect("the slice has eight bytes"));
    let unused = 64 - 8 * len.clamp(1, 8);
    let (first, last) = (load(0) << unused, load(len.saturating_sub(8)) << unused);
    let mixed = (first.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32) ^ last).wrapping_add(len as u64);
    (mixed.wrapping_mul(0xd6e8_feb8_6659_fd93) >> (64 - BITS)) as usize
}
