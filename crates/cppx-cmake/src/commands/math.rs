//! `math`.

use crate::engine::Engine;
use crate::expression::{self, Doubt};
use crate::stop::{Result, Stop, fail, usage};
use crate::warning::Category;
use crate::{Value, number};

pub(super) fn math(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [mode, arguments @ ..] = arguments else { usage!("math(EXPR|INCREMENT|DECREMENT <variable> ...)") };
    match &**mode {
        b"EXPR" => evaluate(engine, arguments),
        b"INCREMENT" => add(engine, arguments, 1),
        b"DECREMENT" => add(engine, arguments, -1),
        _ => Err(Stop::unknown("subcommand", mode, "EXPR INCREMENT DECREMENT")),
    }
}

fn evaluate(engine: &mut Engine, arguments: &[Value]) -> Result {
    let (output, text, is_hexadecimal) = match arguments {
        [output, text] => (output, text, false),
        [output, text, keyword, format] if keyword.is("OUTPUT_FORMAT") => match &**format {
            b"DECIMAL" | b"HEXADECIMAL" => (output, text, format.is("HEXADECIMAL")),
            _ => return Err(Stop::unknown("format", format, "DECIMAL HEXADECIMAL")),
        },
        _ => usage!("math(EXPR <variable> <expression> [OUTPUT_FORMAT <format>])"),
    };
    let (number, doubt) =
        expression::evaluate(text).map_err(|fault| Stop::error(format!("cannot evaluate `{text}`: {fault}")))?;
    if let Some(doubt) = doubt {
        warn(engine, doubt)?;
    }
    engine.set(output, if is_hexadecimal { format!("{number:#x}").into() } else { Value::number(number) })
}

fn add(engine: &mut Engine, arguments: &[Value], step: i64) -> Result {
    let [name] = arguments else { usage!("math(INCREMENT|DECREMENT <variable>)") };
    let Some(value) = engine.get(name) else { fail!("`{name}` is not defined") };
    let Some(number) = number::integer(value) else { fail!("`{name}` is `{value}`, which is not a 64-bit integer") };
    let (number, overflowed) = number.overflowing_add(step);
    if overflowed {
        warn(engine, Doubt::Overflow)?;
    }
    engine.set(name, Value::number(number))
}

#[cold]
fn warn(engine: &mut Engine, doubt: Doubt) -> Result {
    let message = match doubt {
        Doubt::StrayCharacter(byte) => {
            format!("`{}` has no meaning in an expression, and is ignored", byte.escape_ascii())
        }
        Doubt::Overflow => "a result does not fit in 64 bits, and wraps around".to_owned(),
        Doubt::ShiftOutOfRange => "a shift count is not between 0 and 63".to_owned(),
    };
    engine.warn(Category::Author, message)
}
