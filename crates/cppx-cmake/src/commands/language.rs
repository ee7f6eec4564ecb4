//! `cmake_language`, except for `CALL`, which the engine's loop carries out.

use super::{include, message, variable};
use crate::engine::{Engine, FileCall, FileKind, matches};
use crate::error::{Cause, Error, Result, fail, usage};
use crate::keywords::Keywords;
use crate::number;
use crate::scoped::Scope;
use crate::value::Value;

pub(crate) fn eval(engine: &mut Engine, arguments: &[Value]) -> Result {
    match arguments {
        [keyword, code @ ..] if keyword.is("CODE") => evaluate(engine, &Value::join(code, b" ")),
        _ => usage!(),
    }
}

pub(crate) fn exit(_: &mut Engine, arguments: &[Value]) -> Result {
    let [code, ..] = arguments else { usage!() };
    let Some(code) = number::integer(code) else { fail!("the exit code `{code}` is not an integer") };
    Err(Cause::Exit(code as i32).into())
}

pub(crate) fn get_message_log_level(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [output] = arguments else { usage!() };
    engine.set(output, message::log_level(engine).name())
}

/// The code counts as a file whose name says where it was evaluated.
pub(crate) fn evaluate(engine: &mut Engine, code: &Value) -> Result {
    let Some(command) = engine.command() else { return Ok(()) };
    let name = Value::concat(&[command.file().into(), format!(":{}:EVAL", command.line()).into()]);
    let body = include::parse(engine, &name, code.to_vec())?;
    let restore = include::describe_file(engine, &name);
    engine.enter_file(FileCall { kind: FileKind::Eval, restore }, body, Scope::Weak, Scope::Weak)
}

pub(crate) fn print_variables(engine: &mut Engine, arguments: &[Value]) -> Result {
    match format_variables(engine, arguments)? {
        Some(text) => engine.print(&[b"-- ", &text[..], b"\n"].concat()),
        None => Ok(()),
    }
}

/// The status message of `PRINT_VARIABLES`, unless no variable matches.
pub(crate) fn format_variables(engine: &mut Engine, arguments: &[Value]) -> Result<Option<Value>> {
    // The form that the module CMakePrintHelpers uses.
    if let [_, names @ .., last] = arguments
        && last.is("__CMAKE_PRINT_VARIABLES")
    {
        let mut shown: Vec<Value> = Vec::new();
        for name in names {
            let value = engine.get(name).cloned().unwrap_or_default();
            shown.push([&name[..], b"=\"", &value, b"\""].concat().into());
        }
        return Ok(Some(Value::join(&shown, b" ; ")));
    }
    let keywords = Keywords::new().flags("ALL IGNORE_CASE").values("NAME_REGEX VALUE_REGEX").lists("NAMED");
    let options = keywords.parse(arguments).strict()?;
    let patterns = [options.value("NAME_REGEX"), options.value("VALUE_REGEX")];
    let ignores_case = options.has("IGNORE_CASE");
    let lines = if options.has("NAMED") {
        if options.has("ALL") || ignores_case || patterns != [None; 2] {
            usage!();
        }
        let line = |name: Value| entry(&name, engine.get(&name));
        std::iter::once(" Named variables:".into()).chain(options.list("NAMED").into_iter().map(line)).collect()
    } else {
        all_variables(engine, patterns, ignores_case)?
    };
    if lines.len() == 1 {
        engine.warn_always("no variable matches")?;
        return Ok(None);
    }
    Ok(Some(Value::concat(&["Printing variables...\n".into(), Value::join(&lines, b"\n"), "\n".into()])))
}

fn entry(label: &[u8], value: Option<&Value>) -> Value {
    match value {
        Some(value) => [b"   ", label, b" = \"", value, b"\""].concat().into(),
        None => [b"   ", label, b" = <NOTFOUND>"].concat().into(),
    }
}

/// A heading, and a line for each variable and cache entry whose name and value match the patterns.
fn all_variables(engine: &mut Engine, patterns: [Option<&Value>; 2], ignores_case: bool) -> Result<Vec<Value>> {
    let fold = |text: &Value| if ignores_case { Value::lower_case(text) } else { text.clone() };
    let [by_name, by_value] = patterns.map(|pattern| matches::compile(engine, &pattern.map(fold).unwrap_or_default()));
    let regexes = [by_name?, by_value?];
    let filters =
        ["name", "value"].iter().zip(patterns).filter_map(|(what, pattern)| Some(format!("{what} '{}'", pattern?)));
    let filters = filters.collect::<Vec<_>>().join(" and ");
    let case = if ignores_case { "insensitive" } else { "sensitive" };
    let matching = if filters.is_empty() { filters } else { format!(" matching {filters} (case {case})") };
    let file = engine.get_named("CMAKE_CURRENT_LIST_FILE").cloned().unwrap_or_default();
    let mut lines = vec![format!(" Variables in scope at '{file}'{matching}:").into()];
    for name in engine.names_where(|name| engine.variables.get(name).is_some()) {
        let normal =
            engine.names.find(&name).and_then(|key| engine.variables.normal(key)).map(|value| (name.to_vec(), value));
        let cached = variable::cached(engine, &name)
            .map(|entry| ([b"CACHE{", &name[..], b"}:", &entry.kind].concat(), &entry.value));
        for (label, value) in normal.into_iter().chain(cached) {
            let is_match =
                |index: usize, text| Ok::<_, Error>(regexes[index].find(&fold(text), Default::default())?.is_some());
            if is_match(0, &name)? && is_match(1, value)? {
                lines.push(entry(&label, Some(value)));
                engine.limits.check_size(lines.len() * value.len())?;
            }
        }
    }
    Ok(lines)
}
