//! `string`.

pub(crate) mod generate;
pub(crate) mod json;
pub(crate) mod regex;
pub(crate) mod timestamp;

use memchr::memmem;

use crate::condition::Relation;
use crate::engine::Engine;
use crate::error::{Error, Result, fail, usage};
use crate::hash::{digest, hexadecimal};
use crate::limits::Limits;
use crate::number;
use crate::value::{self, Value};

/// CMake ignores further arguments here, and for `TOUPPER`.
pub(crate) fn to_lower(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [text, output, ..] = arguments else { usage!() };
    engine.set(output, Value::lower_case(text))
}

pub(crate) fn to_upper(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [text, output, ..] = arguments else { usage!() };
    engine.set(output, Value::mapped(text, |byte| byte.to_ascii_uppercase()))
}

pub(crate) fn length(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [text, output] = arguments else { usage!() };
    engine.set(output, Value::number(text.len()))
}

pub(crate) fn strip(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [text, output] = arguments else { usage!() };
    engine.set(output, number::trim(text))
}

pub(crate) fn genex_strip(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [text, output] = arguments else { usage!() };
    engine.set(output, strip_generator_expressions(text))
}

pub(crate) fn hex(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [text, output] = arguments else { usage!() };
    engine.set(output, hexadecimal(text))
}

pub(crate) fn hash(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [algorithm, output, input] = arguments else { usage!() };
    let Some(digest) = digest(algorithm, input) else { usage!() };
    engine.set(output, hexadecimal(&digest))
}

/// The text without each `$<...>`, and without the list items that this leaves empty.
pub(super) fn strip_generator_expressions(text: &[u8]) -> Value {
    let mut kept = Vec::with_capacity(text.len());
    let mut depth = 0_usize;
    let mut outermost = 0;
    for (at, &byte) in text.iter().enumerate() {
        if text[at..].starts_with(b"$<") {
            if depth == 0 {
                outermost = at;
            }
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

pub(crate) fn make_c_identifier(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [text, output] = arguments else { usage!() };
    let mut identifier = Value::mapped(text, |byte| if byte.is_ascii_alphanumeric() { byte } else { b'_' });
    if text.first().is_some_and(u8::is_ascii_digit) {
        identifier.prepend(b"_");
    }
    engine.set(output, identifier)
}

pub(crate) fn append(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, inputs @ ..] = arguments else { usage!() };
    if !inputs.is_empty() {
        let text = engine.variables.edit(engine.names.intern(name)?);
        engine.limits.check_size(text.len() + value::total_len(inputs))?;
        for input in inputs.iter() {
            text.append(input);
        }
    }
    Ok(())
}

pub(crate) fn prepend(engine: &mut Engine, arguments: &[Value]) -> Result {
    match arguments {
        [] => usage!(),
        [_] => Ok(()),
        [name, inputs @ ..] => {
            let text = engine.variables.edit(engine.names.intern(name)?);
            engine.limits.check_size(text.len() + value::total_len(inputs))?;
            text.prepend(&Value::concat(inputs));
            Ok(())
        }
    }
}

pub(crate) fn concat(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [output, inputs @ ..] = arguments else { usage!() };
    engine.set(output, Value::concat(inputs))
}

pub(crate) fn join(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [glue, output, inputs @ ..] = arguments else { usage!() };
    engine.limits.check_size(inputs.len().saturating_sub(1).saturating_mul(glue.len()))?;
    engine.set(output, Value::join(inputs, glue))
}

pub(crate) fn find(engine: &mut Engine, arguments: &[Value]) -> Result {
    let (output, found) = match arguments {
        [text, wanted, output] if !output.is("REVERSE") => (output, memmem::find(text, wanted)),
        [text, wanted, output, reverse] if !output.is("REVERSE") && reverse.is("REVERSE") => {
            (output, memmem::rfind(text, wanted))
        }
        _ => usage!(),
    };
    engine.set(output, found.map_or_else(|| "-1".into(), Value::number))
}

pub(crate) fn replace(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [wanted, replacement, output, _, ..] = arguments else { usage!() };
    engine.set(output, replace_all(&Value::concat(&arguments[3..]), wanted, replacement, &engine.limits)?)
}

pub(super) fn replace_all(text: &Value, wanted: &[u8], replacement: &[u8], limits: &Limits) -> Result<Value> {
    if wanted.is_empty() {
        return Ok(text.clone());
    }
    // A searcher is worth building only for a long text.
    let finder = if wanted.len() > 1 && text.len() > 64 { Some(memmem::Finder::new(wanted)) } else { None };
    let find = |text: &[u8]| match (&finder, wanted) {
        (Some(finder), _) => finder.find(text),
        (None, &[byte]) => memchr::memchr(byte, text),
        (None, _) => memmem::find(text, wanted),
    };
    let mut replaced = Vec::new();
    let mut rest = &**text;
    while let Some(at) = find(rest) {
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

pub(crate) fn substring(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [text, begin, length, output] = arguments else { usage!() };
    let begin = number::lenient_integer(begin);
    let length = number::lenient_integer(length);
    let Some(rest) = usize::try_from(begin).ok().and_then(|begin| text.get(begin..)) else {
        fail!("the index {begin} is outside a string of {} bytes", text.len())
    };
    if length < -1 {
        fail!("the length {length} is less than -1");
    }
    engine.set(output, usize::try_from(length).ok().and_then(|length| rest.get(..length)).unwrap_or(rest))
}

pub(crate) fn repeat(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [text, count, output] = arguments else { usage!() };
    let Some(times) = number::integer(count).and_then(|count| usize::try_from(count).ok()) else {
        fail!("`{count}` is not a count")
    };
    engine.limits.check_size(text.len().saturating_mul(times))?;
    engine.set(output, text.repeat(times))
}

pub(crate) fn compare(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [operator, left, right, output, ..] = arguments else { usage!() };
    match Relation::parse(operator) {
        Some(relation) => engine.set_one_or_zero(output, relation.holds(left[..].cmp(right))),
        None if operator.is("NOTEQUAL") => engine.set_one_or_zero(output, left != right),
        None => Err(Error::unknown("operator", operator, "LESS GREATER EQUAL NOTEQUAL LESS_EQUAL GREATER_EQUAL")),
    }
}
