//! C and C++ programs, built against an installed copy of the library and run under valgrind.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use cppx_testkit::{Ran, Scratch, read_repository_file};
use pretty_assertions::assert_eq;

const C: &str = "gcc -std=c99";
const CXX: &str = "g++ -std=c++17 -pthread";

#[derive(Clone, Copy)]
enum Linking {
    Shared,
    Static,
}

/// A prefix into which `make install` has put the libraries that cargo built for this test.
struct Prefix(Scratch);

impl Prefix {
    fn new() -> Self {
        let prefix = Self(Scratch::new(&[]));
        prefix.make("install");
        prefix
    }

    fn make(&self, goal: &str) {
        let built = format!("BUILT={}", env::current_exe().unwrap().parent().unwrap().display());
        Ran::of(Command::new("make").args([goal, &built, &format!("PREFIX={}", self.0.root().display())])).success();
    }

    fn pkg_config(&self, flags: &str) -> String {
        self.0.run(&format!("PKG_CONFIG_PATH=lib/pkgconfig pkg-config {flags} cppx")).success()
    }

    fn build(&self, compiler: &str, source: impl AsRef<Path>, linking: Linking) {
        let flags = match linking {
            Linking::Shared => self.pkg_config("--cflags --libs"),
            Linking::Static => self.pkg_config("--cflags --libs --static").replace("-lcppx", "-l:libcppx.a"),
        };
        let mut words = compiler.split(' ');
        let mut command = Command::new(words.next().unwrap());
        command.args(words).args(["-Wall", "-Wextra", "-pedantic", "-Werror", "-o"]).arg(self.0.path("program"));
        // valgrind would spend longer on the library's debugging information than on the program.
        Ran::of(command.arg(source.as_ref()).args(flags.split_whitespace()).arg("-Wl,--strip-debug")).success();
        if matches!(linking, Linking::Static) {
            fs::remove_file(self.0.path("lib/libcppx.so")).unwrap();
        }
    }

    /// Whatever valgrind finds shows in the exit code and the standard error.
    fn run(&self, arguments: &str) -> Ran {
        self.0.run(&format!(
            "LD_LIBRARY_PATH=lib valgrind -q --error-exitcode=99 --leak-check=full ./program {arguments}"
        ))
    }
}

/// How a program ends that succeeds and prints only this.
fn printing(stdout: &str) -> Ran {
    Ran { code: Some(0), stdout: stdout.to_owned(), stderr: String::new() }
}

#[test(needs(Make, PkgConfig, Gcc, Valgrind))]
fn the_library_keeps_the_promises_of_its_header() {
    let prefix = Prefix::new();
    prefix.build(C, "tests/programs/contract.c", Linking::Shared);
    assert_eq!(prefix.run(""), printing(&prefix.pkg_config("--modversion")));
}

#[test(needs(Make, PkgConfig, Gcc, Valgrind))]
fn the_library_serves_parsers_editors_and_binding_generators() {
    let prefix = Prefix::new();
    prefix.build(C, "tests/programs/clients.c", Linking::Shared);
    assert_eq!(prefix.run(""), printing(""));
}

#[test(needs(Make, PkgConfig, Gcc, Valgrind))]
fn the_example_for_editors_marks_bytes_as_they_were_saved() {
    let prefix = Prefix::new();
    prefix.build(C, "examples/editor.c", Linking::Shared);
    prefix.0.write("a.c", "#include <stdio.h>\r\n#define F(x) x\r\nF(F(1))\r\n#if 0\r\nno\r\n#endif");
    assert_eq!(prefix.run("a.c"), printing("1-1 missing stdio.h\n36-43 macro F\n52-56 skipped\n"));
}

#[test(needs(Make, PkgConfig, Gcc, Valgrind))]
fn the_example_for_constants_gives_values_and_reasons() {
    let prefix = Prefix::new();
    prefix.build(C, "examples/constants.c", Linking::Shared);
    prefix.0.write("a.h", "enum { ONE = 1 };\n#define A (ONE << 4)\n#define B(x) x");
    assert_eq!(prefix.run("a.h"), printing("A = 16 (int)\nB is left out: function-like\n"));
}

#[test(needs(Make, PkgConfig, Gcc, Valgrind))]
fn the_c_example_lists_tokens_and_reports_errors() {
    let prefix = Prefix::new();
    prefix.build(C, "examples/tokens.c", Linking::Static);
    prefix.0.write("a.c", "#define NEG(x) -x\nn NEG(ONE) while <%\n#ifndef ONE\n#error no one\n#endif");
    let tokens = "\
a.c:2:1: n is name 3
a.c:2:3: - <- NEG
a.c:2:3: 1 is the int 1 <- ONE <- NEG(x)
a.c:2:12: while is keyword 2
a.c:2:18: <% opens a block
";
    assert_eq!(prefix.run("a.c -DONE=1"), printing(tokens));
    let ran = prefix.run("a.c");
    assert_eq!((ran.code, ran.stderr.lines().next()), (Some(1), Some("a.c:4:2: error: #error no one")));
}

#[test(needs(Make, PkgConfig, Gxx, Valgrind))]
fn the_cxx_example_shares_its_settings_between_threads() {
    let prefix = Prefix::new();
    prefix.build(CXX, "examples/shaders.cpp", Linking::Shared);
    let expected = "\
out = shade(in, 1);
out = shade(in, 4);
In file included from main.frag:2:
lib/lighting.h:2:2: error: #error too many lights
    2 | #error too many lights
      |  ^~~~~
";
    assert_eq!(prefix.run(""), printing(expected));
}

#[test(needs(Make, PkgConfig, Gcc, Valgrind))]
fn the_example_in_the_manual_prints_what_the_manual_says() {
    let prefix = Prefix::new();
    let manual = read_repository_file("docs/c-api.md");
    let block = |fence: &str| manual.split_once(fence).unwrap().1.split_once("```").unwrap().0;
    prefix.0.write("first.c", block("```c\n"));
    prefix.build(C, prefix.0.path("first.c"), Linking::Shared);
    assert_eq!(prefix.run(""), printing(block("```text\n")));
}

#[test(needs(Make))]
fn uninstalling_leaves_no_file() {
    let prefix = Prefix::new();
    prefix.make("uninstall");
    let left = ["include", "lib", "lib/pkgconfig"].map(|name| prefix.0.list(name).len());
    assert_eq!(left, [0, 1, 0]);
}
