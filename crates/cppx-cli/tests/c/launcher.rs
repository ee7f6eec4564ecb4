//! `cppx cc`.

use cppx_testkit::{Scratch, Tool};
use pretty_assertions::assert_eq;

use super::farm::Farm;

const HANDLED: &str = "cppx: note: preprocessed by cppx\n";

const MAIN: &str = r#"#include <assert.h>
#include <stdio.h>
#include "twice.h"
#pragma push_macro("TWICE")
#undef TWICE
#pragma pop_macro("TWICE")
int main(int count, char **words) {
    assert(words != NULL);
    switch (count) {
    case 1: count = TWICE(count +
                          BASE); /* falls through */
    default: return printf("%s %d %d\n", __FILE__, __LINE__, count) < 0;
    }
}
"#;

fn project() -> Scratch {
    let cxx = "#include <string>\n#include \"twice.h\"\nstd::string f(int n) { return std::to_string(TWICE(n)); }\n";
    Scratch::new(&[("src/main.c", MAIN), ("src/lib.cpp", cxx), ("inc/twice.h", "#define TWICE(x) (2 * (x))\n")])
}

/// Checks that object and rule are those of `compiler`, and returns what `-v` says.
#[track_caller]
fn compare(scratch: &Scratch, launchers: &str, compiler: &str, flags: &str) -> String {
    let command = format!("{compiler} -Iinc -DBASE=20 {flags} -c -o a.o");
    scratch.run(&format!(": > a.d; {command} && mv a.o own.o && mv a.d own.d && : > a.d")).success();
    let ran = scratch.run(&format!("{launchers} {command} && cmp a.o own.o >&2"));
    assert_eq!(ran.code, Some(0), "{flags}: {ran:?}");
    assert_eq!(
        scratch.words("xargs -r -n1 realpath -m < a.d"),
        scratch.words("xargs -r -n1 realpath -m < own.d"),
        "{flags}"
    );
    ran.stderr
}

#[test(needs(Gcc, Gxx))]
fn objects_and_rules_are_those_of_gcc() {
    let scratch = project();
    let flag_sets = [
        "-O2 -Wall -Wextra -Werror -pedantic -MD src/main.c",
        "-O1 -fsanitize=undefined -Wp,-MMD,a.d -ffile-prefix-map=src=s src/main.c",
        "-O2 -g -gno-record-gcc-switches -MMD -MP -include errno.h src/main.c",
        "-O2 -MD -MT x -MF a.d src/lib.cpp",
        "-x c++ src/main.c",
    ];
    for flags in flag_sets {
        assert_eq!(compare(&scratch, "cppx cc -v", "gcc", flags), HANDLED, "{flags}");
    }
}

#[test(needs(Clang, Gxx))]
fn objects_and_rules_are_those_of_clang() {
    let clang = Tool::Clang.program();
    let scratch = project();
    for flags in ["-O2 -Wall -Werror -pthread -MMD src/main.c", "-O2 -Wp,-MMD,a.d src/lib.cpp"] {
        assert_eq!(compare(&scratch, "cppx cc -v", clang, flags), HANDLED, "{flags}");
    }
    assert!(compare(&scratch, "cppx cc -v", clang, "-g src/main.c").contains("left to the compiler"));
    scratch.write("equal.c", "#define SAME(a, b) ((a) == (b))\nint f(int a) { if (SAME(a, 1)) return 2; return 3; }\n");
    assert_eq!(compare(&scratch, "cppx cc", clang, "equal.c"), "", "only finished text draws a warning");
}

#[test(needs(Clang))]
fn clang_keeps_its_warnings_about_layout_and_unused_flags() {
    let clang = Tool::Clang.program();
    let jobs = [
        ("if (a);", "", "-Wempty-body"),
        ("while (a--);\n        a++;", "", "-Wempty-body"),
        ("if (a)\n        a++;\n\ta--;", "-Wall", "-Wmisleading-indentation"),
        ("", "-lm", "-Wunused-command-line-argument"),
    ];
    for (body, flags, warning) in jobs {
        let scratch = Scratch::new(&[("a.c", &format!("int f(int a) {{\n    {body}\n    return a;\n}}\n"))]);
        scratch.run(&format!("cppx cc {clang} -Werror {flags} -c a.c")).fails(1, warning);
    }
}

#[test(needs(Gcc))]
fn what_might_differ_is_left_to_the_compiler() {
    let scratch = project();
    scratch.write("base.c", "const char *name = __BASE_FILE__;\n");
    scratch.write("fast.c", "#pragma GCC optimize(\"O2\")\n#ifdef __OPTIMIZE__\nint fast;\n#endif\n");
    let restored = "#define P(x) _Pragma(#x)\nP(push_macro(\"P\"))\n#undef P\n_Pragma (\"pop_macro(\\\"P\\\")\")\n";
    scratch.write("pop.c", &format!("{restored}#ifdef P\nint restored;\n#endif\n"));
    scratch.write("a.S", ".byte BASE\n");
    for flags in ["-g src/main.c", "-g3 -gno-record-gcc-switches src/main.c", "-MD base.c", "fast.c", "pop.c", "a.S"] {
        assert!(compare(&scratch, "cppx cc -v", "gcc", flags).contains("left to the compiler"), "{flags}");
    }
    assert_eq!(scratch.words("cppx cc gcc -Iinc -DBASE=20 src/main.c && ./a.out"), "src/main.c 12 42");
}

#[test(needs(Gcc))]
fn messages_and_exit_codes_are_the_compilers_own() {
    let files = [("a.c", "#warning mind\n"), ("b.c", "int a = ;\n"), ("c.c", "#define V int v\nvoid f(void) { V; }\n")];
    let scratch = Scratch::new(&files);
    for (name, _) in files {
        let [ours, theirs] =
            ["cppx cc", ""].map(|launcher| scratch.run(&format!("TMPDIR=$PWD {launcher} gcc -Wall -c {name}")));
        assert_eq!((ours.code, ours.stderr), (theirs.code, theirs.stderr));
    }
    assert_eq!(scratch.list(""), ["a.c", "a.o", "b.c", "c.c", "c.o"]);
    scratch.run("cppx cc no-such-gcc -c a.c").fails(2, "cannot run 'no-such-gcc'");
}

#[test(needs(Gcc))]
fn an_interrupted_compilation_leaves_nothing_and_is_not_tried_again() {
    let scratch = Scratch::new(&[("a.c", "int a;\n")]);
    scratch.write_script("interrupt", "echo run >> runs; kill -INT $PPID; exit 1");
    assert_eq!(
        scratch
            .run("export TMPDIR=$PWD; exec env --default-signal cppx cc --allow ./interrupt ./interrupt gcc -c a.c")
            .code,
        None
    );
    assert_eq!(scratch.list(""), ["a.c", "interrupt", "runs"]);
    assert_eq!(scratch.read("runs"), "run\n");
}

#[test(needs(Gcc))]
fn a_signal_reaches_the_compiler_and_then_ends_the_launcher() {
    let scratch = Scratch::new(&[("a.c", "int a;\n")]);
    for signal in ["TERM", "HUP", "QUIT"] {
        let wait = "while :; do sleep 0.01; done";
        scratch.write_script(
            "slow",
            &format!("trap 'echo {signal} > got; exit 1' {signal}; kill -{signal} $PPID; {wait}"),
        );
        // Under `nohup`, or in the background of a script, the tests themselves start with some signals ignored.
        let launcher = "env --default-signal cppx cc --allow ./slow ./slow";
        let ran = scratch.run(&format!("ulimit -c 0; export TMPDIR=$PWD; exec {launcher} gcc -c a.c"));
        assert_eq!((ran.code, scratch.words("cat got")), (None, signal.to_owned()));
        assert_eq!(scratch.list(""), ["a.c", "got", "slow"]);
    }
}

#[test(needs(Gcc))]
fn ignored_signals_stay_ignored() {
    let scratch = Scratch::new(&[("a.c", "int a;\n")]);
    scratch.write_script("rough", "kill -INT $$; kill -HUP $PPID; kill -PIPE $$; exec \"$@\"");
    let line = "trap '' INT HUP PIPE; cppx cc -v --allow ./rough ./rough gcc -c a.c";
    assert_eq!(scratch.run(line).stderr, HANDLED);
    scratch.run("trap '' INT HUP PIPE; cppx cc ./rough gcc -c a.c").success();
}

#[test(needs(Gcc, Ccache))]
fn a_program_that_may_change_the_command_is_not_relied_on() {
    let files = [("a.c", "enum { N = 1 };\n#include <h.h>\nint n = N;\n"), ("inc/h.h", "#define N 2\n"), ("x/h.h", "")];
    let scratch = Scratch::new(&files);
    scratch.write_script("w/gcc", "exec gcc -Ix \"$@\"");
    scratch.write_script("adds", "program=$1; shift; exec $program -Ix \"$@\"");
    scratch.run("mkdir m; ln -s $(command -v ccache) m/gcc").success();
    for compiler in ["w/gcc", "./adds gcc", "ccache gcc", "m/gcc", "env CPATH=x gcc"] {
        let said = compare(&scratch, "CCACHE_DIR=$PWD/cache cppx cc -v", compiler, "a.c");
        assert!(said.contains("may change the command"), "{compiler}: {said}");
    }
    assert_eq!(compare(&scratch, "cppx cc -v --allow w/gcc", "w/gcc", "-MD a.c"), HANDLED);
}

#[test(needs(Gcc))]
fn a_text_whose_macros_are_not_expanded_does_not_compile() {
    let scratch = Scratch::new(&[("a.c", "enum { N = 1 };\n#define N 2\nint n = N;\n")]);
    scratch.write_script(
        "drops",
        "for word; do shift; [ $word = -fdirectives-only ] || set -- \"$@\" $word; done; exec \"$@\"",
    );
    assert!(compare(&scratch, "cppx cc -v --allow ./drops", "./drops gcc", "a.c").contains("did not compile"));
}

#[test(needs(Gcc))]
fn verify_keeps_the_compilers_object_and_reports_a_difference() {
    let scratch = project();
    scratch.write_script("odd/gcc", "case \"$*\" in *.i) exec gcc \"$@\" -O0;; esac; exec gcc \"$@\"");
    assert_eq!(compare(&scratch, "cppx cc --verify", "gcc", "-O2 -MD -MP src/main.c"), "");
    assert!(compare(&scratch, "cppx cc --verify", "odd/gcc", "-O2 src/main.c").contains("gives another object"));
    scratch.write("i.c", "int f(int a) {\n  if (a)\n    a++;\n    a++;\n  return a;\n}\n");
    assert!(compare(&scratch, "cppx cc --verify", "gcc", "-Wall i.c").contains("draws other warnings"));
}

#[test(needs(Gcc, Cmake, Ninja))]
fn cmake_and_ninja_build_and_rebuild_through_it() {
    let scratch = project();
    let lists = "cmake_minimum_required(VERSION 3.16)\nproject(p C)\nadd_executable(p src/main.c)\n\
        target_include_directories(p PRIVATE inc)\ntarget_compile_definitions(p PRIVATE BASE=20)\n";
    scratch.write("CMakeLists.txt", lists);
    scratch.run("cmake -G Ninja -B b -D CMAKE_C_COMPILER=gcc -D 'CMAKE_C_COMPILER_LAUNCHER=cppx;cc;-v'").success();
    let build = || scratch.run("ninja -C b && b/p").success();
    let first = build();
    assert!(first.contains(HANDLED) && first.ends_with(" 42\n"), "{first}");
    assert!(build().contains("no work to do"));
    scratch.write("inc/twice.h", "#define TWICE(x) (x)\n");
    scratch.touch("inc/twice.h");
    assert!(build().ends_with(" 21\n"));
}

#[test(needs(Gcc, Gxx, Distcc, Distccd))]
fn a_distcc_server_compiles_the_text() {
    let scratch = project();
    let farm = Farm::start();
    let address = farm.address;
    let launchers = format!("{} DISTCC_VERBOSE=1 cppx cc -v distcc", farm.variables(""));
    scratch.write("warns.c", "int a;\n#define and 1\n");
    let warned = scratch.run(&format!("{launchers} gcc -Wc++-compat -c warns.c")).stderr;
    assert!(warned.contains("warns.c:2:9: warning") && warned.ends_with(HANDLED), "{warned}");
    for flags in ["-O2 -MD src/main.c", "-O2 -g -gno-record-gcc-switches -MD src/lib.cpp"] {
        let log = compare(&scratch, &launchers, "gcc", flags);
        assert!(log.contains("already preprocessed") && log.contains(&format!("on {address} completed ok")), "{log}");
        assert!(log.ends_with(HANDLED), "{log}");
    }
}
