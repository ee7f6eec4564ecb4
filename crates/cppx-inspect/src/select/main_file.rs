//! Which lines of the main file stay when all its macros are expanded.
//!
//! Conditionals go, with the groups that they skip. A definition goes unless the directives and headers that stay have
//! a use for it, as they have for `_GNU_SOURCE`. So the result seldom preprocesses to anything else: a macro
//! that names itself and stays defined is one way.

use std::ops::Range;

use cppx_driver::observer::{Notice, Observer, View};
use cppx_macro::ExpansionEvent;
use cppx_token::diagnostic::Diagnostic;
use cppx_token::lanes::is_word;
use cppx_token::{Location, Symbol, Token};
use rustc_hash::FxHashSet;

use super::Lines;
use super::comparison::{Digests, Parts};
use super::edit::Edit;
use super::expansions::{Chosen, Expansions};
use super::lines::{LineFinder, keep_line_numbers};

pub(super) struct MainFileOnly {
    expansions: Expansions,
    digests: Digests,
    /// The directives and skipped groups of the main file that may go, in order.
    removables: Vec<Removable>,
    /// The directive of the main file that is being run, unless it stays.
    current: Option<Removable>,
    /// The macros that a header, a pragma or a directive which stays has used or tested.
    needed: FxHashSet<Symbol>,
    /// The macros that were defined outside the main file.
    foreign: FxHashSet<Symbol>,
    /// The definitions whose bodies have been searched for the names that a pragma needs.
    followed: FxHashSet<Location>,
}

/// A directive or a skipped group.
struct Removable {
    /// From anywhere in its first line to the end of its last.
    range: Range<usize>,
    /// The macro that it defines or undefines.
    name: Option<Symbol>,
}

impl Observer for MainFileOnly {
    fn may_replace(&mut self, name: Token, view: View) -> bool {
        self.digests.may_replace(name, view) && self.expansions.may_replace(name, view)
    }

    fn notice(&mut self, notice: Notice, view: View) {
        let stays = self.current.is_none() && !self.expansions.reading.in_main_text();
        self.expansions.notice(notice, view);
        self.digests.notice(notice, view);
        match notice {
            Notice::Macro(ExpansionEvent::Called { name, .. }) | Notice::Tested { name, .. } if stays => {
                self.needed.insert(name.symbol());
            }
            Notice::Defined(name) if stays => {
                self.foreign.insert(name.symbol());
            }
            // The `#undef` of a header's macro stays, or the macro would act on the result.
            Notice::Undefined(name) if self.foreign.contains(&name.symbol()) => {
                self.foreign.remove(&name.symbol());
                self.current = None;
            }
            Notice::Defined(name) | Notice::Undefined(name) => {
                if let Some(directive) = &mut self.current {
                    directive.name = Some(name.symbol());
                }
            }
            Notice::Pragma(_, text) => self.need_names_in(text, view),
            _ if !self.expansions.reading.in_main_file() => {}
            Notice::Directive(name) if is_removable(view.lexicon().spelling(name.symbol())) => {
                self.current = self.removable(name.location(), name.location());
            }
            Notice::DirectiveEnded(end) => {
                if let Some(mut directive) = self.current.take()
                    && let Some(end) = self.expansions.reading.main_offset(end)
                {
                    directive.range.end = end;
                    self.add(directive);
                }
            }
            Notice::Skipped(start, end) => {
                if let Some(group) = self.removable(start, end) {
                    self.add(group);
                }
            }
            _ => {}
        }
    }
}

/// Whether a directive of this name may go. The empty name is that of a `#` alone on its line.
fn is_removable(directive: &[u8]) -> bool {
    matches!(
        directive,
        b"if"
            | b"ifdef"
            | b"ifndef"
            | b"elif"
            | b"elifdef"
            | b"elifndef"
            | b"else"
            | b"endif"
            | b"define"
            | b"undef"
            | b""
    )
}

impl MainFileOnly {
    pub(super) fn new(max_bytes: usize) -> Self {
        Self {
            expansions: Expansions::new(Chosen::All, max_bytes),
            digests: Digests::new(Parts::All),
            removables: Vec::new(),
            current: None,
            needed: FxHashSet::default(),
            foreign: FxHashSet::default(),
            followed: FxHashSet::default(),
        }
    }

    fn removable(&self, start: Location, end: Location) -> Option<Removable> {
        let reading = &self.expansions.reading;
        Some(Removable { range: reading.main_offset(start)?..reading.main_offset(end)?, name: None })
    }

    /// The compiler may expand the macros in a pragma, as in `#pragma pack(N)`, whether or not the preprocessor does.
    fn need_names_in(&mut self, pragma: &[u8], view: View) {
        let words = pragma.split(|&byte| byte.is_ascii() && byte != b'$' && !is_word(byte));
        let mut names: Vec<Symbol> = words.filter_map(|word| view.lexicon().interner().get(word)).collect();
        while let Some(name) = names.pop() {
            let binding = view.expander.table.get(name);
            if binding.is_defined() && self.followed.insert(binding.location()) {
                self.needed.insert(name);
                names.extend(view.expander.definition(binding).replacement.iter().map(|token| token.symbol()));
            }
        }
    }

    fn add(&mut self, removable: Removable) {
        // What lies among the arguments of a call goes with the call's own edit.
        if !self.expansions.is_expanding() {
            self.removables.push(removable);
        }
    }

    /// The edits, and what the file came to without them.
    pub(super) fn finish(self, lines: Lines, view: View) -> Result<(Vec<Edit>, Digests), Diagnostic> {
        let text = self.digests.reading.main_text(view);
        let dialect = view.expander.dialect();
        let (mut edits, _) = self.expansions.into_edits()?;
        let mut finder = LineFinder::new(text, dialect);
        for Removable { range, name } in &self.removables {
            if name.is_none_or(|name| !self.needed.contains(&name)) {
                let start = finder.line_of(range.start).0;
                let end = text.len().min(finder.line_of(range.end).1 + 1);
                edits.push(Edit { range: start..end, text: Vec::new() });
            }
        }
        drop(finder);
        edits.sort_by_key(|edit| edit.range.start);
        // A skipped group shares its first and last lines with directives.
        let mut done = 0;
        for Edit { range, .. } in &mut edits {
            *range = range.start.max(done)..range.end.max(done);
            done = range.end;
        }
        if lines == Lines::Keep {
            edits = keep_line_numbers(text, dialect, edits);
        }
        Ok((edits, self.digests))
    }
}
