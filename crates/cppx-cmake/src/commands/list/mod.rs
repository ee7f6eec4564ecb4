//! `list`.

mod sort;
mod transform;

use rustc_hash::FxHashSet;

use crate::engine::Engine;
use crate::policy::Policy;
use crate::stop::{Result, Stop, fail, usage};
use crate::{Value, list, number, value};

const SUBCOMMANDS: &str = "LENGTH GET JOIN SUBLIST FIND APPEND FILTER INSERT POP_BACK POP_FRONT PREPEND REMOVE_ITEM \
    REMOVE_AT REMOVE_DUPLICATES TRANSFORM REVERSE SORT";

pub(super) fn list(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [subcommand, name, arguments @ ..] = arguments else { usage!("list(<subcommand> <list> ...)") };
    let run = match &**subcommand {
        b"APPEND" => append,
        b"LENGTH" => length,
        b"GET" => get,
        b"JOIN" => join,
        b"SUBLIST" => sublist,
        b"FIND" => find,
        b"FILTER" => transform::filter,
        b"INSERT" => insert,
        b"POP_BACK" => pop_back,
        b"POP_FRONT" => pop_front,
        b"PREPEND" => prepend,
        b"REMOVE_ITEM" => remove_item,
        b"REMOVE_AT" => remove_at,
        b"REMOVE_DUPLICATES" => remove_duplicates,
        b"TRANSFORM" => transform::transform,
        b"REVERSE" => reverse,
        b"SORT" => sort::sort,
        _ => return Err(Stop::unknown("subcommand", subcommand, SUBCOMMANDS)),
    };
    run(engine, name, arguments)
}

/// The items of the list in a variable, if that is defined.
fn items(engine: &Engine, name: &Value) -> Result<Option<Vec<Value>>> {
    engine.get(name).map(|list| engine.split(list)).transpose()
}

/// Changes the items of a list. A variable that is not defined stays so.
fn edit(engine: &mut Engine, name: &Value, change: impl FnOnce(&mut Engine, &mut Vec<Value>) -> Result) -> Result {
    let Some(mut items) = items(engine, name)? else { return Ok(()) };
    change(engine, &mut items)?;
    engine.set(name, Value::list(&items))
}

fn index(engine: &mut Engine, text: &Value) -> Result<i64> {
    match number::integer(text) {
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

fn length(engine: &mut Engine, name: &Value, arguments: &[Value]) -> Result {
    let [output] = arguments else { usage!("list(LENGTH <list> <variable>)") };
    engine.set(output, Value::number(engine.get(name).map_or(0, Value::item_count)))
}

fn get(engine: &mut Engine, name: &Value, arguments: &[Value]) -> Result {
    let [first, more @ .., output] = arguments else { usage!("list(GET <list> <index>... <variable>)") };
    let Some(list) = engine.get(name).cloned() else { return engine.set(output, "NOTFOUND") };
    let item = |engine: &mut Engine, text| {
        Ok::<_, Stop>(list.item(position(index(engine, text)?, list.item_count())?).unwrap_or_default())
    };
    let mut found = item(engine, first)?;
    for text in more {
        found.append(b";");
        found.append(&item(engine, text)?);
        engine.limits.check_size(found.len())?;
    }
    engine.set(output, found)
}

fn join(engine: &mut Engine, name: &Value, arguments: &[Value]) -> Result {
    let [glue, output] = arguments else { usage!("list(JOIN <list> <glue> <variable>)") };
    let items = items(engine, name)?.unwrap_or_default();
    engine.limits.check_size(items.len().saturating_sub(1).saturating_mul(glue.len()))?;
    engine.set(output, Value::join(&items, glue))
}

fn sublist(engine: &mut Engine, name: &Value, arguments: &[Value]) -> Result {
    let [begin, length, output] = arguments else { usage!("list(SUBLIST <list> <begin> <length> <variable>)") };
    let Some(list) = engine.get(name).filter(|list| !list.is_empty()).cloned() else { return engine.set(output, "") };
    let (begin, length, count) = (index(engine, begin)?, index(engine, length)?, list.item_count());
    if begin < 0 || length < -1 {
        fail!("a sublist cannot begin at {begin} and have the length {length}");
    }
    let positions = (position(begin, count)?..count).take(usize::try_from(length).unwrap_or(count));
    engine.limits.check_split(&[], positions.len())?;
    engine.set(output, Value::list(&positions.filter_map(|position| list.item(position)).collect::<Vec<_>>()))
}

fn find(engine: &mut Engine, name: &Value, arguments: &[Value]) -> Result {
    let [wanted, output] = arguments else { usage!("list(FIND <list> <value> <variable>)") };
    let found = engine.get(name).and_then(|list| list::position(list, wanted));
    engine.set(output, found.map_or_else(|| "-1".into(), Value::number))
}

fn append(engine: &mut Engine, name: &Value, items: &[Value]) -> Result {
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

fn prepend(engine: &mut Engine, name: &Value, items: &[Value]) -> Result {
    if items.is_empty() {
        return Ok(());
    }
    let items: Vec<_> = items.iter().chain(engine.get(name).filter(|list| !list.is_empty())).cloned().collect();
    engine.set(name, Value::list(&items))
}

fn insert(engine: &mut Engine, name: &Value, arguments: &[Value]) -> Result {
    let [at, new @ ..] = arguments else { usage!("list(INSERT <list> <index> <element>...)") };
    if new.is_empty() {
        usage!("list(INSERT <list> <index> <element>...)");
    }
    let (at, mut items) = (index(engine, at)?, items(engine, name)?.unwrap_or_default());
    let at = if at == items.len() as i64 { items.len() } else { position(at, items.len())? };
    items.splice(at..at, new.iter().cloned());
    engine.set(name, Value::list(&items))
}

fn pop_back(engine: &mut Engine, name: &Value, outputs: &[Value]) -> Result {
    pop(engine, name, outputs, Value::pop_item)
}

fn pop_front(engine: &mut Engine, name: &Value, outputs: &[Value]) -> Result {
    pop(engine, name, outputs, |list| {
        let mut items = list::items(list);
        let first = items.next();
        *list = Value::new(items.remainder());
        first
    })
}

/// Takes an item for each output, or one if there are none. An output for which none is left is unset.
fn pop(engine: &mut Engine, name: &Value, outputs: &[Value], take: impl Fn(&mut Value) -> Option<Value>) -> Result {
    let Some(list) = engine.get(name).filter(|list| !list.is_empty()) else {
        return outputs.iter().try_for_each(|output| engine.assign(output, None));
    };
    let (mut left, has_escapes) = (list.item_count(), list.has_escaped_items());
    let key = engine.names.intern(name)?;
    let mut list = std::mem::take(engine.variables.edit(key));
    for output in outputs.iter().map(Some).chain(outputs.is_empty().then_some(None)) {
        // A list whose last item is empty looks empty one item too soon.
        let item = left.checked_sub(1).map(|_| take(&mut list).unwrap_or_default());
        left = left.saturating_sub(1);
        output.map_or(Ok(()), |output| engine.assign(output, item))?;
    }
    // CMake writes the rest back item by item, which drops the backslash of each `\;`.
    engine.variables.set(key, if has_escapes { list::unescape(&list) } else { list });
    Ok(())
}

fn remove_item(engine: &mut Engine, name: &Value, unwanted: &[Value]) -> Result {
    if unwanted.is_empty() {
        return Ok(());
    }
    let unwanted: FxHashSet<&[u8]> = unwanted.iter().map(|item| &**item).collect();
    edit(engine, name, |_, items| {
        items.retain(|item| !unwanted.contains(&**item));
        Ok(())
    })
}

fn remove_at(engine: &mut Engine, name: &Value, indices: &[Value]) -> Result {
    if indices.is_empty() {
        usage!("list(REMOVE_AT <list> <index>...)");
    }
    let mut items: Vec<_> = items(engine, name)?.into_iter().flatten().map(Some).collect();
    for text in indices {
        let at = position(index(engine, text)?, items.len())?;
        items[at] = None;
    }
    engine.set(name, Value::list(&items.into_iter().flatten().collect::<Vec<_>>()))
}

fn remove_duplicates(engine: &mut Engine, name: &Value, arguments: &[Value]) -> Result {
    /// Up to this many items, comparing each with those before it is quicker than hashing.
    const FEW: usize = 12;
    let [] = arguments else { usage!("list(REMOVE_DUPLICATES <list>)") };
    edit(engine, name, |_, items| {
        let mut seen =
            FxHashSet::with_capacity_and_hasher(if items.len() > FEW { items.len() } else { 0 }, Default::default());
        let is_first =
            |&at: &usize| if items.len() > FEW { seen.insert(&*items[at]) } else { !items[..at].contains(&items[at]) };
        *items = (0..items.len()).filter(is_first).map(|at| items[at].clone()).collect();
        Ok(())
    })
}

fn reverse(engine: &mut Engine, name: &Value, arguments: &[Value]) -> Result {
    let [] = arguments else { usage!("list(REVERSE <list>)") };
    edit(engine, name, |_, items| {
        items.reverse();
        Ok(())
    })
}

/// `remove`, which `list(REMOVE_ITEM)` has replaced.
pub(super) fn remove(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, unwanted @ ..] = arguments else { return Ok(()) };
    remove_item(engine, name, &list::words(&Value::list(unwanted)).chain([Value::EMPTY]).collect::<Vec<_>>())
}
