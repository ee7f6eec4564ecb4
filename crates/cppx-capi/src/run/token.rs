//! The result of a run, a token at a time.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::rc::Rc;

use cppx::{Preprocessor, Token, TokenKind};

use self::cppx_token_kind::*;
use super::cppx_run;
use super::forwarder::Forwarder;
use super::location::cppx_location;
use crate::boundary::required;
use crate::status::cppx_status;

/// The categories of preprocessing token.
#[repr(i32)]
#[derive(Clone, Copy)]
pub enum cppx_token_kind {
    /// A character that fits nothing else, or a literal that the end of its line cuts short.
    CPPX_TOKEN_OTHER = 0,
    /// An identifier or keyword.
    CPPX_TOKEN_IDENTIFIER = 1,
    /// A preprocessing number, which need not be a valid constant.
    CPPX_TOKEN_NUMBER = 2,
    /// A character constant, with any prefix and suffix.
    CPPX_TOKEN_CHARACTER = 3,
    /// A string literal, with any prefix and suffix.
    CPPX_TOKEN_STRING = 4,
    /// `<name>` after C++'s `import`.
    CPPX_TOKEN_HEADER_NAME = 5,
    /// An operator or other punctuator.
    CPPX_TOKEN_PUNCTUATOR = 6,
    /// A comment, under the flag -C or -CC.
    CPPX_TOKEN_COMMENT = 7,
    /// A `#pragma` or `_Pragma` that is meant for the compiler. Its spelling is a whole `#pragma` line.
    CPPX_TOKEN_PRAGMA = 8,
    /// An `#ident` or `#sccs`, after `cppx_config_keep_ident_directives`. Its spelling is a whole `#ident` line.
    CPPX_TOKEN_IDENT_DIRECTIVE = 9,
}

/// A flag of a token: white space comes before it on its line.
pub const CPPX_SPACE_BEFORE: u32 = 1;
/// A flag of a token: it is the first that a line of the source gives.
pub const CPPX_STARTS_LINE: u32 = 2;

/// A token of the result.
#[repr(C)]
pub struct cppx_token {
    /// Its bytes, with no zero after them. They last until the run is asked for further tokens, or for a constant or
    /// to evaluate text, or is freed. In a callback, they last until that returns.
    pub spelling: *const c_char,
    /// The number of those bytes.
    pub length: usize,
    /// Where it was written, which may be in a definition.
    pub written_at: cppx_location,
    /// Where it stands in the text: at the name of the outermost macro that gave it, or else where it was written.
    pub expanded_at: cppx_location,
    /// What sort of token it is.
    pub kind: cppx_token_kind,
    /// `CPPX_SPACE_BEFORE`, `CPPX_STARTS_LINE`, and perhaps bits of later versions.
    pub flags: u32,
}

impl cppx_token {
    #[inline]
    pub(crate) fn new(token: Token, run: &Preprocessor) -> Self {
        let spelling = run.spelling(token);
        let flag = |flag, is_set| if is_set { flag } else { 0 };
        Self {
            spelling: spelling.as_ptr().cast(),
            length: spelling.len(),
            written_at: token.written_at().to_bits(),
            expanded_at: token.expanded_at().to_bits(),
            kind: kind(token.kind()),
            flags: flag(CPPX_SPACE_BEFORE, token.has_space_before()) | flag(CPPX_STARTS_LINE, token.starts_line()),
        }
    }
}

/// Gives the next token, with the directives before it run and all macros replaced. Tokens go on after most errors.
///
/// Past the last token this is `CPPX_NONE`, or `CPPX_ERROR_SOURCE` if there has been any error.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_run_next_token(
    run: Option<&mut cppx_run>,
    token: Option<&mut MaybeUninit<cppx_token>>,
) -> cppx_status {
    cppx_run::enter(run, |run| {
        let token = required(token)?;
        run.has_begun = true;
        run.latest_token = match run.callbacks.as_deref() {
            None => run.preprocessor_mut()?.next_token(),
            Some(&callbacks) => {
                let mut forwarder = Forwarder { callbacks, names: Rc::clone(&run.names) };
                run.preprocessor_mut()?.next_token_with(&mut forwarder)
            }
        };
        let Some(next) = run.latest_token else {
            run.final_status()?;
            return Err(cppx_status::CPPX_NONE);
        };
        token.write(cppx_token::new(next, run.preprocessor()));
        Ok(())
    })
}

fn kind(kind: TokenKind) -> cppx_token_kind {
    match kind {
        TokenKind::Identifier => CPPX_TOKEN_IDENTIFIER,
        TokenKind::Number => CPPX_TOKEN_NUMBER,
        TokenKind::Character => CPPX_TOKEN_CHARACTER,
        TokenKind::String => CPPX_TOKEN_STRING,
        TokenKind::HeaderName => CPPX_TOKEN_HEADER_NAME,
        TokenKind::Punctuator => CPPX_TOKEN_PUNCTUATOR,
        TokenKind::Comment => CPPX_TOKEN_COMMENT,
        TokenKind::Pragma => CPPX_TOKEN_PRAGMA,
        TokenKind::IdentDirective => CPPX_TOKEN_IDENT_DIRECTIVE,
        _ => CPPX_TOKEN_OTHER,
    }
}
