//! The subcommands of `file` that ask about one file.

use std::io::{self, BufRead, Read, Seek, SeekFrom};

use cppx_host::{FileKind, too_large};

use super::{lines, report_result};
use crate::commands::string::timestamp::format_time;
use crate::engine::Engine;
use crate::error::{Result, fail, usage};
use crate::files::Context;
use crate::hash::{Hasher, hexadecimal};
use crate::keywords::Keywords;
use crate::number;
use crate::value::Value;

pub(crate) fn read(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [path, output, options @ ..] = arguments else { usage!() };
    let options = Keywords::new().flags("HEX").values("OFFSET LIMIT").parse(options);
    let number = |keyword| Some(number::leading_integer(options.value(keyword)?)?.0);
    let path = engine.in_source(path);
    let mut left = number("LIMIT").and_then(|limit| usize::try_from(limit).ok()).unwrap_or(usize::MAX);
    let contents = match u64::try_from(number("OFFSET").unwrap_or(0)) {
        // CMake reads a directory as one empty line.
        Ok(_) if !options.has("HEX") && engine.is_directory(&path) => Ok(b"\n".to_vec()),
        _ if engine.is_directory(&path) => Ok(Vec::new()),
        Ok(0) if left == usize::MAX => engine.read(&path),
        Ok(offset) => read_part(engine, &path, offset, left, !options.has("HEX")),
        Err(_) => read_part(engine, &path, 0, 0, false),
    }
    .cannot("read", &path)?;
    let rest = &contents[..];
    if options.has("HEX") {
        return engine.set(output, hexadecimal(rest));
    }
    // Text is read by lines, and a line that the limit cuts short keeps its end.
    let mut text = Vec::with_capacity(rest.len().min(left));
    for (line, has_end) in lines(rest) {
        if left == 0 {
            break;
        }
        text.extend_from_slice(&line[..line.len().min(left)]);
        if has_end {
            text.push(b'\n');
        }
        left = left.saturating_sub(line.len() + 1);
    }
    engine.set(output, text)
}

/// `count` bytes from `offset`, at a cost that does not depend on the rest of the file. Text is cut by lines, in which
/// a CR LF counts as one byte. It gets enough for that, and then the end of its last line if that has one.
fn read_part(engine: &Engine, path: &Value, offset: u64, count: usize, is_text: bool) -> io::Result<Vec<u8>> {
    let limit = engine.limits.value_size as u64;
    let mut file = engine.files().open(path)?;
    let mut bytes = Vec::new();
    // CMake reads nothing from a pipe at an offset.
    if count == 0 || offset > 0 && file.seek(SeekFrom::Start(offset)).is_err() {
        return Ok(bytes);
    }
    let wanted = if is_text { count.saturating_mul(2).saturating_add(1) } else { count } as u64;
    file.by_ref().take(wanted.min(limit + 1)).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit {
        return Err(too_large(limit));
    }
    if is_text && bytes.len() as u64 == wanted && !bytes[count..].contains(&b'\n') && has_line_end(file, limit)? {
        bytes.push(b'\n');
    }
    Ok(bytes)
}

/// Whether there is a line end in the rest of a file. The last byte mostly tells, and saves reading through a long
/// line.
fn has_line_end(mut file: impl BufRead + Seek, limit: u64) -> io::Result<bool> {
    if file.fill_buf()?.contains(&b'\n') {
        return Ok(true);
    }
    if let Ok(here) = file.stream_position() {
        if file.seek(SeekFrom::End(-1)).is_ok_and(|last| last >= here) && file.fill_buf()? == b"\n" {
            return Ok(true);
        }
        file.seek(SeekFrom::Start(here))?;
    }
    let mut text = file.take(limit);
    loop {
        let piece = text.fill_buf()?;
        if piece.is_empty() || memchr::memchr(b'\n', piece).is_some() {
            return Ok(!piece.is_empty());
        }
        let len = piece.len();
        text.consume(len);
    }
}

pub(crate) fn hash(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [algorithm, path, output] = arguments else { usage!() };
    let Some(mut hasher) = Hasher::new(algorithm) else { fail!("there is no hash `{algorithm}`") };
    // A file of any size is hashed a piece at a time, but a device may have no end.
    if engine.metadata(path).is_some_and(|file| file.kind == FileKind::File) {
        engine.files().open(path).and_then(|mut file| io::copy(&mut file, &mut hasher))
    } else {
        engine.read(path).and_then(|contents| io::copy(&mut &contents[..], &mut hasher))
    }
    .cannot("read", path)?;
    engine.set(output, hasher.hexadecimal())
}

pub(crate) fn timestamp(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [path, output, options @ ..] = arguments else { usage!() };
    let modified = engine.metadata(&engine.in_source(path)).and_then(|metadata| metadata.modified);
    engine.set(output, format_time(engine, modified, options)?)
}

pub(crate) fn size(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [path, output] = arguments else { usage!() };
    match engine.metadata(path) {
        Some(metadata) if engine.exists(path) && !engine.is_directory(path) => {
            engine.set(output, Value::number(metadata.size))
        }
        _ => fail!("`{path}` is not a file that can be read"),
    }
}

pub(crate) fn symlink(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [path, output, options @ ..] = arguments else { usage!() };
    let options = Keywords::new().values("RESULT").parse(options).strict()?;
    let outcome = match engine.link_target(path) {
        Some(target) => Ok(engine.set(output, target)?),
        None => Err(format!("READ_SYMLINK requested of path that is not a symlink:\n  {path}")),
    };
    report_result(engine, options.non_empty("RESULT"), outcome, format_args!("read the link"))
}

pub(crate) fn different(engine: &mut Engine, arguments: &[Value]) -> Result {
    match arguments {
        [output, keyword, left, right] if keyword.is("FILES") => {
            engine.set_one_or_zero(output, engine.files().differ(left, right))
        }
        _ => usage!(),
    }
}
