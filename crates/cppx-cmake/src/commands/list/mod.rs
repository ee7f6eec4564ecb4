//! `list`.

mod introsort;
pub(crate) mod sort;
pub(crate) mod transform;

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::engine::Engine;
use crate::error::{Error, Result, fail, usage};
use crate::number;
use crate::policy::Policy;
use crate::value::list::{self, Item};
use crate::value::{self, Value};

/// Up to this many items, comparing with each is quicker than hashing.
const FEW: usize = 12;

fn split<'l>(engine: &Engine, list: &'l [u8]) -> Result<Vec<Item<'l>>> {
    engine.limits.check_split(list, 0)?;
    let mut items = Vec::with_capacity((list.len() / 8 + 4).min(1 << 12));
    items.extend(list::items(list));
    Ok(items)
}

/// Changes the items of a list. A variable that is not defined stays so.
fn edit(engine: &mut Engine, name: &Value, change: impl FnOnce(&mut Engine, &mut Vec<Item>) -> Result) -> Result {
    let Some(list) = engine.get(name).cloned() else { return Ok(()) };
    let mut items = split(engine, &list)?;
    change(engine, &mut items)?;
    engine.set(name, list::join(&items, b";"))
}

fn index(engine: &mut Engine, text: &Value) -> Result<i64> {
    match text.integer().or_else(|| number::integer(text)) {
        Some(index) => Ok((index as i32).into()),
        None if engine
            .is_new_or_warn(Policy::LIST_CHECKS_INDICES, "an index that is not a number is read as one")? =>
        {
            fail!("`{text}` is not an index")
        }
        None => Ok(number::lenient_integer(text).into()),
    }
}

/// The position that an index stands for among `len` items. A negative one counts from the end.
fn position(index: i64, len: usize) -> Result<usize> {
    match usize::try_from(if index < 0 { index + len as i64 } else { index }) {
        Ok(position) if position < len => Ok(position),
        _ => fail!("the index {index} is outside a list of {len} items"),
    }
}

pub(crate) fn length(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, output] = arguments else { usage!() };
    engine.set(output, Value::number(engine.get(name).map_or(0, Value::item_count)))
}

pub(crate) fn get(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, first, more @ .., output] = arguments else { usage!() };
    let Some(list) = engine.get(name).cloned() else { return engine.set(output, "NOTFOUND") };
    let item = |engine: &mut Engine, text| {
        Ok::<_, Error>(list.item(position(index(engine, text)?, list.item_count())?).unwrap_or_default())
    };
    let mut found = item(engine, first)?;
    for text in more {
        found.append(b";");
        found.append(&item(engine, text)?);
        engine.limits.check_size(found.len())?;
    }
    engine.set(output, found)
}

pub(crate) fn join(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, glue, output] = arguments else { usage!() };
    let items = split(engine, engine.get(name).map_or(&[], |list| list))?;
    engine.limits.check_size(items.len().saturating_sub(1).saturating_mul(glue.len()))?;
    engine.set(output, list::join(&items, glue))
}

pub(crate) fn sublist(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, begin, length, output] = arguments else { usage!() };
    let Some(list) = engine.get(name).filter(|list| !list.is_empty()).cloned() else { return engine.set(output, "") };
    let begin = index(engine, begin)?;
    let length = index(engine, length)?;
    let count = list.item_count();
    if begin < 0 || length < -1 {
        fail!("a sublist cannot begin at {begin} and have the length {length}");
    }
    let begin = position(begin, count)?;
    let end = usize::try_from(length).map_or(count, |length| count.min(begin + length));
    if output == name && end == count && begin > 0 {
        return remove_range(engine, name, list, 0..begin);
    }
    engine.limits.check_split(&[], end - begin)?;
    engine.set(output, Value::list(&(begin..end).filter_map(|position| list.item(position)).collect::<Vec<_>>()))
}

pub(crate) fn find(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, wanted, output] = arguments else { usage!() };
    let found = engine.get(name).and_then(|list| list::position(list, wanted));
    engine.set(output, found.map_or_else(|| "-1".into(), Value::number))
}

pub(crate) fn append(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, items @ ..] = arguments else { usage!() };
    if items.is_empty() {
        return Ok(());
    }
    let list = engine.variables.edit(engine.names.intern(name)?);
    engine.limits.check_size(list.len() + value::total_len(items) + items.len())?;
    if list.is_empty() {
        *list = Value::list(items);
        return Ok(());
    }
    for item in items {
        list.append(b";");
        list.append(item);
    }
    Ok(())
}

pub(crate) fn prepend(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, items @ ..] = arguments else { usage!() };
    if items.is_empty() {
        return Ok(());
    }
    let list = engine.variables.edit(engine.names.intern(name)?);
    engine.limits.check_size(list.len() + value::total_len(items) + items.len())?;
    if !list.is_empty() {
        list.prepend(b";");
    }
    list.prepend(&Value::list(items));
    Ok(())
}

pub(crate) fn insert(engine: &mut Engine, arguments: &[Value]) -> Result {
    let Some(([name, at], new @ [_, ..])) = arguments.split_first_chunk() else { usage!() };
    let at = index(engine, at)?;
    let count = engine.get(name).map_or(0, Value::item_count);
    let at = if at == count as i64 { count } else { position(at, count)? };
    let list = engine.variables.edit(engine.names.intern(name)?);
    engine.limits.check_size(list.len() + value::total_len(new) + new.len())?;
    engine.limits.check_split(&[], count)?;
    list.insert_items(at, &Value::list(new));
    Ok(())
}

#[derive(Clone, Copy)]
enum End {
    Front,
    Back,
}

pub(crate) fn pop_back(engine: &mut Engine, arguments: &[Value]) -> Result {
    pop(engine, arguments, End::Back)
}

pub(crate) fn pop_front(engine: &mut Engine, arguments: &[Value]) -> Result {
    pop(engine, arguments, End::Front)
}

/// Takes an item for each output, or one if there are none. An output for which none is left is unset.
fn pop(engine: &mut Engine, arguments: &[Value], end: End) -> Result {
    let [name, outputs @ ..] = arguments else { usage!() };
    let list = engine.get(name).cloned().unwrap_or_default();
    let count = list.item_count();
    for (taken, output) in outputs.iter().enumerate() {
        let place = match end {
            End::Front => Some(taken),
            End::Back => count.checked_sub(taken + 1),
        };
        engine.assign(output, place.and_then(|place| list.item(place)))?;
    }
    if count == 0 {
        return Ok(());
    }
    let taken = outputs.len().clamp(1, count);
    let range = match end {
        End::Front => 0..taken,
        End::Back => count - taken..count,
    };
    remove_range(engine, name, list, range)
}

/// Sets the variable to `list` without these items.
fn remove_range(engine: &mut Engine, name: &Value, mut list: Value, items: Range<usize>) -> Result {
    engine.limits.check_split(&[], list.item_count())?;
    let name = engine.names.intern(name)?;
    // With the variable unset, `list` is the only reference to the string, which can then be changed in place.
    engine.variables.assign(name, None);
    list.remove_items(items);
    engine.variables.set(name, list);
    Ok(())
}

pub(crate) fn remove_item(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, unwanted @ ..] = arguments else { usage!() };
    if unwanted.is_empty() {
        return Ok(());
    }
    let many: Option<FxHashSet<&[u8]>> =
        if unwanted.len() > FEW { Some(unwanted.iter().map(|item| &**item).collect()) } else { None };
    edit(engine, name, |_, items| {
        items.retain(|item| match &many {
            Some(many) => !many.contains(&**item),
            None => !unwanted.iter().any(|word| **word == **item),
        });
        Ok(())
    })
}

pub(crate) fn remove_at(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, indices @ ..] = arguments else { usage!() };
    if indices.is_empty() {
        usage!();
    }
    let list = engine.get(name).cloned().unwrap_or_default();
    let mut positions =
        indices.iter().map(|text| position(index(engine, text)?, list.item_count())).collect::<Result<Vec<_>>>()?;
    positions.sort_unstable();
    positions.dedup();
    let range = positions[0]..positions[0] + positions.len();
    if positions.last() == Some(&(range.end - 1)) {
        return remove_range(engine, name, list, range);
    }
    let mut items: Vec<_> = split(engine, &list)?.into_iter().map(Some).collect();
    for position in positions {
        items[position] = None;
    }
    engine.set(name, list::join(&items.into_iter().flatten().collect::<Vec<_>>(), b";"))
}

pub(crate) fn remove_duplicates(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name] = arguments else { usage!() };
    edit(engine, name, |_, items| {
        if items.len() > FEW {
            let mut seen = FxHashSet::with_capacity_and_hasher(items.len(), Default::default());
            items.retain(|item| seen.insert(item.clone()));
            return Ok(());
        }
        for at in (1..items.len()).rev() {
            if items[..at].contains(&items[at]) {
                items.remove(at);
            }
        }
        Ok(())
    })
}

pub(crate) fn reverse(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name] = arguments else { usage!() };
    edit(engine, name, |_, items| {
        items.reverse();
        Ok(())
    })
}

/// `remove`, which `list(REMOVE_ITEM)` has replaced.
pub(crate) fn remove(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, unwanted @ ..] = arguments else { return Ok(()) };
    let mut arguments = vec![name.clone(), Value::EMPTY];
    arguments.extend(list::words(&Value::list(unwanted)));
    remove_item(engine, &arguments)
}
