//! The subcommands of `file` that ask about one file.

use super::{conclude, lines};
use crate::commands::keywords::Keywords;
use crate::commands::string::{digest, format_time, hexadecimal};
use crate::engine::Engine;
use crate::stop::{Context, Result, fail, usage};
use crate::{Value, number};

pub(super) fn read(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [path, output, options @ ..] = arguments else {
        usage!("file(READ <file> <variable> [OFFSET <offset>] [LIMIT <bytes>] [HEX])")
    };
    let options = Keywords::new().flags("HEX").values("OFFSET LIMIT").parse(options);
    let count = |keyword| usize::try_from(number::leading_integer(options.value(keyword)?)?.0).ok();
    let path = engine.in_source(path);
    let (offset, mut left) = (count("OFFSET").unwrap_or(0), count("LIMIT").unwrap_or(usize::MAX));
    // The start of a huge file, or of a device without an end, is within reach.
    let needed = offset.saturating_add(left);
    let contents = match options.has("HEX") {
        _ if engine.is_directory(&path) => Ok(Vec::new()),
        true if needed <= engine.limits.value_size => engine.host.read_start(&path.as_path(), needed as u64),
        _ => engine.read(&path),
    }
    .cannot("read", &path)?;
    let rest = contents.get(offset..).unwrap_or_default();
    if options.has("HEX") {
        return engine.set(output, hexadecimal(&rest[..rest.len().min(left)]));
    }
    // Text is read by lines, and a line that the limit cuts short keeps its end.
    let mut text = Vec::with_capacity(rest.len().min(left));
    for (line, has_end) in lines(rest) {
        if left == 0 {
            break;
        }
        text.extend_from_slice(&line[..line.len().min(left)]);
        text.extend(has_end.then_some(b'\n'));
        left = left.saturating_sub(line.len() + 1);
    }
    engine.set(output, text)
}

pub(super) fn hash(engine: &mut Engine, algorithm: &Value, arguments: &[Value]) -> Result {
    let [path, output] = arguments else { usage!("file(<HASH> <file> <variable>)") };
    let contents = engine.read(path).cannot("read", path)?;
    engine.set(output, hexadecimal(&digest(algorithm, &contents).unwrap_or_default()))
}

pub(super) fn timestamp(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [path, output, options @ ..] = arguments else { usage!("file(TIMESTAMP <file> <variable> [<format>] [UTC])") };
    let modified = engine.metadata(&engine.in_source(path)).and_then(|metadata| metadata.modified);
    engine.set(output, format_time(engine, modified, options)?)
}

pub(super) fn size(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [path, output] = arguments else { usage!("file(SIZE <file> <variable>)") };
    match engine.metadata(path).filter(|_| engine.exists(path) && !engine.is_directory(path)) {
        Some(metadata) => engine.set(output, Value::number(metadata.size)),
        None => fail!("`{path}` is not a file that can be read"),
    }
}

pub(super) fn symlink(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [path, output, options @ ..] = arguments else {
        usage!("file(READ_SYMLINK <link> <variable> [RESULT <variable>])")
    };
    let options = Keywords::new().values("RESULT").parse(options).strict()?;
    let outcome = match engine.link_target(path) {
        Some(target) => Ok(engine.set(output, target)?),
        None => Err(format!("READ_SYMLINK requested of path that is not a symlink:\n  {path}")),
    };
    conclude(engine, options.non_empty("RESULT"), outcome, format_args!("read the link"))
}

pub(super) fn different(engine: &mut Engine, arguments: &[Value]) -> Result {
    match arguments {
        [output, keyword, left, right] if keyword.is("FILES") => engine.set_digit(output, differ(engine, left, right)),
        _ => usage!("file(DIFFERENT <variable> FILES <file> <file>)"),
    }
}

/// A file that cannot be read differs from every file.
pub(super) fn differ(engine: &Engine, left: &Value, right: &Value) -> bool {
    !matches!((engine.read(left), engine.read(right)), (Ok(left), Ok(right)) if left == right)
}
