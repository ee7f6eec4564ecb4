//! `cppx FILE.cmake`.

use cppx_testkit::Scratch;
use pretty_assertions::assert_eq;

use super::random;
use crate::CPPX;

fn check(script: &str, expected: &str) {
    let scratch = Scratch::new(&[("s.cmake", script)]);
    let ran = scratch.finish(scratch.command(CPPX, &["-P", "s.cmake"]).env("PATH", ""));
    assert_eq!((ran.code, ran.stdout.as_str(), ran.stderr.as_str()), (Some(0), expected, ""));
    assert_eq!(scratch.list("").len(), 1, "a file was written");
}

#[test]
fn definitions_variables_and_control_flow_vanish() {
    check(
        "macro(library name)\nadd_library(${name} ${ARGN})\nendmacro()\nset(kinds a b)\n\
         foreach(kind IN LISTS kinds)\nif(NOT TARGET a)\nLIBRARY(${kind} ${kind}.c \"my file.c\")\nendif()\nendforeach()",
        "add_library(a a.c \"my file.c\")\n",
    );
}

#[test]
fn the_boundaries_of_arguments_are_exact() {
    check(
        r##"message("" "a;b" a\;b [[${x} $ENV{y} \n "q" $<z>]] "#(\n)" [=[[[]=])"##,
        concat!(r##"message("" "a;b" "a;b" "\${x} \$ENV{y} \\n \"q\" $<z>" "#(\n)" "[[")"##, "\n"),
    );
}

#[test]
fn settings_remain_and_end_with_their_scope() {
    check(
        "function(f)\nlist(APPEND CMAKE_MESSAGE_INDENT >)\nmessage(in)\nendfunction()\nf()\n\
         set(x 1 CACHE BOOL help)\noption(y help)\nset(ENV{Z} 1)\nstring(REGEX MATCH . m abc)",
        "set(CMAKE_MESSAGE_INDENT \">\")\nmessage(in)\nunset(CMAKE_MESSAGE_INDENT)\n\
         set(x 1 CACHE BOOL help)\noption(y help)\nset(\"ENV{Z}\" 1)\n",
    );
}

#[test]
fn a_command_keeps_the_policies_that_it_ran_under() {
    check(
        "cmake_minimum_required(VERSION 3.20)\nblock()\ncmake_policy(SET CMP0175 NEW)\nadd_test(a a)\nendblock()\nadd_test(b b)",
        "cmake_minimum_required(VERSION 3.20)\ncmake_policy(SET CMP0175 NEW)\nadd_test(a a)\ncmake_policy(VERSION 3.20)\nadd_test(b b)\n",
    );
}

#[test]
fn nothing_is_written_or_started_and_a_comment_says_what_is_unknown() {
    check(
        "file(WRITE f text)\nfile(READ f x)\nexecute_process(COMMAND touch g RESULT_VARIABLE y)\ninclude(Other)\nother(${x})",
        "file(WRITE f text)\n\
         # unknown: `file` is not run, so its result cannot be known; what follows takes x as unset\n\
         file(READ f x)\n\
         # unknown: `execute_process` is not run, so its result cannot be known; what follows takes y as unset\n\
         execute_process(COMMAND touch g RESULT_VARIABLE y)\n\
         # unknown: `Other` cannot be read here, so what it does cannot be known\n\
         include(Other)\n\
         # unknown: `other` is not defined here, so what it does cannot be known\n\
         other()\n",
    );
}

#[test]
fn a_project_has_its_languages_and_no_compiler() {
    check(
        "project(P)\nget_property(all GLOBAL PROPERTY ENABLED_LANGUAGES)\nmessage(${all} ${PROJECT_NAME} ${CMAKE_C_COMPILER})",
        "# unknown: no compiler is run, so the variables that describe one cannot be known\nproject(P)\nmessage(C CXX P)\n",
    );
}

#[test]
fn the_expansion_ends_where_the_script_would() {
    check("message(FATAL_ERROR stop)\nmessage(never)", "message(FATAL_ERROR stop)\n");
    check("cmake_language(EXIT 3)\nmessage(never)", "cmake_language(EXIT 3)\n");
}

#[test]
fn a_name_cannot_break_out_of_a_comment() {
    let scratch = Scratch::new(&[("a\nmessage(injected).cmake", "message(x)")]);
    assert_eq!(
        scratch.execute(CPPX, &["a\nmessage(injected).cmake"]).stdout,
        "# a\u{fffd}message(injected).cmake:1\nmessage(x)\n"
    );
}

#[test]
fn includes_and_subdirectories_are_followed_and_comments_give_origins() {
    let scratch = Scratch::new(&[
        (
            "CMakeLists.txt",
            "project(P VERSION 1.2 LANGUAGES NONE)\ninclude(tools.cmake)\nadd_subdirectory(sub)\nsay(${up}${own})",
        ),
        ("tools.cmake", "function(say text)\nmessage(${text})\nendfunction()"),
        (
            "sub/CMakeLists.txt",
            "say(${P_VERSION_MINOR}${GIVEN}${CMAKE_CURRENT_SOURCE_DIR})\nset(up 1 PARENT_SCOPE)\nset(own 2)",
        ),
    ]);
    let expected = "# CMakeLists.txt:1\nproject(P VERSION 1.2 LANGUAGES NONE)\n# in the directory sub\n\
        # tools.cmake:2, from say at sub/CMakeLists.txt:1, from add_subdirectory at CMakeLists.txt:3\nmessage(2-<here>/sub)\n\
        # in the directory .\n# tools.cmake:2, from say at CMakeLists.txt:4\nmessage(1)\n";
    assert_eq!(scratch.execute(CPPX, &["-DGIVEN=-", "CMakeLists.txt"]).stdout, expected);
}

#[test]
fn the_expansion_of_a_random_program_prints_what_the_program_prints() {
    for seed in 0..100 {
        let scratch = Scratch::new(&[("p.cmake", &random::program(seed))]);
        let direct = scratch.execute(CPPX, &["cmake", "-P", "p.cmake"]);
        let expanded = scratch.execute(CPPX, &["p.cmake"]);
        scratch.write("e.cmake", &expanded.stdout);
        assert_eq!(
            (expanded.code, scratch.execute(CPPX, &["cmake", "-P", "e.cmake"]).stdout),
            (direct.code, direct.stdout),
            "seed {seed}"
        );
    }
}

#[test]
fn an_output_file_is_replaced_whole_or_not_at_all() {
    let scratch = Scratch::new(&[("good.txt", "message(a)"), ("bad.cmake", "message(b)\nlist()"), ("out", "old")]);
    let output = || scratch.read("out");
    assert_eq!((scratch.execute(CPPX, &["bad.cmake", "-o", "out"]).code, output().as_str()), (Some(1), "old"));
    assert_eq!(
        (scratch.execute(CPPX, &["-P", "-x", "cmake", "good.txt", "-oout"]).code, output().as_str()),
        (Some(0), "message(a)\n")
    );
    assert_eq!(scratch.execute(CPPX, &["bad.cmake", "-o", "./bad.cmake"]).code, Some(2));
    assert_eq!(scratch.list("").len(), 3);
}

#[test]
fn an_error_that_may_follow_from_a_guess_does_not_end_the_expansion() {
    let script = "execute_process(COMMAND git OUTPUT_VARIABLE v)\nstring(STRIP ${v} v)\nwhile(${v} LESS 1)\nendwhile()\n\
                  if(NOT v)\nmessage(FATAL_ERROR none)\nendif()\nadd_library(a)\nlist(APEND v)";
    let ran = Scratch::new(&[("s.cmake", &format!("cmake_policy(SET CMP0130 NEW)\n{script}"))])
        .execute(CPPX, &["-P", "s.cmake"]);
    let commands: Vec<_> = ran.stdout.lines().filter(|line| !line.starts_with("# unknown: ")).skip(2).collect();
    assert_eq!((ran.code, commands), (Some(1), vec!["message(FATAL_ERROR none)", "add_library(a)"]));
    let verdicts: Vec<_> = ran.stderr.lines().filter_map(|line| line.split(": ").nth(1)).collect();
    assert_eq!(verdicts, ["warning", "warning", "fatal error"]);
}

#[test]
fn a_loop_that_only_an_error_ends_still_ends() {
    let scratch = Scratch::new(&[("s.cmake", "while(1)\nfind_program(p p)\nmessage(FATAL_ERROR none)\nendwhile()")]);
    assert!(scratch.execute(CPPX, &["-P", "s.cmake"]).stdout.ends_with("message(FATAL_ERROR none)\n"));
}

#[test]
fn a_deferred_call_is_expanded_at_the_end_of_its_directory() {
    let scratch = Scratch::new(&[
        (
            "CMakeLists.txt",
            "macro(say)\nmessage(${ARGV})\nendmacro()\nadd_subdirectory(sub)\nset(v late)\nsay(top)\nreturn()\nsay(never)",
        ),
        (
            "sub/CMakeLists.txt",
            "cmake_language(DEFER DIRECTORY .. CALL say \"${v} 1\" [=[]]]=])\ncmake_language(DEFER ID_VAR id CALL say no)\n\
             cmake_language(DEFER CALL say ${v})\ncmake_language(DEFER CANCEL_CALL ${id})\nset(v sub)",
        ),
    ]);
    assert_eq!(
        scratch.execute(CPPX, &["-P", "CMakeLists.txt"]).stdout,
        "message(sub)\nmessage(top)\nmessage(\"late 1\" \"]]\")\n"
    );
}

#[test]
fn a_property_is_defined_once_a_command_has_defined_it() {
    check(
        "define_property(GLOBAL PROPERTY p)\nget_property(a GLOBAL PROPERTY p DEFINED)\nget_property(b GLOBAL PROPERTY q DEFINED)\nmessage(${a}${b})",
        "define_property(GLOBAL PROPERTY p)\nmessage(10)\n",
    );
}
