//! Matching real compilers, and doing without one.

use pretty_assertions::assert_eq;

use crate::scratch::{Scratch, clang, needs};

const QUESTIONS: &str = "#include <stdio.h>\n#include <limits.h>\n#include <float.h>
__VERSION__ __OPTIMIZE__ __PIC__ _REENTRANT __STDC_VERSION__ LONG_MAX CHAR_MIN FLT_EVAL_METHOD
#if __has_builtin(__builtin_cabsl) && !__has_builtin(nothing) && __has_attribute(weakref)\nrare\n#endif
#if '\\377' < 0\nsigned\n#endif\n";

fn check_matches(compiler: &str, source: &str) {
    needs!(compiler);
    let scratch = Scratch::new(&[("a.c", source)]);
    for flags in ["", "-O2 -fPIC -pthread -std=c99 -funsigned-char"] {
        let text = |program: String| scratch.words(&format!("{program} -P {flags} a.c")).replace(' ', "");
        assert_eq!(text(format!("cppx --cc={compiler}")), text(format!("{compiler} -E")), "{flags}");
    }
}

/// A folder whose `./gcc` is gcc, and adds a line to `runs` each time.
fn counted_gcc() -> Scratch {
    let scratch = Scratch::new(&[("a.c", QUESTIONS), ("runs", "")]);
    scratch.write_script("gcc", "echo \"$@\" >> runs; exec gcc \"$@\"");
    scratch
}

#[test]
fn gcc_is_matched() {
    check_matches("gcc", QUESTIONS);
}

#[test]
fn a_cross_compiler_is_matched() {
    check_matches("aarch64-linux-gnu-gcc", QUESTIONS);
}

#[test]
fn clang_is_matched_without_its_directories_and_in_the_names_of_files() {
    let clang = clang();
    needs!(&clang);
    let scratch = Scratch::new(&[("a.c", "#include \"b.h\"\n__TIMESTAMP__\n"), ("b.h", "__FILE__\n")]);
    let text = |program: String| scratch.words(&format!("SOURCE_DATE_EPOCH=5 {program} -P -nostdinc a.c"));
    assert_eq!(text(format!("cppx --cc={clang}")), text(format!("{clang} -E")));
}

#[test]
fn clang_is_matched() {
    let own =
        "\u{301}mark __has_feature(c_alignas) __has_warning(\"-Wcomma\") __is_identifier(int) __is_target_os(linux)\n";
    check_matches(&clang(), &(QUESTIONS.to_owned() + own));
}

#[test]
fn after_parallel_cold_runs_a_warm_one_starts_no_process() {
    needs!("gcc");
    let scratch = counted_gcc();
    scratch.run("for n in 1 2 3 4 5 6; do cppx --cc=./gcc a.c -o $n.i & done; wait; cppx --cc=./gcc a.c").success();
    assert!(!scratch.read("runs").contains("a.c"), "the compiler never sees the user's file");
    let warm = scratch.run(": > runs; cppx --cc=./gcc a.c").success();
    assert_eq!(scratch.read("runs"), "");
    (1..=6).for_each(|n| assert_eq!(scratch.read(&format!("{n}.i")), warm));
}

#[test]
fn an_unwritable_cache_is_no_error() {
    needs!("gcc");
    let ran = Scratch::new(&[("a.c", QUESTIONS)]).run("CPPX_CACHE_DIR=a.c/cache cppx --cc=gcc a.c");
    assert_eq!(ran.stderr, "");
    assert!(ran.success().contains("\nrare\n"));
}

#[test]
fn the_environment_of_a_cold_run_does_not_reach_the_cache() {
    needs!("gcc");
    let scratch = Scratch::new(&[("a.c", "#include <own.h>\n"), ("i/own.h", "own\n")]);
    assert_eq!(scratch.words("CPATH=i C_INCLUDE_PATH=i DEPENDENCIES_OUTPUT=d cppx --cc=gcc -P a.c"), "own");
    scratch.run("cppx --cc=gcc a.c").fails(1, "own.h");
    assert_eq!(scratch.list(""), ["a.c", "i"]);
}

#[test]
fn a_flag_that_the_compiler_refuses_is_a_wrong_command_line() {
    needs!("gcc");
    Scratch::new(&[]).run("cppx --cc=gcc -fno-such-thing").fails(2, "-fno-such-thing");
}

#[test]
fn with_no_compiler_on_the_path_the_built_in_toolchain_serves() {
    let scratch = Scratch::new(&[("a.c", "#include <limits.h>\n__cppx__ CHAR_BIT\n")]);
    assert_eq!(scratch.words("x=$(command -v cppx); PATH=/nowhere $x -P -ffreestanding a.c"), "1 8");
}

#[test]
fn the_built_in_headers_give_a_program_the_values_that_gcc_gives_it() {
    needs!("gcc");
    let headers = "float iso646 limits stdalign stdarg stdbool stddef stdint stdnoreturn".split(' ');
    let values = "CHAR_MIN UCHAR_MAX SHRT_MIN INT_MIN UINT_MAX LONG_MIN ULLONG_MAX SIZE_MAX INT_FAST16_MAX UINT64_C(1) \
        INTPTR_MIN WCHAR_MIN WINT_MAX FLT_MAX FLT_EPSILON FLT_TRUE_MIN DBL_MAX DBL_MIN DBL_DIG LDBL_MAX LDBL_MIN \
        LDBL_EPSILON LDBL_MIN_10_EXP DECIMAL_DIG alignof(max_align_t) sizeof(va_list) (ptrdiff_t)(true)xor(2)";
    let mut source: String = headers.map(|name| format!("#include <{name}.h>\n")).collect();
    source += "#if __STDC_HOSTED__\n#include <stdio.h>\n#include <stdlib.h>\n#include <wchar.h>\n#endif\n";
    source += "int printf(const char *, ...);\nint main(void) {\n";
    source.extend(
        values
            .split(' ')
            .map(|value| format!("printf(\"%La %d\\n\", (long double)({value}), (int)sizeof({value}));\n")),
    );
    let scratch = Scratch::new(&[("a.c", &(source + "return 0; }\n"))]);
    let expected = scratch.run("gcc a.c && ./a.out").success();
    for flags in ["", "-ffreestanding", "-std=c11 -O2 -D_GNU_SOURCE"] {
        assert_eq!(
            scratch.run(&format!("cppx --cc=none {flags} a.c -o a.i && gcc a.i && ./a.out")).success(),
            expected
        );
    }
}

#[test]
fn the_built_in_toolchain_reads_the_cxx_library() {
    needs!("g++");
    let scratch =
        Scratch::new(&[("a.cpp", "#include <vector>\nint main() { return std::vector<int>{1, 2}.back(); }\n")]);
    for flags in ["", "-std=c++20"] {
        let ran = scratch.run(&format!("cppx --cc=none {flags} a.cpp -o a.ii && g++ {flags} a.ii && ./a.out"));
        assert_eq!((ran.code, ran.stderr.as_str()), (Some(2), ""));
    }
}
