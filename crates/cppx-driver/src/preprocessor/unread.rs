//! Questions about what a finished run has left unread.

use std::ops::Range;

use cppx_token::{Location, Token};

use super::Preprocessor;
use crate::observer::WrittenDirective;

impl Preprocessor {
    /// The directives whose `#` lies in `text`, which starts where a file does or where a line ends. None is run.
    pub fn directives_in(&mut self, text: Range<Location>) -> Vec<WrittenDirective> {
        self.reader.directives_in(text, &mut self.expander)
    }

    /// The start of the file that an `#include` or `#include_next` of the token `header` would find where that stands.
    /// The file gets locations, but is not entered.
    pub fn find_unread_header(&mut self, header: Token, is_next: bool) -> Option<Location> {
        self.reader.find_unread_header(header, is_next, &self.expander)
    }

    /// Whether `tokens`, whose macros have been replaced, are true as the condition of an `#if`. After an error they
    /// are neither true nor false.
    pub fn condition_holds(&mut self, tokens: &[Token]) -> Option<bool> {
        self.reader.condition_holds(tokens, &mut self.expander)
    }
}
