//! Turns the expander's happenings into steps, for one expansion or one directive.

use cppx_driver::observer::View;
use cppx_macro::{Definition, ExpansionEvent, Shape};
use cppx_token::{Location, Token};

use super::tokens::{Clip, Lengths, definition_code, spot, substituted_parts};
use crate::explain::log::Log;
use crate::explain::{Code, Step, StepKind};
use crate::reading::advance;

/// Past this depth, a replacement that has ended no longer waits for the call that its last name makes.
const DEEPEST_WAIT: usize = 1000;

#[derive(Default)]
pub(super) struct Calls {
    frames: Vec<Frame>,
    /// The depth of the outermost calls' steps.
    base: usize,
    /// Whether a name has been met, and the search for its arguments is going on.
    is_seeking: bool,
    /// What the outermost calls came to.
    pub(super) output: Clip,
    /// The place that is asked about, and the step of the first call whose name is written there.
    point: Option<Location>,
    pub(super) pointed: Option<usize>,
}

/// A call in progress.
struct Frame {
    name: Token,
    phase: Phase,
    /// The index of its first step, unless the log was full.
    step: Option<usize>,
    /// A step that is worth recording only if another follows in the same phase.
    heading: Option<Step>,
    /// As they now stand. These and the steps are left out when the log was full.
    arguments: Vec<(Clip, Lengths)>,
    output: Clip,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Collected,
    Prescanning(usize),
    Rescanning,
    /// The expander has left the replacement. If its last name is called with arguments from beyond, people still
    /// think of that call as part of this one, so the frame waits for it.
    Left,
}

impl Calls {
    pub(super) fn new(base: usize) -> Self {
        Self { base, ..Self::default() }
    }

    pub(super) fn pointing(point: Option<Location>) -> Self {
        Self { point, ..Self::default() }
    }

    pub(super) fn meet(&mut self) {
        self.is_seeking = true;
    }

    pub(super) fn hear(&mut self, event: ExpansionEvent, log: &mut Log, view: View) {
        match event {
            ExpansionEvent::Called { name, arguments } => self.open(name, arguments, log, view),
            ExpansionEvent::PrescanStarted(index) => self.start_prescan(index, view),
            ExpansionEvent::PrescanEnded(tokens) => self.end_prescan(tokens, log, view),
            ExpansionEvent::Stringized { operand, result } => {
                self.operate(StepKind::Stringize, operand, result, log, view)
            }
            ExpansionEvent::Pasted { operands, result } => self.operate(StepKind::Paste, &operands, result, log, view),
            ExpansionEvent::Substituted(tokens) => self.start_rescan(tokens, log, view),
            ExpansionEvent::Passed(tokens) => {
                self.sink().into_iter().for_each(|output| output.extend(tokens));
                self.is_seeking = false;
            }
            ExpansionEvent::Left(_) => {
                let innermost = self.frames.iter_mut().rfind(|frame| frame.phase != Phase::Left);
                innermost.into_iter().for_each(|frame| frame.phase = Phase::Left);
            }
            ExpansionEvent::Painted(name) => self.excuse(name, "it is already being expanded", log, view),
            ExpansionEvent::NotCalled(name) => self.excuse(name, "no `(` follows it", log, view),
        }
        let may_wait = self.is_seeking && self.frames.len() < DEEPEST_WAIT;
        while !may_wait && self.frames.last().is_some_and(|frame| frame.phase == Phase::Left) {
            self.close(log, view);
        }
    }

    /// Ends the calls that an error has left open.
    pub(super) fn finish(&mut self, log: &mut Log, view: View) {
        while !self.frames.is_empty() {
            self.close(log, view);
        }
    }

    /// Records a step of the innermost call, if that is being recorded.
    pub(super) fn record(&mut self, log: &mut Log, step: Step) -> Option<usize> {
        let depth = self.base + self.frames.len();
        if let Some(frame) = self.frames.last_mut() {
            frame.step?;
            frame.heading.take().map(|heading| log.push(depth, heading));
        }
        Some(log.push(depth, step))
    }

    fn is_recording(&self) -> bool {
        self.frames.last().is_none_or(|frame| frame.step.is_some())
    }

    /// Where passed tokens are gathered. The result of a prescan is told whole.
    fn sink(&mut self) -> Option<&mut Clip> {
        match self.frames.last_mut() {
            Some(frame) => matches!(frame.phase, Phase::Rescanning | Phase::Left).then_some(&mut frame.output),
            None => Some(&mut self.output),
        }
    }

    fn open(&mut self, name: Token, arguments: &[&[Token]], log: &mut Log, view: View) {
        self.is_seeking = false;
        let (phase, output) = (Phase::Collected, Clip::default());
        let mut frame = Frame { name, phase, step: None, heading: None, arguments: Vec::new(), output };
        if !log.admit() {
            frame.output = Clip::within(self.sink().as_deref());
            return self.frames.push(frame);
        }
        let lengths = |tokens: &[Token]| Lengths { collected: tokens.len(), prescanned: tokens.len() };
        frame.arguments = arguments.iter().map(|tokens| (Clip::of(tokens), lengths(tokens))).collect();
        let call = Step::showing(StepKind::Call, frame.call_code(None, view)).at(spot(log, name.location(), view));
        frame.step = self.record(log, call);
        let written = name.location()..advance(name.location(), view.lexicon().spelling(name.symbol()).len());
        self.pointed = self.pointed.or(frame.step.filter(|_| self.point.is_some_and(|at| written.contains(&at))));
        let caller = self.frames.last().filter(|caller| caller.phase == Phase::Left).map(|caller| caller.name);
        let mut steps = frame.opening_steps(log, view);
        steps.extend(caller.map(|caller| {
            let caller = view.lexicon().display(caller.symbol());
            Step::saying(StepKind::Note, format!("the arguments reach past the end of `{caller}`"))
        }));
        self.frames.push(frame);
        steps.into_iter().for_each(|step| _ = self.record(log, step));
    }

    fn start_prescan(&mut self, index: usize, view: View) {
        let Some(frame) = self.frames.last_mut() else { return };
        frame.phase = Phase::Prescanning(index);
        if frame.step.is_some() {
            let note = format!("the macros in {} are replaced first", frame.parameter(index, view));
            frame.heading = Some(Step::saying(StepKind::Prescan, note));
        }
    }

    fn end_prescan(&mut self, tokens: &[Token], log: &mut Log, view: View) {
        let Some(frame) = self.frames.last_mut() else { return };
        let Phase::Prescanning(index) = std::mem::replace(&mut frame.phase, Phase::Collected) else { return };
        let Some((argument, lengths)) = frame.arguments.get_mut(index) else { return };
        let symbol = |token: &Token| token.symbol();
        let is_same = tokens.len() == argument.length
            && argument.tokens.iter().map(symbol).eq(tokens[..argument.tokens.len()].iter().map(symbol));
        (*argument, lengths.prescanned, frame.heading) = (Clip::of(tokens), tokens.len(), None);
        if !is_same && !log.is_full() {
            let step = Step::showing(StepKind::Prescanned, frame.call_code(Some(index), view));
            self.record(log, step);
        }
    }

    /// `#` or `##`.
    fn operate(&mut self, kind: StepKind, operands: &[Token], result: Token, log: &mut Log, view: View) {
        if !self.is_recording() || log.is_full() {
            return;
        }
        let (mut code, lexicon) = (Code::default(), view.lexicon());
        let operator = if let (StepKind::Paste, [left, right]) = (kind, operands) {
            code.push([lexicon.spelling(left.symbol()), b" ## ", lexicon.spelling(right.symbol())].concat(), false);
            "##"
        } else {
            code.push("# ", false);
            Clip::of(operands).spell(&mut code, view, |_| false);
            "#"
        };
        code.push("  ⇒  ", false);
        code.push(lexicon.spelling(result.symbol()), true);
        self.record(log, Step::showing(kind, code));
        const MAX_REASONS: usize = 8;
        for &name in operands.iter().filter(|&&token| view.expander.table.names_macro(token)).take(MAX_REASONS) {
            self.excuse(name, &format!("it is an operand of `{operator}`"), log, view);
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
        let mut replacement = Clip { changed, ..Clip::of(tokens) };
        if log.abridges(self.base + self.frames.len()) {
            replacement.abridge();
        }
        self.record(log, Step::showing(StepKind::Substitute, replacement.code(view)));
        let heading = Step::saying(StepKind::Rescan, "that is searched for more macros");
        self.frames.last_mut().into_iter().for_each(|frame| frame.heading = Some(heading.clone()));
    }

    fn excuse(&mut self, name: Token, reason: &str, log: &mut Log, view: View) {
        if self.is_recording() && !log.is_full() {
            let note = format!("`{}` is a macro, but {reason}", view.lexicon().display(name.symbol()));
            let step = Step::saying(StepKind::Unexpanded, note).at(spot(log, name.location(), view));
            self.record(log, step);
        }
    }

    fn close(&mut self, log: &mut Log, view: View) {
        let Some(mut frame) = self.frames.pop() else { return };
        self.sink().into_iter().for_each(|output| output.extend_changed(&frame.output));
        let Some(index) = frame.step.filter(|&index| index < log.steps().len()) else { return };
        let depth = self.base + self.frames.len() + 1;
        if log.abridges(depth) {
            frame.output.abridge();
        }
        let result = frame.output.code(view);
        log.steps()[index].outcome = Some(result.summary());
        let is_plain = frame.heading.is_some() && frame.output.changed.is_empty();
        // A constant within something larger needs no more than one line, which names its definition.
        if is_plain && depth > 1 && definition(frame.name, view).shape == Shape::Object && !result.summary().is_cut {
            let defined = log.steps().drain(index + 1..).next().and_then(|definition| definition.place);
            log.steps()[index].place = defined;
            return;
        }
        if frame.phase != Phase::Left {
            log.push(depth, Step::saying(StepKind::Note, "an error has ended the expansion"));
        } else if is_plain {
            log.push(depth, Step::saying(StepKind::Rescan, "there are no more macros"));
        }
        let note = if result.is_cut { format!("({} tokens)", frame.output.length) } else { String::new() };
        let place = log.steps()[index].place;
        log.push(depth, Step { note, ..Step::showing(StepKind::Result, result).at(place) });
    }
}

fn definition(name: Token, view: View<'_>) -> Definition<'_> {
    view.expander.definition(view.expander.table.get(name.symbol()))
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
            code.push(if index == 0 || is_absent { "" } else { ", " }, false);
            argument.spell(&mut code, view, |_| changed == Some(index));
        }
        code.push(")", false);
        code
    }

    /// The definition and the arguments.
    fn opening_steps(&self, log: &mut Log, view: View) -> Vec<Step> {
        let defined = view.expander.table.get(self.name.symbol()).location();
        let mut steps = vec![match spot(log, defined, view) {
            None => Step::saying(StepKind::Definition, "built into the preprocessor"),
            at => Step::showing(StepKind::Definition, definition_code(self.name, definition(self.name, view), view))
                .at(at),
        }];
        steps.extend(self.arguments.iter().enumerate().map(|(index, (argument, _))| {
            let note =
                format!("{} {}", self.parameter(index, view), if argument.length == 0 { "is empty" } else { "=" });
            Step { note, ..Step::showing(StepKind::Argument, argument.code(view)) }
        }));
        steps
    }
}
