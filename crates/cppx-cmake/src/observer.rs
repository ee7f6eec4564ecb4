//! The events by which a run can be watched.

use crate::syntax::{Command, Script};
use crate::value::Value;

/// Is told of each step of a run. Without one, a step costs one branch that is never taken.
pub trait Observer {
    /// Something has happened.
    fn observe(&mut self, event: Event<'_>);
}

/// A step of a run. Every `Enter` is followed by its `Leave`, unless the run stops first.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A command, including one that opens a block, has its arguments and is about to act.
    Command {
        /// The command as written.
        command: Command<'a>,
        /// Its arguments after evaluation.
        arguments: &'a [Value],
    },
    /// The condition of the last `if`, `elseif` or `while` came out this way.
    Condition(bool),
    /// The last command starts to run other code.
    Enter(Callee<'a>),
    /// That code has ended.
    Leave,
    /// A loop starts an iteration.
    Iteration {
        /// The `foreach` or `while` command.
        head: Command<'a>,
        /// Each loop variable with its value.
        bindings: &'a [(Value, Value)],
    },
}

/// Code that is entered.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Callee<'a> {
    /// A function.
    Function(Invocation<'a>),
    /// A macro, and its body after replacement.
    Macro(Invocation<'a>, &'a Script),
    /// A file, or the code given to `cmake_language(EVAL)`.
    File(&'a Script),
}

/// A call with its arguments bound.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Invocation<'a> {
    /// The name as the definition spelt it.
    pub name: &'a [u8],
    /// The `function` or `macro` command.
    pub definition: Command<'a>,
    /// The names of the parameters. They go with the first arguments.
    pub parameters: &'a [Value],
    /// Every argument.
    pub arguments: &'a [Value],
}
