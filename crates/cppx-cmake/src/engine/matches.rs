//! What the commands that take a regular expression share: compiling it, and the variables `CMAKE_MATCH_*`.

use std::rc::Rc;

use super::Engine;
use crate::error::{Error, Result};
use crate::name::Name;
use crate::policy::Policy;
use crate::regex::{Anchor, GROUPS, Match, Matches, Regex};
use crate::value::Value;

pub(crate) fn compile(engine: &mut Engine, pattern: &Value) -> Result<Rc<Regex>> {
    let error = match engine.state.regexes.compile(pattern) {
        Ok(regex) => return Ok(regex),
        Err(error) => error,
    };
    const LEAD: &str = "RegularExpression::compile()";
    let (ours, cmakes) = error.messages();
    // CMake prints this on standard output, where an expansion has only code.
    if engine.expander.is_none() {
        engine.print(format!("{LEAD}{cmakes}\n{LEAD}: Error in compile.\n").as_bytes())?;
    }
    Err(Error::of_kind(error.kind(), format!("`{pattern}` is not a regular expression: {ours}")))
}

/// Empties the groups of the last match. It does not unset them.
pub(crate) fn clear(engine: &mut Engine) {
    let variables = &mut engine.variables;
    let Some(count) = variables.get(Name::CMAKE_MATCH_COUNT) else { return };
    let last = count.integer().unwrap_or(0);
    for name in (0..GROUPS).take_while(|&group| group as i64 <= last).map(Name::match_group) {
        if variables.get(name).is_some_and(|text| !text.is_empty()) {
            variables.set(name, Value::EMPTY);
        }
    }
    variables.set(Name::CMAKE_MATCH_COUNT, Value::number(0));
}

/// Sets the variable of each group that is not empty. The count is the number of the last such group.
pub(crate) fn store(engine: &mut Engine, subject: &[u8], found: &Match) {
    let mut last = None;
    for (group, range) in found.non_empty_groups() {
        engine.charge(range.len());
        engine.variables.set(Name::match_group(group), Value::new(&subject[range]));
        last = Some(group);
    }
    engine.variables.set(Name::CMAKE_MATCH_COUNT, last.map(Value::number).unwrap_or_default());
}

/// CMake stores every match of a repeated search, so the groups of earlier ones are left defined and empty.
pub(crate) fn store_last(engine: &mut Engine, subject: &[u8], matches: &Matches) {
    let Some(last) = &matches.last else { return };
    for group in (0..GROUPS).take_while(|group| matches.earlier_groups >> group != 0) {
        if matches.earlier_groups >> group & 1 != 0 {
            engine.variables.set(Name::match_group(group), Value::EMPTY);
        }
    }
    store(engine, subject, last);
}

pub(crate) fn anchor(engine: &Engine) -> Anchor {
    if engine.is_new(Policy::ANCHOR_MATCHES_ONCE) { Anchor::Once } else { Anchor::EachSearch }
}
