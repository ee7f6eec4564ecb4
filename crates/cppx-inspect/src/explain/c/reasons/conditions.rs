//! Why a group is skipped or taken.

use cppx_token::Symbol;

use super::{Level, MAX_SHOWN, Reasons};
use crate::explain::code::Code;
use crate::explain::{Step, StepKind};
use crate::history::{Blame, Condition, Remedy, Term};
use crate::text::shortened;

impl Reasons<'_> {
    /// Answers for a conditional directive itself.
    pub(in crate::explain::c) fn condition(&mut self, index: usize, level: Level) {
        let history = self.history;
        let condition = &history.conditions[index];
        let decisive = history.decisive(index);
        let note = match condition.outcome {
            Some(true) => "the group is taken, because this is true:",
            Some(false) => "the group is skipped, because this is false:",
            None if decisive != index => return self.skipped_by(index, level),
            None => "the group is taken, because no earlier one was:",
        };
        let step = self.directive(StepKind::Result, note, condition.directive.clone());
        self.push(level, step);
        match condition.outcome {
            Some(_) => self.blame(index, level.inner()),
            None => self.taken(index, level.inner()),
        }
    }

    /// Names the directive to blame for the skipped group that `condition` starts, and then what decided that.
    pub(super) fn skipped_by(&mut self, condition: usize, level: Level) {
        let decisive = self.history.decisive(condition);
        let note = if decisive == condition {
            "the group is skipped, because this is false:"
        } else {
            "the group is skipped, because an earlier one was taken, by"
        };
        let step = self.directive(StepKind::Skipped, note, self.history.conditions[decisive].directive.clone());
        self.push_cause(level, step);
        self.why_skipped(condition, level.inner());
    }

    /// What decided the directive that is to blame for the skipped group of `condition`.
    pub(in crate::explain::c) fn why_skipped(&mut self, condition: usize, level: Level) {
        let condition = &self.history.conditions[self.history.decisive(condition)];
        match (self.guard_of(condition), condition.inclusion) {
            (Some(guard), Some(inclusion)) => self.guard(guard, inclusion, condition.moment, level),
            _ => self.blame_condition(condition, level),
        }
    }

    /// The include guard that `condition` has found defined, if that is what it tests.
    pub(super) fn guard_of(&mut self, condition: &Condition) -> Option<Symbol> {
        let name = condition.wanted_absent().filter(|_| condition.starts_file && condition.outcome == Some(false))?;
        let group = self.history.skipped.iter().find(|group| group.text.start == condition.directive.end)?;
        let first = *self.run.directives_in(group.text.clone()).first()?;
        (self.display(first.name.symbol()) == "define" && first.operands[0].is(name)).then_some(name)
    }

    /// Why the group that `condition` starts is read: its own condition is true, and the earlier ones are false.
    pub(in crate::explain::c) fn taken(&mut self, condition: usize, level: Level) {
        let history = self.history;
        let evaluated: Vec<usize> =
            history.chain(condition).filter(|&index| history.conditions[index].outcome.is_some()).collect();
        let level = level.among(evaluated.len());
        for &index in evaluated.iter().take(MAX_SHOWN) {
            let condition = &history.conditions[index];
            let note = format!("it is read because this is {}:", condition.outcome == Some(true));
            let step = self.directive(StepKind::Directive, note, condition.directive.clone());
            self.push(level, step);
            self.blame(index, level.inner());
        }
        self.note_the_rest(level, evaluated.len());
    }

    /// As [`Self::taken`] for the group that `under` starts, or the one around it if that is a guard or a default.
    pub(in crate::explain::c) fn why_read(&mut self, mut under: Option<usize>, level: Level) {
        while let Some(index) = under {
            let condition = &self.history.conditions[index];
            if !condition.is_default {
                return self.taken(index, level);
            }
            under = condition.enclosing;
        }
    }

    fn blame(&mut self, condition: usize, level: Level) {
        self.blame_condition(&self.history.conditions[condition], level);
    }

    fn blame_condition(&mut self, condition: &Condition, level: Level) {
        let Some(Blame { terms, remedy }) = Blame::of(condition, self.run) else {
            return self.note(level, "that has an error, or is too long to take apart");
        };
        if let [term] = &terms[..]
            && condition.is_constant(term.range.clone())
        {
            return self.note(level, "no macro has a say in that");
        }
        if let Some(remedy) = remedy {
            let change = match remedy {
                Remedy::Any => ", and a change to any one would turn it",
                Remedy::All => ", and each would have to change",
                Remedy::Some => "",
            };
            self.note(level, format!("{} parts decide that{change}", terms.len()));
        }
        for term in terms.iter().take(MAX_SHOWN) {
            self.term(condition, term, level.among(terms.len()));
        }
        self.note_the_rest(level, terms.len());
    }

    fn term(&mut self, condition: &Condition, Term { range, holds }: &Term, mut level: Level) {
        const MAX_CHARS: usize = 120;
        if !condition.is_lone_name(range.clone()) {
            let written = shortened(&condition.written(range.clone(), self.run.view()), MAX_CHARS);
            let evaluated = condition.evaluated(range.clone(), self.run.view());
            let mut step = Step::of_note(StepKind::Value, format!("`{written}` is {holds}"));
            if evaluated != written && range.len() > 1 {
                step.note.push(':');
                step.code = Code::plain(evaluated);
            }
            self.push_cause(level, step);
            level = level.inner();
        }
        let inputs = condition.inputs(range.clone());
        for &input in inputs.iter().take(MAX_SHOWN) {
            self.input(input, condition.moment, level.among(inputs.len()));
        }
        self.note_the_rest(level, inputs.len());
    }
}
