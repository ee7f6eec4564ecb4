//! The loop that runs commands.

use std::rc::Rc;
use std::sync::atomic::Ordering;

use cppx_token::diagnostic::DiagnosticKind;

use super::{Binding, Engine};
use crate::body::{Body, FastPath, Instruction};
use crate::error::{Cause, Error, Result, fail, past_limit};
use crate::limits::Limit;
use crate::math_expr::Formula;
use crate::name::Name;
use crate::observer::Event;
use crate::syntax::Role;
use crate::template::{Shape, Template};
use crate::value::Value;

/// What one command is taken to add to the memory in use, beyond its arguments.
const OVERHEAD: usize = 128;

impl Engine<'_> {
    /// Runs until only `floor` calls are left.
    pub(crate) fn run_until(&mut self, floor: usize) -> Result {
        while self.calls.len() > floor {
            // The clone keeps the code alive while a command redefines or leaves it.
            let body = Rc::clone(&self.cursor.body);
            let calls = self.calls.len();
            while self.calls.len() == calls && Rc::ptr_eq(&body, &self.cursor.body) {
                let index = self.cursor.next;
                if index == body.range.end {
                    self.leave_call()?;
                } else {
                    self.cursor.current = index;
                    self.cursor.next = index + 1;
                    let outcome = match body.cached(index) {
                        Some(instruction) => self.step(instruction),
                        None => self.compile_and_step(&body, index),
                    };
                    if let Err(error) = outcome {
                        self.recover(calls, error)?;
                    }
                }
                if let Some(expander) = self.expander {
                    expander.after_step(self)?;
                }
            }
        }
        Ok(())
    }

    /// Most of a file runs once. Compiling such a command into memory that the next one reuses is far cheaper than
    /// keeping it.
    #[inline(never)]
    fn compile_and_step(&mut self, body: &Body, index: usize) -> Result {
        let is_in_block = self.calls.last().is_some_and(|call| call.blocks < self.blocks.len());
        let temporary;
        let instruction = if is_in_block || body.is_reused.get() {
            body.instruction(index, &mut self.names)?
        } else {
            temporary = body.compile(index, &mut self.names)?;
            &temporary
        };
        self.step(instruction)
    }

    #[inline(always)]
    fn step(&mut self, instruction: &Instruction) -> Result {
        self.charge(OVERHEAD);
        if self.unchecked_commands == 0 || self.unchecked_bytes < 0 {
            self.check_limits()?;
        }
        self.unchecked_commands -= 1;
        match instruction.role {
            Role::Plain => match instruction.fast_path() {
                Some(FastPath::Formula(formula)) => self.calculate(formula, instruction),
                Some(FastPath::SelfAppend(append)) if self.append_in_place(append, instruction)? => Ok(()),
                _ => self.invoke(instruction.name, &instruction.templates),
            },
            Role::Open(construct) => self.open_block(construct, instruction),
            Role::End(construct) => self.end_block(construct, instruction),
            // The clause before this one was taken, and has run to its end.
            Role::ElseIf | Role::Else => {
                self.jump_past(instruction.end);
                Ok(())
            }
        }
    }

    /// An expansion goes on after some errors, with the command after the one that failed or after its block.
    #[cold]
    fn recover(&mut self, calls: usize, error: Error) -> Result {
        let Some(expander) = self.expander else { return Err(error) };
        if self.calls.len() != calls || error.is_limit() {
            return Err(error);
        }
        let body = Rc::clone(&self.cursor.body);
        let failed = body.instruction(self.cursor.current, &mut self.names)?;
        expander.recover(self, failed, error)?;
        self.skip(failed)
    }

    /// Only a run that can be cancelled comes here before every command.
    #[cold]
    fn check_limits(&mut self) -> Result {
        let cancelled = self.settings.cancelled.as_deref();
        if cancelled.is_some_and(|cancelled| cancelled.load(Ordering::Relaxed)) {
            return Err(Error::of_kind(DiagnosticKind::Cancelled, "the run was cancelled"));
        }
        if self.unchecked_commands == 0 {
            if self.commands_left == 0 {
                past_limit!(
                    "the number of commands is past the limit of {} ({})",
                    self.limits.commands,
                    Limit::Commands.flag()
                );
            }
            self.unchecked_commands = if cancelled.is_some() { 1 } else { self.commands_left };
            self.commands_left -= self.unchecked_commands;
        }
        if self.unchecked_bytes < 0 {
            self.count_memory()?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn jump_past(&mut self, index: u32) {
        self.cursor.next = index as usize + 1;
    }

    /// `math(EXPR)` on operands that are plain integers, without spelling the expression out and reading it again.
    #[inline]
    fn calculate(&mut self, formula: &Formula, instruction: &Instruction) -> Result {
        let name = instruction.name;
        let templates = &instruction.templates[..];
        if let (Some(Binding::Builtin(..)), None, [_, output, Template { shape: Shape::Parts(parts), .. }]) =
            (self.bindings.get(name.index()), &self.observer, templates)
            && let Some(output) = self.cached_name(output)
            && let Ok((number, None)) = formula.evaluate(|part| self.peek(&parts[part])?.integer())
        {
            self.variables.set(output, Value::number(number));
            return Ok(());
        }
        self.invoke(name, templates)
    }

    #[inline]
    fn invoke(&mut self, name: Name, templates: &[Template]) -> Result {
        match self.bindings.get(name.index()) {
            Some(&Binding::Builtin(handler, own_name)) => {
                let arguments = self.evaluate(templates)?;
                handler(self, &arguments).map_err(|error| self.describe(error, own_name, &arguments))?;
                self.recycle(arguments);
                Ok(())
            }
            _ => self.invoke_any(name, templates),
        }
    }

    /// `templates` are the last arguments of the current command: `cmake_language(CALL)` takes some off the front.
    fn invoke_any(&mut self, mut name: Name, mut templates: &[Template]) -> Result {
        let depth = self.depth;
        loop {
            let binding = self.binding(name);
            let mut arguments = self.take_vector();
            if let Binding::Language = binding
                && let Some(callee) = self.language_call(&mut templates, &mut arguments)?
            {
                name = callee;
                self.depth += 1;
                continue;
            }
            self.evaluate_into(templates, &mut arguments)?;
            let calls = self.calls.len();
            self.apply(name, binding, arguments)?;
            // The levels that `CALL` has added end with the command, or with the call that it started.
            match self.calls.get_mut(calls) {
                Some(call) => call.caller_depth = depth,
                None => self.depth = self.depth.min(depth),
            }
            return Ok(());
        }
    }

    fn apply(&mut self, name: Name, binding: Binding, arguments: Vec<Value>) -> Result {
        match binding {
            Binding::Defined(definition) => return self.call(definition, arguments),
            Binding::Builtin(handler, own_name) => {
                handler(self, &arguments).map_err(|error| self.describe(error, own_name, &arguments))?;
            }
            Binding::Supplied(index) => {
                // The handler may print, and what the script has printed comes first.
                self.flush()?;
                self.settings.commands[index].call(self, &arguments)?;
            }
            Binding::Language => self.call_by_name(&"cmake_language".into(), &arguments)?,
            Binding::Intercepted(own_name) => self.call_by_name(&self.spelling(own_name), &arguments)?,
            Binding::Unknown | Binding::Unresolved => match self.expander {
                Some(expander) => expander.unknown_command(self, &self.spelling(name), &arguments)?,
                None => return Err(self.unknown_command(name)),
            },
        }
        self.recycle(arguments);
        Ok(())
    }

    fn call_by_name(&mut self, name: &Value, arguments: &[Value]) -> Result {
        let builtins = self.builtins;
        builtins.call(self, name, arguments).map_err(|error| match *error.0 {
            Cause::Rejected => builtins.rejection(name, arguments),
            _ => error,
        })
    }

    /// Gives [`Cause::Rejected`] the message that follows from the command's row.
    #[cold]
    fn describe(&self, error: Error, command: Name, arguments: &[Value]) -> Error {
        match *error.0 {
            Cause::Rejected => self.builtins.rejection(&self.spelling(command), arguments),
            _ => error,
        }
    }

    /// Evaluates just enough arguments of `cmake_language` to tell whether it is a `CALL`, and of what.
    fn language_call(&mut self, templates: &mut &[Template], words: &mut Vec<Value>) -> Result<Option<Name>> {
        while words.len() < 2 && !templates.is_empty() {
            self.evaluate_argument(templates, words, &mut 0)?;
            *templates = &templates[1..];
        }
        match &words[..] {
            [call, callee] if call.is("CALL") => {
                if Role::of(callee) != Role::Plain {
                    fail!("`{callee}` is part of a block, and cannot be called by name");
                }
                self.names.intern(&Value::lower_case(callee)).map(Some)
            }
            [call, _, ..] if call.is("CALL") => fail!("the arguments of a CALL cannot be in one list with its command"),
            _ => Ok(None),
        }
    }

    /// Tells the observer that the current command has these arguments.
    #[cold]
    pub(super) fn notify_command(&mut self, arguments: &[Value]) {
        let cursor = self.cursor.clone();
        if let Some(command) = cursor.command() {
            self.notify(Event::Command { command, arguments });
        }
    }
}
