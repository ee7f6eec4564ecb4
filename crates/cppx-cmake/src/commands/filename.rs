//! `get_filename_component`.

use super::variable::{self, Overwrite};
use crate::engine::Engine;
use crate::error::{Error, Result, usage};
use crate::number;
use crate::path::legacy;
use crate::value::Value;
use crate::variables::CacheEntry;

const COMPONENTS: &str = "DIRECTORY NAME EXT NAME_WE LAST_EXT NAME_WLE PATH ABSOLUTE REALPATH PROGRAM";

pub(crate) fn get_filename_component(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [output, path, component, options @ ..] = arguments else { usage!() };
    let is_cached = options.last().is_some_and(|last| last.is("CACHE"));
    if is_cached && engine.get(output).is_some_and(|value| !number::is_not_found(value)) {
        return Ok(());
    }
    let option = |keyword| options.windows(2).rfind(|pair| pair[0].is(keyword)).map(|pair| &pair[1]);
    let store = |engine: &mut Engine, name: &Value, value: Value| {
        if !is_cached {
            return engine.set(name, value);
        }
        let kind = if component.is("PATH") { "FILEPATH" } else { "STRING" }.into();
        variable::define_in_cache(engine, name, CacheEntry { value, kind, help: Value::EMPTY }, Overwrite::Always)
    };
    let path = &without_registry_keys(path);
    let name = legacy::name(path);
    let first_dot = memchr::memchr(b'.', name).unwrap_or(name.len());
    let last_dot = memchr::memrchr(b'.', name).unwrap_or(name.len());
    let absolute =
        || engine.full_path(path, &engine.expand_home(option("BASE_DIR").unwrap_or(&engine.directories.source)));
    let result = match &**component {
        b"DIRECTORY" | b"PATH" => legacy::directory(&engine.expand_home(path)),
        b"NAME" => name.into(),
        b"EXT" => name[first_dot..].into(),
        b"NAME_WE" => name[..first_dot].into(),
        b"LAST_EXT" => name[last_dot..].into(),
        b"NAME_WLE" => name[..last_dot].into(),
        b"ABSOLUTE" => absolute(),
        b"REALPATH" => engine.real_path(&absolute()),
        b"PROGRAM" => {
            let (program, rest) = split_program(engine, path).unwrap_or_default();
            if !rest.is_empty()
                && let Some(name) = option("PROGRAM_ARGS")
            {
                store(engine, name, rest)?;
            }
            program
        }
        _ => return Err(Error::unknown("component", component, COMPONENTS)),
    };
    store(engine, output, result)
}

/// A key of the Windows registry, in square brackets, stands for `/registry` where it cannot be read.
fn without_registry_keys(path: &Value) -> Value {
    if !path.has(b'[') {
        return path.clone();
    }
    let mut kept = Vec::new();
    let mut rest = &**path;
    while let Some(start) = memchr::memmem::find(rest, b"[HKEY")
        && let Some(len) = memchr::memchr(b']', &rest[start..])
    {
        kept.extend([&rest[..start], b"/registry"].concat());
        rest = &rest[start + len + 1..];
    }
    [&kept, rest].concat().into()
}

/// The program that a command line starts with, and the rest of the line.
fn split_program(engine: &Engine, line: &Value) -> Option<(Value, Value)> {
    if !number::trim_start(line).is_empty()
        && let Some(program) = engine.find_program(line)
    {
        return Some((program, Value::EMPTY));
    }
    let mut rest = number::trim_start(line);
    let word = super::separate_arguments::unix_word(&mut rest)?;
    let program = if engine.exists(&word) { word } else { engine.find_program(&word)? };
    Some((program, rest.into()))
}
