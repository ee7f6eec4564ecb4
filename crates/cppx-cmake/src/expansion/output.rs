//! Commands and comments as text that CMake reads back unchanged.

use std::fmt::Write;

use super::Expansion;
use crate::engine::Engine;
use crate::error::Result;
use crate::policy::{Policies, Policy, Setting};
use crate::reference;
use crate::syntax::Command;
use crate::value::Value;
use crate::warning::Category;

/// How many of the calls that led to a command its comment names.
const SHOWN_CALLS: usize = 4;

impl Expansion {
    /// Writes a command, after any changes to the policies and the actions for warnings that it runs under.
    pub(super) fn write_command(&self, engine: &mut Engine, name: &[u8], arguments: &[Value]) -> Result {
        self.write_policies(engine)?;
        self.write_actions(engine)?;
        self.write_bare_command(engine, name, arguments)
    }

    /// Writes a command that no policy or warning bears on.
    pub(super) fn write_bare_command(&self, engine: &mut Engine, name: &[u8], arguments: &[Value]) -> Result {
        if self.origins
            && let Some(origin) = origin(engine)
        {
            write_comment(engine, &origin)?;
        }
        if arguments.iter().any(|argument| memchr::memchr(0, argument).is_some()) {
            write_comment(engine, "NUL bytes are left out of the next command")?;
        }
        let mut line = [name, b"("].concat();
        for (index, argument) in arguments.iter().enumerate() {
            if index > 0 {
                line.push(b' ');
            }
            quote(argument, &mut line);
        }
        line.extend_from_slice(b")\n");
        engine.print(&line)
    }

    /// Says which directory the relative paths in the next commands start from.
    pub(super) fn write_directory(&self, engine: &mut Engine) -> Result {
        if !self.origins {
            return Ok(());
        }
        let comment = format!("in the directory {}", shorten(engine, &engine.directories.source));
        write_comment(engine, &comment)
    }

    fn write_policies(&self, engine: &mut Engine) -> Result {
        let wanted = *engine.policies.get();
        let mut written = self.policies.replace(wanted);
        if written == wanted {
            return Ok(());
        }
        let differences =
            |written: Policies| Policy::optional().filter(move |&policy| written.get(policy) != wanted.get(policy));
        // Only `cmake_policy(VERSION)` can unset a policy. It is also used where it saves lines.
        let (version, of_version) = wanted.nearest_version();
        if differences(written).any(|policy| wanted.get(policy) == Setting::Unset)
            || differences(of_version).count() < differences(written).count()
        {
            engine.print(format!("cmake_policy(VERSION {}.{})\n", version[0], version[1]).as_bytes())?;
            written = of_version;
        }
        for policy in differences(written) {
            engine.print(format!("cmake_policy(SET {policy} {})\n", wanted.get(policy).name()).as_bytes())?;
        }
        Ok(())
    }

    fn write_actions(&self, engine: &mut Engine) -> Result {
        let wanted = *engine.actions.get();
        let written = self.actions.replace(wanted);
        for (category, name) in Category::named() {
            if written[category] != wanted[category] {
                engine.print(format!("cmake_diagnostic(SET {name} {})\n", wanted[category].name()).as_bytes())?;
            }
        }
        Ok(())
    }
}

/// Whatever is in `text`, it stays in the comment.
pub(super) fn write_comment(engine: &mut Engine, text: &str) -> Result {
    engine.print(format!("# {}\n", text.replace(char::is_control, "\u{fffd}")).as_bytes())
}

/// Appends an argument that evaluates to exactly `value`.
fn quote(value: &[u8], line: &mut Vec<u8>) {
    if !value.is_empty() && value.iter().all(|byte| byte.is_ascii_alphanumeric() || b"_-+./:=,".contains(byte)) {
        return line.extend_from_slice(value);
    }
    line.push(b'"');
    for (at, &byte) in value.iter().enumerate() {
        match byte {
            b'\n' => line.extend_from_slice(b"\\n"),
            b'\r' => line.extend_from_slice(b"\\r"),
            b'\t' => line.extend_from_slice(b"\\t"),
            b'"' | b'\\' => line.extend_from_slice(&[b'\\', byte]),
            b'$' if reference::skip_name(&value[at + 1..]).starts_with(b"{") => line.extend_from_slice(b"\\$"),
            // The language has no way to spell it.
            0 => {}
            _ => line.push(byte),
        }
    }
    line.push(b'"');
}

/// A path below the working directory without that directory.
fn shorten(engine: &Engine, path: &Value) -> Value {
    match path.strip_prefix(&*engine.directories.working) {
        Some([]) => ".".into(),
        Some([b'/', rest @ ..]) => rest.into(),
        _ => path.clone(),
    }
}

/// The file and line of the current command, and of the calls that led to it.
fn origin(engine: &Engine) -> Option<String> {
    let place = |command: Command| format!("{}:{}", shorten(engine, &command.file().into()), command.line());
    let mut origin = place(engine.command()?);
    let mut callers = engine.calls.iter().rev().filter_map(|call| call.caller.command());
    for caller in callers.by_ref().take(SHOWN_CALLS) {
        _ = write!(origin, ", from {} at {}", String::from_utf8_lossy(caller.name()), place(caller));
    }
    if callers.next().is_some() {
        origin.push_str(", …");
    }
    Some(origin)
}
