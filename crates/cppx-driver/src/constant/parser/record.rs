//! Tags, and the bodies of structs and unions (C17 6.7.2.1 and 6.7.2.3).

use std::sync::Arc;

use cppx_token::Symbol;
use cppx_toolchain::Behavior;
use rustc_hash::FxHashMap;

use super::Parser;
use super::attribute::{Attributes, Position};
use super::declarator::Naming;
use super::specifiers::{Specifiers, Storage};
use crate::constant::failure::{EvalResult, Reason, fail};
use crate::constant::keyword::{Keyword, TagKind};
use crate::constant::layout::{Field, Rules, lay_out};
use crate::constant::scope::{Body, Meaning, Member, Record};
use crate::constant::types::{CType, Kind, TagId};
use crate::constant::value::Type;

/// The members of an anonymous member are copied into each record around it, so their nesting is bounded.
const MAX_ANONYMOUS_DEPTH: usize = 64;

/// A member, as it is declared.
struct Declared {
    name: Option<Symbol>,
    of: CType,
    field: Field,
}

impl Parser<'_> {
    /// Reads what starts with `struct`, `union` or `enum`. Gives the type, and whether it is a record with no tag.
    pub(super) fn tag_specifier(&mut self, kind: TagKind, before: &Attributes) -> EvalResult<(CType, bool)> {
        self.advance();
        let is_scoped = kind == TagKind::Enum && matches!(self.keyword(), Some(Keyword::Tag(_)));
        if is_scoped {
            self.advance();
        }
        let mut attributes = Attributes::default();
        self.attributes(&mut attributes, Position::AfterTagKeyword)?;
        if let Some(of) = self.callers_tag(kind) {
            return Ok((of, false));
        }
        let name = self.take_name();
        let underlying = if kind == TagKind::Enum { self.underlying_type(is_scoped)? } else { None };
        let has_bases = self.target.is_cxx && (self.peek() == Symbol::COLON || self.text(self.peek()) == "final");
        let is_definition = self.peek() == Symbol::OPEN_BRACE || has_bases || underlying.is_some();
        let id = self.find_or_declare_tag(kind, name, is_definition)?;
        if !is_definition {
            // In `struct __attribute__((packed)) s;`, clang keeps the attribute for the definition, and gcc drops it.
            if let Err(failure) = self.require_harmless(&attributes)
                && matches!(self.scope.tag(id).body, Body::Incomplete)
            {
                self.scope.define_tag(id, Body::Unknown(failure));
            }
            return Ok((Kind::Tagged(id).into(), false));
        }

        self.defined.push(id);
        // `__declspec(align(8)) struct s {…}` aligns the struct, though `__attribute__` there would not.
        attributes.note(before.check());
        if let Body::Unknown(failure) = &self.scope.tag(id).body {
            attributes.note(Err(failure.clone()));
        }
        let body = match kind {
            TagKind::Enum => self.enumeration(id, underlying, is_scoped, attributes)?,
            _ if has_bases => fail!(Unsupported, "a class with bases, or a final one, is not read"),
            _ => self.record(kind, attributes)?,
        };
        self.scope.define_tag(id, body.unwrap_or_else(|failure| Body::Unknown(failure.at(self.location))));
        Ok((Kind::Tagged(id).into(), name.is_none() && kind != TagKind::Enum))
    }

    /// Reads the name of a tag that the file has not declared, if there is a caller to ask about it.
    fn callers_tag(&mut self, kind: TagKind) -> Option<CType> {
        let name = self.peek();
        let is_undeclared = self.is_name(name) && self.scope.find_tag(name).is_none();
        if self.caller.is_none() || !is_undeclared || self.peek_at(1) == Symbol::OPEN_BRACE {
            return None;
        }
        let name = format!("{} {}", kind.name(), self.qualified_name());
        self.callers_type(name)
    }

    /// In C++, a tag also hides whatever has its name in the scopes around it.
    pub(super) fn declare_tag(&mut self, kind: TagKind, name: Option<Symbol>) -> TagId {
        let id = self.scope.declare_tag(kind, name);
        if let Some(name) = name
            && self.target.is_cxx
            && self.scope.depth() > 0
            && self.scope.local_meaning(name).is_none()
        {
            self.scope.declare(name, Meaning::Typedef(Kind::Tagged(id).into()));
        }
        id
    }

    fn find_or_declare_tag(&mut self, kind: TagKind, name: Option<Symbol>, is_definition: bool) -> EvalResult<TagId> {
        let known = match name {
            None if is_definition => None,
            None => return Err(self.expected("a tag")),
            Some(name) if is_definition || self.peek() == Symbol::SEMICOLON => self.scope.find_local_tag(name),
            Some(name) => self.scope.find_tag(name),
        };
        let Some(id) = known else { return Ok(self.declare_tag(kind, name)) };
        let tag = self.scope.tag(id);
        let is_class = |kind| matches!(kind, TagKind::Struct | TagKind::Class);
        if tag.kind != kind && !(is_class(tag.kind) && is_class(kind)) && !matches!(tag.body, Body::Unknown(_)) {
            fail!(NotAnExpression, "\"{}\" is not a {}", self.type_text(&Kind::Tagged(id).into()), kind.name());
        }
        Ok(id)
    }

    /// Reads the braces of a struct or union and the attributes after them. The outer result is that of the syntax.
    fn record(&mut self, kind: TagKind, mut attributes: Attributes) -> EvalResult<EvalResult<Body>> {
        let open = self.next;
        let declared = self.declared.len();
        // In C, what a record declares within itself belongs to the scope around it.
        if self.target.is_cxx {
            self.scope.enter();
        }
        let members = self.bracketed(Symbol::CLOSE_BRACE, Self::members);
        if self.target.is_cxx {
            self.scope.leave();
            self.declared.truncate(declared);
        }
        let members = members?;
        let brace = if self.target.has(Behavior::PacksAtClosingBrace) { self.next - 1 } else { open };
        self.attributes(&mut attributes, Position::AfterBody)?;
        Ok(members.and_then(|members| self.record_body(&members, self.rules(kind, &attributes, brace)?)))
    }

    /// `brace` is the index of the token at which `#pragma pack` counts.
    fn rules(&self, kind: TagKind, attributes: &Attributes, brace: usize) -> EvalResult<Rules> {
        attributes.check()?;
        if attributes.change_type() {
            self.require_harmless(attributes)?;
        }
        let abi = self.target.abi()?;
        let mut pragma = self.packing.at(self.start + brace)?;
        // Visual C++ overlooks a limit above the size of a pointer.
        if abi.packs_all || abi.is_msvc && pragma > Some(self.target.pointer_size) {
            pragma = None;
        }
        Ok(Rules {
            is_union: kind == TagKind::Union,
            is_packed: attributes.is_packed || abi.packs_all,
            pack: pragma.or(abi.default_pack),
            aligned: attributes.type_alignment()?,
            bit_fields: attributes.bit_fields.unwrap_or(abi.bit_fields),
        })
    }

    fn record_body(&self, declared: &[Declared], rules: Rules) -> EvalResult<Body> {
        let fields: Vec<Field> = declared.iter().map(|member| member.field).collect();
        let layout = lay_out(&fields, rules, self.target)?;
        let mut members = FxHashMap::default();
        let mut depth = 0;
        for (Declared { name, of, field }, &offset) in declared.iter().zip(&layout.offsets) {
            if let Some(name) = *name {
                members.insert(name, Member { of: of.clone(), offset: field.width.is_none().then_some(offset) });
            } else if field.width.is_none() {
                let anonymous = self.record_of(of)?;
                depth = depth.max(anonymous.depth + 1);
                for (&name, inner) in &anonymous.members {
                    let of = inner.of.clone().qualified(of.qualifiers());
                    members.insert(name, Member { of, offset: inner.offset.map(|inner| offset + inner) });
                }
            }
        }
        if depth > MAX_ANONYMOUS_DEPTH {
            fail!(LimitExceeded, "anonymous members are past the limit of {MAX_ANONYMOUS_DEPTH} levels of nesting");
        }
        Ok(Body::Record(Arc::new(Record { size: layout.size, alignment: layout.alignment, members, depth })))
    }

    /// Goes on after a member that has no layout, for the sake of the enumerations and tags that the others declare.
    fn members(&mut self) -> EvalResult<Vec<Declared>> {
        let mut members = Vec::new();
        while self.peek() != Symbol::CLOSE_BRACE {
            if self.keyword() == Some(Keyword::StaticAssert) {
                self.skip_item()?;
            } else if self.peek() != Symbol::SEMICOLON {
                self.member_declaration(&mut members)?;
            }
            // GNU: the last member needs no semicolon.
            if self.peek() != Symbol::CLOSE_BRACE {
                self.expect(Symbol::SEMICOLON)?;
            }
        }
        members.into_iter().collect()
    }

    fn member_declaration(&mut self, members: &mut Vec<EvalResult<Declared>>) -> EvalResult<()> {
        let specifiers = self.nested(true, Self::specifiers)?;
        if specifiers.storage != Storage::None {
            fail!(Unsupported, "a record that has more than data members is not read");
        }
        if self.peek() == Symbol::SEMICOLON {
            members.extend(self.anonymous_member(&specifiers));
            return Ok(());
        }
        loop {
            members.push(self.member_declarator(&specifiers)?);
            if !self.take(Symbol::COMMA) {
                return Ok(());
            }
        }
    }

    /// The member that a declaration with no declarator makes, if any.
    fn anonymous_member(&self, specifiers: &Specifiers) -> Option<EvalResult<Declared>> {
        let facts = self.target.facts();
        let by_default = self.target.has(Behavior::TaggedAnonymousMembers);
        let takes_tagged = facts.switch("-fms-extensions").unwrap_or(by_default) && !self.target.is_cxx
            || facts.switch("-fplan9-extensions") == Some(true);
        let is_member = match specifiers.of.kind() {
            Kind::Tagged(id) if takes_tagged => self.scope.tag(*id).kind != TagKind::Enum,
            Kind::Unknown(_) => true,
            _ => specifiers.is_untagged_record,
        };
        if !is_member {
            return None;
        }
        // gcc overlooks the attributes before an anonymous member, and clang does not.
        let member = self.require_harmless(&specifiers.attributes.of_gnu()).and_then(|()| {
            if specifiers.of.aligned().is_some() {
                fail!(Unsupported, "the place of an anonymous member of an aligned type is not known");
            }
            self.declared_member(None, specifiers.of.clone(), None, &specifiers.attributes)
        });
        Some(member.map_err(|failure| failure.at(self.location)))
    }

    fn member_declarator(&mut self, specifiers: &Specifiers) -> EvalResult<EvalResult<Declared>> {
        let naming = if self.peek() == Symbol::COLON { Naming::Abstract } else { Naming::Named };
        let mut declarator = self.declarator(specifiers, naming)?;
        let mut width = None;
        if self.take(Symbol::COLON) {
            width = Some(self.count()?);
            let changed_type = declarator.attributes.change_type();
            self.attributes(&mut declarator.attributes, Position::Elsewhere)?;
            if changed_type || declarator.attributes.change_type() {
                fail!(Unsupported, "the effect of mode on a bit-field is not known");
            }
        }
        if let Some(name) = declarator.name
            && self.target.is_cxx
        {
            self.scope.declare(name, Meaning::Object(declarator.of.clone()));
        }
        let member = self.declared_member(declarator.name, declarator.of, width, &declarator.attributes);
        Ok(member.map_err(|failure| failure.at(self.location)))
    }

    fn declared_member(
        &self,
        name: Option<Symbol>,
        of: CType,
        width: Option<u64>,
        attributes: &Attributes,
    ) -> EvalResult<Declared> {
        attributes.check()?;
        let size = match of.kind() {
            // A flexible array member.
            Kind::Array(_, None) => 0,
            Kind::Function(..) | Kind::Void => {
                fail!(Unsupported, "a record that has more than data members is not read")
            }
            _ => self.size_of(&of)?,
        };
        if let Some(width) = width {
            let max_width = match (self.arithmetic_type(&of)?, of.kind()) {
                (Some(Type::Bool), _) => 1,
                (Some(of), _) if !of.is_floating() => size * 8,
                (None, Kind::Extended { name, .. }) if name.contains("int128") => size * 8,
                _ => fail!(NotAnExpression, "a bit-field of \"{}\" is not valid", self.type_text(&of)),
            };
            if width > max_width {
                return Err(self.failure(Reason::Unsupported, "the bit-field is wider than its type"));
            }
        }
        let mut element = &of;
        while let (Kind::Array(inner, _), None) = (element.kind(), element.aligned()) {
            element = inner;
        }
        let field = Field {
            size,
            alignment: self.alignment_of(&of)?,
            has_aligned_type: element.aligned().is_some(),
            width,
            is_named: name.is_some(),
            is_packed: attributes.is_packed,
            aligned: attributes.member_alignment(),
        };
        Ok(Declared { name, of, field })
    }
}
