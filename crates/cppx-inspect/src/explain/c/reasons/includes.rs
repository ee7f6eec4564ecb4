//! Why an `#include` did nothing, and why a header is never read.

use cppx_token::{Location, Symbol};
use rustc_hash::FxHashSet;

use super::{Level, MAX_SHOWN, Reasons};
use crate::explain::c::tokens::{definition_step, locate, locate_range};
use crate::explain::{Step, StepKind, WantedFile};
use crate::history::{Effects, Inclusion, Moment, Outcome, Within};
use crate::text::counted;

impl Reasons<'_> {
    /// Answers for one of the history's inclusions.
    pub(in crate::explain::c) fn inclusion(&mut self, index: usize, level: Level) {
        let inclusion = &self.history.inclusions[index];
        let file = inclusion.file.map(|file| self.file_name(file));
        let nothing = |why: String| (StepKind::Skipped, format!("the #include does nothing, because {why}"));
        let (kind, note) = match (file, inclusion.outcome) {
            (None, _) => nothing(format!("{} is not found", inclusion.name)),
            (Some(file), Outcome::Guarded(guard)) => {
                nothing(format!("`{}`, the guard of {file}, is defined", self.display(guard)))
            }
            (Some(file), Outcome::Once) => nothing(format!("{file} is read only once")),
            (Some(file), Outcome::Read(effects)) if effects == Effects::default() => {
                nothing(format!("{file} gives no code and no macro"))
            }
            (Some(file), Outcome::Failed) => (StepKind::Note, format!("an error ends the reading of {file}")),
            (Some(file), Outcome::Read(Effects { code, changes })) => {
                let by = if inclusion.directive.is_some() { "here" } else { "for the command line" };
                let code = if code == 0 { "no code" } else { "code" };
                (StepKind::Result, format!("{file} is read {by}, gives {code} and sets {}", counted(changes, "macro")))
            }
        };
        self.push_at(level, Step::of_note(kind, note), inclusion);
        let level = level.inner();
        match inclusion.outcome {
            _ if self.is_brief(level) => {}
            Outcome::Guarded(guard) => self.guard(guard, index, inclusion.moment, level),
            Outcome::Once => self.once(inclusion, level),
            Outcome::Read(effects) if effects == Effects::default() => self.emptiness(index, level),
            Outcome::Read(_) | Outcome::Failed => {}
        }
    }

    /// Records a step whose place is the directive of an inclusion.
    fn push_at(&mut self, level: Level, step: Step, inclusion: &Inclusion) {
        let place = inclusion.directive.clone().and_then(|text| locate_range(self.log, text, self.run.view()));
        self.push(level, step.at(place));
    }

    /// Says where the include guard of an inclusion's file was set.
    pub(super) fn guard(&mut self, guard: Symbol, inclusion: usize, moment: Moment, level: Level) {
        let history = self.history;
        let Some(change) = history.changes(guard, moment).0.last() else { return };
        let step = definition_step(change.definition.unwrap_or(change.at), self.log, self.run.view());
        self.push_cause(level, Step { note: "the guard is set by".to_owned(), ..step });
        let Some(setter) = change.inclusion else { return };
        let [own, other] = [inclusion, setter].map(|index| history.inclusions[index].file.unwrap_or(Location::NONE));
        if self.file_name(own) != self.file_name(other) {
            let is_copy = self.run.view().text_from(own) == self.run.view().text_from(other);
            let (own, other) = (self.file_name(own), self.file_name(other));
            let note = if is_copy {
                format!("that is in {other}, which has the same text as {own}")
            } else {
                format!("that is in another file: {other} uses the name that guards {own}")
            };
            self.note(level, note);
        }
        self.way_to(setter, level);
    }

    /// Shows the directive of an earlier inclusion, and names the ones that led to it.
    fn way_to(&mut self, index: usize, level: Level) {
        let inclusion = &self.history.inclusions[index];
        if let (Some(_), Some(file)) = (&inclusion.directive, inclusion.file) {
            let step = Step::of_note(StepKind::Note, format!("{} was read here", self.file_name(file)));
            self.push_at(level, step, inclusion);
            self.includers(index, level.inner());
        }
    }

    fn includers(&mut self, inclusion: usize, level: Level) {
        let inclusions = &self.history.inclusions;
        let outer = std::iter::successors(inclusions[inclusion].parent, |&index| inclusions[index].parent);
        let directives = outer.filter_map(|index| inclusions[index].directive.as_ref());
        let places: Vec<String> = directives.map(|directive| self.place_name(directive.start)).collect();
        if !places.is_empty() {
            self.note(level, format!("included from {}", places.join(", from ")));
        }
    }

    /// Shows the `#pragma once` of an inclusion's file, and the inclusion that read it.
    fn once(&mut self, inclusion: &Inclusion, level: Level) {
        let Some(start) = inclusion.file else { return };
        for directive in self.run.directives_in(start..Location(u32::MAX)) {
            if [directive.name, directive.operands[0]].map(|word| self.display(word.symbol())) == ["pragma", "once"] {
                let step = self.directive(StepKind::Directive, "", directive.name.location()..directive.end);
                self.push(level, step);
                break;
            }
        }
        let view = self.run.view();
        let is_same_file = |other: &Inclusion| {
            other.outcome != Outcome::Once
                && other.file.is_some_and(|file| view.text_from(file) == view.text_from(start))
        };
        if let Some(first) = self.history.inclusions.iter().position(is_same_file) {
            self.way_to(first, level);
        }
    }

    /// Says why the file of an inclusion gave nothing: its groups were skipped, or its own includes did nothing.
    fn emptiness(&mut self, inclusion: usize, level: Level) {
        let history = self.history;
        let groups =
            history.skipped.iter().filter(|group| history.conditions[group.condition].inclusion == Some(inclusion));
        let conditions: Vec<usize> = groups.map(|group| group.condition).collect();
        let inner: Vec<usize> = (0..history.inclusions.len())
            .filter(|&index| history.inclusions[index].parent == Some(inclusion))
            .collect();
        let count = conditions.len() + inner.len();
        if count == 0 {
            self.note(level, "nothing in it is skipped: it holds no more than that");
        }
        for &condition in conditions.iter().take(MAX_SHOWN) {
            self.skipped_by(condition, level.among(count));
        }
        for &index in inner.iter().take(MAX_SHOWN.saturating_sub(conditions.len())) {
            self.inclusion(index, level.among(count));
        }
        self.note_the_rest(level, count);
    }

    /// Says why one of the unread entries was not run.
    pub(super) fn why_unread(&mut self, entry: usize, moment: Moment, level: Level) {
        let unread = self.unread();
        for untested in unread.untested(entry).take(if self.is_brief(level) { 1 } else { 3 }) {
            let text = unread.entries[untested].text.clone();
            let step = self.directive(StepKind::Note, "it also depends on this, which is never reached:", text);
            self.push(level, step);
        }
        match unread.entries[entry].within {
            Within::Group(start) => {
                self.skipped_by(self.history.skipped[unread.group(start, moment, self.history)].condition, level);
            }
            Within::Header(header) => self.unread_header(header, moment, level),
        }
    }

    fn unread_header(&mut self, index: usize, moment: Moment, level: Level) {
        let unread = self.unread();
        let header = &unread.headers[index];
        let file = self.file_name(header.start);
        if !self.explained_headers.insert(index) {
            return self
                .push(level, Step::of_note(StepKind::Skipped, format!("{file} is never read, as is said above")));
        }
        // A header that is reached only through this one is no way to it.
        let leads_here = |mut entry: usize| loop {
            match unread.entries[entry].within {
                Within::Header(outer) if outer == index => return false,
                Within::Header(outer) => entry = unread.headers[outer].includes[0],
                Within::Group(_) => return true,
            }
        };
        let mut includes: Vec<usize> = header.includes.iter().copied().filter(|&entry| leads_here(entry)).collect();
        unread.remove_repeats(&mut includes, self.run.view());
        if let [entry] = includes[..] {
            let note = format!("{file} is never read, because this is not:");
            let step = self.directive(StepKind::Skipped, note, unread.entries[entry].text.clone());
            self.push(level, step);
            if !self.is_brief(level) {
                self.why_unread(entry, moment, level.inner());
            }
            return;
        }
        let note = format!("{file} is never read, because none of the {} directives that name it is", includes.len());
        let place = locate(self.log, header.start, self.run.view());
        self.push(level, Step::of_note(StepKind::Skipped, note).at(place));
        if self.is_brief(level) {
            return;
        }
        let level = level.inner().among(includes.len());
        for (position, &entry) in includes.iter().enumerate().take(MAX_SHOWN) {
            let step = self.directive(StepKind::Directive, "", unread.entries[entry].text.clone());
            self.push(level, step);
            self.why_unread(entry, moment, level.inner().at_position(position));
        }
        self.note_the_rest(level, includes.len());
    }

    /// Shows the first `#include NAME` in the skipped text that could not be followed.
    pub(super) fn computed_include(&mut self, level: Level) {
        let unread = self.unread();
        let Some(&entry) = unread.computed_includes.first() else { return };
        let note = "this computed include is skipped, and could not be followed:";
        let step = self.directive(StepKind::Note, note, unread.entries[entry].text.clone());
        self.push(level, step);
    }

    /// Says that a line is read in some readings of its file, though these of the history's groups skip it in others.
    pub(in crate::explain::c) fn other_readings(&mut self, starts: &[Location], groups: &[usize]) {
        let history = self.history;
        let skipping: FxHashSet<_> =
            groups.iter().map(|&group| history.conditions[history.skipped[group].condition].inclusion).collect();
        let mut readings = history.inclusions.iter().enumerate().filter(|&(index, inclusion)| {
            inclusion.file.is_some_and(|file| starts.contains(&file))
                && matches!(inclusion.outcome, Outcome::Read(_))
                && !skipping.contains(&Some(index))
        });
        let Some((index, first)) = readings.next() else { return };
        let count = 1 + readings.count();
        let all = count + skipping.len();
        let by = if first.directive.is_some() { "this #include" } else { "the command line" };
        let note = format!("this line is compiled in {count} of the {all} readings of its file, first for {by}");
        self.push_at(Level::default(), Step::of_note(StepKind::Result, note), first);
        self.includers(index, Level::default().inner());
    }

    /// Answers for each `#include` that leads to the file.
    pub(in crate::explain::c) fn inclusions_of(&mut self, starts: &[Location]) {
        let inclusions = &self.history.inclusions;
        let found: Vec<usize> = (0..inclusions.len())
            .filter(|&index| inclusions[index].file.is_some_and(|file| starts.contains(&file)))
            .collect();
        for (position, &index) in found.iter().take(MAX_SHOWN).enumerate() {
            let level = if position == 0 { Level::default() } else { Level::default().brief() };
            self.inclusion(index, level);
            self.includers(index, level.inner());
        }
        self.note_the_rest(Level::default(), found.len());
    }

    /// Says why a file is never read. There is no answer if no directive has anything to do with it.
    pub(in crate::explain::c) fn unread_file(&mut self, wanted: &WantedFile) {
        let level = Level::default();
        let unread = self.unread();
        let view = self.run.view();
        let is_wanted = |start| view.position(start).is_some_and(|file| (wanted.is_at)(file.path));
        if let Some(header) = unread.headers.iter().position(|header| is_wanted(header.start)) {
            self.unread_header(header, self.history.now(), level);
        }
        let mut namesakes: Vec<&Inclusion> = self.history.inclusions.iter().collect();
        namesakes.retain(|inclusion| inclusion.directive.is_some() && wanted.path.ends_with(&inclusion.name));
        namesakes.sort_by_key(|inclusion| inclusion.file);
        namesakes.dedup_by_key(|inclusion| inclusion.file);
        let name = wanted.path.display();
        for inclusion in namesakes.into_iter().take(MAX_SHOWN) {
            let note = match inclusion.file {
                Some(other) => format!("{name} is never read, and {} is found in its place by", self.file_name(other)),
                None => format!("{name} is never read, because its directory is not among those searched by"),
            };
            if let Some(directive) = inclusion.directive.clone() {
                let step = self.directive(StepKind::Skipped, note, directive);
                self.push(level, step);
            }
        }
        if self.steps.is_empty() && !unread.computed_includes.is_empty() {
            let note = format!("{name} is never read, and no #include that could be followed leads to it");
            self.push(level, Step::of_note(StepKind::Skipped, note));
            self.computed_include(level.inner());
        }
    }
}
