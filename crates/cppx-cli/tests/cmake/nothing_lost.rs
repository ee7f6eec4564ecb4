//! What survives a failure, a full disk, a closed pipe or a kill.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use cppx_testkit::Scratch;
use pretty_assertions::assert_eq;

use crate::CPPX;

/// Runs a command, or a tool if it starts with `-E`, where no file may grow past one block. It must fail, and leave `out`
/// and `d/keep` as they were.
fn check(step: &str) {
    let script = format!("file(READ big text)\n{step}");
    let scratch = Scratch::new(&[("big", &"x".repeat(9000)), ("d/keep", "old"), ("out", "old"), ("s.cmake", &script)]);
    let arguments = if step.starts_with("-E") { step } else { "-P s.cmake" };
    let line = format!("ulimit -f 1; trap '' XFSZ; exec \"$0\" cmake {arguments}");
    assert_eq!(scratch.execute("sh", &["-c", &line, CPPX]).code, Some(1), "{step}");
    for name in ["out", "d/keep"] {
        assert_eq!(scratch.read(name), "old", "{step}");
    }
    assert_eq!(scratch.list(""), ["big", "d", "out", "s.cmake"], "{step}");
}

#[test]
fn the_old_file_survives_a_lack_of_space() {
    check("configure_file(big out)");
    check("configure_file(big out COPYONLY)");
    check("file(CONFIGURE OUTPUT out CONTENT ${text})");
    check("file(WRITE out ${text})");
    check("file(COPY_FILE big out)");
    check("set(ENV{CMAKE_INSTALL_ALWAYS} 1)\nfile(INSTALL big DESTINATION . RENAME out)");
    check("-E copy big out");
}

#[test]
fn the_destination_survives_a_source_that_is_missing_or_is_itself() {
    check("file(COPY_FILE absent out)");
    check("file(CREATE_LINK ./out out)");
    check("file(CREATE_LINK d out)");
    check("cmake_policy(SET CMP0205 NEW)\nfile(CREATE_LINK d/keep d COPY_ON_ERROR)");
    check("-E copy absent out");
    check("-E create_hardlink out out");
}

#[test]
fn nothing_is_removed_by_an_option_that_is_not_there() {
    check("-E rm --force d");
    check("-E rm out --recursive d");
    check("-E rm -- -r d");
    check("-E remove -r d");
}

#[test]
fn a_message_is_written_before_the_script_goes_on() {
    // If the message is held back, `go` never comes, and the limit makes the script fail.
    let scratch = Scratch::new(&[("s.cmake", "message(STATUS waiting)\nwhile(NOT EXISTS go)\nendwhile()")]);
    let mut command = scratch.command(CPPX, &["cmake", "-fmax-commands=50000000", "-P", "s.cmake"]);
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    scratch.write("go", "");
    assert_eq!((line.as_str(), child.wait().unwrap().code()), ("-- waiting", Some(0)));
}

#[test]
fn a_closed_pipe_stops_a_script_or_tool_quietly_and_is_no_success() {
    let scratch =
        Scratch::new(&[("s.cmake", "while(1)\nmessage(STATUS more)\nendwhile()"), ("big", &"x".repeat(1 << 20))]);
    for arguments in [["cmake", "-P", "s.cmake", ""], ["cmake", "-E", "cat", "big"]] {
        let (_, writer) = std::io::pipe().unwrap();
        let ran = scratch.finish(scratch.command(CPPX, &arguments).stdout(writer));
        assert_eq!((ran.code, ran.stderr.as_str()), (Some(141), ""));
    }
}
