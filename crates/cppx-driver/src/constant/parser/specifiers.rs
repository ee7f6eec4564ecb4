//! Declaration specifiers (C17 6.7.1 to 6.7.4).

use cppx_token::{Kind as TokenKind, Symbol};

use super::Parser;
use super::attribute::{Attributes, Position};
use super::lookup::Guess;
use super::operand::Content;
use crate::constant::failure::{EvalResult, Reason, fail};
use crate::constant::keyword::{CONST, Keyword};
use crate::constant::types::{CType, Kind};
use crate::constant::value::Type;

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
                    let (of, is_untagged) = self.nested(true, |parser| parser.tag_specifier(kind, &attributes))?;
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
