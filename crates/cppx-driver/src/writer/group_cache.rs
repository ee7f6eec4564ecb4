//! The text of the groups that the expander has set aside, so that one which is repeated is spelt only once.
//!
//! Nested calls of `min` and `max` repeat their innermost arguments thousands of times. A group is written here only
//! once the text of each group in it is known, so nothing recurses. Until then the expander opens it as usual.

use std::ops::Range;

use cppx_macro::{Expander, Group};
use cppx_token::Symbol;
use rustc_hash::FxHashMap;

use super::Writer;
use crate::files::System;

/// A longer text is written from those of the groups in it.
const MAX_TEXT: usize = 16 << 10;
const MAX_TOTAL: usize = 1 << 20;

/// The texts of one top-level expansion, by the number of the group. `None` for one that cannot be kept.
#[derive(Default)]
pub(super) struct GroupCache {
    texts: FxHashMap<(u32, System), Option<GroupText>>,
    bytes: Vec<u8>,
}

#[derive(Clone)]
struct GroupText {
    /// What follows the `(`.
    bytes: Range<usize>,
    /// The number of all its tokens.
    tokens: u64,
}

impl GroupCache {
    #[inline(always)]
    pub(super) fn clear(&mut self) {
        if !self.texts.is_empty() {
            *self = Self::default();
        }
    }

    /// The number of tokens in a group, if the text of each group in it is known.
    fn count_tokens(&self, group: Group, file: System) -> Option<u64> {
        let mut count = group.rest().len() as u64 + 1;
        for inner in group.rest().iter().filter_map(|&token| group.inner(token)) {
            count += self.texts.get(&(inner.number(), file))?.as_ref()?.tokens - 1;
        }
        Some(count)
    }
}

impl Writer<'_> {
    /// Writes the group that comes next in the expansion, if there is one whose text is known or can be learnt.
    #[inline(never)]
    pub(super) fn write_next_group(&mut self, file: System, expander: &mut Expander) {
        let Some(group) = expander.next_group() else { return };
        let tokens = match self.groups.texts.get(&(group.number(), file)) {
            Some(text) => text.as_ref().map(|text| text.tokens),
            None => self.groups.count_tokens(group, file),
        };
        let Some(tokens) = tokens.filter(|&count| expander.may_give(count)) else { return };
        if !self.write_known_group(group, file, expander) {
            self.write_and_keep_group(group, tokens, file, expander);
        }
        expander.skip_group(tokens);
    }

    fn write_known_group(&mut self, group: Group, file: System, expander: &Expander) -> bool {
        let Some(Some(text)) = self.groups.texts.get(&(group.number(), file)).cloned() else { return false };
        self.write_run(&[group.open_paren()], file, &expander.lexicon);
        self.out.write(&self.groups.bytes[text.bytes]);
        self.previous = Some(Symbol::CLOSE_PAREN);
        true
    }

    fn write_and_keep_group(&mut self, group: Group, tokens: u64, file: System, expander: &Expander) {
        self.write_run(&[group.open_paren()], file, &expander.lexicon);
        let start = self.out.len;
        let flushes = self.out.flushes;
        for part in group.rest().split_inclusive(|&token| group.inner(token).is_some()) {
            let inner = part.last().and_then(|&last| group.inner(last));
            let plain = &part[..part.len() - usize::from(inner.is_some())];
            if !plain.is_empty() {
                self.write_run(plain, file, &expander.lexicon);
            }
            if let Some(inner) = inner {
                self.write_known_group(inner, file, expander);
            }
        }
        if self.out.flushes != flushes {
            return;
        }
        // A line marker, as before a system header's token, would leave the output in another state.
        let text = &self.out.buffer[start..self.out.len];
        let GroupCache { texts, bytes } = &mut self.groups;
        let mut kept = None;
        if text.len() <= MAX_TEXT && bytes.len() <= MAX_TOTAL && !text.contains(&b'\n') {
            kept = Some(GroupText { bytes: bytes.len()..bytes.len() + text.len(), tokens });
            bytes.extend_from_slice(text);
        }
        texts.insert((group.number(), file), kept);
    }
}
