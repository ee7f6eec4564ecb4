//! Where a name is defined, or why it is not.

use std::collections::BTreeSet;

use cppx_token::suggest::edit_distance_with_swaps;
use cppx_token::{Location, Symbol};

use super::{Level, MAX_SHOWN, Reasons};
use crate::explain::c::tokens::{definition_step, locate};
use crate::explain::{Step, StepKind};
use crate::history::{Blame, Change, Input, Moment, Remedy, Within};
use crate::reading::advance;

const MAX_NEAR_NAMES: usize = 3;

/// How sure it is that a name which is no macro was meant to be one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::explain::c) enum Interest {
    /// It is asked about, or a condition tests it. There is always an answer.
    Asked,
    /// It is one of several that may be meant. There is an answer if something speaks for it.
    Possible,
}

impl Reasons<'_> {
    /// Where `name` is defined at a moment, if it is. A built-in macro is at [`Location::NONE`].
    pub(in crate::explain::c) fn definition_at(&self, name: Symbol, moment: Moment) -> Option<Location> {
        match self.history.changes(name, moment).0.last() {
            Some(change) => change.definition,
            None => self.run.view().expander.table.builtin(name).map(|_| Location::NONE),
        }
    }

    /// Answers for a macro that is asked about by its name: its definition, and the others that it has.
    pub(in crate::explain::c) fn defined_name(&mut self, name: Symbol, at: Location, moment: Moment, level: Level) {
        let step = definition_step(at, self.log, self.run.view());
        self.push(level, step);
        let level = level.inner().brief();
        let (earlier, _) = self.history.changes(name, moment);
        let Some((change, earlier)) = earlier.split_last() else { return };
        self.why_read(change.under, level);
        let mut replaced = earlier.iter().rev().filter_map(|change| change.definition);
        if let Some(replaced) = replaced.find(|&other| other != at) {
            self.note(level, format!("before that, it was defined at {}", self.place_name(replaced)));
        }
        let unread = self.unread();
        let entries = self.unread_definitions(name, moment);
        let others: Vec<String> =
            entries.iter().map(|&entry| self.place_name(unread.entries[entry].text.start)).collect();
        if !others.is_empty() {
            let more = if others.len() > MAX_SHOWN {
                format!(" and {} more", others.len() - MAX_SHOWN)
            } else {
                String::new()
            };
            let shown = others[..others.len().min(MAX_SHOWN)].join(", ");
            self.note(level, format!("it is also defined, in text that is not read, at {shown}{more}"));
        }
    }

    /// Answers for a name that is no macro but has a value, as an enumeration constant does.
    pub(in crate::explain::c) fn declared_name(&mut self, name: Symbol, level: Level) {
        let Some(at) = self.first_uses.get(name) else { return };
        let note = format!("`{}` is no macro, and the code first has it here", self.display(name));
        let place = locate(self.log, at, self.run.view());
        self.push(level, Step::of_note(StepKind::Note, note).at(place));
    }

    /// Says what a name in a condition is, and why.
    pub(super) fn input(&mut self, input: Input, moment: Moment, level: Level) {
        let Some(at) = input.definition else { return self.undefined_name(input.name, moment, Interest::Asked, level) };
        let step = definition_step(at, self.log, self.run.view());
        self.push_cause(level, step);
        if !self.is_brief(level)
            && self.explained_names.insert(input)
            && let Some(change) = self.history.changes(input.name, moment).0.last()
        {
            self.why_read(change.under, level.inner());
        }
    }

    /// Says why a name is no macro at a moment.
    pub(in crate::explain::c) fn undefined_name(
        &mut self,
        name: Symbol,
        moment: Moment,
        interest: Interest,
        level: Level,
    ) {
        let (earlier, later) = self.history.changes(name, moment);
        let later = later.iter().find(|change| change.definition.is_some());
        let all = self.unread_definitions(name, moment);
        let candidates: Vec<usize> = all.iter().copied().filter(|&entry| !self.needs(entry, name, moment)).collect();
        let is_unknown = earlier.is_empty() && later.is_none() && all.is_empty();
        let first_use = self.first_uses.get(name);
        let near = if is_unknown && first_use.is_none_or(|_| interest == Interest::Asked) && !self.is_brief(level) {
            self.near_names(name, moment, interest)
        } else {
            Vec::new()
        };
        if interest == Interest::Possible
            && earlier.is_empty()
            && later.is_none()
            && candidates.is_empty()
            && near.is_empty()
        {
            return;
        }

        let reason = match (earlier.last(), later, candidates.len()) {
            (Some(change), ..) => format!("was undefined at {}", self.place_name(change.at)),
            (_, Some(change), _) => format!("is not defined until {}", self.place_name(change.at)),
            (.., 0) if !is_unknown => {
                "is not defined, and is only ever redefined where it is a macro already".to_owned()
            }
            (.., 0) if self.unread().is_cut() => "is not defined, and there are too many headers to search".to_owned(),
            (.., 0) if !self.unread().computed_includes.is_empty() => {
                "is not defined, not even in the skipped text that could be searched".to_owned()
            }
            (.., 0) => "is not defined, not even in the text that is skipped".to_owned(),
            (.., 1) => "is not defined, because its definition is not read".to_owned(),
            (.., count) => format!("is not defined, because none of its {count} definitions is read"),
        };
        let place = earlier.last().or(later).and_then(|change| locate(self.log, change.at, self.run.view()));
        let note = format!("`{}` {reason}", self.display(name));
        self.push_cause(level, Step::of_note(StepKind::Unexpanded, note).at(place));
        if self.is_brief(level) || !self.explained_names.insert(Input { name, definition: None }) {
            return;
        }

        let level = level.inner().among(candidates.len() + usize::from(!earlier.is_empty() || later.is_some()));
        match (earlier, later) {
            ([.., before, undefinition], _) => self.undefinition(before, undefinition, level),
            ([], Some(later)) => self.show_definition("it comes too late:", later.at, level),
            _ => {}
        }
        for (position, &entry) in candidates.iter().enumerate().take(MAX_SHOWN) {
            let is_in_header = matches!(self.unread().entries[entry].within, Within::Header(_));
            let level = if is_in_header { level.at_position(position) } else { level };
            self.unread_definition(entry, moment, candidates.len(), level);
        }
        self.note_the_rest(level, candidates.len());
        if let Some(at) = first_use {
            let place = locate(self.log, at, self.run.view());
            self.push(level, Step::of_note(StepKind::Note, "the code first has this name here").at(place));
        }
        for (note, at) in near {
            self.show_definition(note, at, level);
        }
        if is_unknown {
            self.computed_include(level);
        }
    }

    fn undefinition(&mut self, before: &Change, undefinition: &Change, level: Level) {
        if let Some(at) = before.definition {
            self.show_definition("until then it was", at, level);
        }
        self.why_read(undefinition.under, level);
    }

    fn show_definition(&mut self, note: &str, at: Location, level: Level) {
        let step = definition_step(at, self.log, self.run.view());
        self.push(level, Step { kind: StepKind::Note, note: note.to_owned(), ..step });
    }

    /// The definitions of `name` that were not read since it last changed, the nearest to being read first.
    fn unread_definitions(&mut self, name: Symbol, moment: Moment) -> Vec<usize> {
        let unread = self.unread();
        let history = self.history;
        let (earlier, later) = history.changes(name, moment);
        let view = self.run.view();
        let first = |at| unread.in_first_reading(at, view);
        let read: BTreeSet<Location> = earlier.iter().chain(later).map(|change| first(change.at)).collect();
        let mut entries = unread.definitions_of(name).to_vec();
        entries.retain(|&index| {
            let text = &unread.entries[index].text;
            let group = &history.skipped[unread.group(unread.origin(index), moment, history)];
            let skipped_at = history.conditions[group.condition].moment;
            match earlier.last() {
                // Whatever was skipped before an `#undef` would have been undefined too.
                Some(last) if last.definition.is_none() => (last.moment..=moment).contains(&skipped_at),
                _ => read.range(first(text.start)..).next().is_none_or(|&at| at >= first(text.end)),
            }
        });
        unread.remove_repeats(&mut entries, view);
        entries.sort_by_key(|&index| {
            (matches!(unread.entries[index].within, Within::Header(_)), unread.untested(index).take(8).count())
        });
        entries
    }

    /// Whether an entry is unread for want of `name` itself, as is the `#define N 2` after `#ifdef N` and `#undef N`.
    fn needs(&mut self, entry: usize, name: Symbol, moment: Moment) -> bool {
        let unread = self.unread();
        let history = self.history;
        let Within::Group(start) = unread.entries[entry].within else { return false };
        let condition = history.skipped[unread.group(start, moment, history)].condition;
        let condition = &history.conditions[history.decisive(condition)];
        let Some(Blame { terms, remedy }) = Blame::of(condition, self.run) else { return false };
        let absent = [Input { name, definition: None }];
        let mut are_about_name = terms.iter().map(|term| condition.inputs(term.range.clone()) == absent);
        if remedy == Some(Remedy::All) { are_about_name.any(|is| is) } else { are_about_name.all(|is| is) }
    }

    /// Shows one of `count` definitions that are not read, and why it is not.
    fn unread_definition(&mut self, entry: usize, moment: Moment, count: usize, level: Level) {
        let unread = self.unread();
        let step = self.directive(StepKind::Definition, "", unread.entries[entry].text.clone());
        self.push(level, step);
        let level = if count > 1 { level.inner() } else { level };
        let group = &self.history.skipped[unread.group(unread.origin(entry), moment, self.history)];
        if self.history.conditions[group.condition].moment > moment {
            self.note(level, "that would come too late in any case");
        }
        self.why_unread(entry, moment, level);
    }

    /// The macros of which `name` may be a misspelling, each with a word on it and its definition.
    fn near_names(&mut self, name: Symbol, moment: Moment, interest: Interest) -> Vec<(&'static str, Location)> {
        let unread = self.unread();
        let lexicon = self.run.view().lexicon();
        // A variable `max` is seldom a slip for `MAX`.
        let fold = |name: Symbol| match interest {
            Interest::Asked => lexicon.display(name).to_lowercase(),
            Interest::Possible => lexicon.display(name),
        };
        let word = fold(name);
        // Some macro is near almost any short word.
        if interest == Interest::Possible && word.len() < 8 && !word.contains(char::is_uppercase) {
            return Vec::new();
        }
        let tolerance = match word.len() {
            0..4 => 0,
            length => (length / 6).clamp(1, 3),
        };
        let mut near = Vec::new();
        for other in self.history.names().chain(unread.names()) {
            if lexicon.spelling(other).len().abs_diff(word.len()) <= tolerance
                && let Some(distance) = edit_distance_with_swaps(&word, &fold(other))
                && distance <= tolerance
            {
                let definition = self.definition_at(other, moment);
                near.push((distance, definition.is_none(), lexicon.spelling(other), other, definition));
            }
        }
        near.sort_unstable();
        near.dedup();
        let mut found = Vec::new();
        for (.., other, definition) in near {
            let (earlier, later) = self.history.changes(other, moment);
            let elsewhere = earlier.iter().chain(later).find_map(|change| change.definition).or_else(|| {
                Some(self.name_in_definition(unread.entries[*unread.definitions_of(other).first()?].text.start))
            });
            match (definition, elsewhere) {
                (Some(at), _) => found.push(("a near name is", at)),
                (None, Some(at)) => found.push(("a near name, which is no macro here either, is", at)),
                (None, None) => {}
            }
        }
        found.truncate(MAX_NEAR_NAMES);
        found
    }

    /// The location of the macro's name in the directive whose `define` is at `at`.
    fn name_in_definition(&self, at: Location) -> Location {
        let after = self.run.view().text_from(at).get("define".len()..).unwrap_or_default();
        advance(at, "define".len() + after.len() - after.trim_ascii_start().len())
    }
}
