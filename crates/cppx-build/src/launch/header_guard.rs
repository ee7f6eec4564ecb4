//! `-Wheader-guard`, which a compiler gives at the end of a file, and so cannot give for the text.

use cppx_driver::observer::View;
use cppx_token::Symbol;

/// How far a file looks like one that starts with `#ifndef POINT_H` and `#define PIONT_H`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) enum HeaderGuard {
    #[default]
    AtStart,
    /// The first directive has tested this name.
    Tested(Symbol),
    /// The second has defined another.
    Mismatched {
        tested: Symbol,
        defined: Symbol,
    },
    Sound,
}

impl HeaderGuard {
    /// The directive at `index` in its file, from 1, has tested `name` and found no macro.
    pub(super) fn see_test(&mut self, index: usize, name: Symbol) {
        if index == 1 {
            *self = Self::Tested(name);
        }
    }

    pub(super) fn see_definition(&mut self, index: usize, name: Symbol) {
        if let (Self::Tested(tested), 2) = (*self, index) {
            *self = if name == tested { Self::Sound } else { Self::Mismatched { tested, defined: name } };
        }
    }

    /// At the end of the file, whether the compiler might warn. clang's bound on the distance is the wider of the two.
    pub(super) fn may_be_misspelt(self, view: View) -> bool {
        let Self::Mismatched { tested, defined } = self else { return false };
        let is_defined_by_now = view.expander.table.get(tested).is_defined();
        let [tested, defined] = [tested, defined].map(|name| view.lexicon().display(name));
        !is_defined_by_now && strsim::osa_distance(&tested, &defined) <= tested.len().max(defined.len()) / 2
    }
}
