//! `configure_file`, `file(CONFIGURE)` and `string(CONFIGURE)`.

use cppx_host::{Access, WriteMode};

use super::file::{self, permissions};
use crate::engine::{Engine, Scan};
use crate::error::{Error, Result, fail, usage};
use crate::files::{Context, CopyWhen};
use crate::keywords::{Keywords, Options};
use crate::number;
use crate::path::legacy;
use crate::reference::Dialect;
use crate::value::Value;
use crate::warning::Category;

pub(crate) fn configure_string(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [text, output, options @ ..] = arguments else { usage!() };
    let options = Keywords::new().flags("@ONLY ESCAPE_QUOTES").parse(options).strict()?;
    let mut configured = Vec::with_capacity(text.len());
    configure(engine, text, scan(engine, &options), &mut configured)?;
    engine.set(output, configured)
}

pub(crate) fn configure_file(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [input, output, options @ ..] = arguments else { usage!() };
    let flags = "COPYONLY ESCAPE_QUOTES @ONLY IMMEDIATE NO_SOURCE_PERMISSIONS USE_SOURCE_PERMISSIONS";
    let options = Keywords::new()
        .flags(flags)
        .values("NEWLINE_STYLE")
        .lists("FILE_PERMISSIONS")
        .parse(options)
        .require_values()?;
    if let Some(stray) = options.rest.first() {
        engine.warn(Category::Author, format!("the argument `{stray}` means nothing here, and is ignored"))?;
    }
    let name = legacy::name(input);
    let input = engine.full_path(input, &engine.directories.source);
    let output = engine.full_path(output, &engine.directories.binary);
    let output = if engine.is_directory(&output) { legacy::join(&output, name) } else { output };
    let newline = newline(&options)?;
    let mode = match ["NO_SOURCE_PERMISSIONS", "USE_SOURCE_PERMISSIONS", "FILE_PERMISSIONS"]
        .map(|keyword| options.has(keyword))
    {
        [true, false, false] => Some(0o644),
        [false, false, true] => Some(permissions::parse(&options.list("FILE_PERMISSIONS"))?),
        [false, _, false] => engine.host.permissions(&input.as_path()).ok(),
        _ => fail!("NO_SOURCE_PERMISSIONS, USE_SOURCE_PERMISSIONS and FILE_PERMISSIONS exclude each other"),
    };
    let files = engine.files();
    if options.has("COPYONLY") && newline.is_some() {
        fail!("COPYONLY and NEWLINE_STYLE exclude each other");
    }
    if files.is_directory(&input) {
        fail!("the input `{input}` is a directory");
    }
    if options.has("COPYONLY") && files.exists(&input) {
        files.copy(&input, &output, CopyWhen::Different).cannot("copy to", &output)?;
    } else {
        let text = engine.read(&input).cannot("read", &input)?;
        if matches!(text[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, 0, 0xfe, 0xff, ..]) {
            fail!("`{input}` is in UTF-16 or UTF-32; save it as UTF-8");
        }
        let contents = configure_lines(engine, &text, &options, Some(newline.unwrap_or(b"\n")))?;
        replace_if_different(engine, &output, &contents, mode)?;
    }
    let Some(mode) = mode else { return Ok(()) };
    files.set_permissions(&output, mode).cannot("set the permissions of", &output)
}

pub(crate) fn file_configure(engine: &mut Engine, arguments: &[Value]) -> Result {
    let options = Keywords::new()
        .flags("@ONLY ESCAPE_QUOTES")
        .values("OUTPUT CONTENT NEWLINE_STYLE")
        .parse(arguments)
        .strict()?;
    let (Some(output), Some(content)) = (options.value("OUTPUT"), options.value("CONTENT")) else { usage!() };
    if output.iter().any(|byte| matches!(byte, b'<' | b'>')) {
        fail!("the name of the output cannot hold `<` or `>`");
    }
    let contents = configure_lines(engine, content, &options, newline(&options)?)?;
    let output = engine.full_path(output, &engine.directories.binary);
    if engine.files().is_tree(&output) && engine.allows(&legacy::directory(&output), Access::Write) {
        // CMake says nothing, and goes on.
        return engine.warn(Category::Author, format!("the output `{output}` is a directory, so nothing is written"));
    }
    replace_if_different(engine, &output, &contents, None)
}

fn newline(options: &Options) -> Result<Option<&'static [u8]>> {
    let Some(style) = options.value("NEWLINE_STYLE") else { return Ok(None) };
    match &**style {
        b"UNIX" | b"LF" => Ok(Some(b"\n")),
        b"DOS" | b"WIN32" | b"CRLF" => Ok(Some(b"\r\n")),
        _ => Err(Error::unknown("style", style, "UNIX DOS WIN32 LF CRLF")),
    }
}

/// An output that would not change keeps its time of modification. Any other is a new file, so that whatever the old
/// one was linked to is left alone.
fn replace_if_different(engine: &mut Engine, output: &Value, contents: &[u8], permissions: Option<u32>) -> Result {
    if engine.files().holds(output, contents) {
        return Ok(());
    }
    file::write(engine, output, contents, WriteMode::Replace { permissions })
}

/// Ends every line with `newline` if there is one, and otherwise only those that had an end.
fn configure_lines(engine: &Engine, text: &[u8], options: &Options, newline: Option<&[u8]>) -> Result<Vec<u8>> {
    let mut output = Vec::with_capacity(text.len());
    let scan = scan(engine, options);
    for (index, (line, has_end)) in file::lines(text).enumerate() {
        configure(engine, line, scan, &mut output)
            .map_err(|error| error.within(format_args!("line {} of the input", index + 1)))?;
        output.extend_from_slice(newline.unwrap_or(if has_end { b"\n" } else { b"" }));
    }
    Ok(output)
}

fn scan(engine: &Engine, options: &Options) -> Scan {
    let dialect = if options.has("@ONLY") { Dialect::AtOnly } else { Dialect::Configure };
    Scan { dialect, escape_quotes: options.has("ESCAPE_QUOTES"), line: engine.command().map(|command| command.line()) }
}

fn configure(engine: &Engine, text: &[u8], scan: Scan, output: &mut Vec<u8>) -> Result {
    let mut resolved = Vec::new();
    let mut copied = 0;
    for at in memchr::memchr_iter(b'#', text) {
        if at >= copied && text[at + 1..].trim_ascii_start().starts_with(b"cmakedefine") {
            let start = memchr::memrchr(b'\n', &text[..at]).map_or(0, |newline| newline + 1);
            resolved.extend_from_slice(&text[copied..start]);
            copied = memchr::memchr(b'\n', &text[at..]).map_or(text.len(), |len| at + len);
            resolve_define(engine, &text[start..copied], &mut resolved);
        }
    }
    if copied == 0 {
        return engine.substitute(text, scan, output);
    }
    resolved.extend_from_slice(&text[copied..]);
    engine.substitute(&resolved, scan, output)
}

/// Appends a line, with its `#cmakedefine` or `#cmakedefine01` turned into C.
fn resolve_define(engine: &Engine, line: &[u8], output: &mut Vec<u8>) {
    let signs = || memchr::memchr_iter(b'#', line);
    let find = |keyword: &'static [u8]| Some((keyword, signs().find_map(|at| directive(&line[at..], keyword))?));
    let Some((keyword, (lead, name))) = find(b"cmakedefine").or_else(|| find(b"cmakedefine01")) else {
        return output.extend_from_slice(line);
    };
    let is_on = engine.get(&name.into()).is_some_and(|value| !number::is_off(value));
    if !is_on && !keyword.ends_with(b"01") {
        return output.extend([b"/* #undef ", name, b" */"].concat());
    }
    let mut copied = 0;
    for at in signs().filter(|&at| line[at..].strip_prefix(lead).is_some_and(|rest| rest.starts_with(keyword))) {
        output.extend_from_slice(&line[copied..at + lead.len()]);
        output.extend_from_slice(b"define");
        copied = at + lead.len() + keyword.len();
    }
    output.extend_from_slice(&line[copied..]);
    if keyword.ends_with(b"01") {
        output.extend_from_slice(if is_on { b" 1" } else { b" 0" });
    }
}

/// The `#` and the blanks before `keyword`, and the name after it.
fn directive<'t>(text: &'t [u8], keyword: &[u8]) -> Option<(&'t [u8], &'t [u8])> {
    let blanks = |text: &[u8]| text.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
    let (lead, rest) = text.split_at(1 + blanks(&text[1..]));
    let rest = rest.strip_prefix(keyword).filter(|rest| blanks(rest) > 0)?;
    let name = &rest[blanks(rest)..];
    Some((lead, &name[..name.iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_').count()]))
}
