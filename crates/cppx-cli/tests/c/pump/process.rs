//! The server as a process: its exit code, its signals, its folder and its socket.

use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::thread;

use cppx_testkit::{Ran, Scratch};
use pretty_assertions::assert_eq;

use super::Session;

const NO_FILES: &str = "ARGC00000000";

/// Runs a script as the command, and checks that the server's folder is gone afterwards.
#[track_caller]
fn run(script: &str) -> Ran {
    let scratch = Scratch::new(&[]);
    scratch.write_script(
        "command",
        &format!("test -S $INCLUDE_SERVER_PORT && echo $INCLUDE_SERVER_PORT > port\n{script}"),
    );
    // Under `nohup`, or in the background of a script, the tests themselves start with some signals ignored.
    let ran = scratch.run("ulimit -c 0; exec env --default-signal cppx pump -- ./command");
    assert!(!Path::new(scratch.read("port").trim_end()).parent().unwrap().exists());
    ran
}

#[test]
fn the_exit_code_and_the_output_are_the_commands() {
    assert_eq!(
        run("echo out; echo err >&2; exit 7"),
        Ran { code: Some(7), stdout: "out\n".into(), stderr: "err\n".into() }
    );
    assert_eq!(run("kill -KILL $$").code, Some(137));
    let scratch = Scratch::new(&[("text", "")]);
    scratch.run("cppx pump -- ./absent").fails(127, "cannot run './absent'");
    scratch.run("cppx pump -- ./text").fails(126, "cannot run './text'");
    scratch.run("cppx pump make").fails(2, "the command follows '--'");
    scratch.run("cppx pump --").fails(2, "needs a command");
}

#[test]
fn a_signal_goes_to_the_command_and_nothing_is_left() {
    let wait = "while :; do sleep 0.05; done";
    for signal in
        ["INT", "TERM", "HUP", "QUIT", "XCPU", "XFSZ", "ABRT", "VTALRM", "PROF", "IO", "PWR", "RTMIN", "RTMAX"]
    {
        assert_eq!(run(&format!("kill -{signal} $PPID; {wait}")).code, None);
        assert_eq!(run(&format!("trap 'exit 3' {signal}; kill -{signal} $PPID; {wait}")).code, Some(3));
    }
}

#[test(needs(Gcc))]
fn the_socket_and_the_copies_lie_in_private_folders() {
    let scratch = Scratch::new(&[("a.c", ""), ("deep/tmp/other", "")]);
    let session = Session::start_with(&scratch, "env TMPDIR=$PWD/deep/tmp sh -c 'umask 0; exec \"$@\"' sh");
    let mut folders = vec![session.socket.parent().unwrap().to_owned()];
    for version in ["1", "2"] {
        scratch.write("h.h", version);
        for copy in session.ask("gcc -c a.c -include h.h") {
            let is_top = |folder: &&Path| {
                folder.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"cppx-pump-"))
            };
            folders.push(copy.ancestors().find(is_top).unwrap().to_owned());
        }
    }
    assert_eq!(folders.len(), 5);
    assert!(folders.iter().all(|folder| folder.metadata().unwrap().permissions().mode() & 0o777 == 0o700));
    drop(session);
    assert!(!folders.iter().any(|folder| folder.exists()));
    assert_eq!(scratch.list("deep/tmp"), ["other"]);
}

#[test(needs(Gcc))]
fn a_bad_request_is_refused_and_the_server_goes_on() {
    let scratch = Scratch::new(&[("a.c", "")]);
    let session = Session::start(&scratch);
    for (request, reason) in [("", "cut short"), ("GET / HTTP/1.1", "where CDIR"), ("CDIR7fffffff", "past the limit")] {
        assert_eq!(session.exchange(request.as_bytes()), NO_FILES);
        assert!(session.last_said().contains(reason), "{}", session.last_said());
    }
    assert_eq!(session.exchange(b"CDIR00000002/xARGC00000000"), NO_FILES);
    assert_eq!(session.files("gcc -c a.c"), "a.c");
}

#[test(needs(Gcc))]
fn jobs_are_answered_side_by_side_and_past_clients_that_stall() {
    let scratch = Scratch::new(&[("a.c", "#include <stdio.h>\n#include HEADER\n")]);
    let session = Session::start(&scratch);
    let stalled = Vec::from_iter((0..8).map(|_| UnixStream::connect(&session.socket).unwrap()));
    for mut stream in &stalled {
        stream.write_all(b"CDIR").unwrap();
    }
    thread::scope(|scope| {
        for client in 0..8 {
            let (scratch, session) = (&scratch, &session);
            scope.spawn(move || {
                for version in 0..5 {
                    let name = format!("{client}.h");
                    scratch.write(&name, &version.to_string());
                    assert_eq!(session.mirror(&format!("gcc -c a.c -DHEADER=\"{name}\""))[&name], version.to_string());
                }
            });
        }
    });
}
