//! The rules for C and C++.
//!
//! A careless macro does harm only at some calls: `#define SIZE N + 1` is wrong in `SIZE * 2` and right in `f(SIZE)`.
//! So the linter works in two passes for each expansion.
//!
//! 1. While it runs, `call.rs` notes each argument and body that could go wrong.
//! 2. When it is over and the tokens after it are known, `checker.rs` looks at where those of each candidate ended up.
//!
//! Tokens are followed by their locations, which no expansion changes. What was dropped or stringized on the way is not
//! in the output, and so is never reported. The condition of an `#if` is one expansion, with an output of its own.

mod assertions;
mod call;
mod candidate;
mod captures;
mod checker;
mod dangling_else;
mod endings;
mod evaluations;
mod expansion;
mod fuel;
mod grouping;
mod loops;
mod messages;
mod scope;
mod side_effects;
mod split;
mod statements;
mod syntax;

use std::collections::VecDeque;

use cppx_driver::Preprocessor;
use cppx_driver::observer::{Notice, Observer, View};
use cppx_macro::ExpansionEvent;
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind, Severity};
use cppx_token::{Flags, Location, Symbol, Token};

use self::assertions::Assertions;
use self::checker::Checker;
use self::expansion::Expansion;
use self::syntax::Words;
use super::report::Findings;
use crate::paths::Paths;
use crate::reading::Reading;

/// How many tokens of the output are kept before an expansion, for its neighbours and the declarations in scope.
const CONTEXT_BEFORE: usize = scope::MAX_LOOK_BACK;
/// How many tokens after it are waited for. In `if (a) LOG << b << c; else …`, they hold the `else`.
const CONTEXT_AFTER: usize = 512;
/// So many tokens that are no longer needed are dropped at once.
const MAX_STALE_TOKENS: usize = 8 * CONTEXT_BEFORE;

/// Takes `run` to its end, and gives what the rules find in it.
pub fn lint(run: &mut Preprocessor, paths: Paths, report: &mut dyn FnMut(Diagnostic)) -> Findings {
    let mut findings = Findings::new();
    let mut report = |diagnostic: Diagnostic| {
        findings.note(&diagnostic, &paths);
        report(diagnostic);
    };
    let linter = Linter {
        checker: Checker::new(paths.clone()),
        reading: Reading::default(),
        assertions: Assertions::default(),
        output: Vec::new(),
        current: None,
        finished: VecDeque::new(),
        condition: None,
    };
    let mut linter = run.observe(linter, &mut report);
    linter.check_finished(0, run.view());
    for start in linter.checker.unchecked {
        let note = Diagnostic::of_kind(DiagnosticKind::Incomplete, "this expansion is too large to be checked");
        report(note.with_severity(Severity::Note).at(run.view().place(start, 1)));
    }
    findings.merge(linter.checker.findings);
    findings
}

struct Linter {
    checker: Checker,
    reading: Reading,
    assertions: Assertions,
    /// The recent output, followed by what the prescans in progress have given so far.
    output: Vec<Token>,
    current: Option<Expansion>,
    /// The expansions that are over, and wait for the tokens after them.
    finished: VecDeque<Expansion>,
    /// The `#if` or `#elif` that is being run. It may lie among the arguments of `current`.
    condition: Option<Condition>,
}

struct Condition {
    expansion: Expansion,
    /// A `(`, and then the tokens that the directive has read. `defined` stands for itself and its operand.
    output: Vec<Token>,
}

impl Observer for Linter {
    fn notice(&mut self, notice: Notice, view: View) {
        self.reading.follow(notice, view);
        match notice {
            Notice::Directive(name) => self.start_directive(name, view),
            Notice::DirectiveEnded(end) => self.end_condition(end, view),
            _ if self.reading.in_directive => self.follow_condition(notice, view),
            Notice::Macro(event) => self.on_event(event, view),
            Notice::Token(token) => {
                self.output.push(token);
                self.advance(view);
            }
            Notice::Finished(end) => self.end_expansion(end, view),
            _ => {}
        }
    }
}

impl Linter {
    fn start_directive(&mut self, name: Token, view: View) {
        self.assertions.follow_directive(name, view);
        self.condition = None;
        if Words(view.lexicon()).is_any_of(name, "if elif") && !name.has(Flags::SYSTEM) {
            let output = vec![Token::new(Symbol::OPEN_PAREN, Flags::NONE, Location::NONE)];
            self.condition = Some(Condition { expansion: Expansion::new(name, output.len(), view), output });
        }
    }

    fn follow_condition(&mut self, notice: Notice, view: View) {
        let Some(Condition { expansion, output }) = &mut self.condition else { return };
        let event = match &notice {
            Notice::Read(token) if !token.is_end() => ExpansionEvent::Passed(std::slice::from_ref(token)),
            // Outside a prescan, the directive reads each of these tokens.
            Notice::Macro(ExpansionEvent::Passed(_)) if expansion.prescans == 0 => return,
            Notice::Macro(event) => *event,
            _ => return,
        };
        expansion.follow(event, output, &mut self.assertions, view);
    }

    fn end_condition(&mut self, end: Location, view: View) {
        let Some(Condition { mut expansion, mut output }) = self.condition.take() else { return };
        if expansion.is_too_large {
            self.checker.unchecked.push(expansion.written.start);
        } else if expansion.is_complete() {
            expansion.written.end = end;
            expansion.output.end = output.len();
            output.push(Token::new(Symbol::CLOSE_PAREN, Flags::NONE, Location::NONE));
            self.checker.check(&expansion, &output, view);
        }
    }

    fn on_event(&mut self, event: ExpansionEvent, view: View) {
        if self.current.is_none()
            && let ExpansionEvent::Called { name, .. } = event
        {
            self.current = Some(Expansion::new(name, self.output.len(), view));
        }
        if let Some(current) = &mut self.current {
            current.follow(event, &mut self.output, &mut self.assertions, view);
        }
    }

    fn end_expansion(&mut self, end: Location, view: View) {
        let Some(mut expansion) = self.current.take() else { return };
        expansion.written.end = end;
        expansion.output.end = self.output.len();
        if expansion.is_too_large {
            self.checker.unchecked.push(expansion.written.start);
        }
        if !expansion.is_complete() {
            // Its tokens are unknown. `END` stands for them, and is no operator that could regroup a neighbour.
            self.output.truncate(expansion.output.start);
            self.output.push(Token::END);
        } else if expansion.output.is_empty() {
            // It has no neighbours to wait for.
            self.checker.check(&expansion, &self.output, view);
        } else if !expansion.candidates.is_empty() {
            self.finished.push_back(expansion);
        }
        self.advance(view);
    }

    /// Checks the expansions that have waited long enough, and drops the output that none of the rest needs.
    fn advance(&mut self, view: View) {
        if self.current.is_some() {
            return;
        }
        self.check_finished(CONTEXT_AFTER, view);
        let needed = self.finished.front().map_or(self.output.len(), |expansion| expansion.output.start);
        let stale = needed.saturating_sub(CONTEXT_BEFORE);
        if stale > MAX_STALE_TOKENS {
            self.output.drain(..stale);
            for expansion in &mut self.finished {
                expansion.output = expansion.output.start - stale..expansion.output.end - stale;
            }
        }
    }

    /// Checks the expansions that at least so many tokens follow.
    fn check_finished(&mut self, tokens_after: usize, view: View) {
        while let Some(expansion) =
            self.finished.pop_front_if(|next| next.output.end + tokens_after <= self.output.len())
        {
            self.checker.check(&expansion, &self.output, view);
        }
    }
}
