//! The sizes and ranges of types, as a toolchain's predefined macros tell them.

use std::collections::HashMap;

use cppx_toolchain::Toolchain;

use super::{EvalResult, Type};

/// The widths and signs of the types of a toolchain's target.
pub struct Target {
    macros: HashMap<String, String>,
    /// In bytes: `short`, `int`, `long`, `long long`, `float`, `double` and `long double`.
    sizes: [u32; 7],
    pub(super) pointer_size: u64,
    pub(super) size_type: Type,
    pub(super) is_cxx: bool,
    /// Whether `long double` holds more than an `f64` does.
    pub(super) long_double_is_wide: bool,
    char_is_unsigned: bool,
}

impl Target {
    /// Fails if the toolchain does not tell the widths of its types.
    pub fn new(toolchain: &Toolchain) -> EvalResult<Self> {
        let text = String::from_utf8_lossy(toolchain.predefined());
        let definitions = text.lines().filter_map(|line| line.strip_prefix("#define ")?.split_once(' '));
        let macros: HashMap<_, _> = definitions.map(|(name, body)| (name.to_owned(), body.to_owned())).collect();
        let missing = |name: &str| format!("the toolchain does not tell its types: it has no usable {name}");
        let size = |of: &str| {
            let name = format!("__SIZEOF_{of}__");
            let size = macros.get(&name).and_then(|body| body.parse::<u32>().ok());
            size.filter(|size| (1..=if of == "LONG_DOUBLE" { 16 } else { 8 }).contains(size)).ok_or(missing(&name))
        };
        let mut sizes = [0; 7];
        for (slot, name) in
            sizes.iter_mut().zip(["SHORT", "INT", "LONG", "LONG_LONG", "FLOAT", "DOUBLE", "LONG_DOUBLE"])
        {
            *slot = size(name)?;
        }
        Ok(Self {
            sizes,
            pointer_size: size("POINTER")?.into(),
            size_type: macros
                .get("__SIZE_TYPE__")
                .and_then(|body| Type::spelt(body.split(' ')))
                .ok_or(missing("__SIZE_TYPE__"))?,
            is_cxx: macros.contains_key("__cplusplus"),
            long_double_is_wide: sizes[6] > 8,
            char_is_unsigned: toolchain.edition().char_is_unsigned,
            macros,
        })
    }

    /// The type behind a name from `<stdint.h>`, `<stddef.h>`, `<wchar.h>` or `<uchar.h>`.
    pub(super) fn standard_type(&self, name: &str) -> Option<Type> {
        let stem = match name.strip_suffix("_t")? {
            "ssize" => "ptrdiff",
            "char8" => "uint8",
            stem => stem,
        };
        Type::spelt(self.macros.get(&format!("__{}_TYPE__", stem.to_ascii_uppercase()))?.split(' '))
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
        if of == Type::Char { self.char_is_unsigned } else { of == of.unsigned() }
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

    /// The type of a comparison.
    pub(super) fn truth_type(&self) -> Type {
        if self.is_cxx { Type::Bool } else { Type::Int }
    }
}

impl Type {
    /// The type that these keywords name, in any order (C17 6.7.2p2).
    pub(super) fn spelt<'a>(keywords: impl IntoIterator<Item = &'a str>) -> Option<Self> {
        let mut words: Vec<&str> = keywords.into_iter().collect();
        words.sort_unstable();
        let sign = words.pop_if(|last| matches!(*last, "signed" | "unsigned"));
        let signed = match (&words[..], sign) {
            (["_Bool" | "bool"], None) => Self::Bool,
            (["float"], None) => Self::Float,
            (["double"], None) => Self::Double,
            (["double", "long"], None) => Self::LongDouble,
            (["char"], None) => Self::Char,
            (["char"], _) => Self::SignedChar,
            (["short"] | ["int", "short"], _) => Self::Short,
            (["int"], _) | ([], Some(_)) => Self::Int,
            (["long"] | ["int", "long"], _) => Self::Long,
            (["long", "long"] | ["int", "long", "long"], _) => Self::LongLong,
            _ => return None,
        };
        Some(if sign == Some("unsigned") { signed.unsigned() } else { signed })
    }

    pub(super) fn is_floating(self) -> bool {
        self.rank() >= Self::Float.rank()
    }

    /// The conversion rank (C17 6.3.1.1p1), with the floating types above the others.
    pub(super) fn rank(self) -> u8 {
        match self {
            Self::Bool => 0,
            Self::Char | Self::SignedChar | Self::UnsignedChar => 1,
            Self::Short | Self::UnsignedShort => 2,
            Self::Int | Self::UnsignedInt => 3,
            Self::Long | Self::UnsignedLong => 4,
            Self::LongLong | Self::UnsignedLongLong => 5,
            Self::Float => 6,
            Self::Double => 7,
            Self::LongDouble => 8,
        }
    }

    pub(super) fn unsigned(self) -> Self {
        match self {
            Self::Char | Self::SignedChar => Self::UnsignedChar,
            Self::Short => Self::UnsignedShort,
            Self::Int => Self::UnsignedInt,
            Self::Long => Self::UnsignedLong,
            Self::LongLong => Self::UnsignedLongLong,
            other => other,
        }
    }
}
