//! Results that an expansion cannot know, and the errors that follow from them.
//!
//! Such a result is taken as unset, and real projects then fail: they find no compiler, or take apart a version that is
//! not there. The rest of the file is still worth showing, so the expansion says so and goes on.

use cppx_token::diagnostic::DiagnosticKind;

use super::Expansion;
use super::output::write_comment;
use crate::body::Instruction;
use crate::engine::Engine;
use crate::error::{Cause, Error, Result};
use crate::path::legacy;
use crate::value::Value;
use crate::warning::Action;

/// A loop that only an error can end is ended by this bound.
const MAX_SKIPPED_ERRORS: usize = 100;

impl Expansion {
    /// Writes a comment on something that cannot be known. From here on, an error may not be the script's own.
    pub(super) fn write_guess(&self, engine: &mut Engine, text: &str) -> Result {
        if self.skips_left.get().is_none() {
            self.skips_left.set(Some(MAX_SKIPPED_ERRORS));
        }
        write_comment(engine, &format!("unknown: {text}"))
    }

    /// Writes a command whose results cannot be known, and goes on with its outputs unset.
    pub(super) fn write_query(
        &self,
        engine: &mut Engine,
        name: &Value,
        arguments: &[Value],
        outputs: &[&Value],
    ) -> Result {
        let mut comment = format!("`{name}` is not run, so its result cannot be known");
        if !outputs.is_empty() {
            let names: Vec<_> = outputs.iter().map(ToString::to_string).collect();
            comment += &format!("; what follows takes {} as unset", names.join(", "));
        }
        self.write_guess(engine, &comment)?;
        self.write_command(engine, name, arguments)?;
        for output in outputs {
            engine.assign(output, None)?;
        }
        self.take_changes(engine);
        Ok(())
    }

    /// Whether the expansion may go on after one more error, which is then counted.
    pub(super) fn may_skip_error(&self) -> bool {
        let Some(left @ 1..) = self.skips_left.get() else { return false };
        self.skips_left.set(Some(left - 1));
        true
    }

    /// Once a result has been guessed, skips a failing command that refers to an empty variable, as
    /// `string(REPLACE . _ v ${ZLIB_VERSION})` does. Any other error is given back.
    pub(super) fn skip_failure(&self, engine: &mut Engine, command: &Instruction, error: Error) -> Result {
        let Cause::Failed { message, .. } = &*error.0 else { return Err(error) };
        if !engine.has_empty_reference(command) || !self.may_skip_error() {
            return Err(error);
        }
        let warning = format!("skipped, since it may depend on an unknown result: {message}");
        engine.diagnose(DiagnosticKind::Incomplete, Action::Warn, warning)?;
        self.write_guess(
            engine,
            &format!("a command that may depend on such a result fails, and is skipped: {message}"),
        )
    }

    /// Whether a command that was written down would have changed this file, or a directory that it is in.
    pub(super) fn would_have_changed(&self, engine: &Engine, path: &[u8]) -> bool {
        let path = legacy::collapse(path, &engine.directories.source);
        let changed = self.changed_paths.borrow();
        memchr::memchr_iter(b'/', &path).chain([path.len()]).any(|end| changed.contains(&path[..end]))
    }

    /// Whether what is in a file cannot be known: it would have been changed, or it is missing and might have been
    /// made.
    pub(super) fn is_unknown_file(&self, engine: &Engine, path: &Value) -> bool {
        self.would_have_changed(engine, path)
            || self.has_unknown_effects.get() && !engine.exists(&engine.in_source(path))
    }
}
