//! The constants and operators of `#if`.

use cppx_testkit::Tool;

use super::{ALL, CLANGS, GCCS, both_refuse, same};

const NEW: &[Tool] = &[Tool::GccNew, Tool::Clang];

/// A text that shows whether each expression holds.
fn tests_of(expressions: &[&str]) -> String {
    expressions.iter().map(|expression| format!("#if {expression}\nyes\n#else\nno\n#endif\n")).collect()
}

#[track_caller]
fn same_values(compilers: &[Tool], flags: &str, expressions: &[&str]) {
    same(compilers, flags, &[("a.c", &tests_of(expressions))]);
}

#[track_caller]
fn has_no_value(compilers: &[Tool], flags: &str, expression: &str) {
    both_refuse(compilers, flags, &[("a.c", &tests_of(&[expression]))]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn older_compilers_lack_parts_of_c23() {
    same_values(ALL, "-std=c2x", &["true", "defined __has_embed"]);
    has_no_value(&[Tool::Clang14], "-xc++", "1__wb");
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn an_escape_that_the_compiler_lacks_is_its_letter() {
    same_values(ALL, "-xc++ -std=c++2b", &[r"'\N{DIGIT ONE}' == 49", r"'\N{LINE FEED}' == 10", r"'\o{101}' == 65"]);
    has_no_value(NEW, "-xc++ -std=c++23", r"'\N{LF}'");
}

#[test(needs(GccNew, Clang14, Clang))]
fn a_basic_character_may_be_named_in_some_editions() {
    same_values(&[Tool::GccNew], "-std=c17", &[r"'\u0041' == 65"]);
    same_values(NEW, "-std=c23", &[r"'\u{41}' == 65"]);
    has_no_value(CLANGS, "-std=c17", r"'\u{41}'");
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn char8_t_decides_the_sign_of_a_utf8_character() {
    for flags in ["-std=c++20", "-std=c++20 -fno-char8_t", "-std=c++17 -fchar8_t"] {
        same_values(ALL, &format!("-xc++ {flags}"), &[r"u8'\xff' > 0"]);
    }
}

#[test(needs(Gcc, GccNew, Clang))]
fn gcc_is_stricter_in_cxx() {
    same_values(NEW, "", &["0o17 == 15"]);
    same_values(&[Tool::Clang], "-xc++", &["0o17 == 15"]);
    has_no_value(GCCS, "-xc++", "0o17");
    has_no_value(NEW, "-xc++ -std=c++23", "L'ab'");
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn microsofts_suffixes_do_not_narrow_a_value() {
    same_values(CLANGS, "-fms-extensions", &["1i64", "0x100i8 == 256", "1ui16 - 2 > 0", "1I32 - 2 > 0"]);
    has_no_value(CLANGS, "-fms-extensions", "1i64u");
    has_no_value(ALL, "", "1i64");
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn the_families_differ_on_shifts_and_commas() {
    same_values(ALL, "", &["4 >> -1", "4 << -1", "0xffffffffffffffff >> 64", "(0, 1)", "1 ? 0, 1 : 0"]);
    has_no_value(CLANGS, "", "0, 1");
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn gcc_only_warns_of_what_is_too_large() {
    for constant in ["18446744073709551616", r"'\x100'", r"U'\x100000000'", r"'\x100000041' == 65", "'é'", "L'ab'"] {
        same_values(GCCS, "", &[constant]);
        has_no_value(CLANGS, "", constant);
    }
    has_no_value(NEW, "", r"U'\u{100000041}'");
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn newer_compilers_have_bit_precise_suffixes() {
    same_values(NEW, "", &["1wb", "1uwb - 2 > 0"]);
    has_no_value(&[Tool::Gcc, Tool::Clang14], "", "1wb");
    same_values(&[Tool::Clang], "-xc++", &["1__wb"]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn only_gcc_lets_cxx98_name_a_basic_character() {
    same_values(GCCS, "-xc++ -std=c++98", &[r"'\u0041' == 65"]);
    has_no_value(CLANGS, "-xc++ -std=c++98", r"'\u0041'");
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn built_in_macros_and_elifdef_are_there_where_the_compiler_has_them() {
    same_values(ALL, "", &["defined __FILE_NAME__", "defined __has_include", "defined __has_include_next"]);
    for flags in ["-std=c17", "-std=gnu17", "-std=c2x"] {
        same(ALL, flags, &[("a.c", "#define X\n#if 0\n#elifdef X\nyes\n#endif\n")]);
    }
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn only_gcc_has_assertions() {
    same(GCCS, "-w", &[("a.c", "#assert a(b)\n#if #a(b)\nyes\n#endif\n")]);
    both_refuse(CLANGS, "", &[("a.c", "#assert a(b)\n")]);
    both_refuse(CLANGS, "", &[("a.c", "#if #a(b)\n#endif\n")]);
    same(CLANGS, "", &[("a.S", "#assert that this is a comment\n")]);
}
