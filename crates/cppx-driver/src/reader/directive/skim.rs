//! Skims a `#define` as bytes, to tell whether compiling it can wait.

use cppx_macro::Shape;
use cppx_token::Lexer;
use cppx_token::lanes::{is_word, word_end};
use cppx_toolchain::Warning;
use smallvec::SmallVec;

use crate::reader::Reader;
use crate::standard::Since;

impl Reader {
    /// Moves from a macro's name to the end of its definition, without lexing it. `false` means that the definition may
    /// be wrong: it has a `#` or `##`, a `\u0000`, a `__VA_ARGS__` out of place, or an unusual list of parameters.
    #[inline]
    pub(super) fn skim_definition(&mut self) -> bool {
        let lexer = &mut self.frame.lexer;
        let has_va_args = match lexer.peek_byte() {
            b'\n' => return true,
            b' ' | b'\t' => false,
            b'(' => match skim_parameters(lexer) {
                Some(Shape::Variadic)
                    if self.standard.is_at_least(Since::C99_CXX11)
                        && !self.initial_warnings.is_on(Warning::VariadicMacroNotInC90) =>
                {
                    true
                }
                Some(Shape::Function) => false,
                _ => return false,
            },
            _ => return false,
        };
        lexer.skip_white_space();
        if lexer.peek_byte() == b'#' {
            return false;
        }
        let line = lexer.skip_line();
        !line.operators && !line.unusual_names && (has_va_args || !line.va_args) && !lexer.has_diagnostics()
    }
}

/// Moves past a list of distinct plain names, perhaps with a bare `...` at its end.
#[inline]
fn skim_parameters(lexer: &mut Lexer) -> Option<Shape> {
    const MAX_PARAMETERS: usize = 256;
    let bytes = lexer.text().padded();
    let after_blanks = |at: usize| at + bytes[at..].iter().take_while(|&&byte| byte == b' ').count();
    let mut at = after_blanks(lexer.offset() + 1);
    let mut seen = SmallVec::<[u64; 16]>::new();
    let shape = loop {
        match bytes[at..] {
            [b')', ..] if seen.is_empty() => break Shape::Function,
            [b'.', b'.', b'.', b')', ..] => {
                at += 3;
                break Shape::Variadic;
            }
            [b'_', b'_', b'V', ..] | [b'0'..=b'9', ..] => return None,
            [first, ..] if is_word(first) && seen.len() < MAX_PARAMETERS => {}
            _ => return None,
        }
        let end = word_end(bytes, at);
        // The digest is the last eight bytes and the length. Two names may share one, but that only has the definition
        // compiled early.
        let last_bytes = u64::from_le_bytes(*bytes[..end].last_chunk()?) >> (8 * 8_usize.saturating_sub(end - at));
        let digest = last_bytes ^ ((end - at) as u64) << 56;
        if seen.contains(&digest) {
            return None;
        }
        seen.push(digest);
        at = after_blanks(end);
        match bytes[at] {
            b')' => break Shape::Function,
            b',' => at = after_blanks(at + 1),
            _ => return None,
        }
    };
    lexer.seek(at + 1);
    Some(shape)
}
