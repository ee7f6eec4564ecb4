//! What is noticed while an expression is worked out, beside its value.

use std::cell::Cell;

/// Whether some code is an integer constant expression (C17 6.6p6). A whole has the greatest of its parts.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Constancy {
    /// It is one, or is one that is cast to a pointer.
    #[default]
    Constant,
    /// It is none, since it reads an object, as `x * 0` does.
    Variable,
    /// That depends on how much a compiler folds, as with `strlen("a")` or `(long)(char *)0`.
    Doubtful,
}

#[derive(Default)]
pub(super) struct Remarks {
    /// Whether a signed operation that is evaluated has left the range of its type.
    pub(super) has_overflowed: Cell<bool>,
    pub(super) constancy: Cell<Constancy>,
}

impl Remarks {
    pub(super) fn note(&self, constancy: Constancy) {
        self.constancy.set(self.constancy.get().max(constancy));
    }
}
