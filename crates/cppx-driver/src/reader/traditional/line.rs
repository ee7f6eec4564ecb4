//! Replaces the macros in one line of text.

use cppx_macro::{BuiltinForm, Expander, MacroError};
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::lanes::is_word;
use cppx_token::lexer::LexDiagnostic;
use cppx_token::{Location, Symbol};

use super::input::{Input, Quoting};
use crate::limits::Limit;
use crate::options::Comments;
use crate::reader::{Reader, Reading};

/// A function-like macro may be met inside itself, since it is met in its own arguments. Deeper than this is an error.
const MAX_RECURSION: usize = 20;

/// What a line is. In a directive, a comment leaves a space, and a call ends with the line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
    Text,
    /// The rest of an `#if` or `#elif`.
    Condition,
    /// The rest of an `#include` or `#line`.
    Operands,
}

/// The expansion of one logical line, and of any more that its calls reach into.
pub(super) struct Line<'a> {
    reader: &'a mut Reader,
    expander: &'a mut Expander,
    input: Input,
    context: Context,
    at: Location,
    /// What counts against the limit on calls.
    work: u64,
    text: Vec<u8>,
}

impl Line<'_> {
    /// Gives the text, and leaves the reader at the end of the line.
    pub(super) fn expand(reader: &mut Reader, expander: &mut Expander, input: Input, context: Context) -> Vec<u8> {
        let at = reader.frame.lexer.locate(input.at);
        let mut line = Line { reader, expander, input, context, at, work: 0, text: Vec::new() };
        line.scan();
        let Line { input, text, .. } = line;
        if let Some(comment) = input.unterminated_comment {
            reader.diagnose_lexical(LexDiagnostic::UnterminatedComment, comment, expander);
        }
        reader.frame.lexer.seek(input.at);
        text
    }

    fn scan(&mut self) {
        let mut quoting = Quoting::default();
        let is_text = self.context == Context::Text;
        let keeps_comments = self.keeps_comments();
        while let Some(byte) = self.input.peek()
            && self.reader.reading != Reading::Stopped
        {
            let kept = if keeps_comments { Some(&mut self.text) } else { None };
            if quoting.is_inside() {
                self.text.extend(self.input.next());
            } else if self.input.skip_comment(kept) {
                if !is_text {
                    self.text.push(b' ');
                }
                continue;
            } else if is_word(byte) && !byte.is_ascii_digit() {
                self.word();
            } else if byte == b'<' && self.expects_header() {
                while let Some(byte) = self.input.next() {
                    self.text.push(byte);
                    if byte == b'>' {
                        break;
                    }
                }
            } else {
                self.text.extend(self.input.next());
            }
            quoting.see(byte);
        }
    }

    fn keeps_comments(&self) -> bool {
        self.context == Context::Text && self.reader.options.output.comments != Comments::Drop
    }

    fn word(&mut self) {
        let word = self.input.word();
        let is_tested = self.context == Context::Condition && self.latest_operator() == b"defined";
        let name = self.expander.lexicon.interner().get(&word);
        if !is_tested && name.is_some_and(|name| self.expander.table.test(name) && self.replace(name)) {
            return;
        }
        let start = self.text.len() - trailing_word(&self.text).len();
        let is_joined = start < self.text.len();
        self.text.extend(word);
        // After `#define I(x) x`, `#if I(A)B` gives `AB`, which is not looked up.
        if is_joined && self.context == Context::Condition {
            let joined = self.expander.lexicon.interner().get(&self.text[start..]);
            if joined.is_some_and(|name| self.expander.table.get(name).is_defined()) {
                self.text.truncate(start);
                self.text.push(b'0');
            }
        }
    }

    /// The word that the text ends in, apart from white space and one `(`.
    fn latest_operator(&self) -> &[u8] {
        let text = self.text.trim_ascii_end();
        trailing_word(text.strip_suffix(b"(").unwrap_or(text).trim_ascii_end())
    }

    /// Whether a `<` here starts the name of a header, in which no macro is replaced.
    fn expects_header(&self) -> bool {
        match self.context {
            Context::Text => false,
            Context::Condition => self.latest_operator().starts_with(b"__has_include"),
            Context::Operands => self.text.trim_ascii_end().is_empty(),
        }
    }

    /// Replaces a macro whose name has just been read. `false` leaves the name as it is.
    fn replace(&mut self, name: Symbol) -> bool {
        if let Some(builtin) = self.expander.table.builtin(name) {
            if builtin.form == BuiltinForm::Operator
                && self.context == Context::Text
                && !self.reader.is_hidden_builtin(name, self.expander)
                && self.input.take_open_paren(true)
            {
                let name = self.expander.lexicon.display(name);
                let message = format!("in traditional mode, {name} is not supported outside a directive");
                self.reader.diagnose(DiagnosticKind::Unsupported, self.at, message, self.expander);
            }
            if builtin.form != BuiltinForm::Value {
                return false;
            }
            let here = self.reader.frame.lexer.locate(self.input.at);
            let Some(value) = self.reader.evaluate_builtin(builtin, here, &[], self.expander) else { return false };
            self.text.extend(self.expander.lexicon.spelling(value));
            return true;
        }
        let definition = self.reader.text_macro(self.expander.table.get(name));
        let max_depth = if definition.parameters.is_some() { MAX_RECURSION } else { 0 };
        if self.input.depth_of(name) > max_depth {
            let message =
                format!("detected recursion whilst expanding macro \"{}\"", self.expander.lexicon.display(name));
            self.reader.diagnose(DiagnosticKind::InvalidDefinition, self.at, message, self.expander);
            return false;
        }
        let arguments = match definition.parameters {
            None => Vec::new(),
            Some(_) if !self.input.take_open_paren(self.context == Context::Text) => {
                // After `#define f(x)`, a line of `f` makes text of a `#define` on the next.
                if self.context == Context::Text
                    && let Some(hash) = self.input.next_hash()
                {
                    self.reader.state.traditional.hash_after_name = self.reader.frame.lexer.locate(hash);
                }
                return false;
            }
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

    /// Reads the arguments of a call, from after its `(`.
    fn arguments(&mut self, name: Symbol, wanted: u32) -> Result<Vec<Vec<u8>>, MacroError> {
        let mut arguments = Vec::new();
        let mut argument = Vec::new();
        let mut quoting = Quoting::default();
        let mut depth = 0;
        loop {
            let kept = if self.keeps_comments() { Some(&mut argument) } else { None };
            if !quoting.is_inside() && self.input.skip_comment(kept) {
                if self.context != Context::Text {
                    argument.push(b' ');
                }
                continue;
            }
            let byte = match self.input.next() {
                Some(byte) => byte,
                None if self.context == Context::Text && self.input.next_line() => b' ',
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
        // `f()` has no argument if `f` has no parameter, and otherwise one. `f( )` always has one.
        if wanted > 0 || !arguments.is_empty() || !argument.is_empty() {
            arguments.push(argument);
        }
        match arguments.len() as u32 {
            given if given < wanted => Err(MacroError::TooFewArguments { name, wanted, given }),
            given if given > wanted => Err(MacroError::TooManyArguments { name, wanted, given }),
            _ => Ok(arguments),
        }
    }
}

/// The last bytes of `text` that a word may hold, but no more than any name of interest has.
fn trailing_word(text: &[u8]) -> &[u8] {
    const MAX_LENGTH: usize = 256;
    &text[text.len() - text.iter().rev().take(MAX_LENGTH).take_while(|&&byte| is_word(byte)).count()..]
}
