//! `--main-file-only` and `--expand-only`.

use cppx::{Config, Limit, Preprocessor, Source};
use pretty_assertions::assert_eq;

use crate::{config, written};

/// The text, and the messages of the diagnostics.
pub(crate) fn select(code: &str, config: &Config) -> (String, Vec<String>) {
    let (mut run, mut messages) = (Preprocessor::new(Source::text("a.c", code), config).unwrap(), Vec::new());
    (written(|out| run.write_text(out, |diagnostic| messages.push(diagnostic.message().to_owned()))), messages)
}

const HEADER: &str = "int from_header;
#define N 4
#define M (N + 1)
#define add(a, b) ((a) + (b))
#define quote(x) #x
#define minus -
#define nothing
#ifdef WANT
#endif
";

fn run(flags: &str, code: &str) -> (String, Vec<String>) {
    select(code, &config(&[("h.h", HEADER)]).with_flags(flags.split(' ')).unwrap())
}

#[track_caller]
fn check(flags: &str, code: &str, expected: &str) {
    assert_eq!(run(&format!("-include h.h {flags}"), code), (expected.to_owned(), Vec::new()));
}

#[test]
fn the_main_file_keeps_its_includes_comments_and_line_numbers() {
    let code = "#include \"h.h\"\n#if N > 9\nbig\n#else\nx = add(M,\n  1); // sum\n#endif\nend\n";
    assert_eq!(run("--main-file-only", code).0, "#include \"h.h\"\n\n\n\nx = (((4 + 1)) + (1)); // sum\n\n\nend\n");
    assert_eq!(run("--main-file-only -P", code).0, "#include \"h.h\"\nx = (((4 + 1)) + (1)); // sum\nend\n");
}

#[test]
fn a_definition_stays_only_if_a_header_needs_it() {
    let code = "#define WANT\n#define OWN 1\n#include \"h.h\"\n#undef N\nOWN N\n";
    assert_eq!(run("--main-file-only -P", code).0, "#define WANT\n#include \"h.h\"\n#undef N\n1 N\n");
}

#[test]
fn only_the_named_macros_are_expanded() {
    check("--expand-only=add", "x  =\tadd(M, add(1, 2)); /* N */ N\n", "x  =\t((M) + (((1) + (2)))); /* N */ N\n");
    check("--expand-only=M", "add(M,N)", "add((N + 1),N)");
    check("--expand-only=M --expand-only N", "M", "(4 + 1)");
}

#[test]
fn directives_skipped_groups_and_strings_keep_their_bytes() {
    let code = "#define K N\n#if N < 1\nN\n#endif\n\"N\" // N\n";
    check("--expand-only=N", code, code);
}

#[test]
fn line_ends_and_the_byte_order_mark_are_kept() {
    check("--expand-only=N", "\u{feff}a\r\nN\r\nb\nN", "\u{feff}a\r\n4\r\nb\n4");
}

#[test]
fn a_name_that_another_macro_would_quote_stays() {
    check("--expand-only=N", "quote(N) N", "quote(N) 4");
}

#[test]
fn tokens_do_not_run_together() {
    check("--expand-only=minus,nothing", "-minus-1 +nothing+", "- - -1 + +");
}

#[test]
fn a_comment_among_the_arguments_follows_the_expansion() {
    check("--expand-only=add", "add(1, // one\n2);", "((1) + (2)) // one\n;");
}

#[test]
fn a_change_of_meaning_and_a_name_that_is_no_macro_are_warned_of() {
    assert_eq!(run("--expand-only=s", "#define s (1 + s)\ns").1, ["this now preprocesses to other tokens"]);
    assert_eq!(run("--expand-only=x", "x").1, ["'x' is never a macro here, so there is nothing to expand"]);
}

#[test]
fn a_run_with_an_error_writes_nothing() {
    for flag in ["--main-file-only", "--expand-only=N"] {
        assert_eq!(run(flag, "text\n#error no\n"), (String::new(), vec!["#error no".to_owned()]));
    }
}

#[test]
fn a_text_that_outgrows_the_memory_is_refused() {
    let config = config(&[]).with_limit(Limit::Memory, 1 << 22).with_main_file_only();
    let code = format!("#define L {}\n{}", "x".repeat(1000), "L\n".repeat(2000));
    let refusal = Preprocessor::new(Source::text("a.c", code), &config).unwrap().write_text(Vec::new(), drop);
    assert!(refusal.unwrap_err().to_string().contains("-fmax-memory"));
}
