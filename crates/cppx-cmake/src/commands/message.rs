//! `message`.

use cppx_token::diagnostic::DiagnosticKind;

use crate::engine::Engine;
use crate::error::{Error, Result, usage};
use crate::name::Name;
use crate::number;
use crate::policy::Policy;
use crate::settings::LogLevel;
use crate::value::{Value, list};
use crate::warning::{Action, Category};

/// The level of the command line, or else of `CMAKE_MESSAGE_LOG_LEVEL`.
pub(super) fn log_level(engine: &Engine) -> LogLevel {
    let from_variable = || LogLevel::from_name(engine.variables.get(Name::CMAKE_MESSAGE_LOG_LEVEL)?);
    engine.settings.log_level.or_else(from_variable).unwrap_or(LogLevel::Status)
}

pub(crate) fn message(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [mode, parts @ ..] = arguments else { usage!() };
    let (level, parts) = match &**mode {
        b"FATAL_ERROR" | b"SEND_ERROR" => (LogLevel::Error, parts),
        b"WARNING" | b"AUTHOR_WARNING" | b"DEPRECATION" => (LogLevel::Warning, parts),
        b"NOTICE" => (LogLevel::Notice, parts),
        b"STATUS" | b"CHECK_START" | b"CHECK_PASS" | b"CHECK_FAIL" => (LogLevel::Status, parts),
        b"VERBOSE" => (LogLevel::Verbose, parts),
        b"DEBUG" => (LogLevel::Debug, parts),
        b"TRACE" => (LogLevel::Trace, parts),
        // There is a configure log only while a project is being configured.
        b"CONFIGURE_LOG" => return Ok(()),
        _ => (LogLevel::Notice, arguments),
    };
    let text = Value::concat(parts);
    let whole = || String::from_utf8_lossy(&text).into_owned();
    let action = match &**mode {
        b"FATAL_ERROR" => return Err(Error::of_kind(DiagnosticKind::UserError, whole())),
        b"SEND_ERROR" => Action::SendError,
        b"WARNING" => Action::Warn,
        b"AUTHOR_WARNING" => engine.actions.get()[Category::Author],
        b"DEPRECATION" => deprecation_action(engine),
        _ if level > log_level(engine) => return Ok(()),
        b"CHECK_PASS" | b"CHECK_FAIL" => return end_check(engine, mode, text),
        _ => {
            if mode.is("CHECK_START") {
                engine.state.checks.push(text.clone());
            }
            return print(engine, level, &text);
        }
    };
    if action == Action::Warn && level > log_level(engine) {
        return Ok(());
    }
    let kind = if level == LogLevel::Error { DiagnosticKind::UserError } else { DiagnosticKind::UserWarning };
    engine.diagnose(kind, action, whole())
}

fn deprecation_action(engine: &Engine) -> Action {
    let setting = |name| engine.get_named(name).filter(|value| !value.is_empty()).map(|value| number::is_on(value));
    match (setting("CMAKE_ERROR_DEPRECATED"), setting("CMAKE_WARN_DEPRECATED")) {
        _ if engine.is_new(Policy::DEPRECATION_VARIABLES_IGNORED) => engine.actions.get()[Category::Deprecated],
        (Some(true), _) => Action::FatalError,
        (_, Some(false)) => Action::Ignore,
        _ => Action::Warn,
    }
}

fn end_check(engine: &mut Engine, mode: &Value, outcome: Value) -> Result {
    match engine.state.checks.pop() {
        Some(check) => print(engine, LogLevel::Status, &Value::join(&[check, outcome], b" - ")),
        None => engine.warn(Category::Author, format!("{mode} has no CHECK_START, and is ignored")),
    }
}

/// Prints each line of `text` after the context and the indentation.
pub(super) fn print(engine: &mut Engine, level: LogLevel, text: &[u8]) -> Result {
    let words =
        |name| engine.variables.get(name).map(|value| list::words(value).collect::<Vec<_>>()).unwrap_or_default();
    let mut lead = Value::concat(&words(Name::CMAKE_MESSAGE_INDENT));
    if engine.variables.get(Name::CMAKE_MESSAGE_CONTEXT_SHOW).is_some_and(|show| number::is_on(show)) {
        let context = Value::join(&words(Name::CMAKE_MESSAGE_CONTEXT), b".");
        if !context.is_empty() {
            lead = Value::concat(&["[".into(), context, "] ".into(), lead]);
        }
    }
    let mut output = Vec::with_capacity(text.len() + 4);
    output.extend_from_slice(if level == LogLevel::Notice { b"" } else { b"-- " });
    for line in text.split(|&byte| byte == b'\n') {
        engine.limits.check_size(output.len())?;
        output.extend_from_slice(&lead);
        output.extend_from_slice(line);
        output.push(b'\n');
    }
    if level == LogLevel::Notice { engine.print_error(&output) } else { engine.print(&output) }
}
