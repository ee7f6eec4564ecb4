//! The values of literals and constants.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;
use std::ptr;
use std::sync::OnceLock;

use cppx::constant::{Type, Value};
use cppx::{Encoding, Literal};

use self::cppx_encoding::*;
use self::cppx_type::*;
use self::cppx_value_kind::*;
use crate::boundary::{c_string, guard, required};
use crate::status::cppx_status::{self, *};

/// What sort of thing a value is.
#[repr(i32)]
#[derive(Clone, Copy)]
pub enum cppx_value_kind {
    /// None of the others.
    CPPX_VALUE_OTHER = 0,
    /// A number of an integer type. A character constant is one.
    CPPX_VALUE_INTEGER = 1,
    /// A number of a floating type.
    CPPX_VALUE_FLOAT = 2,
    /// A plain or `u8` string.
    CPPX_VALUE_STRING = 3,
    /// An `L`, `u` or `U` string.
    CPPX_VALUE_WIDE_STRING = 4,
    /// A pointer that is made from a number, such as `((void *)-1)`.
    CPPX_VALUE_POINTER = 5,
}

/// An arithmetic type of the toolchain's target. Names such as `size_t` and `wchar_t` stand for one of these.
#[repr(i32)]
#[derive(Clone, Copy)]
#[expect(missing_docs, reason = "each name spells its type")]
pub enum cppx_type {
    /// None of the others.
    CPPX_TYPE_OTHER = 0,
    CPPX_TYPE_BOOL = 1,
    CPPX_TYPE_CHAR = 2,
    CPPX_TYPE_SIGNED_CHAR = 3,
    CPPX_TYPE_UNSIGNED_CHAR = 4,
    CPPX_TYPE_SHORT = 5,
    CPPX_TYPE_UNSIGNED_SHORT = 6,
    CPPX_TYPE_INT = 7,
    CPPX_TYPE_UNSIGNED_INT = 8,
    CPPX_TYPE_LONG = 9,
    CPPX_TYPE_UNSIGNED_LONG = 10,
    CPPX_TYPE_LONG_LONG = 11,
    CPPX_TYPE_UNSIGNED_LONG_LONG = 12,
    CPPX_TYPE_FLOAT = 13,
    CPPX_TYPE_DOUBLE = 14,
    CPPX_TYPE_LONG_DOUBLE = 15,
}

/// The encoding prefix of a character constant or a string literal.
#[repr(i32)]
#[derive(Clone, Copy)]
pub enum cppx_encoding {
    /// The value is that of a number, or of an expression.
    CPPX_NO_ENCODING = 0,
    /// It has no prefix.
    CPPX_ENCODING_ORDINARY = 1,
    /// `u8`.
    CPPX_ENCODING_UTF8 = 2,
    /// `u`.
    CPPX_ENCODING_UTF16 = 3,
    /// `U`.
    CPPX_ENCODING_UTF32 = 4,
    /// `L`.
    CPPX_ENCODING_WIDE = 5,
}

/// The value of a literal or a constant. It needs no run, and its strings last until it is freed.
pub struct cppx_value {
    value: Value,
    encoding: Option<Encoding>,
    user_suffix: Option<CString>,
    float_bits: Option<u128>,
    text: OnceLock<CString>,
    type_name: OnceLock<CString>,
}

impl cppx_value {
    pub(crate) fn new(value: Value) -> Self {
        Self {
            value,
            encoding: None,
            user_suffix: None,
            float_bits: None,
            text: OnceLock::new(),
            type_name: OnceLock::new(),
        }
    }

    pub(crate) fn of_constant(constant: &cppx::constant::Constant, value: &Value) -> Self {
        let type_name = c_string(constant.type_name().unwrap_or_default()).into();
        Self { encoding: constant.encoding(), type_name, ..Self::new(value.clone()) }
    }

    pub(crate) fn of_literal(literal: &Literal) -> Self {
        Self {
            encoding: literal.encoding(),
            user_suffix: literal.user_suffix().map(c_string),
            float_bits: literal.float_bits(),
            ..Self::new(literal.value().clone())
        }
    }
}

/// Frees a value.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_value_free(value: Option<Box<cppx_value>>) {
    drop(value);
}

/// What sort of thing it is.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_value_kind_of(value: Option<&cppx_value>) -> cppx_value_kind {
    match value.map(|it| &it.value) {
        Some(Value::Integer(..)) => CPPX_VALUE_INTEGER,
        Some(Value::Float(..)) => CPPX_VALUE_FLOAT,
        Some(Value::String(_)) => CPPX_VALUE_STRING,
        Some(Value::WideString(..)) => CPPX_VALUE_WIDE_STRING,
        Some(Value::Pointer(..)) => CPPX_VALUE_POINTER,
        _ => CPPX_VALUE_OTHER,
    }
}

/// The type of a number, or of the code units of a string.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_value_type(value: Option<&cppx_value>) -> cppx_type {
    let of = match value.map(|it| &it.value) {
        Some(Value::Integer(_, of) | Value::Float(_, of) | Value::WideString(_, of)) => *of,
        Some(Value::String(_)) => Type::Char,
        _ => return CPPX_TYPE_OTHER,
    };
    match of {
        Type::Bool => CPPX_TYPE_BOOL,
        Type::Char => CPPX_TYPE_CHAR,
        Type::SignedChar => CPPX_TYPE_SIGNED_CHAR,
        Type::UnsignedChar => CPPX_TYPE_UNSIGNED_CHAR,
        Type::Short => CPPX_TYPE_SHORT,
        Type::UnsignedShort => CPPX_TYPE_UNSIGNED_SHORT,
        Type::Int => CPPX_TYPE_INT,
        Type::UnsignedInt => CPPX_TYPE_UNSIGNED_INT,
        Type::Long => CPPX_TYPE_LONG,
        Type::UnsignedLong => CPPX_TYPE_UNSIGNED_LONG,
        Type::LongLong => CPPX_TYPE_LONG_LONG,
        Type::UnsignedLongLong => CPPX_TYPE_UNSIGNED_LONG_LONG,
        Type::Float => CPPX_TYPE_FLOAT,
        Type::Double => CPPX_TYPE_DOUBLE,
        Type::LongDouble => CPPX_TYPE_LONG_DOUBLE,
        _ => CPPX_TYPE_OTHER,
    }
}

/// The name of its type in C, such as "unsigned long", "char[4]" or "void *".
#[unsafe(no_mangle)]
pub extern "C" fn cppx_value_type_name(value: Option<&cppx_value>) -> *const c_char {
    value.map_or(ptr::null(), |it| it.type_name.get_or_init(|| c_string(it.value.type_name())).as_ptr())
}

/// The value as text: a number in decimal, or a string in quotes with C's escapes.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_value_text(value: Option<&cppx_value>) -> *const c_char {
    value.map_or(ptr::null(), |it| it.text.get_or_init(|| c_string(it.value.to_string())).as_ptr())
}

/// An integer modulo 2 to the 64th, the address of a pointer, or else 0.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_value_integer(value: Option<&cppx_value>) -> u64 {
    match value.map(|it| &it.value) {
        Some(&Value::Integer(number, _)) => number as u64,
        Some(&Value::Pointer(address, _)) => address,
        _ => 0,
    }
}

/// Whether it is an integer below zero, which `cppx_value_integer` gives once that is converted to `int64_t`.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_value_is_negative(value: Option<&cppx_value>) -> bool {
    value.is_some_and(|it| matches!(it.value, Value::Integer(..0, _)))
}

/// The nearest `double` to a floating number, or else 0.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_value_double(value: Option<&cppx_value>) -> f64 {
    if let Some(&Value::Float(number, _)) = value.map(|it| &it.value) { number } else { 0.0 }
}

/// Gives a floating literal exactly, as the target stores it in 32, 64, 80 or 128 bits. This is `CPPX_NONE` for any
/// other value, and for PowerPC's `long double` that is a pair of doubles.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_value_float_bits(
    value: Option<&cppx_value>,
    low: Option<&mut MaybeUninit<u64>>,
    high: Option<&mut MaybeUninit<u64>>,
) -> cppx_status {
    guard(|| {
        let [low, high] = [required(low)?, required(high)?];
        let bits = required(value)?.float_bits.ok_or(CPPX_NONE)?;
        low.write(bits as u64);
        high.write((bits >> 64) as u64);
        Ok(())
    })
}

/// How many code units a string has, without the zero at its end, or else 0.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_value_length(value: Option<&cppx_value>) -> usize {
    match value.map(|it| &it.value) {
        Some(Value::String(bytes)) => bytes.len(),
        Some(Value::WideString(units, _)) => units.len(),
        _ => 0,
    }
}

/// The bytes of a `CPPX_VALUE_STRING`, with no zero after them, or else NULL.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_value_bytes(value: Option<&cppx_value>) -> *const c_char {
    if let Some(Value::String(bytes)) = value.map(|it| &it.value) { bytes.as_ptr().cast() } else { ptr::null() }
}

/// The code units of a `CPPX_VALUE_WIDE_STRING`, with no zero after them, or else NULL.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_value_units(value: Option<&cppx_value>) -> *const u32 {
    if let Some(Value::WideString(units, _)) = value.map(|it| &it.value) { units.as_ptr() } else { ptr::null() }
}

/// The prefix of a literal, which tells `L'a'` from an `int`, and `u8"a"` from `"a"`.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_value_encoding(value: Option<&cppx_value>) -> cppx_encoding {
    match value.and_then(|it| it.encoding) {
        Some(Encoding::Ordinary) => CPPX_ENCODING_ORDINARY,
        Some(Encoding::Utf8) => CPPX_ENCODING_UTF8,
        Some(Encoding::Utf16) => CPPX_ENCODING_UTF16,
        Some(Encoding::Utf32) => CPPX_ENCODING_UTF32,
        Some(Encoding::Wide) => CPPX_ENCODING_WIDE,
        _ => CPPX_NO_ENCODING,
    }
}

/// The suffix of a user-defined literal in C++, such as "_km", or NULL. The value is then what its operator is given.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_value_user_suffix(value: Option<&cppx_value>) -> *const c_char {
    value.and_then(|it| it.user_suffix.as_ref()).map_or(ptr::null(), |suffix| suffix.as_ptr())
}
