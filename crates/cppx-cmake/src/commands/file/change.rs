//! The subcommands of `file` that create, move and remove files. A `RESULT` variable is worded as in CMake.

use std::io;

use cppx_host::{WriteMode, describe};

use super::conclude;
use crate::Value;
use crate::commands::keywords::Keywords;
use crate::engine::Engine;
use crate::stop::{Context, Result, usage};
use crate::warning::Category;

pub(super) fn write(engine: &mut Engine, arguments: &[Value], mode: WriteMode) -> Result {
    let [path, contents @ ..] = arguments else { usage!("file(WRITE|APPEND <file> <content>...)") };
    super::write(engine, &engine.in_source(path), &Value::concat(contents), mode)
}

pub(super) fn touch(engine: &mut Engine, paths: &[Value], creates: bool) -> Result {
    for path in paths {
        let path = engine.in_source(path);
        if creates || engine.exists(&path) {
            engine.files().touch(&path).cannot("touch", &path)?;
        }
    }
    Ok(())
}

pub(super) fn make_directories(engine: &mut Engine, arguments: &[Value]) -> Result {
    let (paths, options) =
        arguments.split_at(arguments.iter().position(|word| word.is("RESULT")).unwrap_or(arguments.len()));
    let options = Keywords::new().values("RESULT").parse(options).without_strays()?;
    let outcome = paths.iter().map(|path| engine.in_source(path)).try_for_each(|path| {
        let created = engine.files().make_directory(&path);
        created.map_err(|error| format!("Failed to create directory: {path} Error: {}", describe(&error)))
    });
    conclude(engine, options.non_empty("RESULT"), outcome, format_args!("make every directory"))
}

/// A file that cannot be removed is no error, unless the host refuses to try.
pub(super) fn remove(engine: &mut Engine, paths: &[Value], recurses: bool) -> Result {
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

pub(super) fn rename(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [from, to, options @ ..] = arguments else {
        usage!("file(RENAME <old> <new> [RESULT <variable>] [NO_REPLACE])")
    };
    let options = Keywords::new().flags("NO_REPLACE").values("RESULT").parse(options).without_strays()?;
    let (from, to) = (engine.in_source(from), engine.in_source(to));
    let outcome = if options.has("NO_REPLACE") {
        engine.files().rename_without_replacing(&from, &to).map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => "NO_REPLACE".to_owned(),
            _ => describe(&error),
        })
    } else {
        engine.host.rename(&from.as_path(), &to.as_path()).map_err(|error| describe(&error))
    };
    conclude(engine, options.non_empty("RESULT"), outcome, format_args!("rename `{from}` to `{to}`"))
}

pub(super) fn copy_file(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [from, to, options @ ..] = arguments else {
        usage!("file(COPY_FILE <old> <new> [RESULT <variable>] [ONLY_IF_DIFFERENT])")
    };
    let options = Keywords::new()
        .flags("ONLY_IF_DIFFERENT INPUT_MAY_BE_RECENT")
        .values("RESULT")
        .parse(options)
        .without_strays()?;
    let (from, to) = (engine.in_source(from), engine.in_source(to));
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
    conclude(engine, options.non_empty("RESULT"), outcome, format_args!("copy `{from}` to `{to}`"))
}
