//! Profiles CMake code. A call enters its site, and from there its macro or function.

use std::path::{Path, PathBuf};

use cppx_cmake::observer::{Callee, Event, Invocation, Observer};
use cppx_cmake::syntax::Command;
use cppx_token::diagnostic::Place;
use rustc_hash::FxHashMap;

use super::meter::{Meter, RUN};
use super::{CostKind, Profile, Unit};
use crate::paths::Paths;
use crate::scopes::{Scope, Scopes};
use crate::text::brief;

/// Watches a run.
pub struct Profiler {
    meter: Meter,
    paths: Paths,
    scopes: Scopes,
    /// The cost of each file, which also stands for its path.
    files: FxHashMap<PathBuf, usize>,
    /// The index of each other cost, by its kind, file and line.
    known: FxHashMap<(CostKind, usize, u32), usize>,
    /// For each open call or file, the meter's depth outside it and the file that its commands are in.
    calls: Vec<(usize, usize)>,
    /// The line of the latest command.
    line: u32,
}

impl Observer for Profiler {
    fn observe(&mut self, event: Event) {
        self.scopes.close(event, |scope| match scope {
            Scope::Call => {
                if let Some((depth, _)) = self.calls.pop() {
                    self.meter.leave_to(depth);
                }
            }
            Scope::Loop(_) => self.meter.leave(),
            Scope::Round(_) => {}
        });
        let starts_loop = matches!(self.scopes.open(event), Some(Scope::Loop(_)));
        match event {
            Event::Command { command, .. } => {
                self.line = command.line();
                if starts_loop {
                    self.enter_loop(command);
                }
                self.meter.count_command();
            }
            Event::Iteration { .. } => {
                let cost = self.meter.innermost();
                self.meter[cost].calls += 1;
            }
            Event::Enter(Callee::Macro(call, _)) => self.call(CostKind::Macro, call),
            Event::Enter(Callee::Function(call)) => self.call(CostKind::Function, call),
            Event::Enter(Callee::File(script)) => {
                let file = self.file(script.path());
                self.calls.push((self.meter.depth(), file));
                self.meter.enter(file);
            }
            _ => {}
        }
    }
}

impl Profiler {
    /// A profiler whose clock starts now.
    pub fn new(paths: Paths) -> Self {
        Self {
            meter: Meter::new(Unit::Commands),
            paths,
            scopes: Scopes::default(),
            files: FxHashMap::default(),
            known: FxHashMap::default(),
            calls: Vec::new(),
            line: 0,
        }
    }

    /// The costs of the run.
    pub fn finish(self) -> Profile {
        let title = self.files.values().min().map(|&main| self.meter[main].name.clone());
        self.meter.finish(title.unwrap_or_default())
    }

    fn file(&mut self, path: &Path) -> usize {
        if let Some(&cost) = self.files.get(path) {
            return cost;
        }
        let cost = self.meter.add(CostKind::File, self.paths.show(path), None);
        self.files.insert(path.to_owned(), cost);
        cost
    }

    fn current_file(&self) -> usize {
        self.calls.last().map_or(RUN, |&(_, file)| file)
    }

    fn enter(&mut self, kind: CostKind, file: usize, line: u32, name: impl FnOnce() -> String) -> usize {
        let cost = *self.known.entry((kind, file, line)).or_insert_with(|| {
            let place = Place::new(&self.meter[file].name, line, 0);
            self.meter.add(kind, name(), Some(place))
        });
        self.meter.enter(cost);
        cost
    }

    fn enter_loop(&mut self, head: Command) {
        let first = head.arguments().next().map_or(&b""[..], |argument| argument.text());
        let more = if head.arguments().len() > 1 { " …" } else { "" };
        let name = || format!("{}({}{more})", brief(head.name()), brief(first));
        self.enter(CostKind::Loop, self.current_file(), head.line(), name);
    }

    fn call(&mut self, kind: CostKind, call: Invocation) {
        let depth = self.meter.depth();
        let caller = self.current_file();
        let file = self.file(call.definition.file());
        let site = self.enter(CostKind::Site, caller, self.line, || brief(call.name));
        let called = self.enter(kind, file, call.definition.line(), || brief(call.name));
        for cost in [site, called, caller, RUN] {
            self.meter[cost].calls += 1;
        }
        self.calls.push((depth, file));
    }
}
