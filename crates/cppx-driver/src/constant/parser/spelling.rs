//! Types in words, for messages, for the types of pointers, and for rewriting a text.

use super::Parser;
use super::declarator::Naming;
use super::specifiers::Storage;
use crate::constant::keyword::{CONST, RESTRICT, VOLATILE};
use crate::constant::types::{CType, Kind};
use crate::constant::value::Type;
use cppx_token::Symbol;

/// What the attributes of a declaration do to each of the names that it declares.
#[derive(Default, PartialEq, Eq)]
pub(crate) struct AttributeEffects {
    /// The type that `mode` or `vector_size` makes of the specifiers.
    pub(crate) new_type: Option<NewType>,
    /// The alignment of a member or a variable, if that is more than its type has.
    pub(crate) alignment: Option<u64>,
    /// Whether a typedef or a bit-field gets an alignment of its own, which `_Alignas` cannot give.
    pub(crate) needs_aligned_attribute: bool,
}

#[derive(PartialEq, Eq)]
pub(crate) enum NewType {
    Scalar(String),
    Vector { element: String, length: u64, alignment: Option<u64> },
}

/// Stands for the body of a struct, union or enumeration that has no tag.
const BODY: &str = "{...}";

impl Parser<'_> {
    /// A declaration of `name` with the type that the tokens name, if that can be spelt.
    pub(in crate::constant) fn declaration_of(&mut self, name: &str) -> Option<String> {
        let of = self.type_name().ok()?;
        let is_known = !matches!(of.kind(), Kind::Unknown(_)) && (of.aligned().is_none() || of.alias().is_some());
        let text = self.declaration_text(&of, name);
        (is_known && !text.contains(BODY)).then_some(text)
    }

    /// Reads a declaration with no `;`. There is no answer if its names are not all affected alike.
    pub(in crate::constant) fn attribute_effects(&mut self) -> Option<AttributeEffects> {
        let specifiers = self.specifiers().ok()?;
        let mut common = None;
        loop {
            let declarator = self.declarator(&specifiers, Naming::Named).ok()?;
            let mut effects = AttributeEffects::default();
            if declarator.attributes.change_type() {
                effects.new_type = Some(self.new_type(&declarator.of)?);
            }
            let asked = declarator.attributes.member_alignment();
            let natural = self.alignment_of(&declarator.of).ok().map(|alignment| alignment.member);
            if self.peek() == Symbol::COLON {
                // Its attributes may follow its width.
                effects.needs_aligned_attribute = true;
            } else if specifiers.storage == Storage::Typedef {
                effects.needs_aligned_attribute = asked.is_some() && asked != natural;
            } else if !matches!(declarator.of.kind(), Kind::Function(..)) {
                let natural = natural?;
                effects.alignment = asked.filter(|&bytes| bytes > natural);
            }
            if common.is_some_and(|common| common != effects) {
                return None;
            }
            common = Some(effects);
            self.skip_item().ok()?;
            if !self.take(Symbol::COMMA) {
                return common;
            }
        }
    }

    fn new_type(&self, of: &CType) -> Option<NewType> {
        Some(match of.kind() {
            Kind::Vector(element, size) => NewType::Vector {
                element: self.base_text(element),
                length: size / self.size_of(element).ok()?,
                alignment: self.alignment_of(of).ok().map(|alignment| alignment.member),
            },
            Kind::Unknown(_) => return None,
            _ => NewType::Scalar(self.base_text(of)),
        })
    }

    /// A type name, with the `typedef` names that it was written with.
    pub(super) fn type_text(&self, of: &CType) -> String {
        self.declaration_text(of, "")
    }

    fn declaration_text(&self, mut of: &CType, name: &str) -> String {
        let mut declarator = name.to_owned();
        let parenthesized =
            |inner: String| if inner.starts_with('*') { format!("({})", inner.trim_end()) } else { inner };
        let base = loop {
            if let Some((name, qualifiers)) = of.alias() {
                break format!("{}{}", qualifier_text(qualifiers), self.text(name));
            }
            let qualifiers = qualifier_text(of.qualifiers());
            (declarator, of) = match of.kind() {
                Kind::Pointer(pointee) => (format!("*{qualifiers}{declarator}"), pointee),
                Kind::Array(element, length) => {
                    let length = length.map(|length| length.to_string()).unwrap_or_default();
                    (format!("{}[{length}]", parenthesized(declarator)), element)
                }
                Kind::Function(result, parameters) => {
                    (format!("{}({})", parenthesized(declarator), self.spell(parameters)), result)
                }
                _ => break qualifiers + &self.base_text(of),
            };
        };
        let space = if declarator.is_empty() || declarator.starts_with('[') { "" } else { " " };
        format!("{base}{space}{}", declarator.trim_end())
    }

    fn base_text(&self, of: &CType) -> String {
        match of.kind() {
            Kind::Void => "void".to_owned(),
            Kind::Arithmetic(_) if let Some(name) = of.character_name() => name.to_owned(),
            Kind::Arithmetic(Type::Bool) if self.target.is_cxx => "bool".to_owned(),
            Kind::Arithmetic(of) => of.to_string(),
            Kind::Extended { name, .. } => (*name).to_owned(),
            Kind::Complex(part) => format!("_Complex {}", self.type_text(part)),
            Kind::Atomic(plain) => format!("_Atomic({})", self.type_text(plain)),
            Kind::Vector(element, size) => format!("{} __attribute__((vector_size({size})))", self.type_text(element)),
            Kind::VaList => "__builtin_va_list".to_owned(),
            Kind::Tagged(id) => {
                let tag = self.scope.tag(*id);
                format!("{} {}", tag.kind.name(), tag.name.map_or(BODY, |name| self.text(name)))
            }
            Kind::Foreign(name, _) => name.clone(),
            _ => "?".to_owned(),
        }
    }
}

/// Each qualifier, and a space after it.
fn qualifier_text(qualifiers: u8) -> String {
    let words = [(CONST, "const "), (VOLATILE, "volatile "), (RESTRICT, "restrict ")];
    words.iter().filter(|(bit, _)| qualifiers & bit != 0).map(|&(_, word)| word).collect()
}
