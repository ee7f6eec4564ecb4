//! The state of a run, and the services that commands need from it.

mod append;
mod binding;
mod block;
mod call;
mod condition;
mod evaluate;
mod foreach;
mod hooks;
mod host;
pub(crate) mod matches;
mod replace;
mod report;
mod state;
mod step;

use std::rc::Rc;

use cppx_host::Host;

pub(crate) use self::binding::{Binding, Handler};
use self::block::OpenBlock;
pub(crate) use self::call::{Call, CallKind, FileCall, FileKind};
pub(crate) use self::evaluate::Scan;
pub(crate) use self::hooks::{Builtins, Expander};
pub(crate) use self::host::Directories;
use self::state::CommandState;
pub(crate) use self::state::HeldLock;
use crate::body::Body;
use crate::console::Console;
use crate::error::Result;
use crate::limits::Limits;
use crate::name::Name;
use crate::name_table::NameTable;
use crate::observer::{Event, Observer};
use crate::policy::{Policies, Policy, Setting};
use crate::project::Project;
use crate::scoped::Scoped;
use crate::settings::Settings;
use crate::syntax::Command;
use crate::value::Value;
use crate::variables::{CacheEntry, Variables};
use crate::warning::{Actions, Category};

pub(crate) struct Engine<'a> {
    pub(crate) settings: &'a Settings,
    pub(crate) limits: Limits,
    pub(crate) host: &'a dyn Host,
    console: &'a mut dyn Console,
    observer: Option<&'a mut dyn Observer>,
    builtins: &'a dyn Builtins,
    pub(crate) expander: Option<&'a dyn Expander>,
    /// There is none under `cmake -P`, where no command can describe a build.
    pub(crate) project: Option<Box<Project>>,

    pub(crate) names: NameTable,
    pub(crate) variables: Variables,
    pub(crate) policies: Scoped<Policies>,
    pub(crate) actions: Scoped<Actions>,
    pub(crate) directories: Directories,
    pub(crate) state: CommandState,
    /// What each name means as a command. It is filled in as names are used.
    bindings: Vec<Binding>,

    cursor: Cursor,
    pub(crate) calls: Vec<Call>,
    blocks: Vec<OpenBlock>,
    /// How deep the current command is, as `CMAKE_MAXIMUM_RECURSION_DEPTH` counts.
    pub(crate) depth: usize,
    /// How many times the loop has been entered from within a command.
    reentries: usize,
    /// Whether an error has been reported that did not end the run.
    failed: bool,

    /// How many commands may run before the limits are looked at again, and how many after those.
    unchecked_commands: u64,
    commands_left: u64,
    /// How many more bytes may be produced before the memory in use is counted again.
    unchecked_bytes: isize,
    /// Empty vectors and a buffer, kept so that the steady state allocates nothing.
    spare: Vec<Vec<Value>>,
    scratch: Vec<u8>,
}

/// A position in running code.
#[derive(Clone)]
pub(crate) struct Cursor {
    body: Rc<Body>,
    /// The index of the command that is running.
    current: usize,
    next: usize,
}

impl Cursor {
    fn start(body: Rc<Body>) -> Self {
        Self { current: body.range.start, next: body.range.start, body }
    }

    /// The running command. There is none before the first file is entered.
    pub(crate) fn command(&self) -> Option<Command<'_>> {
        if self.body.range.contains(&self.current) { Some(self.body.script.command(self.current)) } else { None }
    }
}

impl<'a> Engine<'a> {
    pub(crate) fn new(
        settings: &'a Settings,
        host: &'a dyn Host,
        console: &'a mut dyn Console,
        observer: Option<&'a mut dyn Observer>,
        builtins: &'a dyn Builtins,
    ) -> Self {
        let limits = settings.limits;
        Self {
            settings,
            limits,
            host,
            console,
            observer,
            builtins,
            expander: None,
            project: None,
            names: NameTable::new(),
            variables: Variables::default(),
            policies: Scoped::new(Policies::default()),
            actions: Scoped::new(Actions::default()),
            directories: Directories::new(host),
            state: CommandState::default(),
            bindings: Vec::new(),
            cursor: Cursor::start(Body::whole(Default::default())),
            calls: Vec::new(),
            blocks: Vec::new(),
            depth: 0,
            reentries: 0,
            failed: false,
            unchecked_commands: 0,
            commands_left: limits.commands,
            unchecked_bytes: 0,
            spare: Vec::new(),
            scratch: Vec::new(),
        }
    }

    /// The running command.
    pub(crate) fn command(&self) -> Option<Command<'_>> {
        self.cursor.command()
    }

    /// What `${name}` gives, if it is defined.
    #[inline]
    pub(crate) fn get(&self, name: &Value) -> Option<&Value> {
        self.variables.get(self.names.find(name)?)
    }

    /// The value of a variable whose name is known here, such as `CMAKE_ROOT`.
    pub(crate) fn get_named(&self, name: &str) -> Option<&Value> {
        self.variables.get(self.names.find_bytes(name.as_bytes())?)
    }

    #[inline]
    pub(crate) fn set(&mut self, name: &Value, value: impl Into<Value>) -> Result {
        let name = self.names.intern(name)?;
        let value = value.into();
        self.limits.check_size(value.len())?;
        self.charge(value.len());
        self.variables.set(name, value);
        Ok(())
    }

    /// Sets a variable to `1` or `0`.
    pub(crate) fn set_one_or_zero(&mut self, name: &Value, truth: bool) -> Result {
        self.set(name, if truth { "1" } else { "0" })
    }

    /// Sets a variable to `ON` or `OFF`.
    pub(crate) fn set_on_or_off(&mut self, name: &Value, truth: bool) -> Result {
        self.set(name, if truth { "ON" } else { "OFF" })
    }

    pub(crate) fn define(&mut self, name: &str, value: impl Into<Value>) -> Result {
        self.set(&name.into(), value)
    }

    /// Sets a variable, or unsets it if there is no value.
    pub(crate) fn assign(&mut self, name: &Value, value: Option<Value>) -> Result {
        match (value, self.names.find(name)) {
            (Some(value), _) => return self.set(name, value),
            (None, Some(name)) => self.variables.assign(name, None),
            (None, None) => {}
        }
        Ok(())
    }

    /// Sets or unsets a variable of the parent scope.
    pub(crate) fn assign_in_parent(&mut self, name: &Value, value: Option<Value>) -> Result {
        if !self.variables.has_parent() {
            return self.warn(Category::Author, format!("cannot set `{name}`: the current scope has no parent"));
        }
        self.variables.assign_in_parent(self.names.intern(name)?, value);
        Ok(())
    }

    /// Sets or removes a cache entry, as `set(CACHE)` and `unset(CACHE)` do. `is_forced` stands for `FORCE`.
    pub(crate) fn assign_in_cache(&mut self, name: &Value, entry: Option<CacheEntry>, is_forced: bool) -> Result {
        if let Some(expander) = self.expander {
            expander.cache_changed(self, name, entry.as_ref(), is_forced)?;
        }
        self.variables.assign_in_cache(self.names.intern(name)?, entry);
        Ok(())
    }

    pub(crate) fn policy(&self, policy: Policy) -> Setting {
        self.policies.get().get(policy)
    }

    pub(crate) fn is_new(&self, policy: Policy) -> bool {
        self.policy(policy) == Setting::New
    }

    /// Whether the policy is `NEW`. If it is not set, a warning says what the `OLD` behaviour does here.
    pub(crate) fn is_new_or_warn(&mut self, policy: Policy, old_behaviour: &str) -> Result<bool> {
        if self.policy(policy) == Setting::Unset {
            self.warn(Category::Policy, format!("{old_behaviour}, because policy {policy} is not set"))?;
        }
        Ok(self.is_new(policy))
    }

    /// The spelling of each name for which `wanted` holds, in alphabetical order.
    pub(crate) fn names_where(&self, wanted: impl Fn(Name) -> bool) -> Vec<Value> {
        let mut names: Vec<_> = self.names.all().filter(|&name| wanted(name)).map(|name| self.spelling(name)).collect();
        names.sort_unstable_by(|left, right| left[..].cmp(right));
        names
    }

    pub(crate) fn spelling(&self, name: Name) -> Value {
        Value::new(self.names.spelling(name))
    }

    /// Notes that up to `bytes` more may be in use.
    #[inline]
    pub(crate) fn charge(&mut self, bytes: usize) {
        self.unchecked_bytes = self.unchecked_bytes.wrapping_sub_unsigned(bytes);
    }

    /// Counts the memory in use. Values do not report their own release, so this is done like a garbage collection:
    /// only when enough has been produced that the limit could have been reached.
    #[cold]
    fn count_memory(&mut self) -> Result {
        let stacks = self.calls.iter().map(Call::footprint).chain(self.blocks.iter().map(OpenBlock::footprint));
        let used = stacks.chain(self.bindings.iter().map(Binding::footprint)).sum::<usize>()
            + self.cursor.body.footprint()
            + self.names.footprint()
            + self.variables.footprint()
            + self.policies.footprint()
            + self.actions.footprint()
            + self.expander.map_or(0, Expander::footprint)
            + self.project.as_deref().map_or(0, Project::footprint)
            + self.state.footprint();
        self.limits.check_memory(used)?;
        self.unchecked_bytes = ((self.limits.memory - used) / 2).max(self.limits.memory / 16) as isize;
        Ok(())
    }

    fn notify(&mut self, event: Event) {
        if let Some(observer) = &mut self.observer {
            observer.observe(event);
        }
    }

    #[inline]
    fn take_vector(&mut self) -> Vec<Value> {
        self.spare.pop().unwrap_or_default()
    }

    #[inline]
    fn recycle(&mut self, mut vector: Vec<Value>) {
        const MAX_KEPT_CAPACITY: usize = 1 << 10;
        if vector.capacity() <= MAX_KEPT_CAPACITY {
            vector.clear();
            self.spare.push(vector);
        }
    }
}
