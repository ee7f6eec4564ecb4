//! `string`.

mod generate;
mod hash;
mod json;
mod regex;
mod timestamp;

use memchr::memmem;

pub(super) use self::generate::Random;
pub use self::hash::Hasher;
pub(super) use self::hash::{digest, from_hexadecimal, hexadecimal};
pub(super) use self::json::Documents;
pub(super) use self::timestamp::format_time;
use super::configure;
use crate::condition::Relation;
use crate::engine::Engine;
use crate::stop::{Result, Stop, fail, usage};
use crate::{Limits, Value, number, value};

const SUBCOMMANDS: &str = "FIND REPLACE REGEX APPEND PREPEND CONCAT JOIN TOLOWER TOUPPER LENGTH SUBSTRING STRIP \
    GENEX_STRIP REPEAT COMPARE MD5 SHA1 SHA224 SHA256 SHA384 SHA512 SHA3_224 SHA3_256 SHA3_384 SHA3_512 ASCII HEX \
    CONFIGURE MAKE_C_IDENTIFIER RANDOM TIMESTAMP UUID JSON";

pub(super) fn string(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [subcommand, arguments @ ..] = arguments else { usage!("string(<subcommand> ...)") };
    let mut convert = |arguments: &[Value], change: fn(&[u8]) -> Value| match arguments {
        [input, output] => engine.set(output, change(input)),
        _ => usage!(&format!("string({subcommand} <string> <variable>)")),
    };
    // These two have always overlooked further arguments.
    let first_two = &arguments[..arguments.len().min(2)];
    match &**subcommand {
        b"TOLOWER" => convert(first_two, |text| Value::mapped(text, |byte| byte.to_ascii_lowercase())),
        b"TOUPPER" => convert(first_two, |text| Value::mapped(text, |byte| byte.to_ascii_uppercase())),
        b"LENGTH" => convert(arguments, |text| Value::number(text.len())),
        b"STRIP" => convert(arguments, |text| strip(text).into()),
        b"GENEX_STRIP" => convert(arguments, strip_generator_expressions),
        b"HEX" => convert(arguments, hexadecimal),
        b"MAKE_C_IDENTIFIER" => convert(arguments, c_identifier),
        b"APPEND" => append(engine, arguments),
        b"PREPEND" => prepend(engine, arguments),
        b"CONCAT" => concat(engine, arguments),
        b"JOIN" => join(engine, arguments),
        b"FIND" => find(engine, arguments),
        b"REPLACE" => replace(engine, arguments),
        b"REGEX" => regex::regex(engine, arguments),
        b"SUBSTRING" => substring(engine, arguments),
        b"REPEAT" => repeat(engine, arguments),
        b"COMPARE" => compare(engine, arguments),
        b"CONFIGURE" => configure::configure_string(engine, arguments),
        b"ASCII" => generate::ascii(engine, arguments),
        b"RANDOM" => generate::random(engine, arguments),
        b"UUID" => generate::uuid(engine, arguments),
        b"TIMESTAMP" => timestamp::timestamp(engine, arguments),
        b"JSON" => json::json(engine, arguments),
        _ if !super::is_among(subcommand, SUBCOMMANDS) => Err(Stop::unknown("subcommand", subcommand, SUBCOMMANDS)),
        _ => match arguments {
            [output, input] if let Some(digest) = digest(subcommand, input) => engine.set(output, hexadecimal(&digest)),
            _ => usage!("string(<HASH> <variable> <input>)"),
        },
    }
}

pub(super) fn strip(text: &[u8]) -> &[u8] {
    number::trim_end(number::trim_start(text))
}

/// The text without each `$<...>`, and without the list items that this leaves empty.
pub(super) fn strip_generator_expressions(text: &[u8]) -> Value {
    let (mut kept, mut depth, mut outermost) = (Vec::with_capacity(text.len()), 0_usize, 0);
    for (at, &byte) in text.iter().enumerate() {
        if text[at..].starts_with(b"$<") {
            outermost = if depth == 0 { at } else { outermost };
            depth += 1;
        } else if depth == 0 {
            kept.push(byte);
        } else if byte == b'>' {
            depth -= 1;
        }
    }
    if depth > 0 {
        kept.extend_from_slice(&text[outermost..]);
    }
    kept.dedup_by(|next, previous| *next == b';' && *previous == b';');
    let kept = kept.strip_prefix(b";").unwrap_or(&kept);
    kept.strip_suffix(b";").unwrap_or(kept).into()
}

fn c_identifier(text: &[u8]) -> Value {
    let lead = text.first().filter(|first| first.is_ascii_digit()).map(|_| b'_');
    lead.into_iter()
        .chain(text.iter().map(|&byte| if byte.is_ascii_alphanumeric() { byte } else { b'_' }))
        .collect::<Vec<_>>()
        .into()
}

fn append(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, inputs @ ..] = arguments else { usage!("string(APPEND <variable> [<input>...])") };
    if !inputs.is_empty() {
        let text = engine.variables.edit(engine.names.intern(name)?);
        engine.limits.check_size(text.len() + value::total_len(inputs))?;
        inputs.iter().for_each(|input| text.append(input));
    }
    Ok(())
}

fn prepend(engine: &mut Engine, arguments: &[Value]) -> Result {
    match arguments {
        [] => usage!("string(PREPEND <variable> [<input>...])"),
        [_] => Ok(()),
        [name, inputs @ ..] => {
            let text = engine.variables.edit(engine.names.intern(name)?);
            engine.limits.check_size(text.len() + value::total_len(inputs))?;
            text.prepend(&Value::concat(inputs));
            Ok(())
        }
    }
}

fn concat(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [output, inputs @ ..] = arguments else { usage!("string(CONCAT <variable> [<input>...])") };
    engine.set(output, Value::concat(inputs))
}

fn join(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [glue, output, inputs @ ..] = arguments else { usage!("string(JOIN <glue> <variable> [<input>...])") };
    engine.limits.check_size(inputs.len().saturating_sub(1).saturating_mul(glue.len()))?;
    engine.set(output, Value::join(inputs, glue))
}

fn find(engine: &mut Engine, arguments: &[Value]) -> Result {
    let (output, found) = match arguments {
        [text, wanted, output] if !output.is("REVERSE") => (output, memmem::find(text, wanted)),
        [text, wanted, output, reverse] if !output.is("REVERSE") && reverse.is("REVERSE") => {
            (output, memmem::rfind(text, wanted))
        }
        _ => usage!("string(FIND <string> <substring> <variable> [REVERSE])"),
    };
    engine.set(output, found.map_or_else(|| "-1".into(), Value::number))
}

fn replace(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [wanted, replacement, output, _, ..] = arguments else {
        usage!("string(REPLACE <match> <replacement> <variable> <input>...)")
    };
    engine.set(output, replace_all(&Value::concat(&arguments[3..]), wanted, replacement, &engine.limits)?)
}

pub(super) fn replace_all(text: &Value, wanted: &[u8], replacement: &[u8], limits: &Limits) -> Result<Value> {
    // A searcher is worth building only for a long text.
    let finder = (wanted.len() > 1 && text.len() > 64).then(|| memmem::Finder::new(wanted));
    let find = |text: &[u8]| match (&finder, wanted) {
        (Some(finder), _) => finder.find(text),
        (None, &[byte]) => memchr::memchr(byte, text),
        (None, _) => memmem::find(text, wanted),
    };
    let (mut replaced, mut rest) = (Vec::new(), &**text);
    while let Some(at) = find(rest).filter(|_| !wanted.is_empty()) {
        limits.check_size(replaced.len() + replacement.len())?;
        replaced.reserve(rest.len());
        replaced.extend_from_slice(&rest[..at]);
        replaced.extend_from_slice(replacement);
        rest = &rest[at + wanted.len()..];
    }
    if rest.len() == text.len() {
        return Ok(text.clone());
    }
    replaced.extend_from_slice(rest);
    Ok(replaced.into())
}

fn substring(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [text, begin, length, output] = arguments else {
        usage!("string(SUBSTRING <string> <begin> <length> <variable>)")
    };
    let (begin, length) = (number::lenient_integer(begin), number::lenient_integer(length));
    let Some(rest) = usize::try_from(begin).ok().and_then(|begin| text.get(begin..)) else {
        fail!("the index {begin} is outside a string of {} bytes", text.len())
    };
    if length < -1 {
        fail!("the length {length} is less than -1");
    }
    engine.set(output, usize::try_from(length).ok().and_then(|length| rest.get(..length)).unwrap_or(rest))
}

fn repeat(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [text, count, output] = arguments else { usage!("string(REPEAT <string> <count> <variable>)") };
    let Some(times) = number::integer(count).and_then(|count| usize::try_from(count).ok()) else {
        fail!("`{count}` is not a count")
    };
    engine.limits.check_size(text.len().saturating_mul(times))?;
    engine.set(output, text.repeat(times))
}

fn compare(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [operator, left, right, output, ..] = arguments else {
        usage!("string(COMPARE <operator> <string> <string> <variable>)")
    };
    match Relation::parse(operator) {
        Some(relation) => engine.set_digit(output, relation.holds(left[..].cmp(right))),
        None if operator.is("NOTEQUAL") => engine.set_digit(output, left != right),
        None => Err(Stop::unknown("operator", operator, "LESS GREATER EQUAL NOTEQUAL LESS_EQUAL GREATER_EQUAL")),
    }
}
