//! The reader as the expander's source: of arguments, of definitions that are compiled late, and of built-in macros.

use std::ops::RangeInclusive;
use std::sync::Arc;

use cppx_macro::{Binding, Builtin, Expander, MacroError, Source};
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::lexer::written_name;
use cppx_token::{Flags, Kind, Lexer, Lexicon, Location, Symbol, Token};
use cppx_toolchain::{Behavior, Warning};

use super::frame::Purpose;
use super::lex::without_false_suffix;
use super::{Reader, Reading, Step};
use crate::options::{Comments, MacroDump};

impl Reader {
    /// Whether the tokens of arguments here call for no more than the lexer.
    #[inline(always)]
    fn has_plain_arguments(&self) -> bool {
        self.reading == Reading::Text
            && self.frame.pending_flags == Flags::NONE
            && self.options.output.comments == Comments::Drop
            && !self.watched.has_non_variadic()
    }

    #[inline(always)]
    fn next_in_argument(&mut self, expander: &mut Expander) -> Token {
        if self.frame.pending_flags == Flags::NONE && self.options.output.comments == Comments::Drop {
            let token = self.lex(expander);
            if !token.is_end() {
                return token;
            }
        }
        self.next_argument_line(expander)
    }

    /// Reports the line if it is a directive: among the arguments of a call, that is undefined (C17 6.10.3p11).
    #[inline(never)]
    fn check_embedded_directive(&mut self, expander: &mut Expander) {
        let mut lexer = self.frame.lexer.clone();
        lexer.skip_white_space();
        let at = lexer.locate(lexer.offset());
        if !lexer.take_hash() {
            return;
        }
        let name = lexer.next(&mut expander.lexicon).symbol();
        let is_unsupported =
            matches!(expander.lexicon.spelling(name), b"include" | b"include_next" | b"import" | b"embed" | b"pragma");
        if is_unsupported && self.standard.has(Behavior::NoIncludeOrPragmaInCall) {
            let message = format!("#{} is not allowed within macro arguments", expander.lexicon.display(name));
            self.diagnose(DiagnosticKind::InvalidDirective, at, message, expander);
        } else if !self.standard.is_assembler() {
            let message = "embedding a directive within macro arguments is not portable";
            self.diagnose(Warning::EmbeddedDirective, at, message, expander);
        }
    }

    /// Whether a token is a comment that `-C` keeps everywhere but in a call. Its white space goes with it.
    fn is_dropped_from_arguments(&self, token: Token, lexicon: &Lexicon) -> bool {
        self.options.output.comments == Comments::Keep
            && self.standard.has(Behavior::DropsCommentsInArguments)
            && lexicon.kind(token.symbol()) == Kind::Comment
    }

    #[inline(never)]
    fn next_argument_line(&mut self, expander: &mut Expander) -> Token {
        loop {
            if self.frame.is_at_line_start()
                && (self.may_warn(Warning::EmbeddedDirective) || self.standard.has(Behavior::NoIncludeOrPragmaInCall))
            {
                self.check_embedded_directive(expander);
            }
            self.is_in_arguments = true;
            let step = self.step_within_file(expander);
            self.is_in_arguments = false;
            match step {
                Step::Token(token) if self.is_dropped_from_arguments(token, &expander.lexicon) => {
                    self.frame.pending_flags = Flags::BOUNDARY;
                }
                Step::Token(token) => {
                    // C17 6.10.3p10: in a call, the end of a line is white space.
                    let token = token.with(Flags::SPACED.when(token.has(Flags::LINE_START))).without(Flags::LINE_START);
                    return match self.options.output.comments {
                        Comments::Drop => token,
                        _ if self.is_written_as_text && !self.standard.has(Behavior::RespellsLineCommentsInCalls) => {
                            with_end_of_line(token, &mut expander.lexicon)
                        }
                        _ => Self::as_block_comment(token, &mut expander.lexicon),
                    };
                }
                Step::Moved => {}
                // A call cannot run past the end of a file, but may hold embedded data.
                Step::EndOfFile if self.frame.purpose == Purpose::Embedded => {
                    self.leave_file(expander);
                }
                Step::EndOfFile | Step::End => return Token::END,
            }
        }
    }
}

/// A `//` comment with the line break that has to follow it, or any other token as it is.
fn with_end_of_line(token: Token, lexicon: &mut Lexicon) -> Token {
    let spelling = lexicon.spelling(token.symbol());
    if lexicon.kind(token.symbol()) != Kind::Comment || !spelling.starts_with(b"//") {
        return token;
    }
    token.with_symbol(lexicon.intern(&[spelling, b"\n"].concat(), Kind::Comment))
}

/// The first comment in the white space that the lexer has passed since `start`. The `/` of `??/` starts none.
#[cold]
fn first_comment(lexer: &Lexer, start: usize) -> Option<Location> {
    let passed = &lexer.text().bytes()[start..lexer.offset()];
    let slash = memchr::memchr_iter(b'/', passed).find(|&slash| !passed[..slash].ends_with(b"?"))?;
    Some(lexer.locate(start + slash))
}

/// The methods of a [`Source`] that wraps a reader as its field `0`, and leaves all but the reading of text to that.
macro_rules! forward_to_reader {
    () => {
        fn skip_line(&mut self) {
            self.0.skip_line();
        }

        fn read_definition(&mut self, binding: Binding, expander: &mut Expander, tokens: &mut Vec<Token>) {
            self.0.read_definition(binding, expander, tokens);
        }

        fn builtin(&mut self, expander: &mut Expander, it: Builtin, at: Location, operand: &[Token]) -> Option<Symbol> {
            self.0.builtin(expander, it, at, operand)
        }

        fn allows_suffix(&mut self, expander: &mut Expander, literal: Symbol) -> bool {
            self.0.allows_suffix(expander, literal)
        }

        fn as_written(&self, name: Token, spelling: &[u8]) -> Option<Vec<u8>> {
            self.0.as_written(name, spelling)
        }

        fn first_use(&mut self, expander: &mut Expander, name: Token) {
            self.0.first_use(expander, name);
        }

        fn report(&mut self, expander: &Expander, error: MacroError, at: Option<Location>) {
            self.0.report(expander, error, at);
        }

        fn report_call(&mut self, expander: &Expander, error: MacroError, name: Token, list: &[Token]) {
            self.0.report_call(expander, error, name, list);
        }
    };
}
pub(super) use forward_to_reader;

impl Source for Reader {
    #[inline]
    fn next_token(&mut self, expander: &mut Expander) -> Token {
        self.was_read_by_expansion = true;
        match self.reading {
            Reading::Text => self.next_in_argument(expander),
            Reading::Stopped => Token::END,
            _ if std::mem::take(&mut self.frame.header_follows) => self.lex_header_name(expander),
            _ => {
                let previous = self.last_token.symbol();
                let token = self.lex(expander);
                self.frame.header_follows =
                    token.is(Symbol::OPEN_PAREN) && self.builtins.header_operators.contains(&previous);
                token
            }
        }
    }

    #[inline(never)]
    fn read_arguments(&mut self, lexicon: &mut Lexicon, depth: &mut usize, tokens: &mut Vec<Token>) {
        const MAX_TOKENS: usize = 4096;
        if !self.has_plain_arguments() {
            return;
        }
        let lexer = &mut self.frame.lexer;
        let mut open = *depth;
        for _ in 0..MAX_TOKENS {
            let Some(token) = lexer.next_if_plain(lexicon) else { break };
            tokens.push(token);
            self.last_token = token;
            // No branch, since the processor cannot foresee which tokens are parentheses.
            open = open + usize::from(token.is(Symbol::OPEN_PAREN)) - usize::from(token.is(Symbol::CLOSE_PAREN));
            if open == 0 {
                break;
            }
        }
        *depth = open;
    }

    #[inline]
    fn skip_arguments(&mut self, count: RangeInclusive<usize>) -> Option<Location> {
        if !self.has_plain_arguments() {
            return None;
        }
        let close = self.frame.lexer.skip_arguments(count)?;
        self.last_token = Token::new(Symbol::CLOSE_PAREN, Flags::NONE, close);
        Some(close)
    }

    #[inline]
    fn take_open_paren(&mut self, _: &mut Expander) -> bool {
        self.was_read_by_expansion = true;
        let lexer = &mut self.frame.lexer;
        let in_text = self.reading == Reading::Text;
        let start = lexer.offset();
        while lexer.peek_byte() != b'(' {
            let blanks = lexer.offset();
            lexer.skip_white_space();
            // Under `-C` a comment is a token, so `f /* a */ (1)` is no call.
            let mut is_commented = false;
            if self.options.output.comments != Comments::Drop && in_text {
                let comment = first_comment(lexer, blanks);
                is_commented = comment.is_some();
                self.comment_after_name = comment;
            }
            if is_commented
                || lexer.peek_byte() != b'(' && !(lexer.peek_byte() == b'\n' && in_text && lexer.next_line())
            {
                // The text is read again, and whatever is wrong in it is reported then.
                lexer.seek(start);
                lexer.take_diagnostics();
                return false;
            }
        }
        lexer.seek(lexer.offset() + 1);
        self.reading != Reading::Stopped
    }

    fn skip_line(&mut self) {
        self.was_read_by_expansion = true;
        self.frame.lexer.skip_line();
        self.frame.lexer.take_diagnostics();
    }

    fn read_definition(&mut self, binding: Binding, expander: &mut Expander, tokens: &mut Vec<Token>) {
        let Some((text, base, offset)) = self.state.text_at(binding.location()) else { return };
        let mut lexer = Lexer::new(Arc::clone(text), base, self.dialect, self.vectors);
        lexer.set_system(binding.is_system());
        lexer.seek(offset);
        lexer.next(&mut expander.lexicon);
        loop {
            // Nothing is to be reported: a definition with a lexical error or warning was compiled where it stands.
            let token = lexer.next(&mut expander.lexicon);
            if token.is_end() {
                return;
            }
            tokens.push(token);
        }
    }

    fn builtin(
        &mut self,
        expander: &mut Expander,
        builtin: Builtin,
        origin: Location,
        operand: &[Token],
    ) -> Option<Symbol> {
        self.was_read_by_expansion = true;
        self.evaluate_builtin(builtin, origin, operand, expander)
    }

    fn allows_suffix(&mut self, expander: &mut Expander, literal: Symbol) -> bool {
        without_false_suffix(literal, self.standard, expander).is_none()
    }

    fn as_written(&self, name: Token, spelling: &[u8]) -> Option<Vec<u8>> {
        let (text, _, offset) = self.state.text_at(name.location())?;
        written_name(&text.bytes()[offset..], spelling)
    }

    fn first_use(&mut self, expander: &mut Expander, name: Token) {
        if expander.table.get(name.symbol()).is_annotated() {
            self.check_annotated_use(name, expander);
        }
        if self.options.output.macros == MacroDump::Used {
            self.report_use(name.symbol(), expander);
        }
    }

    fn stop_if_cancelled(&mut self, expander: &Expander) -> bool {
        self.check_cancellation(expander)
    }

    fn report(&mut self, expander: &Expander, error: MacroError, at: Option<Location>) {
        self.diagnose_macro_error(error, at, expander);
    }

    fn report_call(&mut self, expander: &Expander, error: MacroError, name: Token, list: &[Token]) {
        self.diagnose_call(error, name, list, expander);
    }
}
