//! Which flags a compiler may be given when it is asked about itself.
//!
//! Flags may come from a stranger's compilation database, so none is passed on that loads code, starts another
//! program or writes a file. Every such flag either takes a value, and values are passed only for the names listed
//! here, or starts in one of a few known ways. Leaving out what cannot matter also lets more runs share one answer.

use std::ffi::OsStr;

/// Flags that are passed on as they stand.
const WORDS: &str = "-ansi -fprofile-generate -g -nobuiltininc -no-canonical-prefixes -nostdinc -nostdinc++ \
    -nostdlibinc -pedantic -posix -pthread -traditional-cpp -undef -Wdeprecated -Wno-deprecated";

/// Flags that end in a plain word.
const WITH_WORD: &str = "-O -iwithprefix -std= -stdlib= --target= -fabi-version= -fcf-protection= -fclang-abi-compat= \
    -fcomplex-arithmetic= -fexcess-precision= -fexec-charset= -ffp-contract= -ffp-eval-method= \
    -ffp-exception-behavior= -ffp-model= -fgnuc-version= -fms-compatibility-version= -fmsc-version= -fnew-alignment= \
    -faligned-new= -fno-sanitize= -fopenmp= -fopenmp-version= -fpermitted-flt-eval-methods= -fsanitize= \
    -fsanitize-coverage= -fstrict-flex-arrays= -fwide-exec-charset= --param=constructive-interference-size= \
    --param=destructive-interference-size=";

/// Flags that end in a directory, which the compiler only searches for headers. It must be made absolute before it is
/// passed on: gcc would take `@name` for a file of more flags.
const WITH_DIRECTORY: &[&str] = &["--sysroot=", "-isysroot", "--gcc-toolchain=", "--gcc-install-dir="];

/// How the `-f` and `-fno-` switches start that have side effects, or concern only messages and reports.
const WITHHELD: &str = "ansi-escape auto-profile callgraph-info caret-diagnostics color-diagnostics compare-debug \
    crash-diagnostics depfile diagnostics driver-only dump gen- integrated-cc1 mem-report module- opt-info pass-plugin \
    plugin preprocess proc-stat profile report-bug rewrite save- self-test show- stack-usage syntax-only test-coverage \
    time-";

/// Whether `flag` can change what a compiler says of itself, and can do nothing else.
pub(super) fn is_forwarded(flag: &OsStr) -> bool {
    if let Some((_, directory)) = split_directory(flag) {
        // A line break would let a path pass for more of the compiler's reply.
        return !directory.iter().any(u8::is_ascii_control);
    }
    let Some(flag) = flag.to_str().filter(|flag| flag.bytes().all(is_plain)) else { return false };
    if let Some(name) = flag.strip_prefix("-m") {
        return !["llvm", "mlir", "odule"].iter().any(|start| name.starts_with(start));
    }
    let switch = flag.strip_prefix("-fno-").or(flag.strip_prefix("-f")).filter(|name| !name.contains('='));
    switch.is_some_and(|name| !WITHHELD.split(' ').any(|start| name.starts_with(start)))
        || WORDS.split(' ').any(|word| word == flag)
        || WITH_WORD.split(' ').any(|start| flag.starts_with(start))
}

/// The name and the directory of a flag that ends in one.
pub(super) fn split_directory(flag: &OsStr) -> Option<(&'static str, &[u8])> {
    WITH_DIRECTORY.iter().find_map(|&name| Some((name, flag.as_encoded_bytes().strip_prefix(name.as_bytes())?)))
}

fn is_plain(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"-_=+,.:".contains(&byte)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_that_change_the_answers_are_forwarded() {
        let flags = "-O2 -std=gnu11 -march=armv8-a+crc -mno-sse -fPIC -fno-exceptions -fsanitize=address,undefined \
            -pthread --sysroot=/opt/root --target=aarch64-linux-gnu -fmodules-ts";
        for flag in flags.split(' ') {
            assert!(is_forwarded(flag.as_ref()), "{flag}");
        }
    }

    #[test]
    fn flags_with_side_effects_are_not() {
        let flags = "-fplugin=x.so -fplugin=x -fpass-plugin=x.so -fplugin-arg-x-y -B. -specs=x -wrapper -Xclang -mllvm \
            -mllvm=-load=x --config=x @x -fdump-tree-all -fdump-go-spec=x -ftime-trace -fstack-usage -fcompare-debug \
            -fmodule-mapper=x -fuse-ld=x -save-temps -ox -MD -MFx --target=../x -fsanitize-ignorelist=x x.c \
            -iwithprefix@x --sysroot=a\nb";
        for flag in flags.split(' ') {
            assert!(!is_forwarded(flag.as_ref()), "{flag}");
        }
    }
}
