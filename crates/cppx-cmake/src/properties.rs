//! The store of global, directory and cache properties.

use rustc_hash::FxHashMap;

use crate::value::{self, Value};

/// What a property belongs to.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Owner {
    Global,
    Directory(Vec<u8>),
    Cache(Vec<u8>),
}

#[derive(Default)]
pub(crate) struct Properties(FxHashMap<(Owner, Vec<u8>), Option<Value>>);

impl Properties {
    pub(crate) fn get(&self, owner: Owner, name: &[u8]) -> Option<&Value> {
        self.0.get(&(owner, name.to_vec()))?.as_ref()
    }

    pub(crate) fn slot(&mut self, owner: Owner, name: &[u8]) -> &mut Option<Value> {
        self.0.entry((owner, name.to_vec())).or_default()
    }

    pub(crate) fn footprint(&self) -> usize {
        self.0.iter().map(|(key, value)| size_of_val(key) + key.1.len() + value::footprint(value)).sum()
    }
}
