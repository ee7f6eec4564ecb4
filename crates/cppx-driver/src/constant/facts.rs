//! A toolchain's predefined macros and flags, for looking up.

use cppx_toolchain::Toolchain;
use rustc_hash::FxHashMap;

use super::value::Type;

pub(crate) struct Facts {
    macros: FxHashMap<String, String>,
    /// Those that a wrapper adds, and then the user's.
    flags: Vec<String>,
}

impl Facts {
    pub(super) fn new(toolchain: &Toolchain) -> Self {
        let text = String::from_utf8_lossy(toolchain.predefined());
        let definitions = text.lines().filter_map(|line| line.strip_prefix("#define ")?.split_once(' '));
        let flags = toolchain.implicit_flags().after.iter().chain(toolchain.flags());
        Self {
            macros: definitions.map(|(name, body)| (name.to_owned(), body.to_owned())).collect(),
            flags: flags.map(|flag| flag.to_string_lossy().into_owned()).collect(),
        }
    }

    pub(super) fn body(&self, name: &str) -> Option<&str> {
        self.macros.get(name).map(String::as_str)
    }

    pub(crate) fn defines(&self, name: &str) -> bool {
        self.macros.contains_key(name)
    }

    pub(crate) fn number(&self, name: &str) -> Option<u32> {
        self.body(name)?.parse().ok()
    }

    /// The type that a macro such as `__SIZE_TYPE__` names.
    pub(super) fn type_of(&self, name: &str) -> Option<Type> {
        Type::spelt(self.body(name)?.split(' '))
    }

    pub(super) fn flags(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.flags.iter().map(String::as_str)
    }

    /// What follows `start` in the last flag that has it.
    pub(super) fn value_of(&self, start: &str) -> Option<&str> {
        self.flags().rev().find_map(|flag| flag.strip_prefix(start))
    }

    /// Whether a flag such as `-fshort-enums` comes after its `-fno-` form, if either is given.
    pub(super) fn switch(&self, on: &str) -> Option<bool> {
        let off = format!("{}no-{}", &on[..2], &on[2..]);
        self.flags().rfind(|&flag| flag == on || flag == off).map(|flag| flag == on)
    }
}
