//! Reports diagnostics, with the chains of includes and macros that led to them, and counts them.

use std::sync::Arc;

use cppx_host::bytes_to_path;
use cppx_macro::Expander;
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind, Place, Severity, with_shared_includes};
use cppx_token::{Location, Token};
use cppx_toolchain::{Behavior, Level, Warning};

use super::{Reader, Reading};
use crate::event::Event;
use crate::files::System;
use crate::observer::Notice;
use crate::warnings::WarningMap;

/// What is to be reported: an error, or a warning that the compiler's flags and pragmas control.
#[derive(Clone, Copy)]
pub(crate) struct Cause {
    kind: DiagnosticKind,
    warning: Option<Warning>,
}

impl From<DiagnosticKind> for Cause {
    fn from(kind: DiagnosticKind) -> Self {
        Self { kind, warning: Warning::of_kind(kind) }
    }
}

impl From<Warning> for Cause {
    fn from(warning: Warning) -> Self {
        Self { kind: warning.kind(), warning: Some(warning) }
    }
}

#[derive(Default)]
pub(super) struct DiagnosticCounts {
    errors: u32,
    warnings: u32,
}

/// One line can hold millions of errors. Beyond these, errors end the run and warnings are dropped.
const MAX_ERRORS: u32 = 1_000;
const MAX_WARNINGS: u32 = 100_000;
const MAX_MACRO_NOTES: usize = 12;
/// How much of a line or a word is searched for the sake of one diagnostic, since thousands may share it.
const MAX_SEARCH_LENGTH: usize = 512;
const NO_BREAK_SPACE: &[u8] = "\u{a0}".as_bytes();

impl Reader {
    pub(crate) fn failed(&self) -> bool {
        self.state.counts.errors > 0
    }

    /// Hands on the diagnostics among the events so far, and drops the other events.
    pub(crate) fn drain_diagnostics(&mut self, report: &mut dyn FnMut(Diagnostic)) {
        while let Some(event) = self.events.pop_front() {
            if let Event::Diagnostic(diagnostic) = event {
                report(diagnostic);
            }
        }
    }

    /// Reports an error, or a warning unless the flags or a system header suppress it.
    #[cold]
    pub(crate) fn diagnose(
        &mut self,
        cause: impl Into<Cause>,
        at: Location,
        message: impl Into<String>,
        expander: &Expander,
    ) {
        self.diagnose_with(cause.into(), at, message.into(), expander, |diagnostic, _| diagnostic);
    }

    /// Reports an error whose severity is not the usual one of its kind.
    #[cold]
    pub(crate) fn diagnose_as(
        &mut self,
        kind: DiagnosticKind,
        severity: Severity,
        at: Location,
        message: &str,
        expander: &Expander,
    ) {
        self.diagnose_with(kind, at, message.into(), expander, |diagnostic, _| diagnostic.with_severity(severity));
    }

    /// As [`Self::diagnose`]. `finish` may add notes, and is called only if the diagnostic is given.
    #[cold]
    pub(crate) fn diagnose_with(
        &mut self,
        cause: impl Into<Cause>,
        at: Location,
        message: String,
        expander: &Expander,
        finish: impl FnOnce(Diagnostic, &Self) -> Diagnostic,
    ) {
        let at = match self.reading {
            Reading::Stopped => return,
            Reading::PragmaOperator(operator) => operator,
            _ => at,
        };
        let Some(mut diagnostic) = self.new_diagnostic(cause.into(), at, message) else { return };
        diagnostic = with_shared_includes(diagnostic.at(self.place(at)), self.include_chain());
        diagnostic = self.with_macro_chain(finish(diagnostic, self), expander);
        if let Some(space) = self.no_break_space_in_directive() {
            diagnostic = diagnostic.with_note("this is a no-break space (U+00A0), not a plain one", self.place(space));
        }
        let severity = diagnostic.severity();
        if severity.is_error() {
            self.state.counts.errors += 1;
        } else {
            self.state.counts.warnings += 1;
        }
        self.notify(Notice::Diagnosed(at, &diagnostic), expander);
        self.events.push_back(Event::Diagnostic(diagnostic));
        if self.state.counts.errors == MAX_ERRORS {
            let message = format!("stopping at the limit of {MAX_ERRORS} errors");
            self.events.push_back(Event::Diagnostic(Diagnostic::of_kind(DiagnosticKind::LimitExceeded, message)));
        }
        let fatal = severity == Severity::Fatal || severity.is_error() && self.options.warnings.errors_are_fatal();
        if fatal || self.state.counts.errors == MAX_ERRORS {
            self.reading = Reading::Stopped;
        }
    }

    /// Whether a warning is on at this point.
    ///
    /// Pragmas change that from run to run, and yet a line that could draw a warning can mostly be replayed. It touches
    /// the run's state only if the command line has the warning on and it is no system header's. A pragma that turns
    /// on any other warning stops replay while it holds.
    #[inline]
    pub(crate) fn warns(&self, warning: Warning) -> bool {
        self.may_warn(warning) && self.may_be_given_here(warning)
    }

    /// Whether it is worth looking for the cause of a warning. This touches no state.
    #[inline]
    pub(crate) fn may_warn(&self, warning: Warning) -> bool {
        self.initial_warnings.is_on(warning) || self.pragma_adds_warnings
    }

    #[inline(never)]
    fn may_be_given_here(&self, warning: Warning) -> bool {
        !(self.frame.system != System::No && self.is_hidden_in_system_headers(warning))
            && self.current_warnings().is_on(warning)
    }

    fn is_hidden_in_system_headers(&self, warning: Warning) -> bool {
        !self.options.warnings.in_system_headers()
            && !self.initial_warnings.form(warning).is_some_and(|form| form.shows_in_system_headers)
    }

    /// The warnings as the diagnostic pragmas have left them.
    pub(super) fn current_warnings(&self) -> &WarningMap {
        self.state.diagnostic_pragmas.current.as_deref().unwrap_or(&self.initial_warnings)
    }

    /// The bare diagnostic, unless it is a warning that is not to be given.
    fn new_diagnostic(&self, Cause { kind, warning }: Cause, at: Location, message: String) -> Option<Diagnostic> {
        let Some(warning) = warning else { return Some(Diagnostic::of_kind(kind, message)) };
        if !self.warns(warning) {
            return None;
        }
        let in_system_header = self.state.sources.locate(at).is_some_and(|(file, at)| file.is_system(at));
        if in_system_header
            && self.standard.has(Behavior::SystemMacrosHideWarnings)
            && self.is_hidden_in_system_headers(warning)
        {
            return None;
        }
        let (severity, prefix) = match self.current_warnings().level(warning) {
            Level::Fatal => (Severity::Fatal, "-Werror="),
            Level::Error => (Severity::Error, "-Werror="),
            Level::Warning if self.state.counts.warnings < MAX_WARNINGS => (Severity::Warning, "-W"),
            _ => return None,
        };
        let diagnostic = Diagnostic::of_kind(kind, message).with_severity(severity);
        let flag = self.initial_warnings.form(warning)?.flag;
        Some(if flag.is_empty() { diagnostic } else { diagnostic.with_option([prefix, flag].concat()) })
    }

    /// A location, with the word that starts there marked.
    pub(crate) fn place(&self, at: Location) -> Option<Place> {
        let (file, offset) = self.state.sources.locate(at)?;
        let rest = file.text.bytes()[offset..].iter().take(MAX_SEARCH_LENGTH);
        self.state.sources.place(at, rest.take_while(|&&byte| cppx_token::lanes::is_word(byte)).count().max(1))
    }

    fn include_chain(&mut self) -> Arc<[Place]> {
        let state = &mut *self.state;
        let places = state.includers.iter().rev().map(|(frame, _)| {
            let (name, line, _) = state.sources[frame.file].presumed(frame.lexer.offset());
            Place::new(bytes_to_path(name), line, 0)
        });
        Arc::clone(state.include_chain.get_or_insert_with(|| places.collect()))
    }

    /// Adds a note for each expansion in progress, the innermost first. The middle of a long chain is left out.
    fn with_macro_chain(&self, mut diagnostic: Diagnostic, expander: &Expander) -> Diagnostic {
        let note = |diagnostic: Diagnostic, name: Token| {
            let message = format!("in expansion of macro \"{}\"", expander.lexicon.display(name.symbol()));
            diagnostic.with_note(message, self.place(name.location()))
        };
        let mut chain = expander.chain();
        for name in chain.by_ref().take(MAX_MACRO_NOTES / 2) {
            diagnostic = note(diagnostic, name);
        }
        let outermost: Vec<Token> = chain.by_ref().rev().take(MAX_MACRO_NOTES / 2).collect();
        if let count @ 1.. = chain.count() {
            diagnostic = diagnostic.with_note(format!("in {count} more expansions"), None);
        }
        for name in outermost.into_iter().rev() {
            diagnostic = note(diagnostic, name);
        }
        diagnostic
    }

    /// The first no-break space, in UTF-8 or Latin-1, in the directive that is being run, before any string or comment.
    fn no_break_space_in_directive(&self) -> Option<Location> {
        let Reading::Directive(hash) = self.reading else { return None };
        let (file, offset) = self.state.sources.locate(hash)?;
        let rest = &file.text.bytes()[offset..];
        let line = rest[..rest.len().min(MAX_SEARCH_LENGTH)].split(|byte| b"\n\"/".contains(byte)).next()?;
        let latin1 = || line.windows(2).position(|pair| pair[0].is_ascii() && pair[1] == 0xa0).map(|at| at + 1);
        memchr::memmem::find(line, NO_BREAK_SPACE).or_else(latin1).map(|at| Location(hash.0 + at as u32))
    }

    /// Warns of a line that would be a directive but for the no-break space that `token` is.
    #[cold]
    pub(crate) fn check_line_start(&mut self, token: Token, expander: &Expander) {
        let Some(offset) = self.frame.lexer.offset_of(token.location()) else { return };
        let mut rest = self.frame.lexer.text().bytes()[offset..].iter();
        if rest.find(|byte| !b"\xc2\xa0 \t".contains(byte)) == Some(&b'#') {
            let message = "a no-break space (U+00A0) keeps this line from being a directive";
            self.diagnose(DiagnosticKind::Suspicious, token.location(), message, expander);
        }
    }
}
