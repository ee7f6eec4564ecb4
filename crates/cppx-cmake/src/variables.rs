//! Variables, their scopes, and the cache.
//!
//! A table indexed by name holds the binding that is visible now, so a lookup never walks scopes. A scope is the list
//! of the bindings that it has hidden, and leaving it puts them back: it costs what it sets, not what it can see.
//!
//! A function call sets a dozen variables that most bodies never read. Those are not stored at all. They are worked
//! out from the call when they are asked for, unless the function has since bound the name itself.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::definition::Definition;
use crate::name::{NUMBERED_ARGUMENTS, Name};
use crate::value::Value;

#[derive(Default)]
pub(crate) struct Variables {
    bindings: Vec<Binding>,
    /// What each scope but the outermost has hidden. Lists past `depth` are empty, and kept for their capacity.
    hidden: Vec<Vec<(Name, Binding)>>,
    depth: u32,
    calls: Vec<FunctionCall>,
    cache: FxHashMap<Name, CacheEntry>,
    /// The names whose values may have changed, which only an expansion keeps.
    pub(crate) changed_names: Option<Vec<Name>>,
}

#[derive(Clone, Default)]
struct Binding {
    value: Option<Value>,
    /// The scope that made it.
    depth: u32,
    /// Where in that scope's list the binding that it hides is.
    hides: u32,
}

struct FunctionCall {
    depth: u32,
    definition: Rc<Definition>,
    arguments: CallArguments,
    /// How many calls there are up to and including the nearest one with more arguments, or 0.
    longer_call: u32,
}

#[derive(Clone)]
pub(crate) struct CacheEntry {
    pub(crate) value: Value,
    pub(crate) kind: Value,
    pub(crate) help: Value,
}

impl CacheEntry {
    /// An entry from `-DNAME=VALUE` has no type.
    pub(crate) fn has_type(&self) -> bool {
        !self.kind.is("UNINITIALIZED")
    }
}

/// The arguments of a call to a function or macro, and the values that derive from them.
pub(crate) struct CallArguments {
    pub(crate) values: Vec<Value>,
    /// How many of them have a parameter of their own.
    pub(crate) named: usize,
    /// `ARGC`, `ARGV`, `ARGN` and `ARGNC`.
    derived: [OnceCell<Value>; 4],
}

impl CallArguments {
    pub(crate) fn new(values: Vec<Value>, named: usize) -> Self {
        Self { values, named, derived: Default::default() }
    }

    pub(crate) fn argc(&self) -> &Value {
        self.derived[0].get_or_init(|| Value::number(self.values.len()))
    }

    pub(crate) fn argv(&self) -> &Value {
        self.derived[1].get_or_init(|| Value::list(&self.values))
    }

    pub(crate) fn argn(&self) -> &Value {
        self.derived[2].get_or_init(|| Value::list(&self.values[self.named..]))
    }

    fn argnc(&self) -> &Value {
        self.derived[3].get_or_init(|| Value::number(self.values.len() - self.named))
    }

    pub(crate) fn footprint(&self) -> usize {
        self.values.iter().chain(self.derived.iter().filter_map(OnceCell::get)).map(Value::footprint).sum()
    }
}

impl FunctionCall {
    fn variable(&self, name: Name) -> Option<&Value> {
        let origin = self.definition.origin();
        Some(match name {
            Name::ARGC => self.arguments.argc(),
            Name::ARGV => self.arguments.argv(),
            Name::ARGN => self.arguments.argn(),
            Name::ARGNC => self.arguments.argnc(),
            Name::CMAKE_CURRENT_FUNCTION => &self.definition.name,
            Name::CMAKE_CURRENT_FUNCTION_LIST_DIR => &origin.directory,
            Name::CMAKE_CURRENT_FUNCTION_LIST_FILE => &origin.file,
            Name::CMAKE_CURRENT_FUNCTION_LIST_LINE => &origin.line,
            _ => self.arguments.values[..self.arguments.values.len().min(NUMBERED_ARGUMENTS)].get(name.index())?,
        })
    }
}

/// Moves a binding to the list of the scope at `depth`, and leaves one of that scope's, without a value, in its place.
#[inline(always)]
fn hide(name: Name, binding: &mut Binding, hidden: &mut Vec<(Name, Binding)>, depth: u32) {
    let own = Binding { value: None, depth, hides: hidden.len() as u32 };
    hidden.push((name, std::mem::replace(binding, own)));
}

impl Variables {
    /// What `${name}` gives: the normal variable, or else the cache entry.
    #[inline(always)]
    pub(crate) fn get(&self, name: Name) -> Option<&Value> {
        match self.bindings.get(name.index()) {
            Some(Binding { value: Some(value), .. }) if !name.is_set_by_call() => Some(value),
            _ => self.search(name),
        }
    }

    #[inline(never)]
    fn search(&self, name: Name) -> Option<&Value> {
        self.normal(name).or_else(|| self.cached(name).map(|entry| &entry.value))
    }

    #[inline]
    pub(crate) fn normal(&self, name: Name) -> Option<&Value> {
        if name.is_set_by_call() { self.set_by_call(name) } else { self.bindings.get(name.index())?.value.as_ref() }
    }

    /// A function with few arguments sees the higher `ARGV<n>` of its callers, as it does any variable of theirs.
    fn set_by_call(&self, name: Name) -> Option<&Value> {
        let binding = self.bindings.get(name.index());
        let bound_at = binding.map_or(0, |binding| binding.depth);
        let mut count = self.calls.len();
        while let Some(call) = self.calls[..count].last().filter(|call| call.depth > bound_at) {
            if let Some(value) = call.variable(name) {
                return Some(value);
            }
            count = call.longer_call as usize;
        }
        binding?.value.as_ref()
    }

    #[inline]
    pub(crate) fn set(&mut self, name: Name, value: Value) {
        self.assign(name, Some(value));
    }

    /// Sets or unsets a variable of the current scope.
    #[inline]
    pub(crate) fn assign(&mut self, name: Name, value: Option<Value>) {
        self.own(name).value = value;
    }

    /// The value of a variable in the current scope, to be changed in place. It starts as what `${name}` gives.
    pub(crate) fn edit(&mut self, name: Name) -> &mut Value {
        let is_own = |binding: &Binding| binding.depth == self.depth && binding.value.is_some();
        if name.is_set_by_call() || !self.bindings.get(name.index()).is_some_and(is_own) {
            self.assign(name, self.get(name).cloned());
        }
        self.own(name).value.get_or_insert_default()
    }

    /// The current scope's binding, which is made without a value if there is none.
    #[inline(always)]
    fn own(&mut self, name: Name) -> &mut Binding {
        if name.index() >= self.bindings.len() || self.changed_names.is_some() {
            self.prepare(name);
        }
        let binding = &mut self.bindings[name.index()];
        if binding.depth != self.depth {
            hide(name, binding, &mut self.hidden[self.depth as usize - 1], self.depth);
        }
        binding
    }

    #[cold]
    fn prepare(&mut self, name: Name) {
        if let Some(changed_names) = &mut self.changed_names {
            changed_names.push(name);
        }
        self.bindings.resize(self.bindings.len().max(name.index() + 1), Binding::default());
    }

    pub(crate) fn has_parent(&self) -> bool {
        self.depth > 0
    }

    /// `PARENT_SCOPE`. The current scope, which must have a parent, goes on seeing what it saw.
    pub(crate) fn assign_in_parent(&mut self, name: Name, value: Option<Value>) {
        let seen = self.normal(name).cloned();
        let own = self.own(name);
        own.value = seen;
        let hides = own.hides as usize;
        let parent = self.depth - 1;
        let (outer, current) = self.hidden.split_at_mut(parent as usize);
        let (_, binding) = &mut current[0][hides];
        if binding.depth != parent
            && let Some(hidden) = outer.last_mut()
        {
            hide(name, binding, hidden, parent);
        }
        binding.value = value;
    }

    pub(crate) fn enter_scope(&mut self) {
        self.depth += 1;
        if self.hidden.len() < self.depth as usize {
            self.hidden.push(Vec::new());
        }
    }

    pub(crate) fn leave_scope(&mut self) {
        self.depth -= 1;
        let hidden = &mut self.hidden[self.depth as usize];
        if let Some(changed_names) = &mut self.changed_names {
            changed_names.extend(hidden.iter().map(|(name, _)| name));
        }
        while let Some((name, binding)) = hidden.pop() {
            self.bindings[name.index()] = binding;
        }
    }

    /// Opens the scope of a function and binds its parameters.
    pub(crate) fn enter_function(&mut self, definition: Rc<Definition>, values: Vec<Value>) {
        self.enter_scope();
        for (&name, value) in definition.parameters.iter().zip(&values) {
            // CMake sets `ARGV`, `ARGN` and the rest after the parameters, and `ARGC` and `ARGV<n>` before them.
            if name <= Name::ARGC || !name.is_set_by_call() {
                self.set(name, value.clone());
            }
        }
        let mut longer_call = self.calls.len() as u32;
        while let Some(caller) = self.calls[..longer_call as usize].last()
            && caller.arguments.values.len() <= values.len()
        {
            longer_call = caller.longer_call;
        }
        let arguments = CallArguments::new(values, definition.parameters.len());
        self.calls.push(FunctionCall { depth: self.depth, definition, arguments, longer_call });
    }

    /// Closes the scope of a function, and gives back the vector of its arguments.
    pub(crate) fn leave_function(&mut self) -> Vec<Value> {
        self.leave_scope();
        self.calls.pop().map(|call| call.arguments.values).unwrap_or_default()
    }

    #[inline]
    pub(crate) fn cached(&self, name: Name) -> Option<&CacheEntry> {
        self.cache.get(&name)
    }

    pub(crate) fn assign_in_cache(&mut self, name: Name, entry: Option<CacheEntry>) {
        match entry {
            Some(entry) => self.cache.insert(name, entry),
            None => self.cache.remove(&name),
        };
    }

    pub(crate) fn footprint(&self) -> usize {
        let bindings = self.bindings.iter().chain(self.hidden.iter().flatten().map(|(_, binding)| binding));
        let bindings =
            bindings.map(|binding| size_of::<Binding>() + binding.value.as_ref().map_or(0, Value::footprint));
        let cache = self.cache.values().map(|entry| entry.value.footprint() + entry.help.footprint());
        bindings.chain(cache).chain(self.calls.iter().map(|call| call.arguments.footprint())).sum()
    }
}
