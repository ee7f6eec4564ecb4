//! What a parser asks of the tokens that it keeps.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use cppx::{Diagnostic, Severity, Token};

use super::cppx_run;
use super::location::cppx_range;
use super::token::cppx_token;
use crate::boundary::{array, required, set_to_null, string, utf8};
use crate::diagnostic::{cppx_diagnostic, fail};
use crate::punctuator::cppx_punctuator;
use crate::status::cppx_status::{self, *};
use crate::token_ref::{cppx_token_ref, cppx_tokens, references};
use crate::value::cppx_value;

/// Gives the token that `cppx_run_next_token` has just given, to be kept. This is `CPPX_NONE` if it gave none.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_run_latest_token(
    run: Option<&cppx_run>,
    token: Option<&mut MaybeUninit<cppx_token_ref>>,
) -> cppx_status {
    cppx_run::enter(run, |run| {
        required(token)?.write(run.latest_token.ok_or(CPPX_NONE)?.into());
        Ok(())
    })
}

/// Gives the spelling, the kind and the locations of a token.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_run_describe(
    run: Option<&cppx_run>,
    token: cppx_token_ref,
    description: Option<&mut MaybeUninit<cppx_token>>,
) -> cppx_status {
    cppx_run::enter(run, |run| {
        required(description)?.write(cppx_token::new(token.token(), run.preprocessor()));
        Ok(())
    })
}

/// Where a token was written. Line splices may lie within that.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_run_written_range(run: Option<&cppx_run>, token: cppx_token_ref) -> cppx_range {
    cppx_run::ask(run, |run| Some(run.written_range(token.token()).into())).unwrap_or_default()
}

/// The punctuator that a token is. That includes digraphs, and in C++ the named operators such as `and`, though their
/// kind is `CPPX_TOKEN_IDENTIFIER`.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_run_punctuator(run: Option<&cppx_run>, token: cppx_token_ref) -> cppx_punctuator {
    cppx_run::ask(run, |run| run.punctuator(token.token())).map_or(cppx_punctuator::CPPX_NO_PUNCTUATOR, Into::into)
}

/// The number of the identifier that a token is, or -1 if it is none or the call fails. It holds for the whole run.
///
/// The keywords of the settings come first, from 0. Each other name gets the next number when it is first asked about.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_run_identifier(run: Option<&cppx_run>, token: cppx_token_ref) -> i32 {
    cppx_run::ask(run, |run| run.identifier(token.token())?.index().try_into().ok()).unwrap_or(-1)
}

/// The number of the identifier that is spelt `name`, whether or not a token has been so far, or -1 if the call fails.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cppx_run_identifier_named(run: Option<&cppx_run>, name: *const c_char) -> i32 {
    // SAFETY: by the contract, this is a string.
    let name = unsafe { string(name) }.and_then(utf8).ok();
    cppx_run::ask(run, |run| run.identifier_named(name?).index().try_into().ok()).unwrap_or(-1)
}

/// Reads one number or character constant, or one or more adjacent string literals, which are joined.
///
/// After `CPPX_ERROR_VALUE`, `*error` is at the token that is at fault. Its kind is "invalid-token", or "unsupported"
/// for a literal of a type that `cppx_type` lacks. `error` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cppx_run_literal(
    run: Option<&cppx_run>,
    tokens: *const cppx_token_ref,
    count: usize,
    value: Option<&mut MaybeUninit<Option<Box<cppx_value>>>>,
    error: Option<&mut MaybeUninit<Option<Box<cppx_diagnostic>>>>,
) -> cppx_status {
    let value = set_to_null(value);
    let error = set_to_null(error);
    cppx_run::enter(run, |run| {
        let value = required(value)?;
        // SAFETY: by the contract, these are `count` tokens.
        let tokens: Vec<Token> = unsafe { array(tokens, count)? }.iter().map(|token| token.token()).collect();
        let literal = match tokens[..] {
            [] => return Err(CPPX_ERROR_USAGE),
            [token] => run.preprocessor().literal(token),
            _ => run.preprocessor().joined_strings(&tokens),
        };
        let literal = literal.map_err(|reason| fail(CPPX_ERROR_VALUE, reason, error))?;
        *value = Some(Box::new(cppx_value::of_literal(&literal)));
        Ok(())
    })
}

/// Gives the words of a `CPPX_TOKEN_PRAGMA` after `#pragma`, or the string of a `CPPX_TOKEN_IDENT_DIRECTIVE`. Any other
/// token has none. The array lasts until this is called again.
///
/// Macros have been replaced in them where the compiler's -E does that, and where `cppx_config_expand_pragma` asks.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_run_directive_tokens(
    run: Option<&mut cppx_run>,
    directive: cppx_token_ref,
    words: Option<&mut MaybeUninit<cppx_tokens>>,
) -> cppx_status {
    cppx_run::enter(run, |run| {
        let words = required(words)?;
        run.directive_tokens = references(&run.preprocessor_mut()?.directive_tokens(directive.token()));
        words.write(run.directive_tokens[..].into());
        Ok(())
    })
}

/// Makes an error or a warning of the caller's own at a token, with the line of source and the includes and macros that
/// led there. It is not one of the run's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cppx_run_diagnose(
    run: Option<&cppx_run>,
    token: cppx_token_ref,
    is_error: bool,
    message: *const c_char,
    diagnostic: Option<&mut MaybeUninit<Option<Box<cppx_diagnostic>>>>,
) -> cppx_status {
    let diagnostic = set_to_null(diagnostic);
    cppx_run::enter(run, |run| {
        let diagnostic = required(diagnostic)?;
        // SAFETY: by the contract, this is a string.
        let message = unsafe { string(message)? }.to_string_lossy();
        let bare = Diagnostic::new(if is_error { Severity::Error } else { Severity::Warning }, message);
        *diagnostic = Some(Box::new(cppx_diagnostic::new(run.preprocessor().locate(bare, token.token()))));
        Ok(())
    })
}
