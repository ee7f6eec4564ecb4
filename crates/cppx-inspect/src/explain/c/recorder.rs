//! Watches the run, and records the steps and the facts of the line.
//!
//! Whether an expansion or a directive reaches the line is known only when it has ended. So each one that might is
//! recorded, and the log is rolled back if it did not. The steps of a condition are set aside while its `#if` is open,
//! in case it turns out to have skipped the line.

use std::ops::Range;

use cppx_driver::observer::{Notice, Observer, Position, View};
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind, Severity};
use cppx_token::{Location, Token};

use super::calls::Calls;
use super::directive::Directive;
use super::facts::{Fact, Failure, FirstUses, MAX_OUTPUT, Text};
use super::names::Names;
use super::target::Target;
use super::tokens::{Excerpt, locate, locate_lines};
use super::values::Values;
use crate::explain::log::{Checkpoint, Log};
use crate::explain::{Extent, Question, Step, StepKind, end_of, past_the_end};
use crate::history::{ConditionalPart, History};
use crate::reading::{Reading, advance};

/// The steps that are kept for the conditions of all open `#if`s.
const MAX_KEPT_STEPS: usize = 10_000;
/// Of longer code in those steps, only the start is kept.
const MAX_KEPT_CODE_BYTES: usize = 2048;
/// A line that comes to more tokens is not shown again after its calls.
const MAX_LINE_TOKENS: usize = 200;
/// The line of a header may be met any number of times.
pub(super) const MAX_FACTS: usize = 1 << 16;

/// The expansion in the text that is in progress.
struct Expansion {
    name: Token,
    checkpoint: Checkpoint,
    /// What records its steps, unless it cannot reach the line.
    calls: Option<Calls>,
    text: Text,
    /// Its errors, each with its location.
    failures: Vec<(Location, Failure)>,
}

pub(super) struct Recorder {
    pub(super) question: Question,
    pub(super) log: Log,
    /// What is asked about, or why its file has no such line. There is none until that file is read.
    pub(super) target: Option<Result<Target, String>>,
    /// The start of that file, under each of its names.
    pub(super) wanted_starts: Vec<Location>,
    pub(super) names: Names,
    pub(super) history: History,
    pub(super) facts: Vec<Fact>,
    pub(super) first_uses: FirstUses,
    /// The error that ended the run.
    pub(super) fatal: Option<Failure>,
    values: Values,
    reading: Reading,
    /// For each open file, whether it is the one that is asked about.
    is_wanted_file: Vec<bool>,
    /// Whether that file has a conditional with no end, which may have skipped the line unnoticed.
    is_unbalanced: bool,
    expansion: Option<Expansion>,
    directive: Option<Directive>,
    /// Whether the latest directive to end was on the line.
    directive_was_asked: bool,
    /// For each open `#if` of the wanted file, the steps of its directives so far.
    conditions: Vec<Vec<Step>>,
    /// What the line has come to so far, as a step shows it and in full.
    line: Excerpt,
    text: Text,
    /// The sizes of all the texts among the facts.
    output_size: usize,
}

impl Observer for Recorder {
    fn may_replace(&mut self, name: Token, _: View) -> bool {
        if self.expansion.is_none() && !self.reading.in_directive {
            let calls = match self.target() {
                Some(target) if target.may_be_reached_from(name.location()) => Some(Calls::in_text(target.point)),
                _ => None,
            };
            let text = Text { written: vec![name], ..Text::default() };
            self.expansion =
                Some(Expansion { name, checkpoint: self.log.checkpoint(), calls, text, failures: Vec::new() });
        }
        match (&mut self.directive, &mut self.expansion) {
            (Some(directive), _) => directive.calls.on_macro_name(name),
            (_, Some(Expansion { calls: Some(calls), .. })) if !self.reading.in_directive => calls.on_macro_name(name),
            _ => {}
        }
        true
    }

    fn reads_output(&self) -> bool {
        true
    }

    fn notice(&mut self, notice: Notice, view: View) {
        self.reading.follow(notice, view);
        self.history.follow(notice, view);
        if let Some(directive) = &mut self.directive {
            directive.notice(notice, &self.names, &mut self.log, view);
        }
        match notice {
            Notice::Entered(start) => self.enter_file(start, view),
            Notice::Left => {
                self.end_line(view);
                self.is_wanted_file.pop();
            }
            Notice::Macro(event) if !self.reading.in_directive => {
                if let Some(Expansion { calls: Some(calls), text, .. }) = &mut self.expansion
                    && let Some(Ok(target)) = &self.target
                {
                    calls.on_event(event, &mut self.log, view);
                    text.on_event(event, &target.lines, view);
                }
            }
            Notice::Expanded(tokens) => match &mut self.expansion {
                Some(Expansion { calls: Some(_), text, .. }) => text.add_tokens(tokens),
                _ => self.on_other_code(tokens, view),
            },
            Notice::PassedOn(pragma) => self.on_pragma(pragma, view),
            Notice::Diagnosed(at, diagnostic) if diagnostic.severity().is_error() => {
                self.on_error(at, diagnostic, view)
            }
            Notice::Token(token) => self.on_token(token, view),
            Notice::Finished(end) => self.end_expansion(end, view),
            Notice::Directive(name) if self.target().is_some_and(|target| name.location() < target.lines.end) => {
                self.directive = Some(Directive::start(name, &mut self.log, view));
            }
            Notice::Directive(_) if self.expansion.is_none() => self.end_line(view),
            Notice::DirectiveEnded(end) => self.end_directive(end, view),
            Notice::Included { file, .. } if self.directive_was_asked => {
                self.add_fact(Fact::Inclusion(self.history.inclusions.len().saturating_sub(1)));
                if let Some(file) = file.and_then(|file| view.position(file)) {
                    self.log.push(1, Step::of_note(StepKind::Note, format!("it finds {}", self.log.show(file.path))));
                }
            }
            Notice::Skipped(start, end) => self.on_skipped(start..end, view),
            Notice::Defined(name) if self.directive.is_none() => self.names.define_too_late(name, &mut self.log, view),
            Notice::Defined(name) => self.names.define_in_time(name),
            Notice::Undefined(name) => self.names.undefine(name),
            _ => {}
        }
    }
}

impl Recorder {
    pub(super) fn new(question: Question, values: Values) -> Self {
        Self {
            log: Log::new(question.paths.clone(), question.max_steps),
            question,
            target: None,
            wanted_starts: Vec::new(),
            names: Names::default(),
            history: History::default(),
            facts: Vec::new(),
            first_uses: FirstUses::default(),
            fatal: None,
            values,
            reading: Reading::default(),
            is_wanted_file: Vec::new(),
            is_unbalanced: false,
            expansion: None,
            directive: None,
            directive_was_asked: false,
            conditions: Vec::new(),
            line: Excerpt::default(),
            text: Text::default(),
            output_size: 0,
        }
    }

    /// The target, while its file is being read.
    fn target(&self) -> Option<&Target> {
        if self.is_wanted_file.last() == Some(&true) { self.target.as_ref()?.as_ref().ok() } else { None }
    }

    /// Takes note that the reader is at the line.
    fn reach_line(&mut self) {
        self.text.moment = self.history.now();
        if let Some(Ok(target)) = &mut self.target {
            target.moment = Some(self.history.now());
        }
    }

    fn add_fact(&mut self, fact: Fact) {
        if self.facts.len() < MAX_FACTS {
            self.facts.push(fact);
        }
    }

    fn enter_file(&mut self, start: Location, view: View) {
        let is_wanted = |file: &Position| match &self.question.file {
            Some(wanted) => !file.is_predefined && (wanted.is_at)(file.path),
            None => self.reading.in_main_file(),
        };
        let file = view.position(start).filter(is_wanted);
        self.is_wanted_file.push(file.is_some());
        if let Some(file) = file {
            self.target = match past_the_end(&self.log.show(file.path), file.text, self.question.line) {
                Some(reason) => Some(Err(reason)),
                None => Some(Ok(Target::new(&self.question, start, file))),
            };
            if !self.wanted_starts.contains(&start) {
                self.wanted_starts.push(start);
            }
            self.conditions.clear();
        }
    }

    fn on_token(&mut self, token: Token, view: View) {
        let end = advance(token.location(), view.lexicon().spelling(token.symbol()).len());
        // The name of a function-like macro may have been met, and not called.
        self.end_expansion(end, view);
        match self.target() {
            Some(target) if target.overlaps(token.location()..end) => {
                self.reach_line();
                self.line.extend(&[token]);
                self.text.add_tokens(&[token]);
                self.text.add_written(token, view);
                self.names.on_output(&[token], &mut self.log, view);
            }
            Some(target) if token.location() >= target.lines.end => {
                self.end_line(view);
                self.on_other_code(&[token], view);
            }
            _ => self.on_other_code(&[token], view),
        }
    }

    /// Takes note of output that is not the line's.
    fn on_other_code(&mut self, tokens: &[Token], view: View) {
        self.end_text(view);
        self.values.add_tokens(tokens, view);
        self.note_first_uses(tokens);
    }

    fn note_first_uses(&mut self, tokens: &[Token]) {
        if self.facts.is_empty() || self.question.extent == Extent::Rest {
            self.first_uses.add(tokens);
        }
    }

    /// Makes a fact of what the line has come to so far.
    fn end_text(&mut self, view: View) {
        if self.text.is_empty() {
            return;
        }
        let mut text = std::mem::take(&mut self.text);
        let evaluations = self.values.add_text(&text, view);
        self.output_size += text.size;
        if self.output_size > MAX_OUTPUT && !self.facts.is_empty() {
            text = Text { size: self.output_size, ..Text::default() };
            return self.add_fact(Fact::Text(text, Vec::new()));
        }
        self.add_fact(Fact::Text(text, evaluations));
    }

    fn on_pragma(&mut self, pragma: &[u8], view: View) {
        let is_on_line = |directive: &Directive| {
            self.target().is_some_and(|target| target.lines.contains(&directive.name.location()))
        };
        if self.directive.as_ref().is_some_and(is_on_line) {
            self.text.add_pragma(pragma);
        } else if let Some(Expansion { calls: Some(_), text, .. }) = &mut self.expansion {
            text.add_pragma(pragma);
        } else {
            self.end_text(view);
            self.values.add_pragma(pragma, view);
        }
    }

    fn on_error(&mut self, at: Location, diagnostic: &Diagnostic, view: View) {
        let is_on_line = self.target().is_some_and(|target| target.lines.contains(&at));
        self.is_unbalanced |= self.target().is_some() && diagnostic.kind() == DiagnosticKind::UnbalancedConditional;
        let step = Step::of_note(StepKind::Error, diagnostic.message()).at(locate(&mut self.log, at, view));
        let mut failure = Failure::new(diagnostic, step, view);
        if diagnostic.severity() == Severity::Fatal {
            self.fatal = Some(failure.clone());
        }
        match (&mut self.directive, &mut self.expansion) {
            (Some(directive), _) => {
                directive.calls.on_error(&mut failure, &mut self.log, view);
                if view.lexicon().spelling(directive.name.symbol()) == b"error" {
                    failure.under = self.history.innermost_condition();
                }
                directive.failures.push(failure);
            }
            (_, Some(Expansion { calls: Some(calls), failures, .. })) => {
                calls.on_error(&mut failure, &mut self.log, view);
                failures.push((at, failure));
            }
            _ if is_on_line => {
                self.log.push(0, failure.step.clone());
                self.add_fact(Fact::Error(failure));
            }
            _ => {}
        }
    }

    fn end_expansion(&mut self, mut end: Location, view: View) {
        let Some(Expansion { name, checkpoint, calls: Some(mut calls), mut text, failures }) = self.expansion.take()
        else {
            return;
        };
        calls.finish(&mut self.log, view);
        // A call with the wrong number of arguments gives only its name, and its error is at its `)`.
        let file_end = advance(name.location(), view.text_from(name.location()).len());
        for &(at, _) in failures.iter().filter(|(at, _)| *at < file_end) {
            end = end.max(advance(at, 1));
        }
        if !self.target().is_some_and(|target| target.overlaps(name.location()..end)) {
            self.log.roll_back(checkpoint);
            self.end_text(view);
            self.values.add_calls(&text, &[], view);
            return self.note_first_uses(&text.tokens);
        }
        self.reach_line();
        for (_, failure) in failures {
            self.add_fact(Fact::Error(failure));
        }
        // The column picks a call among the arguments of another. Only that call's steps stay.
        if let Some(index) = calls.pointed
            && index > checkpoint.steps
            && index < self.log.steps().len()
        {
            let steps = self.log.steps();
            steps.truncate(end_of(steps, index));
            let depth = steps[index].depth;
            steps.drain(checkpoint.steps..index);
            for step in &mut steps[checkpoint.steps..] {
                step.depth -= depth;
            }
            if let Some((name, output)) = calls.pointed_output {
                let is_cut = output.length > output.tokens.len();
                let size = if is_cut { MAX_OUTPUT + 1 } else { output.length };
                let pastes = std::mem::take(&mut text.pastes);
                let inner = Text { size, tokens: output.tokens, written: vec![name], pastes, ..Text::default() };
                self.text.add_call(name, inner);
                self.text.outer = Some(Box::new(text));
            }
            return;
        }
        if calls.has_called {
            self.text.is_around_point = self.question.column.is_some() && !calls.is_point_called;
            self.text.add_call(name, text);
        }
        self.line.extend_changed(&calls.output);
        self.names.on_output(&calls.output.tokens, &mut self.log, view);
    }

    /// Shows the whole line, if it is more than one call and not long.
    fn end_line(&mut self, view: View) {
        if self.target().is_none() {
            return;
        }
        if let Some(Ok(target)) = &mut self.target
            && !self.is_unbalanced
        {
            target.moment.get_or_insert(self.history.now());
        }
        self.end_text(view);
        let line = std::mem::take(&mut self.line);
        if line.changed.first().is_some_and(|first| first.len() < line.length) && line.length <= MAX_LINE_TOKENS {
            self.log.push(0, Step::of_code(StepKind::Line, line.code(view)));
        }
    }

    fn end_directive(&mut self, end: Location, view: View) {
        let is_asked = self.directive.is_some() && self.target().is_some_and(|target| end >= target.lines.start);
        self.directive_was_asked = is_asked;
        let Some(mut directive) = self.directive.take() else { return };
        directive.finish(end, &mut self.log, view);
        if is_asked {
            self.reach_line();
            for failure in std::mem::take(&mut directive.failures) {
                self.add_fact(Fact::Error(failure));
            }
            if let Some(condition) = self.history.innermost_condition()
                && self.history.conditions[condition].directive.end == end
            {
                self.add_fact(Fact::Condition(condition));
            }
        }
        let steps = if is_asked {
            self.log.steps().get(directive.checkpoint.steps..).unwrap_or_default().to_vec()
        } else {
            self.log.roll_back(directive.checkpoint)
        };
        match directive.part {
            ConditionalPart::None => return,
            ConditionalPart::Endif => {
                self.conditions.pop();
                return;
            }
            ConditionalPart::If => self.conditions.push(Vec::new()),
            // Whether this group is taken depends on the earlier conditions of its `#if`, so those are shown first.
            ConditionalPart::Elif | ConditionalPart::Else
                if is_asked && self.question.extent == Extent::Line && !self.log.is_full() =>
            {
                let earlier = self.conditions.last().cloned().unwrap_or_default();
                let at = directive.checkpoint.steps.min(self.log.steps().len());
                self.log.steps().splice(at..at, earlier);
            }
            ConditionalPart::Elif | ConditionalPart::Else => {}
        }
        self.keep_condition(steps);
    }

    /// Sets the steps of a directive aside for as long as the innermost `#if` is open.
    fn keep_condition(&mut self, steps: Vec<Step>) {
        // Only the innermost are counted, so that deep nesting does not take quadratic time.
        let room = MAX_KEPT_STEPS.saturating_sub(self.conditions.iter().rev().take(64).map(Vec::len).sum());
        let Some(kept) = self.conditions.last_mut() else { return };
        for mut step in steps.into_iter().take(room) {
            if step.code.text.len() > MAX_KEPT_CODE_BYTES {
                step.code = *step.code.summary();
            }
            kept.push(step);
        }
    }

    /// If the skipped `text` holds the line, says which condition skipped it.
    fn on_skipped(&mut self, text: Range<Location>, view: View) {
        let Some(line) = self.target().map(|target| target.lines.clone()) else { return };
        // The text starts at the end of a directive's line, and may end in the indentation of another's.
        if text.start >= line.start || text.end < line.end || !self.log.admit() {
            return;
        }
        let steps = self.conditions.last().cloned().unwrap_or_default();
        let is_true = |step: &&Step| step.outcome.as_ref().is_some_and(|outcome| outcome.text == "true");
        let mut directives = steps.iter().filter(|step| step.depth == 0);
        let (reason, decisive) = match directives.clone().find(is_true) {
            Some(taken) => ("an earlier group was taken, by", Some(taken)),
            None => ("its condition is false:", directives.next_back()),
        };
        let by = decisive.and_then(|step| Some(format!("`{}` on line {}", step.code.summary().text, step.place?.line)));
        let note = format!("this line is in a group that is skipped, because {reason} {}", by.unwrap_or_default());
        let step = Step::of_note(StepKind::Skipped, note).at(locate_lines(&mut self.log, line, view));
        self.reach_line();
        self.add_fact(Fact::Skipped(step.clone(), self.history.skipped.len().saturating_sub(1)));
        self.log.push(0, step);
        for step in steps {
            self.log.push(step.depth(), step);
        }
    }
}
