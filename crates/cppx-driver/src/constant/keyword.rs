//! The keywords that declarations and constant expressions are made of, under all their spellings.

use cppx_token::Symbol;
use cppx_toolchain::Behavior;

use super::target::Target;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keyword {
    /// A word of a basic type, in the standard's spelling.
    Basic(&'static str),
    Complex,
    /// `const`, `volatile` or `restrict`, as one bit.
    Qualifier(u8),
    Atomic,
    Tag(TagKind),
    Typeof,
    TypeofUnqual,
    Decltype,
    Typedef,
    Constexpr,
    /// A storage class or a function specifier.
    Storage,
    /// A word that changes no size, such as `_Nonnull` or `__cdecl`.
    Ignored,
    Extension,
    Attribute,
    Declspec,
    Alignas,
    Asm,
    StaticAssert,
    Sizeof,
    /// `_Alignof`: the alignment of a type in a struct.
    Alignof,
    /// `__alignof__`: that of a variable.
    PreferredAlignof,
    Generic,
    Truth(bool),
    Nullptr,
    /// `static_cast` and `reinterpret_cast`.
    Cast,
    /// C++'s `noexcept` and `throw`.
    ExceptionSpecification,
    /// One of C++'s named operators, as its punctuator.
    Operator(Symbol),
    /// A word that starts a statement.
    Statement,
    /// A word that is known only not to be a name.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TagKind {
    Struct,
    Union,
    Enum,
    Class,
}

impl TagKind {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Struct => "struct",
            Self::Union => "union",
            Self::Enum => "enum",
            Self::Class => "class",
        }
    }
}

pub(crate) const CONST: u8 = 1;
pub(crate) const VOLATILE: u8 = 2;
pub(super) const RESTRICT: u8 = 4;

impl Keyword {
    pub(crate) fn of(spelling: &[u8], target: &Target) -> Option<Self> {
        let is_c23 = !target.is_cxx && target.edition.version >= 202000 && target.has(Behavior::KeywordsOfC23);
        let is_new = is_c23 || target.is_cxx;
        let is_gnu = !target.edition.strict;
        let is_microsoft = target.edition.ms_extensions;
        Some(match spelling {
            b"void" => Self::Basic("void"),
            b"char" => Self::Basic("char"),
            b"short" => Self::Basic("short"),
            b"int" => Self::Basic("int"),
            b"long" => Self::Basic("long"),
            b"float" => Self::Basic("float"),
            b"double" => Self::Basic("double"),
            b"unsigned" => Self::Basic("unsigned"),
            b"signed" | b"__signed" | b"__signed__" => Self::Basic("signed"),
            b"__int128" | b"__int128__" => Self::Basic("__int128"),
            b"_Bool" if !target.is_cxx => Self::Basic("_Bool"),
            b"bool" if is_new => Self::Basic("_Bool"),
            b"__int8" if is_microsoft => Self::Basic("char"),
            b"__int16" if is_microsoft => Self::Basic("short"),
            b"__int32" if is_microsoft => Self::Basic("int"),
            b"__int64" if is_microsoft => Self::Basic("long long"),
            b"_Complex" | b"__complex" | b"__complex__" => Self::Complex,
            b"const" | b"__const" | b"__const__" => Self::Qualifier(CONST),
            b"volatile" | b"__volatile" | b"__volatile__" => Self::Qualifier(VOLATILE),
            b"__restrict" | b"__restrict__" => Self::Qualifier(RESTRICT),
            b"restrict" if !target.is_cxx && target.edition.version >= 199901 => Self::Qualifier(RESTRICT),
            b"_Atomic" => Self::Atomic,
            b"struct" => Self::Tag(TagKind::Struct),
            b"union" => Self::Tag(TagKind::Union),
            b"enum" => Self::Tag(TagKind::Enum),
            b"__typeof" | b"__typeof__" => Self::Typeof,
            b"typeof" if is_gnu || is_c23 => Self::Typeof,
            b"__typeof_unqual" | b"__typeof_unqual__" => Self::TypeofUnqual,
            b"typeof_unqual" if is_c23 => Self::TypeofUnqual,
            b"typedef" => Self::Typedef,
            b"constexpr" if is_new => Self::Constexpr,
            b"extern" | b"static" | b"register" | b"auto" | b"_Thread_local" | b"__thread" | b"_Noreturn"
            | b"__inline" | b"__inline__" => Self::Storage,
            b"inline" if is_gnu || target.edition.version >= 199711 => Self::Storage,
            b"thread_local" if is_new => Self::Storage,
            b"__forceinline" if is_microsoft => Self::Storage,
            b"_Nonnull" | b"_Nullable" | b"_Null_unspecified" | b"__cdecl" | b"__stdcall" | b"__fastcall"
            | b"__thiscall" | b"__vectorcall" => Self::Ignored,
            b"__extension__" => Self::Extension,
            b"__attribute__" | b"__attribute" => Self::Attribute,
            b"__declspec" => Self::Declspec,
            b"_Alignas" => Self::Alignas,
            b"alignas" if is_new => Self::Alignas,
            b"__asm" | b"__asm__" => Self::Asm,
            b"asm" if is_gnu || target.is_cxx => Self::Asm,
            b"_Static_assert" => Self::StaticAssert,
            b"static_assert" if is_new => Self::StaticAssert,
            b"sizeof" => Self::Sizeof,
            b"_Alignof" => Self::Alignof,
            b"alignof" if is_new => Self::Alignof,
            b"__alignof" | b"__alignof__" => Self::PreferredAlignof,
            b"_Generic" => Self::Generic,
            b"true" | b"false" if is_new => Self::Truth(spelling == b"true"),
            b"nullptr" if is_new => Self::Nullptr,
            b"break" | b"case" | b"continue" | b"default" | b"do" | b"else" | b"for" | b"goto" | b"if" | b"return"
            | b"switch" | b"while" => Self::Statement,
            b"_BitInt" | b"_ExtInt" | b"_Imaginary" | b"__auto_type" | b"__real__" | b"__imag__" | b"__ptr32"
            | b"__ptr64" | b"__unaligned" | b"__seg_fs" | b"__seg_gs" => Self::Other,
            _ if target.is_cxx => return Self::of_cxx(spelling),
            _ => return None,
        })
    }

    fn of_cxx(spelling: &[u8]) -> Option<Self> {
        Some(match spelling {
            b"class" => Self::Tag(TagKind::Class),
            b"decltype" | b"__decltype" => Self::Decltype,
            b"static_cast" | b"reinterpret_cast" => Self::Cast,
            b"noexcept" | b"throw" => Self::ExceptionSpecification,
            b"__null" => Self::Nullptr,
            b"and" => Self::Operator(Symbol::AND),
            b"or" => Self::Operator(Symbol::OR),
            b"not" => Self::Operator(Symbol::NOT),
            b"not_eq" => Self::Operator(Symbol::NOT_EQUAL),
            b"bitand" => Self::Operator(Symbol::AMPERSAND),
            b"bitor" => Self::Operator(Symbol::BAR),
            b"xor" => Self::Operator(Symbol::CARET),
            b"compl" => Self::Operator(Symbol::TILDE),
            b"const_cast" | b"delete" | b"dynamic_cast" | b"explicit" | b"friend" | b"mutable" | b"namespace"
            | b"new" | b"operator" | b"private" | b"protected" | b"public" | b"template" | b"this" | b"typeid"
            | b"typename" | b"using" | b"virtual" => Self::Other,
            _ => return None,
        })
    }

    /// Whether a type name can start with it.
    pub(crate) fn starts_type(self) -> bool {
        use Keyword::{Atomic, Attribute, Basic, Complex, Decltype, Qualifier, Tag, Typeof, TypeofUnqual};
        matches!(
            self,
            Basic(_) | Complex | Qualifier(_) | Atomic | Tag(_) | Typeof | TypeofUnqual | Decltype | Attribute
        )
    }
}
