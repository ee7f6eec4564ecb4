//! What a macro call does to the text of its body.
//!
//! Each named parameter in order, then `${ARGC}`, `${ARGN}`, `${ARGV}` and each `${ARGV<n>}` in order, is replaced
//! throughout every argument but those in brackets. Each replacement sees what the earlier ones put in, and the result
//! is evaluated like any other argument. So `m([[${b}]] x)` gives `x` for the `${a}` of `macro(m a b)`.
//!
//! If no argument holds a reference or a backslash, none of that can be seen, and the call fills in the body's
//! templates.

use std::borrow::Cow;
use std::ops::Range;
use std::rc::Rc;

use super::call::MacroCall;
use super::{CallKind, Engine};
use crate::definition::Definition;
use crate::error::Result;
use crate::limits::Limits;
use crate::policy::Policy;
use crate::syntax::{Argument, Delimiter, Script};
use crate::value::Value;
use crate::variables::CallArguments;
use crate::{number, reference};

impl Engine<'_> {
    pub(super) fn bind_macro(&mut self, definition: Rc<Definition>, mut values: Vec<Value>) -> Result<MacroCall> {
        let has_plain_arguments =
            !values.iter().any(|value| value.has(b'\\') || value.has(b'$') && may_start_reference(value));
        if !has_plain_arguments
            && values.iter().any(|value| value.has(b'\\'))
            && self.is_new_or_warn(
                Policy::MACRO_KEEPS_BACKSLASHES,
                "the macro reads backslashes in its arguments as escapes",
            )?
        {
            for value in values.iter_mut() {
                *value = value.escaping(b'\\');
            }
        }
        Ok(MacroCall {
            arguments: CallArguments::new(values, definition.parameters.len()),
            definition,
            has_plain_arguments,
        })
    }

    /// The macro whose body is running.
    #[inline]
    pub(super) fn macro_call(&self) -> Option<&MacroCall> {
        match &self.calls.last()?.kind {
            CallKind::Macro(call) => Some(call),
            _ => None,
        }
    }

    /// The text of an argument of the running code, after the replacements of the macro that it is in.
    pub(crate) fn replace_parameters<'t>(&self, argument: Argument<'t>) -> Result<Cow<'t, [u8]>> {
        let mut text = Cow::Borrowed(argument.text());
        let Some(call) = self.macro_call() else { return Ok(text) };
        if argument.delimiter() == Delimiter::Bracket {
            return Ok(text);
        }
        let arguments = &call.arguments;
        let limits = &self.limits;
        for (&name, value) in call.definition.parameters.iter().zip(&arguments.values) {
            replace(&mut text, self.names.spelling(name), || value, limits)?;
        }
        replace(&mut text, b"ARGC", || arguments.argc(), limits)?;
        replace(&mut text, b"ARGN", || arguments.argn(), limits)?;
        replace(&mut text, b"ARGV", || arguments.argv(), limits)?;
        let mut first = 0;
        while let Some(position) = first_numbered_argument(&text, first..arguments.values.len()) {
            replace(&mut text, format!("ARGV{position}").as_bytes(), || &arguments.values[position], limits)?;
            first = position + 1;
        }
        Ok(text)
    }

    /// The commands of the running code in `range`, after the replacements of the macro that they are in.
    pub(super) fn replace_in_commands(&self, range: Range<usize>) -> Result<Script> {
        let mut size = 0;
        self.cursor.body.script.rewrite(range, |argument| {
            let text = self.replace_parameters(argument)?;
            size += text.len();
            self.limits.check_size(size)?;
            Ok(text.into_owned())
        })
    }
}

/// Whether some `$` in `text` opens a reference, or could with what comes after the text. That of `$<` cannot.
fn may_start_reference(text: &[u8]) -> bool {
    memchr::memchr_iter(b'$', text).any(|at| matches!(reference::skip_name(&text[at + 1..]), [] | [b'{' | b'$', ..]))
}

/// Replaces each `${name}`.
fn replace<'v>(text: &mut Cow<[u8]>, name: &[u8], value: impl Fn() -> &'v Value, limits: &Limits) -> Result {
    let mut replaced = Vec::new();
    let mut copied = 0;
    for at in memchr::memchr_iter(b'$', text) {
        let after = text[at..].strip_prefix(b"${").and_then(|rest| rest.strip_prefix(name)?.strip_prefix(b"}"));
        if at >= copied
            && let Some(after) = after
        {
            limits.check_size(replaced.len() + value().len())?;
            replaced.extend_from_slice(&text[copied..at]);
            replaced.extend_from_slice(value());
            copied = text.len() - after.len();
        }
    }
    if copied > 0 {
        replaced.extend_from_slice(&text[copied..]);
        *text = Cow::Owned(replaced);
    }
    Ok(())
}

/// The least `n` in `range` for which `text` may hold `${ARGV<n>}`.
fn first_numbered_argument(text: &[u8], range: Range<usize>) -> Option<usize> {
    let digits = memchr::memchr_iter(b'$', text).filter_map(|at| text[at..].strip_prefix(b"${ARGV"));
    digits.filter_map(|rest| number::leading_integer(rest)?.0.try_into().ok()).filter(|n| range.contains(n)).min()
}
