//! Where the members of a struct or union lie.
//!
//! gcc and clang agree on all that an ABI lays down. They part on some mixtures of bit-fields with GNU's attributes,
//! and those have no layout here.

use cppx_toolchain::Behavior;

use super::abi::{Abi, BitFields};
use super::failure::{EvalResult, fail};
use super::target::Target;

/// The alignments of a type, in bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Alignment {
    /// As a member of a struct.
    pub(super) member: u64,
    /// As a variable. On i386 this is 8 for `double`, and the other is 4.
    pub(super) preferred: u64,
    /// The most that an attribute has asked of the type or of a part of it, or else 1.
    pub(super) required: u64,
    /// The most that a vector in it has by nature, or else 1.
    pub(super) of_vectors: u64,
}

impl Alignment {
    pub(super) const fn natural(bytes: u64) -> Self {
        Self { member: bytes, preferred: bytes, required: 1, of_vectors: 1 }
    }
}

/// A member, as far as its place depends on it.
#[derive(Clone, Copy)]
pub(super) struct Field {
    pub(super) size: u64,
    pub(super) alignment: Alignment,
    /// Whether its type is a `typedef` with an `aligned` attribute.
    pub(super) has_aligned_type: bool,
    /// That of a bit-field.
    pub(super) width: Option<u64>,
    pub(super) is_named: bool,
    pub(super) is_packed: bool,
    /// What its own `aligned` or `_Alignas` asks.
    pub(super) aligned: Option<u64>,
}

/// What holds for all the members of a record.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    pub(super) is_union: bool,
    pub(super) is_packed: bool,
    /// The limit that `#pragma pack` puts on the alignment of members.
    pub(super) pack: Option<u64>,
    /// What the record's `aligned` asks.
    pub(super) aligned: Option<u64>,
    pub(super) bit_fields: BitFields,
}

/// In bytes.
pub(super) struct Layout {
    pub(super) size: u64,
    pub(super) alignment: Alignment,
    /// One for each field. That of a bit-field means nothing.
    pub(super) offsets: Vec<u64>,
}

/// Under Microsoft's rules, the storage that the latest bit-field lies in.
#[derive(Clone, Copy)]
struct Unit {
    size: u64,
    free_bits: u64,
}

struct Builder<'a> {
    rules: Rules,
    abi: &'a Abi,
    target: &'a Target,
    /// The first bit that is not taken.
    end: u128,
    alignment: Alignment,
    unit: Option<Unit>,
}

pub(super) fn lay_out(fields: &[Field], rules: Rules, target: &Target) -> EvalResult<Layout> {
    let abi = target.abi()?;
    let mut builder = Builder { rules, abi, target, end: 0, alignment: Alignment::natural(1), unit: None };
    let mut offsets = Vec::new();
    for field in fields {
        let field = Field { is_packed: field.is_packed || rules.is_packed, ..*field };
        match field.width {
            Some(width) => {
                builder.bit_field(field, width)?;
                offsets.push(0);
            }
            None => offsets.push((builder.member(field)? / 8) as u64),
        }
    }
    let Builder { end, mut alignment, .. } = builder;
    if let Some(aligned) = rules.aligned {
        alignment.member = alignment.member.max(aligned);
        alignment.required = alignment.member;
    }
    alignment.preferred = alignment.member;
    let size = match align(end, alignment.member) / 8 {
        0 if target.is_cxx && fields.is_empty() => alignment.member.into(),
        0 if target.is_cxx || abi.is_msvc => fail!(Unsupported, "the size of a record with no storage is not known"),
        size => size,
    };
    let Ok(size) = size.try_into() else { fail!(Undefined, "the record is too large") };
    Ok(Layout { size, alignment, offsets })
}

fn bits(bytes: u64) -> u128 {
    u128::from(bytes) * 8
}

/// The first bit from `bit` on that starts a multiple of `bytes`.
fn align(bit: u128, bytes: u64) -> u128 {
    bit.next_multiple_of(bits(bytes))
}

impl Builder<'_> {
    /// The bit from which the next field may start.
    fn next_bit(&self) -> u128 {
        if self.rules.is_union { 0 } else { self.end }
    }

    fn limited(&self, alignment: u64) -> u64 {
        self.rules.pack.map_or(alignment, |pack| alignment.min(pack))
    }

    fn take(&mut self, start: u128, width: u128, alignment: u64) {
        self.end = self.end.max(start + width);
        self.alignment.member = self.alignment.member.max(alignment);
    }

    /// Places a member that is no bit-field, and gives its first bit.
    fn member(&mut self, field: Field) -> EvalResult<u128> {
        let is_microsoft = self.rules.bit_fields == BitFields::Microsoft;
        let follows_bit_field = self.unit.take().is_some();
        let asked = field.aligned.unwrap_or(1);
        if is_microsoft
            && (field.has_aligned_type && field.alignment.member < field.size || self.is_underaligned(field))
        {
            fail!(Unsupported, "the place of a type that is aligned to less than its size is not known here");
        }
        if follows_bit_field && field.aligned.is_some() && !self.abi.is_msvc {
            fail!(Unsupported, "the place of an aligned member after one of Microsoft's bit-fields is not known");
        }
        let natural = if field.is_packed { 1 } else { field.alignment.member };
        let required = field.alignment.required.max(asked);
        let alignment =
            if self.abi.is_msvc { self.limited(natural).max(required) } else { self.limited(natural.max(asked)) };
        let start = align(self.next_bit(), alignment);
        self.take(start, bits(field.size), alignment);
        self.alignment.required = self.alignment.required.max(required);
        self.alignment.of_vectors = self.alignment.of_vectors.max(field.alignment.of_vectors);
        Ok(start)
    }

    /// i386's `double`, which Microsoft's rules align to 8 in some compilers and places, and to 4 in others.
    fn is_underaligned(&self, field: Field) -> bool {
        field.alignment.member < field.alignment.preferred
    }

    fn bit_field(&mut self, field: Field, width: u64) -> EvalResult<()> {
        if field.has_aligned_type || field.aligned.is_some_and(|bytes| !self.is_plainly_aligned(field, bytes)) {
            fail!(Unsupported, "the place of this bit-field with an alignment of its own is not known");
        }
        match self.rules.bit_fields {
            BitFields::SystemV if width == 0 => self.zero_width(field),
            BitFields::SystemV => self.system_v_bit_field(field, width),
            BitFields::Microsoft => return self.microsoft_bit_field(field, width),
        }
        Ok(())
    }

    /// Whether a bit-field that asks for an alignment of `bytes` simply starts at the next multiple of that.
    fn is_plainly_aligned(&self, field: Field, bytes: u64) -> bool {
        let is_unlimited = self.rules.bit_fields == BitFields::SystemV && self.rules.pack.is_none();
        is_unlimited && field.is_named && (field.is_packed || bytes >= field.size)
    }

    /// `int : 0` moves on to the next `int`, however the record is packed.
    fn zero_width(&mut self, field: Field) {
        let mut alignment = field.alignment.member;
        if let Some(pack) = self.abi.default_pack
            && self.target.has(Behavior::PackFlagLimitsZeroWidth)
        {
            alignment = alignment.min(pack);
        }
        let start = align(self.next_bit(), alignment);
        self.take(start, 0, if self.abi.unnamed_bit_fields_align { alignment } else { 1 });
    }

    fn system_v_bit_field(&mut self, field: Field, width: u64) {
        let natural = field.alignment.member;
        let mut start = field.aligned.map_or(self.next_bit(), |bytes| align(self.next_bit(), bytes));
        let straddles = start % bits(natural) + u128::from(width) > bits(field.size);
        if straddles && !field.is_packed && self.rules.pack.is_none() {
            start = align(start, natural);
        }
        let alignment = match self.rules.pack {
            _ if !field.is_named && !self.abi.unnamed_bit_fields_align => 1,
            Some(pack) => natural.min(pack),
            None if field.is_packed => 1,
            None => natural,
        };
        self.take(start, width.into(), alignment.max(field.aligned.unwrap_or(1)));
    }

    fn microsoft_bit_field(&mut self, field: Field, width: u64) -> EvalResult<()> {
        let is_disputed = field.is_packed || width == 0 && (self.rules.pack.is_some() || self.rules.is_union);
        if !self.abi.is_msvc && (is_disputed || self.is_underaligned(field) || self.abi.unnamed_bit_fields_align) {
            fail!(Unsupported, "the place of this bit-field under Microsoft's rules is not known");
        }
        let alignment = if field.is_packed { 1 } else { self.limited(field.alignment.member) };
        let unit = self.unit.take();
        match unit {
            // `int : 0` only ends the storage of the bit-field before it.
            None if width == 0 => {}
            _ if self.rules.is_union && self.target.has(Behavior::MicrosoftBitFieldsAlignUnions) => {
                self.take(0, width.into(), alignment);
            }
            _ if self.rules.is_union => self.take(0, bits(field.size), 1),
            _ if width == 0 => self.take(align(self.end, alignment), 0, alignment),
            Some(Unit { size, free_bits }) if size == field.size && width <= free_bits => {
                self.unit = Some(Unit { size, free_bits: free_bits - width });
                return Ok(());
            }
            _ => self.take(align(self.end, alignment), bits(field.size), alignment),
        }
        if width > 0 {
            self.unit = Some(Unit { size: field.size, free_bits: field.size * 8 - width });
        }
        Ok(())
    }
}
