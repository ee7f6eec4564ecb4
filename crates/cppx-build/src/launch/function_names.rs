//! `__PRETTY_FUNCTION__` in C++, where clang names a lambda or an unnamed type after its line and column.
//!
//! Finished text has other columns than its source. `assert` only passes the name on, so the object holds it as it is,
//! and shows whether there was a position in it. Any other use might make a hash or a length of it.

use std::sync::Arc;

use cppx_token::lanes::Vectors;
use cppx_token::{Dialect, Kind, Lexer, Lexicon, Location, Text};
use memchr::memmem;

use super::{Declined, decline};

const NAME: &str = "__PRETTY_FUNCTION__";
/// The function that the C library's `assert` calls.
const ASSERTION_HANDLER: &str = "__assert_fail";

/// Whether a finished text has the name in an assertion. One that has it anywhere else is declined.
pub(super) fn is_in_assertions(finished: &Arc<Text>, dialect: Dialect) -> Result<bool, Declined> {
    let uses = memmem::find_iter(finished.bytes(), NAME).count();
    if uses == 0 {
        return Ok(false);
    }
    let mut lexer = Lexer::new(Arc::clone(finished), Location::NONE, dialect, Vectors::best());
    let mut lexicon = Lexicon::default();
    let mut passed_on = 0;
    for at in memmem::find_iter(finished.bytes(), ASSERTION_HANDLER) {
        lexer.seek(at + ASSERTION_HANDLER.len());
        let mut shape = String::new();
        while let token = lexer.next(&mut lexicon)
            && !token.is_end()
            && !shape.ends_with(')')
        {
            let word = lexicon.display(token.symbol());
            if !matches!(lexicon.kind(token.symbol()), Kind::String | Kind::Number) && word != "__extension__" {
                shape += &word;
            }
        }
        if shape == format!("(,,,{NAME})") {
            passed_on += 1;
        }
    }
    if passed_on == uses { Ok(true) } else { decline(format!("'{NAME}' needs the source itself")) }
}

/// Whether an object holds what looks like the end of `(lambda at a.cc:3:14)`.
pub(super) fn holds_position(object: &[u8]) -> bool {
    fn before_number(text: &[u8]) -> Option<&[u8]> {
        let digits = text.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
        text[..text.len() - digits].strip_suffix(b":").filter(|_| digits > 0)
    }
    memchr::memchr_iter(b')', object).any(|close| before_number(&object[..close]).and_then(before_number).is_some())
}
