//! Which warnings each compiler gives, where, how bad and under which names.

use std::collections::BTreeSet;

use cppx_testkit::{Scratch, Tool};
use pretty_assertions::assert_eq;
use serde_json::Value;

use super::{ALL, CLANGS, GCCS};

/// Asserts that cppx has each compiler's diagnostics and exit code for the first of `files`, under each set of flags.
/// One of the compilers must have something to say.
#[track_caller]
fn same_warnings(compilers: &[Tool], flag_sets: &[&str], files: &[(&str, &str)]) {
    let scratch = Scratch::new(files);
    let mut count = 0;
    for compiler in compilers {
        for flags in flag_sets {
            let arguments = format!("{flags} {}", files[0].0);
            let expected = scratch.run(&format!("{compiler} -E {arguments}"));
            let mut actual = scratch.run(&format!("cppx --cc={compiler} {arguments}"));
            // A known difference: cppx has a name for this warning, where gcc has none.
            if GCCS.contains(compiler) {
                for label in [" [-Wmacro-redefined]", " [-Werror=macro-redefined]"] {
                    actual.stderr = actual.stderr.replace(label, "");
                }
            }
            assert_eq!(diagnostics(&expected.stderr), diagnostics(&actual.stderr), "{compiler} {arguments}");
            assert_eq!(expected.code, actual.code, "{compiler} {arguments}");
            count += diagnostics(&expected.stderr).len();
        }
    }
    assert!(count > 0, "the input draws no diagnostic");
}

/// The file, line, severity and flag of each.
fn diagnostics(stderr: &str) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    for line in stderr.lines() {
        for severity in [" warning: ", " error: "] {
            let Some((place, message)) = line.split_once(severity) else { continue };
            let [file, number, ..] = place.trim_start_matches("./").split(':').collect::<Vec<_>>()[..] else {
                continue;
            };
            let option = message.rsplit_once(" [-W").map_or("", |(_, option)| option.trim_end_matches([']', '=']));
            let flag = option.trim_start_matches("error").trim_start_matches([',', '=']).trim_start_matches("-W");
            let name = flag.split_once('=').map_or(flag, |(name, _)| name);
            found.insert(format!("{file}:{number}{severity}{name}"));
        }
    }
    found
}

const USUAL: &[&str] = &["", "-Wall -Wextra -Werror"];

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn tokens() {
    let text = "it's\n/* /* */\n// a \\\nb\n// a \\\n// b\na \\ \nb\n??!\na\0b\n__VA_ARGS__\n__VA_OPT__\n/* \u{202e} */\nz \\\n";
    same_warnings(ALL, &["", "-Wall -Werror", "-trigraphs", "-Wno-comment -Wall"], &[("a.c", text)]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn identifiers_that_look_like_others() {
    let text = "A\\u030a\nA\u{30a}\n\u{c5} x\u{30a}\na\u{200b}\na\u{37e}\na\u{ff1b}\n#if 0\na\u{37e}\n#endif\n";
    same_warnings(ALL, &[""], &[("a.c", text)]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_macro_right_after_a_literal() {
    let files = [("a.cc", "#define D \"d\"\n\"%\"D\n")];
    same_warnings(ALL, &["", "-w"], &files);
    same_warnings(CLANGS, &["-Wno-error=reserved-user-defined-literal", "-Wno-reserved-user-defined-literal"], &files);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn definitions() {
    let text = "#define M 1\n#define M 2\n#define X+1\n#define __FILE__ 1\n#undef __DATE__\n#undef __COUNTER__\n\
        #define __STDC_HOSTED__ 1\n#define __STDC_X 1\n#undef __STDC_X\n#undef __cplusplus\n#define __LINE__ 1\n";
    same_warnings(ALL, &["", "-xc++", "-Werror -Wno-builtin-macro-redefined"], &[("a.c", text)]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn conditions() {
    let conditions = ["D", "F()", "'ab'", "'abcd'", "'\\q'", "true", "1 << 63", "18446744073709551615", "-1 < 0u"];
    let mut text = "#define D defined(X)\n#define F() defined(X)\n".to_owned();
    for condition in conditions.into_iter().chain(["-1 == 0u", "0 && -1 < 0u", "1 ? -1 : 0u", "-1 << 1u"]) {
        text += &format!("#if {condition}\n#endif\n");
    }
    same_warnings(ALL, USUAL, &[("a.c", &text)]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_system_headers_macro_in_a_condition() {
    let files = [("a.c", "#include <s.h>\n#if D\n#endif\n"), ("d/s.h", "#define D defined(X)\n#warning w\n/* /* */\n")];
    same_warnings(ALL, &["-isystem d -Wall -Wextra"], &files);
}

#[test(needs(Clang14, Clang))]
fn undefined_names_by_their_prefix() {
    let files = [("a.c", "#if TARGET_OS_NOPE\n#endif\n#if MY_A\n#endif\n#if B\n#endif\n")];
    same_warnings(CLANGS, &["-Wundef-prefix=MY_", "--target=arm64-apple-macos -nostdinc"], &files);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn directives() {
    let text = "#warning don't\n#ifdef A B\n#else C\n#endif D\n#pragma once\n#pragma GCC system_header\n\
        #include_next <stddef.h>\n#if __has_include_next(<stddef.h>)\n#endif\n#pragma message(\"a\")\n\
        #pragma GCC warning \"a\"\n#pragma pop_macro(\"A\")\n#line 070\n";
    same_warnings(ALL, &["", "-Werror", "-Wno-cpp -Wno-endif-labels"], &[("a.c", text)]);
}

#[test(needs(Clang14, Clang))]
fn clangs_names_for_extensions() {
    let text = "#include_next <stddef.h>\n#define f(a, ...)\nf(1)\nf(1,\n#undef A\n)\n#define g(a...)\n# 20 \"a.c\"\n";
    same_warnings(CLANGS, &["-pedantic", "-pedantic-errors", "-Wno-gnu -pedantic"], &[("a.c", text)]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn skipped_groups() {
    same_warnings(ALL, USUAL, &[("a.c", "#if 0\ndon't\n/* /* */\n#elsif\n#diff\n#inclde\n#endif\n")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn header_guards() {
    let files = [
        ("a.c", "#include \"a.h\"\n#include \"a.h\"\n#include \"b.h\"\n#include \"c.h\"\n#include \"d.h\"\n"),
        ("a.h", "#ifndef GUARD_H\n/* a */\n#define GAURD_H\n#endif\n"),
        ("b.h", "#if !defined(ABCDEFGH)\n#define ABCDWXYZ\n#endif\n"),
        ("c.h", "#ifndef C_GUARD_H\n#define C_GAURD_H 1\n#endif\n"),
        ("d.h", "#ifndef D_GUARD_H\n#define OTHER\n#endif\n"),
    ];
    same_warnings(ALL, USUAL, &files);
    same_warnings(ALL, &["-Wall"], &[("a.c", files[1].1)]);
}

#[test(needs(Clang14, Clang))]
fn annotated_macros() {
    let text = "#define A 1\nA\n#define B A\nB\n#pragma clang deprecated(A, \"why\")\nA\nB\nB\n#ifdef A\n#endif\n\
        #undef A\n#define A 2\nA\n#pragma clang restrict_expansion(A)\n#pragma clang final(A)\nA\n#include \"a.h\"\n\
        #undef A\n#pragma clang deprecated(NOPE)\n";
    same_warnings(CLANGS, &["", "-Wno-deprecated"], &[("a.c", text), ("a.h", "A\n")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn diagnostic_pragmas() {
    let text = r#"#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wundef"
#if A
#endif
#pragma GCC diagnostic warning "-Wundef"
#if A
#endif
#pragma GCC diagnostic pop
#if A
#endif
#pragma GCC diagnostic ignored "-Wall"
/* /* */
#pragma GCC diagnostic ignored "-Wcomment"
/* /* */
#pragma GCC diagnostic pop
/* /* */
#pragma clang diagnostic ignored "-Wcpp"
#warning a
_Pragma("GCC diagnostic ignored \"-Wcpp\"")
#warning a
#pragma GCC diagnostic warning "-Wdate-time"
__DATE__
#pragma GCC diagnostic frob
#pragma GCC diagnostic ignored "-Wnope"
#pragma GCC diagnostic ignored "undef"
"#;
    same_warnings(ALL, &["", "-Wall -Wundef -Werror", "-w"], &[("a.c", text)]);
}

#[test(needs(Clang14, Clang))]
fn microsofts_warning_pragma() {
    let text = "#define A 1\n#pragma warning(push)\n#pragma warning(disable: 4996 4005)\n#define A 2\n\
        #pragma warning(pop)\n#define A 3\n#pragma warning(frob)\n";
    same_warnings(CLANGS, &["-fms-extensions"], &[("a.c", text)]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_pragma_at_the_definition_spares_an_unused_macro() {
    let text = "#define A\n#pragma GCC diagnostic push\n#pragma GCC diagnostic ignored \"-Wunused-macros\"\n#define B\n\
        #pragma GCC diagnostic pop\n#define C\n";
    same_warnings(ALL, &["-Wunused-macros"], &[("a.c", text)]);
}

/// The runs for the files of one command share a cache, so the third and later ones could replay the header.
#[test(needs(Clang))]
fn a_header_is_not_replayed_under_other_warnings() {
    let include = "#include \"a.h\"\n";
    let scratch = Scratch::new(&[
        ("a.h", "#if NOPE\n#endif\n#define f(a...)\n/* /* */\nOLD\n"),
        ("old.h", "#define OLD 1\n"),
        ("quiet.c", &format!("#pragma clang diagnostic ignored \"-Wcomment\"\n{include}")),
        ("plain.c", include),
        ("loud.c", &format!("#pragma clang diagnostic warning \"-Wundef\"\n{include}")),
        ("strict.c", &format!("#pragma clang diagnostic warning \"-Wvariadic-macros\"\n{include}")),
        ("marked.c", &format!("#pragma clang deprecated(OLD)\n{include}")),
    ]);
    let clang = Tool::Clang;
    for last in ["plain.c", "loud.c", "strict.c", "marked.c"] {
        let arguments = format!("-include old.h quiet.c quiet.c quiet.c {last}");
        let expected = diagnostics(&scratch.run(&format!("{clang} -E {arguments}")).stderr);
        assert!(!expected.is_empty());
        assert_eq!(expected, diagnostics(&scratch.run(&format!("cppx --cc={clang} {arguments}")).stderr), "{last}");
    }
}

#[test(needs(Gcc, GccNew))]
fn columns_in_json_count_tabs_and_wide_characters() {
    let text = format!("\t/*日本e\u{301}{}*/\t#warning a\n", "-".repeat(200));
    let scratch = Scratch::new(&[("a.c", &text)]);
    let gcc = GCCS[0];
    for flags in ["", "-ftabstop=3", "-fdiagnostics-column-unit=byte", "-fdiagnostics-column-origin=0"] {
        let caret = |program: String| {
            let stderr = scratch.run(&format!("{program} -E -fdiagnostics-format=json {flags} a.c")).stderr;
            serde_json::from_str::<Value>(&stderr).unwrap()[0]["locations"][0]["caret"].take()
        };
        assert_eq!(caret(gcc.to_string()), caret(format!("cppx --cc={gcc}")), "{flags}");
    }
}
