//! The main file's own text, with all of its macros expanded or only some.
//!
//! The result is not written from tokens. It is the file, with an edit for each expansion, so all else keeps its bytes.
//!
//! To expand only some macros is to run the file with the others switched off in its text, but not in its directives
//! or headers. That can change the meaning, as when another macro would have pasted or quoted the name. So a first run
//! with all macros on finds the names that must stay, and a last one over the result checks it.

mod comparison;
mod edit;
mod expansions;
mod own_text;

use cppx_driver::Preprocessor;
use cppx_token::diagnostic::Diagnostic;

use self::comparison::Baseline;
use self::expansions::{Chosen, Expansions};
use self::own_text::OwnText;

/// What becomes of the lines that are dropped, and of those that a call spanned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lines {
    /// They are left empty, so every line keeps its number.
    Keep,
    /// They go.
    Close,
}

/// Does the run, and gives the main file with every macro expanded and no header's text. It fails if the
/// expansions come to more than `most_bytes`.
pub fn main_file_only(
    run: &mut Preprocessor,
    lines: Lines,
    most_bytes: usize,
    report: &mut dyn FnMut(Diagnostic),
) -> Result<Vec<u8>, Diagnostic> {
    let own = run.observe(OwnText::new(most_bytes), report);
    let text = own.expansions.reading.main_text(run.view());
    Ok(edit::apply(text, &own.into_edits(text)?, lines))
}

/// Gives the main file with only the macros of these names expanded. `original` is the file before decoding, if that
/// is known, and `rerun` prepares a run like `run` for another text.
pub fn expand_only(
    run: &mut Preprocessor,
    names: &[Vec<u8>],
    original: Option<&[u8]>,
    most_bytes: usize,
    rerun: &dyn Fn(Vec<u8>) -> Result<Preprocessor, Diagnostic>,
    report: &mut dyn FnMut(Diagnostic),
) -> Result<Vec<u8>, Diagnostic> {
    let baseline = run.observe(Baseline::new(names.to_vec()), report);
    let text = baseline.reading.main_text(run.view());
    if run.failed() {
        return Ok(Vec::new());
    }
    baseline.warn_of_unknown_names(report);
    let chosen = Chosen::Named { names: names.to_vec(), except: baseline.unexpanded_operands() };
    let expansions = rerun(text.to_vec())?.observe(Expansions::new(chosen, most_bytes), &mut drop);
    let refusal = "this call is not expanded, because a directive lies among its arguments";
    let edits = expansions.into_edits(|offset| report(baseline.warning(offset, refusal, run.view())))?;
    let result = edit::apply(text, &edits, Lines::Close);
    if !edits.is_empty() {
        let outcome = rerun(result.clone())?.observe(Baseline::new(Vec::new()), &mut drop);
        baseline.compare(&outcome, &edits, run.view(), report);
    }
    Ok(original.and_then(|original| edit::apply_to_original(original, text, &edits)).unwrap_or(result))
}
