//! `-traditional-cpp`: preprocessing as it was before the standard.
//!
//! For gcc, macros replace text in lines of text, those of `#if`, `#include` and `#line` among them. White space is
//! kept, a comment leaves nothing, `//` means nothing, and arguments are not prescanned. clang only imitates this, on
//! tokens: see [`white_space`].

mod definition;
mod directive;
mod input;
mod line;
mod white_space;

use std::sync::Arc;

use cppx_macro::Expander;
use cppx_token::{Flags, Location};
use rustc_hash::{FxHashMap, FxHashSet};

use self::definition::TextMacro;
use self::input::Input;
pub(super) use self::input::blanks_in_splices;
use self::line::{Context, Line};
pub(crate) use self::white_space::KeepingWhiteSpace;
use super::frame::Purpose;
use super::{Reader, Reading, Step};

/// What a run keeps in traditional mode.
#[derive(Default)]
pub(super) struct TraditionalState {
    /// The definitions that have been read as text, by where they are written.
    macros: FxHashMap<Location, Arc<TextMacro>>,
    /// The line breaks that have ended a directive.
    directive_ends: FxHashSet<Location>,
    /// The latest `#` that has been found in place of a call's `(`. It starts no directive.
    hash_after_name: Location,
}

impl Reader {
    /// Runs a directive, or hands one line of the result to `take` with its number.
    pub(crate) fn traditional_step(&mut self, expander: &mut Expander, take: impl FnOnce(u32, &[u8])) -> Step {
        if self.reading == Reading::Stopped || self.frame.purpose == Purpose::Macros {
            return self.step(expander);
        }
        if !self.frame.is_at_line_start() {
            return match self.end_line() {
                Step::EndOfFile => self.leave_file(expander),
                step => step,
            };
        }
        let start = self.frame.lexer.offset();
        let may_be_directive =
            self.frame.lexer.peek_byte() == b'#' && self.here() != self.state.traditional.hash_after_name;
        if may_be_directive && self.frame.lexer.take_hash() && self.directive(start, expander) {
            return Step::Moved;
        }
        let number = self.frame.line_at(start);
        let input = Input::new(Arc::clone(self.frame.lexer.text()), start);
        let text = Line::expand(self, expander, input, Context::Text);
        if !text.trim_ascii().is_empty() {
            self.frame.guard.see_content();
        }
        if self.frame.known_line.is_some() && self.frame.lexer.text().bytes().len() > 1 {
            take(number, &text);
        }
        self.frame.pending_flags = Flags::NONE;
        Step::Moved
    }
}
