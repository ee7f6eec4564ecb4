//! Keywords and numbers that have other spellings in plain C.

use cppx_token::Symbol;

use super::Rewriter;
use crate::constant::{CONST, Keyword, VOLATILE};

impl Rewriter {
    pub(super) fn word(&mut self, index: usize) {
        let Some(keyword) = self.keyword(index) else { return self.name(index) };
        let has_c99 = self.is_at_least(1999);
        let plain = match (keyword, self.text.spelling(index)) {
            (_, "__int128" | "__int128__") => return self.int128(index),
            (Keyword::Attribute | Keyword::Declspec, _) => return self.attribute(index),
            (Keyword::Asm, _) => return self.assembly(index),
            (Keyword::Typeof | Keyword::TypeofUnqual, _) => return self.type_of(index),
            (Keyword::Alignof | Keyword::PreferredAlignof, _) => return self.align_of(index),
            (Keyword::StaticAssert, _) => return self.static_assertion(index),
            (Keyword::Basic(word), _) => word,
            (Keyword::Complex, _) => "_Complex",
            (Keyword::Qualifier(CONST), _) => "const",
            (Keyword::Qualifier(VOLATILE), _) => "volatile",
            (Keyword::Qualifier(_), _) if has_c99 => "restrict",
            (_, "inline" | "__inline" | "__inline__" | "__forceinline") if has_c99 => "inline",
            (_, "inline" | "__inline" | "__inline__" | "__forceinline" | "__unaligned" | "__ptr64")
            | (Keyword::Qualifier(_) | Keyword::Extension | Keyword::Ignored, _) => {
                return self.text.remove(index..=index);
            }
            (_, "__thread" | "thread_local") => "_Thread_local",
            (Keyword::Alignas, _) => "_Alignas",
            (Keyword::Truth(true), _) => "((_Bool)1)",
            (Keyword::Truth(false), _) => "((_Bool)0)",
            (Keyword::Nullptr, _) => "((void *)0)",
            (_, "case") => return self.case_label(index),
            (Keyword::Constexpr, _) => return self.leave(index, "constexpr"),
            (Keyword::Other, _) => return self.leave(index, "this keyword"),
            _ => return,
        };
        if plain != self.text.spelling(index) {
            self.text.replace(index..=index, plain);
        }
    }

    fn name(&mut self, index: usize) {
        match self.text.spelling(index) {
            name if !name.starts_with('_') => {}
            "__FUNCTION__" | "__PRETTY_FUNCTION__" => self.text.replace(index..=index, "__func__"),
            "__builtin_offsetof" => self.offset_of(index),
            "__builtin_va_arg" => self.variadic_argument(index),
            "__builtin_va_start" | "__builtin_c23_va_start" => self.variadic_step(index, "start", ", ..."),
            "__builtin_va_end" => self.variadic_step(index, "end", ""),
            "__builtin_va_copy" => self.variadic_step(index, "copy", ", __cppx_va_list"),
            "__builtin_types_compatible_p" => {
                if !self.replace_call_by_value(index) {
                    self.leave(index, "whether these types are compatible");
                }
            }
            "__builtin_convertvector" | "__builtin_bit_cast" => self.leave(index, "a call that takes a type"),
            "__label__" => self.leave(index, "a local label"),
            _ => self.built_in_type(index),
        }
    }

    /// Removes the name of a symbol, as in `int f(void) __asm__("g");`, or a statement of assembly.
    fn assembly(&mut self, index: usize) {
        let is_qualifier = |at: &usize| self.keyword(*at).is_some();
        let open = index + 1 + (index + 1..index + 4).take_while(is_qualifier).count();
        match self.text.partner(open, Symbol::OPEN_PAREN) {
            Some(close) => self.text.remove(index..=close),
            None => self.leave(index, "this assembly"),
        }
    }

    /// Before C23, the message is not optional.
    fn static_assertion(&mut self, index: usize) {
        self.text.replace(index..=index, "_Static_assert");
        if let Some(close) = self.text.partner(index + 1, Symbol::OPEN_PAREN)
            && self.text.find(index + 2..close, Symbol::COMMA).is_none()
        {
            self.text.insert(close, ", \"\"");
        }
    }

    pub(super) fn number(&mut self, index: usize) {
        let written = self.text.spelling(index);
        if written.bytes().all(|byte| byte.is_ascii_digit()) {
            return;
        }
        match self.plain_number(&written.replace('\'', "")) {
            Some(plain) if plain == written => {}
            Some(plain) => self.text.replace(index..=index, plain),
            None => self.leave(index, "a number with this suffix"),
        }
    }

    fn plain_number(&self, number: &str) -> Option<String> {
        let lower = number.to_ascii_lowercase();
        let is_float = lower.contains(if lower.starts_with("0x") { &['p'][..] } else { &['.', 'e'] });
        if is_float {
            return self.plain_float(&lower, number);
        }
        for (prefix, radix) in [("0b", 2), ("0o", 8)] {
            if let Some(rest) = lower.strip_prefix(prefix) {
                let digits = rest.trim_end_matches(['u', 'l']);
                return Some(format!("{:#x}{}", u64::from_str_radix(digits, radix).ok()?, &rest[digits.len()..]));
            }
        }
        // Microsoft's `1i64`.
        let number =
            if lower.ends_with("i64") { format!("{}LL", &number[..number.len() - 3]) } else { number.to_owned() };
        let digits = number.trim_end_matches(['u', 'l', 'U', 'L']).trim_start_matches("0x").trim_start_matches("0X");
        digits.bytes().all(|byte| byte.is_ascii_hexdigit()).then_some(number)
    }

    /// `lower` is `number` in lower case.
    fn plain_float(&self, lower: &str, number: &str) -> Option<String> {
        let exponent = lower.find('p').unwrap_or(0);
        let is_suffix = |letter: char| letter.is_ascii_alphabetic() && !matches!(letter, 'e' | 'p');
        let length = lower[exponent..].find(is_suffix).map_or(lower.len(), |at| exponent + at);
        let (digits, suffix) = (&number[..length], &lower[length..]);
        let real = suffix.strip_prefix(['i', 'j']).or(suffix.strip_suffix(['i', 'j']));
        let (of, letter) = match real.unwrap_or(suffix) {
            "" | "f" | "l" if real.is_none() => return Some(number.to_owned()),
            "f" | "f32" => ("float", "F"),
            "" | "f64" | "f32x" => ("double", ""),
            "l" | "f64x" => ("long double", "L"),
            "f128" | "q" if self.long_double_is_quadruple() => ("long double", "L"),
            _ => return None,
        };
        Some(match real {
            // `1.0iF` is behind `I`.
            Some(_) => format!("((union {{ {of} __parts[2]; {of} _Complex __z; }}){{{{0, {digits}{letter}}}}}).__z"),
            None => format!("{digits}{letter}"),
        })
    }
}
