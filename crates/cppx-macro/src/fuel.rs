//! The bound on the work of one top-level expansion, which is also the clock by which cancellation is noticed.
//!
//! Fuel is handed out a portion at a time, and what is left of a portion carries over to the next expansion. So the one
//! test that each call makes anyway comes true at steady intervals, however the work is divided.

use crate::{Bound, Expander, Source};

/// About a millisecond's work.
const PORTION: i64 = 1 << 19;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Fuel {
    at_hand: i64,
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
    /// Takes the next portion. `false` means that the expansion has been given up.
    #[cold]
    pub(crate) fn draw_fuel(&mut self, source: &mut impl Source) -> bool {
        let left = self.fuel.left();
        if left < 0 {
            self.give_up(Bound::Calls, source);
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
