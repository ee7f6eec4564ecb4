//! A definition as text, with gaps for the arguments.

use std::sync::Arc;

use cppx_macro::{Binding, Expander};
use cppx_token::Token;
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::lanes::is_word;

use super::input::{Input, Quoting};
use crate::options::Comments;
use crate::reader::Reader;

impl Reader {
    pub(super) fn text_macro(&mut self, binding: Binding) -> Arc<TextMacro> {
        let location = binding.location();
        let text = self.state.text_at(location).map(|(text, _, offset)| (Arc::clone(text), offset));
        let keeps_comments = self.options.output.comments == Comments::KeepInMacros;
        let read = || match text {
            Some((text, offset)) => Arc::new(TextMacro::read(&mut Input::new(text, offset), keeps_comments)),
            None => Arc::default(),
        };
        Arc::clone(self.state.traditional.macros.entry(location).or_insert_with(read))
    }

    /// Reports the definition of `name` if its list of parameters is malformed. There are no variadic macros.
    #[cold]
    pub(in crate::reader) fn check_traditional_parameters(&mut self, name: Token, expander: &Expander) {
        let Some((text, _, offset)) = self.state.text_at(name.location()) else { return };
        let mut input = Input::new(Arc::clone(text), offset);
        input.word();
        if input.take(b'(') && read_parameters(&mut input).is_none() {
            let message = "syntax error in macro parameter list";
            self.diagnose(DiagnosticKind::InvalidDefinition, name.location(), message, expander);
        }
    }

    /// What follows the name in a directive that would make the same definition.
    pub(in crate::reader) fn traditional_definition_text(&mut self, binding: Binding) -> Vec<u8> {
        let definition = self.text_macro(binding);
        let mut text = Vec::new();
        if definition.parameters.is_some() {
            text = [b"(", &definition.names.join(&b',')[..], b")"].concat();
        }
        text.push(b' ');
        text.extend(definition.substitute(&definition.names));
        text
    }
}

#[derive(Debug, Default)]
pub(super) struct TextMacro {
    /// How many arguments it takes, if it takes a list of them.
    pub(super) parameters: Option<usize>,
    names: Vec<Vec<u8>>,
    text: Vec<u8>,
    gaps: Vec<Gap>,
}

#[derive(Debug)]
struct Gap {
    offset: usize,
    parameter: usize,
    in_string: bool,
}

impl TextMacro {
    /// Reads from the macro's name to the end of its line.
    pub(super) fn read(input: &mut Input, keeps_comments: bool) -> Self {
        input.word();
        let takes_list = input.take(b'(');
        let names = if takes_list { read_parameters(input).unwrap_or_default() } else { Vec::new() };
        let parameters = if takes_list { Some(names.len()) } else { None };
        let mut definition = Self { parameters, ..Self::default() };
        let mut quoting = Quoting::default();
        while let Some(byte) = input.peek() {
            // A comment leaves nothing, so `a/**/b` pastes two words.
            let kept = if keeps_comments { Some(&mut definition.text) } else { None };
            if !quoting.is_inside() && input.skip_comment(kept) {
                continue;
            }
            // A parameter is replaced even in a string, so `"x"` stringizes `x`.
            if is_word(byte) && !byte.is_ascii_digit() {
                let word = input.word();
                match names.iter().position(|name| *name == word) {
                    Some(parameter) => definition.gaps.push(Gap {
                        offset: definition.text.len(),
                        parameter,
                        in_string: quoting.is_in_string(),
                    }),
                    None => definition.text.extend(word),
                }
                quoting.see(byte);
            } else {
                let is_leading = definition.text.is_empty() && definition.gaps.is_empty() && byte.is_ascii_whitespace();
                input.next();
                if !is_leading {
                    definition.text.push(byte);
                }
                quoting.see(byte);
            }
        }
        let last_gap = definition.gaps.last().map_or(0, |gap| gap.offset);
        definition.text.truncate(definition.text.trim_ascii_end().len().max(last_gap));
        definition.names = names;
        definition
    }

    /// At least the length of the replacement, and at most twice that.
    pub(super) fn length(&self, arguments: &[Vec<u8>]) -> usize {
        self.text.len() + self.gaps.iter().map(|gap| arguments[gap.parameter].len()).sum::<usize>()
    }

    pub(super) fn substitute(&self, arguments: &[Vec<u8>]) -> Vec<u8> {
        let mut result = Vec::new();
        let mut done = 0;
        for gap in &self.gaps {
            result.extend(&self.text[done..gap.offset]);
            done = gap.offset;
            let mut quoting = Quoting::default();
            for &byte in &arguments[gap.parameter] {
                let needs_escape = byte == b'"' || byte == b'\\' && quoting.is_in_string();
                if gap.in_string && needs_escape {
                    result.push(b'\\');
                }
                result.push(byte);
                quoting.see(byte);
            }
        }
        result.extend(&self.text[done..]);
        result
    }
}

/// Reads a list of distinct names, from after its `(`. There is none if it is malformed.
fn read_parameters(input: &mut Input) -> Option<Vec<Vec<u8>>> {
    let skip_white_space =
        |input: &mut Input| while input.take(b' ') || input.take(b'\t') || input.skip_comment(None) {};
    let mut names = Vec::new();
    skip_white_space(input);
    while !input.take(b')') {
        if !names.is_empty() && !input.take(b',') {
            return None;
        }
        skip_white_space(input);
        let name = input.word();
        if name.first().is_none_or(u8::is_ascii_digit) || names.contains(&name) {
            return None;
        }
        names.push(name);
        skip_white_space(input);
    }
    Some(names)
}
