//! C and C++ programs, built against an installed copy of the library and run under valgrind.
#![cfg(target_os = "linux")]

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

use pretty_assertions::assert_eq;
use tempfile::TempDir;

const C: &str = "cc -std=c99";
const CXX: &str = "c++ -std=c++17 -pthread";

#[derive(Clone, Copy)]
enum Linking {
    Shared,
    Static,
}

/// Says so past the test harness, which would keep it back, if a program is missing.
fn has(program: &str) -> bool {
    let found = Command::new(program).arg("--version").output().is_ok();
    if !found {
        _ = writeln!(io::stderr(), "skipped: part of testing the C interface needs {program}");
    }
    found
}

#[track_caller]
fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// A prefix into which `make install` has put the libraries that cargo built for this test.
struct Prefix(TempDir);

impl Prefix {
    fn new() -> Option<Self> {
        let prefix = ["make", "pkg-config", "cc", "c++"].into_iter().all(has).then(|| Self(TempDir::new().unwrap()))?;
        prefix.make("install");
        Some(prefix)
    }

    fn make(&self, goal: &str) {
        let built = format!("BUILT={}", env::current_exe().unwrap().parent().unwrap().display());
        succeed(Command::new("make").args([goal, &built, &format!("PREFIX={}", self.0.path().display())]));
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn pkg_config(&self, flags: &str) -> String {
        let mut command = Command::new("pkg-config");
        succeed(command.args(flags.split(' ')).arg("cppx").env("PKG_CONFIG_PATH", self.path("lib/pkgconfig")))
    }

    fn build(&self, compiler: &str, source: impl AsRef<Path>, linking: Linking) {
        let flags = match linking {
            Linking::Shared => self.pkg_config("--cflags --libs"),
            Linking::Static => self.pkg_config("--cflags --libs --static").replace("-lcppx", "-l:libcppx.a"),
        };
        let mut words = compiler.split(' ');
        let mut command = Command::new(words.next().unwrap());
        command.args(words).args(["-Wall", "-Wextra", "-pedantic", "-Werror", "-o"]).arg(self.path("program"));
        // valgrind would spend longer on the library's debugging information than on the program.
        succeed(command.arg(source.as_ref()).args(flags.split_whitespace()).arg("-Wl,--strip-debug"));
        if matches!(linking, Linking::Static) {
            fs::remove_file(self.path("lib/libcppx.so")).unwrap();
        }
    }

    /// The exit code, standard output and standard error. valgrind's complaints would show in the first and the last.
    fn run(&self, arguments: &[&str]) -> (i32, String, String) {
        let valgrind = "valgrind --quiet --error-exitcode=99 --leak-check=full ./program";
        let mut words = if has("valgrind") { valgrind } else { "./program" }.split(' ');
        let mut command = Command::new(words.next().unwrap());
        command.args(words).args(arguments).current_dir(&self.0).env("LD_LIBRARY_PATH", self.path("lib"));
        let output = command.output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        (output.status.code().unwrap_or(-1), stdout, stderr)
    }
}

#[test]
fn the_library_keeps_the_promises_of_its_header() {
    let Some(prefix) = Prefix::new() else { return };
    prefix.build(C, "tests/contract.c", Linking::Shared);
    assert_eq!(prefix.run(&[]), (0, prefix.pkg_config("--modversion"), String::new()));
}

#[test]
fn the_c_example_lists_tokens_and_reports_errors() {
    let Some(prefix) = Prefix::new() else { return };
    prefix.build(C, "examples/tokens.c", Linking::Static);
    fs::write(prefix.path("a.c"), "#define NEG(x) -x\nn NEG(ONE)\n#ifndef ONE\n#error no one\n#endif").unwrap();
    let tokens = "a.c:2:1: n\na.c:2:3: - <- NEG\na.c:2:3: 1 <- ONE <- NEG(x)\n";
    assert_eq!(prefix.run(&["a.c", "-DONE=1"]), (0, tokens.into(), String::new()));
    let (code, _, messages) = prefix.run(&["a.c"]);
    assert_eq!((code, messages.lines().next()), (1, Some("a.c:4:2: error: #error no one")));
}

#[test]
fn the_cxx_example_shares_its_settings_between_threads() {
    let Some(prefix) = Prefix::new() else { return };
    prefix.build(CXX, "examples/shaders.cpp", Linking::Shared);
    let expected = "\
out = shade(in, 1);
out = shade(in, 4);
In file included from main.frag:2:
lib/lighting.h:2:2: error: #error too many lights
    2 | #error too many lights
      |  ^~~~~
";
    assert_eq!(prefix.run(&[]), (0, expected.into(), String::new()));
}

#[test]
fn the_example_in_the_manual_prints_what_the_manual_says() {
    let Some(prefix) = Prefix::new() else { return };
    let manual = fs::read_to_string("../../docs/c-api.md").unwrap();
    let block = |fence: &str| manual.split_once(fence).unwrap().1.split_once("```").unwrap().0;
    fs::write(prefix.path("first.c"), block("```c\n")).unwrap();
    prefix.build(C, prefix.path("first.c"), Linking::Shared);
    assert_eq!(prefix.run(&[]), (0, block("```text\n").into(), String::new()));
}

#[test]
fn uninstalling_leaves_no_file() {
    let Some(prefix) = Prefix::new() else { return };
    prefix.make("uninstall");
    let left = ["include", "lib", "lib/pkgconfig"].map(|name| fs::read_dir(prefix.path(name)).unwrap().count());
    assert_eq!(left, [0, 1, 0]);
}
