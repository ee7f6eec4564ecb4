//! Explains a line of C or C++.
//!
//! The `recorder` watches the run, and keeps the line's steps and its `facts`. Once the run is over, `answer` makes the
//! answers from those, with the `reasons` that the run's history gives.

mod answer;
mod calls;
mod directive;
mod extent;
mod facts;
mod indent;
mod names;
mod reasons;
mod recorder;
mod substitution;
mod target;
mod tokens;
mod values;

use cppx_driver::{Preprocessor, constant};
use cppx_token::diagnostic::Diagnostic;

use self::facts::Fact;
use self::reasons::{Level, Reasons};
use self::recorder::Recorder;
use self::tokens::locate_lines;
use self::values::Values;
use super::{Explanation, Extent, Question, Step, StepKind, unanswerable};
use crate::history::Moment;

/// Takes `run` to its end, and explains the line. Values need the `types` of its target. The error says
/// why the line was never reached.
pub fn explain(
    run: &mut Preprocessor,
    question: Question,
    types: Option<constant::Target>,
    report: &mut dyn FnMut(Diagnostic),
) -> Result<Explanation, Diagnostic> {
    let recorder = run.observe(Recorder::new(question, Values::new(types)), report);
    let Recorder { mut log, question, target, names, history, facts, first_uses, fatal, wanted_starts, .. } = recorder;
    let has_failed = run.failed();
    let mut reasons = Reasons::new(run, &history, &mut log, &first_uses);
    let level = Level::default();
    let mut fallback = None;
    let mut moment = history.now();
    match (target, &question.file) {
        (Some(Err(reason)), _) => return Err(unanswerable(reason)),
        (Some(Ok(_)), _) if question.extent == Extent::Inclusion => reasons.inclusions_of(&wanted_starts),
        (Some(Ok(target)), _) => {
            answer::answer(&facts, &target, &wanted_starts, &mut reasons);
            moment = target.moment.unwrap_or(moment);
            let note = if has_failed && target.moment.is_none() {
                "an error ended the run before this line".to_owned()
            } else {
                names.none_is_a_macro(question.line, reasons.run.view())
            };
            let place = locate_lines(reasons.log, target.lines, reasons.run.view());
            fallback = Some(Step::of_note(StepKind::Unexpanded, note).at(place));
            if let (Some(fatal), None, []) = (&fatal, target.moment, &reasons.steps[..]) {
                reasons.steps.extend(fallback.clone());
                answer::answer_failure(fatal, &mut reasons);
            }
        }
        (None, Some(wanted)) if fatal.is_none() && !history.is_cut() => {
            reasons.unread_file(wanted);
            if reasons.steps.is_empty() {
                let why = "no #include leads to it, not even one in a skipped group";
                return Err(unanswerable("the file is never read".to_owned()).with_note(why, None));
            }
            reasons.summarize(0);
        }
        (None, _) => return Err(unanswerable("the file is never read".to_owned())),
    }
    let result = answer::result(&facts, &reasons).filter(|_| facts.len() < recorder::MAX_FACTS);
    let mut answers = std::mem::take(&mut reasons.steps);
    if history.is_cut() {
        reasons.note(level, "the run has too many directives to keep, so no reasons are given");
    }
    if !matches!(facts[..], [Fact::Inclusion(_)]) {
        note_missing_headers(moment, &mut reasons);
    }
    let caveats = reasons.steps;

    if log.steps().is_empty()
        && let Some(step) = fallback.or(answers.first().cloned())
    {
        log.push(0, Step { is_answered: true, ..step });
    }
    // The steps of a constant end with its value.
    if let Some(value) = answers.first().filter(|first| first.kind == StepKind::Value && !first.code.text.is_empty())
        && log.steps().iter().any(|step| step.kind == StepKind::Call)
    {
        log.push(0, value.clone());
    }
    if answers.is_empty() {
        answers.extend(log.steps().iter().filter(|step| step.is_reason()).take(8).cloned());
    }
    answers.extend(caveats);
    Ok(log.finish(answers, result))
}

/// Warns that an answer may be wrong for want of the headers that were not found before `moment`.
fn note_missing_headers(moment: Moment, reasons: &mut Reasons) {
    const MAX_NAMED: usize = 4;
    let mut names = Vec::new();
    for inclusion in reasons.history.inclusions.iter().take_while(|inclusion| inclusion.moment <= moment) {
        if inclusion.file.is_none() && names.len() <= MAX_NAMED && !names.contains(&inclusion.name.as_str()) {
            names.push(&inclusion.name);
        }
    }
    if names.len() > MAX_NAMED {
        names[MAX_NAMED] = "and others";
    }
    if !names.is_empty() {
        let note = format!("this is without the macros of what was not found: {}", names.join(", "));
        reasons.note(Level::default(), note);
    }
}
