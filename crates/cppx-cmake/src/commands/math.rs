//! `math`.

use crate::engine::Engine;
use crate::error::{Error, Result, fail, usage};
use crate::math_expr::{self, MathWarning};
use crate::number;
use crate::value::Value;
use crate::warning::Category;

pub(crate) fn expr(engine: &mut Engine, arguments: &[Value]) -> Result {
    let (output, text, is_hexadecimal) = match arguments {
        [output, text] => (output, text, false),
        [output, text, keyword, format] if keyword.is("OUTPUT_FORMAT") => match &**format {
            b"DECIMAL" | b"HEXADECIMAL" => (output, text, format.is("HEXADECIMAL")),
            _ => return Err(Error::unknown("format", format, "DECIMAL HEXADECIMAL")),
        },
        _ => usage!(),
    };
    let (number, warning) = math_expr::evaluate(text)
        .map_err(|error| Error::of_kind(error.kind(), format!("cannot evaluate `{text}`: {error}")))?;
    if let Some(warning) = warning {
        warn(engine, warning)?;
    }
    engine.set(output, if is_hexadecimal { format!("{number:#x}").into() } else { Value::number(number) })
}

pub(crate) fn increment(engine: &mut Engine, arguments: &[Value]) -> Result {
    add(engine, arguments, 1)
}

pub(crate) fn decrement(engine: &mut Engine, arguments: &[Value]) -> Result {
    add(engine, arguments, -1)
}

fn add(engine: &mut Engine, arguments: &[Value], step: i64) -> Result {
    let [name] = arguments else { usage!() };
    let Some(value) = engine.get(name) else { fail!("`{name}` is not defined") };
    let Some(number) = number::integer(value) else { fail!("`{name}` is `{value}`, which is not a 64-bit integer") };
    let (number, overflowed) = number.overflowing_add(step);
    if overflowed {
        warn(engine, MathWarning::Overflow)?;
    }
    engine.set(name, Value::number(number))
}

#[cold]
fn warn(engine: &mut Engine, warning: MathWarning) -> Result {
    let message = match warning {
        MathWarning::StrayCharacter(byte) => {
            format!("`{}` has no meaning in an expression, and is ignored", byte.escape_ascii())
        }
        MathWarning::Overflow => "a result does not fit in 64 bits, and wraps around".to_owned(),
        MathWarning::ShiftOutOfRange => "a shift count is not between 0 and 63".to_owned(),
    };
    engine.warn(Category::Author, message)
}
