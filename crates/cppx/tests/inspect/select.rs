//! `--main-file-only` and `--expand-only`.

use cppx::{Config, Limit, Preprocessor, Source};
use pretty_assertions::assert_eq;

use super::{config, written};

/// The text, and the messages of the diagnostics.
pub(crate) fn select(code: &str, config: &Config) -> (String, Vec<String>) {
    let mut run = Preprocessor::new(Source::text("a.c", code), config).unwrap();
    let mut messages = Vec::new();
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

/// `left` has the place of each warning, and the end of its message.
#[track_caller]
fn check_left(names: &str, code: &str, expected: &str, left: &[(&str, &str)]) {
    let config = config(&[("h.h", HEADER), ("user.h", "N N")]).with_flags(["-include", "h.h"]).unwrap();
    let mut run = Preprocessor::new(Source::text("a.c", code), &config.with_expand_only(names.split(','))).unwrap();
    let mut warnings = Vec::new();
    assert_eq!(written(|out| run.write_text(out, |warning| warnings.push(warning.to_string()))), expected);
    assert_eq!(warnings.len(), left.len(), "{warnings:#?}");
    for (warning, (place, reason)) in warnings.iter().zip(left) {
        assert!(warning.contains(&format!("{place}: warning")) && warning.ends_with(reason), "{warning}");
    }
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
fn a_definition_stays_if_a_pragma_may_use_it() {
    let code = "#define A 2\n#define B A\n#define C 4\n#pragma pack(B)\n_Pragma(\"omp parallel num_threads(C)\")\n";
    check("--main-file-only -P", &format!("#define D\n{code}"), code);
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
    let left = [("a.c:1:11", "body of another macro"), ("a.c:2:5", "a directive"), ("a.c:3:1", "a skipped group")];
    check_left("N", code, code, &left);
}

#[test]
fn a_name_that_is_no_call_has_no_warning() {
    let code = "#if defined add || defined(N)\n#endif\n#define f(N) N\n#if 0\n#include <N.h>\nint add;\n#error N\n#endif\n\
        int add;\n#undef N\nN quote(N)\n";
    check_left("add,N", code, code, &[]);
}

#[test]
fn a_call_that_another_macro_makes_is_warned_of() {
    let code = "#define cat(a, b) a##b\n#define apply(f) f(1, 2)\nN cat(a, dd)(1, 2)\napply(add)\nM M\n";
    let left = [("a.c:3:7", "makes a call of it"), ("a.c:4:7", "makes a call of it"), ("h.h:3:12", "another macro")];
    check_left("add,N", code, &code.replace('N', "4"), &left);
}

#[test]
fn a_header_that_calls_the_macro_is_named_once() {
    let code = "#include \"user.h\"\n";
    check_left("N", code, code, &[("user.h:1:1", "only the main file is written")]);
}

#[test]
fn a_call_with_a_directive_among_its_arguments_stays() {
    let code = "add(1,\n#if 1\nN\n#endif\n)\n";
    check_left("add,N", code, code, &[("a.c:1:1", "among the arguments"), ("a.c:3:1", "among the arguments")]);
}

#[test]
fn a_call_whose_expansion_would_change_the_tokens_stays() {
    let code = "#define s (1 + s)\n#define both(x) x #x\ns N\nboth(N)\nadd nothing (1, 2)\n";
    let left = ["a.c:3:1", "a.c:4:6", "a.c:5:5"].map(|place| (place, "would preprocess to other tokens"));
    check_left("s,N,nothing", code, &code.replace("s N", "s 4"), &left);
}

#[test]
fn a_line_number_that_moves_is_warned_of() {
    let code = "__LINE__\nadd(1,\n2)\n__LINE__\n";
    check_left("add", code, "__LINE__\n((1) + (2))\n__LINE__\n", &[("a.c:4:1", "has other values in the result")]);
    let expected = "((1) + (__LINE__)) /*\n*/\n";
    check_left("add", "add(1, /*\n*/ __LINE__)\n", expected, &[("a.c:1:1", "has other values in the result")]);
}

#[test]
fn a_pragma_operator_is_run_and_stays_an_operator() {
    let code = "_Pragma(\"push_macro(\\\"N\\\")\")\n#undef N\n_Pragma(\"pop_macro(\\\"N\\\")\")\n";
    check("--main-file-only", &format!("{code}N\n"), &format!("{code}4\n"));
}

#[test]
fn line_ends_and_the_byte_order_mark_are_kept() {
    check("--expand-only=N", "\u{feff}a\r\nN\r\nb\nN", "\u{feff}a\r\n4\r\nb\n4");
}

#[test]
fn a_name_that_another_macro_would_quote_stays() {
    check_left("N", "quote(N) N", "quote(N) 4", &[("a.c:1:7", "quotes or pastes it")]);
}

#[test]
fn tokens_do_not_run_together() {
    check("--expand-only=minus,nothing", "-minus-1 +nothing+", "- - -1 + +");
    check("--expand-only=minus", "-\\\nminus\\\n-", "-\\\n - \\\n-");
    check("--main-file-only -DS=/", "a S/* b */ c\n", "a / /* b */ c\n");
}

#[test]
fn a_comment_among_the_arguments_follows_the_expansion() {
    check("--expand-only=add", "add(1, // one\n2);", "((1) + (2)) // one\n;");
}

#[test]
fn a_change_of_meaning_and_a_name_that_is_no_macro_are_warned_of() {
    assert_eq!(run("--main-file-only -Ds=(1+s)", "s").1, ["this now preprocesses to other tokens"]);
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
