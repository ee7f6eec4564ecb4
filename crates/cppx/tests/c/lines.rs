//! The lines that tokens are written on, when there are line markers.

use cppx::MemoryHost;
use cppx_testkit::Tool;
use pretty_assertions::assert_eq;

use super::{run, run_reference};

/// `expected` has a line for each line of the source. Indentation does not count.
#[track_caller]
fn check(source: &str, expected: &[&str]) {
    let lines = |text: &str| -> Vec<String> {
        text.rsplit_once("\"main.c\"\n").unwrap().1.lines().map(|line| line.trim().to_owned()).collect()
    };
    assert_eq!(lines(&run(MemoryHost::default(), &[], source).0), expected);
    assert_eq!(lines(&run_reference(Tool::Gcc, &[], &[("main.c", source)]).stdout), expected, "gcc");
}

#[test(needs(Gcc))]
fn a_token_that_touches_a_splice_stays_on_the_line_before() {
    check("(\\\n1) x", &["(1)", "x"]);
}

#[test(needs(Gcc))]
fn a_macro_that_touches_a_splice_moves_to_its_own_line() {
    check("#define A a\n(\\\nA)", &["", "(", "a)"]);
}

#[test(needs(Gcc))]
fn a_token_that_touches_a_call_of_several_lines_moves_to_its_own_line() {
    check("#define f(x) x\nf(a\n); f(b\n)+", &["", "a", "; b", "+"]);
}

#[test(needs(Gcc))]
fn a_hash_moves_to_its_own_line_but_never_to_the_first_column() {
    let source = "#define A a\na \\\n# b A\\\n# c";
    check(source, &["", "a", "# b a", "# c"]);
    assert_eq!(run(MemoryHost::default(), &[], source).0.matches("\n # ").count(), 2);
}
