//! Sources that preprocessed text might not stand for. Through `cppx cc`, each gives the compiler's own object and
//! messages. Those that are safe are also taken.

use cppx_testkit::{Scratch, Tool};
use pretty_assertions::assert_eq;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Taken {
    ByBoth,
    ByGcc,
    /// It may be, with either compiler.
    Perhaps,
}
use Taken::{ByBoth, ByGcc, Perhaps};

const TWICE: &str = "int v[] = { 0,\n#include \"h.h\"\n#include \"h.h\"\n};\n";
const ONCE: &str = "#include \"h.h\"\nint line = __LINE__;\n";
const PACKED: &str =
    "#define N 1\n#pragma pack(push, N)\nstruct s { char c; int i; };\n#pragma pack(pop)\nint n = sizeof(struct s);\n";

/// Flags, `a.c`, `h.h`, and with which compilers cppx takes the job.
#[rustfmt::skip]
const CASES: &[(&str, &str, &str, Taken)] = &[
    ("", TWICE, "#pragma once\n__LINE__,\n", ByBoth),
    ("", TWICE, "#ifndef H\n#define H\n1,\n#endif", ByBoth),
    ("", TWICE, "__COUNTER__, sizeof __FILE__,\n", ByBoth),
    ("", "/* a */ %: /* b\n */ include \\\n \"h.h\" /* c\n */\nint a = __LINE__;\n", "int b = __LINE__;\n", ByBoth),
    ("", "#line 40 \"x.y\"\n#include \"h.h\"\nchar *f = __FILE__; int a = __LINE__;\n", "#line 7\nint b = __LINE__;\n", ByBoth),
    ("-Iinc", "#define HAS(x) __has_include(x)\n#if HAS(<i.h>) \\\n && 1\nint a = __LINE__;\n#elif HAS(\"h.h\")\nint b;\n#endif\n", "", ByBoth),
    ("", "#if !defined __has_include || __has_include(\"none.h\")\nint a;\n#elif __has_include(\"h.h\")\nint b;\n#endif\n", "", ByBoth),
    ("", "int F(int);\n#define F(x) 7\nint f(void) { return F\n#include \"h.h\"\n(1) + F\n#if 1\n(2)\n#endif\n; }\n", "", ByBoth),
    ("", "#undef linux\nint linux = 1;\n", "", ByBoth),
    ("", "#define Q(x) _Pragma(#x)\nQ(pack(push, 1))\nstruct s { char c; int i; };\nQ(pack(pop))\nint n = sizeof(struct s);\n", "", ByBoth),
    ("-Wextra", ONCE, "#pragma GCC system_header\nint less(int a, unsigned b) { return a < b + __LINE__; }\n", ByBoth),
    ("-include h.h -DA=3", "int a = A + B;\n", "#define B 2\nchar *f = __FILE__;\n", ByBoth),
    ("-ffile-prefix-map=a=z", "char *f = __FILE__;\n", "", ByBoth),
    ("-fopenmp", "#define N 2\nvoid g(void);\nvoid f(void) {\n#pragma omp parallel num_threads(N)\ng();\n}\n", "", ByGcc),
    ("-O2 -fsanitize=address,undefined", "#define ADD(a, b) ((a) + (b))\nint g[3];\nint f(int a) { return   ADD(a, g[a]); }\n", "", ByGcc),
    ("-O2 -g -gno-record-gcc-switches", ONCE, "#define V  int v\nstatic inline int f(void) { V = 1; return v; }\nint g(void) { return f(); }\n", ByGcc),
    ("-O2", "#include <immintrin.h>\n__m128 f(__m128 a) { return _mm_add_ps(a, a); }\n", "", ByGcc),
    ("-w", PACKED, "", ByGcc),
    ("-Wno-cpp", "#warning a\nint a;\n", "", ByBoth),
    ("-Wall -Wextra -pedantic-errors", ONCE, "#include <stdio.h>\n#define F(a, ...) a // b\nint a = F(1, 2);\n", ByBoth),
    ("-Wall", "struct s {\n\tint a;\n        int b;\n};\n", "", ByBoth),
    ("", "#pragma GCC diagnostic error \"-Wvariadic-macros\"\n#define F(...)\n", "", ByBoth),
    ("-xc++", "#include <assert.h>\nint f(int a) {   assert(a); return a; }\n", "", ByBoth),
    ("-xc++", "#include <assert.h>\ntemplate <class T> void f(T t) { assert(t()); }\nvoid g(int a) {     f(  [=] { return a; }); }\n", "", ByGcc),
    ("-xc++", "template <class T> int f(T) { return sizeof __PRETTY_FUNCTION__; }\nint a =           f([] {});\n", "", ByGcc),
    ("", "#include <stdatomic.h>\natomic_int a;\n", "", ByBoth),
    ("-pedantic", "typeof(1) a;\n", "", Perhaps),
    ("-pedantic", ONCE, "int a;", Perhaps),
    ("-pedantic", "#define A(a) 1\nint a = A(x), b\\u{e9};\n", "", Perhaps),
    ("-pedantic -std=gnu89", "int a; // b\n", "", Perhaps),
    ("-pedantic", "#define for if (0) {} else for\n#ident \"a\"\nint a;\n", "", Perhaps),
    ("-Wc++-keyword", "int class;\n", "", Perhaps),
    ("-Wnope", "int a;\n", "", Perhaps),
    ("-w", TWICE, "_Pragma (\"once\")\n1,\n", Perhaps),
    ("-w", TWICE, "#define CAT(a, b) a##b\nCAT(_Pra, gma)(\"once\")\n1,\n", Perhaps),
    ("-w", TWICE, "_Pra\\\ngma(\"once\")\n1,\n", Perhaps),
    ("", "#define CAT(a, b) a##b\nchar *f = CAT(__BASE_, FILE__);\n", "", Perhaps),
    ("", TWICE, "#if __INCLUDE_LEVEL__\n1,\n#endif\n", Perhaps),
    ("", "int a = __COUNTER__;\n#if __COUNTER__\nint b;\n#endif\n", "", Perhaps),
    ("", "#define F(x) x\n#include \"h.h\"\n1);\n", "int a = F(\n", Perhaps),
    ("-fmacro-prefix-map=a=z", "const char *f(void) { return __builtin_FILE(); }\n", "", Perhaps),
    ("-Wextra", ONCE, "_Pragma(\"GCC system_header\")\nint less(int a, unsigned b) { return a < b; }\n", Perhaps),
    ("-Wall", ONCE, "#ifndef POINT_H\n#define PIONT_H\n#endif\n", Perhaps),
    ("-Wall", ONCE, "#if 0\ndon't /* /* */\n#elsif 1\n#endif\n", Perhaps),
    ("-Wall", "#include \"h.h\" /* /* */\n", "", Perhaps),
    ("", "#if 1 // \u{202e}\n#endif\n", "", Perhaps),
    ("", "#define D defined A\n#if D || -1 > 1u\n#endif\n", "", Perhaps),
    ("", ONCE, "#define A \\\n", Perhaps),
    ("", ONCE, "#pragma pack(1)\n", Perhaps),
    ("", "#pragma GCC diagnostic warning \"-Wundef\"\n#if A\n#endif\n", "", Perhaps),
    ("", "#pragma GCC diagnostic ignored \"-Wno-such-warning\"\n", "", Perhaps),
    ("", "#define OLD 1\n#pragma clang deprecated(OLD)\nint a = OLD;\n", "", Perhaps),
    ("-Wno-error -pedantic", ONCE, "#define F(a, ...) a\nint a = F(1);", Perhaps),
    ("-Wunused-macros", ONCE, "#define A\n", Perhaps),
];

fn check_all(compiler: &str, is_taken: fn(Taken) -> bool) {
    let scratch = Scratch::new(&[("inc/i.h", "")]);
    for &(flags, source, header, taken) in CASES {
        if source.contains("immintrin") && !cfg!(target_arch = "x86_64") {
            continue;
        }
        scratch.write("a.c", source);
        scratch.write("h.h", header);
        let command = format!("{compiler} {flags} -c a.c -o a.o");
        let own = scratch.run(&format!("rm -f a.o; {command} && cksum a.o"));
        let ours = scratch.run(&format!("rm -f a.o; cppx cc -v {command} && cksum a.o"));
        let (note, messages): (Vec<&str>, Vec<&str>) = ours.stderr.lines().partition(|line| line.starts_with("cppx: "));
        let case = format!("{command}\n{source}--- h.h\n{header}--- {note:?}");
        assert_eq!(
            (ours.code, &ours.stdout, messages),
            (own.code, &own.stdout, own.stderr.lines().collect()),
            "{case}"
        );
        assert!(!is_taken(taken) || note == ["cppx: note: preprocessed by cppx"], "{case}");
    }
}

#[test(needs(Gcc, Gxx))]
fn with_gcc() {
    check_all("gcc", |taken| taken != Perhaps);
}

#[test(needs(Clang))]
fn with_clang() {
    check_all(Tool::Clang.program(), |taken| taken == ByBoth);
}

/// A farm whose only machine is this one shows the compiler's messages as they are.
#[test(needs(Gcc, Clang, Distcc))]
fn on_a_farm_each_warning_of_the_preprocessor_is_given_once() {
    let warns = "#warning a\n#define A 1\n#define A 2\n#if B\n#endif C\n#include \"h.h\"\n#include \"h.h\"\nint a;\n";
    let rewritten = "#if __has_include(\"h.h\") && B\n#endif\nint a;\n";
    let files = [("a.c", warns), ("b.c", rewritten), ("h.h", "#warning b\n"), ("c.c", "#pragma GCC warning \"c\"\n")];
    let scratch = Scratch::new(&files);
    for compiler in [Tool::Gcc, Tool::Clang] {
        for (flags, is_taken) in [("a.c", true), ("c.c", true), ("-Werror a.c", false), ("b.c", false)] {
            let command = format!("{compiler} -Wundef -c {flags}");
            let own = scratch.run(&command);
            let ours = scratch.run(&format!("DISTCC_DIR=$PWD DISTCC_HOSTS=localhost cppx cc -v distcc {command}"));
            let messages =
                ours.stderr.lines().filter(|line| !line.starts_with("cppx: ") && !line.starts_with("distcc["));
            assert_eq!(
                (ours.code, messages.collect::<Vec<_>>()),
                (own.code, own.stderr.lines().collect()),
                "{command}"
            );
            assert_eq!(ours.stderr.contains("preprocessed by cppx"), is_taken, "{command}: {}", ours.stderr);
        }
    }
}

#[test(needs(Gcc))]
fn a_precompiled_header_is_left_to_the_compiler() {
    let scratch = Scratch::new(&[("a.c", "#include <h.h>\nint a = N;\n"), ("i/h.h", "#define N 1\n")]);
    let ran = scratch.run("mkdir p; gcc i/h.h -o p/h.h.gch && cppx cc -v gcc -Ip -Ii -c a.c");
    assert!(ran.stderr.contains("precompiled header 'p/h.h.gch'"), "{ran:?}");
}

#[test(needs(Gcc, Clang))]
fn a_path_may_hold_a_trigraph() {
    let source = "#include \"h.h\"\nconst char *a = __FILE__;\n";
    let scratch = Scratch::new(&[("a??-b/a.c", source), ("a??-b/h.h", "const char *h = __FILE__;\n")]);
    for (compiler, verdict) in [(Tool::Gcc, "preprocessed by cppx"), (Tool::Clang, "may hold a trigraph")] {
        let command = format!("{compiler} -std=c99 -c 'a??-b/a.c'");
        let ran = scratch.run(&format!("{command} && cppx cc -v {command} -o got.o && cmp a.o got.o"));
        ran.fails(0, verdict);
    }
}

#[test(needs(Clang))]
fn two_requests_for_a_rule_are_left_to_clang() {
    let scratch = Scratch::new(&[("a.c", "")]);
    let ran = scratch.run(&format!("cppx cc -v {} -Wp,-MMD,a.d -MD -MF b.d -c a.c", Tool::Clang));
    ran.fails(0, "both the driver and the preprocessor");
}
