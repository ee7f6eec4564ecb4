//! What the directives of a whole run did, kept so that afterwards one can say why.
//!
//! [`History`] follows the run. It keeps each condition with its operands, each skipped group, each `#include` and each
//! change to a macro. Once the run is over, [`Blame`] finds the parts of a condition that decided it, and [`Unread`]
//! finds the `#define`s and `#include`s that were passed over.

mod blame;
mod condition;
mod unread;

use std::ops::Range;

use cppx_driver::observer::{Notice, View};
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::{Location, Symbol, Token};
use rustc_hash::FxHashMap;

pub(crate) use self::blame::{Blame, Remedy, Term};
use self::condition::ConditionRecorder;
pub(crate) use self::condition::{Condition, ConditionalPart, Input};
pub(crate) use self::unread::{Unread, Within};
use crate::text::brief;

/// The directives and operands that are kept. Each takes some tens of bytes.
const MAX_RECORDS: usize = 4 << 20;

/// A point in a run: the number of directives that have started.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Moment(u32);

/// Lines that a conditional directive has left out.
pub(crate) struct SkippedGroup {
    /// From the end of that directive's line to the `#` of the next.
    pub(crate) text: Range<Location>,
    /// That directive, among [`History::conditions`].
    pub(crate) condition: usize,
}

/// A `#define`, `#undef` or `pop_macro`.
#[derive(Clone, Copy)]
pub(crate) struct Change {
    pub(crate) at: Location,
    /// Where the name's definition is from now on, if it has one.
    pub(crate) definition: Option<Location>,
    pub(crate) moment: Moment,
    /// The directive that starts the innermost group around it in its own file.
    pub(crate) under: Option<usize>,
    /// Its file, among [`History::inclusions`].
    pub(crate) inclusion: Option<usize>,
}

/// An `#include`, or the reading of a text that none names.
pub(crate) struct Inclusion {
    /// From the directive's name to the end of its line. The main file and those of `-include` have none.
    pub(crate) directive: Option<Range<Location>>,
    /// The header's name as the directive gives it.
    pub(crate) name: String,
    /// The start of the file, unless there is none.
    pub(crate) file: Option<Location>,
    /// The inclusion of the file that holds the directive.
    pub(crate) parent: Option<usize>,
    pub(crate) moment: Moment,
    pub(crate) outcome: Outcome,
}

/// What became of an [`Inclusion`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// The file is missing, or an error has kept it from being read to its end.
    Failed,
    /// The file was not entered, because this include guard was defined.
    Guarded(Symbol),
    /// The file was not entered, because of `#pragma once` or `#import`.
    Once,
    Read(Effects),
}

/// What some text has done, with all that it includes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Effects {
    /// Tokens, calls and pragmas.
    pub(crate) code: u64,
    /// `#define`s and `#undef`s, apart from those of include guards.
    pub(crate) changes: u64,
}

struct OpenFile {
    inclusion: usize,
    /// How many conditionals were open when it was entered.
    outer_conditionals: usize,
    effects_before: Effects,
}

#[derive(Default)]
pub(crate) struct History {
    /// Every conditional directive outside skipped groups, but for `#endif`.
    pub(crate) conditions: Vec<Condition>,
    pub(crate) skipped: Vec<SkippedGroup>,
    pub(crate) inclusions: Vec<Inclusion>,
    changes: FxHashMap<Symbol, Vec<Change>>,
    records: usize,
    now: Moment,
    effects: Effects,
    open_files: Vec<OpenFile>,
    /// The latest directive of each open conditional.
    open_conditionals: Vec<usize>,
    /// The latest directive. Its range is empty until it has ended.
    directive: Range<Location>,
    recorder: Option<ConditionRecorder>,
    /// Whether the latest inclusion has found a file that is yet to be entered.
    is_including: bool,
}

impl History {
    pub(crate) fn follow(&mut self, notice: Notice, view: View) {
        if self.is_cut() {
            return;
        }
        if let Some(recorder) = &mut self.recorder {
            recorder.notice(notice, view);
        }
        match notice {
            Notice::Token(_) | Notice::Finished(_) | Notice::PassedOn(_) => self.effects.code += 1,
            Notice::Directive(name) => self.start_directive(name, view),
            Notice::DirectiveEnded(end) => self.end_directive(end),
            Notice::Skipped(start, end) => {
                if let Some(&condition) = self.open_conditionals.last() {
                    self.skipped.push(SkippedGroup { text: start..end, condition });
                }
            }
            Notice::Defined(name) | Notice::Undefined(name) => self.change(name.symbol(), name.location(), view),
            Notice::Restored(name, at) => self.change(name, at, view),
            Notice::Included { name, file, .. } => {
                self.add_inclusion(Some(self.directive.clone()), brief(name), file);
                self.is_including = file.is_some();
            }
            Notice::Diagnosed(Location::NONE, error) if error.kind() == DiagnosticKind::FileNotFound => {
                self.add_inclusion(None, "the file of an -include".to_owned(), None);
            }
            Notice::NotEntered { guard } => {
                if std::mem::take(&mut self.is_including)
                    && let Some(inclusion) = self.inclusions.last_mut()
                {
                    inclusion.outcome = guard.map_or(Outcome::Once, Outcome::Guarded);
                }
            }
            Notice::Entered(start) => self.enter_file(start),
            Notice::Left => self.leave_file(),
            _ => {}
        }
    }

    /// Whether the run had too many directives, so that nothing is known of the later ones.
    pub(crate) fn is_cut(&self) -> bool {
        self.records > MAX_RECORDS
    }

    pub(crate) fn now(&self) -> Moment {
        self.now
    }

    /// The directive that starts the innermost group that is open in the current file.
    pub(crate) fn innermost_condition(&self) -> Option<usize> {
        self.open_conditionals[self.outer_conditionals()..].last().copied()
    }

    /// The changes to a name up to a moment, and those after it.
    pub(crate) fn changes(&self, name: Symbol, moment: Moment) -> (&[Change], &[Change]) {
        let changes = self.changes.get(&name).map_or(&[][..], Vec::as_slice);
        changes.split_at(changes.partition_point(|change| change.moment <= moment))
    }

    /// Every name that has been defined at some time.
    pub(crate) fn names(&self) -> impl Iterator<Item = Symbol> {
        self.changes.keys().copied()
    }

    /// The directive with this index, and the earlier ones of its conditional, from the last to the `#if`.
    pub(crate) fn chain(&self, condition: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(condition), |&index| self.conditions[index].previous)
    }

    /// The directive that settles whether the group of `condition` is taken: an earlier one that is true, or itself.
    pub(crate) fn decisive(&self, condition: usize) -> usize {
        self.conditions[condition].taken_before.unwrap_or(condition)
    }

    fn outer_conditionals(&self) -> usize {
        self.open_files.last().map_or(0, |file| file.outer_conditionals)
    }

    fn current_inclusion(&self) -> Option<usize> {
        self.open_files.last().map(|file| file.inclusion)
    }

    fn start_directive(&mut self, name: Token, view: View) {
        self.now.0 += 1;
        self.records += 1;
        self.directive = name.location()..name.location();
        self.is_including = false;
        let previous = match ConditionalPart::of(name, view) {
            ConditionalPart::None => return,
            ConditionalPart::If => None,
            _ if self.innermost_condition().is_none() => return,
            ConditionalPart::Elif | ConditionalPart::Else => self.open_conditionals.pop(),
            ConditionalPart::Endif => {
                self.open_conditionals.pop();
                return;
            }
        };
        let inclusion = self.current_inclusion();
        let starts_file = self.open_files.last().is_some_and(|file| {
            file.effects_before == self.effects && self.inclusions[file.inclusion].moment.0 + 1 == self.now.0
        });
        let condition = Condition::new(name, self.now, previous, self.innermost_condition(), inclusion, starts_file);
        self.recorder = Some(ConditionRecorder::new(condition, name, view));
    }

    fn end_directive(&mut self, end: Location) {
        self.directive.end = end;
        if let Some(recorder) = self.recorder.take() {
            let mut condition = recorder.finish(end);
            let previous = condition.previous.map(|previous| self.decisive(previous));
            condition.taken_before = previous.filter(|&index| self.conditions[index].outcome == Some(true));
            self.records += condition.size();
            self.open_conditionals.push(self.conditions.len());
            self.conditions.push(condition);
        }
    }

    fn change(&mut self, name: Symbol, at: Location, view: View) {
        let binding = view.expander.table.get(name);
        let definition = binding.is_defined().then(|| binding.location());
        let under = self.innermost_condition();
        let mut is_guard = false;
        if let Some(condition) = under.map(|index| &mut self.conditions[index])
            && condition.moment.0 + 1 == self.now.0
            && condition.wanted_absent() == Some(name)
        {
            condition.is_default = true;
            is_guard = condition.starts_file;
        }
        if !is_guard {
            self.effects.changes += 1;
        }
        self.records += 1;
        let change = Change { at, definition, moment: self.now, under, inclusion: self.current_inclusion() };
        self.changes.entry(name).or_default().push(change);
    }

    fn add_inclusion(&mut self, directive: Option<Range<Location>>, name: String, file: Option<Location>) {
        let parent = self.current_inclusion();
        self.records += 1;
        self.inclusions.push(Inclusion { directive, name, file, parent, moment: self.now, outcome: Outcome::Failed });
    }

    fn enter_file(&mut self, start: Location) {
        if !std::mem::take(&mut self.is_including) {
            self.add_inclusion(None, String::new(), Some(start));
        }
        self.open_files.push(OpenFile {
            inclusion: self.inclusions.len() - 1,
            outer_conditionals: self.open_conditionals.len(),
            effects_before: self.effects,
        });
    }

    fn leave_file(&mut self) {
        let Some(OpenFile { inclusion, outer_conditionals, effects_before }) = self.open_files.pop() else { return };
        self.open_conditionals.truncate(outer_conditionals);
        self.inclusions[inclusion].outcome = Outcome::Read(Effects {
            code: self.effects.code - effects_before.code,
            changes: self.effects.changes - effects_before.changes,
        });
    }
}
