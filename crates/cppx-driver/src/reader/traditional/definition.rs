//! A definition as text, with gaps for the arguments.

use cppx_token::lanes::is_word;

use super::input::{Input, Quoting};

#[derive(Debug, Default)]
pub(super) struct TextMacro {
    /// How many arguments it takes, if it takes a list of them.
    pub(super) parameters: Option<usize>,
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
    pub(super) fn read(input: &mut Input) -> Self {
        input.word();
        let mut names = Vec::new();
        let takes_list = input.take(b'(');
        while takes_list && !input.take(b')') && !input.is_at_line_end() {
            match input.word() {
                name if !name.is_empty() => names.push(name),
                _ if input.skip_comment(None) => {}
                _ => drop(input.next()),
            }
        }
        let (mut this, mut quoting) =
            (Self { parameters: takes_list.then_some(names.len()), ..Self::default() }, Quoting::default());
        while let Some(byte) = input.peek() {
            // A comment leaves nothing, which is how two words were pasted. A parameter is replaced even in a string.
            if !quoting.is_inside() && input.skip_comment(None) {
            } else if is_word(byte) && !byte.is_ascii_digit() {
                let word = input.word();
                match names.iter().position(|name| *name == word) {
                    Some(parameter) => {
                        this.gaps.push(Gap { offset: this.text.len(), parameter, in_string: quoting.is_in_string() })
                    }
                    None => this.text.extend(word),
                }
                quoting.see(byte);
            } else {
                let is_leading = this.text.is_empty() && this.gaps.is_empty() && byte.is_ascii_whitespace();
                this.text.extend(input.next().filter(|_| !is_leading));
                quoting.see(byte);
            }
        }
        let last_gap = this.gaps.last().map_or(0, |gap| gap.offset);
        this.text.truncate(this.text.trim_ascii_end().len().max(last_gap));
        this
    }

    /// At least the length of the replacement, and at most twice that.
    pub(super) fn length(&self, arguments: &[Vec<u8>]) -> usize {
        self.text.len() + self.gaps.iter().map(|gap| arguments[gap.parameter].len()).sum::<usize>()
    }

    pub(super) fn substitute(&self, arguments: &[Vec<u8>]) -> Vec<u8> {
        let (mut result, mut done) = (Vec::new(), 0);
        for gap in &self.gaps {
            result.extend(&self.text[done..gap.offset]);
            done = gap.offset;
            let mut quoting = Quoting::default();
            for &byte in &arguments[gap.parameter] {
                let needs_escape = byte == b'"' || byte == b'\\' && quoting.is_in_string();
                result.extend((gap.in_string && needs_escape).then_some(b'\\').into_iter().chain([byte]));
                quoting.see(byte);
            }
        }
        result.extend(&self.text[done..]);
        result
    }
}
