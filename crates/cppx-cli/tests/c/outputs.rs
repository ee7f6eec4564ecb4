//! No output file is ever half-written.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use cppx_testkit::Scratch;
use pretty_assertions::assert_eq;

fn long_text() -> String {
    "int word;\n".repeat(200_000)
}

#[test]
fn a_failed_run_leaves_the_old_files() {
    let scratch = Scratch::new(&[("a.c", &(long_text() + "#error late\n")), ("a.i", "old"), ("a.d", "old")]);
    scratch.run("cppx -MD a.c -o a.i").fails(1, "late");
    assert_eq!([scratch.read("a.i"), scratch.read("a.d")], ["old", "old"]);
    assert_eq!(scratch.list(""), ["a.c", "a.d", "a.i"]);
}

#[test]
fn a_killed_run_leaves_the_old_file() {
    // The warning shows that much has been written. Then the run waits for a header that never comes.
    let source = long_text() + "#warning halfway\n#include \"/dev/stdin\"\n";
    let scratch = Scratch::new(&[("a.c", &source), ("a.i", "old")]);
    let mut child = scratch.shell("exec cppx a.c -o a.i").stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let first_line = BufReader::new(child.stderr.as_mut().unwrap()).lines().next().unwrap().unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(first_line.contains("halfway"));
    assert_eq!(scratch.read("a.i"), "old");
    if cfg!(target_os = "linux") {
        assert_eq!(scratch.list(""), ["a.c", "a.i"]);
    }
}

#[test]
fn devices_pipes_and_links_are_written_through() {
    let scratch = Scratch::new(&[("a.c", "text\n"), ("real", "")]);
    assert_eq!(scratch.words("cppx /dev/null -o /dev/null -MD -MF /dev/null && test -c /dev/null && echo ok"), "ok");
    assert_eq!(scratch.words("mkfifo pipe; cat pipe & cppx -P a.c -o pipe; wait"), "text");
    assert_eq!(scratch.words("(echo first; cppx -P a.c -o /dev/stdout) > log; cat log"), "first text");
    assert_eq!(scratch.words("ln -s real link; cppx -P a.c -o link; test -L link && cat real"), "text");
}

#[test]
fn a_new_file_gets_the_usual_permissions_and_an_old_one_keeps_its_own() {
    let scratch = Scratch::new(&[("a.c", ""), ("old", "")]);
    scratch.run("umask 022; chmod 700 old; cppx a.c -o new; cppx a.c -o old").success();
    assert_eq!(scratch.words("ls -l new old | cut -c1-10"), "-rw-r--r-- -rwx------");
}

#[test]
fn an_output_that_names_an_input_is_refused() {
    let scratch = Scratch::new(&[("a.c", "#include \"b.h\"\n"), ("b.h", "kept")]);
    for flags in ["-o ./a.c", "-o link", "-MD -MF a.c", "-o b.h"] {
        scratch.run(&format!("ln -sf a.c link; cppx a.c {flags}")).fails(2, "would replace the input");
    }
    assert_eq!([scratch.read("a.c"), scratch.read("b.h")], ["#include \"b.h\"\n", "kept"]);
    scratch.run("cppx -MD a.c -o x.d").fails(2, "would both go to 'x.d'");
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_write_is_exit_1_with_a_message() {
    let scratch = Scratch::new(&[("a.c", "text\n")]);
    scratch.run("cppx a.c > /dev/full").fails(1, "cannot write to standard output: No space left");
    scratch.run("cppx -M a.c -MF /dev/full").fails(1, "cannot write '/dev/full'");
    scratch.run("cppx a.c -o missing/a.i").fails(1, "cannot write 'missing/a.i'");
}

#[test]
fn a_closed_pipe_is_silent() {
    let scratch = Scratch::new(&[]);
    let mut command = scratch.shell("cppx");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(long_text().as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn an_error_of_the_system_is_in_its_own_words() {
    let scratch = Scratch::new(&[("a.c", "")]);
    for line in ["a.c -o no/a.i", "@no", "batch no --deps", "cc ./no", "lint no.cmake", "cmake -E cat no"] {
        let said = scratch.run(&format!("cppx {line}")).stderr;
        assert!(said.ends_with(": No such file or directory\n"), "{line}: {said}");
    }
}

#[test]
fn no_command_replaces_a_file_that_it_has_read() {
    let database = r#"[{"directory": ".", "file": "a.c", "command": "cc -c a.c"}]"#;
    let files = [
        ("a.c", "#include \"b.h\"\n"),
        ("b.h", "kept"),
        ("a.cmake", "include(./b.cmake)\n"),
        ("b.cmake", "set(kept 1)"),
        ("db.json", database),
    ];
    let scratch = Scratch::new(&files);
    for line in [
        "lint --cc=none a.c -o b.h",
        "profile --cc=none a.c -o b.h",
        "explain --cc=none a.c:1 -o b.h",
        "lint --cc=none -p db.json -o db.json",
        "lint --cc=none -p db.json -o a.c",
        "a.cmake -o a.cmake",
        "a.cmake -o b.cmake",
        "profile a.cmake -o b.cmake",
    ] {
        scratch.run(&format!("cppx {line}")).fails(2, "would replace the input");
    }
    files.iter().for_each(|&(name, text)| assert_eq!(scratch.read(name), text));
}

#[test]
fn an_old_output_changes_no_expansion() {
    let script = "file(READ /dev/zero start LIMIT 2 HEX)\nmessage(${start})";
    let scratch = Scratch::new(&[("a.cmake", script), ("out", "old")]);
    assert_eq!(scratch.words("cppx -P a.cmake -o out && cat out"), scratch.words("cppx -P a.cmake"));
}
