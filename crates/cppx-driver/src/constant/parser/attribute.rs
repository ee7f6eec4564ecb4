//! Attributes and `_Alignas`. One that is not listed here makes its declaration unknown, since it may change a layout.

use cppx_token::{Kind as TokenKind, Symbol};
use cppx_toolchain::Behavior;

use super::Parser;
use super::lookup::Guess;
use crate::constant::abi::BitFields;
use crate::constant::failure::{EvalResult, Failure, Reason, fail};
use crate::constant::keyword::Keyword;
use crate::constant::types::{CType, Kind};
use crate::constant::value::Type;

/// Those that change no size, alignment or value.
const HARMLESS: &str = "abi_tag access alias align_value alloc_align alloc_size allocator always_inline annotate \
    artificial assume_aligned availability btf_decl_tag btf_type_tag capability cdecl cleanup cold common const \
    constructor counted_by counted_by_or_null deprecated designated_init destructor diagnose_if dllexport dllimport \
    enum_extensibility error externally_visible fastcall flag_enum flatten format format_arg gnu_inline guarded_by hot \
    ifunc leaf lockable malloc may_alias maybe_unused ms_abi no_instrument_function no_sanitize no_sanitize_address \
    no_stack_protector noalias nocf_check noclone nocommon nodebug noderef nodiscard noescape noinline noipa nonnull \
    nonstring noreturn nothrow novtable objc_bridge objc_bridge_mutable optimize preserve_access_index pt_guarded_by \
    pure regparm reproducible restrict retain returns_nonnull returns_twice scalar_storage_order section selectany \
    sentinel simd sized_by stdcall strict_flex_array swift_attr swift_name swift_private symver sysv_abi target \
    thiscall tls_model transparent_union unavailable unsequenced unused used uuid visibility warn_if_not_aligned \
    warn_unused warn_unused_result warning weak weakref";

/// The largest alignment that every compiler takes.
const MAX_ALIGNMENT: u64 = 1 << 28;

/// What a list of attributes says.
#[derive(Clone, Default)]
pub(super) struct Attributes {
    pub(super) is_packed: bool,
    /// The least and the greatest alignment that are asked for.
    aligned: Option<(u64, u64)>,
    /// Whether an attribute asks for one, and not only `_Alignas`.
    has_aligned_attribute: bool,
    mode: Option<Symbol>,
    vector_size: Option<u64>,
    /// `ms_struct` or `gcc_struct`.
    pub(super) bit_fields: Option<BitFields>,
    /// The first that is not understood.
    pub(super) unknown: Option<Failure>,
}

/// Where attributes stand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    /// Between `struct` and its tag, where every syntax means the same.
    AfterTagKeyword,
    /// After the `}` of a definition, where only `__attribute__` belongs to the type.
    AfterBody,
    Elsewhere,
}

impl Attributes {
    pub(super) fn change_layout(&self) -> bool {
        self.is_packed || self.aligned.is_some() || self.change_type() || self.bit_fields.is_some()
    }

    pub(super) fn change_type(&self) -> bool {
        self.mode.is_some() || self.vector_size.is_some()
    }

    /// Without `_Alignas`.
    pub(super) fn of_gnu(&self) -> Self {
        Self { aligned: self.aligned.filter(|_| self.has_aligned_attribute), ..self.clone() }
    }

    /// Fails if one is not understood.
    pub(super) fn check(&self) -> EvalResult<()> {
        self.unknown.clone().map_or(Ok(()), Err)
    }

    /// A member gets the greatest alignment that is asked for.
    pub(super) fn member_alignment(&self) -> Option<u64> {
        self.aligned.map(|(_, greatest)| greatest)
    }

    /// Of several alignments for a type, gcc takes the last and clang the greatest.
    pub(super) fn type_alignment(&self) -> EvalResult<Option<u64>> {
        match self.aligned {
            Some((least, greatest)) if least != greatest => fail!(Unsupported, "the type is given several alignments"),
            _ => Ok(self.member_alignment()),
        }
    }

    fn align(&mut self, bytes: u64) -> EvalResult<()> {
        if !bytes.is_power_of_two() || bytes > MAX_ALIGNMENT {
            fail!(Undefined, "{bytes} is not a valid alignment");
        }
        let (least, greatest) = self.aligned.unwrap_or((bytes, bytes));
        self.aligned = Some((least.min(bytes), greatest.max(bytes)));
        Ok(())
    }

    pub(super) fn note(&mut self, outcome: EvalResult<()>) {
        self.unknown = self.unknown.take().or(outcome.err());
    }
}

/// `__packed__` is `packed`.
pub(crate) fn without_underscores(name: &str) -> &str {
    name.strip_prefix("__").and_then(|name| name.strip_suffix("__")).unwrap_or(name)
}

impl Parser<'_> {
    pub(super) fn starts_attribute(&self) -> bool {
        use Keyword::{Alignas, Attribute, Declspec, Ignored};
        matches!(self.keyword(), Some(Attribute | Declspec | Alignas | Ignored))
            || self.peek() == Symbol::OPEN_BRACKET && self.peek_at(1) == Symbol::OPEN_BRACKET
    }

    /// Adds the attributes that come next to `found`.
    pub(super) fn attributes(&mut self, found: &mut Attributes, position: Position) -> EvalResult<()> {
        while self.starts_attribute() {
            let keyword = self.keyword();
            if position == Position::AfterBody && keyword != Some(Keyword::Attribute) {
                break;
            }
            if keyword.is_some() {
                self.advance();
            }
            let outcome = match keyword {
                Some(Keyword::Ignored) => Ok(()),
                Some(Keyword::Alignas) => self.alignas(found)?,
                Some(Keyword::Attribute) => self.bracketed(Symbol::CLOSE_PAREN, |parser| {
                    parser.expect(Symbol::OPEN_PAREN)?;
                    parser.attribute_list(found)?;
                    parser.expect(Symbol::CLOSE_PAREN)
                })?,
                _ => self.other_syntax(found, position)?,
            };
            found.note(outcome);
        }
        Ok(())
    }

    /// Reads attributes in a place where the meaning of those that change a layout is not known.
    pub(super) fn harmless_attributes(&mut self, found: &mut Attributes) -> EvalResult<()> {
        let mut own = Attributes::default();
        self.attributes(&mut own, Position::Elsewhere)?;
        found.note(self.require_harmless(&own));
        Ok(())
    }

    pub(super) fn require_harmless(&self, attributes: &Attributes) -> EvalResult<()> {
        if attributes.change_layout() {
            return Err(self.failure(Reason::Unsupported, "the effect of an attribute in this place is not known"));
        }
        attributes.check()
    }

    /// `[[…]]`, or the parentheses of `__declspec`.
    fn other_syntax(&mut self, found: &mut Attributes, position: Position) -> EvalResult<EvalResult<()>> {
        let mut own = Attributes::default();
        let list = if position == Position::AfterTagKeyword { found } else { &mut own };
        let outcome = match self.peek() {
            Symbol::OPEN_BRACKET => self.bracketed(Symbol::CLOSE_BRACKET, |parser| {
                parser.advance();
                parser.standard_attribute_list(list)?;
                parser.expect(Symbol::CLOSE_BRACKET)
            })?,
            _ => self.bracketed(Symbol::CLOSE_PAREN, |parser| parser.declspec_list(list))?,
        };
        Ok(outcome.and_then(|()| self.require_harmless(&own)))
    }

    fn alignas(&mut self, found: &mut Attributes) -> EvalResult<EvalResult<()>> {
        self.bracketed(Symbol::CLOSE_PAREN, |parser| {
            let bytes = if parser.starts_type(0, Guess::Value) {
                let of = parser.type_name()?;
                parser.standard_alignment_of(&of)?
            } else {
                parser.count()?
            };
            if bytes == 0 { Ok(()) } else { found.align(bytes) }
        })
    }

    fn attribute_name(&mut self) -> Option<Symbol> {
        while self.take(Symbol::COMMA) {}
        if self.lexicon.kind(self.peek()) == TokenKind::Identifier { Some(self.advance()) } else { None }
    }

    fn attribute_list(&mut self, found: &mut Attributes) -> EvalResult<()> {
        while let Some(name) = self.attribute_name() {
            self.gnu_attribute(name, found)?;
        }
        Ok(())
    }

    fn standard_attribute_list(&mut self, found: &mut Attributes) -> EvalResult<()> {
        while let Some(first) = self.attribute_name() {
            if !self.take(Symbol::SCOPE) {
                self.harmless_attribute(first)?;
                continue;
            }
            let name = self.advance();
            match without_underscores(self.text(first)) {
                "gnu" => self.gnu_attribute(name, found)?,
                _ => self.harmless_attribute(name)?,
            }
        }
        Ok(())
    }

    fn declspec_list(&mut self, found: &mut Attributes) -> EvalResult<()> {
        while let Some(name) = self.attribute_name() {
            match self.text(name) {
                "align" => found.align(self.count_argument()?)?,
                _ => self.harmless_attribute(name)?,
            }
        }
        Ok(())
    }

    fn gnu_attribute(&mut self, name: Symbol, found: &mut Attributes) -> EvalResult<()> {
        let has_arguments = self.peek() == Symbol::OPEN_PAREN;
        found.has_aligned_attribute |= without_underscores(self.text(name)) == "aligned";
        match without_underscores(self.text(name)) {
            "packed" => found.is_packed = true,
            "aligned" if has_arguments => found.align(self.count_argument()?)?,
            "aligned" => found.align(self.target.abi()?.max_alignment)?,
            "vector_size" => found.vector_size = Some(self.count_argument()?),
            "mode" => {
                self.expect(Symbol::OPEN_PAREN)?;
                found.mode = Some(self.expect_name()?);
                self.expect(Symbol::CLOSE_PAREN)?;
            }
            "ms_struct" if self.target.abi()?.is_x86 => found.bit_fields = Some(BitFields::Microsoft),
            "gcc_struct" if self.target.abi()?.is_x86 && self.target.has(Behavior::GccStructAttribute) => {
                found.bit_fields = Some(BitFields::SystemV);
            }
            _ => self.harmless_attribute(name)?,
        }
        Ok(())
    }

    fn harmless_attribute(&mut self, name: Symbol) -> EvalResult<()> {
        let name = without_underscores(self.text(name));
        if !HARMLESS.split(' ').any(|known| known == name) {
            fail!(Unsupported, "the attribute \"{name:.200}\" is not known");
        }
        if self.peek() == Symbol::OPEN_PAREN {
            self.enclosed()?;
        }
        Ok(())
    }

    fn count_argument(&mut self) -> EvalResult<u64> {
        self.expect(Symbol::OPEN_PAREN)?;
        let count = self.count()?;
        self.expect(Symbol::CLOSE_PAREN)?;
        Ok(count)
    }

    /// The type that a declaration has after `mode` and `vector_size`, if all its attributes are understood.
    pub(super) fn with_attributes(&self, mut of: CType, attributes: &Attributes) -> EvalResult<CType> {
        attributes.check()?;
        if !attributes.change_type() {
            return Ok(of);
        }
        let qualifiers = of.qualifiers();
        match (of.kind(), of.aligned(), attributes.mode) {
            (Kind::Arithmetic(base), None, Some(mode)) => {
                of = self.with_mode(*base, without_underscores(self.text(mode)))?
            }
            (Kind::Arithmetic(_) | Kind::Extended { .. }, None, None) => {}
            _ => fail!(Unsupported, "the effect of mode or vector_size on \"{}\" is not known", self.type_text(&of)),
        }
        if let Some(size) = attributes.vector_size {
            if !size.is_power_of_two() || size < self.size_of(&of)? {
                fail!(Unsupported, "a vector of {size} bytes is not supported");
            }
            of = Kind::Vector(of, size).into();
        }
        Ok(of.qualified(qualifiers))
    }

    fn with_mode(&self, base: Type, mode: &str) -> EvalResult<CType> {
        let is_unsigned = self.target.is_unsigned(base);
        let size = match (mode, base.is_floating()) {
            ("SF", true) => return Ok(Type::Float.into()),
            ("DF", true) if self.target.size(Type::Double) == 8 => return Ok(Type::Double.into()),
            ("TI", false) => return self.int128(is_unsigned),
            ("QI" | "byte", false) => 1,
            ("HI", false) => 2,
            ("SI", false) => 4,
            ("DI", false) => 8,
            ("pointer", false) => self.target.pointer_size,
            ("word", false) => self.target.abi()?.word_size,
            _ => 0,
        };
        match self.target.integer_of_size(size, is_unsigned) {
            Some(of) => Ok(of.into()),
            None => fail!(Unsupported, "the mode \"{mode:.200}\" is not known"),
        }
    }
}
