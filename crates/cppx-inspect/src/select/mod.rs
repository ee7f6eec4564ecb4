//! The main file's own text, with all of its macros expanded or only some.
//!
//! The result is not written from tokens. It is the file, with an edit for each expansion, so all else keeps its bytes.
//!
//! An edit can change the meaning in more ways than could be listed, as when a macro names itself or another would
//! have quoted the name. So the result is preprocessed again, and its tokens are compared with those of the file.
//!
//! To expand only some macros is to run the file with the others switched off in its text, but not in its directives
//! or headers. An edit that fails the comparison is taken back. The calls that are left, for whatever reason, are then
//! looked for in the result itself.

mod comparison;
mod edit;
mod expansions;
mod leftovers;
mod lines;
mod main_file;
mod mentions;
mod names;
mod survey;

use std::sync::Arc;

use cppx_driver::Preprocessor;
use cppx_token::diagnostic::Diagnostic;

use self::comparison::{Digests, Parts};
use self::edit::OffsetMap;
use self::expansions::{Chosen, Expansions};
use self::leftovers::{Leftovers, Reason};
use self::main_file::MainFileOnly;
use self::names::Names;
use self::survey::Survey;

/// How often edits are taken back and the rest compared again. What still differs after that has a warning.
const MAX_RETRIES: usize = 3;

/// What becomes of the lines that are dropped, and of those that a call spanned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lines {
    /// They are left empty, so every line keeps its number.
    Keep,
    /// They go.
    Close,
}

/// Prepares a run like the first, for another text.
pub type Rerun<'a> = &'a dyn Fn(Vec<u8>) -> Result<Preprocessor, Diagnostic>;

/// Takes `run` to its end, and gives the main file with every macro expanded and no header's text. It fails if the
/// expansions come to more than `max_bytes`.
pub fn main_file_only(
    run: &mut Preprocessor,
    lines: Lines,
    max_bytes: usize,
    rerun: Rerun,
    report: &mut dyn FnMut(Diagnostic),
) -> Result<Vec<u8>, Diagnostic> {
    let observer = run.observe(MainFileOnly::new(max_bytes), report);
    if run.failed() {
        return Ok(Vec::new());
    }
    let (edits, baseline) = observer.finish(lines, run.view())?;
    let result = edit::apply(baseline.reading.main_text(run.view()), &edits);
    let parts = baseline.after(&OffsetMap::new(&edits));
    drop(edits);
    let mut check = rerun(result.clone())?;
    let outcome = check.observe(parts, &mut drop);
    baseline.warn_of_changes(&outcome, check.failed(), run.view(), report);
    Ok(result)
}

/// Gives the main file with only the macros of these names expanded, and warns of each call of one that is left.
/// `original` is the file before decoding, if that is known.
pub fn expand_only(
    run: &mut Preprocessor,
    names: &[Vec<u8>],
    original: Option<&[u8]>,
    max_bytes: usize,
    rerun: Rerun,
    report: &mut dyn FnMut(Diagnostic),
) -> Result<Vec<u8>, Diagnostic> {
    let names = Arc::new(Names::new(names));
    let baseline = run.observe(Survey::new(&names, Digests::new(Parts::Pinned)), report);
    if run.failed() {
        return Ok(Vec::new());
    }
    let view = run.view();
    let text = baseline.digests.reading.main_text(view);
    baseline.warn_of_unknown_names(report);

    let chosen = Chosen::Named { names: Arc::clone(&names), except: baseline.unexpanded_operands() };
    let expansions = rerun(text.to_vec())?.observe(Expansions::new(chosen, max_bytes), &mut drop);
    let (mut edits, with_directives) = expansions.into_edits()?;
    let mut leftovers = Leftovers::new(&baseline, view);
    leftovers.refuse(with_directives, Reason::DirectiveAmongArguments);

    for retries in 0.. {
        if edits.is_empty() {
            leftovers.report(&baseline, view, &OffsetMap::new(&edits), report);
            break;
        }
        let offsets = OffsetMap::new(&edits);
        let mut check = rerun(edit::apply(text, &edits))?;
        let outcome = check.observe(Survey::new(&names, baseline.digests.after(&offsets)), &mut drop);
        let changes = baseline.digests.changes(&outcome.digests);
        if retries < MAX_RETRIES && edits.iter().any(|edit| changes.involve(edit)) {
            let refused = edits.extract_if(.., |edit| changes.involve(edit));
            leftovers.refuse(refused.map(|edit| edit.range), Reason::ChangesTokens);
            continue;
        }
        leftovers.report(&outcome, check.view(), &offsets, report);
        baseline.digests.warn_of_changes(&outcome.digests, check.failed(), view, report);
        baseline.warn_of_moved_lines(&edits, view, report);
        break;
    }
    let kept = original.and_then(|original| edit::apply_to_original(original, text, &edits));
    Ok(kept.unwrap_or_else(|| edit::apply(text, &edits)))
}
