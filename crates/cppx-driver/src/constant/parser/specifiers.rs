//! Declaration specifiers (C17 6.7.1 to 6.7.4), and telling a type from a value.

use cppx_token::{Kind as TokenKind, Symbol};

use super::Parser;
use super::attribute::{Attributes, Position};
use super::operand::Content;
use crate::constant::failure::{EvalResult, Reason, fail};
use crate::constant::keyword::{CONST, Keyword};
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

pub(super) struct Specifiers {
    pub(super) of: CType,
    pub(super) storage: Storage,
    /// They belong to each declarator.
    pub(super) attributes: Attributes,
    /// Whether the type is a `struct {…}` or a `union {…}` with no tag.
    pub(super) is_untagged_record: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Storage {
    None,
    Typedef,
    Constexpr,
    /// `extern`, `static`, `inline` and the like.
    Other,
}

/// What a lone name is taken for if the caller may know it and has not said what it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Guess {
    /// As in `sizeof(name)`, whose size the caller is then asked for.
    Type,
    /// As in `(name) - 1`.
    Value,
}

/// The words of a type, as far as they have been read.
#[derive(Default)]
struct Words {
    basic: Vec<&'static str>,
    named: Option<CType>,
    qualifiers: u8,
    is_complex: bool,
    is_atomic: bool,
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
        let is_built_in = target.is_cxx && matches!(name, "wchar_t" | "char16_t" | "char32_t")
            || target.edition.has_char8_t && name == "char8_t";
        let standard = match name {
            "__builtin_va_list" => return Some(Kind::VaList.into()),
            // A caller's expression needs no `<stdbool.h>` or `<stdint.h>`.
            "bool" if self.caller.is_some() => Type::Bool,
            _ if is_built_in || self.caller.is_some() => {
                target.standard_type(name.strip_prefix("std::").unwrap_or(name))?
            }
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
    fn typedef_name(&mut self) -> CType {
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

    pub(super) fn specifiers(&mut self) -> EvalResult<Specifiers> {
        let mut words = Words::default();
        let mut storage = Storage::None;
        let mut attributes = Attributes::default();
        let mut is_untagged_record = false;
        loop {
            self.attributes(&mut attributes, Position::Elsewhere)?;
            let has_type = words.named.is_some() || !words.basic.is_empty();
            match self.keyword() {
                Some(Keyword::Tag(kind)) if !has_type => {
                    let (of, is_untagged) = self.nested(true, |parser| parser.tag_specifier(kind))?;
                    is_untagged_record = is_untagged;
                    words.named = Some(of);
                }
                Some(Keyword::Typeof | Keyword::TypeofUnqual | Keyword::Decltype) if !has_type => {
                    words.named = Some(self.typeof_specifier()?);
                }
                Some(Keyword::Atomic) if !has_type && self.peek_at(1) == Symbol::OPEN_PAREN => {
                    self.advance();
                    words.is_atomic = true;
                    words.named = Some(self.parenthesized_type()?);
                }
                None if !has_type && self.is_name(self.peek()) => words.named = Some(self.typedef_name()),
                Some(keyword) if self.simple_specifier(keyword, &mut words, &mut storage) => {}
                _ => break,
            }
        }
        Ok(Specifiers { of: self.type_of_words(words)?, storage, attributes, is_untagged_record })
    }

    /// Consumes `keyword`, if it is a specifier by itself.
    fn simple_specifier(&mut self, keyword: Keyword, words: &mut Words, storage: &mut Storage) -> bool {
        match keyword {
            Keyword::Basic(word) if words.named.is_none() => words.basic.extend(word.split(' ')),
            Keyword::Complex => words.is_complex = true,
            Keyword::Atomic => words.is_atomic = true,
            Keyword::Qualifier(bit) => words.qualifiers |= bit,
            Keyword::Typedef => *storage = Storage::Typedef,
            Keyword::Constexpr => {
                *storage = Storage::Constexpr;
                words.qualifiers |= CONST;
            }
            Keyword::Storage if *storage == Storage::None => *storage = Storage::Other,
            Keyword::Storage | Keyword::Extension => {}
            _ => return false,
        }
        self.advance();
        // C++: `extern "C" int f();`.
        if keyword == Keyword::Storage && self.lexicon.kind(self.peek()) == TokenKind::String {
            self.advance();
        }
        true
    }

    fn type_of_words(&mut self, words: Words) -> EvalResult<CType> {
        let mut of = match (words.named, &words.basic[..]) {
            (Some(of), _) => of,
            (None, []) if words.is_complex => Type::Double.into(),
            (None, []) => return Err(self.expected("a type")),
            (None, ["void"]) => Kind::Void.into(),
            (None, ["__int128"] | ["signed", "__int128"] | ["__int128", "signed"]) => self.int128(false)?,
            (None, ["unsigned", "__int128"] | ["__int128", "unsigned"]) => self.int128(true)?,
            (None, basic) => match Type::spelt(basic.iter().copied()) {
                Some(of) => of.into(),
                None => fail!(NotAnExpression, "\"{:.200}\" is not a type", basic.join(" ")),
            },
        };
        if words.is_complex {
            if !matches!(of.kind(), Kind::Arithmetic(_) | Kind::Extended { .. } | Kind::Unknown(_)) {
                fail!(NotAnExpression, "\"{}\" has no complex type", self.type_text(&of));
            }
            of = Kind::Complex(of).into();
        }
        if words.is_atomic {
            of = self.atomic(of);
        }
        Ok(of.qualified(words.qualifiers))
    }

    pub(super) fn int128(&self, is_unsigned: bool) -> EvalResult<CType> {
        if !self.target.facts().defines("__SIZEOF_INT128__") {
            fail!(Unsupported, "the target has no __int128");
        }
        Ok(Kind::Extended { name: if is_unsigned { "unsigned __int128" } else { "__int128" }, size: 16 }.into())
    }

    /// Compilers pad and align an atomic type in their own ways, unless it is as large as it is aligned.
    pub(super) fn atomic(&self, plain: CType) -> CType {
        let is_natural = |size| self.alignment_of(&plain).is_ok_and(|alignment| alignment.member == size);
        if self.size_of(&plain).is_ok_and(is_natural) || matches!(plain.kind(), Kind::Unknown(_)) {
            return Kind::Atomic(plain).into();
        }
        self.failure(
            Reason::Unsupported,
            format!("the layout of an atomic \"{}\" is not known", self.type_text(&plain)),
        )
        .into()
    }

    fn typeof_specifier(&mut self) -> EvalResult<CType> {
        let keyword = self.keyword();
        self.advance();
        let of = self.bracketed(Symbol::CLOSE_PAREN, |parser| {
            if parser.starts_type(0, Guess::Value) {
                return parser.type_name();
            }
            let operand = parser.nested(false, Self::expression)?;
            // `decltype(*p)` is a reference, and compilers disagree on whether a cast keeps an alignment.
            let is_object = matches!(operand.content, Content::Object(_) | Content::String(_));
            if is_object && keyword == Some(Keyword::Decltype) || !is_object && operand.of.aligned().is_some() {
                fail!(Unsupported, "the type of this expression is not known");
            }
            Ok(operand.of)
        })?;
        let of = of.unwrap_or_else(CType::from);
        Ok(if keyword == Some(Keyword::TypeofUnqual) { of.unqualified() } else { of })
    }
}
