//! The built-in types, and `typeof`.

use std::ops::RangeInclusive;
use std::sync::Arc;

use cppx_token::Symbol;

use super::text::EditedText;
use super::{GroupKind, Rewriter};
use crate::constant::Keyword;

impl Rewriter {
    pub(super) fn long_double_is_quadruple(&self) -> bool {
        self.target.facts().number("__LDBL_MANT_DIG__") == Some(113)
    }

    /// Rewrites a name, if it is that of a built-in type. For a compiler that lacks `_Float32`, it is glibc's typedef.
    pub(super) fn built_in_type(&mut self, index: usize) {
        let has = |name| self.target.facts().defines(name);
        let plain = match self.text.spelling(index) {
            "__builtin_va_list" | "__builtin_sysv_va_list" => {
                self.declare_va_list();
                "__cppx_va_list"
            }
            "__builtin_ms_va_list" => {
                self.add_declaration("typedef char *__cppx_ms_va_list; ".to_owned());
                "__cppx_ms_va_list"
            }
            "__int128_t" => return self.stand_in(index..=index, "int128", 16),
            "__uint128_t" => return self.stand_in(index..=index, "uint128", 16),
            "_Float32" if has("__FLT32_MANT_DIG__") => "float",
            "_Float64" if has("__FLT64_MANT_DIG__") => "double",
            "_Float32x" if has("__FLT32X_MANT_DIG__") => "double",
            "_Float64x" if has("__FLT64X_MANT_DIG__") => "long double",
            "__float80" => "long double",
            "_Float128" if !has("__FLT128_MANT_DIG__") => return,
            "_Float128" | "__float128" if self.long_double_is_quadruple() => "long double",
            "_Float128" | "__float128" => return self.floating_stand_in(index, "float128", 16),
            "_Float16" | "__fp16" => return self.floating_stand_in(index, "float16", 2),
            "__bf16" => return self.floating_stand_in(index, "bfloat16", 2),
            "_Decimal32" => return self.stand_in(index..=index, "decimal32", 4),
            "_Decimal64" => return self.stand_in(index..=index, "decimal64", 8),
            "_Decimal128" => return self.stand_in(index..=index, "decimal128", 16),
            _ => return,
        };
        self.text.replace(index..=index, plain);
    }

    /// The token at `index`, and the one before or after it if that is one of `keywords`.
    fn with_neighbour(&self, index: usize, keywords: &[Keyword]) -> RangeInclusive<usize> {
        let is_one = |at: usize| self.keyword(at).is_some_and(|keyword| keywords.contains(&keyword));
        match index.checked_sub(1) {
            Some(before) if is_one(before) => before..=index,
            _ if is_one(index + 1) => index..=index + 1,
            _ => index..=index,
        }
    }

    pub(super) fn int128(&mut self, index: usize) {
        let words = self.with_neighbour(index, &[Keyword::Basic("unsigned"), Keyword::Basic("signed")]);
        let is_unsigned = words.clone().any(|word| self.text.spelling(word) == "unsigned");
        self.stand_in(words, if is_unsigned { "uint128" } else { "int128" }, 16);
    }

    fn floating_stand_in(&mut self, index: usize, name: &str, size: u64) {
        let words = self.with_neighbour(index, &[Keyword::Complex]);
        let part = self.declare_stand_in(name, size);
        if words.start() == words.end() {
            return self.text.replace(words, part);
        }
        self.add_declaration(format!("typedef struct {{ {part} __parts[2]; }} {part}_complex; "));
        self.text.replace(words, format!("{part}_complex"));
    }

    fn stand_in(&mut self, words: RangeInclusive<usize>, name: &str, size: u64) {
        let name = self.declare_stand_in(name, size);
        self.text.replace(words, name);
    }

    /// Declares a struct with the size and alignment of a scalar that plain C lacks, and gives its name.
    fn declare_stand_in(&mut self, name: &str, size: u64) -> String {
        let alignment = self.target.abi().map_or(size, |abi| size.min(abi.max_alignment));
        let member = format!("{}unsigned char __bytes[{size}];", self.alignas(alignment));
        self.add_declaration(format!("typedef struct {{ {member} }} __cppx_{name}; "));
        format!("__cppx_{name}")
    }

    /// The specifier and a space, if the edition has it.
    pub(super) fn alignas(&self, bytes: u64) -> String {
        if self.is_at_least(2011) { format!("_Alignas({bytes}) ") } else { String::new() }
    }

    pub(super) fn declare_va_list(&mut self) {
        let pointer = self.target.facts().number("__SIZEOF_POINTER__").map_or(1, u64::from);
        let declaration = match self.target.abi().map_or(1, |abi| abi.va_list_size / pointer) {
            1 => "typedef char *__cppx_va_list; ".to_owned(),
            words => {
                // AArch64 passes the struct itself, and the others its address.
                let array = if self.target.facts().defines("__aarch64__") { "" } else { "[1]" };
                format!("typedef struct {{ void *__words[{words}]; }} __cppx_va_list{array}; ")
            }
        };
        self.add_declaration(declaration);
    }

    /// Puts a declaration before the one in progress at file scope, unless it has been added before.
    pub(super) fn add_declaration(&mut self, declaration: String) {
        if !self.added.contains(&declaration) {
            self.text.insert(self.groups[0].item.start, &declaration);
            self.added.push(declaration);
        }
    }

    /// A type or a declaration that the evaluator has spelt, which may have extensions of its own.
    pub(super) fn plain_spelling(&mut self, spelling: &str) -> Option<String> {
        let text = EditedText::new(spelling.into(), self.dialect, true);
        let mut inner = Rewriter::new(text, self.dialect, Arc::clone(&self.target));
        inner.run();
        let mut plain = String::from_utf8(inner.text.finish()).ok().filter(|_| inner.left.is_empty())?;
        for declaration in inner.added {
            plain = plain.replacen(&declaration, "", 1);
            self.add_declaration(declaration);
        }
        Some(plain.trim().replace('\n', " "))
    }

    pub(super) fn type_of(&mut self, index: usize) {
        if self.try_type_of(index).is_none() {
            self.leave(index, "this typeof");
        }
    }

    fn try_type_of(&mut self, index: usize) -> Option<()> {
        let close = self.text.partner(index + 1, Symbol::OPEN_PAREN)?;
        let name = format!("__cppx_typeof_{}", self.typedefs + 1);
        let declaration = match self.keyword(index + 2) {
            // C23's `<stddef.h>` declares `nullptr_t` so.
            Some(Keyword::Nullptr) if close == index + 3 => format!("void *{name}"),
            _ => self.evaluator.declare(&name, self.text.tokens(index..close + 1), self.text.lexicon())?,
        };
        // Parameters are spelt as they were written, so one of them could start this over.
        if declaration.replace(&name, "").contains("typeof") {
            return None;
        }
        let declaration = self.plain_spelling(&declaration)?;
        if let Some(specifiers) = declaration.strip_suffix(&name).filter(|start| !start.contains('*')) {
            self.text.replace(index..=close, specifiers.trim_end());
            return Some(());
        }
        // A pointer, an array or a function needs a name in order to stand among specifiers.
        let statement = self.groups.iter().rfind(|group| group.kind == GroupKind::Block)?.item.start;
        if matches!(self.text.spelling(statement), "else" | "while" | "case" | "default") {
            return None;
        }
        self.typedefs += 1;
        self.text.insert(statement, &format!("typedef {declaration}; "));
        self.text.replace(index..=close, name);
        Some(())
    }
}
