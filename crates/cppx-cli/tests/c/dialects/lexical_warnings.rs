//! The warnings about characters, comments and tokens.

use super::warnings::{USUAL, same_warnings};
use super::{ALL, CLANGS, GCCS};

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
fn incomplete_universal_names() {
    let text = "\\u12\na\\u\n\\U1234\n\\u{}\n\\u{12\n\\N\n\\N{\n\\N{}\n\\u00e9\n\"\\u12\"\n#define A \\u12\n\
        #if 0\n\\u12\n#endif\n";
    same_warnings(ALL, &["", "-Werror", "-std=c89", "-xc++", "-xassembler-with-cpp"], &[("a.c", text)]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn empty_constants_and_zero_bytes() {
    let text = "''\nL''\n\"\"\n\"a\0\0b\"\n'\0'\n/* \0 */\n#define A ''\n#define B \"\0\"\n#define C a\0b\n\
        #if 0\n''\n\"\0\"\na\0b\n#endif\n";
    same_warnings(ALL, USUAL, &[("a.c", text)]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn bodies_and_skipped_groups() {
    let text = "#define A a??!b\n#define B a \\ \n b\n#define C a\u{37e}\n#define D A\u{30a}\n#define E a\u{200b}\n\
        #define F a ? b : c\n#if 0\n??!\n\"??!\" ??(\na \\ \nb\n#if ??!\n#endif\n#endif\n";
    same_warnings(ALL, &["", "-Wall -Werror", "-Wall -trigraphs", "-xc++"], &[("a.c", text)]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn splices_in_comments() {
    let text = "/* ??! */\n/* ??/\n*/\n// ??/\na\n/* *??/\n/ */\n/* *\\\n/\n/* *\\ \n/\n/* a \\ \n*/\n// a \\ \nb\n";
    same_warnings(ALL, &["", "-Wall -Werror"], &[("a.c", text)]);
}

#[test(needs(Clang14, Clang))]
fn extensions_in_identifiers() {
    let text = "a\u{2202}\nx\u{2081}\n\u{feff}a\na$b\n#define A b$c\n";
    same_warnings(CLANGS, &["-pedantic", "-xc++ -Werror"], &[("a.c", text)]);
}

#[test(needs(Gcc, GccNew))]
fn a_condition_that_is_not_evaluated() {
    same_warnings(GCCS, &[""], &[("a.c", "#if 1\n#elif a ??! b \\ \n || c\n#endif\n")]);
}

#[test(needs(Gcc, GccNew))]
fn a_macro_right_after_a_string_in_cxx98() {
    same_warnings(GCCS, &["-std=c++98", "-std=c++98 -Wall"], &[("a.cc", "#define D \"d\"\n\"%\"D\n\"%\"E\n")]);
}

#[test(needs(Gcc, GccNew))]
fn each_level_of_bidi_chars() {
    let text = "/* \u{202e} \u{202c} */\n/* \u{202c} */\n/* \u{200e} */\n\"\\u202e\"\n/* \\u202e */\n\"\\\\u202e\"\n\
        \"\u{202e}\\u202c\"\n\"\\u2066\\u2069\"\n// \u{2066}\n";
    let flag_sets = ["", "-Wbidi-chars=any", "-Wbidi-chars=ucn", "-Wbidi-chars=any,ucn", "-Wbidi-chars=none"];
    same_warnings(GCCS, &flag_sets, &[("a.c", text)]);
}
