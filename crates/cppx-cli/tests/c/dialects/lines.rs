//! Line markers, and the line that each token is written on.

use cppx_testkit::{Scratch, Tool};
use pretty_assertions::assert_eq;

use super::{ALL, CLANGS, GCCS, both_refuse, same};

/// Asserts that what `read` takes from each compiler's text of `a.c` is the same in cppx's.
#[track_caller]
fn same_in_text(compilers: &[Tool], flags: &str, files: &[(&str, &str)], read: fn(&str) -> Vec<String>) {
    let scratch = Scratch::new(files);
    for compiler in compilers {
        let expected = scratch.run(&format!("{compiler} -E -nostdinc {flags} a.c")).success();
        let actual = scratch.run(&format!("cppx --cc={compiler} -nostdinc {flags} a.c")).success();
        assert_eq!(read(&expected), read(&actual), "{compiler}");
    }
}

/// Each word with its line, and with the flag of the marker before it that makes that a system header's.
fn placed_words(text: &str) -> Vec<String> {
    let mut words = Vec::new();
    let mut number = 1;
    let mut status = "";
    for line in text.lines() {
        if let Some(marker) = line.strip_prefix("# ") {
            number = marker.split(' ').next().unwrap().parse().unwrap();
            status = if marker.contains("\" 3") { " 3" } else { "" };
            continue;
        }
        words.extend(line.split_whitespace().map(|word| format!("{number}{status}: {word}")));
        number += 1;
    }
    words
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn clang_keeps_a_logical_line_together() {
    let source = "#define f(x, y) x y\n#define E\na \\\n b c\nf(1,\n2) d \\\ne\ng /*\n*/ h\nf(,\n) i\n\
        E /*\n*/ j\n\\\nk\nl f\n(3, 4) m f\nn\n";
    same_in_text(ALL, "", &[("a.c", source)], placed_words);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn gcc_marks_the_tokens_of_a_system_macro() {
    let files = [("a.c", "#include <s.h>\na NULL b\n"), ("s/s.h", "#define NULL 0\n")];
    same_in_text(ALL, "-isystem s", &files, placed_words);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn the_first_marker_names_line_zero_or_one() {
    same_in_text(ALL, "", &[("a.c", "a\n")], |text| text.lines().take(1).map(String::from).collect());
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_marker_returns_only_to_a_file_that_is_open() {
    same(ALL, "", &[("a.c", "# 1 \"b\" 1\n# 5 \"c\" 2\n__FILE__ __LINE__\n")]);
    let stray = [("a.c", "# 5 \"b\" 2\n__FILE__ __LINE__\n")];
    same(GCCS, "", &stray);
    both_refuse(CLANGS, "", &stray);
    let real = [("a.c", "#include \"a.h\"\n"), ("a.h", "# 5 \"a.c\" 2\n__FILE__ __LINE__\n")];
    same(GCCS, "", &real);
    both_refuse(CLANGS, "", &real);
}
