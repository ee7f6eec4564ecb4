//! What an expansion does with a command, as the command's row in the table says.

use super::Expansion;
use crate::engine::{Engine, Handler};
use crate::error::Result;
use crate::keywords::is_one_of;
use crate::path::legacy;
use crate::value::Value;

/// How a command bears on the outside, and so what an expansion does with it.
#[derive(Clone, Copy)]
pub(crate) enum Effect {
    /// It touches only the script's own state. It is run, and not written down.
    Internal,
    /// It is written down, and not run.
    Emit,
    /// Both: later commands of the script, and the build too, depend on it.
    RunAndEmit,
    /// It asks the machine, a compiler or the build. It is written down, and its outputs are unknown.
    Query,
    /// A query that may also have done anything else, such as making files.
    RunsProgram,
    /// It reads these files. It is run, unless they would have been changed or made by now, which makes it a query.
    Reads(Operands),
    /// The same, but it is run even where they are missing, as `file(GLOB)` is.
    Inspects(Operands),
    /// It changes these files. It is written down, as a query if it is given any outputs.
    Writes(Operands, Base),
    /// This function does what is needed.
    Custom(fn(&Expansion, &mut Engine, &Invocation) -> Result),
}

/// The directory that a relative path starts from.
#[derive(Clone, Copy)]
pub(crate) enum Base {
    Source,
    Binary,
    Working,
}

/// Picks some of the arguments after the name of a command or subcommand.
#[derive(Clone, Copy)]
pub(crate) enum Operands {
    None,
    /// The one at this position, from 0.
    At(usize),
    /// That one and all after it.
    From(usize),
    Last,
    /// Each that follows one of these keywords, which have spaces between them.
    After(&'static str),
}

/// One call of a built-in command.
pub(crate) struct Invocation<'a> {
    pub(crate) name: &'a Value,
    pub(crate) arguments: &'a [Value],
    /// The arguments after the subcommand.
    pub(crate) operands: &'a [Value],
    /// Takes all the arguments.
    pub(crate) handler: Handler,
    pub(crate) outputs: Operands,
}

impl<'a> Invocation<'a> {
    /// Runs the command as a script would.
    pub(super) fn run(&self, engine: &mut Engine) -> Result {
        (self.handler)(engine, self.arguments)
    }

    fn pick(&self, which: Operands) -> Vec<&'a Value> {
        let operands = self.operands;
        match which {
            Operands::None => Vec::new(),
            Operands::At(position) => operands.get(position).into_iter().collect(),
            Operands::From(position) => operands.iter().skip(position).collect(),
            Operands::Last => operands.last().into_iter().collect(),
            Operands::After(keywords) => {
                operands.windows(2).filter(|pair| is_one_of(&pair[0], keywords)).map(|pair| &pair[1]).collect()
            }
        }
    }
}

impl Expansion {
    pub(crate) fn apply(&self, engine: &mut Engine, effect: Effect, call: &Invocation) -> Result {
        match effect {
            Effect::Internal => call.run(engine),
            Effect::Emit => self.emit(engine, call),
            Effect::RunAndEmit => {
                call.run(engine)?;
                self.emit(engine, call)
            }
            Effect::Query => self.query(engine, call),
            Effect::RunsProgram => {
                self.has_unknown_effects.set(true);
                self.query(engine, call)
            }
            Effect::Reads(paths) => {
                let is_unknown = call.pick(paths).iter().any(|path| self.is_unknown_file(engine, path));
                if is_unknown && !call.pick(call.outputs).is_empty() {
                    self.query(engine, call)
                } else {
                    call.run(engine)
                }
            }
            Effect::Inspects(paths) => {
                let is_unknown = call.pick(paths).iter().any(|path| self.would_have_changed(engine, path));
                if is_unknown { self.query(engine, call) } else { call.run(engine) }
            }
            Effect::Writes(paths, base) => {
                let base = match base {
                    Base::Source => &engine.directories.source,
                    Base::Binary => &engine.directories.binary,
                    Base::Working => &engine.directories.working,
                };
                for path in call.pick(paths) {
                    self.changed_paths.borrow_mut().insert(legacy::collapse(path, base).to_vec());
                }
                self.emit(engine, call)
            }
            Effect::Custom(function) => function(self, engine, call),
        }
    }

    /// Writes the command down. If it is given outputs, they are unknown.
    pub(super) fn emit(&self, engine: &mut Engine, call: &Invocation) -> Result {
        if call.pick(call.outputs).is_empty() {
            self.write_command(engine, call.name, call.arguments)
        } else {
            self.query(engine, call)
        }
    }

    pub(super) fn query(&self, engine: &mut Engine, call: &Invocation) -> Result {
        self.write_query(engine, call.name, call.arguments, &call.pick(call.outputs))
    }
}
