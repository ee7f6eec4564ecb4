//! The subcommands of `file` that create, move and remove files. A `RESULT` variable is worded as in CMake.

use std::io;

use cppx_host::{WriteMode, describe};

use super::report_result;
use crate::engine::Engine;
use crate::error::{Result, usage};
use crate::files::Context;
use crate::keywords::Keywords;
use crate::value::Value;
use crate::warning::Category;

pub(crate) fn write(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [subcommand, path, contents @ ..] = arguments else { usage!() };
    let mode = if subcommand.is("APPEND") { WriteMode::Append } else { WriteMode::Overwrite };
    super::write(engine, &engine.in_source(path), &Value::concat(contents), mode)
}

pub(crate) fn touch(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [subcommand, paths @ ..] = arguments else { usage!() };
    let creates = subcommand.is("TOUCH");
    for path in paths {
        let path = engine.in_source(path);
        if creates || engine.exists(&path) {
            engine.files().touch(&path).cannot("touch", &path)?;
        }
    }
    Ok(())
}

pub(crate) fn make_directories(engine: &mut Engine, arguments: &[Value]) -> Result {
    let (paths, options) =
        arguments.split_at(arguments.iter().position(|word| word.is("RESULT")).unwrap_or(arguments.len()));
    let options = Keywords::new().values("RESULT").parse(options).reject_unparsed()?;
    let outcome = paths.iter().map(|path| engine.in_source(path)).try_for_each(|path| {
        let created = engine.files().make_directory(&path);
        created.map_err(|error| format!("Failed to create directory: {path} Error: {}", describe(&error)))
    });
    report_result(engine, options.non_empty("RESULT"), outcome, format_args!("make every directory"))
}

/// A file that cannot be removed is no error, unless the host refuses to try.
pub(crate) fn remove(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [subcommand, paths @ ..] = arguments else { usage!() };
    let recurses = subcommand.is("REMOVE_RECURSE");
    for path in paths {
        if path.is_empty() {
            engine.warn(Category::Author, "an empty file name is ignored")?;
            continue;
        }
        let path = engine.in_source(path);
        let removed =
            if recurses { engine.files().remove_recursively(&path) } else { engine.files().remove_file(&path) };
        if removed.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::Unsupported) {
            return removed.cannot("remove", &path);
        }
    }
    Ok(())
}

pub(crate) fn rename(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [from, to, options @ ..] = arguments else { usage!() };
    let options = Keywords::new().flags("NO_REPLACE").values("RESULT").parse(options).reject_unparsed()?;
    let from = engine.in_source(from);
    let to = engine.in_source(to);
    let outcome = if options.has("NO_REPLACE") {
        engine.files().rename_without_replacing(&from, &to).map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => "NO_REPLACE".to_owned(),
            _ => describe(&error),
        })
    } else {
        engine.host.rename(&from.as_path(), &to.as_path()).map_err(|error| describe(&error))
    };
    report_result(engine, options.non_empty("RESULT"), outcome, format_args!("rename `{from}` to `{to}`"))
}

pub(crate) fn copy_file(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [from, to, options @ ..] = arguments else { usage!() };
    let options = Keywords::new()
        .flags("ONLY_IF_DIFFERENT INPUT_MAY_BE_RECENT")
        .values("RESULT")
        .parse(options)
        .reject_unparsed()?;
    let from = engine.in_source(from);
    let to = engine.in_source(to);
    let outcome = if engine.is_directory(&from) {
        Err("cannot copy a directory".to_owned())
    } else if engine.is_directory(&to) {
        Err("cannot copy to a directory".to_owned())
    } else if options.has("ONLY_IF_DIFFERENT") && !engine.files().differ(&from, &to) {
        Ok(())
    } else {
        let side = if engine.exists(&from) { "output" } else { "input" };
        engine.files().copy_as(&from, &to).map_err(|error| format!("{} ({side})", describe(&error)))
    };
    report_result(engine, options.non_empty("RESULT"), outcome, format_args!("copy `{from}` to `{to}`"))
}

/// `make_directory`, which `file(MAKE_DIRECTORY)` has replaced.
pub(crate) fn make_directory(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [path] = arguments else { usage!() };
    match engine.files().make_directory(path) {
        // CMake says nothing, and goes on.
        Err(error) if error.kind() != io::ErrorKind::Unsupported => {
            engine.warn(Category::Author, format!("cannot make the directory `{path}`: {}", describe(&error)))
        }
        made => made.cannot("make the directory", path),
    }
}

/// `write_file`, which `file(WRITE)` has replaced.
pub(crate) fn write_file(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [path, _, ..] = arguments else { usage!() };
    let options = Keywords::new().flags("APPEND").parse(&arguments[1..]);
    let mode = if options.has("APPEND") { WriteMode::Append } else { WriteMode::Overwrite };
    super::write(engine, path, &[&Value::concat(&options.rest)[..], b"\n"].concat(), mode)
}
