//! Matching real compilers, and doing without one.

use cppx_testkit::{Scratch, Tool};
use pretty_assertions::assert_eq;

const QUESTIONS: &str = "#include <stdio.h>\n#include <limits.h>\n#include <float.h>
__VERSION__ __OPTIMIZE__ __PIC__ _REENTRANT __STDC_VERSION__ LONG_MAX CHAR_MIN FLT_EVAL_METHOD
#if __has_builtin(__builtin_cabsl) && !__has_builtin(nothing) && __has_attribute(weakref)\nrare\n#endif
#if '\\377' < 0\nsigned\n#endif\n";

fn check_matches(compiler: &str, source: &str) {
    let scratch = Scratch::new(&[("a.c", source)]);
    for flags in ["", "-O2 -fPIC -pthread -std=c99 -funsigned-char"] {
        let text = |program: String| scratch.words(&format!("{program} -P {flags} a.c")).replace(' ', "");
        assert_eq!(text(format!("cppx --cc={compiler}")), text(format!("{compiler} -E")), "{flags}");
    }
}

/// Checks that cppx gives the compiler's tokens, twice, so that the second run has the cache.
#[track_caller]
fn check_same(scratch: &Scratch, environment: &str, compiler: &str, flags: &str) {
    let expected = scratch.words(&format!("{environment} {compiler} -E {flags}"));
    for _ in 0..2 {
        assert_eq!(scratch.words(&format!("{environment} cppx --cc={compiler} {flags}")), expected, "{flags}");
    }
}

/// Makes all that has been written an hour old. What rests on a younger file is not cached.
fn age(scratch: &Scratch) {
    scratch.run("find . -exec touch -h -d '1 hour ago' {} +").success();
}

#[test(needs(Gcc))]
fn gcc_is_matched() {
    check_matches("gcc", QUESTIONS);
}

#[test(needs(CrossGcc))]
fn a_cross_compiler_is_matched() {
    check_matches(Tool::CrossGcc.program(), QUESTIONS);
}

#[test(needs(Clang))]
fn clang_is_matched_without_its_directories_and_in_the_names_of_files() {
    let clang = Tool::Clang.program();
    let scratch = Scratch::new(&[("a.c", "#include \"b.h\"\n__TIMESTAMP__\n"), ("b.h", "__FILE__\n")]);
    let text = |program: String| scratch.words(&format!("SOURCE_DATE_EPOCH=5 {program} -P -nostdinc a.c"));
    assert_eq!(text(format!("cppx --cc={clang}")), text(format!("{clang} -E")));
}

#[test(needs(Clang))]
fn clang_is_matched() {
    let own =
        "\u{301}mark __has_feature(c_alignas) __has_warning(\"-Wcomma\") __is_identifier(int) __is_target_os(linux)\n";
    check_matches(Tool::Clang.program(), &(QUESTIONS.to_owned() + own));
}

#[test(needs(Gcc, Strace))]
fn after_parallel_cold_runs_a_warm_one_starts_no_process() {
    let scratch = Scratch::new(&[("a.c", QUESTIONS)]);
    scratch.run("for n in 1 2 3 4 5 6; do cppx --cc=gcc a.c -o $n.i & done; wait; cppx --cc=gcc a.c").success();
    let warm = scratch.run("strace -f -e trace=execve -o calls cppx --cc=gcc a.c").success();
    assert_eq!(scratch.read("calls").matches("execve(").count(), 1);
    (1..=6).for_each(|n| assert_eq!(scratch.read(&format!("{n}.i")), warm));
}

#[test(needs(Gcc))]
fn the_compiler_never_sees_the_users_file() {
    let scratch = Scratch::new(&[("a.c", QUESTIONS)]);
    scratch.write_script("gcc", "echo \"$@\" >> runs; exec gcc \"$@\"");
    scratch.run("cppx --cc=./gcc a.c").success();
    assert!(!scratch.read("runs").contains("a.c"));
}

#[test(needs(Gcc, Clang))]
fn the_flags_that_a_wrapper_adds_are_followed_in_their_places() {
    let clang = Tool::Clang.program();
    let source = "#include <h.h>\n#include \"q.h\"\nA B __FILE__ ??!\n";
    let headers =
        ["one/h.h", "two/h.h", "one/q.h", "two/q.h", "a b/h.h", "pre.h", "own.h"].map(|name| (name, "__FILE__\n"));
    let scratch = Scratch::new(&[&[("a.c", source)], &headers[..]].concat());
    let wrappers = [
        ("-Ione", "", "-Itwo"),
        ("", "-Ione", "-Itwo"),
        ("'-Ia b'", "", "-isystem two"),
        ("-isystem one", "", "-isystem two"),
        ("", "-idirafter one", "-idirafter two"),
        ("-iquote one -include pre.h", "", "-Itwo -include own.h"),
        ("", "-include pre.h -trigraphs", "-Itwo -include own.h"),
        ("-DA=1", "-UB -fmacro-prefix-map=a=z", "-Itwo -UA -DB=2"),
    ];
    for compiler in ["gcc", clang] {
        for (before, after, flags) in wrappers {
            scratch.write_script("w/cc", &format!("exec {compiler} {before} \"$@\" {after}"));
            check_same(&scratch, "", "w/cc", &format!("-P -w {flags} a.c"));
            check_same(&scratch, "", "w/cc", &format!("-MM -w {flags} a.c"));
        }
    }
}

#[test(needs(Gcc, Clang, Ccache))]
fn a_wrapper_may_choose_another_compiler_each_time() {
    let clang = Tool::Clang.program();
    let scratch =
        Scratch::new(&[("a.c", "__clang__\n#if __has_builtin(__builtin_readcyclecounter)\ncounts\n#endif\n")]);
    scratch.write_script("w/gcc", "exec $CCACHE_COMPILER \"$@\"");
    scratch.run("mkdir m; ln -s $(command -v ccache) m/gcc").success();
    age(&scratch);
    for wrapper in ["w/gcc", "m/gcc"] {
        for real in ["gcc", clang, "gcc"] {
            check_same(&scratch, &format!("CCACHE_DIR=$PWD/c CCACHE_COMPILER=$(command -v {real})"), wrapper, "-P a.c");
        }
    }
}

#[test(needs(Clang))]
fn clangs_choice_of_library_and_configuration_is_noticed() {
    let clang = Tool::Clang.program();
    let scratch = Scratch::new(&[("a.cpp", "#include <v>\nA\n"), ("pre.h", "pre\n")]);
    scratch.run(&format!("mkdir bin; cp $(readlink -f $(command -v {clang})) bin/clang")).success();
    let install = |version: u32| {
        scratch.write(&format!("root/usr/lib/gcc/x86_64-linux-gnu/{version}/crtbegin.o"), "");
        scratch.write(&format!("root/usr/include/c++/{version}/v"), &format!("v{version}\n"));
    };
    let changes: [&dyn Fn(); 4] =
        [&|| install(12), &|| install(13), &|| scratch.write("bin/clang.cfg", "-DA=1\n"), &|| {
            scratch.write("bin/clang.cfg", "-DA=2 -include pre.h\n")
        }];
    for change in changes {
        change();
        scratch.run("find . -mmin -1 -exec touch -h -d '30 minutes ago' {} +").success();
        check_same(&scratch, "", "bin/clang", "-P --target=x86_64-linux-gnu --sysroot=root a.cpp");
        age(&scratch);
        check_same(&scratch, "", "bin/clang", "-P --target=x86_64-linux-gnu --sysroot=root a.cpp");
    }
}

#[test(needs(Gcc, Gxx))]
fn any_flag_that_may_change_a_macro_reaches_the_compiler() {
    let scratch = Scratch::new(&[("a.c", "_REENTRANT __cpp_runtime_arrays __DEPRECATED __STDC_IEC_559__\n")]);
    for flags in
        ["-ftree-parallelize-loops=4", "-xc++ -Werror=vla", "-xc++ -pedantic -Wno-vla", "-xc++ -Wno-deprecated"]
    {
        check_same(&scratch, "", "gcc", &format!("-P {flags} a.c"));
    }
    assert!(scratch.run("cppx -fplugin=x.so a.c").stderr.contains("not given '-fplugin=x.so'"));
}

#[test(needs(Clang))]
fn clangs_lists_of_exceptions_are_in_the_rule() {
    let clang = Tool::Clang.program();
    let scratch = Scratch::new(&[("a.c", ""), ("skip", "fun:f\n"), ("more", "fun:g\n")]);
    let flags = "-fsanitize=address -fsanitize-ignorelist=./skip -fprofile-instr-generate -fprofile-list=more";
    check_same(&scratch, "", clang, &format!("-MM -MP {flags} a.c"));
}

#[test(needs(Gcc))]
fn a_broken_or_endless_answer_is_an_error_and_is_forgotten() {
    let scratch = Scratch::new(&[("a.c", "__x86_64__ __aarch64__ __linux__\n")]);
    scratch.write_script("gcc", "gcc \"$@\" | $FILTER");
    scratch.run("FILTER='head -100' cppx --cc=./gcc a.c").fails(2, "cut short");
    scratch.run("FILTER=yes cppx --cc=./gcc a.c").fails(2, "past the limit");
    check_same(&scratch, "FILTER=cat", "./gcc", "-P a.c");
}

#[test(needs(Gcc))]
fn an_unwritable_cache_is_no_error() {
    let ran = Scratch::new(&[("a.c", QUESTIONS)]).run("CPPX_CACHE_DIR=a.c/cache cppx --cc=gcc a.c");
    assert_eq!(ran.stderr, "");
    assert!(ran.success().contains("\nrare\n"));
}

#[test(needs(Gcc))]
fn the_environment_of_a_cold_run_does_not_reach_the_cache() {
    let scratch = Scratch::new(&[("a.c", "#include <own.h>\n"), ("i/own.h", "own\n")]);
    assert_eq!(scratch.words("CPATH=i C_INCLUDE_PATH=i DEPENDENCIES_OUTPUT=d cppx --cc=gcc -P a.c"), "own");
    scratch.run("cppx --cc=gcc a.c").fails(1, "own.h");
    assert_eq!(scratch.read("d"), "a.o: a.c\n");
}

#[test(needs(Gcc))]
fn a_flag_that_the_compiler_refuses_is_a_wrong_command_line() {
    Scratch::new(&[]).run("cppx --cc=gcc -fno-such-thing").fails(2, "-fno-such-thing");
}

#[test]
fn with_no_compiler_on_the_path_the_built_in_toolchain_serves() {
    let scratch = Scratch::new(&[("a.c", "#include <limits.h>\n__cppx__ CHAR_BIT\n")]);
    assert_eq!(scratch.words("x=$(command -v cppx); PATH=/nowhere $x -P -ffreestanding a.c"), "1 8");
}

#[test(needs(Gcc))]
fn the_built_in_headers_give_a_program_the_values_that_gcc_gives_it() {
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

#[test(needs(Gxx))]
fn the_built_in_toolchain_reads_the_cxx_library() {
    let scratch =
        Scratch::new(&[("a.cpp", "#include <vector>\nint main() { return std::vector<int>{1, 2}.back(); }\n")]);
    for flags in ["", "-std=c++20"] {
        let ran = scratch.run(&format!("cppx --cc=none {flags} a.cpp -o a.ii && g++ {flags} a.ii && ./a.out"));
        assert_eq!((ran.code, ran.stderr.as_str()), (Some(2), ""));
    }
}
