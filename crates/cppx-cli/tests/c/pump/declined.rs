//! The jobs that would not mean the same on the farm.

use cppx_testkit::{Scratch, Tool};

use super::Session;

/// `$PWD` stands for the folder.
#[track_caller]
fn check(session: &Session, command: &str, reason: &str) {
    let copies = session.ask(&command.replace("$PWD", session.directory.to_str().unwrap()));
    let said = session.last_said();
    assert!(copies.is_empty() && said.contains("left to distcc") && said.contains(reason), "{command}: {said}");
}

#[track_caller]
fn check_source(source: &str, flags: &str, reason: &str) {
    let once = "#pragma once\nint a;\n";
    let scratch = Scratch::new(&[("h.h", "int h;\n"), ("d/once.h", once), ("e/once.h", once)]);
    let session = Session::start(&scratch);
    scratch.write("a.c", &source.replace("$PWD", session.directory.to_str().unwrap()));
    scratch.run("mkfifo pipe").success();
    check(&session, &format!("gcc -c {flags}"), reason);
}

#[test(needs(Gcc))]
fn commands_that_distccd_cannot_adapt_are_declined() {
    let scratch = Scratch::new(&[("a.c", ""), ("flags", "-DA")]);
    let session = Session::start(&scratch);
    for flags in ["--include-directory=/a", "-Xpreprocessor -I/a", "-iprefix /a", "--sysroot=a", "-I=/a", "@flags"] {
        check(&session, &format!("gcc -c a.c {flags}"), "distccd cannot adapt");
    }
    check(&session, "", "the command is empty");
    check(&session, "python3 -c a.c", "not named like gcc");
    check(&session, "gcc-0 -c a.c", "cannot find the compiler");
    check(&session, "gcc a.c", "exactly one file");
    check(&session, "gcc -c a.c -traditional-cpp", "standard C");
    check(&session, "gcc -c a.c -fplugin=x.so", "may change the macros");
    check(&session, "gcc -c a.c -finput-charset=latin1", "UTF-8");
    check(&session, "gcc -c $PWD/a.c -fsanitize=address", "may record the path");
    check(&session, "gcc -c a.c -g -ffile-prefix-map=$PWD=.", "would not match the paths");
    assert_eq!(session.files("cc -c a.c -fsanitize=address -finput-charset=UTF-8"), "a.c");
}

#[test(needs(Gcc))]
fn a_job_with_an_error_is_left_for_the_compiler_to_report() {
    check_source("#include \"absent.h\"\n", "a.c", "absent.h: No such file");
    check_source("#error no\n", "a.c", "#error no");
    check_source("", "absent.c", "absent.c: No such file");
}

#[test(needs(Gcc))]
fn paths_that_leave_the_mirror_are_declined() {
    check_source("#include \"$PWD/h.h\"\n", "a.c", "on its own disk");
    check_source("#if __has_include(\"/absent.h\")\n#endif\n", "a.c", "on its own disk");
    check_source(&format!("#include \"{}$PWD/h.h\"\n", "../".repeat(30)), "a.c", "would leave the mirror");
}

#[test(needs(Gcc))]
fn a_pipe_is_not_read() {
    check_source("#include \"pipe\"\n", "a.c", "not a regular file");
    check_source("#if __has_include(\"pipe\")\n#endif\n", "a.c", "cannot be read");
}

#[test(needs(Gcc))]
fn what_goes_by_the_clock_or_by_the_place_of_the_source_is_declined() {
    check_source("#define WHEN __TIMESTAMP__\nchar *when = WHEN;\n", "a.c", "__TIMESTAMP__ would go by");
    check_source("char *when = WHEN;\n", "-DWHEN=__DATE__ a.c", "__DATE__ would go by");
    check_source("#pragma GCC dependency \"h.h\"\n", "a.c", "the farm's clock");
    check_source("char *name = __BASE_FILE__;\n", "$PWD/a.c", "__BASE_FILE__");
}

#[test(needs(Gcc))]
fn pragmas_that_change_macros_only_in_a_compilation_are_declined() {
    check_source("#pragma GCC optimize(\"O2\")\n", "a.c", "only while gcc compiles");
    check_source("#define P(x) _Pragma(#x)\nP(GCC optimize(\"O2\"))\n", "a.c", "only while gcc compiles");
}

#[test(needs(Gcc))]
fn a_file_that_needs_two_names_is_declined() {
    check_source("#include \"h.h\"\n#include \"d/../h.h\"\n", "$PWD/a.c", "can have one #line");
}

#[test(needs(Gcc, Clang))]
fn files_that_may_count_as_one_are_declined() {
    check_source("#include \"d/once.h\"\n#include \"e/once.h\"\n", "a.c", "count as one file");
    let scratch = Scratch::new(&[("a.c", "#include \"a.h\"\n#include \"b.h\"\n"), ("a.h", "#pragma once\n")]);
    scratch.run("ln a.h b.h").success();
    check(&Session::start(&scratch), &format!("{} -c a.c", Tool::Clang), "count as one file");
}

#[test(needs(Gcc))]
fn a_directory_that_the_farm_would_search_twice_may_be_declined() {
    let scratch = Scratch::new(&[
        ("twice.c", "#include <h.h>\n#include <lib/h.h>\n"),
        ("next.c", "#include <next.h>\n"),
        ("root/usr/include/lib/h.h", ""),
        ("root/usr/include/next.h", "#if __has_include_next(<next.h>)\n#endif\n"),
    ]);
    let session = Session::start(&scratch);
    let command = "gcc -c --sysroot=$PWD/root";
    check(&session, &format!("{command} -Iroot/usr/include -Iroot/usr/include/lib twice.c"), "another 'lib/h.h'");
    check(&session, &format!("{command} -isystem root/usr/include next.c"), "another 'next.h'");
}

#[test(needs(Gcc))]
fn a_source_whose_warnings_depend_on_its_being_the_main_file_is_declined() {
    let scratch = Scratch::new(&[
        ("c.c", "static const int c = 1;\n"),
        ("a.cc", "#include \"h.h\"\n"),
        ("h.h", "namespace { struct A {}; }\nstruct B { A a; };\n"),
    ]);
    let session = Session::start(&scratch);
    check(&session, "gcc -Wall -c $PWD/c.c", "'c' may be unused");
    check(&session, "gcc -c $PWD/a.cc", "may draw -Wsubobject-linkage");
    let directory = session.directory.display();
    assert_eq!(session.files("gcc -Wall -c c.c"), "c.c");
    assert_eq!(session.files(&format!("gcc -Wall -Wno-unused -c {directory}/c.c")), "c.c");
    assert_eq!(session.files(&format!("gcc -Wno-subobject-linkage -c {directory}/a.cc")), "a.cc h.h");
}

#[test(needs(Gcc))]
fn a_precompiled_header_is_noticed_when_it_is_made() {
    let scratch = Scratch::new(&[("a.c", "#include <h.h>\n"), ("b.c", ""), ("i/h.h", ""), ("p/other", "")]);
    let session = Session::start(&scratch);
    assert_eq!(session.files("gcc -Ip -Ii -c a.c"), "a.c i/h.h");
    scratch.write("p/h.h.gch", "");
    check(&session, "gcc -Ip -Ii -c a.c", "precompiled header 'p/h.h.gch'");
    scratch.write("i/h.h.gch", "");
    check(&session, "gcc -include $PWD/i/h.h -c b.c", "precompiled header");
}

#[test(needs(Gcc))]
fn a_rule_that_distcc_would_change_is_declined() {
    check_source("", "-MD -MT a -MQ b a.c", "only one target");
    check_source("", "-Wp,-MMD,a.d -MD -MF b.d a.c", "both the driver and the preprocessor");
}

#[test(needs(Clang))]
fn an_object_that_would_record_the_farm_is_declined() {
    let scratch = Scratch::new(&[("a.c", "void f(void) {\n#pragma omp target\n;\n}\n")]);
    let session = Session::start(&scratch);
    check(&session, &format!("{} -c a.c -frecord-command-line", Tool::Clang), "the farm's command");
    check(&session, &format!("{} -c a.c -fopenmp", Tool::Clang), "omp target");
}
