//! A conditional directive, as callbacks hear of it.

use std::fmt;
use std::ops::Range;

use cppx_driver::observer::Branch;
pub use cppx_driver::observer::ConditionalKind;

use crate::{Location, Preprocessor};

/// An `#if`, an `#endif` or one of their kin.
#[derive(Clone, Copy)]
pub struct Conditional<'a> {
    pub(crate) run: &'a Preprocessor,
    pub(crate) branch: Branch,
}

impl Conditional<'_> {
    /// Which directive it is.
    pub fn kind(self) -> ConditionalKind {
        self.branch.kind
    }

    /// Where the name of the directive is.
    pub fn location(self) -> Location {
        Location(self.branch.at)
    }

    /// The location of the `#if`, `#ifdef` or `#ifndef` that it belongs to, which may be itself.
    pub fn opened_at(self) -> Location {
        Location(self.branch.opened_at)
    }

    /// The expression or name that it tests, as that is written.
    pub fn condition(self) -> Option<Range<Location>> {
        if matches!(self.kind(), ConditionalKind::Else | ConditionalKind::Endif) {
            return None;
        }
        let range = self.run.run.engine.rest_of_line(self.branch.at)?;
        Some(Location(range.start)..Location(range.end))
    }

    /// Whether the lines after it are taken. An `#else` counts as true, and a faulty condition as false.
    ///
    /// There is no value for `#endif`, or if an earlier group was taken. The condition is then not evaluated.
    pub fn value(self) -> Option<bool> {
        self.branch.is_taken
    }
}

impl fmt::Debug for Conditional<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.branch.fmt(f)
    }
}
