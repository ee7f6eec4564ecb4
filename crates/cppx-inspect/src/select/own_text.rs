//! Which lines of the main file stay when all its macros are expanded.
//!
//! Conditionals go, with the groups that they skip. A definition goes unless the directives and headers that stay have
//! a use for it, as they have for `_GNU_SOURCE`. So the result preprocesses to the same thing, but for a macro that
//! names itself and stays defined.

use std::ops::Range;

use cppx_driver::observer::{Notice, Observer, View};
use cppx_macro::Happening;
use cppx_token::diagnostic::Diagnostic;
use cppx_token::{Location, Symbol, Token};
use rustc_hash::FxHashSet;

use super::edit::Edit;
use super::expansions::{Chosen, Expansions};

pub(super) struct OwnText {
    pub(super) expansions: Expansions,
    /// The directives and skipped groups of the main file that may go, in order.
    stretches: Vec<Stretch>,
    /// The directive of the main file that is being run, unless it stays.
    current: Option<Stretch>,
    /// The names that something which stays has asked about, and those that were defined outside the main file.
    needed: FxHashSet<Symbol>,
    foreign: FxHashSet<Symbol>,
}

struct Stretch {
    /// From anywhere in its first line to the end of its last.
    range: Range<usize>,
    /// The macro that it defines or undefines.
    name: Option<Symbol>,
}

impl Observer for OwnText {
    fn may_replace(&mut self, name: Token, view: View) -> bool {
        self.expansions.may_replace(name, view)
    }

    fn notice(&mut self, notice: Notice, view: View) {
        let stays = self.current.is_none() && !self.expansions.reading.in_main_text();
        self.expansions.notice(notice, view);
        match notice {
            Notice::Macro(Happening::Called { name, .. }) | Notice::Tested { name, .. } if stays => {
                self.needed.insert(name.symbol());
            }
            Notice::Defined(name) if stays => _ = self.foreign.insert(name.symbol()),
            Notice::Defined(name) | Notice::Undefined(name) => {
                // A header's macro has to be undefined still, or it would act on the result.
                let is_foreign = matches!(notice, Notice::Undefined(_)) && self.foreign.remove(&name.symbol());
                self.current =
                    self.current.take().filter(|_| !is_foreign).map(|it| Stretch { name: Some(name.symbol()), ..it });
            }
            _ if !self.expansions.reading.in_main_file() => {}
            Notice::Directive(name) if goes(view.lexicon().spelling(name.symbol())) => {
                self.current = self.stretch(name.location(), name.location());
            }
            Notice::DirectiveEnded(end) => {
                let ended = self.current.take().zip(self.expansions.reading.main_offset(end));
                self.keep(ended.map(|(stretch, end)| Stretch { range: stretch.range.start..end, ..stretch }));
            }
            Notice::Skipped(start, end) => self.keep(self.stretch(start, end)),
            _ => {}
        }
    }
}

fn goes(directive: &[u8]) -> bool {
    const NAMES: &str = "if ifdef ifndef elif elifdef elifndef else endif define undef ";
    NAMES.split(' ').any(|name| name.as_bytes() == directive)
}

impl OwnText {
    pub(super) fn new(most_bytes: usize) -> Self {
        let (stretches, current, needed, foreign) = Default::default();
        Self { expansions: Expansions::new(Chosen::All, most_bytes), stretches, current, needed, foreign }
    }

    fn stretch(&self, start: Location, end: Location) -> Option<Stretch> {
        let reading = &self.expansions.reading;
        Some(Stretch { range: reading.main_offset(start)?..reading.main_offset(end)?, name: None })
    }

    /// What lies among the arguments of a call goes with the call.
    fn keep(&mut self, stretch: Option<Stretch>) {
        self.stretches.extend(stretch.filter(|_| !self.expansions.is_expanding()));
    }

    pub(super) fn into_edits(self, text: &[u8]) -> Result<Vec<Edit>, Diagnostic> {
        let mut edits = self.expansions.into_edits(drop)?;
        let gone = self.stretches.iter().filter(|stretch| stretch.name.is_none_or(|name| !self.needed.contains(&name)));
        edits.extend(gone.map(|stretch| Edit { range: whole_lines(text, &stretch.range), text: Vec::new() }));
        edits.sort_by_key(|edit| edit.range.start);
        let mut done = 0;
        for Edit { range, .. } in &mut edits {
            *range = range.start.max(done)..range.end.max(done);
            done = range.end;
        }
        Ok(edits)
    }
}

/// A line counts as starting where a comment or splice that reaches into it does.
fn whole_lines(text: &[u8], range: &Range<usize>) -> Range<usize> {
    let line_start = |at: usize| memchr::memrchr(b'\n', &text[..at]).map_or(0, |newline| newline + 1);
    let mut start = line_start(range.start);
    while start > 0 && text[..start - 1].ends_with(b"\\") {
        start = line_start(start - 1);
    }
    let lead = &text[start..range.start];
    let [opens, closes] = [b"/*", b"*/"].map(|mark| memchr::memmem::find(lead, mark));
    if closes.is_some_and(|closes| opens.is_none_or(|opens| closes < opens)) {
        start = memchr::memmem::rfind(&text[..start], b"/*").map_or(start, line_start);
    }
    start..memchr::memchr(b'\n', &text[range.end..]).map_or(text.len(), |newline| range.end + newline + 1)
}
