//! Names that matter wherever they appear, apart from what they mean as macros.

use cppx_macro::Expander;
use cppx_token::Symbol;
use rustc_hash::FxHashMap;

use super::Reader;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Watch {
    /// By `#pragma GCC poison`.
    Poisoned,
    /// By `#pragma clang final`.
    Final,
    /// `__VA_ARGS__` or `__VA_OPT__`.
    Variadic,
    /// C++20's `import`, after which a header may be named.
    Import,
    /// A macro's name that is left in a parameter of `#embed`, where it is not replaced again.
    Embedded,
}

#[derive(Default)]
pub(crate) struct Watched {
    names: FxHashMap<Symbol, Watch>,
    has_non_variadic: bool,
    has_changed: bool,
}

impl Watched {
    #[inline]
    pub(crate) fn get(&self, name: Symbol) -> Option<Watch> {
        self.names.get(&name).copied()
    }

    /// Whether a name is watched. Most runs watch only two.
    #[inline(always)]
    pub(super) fn contains(&self, name: Symbol) -> bool {
        matches!(name, Symbol::VA_ARGS | Symbol::VA_OPT) || self.has_non_variadic && self.names.contains_key(&name)
    }

    /// Whether any name is watched apart from `__VA_ARGS__`.
    #[inline(always)]
    pub(super) fn has_non_variadic(&self) -> bool {
        self.has_non_variadic
    }

    /// Whether a name has been added since [`Self::mark_as_initial`]. Any token may then mean more than it does in
    /// other runs.
    #[inline(always)]
    pub(super) fn has_changed(&self) -> bool {
        self.has_changed
    }

    /// Records that the names so far follow from the options alone, and so are the same in other runs.
    pub(super) fn mark_as_initial(&mut self) {
        self.has_changed = false;
    }
}

impl Reader {
    pub(super) fn watch(&mut self, name: Symbol, watch: Watch, expander: &Expander) {
        self.names.insert(expander.lexicon.spelling(name));
        self.watched.names.insert(name, watch);
        self.watched.has_non_variadic |= watch != Watch::Variadic;
        self.watched.has_changed = true;
    }
}
