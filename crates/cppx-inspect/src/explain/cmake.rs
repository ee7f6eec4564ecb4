//! Explains a line of CMake code: each time that it runs, with all that it calls.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use cppx_cmake::Value;
use cppx_cmake::observer::{Callee, Event, Invocation, Observer};
use cppx_cmake::syntax::{Argument, Command, Construct, Delimiter, Role, Script};
use cppx_token::diagnostic::Diagnostic;

use super::log::Log;
use super::{Code, Explanation, Question, Spot, Step, StepKind, past_the_end, unanswerable};
use crate::scopes::{Scopes, lines};
use crate::text::brief;

/// Watches a run, and explains the line afterwards.
pub struct Recorder {
    question: Question,
    log: Log,
    scopes: Scopes,
    /// Or why there is none.
    focus: Result<Focus, String>,
    /// While the line's statement runs, the depth of the scope that it is in.
    visit: Option<usize>,
    /// The step of the latest command, if that was recorded.
    latest: Option<usize>,
}

/// The statement that is asked about.
struct Focus {
    path: PathBuf,
    place: Spot,
    lines: RangeInclusive<u32>,
    /// The commands that decide whether it runs, outermost first, and so in the order of their lines.
    guards: Vec<Guard>,
    /// The guard that the latest command was.
    testing: Option<usize>,
}

struct Guard {
    line: u32,
    role: Role,
    /// Whether the statement is in this command's own clause, and not in a later one.
    encloses: bool,
    /// The command as it last ran.
    step: Option<Step>,
}

impl Observer for Recorder {
    fn observe(&mut self, event: Event) {
        self.scopes.close(event, drop);
        match event {
            Event::Command { command, arguments } => self.command(command, arguments),
            Event::Condition(truth) => self.decide(truth),
            Event::Enter(Callee::File(script)) if self.focus.is_err() => self.look_into(script),
            Event::Enter(Callee::Function(call)) => self.call(call, None),
            Event::Enter(Callee::Macro(call, body)) => self.call(call, Some(body)),
            Event::Round { head, bindings } => self.round(head, bindings),
            Event::Leave => self.visit = self.visit.filter(|&depth| depth <= self.scopes.depth()),
            _ => {}
        }
        self.scopes.open(event);
    }
}

impl Recorder {
    /// A recorder that has seen nothing.
    pub fn new(question: Question) -> Self {
        let (log, focus) = (Log::new(question.paths.clone(), question.max_steps), Err("the file is never read".into()));
        Self { question, log, scopes: Scopes::default(), focus, visit: None, latest: None }
    }

    /// What the run did with the line. The error says why that was never read.
    pub fn finish(mut self) -> Result<Explanation, Diagnostic> {
        let focus = self.focus.map_err(unanswerable)?;
        if self.log.steps().is_empty() {
            self.log.push(0, Step::saying(StepKind::Skipped, focus.excuse()).at(Some(focus.place)));
            focus.guards.into_iter().filter_map(|guard| guard.step).for_each(|step| _ = self.log.push(0, step));
        }
        Ok(self.log.finish())
    }

    fn look_into(&mut self, script: &Script) {
        let is_wanted = self.question.file.as_ref().map_or(self.scopes.depth() == 0, |test| test(script.path()));
        if !is_wanted {
            return;
        }
        let (name, line) = (self.log.show(script.path()), self.question.line);
        let covers =
            |command: &Command| last_line(*command) >= line && (command.line() <= line || self.question.to_the_end);
        let Some(command) = script.commands().find(covers) else {
            let complaint = script.commands().next().and_then(|any| past_the_end(&name, any.source(), line));
            return self.focus = Err(complaint.unwrap_or(format!("there is no command at {name}:{line}")));
        };
        // The end of a block stands for the block.
        let opens = |head: &Command| matches!(head.role(), Role::Open(_)) && head.end().line() == command.line();
        let command = script.commands().find(opens).unwrap_or(command);
        let lines = if self.question.to_the_end { command.line()..=u32::MAX } else { lines(command) };
        let (path, place, first) = (script.path().to_owned(), self.spot(command), command.line());
        self.focus = Ok(Focus { path, place, lines, guards: guards(script, first), testing: None });
    }

    fn spot(&mut self, command: Command) -> Spot {
        self.log.spot(command.file(), command.source(), command.line(), 0)
    }

    /// The depth for a step of the present scope, if the statement is running and there is room.
    fn admit(&mut self) -> Option<usize> {
        self.visit.map(|base| self.scopes.depth().saturating_sub(base)).filter(|_| self.log.admit())
    }

    fn command(&mut self, command: Command, arguments: &[Value]) {
        let Ok(focus) = &mut self.focus else { return };
        let (is_in_file, line, depth) = (command.file() == focus.path, command.line(), self.scopes.depth());
        self.visit = self.visit.filter(|&base| depth > base || depth == base && focus.lines.contains(&line));
        // Any of the lines will do: an `else` is no step of its own, and the body of a macro runs when that is called.
        if is_in_file && focus.lines.contains(&line) && self.visit.is_none() {
            self.visit = Some(depth);
        }
        focus.testing = focus.guards.binary_search_by_key(&line, |guard| guard.line).ok().filter(|_| is_in_file);
        let (testing, depth) = (focus.testing, self.admit());
        self.latest = None;
        if testing.is_none() && depth.is_none() {
            return;
        }
        let step = Step::showing(StepKind::Command, evaluated(command, arguments)).at(Some(self.spot(command)));
        if let (Ok(focus), Some(index)) = (&mut self.focus, testing) {
            focus.guards[index].step = Some(step.clone());
        }
        self.latest = depth.map(|depth| self.log.push(depth, step));
    }

    fn decide(&mut self, truth: bool) {
        let recorded = self.latest.and_then(|index| self.log.steps().get_mut(index));
        let guard = self.focus.as_mut().ok().and_then(|focus| focus.guards[focus.testing?].step.as_mut());
        for step in [recorded, guard].into_iter().flatten() {
            step.outcome = Some(Box::new(Code::plain(truth.to_string())));
        }
    }

    fn round(&mut self, head: Command, bindings: &[(Value, Value)]) {
        // A loop around the statement is no part of it.
        self.visit = self.visit.filter(|&base| self.scopes.depth() > base);
        let Some(depth) = self.admit() else { return };
        let mut code = Code::plain(if bindings.is_empty() { "the condition holds" } else { "" });
        for (index, (name, value)) in bindings.iter().enumerate() {
            code.push(format!("{}{} = ", if index == 0 { "" } else { ", " }, brief(name)), false);
            push_value(&mut code, value, false);
        }
        let step = Step::showing(StepKind::Round, code).at(Some(self.spot(head)));
        self.log.push(depth, step);
    }

    fn call(&mut self, call: Invocation, body: Option<&Script>) {
        let Some(index) = self.latest else { return };
        self.log.steps()[index].kind = StepKind::Call;
        let (depth, place) = (self.log.steps()[index].depth() + 1, self.spot(call.definition));
        self.log.push(
            depth,
            Step::showing(StepKind::Definition, written(call.definition, call.definition)).at(Some(place)),
        );
        let (named, rest) = call.arguments.split_at(call.parameters.len().min(call.arguments.len()));
        let rest = rest.iter().map(|value| &value[..]).collect::<Vec<_>>().join(&b';');
        let count = call.arguments.len().to_string();
        let named = call.parameters.iter().zip(named).map(|(name, value)| (brief(name), &value[..]));
        for (name, value) in named.chain([("ARGC".to_owned(), count.as_bytes()), ("ARGN".to_owned(), &rest)]) {
            let mut code = Code::default();
            push_value(&mut code, value, false);
            self.log.push(depth, Step { note: format!("{name} ="), ..Step::showing(StepKind::Argument, code) });
        }
        let Some(body) = body else { return };
        self.log.push(depth, Step::saying(StepKind::Substitute, "the body, with the arguments in their places"));
        for (command, original) in body.commands().zip(call.definition.body()) {
            let step = Step::showing(StepKind::Substitute, written(command, original)).at(Some(self.spot(command)));
            self.log.push(depth + 1, step);
        }
    }
}

impl Focus {
    /// Why the statement never ran.
    fn excuse(&self) -> String {
        let truth = |step: &Step| step.outcome.as_ref().map(|outcome| outcome.text == "true");
        let mut reasons = self.guards.iter().filter_map(|guard| {
            let (step, line) = (guard.step.as_ref()?, guard.line);
            Some(match (guard.role, guard.encloses, truth(step)) {
                (Role::Open(kind @ (Construct::Macro | Construct::Function)), ..) => {
                    format!("the {} on line {line} is never called, or ends before it", kind.name())
                }
                (_, true, Some(false)) => format!("the condition on line {line} is false"),
                (_, false, Some(true)) => format!("the condition on line {line} is true, so that clause is taken"),
                (Role::Open(Construct::Foreach), ..) => format!("no round of the loop on line {line} gets this far"),
                _ => return None,
            })
        });
        let reason = reasons.next_back().unwrap_or_else(|| "the file ends, returns or fails before it".to_owned());
        format!("this line is never run, because {reason}")
    }
}

fn last_line(command: Command) -> u32 {
    let end = |argument: Argument| argument.line() + memchr::memchr_iter(b'\n', argument.text()).count() as u32;
    command.arguments().last().map_or(command.line(), end)
}

fn guards(script: &Script, line: u32) -> Vec<Guard> {
    let (mut guards, mut statements) = (Vec::new(), Some(script.statements()));
    while let Some(block) = statements.take().and_then(|mut all| all.find(|it| lines(it.head()).contains(&line))) {
        let mut clauses = block.clauses().take_while(|(head, _)| head.line() <= line).peekable();
        while let Some((head, body)) = clauses.next().filter(|(head, _)| head.line() < line) {
            guards.push(Guard { line: head.line(), role: head.role(), encloses: clauses.peek().is_none(), step: None });
            statements = Some(body);
        }
    }
    guards
}

/// A command with its values. Those that were not written so are marked.
fn evaluated(command: Command, values: &[Value]) -> Code {
    const LOOK_AHEAD: usize = 16;
    let (mut code, mut written) = (Code::plain([command.name(), b"("].concat()), command.arguments());
    for (index, value) in values.iter().enumerate() {
        let literal = written.clone().take(LOOK_AHEAD).position(|argument| argument.text() == &value[..]);
        literal.map(|skipped| written.nth(skipped));
        code.push(if index == 0 { "" } else { " " }, false);
        push_value(&mut code, value, literal.is_none());
    }
    code.push(")", false);
    code
}

fn push_value(code: &mut Code, value: &[u8], is_changed: bool) {
    let is_bare =
        matches!(value, b"(" | b")") || !value.is_empty() && !value.iter().any(|byte| b" \t\n;\"#()".contains(byte));
    let quote: &[u8] = if is_bare { b"" } else { b"\"" };
    [quote, value, quote].into_iter().for_each(|part| code.push(part, is_changed));
}

/// A command before evaluation. What differs from the `original` is marked.
fn written(command: Command, original: Command) -> Code {
    let mut code = Code::plain([command.name(), b"("].concat());
    for (index, (argument, original)) in command.arguments().zip(original.arguments()).enumerate() {
        let (open, close) = match argument.delimiter() {
            Delimiter::Unquoted => ("", ""),
            Delimiter::Quoted => ("\"", "\""),
            Delimiter::Bracket => ("[[", "]]"),
        };
        let [same_start, changed, same_end] = difference(argument.text(), original.text());
        code.push(if index == 0 { "" } else { " " }, false);
        code.push([open.as_bytes(), same_start].concat(), false);
        code.push(changed, true);
        code.push([same_end, close.as_bytes()].concat(), false);
    }
    code.push(")", false);
    code
}

/// `text` in three parts, of which the first and the last are as in `original`.
fn difference<'a>(text: &'a [u8], original: &[u8]) -> [&'a [u8]; 3] {
    let start = text.iter().zip(original).take_while(|(a, b)| a == b).count();
    let end = text[start..].iter().rev().zip(original[start..].iter().rev()).take_while(|(a, b)| a == b).count();
    [&text[..start], &text[start..text.len() - end], &text[text.len() - end..]]
}
