//! CMake commands as a step shows them.

use cppx_cmake::Value;
use cppx_cmake::syntax::{Command, Delimiter};

use crate::explain::code::Code;

/// A command with its values. Those that were not written so are marked.
pub(super) fn evaluated(command: Command, values: &[Value]) -> Code {
    const LOOK_AHEAD: usize = 16;
    let mut code = Code::plain([command.name(), b"("].concat());
    let mut written = command.arguments();
    for (index, value) in values.iter().enumerate() {
        let literal = written.clone().take(LOOK_AHEAD).position(|argument| argument.text() == &value[..]);
        if let Some(skipped) = literal {
            written.nth(skipped);
        }
        if index > 0 {
            code.push(" ", false);
        }
        push_value(&mut code, value, literal.is_none());
    }
    code.push(")", false);
    code
}

/// Appends a value, in quotes unless it reads as one argument without them.
pub(super) fn push_value(code: &mut Code, value: &[u8], is_changed: bool) {
    let is_bare =
        matches!(value, b"(" | b")") || !value.is_empty() && !value.iter().any(|byte| b" \t\n;\"#()".contains(byte));
    let quote: &[u8] = if is_bare { b"" } else { b"\"" };
    for part in [quote, value, quote] {
        code.push(part, is_changed);
    }
}

/// A command before evaluation. What differs from the `original` is marked.
pub(super) fn written(command: Command, original: Command) -> Code {
    let mut code = Code::plain([command.name(), b"("].concat());
    for (index, (argument, original)) in command.arguments().zip(original.arguments()).enumerate() {
        let (open, close) = match argument.delimiter() {
            Delimiter::Unquoted => ("", ""),
            Delimiter::Quoted => ("\"", "\""),
            Delimiter::Bracket => ("[[", "]]"),
        };
        let [same_start, changed, same_end] = difference(argument.text(), original.text());
        if index > 0 {
            code.push(" ", false);
        }
        code.push([open.as_bytes(), same_start].concat(), false);
        code.push(changed, true);
        code.push([same_end, close.as_bytes()].concat(), false);
    }
    code.push(")", false);
    code
}

/// `text` in three parts, of which the first and the last are as in `original`.
fn difference<'a>(text: &'a [u8], original: &[u8]) -> [&'a [u8]; 3] {
    let start = text.iter().zip(original).take_while(|(a, b)| a == b).count();
    let end = text[start..].iter().rev().zip(original[start..].iter().rev()).take_while(|(a, b)| a == b).count();
    [&text[..start], &text[start..text.len() - end], &text[text.len() - end..]]
}
