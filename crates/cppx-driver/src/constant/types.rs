//! C's types (C17 6.2.5).

use std::sync::Arc;

use cppx_token::{Symbol, Token};

use super::failure::{Failure, Reason};
use super::value::Type;

/// Bounds the recursion over a type. The standard asks for 12 levels of pointers, arrays and functions.
const MAX_DEPTH: u8 = 100;

/// A struct, union or enumeration, by its place in the [`Scope`](super::scope::Scope).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct TagId(pub(super) usize);

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Void,
    Arithmetic(Type),
    /// A scalar that has a size but no values here, such as `__int128` or `_Float16`.
    Extended {
        name: &'static str,
        size: u64,
    },
    Complex(CType),
    Atomic(CType),
    /// An element type, and the size of the whole.
    Vector(CType, u64),
    VaList,
    Tagged(TagId),
    Pointer(CType),
    Array(CType, Option<u64>),
    /// A result, and parameters that have not been parsed.
    Function(CType, Arc<[Token]>),
    /// A type that only the caller knows: its name, and any size that the caller gives it.
    Foreign(String, Option<u64>),
    Unknown(Failure),
}

/// A type, with what a declaration adds to it.
#[derive(Clone, Debug)]
pub(super) struct CType(Arc<Node>);

#[derive(Clone, Debug)]
struct Node {
    kind: Kind,
    qualifiers: u8,
    aligned: Option<u64>,
    /// The `typedef` by which it was named, and the qualifiers that this includes.
    alias: Option<(Symbol, u8)>,
    /// `wchar_t` or one of its kin, which in C++ are not the same as the types that store them.
    character_name: Option<&'static str>,
    depth: u8,
}

impl From<Kind> for CType {
    /// What is derived from an unknown type is unknown too. Even a pointer is, since an address space can change it.
    fn from(mut kind: Kind) -> Self {
        let mut depth = 0;
        if let Kind::Complex(base)
        | Kind::Atomic(base)
        | Kind::Vector(base, _)
        | Kind::Pointer(base)
        | Kind::Array(base, _)
        | Kind::Function(base, _) = &kind
        {
            if let Kind::Unknown(_) = base.kind() {
                return base.clone();
            }
            depth = base.0.depth + 1;
        }
        if depth > MAX_DEPTH {
            let message = format!("the type is past the limit of {MAX_DEPTH} levels of nesting");
            kind = Kind::Unknown(Failure::new(Reason::LimitExceeded, message));
        }
        Self(Arc::new(Node { kind, qualifiers: 0, aligned: None, alias: None, character_name: None, depth }))
    }
}

impl From<Type> for CType {
    fn from(of: Type) -> Self {
        Kind::Arithmetic(of).into()
    }
}

impl From<Failure> for CType {
    fn from(failure: Failure) -> Self {
        Kind::Unknown(failure).into()
    }
}

impl CType {
    pub(super) fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub(super) fn qualifiers(&self) -> u8 {
        self.0.qualifiers
    }

    /// What the `aligned` attribute of a `typedef` has put in place of its alignment, be that more or less.
    pub(super) fn aligned(&self) -> Option<u64> {
        self.0.aligned
    }

    /// The `typedef` by which it was named, and the qualifiers that were added to that.
    pub(super) fn alias(&self) -> Option<(Symbol, u8)> {
        self.0.alias.map(|(name, included)| (name, self.0.qualifiers & !included))
    }

    pub(super) fn character_name(&self) -> Option<&'static str> {
        self.0.character_name
    }

    pub(super) fn with_character_name(mut self, name: Option<&'static str>) -> Self {
        Arc::make_mut(&mut self.0).character_name = name;
        self
    }

    pub(super) fn pointer(&self) -> Self {
        Kind::Pointer(self.clone()).into()
    }

    pub(super) fn pointee(&self) -> Option<&Self> {
        if let Kind::Pointer(pointee) = self.kind() { Some(pointee) } else { None }
    }

    /// C17 6.7.3p10: the qualifiers of an array are those of its elements.
    pub(super) fn qualified(mut self, qualifiers: u8) -> Self {
        if qualifiers != 0 {
            let node = Arc::make_mut(&mut self.0);
            node.qualifiers |= qualifiers;
            if let Kind::Array(element, _) = &mut node.kind {
                *element = element.clone().qualified(qualifiers);
            }
        }
        self
    }

    pub(super) fn unqualified(mut self) -> Self {
        if self.0.qualifiers != 0 {
            let node = Arc::make_mut(&mut self.0);
            node.qualifiers = 0;
            node.alias = node.alias.filter(|&(_, included)| included == 0);
        }
        self
    }

    pub(super) fn with_alignment(mut self, bytes: u64) -> Self {
        Arc::make_mut(&mut self.0).aligned = Some(bytes);
        self
    }

    pub(super) fn with_alias(mut self, name: Symbol) -> Self {
        let node = Arc::make_mut(&mut self.0);
        node.alias = Some((name, node.qualifiers));
        self
    }
}
