//! The types that names stand for: the file's, the compiler's and the caller's. This tells a type from a value.

use cppx_token::Symbol;

use super::Parser;
use crate::constant::failure::Reason;
use crate::constant::keyword::Keyword;
use crate::constant::literal::Encoding;
use crate::constant::scope::Meaning;
use crate::constant::types::{CType, Kind};
use crate::constant::value::Type;

/// The scalars that compilers name beside the standard's, each with the macro that shows it to be there. glibc declares
/// some of them for a compiler that lacks them, so they are no keywords.
const EXTENDED_TYPES: &[(&str, &str, u64)] = &[
    ("_Float16", "__FLT16_MANT_DIG__", 2),
    ("_Float32", "__FLT32_MANT_DIG__", 4),
    ("_Float64", "__FLT64_MANT_DIG__", 8),
    ("_Float32x", "__FLT32X_MANT_DIG__", 8),
    ("_Float128", "__FLT128_MANT_DIG__", 16),
    ("__float128", "__SIZEOF_FLOAT128__", 16),
    ("__fp16", "__ARM_FP16_FORMAT_IEEE", 2),
    ("__int128_t", "__SIZEOF_INT128__", 16),
    ("__uint128_t", "__SIZEOF_INT128__", 16),
];

/// Those whose sizes are not known here.
const UNREAD_TYPES: &[&str] =
    &["_Float64x", "_Float128x", "__float80", "__ibm128", "__bf16", "_Decimal32", "_Decimal64", "_Decimal128"];

/// What a lone name is taken for if the caller may know it and has not said what it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Guess {
    /// As in `sizeof(name)`, whose size the caller is then asked for.
    Type,
    /// As in `(name) - 1`.
    Value,
}

impl Parser<'_> {
    /// Whether a type name starts `distance` tokens after the next.
    pub(super) fn starts_type(&mut self, distance: usize, guess: Guess) -> bool {
        let first = self.peek_at(distance);
        if !self.is_name(first) {
            return self.keyword_of(first).is_some_and(Keyword::starts_type);
        }
        if let Some(meaning) = self.scope.meaning(first) {
            return matches!(meaning, Meaning::Typedef(_));
        }
        let (next, location) = (self.next, self.location);
        self.next += distance;
        let name = self.qualified_name();
        let is_type = self.undeclared_type(first, &name).is_some() || self.may_be_callers_type(&name, guess);
        self.next = next;
        self.location = location;
        is_type
    }

    /// Whether a type name in parentheses comes next. In C++, `(int(1.5))` is an expression.
    pub(super) fn opens_type(&mut self, guess: Guess) -> bool {
        if self.peek() != Symbol::OPEN_PAREN || !self.starts_type(1, guess) {
            return false;
        }
        let mut end = 2;
        while self.peek_at(end) == Symbol::SCOPE {
            end += 2;
        }
        let is_functional_cast = self.target.is_cxx
            && matches!(self.keyword_of(self.peek_at(1)), None | Some(Keyword::Basic(_)))
            && self.peek_at(end) == Symbol::OPEN_PAREN
            && !matches!(self.peek_at(end + 1), Symbol::STAR | Symbol::CLOSE_PAREN);
        !is_functional_cast
    }

    /// Whether `name` and what follows it in the parentheses, such as `*` or `[2]`, could be a type of the caller's.
    fn may_be_callers_type(&mut self, name: &str, guess: Guess) -> bool {
        let Some(caller) = &mut self.caller else { return false };
        if caller.constant(name).is_some() || matches!(name, "true" | "false") {
            return false;
        }
        let mut is_pointer = false;
        loop {
            match self.peek() {
                Symbol::CLOSE_PAREN => return is_pointer || guess == Guess::Type,
                Symbol::OPEN_BRACKET if guess == Guess::Type && self.enclosed().is_ok() => continue,
                Symbol::STAR => is_pointer = true,
                _ if matches!(self.keyword(), Some(Keyword::Qualifier(_))) => {}
                _ => return false,
            }
            self.advance();
        }
    }

    /// Reads `name`, or C++'s `scope::name`.
    pub(super) fn qualified_name(&mut self) -> String {
        let first = self.advance();
        let mut name = self.text(first).to_owned();
        while self.peek() == Symbol::SCOPE && self.is_name(self.peek_at(1)) {
            self.advance();
            let next = self.advance();
            name = name + "::" + self.text(next);
        }
        name
    }

    /// The type behind a name that is no `typedef` of the file. `first` is the first of its tokens.
    fn undeclared_type(&mut self, first: Symbol, name: &str) -> Option<CType> {
        let target = self.target;
        if let Some(of) = self.caller.as_mut().and_then(|caller| caller.arithmetic_type(name)) {
            return Some(of.into());
        }
        if target.is_cxx
            && name == self.text(first)
            && let Some(id) = self.scope.find_tag(first)
        {
            return Some(CType::from(Kind::Tagged(id)).with_alias(first));
        }
        if let Some(&(name, _, size)) = EXTENDED_TYPES.iter().find(|row| row.0 == name && target.facts().defines(row.1))
        {
            return Some(Kind::Extended { name, size }.into());
        }
        if name == "_Float64x"
            && target
                .facts()
                .number("__FLT64X_MANT_DIG__")
                .is_some_and(|digits| target.facts().number("__LDBL_MANT_DIG__") == Some(digits))
        {
            return Some(Kind::Extended { name: "_Float64x", size: target.size(Type::LongDouble).into() }.into());
        }
        if UNREAD_TYPES.contains(&name) && self.caller.is_none() {
            return Some(self.failure(Reason::Unsupported, format!("the type {name} is not supported")).into());
        }
        let encodings = [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32, Encoding::Wide];
        if let Some(name) = encodings.into_iter().filter_map(|it| target.character_name(it)).find(|&it| it == name) {
            return Some(CType::from(target.standard_type(name)?).with_character_name(Some(name)));
        }
        let standard = match name {
            "__builtin_va_list" => return Some(Kind::VaList.into()),
            // A caller's expression needs no `<stdbool.h>` or `<stdint.h>`.
            "bool" if self.caller.is_some() => Type::Bool,
            _ if self.caller.is_some() => target.standard_type(name.strip_prefix("std::").unwrap_or(name))?,
            _ => return self.standard_library_type(name.strip_prefix("std::")?),
        };
        Some(standard.into())
    }

    /// Namespaces are not read, but `std::uint8_t` is the `uint8_t` of C's library.
    fn standard_library_type(&self, name: &str) -> Option<CType> {
        let standard = self.target.standard_type(name)?;
        match self.scope.meaning(self.lexicon.interner().get(name.as_bytes())?) {
            Some(Meaning::Typedef(of)) => Some(of.clone()),
            _ if matches!(name, "size_t" | "ptrdiff_t") => Some(standard.into()),
            _ => None,
        }
    }

    /// The type of the name `name`, with a failure that says whose declaration was not understood.
    pub(super) fn as_declared(&self, name: Symbol, of: CType) -> CType {
        match of.kind() {
            Kind::Unknown(failure) => {
                failure.leads_to(format!("the type of \"{}\" is not known", self.lexicon.display(name))).into()
            }
            _ => of,
        }
    }

    /// A type that only the caller can know.
    pub(super) fn callers_type(&mut self, name: String) -> Option<CType> {
        let caller = self.caller.as_mut()?;
        if let Some(of) = caller.arithmetic_type(&name) {
            return Some(of.into());
        }
        let size = caller.size_of(&name);
        Some(Kind::Foreign(name, size).into())
    }

    /// Reads a name that stands where a type must.
    pub(super) fn typedef_name(&mut self) -> CType {
        let first = self.peek();
        let name = self.qualified_name();
        match self.scope.meaning(first) {
            Some(Meaning::Typedef(of)) if name == self.text(first) => {
                self.as_declared(first, of.clone()).with_alias(first)
            }
            Some(Meaning::Unknown(failure)) => {
                failure.leads_to(format!("the type of \"{name:.200}\" is not known")).into()
            }
            Some(_) => self.failure(Reason::Undeclared, format!("\"{name:.200}\" is not known as a type")).into(),
            None => match self.undeclared_type(first, &name).or_else(|| self.callers_type(name.clone())) {
                Some(of) => of,
                None => self.failure(Reason::Undeclared, format!("\"{name:.200}\" is not declared")).into(),
            },
        }
    }
}
