//! Which flags a compiler is given when it is asked about itself.
//!
//! A flag is left out only if it is known to change no macro and no directory, so that a flag which nobody thought of
//! costs an entry in the cache and not a wrong answer. A stranger's flags are held to a list besides: gcc and clang
//! have flags that load code, start other programs and write files.

use std::ffi::{OsStr, OsString};

/// What is known of a flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FlagClass {
    /// It changes nothing that the compiler says of itself, as `-ftime-trace` does not. It is never passed on.
    Irrelevant,
    /// It may change the answers, and can do nothing else, as with `-O2`. It is passed on whoever gave it.
    Harmless,
    /// It may change the answers by loading code, as `-fplugin` does. It is never passed on.
    LoadsCode,
    /// Nothing. It is passed on if it is the user's own.
    Unknown,
}

/// Harmless flags that have no value.
const HARMLESS_WORDS: &str = "-ansi -fprofile-generate -g -nobuiltininc -no-canonical-prefixes -nostdinc -nostdinc++ \
    -nostdlibinc -p -pedantic -pg -posix -pthread -static -traditional-cpp -undef --no-default-config";

/// Harmless flags that end in a plain word.
const HARMLESS_WITH_WORD: &str = "-O -W -arch= -darwin-target-variant= -iwithprefix -std= -stdlib= --param= --target= \
    -fabi-compat-version= -fabi-version= -faligned-new= -fc++-abi= -fcf-protection= -fclang-abi-compat= \
    -fcomplex-arithmetic= -fcontract-evaluation-semantic= -fdenormal-fp-math= -fexcess-precision= -fexec-charset= \
    -ffp-contract= -ffp-eval-method= -ffp-exception-behavior= -ffp-model= -fgnuc-version= -fms-compatibility-version= \
    -fms-runtime-lib= -fmsc-version= -fnew-alignment= -fno-sanitize= -fobjc-abi-version= -fobjc-runtime= -fopenmp= \
    -fopenmp-version= -fpermitted-flt-eval-methods= -fsanitize= -fsanitize-coverage= -fsso-struct= -fstack-check= \
    -fstrict-flex-arrays= -ftree-parallelize-loops= -fwide-exec-charset=";

/// Harmless flags that end in a path, which the compiler only reads. The path must be made absolute before it is
/// passed on: gcc would take `@name` for a file of more flags.
const HARMLESS_WITH_PATH: &str = "--sysroot= -isysroot --gcc-toolchain= --gcc-install-dir= -fprofile-instr-use= \
    -fprofile-list= -fprofile-use= -fsanitize-blacklist= -fsanitize-ignorelist= -fxray-always-instrument= \
    -fxray-attr-list= -fxray-never-instrument=";

/// How the irrelevant flags start, after `-f` or `-fno-`: those about messages, reports and other outputs.
const IRRELEVANT_REPORTS: &str = "ansi-escape callgraph-info caret-diagnostics color-diagnostics compare-debug \
    concepts-diagnostics-depth= constexpr-backtrace-limit= crash-diagnostics depfile diagnostics driver-only dump \
    error-limit= gen- integrated-cc1 macro-backtrace-limit= max-errors= mem-report message-length= module-file= \
    module-mapper= module-only module-output opt-info optimization-record- pch- proc-stat report-bug save- self-test \
    show- stack-usage syntax-only tabstop= template-backtrace-limit= test-coverage time-";

/// The same, for those that tune the compiler proper or the code that it makes.
const IRRELEVANT_TUNING: &str = "align-functions align-jumps align-labels align-loops auto-profile \
    basic-block-sections= bracket-depth= call-saved- call-used- canon-prefix-map constexpr-depth= constexpr-loop-limit= \
    constexpr-ops-limit= constexpr-steps= coverage- debug-compilation-dir debug-default-version= debug-prefix-map= \
    embed-bitcode file-compilation-dir= function-return= inline-limit= ira- live-patching= lto= lto- \
    min-function-alignment= pass-plugin= patchable-function-entry= plugin-arg- prebuilt-module-path= \
    profile-abs-path profile-arcs profile-dir= profile-exclude-files= profile-filter-files= profile-note= \
    profile-prefix- profile-reproducible= profile-sample-use profile-update= random-seed= reorder-blocks-algorithm= \
    sanitize-address-use-after-return= sanitize-coverage-allowlist= sanitize-coverage-ignorelist= \
    sanitize-memory-track-origins= sanitize-recover= sanitize-trap= simd-cost-model= stack-reuse= template-depth \
    tls-model= trivial-auto-var-init= use-ld= veclib= vect-cost-model= visibility= xray-instruction-threshold= \
    zero-call-used-regs= zero-init-padding-bits=";

/// Switches that have the compiler read a file of the current directory, or do other work than it was asked to.
const UNKNOWN_SWITCHES: &str = "module- preprocess profile-instr-use profile-use rewrite";

/// What is known of `flag`, which is in one word with its value.
pub fn classify_flag(flag: &OsStr) -> FlagClass {
    if let Some((_, path)) = split_path(flag) {
        // A line break would let a path pass for more of the compiler's reply.
        return if path.iter().any(u8::is_ascii_control) { FlagClass::Unknown } else { FlagClass::Harmless };
    }
    let flag = flag.to_string_lossy();
    let feature = flag.strip_prefix("-fno-").or(flag.strip_prefix("-f"));
    if feature.is_some_and(|name| starts_as(name, IRRELEVANT_REPORTS) || starts_as(name, IRRELEVANT_TUNING))
        || starts_as(&flag, "-mllvm -mmlir -module-")
    {
        return FlagClass::Irrelevant;
    }
    if flag.starts_with("-fplugin") {
        return FlagClass::LoadsCode;
    }
    let is_switch = feature.is_some_and(|name| !name.contains('=') && !starts_as(name, UNKNOWN_SWITCHES));
    let is_listed = HARMLESS_WORDS.split(' ').any(|word| word == flag) || starts_as(&flag, HARMLESS_WITH_WORD);
    if (is_switch || is_listed || flag.starts_with("-m")) && flag.bytes().all(is_plain) {
        FlagClass::Harmless
    } else {
        FlagClass::Unknown
    }
}

/// The words in which a compiler is given `flags`. There are a few that it cannot take in one word.
pub fn flag_words(flags: &[OsString]) -> Vec<OsString> {
    let is_separate = |name: &str| matches!(name, "-arch" | "-darwin-target-variant" | "-mthread-model");
    let mut words = Vec::new();
    for flag in flags {
        match flag.to_str().and_then(|flag| flag.split_once('=')).filter(|(name, _)| is_separate(name)) {
            Some((name, value)) => words.extend([name.into(), value.into()]),
            None => words.push(flag.clone()),
        }
    }
    words
}

/// The name and the path of a harmless flag that ends in one.
pub(crate) fn split_path(flag: &OsStr) -> Option<(&'static str, &[u8])> {
    let flag = flag.as_encoded_bytes();
    HARMLESS_WITH_PATH.split(' ').find_map(|name| Some((name, flag.strip_prefix(name.as_bytes())?)))
}

/// Whether `text` starts with any word of a list. A build may have a hundred flags, and to split the lists for each
/// would take longer than a small file does, so only the words with the right first letter are looked at.
fn starts_as(text: &str, starts: &str) -> bool {
    let Some(&first) = text.as_bytes().first() else { return false };
    let starts = starts.as_bytes();
    memchr::memchr_iter(first, starts).filter(|&at| at == 0 || starts[at - 1] == b' ').any(|at| {
        let mut expected = text.bytes();
        starts[at..].iter().take_while(|&&byte| byte != b' ').all(|&byte| expected.next() == Some(byte))
    })
}

fn is_plain(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"-_=+,.:".contains(&byte)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(flags: &str, expected: FlagClass) {
        for flag in flags.split(' ') {
            assert_eq!(classify_flag(flag.as_ref()), expected, "{flag}");
        }
    }

    #[test]
    fn flags_that_only_change_the_answers_are_harmless() {
        let flags = "-O2 -std=gnu11 -march=armv8-a+crc -mno-sse -fPIC -fno-exceptions -fsanitize=address,undefined \
            -pthread --sysroot=/opt/root --target=aarch64-linux-gnu -fmodules-ts -fsanitize-ignorelist=x -Wvla";
        check(flags, FlagClass::Harmless);
    }

    #[test]
    fn flags_that_write_files_or_tune_code_are_irrelevant() {
        let flags = "-fpass-plugin=x.so -fplugin-arg-x-y -mllvm=-load=x -fdump-tree-all -fdump-go-spec=x -ftime-trace \
            -fstack-usage -fcompare-debug -fmodule-mapper=x -fuse-ld=x -frandom-seed=1 -fvisibility=hidden";
        check(flags, FlagClass::Irrelevant);
    }

    #[test]
    fn no_other_flag_is_taken_for_harmless() {
        check("-fplugin=x.so -fplugin=x", FlagClass::LoadsCode);
        let flags = "-B. -specs=x -wrapper -Xclang --config=x @x -save-temps -ox -MD -MFx --target=../x x.c \
            -iwithprefix@x --sysroot=a\nb -fnew-in-the-next-gcc=1 -frewrite-includes";
        check(flags, FlagClass::Unknown);
    }
}
