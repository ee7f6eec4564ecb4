//! The bound on the work of one top-level expansion, which is also the clock by which cancellation is noticed.
//!
//! Fuel is handed out a portion at a time, and what is left of a portion carries over to the next expansion. So the one
//! test that each call makes anyway comes true at steady intervals, however the work is divided.

use crate::Expander;
use crate::error::{Bound, MacroError};
use crate::source::Source;

/// The fuel that a call uses, where a token uses one.
const CALL_COST: u64 = 32;

// Slower work, for `Expander::charge`: each takes about as long as so many calls.
pub(crate) const BUILTIN_VALUE_COST: u64 = 16;
pub(crate) const BUILTIN_OPERATOR_COST: u64 = 256;
pub(crate) const ERROR_COST: u64 = 256;

/// About a millisecond's work.
const PORTION: i64 = 1 << 19;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fuel {
    /// What is left of the current portion.
    at_hand: i64,
    /// What has not been handed out.
    reserve: i64,
}

impl Fuel {
    #[inline(always)]
    pub(crate) fn left(self) -> i64 {
        self.at_hand + self.reserve
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, left: i64) {
        self.at_hand = self.at_hand.min(left);
        self.reserve = left - self.at_hand;
    }

    #[inline(always)]
    pub(crate) fn burn(&mut self, amount: u64) {
        self.at_hand -= amount as i64;
    }

    #[inline(always)]
    pub(crate) fn is_low(self) -> bool {
        self.at_hand < 0
    }
}

impl Expander {
    /// Starts the bounds of a top-level expansion afresh.
    #[inline(always)]
    pub(crate) fn refuel(&mut self) {
        self.fuel.set((self.bounds.calls * CALL_COST) as i64);
        self.output_left = self.bounds.output;
    }

    /// Counts so many calls and tokens. `false` means that the expansion has been abandoned.
    #[inline(always)]
    pub(crate) fn spend(&mut self, calls: u64, tokens: usize, source: &mut impl Source) -> bool {
        self.fuel.burn(calls * CALL_COST + tokens as u64);
        !self.fuel.is_low() || self.draw_fuel(source)
    }

    /// Counts work that takes as long as so many calls. The next call finds out if that was too much.
    pub(crate) fn charge(&mut self, calls: u64) {
        self.fuel.burn(calls * CALL_COST);
    }

    /// Reports that the expansion has gone past a bound, and drops all that is left of it.
    #[cold]
    pub(crate) fn abandon(&mut self, bound: Bound, source: &mut impl Source) {
        source.report(self, MacroError::BoundExceeded(bound), None);
        self.unwind();
    }

    /// Takes the next portion. `false` means that the expansion has been abandoned.
    #[cold]
    fn draw_fuel(&mut self, source: &mut impl Source) -> bool {
        let left = self.fuel.left();
        if left < 0 {
            self.abandon(Bound::Calls, source);
            return false;
        }
        if source.stop_if_cancelled(self) {
            self.unwind();
            return false;
        }
        self.fuel.at_hand = PORTION;
        self.fuel.set(left);
        true
    }
}
