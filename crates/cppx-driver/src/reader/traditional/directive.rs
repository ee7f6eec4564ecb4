//! Which lines are directives in traditional mode, and the macros in gcc's.

use std::sync::Arc;

use cppx_macro::Expander;
use cppx_token::{Lexer, Location, Text, Token};

use super::input::Input;
use super::line::{Context, Line};
use crate::reader::frame::KnownLine;
use crate::reader::{Reader, Reading};

impl Reader {
    /// Whether the `#` that has just been read is text, for what comes before it on its line. If not, `is_read_to_end`
    /// says whether the compiler reads that line as a directive, and does not merely pass over it.
    ///
    /// For gcc, a directive starts in the first column. clang allows white space before it, but only if that holds the
    /// end of the line before, which a directive takes for itself: after `#if 1`, an indented `#define` is text.
    #[cold]
    pub(in crate::reader) fn is_traditional_text(&mut self, is_read_to_end: bool) -> bool {
        let lexer = &self.frame.lexer;
        let Some(hash) = lexer.offset_of(self.directive_start()) else { return false };
        let bytes = lexer.text().bytes();
        let start = memchr::memrchr(b'\n', &bytes[..hash]).map_or(0, |end| end + 1);
        if self.standard.works_on_text(&self.options) {
            return start < hash;
        }
        let ends = &mut self.state.traditional.directive_ends;
        let follows_text = start > 0 && !ends.contains(&lexer.locate(start - 1));
        if start < hash && !(follows_text && bytes[start..hash].trim_ascii().is_empty()) {
            return true;
        }
        if is_read_to_end {
            let mut lexer = lexer.clone();
            lexer.skip_line();
            ends.insert(lexer.locate(lexer.offset()));
        }
        false
    }

    /// Has `read` take the condition of an `#if` from the text that its macros give.
    #[cold]
    pub(in crate::reader) fn read_traditional_condition<T>(
        &mut self,
        expander: &mut Expander,
        read: impl FnOnce(&mut Self, &mut Expander) -> T,
    ) -> T {
        self.read_replaced_line(Context::Condition, expander, read)
    }

    /// Has `read` take the operands of an `#include` or a `#line` from the text that their macros give.
    #[cold]
    pub(in crate::reader) fn read_traditional_operands(
        &mut self,
        expander: &mut Expander,
        read: impl FnOnce(&mut Self, &mut Expander) -> Vec<Token>,
    ) -> Vec<Token> {
        let tokens = self.read_replaced_line(Context::Operands, expander, read);
        tokens.into_iter().map(|token| token.with_location(self.directive_start())).collect()
    }

    fn read_replaced_line<T>(
        &mut self,
        context: Context,
        expander: &mut Expander,
        read: impl FnOnce(&mut Self, &mut Expander) -> T,
    ) -> T {
        let at = self.directive_start();
        let line = self.line_of(at);
        let input = Input::new(Arc::clone(self.frame.lexer.text()), self.frame.lexer.offset());
        let text = Line::expand(self, expander, input, context);

        let lexer = Lexer::new(Arc::new(Text::new(text)), Location::NONE, self.dialect, self.vectors);
        let outer_lexer = std::mem::replace(&mut self.frame.lexer, lexer);
        let known_line = self.frame.known_line.replace(KnownLine { offset: 0, line });
        let last_token = self.last_token;
        if self.reading != Reading::Stopped {
            self.reading = Reading::PragmaOperator(at);
        }
        let result = read(self, expander);
        self.frame.lexer = outer_lexer;
        self.frame.known_line = known_line;
        self.last_token = last_token;
        if self.reading != Reading::Stopped {
            self.reading = Reading::Directive(at);
        }
        result
    }
}
