//! The cases in `testdata/cmake`. Each is `=== title`, a script, `--- exit CODE [at line N]`, and the standard output.

use std::fs;
use std::path::Path;

use pretty_assertions::assert_eq;

use crate::{Folder, Ran};

pub(crate) const TOPICS: [&str; 9] =
    ["macro", "function", "foreach", "language", "list", "string", "path", "file", "find"];

/// Checks each case of a topic against what `run` makes of the script `prelude.cmake`.
pub(crate) fn check(topic: &str, run: impl Fn(&Folder) -> Ran) {
    let read = |name: &str| {
        fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/cmake").join(name)).unwrap()
    };
    let (prelude, cases) = (read("prelude.cmake"), read(&format!("{topic}.txt")));
    for case in cases.strip_prefix("=== ").unwrap().split("\n=== ") {
        let (title, case) = case.split_once('\n').unwrap();
        let (script, expected) = case.split_once("\n--- ").unwrap();
        let ran = run(&Folder::with(&[("prelude.cmake", &prelude), ("case.cmake", script)]));
        let place = first_error_line(&ran.stderr).map(|line| format!(" at line {line}")).unwrap_or_default();
        let actual = format!("exit {}{place}\n{}", ran.code, ran.stdout);
        assert_eq!(actual.trim_end(), expected.trim_end(), "{title}\n{}", ran.stderr);
    }
}

/// Both programs name the file and line on the line that says "error".
fn first_error_line(stderr: &str) -> Option<&str> {
    let line = stderr
        .lines()
        .find(|line| line.contains(" error: ") || line.starts_with("CMake Error") && line.contains(" at "))?;
    line.split_once("case.cmake:")?.1.split(|character: char| !character.is_ascii_digit()).next()
}

fn check_cppx(topic: &str) {
    check(topic, |folder| folder.cppx(&["cmake", "-P", "prelude.cmake"]));
}

#[test]
fn macros() {
    check_cppx("macro");
}

#[test]
fn functions() {
    check_cppx("function");
}

#[test]
fn loops_and_blocks() {
    check_cppx("foreach");
}

#[test]
fn the_language_around_them() {
    check_cppx("language");
}

#[test]
fn lists() {
    check_cppx("list");
}

#[test]
fn strings() {
    check_cppx("string");
}

#[test]
fn paths() {
    check_cppx("path");
}

#[test]
fn files_and_processes() {
    check_cppx("file");
}

#[test]
fn searches() {
    check_cppx("find");
}
