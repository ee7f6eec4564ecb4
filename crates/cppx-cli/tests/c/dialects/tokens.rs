//! How text is cut into tokens.

use cppx_testkit::Tool;

use super::{ALL, CLANGS, GCCS, both_refuse, same};

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn literals_and_trigraphs_come_with_their_versions() {
    let text = "#define u8 U\n#define R Q\n#define a A\nu8'x' R\"(x)\" 1'a'a \"??!\"\n";
    same(ALL, "-std=c2x", &[("a.c", text)]);
    same(ALL, "-std=gnu17", &[("a.c", text)]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn braced_universal_names_are_part_of_an_identifier_where_the_compiler_has_them() {
    let text = "#define caf no\n#define café yes\ncaf\\u{e9} caf\\N{LATIN SMALL LETTER E WITH ACUTE}\n";
    for flags in ["-std=c17", "-std=gnu17", "-xc++ -std=c++2b"] {
        same(ALL, flags, &[("a.c", text)]);
    }
}

#[test(needs(Gcc, GccNew, Clang))]
fn an_unknown_character_name_is_an_error_only_where_names_are_standard() {
    let files = [("a.c", "#define a A\na\\N{NOPE}\n")];
    same(GCCS, "-std=gnu17", &files);
    both_refuse(&[Tool::GccNew, Tool::Clang], "-xc++ -std=c++23", &files);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_bad_universal_name_is_an_error_in_a_macro_that_is_never_used() {
    both_refuse(ALL, "", &[("a.c", "#define A \\u0000\n")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn clang_lets_any_character_continue_a_name() {
    same(ALL, "-std=c17", &[("a.c", "#define a A\na× ×a\n")]);
    same(CLANGS, "-std=c2x", &[("a.c", "#define a A\n😀a\n")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_sign_goes_on_some_numbers_and_ends_others() {
    let files = [("a.c", "#define a A\n1p+a 0x1p+a 0x1_p+a 0xe+a 1e+a\n")];
    same(ALL, "-xc++ -std=c++11", &files);
    same(ALL, "-xc++ -std=c++17", &files);
    same(CLANGS, "-fms-extensions", &files);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn new_punctuators_can_be_pasted() {
    let scope = [("a.c", "#define P(a, b) a##b\nP(:, :)\n")];
    same(&[Tool::Gcc, Tool::GccNew, Tool::Clang], "-std=gnu17", &scope);
    same(&[Tool::Clang], "-std=c17", &scope);
    both_refuse(&[Tool::GccNew, Tool::Clang14], "-std=c17", &scope);
    let reflection = [("a.cc", "#define P(a, b) a##b\nP(^, ^) P([, :) P(:, ])\n")];
    same(&[Tool::GccNew], "-std=c++26", &reflection);
    both_refuse(&[Tool::Clang], "-std=c++26", &reflection);
}

#[test(needs(Clang14, Clang))]
fn ctrl_z_ends_a_file_for_microsoft() {
    let files = [("a.c", "#include \"b.h\"\n\"\x1a\" /* \x1a */ a\x1a b\nc\n"), ("b.h", "h\n\x1a\n#error no\n")];
    same(CLANGS, "-fms-extensions", &files);
}

#[test(needs(Gcc, GccNew))]
fn preprocessed_text_has_no_splices() {
    let text = "#pragma once\n#define A \\\n 1 /* c */\na // b \\\nc\n#\n/* d *\\\n/ e */ f\\\ng\n";
    same(GCCS, "-fpreprocessed -dD -P", &[("a.c", text)]);
    both_refuse(GCCS, "-fpreprocessed", &[("a.c", "#define S(x) \\\n  #x\n")]);
}
