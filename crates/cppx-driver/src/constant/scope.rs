//! The names and tags that are declared (C17 6.2.1 and 6.2.3).

use std::sync::Arc;

use cppx_token::Symbol;
use rustc_hash::FxHashMap;

use super::arithmetic::Number;
use super::failure::{Failure, Reason};
use super::keyword::TagKind;
use super::layout::Alignment;
use super::types::{CType, TagId};
use super::value::Type;

/// What an ordinary identifier stands for.
#[derive(Clone, Debug)]
pub(super) enum Meaning {
    Typedef(CType),
    /// An enumerator, or a variable that the language takes for a constant.
    Constant(Number, CType),
    /// A variable or a function.
    Object(CType),
    Unknown(Failure),
}

#[derive(Debug)]
pub(super) struct Tag {
    pub(super) kind: TagKind,
    pub(super) name: Option<Symbol>,
    pub(super) body: Body,
}

#[derive(Clone, Debug)]
pub(super) enum Body {
    Incomplete,
    Record(Arc<Record>),
    Enumeration {
        underlying: Type,
        /// The type of its values as operands. In C++, that of `enum { A }` is `int`, though it is stored unsigned.
        promoted: Type,
    },
    Unknown(Failure),
}

#[derive(Debug)]
pub(super) struct Record {
    pub(super) size: u64,
    pub(super) alignment: Alignment,
    /// Those of its anonymous members too.
    pub(super) members: FxHashMap<Symbol, Member>,
    /// How deeply anonymous members are nested in it.
    pub(super) depth: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Member {
    pub(super) of: CType,
    /// In bytes. A bit-field has none.
    pub(super) offset: Option<u64>,
}

/// Bounds the search for a name, which goes through each inline namespace.
const MAX_INLINE_NAMESPACES: usize = 64;

#[derive(Default)]
struct Level {
    names: FxHashMap<Symbol, Meaning>,
    tags: FxHashMap<Symbol, TagId>,
    /// The namespaces within it that are closed for now, by name.
    namespaces: FxHashMap<Option<Symbol>, Level>,
    /// The names of those that are inline or unnamed, whose members count as its own.
    inline_namespaces: Vec<Option<Symbol>>,
    /// After a using-directive, the meaning of every name that it does not declare itself.
    other_names: Option<Meaning>,
}

impl Level {
    /// The first that `get` finds here or in an inline namespace.
    fn find<'a, T>(&'a self, get: &impl Fn(&'a Self) -> Option<&'a T>) -> Option<&'a T> {
        get(self).or_else(|| self.inline_namespaces.iter().find_map(|name| self.namespaces.get(name)?.find(get)))
    }
}

pub(super) struct Scope {
    /// File scope comes first, and is never left.
    levels: Vec<Level>,
    tags: Vec<Tag>,
    inline_namespaces: usize,
}

impl Scope {
    pub(super) fn new() -> Self {
        Self { levels: vec![Level::default()], tags: Vec::new(), inline_namespaces: 0 }
    }

    /// How many blocks are open.
    pub(super) fn depth(&self) -> usize {
        self.levels.len() - 1
    }

    pub(super) fn enter(&mut self) {
        self.levels.push(Level::default());
    }

    pub(super) fn leave(&mut self) {
        self.levels.pop();
    }

    /// Opens a namespace, with all that it has declared before.
    pub(super) fn enter_namespace(&mut self, name: Option<Symbol>, is_inline: bool) {
        let known = self.innermost().namespaces.remove(&name);
        if known.is_none() && is_inline {
            self.inline_namespaces += 1;
            if self.inline_namespaces <= MAX_INLINE_NAMESPACES {
                self.innermost().inline_namespaces.push(name);
            } else {
                self.hide_outer_names(Failure::new(Reason::LimitExceeded, "there are too many inline namespaces"));
            }
        }
        self.levels.push(known.unwrap_or_default());
    }

    pub(super) fn leave_namespace(&mut self, name: Option<Symbol>) {
        let Some(level) = self.levels.pop() else { return };
        if let Some(Meaning::Unknown(failure)) = &level.other_names
            && self.innermost().inline_namespaces.contains(&name)
        {
            self.hide_outer_names(failure.clone());
        }
        self.innermost().namespaces.insert(name, level);
    }

    /// Makes unknown each name that the innermost namespace does not declare itself. At file scope there is no need,
    /// since a second meaning there is ambiguous.
    pub(super) fn hide_outer_names(&mut self, failure: Failure) {
        if self.depth() > 0 {
            self.innermost().other_names = Some(Meaning::Unknown(failure));
        }
    }

    /// Does `work` in a block of its own, and forgets every type that it makes.
    pub(super) fn temporarily<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let tags = self.tags.len();
        self.enter();
        let result = work(self);
        self.leave();
        self.tags.truncate(tags);
        result
    }

    fn innermost(&mut self) -> &mut Level {
        self.levels.last_mut().expect("file scope is never left")
    }

    pub(super) fn meaning(&self, name: Symbol) -> Option<&Meaning> {
        self.levels
            .iter()
            .rev()
            .find_map(|level| level.find(&|level| level.names.get(&name)).or(level.other_names.as_ref()))
    }

    /// The meaning that the innermost block itself gives a name.
    pub(super) fn local_meaning(&self, name: Symbol) -> Option<&Meaning> {
        self.levels.last()?.names.get(&name)
    }

    pub(super) fn declare(&mut self, name: Symbol, meaning: Meaning) {
        self.innermost().names.insert(name, meaning);
    }

    pub(super) fn find_tag(&self, name: Symbol) -> Option<TagId> {
        for level in self.levels.iter().rev() {
            let found = level.find(&|level| level.tags.get(&name));
            if found.is_some() || level.other_names.is_some() {
                return found.copied();
            }
        }
        None
    }

    pub(super) fn find_local_tag(&self, name: Symbol) -> Option<TagId> {
        self.levels.last()?.tags.get(&name).copied()
    }

    pub(super) fn declare_tag(&mut self, kind: TagKind, name: Option<Symbol>) -> TagId {
        let id = TagId(self.tags.len());
        self.tags.push(Tag { kind, name, body: Body::Incomplete });
        if let Some(name) = name {
            self.innermost().tags.insert(name, id);
        }
        id
    }

    pub(super) fn tag(&self, id: TagId) -> &Tag {
        &self.tags[id.0]
    }

    pub(super) fn define_tag(&mut self, id: TagId, body: Body) {
        self.tags[id.0].body = body;
    }
}
