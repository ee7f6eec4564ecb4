//! Errors that an expansion may have brought about itself.
//!
//! A result that cannot be known is taken as unset, and real projects then fail: they find no compiler, or take apart
//! a version that is not there. The rest of the file is still worth showing, so the expansion says so and goes on.

use super::write::write_comment;
use crate::definition::Instruction;
use crate::engine::Engine;
use crate::stop::{Reason, Result, Stop};
use crate::warning::Action;

/// A loop that only an error can end is ended by this bound.
const MOST_EXCUSED: usize = 100;

/// Writes a comment on something that cannot be known. From here on, an error may be no fault of the script.
pub(super) fn write_guess(engine: &mut Engine, text: &str) -> Result {
    engine.expansion.iter_mut().for_each(|expansion| _ = expansion.excuses_left.get_or_insert(MOST_EXCUSED));
    write_comment(engine, &format!("unknown: {text}"))
}

/// Whether the expansion may go on after an error.
pub(super) fn take_excuse(engine: &mut Engine) -> bool {
    let left = engine.expansion.as_mut().and_then(|expansion| expansion.excuses_left.as_mut());
    left.filter(|left| **left > 0).map(|left| *left -= 1).is_some()
}

/// Overlooks the failure of a command that refers to an empty variable, once some result has been guessed.
pub(crate) fn excuse(engine: &mut Engine, command: &Instruction, stop: Stop) -> Result {
    match &*stop.0 {
        Reason::Error(message) if engine.refers_to_nothing(command) && take_excuse(engine) => {
            engine.act(Action::Warn, format!("skipped, since it may depend on an unknown result: {message}"))?;
            write_guess(engine, &format!("a command that may depend on such a result fails, and is skipped: {message}"))
        }
        _ => Err(stop),
    }
}
