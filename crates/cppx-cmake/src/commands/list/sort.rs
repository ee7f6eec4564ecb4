//! `list(SORT)`.

use std::cmp::Ordering;

use super::edit;
use crate::definition::lower_case;
use crate::engine::Engine;
use crate::path::legacy;
use crate::stop::{Result, Stop, fail};
use crate::{Value, number};

const OPTIONS: &str = "COMPARE CASE ORDER COMPARATOR";

pub(super) fn sort(engine: &mut Engine, name: &Value, arguments: &[Value]) -> Result {
    let [compare, case, order, comparator] = options(arguments)?;
    let is = |option: Option<&Value>, choice| option.is_some_and(|option| option.is(choice));
    let (by_basename, is_natural) = (is(compare, "FILE_BASENAME"), is(compare, "NATURAL"));
    let (ignores_case, is_descending) = (is(case, "INSENSITIVE"), is(order, "DESCENDING"));
    let key = |item: &[u8]| {
        let text = if by_basename { legacy::name(item) } else { item };
        if ignores_case { lower_case(text) } else { Value::new(text) }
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
            None => keyed.sort_by(|(left, _), (right, _)| by_text(left, right)),
            Some(comparator) => {
                let function = engine.function(comparator)?;
                merge_sort(&mut keyed, &mut |(left, _), (right, _)| {
                    let (left, right) = if is_descending { (right, left) } else { (left, right) };
                    let mut ask = |first: &Value, second: &Value| {
                        engine
                            .ask_function(&function, &[first.clone(), second.clone()])
                            .map(|answer| number::is_on(&answer))
                    };
                    match ask(left, right)? {
                        true if ask(right, left)? => {
                            fail!("`{comparator}` puts `{left}` and `{right}` each before the other")
                        }
                        is_before => Ok(if is_before { Ordering::Less } else { Ordering::Greater }),
                    }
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
            return Err(Stop::unknown("option", option, OPTIONS));
        };
        let Some(value) = pair.get(1) else { fail!("{option} needs a value") };
        let choices = ["STRING FILE_BASENAME NATURAL", "SENSITIVE INSENSITIVE", "ASCENDING DESCENDING"].get(slot);
        if let Some(choices) = choices.filter(|choices| !crate::commands::is_among(value, choices)) {
            return Err(Stop::unknown("value", value, choices));
        }
        if values[slot].replace(value).is_some() {
            fail!("{option} is given twice");
        }
    }
    if let [Some(_), .., Some(_)] = values { fail!("COMPARE and COMPARATOR exclude each other") } else { Ok(values) }
}

/// The standard sorts cannot stop at an error, and may panic if a script's order is not one.
fn merge_sort<T: Clone>(items: &mut [T], compare: &mut impl FnMut(&T, &T) -> Result<Ordering>) -> Result {
    if items.len() < 2 {
        return Ok(());
    }
    let mut copy = items.to_vec();
    let (front, back) = copy.split_at_mut(items.len() / 2);
    merge_sort(front, compare)?;
    merge_sort(back, compare)?;
    let (mut front, mut back) = (&*front, &*back);
    for slot in items {
        let side = match (front.first(), back.first()) {
            (Some(left), Some(right)) if compare(right, left)?.is_lt() => &mut back,
            (Some(_), _) => &mut front,
            (None, _) => &mut back,
        };
        slot.clone_from(&side[0]);
        *side = &side[1..];
    }
    Ok(())
}
