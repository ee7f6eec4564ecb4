//! Arguments as written to arguments as a command receives them.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::Engine;
use crate::body::Instruction;
use crate::error::Result;
use crate::name::Name;
use crate::reference::{self, Dialect, Domain, Piece, Scanner};
use crate::template::{Parameter, Part, Reference, Shape, Template};
use crate::value::{Value, list};

impl Engine<'_> {
    /// Evaluates the last arguments of the current command.
    #[inline]
    pub(super) fn evaluate(&mut self, templates: &[Template]) -> Result<Vec<Value>> {
        let mut arguments = self.take_vector();
        self.evaluate_into(templates, &mut arguments)?;
        Ok(arguments)
    }

    pub(super) fn evaluate_into(&mut self, templates: &[Template], arguments: &mut Vec<Value>) -> Result {
        let mut size = 0;
        for first in 0..templates.len() {
            self.evaluate_argument(&templates[first..], arguments, &mut size)?;
        }
        self.charge(size + size_of_val(&arguments[..]));
        if self.observer.is_some() {
            self.notify_command(arguments);
        }
        Ok(())
    }

    /// Evaluates the first of `rest`, the last arguments of the current command, and adds its length to `size`.
    #[inline(always)]
    pub(super) fn evaluate_argument(
        &mut self,
        rest: &[Template],
        arguments: &mut Vec<Value>,
        size: &mut usize,
    ) -> Result {
        match &rest[0].shape {
            Shape::Constant(value) => arguments.push(value.clone()),
            Shape::Whole(reference)
                if let Some(Some(value)) = self.look_up(*reference)
                    && (!rest[0].unquoted || value.is_one_word()) =>
            {
                *size += value.len();
                arguments.push(value.clone());
            }
            _ => self.evaluate_composite(rest, arguments, size)?,
        }
        // The limit is on all the arguments together, so `string(CONCAT)` and its like need no check of their own.
        self.limits.check_size(*size)
    }

    #[inline(never)]
    fn evaluate_composite(&mut self, rest: &[Template], arguments: &mut Vec<Value>, size: &mut usize) -> Result {
        let filled = match &rest[0].shape {
            Shape::Whole(reference) => self.look_up(*reference).map(|value| value.cloned().unwrap_or_default()),
            Shape::Parts(parts) => self.join_parts(parts),
            Shape::Constant(_) | Shape::Text => None,
        };
        let value = match filled {
            Some(value) => value,
            None => self.evaluate_text(rest.len())?,
        };
        *size += value.len();
        if !rest[0].unquoted || value.is_one_word() {
            arguments.push(value);
        } else {
            self.limits.check_split(&value, arguments.len())?;
            list::split_into(arguments, &value, list::Empty::Drop);
        }
        Ok(())
    }

    /// The value of a reference, if it has one. The outer `None` means that the text has to be replaced first.
    #[inline(always)]
    fn look_up(&self, reference: Reference) -> Option<Option<&Value>> {
        match reference {
            Reference::Variable(name) => Some(self.variables.get(name)),
            Reference::Parameter(parameter, name) => {
                let call = self.macro_call().filter(|call| call.has_plain_arguments)?;
                Some(call.replacement(parameter).or_else(|| self.variables.get(name)))
            }
        }
    }

    fn join_parts(&mut self, parts: &[Part]) -> Option<Value> {
        if let [part] = parts
            && let Some(value) = self.peek(part)
        {
            return Some(value.clone());
        }
        let mut text = std::mem::take(&mut self.scratch);
        let value = self.fill(parts, &mut text).map(|()| Value::new(&text));
        text.clear();
        self.scratch = text;
        value
    }

    /// The value of `${name}` or `${${name}}`, if it can be had without putting any text together.
    #[inline]
    pub(super) fn peek(&self, part: &Part) -> Option<&Value> {
        match part {
            Part::Reference(reference) => self.look_up(*reference)?,
            Part::Indirect(Domain::Normal, parts) if let [Part::Reference(reference)] = parts[..] => {
                let name = self.look_up(reference)??.cached_name()?;
                let may_be_replaced =
                    |parameters: &[Name]| parameters.contains(&name) || self.names.spelling(name).starts_with(b"ARG");
                let is_special = name == Name::CMAKE_CURRENT_LIST_LINE
                    || self.cursor.body.parameters.as_deref().is_some_and(may_be_replaced);
                if is_special { None } else { self.variables.get(name) }
            }
            Part::Indirect(..) | Part::Text(_) => None,
        }
    }

    /// Whether a command has a reference that gives nothing, or is a `list` command on an empty list.
    pub(crate) fn has_empty_reference(&self, command: &Instruction) -> bool {
        let is_nothing = |value: Option<&Value>| value.is_none_or(|value| value.is_empty());
        let has_empty_reference = |template: &Template| match &template.shape {
            Shape::Whole(reference) => is_nothing(self.look_up(*reference).flatten()),
            Shape::Parts(parts) => {
                parts.iter().any(|part| !matches!(part, Part::Text(_)) && is_nothing(self.peek(part)))
            }
            Shape::Constant(_) | Shape::Text => false,
        };
        let is_on_empty_list = match &command.templates[..] {
            [_, list, _, ..] if self.names.spelling(command.name) == b"list" => {
                self.cached_name(list).is_some_and(|name| is_nothing(self.variables.get(name)))
            }
            _ => false,
        };
        is_on_empty_list || command.templates.iter().any(has_empty_reference)
    }

    /// The name that an argument is known to be.
    #[inline]
    pub(super) fn cached_name(&self, template: &Template) -> Option<Name> {
        match &template.shape {
            Shape::Constant(value) => value.cached_name(),
            Shape::Whole(reference) => self.look_up(*reference)??.cached_name(),
            Shape::Parts(_) | Shape::Text => None,
        }
    }

    /// Appends the values of `parts`, or gives up and leaves the argument to [`Self::evaluate_text`].
    pub(super) fn fill(&self, parts: &[Part], text: &mut Vec<u8>) -> Option<()> {
        for part in parts {
            match part {
                Part::Text(literal) => literal.write_to(text),
                Part::Reference(reference) => {
                    if let Some(value) = self.look_up(*reference)? {
                        value.write_to(text);
                    }
                }
                Part::Indirect(domain, parts) => {
                    let start = text.len();
                    self.fill(parts, text)?;
                    if self.is_special_name(&text[start..]) {
                        return None;
                    }
                    let value = self.resolve(*domain, &text[start..]);
                    text.truncate(start);
                    if let Some(value) = value {
                        value.write_to(text);
                    }
                }
            }
            if text.len() > self.limits.value_size {
                return None;
            }
        }
        Some(())
    }

    /// Whether the name that the inner reference of `${${x}}` gives is more than a variable's. In a macro, `${ARGN}` is
    /// replaced if `x` is a parameter, and `${a b}` is an error.
    fn is_special_name(&self, spelling: &[u8]) -> bool {
        spelling == b"CMAKE_CURRENT_LIST_LINE"
            || self.cursor.body.parameters.as_ref().is_some_and(|parameters| {
                !reference::skip_name(spelling).is_empty()
                    || Parameter::find(spelling, parameters, &self.names).is_some()
            })
    }

    fn resolve(&self, domain: Domain, spelling: &[u8]) -> Option<Cow<'_, Value>> {
        match domain {
            Domain::Normal => self.variables.get(self.names.find_bytes(spelling)?).map(Cow::Borrowed),
            Domain::Cache => Some(Cow::Borrowed(&self.variables.cached(self.names.find_bytes(spelling)?)?.value)),
            Domain::Environment => self.environment_variable(spelling).map(Cow::Owned),
        }
    }

    /// Evaluates an argument of the current command, counted from its last, as the language defines it.
    #[cold]
    fn evaluate_text(&self, from_end: usize) -> Result<Value> {
        let mut arguments = self.cursor.body.script.command(self.cursor.current).arguments();
        let Some(argument) = arguments.nth(arguments.len() - from_end) else { return Ok(Value::EMPTY) };
        let mut value = Vec::new();
        let scan = Scan { dialect: Dialect::Argument, escape_quotes: false, line: Some(argument.line()) };
        self.substitute(&self.replace_parameters(argument)?, scan, &mut value)?;
        Ok(value.into())
    }

    /// Appends `text` to `output`, with its references and escapes evaluated.
    pub(crate) fn substitute(&self, text: &[u8], scan: Scan, output: &mut Vec<u8>) -> Result {
        let mut scanner = Scanner::new(text, scan.dialect);
        let mut starts: SmallVec<[usize; 8]> = SmallVec::new();
        while let Some(piece) = scanner.next()? {
            let value = match piece {
                Piece::Text(text) => {
                    output.extend_from_slice(text);
                    continue;
                }
                Piece::Open => {
                    starts.push(output.len());
                    continue;
                }
                Piece::At(spelling) => {
                    self.resolve_in(Domain::Normal, spelling, scan, || &text[..text.len() - scanner.remaining()])
                }
                Piece::Close(domain) => {
                    let start = starts.pop().unwrap_or(0);
                    let value =
                        self.resolve_in(domain, &output[start..], scan, || &text[..text.len() - scanner.remaining()]);
                    output.truncate(start);
                    value
                }
            };
            self.limits.check_size(output.len() + value.len())?;
            if scan.escape_quotes {
                value.escaping(b'"').write_to(output);
            } else {
                value.write_to(output);
            }
        }
        Ok(())
    }

    /// `CMAKE_CURRENT_LIST_LINE` is no variable. It is the line that the scanner has reached in what it has `read`.
    fn resolve_in<'t>(&self, domain: Domain, spelling: &[u8], scan: Scan, read: impl Fn() -> &'t [u8]) -> Value {
        match scan.line {
            Some(line)
                if domain == Domain::Normal && spelling == self.names.spelling(Name::CMAKE_CURRENT_LIST_LINE) =>
            {
                Value::number(line as usize + memchr::memchr_iter(b'\n', read()).count())
            }
            _ => self.resolve(domain, spelling).map(Cow::into_owned).unwrap_or_default(),
        }
    }
}

/// How text is to be scanned.
#[derive(Clone, Copy)]
pub(crate) struct Scan {
    pub(crate) dialect: Dialect,
    /// Whether each `"` in a value gets a backslash.
    pub(crate) escape_quotes: bool,
    /// The line that the text starts on, if it is from a script.
    pub(crate) line: Option<u32>,
}
