//! What the main file's text comes to with all macros on, so that a selective expansion can be checked against it.

use std::collections::BTreeMap;
use std::hash::Hasher;

use cppx_driver::observer::{Notice, Observer, View};
use cppx_macro::Happening;
use cppx_token::diagnostic::{Diagnostic, Severity};
use cppx_token::{Location, Token};
use rustc_hash::{FxHashSet, FxHasher};

use super::edit::Edit;
use crate::reading::{Reading, advance};
use crate::text::brief;

/// Their values differ from run to run, or once a call has lost its line breaks.
const UNSTABLE: [&[u8]; 4] = [b"__LINE__", b"__DATE__", b"__TIME__", b"__TIMESTAMP__"];
const MOST_WARNINGS: usize = 20;

#[derive(Default)]
pub(super) struct Baseline {
    pub(super) reading: Reading,
    /// The names that were asked for, and have not been seen to be macros.
    unknown: Vec<Vec<u8>>,
    /// By the offset where it starts, a digest of what each token or expansion of the text came to.
    digests: Vec<(usize, Digest)>,
    is_expanding: bool,
    prescans: usize,
    /// The offsets of the names that were operands of `#` or `##`, and of those that were replaced.
    operands: FxHashSet<usize>,
    replaced: FxHashSet<usize>,
}

/// A polynomial hash of some spellings, which does not depend on how they were split into runs.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Digest {
    sum: u64,
    power: u64,
}

impl Digest {
    const EMPTY: Self = Self { sum: 0, power: 1 };

    fn of(token: Token, view: View) -> Self {
        let mut hasher = FxHasher::default();
        hasher.write(view.lexicon().spelling(token.symbol()));
        Self { sum: hasher.finish(), power: 0x9e37_79b9_7f4a_7c15 }
    }

    fn append(&mut self, next: Self) {
        self.sum = self.sum.wrapping_mul(next.power).wrapping_add(next.sum);
        self.power = self.power.wrapping_mul(next.power);
    }
}

impl Observer for Baseline {
    fn may_replace(&mut self, name: Token, view: View) -> bool {
        let spelling = view.lexicon().spelling(name.symbol());
        self.unknown.retain(|unknown| unknown != spelling);
        if self.reading.in_main_text() {
            self.start(name.location());
        }
        !(self.reading.in_main_text() && UNSTABLE.contains(&spelling))
    }

    fn notice(&mut self, notice: Notice, view: View) {
        self.reading.follow(notice, view);
        match notice {
            Notice::Defined(name) => self.unknown.retain(|unknown| unknown != view.lexicon().spelling(name.symbol())),
            _ if !self.reading.in_main_text() => {}
            Notice::Macro(happening) => self.hear(happening, view),
            Notice::Token(token) => {
                self.start(token.location());
                self.digest(&[token], view);
                self.is_expanding = false;
            }
            Notice::Finished(_) => (self.is_expanding, self.prescans) = (false, 0),
            _ => {}
        }
    }
}

impl Baseline {
    pub(super) fn new(names: Vec<Vec<u8>>) -> Self {
        Self { unknown: names, ..Self::default() }
    }

    fn start(&mut self, location: Location) {
        if !std::mem::replace(&mut self.is_expanding, true) {
            self.digests.extend(self.reading.main_offset(location).map(|offset| (offset, Digest::EMPTY)));
        }
    }

    fn digest(&mut self, tokens: &[Token], view: View) {
        let Some((_, digest)) = self.digests.last_mut() else { return };
        tokens.iter().for_each(|&token| digest.append(Digest::of(token, view)));
    }

    fn hear(&mut self, happening: Happening, view: View) {
        let offset = |token: &Token| self.reading.main_offset(token.location());
        let is_macro = |token: &&Token| view.expander.table.names_macro(**token);
        match happening {
            Happening::Called { name, .. } => self.replaced.extend(offset(&name)),
            Happening::Stringized { operand, .. } => {
                self.operands.extend(operand.iter().filter(is_macro).filter_map(offset))
            }
            Happening::Pasted { operands, .. } => {
                self.operands.extend(operands.iter().filter(is_macro).filter_map(offset))
            }
            Happening::PrescanStarted(_) => self.prescans += 1,
            Happening::PrescanEnded(_) => self.prescans = self.prescans.saturating_sub(1),
            Happening::Passed(tokens) if self.prescans == 0 => self.digest(tokens, view),
            _ => {}
        }
    }

    /// The offsets of the names that are only ever quoted or pasted.
    pub(super) fn unexpanded_operands(&self) -> FxHashSet<usize> {
        &self.operands - &self.replaced
    }

    pub(super) fn warn_of_unknown_names(&self, report: &mut dyn FnMut(Diagnostic)) {
        let message = |name| format!("'{}' is never a macro here, so there is nothing to expand", brief(name));
        self.unknown.iter().for_each(|name| report(Diagnostic::new(Severity::Warning, message(name))));
    }

    pub(super) fn warning(&self, offset: usize, message: &str, view: View) -> Diagnostic {
        let place = self.reading.main.as_ref().and_then(|main| view.place(advance(main.start, offset), 1));
        Diagnostic::new(Severity::Warning, message).at(place)
    }

    /// Warns of each expansion that comes to other tokens in the `result` of the edits.
    pub(super) fn compare(&self, result: &Self, edits: &[Edit], view: View, report: &mut dyn FnMut(Diagnostic)) {
        let mut found = BTreeMap::new();
        for (offset, digest) in result.digests_before(edits) {
            // It belongs to the token or expansion of the original that it lies in.
            let index = self.digests.partition_point(|&(start, _)| start <= offset).saturating_sub(1);
            found.entry(index).or_insert(Digest::EMPTY).append(digest);
        }
        let expected = self.digests.iter().enumerate();
        let mut changed = expected.filter(|(index, (_, digest))| found.get(index).unwrap_or(&Digest::EMPTY) != digest);
        for (_, &(offset, _)) in changed.by_ref().take(MOST_WARNINGS) {
            let hint = "a macro here names itself, or quotes or pastes text that is now different";
            report(self.warning(offset, "this now preprocesses to other tokens", view).with_note(hint, None));
        }
        if let more @ 1.. = changed.count() {
            report(Diagnostic::new(Severity::Warning, format!("the same goes for {more} more places")));
        }
    }

    /// The digests, each at the offset that it had before the edits.
    fn digests_before(&self, edits: &[Edit]) -> impl Iterator<Item = (usize, Digest)> {
        let (mut edits, mut old_end, mut new_end) = (edits.iter().peekable(), 0, 0);
        self.digests.iter().map(move |&(offset, digest)| {
            while let Some(edit) =
                edits.next_if(|edit| new_end + edit.range.start - old_end + edit.text.len() <= offset)
            {
                (old_end, new_end) = (edit.range.end, new_end + edit.range.start - old_end + edit.text.len());
            }
            let unedited = old_end + offset - new_end;
            (edits.peek().map_or(unedited, |edit| unedited.min(edit.range.start)), digest)
        })
    }
}
