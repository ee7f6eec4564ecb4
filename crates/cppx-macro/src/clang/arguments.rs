//! Where clang takes the arguments of a call otherwise than gcc.

use cppx_token::{Flags, Kind, Location};

use crate::Expander;
use crate::arguments::{Argument, Call};
use crate::binding::Binding;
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

        call.prescans = self.prescans_left(*call);

        // If a directive among the arguments has defined `f` anew, it is the old `f` that counts as expanding. The new
        // one is replaced in the result, so the call goes on under a name that no token has.
        let binding = self.table.get(call.name.symbol());
        if binding.is_defined() && binding.body() != call.body {
            let name = [self.lexicon.spelling(call.name.symbol()), b" (as it was)"].concat();
            call.name = call.name.with_symbol(self.lexicon.intern(&name, Kind::Other));
            self.table.set(call.name.symbol(), Binding::NONE);
        }
    }

    /// The prescans that a call still needs. Once its variadic argument is known to give nothing, they lack those that
    /// only a `__VA_OPT__` wants: with `#define f(x, ...) __VA_OPT__(x)`, `f(__COUNTER__)` counts nothing.
    #[inline(never)]
    pub(crate) fn prescans_left(&self, call: Call) -> Span {
        let bodies = &self.table.bodies;
        let body = bodies.get(call.body);
        if body.shape != Shape::Variadic || call.prescans.end != body.prescans.end {
            return call.prescans;
        }
        let Some(other) = bodies.prescans_without_va_opt.get(&call.body.0) else { return call.prescans };
        let variadic = body.parameters.len() - 1;
        let done = &bodies.prescans[body.prescans.start as usize..call.prescans.start as usize];
        let is_empty = match self.arguments.get(call.first_argument as usize + variadic) {
            Some(argument) if done.last() == Some(&(variadic as u32)) => argument.prescanned.is_empty(),
            Some(argument) => argument.raw.is_empty(),
            None => true,
        };
        // The two lists agree up to the variadic argument, which is prescanned before anything in a `__VA_OPT__`.
        if is_empty { Span { start: other.start + done.len() as u32, end: other.end } } else { call.prescans }
    }
}
