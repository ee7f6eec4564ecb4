//! Character constants and string literals (C17 6.4.4.4 and 6.4.5), in UTF-8, UTF-16 and UTF-32.

use super::target::Target;
use super::{EvalResult, Type, Value};
use crate::literal::{self, Element};

/// A literal, taken apart.
struct Quoted<'a> {
    /// `u8`, `u`, `U`, `L` or nothing.
    prefix: &'a [u8],
    elements: Vec<Element>,
}

impl<'a> Quoted<'a> {
    fn new(spelling: &'a [u8]) -> EvalResult<Self> {
        let (prefix, quoted) = spelling.split_at(memchr::memchr2(b'"', b'\'', spelling).unwrap_or(0));
        let contents = match quoted {
            [open, contents @ .., close] if open == close => contents,
            _ => return Err("a user-defined literal is not a constant".into()),
        };
        let Some(prefix) = prefix.strip_suffix(b"R") else {
            return Ok(Self { prefix, elements: literal::elements(contents)? });
        };
        let delimiter = memchr::memchr(b'(', contents).map_or(0, |open| open + 1);
        let raw = contents.get(delimiter..contents.len() - delimiter).unwrap_or_default();
        let elements = raw.utf8_chunks().flat_map(|chunk| {
            let stray = chunk.invalid().iter().map(|&byte| Element::Unit(byte.into()));
            chunk.valid().chars().map(Element::Character).chain(stray)
        });
        Ok(Self { prefix, elements: elements.collect() })
    }

    /// The code units and their type, unless those are bytes.
    fn wide(&self, target: &Target) -> Option<(Vec<u32>, Type)> {
        let of = target.standard_type(match self.prefix {
            b"L" => "wchar_t",
            b"u" => "char16_t",
            b"U" => "char32_t",
            _ => return None,
        })?;
        let mut units = Vec::new();
        for &element in &self.elements {
            match element {
                Element::Character(character) if target.size(of) == 2 => {
                    units.extend(character.encode_utf16(&mut [0; 2]).iter().map(|&unit| u32::from(unit)));
                }
                Element::Character(character) => units.push(character.into()),
                Element::Unit(unit) => units.push(target.wrap(unit.into(), of.unsigned()) as u32),
            }
        }
        Some((units, of))
    }
}

pub(super) fn character(spelling: &[u8], target: &Target) -> EvalResult<Value> {
    let quoted = Quoted::new(spelling)?;
    let bytes = || literal::narrow(&quoted.elements).into_iter().map(u32::from).collect();
    let narrow_type = if quoted.prefix.is_empty() { Type::Char } else { Type::UnsignedChar };
    let (units, of) = quoted.wide(target).unwrap_or_else(|| (bytes(), narrow_type));
    match (&units[..], of) {
        (&[unit], Type::Char) if !target.is_cxx => Ok(Value::Integer(target.wrap(unit.into(), of), Type::Int)),
        (&[unit], _) => Ok(Value::Integer(target.wrap(unit.into(), of), of)),
        // GNU: several characters make an `int`, the first the most significant.
        ([_, ..], Type::Char) => {
            let mut packed = 0;
            for &unit in &units {
                packed = packed << 8 | i128::from(unit);
            }
            Ok(Value::Integer(target.wrap(packed, Type::Int), Type::Int))
        }
        _ => Err("a character constant needs exactly one code unit".into()),
    }
}

/// Joins adjacent literals. Those with no prefix take that of the others (C17 6.4.5p5).
pub(super) fn string(spellings: &[&[u8]], target: &Target) -> EvalResult<Value> {
    let mut whole = Quoted { prefix: b"", elements: Vec::new() };
    for spelling in spellings {
        let Quoted { prefix, elements } = Quoted::new(spelling)?;
        if !prefix.is_empty() && !whole.prefix.is_empty() && prefix != whole.prefix {
            return Err("strings with different prefixes cannot be joined".into());
        }
        whole.prefix = whole.prefix.max(prefix);
        whole.elements.extend(elements);
    }
    Ok(match whole.wide(target) {
        Some((units, of)) => Value::WideString(units, of),
        None => Value::String(literal::narrow(&whole.elements)),
    })
}
