//! What people came for, from the facts of the line: its error, value or result, or the reason why it has none.

use cppx_driver::constant::Reason;
use cppx_token::diagnostic::Place;
use cppx_token::{Kind, Location, Precedence, Symbol, Token};
use rustc_hash::FxHashSet;

use super::extent;
use super::facts::{Evaluation, Fact, Failure, MAX_OUTPUT, Text};
use super::indent::lay_out;
use super::reasons::{Interest, Level, Reasons};
use super::recorder::MAX_FACTS;
use super::target::Target;
use super::tokens::{Excerpt, locate, locate_by, locate_lines};
use super::values::describe;
use crate::explain::code::Code;
use crate::explain::{Step, StepKind, StepPlace};
use crate::history::Moment;
use crate::text::{brief, counted};

/// A line of a header may be read many times. So many of those that differ get an answer.
const MAX_ANSWERS: usize = 6;
/// The names of one line for which a reason is looked for, and those that get one.
const MAX_CANDIDATES: usize = 32;
const MAX_NAMES: usize = 4;
/// The bytes of a result that is laid out.
const MAX_RESULT_BYTES: usize = 256 << 20;

/// Words that some header defines for an old compiler, and that nobody takes for macros.
const KEYWORDS: &str = "auto bool break case char const constexpr continue default do double else enum extern false \
    float for goto if inline int long noexcept nullptr register restrict return short signed sizeof static struct \
    switch true typedef typeof union unsigned void volatile while";

/// All that the line comes to, laid out as code, unless that is too much.
pub(super) fn result(facts: &[Fact], reasons: &Reasons) -> Option<Vec<u8>> {
    let view = reasons.run.view();
    let mut result = Vec::new();
    for fact in facts {
        if let Fact::Text(text, _) = fact {
            let bytes: usize = text.tokens.iter().map(|token| view.lexicon().spelling(token.symbol()).len()).sum();
            if text.size > MAX_OUTPUT || result.len() + bytes > MAX_RESULT_BYTES {
                return None;
            }
            result.extend(lay_out(&text.tokens, &text.pragmas, view));
        }
    }
    Some(result)
}

/// Adds the answers for `facts` to the steps of `reasons`. The line's file has these `starts`.
pub(super) fn answer(facts: &[Fact], target: &Target, starts: &[Location], reasons: &mut Reasons) {
    let is_complete = facts.len() < MAX_FACTS && !reasons.history.is_cut();
    let has_error = facts.iter().any(|fact| matches!(fact, Fact::Error(_)));
    let mut facts: Vec<&Fact> = facts.iter().filter(|fact| !has_error || matches!(fact, Fact::Error(_))).collect();
    facts.sort_by_key(|fact| (matches!(fact, Fact::Skipped(..)), !matches!(fact, Fact::Text(..))));
    let mut skipping_groups = Vec::new();
    for fact in &facts {
        if let Fact::Skipped(_, group) = fact {
            skipping_groups.push(*group);
        }
    }
    let mut seen = FxHashSet::default();
    for (index, fact) in facts.iter().enumerate() {
        if seen.len() == MAX_ANSWERS || index == 16 * MAX_ANSWERS {
            let rest = counted((facts.len() - index) as u64, "more time");
            return reasons.note(Level::default(), format!("this is met {rest}, as the steps show"));
        }
        if is_complete && index + skipping_groups.len() == facts.len() {
            reasons.other_readings(starts, &skipping_groups);
        }
        let start = reasons.steps.len();
        answer_fact(fact, target, reasons);
        let headlines = reasons.steps[start..].iter().filter(|step| step.depth == 0);
        if seen.insert(headlines.map(|step| (step.note.clone(), step.code.text.clone())).collect::<Vec<_>>()) {
            reasons.summarize(start);
        } else {
            reasons.steps.truncate(start);
        }
    }
}

fn answer_fact(fact: &Fact, target: &Target, reasons: &mut Reasons) {
    let level = Level::default();
    let has_history = !reasons.history.is_cut();
    match fact {
        Fact::Error(failure) => answer_failure(failure, reasons),
        Fact::Text(text, evaluations) => {
            answer_unexpanded_argument(text, target, reasons);
            let has_value = answer_values(text, evaluations, target, reasons);
            answer_result(text, target, reasons);
            if has_history {
                answer_names(text, has_value, target, reasons);
            }
            answer_no_value(text, evaluations, target, reasons);
        }
        Fact::Skipped(step, group) => {
            reasons.push(level, step.clone());
            if has_history {
                reasons.why_skipped(reasons.history.skipped[*group].condition, level.inner());
            }
        }
        Fact::Condition(condition) if has_history => reasons.condition(*condition, level),
        Fact::Inclusion(inclusion) if has_history => reasons.inclusion(*inclusion, level),
        Fact::Condition(_) | Fact::Inclusion(_) => {}
    }
}

pub(super) fn answer_failure(failure: &Failure, reasons: &mut Reasons) {
    let level = Level::default();
    reasons.push(level, failure.step.clone());
    for call in &failure.calls {
        reasons.push(level.inner(), Step { note: "in".to_owned(), outcome: None, ..call.clone() });
    }
    for note in &failure.notes {
        let place = note.place().and_then(|place| locate_place(place, reasons));
        let start = |place: StepPlace| (place.file, place.line, place.column);
        if place.is_none() || failure.calls.iter().all(|call| call.place.map(start) != place.map(start)) {
            reasons.push(level.inner(), Step::of_note(StepKind::Note, note.message()).at(place));
        }
    }
    if !reasons.history.is_cut() {
        reasons.why_read(failure.under, level.inner());
    }
}

/// The place of a diagnostic's note, unless `#line` has made it one of no file that was read.
fn locate_place(place: &Place, reasons: &mut Reasons) -> Option<StepPlace> {
    let view = reasons.run.view();
    let mut files = reasons.history.inclusions.iter().filter_map(|inclusion| view.position(inclusion.file?));
    let file = files.find(|file| file.path == place.file())?;
    let line = file.text.split(|&byte| byte == b'\n').nth((place.line() as usize).checked_sub(1)?)?;
    let length = extent::of_name(line.get((place.column() as usize).checked_sub(1)?..)?);
    let start = reasons.log.locate(file.path, file.text, place.line(), place.column());
    Some(start.until(place.line(), place.column() + length as u32))
}

/// Says that the macro at the column is not expanded, as when the call around it drops it or makes a string of it.
fn answer_unexpanded_argument(text: &Text, target: &Target, reasons: &mut Reasons) {
    let view = reasons.run.view();
    if text.is_around_point
        && let [(call, _)] = text.calls[..]
        && let Some(name) = target.focus(view)
        && reasons.definition_at(name, text.moment).is_some()
        && text.written.iter().skip(1).any(|token| token.is(name))
    {
        let [outer, inner] = [call.symbol(), name].map(|name| view.lexicon().display(name));
        let note = format!("`{outer}` does not expand this `{inner}`, so the result is that of the whole call");
        let place = locate_by(extent::of_call, reasons.log, call.location(), view);
        reasons.push(Level::default(), Step::of_note(StepKind::Unexpanded, note).at(place));
    }
}

/// Gives the value of the text or of its calls, and says whether the whole text has one.
fn answer_values(text: &Text, evaluations: &[Evaluation], target: &Target, reasons: &mut Reasons) -> bool {
    const MAX_VALUES: usize = 6;
    let view = reasons.run.view();
    let mut steps = Vec::new();
    for Evaluation { call, tokens, value } in evaluations {
        let Ok(value) = value else { continue };
        let mut step = Step::of_code(StepKind::Value, Code::plain(describe(value)));
        let Some(name) = call else {
            if let (true, [(name, _)]) = (text.is_around_point, &text.calls[..]) {
                let written = view.text_from(name.location());
                step.note = format!("`{}` is", brief(&written[..extent::of_call(written)]));
            }
            if target.is_singled_out || !text.calls.is_empty() {
                step.place = locate_lines(reasons.log, target.lines.clone(), view);
                reasons.push(Level::default(), step);
            }
            return true;
        };
        // A string that stays as it is written is no news.
        if tokens.len() == 1 && view.lexicon().kind(text.tokens[tokens.start].symbol()) == Kind::String {
            continue;
        }
        let written = view.text_from(name.location());
        let is_followed = text.tokens.get(tokens.end).is_some_and(|next| next.is(Symbol::OPEN_PAREN));
        let measure = if is_followed { extent::of_name } else { extent::of_call };
        // After `#define N 1 + 2`, the 3 plays no part in `N * 3`.
        let alone = if is_operand(&text.tokens[tokens.clone()]) { "" } else { " by itself" };
        step.note = format!("`{}`{alone} is", brief(&written[..measure(written)]));
        if steps.len() < MAX_VALUES
            && !steps.iter().any(|known: &Step| known.note == step.note && known.code == step.code)
        {
            steps.push(step.at(locate_by(measure, reasons.log, name.location(), view)));
        }
    }
    reasons.steps.append(&mut steps);
    false
}

/// Whether no binary operator stands outside the parentheses of an expression.
fn is_operand(tokens: &[Token]) -> bool {
    let mut depth = 0_usize;
    for (index, token) in tokens.iter().enumerate() {
        match token.symbol() {
            Symbol::OPEN_PAREN => depth += 1,
            Symbol::CLOSE_PAREN => depth = depth.saturating_sub(1),
            symbol if depth == 0 && index > 0 && Precedence::of_binary(symbol).is_some() => return false,
            _ => {}
        }
    }
    true
}

/// Says why an expression that is asked about has no value.
fn answer_no_value(text: &Text, evaluations: &[Evaluation], target: &Target, reasons: &mut Reasons) {
    let Some(Evaluation { call: None, value: Err(failure), .. }) = evaluations.first() else { return };
    let lexicon = reasons.run.view().lexicon();
    // A lone name is answered for as a name.
    let is_name = matches!(text.tokens[..], [only] if lexicon.kind(only.symbol()) == Kind::Identifier)
        && (text.calls.is_empty() || failure.reason() == Reason::Undeclared);
    if !target.is_singled_out || is_name || failure.reason() == Reason::NotConstant {
        return;
    }
    let note = format!("there is no value: {failure}");
    reasons.push(Level::default(), Step::of_note(StepKind::Note, note));
    if let Some(cause) = failure.cause() {
        let place = locate(reasons.log, cause.location(), reasons.run.view());
        reasons.push(Level::default().inner(), Step::of_note(StepKind::Note, cause.to_string()).at(place));
    }
}

fn answer_result(text: &Text, target: &Target, reasons: &mut Reasons) {
    if text.calls.is_empty() {
        return;
    }
    let view = reasons.run.view();
    let mut code = Excerpt::of(&text.tokens).code(view);
    code.is_cut |= text.size > MAX_OUTPUT;
    let mut step = Step::of_code(StepKind::Result, code).at(locate_lines(reasons.log, target.lines.clone(), view));
    if let ([], [(_, pragma), ..]) = (&text.tokens[..], &text.pragmas[..]) {
        step.code.push(pragma, false);
        step.code.is_cut |= text.pragmas.len() > 1;
    }
    reasons.push(Level::default(), step);
}

fn answer_names(text: &Text, has_value: bool, target: &Target, reasons: &mut Reasons) {
    let level = Level::default();
    let focus = target.focus(reasons.run.view()).filter(|&name| text.written.iter().any(|token| token.is(name)));
    if let Some(name) = focus {
        match reasons.definition_at(name, text.moment) {
            Some(at) => reasons.defined_name(name, at, text.moment, level),
            None if has_value && text.calls.is_empty() => return reasons.declared_name(name, level),
            None => return reasons.undefined_name(name, text.moment, Interest::Asked, level),
        }
    }
    let mut answered = 0;
    for (name, interest) in candidates(text, target, text.moment, reasons).into_iter().take(MAX_CANDIDATES) {
        let start = reasons.steps.len();
        reasons.undefined_name(name, text.moment, interest, level);
        answered += usize::from(reasons.steps.len() > start);
        if answered == MAX_NAMES {
            break;
        }
    }
}

/// The names that are no macros, and may have been meant to be.
///
/// On a line where no macro is called, that is any name. Elsewhere it is one in capitals or one that `##` has made,
/// unless earlier code has it too, and so has probably declared it.
fn candidates(text: &Text, target: &Target, moment: Moment, reasons: &Reasons) -> Vec<(Symbol, Interest)> {
    let lexicon = reasons.run.view().lexicon();
    let output: FxHashSet<Symbol> = text.tokens.iter().map(|token| token.symbol()).collect();
    let is_macro = |name: Symbol| reasons.definition_at(name, moment).is_some();
    let pasted: FxHashSet<Symbol> = text.pastes.iter().map(|&(result, _)| result).collect();
    // The `READ` of `NR(READ)` has done its job if `NR_ ## READ` is a macro, or is part of the result.
    let useful = text.pastes.iter().filter(|(result, _)| output.contains(result) || is_macro(*result));
    let mut seen: FxHashSet<Symbol> = useful.flat_map(|&(_, operands)| operands).collect();
    seen.retain(|name| !output.contains(name));

    let written = text.written.iter().filter(|_| target.point.is_none() || !text.calls.is_empty());
    let mut candidates = Vec::new();
    for name in written.chain(&text.tokens).map(|token| token.symbol()) {
        let spelling = lexicon.spelling(name);
        if lexicon.kind(name) != Kind::Identifier || !seen.insert(name) || is_macro(name) {
            continue;
        }
        let is_in_capitals = spelling.len() > 2 && !spelling.iter().any(u8::is_ascii_lowercase);
        let is_new = reasons.first_uses.get(name).is_none();
        if text.calls.is_empty() && !KEYWORDS.split(' ').any(|keyword| keyword.as_bytes() == spelling) {
            candidates.push((name, Interest::Possible));
        } else if is_new && is_in_capitals && !output.contains(&name) {
            // `IS_ENABLED(CONFIG_X)` leaves no other sign that it found no macro.
            candidates.push((name, Interest::Asked));
        } else if is_new && (is_in_capitals || pasted.contains(&name)) {
            candidates.push((name, Interest::Possible));
        }
    }
    candidates
}
