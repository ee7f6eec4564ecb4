//! Commands and comments as text that CMake reads back unchanged.

use std::fmt::Write;

use crate::Value;
use crate::engine::Engine;
use crate::policy::{Policies, Policy, Setting};
use crate::stop::Result;
use crate::warning::Category;

/// How many of the calls that led to a command its comment names.
const SHOWN_CALLS: usize = 4;

/// Whether the settings for policies and warnings matter to a command.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effect {
    Plain,
    DependsOnSettings,
}

/// Adds a command to the expansion, if there is one.
pub(crate) fn write_command(engine: &mut Engine, name: &[u8], arguments: &[Value]) -> Result {
    write(engine, name, arguments, Effect::DependsOnSettings)
}

pub(super) fn write(engine: &mut Engine, name: &[u8], arguments: &[Value], effect: Effect) -> Result {
    let Some(origins) = engine.expansion.as_ref().map(|expansion| expansion.origins) else { return Ok(()) };
    if effect == Effect::DependsOnSettings {
        write_policies(engine)?;
        write_actions(engine)?;
    }
    if origins && let Some(origin) = origin(engine) {
        write_comment(engine, &origin)?;
    }
    if arguments.iter().any(|argument| memchr::memchr(0, argument).is_some()) {
        write_comment(engine, "NUL bytes are left out of the next command")?;
    }
    let mut line = [name, b"("].concat();
    for (index, argument) in arguments.iter().enumerate() {
        line.extend((index > 0).then_some(b' '));
        quote(argument, &mut line);
    }
    line.extend_from_slice(b")\n");
    engine.print(&line)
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
            b'$' if crate::reference::skip_name(&value[at + 1..]).starts_with(b"{") => line.extend_from_slice(b"\\$"),
            // The language has no way to spell it.
            0 => {}
            _ => line.push(byte),
        }
    }
    line.push(b'"');
}

/// A path below the working directory without that directory.
pub(super) fn shorten(engine: &Engine, path: &Value) -> Value {
    match path.strip_prefix(&*engine.directories.working) {
        Some([]) => ".".into(),
        Some([b'/', rest @ ..]) => rest.into(),
        _ => path.clone(),
    }
}

/// The file and line of the current command, and of the calls that led to it.
fn origin(engine: &Engine) -> Option<String> {
    let place =
        |command: crate::syntax::Command| format!("{}:{}", shorten(engine, &command.file().into()), command.line());
    let mut origin = place(engine.command()?);
    let mut callers = engine.calls.iter().rev().filter_map(|call| call.caller.command());
    for caller in callers.by_ref().take(SHOWN_CALLS) {
        _ = write!(origin, ", from {} at {}", String::from_utf8_lossy(caller.name()), place(caller));
    }
    origin.push_str(callers.next().map_or("", |_| ", …"));
    Some(origin)
}

fn write_policies(engine: &mut Engine) -> Result {
    let wanted = *engine.policies.get();
    let written = engine.expansion.as_mut().map(|expansion| std::mem::replace(&mut expansion.policies, wanted));
    let Some(mut written) = written.filter(|&written| written != wanted) else { return Ok(()) };
    let differences =
        |written: Policies| Policy::optional().filter(move |&policy| written.get(policy) != wanted.get(policy));
    // Only a version can take a setting away again.
    let (version, of_version) = wanted.nearest_version();
    if differences(written).any(|policy| wanted.get(policy) == Setting::Unset)
        || differences(of_version).count() < differences(written).count()
    {
        engine.print(format!("cmake_policy(VERSION {}.{})\n", version[0], version[1]).as_bytes())?;
        written = of_version;
    }
    differences(written).try_for_each(|policy| {
        engine.print(format!("cmake_policy(SET {policy} {})\n", wanted.get(policy).name()).as_bytes())
    })
}

fn write_actions(engine: &mut Engine) -> Result {
    let wanted = *engine.actions.get();
    let Some(written) = engine.expansion.as_mut().map(|expansion| std::mem::replace(&mut expansion.actions, wanted))
    else {
        return Ok(());
    };
    let mut changed = Category::named().filter(|&(category, _)| written[category] != wanted[category]);
    changed.try_for_each(|(category, name)| {
        engine.print(format!("cmake_diagnostic(SET {name} {})\n", wanted[category].name()).as_bytes())
    })
}
