//! The commands of scripts that have an effect of their own.

use super::Expansion;
use super::effect::Invocation;
use crate::commands::include::Inclusion;
use crate::commands::{language, variable};
use crate::engine::Engine;
use crate::error::{Cause, Result, usage};
use crate::keywords::is_one_of;

/// Only two modes depend on the policies and the actions for warnings.
pub(crate) fn message(expansion: &Expansion, engine: &mut Engine, call: &Invocation) -> Result {
    let [mode, ..] = call.arguments else { usage!() };
    if is_one_of(mode, "AUTHOR_WARNING DEPRECATION") {
        return expansion.emit(engine, call);
    }
    expansion.write_bare_command(engine, call.name, call.arguments)?;
    if !mode.is("FATAL_ERROR") {
        return Ok(());
    }
    if !expansion.may_skip_error() {
        // The script would stop here, and so will its expansion.
        return Err(Cause::Exit(0).into());
    }
    expansion.write_guess(engine, "this error may only follow from such a result, so the expansion goes on")
}

/// `cmake_language(EXIT)`. Whatever the code is, the expansion has succeeded.
pub(crate) fn exit(expansion: &Expansion, engine: &mut Engine, call: &Invocation) -> Result {
    match call.run(engine) {
        Err(error) if matches!(*error.0, Cause::Exit(_)) => {
            expansion.emit(engine, call)?;
            Err(Cause::Exit(0).into())
        }
        other => other,
    }
}

/// The variables vanish, so what is written is the message.
pub(crate) fn print_variables(expansion: &Expansion, engine: &mut Engine, call: &Invocation) -> Result {
    match language::format_variables(engine, call.operands)? {
        Some(text) => expansion.write_command(engine, b"message", &["STATUS".into(), text]),
        None => Ok(()),
    }
}

pub(crate) fn option(expansion: &Expansion, engine: &mut Engine, call: &Invocation) -> Result {
    if variable::define_option(engine, call.arguments)? {
        expansion.emit(engine, call)?;
    }
    Ok(())
}

/// Only the script's own stays. That of another file is a change of policies like any other.
pub(crate) fn cmake_minimum_required(expansion: &Expansion, engine: &mut Engine, call: &Invocation) -> Result {
    call.run(engine)?;
    let has_version = call.arguments.windows(2).any(|pair| pair[0].is("VERSION") && !pair[1].is_empty());
    if !has_version || engine.calls.len() != 1 {
        return Ok(());
    }
    expansion.policies.set(*engine.policies.get());
    expansion.write_bare_command(engine, call.name, call.arguments)
}

/// The command stays in place if its file cannot be had.
pub(crate) fn include(expansion: &Expansion, engine: &mut Engine, call: &Invocation) -> Result {
    let Some(inclusion) = Inclusion::parse(engine, call.arguments)? else { return Ok(()) };
    let Inclusion { name, file, is_optional, .. } = &inclusion;
    let is_module = !name.iter().any(|byte| matches!(byte, b'/' | b'.'));
    let is_not_installed = is_module && !engine.exists(file) && engine.get_named("CMAKE_ROOT").is_none();
    let is_unknown =
        if *is_optional { expansion.would_have_changed(engine, file) } else { expansion.is_unknown_file(engine, file) };
    if !is_not_installed && !is_unknown {
        return inclusion.enter(engine);
    }
    expansion.has_unknown_effects.set(true);
    expansion.write_guess(engine, &format!("`{name}` cannot be read here, so what it does cannot be known"))?;
    expansion.emit(engine, call)
}
