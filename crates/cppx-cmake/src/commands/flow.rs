//! `return`, `break` and `continue`.

use crate::engine::Engine;
use crate::error::{Result, usage};
use crate::policy::Policy;
use crate::value::Value;

pub(crate) fn r#return(engine: &mut Engine, arguments: &[Value]) -> Result {
    match arguments {
        // The manual says that the old behaviour ignores the arguments. CMake ignores the whole command.
        [_, ..]
            if !engine.is_new_or_warn(Policy::RETURN_CHECKS_ARGUMENTS, "`return` with arguments does nothing")? =>
        {
            Ok(())
        }
        [] => engine.return_from_call(&[]),
        [keyword, names @ ..] if keyword.is("PROPAGATE") => engine.return_from_call(names),
        _ => usage!(),
    }
}

pub(crate) fn r#break(engine: &mut Engine, arguments: &[Value]) -> Result {
    if arguments.is_empty() { engine.break_loop() } else { usage!() }
}

pub(crate) fn r#continue(engine: &mut Engine, arguments: &[Value]) -> Result {
    if arguments.is_empty() { engine.continue_loop() } else { usage!() }
}
