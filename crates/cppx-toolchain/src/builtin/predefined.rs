//! The built-in toolchain's macros. They follow gcc 12, which is the dialect that system headers are written for.

use std::fmt::{Display, Write};

use super::target::{Processor, System, Target};
use super::{Settings, Standard};
use crate::Language;

const COMPILER: &str = "__cppx__ __GNUC__=12 __GNUC_MINOR__=2 __GNUC_PATCHLEVEL__=0 __VERSION__=\"cppx\" \
    __ATOMIC_RELAXED=0 __ATOMIC_CONSUME=1 __ATOMIC_ACQUIRE=2 __ATOMIC_RELEASE=3 __ATOMIC_ACQ_REL=4 __ATOMIC_SEQ_CST=5 \
    __ORDER_LITTLE_ENDIAN__=1234 __ORDER_BIG_ENDIAN__=4321 __ORDER_PDP_ENDIAN__=3412 \
    __BYTE_ORDER__=__ORDER_LITTLE_ENDIAN__ __FLOAT_WORD_ORDER__=__ORDER_LITTLE_ENDIAN__ __CHAR_BIT__=8 \
    __FLT_RADIX__=2 __GCC_IEC_559=2 __GCC_IEC_559_COMPLEX=2 __GCC_ATOMIC_TEST_AND_SET_TRUEVAL=1 __REGISTER_PREFIX__=";

/// The language features that each edition of C++ brings or revises, after `__cpp_`.
const CXX_FEATURES: &[(u32, &str)] = &[
    (199711, "threadsafe_static_init=200806"),
    (
        201103,
        "alias_templates=200704 attributes=200809 constexpr=200704 decltype=200707 delegating_constructors=200604 \
        inheriting_constructors=201511 initializer_lists=200806 lambdas=200907 nsdmi=200809 range_based_for=200907 \
        raw_strings=200710 ref_qualifiers=200710 rvalue_references=200610 static_assert=200410 \
        unicode_characters=200704 unicode_literals=200710 user_defined_literals=200809 variadic_templates=200704",
    ),
    (
        201402,
        "aggregate_nsdmi=201304 binary_literals=201304 constexpr=201304 decltype_auto=201304 generic_lambdas=201304 \
        init_captures=201304 return_type_deduction=201304 sized_deallocation=201309 variable_templates=201304",
    ),
    (
        201703,
        "aggregate_bases=201603 aligned_new=201606 capture_star_this=201603 constexpr=201603 deduction_guides=201703 \
        fold_expressions=201603 guaranteed_copy_elision=201606 hex_float=201603 if_constexpr=201606 \
        inline_variables=201606 noexcept_function_type=201510 nontype_template_parameter_auto=201606 \
        range_based_for=201603 static_assert=201411 structured_bindings=201606 template_template_args=201611 \
        variadic_using=201611",
    ),
    (
        202002,
        "aggregate_paren_init=201902 char8_t=201811 concepts=202002 conditional_explicit=201806 consteval=201811 \
        constexpr=202002 constexpr_dynamic_alloc=201907 constexpr_in_decltype=201711 constinit=201907 \
        deduction_guides=201907 designated_initializers=201707 generic_lambdas=201707 impl_coroutine=201902 \
        impl_destroying_delete=201806 impl_three_way_comparison=201907 init_captures=201803 using_enum=201907",
    ),
    (202302, "constexpr=202110 if_consteval=202106 multidimensional_subscript=202110 size_t_suffix=202011"),
];

/// A binary floating-point format.
struct Float {
    /// The size of the significand.
    bits: i32,
    /// The greatest exponent.
    greatest: i32,
    /// The greatest value, the least normal one, the step after 1, and the least value of all.
    extremes: [&'static str; 4],
}

const SINGLE: Float = Float {
    bits: 24,
    greatest: 128,
    extremes: ["3.40282347e+38", "1.17549435e-38", "1.19209290e-7", "1.40129846e-45"],
};
const DOUBLE: Float = Float {
    bits: 53,
    greatest: 1024,
    extremes: [
        "1.7976931348623157e+308",
        "2.2250738585072014e-308",
        "2.2204460492503131e-16",
        "4.9406564584124654e-324",
    ],
};
const EXTENDED: Float = Float {
    bits: 64,
    greatest: 16384,
    extremes: [
        "1.18973149535723176502e+4932",
        "3.36210314311209350626e-4932",
        "1.08420217248550443401e-19",
        "3.64519953188247460253e-4951",
    ],
};
const QUADRUPLE: Float = Float {
    bits: 113,
    greatest: 16384,
    extremes: [
        "1.18973149535723176508575932662800702e+4932",
        "3.36210314311209350626267781732175260e-4932",
        "1.92592994438723585305597794258492732e-34",
        "6.47517511943802511092443895822764655e-4966",
    ],
};

#[derive(Clone, Copy)]
struct Integer {
    name: &'static str,
    bits: u32,
    suffix: &'static str,
}

const CHAR: Integer = Integer { name: "signed char", bits: 8, suffix: "" };
const SHORT: Integer = Integer { name: "short int", bits: 16, suffix: "" };
const INT: Integer = Integer { name: "int", bits: 32, suffix: "" };
const LONG_LONG: Integer = Integer { name: "long long int", bits: 64, suffix: "LL" };

impl Integer {
    fn unsigned(self) -> Self {
        let (name, suffix) = match self.name {
            "signed char" => ("unsigned char", ""),
            "short int" => ("short unsigned int", ""),
            "int" => ("unsigned int", "U"),
            "long int" => ("long unsigned int", "UL"),
            _ => ("long long unsigned int", "ULL"),
        };
        Self { name, suffix, ..self }
    }

    fn is_unsigned(self) -> bool {
        self.name.contains("unsigned")
    }

    fn maximum(self) -> String {
        format!("{:#x}{}", u64::MAX >> (64 - self.bits + u32::from(!self.is_unsigned())), self.suffix)
    }
}

/// `#define` lines: first the standard's, which `-undef` leaves, then all the others.
pub(crate) fn macros(settings: &Settings) -> [String; 2] {
    let (mut standard, mut others) = (Lines::default(), Lines::default());
    standard.standard(settings);
    others.list(COMPILER);
    for list in settings.target.macros() {
        others.list(list);
    }
    others.dialect(settings);
    others.integers(settings);
    others.floats(settings.target);
    if settings.language == Language::Cxx {
        others.cxx(settings);
    }
    [standard.0, others.0]
}

#[derive(Default)]
struct Lines(String);

impl Lines {
    fn define(&mut self, name: impl Display, body: impl Display) {
        _ = writeln!(self.0, "#define {name} {body}");
    }

    /// Takes `NAME` and `NAME=BODY` between spaces.
    fn list(&mut self, list: &str) {
        for word in list.split_whitespace() {
            let (name, body) = word.split_once('=').unwrap_or((word, "1"));
            self.define(name, body);
        }
    }

    fn list_if(&mut self, condition: bool, list: &str) {
        self.list(if condition { list } else { "" });
    }

    fn standard(&mut self, settings: &Settings) {
        let version = settings.standard.version;
        self.list_if(!settings.has("-traditional-cpp"), "__STDC__");
        match settings.language {
            Language::Assembler => self.list("__ASSEMBLER__"),
            Language::Cxx => self.define("__cplusplus", format_args!("{version}L")),
            _ if version == 0 => {}
            _ => self.define("__STDC_VERSION__", format_args!("{version}L")),
        }
        self.list_if(version >= 201103, "__STDC_UTF_16__ __STDC_UTF_32__");
        self.define("__STDC_HOSTED__", u8::from(settings.is_hosted()));
        self.list_if(settings.has("-pthread"), "_REENTRANT");
    }

    fn dialect(&mut self, settings: &Settings) {
        let (Standard { version, strict }, target) = (settings.standard, settings.target);
        self.list(if strict { "__STRICT_ANSI__" } else { target.unreserved_macros() });
        self.list(if version < 199901 { "__GNUC_GNU_INLINE__" } else { "__GNUC_STDC_INLINE__" });
        let level = settings.value("-O").unwrap_or("0");
        self.list(if level == "0" { "__NO_INLINE__" } else { "__OPTIMIZE__" });
        self.list_if(matches!(level, "s" | "z"), "__OPTIMIZE_SIZE__");
        let fast_math = settings.switch("fast-math").unwrap_or(level == "fast");
        self.list(if fast_math { "__FAST_MATH__ __FINITE_MATH_ONLY__" } else { "__FINITE_MATH_ONLY__=0" });
        for (switch, list) in [("openmp", "_OPENMP=201511"), ("openacc", "_OPENACC=201711")] {
            self.list_if(settings.switch(switch) == Some(true), list);
        }
        self.list(match settings.last_of("-fpic -fPIC -fpie -fPIE -fno-pic -fno-PIC -fno-pie -fno-PIE") {
            Some("-fpic") => "__pic__ __PIC__",
            Some("-fPIC") => "__pic__=2 __PIC__=2",
            Some("-fpie") => "__pic__ __PIC__ __pie__ __PIE__",
            Some("-fPIE") => "__pic__=2 __PIC__=2 __pie__=2 __PIE__=2",
            _ => "",
        });
        self.list(
            match settings
                .last_of("-fstack-protector -fstack-protector-all -fstack-protector-strong -fno-stack-protector")
            {
                Some("-fstack-protector") => "__SSP__",
                Some("-fstack-protector-all") => "__SSP_ALL__=2",
                Some("-fstack-protector-strong") => "__SSP_STRONG__=3",
                _ => "",
            },
        );
        self.define("__USER_LABEL_PREFIX__", if target.system == System::Darwin { "_" } else { "" });
        for name in "BOOL CHAR CHAR16_T CHAR32_T WCHAR_T SHORT INT LONG LLONG POINTER".split(' ') {
            self.define(format_args!("__GCC_ATOMIC_{name}_LOCK_FREE"), 2);
        }
    }

    fn integers(&mut self, settings: &Settings) {
        let target = settings.target;
        let long = Integer { name: "long int", bits: target.long_bits(), suffix: "L" };
        let widest = if long.bits == 64 { long } else { LONG_LONG };
        let pointer = if target.pointer_bits() == 64 { widest } else { INT };
        for (name, integer) in
            [("SCHAR", CHAR), ("SHRT", SHORT), ("INT", INT), ("LONG", long), ("LONG_LONG", LONG_LONG)]
        {
            self.range(name, integer);
        }
        for exact in [CHAR, SHORT, INT, if target.system == System::Darwin { LONG_LONG } else { widest }] {
            let bits = exact.bits;
            let fast = if target.system == System::Linux && (16..=32).contains(&bits) { pointer } else { exact };
            self.signed_and_unsigned(&format!("INT{bits}"), exact);
            self.signed_and_unsigned(&format!("INT_LEAST{bits}"), exact);
            self.signed_and_unsigned(&format!("INT_FAST{bits}"), fast);
            self.constant_macros(&format!("INT{bits}"), exact);
        }
        self.signed_and_unsigned("INTPTR", pointer);
        self.signed_and_unsigned("INTMAX", widest);
        self.constant_macros("INTMAX", widest);
        self.typedef("PTRDIFF", pointer);
        self.typedef("SIZE", pointer.unsigned());
        let wchar = self.characters(settings);
        let sizes = [("SHORT", SHORT), ("INT", INT), ("LONG", long), ("LONG_LONG", LONG_LONG), ("WCHAR_T", wchar)];
        for (name, integer) in sizes.into_iter().chain(["POINTER", "SIZE_T", "PTRDIFF_T"].map(|name| (name, pointer))) {
            self.define(format_args!("__SIZEOF_{name}__"), integer.bits / 8);
        }
        self.list_if(pointer.bits == 64, "__SIZEOF_INT128__=16");
    }

    /// Returns the type of `wchar_t`.
    fn characters(&mut self, settings: &Settings) -> Integer {
        let target = settings.target;
        let unsigned = settings.last_of("-funsigned-char -fno-signed-char -fsigned-char -fno-unsigned-char");
        let unsigned = unsigned.map(|flag| matches!(flag, "-funsigned-char" | "-fno-signed-char"));
        self.list_if(unsigned.unwrap_or(target.char_is_unsigned()), "__CHAR_UNSIGNED__");
        let wchar = match target.processor {
            _ if settings.switch("short-wchar").unwrap_or(target.system == System::Windows) => SHORT.unsigned(),
            Processor::Arm | Processor::Aarch64 if target.system != System::Darwin => INT.unsigned(),
            Processor::X86 if target.system == System::Linux => Integer { name: "long int", bits: 32, suffix: "L" },
            _ => INT,
        };
        let wint = match target.system {
            System::Windows => SHORT.unsigned(),
            System::Darwin | System::FreeBsd => INT,
            System::Linux | System::None => INT.unsigned(),
        };
        for (name, integer) in [("WCHAR", wchar), ("WINT", wint), ("SIG_ATOMIC", INT)] {
            self.typedef(name, integer);
            let least =
                if integer.is_unsigned() { format!("0{}", integer.suffix) } else { format!("(-__{name}_MAX__ - 1)") };
            self.define(format_args!("__{name}_MIN__"), least);
        }
        self.define("__CHAR16_TYPE__", SHORT.unsigned().name);
        self.define("__CHAR32_TYPE__", INT.unsigned().name);
        wchar
    }

    fn range(&mut self, name: &str, integer: Integer) {
        self.define(format_args!("__{name}_MAX__"), integer.maximum());
        self.define(format_args!("__{name}_WIDTH__"), integer.bits);
    }

    fn typedef(&mut self, name: &str, integer: Integer) {
        self.define(format_args!("__{name}_TYPE__"), integer.name);
        self.range(name, integer);
    }

    fn signed_and_unsigned(&mut self, name: &str, integer: Integer) {
        self.typedef(name, integer);
        self.typedef(&format!("U{name}"), integer.unsigned());
    }

    fn constant_macros(&mut self, name: &str, integer: Integer) {
        for (sign, Integer { suffix, .. }) in [("", integer), ("U", integer.unsigned())] {
            let paste = if suffix.is_empty() { "" } else { " ## " };
            self.define(format_args!("__{sign}{name}_C(c)"), format_args!("c{paste}{suffix}"));
        }
    }

    fn floats(&mut self, target: Target) {
        let (long_double, size) = match (target.processor, target.system) {
            (Processor::X86, _) => (EXTENDED, 12),
            (Processor::X86_64, _) => (EXTENDED, 16),
            (Processor::Arm, _) | (_, System::Darwin | System::Windows) => (DOUBLE, 8),
            _ => (QUADRUPLE, 16),
        };
        self.float("FLT", "F", SINGLE);
        self.float("DBL", "", DOUBLE);
        self.float("LDBL", "L", long_double);
        self.list("__DECIMAL_DIG__=__LDBL_DECIMAL_DIG__ __SIZEOF_FLOAT__=4 __SIZEOF_DOUBLE__=8");
        self.define("__SIZEOF_LONG_DOUBLE__", size);
        self.define("__FLT_EVAL_METHOD__", if target.processor == Processor::X86 { 2 } else { 0 });
        self.define("__BIGGEST_ALIGNMENT__", if target.processor == Processor::Arm { 8 } else { 16 });
    }

    /// The formulas are those of C17 5.2.4.2.2.
    fn float(&mut self, prefix: &str, suffix: &str, Float { bits, greatest, extremes }: Float) {
        let least = 3 - greatest;
        let decimal = |binary: i32| f64::from(binary) * std::f64::consts::LOG10_2;
        let values = [
            ("MANT_DIG", bits.to_string()),
            ("DIG", decimal(bits - 1).floor().to_string()),
            ("DECIMAL_DIG", (1.0 + decimal(bits)).ceil().to_string()),
            ("MIN_EXP", format!("({least})")),
            ("MIN_10_EXP", format!("({})", decimal(least - 1).ceil())),
            ("MAX_EXP", greatest.to_string()),
            ("MAX_10_EXP", decimal(greatest).floor().to_string()),
        ];
        let extremes =
            ["MAX", "MIN", "EPSILON", "DENORM_MIN"].into_iter().zip(extremes.map(|digits| [digits, suffix].concat()));
        for (name, value) in values.into_iter().chain(extremes) {
            self.define(format_args!("__{prefix}_{name}__"), value);
        }
        for name in ["DENORM", "INFINITY", "QUIET_NAN"] {
            self.define(format_args!("__{prefix}_HAS_{name}__"), 1);
        }
    }

    fn cxx(&mut self, settings: &Settings) {
        let version = settings.standard.version;
        self.list("__GNUG__=12 __GXX_ABI_VERSION=1017 __GXX_WEAK__");
        self.list_if(settings.target.system == System::Linux, "_GNU_SOURCE");
        self.list_if(!settings.has("-Wno-deprecated"), "__DEPRECATED");
        self.list_if(settings.switch("exceptions") != Some(false), "__EXCEPTIONS __cpp_exceptions=199711L");
        self.list_if(settings.switch("rtti") != Some(false), "__GXX_RTTI __cpp_rtti=199711L");
        let has_int128 = !settings.standard.strict && settings.target.pointer_bits() == 64;
        self.list_if(has_int128, "__GLIBCXX_TYPE_INT_N_0=__int128 __GLIBCXX_BITSIZE_INT_N_0=128");
        self.list_if(version >= 201103, "__GXX_EXPERIMENTAL_CXX0X__");
        self.list_if(version >= 201703, "__STDCPP_DEFAULT_NEW_ALIGNMENT__=__BIGGEST_ALIGNMENT__");
        self.list_if(version >= 202002, "__GCC_ATOMIC_CHAR8_T_LOCK_FREE=2");
        let features = CXX_FEATURES.iter().filter(|row| row.0 <= version).flat_map(|row| row.1.split(' '));
        let latest: std::collections::BTreeMap<_, _> = features.filter_map(|word| word.split_once('=')).collect();
        for (name, date) in latest {
            self.define(format_args!("__cpp_{name}"), format_args!("{date}L"));
        }
    }
}
