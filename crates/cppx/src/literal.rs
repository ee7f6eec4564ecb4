//! The values of literals.

pub use cppx_driver::constant::literal::{Encoding, Literal};
use cppx_driver::constant::literal::{LiteralError, read_character, read_number, read_strings};

use crate::{Diagnostic, DiagnosticKind, Preprocessor, Token, TokenKind, error};

impl Preprocessor {
    /// What a number, a character constant or a string literal stands for, on the toolchain's target.
    ///
    /// The error is [located](Self::locate) at the token, and is not one of the run's. Its kind is
    /// [`InvalidToken`](DiagnosticKind::InvalidToken) for a bad literal or any other token. It is
    /// [`Unsupported`](DiagnosticKind::Unsupported) for one whose type has no [`Type`](crate::constant::Type), such as
    /// `1.0f128`, `2i` or `3wb`.
    ///
    /// ```
    /// use cppx::constant::{Type, Value};
    /// # use cppx::{Config, Preprocessor, Source};
    ///
    /// let mut run = Preprocessor::new(Source::text("a.c", "0xffffffff 09"), &Config::new())?;
    /// let [good, bad] = [run.next_token().unwrap(), run.next_token().unwrap()];
    /// assert_eq!(run.literal(good)?.value(), &Value::Integer(0xffff_ffff, Type::UnsignedInt));
    /// assert_eq!(run.literal(bad).unwrap_err().place().unwrap().column(), 12);
    /// # Ok::<(), cppx::Diagnostic>(())
    /// ```
    pub fn literal(&self, token: Token) -> Result<Literal, Diagnostic> {
        let read = match token.kind() {
            TokenKind::Number => read_number,
            TokenKind::Character => read_character,
            TokenKind::String => return self.joined_strings(&[token]),
            _ => return Err(self.locate(error(DiagnosticKind::InvalidToken, "this is not a literal"), token)),
        };
        read(self.spelling(token), self.target()?).map_err(|why| self.bad_literal(why, &[token]))
    }

    /// As [`literal`](Self::literal), for adjacent string literals, which make one (C17 5.1.1.2, phase 6). The error is
    /// at the string that is at fault. An empty list is an error too.
    pub fn joined_strings(&self, strings: &[Token]) -> Result<Literal, Diagnostic> {
        if strings.is_empty() {
            return Err(error(DiagnosticKind::InvalidToken, "there is no string literal to join"));
        }
        if let Some(&other) = strings.iter().find(|token| token.kind() != TokenKind::String) {
            return Err(self.locate(error(DiagnosticKind::InvalidToken, "this is not a string literal"), other));
        }
        let spellings: Vec<&[u8]> = strings.iter().map(|&string| self.spelling(string)).collect();
        read_strings(&spellings, self.target()?).map_err(|why| self.bad_literal(why, strings))
    }

    fn bad_literal(&self, why: LiteralError, tokens: &[Token]) -> Diagnostic {
        self.locate(error(why.kind, why.message), tokens[why.index])
    }
}
