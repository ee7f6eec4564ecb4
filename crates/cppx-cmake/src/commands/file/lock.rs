//! `file(LOCK)`.

use std::io;
use std::time::Duration;

use cppx_host::WriteMode;

use super::report_result;
use crate::engine::{CallKind, Engine, HeldLock};
use crate::error::{Error, Result, fail, usage};
use crate::files::Context;
use crate::keywords::Keywords;
use crate::number;
use crate::path::legacy;
use crate::value::Value;

pub(crate) fn lock(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [path, options @ ..] = arguments else { usage!() };
    let options =
        Keywords::new().flags("DIRECTORY RELEASE").values("GUARD RESULT_VARIABLE TIMEOUT").parse(options).strict()?;
    let path = legacy::collapse(path, &engine.directories.source);
    let path = if options.has("DIRECTORY") { legacy::join(&path, b"cmake.lock") } else { path };
    let seconds = |text: &Value| match number::integer(text).map(u64::try_from) {
        Some(Ok(seconds)) => Ok(Duration::from_secs(seconds)),
        _ => fail!("the TIMEOUT `{text}` is not a number of seconds"),
    };
    let timeout = options.value("TIMEOUT").map(seconds).transpose()?;
    let innermost =
        |is_wanted: fn(&CallKind) -> bool| engine.calls.iter().rposition(|call| is_wanted(&call.kind)).map(|at| at + 1);
    let call = match options.value("GUARD") {
        Some(guard) if guard.is("FUNCTION") => innermost(|kind| matches!(kind, CallKind::Function)),
        Some(guard) if guard.is("FILE") => innermost(|kind| matches!(kind, CallKind::File(_))),
        Some(guard) if !guard.is("PROCESS") => return Err(Error::unknown("guard", guard, "FUNCTION FILE PROCESS")),
        _ => Some(0),
    };
    // Closing any descriptor of a file would give up the lock on it.
    if !engine.state.locks.iter().any(|held| held.path == path) {
        super::write(engine, &path, b"", WriteMode::Append)?;
    }
    let locks = &mut engine.state.locks;
    let outcome = match call {
        _ if options.has("RELEASE") => {
            locks.retain(|held| held.path != path);
            Ok(())
        }
        _ if locks.iter().any(|held| held.path == path) => Err("File already locked".to_owned()),
        None => Err("'GUARD FUNCTION' not used in function definition".to_owned()),
        Some(call) => match engine.host.lock(&path.as_path(), timeout) {
            Ok(lock) => {
                locks.push(HeldLock { path: path.clone(), call, _lock: lock });
                Ok(())
            }
            Err(error) if error.kind() == io::ErrorKind::TimedOut => Err("Timeout reached".to_owned()),
            Err(error) => return Err(error).cannot("lock", &path),
        },
    };
    report_result(engine, options.non_empty("RESULT_VARIABLE"), outcome, format_args!("lock `{path}`"))
}
