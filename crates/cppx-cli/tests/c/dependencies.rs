//! The `-M` family, judged by gcc, make and ninja.

use pretty_assertions::assert_eq;

use crate::scratch::{Scratch, needs};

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

#[test]
fn make_rebuilds_exactly_the_right_files() {
    needs!("make");
    let scratch = project();
    let recipe = "cppx -MD -MP -MQ $@ $< -o $@ && echo $< >> log";
    scratch.write("Makefile", &format!("all: one.i two.i\n%.i: %.c\n\t{recipe}\n-include one.d two.d\n"));
    check_rebuilds(&scratch, "make");
}

#[test]
fn ninja_rebuilds_exactly_the_right_files() {
    needs!("ninja");
    let scratch = project();
    let rule = "rule pp\n command = cppx -MD -MT $out -MF $out.d $in -o $out && echo $in >> log\n \
        depfile = $out.d\n deps = gcc";
    scratch.write("build.ninja", &format!("{rule}\nbuild one.i: pp one.c\nbuild two.i: pp two.c\n"));
    check_rebuilds(&scratch, "ninja");
}

#[test]
fn rules_are_those_of_gcc_byte_for_byte() {
    needs!("gcc");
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
