//! Hands tokens to the expander.

use std::ops::RangeInclusive;
use std::sync::Arc;

use cppx_macro::{Binding, Builtin, Expander, MacroError, Source};
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::lexer::{LexDiagnostic, written_name};
use cppx_token::{Flags, Kind, Lexer, Lexicon, Location, Symbol, Token};
use cppx_toolchain::Behavior;

use super::frame::Purpose;
use super::watched::Watch;
use super::{Reader, Reading, Step};
use crate::options::{Comments, MacroDump};
use crate::standard::Standard;

impl Reader {
    /// The next token of the line, with whatever is wrong in it reported.
    #[inline(always)]
    pub(crate) fn lex(&mut self, expander: &mut Expander) -> Token {
        let token = self.frame.lexer.next(&mut expander.lexicon);
        self.check_token(token, expander)
    }

    #[inline(never)]
    pub(crate) fn lex_or_comment(&mut self, expander: &mut Expander) -> Token {
        let token = self.frame.lexer.next_or_comment(&mut expander.lexicon);
        self.check_token(token, expander)
    }

    pub(crate) fn lex_header_name(&mut self, expander: &mut Expander) -> Token {
        let token = self.frame.lexer.next_header_name(&mut expander.lexicon);
        self.check_token(token, expander)
    }

    #[inline(always)]
    fn check_token(&mut self, token: Token, expander: &mut Expander) -> Token {
        self.last_token = token;
        let unusual = self.frame.lexer.has_diagnostics()
            || matches!(token.symbol(), Symbol::VA_ARGS | Symbol::VA_OPT)
            || self.watched.has_non_variadic() && token.has(Flags::CANDIDATE);
        if unusual { self.check_unusual_token(token, expander) } else { token }
    }

    #[inline(never)]
    fn check_unusual_token(&mut self, mut token: Token, expander: &mut Expander) -> Token {
        for (found, offset) in self.frame.lexer.take_diagnostics() {
            match found {
                LexDiagnostic::ReservedSuffix => {
                    // The macro table decides how the token is cut, and a compiled body or a `_Pragma`'s text would
                    // outlast that.
                    if self.reading != Reading::Text {
                        self.state.touch();
                    }
                    token = split_suffix(token, offset, &mut self.frame.lexer, self.standard, expander);
                }
                _ => self.diagnose_lexical(found, offset, expander),
            }
        }
        let (name, at) = (token.symbol(), token.location());
        match self.watched.get(name) {
            Some(Watch::Poisoned) => {
                let message = format!("attempt to use poisoned \"{}\"", expander.lexicon.display(name));
                self.diagnose(DiagnosticKind::PoisonedIdentifier, at, message, expander);
            }
            Some(Watch::Variadic) if self.reading == Reading::Text => {
                let message = MacroError::MisplacedVariadicName(name).message(&expander.lexicon);
                self.diagnose(DiagnosticKind::Nonconforming, at, message, expander);
            }
            Some(Watch::Import) if self.reading == Reading::Text => self.frame.header_follows = true,
            _ => {}
        }
        token
    }

    /// The header's name, if the last token was C++20's `import` and `<…>` follows.
    #[inline(always)]
    pub(crate) fn imported_header(&mut self, expander: &mut Expander) -> Option<Token> {
        if !std::mem::take(&mut self.frame.header_follows) {
            return None;
        }
        let (lexer, start) = (&self.frame.lexer, self.frame.lexer.offset_of(self.last_token.location())?);
        let before = trim_blanks_end(&lexer.text().bytes()[..start]);
        let before = trim_blanks_end(before.strip_suffix(b"export").unwrap_or(before));
        let after = lexer.text().bytes()[lexer.offset()..].trim_ascii_start();
        (matches!(before, [] | [.., b'\n']) && after.starts_with(b"<")).then(|| self.lex_header_name(expander))
    }

    /// A comment in an argument or a body cannot end its line, so `// text` becomes `/* text*/`.
    pub(crate) fn as_block_comment(token: Token, lexicon: &mut Lexicon) -> Token {
        let spelling = lexicon.spelling(token.symbol());
        let Some(text) = spelling.strip_prefix(b"//").filter(|_| lexicon.kind(token.symbol()) == Kind::Comment) else {
            return token;
        };
        let mut comment = b"/*".to_vec();
        for &byte in text {
            let breaks_out = matches!((comment.last(), byte), (Some(b'*'), b'/') | (Some(b'/'), b'*'));
            comment.push(if breaks_out { b'|' } else { byte });
        }
        comment.extend(b"*/");
        token.with_symbol(lexicon.intern(&comment, Kind::Comment))
    }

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

    /// C17 6.10.3p11.
    #[cold]
    fn check_embedded_directive(&mut self, expander: &Expander) {
        let mut lexer = self.frame.lexer.clone();
        lexer.skip_white_space();
        let at = lexer.locate(lexer.offset());
        if lexer.take_hash() && !self.standard.is_assembler() {
            self.diagnose(
                DiagnosticKind::Pedantic,
                at,
                "embedding a directive within macro arguments is not portable",
                expander,
            );
        }
    }

    #[inline(never)]
    fn next_argument_line(&mut self, expander: &mut Expander) -> Token {
        loop {
            if self.frame.is_at_line_start() && self.options.warnings.is_on(DiagnosticKind::Pedantic) {
                self.check_embedded_directive(expander);
            }
            match self.step_within_file(expander) {
                Step::Token(token) => {
                    // C17 6.10.3p10: in a call, the end of a line is white space.
                    let token = token.with(Flags::SPACED.when(token.has(Flags::LINE_START))).without(Flags::LINE_START);
                    return match self.options.output.comments {
                        Comments::Drop => token,
                        _ => Self::as_block_comment(token, &mut expander.lexicon),
                    };
                }
                Step::Moved => {}
                // A call cannot run past the end of a file, but may hold embedded data.
                Step::EndOfFile if self.frame.purpose == Purpose::Embedded => drop(self.leave_file(expander)),
                Step::EndOfFile | Step::End => return Token::END,
            }
        }
    }
}

fn trim_blanks_end(text: &[u8]) -> &[u8] {
    let blanks = text.iter().rev().take_while(|&&byte| byte != b'\n' && byte.is_ascii_whitespace()).count();
    &text[..text.len() - blanks]
}

/// In `"%"PRId64`, the name is no suffix. gcc goes by whether it is a macro, and clang by whether the library has it.
fn split_suffix(token: Token, suffix: usize, lexer: &mut Lexer, standard: Standard, expander: &mut Expander) -> Token {
    let Expander { lexicon, table, .. } = expander;
    let spelling = lexicon.spelling(token.symbol()).to_vec();
    let Some(quote) = spelling.iter().rposition(|byte| matches!(byte, b'"' | b'\'')) else { return token };
    let (literal, name) = spelling.split_at(quote + 1);
    let stays = if standard.has(Behavior::LiteralSuffixUnlessMacro) {
        // The name gets a symbol even if it has none, so that the table's journal has the miss.
        !table.get(lexicon.intern(name, Kind::Identifier)).is_defined()
    } else {
        name.starts_with(b"_") || matches!(name, b"s" | b"sv" | b"h" | b"min" | b"ms" | b"us" | b"ns" | b"d" | b"y")
    };
    if stays {
        return token;
    }
    lexer.seek(suffix);
    token.with_symbol(lexicon.intern(literal, lexicon.kind(token.symbol())))
}

impl Source for Reader {
    #[inline]
    fn next_token(&mut self, expander: &mut Expander) -> Token {
        self.was_read_by_expansion = true;
        match self.reading {
            Reading::Text => self.next_in_argument(expander),
            Reading::Stopped => Token::END,
            _ if std::mem::take(&mut self.frame.header_follows) => self.lex_header_name(expander),
            _ => {
                let (previous, token) = (self.last_token.symbol(), self.lex(expander));
                self.frame.header_follows =
                    token.is(Symbol::OPEN_PAREN) && self.builtins.header_operators.contains(&previous);
                token
            }
        }
    }

    #[inline(never)]
    fn read_arguments(&mut self, lexicon: &mut Lexicon, depth: &mut usize, tokens: &mut Vec<Token>) {
        const MOST: usize = 4096;
        let is_plain = self.has_plain_arguments();
        let (lexer, mut open) = (&mut self.frame.lexer, *depth);
        for _ in 0..if is_plain { MOST } else { 0 } {
            let Some(token) = lexer.next_if_plain(lexicon) else { break };
            tokens.push(token);
            self.last_token = token;
            open = open + usize::from(token.is(Symbol::OPEN_PAREN)) - usize::from(token.is(Symbol::CLOSE_PAREN));
            if open == 0 {
                break;
            }
        }
        *depth = open;
    }

    #[inline]
    fn skip_arguments(&mut self, count: RangeInclusive<usize>) -> Option<Location> {
        let close = self.has_plain_arguments().then(|| self.frame.lexer.skip_arguments(count)).flatten()?;
        self.last_token = Token::new(Symbol::CLOSE_PAREN, Flags::NONE, close);
        Some(close)
    }

    #[inline]
    fn take_open_paren(&mut self, _: &mut Expander) -> bool {
        self.was_read_by_expansion = true;
        let (lexer, in_text) = (&mut self.frame.lexer, self.reading == Reading::Text);
        let start = lexer.offset();
        while lexer.peek_byte() != b'(' {
            lexer.skip_white_space();
            if lexer.peek_byte() != b'(' && !(lexer.peek_byte() == b'\n' && in_text && lexer.next_line()) {
                // The text is read again, and will be remarked on then.
                lexer.seek(start);
                lexer.take_diagnostics();
                return false;
            }
        }
        lexer.seek(lexer.offset() + 1);
        self.reading != Reading::Stopped
    }

    fn read_definition(&mut self, binding: Binding, expander: &mut Expander, tokens: &mut Vec<Token>) {
        let Some((text, base, offset)) = self.state.text_at(binding.location()) else { return };
        let mut lexer = Lexer::new(Arc::clone(text), base, self.dialect, self.vectors);
        lexer.set_system(binding.is_system());
        lexer.seek(offset);
        lexer.next(&mut expander.lexicon);
        loop {
            // A definition that the lexer remarks on has been compiled where it stands.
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

    fn as_written(&self, name: Token, spelling: &[u8]) -> Option<&[u8]> {
        let (text, _, offset) = self.state.text_at(name.location())?;
        written_name(&text.bytes()[offset..], spelling)
    }

    fn first_use(&mut self, expander: &mut Expander, name: Token) {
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
