//! Puts into words why a name is no macro, a group is skipped or a header is not read.
//!
//! Each reason leads to others: a `#define` is skipped because a condition is false, which it is because another name
//! is not defined. A single chain is followed to its end. Where there are several candidates all are named, but the
//! more often the way has forked, the less is said of each.

mod conditions;
mod includes;
mod names;

use std::ops::Range;
use std::rc::Rc;

use cppx_driver::Preprocessor;
use cppx_token::{Location, Symbol};
use rustc_hash::FxHashSet;

pub(super) use self::names::Interest;
use super::facts::FirstUses;
use super::tokens::{directive_code, locate_range};
use crate::explain::log::Log;
use crate::explain::{Step, StepKind};
use crate::history::{History, Input, Unread};

/// After so many forks, or so many steps and one fork, a reason leads to no others.
const MAX_FORKS: u32 = 3;
const MAX_FORKED_STEPS: usize = 16;
/// Nor does one at this depth, which bounds the recursion.
const MAX_DEPTH: u32 = 200;
/// The alternatives that are shown at a fork.
const MAX_SHOWN: usize = 4;

/// Where a reason stands among the others.
#[derive(Clone, Copy, Default)]
pub(super) struct Level {
    depth: u32,
    forks: u32,
}

impl Level {
    /// The level of what belongs to a step at this one.
    pub(super) fn inner(self) -> Self {
        Self { depth: self.depth + 1, ..self }
    }

    /// The level of each of so many alternatives.
    fn among(self, count: usize) -> Self {
        Self { forks: self.forks + u32::from(count > 1), ..self }
    }

    /// The level of the candidate at this position, where the likeliest comes first.
    fn at_position(self, position: usize) -> Self {
        Self { forks: self.forks + 2 * u32::from(position > 0), ..self }
    }

    /// The same level, at which a reason leads to no others.
    pub(super) fn brief(self) -> Self {
        Self { forks: MAX_FORKS, ..self }
    }
}

pub(super) struct Reasons<'a> {
    pub(super) run: &'a mut Preprocessor,
    pub(super) history: &'a History,
    pub(super) log: &'a mut Log,
    pub(super) first_uses: &'a FirstUses,
    pub(super) steps: Vec<Step>,
    /// It is made only if it is needed, since that opens headers.
    unread: Option<Rc<Unread>>,
    /// The names and the unread headers whose reasons have been given.
    explained_names: FxHashSet<Input>,
    explained_headers: FxHashSet<usize>,
    /// The latest reason in a chain that has not forked.
    root: Option<Step>,
}

impl<'a> Reasons<'a> {
    pub(super) fn new(
        run: &'a mut Preprocessor,
        history: &'a History,
        log: &'a mut Log,
        first_uses: &'a FirstUses,
    ) -> Self {
        Self {
            run,
            history,
            log,
            first_uses,
            steps: Vec::new(),
            unread: None,
            explained_names: FxHashSet::default(),
            explained_headers: FxHashSet::default(),
            root: None,
        }
    }

    pub(super) fn push(&mut self, level: Level, step: Step) {
        self.steps.push(Step { depth: level.depth, ..step });
    }

    pub(super) fn note(&mut self, level: Level, note: impl Into<String>) {
        self.push(level, Step::of_note(StepKind::Note, note));
    }

    /// If the answer that starts at `index` is one long chain, repeats the end of that as its second line.
    pub(super) fn summarize(&mut self, index: usize) {
        const MIN_DEPTH: u32 = 5;
        if let Some(root) = self.root.take().filter(|root| root.depth >= MIN_DEPTH) {
            let note = format!("it comes down to this: {}", root.note).trim_end().to_owned();
            self.steps.insert(index + 1, Step { kind: StepKind::Note, depth: 1, note, ..root });
        }
    }

    /// Records a step that says what a name is, which may be the last of its chain.
    fn push_cause(&mut self, level: Level, step: Step) {
        self.push(level, step);
        if level.forks == 0 {
            self.root = self.steps.last().cloned();
        }
    }

    fn is_brief(&self, level: Level) -> bool {
        level.depth >= MAX_DEPTH || level.forks >= MAX_FORKS || level.forks > 0 && self.steps.len() > MAX_FORKED_STEPS
    }

    fn unread(&mut self) -> Rc<Unread> {
        Rc::clone(self.unread.get_or_insert_with(|| Rc::new(Unread::find(self.history, self.run))))
    }

    /// A step that shows the directive which is written from its name to the end of `text`.
    fn directive(&mut self, kind: StepKind, note: impl Into<String>, text: Range<Location>) -> Step {
        let place = locate_range(self.log, text.clone(), self.run.view());
        Step { note: note.into(), ..Step::of_code(kind, directive_code(text, self.run.view())) }.at(place)
    }

    fn display(&self, name: Symbol) -> String {
        self.run.view().lexicon().display(name)
    }

    fn file_name(&self, at: Location) -> String {
        self.run.view().position(at).map(|at| self.log.show(at.path)).unwrap_or_default()
    }

    /// `file:line`.
    fn place_name(&self, at: Location) -> String {
        match self.run.view().position(at) {
            Some(position) if !position.is_predefined => format!("{}:{}", self.file_name(at), position.line),
            _ => self.file_name(at),
        }
    }

    /// Says how many of `count` alternatives are not shown.
    fn note_the_rest(&mut self, level: Level, count: usize) {
        if count > MAX_SHOWN {
            self.note(level, format!("and {} more", count - MAX_SHOWN));
        }
    }
}
