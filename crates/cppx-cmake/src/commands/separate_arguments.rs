//! `separate_arguments`.

use crate::engine::Engine;
use crate::error::{Result, fail, usage};
use crate::keywords::Keywords;
use crate::number;
use crate::value::Value;

const MODES: [&str; 3] = ["UNIX_COMMAND", "WINDOWS_COMMAND", "NATIVE_COMMAND"];

pub(crate) fn separate_arguments(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [output, arguments @ ..] = arguments else { usage!() };
    if arguments.is_empty() {
        let Some(text) = engine.get(output) else { return Ok(()) };
        return engine.set(output, Value::mapped(text, |byte| if byte == b' ' { b';' } else { byte }));
    }
    let options =
        Keywords::new().flags("UNIX_COMMAND WINDOWS_COMMAND NATIVE_COMMAND PROGRAM SEPARATE_ARGS").parse(arguments);
    if MODES.iter().filter(|mode| options.has(mode)).count() != 1 || options.rest.len() > 1 {
        usage!();
    }
    if options.has("SEPARATE_ARGS") && !options.has("PROGRAM") {
        fail!("SEPARATE_ARGS needs PROGRAM");
    }
    let line = Value::concat(&options.rest);
    engine.limits.check_split(&[], line.len() / 2)?;
    let is_windows = options.has("WINDOWS_COMMAND") || cfg!(windows) && options.has("NATIVE_COMMAND");
    let next_word = if is_windows { windows_word } else { unix_word };
    let mut rest = &*line;
    let words = if options.has("PROGRAM") && !options.has("SEPARATE_ARGS") {
        let whole = engine.find_program(&line).map(|program| vec![program, Value::EMPTY]);
        whole.or_else(|| Some(vec![engine.find_program(&unix_word(&mut rest)?)?, rest.into()])).unwrap_or_default()
    } else {
        let mut words: Vec<_> = std::iter::from_fn(|| next_word(&mut rest)).collect();
        if options.has("PROGRAM")
            && let Some(first) = words.first()
        {
            match engine.find_program(first) {
                Some(program) => words[0] = program,
                None => words.clear(),
            }
        }
        words.iter().map(|word| word.escaping(b';')).collect()
    };
    engine.set(output, Value::list(&words))
}

/// Takes a word off the front of a command line. A backslash escapes any character, even between quotes.
pub(super) fn unix_word(line: &mut &[u8]) -> Option<Value> {
    *line = number::trim_start(line);
    if line.is_empty() {
        return None;
    }
    let mut word = Vec::new();
    let mut quote = None;
    while let Some(&byte) = line.first().filter(|&&byte| quote.is_some() || !number::is_space(byte)) {
        *line = &line[1..];
        match byte {
            b'\\' => word.extend(line.split_off_first()),
            b'"' | b'\'' if quote.is_none() => quote = Some(byte),
            _ if quote == Some(byte) => quote = None,
            _ => word.push(byte),
        }
    }
    Some(word.into())
}

/// The same by the rules of Microsoft's C runtime: backslashes are special only before a double quote.
fn windows_word(line: &mut &[u8]) -> Option<Value> {
    *line = number::trim_start(line);
    if line.is_empty() {
        return None;
    }
    let mut word = Vec::new();
    let mut is_quoted = false;
    let mut backslashes = 0;
    while let Some(&byte) = line.first().filter(|&&byte| is_quoted || !number::is_space(byte)) {
        *line = &line[1..];
        if byte == b'"' {
            word.truncate(word.len() - backslashes + backslashes / 2);
        }
        if byte == b'"' && backslashes % 2 == 0 {
            is_quoted = !is_quoted
        } else {
            word.push(byte)
        }
        backslashes = if byte == b'\\' { backslashes + 1 } else { 0 };
    }
    Some(word.into())
}
