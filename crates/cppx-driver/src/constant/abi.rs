//! How each target aligns types and lays out records. No macro tells this, so the targets are listed.

use cppx_toolchain::{Behavior, Toolchain};

use super::facts::Facts;

/// Whose rules place bit-fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum BitFields {
    /// Neighbours of any types share storage, as long as none straddles a unit of its own type.
    SystemV,
    /// Only neighbours whose types have one size share storage.
    Microsoft,
}

/// Sizes and alignments are in bytes.
#[derive(Clone, Debug)]
pub(crate) struct Abi {
    /// The alignment of `double` and `long long` in a struct. Elsewhere it is 8.
    pub(super) eight_byte_alignment: u64,
    /// What `__attribute__((aligned))` gives, which is also the most that a scalar needs.
    pub(crate) max_alignment: u64,
    pub(super) max_vector_alignment: u64,
    /// What `__attribute__((mode(word)))` gives.
    pub(super) word_size: u64,
    /// The size of `__builtin_va_list`, which is aligned as a pointer.
    pub(crate) va_list_size: u64,
    pub(super) bit_fields: BitFields,
    /// Arm: `struct { char a; int : 0; }` is aligned as an `int`.
    pub(super) unnamed_bit_fields_align: bool,
    /// Whether the attributes `ms_struct` and `gcc_struct` choose the rules for bit-fields.
    pub(super) is_x86: bool,
    /// Visual C++: every enumeration is an `int`, and packing does not undo an alignment that was asked for.
    pub(super) is_msvc: bool,
    pub(super) has_short_enums: bool,
    /// Whether every record has the attribute `packed`.
    pub(super) packs_all: bool,
    /// `-fpack-struct=N`.
    pub(super) default_pack: Option<u64>,
}

/// How the flags start that may change the layout in ways that are not followed here.
const UNKNOWN_FLAGS: &str = "-Xclang -fclang-abi-compat= -fc++-abi= -fexperimental- -frandomize-layout -mabi= \
    -malign-natural -malign-power -mcompat-align -miamcu -mno-bit-align -mstructure-size-boundary -specs= --specs= \
    -fno-bitfield-type-align -mpacked-stack -fms-layout-compatibility= -fxl-pragma-pack -fapple-pragma-pack";

/// The values of `-mabi=` whose effects show in the macros.
const KNOWN_ABIS: &str = "aapcs aapcs-linux elfv1 elfv2 ilp32 ilp32d ilp32f lp64 lp64d lp64f lp64s sysv";

impl Abi {
    /// The error says what is not known.
    pub(super) fn new(facts: &Facts, toolchain: &Toolchain) -> Result<Self, String> {
        let mut abi = Self::of_target(facts).ok_or("the layout of types on this target is not known")?;
        let has = |behavior| toolchain.behaviors().has(behavior);
        for flag in facts.flags() {
            let is_known_abi = KNOWN_ABIS.split(' ').any(|name| flag.strip_prefix("-mabi=") == Some(name));
            let is_unknown = UNKNOWN_FLAGS.split(' ').any(|start| flag.starts_with(start)) && !is_known_abi;
            if is_unknown || flag == "-malign-double" && has(Behavior::AlignDoubleMovesLongDouble) {
                return Err(format!("the layout of types under {flag} is not known"));
            }
        }
        if let Some(is_on) = facts.switch("-malign-double")
            && facts.defines("__i386__")
            && !has(Behavior::AlignDoubleMovesLongDouble)
        {
            abi.eight_byte_alignment = if is_on { 8 } else { 4 };
        }
        if let Some(is_on) = facts.switch("-mms-bitfields")
            && !abi.is_msvc
        {
            abi.bit_fields = if is_on { BitFields::Microsoft } else { BitFields::SystemV };
        }
        abi.has_short_enums = facts.switch("-fshort-enums").unwrap_or(abi.has_short_enums);
        abi.default_pack = facts.value_of("-fpack-struct=").and_then(|bytes| bytes.parse().ok()).filter(|&it| it > 0);
        if facts.switch("-fpack-struct") == Some(true) {
            if has(Behavior::PackFlagIsAttribute) {
                abi.packs_all = true;
            } else {
                abi.default_pack = abi.default_pack.or(Some(1));
            }
        }
        Ok(abi)
    }

    fn of_target(facts: &Facts) -> Option<Self> {
        let pointer = u64::from(facts.number("__SIZEOF_POINTER__")?);
        let is_windows = facts.defines("_WIN32");
        let is_apple = facts.defines("__APPLE__");
        let is_elf = facts.defines("__ELF__");
        let usual = Self {
            eight_byte_alignment: 8,
            max_alignment: 16,
            max_vector_alignment: 64,
            word_size: pointer,
            va_list_size: pointer,
            bit_fields: if is_windows { BitFields::Microsoft } else { BitFields::SystemV },
            unnamed_bit_fields_align: false,
            is_x86: facts.defines("__x86_64__") || facts.defines("__i386__"),
            is_msvc: is_windows && !facts.defines("__MINGW32__"),
            has_short_enums: facts.number("__ARM_SIZEOF_MINIMAL_ENUM") == Some(1),
            packs_all: false,
            default_pack: None,
        };
        // On bare Arm, the size of an enumeration is the compiler's choice.
        let tells_enums = facts.defines("__ARM_SIZEOF_MINIMAL_ENUM") || facts.defines("__unix__");
        let processors = "__x86_64__ __i386__ __aarch64__ __ARM_EABI__ __riscv __powerpc64__ __s390x__ __wasm__";
        Some(match processors.split(' ').find(|name| facts.defines(name))? {
            "__x86_64__" | "__i386__" if is_windows => usual,
            "__x86_64__" if is_elf || is_apple => Self { word_size: 8, va_list_size: 8 + 2 * pointer, ..usual },
            "__i386__" if is_elf && !facts.defines("__iamcu__") => Self { eight_byte_alignment: 4, ..usual },
            "__aarch64__" if pointer != 8 => return None,
            "__aarch64__" if is_apple || usual.is_msvc => Self { max_vector_alignment: 16, ..usual },
            "__aarch64__" if is_elf => {
                Self { max_vector_alignment: 16, va_list_size: 32, unnamed_bit_fields_align: true, ..usual }
            }
            "__ARM_EABI__" if is_elf && tells_enums => {
                Self { max_alignment: 8, max_vector_alignment: 8, unnamed_bit_fields_align: true, ..usual }
            }
            "__riscv" if !facts.defines("__riscv_abi_rve") => usual,
            "__powerpc64__" if is_elf => usual,
            "__s390x__" if is_elf => Self { max_alignment: 8, va_list_size: 32, ..usual },
            "__wasm__" if !facts.defines("__EMSCRIPTEN__") => usual,
            _ => return None,
        })
    }
}
