//! Gives each distinct spelling a small number.
//!
//! Nearly every spelling fits in an [`Entry`] of 32 bytes, filled up with zeros. So it is hashed, compared and copied as
//! four words, with no loop, no branch on its length and no pointer to follow.

use std::hash::{BuildHasher, RandomState};

/// The number of an interned spelling. Numbers are dense and start at zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub(crate) u32);

impl Symbol {
    /// The bits that a symbol needs, which leaves a byte of a `u32` for flags.
    pub const BITS: u32 = 24;

    /// The symbol as an index into a table.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// Every possible symbol, in the order of their indices.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..1 << Self::BITS).map(Self)
    }
}

/// A short spelling, zeros, and in the last byte its length. For a long one, the last byte is [`Entry::LONG`], and the
/// first three words are its start in [`Interner::long`], its length and its hash.
#[derive(Clone, Copy)]
pub struct Entry([u8; Self::SIZE]);

/// An entry, as the hash function and comparisons take it.
type Words = [u64; 4];

impl Entry {
    /// The bytes of an entry. A short spelling has fewer.
    pub const SIZE: usize = 32;
    const LONG: u8 = u8::MAX;

    fn new(words: Words) -> Self {
        let mut bytes = [0; Self::SIZE];
        for (place, word) in bytes.as_chunks_mut().0.iter_mut().zip(words) {
            *place = word.to_le_bytes();
        }
        Self(bytes)
    }

    /// The spelling with the bytes after it, and its length, if it is short.
    #[inline(always)]
    pub fn short(&self) -> Option<(&[u8; Self::SIZE], usize)> {
        let len = usize::from(self.0[Self::SIZE - 1]);
        if len < Self::SIZE { Some((&self.0, len)) } else { None }
    }
}

#[inline(always)]
fn words(bytes: &[u8; Entry::SIZE]) -> Words {
    let chunks = bytes.as_chunks().0;
    [0, 1, 2, 3].map(|index| u64::from_le_bytes(chunks[index]))
}

/// The entry that `text[..len]` has, which is short.
#[inline(always)]
fn short_key(text: &[u8], len: usize) -> Words {
    /// From `len` bytes before its middle, this is the mask that keeps so many.
    static KEEP: [[u8; Entry::SIZE]; 2] = [[u8::MAX; Entry::SIZE], [0; Entry::SIZE]];
    let mut key = match text.first_chunk() {
        Some(bytes) => {
            let mask = KEEP.as_flattened()[Entry::SIZE - len % Entry::SIZE..].first_chunk().expect("there is room");
            let [bytes, mask] = [words(bytes), words(mask)];
            [bytes[0] & mask[0], bytes[1] & mask[1], bytes[2] & mask[2], bytes[3] & mask[3]]
        }
        None => zero_filled(&text[..len]),
    };
    key[3] |= (len as u64) << 56;
    key
}

/// Fewer than 32 bytes as words. The last of them is put together from loads that overlap.
#[inline(never)]
fn zero_filled(bytes: &[u8]) -> Words {
    let mut words = [0; 4];
    let (whole, rest) = bytes.as_chunks();
    for (word, &chunk) in words.iter_mut().zip(whole) {
        *word = u64::from_le_bytes(chunk);
    }
    words[whole.len() % 4] = match (rest.first_chunk(), rest.last_chunk()) {
        (Some(&head), Some(&tail)) => {
            u64::from(u32::from_le_bytes(head)) | u64::from(u32::from_le_bytes(tail)) << (8 * (rest.len() - 4))
        }
        _ => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    words
}

/// A slot of the hash table: a symbol above one byte of its hash, which is never zero.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Slot(u32);

impl Slot {
    const EMPTY: Self = Self(0);

    fn new(symbol: Symbol, hash: u32) -> Self {
        Self(symbol.0 << 8 | Self::tag(hash))
    }

    #[inline(always)]
    fn tag(hash: u32) -> u32 {
        (hash >> 24).max(1)
    }
}

/// Where a spelling that has no symbol belongs.
#[derive(Clone, Copy)]
pub(crate) struct Vacancy {
    slot: usize,
    hash: u32,
}

/// The table of spellings.
pub struct Interner {
    entries: Vec<Entry>,
    /// The long spellings, one after another.
    long: Vec<u8>,
    /// Open addressing with linear probing. The length is a power of two, and at most half are in use.
    slots: Vec<Slot>,
    /// Random, so that no input can be made to collide.
    seed: Words,
}

impl Default for Interner {
    fn default() -> Self {
        Self::with_capacity(64)
    }
}

impl Interner {
    /// An interner with room for `symbols` spellings before it has to grow.
    pub fn with_capacity(symbols: usize) -> Self {
        let random = RandomState::new();
        Self {
            entries: Vec::with_capacity(symbols),
            long: Vec::new(),
            slots: vec![Slot::EMPTY; (symbols * 2).next_power_of_two()],
            seed: [0, 1, 2, 3].map(|index| random.hash_one(index)),
        }
    }

    /// The symbol for `text`, or `None` if all 2<sup>24</sup> are taken.
    #[inline]
    pub fn intern(&mut self, text: &[u8]) -> Option<Symbol> {
        match self.find(text, text.len()) {
            Ok(symbol) => Some(symbol),
            Err(vacancy) => self.insert(text, text.len(), vacancy),
        }
    }

    /// The symbol for `text`, if it has one.
    #[inline]
    pub fn get(&self, text: &[u8]) -> Option<Symbol> {
        self.get_prefix(text, text.len())
    }

    /// The symbol for `text[..len]`, if it has one. This is fastest when `text` has at least 32 bytes.
    #[inline(always)]
    pub fn get_prefix(&self, text: &[u8], len: usize) -> Option<Symbol> {
        self.find(text, len).ok()
    }

    /// The text of a symbol.
    #[inline]
    pub fn spelling(&self, symbol: Symbol) -> &[u8] {
        let entry = self.entry(symbol);
        match entry.short() {
            Some((bytes, len)) => &bytes[..len],
            None => {
                let [start, len, ..] = words(&entry.0);
                &self.long[start as usize..][..len as usize]
            }
        }
    }

    /// The entry of a symbol.
    #[inline(always)]
    pub fn entry(&self, symbol: Symbol) -> &Entry {
        &self.entries[symbol.index()]
    }

    /// How many spellings there are.
    #[inline]
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// The bytes of memory in use.
    pub fn footprint(&self) -> usize {
        self.long.len() + size_of_val(&self.entries[..]) + size_of_val(&self.slots[..])
    }

    /// The symbol for `text[..len]`, or else where it belongs.
    #[inline(always)]
    pub(crate) fn find(&self, text: &[u8], len: usize) -> Result<Symbol, Vacancy> {
        if len >= Entry::SIZE {
            return self.find_long(&text[..len]);
        }
        let key = short_key(text, len);
        self.probe(self.mix(key, 0) as u32, |symbol| {
            let stored = words(&self.entry(symbol).0);
            (stored[0] ^ key[0]) | (stored[1] ^ key[1]) | (stored[2] ^ key[2]) | (stored[3] ^ key[3]) == 0
        })
    }

    #[inline(never)]
    fn find_long(&self, text: &[u8]) -> Result<Symbol, Vacancy> {
        let mut hash = text.len() as u64;
        for chunk in text.as_chunks().0.iter().chain(text.last_chunk()) {
            hash = self.mix(words(chunk), hash);
        }
        self.probe(hash as u32, |symbol| self.spelling(symbol) == text)
    }

    /// Hashes four words, going on from `state`.
    #[inline(always)]
    fn mix(&self, words: Words, state: u64) -> u64 {
        let first = u128::from(words[0] ^ self.seed[0] ^ state) * u128::from(words[1] ^ self.seed[1]);
        let second = u128::from(words[2] ^ self.seed[2]) * u128::from(words[3] ^ self.seed[3]);
        let folded = (first ^ second) as u64 ^ ((first ^ second) >> 64) as u64;
        folded.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32)
    }

    #[inline(always)]
    fn probe(&self, hash: u32, is_match: impl Fn(Symbol) -> bool) -> Result<Symbol, Vacancy> {
        let mask = self.slots.len() - 1;
        let mut at = hash as usize & mask;
        loop {
            let slot = self.slots[at];
            if slot.0 & 0xff == Slot::tag(hash) && is_match(Symbol(slot.0 >> 8)) {
                return Ok(Symbol(slot.0 >> 8));
            }
            if slot == Slot::EMPTY {
                return Err(Vacancy { slot: at, hash });
            }
            at = (at + 1) & mask;
        }
    }

    /// Gives `text[..len]` the place that [`Self::find`] has just found for it, unless all symbols are taken.
    #[inline]
    pub(crate) fn insert(&mut self, text: &[u8], len: usize, vacancy: Vacancy) -> Option<Symbol> {
        let symbol = Symbol(self.entries.len() as u32);
        if symbol.0 >> Symbol::BITS != 0 {
            return None;
        }
        let entry = if len < Entry::SIZE {
            short_key(text, len)
        } else {
            let start = self.long.len();
            self.long.extend_from_slice(&text[..len]);
            [start as u64, len as u64, vacancy.hash.into(), u64::from(Entry::LONG) << 56]
        };
        self.entries.push(Entry::new(entry));
        self.slots[vacancy.slot] = Slot::new(symbol, vacancy.hash);
        if self.entries.len() * 2 > self.slots.len() {
            self.grow();
        }
        Some(symbol)
    }

    #[cold]
    fn grow(&mut self) {
        // A small table grows faster, since memory matters less there than the time to fill it again.
        let factor = if self.slots.len() < 1 << 18 { 4 } else { 2 };
        let mut slots = vec![Slot::EMPTY; self.slots.len() * factor];
        let mask = slots.len() - 1;
        for (number, entry) in (0..).zip(&self.entries) {
            let words = words(&entry.0);
            let hash = if entry.short().is_some() { self.mix(words, 0) } else { words[2] } as u32;
            let mut at = hash as usize & mask;
            while slots[at] != Slot::EMPTY {
                at = (at + 1) & mask;
            }
            slots[at] = Slot::new(Symbol(number), hash);
        }
        self.slots = slots;
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn agrees_with_a_hash_map() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut interner = Interner::default();
        let mut model = HashMap::new();
        for _ in 0..20_000 {
            let text: Vec<u8> = (0..random.usize(..70)).map(|_| b"\0aaaaaaaaaaaaaab"[random.usize(..16)]).collect();
            let prefix = &text[..random.usize(..=text.len())];
            assert_eq!(interner.get(prefix), model.get(prefix).copied());
            let symbol = interner.intern(prefix).unwrap();
            assert_eq!(interner.get_prefix(&text, prefix.len()), Some(symbol));
            assert_eq!(symbol, *model.entry(prefix.to_vec()).or_insert(symbol));
            assert_eq!(interner.spelling(symbol), prefix);
        }
        assert_eq!(interner.count(), model.len());
    }
}
