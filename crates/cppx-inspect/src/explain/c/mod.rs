//! Explains a line of C or C++.
//!
//! Whether an expansion or a directive reaches the line is known only when it has ended. So each one that might is
//! recorded, and taken back if it did not. The conditions that are taken back are kept while their `#if` is open, in
//! case they turn out to have skipped the line.

mod calls;
mod directive;
mod names;
mod tokens;

use std::ops::Range;

use cppx_driver::Preprocessor;
use cppx_driver::observer::{Notice, Observer, Position, View};
use cppx_token::diagnostic::Diagnostic;
use cppx_token::{Location, Token};

use self::calls::Calls;
use self::directive::{Directive, Part};
use self::names::Names;
use self::tokens::{Clip, spot};
use super::log::{Log, Mark};
use super::{Explanation, Question, Step, StepKind, end_of, past_the_end, unanswerable};
use crate::reading::{Reading, advance};

/// A call that starts more than this many bytes before the line is taken not to reach it.
const LONGEST_CALL: u32 = 1 << 16;
/// The steps that are kept for the conditions of all open `#if`s.
const MAX_KEPT_STEPS: usize = 10_000;
/// Of longer code in those steps, only the start is kept.
const LONGEST_KEPT_CODE: usize = 2048;
/// A line that comes to more tokens is not shown again after its calls.
const LONGEST_LINE: usize = 200;

/// Does the run. The error says why the line was never reached.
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
        focus: Err("the file is never read".to_owned()),
        names: Names::default(),
        expansion: None,
        directive: None,
        directive_was_asked: false,
        conditions: Vec::new(),
        line: Clip::default(),
    };
    let Recorder { mut log, question, focus, names, .. } = run.observe(recorder, report);
    let focus = focus.map_err(unanswerable)?;
    if log.steps().is_empty() {
        let note = match run.failed() && !focus.was_passed {
            true => "an error ended the run before this line".to_owned(),
            false => names.none_is_a_macro(question.line, run.view()),
        };
        let step = Step::saying(StepKind::Unexpanded, note).at(spot(&mut log, focus.lines.start, run.view()));
        log.push(0, step);
    }
    Ok(log.finish())
}

/// The question in terms of locations.
#[derive(Clone)]
struct Focus {
    lines: Range<Location>,
    point: Option<Location>,
    /// Whether the reader has come this far.
    was_passed: bool,
}

impl Focus {
    fn new(question: &Question, start: Location, file: Position) -> Self {
        let mut lengths = file.text.split_inclusive(|&byte| byte == b'\n').map(<[u8]>::len);
        let first = advance(start, lengths.by_ref().take(question.line.saturating_sub(1) as usize).sum());
        let end = advance(first, lengths.take(if question.to_the_end { usize::MAX } else { 1 }).sum());
        let point = question.column.map(|column| advance(first, column.saturating_sub(1) as usize).min(end));
        Self { lines: first..end, point, was_passed: false }
    }

    /// Whether some text touches the line, or the column if there is one.
    fn meets(&self, text: Range<Location>) -> bool {
        match self.point {
            Some(point) => text.contains(&point),
            None => text.start < self.lines.end && text.end > self.lines.start,
        }
    }
}

struct Expansion {
    name: Token,
    mark: Mark,
    /// None if it cannot reach the line.
    calls: Option<Calls>,
}

struct Recorder {
    question: Question,
    log: Log,
    reading: Reading,
    /// For each open file.
    is_wanted_file: Vec<bool>,
    focus: Result<Focus, String>,
    names: Names,
    expansion: Option<Expansion>,
    directive: Option<Directive>,
    /// Whether the latest directive to end was on the line.
    directive_was_asked: bool,
    /// For each open `#if` of the wanted file, the steps of its directives so far.
    conditions: Vec<Vec<Step>>,
    /// What the line has come to so far.
    line: Clip,
}

impl Observer for Recorder {
    fn may_replace(&mut self, name: Token, _: View) -> bool {
        if self.expansion.is_none() && !self.reading.in_directive {
            let start = name.location();
            let near = self
                .focus()
                .filter(|it| start < it.lines.end && it.lines.start.0 <= start.0.saturating_add(LONGEST_CALL));
            let calls = near.map(|focus| Calls::pointing(focus.point));
            self.expansion = Some(Expansion { name, mark: self.log.mark(), calls });
        }
        match (&mut self.directive, &mut self.expansion) {
            (Some(directive), _) => directive.calls.meet(),
            (_, Some(Expansion { calls: Some(calls), .. })) if !self.reading.in_directive => calls.meet(),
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
            Notice::Entered(start) => self.enter(start, view),
            Notice::Left => {
                self.end_line(view);
                self.is_wanted_file.pop();
            }
            Notice::Macro(event) if !self.reading.in_directive => {
                if let Some(Expansion { calls: Some(calls), .. }) = &mut self.expansion {
                    calls.hear(event, &mut self.log, view);
                }
            }
            Notice::Token(token) => self.pass(token, view),
            Notice::Finished(end) => self.end_expansion(end, view),
            Notice::Directive(name) if self.focus().is_some_and(|focus| name.location() < focus.lines.end) => {
                self.directive = Some(Directive::start(name, &mut self.log, view));
            }
            Notice::Directive(_) if self.expansion.is_none() => self.end_line(view),
            Notice::DirectiveEnded(end) => self.end_directive(end, view),
            Notice::Included { file: Some(file), .. } if self.directive_was_asked => {
                let path = view.position(file).map(|file| self.log.show(file.path)).unwrap_or_default();
                self.log.push(1, Step::saying(StepKind::Note, format!("it finds {path}")));
            }
            Notice::Skipped(start, end) => self.skip(start..end, view),
            Notice::Defined(name) if self.directive.is_none() => self.names.define(name, &mut self.log, view),
            Notice::Defined(name) => self.names.redefine(name),
            Notice::Undefined(name) => self.names.undefine(name),
            _ => {}
        }
    }
}

impl Recorder {
    /// The focus, while its file is being read.
    fn focus(&self) -> Option<&Focus> {
        self.focus.as_ref().ok().filter(|_| self.is_wanted_file.last() == Some(&true))
    }

    fn enter(&mut self, start: Location, view: View) {
        let is_wanted = |file: &Position| match &self.question.file {
            Some(is_wanted) => !file.is_predefined && is_wanted(file.path),
            None => self.reading.in_main_file(),
        };
        let file = view.position(start).filter(is_wanted);
        self.is_wanted_file.push(file.is_some());
        if let Some(file) = file {
            let complaint = past_the_end(&self.log.show(file.path), file.text, self.question.line);
            self.focus = complaint.map_or_else(|| Ok(Focus::new(&self.question, start, file)), Err);
            self.conditions.clear();
        }
    }

    fn pass(&mut self, token: Token, view: View) {
        let end = advance(token.location(), view.lexicon().spelling(token.symbol()).len());
        // The name of a function-like macro may have been met, and not called.
        self.end_expansion(end, view);
        let Some(focus) = self.focus() else { return };
        if focus.meets(token.location()..end) {
            self.line.extend(&[token]);
            self.names.leave(&[token], &mut self.log, view);
        } else if token.location() >= focus.lines.end {
            self.end_line(view);
        }
    }

    fn end_expansion(&mut self, end: Location, view: View) {
        let Some(Expansion { name, mark, calls: Some(mut calls) }) = self.expansion.take() else { return };
        calls.finish(&mut self.log, view);
        if !self.focus().is_some_and(|focus| focus.meets(name.location()..end)) {
            self.log.take(mark);
            return;
        }
        if self.log.steps().len() == mark.steps && !self.log.is_full() {
            let note = format!("`{}` is a macro, but its call has an error", view.lexicon().display(name.symbol()));
            let step = Step::saying(StepKind::Unexpanded, note).at(spot(&mut self.log, name.location(), view));
            self.log.push(0, step);
        }
        if let Some(index) = calls.pointed.filter(|&index| index > mark.steps && index < self.log.steps().len()) {
            let steps = self.log.steps();
            steps.truncate(end_of(steps, index));
            let depth = steps[index].depth;
            steps.drain(mark.steps..index);
            steps[mark.steps..].iter_mut().for_each(|step| step.depth -= depth);
            return;
        }
        self.line.extend_changed(&calls.output);
        self.names.leave(&calls.output.tokens, &mut self.log, view);
    }

    /// Shows the whole line, if it is more than one call and not long.
    fn end_line(&mut self, view: View) {
        if self.focus().is_none() {
            return;
        }
        self.focus.iter_mut().for_each(|focus| focus.was_passed |= self.line.length > 0);
        let line = std::mem::take(&mut self.line);
        if line.changed.first().is_some_and(|first| first.len() < line.length) && line.length <= LONGEST_LINE {
            self.log.push(0, Step::showing(StepKind::Line, line.code(view)));
        }
    }

    fn end_directive(&mut self, end: Location, view: View) {
        let is_asked = self.directive.is_some() && self.focus().is_some_and(|focus| end >= focus.lines.start);
        self.directive_was_asked = is_asked;
        let Some(mut directive) = self.directive.take() else { return };
        directive.finish(end, &mut self.log, view);
        let steps = match is_asked {
            true => self.log.steps().get(directive.mark.steps..).unwrap_or_default().to_vec(),
            false => self.log.take(directive.mark),
        };
        match directive.part {
            Part::None => return,
            Part::Endif => return drop(self.conditions.pop()),
            Part::If => self.conditions.push(Vec::new()),
            // What came before has a say in whether this group is taken.
            Part::Elif | Part::Else if is_asked && !self.question.to_the_end && !self.log.is_full() => {
                let earlier = self.conditions.last().cloned().unwrap_or_default();
                let at = directive.mark.steps.min(self.log.steps().len());
                self.log.steps().splice(at..at, earlier);
            }
            Part::Elif | Part::Else => {}
        }
        let room = MAX_KEPT_STEPS.saturating_sub(self.conditions.iter().rev().take(64).map(Vec::len).sum());
        let Some(kept) = self.conditions.last_mut() else { return };
        for mut step in steps.into_iter().take(room) {
            if step.code.text.len() > LONGEST_KEPT_CODE {
                step.code = *step.code.summary();
            }
            kept.push(step);
        }
    }

    fn skip(&mut self, text: Range<Location>, view: View) {
        let Some(line) = self.focus().map(|focus| focus.lines.clone()) else { return };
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
        let step = Step::saying(StepKind::Skipped, note).at(spot(&mut self.log, line.start, view));
        self.log.push(0, step);
        steps.into_iter().for_each(|step| _ = self.log.push(step.depth(), step));
    }
}
