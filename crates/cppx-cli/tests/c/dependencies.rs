//! The `-M` family, judged by gcc, clang, make and ninja.

use cppx_testkit::{Scratch, Tool};
use pretty_assertions::assert_eq;

const AWKWARD_HEADERS: [&str; 4] = ["with space.h", "cost$.h", "no#1.h", "a:b.h"];

/// `one.c` has the awkward headers and `both.h`. `two.c` has only `both.h`.
fn project() -> Scratch {
    let includes: String = AWKWARD_HEADERS.iter().map(|name| format!("#include \"{name}\"\n")).collect();
    let both = "#include \"both.h\"\n";
    let scratch = Scratch::new(&[("one.c", &(includes + both)), ("two.c", both), ("both.h", "")]);
    AWKWARD_HEADERS.iter().for_each(|name| scratch.write(name, ""));
    scratch
}

/// `build` must add the name of each source that it preprocesses to the file `log`.
fn check_rebuilds(scratch: &Scratch, build: &str) {
    let rebuilt = || scratch.words(&format!(": > log; {build} >&2 && sort log"));
    assert_eq!(rebuilt(), "one.c two.c");
    assert_eq!(rebuilt(), "");
    for header in AWKWARD_HEADERS {
        scratch.touch(header);
        assert_eq!(rebuilt(), "one.c", "{header}");
    }
    scratch.touch("both.h");
    assert_eq!(rebuilt(), "one.c two.c");
    scratch.run("rm 'with space.h'; echo > one.c").success();
    scratch.touch("one.c");
    assert_eq!(rebuilt(), "one.c");
    assert_eq!(rebuilt(), "");
}

#[test(needs(Make))]
fn make_rebuilds_exactly_the_right_files() {
    let scratch = project();
    let recipe = "cppx -MD -MP -MQ $@ $< -o $@ && echo $< >> log";
    scratch.write("Makefile", &format!("all: one.i two.i\n%.i: %.c\n\t{recipe}\n-include one.d two.d\n"));
    check_rebuilds(&scratch, "make");
}

#[test(needs(Ninja))]
fn ninja_rebuilds_exactly_the_right_files() {
    let scratch = project();
    let rule = "rule pp\n command = cppx -MD -MT $out -MF $out.d $in -o $out && echo $in >> log\n \
        depfile = $out.d\n deps = gcc";
    scratch.write("build.ninja", &format!("{rule}\nbuild one.i: pp one.c\nbuild two.i: pp two.c\n"));
    check_rebuilds(&scratch, "ninja");
}

#[test(needs(Gcc))]
fn rules_are_those_of_gcc_byte_for_byte() {
    let source = "#include <stdio.h>\n#include \"b c.h\"\n#ifdef NEW\n#include \"new.h\"\n#endif\n";
    let scratch = Scratch::new(&[("src/a.c", source), ("src/b c.h", "#warning hush\n")]);
    let lines = [
        "-M ./src/a.c",
        "-MM -MP src/a.c",
        "-MM -MG -DNEW src/a.c",
        "-MM -MT '$(x)' -MQ '$y z' src/a.c",
        "-MM src/a.c -o r && cat r",
        "-w -MD src/a.c > /dev/null && cat a.d",
        "-w -MMD src/a.c -o x.i && cat x.d",
        "-w -Wp,-MMD,f src/a.c -o x.i && cat f",
        "-M - < /dev/null",
    ];
    for line in lines {
        let [ours, theirs] =
            ["cppx --cc=gcc", "gcc -E"].map(|program| scratch.run(&format!("rm -f r f *.d; {program} {line}")));
        assert_eq!((ours.code, ours.stdout, ours.stderr), (Some(0), theirs.stdout, theirs.stderr), "{line}");
    }
}

#[test]
fn built_in_headers_are_no_dependencies() {
    let scratch = Scratch::new(&[("a.c", "#include <stddef.h>\n")]);
    assert_eq!(scratch.words("cppx --cc=none -ffreestanding -M a.c"), "a.o: a.c");
}

/// Has ninja build `a.i` from `a.c`, and then again after a change to `header`, and at no other time.
fn check_ninja_follows(scratch: &Scratch, flags: &str, header: &str) {
    let command = format!("cppx {flags} -MT $out -MF a.d $in -o $out && echo built >> log");
    scratch.write(
        "build.ninja",
        &format!("rule pp\n command = {command}\n depfile = a.d\n deps = gcc\nbuild a.i: pp a.c\n"),
    );
    let build = || scratch.words(": > log; ninja >&2 && cat log");
    assert_eq!([build(), build()], ["built", ""]);
    scratch.touch(header);
    assert_eq!([build(), build()], ["built", ""]);
}

#[test(needs(Gcc, Ninja))]
fn ninja_comes_to_rest_with_a_system_header_behind_a_link() {
    let scratch = Scratch::new(&[("a.c", "#include <s.h>\n"), ("usr/include/s.h", ""), ("usr/lib/empty", "")]);
    scratch.run("ln -s usr/lib lib").success();
    check_ninja_follows(&scratch, "--cc=gcc -MD -isystem $$PWD/lib/../include", "usr/include/s.h");
}

#[test(needs(Clang, Ninja))]
fn ninja_follows_a_header_that_a_system_header_saw_first() {
    let source = "#include <lib.h>\n#include \"conf.h\"\n";
    let scratch = Scratch::new(&[("a.c", source), ("sys/lib.h", "#include <conf.h>\n"), ("conf.h", "#pragma once\n")]);
    check_ninja_follows(&scratch, &format!("--cc={} -MMD -I. -isystem sys", Tool::Clang.program()), "conf.h");
}

#[test(needs(Gcc))]
fn line_markers_and_file_show_the_path_that_gcc_gives_a_system_header() {
    let scratch = Scratch::new(&[("a.c", "#include <a_long_name.h>\n"), ("sys/s.h", "__FILE__\n")]);
    scratch.run("ln -s s.h sys/a_long_name.h").success();
    for (flag, name) in [("", "/sys/s.h"), ("-fno-canonical-system-headers", "/sys/../sys/a_long_name.h")] {
        let [ours, theirs] = ["cppx --cc=gcc", "gcc -E"].map(|program| {
            scratch.words(&format!("{program} {flag} -isystem $PWD/sys/../sys a.c | grep -o '/.*/sys/.*h' | uniq"))
        });
        assert!(ours == theirs && ours.ends_with(name), "{ours} {theirs}");
    }
}

#[test]
fn each_of_many_directories_gives_its_own_header() {
    let scratch = Scratch::new(&[]);
    let mut source = String::new();
    let mut flags = String::new();
    let mut expected = "a.o: a.c".to_owned();
    for number in 0..100 {
        for name in [format!("{number}.h"), format!("shared/{number}.h"), format!("own{number}/a.h")] {
            scratch.write(&format!("d{number}/{name}"), "");
            scratch.write(&format!("d{}/{name}", number + 7), "#error a later directory has won\n");
            source += &format!("#include <{name}>\n");
            expected += &format!(" d{number}/{name}");
        }
        flags += &format!(" -Id{number}");
    }
    scratch.write("a.c", &source);
    assert_eq!(scratch.words(&format!("cppx --cc=none -MM{flags} a.c")).replace(" \\", ""), expected);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn doubled_slashes_are_kept_as_each_compiler_keeps_them() {
    let source = "#include <h.h>\n#include \"b.h\"\n#include <d//x.h>\n#include <j.h>\n#include \"e//z.h\"\n";
    let scratch = Scratch::new(&[("s/a.c", source)]);
    for header in ["i/n.h", "i/d/n.h", "j/n.h", "s/n.h", "s/e/n.h"] {
        scratch.write(header, &format!("{header} __FILE__\n"));
    }
    for header in ["i/h.h", "i/d/x.h", "j/j.h", "s/b.h", "s/e/z.h"] {
        scratch.write(header, "__FILE__\n#include \"n.h\"\n");
    }
    for compiler in [Tool::Gcc, Tool::GccNew, Tool::Clang14, Tool::Clang] {
        for flags in ["-Ii// -iquote j/ -isystem .//j/// s//a.c", "-Ii/ -I.//j/// .//s///a.c", "-Ii -Ij -Is// s/a.c"] {
            let output = |program: &str| scratch.words(&format!("{program} -E -P -MMD -MF r -MT a {flags} && cat r"));
            assert_eq!(output(&format!("cppx --cc {compiler}")), output(compiler.program()), "{compiler} {flags}");
        }
    }
}
