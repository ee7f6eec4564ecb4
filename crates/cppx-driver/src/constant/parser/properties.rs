//! What there is to know of a type: its size, its alignment, and which types it is compatible with.

use std::sync::Arc;

use cppx_toolchain::Behavior;

use super::Parser;
use crate::constant::failure::{EvalResult, Failure, Reason, fail};
use crate::constant::keyword::TagKind;
use crate::constant::layout::Alignment;
use crate::constant::scope::{Body, Record};
use crate::constant::types::{CType, Kind};
use crate::constant::value::Type;

impl Parser<'_> {
    /// The arithmetic type that `of` is, or that stores it if it is an enumeration.
    pub(super) fn arithmetic_type(&self, of: &CType) -> EvalResult<Option<Type>> {
        match *of.kind() {
            Kind::Arithmetic(of) => Ok(Some(of)),
            Kind::Tagged(id) if self.scope.tag(id).kind == TagKind::Enum => match self.scope.tag(id).body {
                Body::Enumeration { underlying, .. } => Ok(Some(underlying)),
                _ => Err(self.lacks("type", of)),
            },
            Kind::Unknown(ref failure) => Err(failure.clone()),
            _ => Ok(None),
        }
    }

    pub(super) fn record_of(&self, of: &CType) -> EvalResult<Arc<Record>> {
        match *of.kind() {
            Kind::Tagged(id) if let Body::Record(record) = &self.scope.tag(id).body => Ok(Arc::clone(record)),
            _ => Err(self.lacks("layout", of)),
        }
    }

    /// The failure for a type whose `property` is needed and not known.
    fn lacks(&self, property: &str, of: &CType) -> Failure {
        let message = format!("the {property} of \"{}\" is not known", self.type_text(of));
        match of.kind() {
            Kind::Unknown(failure) => failure.clone(),
            Kind::Tagged(id) if let Body::Unknown(failure) = &self.scope.tag(*id).body => failure.leads_to(message),
            Kind::Tagged(_) | Kind::Array(..) | Kind::Foreign(..) => Failure::new(Reason::Undeclared, message),
            _ => Failure::new(Reason::Unsupported, message),
        }
    }

    pub(super) fn size_of(&self, of: &CType) -> EvalResult<u64> {
        if let Some(of) = self.arithmetic_type(of)? {
            return Ok(self.target.size(of).into());
        }
        match of.kind() {
            // GNU.
            Kind::Void | Kind::Function(..) if !self.target.is_cxx && !self.target.edition.ms_compatibility => Ok(1),
            Kind::Extended { size, .. } | Kind::Vector(_, size) | Kind::Foreign(_, Some(size)) => Ok(*size),
            Kind::Complex(part) => Ok(2 * self.size_of(part)?),
            Kind::Atomic(plain) => self.size_of(plain),
            Kind::VaList => Ok(self.target.abi()?.va_list_size),
            Kind::Pointer(_) => Ok(self.target.pointer_size),
            Kind::Array(element, Some(length)) => match self.size_of(element)?.checked_mul(*length) {
                Some(size) => Ok(size),
                None => fail!(Undefined, "the array is too large"),
            },
            _ => self.record_of(of).map(|record| record.size).map_err(|_| self.lacks("size", of)),
        }
    }

    pub(super) fn alignment_of(&self, of: &CType) -> EvalResult<Alignment> {
        let abi = self.target.abi()?;
        let natural = match of.kind() {
            Kind::Complex(part) | Kind::Atomic(part) | Kind::Array(part, _) => self.alignment_of(part)?,
            Kind::VaList => match abi.default_pack {
                None => Alignment::natural(self.target.pointer_size),
                // `-fpack-struct=N` also packs the compiler's own struct. One of a pointer's size may be a pointer.
                Some(pack) if abi.va_list_size > self.target.pointer_size || pack >= self.target.pointer_size => {
                    Alignment::natural(self.target.pointer_size.min(pack))
                }
                Some(_) => return Err(self.lacks("alignment", of)),
            },
            Kind::Vector(_, size) => {
                let depends_on_processor = self.target.has(Behavior::VectorAlignmentFollowsProcessor)
                    && if abi.is_x86 { *size == 8 && abi.eight_byte_alignment == 4 } else { *size > abi.max_alignment };
                let is_limited = abi.max_vector_alignment <= abi.max_alignment;
                if !is_limited && (depends_on_processor || *size > abi.max_vector_alignment) {
                    return Err(self.lacks("alignment", of));
                }
                let bytes = abi.max_vector_alignment.min(*size);
                Alignment { of_vectors: bytes, ..Alignment::natural(bytes) }
            }
            Kind::Tagged(id) if self.scope.tag(*id).kind != TagKind::Enum => self.record_of(of)?.alignment,
            Kind::Void | Kind::Function(..) | Kind::Foreign(..) => return Err(self.lacks("alignment", of)),
            _ => match self.size_of(of)? {
                8 => Alignment { member: abi.eight_byte_alignment, ..Alignment::natural(8) },
                // i386's `long double`.
                12 => Alignment::natural(4),
                size => Alignment::natural(size.min(abi.max_alignment)),
            },
        };
        Ok(match of.aligned() {
            Some(bytes) => Alignment { required: natural.required.max(bytes), ..Alignment::natural(bytes) },
            None => natural,
        })
    }

    /// `_Alignof`.
    pub(super) fn standard_alignment_of(&self, of: &CType) -> EvalResult<u64> {
        let alignment = self.alignment_of(of)?;
        if self.target.has(Behavior::VectorAlignmentFollowsProcessor) && alignment.of_vectors > 16 {
            return Err(Failure::new(Reason::Unsupported, "the alignment of a wide vector depends on the processor"));
        }
        Ok(alignment.member)
    }

    /// C17 6.2.7, but for the qualifiers of the two types themselves.
    pub(super) fn are_compatible(&self, left: &CType, right: &CType) -> EvalResult<bool> {
        let are_alike = |left: &CType, right: &CType| -> EvalResult<bool> {
            Ok(left.qualifiers() == right.qualifiers() && self.are_compatible(left, right)?)
        };
        Ok(match (left.kind(), right.kind()) {
            (Kind::Unknown(failure), _) | (_, Kind::Unknown(failure)) => return Err(failure.clone()),
            (Kind::Void, Kind::Void) | (Kind::VaList, Kind::VaList) => true,
            (Kind::Tagged(left), Kind::Tagged(right)) => left == right,
            (Kind::Pointer(left), Kind::Pointer(right)) => are_alike(left, right)?,
            (Kind::Array(left, left_length), Kind::Array(right, right_length)) => {
                let lengths_agree = left_length.zip(*right_length).is_none_or(|(left, right)| left == right);
                lengths_agree && self.are_compatible(left, right)? && left.qualifiers() == right.qualifiers()
            }
            (Kind::Complex(left), Kind::Complex(right)) => self.are_compatible(left, right)?,
            (Kind::Arithmetic(_), Kind::Arithmetic(_) | Kind::Tagged(_)) | (Kind::Tagged(_), Kind::Arithmetic(_)) => {
                self.arithmetic_type(left)? == self.arithmetic_type(right)?
                    && left.character_name() == right.character_name()
            }
            (Kind::Function(..), Kind::Function(..))
            | (Kind::Extended { .. }, Kind::Extended { .. })
            | (Kind::Vector(..), Kind::Vector(..))
            | (Kind::VaList | Kind::Foreign(..) | Kind::Atomic(_), _)
            | (_, Kind::VaList | Kind::Foreign(..) | Kind::Atomic(_)) => {
                let names = [left, right].map(|of| self.type_text(of));
                fail!(Unsupported, "it is not known whether \"{}\" and \"{}\" are compatible", names[0], names[1]);
            }
            _ => false,
        })
    }
}
