//! The questions that headers put through `__has_builtin` and its kin.

use std::fmt;

use crate::Language;

/// Every operator that some compiler answers.
pub(crate) const OPERATORS: &str = "__has_attribute __has_builtin __has_c_attribute __has_cpp_attribute \
    __building_module __has_constexpr_builtin __has_declspec_attribute __has_extension __has_feature __has_warning \
    __is_identifier __is_target_arch __is_target_environment __is_target_os __is_target_variant_environment \
    __is_target_variant_os __is_target_vendor";

/// Attributes that gcc has on every target.
pub(crate) const GNU_ATTRIBUTES: &str = "access alias aligned alloc_align alloc_size always_inline artificial \
    assume_aligned cleanup cold const constructor copy deprecated designated_init destructor error externally_visible \
    fallthrough flatten format format_arg gnu_inline hot leaf malloc may_alias mode no_instrument_function \
    no_profile_instrument_function no_sanitize no_sanitize_address no_sanitize_coverage no_sanitize_thread \
    no_sanitize_undefined no_stack_protector noclone noinline noipa nonnull nonstring noreturn nothrow packed pure \
    returns_nonnull returns_twice section sentinel target unavailable uninitialized unused used vector_size visibility \
    warn_unused_result warning weak";

/// Built-in functions that gcc has on every target, without their `__builtin_`.
pub(crate) const GNU_BUILTINS: &str = "FILE FUNCTION LINE add_overflow alloca assume_aligned bswap16 bswap32 bswap64 \
    clear_padding clz clzl clzll constant_p ctz ctzl ctzll dynamic_object_size expect fclose frame_address isinf \
    memcmp memcpy memset mul_overflow object_size offsetof popcount popcountl popcountll prefetch sprintf strcmp \
    strlen sub_overflow trap unreachable";

/// What gcc's C++ adds to [`GNU_BUILTINS`], in full.
pub(crate) const GNU_CXX_BUILTINS: &str = "__builtin_addressof __builtin_bit_cast __builtin_is_constant_evaluated \
    __builtin_is_corresponding_member __builtin_is_pointer_interconvertible_with_class __builtin_launder \
    __builtin_source_location __has_unique_object_representations __is_aggregate __is_layout_compatible \
    __is_pointer_interconvertible_base_of __is_same";

/// The standards' attributes, with their dates in C and in C++.
pub(crate) const STANDARD_ATTRIBUTES: &[(&str, u32, u32)] = &[
    ("deprecated", 201904, 201309),
    ("fallthrough", 201904, 201603),
    ("likely", 0, 201803),
    ("maybe_unused", 201904, 201603),
    ("no_unique_address", 0, 201803),
    ("nodiscard", 202003, 201907),
    ("noreturn", 0, 200809),
    ("unlikely", 0, 201803),
];

/// What else the headers of the C and C++ libraries, GLib, Boost and Linux ask.
const OTHER_QUESTIONS: &[(&str, &str)] = &[
    (
        "__has_attribute",
        "__counted_by__ __diagnose_as_builtin__ __indirect_return__ __no_caller_saved_registers__ __overloadable__ \
        __pass_object_size__ btf_type_tag disable_sanitizer_instrumentation nodebug trivial_abi",
    ),
    (
        "__has_builtin",
        "__builtin_assume __builtin_bswap128 __builtin_debugtrap __builtin_operator_new __make_integer_seq \
        __type_pack_element",
    ),
    (
        "__has_feature",
        "address_sanitizer attribute_analyzer_noreturn attribute_deprecated_with_message c_static_assert \
        coverage_sanitizer cxx_exceptions cxx_rtti hwaddress_sanitizer kcfi memory_sanitizer modules \
        shadow_call_stack thread_sanitizer undefined_behavior_sanitizer",
    ),
    (
        "__has_extension",
        "attribute_deprecated_with_message __attribute_deprecated_with_message__ attribute_unavailable_with_message \
        c_atomic c_generic_selections c_static_assert gnu_asm",
    ),
    ("__building_module", "_Builtin_stddef"),
];

/// `operator(operand)`, which is safe to put before a compiler: it is one call on one line.
#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    pub(crate) operator: &'a str,
    pub(crate) operand: &'a str,
}

const MAX_OPERAND_LENGTH: usize = 256;

impl<'a> Question<'a> {
    /// Whether the compiler knows a `-W` flag. `None` if every compiler does, or if the flag might be more than a name,
    /// as `-Wp,-MD,a.d` is.
    pub(crate) fn of_warning_flag(flag: &'a str) -> Option<Self> {
        let name = flag.strip_prefix("-W")?;
        let is_plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-+=_#".contains(&byte));
        let is_universal = matches!(name, "" | "all" | "error" | "extra" | "pedantic");
        (is_plain && !is_universal && name.len() <= MAX_OPERAND_LENGTH)
            .then_some(Self { operator: "flag", operand: flag })
    }

    pub(crate) fn new(operator: &'a str, operand: &'a str) -> Result<Self, String> {
        let is_name = |text: &str| {
            text.starts_with(|first: char| !first.is_numeric())
                && text.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '$')
        };
        let is_sound = match operand.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(text) => text.chars().all(|c| c.is_ascii_alphanumeric() || "-+=_.,#".contains(c)),
            None => operand.splitn(2, "::").all(is_name),
        };
        if operand.len() > MAX_OPERAND_LENGTH {
            Err(format!("the operand of '{operator}' is longer than {MAX_OPERAND_LENGTH} bytes"))
        } else if is_sound && is_name(operator) {
            Ok(Self { operator, operand })
        } else {
            Err(format!("'{operator}' cannot be asked about {operand}"))
        }
    }
}

impl fmt::Display for Question<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}({})", self.operator, self.operand)
    }
}

/// The operands that are worth asking `operator` about in advance: each would otherwise cost a process.
pub(crate) fn common_operands(operator: &str, language: Language) -> Vec<String> {
    let both_spellings = |name: &str| [name.to_owned(), format!("__{name}__")];
    let mut operands: Vec<String> = match operator {
        "__has_attribute" => GNU_ATTRIBUTES.split(' ').flat_map(both_spellings).collect(),
        "__has_builtin" => GNU_BUILTINS.split(' ').map(|name| format!("__builtin_{name}")).collect(),
        "__has_c_attribute" | "__has_cpp_attribute" => {
            STANDARD_ATTRIBUTES.iter().flat_map(|row| both_spellings(row.0)).collect()
        }
        _ => Vec::new(),
    };
    if operator == "__has_builtin" && language.is_cxx() {
        operands.extend(GNU_CXX_BUILTINS.split(' ').map(str::to_owned));
    }
    let others = OTHER_QUESTIONS.iter().filter(|row| row.0 == operator);
    operands.extend(others.flat_map(|row| row.1.split(' ')).map(str::to_owned));
    operands
}

/// Answers as lines of `question value`. Searching them is quicker than building a table for the few that a run needs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Answers(pub(crate) String);

impl Answers {
    pub(crate) fn get(&self, question: Question<'_>) -> Option<&str> {
        let start = format!("\n{question} ");
        let at = memchr::memmem::find(self.0.as_bytes(), start.as_bytes())?;
        self.0[at + start.len()..].split('\n').next()
    }

    pub(crate) fn includes(&self, others: &Self) -> bool {
        let lines: rustc_hash::FxHashSet<&str> = self.0.lines().collect();
        others.0.lines().all(|line| lines.contains(line))
    }

    pub(crate) fn insert(&mut self, question: impl fmt::Display, value: &str) {
        self.0 += &format!("\n{question} {value}");
    }
}
