//! `string(REGEX)`.

use crate::engine::{Engine, matches};
use crate::error::{Result, usage};
use crate::regex::Replacement;
use crate::value::Value;

pub(crate) fn match_first(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [pattern, output, _, ..] = arguments else { usage!() };
    let subject = Value::concat(&arguments[2..]);
    matches::clear(engine);
    let regex = matches::compile(engine, pattern)?;
    let Some(found) = regex.find(&subject, Default::default())? else { return engine.set(output, Value::EMPTY) };
    matches::store(engine, &subject, &found);
    engine.set(output, &subject[found.group(0)])
}

pub(crate) fn match_all(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [pattern, output, _, ..] = arguments else { usage!() };
    let subject = Value::concat(&arguments[2..]);
    matches::clear(engine);
    let regex = matches::compile(engine, pattern)?;
    let mut list = Value::EMPTY;
    let mut separator = &b""[..];
    let found = regex.for_each(&subject, matches::anchor(engine), |found| {
        list.append(separator);
        list.append(&subject[found.group(0)]);
        separator = b";";
        Ok(())
    })?;
    matches::store_last(engine, &subject, &found);
    engine.set(output, list)
}

pub(crate) fn replace(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [pattern, replacement, output, _, ..] = arguments else { usage!() };
    let subject = Value::concat(&arguments[3..]);
    let replacement = Replacement::parse(replacement)?;
    matches::clear(engine);
    let regex = matches::compile(engine, pattern)?;
    let (replaced, found) = replacement.apply(&regex, &subject, matches::anchor(engine), &engine.limits)?;
    matches::store_last(engine, &subject, &found);
    engine.set(output, replaced)
}

pub(crate) fn quote(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [output, _, ..] = arguments else { usage!() };
    let mut quoted = Vec::new();
    for &byte in Value::concat(&arguments[1..]).iter() {
        if br"^$.|?*+()[]\".contains(&byte) {
            quoted.push(b'\\');
        }
        quoted.push(byte);
    }
    engine.set(output, quoted)
}
