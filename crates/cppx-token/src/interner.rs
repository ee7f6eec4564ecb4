//! Gives each distinct spelling a small number.
//!
//! Spellings are stored, hashed and compared in blocks of 16 bytes, the last one filled up with zeros. Nearly every
//! token fits one or two, so none of the three needs a loop over bytes or a call to `memcmp`.
#![expect(unsafe_code, reason = "the entries point into the arena that the interner owns")]

use std::hash::{BuildHasher, RandomState};
use std::ptr::NonNull;

use bumpalo::Bump;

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

const BLOCK: usize = 16;
type Block = [u8; BLOCK];

struct Entry {
    blocks: NonNull<Block>,
    len: u32,
    hash: u32,
}

/// A slot of the hash table: a symbol above one byte of its hash, which is never zero.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Slot(u32);

impl Slot {
    const EMPTY: Self = Self(0);

    fn new(symbol: Symbol, hash: u32) -> Self {
        Self(symbol.0 << 8 | Self::tag(hash))
    }

    fn tag(hash: u32) -> u32 {
        (hash >> 24).max(1)
    }
}

/// The table of spellings.
pub struct Interner {
    arena: Bump,
    entries: Vec<Entry>,
    /// Open addressing with linear probing. The length is a power of two, and at most half are in use.
    slots: Vec<Slot>,
    /// Random, so that no input can be made to collide.
    seed: [u64; 2],
}

// SAFETY: the only pointers are to immutable bytes in `arena`, which is `Send` and moves with them.
unsafe impl Send for Interner {}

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
            arena: Bump::with_capacity(symbols * 2 * BLOCK),
            entries: Vec::with_capacity(symbols),
            slots: vec![Slot::EMPTY; (symbols * 2).next_power_of_two()],
            seed: [random.hash_one(0), random.hash_one(1)],
        }
    }

    /// The symbol for `text`, or `None` if all 2<sup>24</sup> are taken or the text is 4 GiB long.
    #[inline]
    pub fn intern(&mut self, text: &[u8]) -> Option<Symbol> {
        self.intern_prefix(text, text.len())
    }

    /// The symbol for `text[..len]`. This is fastest when `text` goes on for another 16 bytes.
    #[inline(always)]
    pub fn intern_prefix(&mut self, text: &[u8], len: usize) -> Option<Symbol> {
        let key = self.key(text, len);
        match self.probe(&key) {
            Ok(symbol) => Some(symbol),
            Err(vacant) => self.insert(text, len, key.hash, vacant),
        }
    }

    /// The symbol for `text`, if it has one.
    #[inline]
    pub fn get(&self, text: &[u8]) -> Option<Symbol> {
        self.get_prefix(text, text.len())
    }

    /// The symbol for `text[..len]`, if it has one.
    #[inline(always)]
    pub fn get_prefix(&self, text: &[u8], len: usize) -> Option<Symbol> {
        self.probe(&self.key(text, len)).ok()
    }

    /// The text of a symbol.
    #[inline]
    pub fn spelling(&self, symbol: Symbol) -> &[u8] {
        let entry = &self.entries[symbol.index()];
        // SAFETY: `insert` wrote at least `len` bytes there, and the arena neither frees nor changes them.
        unsafe { std::slice::from_raw_parts(entry.blocks.as_ptr().cast(), entry.len as usize) }
    }

    /// A spelling as whole blocks, of which there is at least one, and its length.
    #[inline(always)]
    pub fn blocks(&self, symbol: Symbol) -> (&[Block], usize) {
        let Entry { blocks, len, .. } = self.entries[symbol.index()];
        let count = (len as usize).div_ceil(BLOCK).max(1);
        // SAFETY: `insert` wrote that many blocks there, and the arena neither frees nor changes them.
        (unsafe { std::slice::from_raw_parts(blocks.as_ptr(), count) }, len as usize)
    }

    /// How many spellings there are.
    #[inline]
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// The bytes of memory in use.
    pub fn footprint(&self) -> usize {
        self.arena.allocated_bytes() + size_of_val(&self.entries[..]) + size_of_val(&self.slots[..])
    }

    #[inline(always)]
    fn key<'a>(&self, text: &'a [u8], len: usize) -> Key<'a> {
        let mix = |state: u64, block: u128| {
            let product = u128::from(block as u64 ^ state) * u128::from((block >> 64) as u64 ^ self.seed[1]);
            product as u64 ^ (product >> 64) as u64
        };
        let first = block_at(text, len, 0);
        let mut state = mix(self.seed[0] ^ len as u64, first);
        let mut offset = BLOCK;
        while offset < len {
            state = mix(state, block_at(text, len, offset));
            offset += BLOCK;
        }
        Key { text, len, first, hash: (state.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32 }
    }

    /// The key's symbol, or else the slot where it belongs.
    #[inline(always)]
    fn probe(&self, key: &Key) -> Result<Symbol, usize> {
        let mask = self.slots.len() - 1;
        let mut at = key.hash as usize & mask;
        loop {
            let slot = self.slots[at];
            if slot.0 & 0xff == Slot::tag(key.hash) && self.spells(Symbol(slot.0 >> 8), key) {
                return Ok(Symbol(slot.0 >> 8));
            }
            if slot == Slot::EMPTY {
                return Err(at);
            }
            at = (at + 1) & mask;
        }
    }

    /// Whether `symbol` has the key's spelling.
    #[inline(always)]
    fn spells(&self, symbol: Symbol, key: &Key) -> bool {
        let entry = &self.entries[symbol.index()];
        // SAFETY: it is called only with offsets below `entry.len`, or zero, and `insert` wrote those blocks whole.
        let stored = |offset: usize| u128::from_le_bytes(unsafe { entry.blocks.byte_add(offset).read() });
        if entry.len as usize != key.len || stored(0) != key.first {
            return false;
        }
        let mut offset = BLOCK;
        while offset < key.len && stored(offset) == block_at(key.text, key.len, offset) {
            offset += BLOCK;
        }
        offset >= key.len
    }

    #[inline(never)]
    fn insert(&mut self, text: &[u8], len: usize, hash: u32, vacant: usize) -> Option<Symbol> {
        let symbol = Symbol(self.entries.len() as u32);
        if symbol.0 >> Symbol::BITS != 0 {
            return None;
        }
        let short_len = u32::try_from(len).ok()?;
        let fill = |index: usize| block_at(text, len, index * BLOCK).to_le_bytes();
        let blocks: &mut [Block] = self.arena.alloc_slice_fill_with(len.div_ceil(BLOCK).max(1), fill);
        self.entries.push(Entry { blocks: NonNull::from(blocks).cast(), len: short_len, hash });
        self.slots[vacant] = Slot::new(symbol, hash);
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
            let mut at = entry.hash as usize & mask;
            while slots[at] != Slot::EMPTY {
                at = (at + 1) & mask;
            }
            slots[at] = Slot::new(Symbol(number), entry.hash);
        }
        self.slots = slots;
    }
}

/// A spelling that is being looked up: `text[..len]`, with its first block and its hash.
struct Key<'a> {
    text: &'a [u8],
    len: usize,
    first: u128,
    hash: u32,
}

/// The block of `text[..len]` that starts at `offset`.
#[inline(always)]
fn block_at(text: &[u8], len: usize, offset: usize) -> u128 {
    static KEEP: [u128; BLOCK + 1] = {
        let mut masks = [u128::MAX; BLOCK + 1];
        let mut bytes = 0;
        while bytes < BLOCK {
            masks[bytes] = (1 << (8 * bytes)) - 1;
            bytes += 1;
        }
        masks
    };
    let wanted = (len - offset).min(BLOCK);
    match text[offset..].first_chunk() {
        Some(&block) => u128::from_le_bytes(block) & KEEP[wanted],
        None => short_block(&text[offset..offset + wanted]),
    }
}

/// Fewer than 16 bytes as a number, from two loads that overlap.
#[inline(never)]
fn short_block(bytes: &[u8]) -> u128 {
    if let (Some(&head), Some(&tail)) = (bytes.first_chunk(), bytes.last_chunk()) {
        u128::from(u64::from_le_bytes(head)) | u128::from(u64::from_le_bytes(tail)) << (8 * (bytes.len() - 8))
    } else if let (Some(&head), Some(&tail)) = (bytes.first_chunk(), bytes.last_chunk()) {
        u128::from(u64::from(u32::from_le_bytes(head)) | u64::from(u32::from_le_bytes(tail)) << (8 * (bytes.len() - 4)))
    } else {
        bytes.iter().rev().fold(0, |block, &byte| block << 8 | u32::from(byte)).into()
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
            let symbol = interner.intern_prefix(&text, prefix.len()).unwrap();
            assert_eq!(symbol, *model.entry(prefix.to_vec()).or_insert(symbol));
            assert_eq!(interner.spelling(symbol), prefix);
        }
        assert_eq!(interner.count(), model.len());
    }
}
