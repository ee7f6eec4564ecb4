//! Takes tokens from the lexer, and checks each for lexical errors and for names that are watched.

use cppx_macro::{Expander, MacroError};
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::lexer::{LexDiagnostic, is_normalized};
use cppx_token::{Flags, Kind, Lexer, Lexicon, Symbol, Token};
use cppx_toolchain::{Behavior, Warning};

use super::errors::misplaced;
use super::frame::Purpose;
use super::watched::Watch;
use super::{Reader, Reading};
use crate::standard::{Since, Standard};

impl Reader {
    /// The next token of the line, with whatever is wrong in it reported.
    #[inline(always)]
    pub(crate) fn lex(&mut self, expander: &mut Expander) -> Token {
        let token = self.frame.lexer.next(&mut expander.lexicon);
        self.check_token(token, expander)
    }

    #[inline(never)]
    pub(crate) fn lex_or_comment(&mut self, expander: &mut Expander) -> Token {
        let mut token = self.frame.lexer.next_or_comment(&mut expander.lexicon);
        if !token.is_end()
            && self.comment_after_name.take() == Some(token.location())
            && self.standard.has(Behavior::RespellsLineCommentsInCalls)
        {
            token = Self::as_block_comment(token, &mut expander.lexicon);
        }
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
        let mut may_be_unnormalized = false;
        for (found, offset) in self.frame.lexer.take_diagnostics() {
            match found {
                LexDiagnostic::MaybeUnnormalized => may_be_unnormalized = true,
                LexDiagnostic::ReservedSuffix => {
                    // The macro table decides how the token is cut, and a compiled body or a `_Pragma`'s text would
                    // outlast that.
                    if self.reading != Reading::Text {
                        self.state.touch();
                    }
                    let whole = token;
                    token = split_suffix(token, offset, &mut self.frame.lexer, self.standard, expander);
                    if token.symbol() != whole.symbol() {
                        let message =
                            "invalid suffix on literal; C++11 requires a space between literal and identifier";
                        self.diagnose(Warning::LiteralSuffix, self.frame.lexer.locate(offset), message, expander);
                    }
                }
                LexDiagnostic::NameAfterString => self.check_name_after_string(offset, expander),
                _ => self.diagnose_lexical(found, offset, expander),
            }
        }
        if self.frame.purpose == Purpose::Embedded && token.has(Flags::CANDIDATE) {
            return token.without(Flags::CANDIDATE).with(Flags::PAINTED);
        }
        let name = token.symbol();
        let at = token.location();
        if may_be_unnormalized && !is_normalized(expander.lexicon.spelling(name)) {
            let message = format!("\"{}\" is not in NFC", expander.lexicon.display(name));
            self.diagnose(Warning::Unnormalized, at, message, expander);
        }
        match self.watched.get(name) {
            Some(Watch::Poisoned) => {
                let message = format!("attempt to use poisoned \"{}\"", expander.lexicon.display(name));
                self.diagnose(DiagnosticKind::PoisonedIdentifier, at, message, expander);
            }
            Some(Watch::Variadic) if self.reading == Reading::Text => self.check_variadic_name(token, expander),
            Some(Watch::Import) if self.reading == Reading::Text => self.frame.header_follows = true,
            _ => {}
        }
        token
    }

    /// Warns of `"%"PRId64` in C++98, which is one token from C++11 on.
    #[cold]
    fn check_name_after_string(&mut self, offset: usize, expander: &mut Expander) {
        if !self.warns(Warning::MacroAfterString) {
            return;
        }
        let name = self.frame.lexer.clone().next(&mut expander.lexicon);
        if expander.table.get(name.symbol()).is_defined() {
            let message = "C++11 requires a space between string literal and macro";
            self.diagnose(Warning::MacroAfterString, self.frame.lexer.locate(offset), message, expander);
        }
    }

    /// Warns if a token is `__VA_ARGS__` or `__VA_OPT__`, which the caller knows to be outside a variadic macro.
    #[inline]
    pub(super) fn check_variadic_name(&mut self, name: Token, expander: &Expander) {
        if matches!(name.symbol(), Symbol::VA_ARGS | Symbol::VA_OPT) {
            let message = MacroError::MisplacedVariadicName(name.symbol()).message(&expander.lexicon);
            self.diagnose(misplaced(name.symbol()), name.location(), message, expander);
        }
    }

    /// The header's name, if the last token was C++20's `import` and `<…>` follows.
    #[inline(always)]
    pub(crate) fn imported_header(&mut self, expander: &mut Expander) -> Option<Token> {
        if !std::mem::take(&mut self.frame.header_follows) {
            return None;
        }
        let lexer = &self.frame.lexer;
        let start = self.frame.lexer.offset_of(self.last_token.location())?;
        let before = trim_blanks_end(&lexer.text().bytes()[..start]);
        let before = trim_blanks_end(before.strip_suffix(b"export").unwrap_or(before));
        let after = lexer.text().bytes()[lexer.offset()..].trim_ascii_start();
        let starts_line = matches!(before, [] | [.., b'\n']);
        if starts_line && after.starts_with(b"<") { Some(self.lex_header_name(expander)) } else { None }
    }

    /// A comment in an argument or a body cannot end its line, so `// text` becomes `/* text*/`.
    pub(crate) fn as_block_comment(token: Token, lexicon: &mut Lexicon) -> Token {
        let Some(text) = lexicon.spelling(token.symbol()).strip_prefix(b"//") else { return token };
        if lexicon.kind(token.symbol()) != Kind::Comment {
            return token;
        }
        let mut comment = b"/*".to_vec();
        for &byte in text {
            let breaks_out = matches!((comment.last(), byte), (Some(b'*'), b'/') | (Some(b'/'), b'*'));
            comment.push(if breaks_out { b'|' } else { byte });
        }
        comment.extend(b"*/");
        token.with_symbol(lexicon.intern(&comment, Kind::Comment))
    }
}

fn trim_blanks_end(text: &[u8]) -> &[u8] {
    let blanks = text.iter().rev().take_while(|&&byte| byte != b'\n' && byte.is_ascii_whitespace()).count();
    &text[..text.len() - blanks]
}

/// Cuts the name off a literal if it is no suffix, as in `"%"PRId64`, and leaves the lexer before the name.
fn split_suffix(token: Token, suffix: usize, lexer: &mut Lexer, standard: Standard, expander: &mut Expander) -> Token {
    let Some(literal) = without_false_suffix(token.symbol(), standard, expander) else { return token };
    lexer.seek(suffix);
    token.with_symbol(literal)
}

/// The literal alone, if the name at its end is reserved and the compiler does not take it for a suffix.
pub(super) fn without_false_suffix(whole: Symbol, standard: Standard, expander: &mut Expander) -> Option<Symbol> {
    let Expander { lexicon, table, .. } = expander;
    let spelling = lexicon.spelling(whole).to_vec();
    let quote = spelling.iter().rposition(|byte| matches!(byte, b'"' | b'\''))?;
    let (literal, name) = spelling.split_at(quote + 1);
    let stays = if standard.has(Behavior::LiteralSuffixUnlessMacro) {
        // The name gets a symbol even if it has none, so that the table's journal has the miss.
        !table.get(lexicon.intern(name, Kind::Identifier)).is_defined()
    } else {
        name.starts_with(b"_") || literal.ends_with(b"\"") && is_library_suffix(name, standard)
    };
    if stays {
        return None;
    }
    Some(lexicon.intern(literal, lexicon.kind(whole)))
}

fn is_library_suffix(name: &[u8], standard: Standard) -> bool {
    match name {
        b"s" | b"sv" | b"h" | b"min" | b"ms" | b"us" | b"ns" | b"i" | b"il" | b"if" => {
            standard.is_at_least(Since::CXX14)
        }
        b"d" | b"y" => standard.is_at_least(Since::CXX20),
        _ => false,
    }
}

/// The tokens that `next` gives before the end of a line.
#[inline]
pub(super) fn collect_line(mut next: impl FnMut() -> Token) -> Vec<Token> {
    let mut tokens = Vec::new();
    loop {
        let token = next();
        if token.is_end() {
            return tokens;
        }
        tokens.push(token);
    }
}
