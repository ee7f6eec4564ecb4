//! Which warnings each compiler gives, where, how bad and under which names.

use std::collections::BTreeSet;

use cppx_testkit::{Scratch, Tool};
use pretty_assertions::assert_eq;
use serde_json::Value;

use super::{ALL, CLANGS, GCCS};

/// Asserts that cppx has each compiler's diagnostics and exit code for the first of `files`, under each set of flags.
/// One of the compilers must have something to say.
#[track_caller]
pub(super) fn same_warnings(compilers: &[Tool], flag_sets: &[&str], files: &[(&str, &str)]) {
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

pub(super) const USUAL: &[&str] = &["", "-Wall -Wextra -Werror"];

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn definitions() {
    let text = "#define M 1\n#define M 2\n#define X+1\n#define __FILE__ 1\n#undef __DATE__\n#undef __COUNTER__\n\
        #define __STDC_HOSTED__ 1\n#define __STDC_X 1\n#undef __STDC_X\n#undef __cplusplus\n#define __LINE__ 1\n";
    same_warnings(ALL, &["", "-xc++", "-Werror -Wno-builtin-macro-redefined"], &[("a.c", text)]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn reserved_names() {
    let text = "#define __STDC_VERSION__ 1\n#undef __cplusplus\n#define __cplusplus 1\n#define __STDC_X 1\n\
        #ifdef __VA_OPT__\n#endif\n#if defined __VA_ARGS__\n#endif\n#undef __VA_ARGS__\n#define f(a...) __VA_OPT__(a)\n";
    same_warnings(ALL, &["", "-xc++ -Werror"], &[("a.c", text)]);
    same_warnings(ALL, &["-std=gnu89"], &[("a.c", "#define A@\n")]);
}

#[test(needs(Clang14, Clang))]
fn keywords_as_macros() {
    let text = "#define for x\n#undef for\n#define inline\n#define volatile\n#define const const\n#define static 1\n\
        #define signed __signed\n#define extern __extern\n#define bool int\n#define final\n#define typeof(x)\n\
        #define restrict\n#define _Bool int\n";
    same_warnings(CLANGS, &["-Werror", "-pedantic", "-xc++ -Wkeyword-macro", "-std=c99 -pedantic"], &[("a.c", text)]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn forms_of_constants() {
    let lines = |conditions: &[&str]| conditions.iter().map(|it| format!("#if {it}\n#endif\n")).collect::<String>();
    let text = lines(&["'abcde'", "'\\1\\2\\3\\4'", "'\\e'", "1 >> 64", "0b1"]);
    same_warnings(ALL, &["", "-xc++ -Werror"], &[("a.c", &text)]);
    same_warnings(CLANGS, &["-pedantic", "-xc++ -std=c++11 -pedantic"], &[("a.c", &text)]);
    same_warnings(ALL, &["-std=c++17", "-std=c++2b"], &[("a.cc", &lines(&["1z", "1uz"]))]);
    same_warnings(&[Tool::Clang], &["", "-std=c23"], &[("a.c", &lines(&["1wb"]))]);
}

#[test(needs(GccNew, Clang))]
fn directives_of_a_later_edition() {
    let text =
        "#if 0\n#elifdef A\n#if 1\n#elifndef A\n#endif\n#elifndef A\n#elifdef A\n#endif\n#embed \"a.c\" limit(1)\n";
    let flag_sets = ["", "-Werror", "-std=c23", "-xc++", "-xc++ -std=c++26", "-Wno-c2x-extensions"];
    same_warnings(&[Tool::GccNew, Tool::Clang], &flag_sets, &[("a.c", text)]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn malformed_pragmas() {
    let text = "#pragma push_macro(\"\")\n#pragma push_macro(\"A\") B\n#pragma GCC system_header A\n#include \"a.h\"\n\
        #pragma GCC diagnostic push A\n#ifdef __has_warning\n#if __has_warning(\"undef\")\n#endif\n#endif\n";
    same_warnings(ALL, &["", "-Werror"], &[("a.c", text), ("a.h", "#pragma GCC system_header A\n")]);
}

#[test(needs(Clang14, Clang))]
fn a_fatal_warning_ends_the_run() {
    let text = "#if A\n#endif\n#pragma clang diagnostic fatal \"-Wundef\"\n#if A\n#endif\n#if A\n#endif\n";
    same_warnings(CLANGS, &["", "-w", "-Wfatal-errors=undef"], &[("a.c", text)]);
}

#[test(needs(Clang14, Clang))]
fn flags_that_clang_does_not_know() {
    let scratch = Scratch::new(&[("a.c", "")]);
    let flags = "-Wshadow -Wnope -Wno-maybe-uninitialized -Werror=nope -Wformat=2 -Wframe-larger-than=9 -Wundef=3";
    let unknown = |stderr: &str| -> Vec<String> {
        let lines = stderr.lines().filter(|line| line.contains("unknown warning option"));
        lines.map(|line| line.split('\'').nth(1).unwrap().to_owned()).collect()
    };
    for clang in CLANGS {
        for more in ["", "-Werror", "-Werror -Wno-unknown-warning-option", "-w", "-pedantic-errors"] {
            let expected = scratch.run(&format!("{clang} -E {flags} {more} a.c"));
            let actual = scratch.run(&format!("cppx --cc={clang} {flags} {more} a.c"));
            assert_eq!((unknown(&expected.stderr), expected.code), (unknown(&actual.stderr), actual.code), "{more}");
            assert!(!more.is_empty() || unknown(&actual.stderr).len() == 4);
        }
    }
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_wrapper_may_silence_the_warnings() {
    let scratch = Scratch::new(&[("a.c", "#warning a\n")]);
    for compiler in ALL {
        for (flag, code) in [("-w", 0), ("-O", 1)] {
            scratch.write("wrapper-cc", &format!("#!/bin/sh\nexec {compiler} {flag} \"$@\"\n"));
            let ran = scratch.run("chmod +x wrapper-cc; cppx --cc=./wrapper-cc -Werror a.c");
            assert_eq!(ran.code, Some(code), "{compiler} {ran:?}");
        }
    }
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
        #undef A\n#define A 3\n#undef A\n#undef A\n#pragma clang deprecated(NOPE)\n";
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
