//! Follows how a CMake run nests.
//!
//! The engine has an event for the start of a loop and none for its end. A loop has ended when a command outside its
//! lines runs.

use std::ops::RangeInclusive;

use cppx_cmake::observer::Event;
use cppx_cmake::syntax::{Command, Construct, Role};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// A file, function or macro.
    Call,
    /// A loop, with its lines. No two commands share a line, so a line names a command.
    Loop(RangeInclusive<u32>),
    /// One round of the loop with these lines.
    Round(RangeInclusive<u32>),
}

/// The scopes that are open.
#[derive(Default)]
pub(crate) struct Scopes(Vec<Scope>);

impl Scopes {
    pub(crate) fn depth(&self) -> usize {
        self.0.len()
    }

    /// Closes the scopes that `event` shows to have ended, and gives each to `closed`, innermost first.
    pub(crate) fn close(&mut self, event: Event, mut closed: impl FnMut(Scope)) {
        while let Some(scope) = self.0.pop_if(|scope| has_ended(scope, event)) {
            let was_call = scope == Scope::Call;
            closed(scope);
            if was_call {
                return;
            }
        }
    }

    /// Opens the scope that `event` starts, if it starts one.
    pub(crate) fn open(&mut self, event: Event) -> Option<&Scope> {
        let scope = match event {
            Event::Enter(_) => Scope::Call,
            Event::Iteration { head, .. } => Scope::Round(lines(head)),
            Event::Command { command, .. } if is_loop(command) => Scope::Loop(lines(command)),
            _ => return None,
        };
        // A `while` is tested again before each round.
        if scope != Scope::Call && self.0.last() == Some(&scope) {
            return None;
        }
        self.0.push(scope);
        self.0.last()
    }
}

fn has_ended(scope: &Scope, event: Event) -> bool {
    let line = match event {
        Event::Leave => return true,
        Event::Command { command, .. } | Event::Iteration { head: command, .. } => command.line(),
        _ => return false,
    };
    match scope {
        Scope::Call => false,
        Scope::Loop(lines) => !lines.contains(&line),
        Scope::Round(lines) => !lines.contains(&line) || line == *lines.start(),
    }
}

fn is_loop(command: Command) -> bool {
    matches!(command.role(), Role::Open(Construct::Foreach | Construct::While))
}

/// From a command to the end of the block that it opens or continues.
pub(crate) fn lines(command: Command) -> RangeInclusive<u32> {
    command.line()..=command.end().line()
}
