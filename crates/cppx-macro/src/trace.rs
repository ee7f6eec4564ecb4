//! Lets an observing [`Source`] give tokens new locations, from which it can tell the macros that they came through.

use cppx_token::Token;

use crate::Expander;
use crate::arguments::Call;
use crate::source::Source;

impl Expander {
    /// Traces the arguments of a call, as soon as they are collected.
    pub(crate) fn trace_arguments(&mut self, call: &Call, source: &mut impl Source) {
        if !self.in_directive {
            let binding = self.table.get(call.name.symbol());
            for (index, argument) in (0..).zip(&self.arguments[call.first_argument as usize..]) {
                source.trace(call.name, binding, Some(index), &mut self.arena[argument.raw.range()]);
            }
        }
    }

    /// Traces the replacement of `name`, which lies above `start` in the arena.
    pub(crate) fn trace_replacement(&mut self, name: Token, start: usize, source: &mut impl Source) {
        if !self.in_directive {
            source.trace(name, self.table.get(name.symbol()), None, &mut self.arena[start..]);
        }
    }
}
