//! Entering and leaving functions, macros and files.

use std::rc::Rc;

use super::{Binding, Cursor, Directories, Engine, Scan};
use crate::body::Body;
use crate::definition::{Definition, DefinitionKind};
use crate::error::{Result, fail, past_limit};
use crate::limits::Limit;
use crate::name::{NUMBERED_ARGUMENTS, Name};
use crate::number;
use crate::observer::{Callee, Event, Invocation};
use crate::reference::Dialect;
use crate::scoped::Scope;
use crate::template::Parameter;
use crate::value::{self, Value};
use crate::variables::CallArguments;

/// Code that has been entered and not left.
pub(crate) struct Call {
    pub(crate) kind: CallKind,
    pub(crate) caller: Cursor,
    pub(super) caller_depth: usize,
    /// How many blocks were open at the call.
    pub(super) blocks: usize,
}

pub(crate) enum CallKind {
    Function,
    Macro(MacroCall),
    File(Box<FileCall>),
}

/// A running macro.
pub(crate) struct MacroCall {
    pub(super) definition: Rc<Definition>,
    pub(super) arguments: CallArguments,
    /// Whether no argument holds a reference or a backslash, so that a second evaluation would leave each as it is.
    pub(super) has_plain_arguments: bool,
}

impl MacroCall {
    #[inline]
    pub(super) fn replacement(&self, parameter: Parameter) -> Option<&Value> {
        match parameter {
            Parameter::Argument(position) => self.arguments.values.get(position as usize),
            Parameter::Argc => Some(self.arguments.argc()),
            Parameter::Argn => Some(self.arguments.argn()),
            Parameter::Argv => Some(self.arguments.argv()),
        }
    }
}

pub(crate) struct FileCall {
    pub(crate) kind: FileKind,
    /// Variables to be put back afterwards.
    pub(crate) restore: Vec<(Name, Option<Value>)>,
}

pub(crate) enum FileKind {
    /// The script itself.
    Main,
    Include,
    /// The code given to `cmake_language(EVAL)`.
    Eval,
    /// A subdirectory, with the directories of its parent. It has a scope of its own.
    Directory(Directories),
}

impl Call {
    pub(super) fn footprint(&self) -> usize {
        let held = match &self.kind {
            CallKind::Function => 0,
            CallKind::Macro(call) => call.arguments.footprint(),
            CallKind::File(file) => value::footprint(file.restore.iter().filter_map(|(_, value)| value.as_ref())),
        };
        size_of::<Self>() + self.caller.body.footprint() + held
    }
}

/// The depth that CMake allows unless `CMAKE_MAXIMUM_RECURSION_DEPTH` is set.
const DEFAULT_MAX_DEPTH: usize = 1000;

/// Only `list` and `find_*` call a function from within a command. Each such call has frames on the machine's stack.
const MAX_REENTRIES: usize = 64;

impl Engine<'_> {
    /// Starts a function or macro. The loop runs its body next.
    pub(super) fn call(&mut self, definition: Rc<Definition>, arguments: Vec<Value>) -> Result {
        let needed = definition.parameters.len();
        let given = arguments.len();
        if given < needed {
            let plural = if needed == 1 { "" } else { "s" };
            fail!("`{}` needs at least {needed} argument{plural}, but was given {given}", definition.name);
        }
        let body = Rc::clone(&definition.body);
        let policies = definition.policies;
        let actions = definition.actions;
        let observed = if self.observer.is_some() { Some((Rc::clone(&definition), arguments.clone())) } else { None };
        let kind = match definition.kind {
            DefinitionKind::Macro => CallKind::Macro(self.bind_macro(definition, arguments)?),
            DefinitionKind::Function => {
                // Each argument may become a variable `ARGV<n>`, which takes some four times the memory of a list item.
                self.limits.check_split(&[], 4 * given)?;
                let late = arguments.get(NUMBERED_ARGUMENTS..).map(<[Value]>::to_vec);
                self.variables.enter_function(definition, arguments);
                for (position, value) in (NUMBERED_ARGUMENTS..).zip(late.into_iter().flatten()) {
                    self.define(&format!("ARGV{position}"), value)?;
                }
                CallKind::Function
            }
        };
        self.policies.enter(Scope::Weak, policies);
        self.actions.enter(Scope::Weak, actions);
        self.enter(kind, body)?;
        if let Some((definition, arguments)) = observed {
            self.notify_call(&definition, &arguments)?;
        }
        Ok(())
    }

    #[cold]
    fn notify_call(&mut self, definition: &Definition, arguments: &[Value]) -> Result {
        let parameters: Vec<_> = definition.parameters.iter().map(|&name| self.spelling(name)).collect();
        let invocation =
            Invocation { name: &definition.name, definition: definition.head(), parameters: &parameters, arguments };
        match definition.kind {
            DefinitionKind::Function => self.notify(Event::Enter(Callee::Function(invocation))),
            DefinitionKind::Macro => {
                let replaced = self.replace_in_commands(definition.body.range.clone())?;
                self.notify(Event::Enter(Callee::Macro(invocation, &replaced)));
            }
        }
        Ok(())
    }

    /// Starts a file. The scopes say whether its policies and its actions for warnings are its own.
    pub(crate) fn enter_file(&mut self, file: FileCall, body: Rc<Body>, policies: Scope, actions: Scope) -> Result {
        self.policies.push(policies);
        self.actions.push(actions);
        self.notify(Event::Enter(Callee::File(&body.script)));
        self.enter(CallKind::File(Box::new(file)), body)
    }

    #[inline]
    fn enter(&mut self, kind: CallKind, body: Rc<Body>) -> Result {
        let caller = std::mem::replace(&mut self.cursor, Cursor::start(body));
        self.calls.push(Call { kind, caller, caller_depth: self.depth, blocks: self.blocks.len() });
        self.depth += 1;
        if self.depth > self.state.checked_depth || self.variables.get(Name::CMAKE_MAXIMUM_RECURSION_DEPTH).is_some() {
            self.check_depth()?;
        }
        Ok(())
    }

    /// CMake refuses the first command that is too deep, and not the call that leads to it.
    #[cold]
    fn check_depth(&mut self) -> Result {
        const NAME: &str = "CMAKE_MAXIMUM_RECURSION_DEPTH";
        let read = |depth: &Value| usize::try_from(number::integer(depth)?).ok();
        let default = self.environment_variable(NAME.as_bytes()).as_ref().and_then(read).unwrap_or(DEFAULT_MAX_DEPTH);
        self.state.checked_depth = default.min(self.limits.depth);
        let allowed = self.variables.get(Name::CMAKE_MAXIMUM_RECURSION_DEPTH).and_then(read).unwrap_or(default);
        if self.depth > self.limits.depth {
            past_limit!("the depth of calls is past the limit of {} ({})", self.limits.depth, Limit::CallDepth.flag());
        }
        if self.depth > allowed && !self.cursor.body.range.is_empty() {
            past_limit!("the depth of calls is past the limit of {allowed}, which {NAME} can change");
        }
        Ok(())
    }

    /// Ends the innermost call. Its blocks must have been closed.
    pub(super) fn leave_call(&mut self) -> Result {
        if let Some(expander) = self.expander {
            // After a deferred call, the loop finds the file at its end, and comes here again.
            self.cursor.next = self.cursor.body.range.end;
            if expander.start_deferred(self)? {
                return Ok(());
            }
        }
        if self.policies.is_pushed() || self.actions.is_pushed() {
            let command = if self.policies.is_pushed() { "cmake_policy" } else { "cmake_diagnostic" };
            fail!("the scope ends here, and a {command}(PUSH) in it has no POP");
        }
        self.policies.pop();
        self.actions.pop();
        if !self.state.locks.is_empty() {
            self.state.locks.retain(|lock| lock.call < self.calls.len());
        }
        let Some(call) = self.calls.pop() else { return Ok(()) };
        self.cursor = call.caller;
        self.depth = call.caller_depth;
        match call.kind {
            CallKind::Function => {
                let arguments = self.variables.leave_function();
                self.recycle(arguments);
            }
            CallKind::Macro(call) => self.recycle(call.arguments.values),
            CallKind::File(file) => self.leave_file(*file)?,
        }
        self.notify(Event::Leave);
        Ok(())
    }

    fn leave_file(&mut self, file: FileCall) -> Result {
        for (name, value) in file.restore {
            self.variables.assign(name, value);
        }
        if let FileKind::Directory(parent) = file.kind {
            self.variables.leave_scope();
            self.directories = parent;
            if let Some(expander) = self.expander {
                expander.directory_changed(self)?;
            }
        }
        Ok(())
    }

    /// `return()`: leaves the innermost function or file, and every macro and block on the way.
    pub(crate) fn return_from_call(&mut self, propagated: &[Value]) -> Result {
        while let Some(call) = self.calls.last() {
            let blocks = call.blocks;
            let is_macro = matches!(call.kind, CallKind::Macro(_));
            while self.blocks.len() > blocks {
                self.close_block(propagated)?;
            }
            if !is_macro {
                self.propagate(propagated)?;
                return self.leave_call();
            }
            self.leave_call()?;
        }
        Ok(())
    }

    /// Gives each of these variables the same state in the parent scope.
    pub(super) fn propagate(&mut self, names: &[Value]) -> Result {
        for name in names {
            let value = self.names.find(name).and_then(|name| self.variables.normal(name)).cloned();
            self.assign_in_parent(name, value)?;
        }
        Ok(())
    }

    /// The function of this name, for a command to call.
    pub(crate) fn function(&mut self, name: &Value) -> Result<Rc<Definition>> {
        match self.look_up_command(name)? {
            Binding::Defined(definition) if definition.kind == DefinitionKind::Function => Ok(definition),
            Binding::Defined(_) => fail!("`{name}` is a macro, and only a function can be used here"),
            _ => fail!("there is no function named `{name}`"),
        }
    }

    /// Runs a function to its end, with one more argument: a variable that it must set. Gives that variable's value.
    pub(crate) fn call_for_result(&mut self, function: &Rc<Definition>, inputs: &[Value]) -> Result<Value> {
        let output = self.result_variable();
        let mut arguments = self.take_vector();
        for input in inputs {
            arguments.push(self.evaluate_again(input)?);
        }
        arguments.push(output.clone());
        let Some(result) = self.run_function(function, arguments, &output)? else {
            fail!("`{}` did not set its output variable in the parent scope", function.name)
        };
        Ok(result)
    }

    /// Whether the `VALIDATOR` of a `find_*` command leaves its variable true.
    pub(crate) fn validate(&mut self, function: &Rc<Definition>, path: &Value) -> Result<bool> {
        let output = self.result_variable();
        self.set(&output, "TRUE")?;
        let result = self.run_function(function, vec![output.clone(), self.evaluate_again(path)?], &output)?;
        Ok(result.is_some_and(|result| number::is_on(&result)))
    }

    fn result_variable(&self) -> Value {
        Value::concat(&["_cppx_result_".into(), Value::number(self.reentries)])
    }

    /// CMake passes a value to such a function as if it were written between quotes.
    fn evaluate_again(&self, value: &Value) -> Result<Value> {
        if !value.has(b'$') && !value.has(b'\\') {
            return Ok(value.clone());
        }
        let mut text = Vec::new();
        self.substitute(value, Scan { dialect: Dialect::Argument, escape_quotes: false, line: None }, &mut text)?;
        Ok(text.into())
    }

    /// Runs a function from within a command, and takes the value out of the variable `output`.
    fn run_function(
        &mut self,
        function: &Rc<Definition>,
        arguments: Vec<Value>,
        output: &Value,
    ) -> Result<Option<Value>> {
        if self.reentries == MAX_REENTRIES {
            past_limit!("the nesting of functions that commands call is past the limit of {MAX_REENTRIES}");
        }
        let floor = self.calls.len();
        self.reentries += 1;
        self.depth += 1;
        self.call(Rc::clone(function), arguments)?;
        self.run_until(floor)?;
        self.depth -= 1;
        self.reentries -= 1;
        let result = self.get(output).cloned();
        self.assign(output, None)?;
        Ok(result)
    }
}
