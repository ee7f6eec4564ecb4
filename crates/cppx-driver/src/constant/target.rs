//! The sizes and ranges of types and the edition of the language, as a toolchain's macros and flags tell them.

use cppx_toolchain::{Behavior, Behaviors, Edition, Toolchain};

use super::abi::Abi;
use super::facts::Facts;
use super::failure::{EvalResult, Failure, Reason};
use super::literal::Encoding;
use super::real::Format;
use super::value::Type;

/// The types of a toolchain's target.
pub struct Target {
    facts: Facts,
    behaviors: Behaviors,
    pub(crate) edition: Edition,
    /// In bytes: `short`, `int`, `long`, `long long`, `float`, `double` and `long double`.
    sizes: [u32; 7],
    pub(super) pointer_size: u64,
    pub(crate) size_type: Type,
    pub(super) is_cxx: bool,
    /// Whether `float` and `double` are worked out as `long double`, until a cast (C17 5.2.4.2.2p9).
    has_excess_precision: bool,
    /// Whether the elements of a string literal are `const`.
    pub(super) has_const_strings: bool,
    /// How records are laid out, or why that is not known.
    abi: Result<Abi, String>,
}

impl Target {
    /// Fails if the toolchain does not tell the widths of its types.
    pub fn new(toolchain: &Toolchain) -> Result<Self, String> {
        let facts = Facts::new(toolchain);
        let missing = |name: &str| format!("the toolchain does not tell its types: it has no usable {name}");
        let size = |of: &str| {
            let name = format!("__SIZEOF_{of}__");
            let sizes = 1..=if of == "LONG_DOUBLE" { 16 } else { 8 };
            facts.number(&name).filter(|size| sizes.contains(size)).ok_or(missing(&name))
        };
        let mut sizes = [0; 7];
        for (slot, name) in
            sizes.iter_mut().zip(["SHORT", "INT", "LONG", "LONG_LONG", "FLOAT", "DOUBLE", "LONG_DOUBLE"])
        {
            *slot = size(name)?;
        }
        let edition = toolchain.edition();
        let behaviors = toolchain.behaviors();
        let is_cxx = facts.defines("__cplusplus");
        let is_standard = facts.value_of("-fexcess-precision=").map_or(edition.strict, |mode| mode == "standard");
        let folds_in_excess =
            behaviors.has(if is_cxx { Behavior::ExcessPrecisionInCxx } else { Behavior::ExcessPrecision });
        let write_strings = facts.flags().rev().find_map(|flag| match flag {
            "-Wwrite-strings" => Some(true),
            "-Werror=write-strings" if behaviors.has(Behavior::WriteStringsErrorMakesConst) => Some(true),
            "-Wno-write-strings" => Some(false),
            _ => None,
        });
        Ok(Self {
            has_const_strings: is_cxx || write_strings == Some(true),
            behaviors,
            edition,
            sizes,
            pointer_size: size("POINTER")?.into(),
            size_type: facts.type_of("__SIZE_TYPE__").ok_or(missing("__SIZE_TYPE__"))?,
            is_cxx,
            has_excess_precision: is_standard && folds_in_excess && facts.number("__FLT_EVAL_METHOD__") == Some(2),
            abi: Abi::new(&facts, toolchain),
            facts,
        })
    }

    pub(crate) fn facts(&self) -> &Facts {
        &self.facts
    }

    pub(super) fn has(&self, behavior: Behavior) -> bool {
        self.behaviors.has(behavior)
    }

    pub(crate) fn abi(&self) -> EvalResult<&Abi> {
        self.abi.as_ref().map_err(|why| Failure::new(Reason::Unsupported, why))
    }

    /// How an object of a floating type is stored.
    pub(super) fn format(&self, of: Type) -> Format {
        match self.size(of) {
            4 => Format::Single,
            8 => Format::Double,
            _ if self.facts.number("__LDBL_MANT_DIG__") == Some(64) => Format::Extended,
            _ => Format::Quadruple,
        }
    }

    /// The format in which constants and operations of a floating type are worked out.
    pub(super) fn evaluation_format(&self, of: Type) -> Format {
        self.format(if self.has_excess_precision { Type::LongDouble } else { of })
    }

    /// Whether `long double` is PowerPC's pair of doubles, which [`Format::Quadruple`] only comes near.
    pub(super) fn long_double_is_pair(&self) -> bool {
        self.facts.number("__LDBL_MANT_DIG__") == Some(106)
    }

    /// The first integer type of this many bytes, in the order in which compilers look for one.
    pub(super) fn integer_of_size(&self, size: u64, is_unsigned: bool) -> Option<Type> {
        let types = [Type::Int, Type::SignedChar, Type::Short, Type::Long, Type::LongLong];
        let signed = types.into_iter().find(|&of| u64::from(self.size(of)) == size)?;
        Some(if is_unsigned { signed.unsigned() } else { signed })
    }

    pub(super) fn holds(&self, of: Type, number: i128) -> bool {
        self.wrap(number, of) == number
    }

    /// The type behind a name from `<stdint.h>`, `<stddef.h>`, `<wchar.h>` or `<uchar.h>`.
    pub(super) fn standard_type(&self, name: &str) -> Option<Type> {
        let stem = match name.strip_suffix("_t")? {
            "ssize" => "ptrdiff",
            "char8" => "uint8",
            stem => stem,
        };
        self.facts.type_of(&format!("__{}_TYPE__", stem.to_ascii_uppercase()))
    }

    pub(super) fn size(&self, of: Type) -> u32 {
        match of {
            Type::Bool | Type::Char | Type::SignedChar | Type::UnsignedChar => 1,
            _ => self.sizes[usize::from(of.rank()) - 2],
        }
    }

    pub(super) fn bits(&self, of: Type) -> u32 {
        self.size(of) * 8
    }

    pub(super) fn is_unsigned(&self, of: Type) -> bool {
        if of == Type::Char { self.edition.char_is_unsigned } else { of == of.unsigned() }
    }

    /// `number` modulo the range of an integer type (C17 6.3.1.2 and 6.3.1.3).
    pub(super) fn wrap(&self, number: i128, to: Type) -> i128 {
        let unused = i128::BITS - self.bits(to);
        match to {
            Type::Bool => (number != 0).into(),
            _ if self.is_unsigned(to) => ((number as u128) << unused >> unused) as i128,
            _ => number << unused >> unused,
        }
    }

    /// The integer promotions (C17 6.3.1.1p2).
    pub(super) fn promote(&self, of: Type) -> Type {
        match of {
            _ if of.rank() >= Type::Int.rank() => of,
            _ if self.is_unsigned(of) && self.size(of) == self.size(Type::Int) => Type::UnsignedInt,
            _ => Type::Int,
        }
    }

    /// The usual arithmetic conversions (C17 6.3.1.8).
    pub(super) fn common(&self, left: Type, right: Type) -> Type {
        let mut pair = [left, right].map(|of| self.promote(of));
        pair.sort_by_key(|of| of.rank());
        let [lower, higher] = pair;
        let needs_unsigned = !higher.is_floating() && self.is_unsigned(lower) && self.size(lower) == self.size(higher);
        if needs_unsigned { higher.unsigned() } else { higher }
    }

    /// The name of C++'s type for the characters of a literal, if it is one that C lacks.
    pub(super) fn character_name(&self, encoding: Encoding) -> Option<&'static str> {
        match encoding {
            _ if !self.is_cxx => None,
            Encoding::Utf8 if self.edition.has_char8_t => Some("char8_t"),
            Encoding::Utf16 => Some("char16_t"),
            Encoding::Utf32 => Some("char32_t"),
            Encoding::Wide => Some("wchar_t"),
            Encoding::Ordinary | Encoding::Utf8 => None,
        }
    }

    /// The type of a comparison.
    pub(super) fn truth_type(&self) -> Type {
        if self.is_cxx { Type::Bool } else { Type::Int }
    }
}
