//! What a `foreach` loop runs over.

use smallvec::SmallVec;

use super::Engine;
use crate::error::{Result, fail, usage};
use crate::keywords::is_one_of;
use crate::name::Name;
use crate::number;
use crate::policy::Policy;
use crate::value::{self, Value, list};
use crate::variables::Variables;

/// A list of up to this many bytes is cheap to split.
const LONG: usize = 4096;

pub(super) struct Foreach {
    /// Each loop variable, with the value that it gets back afterwards.
    variables: SmallVec<[(Name, Option<Value>); 1]>,
    iterations: Iterations,
}

enum Iterations {
    Range {
        next: i64,
        step: i64,
        left: i64,
    },
    Items {
        items: Vec<Value>,
        next: usize,
    },
    /// A long list that is not split beforehand, since a `break` may leave most of it unread.
    Indexed {
        list: Value,
        next: usize,
        count: usize,
    },
    Zip {
        lists: Vec<Vec<Value>>,
        next: usize,
    },
}

impl Iterations {
    #[inline]
    fn is_over(&self) -> bool {
        match self {
            Self::Range { left, .. } => *left == 0,
            Self::Items { items, next } => *next == items.len(),
            Self::Indexed { next, count, .. } => next == count,
            Self::Zip { lists, next } => lists.iter().all(|list| *next >= list.len()),
        }
    }
}

/// What the words after `IN` are taken for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Lists,
    Items,
    ZipLists,
}

impl Foreach {
    pub(super) fn new(engine: &mut Engine, arguments: Vec<Value>) -> Result<Self> {
        let (names, iterations) = match (&arguments[..], arguments.iter().position(|word| word.is("IN"))) {
            ([], _) => usage!("foreach(<variable> <item>...)"),
            (_, Some(at)) => {
                let found = parse_in(engine, &arguments[..at], &arguments[at + 1..])?;
                engine.recycle(arguments);
                found
            }
            ([name, keyword, bounds @ ..], None) if keyword.is("RANGE") => {
                (SmallVec::from_buf([engine.names.intern(name)?]), range(bounds)?)
            }
            ([name, ..], None) => {
                (SmallVec::from_buf([engine.names.intern(name)?]), Iterations::Items { items: arguments, next: 1 })
            }
        };
        let is_local = engine.is_new(Policy::LOOP_VARIABLE_IS_LOCAL);
        let mut variables = SmallVec::new();
        // `foreach(x IN LISTS empty)` leaves `x` alone, whatever the policy says.
        if !iterations.is_over() {
            for name in names {
                let saved = if is_local {
                    engine.variables.normal(name).cloned()
                } else {
                    Some(engine.variables.get(name).cloned().unwrap_or_default())
                };
                variables.push((name, saved));
            }
        }
        Ok(Self { variables, iterations })
    }

    pub(super) fn names(&self) -> impl Iterator<Item = Name> {
        self.variables.iter().map(|&(name, _)| name)
    }

    /// Binds the variables for the next iteration, if there is one.
    #[inline]
    pub(super) fn advance(&mut self, variables: &mut Variables) -> bool {
        if self.iterations.is_over() {
            return false;
        }
        let value = match &mut self.iterations {
            Iterations::Range { next, step, left } => {
                let current = *next;
                *next += *step;
                *left -= 1;
                Value::number(current)
            }
            Iterations::Items { items, next } => {
                *next += 1;
                std::mem::take(&mut items[*next - 1])
            }
            Iterations::Indexed { list, next, .. } => {
                *next += 1;
                list.item(*next - 1).unwrap_or_default()
            }
            Iterations::Zip { lists, next } => {
                for (&(name, _), list) in self.variables.iter().zip(lists) {
                    variables.assign(name, list.get(*next).cloned());
                }
                *next += 1;
                return true;
            }
        };
        variables.set(self.variables[0].0, value);
        true
    }

    pub(super) fn finish(self, engine: &mut Engine) {
        for (name, saved) in self.variables {
            engine.variables.assign(name, saved);
        }
        if let Iterations::Items { items, .. } = self.iterations {
            engine.recycle(items);
        }
    }

    pub(super) fn footprint(&self) -> usize {
        value::footprint(self.variables.iter().filter_map(|(_, saved)| saved.as_ref()))
            + match &self.iterations {
                Iterations::Range { .. } => 0,
                Iterations::Items { items, .. } => value::footprint(items),
                Iterations::Indexed { list, .. } => list.footprint(),
                Iterations::Zip { lists, .. } => value::footprint(lists.iter().flatten()),
            }
    }
}

/// `RANGE 3 1` runs downwards. `RANGE` with no bounds, or with more than three, gives `0` alone.
fn range(bounds: &[Value]) -> Result<Iterations> {
    let read = |bound: &Value| match number::leading_integer(bound).map(|(number, _)| i32::try_from(number)) {
        Some(Ok(number)) => Ok(i64::from(number)),
        Some(Err(_)) => fail!("`{bound}` is too large for a RANGE"),
        None => fail!("`{bound}` is not an integer"),
    };
    let (start, stop, step) = match bounds {
        [stop] => (0, read(stop)?, 0),
        [start, stop] => (read(start)?, read(stop)?, 0),
        [start, stop, step] => (read(start)?, read(stop)?, read(step)?),
        _ => (0, 0, 0),
    };
    let step = if step != 0 {
        step
    } else if start > stop {
        -1
    } else {
        1
    };
    if (stop - start).signum() == -step.signum() {
        fail!("a RANGE from {start} in steps of {step} never reaches {stop}");
    }
    Ok(Iterations::Range { next: start, step, left: (stop - start) / step + 1 })
}

fn parse_in(engine: &mut Engine, variables: &[Value], words: &[Value]) -> Result<(SmallVec<[Name; 1]>, Iterations)> {
    if let ([variable], [keyword, name]) = (variables, words)
        && keyword.is("LISTS")
        && let Some(list) = engine.get(name).filter(|list| list.len() > LONG).cloned()
        && !is_one_of(name, "LISTS ITEMS ZIP_LISTS")
    {
        let count = list.item_count();
        engine.limits.check_split(&[], count)?;
        return Ok((
            SmallVec::from_buf([engine.names.intern(variable)?]),
            Iterations::Indexed { list, next: 0, count },
        ));
    }
    let mut section = None;
    let mut items = engine.take_vector();
    let mut lists = Vec::new();
    for word in words {
        let keyword = match &**word {
            b"LISTS" => Some(Section::Lists),
            b"ITEMS" => Some(Section::Items),
            b"ZIP_LISTS" => Some(Section::ZipLists),
            _ => None,
        };
        match (keyword, section) {
            (Some(Section::ZipLists), Some(_)) | (Some(_), Some(Section::ZipLists)) => {
                fail!("ZIP_LISTS cannot be combined with LISTS, ITEMS or itself")
            }
            (Some(Section::Lists | Section::Items), _) if variables.len() != 1 => {
                fail!("{word} needs exactly one loop variable")
            }
            (Some(_), _) => section = keyword,
            (None, None) => fail!("expected LISTS, ITEMS or ZIP_LISTS after IN, found `{word}`"),
            (None, Some(Section::Items)) => items.push(word.clone()),
            (None, Some(Section::Lists)) => add_items(engine, &mut items, word)?,
            (None, Some(Section::ZipLists)) => {
                let mut list = Vec::new();
                add_items(engine, &mut list, word)?;
                lists.push(list);
                engine.limits.check_memory(lists.iter().map(|list| size_of_val(&list[..])).sum())?;
            }
        }
    }
    let names = match variables {
        [prefix] if section == Some(Section::ZipLists) => {
            let numbered = |index| Value::concat(&[prefix.clone(), "_".into(), Value::number(index)]);
            (0..lists.len()).map(|index| engine.names.intern(&numbered(index))).collect::<Result<_>>()?
        }
        _ if section == Some(Section::ZipLists) && variables.len() > 1 && variables.len() != lists.len() => {
            fail!("there are {} loop variables for {} lists", variables.len(), lists.len())
        }
        _ => variables.iter().map(|name| engine.names.intern(name)).collect::<Result<_>>()?,
    };
    Ok((
        names,
        if lists.is_empty() { Iterations::Items { items, next: 0 } } else { Iterations::Zip { lists, next: 0 } },
    ))
}

/// Adds the items of the list in the variable `name`.
fn add_items(engine: &mut Engine, items: &mut Vec<Value>, name: &Value) -> Result {
    let Some(list) = engine.get(name) else { return Ok(()) };
    let before = items.len();
    let size = list.len();
    engine.limits.check_split(list, before)?;
    list::split_into(items, list, list::Empty::Keep);
    engine.charge(size + size_of_val(&items[before..]));
    if size > 1 << 16 {
        engine.limits.check_memory(value::footprint(&items[..]))?;
    }
    Ok(())
}
