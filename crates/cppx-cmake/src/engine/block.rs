//! The commands that open and close blocks, and the jumps out of them.

use std::cell::OnceCell;
use std::rc::Rc;

use super::foreach::Foreach;
use super::{Binding, CallKind, Engine, FileKind};
use crate::body::{Body, Instruction};
use crate::condition::{self, ConditionError};
use crate::definition::{Definition, DefinitionKind};
use crate::error::{Error, Result, fail, usage};
use crate::keywords::{Keywords, is_one_of};
use crate::observer::Event;
use crate::policy::Policy;
use crate::scoped::Scope;
use crate::syntax::{Construct, Role};
use crate::value::{self, Value};
use crate::warning::Category;

/// A loop or `block` that is running. An `if` needs no state.
pub(super) struct OpenBlock {
    /// The index of the command that ends it.
    end: u32,
    kind: BlockKind,
}

enum BlockKind {
    While,
    Foreach(Foreach),
    Scopes(Scopes),
}

/// The scopes that a `block` has made.
struct Scopes {
    /// The variables to propagate, if they have a scope.
    variables: Option<Vec<Value>>,
    policies: bool,
    actions: bool,
}

impl OpenBlock {
    pub(super) fn footprint(&self) -> usize {
        size_of::<Self>()
            + match &self.kind {
                BlockKind::While => 0,
                BlockKind::Foreach(foreach) => foreach.footprint(),
                BlockKind::Scopes(scopes) => value::footprint(scopes.variables.iter().flatten()),
            }
    }
}

impl Engine<'_> {
    #[inline]
    pub(super) fn open_block(&mut self, construct: Construct, head: &Instruction) -> Result {
        if head.has_labelled_end {
            self.check_end_label(construct)?;
        }
        match construct {
            Construct::If => self.choose_clause(head),
            Construct::While => {
                if head.templates.is_empty() {
                    usage!("while(<condition>)");
                }
                self.blocks.push(OpenBlock { end: head.end, kind: BlockKind::While });
                self.next_while_iteration(head)
            }
            Construct::Foreach => {
                let arguments = self.evaluate(&head.templates)?;
                let foreach = Foreach::new(self, arguments)?;
                self.blocks.push(OpenBlock { end: head.end, kind: BlockKind::Foreach(foreach) });
                self.next_foreach_iteration(self.cursor.current)
            }
            Construct::Function => self.define_function_or_macro(DefinitionKind::Function, head),
            Construct::Macro => self.define_function_or_macro(DefinitionKind::Macro, head),
            Construct::Block => {
                let arguments = self.evaluate(&head.templates)?;
                let scopes = self.open_scopes(&arguments)?;
                self.blocks.push(OpenBlock { end: head.end, kind: BlockKind::Scopes(scopes) });
                self.recycle(arguments);
                Ok(())
            }
        }
    }

    #[inline]
    pub(super) fn end_block(&mut self, construct: Construct, end: &Instruction) -> Result {
        let head = end.partner as usize;
        match construct {
            Construct::Foreach => self.next_foreach_iteration(head),
            Construct::While => {
                let body = Rc::clone(&self.cursor.body);
                self.cursor.current = head;
                self.cursor.next = head + 1;
                let head = body.instruction(head, &mut self.names)?;
                self.next_while_iteration(head)
            }
            Construct::Block => self.close_block(&[]),
            Construct::If | Construct::Function | Construct::Macro => Ok(()),
        }
    }

    /// Warns of `if(a)` ... `endif(b)`. The arguments of an `end` command mean nothing, but should repeat those of its
    /// start.
    #[cold]
    fn check_end_label(&mut self, construct: Construct) -> Result {
        let body = Rc::clone(&self.cursor.body);
        let head = body.script.command(self.cursor.current);
        let own = head.arguments().map(|word| word.text());
        let label = head.end().arguments().map(|word| word.text());
        let is_repeated = match construct {
            Construct::If | Construct::While => own.eq(label),
            Construct::Block => false,
            _ => {
                own.zip(label).take(1).all(|(own, label)| own == label || own.contains(&b'$') || label.contains(&b'$'))
            }
        };
        if is_repeated {
            return Ok(());
        }
        let message =
            format!("the arguments of the `end{}` on line {} do not repeat these", construct.name(), head.end().line());
        self.warn(Category::Author, message)
    }

    fn choose_clause(&mut self, head: &Instruction) -> Result {
        if self.evaluate_condition(head)?.map_err(ConditionError::into_error)? {
            return Ok(());
        }
        let mut index = head.partner;
        self.jump_past(index);
        if index == head.end {
            return Ok(());
        }
        let body = Rc::clone(&self.cursor.body);
        loop {
            self.cursor.current = index as usize;
            let clause = body.instruction(index as usize, &mut self.names)?;
            if clause.role == Role::ElseIf && clause.templates.is_empty() {
                self.warn(Category::Author, "this `elseif` has no condition, and is never taken")?;
            }
            if clause.role != Role::ElseIf || self.evaluate_condition(clause)?.map_err(ConditionError::into_error)? {
                return Ok(());
            }
            index = clause.partner;
            self.jump_past(index);
        }
    }

    /// Evaluates the condition of the current command. The inner error is that of a malformed one,
    /// such as `while(1 2)`, which only ends the loop unless CMP0130 is `NEW`.
    fn evaluate_condition(&mut self, command: &Instruction) -> Result<Result<bool, ConditionError>> {
        let templates = &command.templates[..];
        let mut plan = command.plan();
        let mut words = self.take_vector();
        let mut size = 0;
        let mut bare = Vec::new();
        for (index, template) in templates.iter().enumerate() {
            self.evaluate_argument(&templates[index..], &mut words, &mut size)?;
            // The plan takes `${x}` for one operand. It does not hold if that gives `a;b`, `NOT` or nothing.
            if plan.is_some()
                && template.may_be_any_words()
                && (words.len() != index + 1 || condition::is_keyword(&words[index]))
            {
                plan = None;
                bare.extend(templates[..index].iter().map(|template| template.unquoted));
            }
            if plan.is_none() {
                bare.resize(words.len(), template.unquoted);
            }
        }
        if self.observer.is_some() {
            self.notify_command(&words);
        }
        let truth = match plan {
            Some(plan) => self.run_plan(plan, &words),
            None => self.plan_condition(&words, &bare).and_then(|plan| self.run_plan(&plan, &words)),
        };
        self.recycle(words);
        match truth {
            Ok(truth) => self.notify(Event::Condition(truth)),
            Err(ConditionError::Fatal(error)) => return Err(error),
            Err(ConditionError::Malformed(_)) => {}
        }
        Ok(truth)
    }

    fn next_while_iteration(&mut self, head: &Instruction) -> Result {
        match self.evaluate_condition(head)? {
            Ok(true) => {
                if self.observer.is_some() {
                    self.notify_iteration(self.cursor.current, &[]);
                }
                Ok(())
            }
            Err(failure)
                if self.is_new_or_warn(Policy::WHILE_REPORTS_ERRORS, "a malformed condition ends the loop")? =>
            {
                Err(failure.into_error())
            }
            Ok(false) | Err(_) => self.close_block(&[]),
        }
    }

    #[inline]
    fn next_foreach_iteration(&mut self, head: usize) -> Result {
        if let Some(OpenBlock { kind: BlockKind::Foreach(foreach), .. }) = self.blocks.last_mut()
            && foreach.advance(&mut self.variables)
        {
            self.cursor.next = head + 1;
            if self.observer.is_some() {
                let names: Vec<_> = foreach.names().collect();
                let value = |name| self.variables.get(name).cloned().unwrap_or_default();
                let bindings: Vec<_> = names.into_iter().map(|name| (self.spelling(name), value(name))).collect();
                self.notify_iteration(head, &bindings);
            }
            return Ok(());
        }
        self.close_block(&[])
    }

    #[cold]
    fn notify_iteration(&mut self, head: usize, bindings: &[(Value, Value)]) {
        let body = Rc::clone(&self.cursor.body);
        self.notify(Event::Iteration { head: body.script.command(head), bindings });
    }

    /// Goes on after a command that has failed, or after the block that it opens or continues.
    pub(super) fn skip(&mut self, failed: &Instruction) -> Result {
        // A `while` is open before its condition is tested.
        if failed.role == Role::Open(Construct::While) {
            return self.close_block(&[]);
        }
        self.jump_past(failed.end);
        Ok(())
    }

    /// `function` and `macro`.
    fn define_function_or_macro(&mut self, kind: DefinitionKind, head: &Instruction) -> Result {
        let arguments = self.evaluate(&head.templates)?;
        let [name, parameters @ ..] = &arguments[..] else { fail!("a function or macro needs a name") };
        let parameters: Rc<[_]> = parameters.iter().map(|name| self.names.intern(name)).collect::<Result<_>>()?;
        let first = self.cursor.current;
        let end = head.end as usize;
        // In a function that `macro(m a)` defines, `${a}` is replaced now, and stays so in every later call.
        let (script, range) = match self.macro_call() {
            Some(_) => {
                let script = self.replace_in_commands(first..end + 1)?;
                self.charge(script.footprint());
                (Rc::new(script), 1..end - first)
            }
            None => (Rc::clone(&self.cursor.body.script), first + 1..end),
        };
        let body = match kind {
            DefinitionKind::Macro => Body::new(script, range, Some(Rc::clone(&parameters))),
            DefinitionKind::Function => Body::new(script, range, None),
        };
        let policies = *self.policies.get();
        let actions = *self.actions.get();
        let definition =
            Definition { kind, name: name.clone(), parameters, body, policies, actions, origin: OnceCell::new() };
        self.define_command(name, Binding::Defined(Rc::new(definition)))?;
        if kind == DefinitionKind::Macro && !self.is_new(Policy::MACROS_ARE_NOT_LISTED) {
            self.state.macros.push(name.clone());
        }
        self.jump_past(head.end);
        self.recycle(arguments);
        Ok(())
    }

    fn open_scopes(&mut self, arguments: &[Value]) -> Result<Scopes> {
        const KINDS: &str = "DIAGNOSTICS POLICIES VARIABLES";
        let options = Keywords::new().lists("SCOPE_FOR").optional_lists("PROPAGATE").parse(arguments).strict()?;
        let kinds = options.list("SCOPE_FOR");
        let propagated = options.list("PROPAGATE");
        if let Some(other) = kinds.iter().find(|kind| !is_one_of(kind, KINDS)) {
            return Err(Error::unknown("kind of scope", other, KINDS));
        }
        let wants = |wanted| kinds.is_empty() || kinds.iter().any(|kind| kind.is(wanted));
        if !wants("VARIABLES") && !propagated.is_empty() {
            fail!("PROPAGATE needs a scope for VARIABLES");
        }
        let scopes = Scopes {
            variables: wants("VARIABLES").then_some(propagated),
            policies: wants("POLICIES"),
            actions: wants("DIAGNOSTICS"),
        };
        if scopes.variables.is_some() {
            self.variables.enter_scope();
        }
        if scopes.policies {
            self.policies.push(Scope::Pushed);
        }
        if scopes.actions {
            self.actions.push(Scope::Pushed);
        }
        Ok(scopes)
    }

    /// Closes the innermost block and goes on after its end. `returned` is what a `return` takes through it.
    pub(super) fn close_block(&mut self, returned: &[Value]) -> Result {
        let Some(block) = self.blocks.pop() else { return Ok(()) };
        self.jump_past(block.end);
        match block.kind {
            BlockKind::While => {}
            BlockKind::Foreach(foreach) => foreach.finish(self),
            BlockKind::Scopes(scopes) => {
                if let Some(propagated) = scopes.variables {
                    self.propagate(returned)?;
                    self.propagate(&propagated)?;
                    self.variables.leave_scope();
                }
                if scopes.policies {
                    self.pop_policies()?;
                }
                if scopes.actions {
                    self.pop_actions()?;
                }
            }
        }
        Ok(())
    }

    pub(crate) fn pop_policies(&mut self) -> Result {
        if !self.policies.is_pushed() {
            fail!("cmake_policy(POP) has no PUSH in this scope");
        }
        self.policies.pop();
        Ok(())
    }

    pub(crate) fn pop_actions(&mut self) -> Result {
        if !self.actions.is_pushed() {
            fail!("cmake_diagnostic(POP) has no PUSH in this scope");
        }
        self.actions.pop();
        Ok(())
    }

    /// `break()`.
    pub(crate) fn break_loop(&mut self) -> Result {
        if self.unwind_to_loop("break")?.is_some() {
            self.close_block(&[])?;
        }
        Ok(())
    }

    /// `continue()`.
    pub(crate) fn continue_loop(&mut self) -> Result {
        if let Some(end) = self.unwind_to_loop("continue")? {
            self.cursor.next = end;
        }
        Ok(())
    }

    /// Leaves the macros and blocks inside the innermost loop, and gives the index of that loop's end.
    fn unwind_to_loop(&mut self, command: &str) -> Result<Option<usize>> {
        let position = self.blocks.iter().rposition(|block| !matches!(block.kind, BlockKind::Scopes(_)));
        let mut between =
            self.calls.iter().rev().take_while(|call| position.is_none_or(|position| call.blocks > position));
        let is_barrier = |kind: &CallKind| match kind {
            CallKind::Macro(_) => false,
            CallKind::File(file) => matches!(file.kind, FileKind::Main | FileKind::Directory(_)),
            CallKind::Function => true,
        };
        let position = match position {
            Some(position) if !between.any(|call| is_barrier(&call.kind)) => position,
            _ => fail!("`{command}` is not inside a `foreach` or `while` loop"),
        };
        loop {
            match self.calls.last().filter(|call| call.blocks == self.blocks.len()).map(|call| &call.kind) {
                // `break()` at the top level of a file that a loop includes does nothing.
                Some(CallKind::File(_)) => return Ok(None),
                Some(_) => self.leave_call()?,
                None if self.blocks.len() > position + 1 => self.close_block(&[])?,
                None => return Ok(Some(self.blocks[position].end as usize)),
            }
        }
    }
}
