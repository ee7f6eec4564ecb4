//! `cmake_minimum_required` and `cmake_policy`.

use crate::engine::Engine;
use crate::error::{Error, Result, fail, usage};
use crate::keywords::Keywords;
use crate::name::Name;
use crate::number;
use crate::policy::{Policies, Policy, Setting, VERSION, Version};
use crate::scoped::Scope;
use crate::value::Value;
use crate::warning::Category;

const OLDEST: Version = [3, 5, 0, 0];
const OLDEST_NOT_DEPRECATED: Version = [3, 10, 0, 0];

pub(crate) fn cmake_minimum_required(engine: &mut Engine, arguments: &[Value]) -> Result {
    let options = Keywords::new().flags("FATAL_ERROR").values("VERSION").parse(arguments).require_values()?;
    let Some(range) = options.non_empty("VERSION") else { return options.strict().map(drop) };
    // With `VERSION 3.10...9.0`, unknown arguments are ignored, since a later CMake may know them.
    if split_range(range)?.1.is_none_or(|max| parse_version(&max).is_ok_and(|max| max <= VERSION)) {
        options.strict()?;
    }
    engine.variables.set(Name::CMAKE_MINIMUM_REQUIRED_VERSION, split_range(range)?.0);
    apply_version(engine, range)
}

fn split_range(range: &Value) -> Result<(Value, Option<Value>)> {
    match memchr::memmem::find(range, b"...") {
        None => Ok((range.clone(), None)),
        Some(at) if at == 0 || at + 3 == range.len() => fail!("`{range}` needs a version on both sides of `...`"),
        Some(at) => Ok((range[..at].into(), Some(range[at + 3..].into()))),
    }
}

fn parse_version(text: &Value) -> Result<Version> {
    let mut version = [0; 4];
    let mut rest = Some(&**text);
    let mut count = 0;
    while count < 4
        && let Some((part, after)) = rest.and_then(number::leading_integer)
    {
        version[count] = part as u32;
        count += 1;
        rest = after.strip_prefix(b".");
    }
    if count < 2 { fail!("`{text}` is not a version of the form major.minor[.patch[.tweak]]") } else { Ok(version) }
}

/// Sets every policy as a project written for this version, or range of versions, expects.
fn apply_version(engine: &mut Engine, range: &Value) -> Result {
    let (min_text, max) = split_range(range)?;
    let min = parse_version(&min_text)?;
    if min > VERSION {
        fail!("this needs CMake {min_text}, and cppx behaves as CMake {}.{}.{}", VERSION[0], VERSION[1], VERSION[2]);
    }
    let max = match max {
        Some(text) => parse_version(&text)?,
        None => min,
    };
    if max < min {
        fail!("the range `{range}` ends before it starts");
    }
    const FLOOR: &str = "CMAKE_POLICY_VERSION_MINIMUM";
    let floor = engine.get_named(FLOOR).cloned().or_else(|| engine.environment_variable(FLOOR.as_bytes()));
    let version = match floor {
        Some(floor) if !floor.is_empty() => parse_version(&floor)?.max(max),
        _ => max,
    };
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
    let Some(value) = engine.get_named(&name) else { return Ok(Setting::Unset) };
    Setting::parse(value).ok_or_else(|| Error::new(format!("{name} is `{value}`, and not OLD, NEW or empty")))
}

fn parse_policy(id: &Value) -> Result<Policy> {
    Policy::parse(id).ok_or_else(|| Error::new(format!("`{id}` is not a policy of this version of CMake")))
}

pub(crate) fn version(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [range] = arguments else { usage!() };
    apply_version(engine, range)
}

pub(crate) fn set(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [id, setting] = arguments else { usage!() };
    let Some(setting @ (Setting::Old | Setting::New)) = Setting::parse(setting) else { usage!() };
    let policy = parse_policy(id)?;
    if policy.is_required() && setting == Setting::Old {
        fail!("the OLD behaviour of {policy} has been removed from CMake");
    }
    engine.policies.change(|policies| policies.set(policy, setting));
    Ok(())
}

pub(crate) fn get(engine: &mut Engine, arguments: &[Value]) -> Result {
    let (id, output, policies) = match arguments {
        [id, output] => (id, output, engine.policies.get()),
        [id, output, scope] if scope.is("PARENT_SCOPE") => (id, output, engine.policies.outer()),
        _ => usage!(),
    };
    engine.set(output, policies.get(parse_policy(id)?).name())
}

pub(crate) fn push(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [] = arguments else { usage!() };
    engine.policies.push(Scope::Pushed);
    Ok(())
}

pub(crate) fn pop(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [] = arguments else { usage!() };
    engine.pop_policies()
}

/// CMake's own modules use this and `GET_WARNING`.
pub(crate) fn issue_warning(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [id, words @ ..] = arguments else { usage!() };
    let mut message = format!("policy {} is not set", parse_policy(id)?);
    for word in words {
        if !word.is("PRE") && !word.is("POST") {
            message += &format!("\n{word}");
        }
    }
    engine.warn(Category::Policy, message)
}

pub(crate) fn get_warning(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [id, output] = arguments else { usage!() };
    engine.set(output, format!("Policy {} is not set.", parse_policy(id)?))
}
