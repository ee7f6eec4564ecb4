//! `file`, in its forms for local files. This file has what its subcommands share.

pub(crate) mod change;
pub(crate) mod copy;
pub(crate) mod glob;
pub(crate) mod link;
pub(crate) mod lock;
pub(crate) mod paths;
pub(crate) mod permissions;
pub(crate) mod read;
pub(crate) mod strings;

use cppx_host::WriteMode;

use crate::engine::Engine;
use crate::error::{Result, fail};
use crate::files::{Context, Files};
use crate::value::Value;

/// Writes a file, and makes the directories above it if they are missing.
pub(super) fn write(engine: &mut Engine, path: &Value, contents: &[u8], mode: WriteMode) -> Result {
    // The path may be `/dev/stdout`.
    engine.flush()?;
    let host = engine.host;
    let attempt = || host.write(&path.as_path(), contents, mode);
    let retry = |error: std::io::Error| match error.kind() {
        std::io::ErrorKind::NotFound => Files(host).make_parent(path).and_then(|()| attempt()),
        // CMake writes to a read-only file if it may change the permissions, and then puts them back.
        std::io::ErrorKind::PermissionDenied
            if let Ok(mode) = host.permissions(&path.as_path())
                && mode & 0o200 == 0 =>
        {
            let written = host.set_permissions(&path.as_path(), mode | 0o200).and_then(|()| attempt());
            written.and(host.set_permissions(&path.as_path(), mode))
        }
        _ => Err(error),
    };
    attempt().or_else(retry).cannot("write", path)
}

/// Each line without its LF or CR LF, and whether it had an end.
pub(super) fn lines(text: &[u8]) -> impl Iterator<Item = (&[u8], bool)> {
    text.split_inclusive(|&byte| byte == b'\n').map(|line| {
        let bare = line.strip_suffix(b"\n").unwrap_or(line);
        (bare.strip_suffix(b"\r").unwrap_or(bare), bare.len() < line.len())
    })
}

/// Gives a script the outcome in its `RESULT` variable. Without one, a failure is an error.
fn report_result(
    engine: &mut Engine,
    variable: Option<&Value>,
    outcome: Result<(), String>,
    attempt: std::fmt::Arguments,
) -> Result {
    match (variable, outcome) {
        (Some(variable), outcome) => engine.set(variable, outcome.err().unwrap_or_else(|| "0".to_owned())),
        (None, Ok(())) => Ok(()),
        (None, Err(reason)) => fail!("cannot {attempt}: {reason}"),
    }
}
