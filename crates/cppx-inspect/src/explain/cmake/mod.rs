//! Explains a line of CMake code: each time that it runs, with all that it calls.

mod commands;

use std::ops::RangeInclusive;
use std::path::PathBuf;

use cppx_cmake::Value;
use cppx_cmake::observer::{Callee, Event, Invocation, Observer};
use cppx_cmake::syntax::{Argument, Command, Construct, Role, Script};
use cppx_token::diagnostic::Diagnostic;

use self::commands::{evaluated, push_value, written};
use super::code::Code;
use super::log::Log;
use super::{Explanation, Extent, Question, Step, StepKind, StepPlace, past_the_end, unanswerable};
use crate::scopes::{Scopes, lines};
use crate::text::brief;

/// Watches a run, and explains the line afterwards.
pub struct Recorder {
    question: Question,
    log: Log,
    scopes: Scopes,
    /// What is asked about, or why the run has not got there.
    target: Result<Target, String>,
    /// While the line's statement runs, the depth of the scope that it is in.
    running_at: Option<usize>,
    /// The step of the latest command, if that was recorded.
    latest: Option<usize>,
}

/// The statement that is asked about.
struct Target {
    path: PathBuf,
    place: StepPlace,
    lines: RangeInclusive<u32>,
    /// The commands that decide whether it runs, outermost first, and so in the order of their lines.
    guards: Vec<Guard>,
    /// The index of the latest command among the guards, if it is one.
    testing: Option<usize>,
}

/// An `if`, `elseif`, `else`, loop or definition that the statement comes under.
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
            Event::Command { command, arguments } => self.on_command(command, arguments),
            Event::Condition(truth) => self.on_condition(truth),
            Event::Enter(Callee::File(script)) if self.target.is_err() => self.find_statement(script),
            Event::Enter(Callee::Function(call)) => self.on_call(call, None),
            Event::Enter(Callee::Macro(call, body)) => self.on_call(call, Some(body)),
            Event::Iteration { head, bindings } => self.on_round(head, bindings),
            Event::Leave => self.running_at = self.running_at.filter(|&depth| depth <= self.scopes.depth()),
            _ => {}
        }
        self.scopes.open(event);
    }
}

impl Recorder {
    /// A recorder that has seen nothing.
    pub fn new(question: Question) -> Self {
        let log = Log::new(question.paths.clone(), question.max_steps);
        let target = Err("the file is never read".to_owned());
        Self { question, log, scopes: Scopes::default(), target, running_at: None, latest: None }
    }

    /// What the run did with the line. The error says why that was never read.
    pub fn finish(mut self) -> Result<Explanation, Diagnostic> {
        let target = self.target.map_err(unanswerable)?;
        if self.log.steps().is_empty() {
            self.log.push(0, Step::of_note(StepKind::Skipped, target.why_not_run()).at(Some(target.place)));
            for step in target.guards.into_iter().filter_map(|guard| guard.step) {
                self.log.push(0, step);
            }
        }
        let is_answer = |step: &&Step| step.is_reason() || step.kind == StepKind::Error;
        let answers = self.log.steps().iter().filter(is_answer).take(8).map(|step| Step { depth: 0, ..step.clone() });
        let answers = answers.collect();
        Ok(self.log.finish(answers, None))
    }

    /// Records an error of the latest command, if that is part of the statement.
    pub fn on_error(&mut self, error: &Diagnostic) {
        if let Some(base) = self.running_at {
            let place = self.latest.and_then(|index| self.log.steps().get(index)?.place);
            let step = Step::of_note(StepKind::Error, error.message()).at(place);
            self.log.push(self.scopes.depth().saturating_sub(base), step);
        }
    }

    /// Looks for the statement in a file that is about to run.
    fn find_statement(&mut self, script: &Script) {
        let is_wanted = match &self.question.file {
            Some(wanted) => (wanted.is_at)(script.path()),
            None => self.scopes.depth() == 0,
        };
        if !is_wanted {
            return;
        }
        let name = self.log.show(script.path());
        let line = self.question.line;
        let is_to_the_end = self.question.extent != Extent::Line;
        let covers = |command: &Command| last_line(*command) >= line && (command.line() <= line || is_to_the_end);
        let Some(command) = script.commands().find(covers) else {
            let reason = script.commands().next().and_then(|any| past_the_end(&name, any.source(), line));
            self.target = Err(reason.unwrap_or(format!("there is no command at {name}:{line}")));
            return;
        };
        // The end of a block stands for the block.
        let opens = |head: &Command| matches!(head.role(), Role::Open(_)) && head.end().line() == command.line();
        let command = script.commands().find(opens).unwrap_or(command);
        let lines = if is_to_the_end { command.line()..=u32::MAX } else { lines(command) };
        self.target = Ok(Target {
            path: script.path().to_owned(),
            place: self.locate(command),
            lines,
            guards: guards(script, command.line()),
            testing: None,
        });
    }

    fn locate(&mut self, command: Command) -> StepPlace {
        let (column, end) = command.extent();
        self.log.locate(command.file(), command.source(), command.line(), column).until(end.0, end.1)
    }

    /// The depth for a step of the present scope, if the statement is running and there is room.
    fn admit(&mut self) -> Option<usize> {
        let base = self.running_at?;
        if !self.log.admit() {
            return None;
        }
        Some(self.scopes.depth().saturating_sub(base))
    }

    fn on_command(&mut self, command: Command, arguments: &[Value]) {
        let Ok(target) = &mut self.target else { return };
        let is_in_file = command.file() == target.path;
        let line = command.line();
        let depth = self.scopes.depth();
        // The statement goes on in all that it calls, and in its own lines.
        self.running_at = self.running_at.filter(|&base| depth > base || depth == base && target.lines.contains(&line));
        // It may start at any of its lines: an `else` has no event, and the body of a macro runs when that is called.
        if is_in_file && target.lines.contains(&line) && self.running_at.is_none() {
            self.running_at = Some(depth);
        }
        target.testing =
            if is_in_file { target.guards.binary_search_by_key(&line, |guard| guard.line).ok() } else { None };
        let testing = target.testing;
        let depth = self.admit();
        self.latest = None;
        if testing.is_none() && depth.is_none() {
            return;
        }
        let step = Step::of_code(StepKind::Command, evaluated(command, arguments)).at(Some(self.locate(command)));
        if let Ok(target) = &mut self.target
            && let Some(index) = testing
        {
            target.guards[index].step = Some(step.clone());
        }
        if let Some(depth) = depth {
            self.latest = Some(self.log.push(depth, step));
        }
    }

    fn on_condition(&mut self, truth: bool) {
        let recorded = self.latest.and_then(|index| self.log.steps().get_mut(index));
        let guard = self.target.as_mut().ok().and_then(|target| target.guards[target.testing?].step.as_mut());
        for step in [recorded, guard].into_iter().flatten() {
            step.outcome = Some(Box::new(Code::plain(truth.to_string())));
        }
    }

    fn on_round(&mut self, head: Command, bindings: &[(Value, Value)]) {
        // A loop around the statement is no part of it.
        self.running_at = self.running_at.filter(|&base| self.scopes.depth() > base);
        let Some(depth) = self.admit() else { return };
        let mut code = Code::plain(if bindings.is_empty() { "the condition holds" } else { "" });
        for (index, (name, value)) in bindings.iter().enumerate() {
            code.push(format!("{}{} = ", if index == 0 { "" } else { ", " }, brief(name)), false);
            push_value(&mut code, value, false);
        }
        let step = Step::of_code(StepKind::Round, code).at(Some(self.locate(head)));
        self.log.push(depth, step);
    }

    fn on_call(&mut self, call: Invocation, body: Option<&Script>) {
        let Some(index) = self.latest else { return };
        self.log.steps()[index].kind = StepKind::Call;
        let depth = self.log.steps()[index].depth() + 1;
        let head = written(call.definition, call.definition);
        let step = Step::of_code(StepKind::Definition, head).at(Some(self.locate(call.definition)));
        self.log.push(depth, step);
        let (named, rest) = call.arguments.split_at(call.parameters.len().min(call.arguments.len()));
        let rest = rest.iter().map(|value| &value[..]).collect::<Vec<_>>().join(&b';');
        let count = call.arguments.len().to_string();
        let named = call.parameters.iter().zip(named).map(|(name, value)| (brief(name), &value[..]));
        for (name, value) in named.chain([("ARGC".to_owned(), count.as_bytes()), ("ARGN".to_owned(), &rest)]) {
            let mut code = Code::default();
            push_value(&mut code, value, false);
            self.log.push(depth, Step { note: format!("{name} ="), ..Step::of_code(StepKind::Argument, code) });
        }
        let Some(body) = body else { return };
        self.log.push(depth, Step::of_note(StepKind::Substitute, "the body, with the arguments in their places"));
        for (command, original) in body.commands().zip(call.definition.body()) {
            let step = Step::of_code(StepKind::Substitute, written(command, original)).at(Some(self.locate(command)));
            self.log.push(depth + 1, step);
        }
    }
}

impl Target {
    /// Why the statement never ran.
    fn why_not_run(&self) -> String {
        let innermost = self.guards.iter().rev().find_map(Guard::why_not_run);
        let reason = innermost.unwrap_or_else(|| "the file ends, returns or fails before it".to_owned());
        format!("this line is never run, because {reason}")
    }
}

impl Guard {
    /// How this command kept the statement from running, if it did.
    fn why_not_run(&self) -> Option<String> {
        let line = self.line;
        let truth = self.step.as_ref()?.outcome.as_ref().map(|outcome| outcome.text == "true");
        Some(match (self.role, truth) {
            (Role::Open(kind @ (Construct::Macro | Construct::Function)), _) => {
                format!("the {} on line {line} is never called, or ends before it", kind.name())
            }
            (_, Some(false)) if self.encloses => format!("the condition on line {line} is false"),
            (_, Some(true)) if !self.encloses => {
                format!("the condition on line {line} is true, so that clause is taken")
            }
            (Role::Open(Construct::Foreach), _) => format!("no round of the loop on line {line} gets this far"),
            _ => return None,
        })
    }
}

fn last_line(command: Command) -> u32 {
    let end = |argument: Argument| argument.line() + memchr::memchr_iter(b'\n', argument.text()).count() as u32;
    command.arguments().last().map_or(command.line(), end)
}

/// The guards of the statement on `line`, found by going down into each block that holds it.
fn guards(script: &Script, line: u32) -> Vec<Guard> {
    let mut guards = Vec::new();
    let mut statements = Some(script.statements());
    while let Some(mut candidates) = statements.take()
        && let Some(block) = candidates.find(|block| lines(block.head()).contains(&line))
    {
        let mut clauses = block.clauses().take_while(|(head, _)| head.line() <= line).peekable();
        while let Some((head, body)) = clauses.next().filter(|(head, _)| head.line() < line) {
            guards.push(Guard { line: head.line(), role: head.role(), encloses: clauses.peek().is_none(), step: None });
            statements = Some(body);
        }
    }
    guards
}
