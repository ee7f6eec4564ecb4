//! The names that `--expand-only` has chosen.

use cppx_driver::observer::View;
use cppx_token::{Kind, Token};
use rustc_hash::FxHashMap;

/// The names that were asked for, each known by its index.
pub(super) struct Names {
    pub(super) spellings: Vec<Vec<u8>>,
    indices: FxHashMap<Vec<u8>, usize>,
}

impl Names {
    pub(super) fn new(list: &[Vec<u8>]) -> Self {
        let mut names = Self { spellings: Vec::new(), indices: FxHashMap::default() };
        for name in list {
            if !names.indices.contains_key(name) {
                names.indices.insert(name.clone(), names.spellings.len());
                names.spellings.push(name.clone());
            }
        }
        names
    }

    pub(super) fn find(&self, token: Token, view: View) -> Option<usize> {
        if view.lexicon().kind(token.symbol()) != Kind::Identifier {
            return None;
        }
        self.indices.get(view.lexicon().spelling(token.symbol())).copied()
    }
}

/// How a name has been defined. Of several definitions, the greatest counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Defined {
    Never,
    FunctionLike,
    ObjectLike,
}
