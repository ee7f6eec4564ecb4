//! What the commands that describe a build have declared.

use rustc_hash::FxHashSet;

/// The names that `if(TARGET)`, `if(TEST)` and `get_property(DEFINED)` ask about.
#[derive(Default)]
pub(crate) struct Project {
    /// The property `CMAKE_ROLE`: `PROJECT` in a `CMakeLists.txt`, and otherwise `SCRIPT`.
    pub(crate) role: &'static str,
    pub(crate) targets: FxHashSet<Vec<u8>>,
    pub(crate) tests: FxHashSet<Vec<u8>>,
    /// The names that `define_property` has been given.
    pub(crate) properties: FxHashSet<Vec<u8>>,
}

impl Project {
    pub(crate) fn footprint(&self) -> usize {
        let names = self.targets.iter().chain(&self.tests).chain(&self.properties);
        names.map(|name| size_of_val(name) + name.len()).sum()
    }
}
