//! The rules for C and C++.
//!
//! A careless macro does harm only at some calls: `#define SIZE N + 1` is wrong in `SIZE * 2` and right in `f(SIZE)`.
//! So the linter works in two passes for each expansion.
//!
//! 1. While it runs, `candidate.rs` notes each argument and body that could go wrong.
//! 2. When it is over and the next token is known, `checker.rs` looks at where the tokens of each candidate ended up.
//!
//! Tokens are followed by their locations, which no expansion changes. What was dropped or stringized on the way is not
//! in the output, and so is never reported.

mod candidate;
mod checker;
mod evaluations;
mod fuel;
mod grouping;
mod messages;
mod side_effects;
mod syntax;

use std::ops::Range;

use cppx_driver::Preprocessor;
use cppx_driver::observer::{Notice, Observer, View};
use cppx_macro::ExpansionEvent;
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind, Severity};
use cppx_token::{Location, Token};

use self::candidate::{Call, Candidate};
use self::checker::Checker;
use self::fuel::Fuel;
use super::report::Findings;
use crate::paths::Paths;
use crate::reading::Reading;

/// How many tokens of the output are kept, as the left-hand neighbours of the next expansion.
const CONTEXT: usize = 2048;
/// The output may grow to this many tokens before it is cut back to [`CONTEXT`].
const MAX_CONTEXT: usize = 8 * CONTEXT;
/// An expansion that holds more tokens or candidates at once is not checked.
const MAX_TOKENS: usize = 1 << 20;
const MAX_CANDIDATES: usize = 1 << 14;

/// Takes `run` to its end, and gives what the rules find in it.
pub fn lint(run: &mut Preprocessor, paths: Paths, report: &mut dyn FnMut(Diagnostic)) -> Findings {
    let linter = Linter {
        checker: Checker::new(paths),
        reading: Reading::default(),
        output: Vec::new(),
        current: None,
        finished: Vec::new(),
    };
    let mut linter = run.observe(linter, report);
    linter.check_finished(run.view());
    for start in linter.checker.unchecked {
        let note = Diagnostic::of_kind(DiagnosticKind::Incomplete, "this expansion is too large to be checked");
        report(note.with_severity(Severity::Note).at(run.view().place(start, 1)));
    }
    linter.checker.findings
}

struct Linter {
    checker: Checker,
    reading: Reading,
    /// The recent output, followed by what the prescans in progress have given so far.
    output: Vec<Token>,
    current: Option<Expansion>,
    /// The expansions that are over, and wait for the token after them.
    finished: Vec<Expansion>,
}

/// A call in the text, with all the calls that it leads to.
struct Expansion {
    name: Token,
    /// Its text in the file.
    written: Range<Location>,
    /// Its tokens in [`Linter::output`].
    output: Range<usize>,
    /// The calls in progress, outermost first.
    calls: Vec<Call>,
    candidates: Vec<Candidate>,
    fuel: Fuel,
    is_too_large: bool,
}

impl Expansion {
    fn new(name: Token, output_start: usize) -> Self {
        Self {
            name,
            written: name.location()..name.location(),
            output: output_start..output_start,
            calls: Vec::new(),
            candidates: Vec::new(),
            fuel: Fuel::new(),
            is_too_large: false,
        }
    }
}

impl Observer for Linter {
    fn notice(&mut self, notice: Notice, view: View) {
        self.reading.follow(notice, view);
        if self.reading.in_directive {
            return;
        }
        match notice {
            Notice::Macro(event) => self.on_event(event, view),
            Notice::Token(token) => {
                self.output.push(token);
                self.check_finished(view);
                self.trim_output();
            }
            Notice::Finished(end) => self.end_expansion(end, view),
            _ => {}
        }
    }
}

impl Linter {
    fn on_event(&mut self, event: ExpansionEvent, view: View) {
        if self.current.is_none()
            && let ExpansionEvent::Called { name, .. } = event
        {
            self.current = Some(Expansion::new(name, self.output.len()));
        }
        let Some(current) = &mut self.current else { return };
        if current.is_too_large {
            return;
        }
        let Expansion { calls, candidates, fuel, .. } = current;
        match (event, calls.last_mut()) {
            (ExpansionEvent::Called { name, arguments }, _) => {
                calls.push(Call::new(name, arguments, self.output.len(), view));
            }
            (ExpansionEvent::PrescanStarted(index), Some(call)) => call.prescanning = index,
            (ExpansionEvent::PrescanEnded(tokens), Some(call)) => {
                self.output.truncate(call.output_start);
                call.end_prescan(tokens, view);
            }
            (ExpansionEvent::Substituted(tokens), Some(call)) => {
                fuel.add(tokens.len());
                call.start_rescan(candidates);
            }
            (ExpansionEvent::Passed(tokens), _) => self.output.extend(tokens.iter().take(MAX_TOKENS + 1)),
            (ExpansionEvent::Left(_), _) => {
                let Some(call) = calls.pop() else { return };
                let result = self.output.get(call.output_start..).unwrap_or_default();
                call.finish(result, candidates, fuel, view);
            }
            _ => {}
        }
        current.is_too_large = self.output.len() - current.output.start > MAX_TOKENS
            || current.candidates.len() > MAX_CANDIDATES
            || current.fuel.has_run_out();
    }

    fn end_expansion(&mut self, end: Location, view: View) {
        let Some(mut expansion) = self.current.take() else { return };
        let has_failed = !expansion.calls.is_empty();
        if expansion.is_too_large || has_failed {
            // Its tokens are unknown. `END` stands for them, and is no operator that could regroup a neighbour.
            self.output.truncate(expansion.output.start);
            self.output.push(Token::END);
            if expansion.is_too_large {
                self.checker.unchecked.push(expansion.written.start);
            }
            self.check_finished(view);
            self.trim_output();
            return;
        }
        expansion.written.end = end;
        expansion.output.end = self.output.len();
        // In `SIZE EMPTY * 2`, the expansion of `SIZE` still waits for its neighbour.
        if expansion.output.is_empty() {
            return;
        }
        self.check_finished(view);
        if expansion.candidates.is_empty() {
            self.trim_output();
            return;
        }
        if expansion.output.start > MAX_CONTEXT {
            self.output.drain(..expansion.output.start - CONTEXT);
            expansion.output = CONTEXT..self.output.len();
        }
        self.finished.push(expansion);
    }

    fn check_finished(&mut self, view: View) {
        for expansion in self.finished.drain(..) {
            self.checker.check(&expansion, &self.output, view);
        }
    }

    fn trim_output(&mut self) {
        if self.output.len() > MAX_CONTEXT {
            self.output.drain(..self.output.len() - CONTEXT);
        }
    }
}
