//! `#pragma message`, `#pragma GCC warning` and `#pragma GCC error`, as clang reads and respells them.

use cppx_macro::Expander;
use cppx_token::diagnostic::DiagnosticKind;
use cppx_token::{Lexicon, Location, Symbol, Token};
use cppx_toolchain::Warning;

use super::Macros;
use crate::literal;
use crate::reader::Reader;
use crate::reader::diagnose::Cause;

/// Which of the three pragmas it is.
#[derive(Clone, Copy)]
pub(super) enum MessagePragma {
    Message,
    Warning,
    Error,
}

impl Reader {
    /// Reads from after the pragma's name.
    pub(super) fn respell_message(
        &mut self,
        pragma: MessagePragma,
        at: Location,
        line: u32,
        macros: Macros,
        expander: &mut Expander,
    ) {
        let (name, open, close, cause) = match pragma {
            MessagePragma::Message => ("message", "(", ")", Cause::from(Warning::PragmaMessage)),
            MessagePragma::Warning => ("GCC warning", " ", "", Warning::PragmaWarning.into()),
            MessagePragma::Error => ("GCC error", " ", "", DiagnosticKind::UserError.into()),
        };
        let tokens = self.pragma_operands(macros, expander);
        let strings = match &tokens[..] {
            [open, inner @ .., close] if open.is(Symbol::OPEN_PAREN) && close.is(Symbol::CLOSE_PAREN) => inner,
            bare => bare,
        };
        let Some(message) = concatenate(strings, &expander.lexicon) else {
            let problem = format!("#pragma {name} takes string literals");
            return self.diagnose(DiagnosticKind::InvalidPragma, at, problem, expander);
        };
        self.diagnose(cause, at, String::from_utf8_lossy(&message), expander);
        self.write_pragma(
            line,
            format!("#pragma {name}{open}\"{}\"{close}", printable(&message)).into_bytes(),
            expander,
        );
    }
}

/// The bytes of one or more plain string literals.
pub(super) fn concatenate(strings: &[Token], lexicon: &Lexicon) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    for string in strings {
        let spelling = lexicon.spelling(string.symbol());
        bytes.extend(if spelling.starts_with(b"R\"") {
            literal::destringize(spelling)?
        } else {
            literal::string_value(spelling)?
        });
    }
    if strings.is_empty() { None } else { Some(bytes) }
}

/// Even a quote or a backslash is written in octal.
fn printable(message: &[u8]) -> String {
    let mut text = String::new();
    for &byte in message {
        if matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\') {
            text.push(byte.into());
        } else {
            text += &format!("\\{byte:03o}");
        }
    }
    text
}
