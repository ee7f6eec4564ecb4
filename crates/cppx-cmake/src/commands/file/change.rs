//! The subcommands of `file` that create, move and remove files. A `RESULT` variable is worded as in CMake.

use std::io;

use cppx_host::{LinkKind, WriteMode};

use super::read::differ;
use super::{conclude, copy};
use crate::Value;
use crate::commands::keywords::Keywords;
use crate::engine::Engine;
use crate::path::legacy;
use crate::policy::Policy;
use crate::stop::{Context, Result, usage};
use crate::warning::Category;

pub(super) fn write(engine: &mut Engine, arguments: &[Value], mode: WriteMode) -> Result {
    let [path, contents @ ..] = arguments else { usage!("file(WRITE|APPEND <file> <content>...)") };
    super::write(engine, &engine.in_source(path), &Value::concat(contents), mode)
}

pub(super) fn touch(engine: &mut Engine, paths: &[Value], creates: bool) -> Result {
    paths.iter().map(|path| engine.in_source(path)).try_for_each(|path| match engine.metadata(&path) {
        Some(_) => engine.host.set_modified(&path.as_path(), None).cannot("touch", &path),
        None if creates => engine.host.write(&path.as_path(), b"", WriteMode::Append).cannot("create", &path),
        None => Ok(()),
    })
}

pub(super) fn make_directories(engine: &mut Engine, arguments: &[Value]) -> Result {
    let (paths, options) =
        arguments.split_at(arguments.iter().position(|word| word.is("RESULT")).unwrap_or(arguments.len()));
    let options = Keywords::new().values("RESULT").parse(options).without_strays()?;
    let outcome = paths.iter().map(|path| engine.in_source(path)).try_for_each(|path| {
        let created = engine.make_directories(&path);
        created.map_err(|error| format!("Failed to create directory: {path} Error: {}", cppx_host::describe(&error)))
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
        let is_tree = recurses && engine.is_directory(&path) && engine.link_target(&path).is_none();
        let removed =
            if is_tree { engine.host.remove_tree(&path.as_path()) } else { engine.host.remove_file(&path.as_path()) };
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
    let outcome = match options.has("NO_REPLACE") && engine.exists(&from) && engine.exists(&to) {
        true => Err("NO_REPLACE".to_owned()),
        false => engine.host.rename(&from.as_path(), &to.as_path()).map_err(|error| cppx_host::describe(&error)),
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
    } else if options.has("ONLY_IF_DIFFERENT") && !differ(engine, &from, &to) {
        Ok(())
    } else {
        let side = if engine.exists(&from) { "output" } else { "input" };
        copy::copy_contents(engine, &from, &to).map_err(|error| format!("{} ({side})", cppx_host::describe(&error)))
    };
    conclude(engine, options.non_empty("RESULT"), outcome, format_args!("copy `{from}` to `{to}`"))
}

pub(super) fn create_link(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [original, link, options @ ..] = arguments else {
        usage!("file(CREATE_LINK <original> <link> [RESULT <variable>] [COPY_ON_ERROR] [SYMBOLIC])")
    };
    let options = Keywords::new().flags("COPY_ON_ERROR SYMBOLIC").values("RESULT").parse(options).without_strays()?;
    let kind = if options.has("SYMBOLIC") { LinkKind::Symbolic } else { LinkKind::Hard };
    let outcome = if original == link {
        Err("CREATE_LINK cannot use same file and newfile".to_owned())
    } else if kind == LinkKind::Hard && !engine.exists(original) {
        Err(format!("Cannot hard link '{original}' as it does not exist."))
    } else {
        match replace_with_link(engine, original, link, kind) {
            Err(_) if options.has("COPY_ON_ERROR") => copy_instead(engine, original, link)?,
            outcome => outcome,
        }
    };
    conclude(engine, options.non_empty("RESULT"), outcome, format_args!("make the link"))
}

fn replace_with_link(engine: &Engine, original: &Value, link: &Value, kind: LinkKind) -> Result<(), String> {
    if engine.exists(link) || engine.link_target(link).is_some() {
        engine.host.remove_file(&link.as_path()).map_err(|error| {
            format!(
                "Failed to create link '{link}' because existing path cannot be removed: {}\n",
                cppx_host::describe(&error)
            )
        })?;
    }
    let what = if kind == LinkKind::Symbolic { "symbolic link" } else { "link" };
    let linked = engine.host.link(&original.as_path(), &link.as_path(), kind);
    linked.map_err(|error| format!("failed to create {what} '{link}': {}", cppx_host::describe(&error)))
}

fn copy_instead(engine: &mut Engine, original: &Value, link: &Value) -> Result<Result<(), String>> {
    let copied = if !engine.is_directory(original) {
        engine.make_directories(&legacy::directory(link)).and_then(|()| copy::copy_contents(engine, original, link))
    } else if engine.is_new_or_warn(Policy::LINK_FALLBACK_COPIES_TREE, "the directory is made without its contents")? {
        return copy::copy_tree(engine, original, link).map(Ok);
    } else {
        engine.make_directories(link)
    };
    Ok(copied.map_err(|error| format!("Copy failed: {}", cppx_host::describe(&error))))
}
