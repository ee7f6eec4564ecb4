//! Where clang takes the arguments of a call otherwise than gcc.

use cppx_token::{Flags, Location};

use crate::Expander;
use crate::arguments::{Argument, Call};
use crate::definition::Shape;
use crate::span::Span;

impl Expander {
    /// Goes over a call whose `list`, which ends with its `)`, has been split as gcc would.
    #[inline(never)]
    pub(crate) fn collect_like_clang(&mut self, call: &mut Call, list: Span) {
        let close = self.arena[list.end as usize - 1];

        // In a call over several lines, `__LINE__` in the body is the line of the `)`.
        if self.rules.line_of_closing_paren && self.current.origin == Location::NONE {
            call.origin = close.location();
        }

        if self.rules.microsoft.compatibility {
            self.rejoin_at_protected_commas(call, list);
        }

        // With `#define pass(x, ...) two(x, ## __VA_ARGS__)`, `pass(1)` gives `<1|>`: the argument whose comma was
        // dropped may be left out.
        let body = self.table.bodies.get(call.body);
        let given = self.arguments.len() - call.first_argument as usize;
        let lost_comma = list.len() > 1 && close.has(Flags::AFTER_LOST_COMMA);
        if lost_comma && body.shape == Shape::Function && given + 1 == body.parameters.len() {
            self.arguments.push(Argument::default());
        }
    }
}
