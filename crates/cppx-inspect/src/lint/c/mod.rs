//! The rules for C and C++.
//!
//! A macro is only suspect; the harm is done at a call. So the linter keeps the recent output, notes suspects while
//! an expansion runs, and judges each when the expansion is over and the next token is known, by where its tokens
//! have ended up. Tokens are followed by their locations, which no expansion changes. What was dropped or quoted on
//! the way is never blamed.

mod effects;
mod grouping;
mod suspect;
mod syntax;
mod verdict;

use std::ops::Range;

use cppx_driver::Preprocessor;
use cppx_driver::observer::{Notice, Observer, View};
use cppx_macro::ExpansionEvent;
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind, Severity};
use cppx_token::{Location, Token};

use self::effects::Fuel;
use self::suspect::{Call, Suspect};
use self::verdict::Court;
use super::Findings;
use crate::Paths;
use crate::reading::Reading;

/// The output that is kept for context.
const CONTEXT: usize = 2048;
/// An expansion that holds more tokens or suspects at once is not checked.
const MAX_TOKENS: usize = 1 << 20;
const MAX_SUSPECTS: usize = 1 << 14;

/// Does the run.
pub fn lint(run: &mut Preprocessor, paths: Paths, report: &mut dyn FnMut(Diagnostic)) -> Findings {
    let (reading, output, current, finished) = Default::default();
    let linter = Linter { court: Court::new(paths), reading, output, current, finished };
    let mut linter = run.observe(linter, report);
    linter.judge(run.view());
    for name in linter.court.unchecked {
        report(
            Diagnostic::of_kind(DiagnosticKind::Incomplete, "this expansion is too large to be checked")
                .with_severity(Severity::Note)
                .at(run.view().place(name, 1)),
        );
    }
    linter.court.findings
}

struct Linter {
    court: Court,
    reading: Reading,
    /// The recent output, and above it the results so far of the prescans in progress.
    output: Vec<Token>,
    current: Option<Expansion>,
    /// Those that wait for the token after them.
    finished: Vec<Expansion>,
}

/// A call in the text, with all that it sets off.
struct Expansion {
    name: Token,
    /// Its text in the file, and its tokens in the output.
    written: Range<Location>,
    output: Range<usize>,
    calls: Vec<Call>,
    suspects: Vec<Suspect>,
    fuel: Fuel,
    is_too_large: bool,
}

impl Observer for Linter {
    fn notice(&mut self, notice: Notice, view: View) {
        self.reading.follow(notice, view);
        match notice {
            _ if self.reading.in_directive => {}
            Notice::Macro(event) => self.hear(event, view),
            Notice::Token(token) => {
                self.output.push(token);
                self.judge(view);
            }
            Notice::Finished(end) => self.finish(end, view),
            _ => {}
        }
    }
}

impl Linter {
    fn hear(&mut self, event: ExpansionEvent, view: View) {
        if let (None, ExpansionEvent::Called { name, .. }) = (&self.current, event) {
            let (written, output) = (name.location()..name.location(), self.output.len()..self.output.len());
            self.current = Some(Expansion {
                name,
                written,
                output,
                calls: vec![],
                suspects: vec![],
                fuel: Fuel::new(),
                is_too_large: false,
            });
        }
        let Some(current) = self.current.as_mut().filter(|current| !current.is_too_large) else { return };
        let Expansion { calls, suspects, fuel, .. } = current;
        match (event, calls.last_mut()) {
            (ExpansionEvent::Called { name, arguments }, _) => {
                calls.push(Call::new(name, arguments, self.output.len(), view))
            }
            (ExpansionEvent::PrescanStarted(index), Some(call)) => call.prescanning = index,
            (ExpansionEvent::PrescanEnded(tokens), Some(call)) => {
                self.output.truncate(call.start);
                call.prescanned(tokens, view);
            }
            (ExpansionEvent::Substituted(tokens), Some(call)) => {
                fuel.add(tokens.len());
                call.substituted(suspects);
            }
            (ExpansionEvent::Passed(tokens), _) => self.output.extend(tokens.iter().take(MAX_TOKENS + 1)),
            (ExpansionEvent::Left(_), _) => {
                let Some(call) = calls.pop() else { return };
                let result = self.output.get(call.start..).unwrap_or_default();
                call.leave(result, suspects, fuel, view);
            }
            _ => {}
        }
        current.is_too_large = self.output.len() - current.output.start > MAX_TOKENS
            || current.suspects.len() > MAX_SUSPECTS
            || current.fuel.has_run_out();
    }

    fn finish(&mut self, end: Location, view: View) {
        let Some(mut expansion) = self.current.take() else { return };
        if expansion.is_too_large || !expansion.calls.is_empty() {
            self.output.truncate(expansion.output.start);
            self.output.push(Token::END);
            self.court.unchecked.extend(expansion.is_too_large.then_some(expansion.written.start));
            return self.judge(view);
        }
        (expansion.written.end, expansion.output.end) = (end, self.output.len());
        if expansion.output.is_empty() {
            return;
        }
        self.judge_finished(view);
        if expansion.suspects.is_empty() {
            return self.forget();
        }
        if expansion.output.start > 8 * CONTEXT {
            self.output.drain(..expansion.output.start - CONTEXT);
            expansion.output = CONTEXT..self.output.len();
        }
        self.finished.push(expansion);
    }

    fn judge(&mut self, view: View) {
        self.judge_finished(view);
        self.forget();
    }

    fn judge_finished(&mut self, view: View) {
        self.finished.drain(..).for_each(|expansion| self.court.judge(&expansion, &self.output, view));
    }

    fn forget(&mut self) {
        if self.output.len() > 8 * CONTEXT {
            self.output.drain(..self.output.len() - CONTEXT);
        }
    }
}
