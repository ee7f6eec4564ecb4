//! `return`, `break` and `continue`.

use crate::Value;
use crate::engine::Engine;
use crate::policy::Policy;
use crate::stop::{Result, usage};

pub(super) fn r#return(engine: &mut Engine, arguments: &[Value]) -> Result {
    match arguments {
        // The manual says that the old behaviour ignores the arguments. CMake ignores the whole command.
        [_, ..]
            if !engine.is_new_or_warn(Policy::RETURN_CHECKS_ARGUMENTS, "`return` with arguments does nothing")? =>
        {
            Ok(())
        }
        [] => engine.return_from_call(&[]),
        [keyword, names @ ..] if keyword.is("PROPAGATE") => engine.return_from_call(names),
        _ => usage!("return([PROPAGATE <variable>...])"),
    }
}

pub(super) fn r#break(engine: &mut Engine, arguments: &[Value]) -> Result {
    if arguments.is_empty() { engine.break_loop() } else { usage!("break()") }
}

pub(super) fn r#continue(engine: &mut Engine, arguments: &[Value]) -> Result {
    if arguments.is_empty() { engine.continue_loop() } else { usage!("continue()") }
}
