//! Turns the expander's events into steps, for one expansion or one directive.

use cppx_driver::observer::View;
use cppx_macro::{Definition, ExpansionEvent, Shape};
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::{Location, Token};

use super::extent;
use super::facts::Failure;
use super::substitution::{Lengths, substituted_parts};
use super::tokens::{Excerpt, definition_code, locate, locate_by};
use crate::explain::code::Code;
use crate::explain::log::Log;
use crate::explain::{Step, StepKind};
use crate::reading::advance;

/// With so many frames, one in [`Phase::Left`] is closed at once.
const MAX_WAITING_FRAMES: usize = 1000;

/// The stack of calls in progress.
#[derive(Default)]
pub(super) struct Calls {
    frames: Vec<Frame>,
    /// The depth of the outermost calls' steps.
    base: usize,
    /// The name that has been met, while the search for its arguments is going on.
    sought: Option<Token>,
    pub(super) has_called: bool,
    /// The errors within calls that are not being recorded, which come after all the steps.
    late_errors: Vec<Step>,
    /// What the outermost calls came to.
    pub(super) output: Excerpt,
    /// The column that is asked about.
    point: Option<Location>,
    /// Whether a call has its name there.
    pub(super) is_point_called: bool,
    /// The step of the first call whose name is written there.
    pub(super) pointed: Option<usize>,
    /// The name of that call, and what it came to.
    pub(super) pointed_output: Option<(Token, Excerpt)>,
}

/// A call in progress.
struct Frame {
    name: Token,
    phase: Phase,
    /// The index of its first step, unless the log was full.
    step: Option<usize>,
    /// A step that is worth recording only if another follows in the same phase.
    heading: Option<Step>,
    /// The arguments, each as collected or, once that is done, as prescanned. There are none if the log was full.
    arguments: Vec<(Excerpt, Lengths)>,
    output: Excerpt,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Collected,
    Prescanning(usize),
    Rescanning,
    /// The expander has left the replacement, and the frame waits in case its last name is called. With
    /// `#define alias f`, people think of the call of `f` in `alias(1)` as part of the expansion of `alias`.
    Left,
}

impl Calls {
    /// For a directive, whose own step the calls belong to.
    pub(super) fn in_directive() -> Self {
        Self { base: 1, ..Self::default() }
    }

    /// For an expansion in the text. `point` is the column that is asked about.
    pub(super) fn in_text(point: Option<Location>) -> Self {
        Self { point, ..Self::default() }
    }

    /// The expander has met a macro's name, and is about to look for arguments.
    pub(super) fn on_macro_name(&mut self, name: Token) {
        self.sought = Some(name);
    }

    /// Records an error where it happens, and tells the failure the calls that it lies in: the innermost, the
    /// outermost, and a few between that are not written in system headers.
    pub(super) fn on_error(&mut self, failure: &mut Failure, log: &mut Log, view: View) {
        let kind = failure.kind;
        let recorded = || self.frames.iter().rev().filter_map(|frame| Some((frame.step?, frame.name)));
        let is_own = |&(_, name): &(usize, Token)| view.position(name.location()).is_some_and(|at| !at.is_system);
        let mut telling: Vec<usize> =
            recorded().take(1).chain(recorded().filter(is_own).take(3)).map(|(step, _)| step).collect();
        telling.extend(self.frames.first().and_then(|frame| frame.step));
        telling.dedup();
        failure.calls = telling.into_iter().filter_map(|index| log.steps().get(index).cloned()).collect();
        // gcc reports a bad paste where its left operand is written, which may be the body of any macro at all.
        if let Some(call) = failure.calls.first().filter(|_| kind == DiagnosticKind::InvalidPaste) {
            failure.step.place = call.place;
        }
        if let Some(name) = self.sought.filter(|_| kind != DiagnosticKind::LimitExceeded) {
            self.record_unexpanded(name, "its call has an error", log, view);
            let step = definition_of(name, log, view);
            self.record(log, step);
        }
        if self.record(log, failure.step.clone()).is_none() {
            self.late_errors.push(failure.step.clone());
        }
    }

    pub(super) fn on_event(&mut self, event: ExpansionEvent, log: &mut Log, view: View) {
        match event {
            ExpansionEvent::Called { name, arguments } => self.open(name, arguments, log, view),
            ExpansionEvent::PrescanStarted(index) => self.start_prescan(index, view),
            ExpansionEvent::PrescanEnded(tokens) => self.end_prescan(tokens, log, view),
            ExpansionEvent::Stringized { operand, result } => {
                self.record_operator(StepKind::Stringize, operand, result, log, view)
            }
            ExpansionEvent::Pasted { operands, result } => {
                self.record_operator(StepKind::Paste, &operands, result, log, view)
            }
            ExpansionEvent::Substituted(tokens) => self.start_rescan(tokens, log, view),
            ExpansionEvent::Passed(tokens) => {
                if let Some(output) = self.sink() {
                    output.extend(tokens);
                }
                self.sought = None;
            }
            ExpansionEvent::Left(_) => {
                if let Some(frame) = self.frames.iter_mut().rfind(|frame| frame.phase != Phase::Left) {
                    frame.phase = Phase::Left;
                }
            }
            ExpansionEvent::Painted(name) => self.record_unexpanded(name, "it is already being expanded", log, view),
            ExpansionEvent::NotCalled(name) => self.record_unexpanded(name, "no `(` follows it", log, view),
        }
        let may_wait = self.sought.is_some() && self.frames.len() < MAX_WAITING_FRAMES;
        while !may_wait && self.frames.last().is_some_and(|frame| frame.phase == Phase::Left) {
            self.close(log, view);
        }
    }

    /// Ends the calls that an error has left open.
    pub(super) fn finish(&mut self, log: &mut Log, view: View) {
        while !self.frames.is_empty() {
            self.close(log, view);
        }
        for error in self.late_errors.drain(..) {
            log.push(self.base, error);
        }
    }

    /// Records a step of the innermost call, if that is being recorded.
    pub(super) fn record(&mut self, log: &mut Log, step: Step) -> Option<usize> {
        let depth = self.base + self.frames.len();
        if let Some(frame) = self.frames.last_mut() {
            frame.step?;
            if let Some(heading) = frame.heading.take() {
                log.push(depth, heading);
            }
        }
        Some(log.push(depth, step))
    }

    /// Whether a name is written at the column that is asked about.
    fn is_at_point(&self, name: Token, view: View) -> bool {
        let written = name.location()..advance(name.location(), view.lexicon().spelling(name.symbol()).len());
        self.point.is_some_and(|point| written.contains(&point))
    }

    fn is_recording(&self) -> bool {
        self.frames.last().is_none_or(|frame| frame.step.is_some())
    }

    /// Where passed tokens are gathered. Those of a prescan are not, since its last event has them all.
    fn sink(&mut self) -> Option<&mut Excerpt> {
        match self.frames.last_mut() {
            Some(frame) => matches!(frame.phase, Phase::Rescanning | Phase::Left).then_some(&mut frame.output),
            None => Some(&mut self.output),
        }
    }

    fn open(&mut self, name: Token, arguments: &[&[Token]], log: &mut Log, view: View) {
        self.sought = None;
        self.has_called = true;
        let is_at_point = self.is_at_point(name, view);
        self.is_point_called |= is_at_point;
        let mut frame = Frame {
            name,
            phase: Phase::Collected,
            step: None,
            heading: None,
            arguments: Vec::new(),
            output: Excerpt::default(),
        };
        if !log.admit() {
            frame.output = Excerpt::within(self.sink().as_deref());
            self.frames.push(frame);
            return;
        }
        let lengths = |tokens: &[Token]| Lengths { collected: tokens.len(), prescanned: tokens.len() };
        frame.arguments = arguments.iter().map(|tokens| (Excerpt::of(tokens), lengths(tokens))).collect();
        let is_object = arguments.is_empty() && definition(name, view).shape == Shape::Object;
        let place = locate_by(if is_object { extent::of_name } else { extent::of_call }, log, name.location(), view);
        let call = Step::of_code(StepKind::Call, frame.call_code(None, view)).at(place);
        frame.step = self.record(log, call);
        if self.pointed.is_none() && is_at_point {
            self.pointed = frame.step;
        }
        let mut steps = frame.opening_steps(log, view);
        if let Some(caller) = self.frames.last()
            && caller.phase == Phase::Left
        {
            let caller = view.lexicon().display(caller.name.symbol());
            steps.push(Step::of_note(StepKind::Note, format!("the arguments reach past the end of `{caller}`")));
        }
        self.frames.push(frame);
        for step in steps {
            self.record(log, step);
        }
    }

    fn start_prescan(&mut self, index: usize, view: View) {
        let Some(frame) = self.frames.last_mut() else { return };
        frame.phase = Phase::Prescanning(index);
        if frame.step.is_some() {
            let note = format!("the macros in {} are replaced first", frame.parameter(index, view));
            frame.heading = Some(Step::of_note(StepKind::Prescan, note));
        }
    }

    fn end_prescan(&mut self, tokens: &[Token], log: &mut Log, view: View) {
        let Some(frame) = self.frames.last_mut() else { return };
        let Phase::Prescanning(index) = std::mem::replace(&mut frame.phase, Phase::Collected) else { return };
        let Some((argument, lengths)) = frame.arguments.get_mut(index) else { return };
        let symbol = |token: &Token| token.symbol();
        let is_same = tokens.len() == argument.length
            && argument.tokens.iter().map(symbol).eq(tokens[..argument.tokens.len()].iter().map(symbol));
        *argument = Excerpt::of(tokens);
        lengths.prescanned = tokens.len();
        frame.heading = None;
        if !is_same && !log.is_full() {
            let step = Step::of_code(StepKind::Prescanned, frame.call_code(Some(index), view));
            self.record(log, step);
        }
    }

    /// Records a `#` or `##`, and why the macros among its operands were not replaced.
    fn record_operator(&mut self, kind: StepKind, operands: &[Token], result: Token, log: &mut Log, view: View) {
        if !self.is_recording() || log.is_full() {
            return;
        }
        let lexicon = view.lexicon();
        let mut code = Code::default();
        let operator = if let (StepKind::Paste, [left, right]) = (kind, operands) {
            code.push([lexicon.spelling(left.symbol()), b" ## ", lexicon.spelling(right.symbol())].concat(), false);
            "##"
        } else {
            code.push("# ", false);
            Excerpt::of(operands).spell(&mut code, view, |_| false);
            "#"
        };
        code.push("  ⇒  ", false);
        code.push(lexicon.spelling(result.symbol()), true);
        self.record(log, Step::of_code(kind, code));
        const MAX_REASONS: usize = 8;
        for &name in operands.iter().filter(|&&token| view.expander.table.names_macro(token)).take(MAX_REASONS) {
            self.record_unexpanded(name, &format!("it is an operand of `{operator}`"), log, view);
        }
    }

    fn start_rescan(&mut self, tokens: &[Token], log: &mut Log, view: View) {
        let Some(frame) = self.frames.last_mut() else { return };
        frame.phase = Phase::Rescanning;
        if frame.step.is_none() {
            return;
        }
        let lengths: Vec<_> = std::mem::take(&mut frame.arguments).into_iter().map(|(_, lengths)| lengths).collect();
        let changed = substituted_parts(definition(frame.name, view), &lengths, tokens.len());
        let mut replacement = Excerpt { changed, ..Excerpt::of(tokens) };
        if log.abridges(self.base + self.frames.len()) {
            replacement.abridge();
        }
        self.record(log, Step::of_code(StepKind::Substitute, replacement.code(view)));
        if let Some(frame) = self.frames.last_mut() {
            frame.heading = Some(Step::of_note(StepKind::Rescan, "that is searched for more macros"));
        }
    }

    fn record_unexpanded(&mut self, name: Token, reason: &str, log: &mut Log, view: View) {
        if self.is_recording() && !log.is_full() {
            let note = format!("`{}` is a macro, but {reason}", view.lexicon().display(name.symbol()));
            let step = Step::of_note(StepKind::Unexpanded, note).at(locate(log, name.location(), view));
            self.record(log, step);
        }
    }

    fn close(&mut self, log: &mut Log, view: View) {
        let Some(mut frame) = self.frames.pop() else { return };
        if let Some(output) = self.sink() {
            output.extend_changed(&frame.output);
        }
        let Some(index) = frame.step.filter(|&index| index < log.steps().len()) else { return };
        if self.pointed == Some(index) {
            self.pointed_output = Some((frame.name, frame.output.clone()));
        }
        let depth = self.base + self.frames.len() + 1;
        if log.abridges(depth) {
            frame.output.abridge();
        }
        let result = frame.output.code(view);
        log.steps()[index].outcome = Some(result.summary());
        log.steps()[index].tokens = Some(frame.output.length);
        // The rescan found no macro.
        let is_plain = frame.heading.is_some() && frame.output.changed.is_empty();
        // A constant within something larger needs no more than one line, which names its definition.
        if is_plain && depth > 1 && definition(frame.name, view).shape == Shape::Object && !result.summary().is_cut {
            let defined = log.steps().drain(index + 1..).next().and_then(|definition| definition.place);
            log.steps()[index].place = defined;
            return;
        }
        if frame.phase != Phase::Left {
            log.push(depth, Step::of_note(StepKind::Note, "an error has ended the expansion"));
        } else if is_plain {
            log.push(depth, Step::of_note(StepKind::Rescan, "there are no more macros"));
        }
        let note = if result.is_cut { format!("({} tokens)", frame.output.length) } else { String::new() };
        let place = log.steps()[index].place;
        log.push(depth, Step { note, ..Step::of_code(StepKind::Result, result).at(place) });
    }
}

fn definition(name: Token, view: View<'_>) -> Definition<'_> {
    view.expander.definition(view.expander.table.get(name.symbol()))
}

fn definition_of(name: Token, log: &mut Log, view: View) -> Step {
    match locate_by(extent::of_line, log, view.expander.table.get(name.symbol()).location(), view) {
        Some(place) => {
            Step::of_code(StepKind::Definition, definition_code(name, definition(name, view), view)).at(Some(place))
        }
        None => Step::of_note(StepKind::Definition, "built into the preprocessor"),
    }
}

impl Frame {
    fn parameter(&self, index: usize, view: View) -> String {
        let parameter = definition(self.name, view).parameters.get(index);
        parameter.map_or("operand".to_owned(), |name| view.lexicon().display(name.symbol()))
    }

    /// The call with its arguments as they now stand, and one of them marked.
    fn call_code(&self, changed: Option<usize>, view: View) -> Code {
        let mut code = Code::plain(view.lexicon().spelling(self.name.symbol()));
        let shape = definition(self.name, view).shape;
        if shape == Shape::Object && self.arguments.is_empty() {
            return code;
        }
        code.push("(", false);
        for (index, (argument, lengths)) in self.arguments.iter().enumerate() {
            let is_absent = shape == Shape::Variadic && index + 1 == self.arguments.len() && lengths.collected == 0;
            if index > 0 && !is_absent {
                code.push(", ", false);
            }
            argument.spell(&mut code, view, |_| changed == Some(index));
        }
        code.push(")", false);
        code
    }

    /// The definition and the arguments.
    fn opening_steps(&self, log: &mut Log, view: View) -> Vec<Step> {
        let mut steps = vec![definition_of(self.name, log, view)];
        for (index, (argument, _)) in self.arguments.iter().enumerate() {
            let verb = if argument.length == 0 { "is empty" } else { "=" };
            let note = format!("{} {verb}", self.parameter(index, view));
            steps.push(Step { note, ..Step::of_code(StepKind::Argument, argument.code(view)) });
        }
        steps
    }
}
