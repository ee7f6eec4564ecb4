//! The text that object-like macros have lately given, so that plain text can be copied straight through them.
//!
//! Most top-level expansions in real code are of such macros as `NULL` and `API_EXPORT`, which give the same few bytes
//! each time. An entry is good until any name that its expansion looked up is defined or undefined.

use cppx_macro::Expander;
use cppx_token::lanes::is_word;
use cppx_token::{Flags, Symbol, Token};
use rustc_hash::FxHashSet;

use super::Writer;
use super::buffer::OutputBuffer;
use crate::files::System;
use crate::reader::Reader;

const SLOTS: usize = 1 << 10;
/// With this much text, an entry fills one line of the processor's cache.
const MAX_TEXT: usize = 48;

/// A name, and all else about its use that the text depends on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ExpansionKey(u32);

impl ExpansionKey {
    #[inline(always)]
    pub(super) fn new(name: Symbol, is_spaced: bool, system: System) -> Self {
        // Packed, so that a lookup is one comparison.
        Self((name.index() as u32) << 2 | u32::from(is_spaced) << 1 | u32::from(system != System::No))
    }

    #[inline(always)]
    fn slot(self) -> usize {
        (self.0.wrapping_mul(0x9e37_79b9) >> (u32::BITS - SLOTS.ilog2())) as usize
    }
}

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct CachedExpansion {
    key: ExpansionKey,
    len: u8,
    leaves_space: bool,
    /// The macro table's generation when the text was recorded.
    generation: u64,
    text: [u8; MAX_TEXT],
}

impl CachedExpansion {
    /// Whether nothing can run together with the bytes on either side. It errs towards no.
    #[inline(always)]
    pub(super) fn fits_between(&self, before: u8, after: u8) -> bool {
        let closes = matches!(after, b' ' | b'\t' | b'\n' | b'(' | b')' | b'[' | b']' | b',' | b';');
        match self.text[..usize::from(self.len).min(MAX_TEXT)] {
            [] => closes,
            ref text @ [.., last] => {
                let is_operator = matches!(after, b'|' | b'&' | b'=' | b'!' | b'<' | b'>' | b'*' | b':' | b'}');
                starts_apart(before, text[0]) && (closes || is_operator && (last == b')' || is_word(last)))
            }
        }
    }

    #[inline(always)]
    pub(super) fn write_to(&self, out: &mut OutputBuffer) {
        out.put(&self.text, self.len.into());
    }

    /// Whether the expansion leaves a space before the next token, as a macro that gives nothing may.
    #[inline(always)]
    pub(super) fn leaves_space(&self) -> bool {
        self.leaves_space
    }
}

/// Whether text that starts with `first` is written as it is after `before`, the last byte before a macro's name.
#[inline(always)]
fn starts_apart(before: u8, first: u8) -> bool {
    matches!(first, b' ' | b'(') || is_word(first) && !matches!(before, b'.' | b'\\' | b'"' | b'\'') && !is_word(before)
}

#[derive(Default)]
pub(super) struct ExpansionCache {
    slots: Vec<CachedExpansion>,
    /// The macros whose text could not be kept. Noting what they read again would only cost time.
    rejected: FxHashSet<Symbol>,
}

impl ExpansionCache {
    #[inline(always)]
    pub(super) fn get(&self, key: ExpansionKey, expander: &Expander) -> Option<&CachedExpansion> {
        self.slots.get(key.slot()).filter(|found| found.key == key && found.generation == expander.table.generation())
    }

    /// Keeps the text of the expansion that the table's journal tells of, which fits in an entry.
    fn insert(&mut self, key: ExpansionKey, text: &[u8], expander: &mut Expander) {
        expander.table.watch_reads();
        let len = text.len() as u8;
        let leaves_space = expander.boundary_has_space();
        let generation = expander.table.generation();
        let mut cached = CachedExpansion { key, len, leaves_space, generation, text: [0; MAX_TEXT] };
        cached.text[..text.len()].copy_from_slice(text);
        // The first entry fills all the slots. In any but its own, no key can match it.
        self.slots.resize(SLOTS, cached);
        self.slots[key.slot()] = cached;
    }
}

impl Writer<'_> {
    /// Whether a token that has been placed names an object-like macro, whose text will owe nothing to what came
    /// before.
    #[inline(always)]
    pub(super) fn may_cache_expansion(&self, token: Token, reader: &Reader, expander: &Expander) -> bool {
        expander.table.names_used_object(token)
            && !expander.is_at_boundary()
            && self.out.is_on(self.line, reader.frame.system)
            && !self.expansions.rejected.contains(&token.symbol())
    }

    #[inline(never)]
    pub(super) fn write_and_cache_expansion(&mut self, name: Token, reader: &mut Reader, expander: &mut Expander) {
        self.out.make_room();
        let start = self.out.len;
        let flushes = self.out.flushes;
        reader.was_read_by_expansion = false;
        expander.table.start_journal();
        let ((), is_touched) = reader.tracking(|reader| self.write_from(name, reader, expander));
        expander.table.stop_journal();
        // A name that `#embed` has painted was not replaced.
        if self.out.flushes != flushes || name.has(Flags::PAINTED) {
            return;
        }
        let text = &self.out.buffer[start..self.out.len];
        if is_touched || reader.was_read_by_expansion || text.len() > MAX_TEXT || text.contains(&b'\n') {
            self.expansions.rejected.insert(name.symbol());
            return;
        }
        // If the name had no space before it, a leading one may only have kept two tokens apart, as in `-NEG`.
        let is_spaced = name.has(Flags::SPACE);
        if is_spaced || !text.starts_with(b" ") {
            self.expansions.insert(ExpansionKey::new(name.symbol(), is_spaced, reader.frame.system), text, expander);
        }
    }
}
