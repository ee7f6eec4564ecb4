//! What each part of the main file comes to with all macros on, so that an edited file can be checked against it.
//!
//! A part is an expansion, a directive with all that it includes, or the plain text between those. Each has one
//! digest, so a table of a million numbers costs no more than a single one. Where only some macros are edited, the
//! parts between their calls are joined too.

use std::hash::Hasher;

use cppx_driver::observer::{Notice, Observer, View};
use cppx_macro::ExpansionEvent;
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind};
use cppx_token::{Kind, Location, Token};
use rustc_hash::FxHasher;

use super::edit::{Edit, OffsetMap};
use crate::reading::Reading;

/// The digest of no tokens.
const EMPTY: u64 = 0;
const MAX_WARNINGS: usize = 20;

pub(super) struct Digests {
    pub(super) reading: Reading,
    /// The offset of each part, in order. The first is 0.
    starts: Vec<u32>,
    digests: Vec<u64>,
    parts: Parts,
    /// The index of the part that is being read.
    current: usize,
    /// Whether that part has to stay one of its own.
    is_pinned: bool,
    /// The digest of that part and the one before it together, if they may be joined.
    joined: Option<u64>,
    state: State,
    /// How many prescans are in progress. What they pass on is no output.
    prescans: usize,
}

/// Which parts a run has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Parts {
    /// All that it finds.
    All,
    /// Those that are [pinned](Digests::pin), and one for all that lies between two of them.
    Pinned,
    /// Those of an earlier run.
    Given,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Between,
    InPlainText,
    InExpansion,
}

/// Whether a macro's value may differ between two runs over one text.
pub(super) fn is_date_or_time(name: &[u8]) -> bool {
    matches!(name, b"__DATE__" | b"__TIME__" | b"__TIMESTAMP__")
}

impl Observer for Digests {
    fn may_replace(&mut self, name: Token, view: View) -> bool {
        if self.reading.in_main_text() {
            self.enter(name.location(), State::InExpansion);
            return true;
        }
        // A clock may tick between the two runs, so such a name counts as itself.
        self.reading.in_directive || !is_date_or_time(view.lexicon().spelling(name.symbol()))
    }

    fn notice(&mut self, notice: Notice, view: View) {
        self.reading.follow(notice, view);
        match notice {
            Notice::Directive(name) if self.reading.in_main_file() => self.enter(name.location(), State::Between),
            Notice::Pragma(_, text) => self.add(text),
            _ if self.reading.in_directive => {}
            Notice::Token(token) => {
                if self.state == State::InExpansion {
                    self.state = State::Between;
                } else if self.reading.in_main_file() {
                    self.enter(token.location(), State::InPlainText);
                }
                self.add_tokens(&[token], view);
            }
            Notice::Macro(ExpansionEvent::PrescanStarted(_)) => self.prescans += 1,
            Notice::Macro(ExpansionEvent::PrescanEnded(_)) => self.prescans = self.prescans.saturating_sub(1),
            Notice::Macro(ExpansionEvent::Passed(tokens)) if self.prescans == 0 => self.add_tokens(tokens, view),
            Notice::Finished(_) => {
                self.state = State::Between;
                self.prescans = 0;
            }
            _ => {}
        }
    }
}

impl Digests {
    pub(super) fn new(parts: Parts) -> Self {
        Self::of_parts(vec![0], parts)
    }

    /// For a run over the edited file, with the same parts in their new places.
    pub(super) fn after(&self, offsets: &OffsetMap) -> Self {
        Self::of_parts(self.starts.iter().map(|&start| offsets.forward(start as usize) as u32).collect(), Parts::Given)
    }

    fn of_parts(starts: Vec<u32>, parts: Parts) -> Self {
        let digests = vec![EMPTY; starts.len()];
        Self {
            reading: Reading::default(),
            starts,
            digests,
            parts,
            is_pinned: false,
            joined: None,
            current: 0,
            state: State::Between,
            prescans: 0,
        }
    }

    /// The offset of the part that is being read.
    pub(super) fn current_start(&self) -> usize {
        self.starts[self.current] as usize
    }

    /// Where the part starts that holds `offset`.
    pub(super) fn start_of(&self, offset: usize) -> usize {
        self.starts[self.index_of(offset)] as usize
    }

    fn index_of(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start as usize <= offset).saturating_sub(1)
    }

    /// Moves on to a macro's name, a token or a directive, which may start a part.
    fn enter(&mut self, location: Location, state: State) {
        if self.state == State::InExpansion {
            return;
        }
        let goes_on = self.state == State::InPlainText && state == State::InPlainText;
        self.state = state;
        let Some(offset) = self.reading.main_offset(location) else { return };
        if self.parts != Parts::Given && !goes_on {
            self.start_part(offset);
        }
        while self.starts.get(self.current + 1).is_some_and(|&next| next as usize <= offset) {
            self.current += 1;
        }
    }

    fn start_part(&mut self, offset: usize) {
        if let Some(joined) = self.joined.take() {
            self.starts.pop();
            self.digests.pop();
            self.current -= 1;
            self.digests[self.current] = joined;
        }
        if self.parts == Parts::Pinned && !std::mem::take(&mut self.is_pinned) {
            self.joined = Some(self.digests[self.current]);
        }
        self.starts.push(offset as u32);
        self.digests.push(EMPTY);
        self.current += 1;
    }

    /// Keeps the part that is being read apart from its neighbours.
    pub(super) fn pin(&mut self) {
        self.is_pinned = true;
        self.joined = None;
    }

    fn add_tokens(&mut self, tokens: &[Token], view: View) {
        for token in tokens {
            if view.lexicon().kind(token.symbol()) != Kind::Comment {
                self.add(view.lexicon().spelling(token.symbol()));
            }
        }
    }

    fn add(&mut self, spelling: &[u8]) {
        for digest in self.joined.iter_mut().chain([&mut self.digests[self.current]]) {
            let mut hasher = FxHasher::with_seed(1);
            hasher.write_u64(*digest);
            hasher.write(spelling);
            *digest = hasher.finish();
        }
    }

    /// The parts that come to other tokens in the `outcome`.
    pub(super) fn changes(&self, outcome: &Self) -> Changes<'_> {
        let mut involved: Vec<bool> = self.digests.iter().zip(&outcome.digests).map(|(old, new)| old != new).collect();
        // A macro that gives nothing changes only its neighbours. Without EMPTY, `F EMPTY (1)` is a call of F.
        for index in 1..involved.len() {
            involved[index] |= self.digests[index] == EMPTY && involved[index - 1];
        }
        for index in (1..involved.len()).rev() {
            involved[index - 1] |= self.digests[index - 1] == EMPTY && involved[index];
        }
        Changes { baseline: self, involved }
    }

    /// Warns of each part that comes to other tokens in the `outcome`, or else that its run has `failed`.
    pub(super) fn warn_of_changes(&self, outcome: &Self, failed: bool, view: View, report: &mut dyn FnMut(Diagnostic)) {
        let mut changed =
            (0..self.starts.len()).filter(|&index| self.digests[index] != outcome.digests[index]).peekable();
        if failed && changed.peek().is_none() {
            report(self.warning(0, "the result has an error that this file does not have", view));
        }
        for index in changed.by_ref().take(MAX_WARNINGS) {
            let warning = self.warning(self.starts[index] as usize, "this now preprocesses to other tokens", view);
            let hint =
                "a macro here may name itself, quote or paste what has changed, or count on a directive that is gone";
            report(warning.with_note(hint, None));
        }
        let more = changed.count();
        if more > 0 {
            report(Diagnostic::of_kind(
                DiagnosticKind::MeaningChanged,
                format!("the same goes for {more} more places"),
            ));
        }
    }

    pub(super) fn warning(&self, offset: usize, message: &str, view: View) -> Diagnostic {
        Diagnostic::of_kind(DiagnosticKind::MeaningChanged, message).at(self.reading.main_place(offset, 1, view))
    }
}

/// The parts of the file that may be to blame for a difference.
pub(super) struct Changes<'a> {
    baseline: &'a Digests,
    involved: Vec<bool>,
}

impl Changes<'_> {
    pub(super) fn involve(&self, edit: &Edit) -> bool {
        self.involved[self.baseline.index_of(edit.range.start)]
    }
}
