//! `-traditional-cpp`: macros replace text in lines of text, as they did before the standard.
//!
//! White space is kept, a comment leaves nothing, `//` means nothing, and arguments are not prescanned. Directives
//! start in the first column, and are otherwise run as usual.

mod definition;
mod input;

use std::sync::Arc;

use cppx_macro::{BuiltinForm, Expander, MacroError};
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::lanes::is_word;
use cppx_token::lexer::LexDiagnostic;
use cppx_token::{Flags, Location, Symbol};
use rustc_hash::FxHashMap;

use self::definition::TextMacro;
use self::input::{Input, Quoting};
use super::frame::Purpose;
use super::{Reader, Reading, Step};
use crate::limits::Limit;
use crate::options::Comments;

/// A function-like macro may be met inside itself, since it is met in its own arguments. Deeper than this is an error.
const MAX_RECURSION: usize = 20;

/// The definitions that have been read as text, by where they are written.
#[derive(Default)]
pub(crate) struct TextMacros(FxHashMap<Location, Arc<TextMacro>>);

impl Reader {
    /// Runs a directive, or hands one line of the result to `take` with its number.
    pub(crate) fn traditional_step(
        &mut self,
        macros: &mut TextMacros,
        expander: &mut Expander,
        take: impl FnOnce(u32, &[u8]),
    ) -> Step {
        if self.reading == Reading::Stopped || self.frame.purpose == Purpose::Macros {
            return self.step(expander);
        }
        if !self.frame.is_at_line_start() {
            return match self.end_line() {
                Step::EndOfFile => self.leave_file(expander),
                step => step,
            };
        }
        let start = self.frame.lexer.offset();
        if self.frame.lexer.peek_byte() == b'#' && self.frame.lexer.take_hash() && self.directive(start, expander) {
            return Step::Moved;
        }
        let number = self.frame.line_at(start);
        let at = self.frame.lexer.locate(start);
        let input = Input::new(Arc::clone(self.frame.lexer.text()), start);
        let mut line = Line { reader: self, expander, macros, input, at, work: 0, text: Vec::new() };
        line.expand();
        let Line { input, text, .. } = line;
        if let Some(comment) = input.unterminated_comment {
            self.diagnose_lexical(LexDiagnostic::UnterminatedComment, comment, expander);
        }
        if !text.trim_ascii().is_empty() {
            self.frame.guard.see_content();
        }
        if self.frame.known_line.is_some() && self.frame.lexer.text().bytes().len() > 1 {
            take(number, &text);
        }
        self.frame.lexer.seek(input.at);
        self.frame.pending_flags = Flags::NONE;
        Step::Moved
    }
}

/// The expansion of one logical line, and of any more that its calls reach into.
struct Line<'a> {
    reader: &'a mut Reader,
    expander: &'a mut Expander,
    macros: &'a mut TextMacros,
    input: Input,
    at: Location,
    /// What counts against the limit on calls.
    work: u64,
    text: Vec<u8>,
}

impl Line<'_> {
    fn expand(&mut self) {
        let mut quoting = Quoting::default();
        let keeps_comments = self.reader.options.output.comments != Comments::Drop;
        while let Some(byte) = self.input.peek()
            && self.reader.reading != Reading::Stopped
        {
            let kept = if keeps_comments { Some(&mut self.text) } else { None };
            if !quoting.is_inside() && self.input.skip_comment(kept) {
                continue;
            }
            if !quoting.is_inside() && is_word(byte) && !byte.is_ascii_digit() {
                let word = self.input.word();
                let name = self.expander.lexicon.interner().get(&word);
                if !name.is_some_and(|name| self.expander.table.test(name) && self.replace(name)) {
                    self.text.extend(word);
                }
            } else {
                self.text.extend(self.input.next());
            }
            quoting.see(byte);
        }
    }

    /// Replaces a macro whose name has just been read. `false` leaves the name as it is.
    fn replace(&mut self, name: Symbol) -> bool {
        if let Some(builtin) = self.expander.table.builtin(name) {
            if builtin.form != BuiltinForm::Value {
                return false;
            }
            let here = self.reader.frame.lexer.locate(self.input.at);
            let Some(value) = self.reader.evaluate_builtin(builtin, here, &[], self.expander) else { return false };
            self.text.extend(self.expander.lexicon.spelling(value));
            return true;
        }
        let definition = self.definition(name);
        let max_depth = if definition.parameters.is_some() { MAX_RECURSION } else { 0 };
        if self.input.depth_of(name) > max_depth {
            let message =
                format!("detected recursion whilst expanding macro \"{}\"", self.expander.lexicon.display(name));
            self.reader.diagnose(DiagnosticKind::InvalidDefinition, self.at, message, self.expander);
            return false;
        }
        let arguments = match definition.parameters {
            None => Vec::new(),
            Some(_) if !self.input.take_open_paren() => return false,
            Some(wanted) => match self.arguments(name, wanted as u32) {
                Ok(arguments) => arguments,
                Err(error) => {
                    self.reader.diagnose(error.kind(), self.at, error.message(&self.expander.lexicon), self.expander);
                    return false;
                }
            },
        };
        let length = definition.length(&arguments);
        // A call costs far more here than on tokens.
        self.work += 8 + length as u64 / 4;
        let used = [
            (Limit::Calls, self.work),
            (Limit::Output, self.text.len() as u64),
            (Limit::Memory, 2 * (self.input.held + length) as u64),
        ];
        match used.into_iter().find(|&(limit, used)| used > self.reader.options.limits.get(limit)) {
            Some((limit, _)) => self.reader.limit_exceeded(limit, self.at, self.expander),
            None => self.input.push(name, definition.substitute(&arguments)),
        }
        true
    }

    fn definition(&mut self, name: Symbol) -> Arc<TextMacro> {
        let location = self.expander.table.get(name).location();
        let read = || match self.reader.state.sources.locate(location) {
            Some((file, offset)) => Arc::new(TextMacro::read(&mut Input::new(Arc::clone(&file.text), offset))),
            None => Arc::default(),
        };
        Arc::clone(self.macros.0.entry(location).or_insert_with(read))
    }

    /// Reads the arguments of a call, from after its `(`.
    fn arguments(&mut self, name: Symbol, wanted: u32) -> Result<Vec<Vec<u8>>, MacroError> {
        let mut arguments = Vec::new();
        let mut argument = Vec::new();
        let mut quoting = Quoting::default();
        let mut depth = 0;
        loop {
            if !quoting.is_inside() && self.input.skip_comment(None) {
                continue;
            }
            let byte = match self.input.next() {
                Some(byte) => byte,
                None if self.input.next_line() => b' ',
                None => return Err(MacroError::UnterminatedCall(name)),
            };
            match byte {
                _ if quoting.is_inside() => {}
                b')' if depth == 0 => break,
                b',' if depth == 0 => {
                    arguments.push(std::mem::take(&mut argument));
                    continue;
                }
                b'(' => depth += 1,
                b')' => depth -= 1,
                _ => {}
            }
            argument.push(byte);
            quoting.see(byte);
        }
        // `f( )` has no argument if `f` has no parameter, and otherwise one.
        if wanted > 0 || !arguments.is_empty() || !argument.trim_ascii().is_empty() {
            arguments.push(argument);
        }
        match arguments.len() as u32 {
            given if given < wanted => Err(MacroError::TooFewArguments { name, wanted, given }),
            given if given > wanted => Err(MacroError::TooManyArguments { name, wanted, given }),
            _ => Ok(arguments),
        }
    }
}
