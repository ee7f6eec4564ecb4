//! `list(SORT)`.

use super::{edit, introsort};
use crate::engine::Engine;
use crate::error::{Error, Result, fail, usage};
use crate::keywords::is_one_of;
use crate::number;
use crate::path::legacy;
use crate::value::Value;

const OPTIONS: &str = "COMPARE CASE ORDER COMPARATOR";

pub(crate) fn sort(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, arguments @ ..] = arguments else { usage!() };
    let [compare, case, order, comparator] = options(arguments)?;
    let is = |option: Option<&Value>, choice| option.is_some_and(|option| option.is(choice));
    let by_basename = is(compare, "FILE_BASENAME");
    let is_natural = is(compare, "NATURAL");
    let ignores_case = is(case, "INSENSITIVE");
    let is_descending = is(order, "DESCENDING");
    let key = |item: &[u8]| {
        let text = if by_basename { legacy::name(item) } else { item };
        if ignores_case { Value::lower_case(text) } else { Value::new(text) }
    };
    let by_text = |left: &[u8], right: &[u8]| {
        let order = if is_natural { number::compare_naturally(left, right) } else { left.cmp(right) };
        if is_descending { order.reverse() } else { order }
    };
    edit(engine, name, |engine, items| {
        if comparator.is_none() && !by_basename && !ignores_case {
            items.sort_unstable_by(|left, right| by_text(left, right));
            return Ok(());
        }
        let mut keyed: Vec<_> = items.drain(..).map(|item| (key(&item), item)).collect();
        match comparator {
            None => introsort::sort(&mut keyed, |(left, _), (right, _)| Ok(by_text(left, right).is_lt()))?,
            Some(comparator) => {
                let function = engine.function(comparator)?;
                let mut ask = |first: &Value, second: &Value| {
                    engine
                        .call_for_result(&function, &[first.clone(), second.clone()])
                        .map(|answer| number::is_on(&answer))
                };
                introsort::sort(&mut keyed, |(left, _), (right, _)| {
                    let (left, right) = if is_descending { (right, left) } else { (left, right) };
                    let is_before = ask(left, right)?;
                    if is_before && ask(right, left)? {
                        fail!("`{comparator}` puts `{left}` and `{right}` each before the other");
                    }
                    Ok(is_before)
                })?;
            }
        }
        items.extend(keyed.into_iter().map(|(_, item)| item));
        Ok(())
    })
}

/// The value of each of `OPTIONS`.
fn options(arguments: &[Value]) -> Result<[Option<&Value>; 4]> {
    let mut values = [None; 4];
    for pair in arguments.chunks(2) {
        let option = &pair[0];
        let Some(slot) = OPTIONS.split(' ').position(|known| option.is(known)) else {
            return Err(Error::unknown("option", option, OPTIONS));
        };
        let Some(value) = pair.get(1) else { fail!("{option} needs a value") };
        let choices = ["STRING FILE_BASENAME NATURAL", "SENSITIVE INSENSITIVE", "ASCENDING DESCENDING"].get(slot);
        if let Some(choices) = choices.filter(|choices| !is_one_of(value, choices)) {
            return Err(Error::unknown("value", value, choices));
        }
        if values[slot].replace(value).is_some() {
            fail!("{option} is given twice");
        }
    }
    if let [Some(_), .., Some(_)] = values { fail!("COMPARE and COMPARATOR exclude each other") } else { Ok(values) }
}
