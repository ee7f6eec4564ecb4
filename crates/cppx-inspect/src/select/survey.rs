//! What becomes of the chosen macros' names in a run with all macros on.

use std::collections::BTreeMap;
use std::sync::Arc;

use cppx_driver::observer::{Notice, Observer, View};
use cppx_macro::{ExpansionEvent, Shape};
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind};
use cppx_token::{Flags, Location, Token};
use rustc_hash::{FxHashMap, FxHashSet};

use super::comparison::{Digests, is_date_or_time};
use super::edit::Edit;
use super::lines::count_lines;
use super::names::{Defined, Names};
use crate::text::brief;

/// A call whose name is not written in the main file.
pub(super) struct OutsideCall {
    pub(super) name: usize,
    /// The offset of the first part of the main file that sets it off. There is none if a header does.
    pub(super) site: Option<usize>,
}

pub(super) struct Survey {
    pub(super) digests: Digests,
    pub(super) names: Arc<Names>,
    /// How each name has been defined.
    pub(super) defined: Vec<Defined>,
    /// The index of each name that was called, by its offset in the main file.
    pub(super) called: FxHashMap<u32, u32>,
    /// The offsets of the names that were macros, and operands of `#` or `##`.
    pub(super) operands: FxHashSet<usize>,
    /// The offsets of the names that were passed on as they are.
    pub(super) passed: FxHashSet<usize>,
    /// By where the name is written. Of the calls that a header makes itself, only the first of each name is here.
    pub(super) outside_calls: BTreeMap<Location, OutsideCall>,
    /// The start of each header that has made such a call, with the name.
    calling_headers: FxHashSet<(Location, usize)>,
    /// The start and end of each skipped group of the main file, in order.
    skipped: Vec<(usize, usize)>,
    /// The offsets of the parts that use `__LINE__`, in order.
    line_users: Vec<usize>,
}

impl Observer for Survey {
    fn may_replace(&mut self, name: Token, view: View) -> bool {
        let chosen = self.names.find(name, view);
        // A built-in macro, such as `__FILE__`, has had no `Notice::Defined`.
        if let Some(index) = chosen
            && self.defined[index] == Defined::Never
        {
            self.defined[index] = Defined::ObjectLike;
        }
        if !self.digests.may_replace(name, view) {
            return false;
        }
        if !self.digests.reading.in_main_text() {
            return true;
        }
        let spelling = view.lexicon().spelling(name.symbol());
        // Lines move when a call loses its line breaks. `__LINE__` is left unexpanded, so that this is no difference
        // in tokens and takes no edit back. It has a warning of its own.
        let is_line = spelling == b"__LINE__";
        if is_line || chosen.is_some() {
            self.digests.pin();
        }
        if is_line && self.line_users.last() != Some(&self.digests.current_start()) {
            self.line_users.push(self.digests.current_start());
        }
        !is_line && !is_date_or_time(spelling)
    }

    fn notice(&mut self, notice: Notice, view: View) {
        self.digests.notice(notice, view);
        match notice {
            Notice::Defined(name) => self.on_define(name, view),
            Notice::Macro(ExpansionEvent::Called { name, .. }) => self.on_call(name, view),
            _ if !self.digests.reading.in_main_file() => {}
            Notice::Token(token) => self.passed.extend(self.offset_if_chosen(token, view)),
            Notice::Macro(ExpansionEvent::Passed(tokens)) => {
                for &token in tokens {
                    self.passed.extend(self.offset_if_chosen(token, view));
                }
            }
            Notice::Macro(ExpansionEvent::Stringized { operand, .. }) => self.on_operands(operand, view),
            Notice::Macro(ExpansionEvent::Pasted { operands, .. }) => self.on_operands(&operands, view),
            Notice::Skipped(start, end) => {
                let reading = &self.digests.reading;
                self.skipped.extend(reading.main_offset(start).zip(reading.main_offset(end)));
            }
            _ => {}
        }
    }
}

impl Survey {
    pub(super) fn new(names: &Arc<Names>, digests: Digests) -> Self {
        Self {
            digests,
            names: Arc::clone(names),
            defined: vec![Defined::Never; names.spellings.len()],
            called: FxHashMap::default(),
            operands: FxHashSet::default(),
            passed: FxHashSet::default(),
            outside_calls: BTreeMap::new(),
            calling_headers: FxHashSet::default(),
            skipped: Vec::new(),
            line_users: Vec::new(),
        }
    }

    fn offset_if_chosen(&self, token: Token, view: View) -> Option<usize> {
        self.names.find(token, view)?;
        self.digests.reading.main_offset(token.location())
    }

    fn on_define(&mut self, name: Token, view: View) {
        let Some(index) = self.names.find(name, view) else { return };
        let shape = view.expander.definition(view.expander.table.get(name.symbol())).shape;
        let defined = if shape == Shape::Object { Defined::ObjectLike } else { Defined::FunctionLike };
        self.defined[index] = self.defined[index].max(defined);
    }

    fn on_call(&mut self, token: Token, view: View) {
        let Some(name) = self.names.find(token, view) else { return };
        let location = token.location();
        if let Some(offset) = self.digests.reading.main_offset(location) {
            self.called.insert(offset as u32, name as u32);
        } else if self.digests.reading.in_main_file() {
            let site = &mut self.outside_calls.entry(location).or_insert(OutsideCall { name, site: None }).site;
            site.get_or_insert(self.digests.current_start());
        } else if !token.has(Flags::SYSTEM)
            && let Some(at) = view.position(location)
            && self.calling_headers.insert((Location(location.0 - at.offset as u32), name))
        {
            self.outside_calls.entry(location).or_insert(OutsideCall { name, site: None });
        }
    }

    fn on_operands(&mut self, operands: &[Token], view: View) {
        for &token in operands {
            if view.expander.table.get(token.symbol()).is_defined() {
                self.operands.extend(self.offset_if_chosen(token, view));
            } else {
                self.passed.extend(self.offset_if_chosen(token, view));
            }
        }
    }

    /// The offsets of the names that are only ever quoted or pasted.
    pub(super) fn unexpanded_operands(&self) -> FxHashSet<usize> {
        self.operands.iter().copied().filter(|&offset| !self.is_called(offset)).collect()
    }

    pub(super) fn is_called(&self, offset: usize) -> bool {
        self.called.contains_key(&(offset as u32))
    }

    pub(super) fn is_skipped(&self, offset: usize) -> bool {
        let next = self.skipped.partition_point(|&(_, end)| end <= offset);
        self.skipped.get(next).is_some_and(|&(start, _)| start <= offset)
    }

    pub(super) fn warn_of_unknown_names(&self, report: &mut dyn FnMut(Diagnostic)) {
        for (name, &defined) in self.names.spellings.iter().zip(&self.defined) {
            if defined == Defined::Never {
                let message = format!("'{}' is never a macro here, so there is nothing to expand", brief(name));
                report(Diagnostic::of_kind(DiagnosticKind::Suspicious, message));
            }
        }
    }

    /// Warns of the first `__LINE__` that the edits move to another line.
    pub(super) fn warn_of_moved_lines(&self, edits: &[Edit], view: View, report: &mut dyn FnMut(Diagnostic)) {
        let reading = &self.digests.reading;
        let text = reading.main_text(view);
        for edit in edits {
            let old_lines = count_lines(&text[edit.range.clone()]);
            let moves_later_lines = old_lines != count_lines(&edit.text);
            if old_lines == 0 && !moves_later_lines {
                continue;
            }
            let part = self.digests.start_of(edit.range.start);
            let Some(&user) = self.line_users.get(self.line_users.partition_point(|&user| user < part)) else { return };
            // The comments that follow an expansion may make up for its lines, but not for a `__LINE__` within it.
            if moves_later_lines || user == part {
                let warning = self.digests.warning(user, "from here on, __LINE__ has other values in the result", view);
                let call = reading.main_place(edit.range.start, 1, view);
                report(warning.with_note("this call loses its line breaks", call));
                return;
            }
        }
    }
}
