//! `string(REGEX)`.

use crate::Value;
use crate::commands::matches;
use crate::engine::Engine;
use crate::regex::{Matches, Replacement};
use crate::stop::{Result, Stop, usage};

pub(super) fn regex(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [mode, arguments @ ..] = arguments else { usage!("string(REGEX MATCH|MATCHALL|REPLACE|QUOTE ...)") };
    match (&**mode, arguments) {
        (b"MATCH" | b"MATCHALL", [pattern, output, _, ..]) => {
            search(engine, mode, pattern, output, &Value::concat(&arguments[2..]))
        }
        (b"MATCH" | b"MATCHALL", _) => usage!("string(REGEX MATCH|MATCHALL <regex> <variable> <input>...)"),
        (b"REPLACE", [pattern, replacement, output, _, ..]) => {
            replace(engine, pattern, replacement, output, &Value::concat(&arguments[3..]))
        }
        (b"REPLACE", _) => usage!("string(REGEX REPLACE <regex> <replacement> <variable> <input>...)"),
        (b"QUOTE", [output, _, ..]) => engine.set(output, quote(&Value::concat(&arguments[1..]))),
        (b"QUOTE", _) => usage!("string(REGEX QUOTE <variable> <input>...)"),
        _ => Err(Stop::unknown("mode", mode, "MATCH MATCHALL REPLACE QUOTE")),
    }
}

fn search(engine: &mut Engine, mode: &Value, pattern: &Value, output: &Value, subject: &Value) -> Result {
    matches::clear(engine);
    let regex = matches::compile(engine, pattern)?;
    let mut text = Value::EMPTY;
    let found = if mode.is("MATCH") {
        let last =
            regex.find(subject, Default::default())?.inspect(|found| text = Value::new(&subject[found.group(0)]));
        Matches { last, earlier_groups: 0 }
    } else {
        let mut separator = &b""[..];
        regex.for_each(subject, matches::anchor(engine), |found| {
            text.append(std::mem::replace(&mut separator, b";"));
            text.append(&subject[found.group(0)]);
            Ok(())
        })?
    };
    matches::store_last(engine, subject, &found);
    engine.set(output, text)
}

fn replace(engine: &mut Engine, pattern: &Value, replacement: &Value, output: &Value, subject: &Value) -> Result {
    let replacement = Replacement::parse(replacement)?;
    matches::clear(engine);
    let regex = matches::compile(engine, pattern)?;
    let (replaced, found) = replacement.apply(&regex, subject, matches::anchor(engine), &engine.limits)?;
    matches::store_last(engine, subject, &found);
    engine.set(output, replaced)
}

fn quote(text: &[u8]) -> Vec<u8> {
    text.iter().flat_map(|&byte| br"^$.|?*+()[]\".contains(&byte).then_some(b'\\').into_iter().chain([byte])).collect()
}
