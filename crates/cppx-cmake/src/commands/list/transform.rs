//! `list(TRANSFORM)` and `list(FILTER)`.

use std::rc::Rc;

use super::{edit, position, split};
use crate::commands::string::strip_generator_expressions;
use crate::definition::Definition;
use crate::engine::{Engine, matches};
use crate::error::{Error, Result, fail, usage};
use crate::keywords::is_one_of;
use crate::number;
use crate::regex::{Regex, Replacement};
use crate::value::{Value, list};

const ACTIONS: &str = "APPEND PREPEND TOLOWER TOUPPER STRIP GENEX_STRIP REPLACE APPLY";

/// A test of one item.
enum Predicate {
    Regex(Rc<Regex>),
    Function(Rc<Definition>),
}

impl Predicate {
    fn new(engine: &mut Engine, mode: &Value, operand: &Value) -> Result<Self> {
        match &**mode {
            b"REGEX" => matches::compile(engine, operand).map(Self::Regex),
            _ => engine.function(operand).map(Self::Function),
        }
    }

    fn holds(&self, engine: &mut Engine, item: &[u8]) -> Result<bool> {
        match self {
            Self::Regex(regex) => Ok(regex.find(item, Default::default())?.is_some()),
            Self::Function(function) => Ok(number::is_on(&engine.call_for_result(function, &[item.into()])?)),
        }
    }
}

pub(crate) fn filter(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, keep, mode, operands @ ..] = arguments else { usage!() };
    if !is_one_of(keep, "INCLUDE EXCLUDE") {
        usage!();
    }
    edit(engine, name, |engine, items| {
        let [operand] = operands else { usage!() };
        if !is_one_of(mode, "REGEX PREDICATE") {
            usage!();
        }
        let predicate = Predicate::new(engine, mode, operand)?;
        for item in std::mem::take(items) {
            if predicate.holds(engine, &item)? == keep.is("INCLUDE") {
                items.push(item);
            }
        }
        Ok(())
    })
}

enum Action<'a> {
    Append(&'a Value),
    Prepend(&'a Value),
    ToLower,
    ToUpper,
    Strip,
    GenexStrip,
    Replace(&'a Value, Replacement<'a>),
    Apply(Rc<Definition>),
}

impl<'a> Action<'a> {
    /// Takes the action off the front of `arguments`.
    fn parse(engine: &mut Engine, arguments: &mut &'a [Value]) -> Result<Self> {
        let Some(name) = arguments.split_off_first() else { usage!() };
        let mut operand =
            || arguments.split_off_first().ok_or_else(|| Error::new(format!("{name} has too few arguments")));
        Ok(match &**name {
            b"APPEND" => Self::Append(operand()?),
            b"PREPEND" => Self::Prepend(operand()?),
            b"TOLOWER" => Self::ToLower,
            b"TOUPPER" => Self::ToUpper,
            b"STRIP" => Self::Strip,
            b"GENEX_STRIP" => Self::GenexStrip,
            b"REPLACE" => Self::Replace(operand()?, Replacement::parse(operand()?)?),
            b"APPLY" => Self::Apply(engine.function(operand()?)?),
            _ => return Err(Error::unknown("action", name, ACTIONS)),
        })
    }

    fn apply(&self, engine: &mut Engine, item: &[u8]) -> Result<Vec<u8>> {
        Ok(match self {
            Self::Append(suffix) => [item, suffix].concat(),
            Self::Prepend(prefix) => [&prefix[..], item].concat(),
            Self::ToLower => item.to_ascii_lowercase(),
            Self::ToUpper => item.to_ascii_uppercase(),
            Self::Strip => number::trim(item).into(),
            Self::GenexStrip => strip_generator_expressions(item).to_vec(),
            Self::Replace(pattern, replacement) => {
                let regex = matches::compile(engine, pattern)?;
                let (replaced, found) =
                    replacement.apply(&regex, &item.into(), matches::anchor(engine), &engine.limits)?;
                if found.last.is_some() {
                    matches::clear(engine);
                    matches::store_last(engine, item, &found);
                }
                replaced.to_vec()
            }
            Self::Apply(function) => engine.call_for_result(function, &[item.into()])?.to_vec(),
        })
    }
}

enum Selector {
    All,
    At(Vec<i64>),
    For { start: i64, stop: i64, step: usize },
    Where(Predicate),
}

impl Selector {
    /// Takes the operands of the selector `name` off the front of `arguments`.
    fn parse(engine: &mut Engine, name: &Value, arguments: &mut &[Value]) -> Result<Self> {
        let integer = |text: &Value| number::integer(text).filter(|&number| i32::try_from(number).is_ok());
        let mut integers = |max| {
            let numbers: Vec<_> = arguments.iter().take(max).map_while(integer).collect();
            *arguments = &arguments[numbers.len()..];
            numbers
        };
        match &**name {
            b"AT" => match integers(usize::MAX) {
                indices if indices.is_empty() => usage!("AT <index>..."),
                indices => Ok(Self::At(indices)),
            },
            b"FOR" => match integers(3)[..] {
                [start, stop] => Ok(Self::For { start, stop, step: 1 }),
                [start, stop, step @ (1..)] => Ok(Self::For { start, stop, step: step as usize }),
                _ => usage!("FOR <start> <stop> [<positive step>]"),
            },
            b"REGEX" | b"PREDICATE" => match arguments.split_off_first() {
                Some(operand) => Predicate::new(engine, name, operand).map(Self::Where),
                None => fail!("{name} needs a value"),
            },
            _ => Err(Error::unknown("selector", name, "AT FOR REGEX PREDICATE OUTPUT_VARIABLE")),
        }
    }

    /// The positions to consider among `len` items.
    fn positions(&self, len: usize) -> Result<Vec<usize>> {
        match *self {
            Self::All | Self::Where(_) => Ok((0..len).collect()),
            Self::At(ref indices) => indices.iter().map(|&index| position(index, len)).collect(),
            Self::For { start, stop, step } => match (position(start, len)?, position(stop, len)?) {
                (start, stop) if start > stop => fail!("FOR starts at {start}, after its stop at {stop}"),
                (start, stop) => Ok((start..=stop).step_by(step).collect()),
            },
        }
    }
}

pub(crate) fn transform(engine: &mut Engine, mut arguments: &[Value]) -> Result {
    let Some(name) = arguments.split_off_first() else { usage!() };
    let action = Action::parse(engine, &mut arguments)?;
    let mut selector = Selector::All;
    let mut output = name;
    while let Some(word) = arguments.split_off_first() {
        if word.is("OUTPUT_VARIABLE") {
            output = arguments.split_off_first().ok_or_else(|| Error::new("OUTPUT_VARIABLE needs a value"))?;
            continue;
        }
        let next = Selector::parse(engine, word, &mut arguments)?;
        if !matches!(selector, Selector::All) {
            fail!("there can be only one selector");
        }
        selector = next;
    }
    let Some(list) = engine.get(name).cloned() else { return engine.set(output, "") };
    let mut items = split(engine, &list)?;
    if let Action::Replace(pattern, _) = action {
        matches::compile(engine, pattern)?;
        matches::clear(engine);
    }
    let mut size = 0;
    for at in selector.positions(items.len())? {
        if let Selector::Where(predicate) = &selector
            && !predicate.holds(engine, &items[at])?
        {
            continue;
        }
        items[at] = action.apply(engine, &items[at])?.into();
        size += items[at].len();
        engine.limits.check_size(size)?;
    }
    engine.set(output, list::join(&items, b";"))
}
