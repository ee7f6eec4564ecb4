//! `cmake_language`, except for `CALL`, which the engine's loop carries out.

use super::keywords::Keywords;
use super::message::LogLevel;
use super::{include, variable};
use crate::commands::matches;
use crate::definition::lower_case;
use crate::engine::{Engine, FileCall, FileKind};
use crate::scoped::Scope;
use crate::stop::{Reason, Result, Stop, fail, usage};
use crate::warning::Action;
use crate::{Value, expansion, number};

const FOR_PROJECTS: &str = "SET_DEPENDENCY_PROVIDER PRINT_TARGETS PRINT_PROPERTIES";

pub(crate) fn language(engine: &mut Engine, all: &[Value]) -> Result {
    let [mode, arguments @ ..] = all else { usage!("cmake_language(<operation> ...)") };
    match (&**mode, arguments) {
        (b"EVAL", [keyword, code @ ..]) if keyword.is("CODE") => evaluate(engine, &Value::join(code, b" ")),
        (b"EVAL", _) => usage!("cmake_language(EVAL CODE <code>...)"),
        (b"EXIT", [code, ..]) => {
            let Some(code) = number::integer(code) else { fail!("the exit code `{code}` is not an integer") };
            expansion::write_command(engine, b"cmake_language", all)?;
            Err(Reason::Exit(if engine.expansion.is_some() { 0 } else { code as i32 }).into())
        }
        (b"EXIT", _) => usage!("cmake_language(EXIT <exit-code>)"),
        (b"GET_MESSAGE_LOG_LEVEL", [output]) => engine.set(output, LogLevel::current(engine).name()),
        (b"GET_MESSAGE_LOG_LEVEL", _) => usage!("cmake_language(GET_MESSAGE_LOG_LEVEL <variable>)"),
        // The form that the module CMakePrintHelpers uses.
        (b"PRINT_VARIABLES", [_, names @ .., last]) if last.is("__CMAKE_PRINT_VARIABLES") => {
            let show =
                |name: &Value| [&name[..], b"=\"", engine.get(name).map_or(&[], |value| value), b"\""].concat().into();
            print_status(engine, Value::join(&names.iter().map(show).collect::<Vec<_>>(), b" ; "))
        }
        (b"PRINT_VARIABLES", _) => print_variables(engine, arguments),
        (b"DEFER", _) if engine.expansion.is_some() => expansion::defer(engine, arguments),
        _ if engine.expansion.is_some() && (mode.is("TRACE") || super::is_among(mode, FOR_PROJECTS)) => {
            expansion::write_command(engine, b"cmake_language", all)
        }
        (b"DEFER" | b"SET_DEPENDENCY_PROVIDER", _) => fail!("{mode} is for projects, and cannot be used in a script"),
        (b"TRACE" | b"PRINT_TARGETS" | b"PRINT_PROPERTIES", _) => {
            Err(Stop::unimplemented(format_args!("cmake_language({mode})")))
        }
        _ => Err(Stop::unknown("operation", mode, "CALL EVAL EXIT GET_MESSAGE_LOG_LEVEL PRINT_VARIABLES")),
    }
}

/// The code counts as a file whose name says where it was evaluated.
pub(crate) fn evaluate(engine: &mut Engine, code: &Value) -> Result {
    let Some(command) = engine.command() else { return Ok(()) };
    let name = Value::concat(&[command.file().into(), format!(":{}:EVAL", command.line()).into()]);
    let body = include::parse(engine, &name, code.to_vec())?;
    let restore = include::describe_file(engine, &name);
    engine.enter_file(FileCall { kind: FileKind::Eval, restore }, body, Scope::Open, Scope::Open)
}

fn print_variables(engine: &mut Engine, arguments: &[Value]) -> Result {
    let keywords = Keywords::new().flags("ALL IGNORE_CASE").values("NAME_REGEX VALUE_REGEX").lists("NAMED");
    let options = keywords.parse(arguments).strict()?;
    let patterns = [options.value("NAME_REGEX"), options.value("VALUE_REGEX")];
    let ignores_case = options.has("IGNORE_CASE");
    let lines = if options.has("NAMED") {
        if options.has("ALL") || ignores_case || patterns != [None; 2] {
            usage!("cmake_language(PRINT_VARIABLES [ALL [<filter>...] | NAMED <variable>...])");
        }
        let line = |name: Value| entry(&name, engine.get(&name));
        std::iter::once(" Named variables:".into()).chain(options.list("NAMED").into_iter().map(line)).collect()
    } else {
        all_variables(engine, patterns, ignores_case)?
    };
    if lines.len() == 1 {
        return engine.act(Action::Warn, "no variable matches");
    }
    print_status(engine, Value::concat(&["Printing variables...\n".into(), Value::join(&lines, b"\n"), "\n".into()]))
}

fn print_status(engine: &mut Engine, text: Value) -> Result {
    if engine.expansion.is_some() {
        return expansion::write_command(engine, b"message", &["STATUS".into(), text]);
    }
    engine.print(&[b"-- ", &text[..], b"\n"].concat())
}

fn entry(label: &[u8], value: Option<&Value>) -> Value {
    match value {
        Some(value) => [b"   ", label, b" = \"", value, b"\""].concat().into(),
        None => [b"   ", label, b" = <NOTFOUND>"].concat().into(),
    }
}

/// A heading, and a line for each variable and cache entry whose name and value match the patterns.
fn all_variables(engine: &mut Engine, patterns: [Option<&Value>; 2], ignores_case: bool) -> Result<Vec<Value>> {
    let fold = |text: &Value| if ignores_case { lower_case(text) } else { text.clone() };
    let [by_name, by_value] = patterns.map(|pattern| matches::compile(engine, &pattern.map(fold).unwrap_or_default()));
    let regexes = [by_name?, by_value?];
    let filters =
        ["name", "value"].iter().zip(patterns).filter_map(|(what, pattern)| Some(format!("{what} '{}'", pattern?)));
    let filters = filters.collect::<Vec<_>>().join(" and ");
    let case = if ignores_case { "insensitive" } else { "sensitive" };
    let matching = if filters.is_empty() { filters } else { format!(" matching {filters} (case {case})") };
    let file = engine.setting("CMAKE_CURRENT_LIST_FILE").cloned().unwrap_or_default();
    let mut lines = vec![format!(" Variables in scope at '{file}'{matching}:").into()];
    for name in engine.names_where(|name| engine.variables.get(name).is_some()) {
        let normal =
            engine.names.find(&name).and_then(|key| engine.variables.normal(key)).map(|value| (name.to_vec(), value));
        let cached = variable::cached(engine, &name)
            .map(|entry| ([b"CACHE{", &name[..], b"}:", &entry.kind].concat(), &entry.value));
        for (label, value) in normal.into_iter().chain(cached) {
            let is_match =
                |index: usize, text| Ok::<_, Stop>(regexes[index].find(&fold(text), Default::default())?.is_some());
            if is_match(0, &name)? && is_match(1, value)? {
                lines.push(entry(&label, Some(value)));
                engine.limits.check_size(lines.len() * value.len())?;
            }
        }
    }
    Ok(lines)
}
