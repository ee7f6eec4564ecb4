//! `cmake_diagnostic`.

use crate::engine::Engine;
use crate::error::{Error, Result, usage};
use crate::scoped::Scope;
use crate::value::Value;
use crate::warning::{Action, Category};

fn parse_category(word: &Value) -> Result<Category> {
    Category::parse(word).ok_or_else(|| Error::unknown("category", word, Category::NAMES))
}

/// `SET`, `PROMOTE` and `DEMOTE`.
pub(crate) fn change(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [subcommand, name, action, recursion @ ..] = arguments else { usage!() };
    let recurses = match recursion {
        [] => !subcommand.is("SET"),
        [word] if word.is("RECURSE") => true,
        [word] if word.is("NO_RECURSE") => false,
        _ => usage!(),
    };
    let root = parse_category(name)?;
    let Some(action) = Action::parse(action) else {
        return Err(Error::unknown("action", action, "IGNORE WARN SEND_ERROR FATAL_ERROR"));
    };
    for member in root.family().filter(|&member| recurses || member == root) {
        let action = match &**subcommand {
            b"PROMOTE" => action.max(engine.actions.get()[member]),
            b"DEMOTE" => action.min(engine.actions.get()[member]),
            _ => action,
        };
        engine.actions.change(|actions| actions[member] = action);
    }
    Ok(())
}

pub(crate) fn get(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [name, output] = arguments else { usage!() };
    engine.set(output, engine.actions.get()[parse_category(name)?].name())
}

pub(crate) fn push(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [] = arguments else { usage!() };
    engine.actions.push(Scope::Pushed);
    Ok(())
}

pub(crate) fn pop(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [] = arguments else { usage!() };
    engine.pop_actions()
}
