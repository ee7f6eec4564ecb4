//! `file`, in its forms for local files.

mod change;
mod copy;
mod glob;
mod link;
mod lock;
pub(super) mod permissions;
mod read;
mod strings;

use cppx_host::WriteMode;

pub(crate) use self::lock::HeldLock;
use super::keywords::Keywords;
use super::{configure, is_among};
use crate::Value;
use crate::engine::Engine;
use crate::files::Files;
use crate::path::{legacy, lexical};
use crate::policy::Policy;
use crate::stop::{Context, Result, Stop, fail, usage};
use crate::warning::Category;

/// The subcommands that change nothing outside the script.
pub(crate) const READING: &str = "READ STRINGS MD5 SHA1 SHA224 SHA256 SHA384 SHA512 SHA3_224 SHA3_256 SHA3_384 SHA3_512 \
    TIMESTAMP SIZE READ_SYMLINK DIFFERENT GLOB GLOB_RECURSE REAL_PATH RELATIVE_PATH TO_CMAKE_PATH TO_NATIVE_PATH";

const WRITING: &str = "WRITE APPEND TOUCH TOUCH_NOCREATE CONFIGURE MAKE_DIRECTORY REMOVE REMOVE_RECURSE RENAME COPY_FILE \
    COPY INSTALL CREATE_LINK CHMOD CHMOD_RECURSE LOCK";

const UNIMPLEMENTED: &str = "DOWNLOAD UPLOAD ARCHIVE_CREATE ARCHIVE_EXTRACT GENERATE GET_RUNTIME_DEPENDENCIES READ_ELF \
    READ_MACHO RPATH_CHANGE RPATH_CHECK RPATH_REMOVE RPATH_SET";

pub(super) fn file(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [subcommand, arguments @ ..] = arguments else { usage!("file(<subcommand> ...)") };
    match &**subcommand {
        b"READ" => read::read(engine, arguments),
        b"STRINGS" => strings::strings(engine, arguments),
        b"TIMESTAMP" => read::timestamp(engine, arguments),
        b"SIZE" => read::size(engine, arguments),
        b"READ_SYMLINK" => read::symlink(engine, arguments),
        b"DIFFERENT" => read::different(engine, arguments),
        b"GLOB" | b"GLOB_RECURSE" => glob::glob(engine, arguments, subcommand.is("GLOB_RECURSE")),
        b"REAL_PATH" => real_path(engine, arguments),
        b"RELATIVE_PATH" => relative_path(engine, arguments),
        b"TO_CMAKE_PATH" | b"TO_NATIVE_PATH" => convert_path(engine, subcommand, arguments),
        b"WRITE" => change::write(engine, arguments, WriteMode::Overwrite),
        b"APPEND" => change::write(engine, arguments, WriteMode::Append),
        b"TOUCH" | b"TOUCH_NOCREATE" => change::touch(engine, arguments, subcommand.is("TOUCH")),
        b"CONFIGURE" => configure::file_configure(engine, arguments),
        b"MAKE_DIRECTORY" => change::make_directories(engine, arguments),
        b"REMOVE" | b"REMOVE_RECURSE" => change::remove(engine, arguments, subcommand.is("REMOVE_RECURSE")),
        b"RENAME" => change::rename(engine, arguments),
        b"COPY_FILE" => change::copy_file(engine, arguments),
        b"CREATE_LINK" => link::create_link(engine, arguments),
        b"COPY" | b"INSTALL" => copy::copy(engine, arguments, subcommand.is("INSTALL")),
        b"CHMOD" | b"CHMOD_RECURSE" => permissions::chmod(engine, arguments, subcommand.is("CHMOD_RECURSE")),
        b"LOCK" => lock::lock(engine, arguments),
        _ if is_among(subcommand, READING) => read::hash(engine, subcommand, arguments),
        _ if is_among(subcommand, UNIMPLEMENTED) => Err(Stop::unimplemented(format_args!("file({subcommand})"))),
        _ => Err(Stop::unknown("subcommand", subcommand, &[READING, WRITING].join(" "))),
    }
}

/// `make_directory`, which `file(MAKE_DIRECTORY)` has replaced.
pub(super) fn make_directory(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [path] = arguments else { usage!("make_directory(<directory>)") };
    match engine.files().make_directory(path) {
        // CMake says nothing, and goes on.
        Err(error) if error.kind() != std::io::ErrorKind::Unsupported => engine
            .warn(Category::Author, format!("cannot make the directory `{path}`: {}", cppx_host::describe(&error))),
        made => made.cannot("make the directory", path),
    }
}

/// `write_file`, which `file(WRITE)` has replaced.
pub(super) fn write_file(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [path, _, ..] = arguments else { usage!("write_file(<file> <content>... [APPEND])") };
    let options = Keywords::new().flags("APPEND").parse(&arguments[1..]);
    let mode = if options.has("APPEND") { WriteMode::Append } else { WriteMode::Overwrite };
    write(engine, path, &[&Value::concat(&options.rest)[..], b"\n"].concat(), mode)
}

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
fn conclude(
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

fn real_path(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [path, output, options @ ..] = arguments else {
        usage!("file(REAL_PATH <path> <variable> [BASE_DIRECTORY <directory>] [EXPAND_TILDE])")
    };
    let options = Keywords::new().flags("EXPAND_TILDE").values("BASE_DIRECTORY").parse(options).strict()?;
    let path = if options.has("EXPAND_TILDE") { engine.expand_home(path) } else { path.clone() };
    let base = engine.expand_home(options.value("BASE_DIRECTORY").unwrap_or(&engine.directories.source));
    let path = match engine.is_new(Policy::REAL_PATH_RESOLVES_FIRST) {
        true if path.starts_with(b"/") => path,
        true if !path.is_empty() => lexical::generic(&legacy::below(&base, &path)).into(),
        _ => engine.full_path(&path, &base),
    };
    engine.set(output, engine.real_path(&path))
}

fn relative_path(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [output, directory, path] = arguments else { usage!("file(RELATIVE_PATH <variable> <directory> <file>)") };
    match [directory, path].into_iter().find(|path| !legacy::is_absolute(path)) {
        Some(relative) => fail!("`{relative}` is not a full path"),
        None => engine.set(output, legacy::relative(&engine.expand_home(directory), &engine.expand_home(path))),
    }
}

fn convert_path(engine: &mut Engine, direction: &Value, arguments: &[Value]) -> Result {
    let [paths, output] = arguments else { usage!("file(TO_CMAKE_PATH|TO_NATIVE_PATH <path> <variable>)") };
    engine.limits.check_split(&[], paths.len() / 2)?;
    let is_native = direction.is("TO_NATIVE_PATH");
    let convert = |path: &[u8]| {
        if is_native { legacy::for_shell(path) } else { legacy::with_forward_slashes(&engine.expand_home(path)) }
    };
    let converted: Vec<_> = legacy::search_path(paths).map(convert).collect();
    engine.set(output, converted.join(&b';'))
}
