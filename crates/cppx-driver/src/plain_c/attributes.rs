//! Attributes. Each is removed, and those that change a type or a layout are then said in another way if there is one.

use std::ops::Range;

use cppx_token::{Symbol, Token};

use super::{GroupKind, Rewriter};
use crate::constant::{AttributeEffects, Keyword, NewType, Value, without_underscores};

const ALIGNED: &[&str] = &["aligned", "align"];
const OTHER_LAYOUTS: &[&str] = &["packed", "ms_struct", "gcc_struct", "scalar_storage_order", "randomize_layout"];

/// What the attributes of a declaration have said so far.
#[derive(Clone, Copy, Default)]
pub(super) struct Noted {
    /// `mode` or `vector_size`, at this token.
    new_type: Option<usize>,
    is_aligned: bool,
    is_packed: bool,
    is_gnu_inline: bool,
    /// Of a declaration at file scope: how many structs and unions it defines, and how many of them are packed.
    records: usize,
    packed_records: usize,
    /// Of one at file scope: whether anything inside its brackets is aligned.
    has_aligned_part: bool,
}

impl Rewriter {
    /// The last token of the attribute that starts at `index`, if one does.
    fn end_of_attribute(&self, index: usize) -> Option<usize> {
        match self.keyword(index) {
            Some(Keyword::Attribute | Keyword::Declspec) => self.text.partner(index + 1, Symbol::OPEN_PAREN),
            _ if self.text.symbol(index + 1) == Symbol::OPEN_BRACKET => self.text.partner(index, Symbol::OPEN_BRACKET),
            _ => None,
        }
    }

    fn note(&self, tokens: Range<usize>, noted: &mut Noted) {
        for index in tokens {
            match without_underscores(self.text.spelling(index)) {
                "mode" | "vector_size" | "ext_vector_type" | "neon_vector_type"
                    if self.text.symbol(index + 1) == Symbol::OPEN_PAREN =>
                {
                    noted.new_type = Some(index);
                }
                "aligned" | "align" => noted.is_aligned = true,
                "packed" => noted.is_packed = true,
                "gnu_inline" => noted.is_gnu_inline = true,
                _ => {}
            }
        }
    }

    /// The tokens of some attributes that are one of these names.
    fn named(&self, tokens: Range<usize>, names: &[&str]) -> Vec<usize> {
        tokens.filter(|&index| names.contains(&without_underscores(self.text.spelling(index)))).collect()
    }

    /// Records whether the text keeps the effect of some attributes. The first word on each is the last.
    fn settle(&mut self, names: Vec<usize>, is_kept: bool) {
        for name in names {
            self.layout_attributes.entry(name).or_default().get_or_insert(is_kept);
        }
    }

    /// Notes each attribute whose effect on a layout is not known to be kept, outside the system's headers.
    pub(super) fn leave_lost_layouts(&mut self) {
        let mut end = 0;
        for (&name, &is_kept) in &self.layout_attributes {
            // A user's declaration may take the attribute from a system's macro, as with `__aligned_u64 x;`.
            while end + 1 < self.text.len() && (end < name || self.text.symbol(end) != Symbol::SEMICOLON) {
                end += 1;
            }
            if is_kept != Some(true) && !(self.text.is_system(name) && self.text.is_system(end)) {
                let what = match without_underscores(self.text.spelling(name)) {
                    "aligned" | "align" => "this alignment, which is dropped",
                    "packed" => "this packing, which is dropped",
                    _ => "this layout, which is dropped",
                };
                self.left.push((what, name));
            }
        }
    }

    /// `__attribute__((…))`, `__declspec(…)` or `[[…]]`.
    pub(super) fn attribute(&mut self, index: usize) {
        let Some(end) = self.end_of_attribute(index) else { return self.leave(index, "this attribute") };
        let mut noted = self.item().attributes;
        self.note(index..end, &mut noted);
        self.item().attributes = noted;
        let aligned = self.named(index..end, ALIGNED);
        for name in self.named(index..end, OTHER_LAYOUTS).into_iter().chain(aligned.iter().copied()) {
            self.layout_attributes.entry(name).or_default();
        }
        self.item().aligned.extend(aligned);
        if noted.is_aligned && self.groups.len() > 1 {
            self.groups[0].item.attributes.has_aligned_part = true;
        }
        if let Some(at) = noted.new_type
            && self.groups.last().is_some_and(|group| group.kind == GroupKind::Other)
        {
            self.leave(at, "this mode or vector, which is dropped");
        }
        self.text.remove(index..=end);
    }

    /// At the `}` of a struct or union. If it is aligned, so is its first member.
    pub(super) fn record_body(&mut self, open: usize, close: usize) {
        let Some(keyword) = self.tag_keyword(open) else { return };
        let mut end = close;
        while self.keyword(end + 1) == Some(Keyword::Attribute)
            && let Some(last) = self.end_of_attribute(end + 1)
        {
            end = last;
        }
        let mut noted = Noted::default();
        self.note(close..end, &mut noted);
        // The tag itself could be `packed`.
        self.note(keyword..open - 1, &mut noted);
        let own = |names| [self.named(keyword..open - 1, names), self.named(close..end, names)].concat();
        let aligned = own(ALIGNED);
        let packed = own(&["packed"]);
        let is_limited = self.evaluator.may_limit_alignment();
        // Under `#pragma pack(2)`, a bit-field aligns even a packed record.
        let is_as_pragma = !is_limited || self.text.find(open + 1..close, Symbol::COLON).is_none();
        let outermost = &mut self.groups[0].item;
        outermost.attributes.records += 1;
        outermost.attributes.packed_records += usize::from(noted.is_packed);
        if is_as_pragma {
            outermost.packed.extend(packed);
        }
        // `#pragma pack` limits the alignment of a member, and not that of a record.
        let is_kept = noted.is_aligned && !noted.is_packed && self.align_first_member(keyword, open, close, end);
        self.settle(aligned, is_kept && !is_limited);
    }

    /// Says whether it has done so.
    fn align_first_member(&mut self, keyword: usize, open: usize, close: usize, end: usize) -> bool {
        let ends_plain_member =
            |&index: &usize| matches!(self.text.symbol(index), Symbol::COLON | Symbol::COMMA | Symbol::SEMICOLON);
        let Some(first_end) = self.text.outermost(open + 1..close).find(ends_plain_member) else { return false };
        // `struct inner { int a; };` and a lone `;` declare no member.
        let declares_nothing = self.text.previous(first_end).is_none_or(|last| {
            let is_tag = |index| matches!(self.keyword(index), Some(Keyword::Tag(_)));
            let is_anonymous =
                self.text.symbol(open + 2) == Symbol::OPEN_BRACE && self.text.spelling(open + 1) != "enum";
            last == open || is_tag(last - 1) || self.text.symbol(last) == Symbol::CLOSE_BRACE && !is_anonymous
        });
        if self.text.symbol(first_end) != Symbol::SEMICOLON
            || declares_nothing
            || self.keyword(open + 1) == Some(Keyword::StaticAssert)
        {
            return false;
        }
        let punctuator = |symbol| Token::END.with_symbol(symbol);
        let mut question = vec![self.text.word("_Alignof"), punctuator(Symbol::OPEN_PAREN)];
        question.extend(self.text.tokens(keyword..end + 1));
        question.push(punctuator(Symbol::CLOSE_PAREN));
        let Ok(Value::Integer(bytes, _)) = self.evaluator.evaluate(&question, self.text.lexicon()) else {
            return false;
        };
        self.text.insert(open + 1, &self.alignas(bytes as u64));
        self.is_at_least(2011)
    }

    /// At a `;`.
    pub(super) fn end_of_declaration(&mut self, semicolon: usize) {
        let start = self.item().start;
        let noted = self.item().attributes;
        if self.groups.len() == 1 {
            // Nothing is left of `__asm__(".text");`, and C has no empty declaration.
            if (start..semicolon).all(|index| self.text.is_removed(index)) {
                self.text.remove(semicolon..=semicolon);
            }
            // The pragma would also pack any other record in the declaration, and undo the alignment of a member.
            if noted.records > 0
                && noted.packed_records == noted.records
                && !noted.has_aligned_part
                && !self.item().has_pack_pragma
                && (start..semicolon).all(|index| self.keyword(index) != Some(Keyword::Alignas))
            {
                self.text.enclose_in_pragmas(start..=semicolon, "pack(push, 1)", "pack(pop)");
                let packed = std::mem::take(&mut self.item().packed);
                self.settle(packed, true);
            }
        }
        if noted.new_type.is_none() && !noted.is_aligned {
            return;
        }
        let effects = self.evaluator.attribute_effects(self.text.tokens(start..semicolon), self.text.lexicon());
        let is_kept = effects.as_ref().is_some_and(|effects| {
            !effects.needs_aligned_attribute && (effects.alignment.is_none() || self.is_at_least(2011))
        });
        let aligned = std::mem::take(&mut self.item().aligned);
        self.settle(aligned, is_kept);
        let AttributeEffects { new_type, alignment, .. } = effects.unwrap_or_default();
        if let Some(at) = noted.new_type
            && new_type.and_then(|new_type| self.replace_type(start, semicolon, new_type)).is_none()
        {
            self.leave(at, "this mode or vector, which is dropped");
        }
        if let Some(bytes) = alignment {
            self.text.insert(start, &self.alignas(bytes));
        }
    }

    /// Replaces the words of the type in a declaration.
    fn replace_type(&mut self, start: usize, end: usize, new_type: NewType) -> Option<()> {
        let spelling = match new_type {
            NewType::Scalar(name) => self.plain_spelling(&name)?,
            NewType::Vector { element, length, alignment } => {
                let alignas = alignment.map(|bytes| self.alignas(bytes)).unwrap_or_default();
                let element = self.plain_spelling(&element)?;
                let name = format!("__cppx_{}_x{length}", element.trim_start_matches("__cppx_").replace(' ', "_"));
                self.add_declaration(format!("typedef struct {{ {alignas}{element} __elements[{length}]; }} {name}; "));
                name
            }
        };
        let tokens: Vec<usize> =
            self.text.outermost(start..end).filter(|&index| !self.text.is_removed(index)).collect();
        let is_basic = |index: &usize| matches!(self.keyword(*index), Some(Keyword::Basic(_) | Keyword::Typeof));
        let mut words: Vec<usize> = tokens.iter().copied().filter(is_basic).collect();
        if words.is_empty() {
            words.extend(tokens.iter().find(|&&index| self.is_name(index)));
        }
        let (&first, others) = words.split_first()?;
        self.text.replace(first..=first, spelling);
        for &word in others {
            self.text.remove(word..=word);
        }
        Some(())
    }

    /// At the `{` of a function. The body of GNU's `extern inline` is only for inlining, and defines nothing.
    pub(super) fn function_body(&mut self, open: usize) {
        let Some(close) = self.text.partner(open, Symbol::OPEN_BRACE) else { return };
        let start = self.item().start;
        // The alignment of a function is part of no layout.
        let aligned = std::mem::take(&mut self.item().aligned);
        self.settle(aligned, true);
        let head: Vec<usize> = self.text.outermost(start..open).collect();
        let find = |words: &[&str]| head.iter().copied().find(|&index| words.contains(&self.text.spelling(index)));
        let is_extern = find(&["extern"]).is_some();
        let inline = find(&["inline", "__inline", "__inline__"]).filter(|_| find(&["static"]).is_none());
        let is_gnu = self.item().attributes.is_gnu_inline || self.target.facts().defines("__GNUC_GNU_INLINE__");
        if is_gnu && let Some(inline) = inline {
            self.text.remove(inline..=inline);
            if is_extern {
                return self.text.replace(open..=close, ";");
            }
        }
        self.label_values(open, close);
    }
}
