//! What a `foreach` loop runs over.

use smallvec::SmallVec;

use super::Engine;
use crate::error::{Result, fail, usage};
use crate::name::Name;
use crate::number;
use crate::policy::Policy;
use crate::value::{self, Value, list};
use crate::variables::Variables;

pub(super) struct Foreach {
    /// Each loop variable, with the value that it gets back afterwards.
    variables: SmallVec<[(Name, Option<Value>); 1]>,
    rounds: Rounds,
}

enum Rounds {
    Range { next: i64, step: i64, left: i64 },
    Items { items: Vec<Value>, next: usize },
    Zip { lists: Vec<Vec<Value>>, next: usize },
}

impl Rounds {
    #[inline]
    fn is_over(&self) -> bool {
        match self {
            Self::Range { left, .. } => *left == 0,
            Self::Items { items, next } => *next == items.len(),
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
        let (names, rounds) = match (&arguments[..], arguments.iter().position(|word| word.is("IN"))) {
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
                (SmallVec::from_buf([engine.names.intern(name)?]), Rounds::Items { items: arguments, next: 1 })
            }
        };
        let is_local = engine.is_new(Policy::LOOP_VARIABLE_IS_LOCAL);
        let saved = |name| match is_local {
            true => engine.variables.normal(name).cloned(),
            false => Some(engine.variables.get(name).cloned().unwrap_or_default()),
        };
        let mut variables = SmallVec::new();
        // A loop of no rounds leaves its variables alone, whatever the policy says.
        names.into_iter().filter(|_| !rounds.is_over()).for_each(|name| variables.push((name, saved(name))));
        Ok(Self { variables, rounds })
    }

    pub(super) fn names(&self) -> impl Iterator<Item = Name> {
        self.variables.iter().map(|&(name, _)| name)
    }

    /// Binds the variables for the next round, if there is one.
    #[inline]
    pub(super) fn advance(&mut self, variables: &mut Variables) -> bool {
        if self.rounds.is_over() {
            return false;
        }
        let value = match &mut self.rounds {
            Rounds::Range { next, step, left } => {
                (*next, *left) = (*next + *step, *left - 1);
                Value::number(*next - *step)
            }
            Rounds::Items { items, next } => {
                *next += 1;
                std::mem::take(&mut items[*next - 1])
            }
            Rounds::Zip { lists, next } => {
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
        if let Rounds::Items { items, .. } = self.rounds {
            engine.recycle(items);
        }
    }

    pub(super) fn footprint(&self) -> usize {
        value::footprint(self.variables.iter().filter_map(|(_, saved)| saved.as_ref()))
            + match &self.rounds {
                Rounds::Range { .. } => 0,
                Rounds::Items { items, .. } => value::footprint(items),
                Rounds::Zip { lists, .. } => value::footprint(lists.iter().flatten()),
            }
    }
}

/// A range may run downwards, and with no bounds or too many it is `0` alone.
fn range(bounds: &[Value]) -> Result<Rounds> {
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
    Ok(Rounds::Range { next: start, step, left: (stop - start) / step + 1 })
}

fn parse_in(engine: &mut Engine, variables: &[Value], words: &[Value]) -> Result<(SmallVec<[Name; 1]>, Rounds)> {
    let (mut section, mut items, mut lists) = (None, engine.vector(), Vec::new());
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
            (None, Some(Section::Lists)) => extend(engine, &mut items, word)?,
            (None, Some(Section::ZipLists)) => {
                let mut list = Vec::new();
                extend(engine, &mut list, word)?;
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
    Ok((names, if lists.is_empty() { Rounds::Items { items, next: 0 } } else { Rounds::Zip { lists, next: 0 } }))
}

/// Adds the items of the list in the variable `name`.
fn extend(engine: &mut Engine, items: &mut Vec<Value>, name: &Value) -> Result {
    let Some(list) = engine.get(name) else { return Ok(()) };
    let (before, size) = (items.len(), list.len());
    engine.limits.check_split(list, before)?;
    list::split_into(items, list, list::Empty::Keep);
    engine.charge(size + size_of_val(&items[before..]));
    engine.limits.check_memory(if size > 1 << 16 { value::footprint(&items[..]) } else { 0 })
}
