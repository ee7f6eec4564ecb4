//! Character constants and string literals (C17 6.4.4.4 and 6.4.5).

use crate::constant::failure::{EvalResult, Failure, Reason};
use crate::constant::target::Target;
use crate::constant::value::{Type, Value};
use crate::files::Encoder;
use crate::literal::{self, Element};

fn malformed(message: &str) -> Failure {
    Failure::new(Reason::NotAnExpression, message)
}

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
            _ => return Err(Failure::new(Reason::Unsupported, "a user-defined literal is not a constant")),
        };
        let Some(prefix) = prefix.strip_suffix(b"R") else {
            return Ok(Self { prefix, elements: literal::elements(contents).map_err(malformed)? });
        };
        let delimiter = memchr::memchr(b'(', contents).map_or(0, |open| open + 1);
        let raw = contents.get(delimiter..contents.len() - delimiter).unwrap_or_default();
        let elements = raw.utf8_chunks().flat_map(|chunk| {
            let stray = chunk.invalid().iter().map(|&byte| Element::Unit(byte.into()));
            chunk.valid().chars().map(Element::Character).chain(stray)
        });
        Ok(Self { prefix, elements: elements.collect() })
    }

    /// The bytes of a plain or `u8` literal. Only a plain one follows `-fexec-charset`.
    fn narrow(&self, target: &Target) -> EvalResult<Vec<u8>> {
        let charset = match target.facts().value_of("-fexec-charset=") {
            Some(charset) if self.prefix.is_empty() => charset,
            _ => return Ok(literal::narrow(&self.elements)),
        };
        let unsupported = |message| Failure::new(Reason::Unsupported, message);
        let encoder =
            Encoder::named(charset).ok_or_else(|| unsupported(format!("the character set {charset} is not known")))?;
        let mut bytes = Vec::new();
        for &element in &self.elements {
            match element {
                Element::Unit(unit) => bytes.push(unit as u8),
                Element::Character(character) => match encoder.encode(character) {
                    Some(code) => bytes.extend(code),
                    None => {
                        return Err(unsupported(format!(
                            "U+{:04X} has no known code in {charset}",
                            u32::from(character)
                        )));
                    }
                },
            }
        }
        Ok(bytes)
    }

    /// The code units and their type, unless those are bytes.
    fn wide(&self, target: &Target) -> EvalResult<Option<(Vec<u32>, Type)>> {
        let name = match self.prefix {
            b"L" => "wchar_t",
            b"u" => "char16_t",
            b"U" => "char32_t",
            _ => return Ok(None),
        };
        let unsupported = |message| Failure::new(Reason::Unsupported, message);
        let of = target.standard_type(name).ok_or_else(|| unsupported(format!("the type of {name} is not known")))?;
        if let Some(charset) = target.facts().value_of("-fwide-exec-charset=")
            && self.prefix == b"L"
            && !is_own_encoding(charset, of, target)
        {
            return Err(unsupported(format!("wide literals in {charset} are not supported")));
        }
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
        Ok(Some((units, of)))
    }
}

/// Whether `charset` is the form of Unicode that wide literals have anyway, such as `UTF-32LE` on x86-64 Linux.
fn is_own_encoding(charset: &str, of: Type, target: &Target) -> bool {
    let order = if target.facts().body("__BYTE_ORDER__") == Some("__ORDER_BIG_ENDIAN__") { "BE" } else { "LE" };
    charset.replace('-', "").eq_ignore_ascii_case(&format!("UTF{}{order}", target.bits(of)))
}

/// Fails if a numeric escape is too large for the code units that `prefix` calls for, as `\x100` is for a `char`.
pub(super) fn check_escapes(spelling: &[u8], prefix: &[u8], target: &Target) -> EvalResult<()> {
    let bits = Quoted { prefix, elements: Vec::new() }.wide(target)?.map_or(8, |(_, of)| target.bits(of));
    let is_too_large = |element: &Element| matches!(*element, Element::Unit(unit) if u64::from(unit) >> bits != 0);
    if Quoted::new(spelling)?.elements.iter().any(is_too_large) {
        return Err(malformed("escape sequence out of range"));
    }
    Ok(())
}

/// The value and type of a character constant, such as `L'\n'`.
pub fn character(spelling: &[u8], target: &Target) -> EvalResult<Value> {
    let quoted = Quoted::new(spelling)?;
    // `u8'a'` is a `char` in C++17, and unsigned in C23 and with C++20's `char8_t`.
    let is_char = quoted.prefix.is_empty() || target.is_cxx && !target.edition.has_char8_t;
    let (units, of) = match quoted.wide(target)? {
        Some(wide) => wide,
        None => {
            let units = quoted.narrow(target)?.into_iter().map(u32::from).collect();
            (units, if is_char { Type::Char } else { Type::UnsignedChar })
        }
    };
    match (&units[..], of) {
        (&[unit], Type::Char) if !target.is_cxx => Ok(Value::Integer(target.wrap(unit.into(), of), Type::Int)),
        (&[unit], _) => Ok(Value::Integer(target.wrap(unit.into(), of), of)),
        // GNU: several characters make an `int`, the first the most significant.
        ([_, ..], _) if quoted.prefix.is_empty() => {
            let mut packed = 0;
            for &unit in &units {
                packed = packed << 8 | i128::from(unit);
            }
            Ok(Value::Integer(target.wrap(packed, Type::Int), Type::Int))
        }
        _ => Err(malformed("a character constant needs exactly one code unit")),
    }
}

/// The value of adjacent string literals, joined. Those with no prefix take that of the others (C17 6.4.5p5).
pub fn string(spellings: &[&[u8]], target: &Target) -> EvalResult<Value> {
    let mut whole = Quoted { prefix: b"", elements: Vec::new() };
    for spelling in spellings {
        let Quoted { prefix, elements } = Quoted::new(spelling)?;
        if !prefix.is_empty() && !whole.prefix.is_empty() && prefix != whole.prefix {
            return Err(malformed("strings with different prefixes cannot be joined"));
        }
        whole.prefix = whole.prefix.max(prefix);
        whole.elements.extend(elements);
    }
    Ok(match whole.wide(target)? {
        Some((units, of)) => Value::WideString(units, of),
        None => Value::String(whole.narrow(target)?),
    })
}
