//! `cppx cmake`.

use std::fs::{self, File};

use cppx_testkit::{Ran, Scratch};
use pretty_assertions::assert_eq;

use crate::CPPX;

fn run(script: &str, arguments: &[&str]) -> Ran {
    Scratch::new(&[("s.cmake", script)]).execute(CPPX, &[&["cmake"], arguments].concat())
}

#[test]
fn definitions_and_arguments_reach_the_script() {
    let script = "message(STATUS \"${A} ${B} ${CMAKE_ARGC} ${CMAKE_ARGV4} ${CMAKE_ARGV8} [${C}]\")\nmessage(${CMAKE_SCRIPT_MODE_FILE})";
    let ran = run(script, &["-DA=1", "-D", "B:BOOL=x=y", "-P", "s.cmake", "-DC=2", "--", "-DC=3"]);
    assert_eq!(
        ran,
        Ran { code: Some(0), stdout: "-- 1 x=y 9 -P -DC=3 []\n".into(), stderr: "<here>/s.cmake\n".into() }
    );
}

#[test]
fn the_log_level_on_the_command_line_wins() {
    let script = "set(CMAKE_MESSAGE_LOG_LEVEL ERROR)\nmessage(VERBOSE shown)";
    assert_eq!(run(script, &["--log-level=verbose", "-P", "s.cmake"]).stdout, "-- shown\n");
}

#[test]
fn an_error_has_its_place_and_the_calls_that_led_to_it() {
    let ran = run("macro(m)\n  list(APEND l)\nendmacro()\nfunction(f)\n  m()\nendfunction()\nf()", &["-P", "s.cmake"]);
    let expected = "\
<here>/s.cmake:2:3: fatal error: unknown subcommand `APEND`; did you mean `APPEND`?
    2 |   list(APEND l)
      |   ^~~~
<here>/s.cmake:5:3: note: in the macro called here
    5 |   m()
      |   ^
<here>/s.cmake:7:1: note: in the function called here
    7 | f()
      | ^
";
    assert_eq!((ran.code, ran.stderr.as_str()), (Some(1), expected));
}

#[test]
fn what_is_not_implemented_says_so() {
    for script in ["find_package(A)", "file(DOWNLOAD a b)", "file(ARCHIVE_EXTRACT INPUT a)", "cmake_language(TRACE ON)"]
    {
        let ran = run(script, &["-P", "s.cmake"]);
        assert!(ran.code == Some(1) && ran.stderr.contains("is not implemented in cppx"), "{ran:?}");
    }
}

#[test]
fn a_wrong_command_line_is_told_from_a_missing_script() {
    let codes = [
        &[][..],
        &["-P"],
        &["-DA", "-P", "s.cmake"],
        &["-fmax-memory=x", "-P", "s.cmake"],
        &["-P", "none"],
        &["--help"],
    ];
    assert_eq!(codes.map(|arguments| run("", arguments).code), [2, 2, 2, 2, 1, 0].map(Some));
}

#[test]
fn a_flag_sets_a_limit() {
    let ran = run("while(1)\nendwhile()", &["-fmax-commands=100", "-P", "s.cmake"]);
    assert!(ran.code == Some(1) && ran.stderr.contains("past the limit of 100 (-fmax-commands)"), "{ran:?}");
}

#[test]
fn the_two_streams_and_child_processes_stay_in_order() {
    let scratch = Scratch::new(&[(
        "s.cmake",
        "message(STATUS 1)\nmessage(2)\nmessage(STATUS 3)\nexecute_process(COMMAND echo 4)",
    )]);
    let log = File::create(scratch.path("log")).unwrap();
    scratch.finish(scratch.command(CPPX, &["cmake", "-P", "s.cmake"]).stdout(log.try_clone().unwrap()).stderr(log));
    assert_eq!(scratch.read("log"), "-- 1\n2\n-- 3\n4\n");
}

#[test]
fn modules_are_found_beside_the_cmake_on_the_path() {
    let scratch = Scratch::new(&[
        ("s.cmake", "include(Theirs)"),
        ("bin/cmake", ""),
        ("share/cmake-4.5/Modules/CMake.cmake", ""),
        ("share/cmake-4.5/Modules/Theirs.cmake", "message(STATUS ${CMAKE_COMMAND})"),
    ]);
    fs::set_permissions(scratch.path("bin/cmake"), std::os::unix::fs::PermissionsExt::from_mode(0o755)).unwrap();
    let run =
        |path: &str| scratch.finish(scratch.command(CPPX, &["cmake", "-P", "s.cmake"]).env("PATH", scratch.path(path)));
    assert_eq!(run("bin").stdout, "-- <here>/bin/cmake\n");
    assert!(run("none").stderr.contains("put cmake on PATH or set CMAKE_ROOT"));
}

#[test]
fn a_flag_hides_a_category_of_warnings_or_makes_it_errors() {
    let outcome = |flags: &[&str]| {
        let ran = run("message(AUTHOR_WARNING w)", &[flags, &["-P", "s.cmake"]].concat());
        (ran.code, ran.stderr.split(": ").nth(1).map(str::to_owned))
    };
    assert_eq!(outcome(&["-Wno-dev"]), (Some(0), None));
    assert_eq!(outcome(&["-Werror=author"]), (Some(1), Some("error".into())));
    assert_eq!(outcome(&["-Werror=author", "-Wno-error=author"]), (Some(0), Some("warning".into())));
    assert_eq!(outcome(&["-Wother"]), (Some(1), Some("fatal error".into())));
}

#[test]
fn cppx_stands_in_for_the_tools_of_a_missing_cmake() {
    let script =
        "macro(tool)\nexecute_process(COMMAND ${CMAKE_COMMAND} -E ${ARGV} COMMAND_ERROR_IS_FATAL ANY)\nendmacro()
                  tool(copy_directory a a/copy)\ntool(create_symlink a/copy/b/f link)\ntool(cat link)\ntool(md5sum link)
                  tool(touch_nocreate none)\ntool(rm none)";
    let scratch = Scratch::new(&[("s.cmake", script), ("a/b/f", "abc")]);
    let ran = scratch.finish(scratch.command(CPPX, &["cmake", "-P", "s.cmake"]).env("PATH", ""));
    assert_eq!((ran.code, ran.stdout.as_str()), (Some(1), "abc900150983cd24fb0d6963f7d28e17f72  link\n"));
}
