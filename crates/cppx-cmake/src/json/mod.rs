//! JSON, as `string(JSON)` reads and writes it.
//!
//! Scripts see the spelling of every result and error, so this keeps CMake's: members are sorted, comments and a comma
//! at the end of a list are accepted, whatever follows the document is ignored, and integers stay exact.

mod cache;
mod element;
mod read;
mod write;

use std::collections::BTreeMap;

pub(crate) use self::cache::Documents;
pub(crate) use self::element::{JsonError, find, index};
pub(crate) use self::write::{Layout, write};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Json {
    Null,
    Boolean(bool),
    Integer(i128),
    Real(f64),
    String(Vec<u8>),
    Array(Vec<Json>),
    Object(BTreeMap<Vec<u8>, Json>),
}

impl Json {
    pub(crate) fn type_name(&self) -> &'static str {
        match self {
            Self::Null => "NULL",
            Self::Boolean(_) => "BOOLEAN",
            Self::Integer(_) | Self::Real(_) => "NUMBER",
            Self::String(_) => "STRING",
            Self::Array(_) => "ARRAY",
            Self::Object(_) => "OBJECT",
        }
    }

    /// `PARTIAL_EQUAL`. Each element of an array takes the first one of `actual` that it matches and is still free.
    pub(crate) fn is_contained_in(&self, actual: &Self) -> bool {
        match (self, actual) {
            (Self::Object(pattern), Self::Object(actual)) => pattern
                .iter()
                .all(|(name, member)| actual.get(name).is_some_and(|actual| member.is_contained_in(actual))),
            (Self::Array(pattern), Self::Array(actual)) => {
                let mut free: Vec<_> = actual.iter().collect();
                for element in pattern {
                    let Some(at) = free.iter().position(|actual| element.is_contained_in(actual)) else { return false };
                    free.remove(at);
                }
                true
            }
            _ => self == actual,
        }
    }
}
