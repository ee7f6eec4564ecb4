//! Explains a line of C or C++.
//!
//! Whether an expansion or a directive reaches the line is known only when it has ended. So each one that might is
//! recorded, and the log is rolled back if it did not. The steps of a condition are set aside while its `#if` is open,
//! in case it turns out to have skipped the line.

mod calls;
mod directive;
mod names;
mod substitution;
mod tokens;

use std::ops::Range;

use cppx_driver::Preprocessor;
use cppx_driver::observer::{Notice, Observer, Position, View};
use cppx_token::diagnostic::Diagnostic;
use cppx_token::{Location, Token};

use self::calls::Calls;
use self::directive::{ConditionalPart, Directive};
use self::names::Names;
use self::tokens::{Excerpt, locate};
use super::log::{Checkpoint, Log};
use super::{Explanation, Question, Step, StepKind, end_of, past_the_end, unanswerable};
use crate::reading::{Reading, advance};

/// A call that starts more than this many bytes before the line is taken not to reach it.
const MAX_CALL_BYTES: u32 = 1 << 16;
/// The steps that are kept for the conditions of all open `#if`s.
const MAX_KEPT_STEPS: usize = 10_000;
/// Of longer code in those steps, only the start is kept.
const MAX_KEPT_CODE_BYTES: usize = 2048;
/// A line that comes to more tokens is not shown again after its calls.
const MAX_LINE_TOKENS: usize = 200;

/// Takes `run` to its end, and explains the line. The error says why that was never reached.
pub fn explain(
    run: &mut Preprocessor,
    question: Question,
    report: &mut dyn FnMut(Diagnostic),
) -> Result<Explanation, Diagnostic> {
    let recorder = Recorder {
        log: Log::new(question.paths.clone(), question.max_steps),
        question,
        reading: Reading::default(),
        is_wanted_file: Vec::new(),
        target: Err("the file is never read".to_owned()),
        names: Names::default(),
        expansion: None,
        directive: None,
        directive_was_asked: false,
        conditions: Vec::new(),
        line: Excerpt::default(),
    };
    let Recorder { mut log, question, target, names, .. } = run.observe(recorder, report);
    let target = target.map_err(unanswerable)?;
    if log.steps().is_empty() {
        let note = if run.failed() && !target.was_passed {
            "an error ended the run before this line".to_owned()
        } else {
            names.none_is_a_macro(question.line, run.view())
        };
        let step = Step::of_note(StepKind::Unexpanded, note).at(locate(&mut log, target.lines.start, run.view()));
        log.push(0, step);
    }
    Ok(log.finish())
}

/// The question in terms of locations.
#[derive(Clone)]
struct Target {
    lines: Range<Location>,
    /// The column, if the question has one.
    point: Option<Location>,
    /// Whether the reader has come this far.
    was_passed: bool,
}

impl Target {
    fn new(question: &Question, start: Location, file: Position) -> Self {
        let mut lengths = file.text.split_inclusive(|&byte| byte == b'\n').map(<[u8]>::len);
        let first = advance(start, lengths.by_ref().take(question.line.saturating_sub(1) as usize).sum());
        let end = advance(first, lengths.take(if question.to_the_end { usize::MAX } else { 1 }).sum());
        let point = question.column.map(|column| advance(first, column.saturating_sub(1) as usize).min(end));
        Self { lines: first..end, point, was_passed: false }
    }

    /// Whether a call that starts at `start` may reach the line.
    fn may_be_reached_from(&self, start: Location) -> bool {
        start < self.lines.end && self.lines.start.0 <= start.0.saturating_add(MAX_CALL_BYTES)
    }

    /// Whether some text touches the line, or the column if there is one.
    fn overlaps(&self, text: Range<Location>) -> bool {
        match self.point {
            Some(point) => text.contains(&point),
            None => text.start < self.lines.end && text.end > self.lines.start,
        }
    }
}

/// The expansion in the text that is in progress.
struct Expansion {
    name: Token,
    checkpoint: Checkpoint,
    /// What records its steps, unless it cannot reach the line.
    calls: Option<Calls>,
}

struct Recorder {
    question: Question,
    log: Log,
    reading: Reading,
    /// For each open file, whether it is the one that is asked about.
    is_wanted_file: Vec<bool>,
    /// What is asked about, or why the run has not got there.
    target: Result<Target, String>,
    names: Names,
    expansion: Option<Expansion>,
    directive: Option<Directive>,
    /// Whether the latest directive to end was on the line.
    directive_was_asked: bool,
    /// For each open `#if` of the wanted file, the steps of its directives so far.
    conditions: Vec<Vec<Step>>,
    /// What the line has come to so far.
    line: Excerpt,
}

impl Observer for Recorder {
    fn may_replace(&mut self, name: Token, _: View) -> bool {
        if self.expansion.is_none() && !self.reading.in_directive {
            let calls = match self.target() {
                Some(target) if target.may_be_reached_from(name.location()) => Some(Calls::in_text(target.point)),
                _ => None,
            };
            self.expansion = Some(Expansion { name, checkpoint: self.log.checkpoint(), calls });
        }
        match (&mut self.directive, &mut self.expansion) {
            (Some(directive), _) => directive.calls.on_macro_name(),
            (_, Some(Expansion { calls: Some(calls), .. })) if !self.reading.in_directive => calls.on_macro_name(),
            _ => {}
        }
        true
    }

    fn notice(&mut self, notice: Notice, view: View) {
        self.reading.follow(notice, view);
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
                if let Some(Expansion { calls: Some(calls), .. }) = &mut self.expansion {
                    calls.on_event(event, &mut self.log, view);
                }
            }
            Notice::Token(token) => self.on_token(token, view),
            Notice::Finished(end) => self.end_expansion(end, view),
            Notice::Directive(name) if self.target().is_some_and(|target| name.location() < target.lines.end) => {
                self.directive = Some(Directive::start(name, &mut self.log, view));
            }
            Notice::Directive(_) if self.expansion.is_none() => self.end_line(view),
            Notice::DirectiveEnded(end) => self.end_directive(end, view),
            Notice::Included { file: Some(file), .. } if self.directive_was_asked => {
                let path = view.position(file).map(|file| self.log.show(file.path)).unwrap_or_default();
                self.log.push(1, Step::of_note(StepKind::Note, format!("it finds {path}")));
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
    /// The target, while its file is being read.
    fn target(&self) -> Option<&Target> {
        if self.is_wanted_file.last() == Some(&true) { self.target.as_ref().ok() } else { None }
    }

    fn enter_file(&mut self, start: Location, view: View) {
        let is_wanted = |file: &Position| match &self.question.file {
            Some(is_wanted) => !file.is_predefined && is_wanted(file.path),
            None => self.reading.in_main_file(),
        };
        let file = view.position(start).filter(is_wanted);
        self.is_wanted_file.push(file.is_some());
        if let Some(file) = file {
            self.target = match past_the_end(&self.log.show(file.path), file.text, self.question.line) {
                Some(reason) => Err(reason),
                None => Ok(Target::new(&self.question, start, file)),
            };
            self.conditions.clear();
        }
    }

    fn on_token(&mut self, token: Token, view: View) {
        let end = advance(token.location(), view.lexicon().spelling(token.symbol()).len());
        // The name of a function-like macro may have been met, and not called.
        self.end_expansion(end, view);
        let Some(target) = self.target() else { return };
        if target.overlaps(token.location()..end) {
            self.line.extend(&[token]);
            self.names.on_output(&[token], &mut self.log, view);
        } else if token.location() >= target.lines.end {
            self.end_line(view);
        }
    }

    fn end_expansion(&mut self, end: Location, view: View) {
        let Some(Expansion { name, checkpoint, calls: Some(mut calls) }) = self.expansion.take() else { return };
        calls.finish(&mut self.log, view);
        if !self.target().is_some_and(|target| target.overlaps(name.location()..end)) {
            self.log.roll_back(checkpoint);
            return;
        }
        if self.log.steps().len() == checkpoint.steps && !self.log.is_full() {
            let note = format!("`{}` is a macro, but its call has an error", view.lexicon().display(name.symbol()));
            let step = Step::of_note(StepKind::Unexpanded, note).at(locate(&mut self.log, name.location(), view));
            self.log.push(0, step);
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
            return;
        }
        self.line.extend_changed(&calls.output);
        self.names.on_output(&calls.output.tokens, &mut self.log, view);
    }

    /// Shows the whole line, if it is more than one call and not long.
    fn end_line(&mut self, view: View) {
        if self.target().is_none() {
            return;
        }
        if self.line.length > 0
            && let Ok(target) = &mut self.target
        {
            target.was_passed = true;
        }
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
                if is_asked && !self.question.to_the_end && !self.log.is_full() =>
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
        let step = Step::of_note(StepKind::Skipped, note).at(locate(&mut self.log, line.start, view));
        self.log.push(0, step);
        for step in steps {
            self.log.push(step.depth(), step);
        }
    }
}
