//! `cmake_minimum_required`, `cmake_policy` and `cmake_diagnostic`.

use super::keywords::Keywords;
use crate::engine::Engine;
use crate::names::Name;
use crate::policy::{Policies, Policy, Setting, VERSION, Version};
use crate::scoped::Scope;
use crate::stop::{Result, Stop, fail, usage};
use crate::warning::{Action, Category};
use crate::{Value, expansion, number};

const OLDEST: Version = [3, 5, 0, 0];
const OLDEST_NOT_DEPRECATED: Version = [3, 10, 0, 0];

pub(super) fn cmake_minimum_required(engine: &mut Engine, arguments: &[Value]) -> Result {
    let options = Keywords::new().flags("FATAL_ERROR").values("VERSION").parse(arguments).complete()?;
    let Some(range) = options.non_empty("VERSION") else { return options.strict().map(drop) };
    // A later CMake may know more arguments.
    if split_range(range)?.1.is_none_or(|most| parse_version(&most).is_ok_and(|most| most <= VERSION)) {
        options.strict()?;
    }
    engine.variables.set(Name::CMAKE_MINIMUM_REQUIRED_VERSION, split_range(range)?.0);
    apply_version(engine, range)?;
    expansion::write_minimum_required(engine, arguments)
}

fn split_range(range: &Value) -> Result<(Value, Option<Value>)> {
    match memchr::memmem::find(range, b"...") {
        None => Ok((range.clone(), None)),
        Some(at) if at == 0 || at + 3 == range.len() => fail!("`{range}` needs a version on both sides of `...`"),
        Some(at) => Ok((range[..at].into(), Some(range[at + 3..].into()))),
    }
}

fn parse_version(text: &Value) -> Result<Version> {
    let (mut version, mut rest, mut count) = ([0; 4], Some(&**text), 0);
    while let Some((part, after)) = rest.filter(|_| count < 4).and_then(number::leading_integer) {
        (version[count], rest, count) = (part as u32, after.strip_prefix(b"."), count + 1);
    }
    if count < 2 { fail!("`{text}` is not a version of the form major.minor[.patch[.tweak]]") } else { Ok(version) }
}

/// Sets every policy as a project written for this version, or range of versions, expects.
fn apply_version(engine: &mut Engine, range: &Value) -> Result {
    let (least_text, most) = split_range(range)?;
    let least = parse_version(&least_text)?;
    if least > VERSION {
        fail!("this needs CMake {least_text}, and cppx behaves as CMake {}.{}.{}", VERSION[0], VERSION[1], VERSION[2]);
    }
    let most = most.as_ref().map_or(Ok(least), parse_version)?;
    if most < least {
        fail!("the range `{range}` ends before it starts");
    }
    const FLOOR: &str = "CMAKE_POLICY_VERSION_MINIMUM";
    let floor = engine.setting(FLOOR).cloned().or_else(|| engine.environment_variable(FLOOR.as_bytes()));
    let version = floor.filter(|floor| !floor.is_empty()).as_ref().map_or(Ok(most), parse_version)?.max(most);
    if version < OLDEST {
        fail!("CMake 4 no longer behaves as versions before 3.5 did; raise the version, or define {FLOOR}=3.5");
    }
    if version < OLDEST_NOT_DEPRECATED {
        engine.warn(Category::Deprecated, "the behaviour of versions before 3.10 is due to be removed from CMake")?;
    }
    let mut policies = Policies::default();
    for policy in Policy::optional() {
        policies.set(policy, if policy.is_known_to(version) { Setting::New } else { default_setting(engine, policy)? });
    }
    engine.policies.change(|current| *current = policies);
    Ok(())
}

fn default_setting(engine: &Engine, policy: Policy) -> Result<Setting> {
    let name = format!("CMAKE_POLICY_DEFAULT_{policy}");
    let Some(value) = engine.setting(&name) else { return Ok(Setting::Unset) };
    Setting::parse(value).ok_or_else(|| Stop::error(format!("{name} is `{value}`, and not OLD, NEW or empty")))
}

pub(super) fn cmake_policy(engine: &mut Engine, arguments: &[Value]) -> Result {
    const FORM: &str =
        "cmake_policy(VERSION <min>[...<max>] | SET <policy> OLD|NEW | GET <policy> <variable> | PUSH | POP)";
    let [mode, arguments @ ..] = arguments else { usage!(FORM) };
    let parse = |id: &Value| {
        Policy::parse(id).ok_or_else(|| Stop::error(format!("`{id}` is not a policy of this version of CMake")))
    };
    match (&**mode, arguments) {
        (b"VERSION", [range]) => return apply_version(engine, range),
        (b"SET", [id, setting]) if let Some(setting @ (Setting::Old | Setting::New)) = Setting::parse(setting) => {
            let policy = parse(id)?;
            if policy.is_required() && setting == Setting::Old {
                fail!("the OLD behaviour of {policy} has been removed from CMake");
            }
            engine.policies.change(|policies| policies.set(policy, setting));
        }
        (b"GET", [id, output]) => return engine.set(output, engine.policy(parse(id)?).name()),
        (b"GET", [id, output, scope]) if scope.is("PARENT_SCOPE") => {
            return engine.set(output, engine.policies.outer().get(parse(id)?).name());
        }
        // CMake's own modules use these two.
        (b"ISSUE_WARNING", [id, words @ ..]) => {
            let lines = words.iter().filter(|word| !word.is("PRE") && !word.is("POST")).map(|word| format!("\n{word}"));
            return engine
                .warn(Category::Policy, format!("policy {} is not set{}", parse(id)?, lines.collect::<String>()));
        }
        (b"GET_WARNING", [id, output]) => return engine.set(output, format!("Policy {} is not set.", parse(id)?)),
        (b"PUSH", []) => engine.policies.push(Scope::Pushed),
        (b"POP", []) => return engine.pop_policies(),
        _ => usage!(FORM),
    }
    Ok(())
}

pub(super) fn cmake_diagnostic(engine: &mut Engine, arguments: &[Value]) -> Result {
    const FORM: &str = "cmake_diagnostic(SET|PROMOTE|DEMOTE <category> <action> [RECURSE|NO_RECURSE] | GET <category> <variable> | PUSH | POP)";
    let [mode, arguments @ ..] = arguments else { usage!(FORM) };
    let category = |word: &Value| Category::parse(word).ok_or_else(|| Stop::unknown("category", word, Category::NAMES));
    match (&**mode, arguments) {
        (b"SET" | b"PROMOTE" | b"DEMOTE", [name, action, recursion @ ..]) => {
            let recurses = match recursion {
                [] => !mode.is("SET"),
                [word] if word.is("RECURSE") || word.is("NO_RECURSE") => word.is("RECURSE"),
                _ => usage!(FORM),
            };
            let root = category(name)?;
            let action = Action::parse(action)
                .ok_or_else(|| Stop::unknown("action", action, "IGNORE WARN SEND_ERROR FATAL_ERROR"))?;
            for member in root.family().filter(|&member| recurses || member == root) {
                let action = match &**mode {
                    b"PROMOTE" => action.max(engine.actions.get()[member]),
                    b"DEMOTE" => action.min(engine.actions.get()[member]),
                    _ => action,
                };
                engine.actions.change(|actions| actions[member] = action);
            }
        }
        (b"GET", [name, output]) => return engine.set(output, engine.actions.get()[category(name)?].name()),
        (b"PUSH", []) => engine.actions.push(Scope::Pushed),
        (b"POP", []) => return engine.pop_actions(),
        _ => usage!(FORM),
    }
    Ok(())
}
