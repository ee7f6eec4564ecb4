//! How text is cut into tokens.

use cppx_testkit::Tool;

use super::{ALL, CLANGS, GCCS, both_refuse, same, unsupported};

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

#[test(needs(GccNew))]
fn reflection_operators_are_whole_where_they_are_written() {
    let macros = "#define P(a, b) a##b\n#define S(x) #x\n";
    same(&[Tool::GccNew], "-std=c++26", &[("a.cc", &format!("{macros}P(a[::b:, :) P(^^^, =) S([: ^^a :])\n"))]);
    for call in ["P(^^, =)", "P([:, :)", "P(:, :])"] {
        both_refuse(&[Tool::GccNew], "-std=c++26", &[("a.cc", &format!("{macros}{call}\n"))]);
    }
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn gcc_takes_a_stray_character_in_cxx_for_an_error() {
    for text in ["a × b\n", "#define A ×\n", "#define F(x)\nF(×)\n", "#if 0\n×\n#endif\n"] {
        both_refuse(GCCS, "", &[("a.cc", text)]);
        same(CLANGS, "", &[("a.cc", text)]);
    }
    same(ALL, "", &[("a.cc", "#define A \"×\" /* × */\nA '×' // ×\n")]);
}

#[test(needs(Gcc, GccNew))]
fn names_that_pedantic_would_cut_are_refused() {
    let files = [("a.c", "#define a😀 yes\na😀\n")];
    same(GCCS, "-std=c11 -pedantic", &files);
    unsupported(GCCS, "-std=c99 -pedantic", &files);
    same(GCCS, "-std=c99 -pedantic", &[("a.c", "#define é yes\né\n")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn newer_compilers_do_not_let_a_dollar_be_named() {
    let files = [("a.c", "#define a$ yes\na\\u0024\n")];
    same(&[Tool::Gcc, Tool::Clang14], "", &files);
    both_refuse(&[Tool::GccNew, Tool::Clang], "", &files);
    same(GCCS, "-std=gnu17", &files);
    same(GCCS, "-xc++ -std=c++2b", &files);
    both_refuse(&[Tool::Clang], "-xc++ -std=c++2b", &files);
    both_refuse(&[Tool::GccNew], "-xc++ -std=c++26", &files);
}

#[test(needs(Gcc, GccNew, Clang))]
fn a_malformed_universal_name_is_several_tokens_for_gcc() {
    for text in ["#define a A\na\\U{e9}\n", "#define a A\na\\N{micro sign}\n"] {
        same(GCCS, "-std=c++2b", &[("a.cc", text)]);
        both_refuse(&[Tool::Clang], "-std=c++2b", &[("a.cc", text)]);
    }
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_combining_mark_starts_no_name() {
    let files = [("a.c", "#define a A\n\u{301}a\n")];
    both_refuse(GCCS, "", &files);
    same(CLANGS, "", &files);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn old_editions_of_c_differ_in_literals_and_comments() {
    same(ALL, "-std=gnu99", &[("a.c", "#define u U\nu\"a\"\n")]);
    both_refuse(GCCS, "-std=c89", &[("a.c", "a // b\n")]);
    same(CLANGS, "-std=c89", &[("a.c", "#define b B\na // b\n")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_kept_comment_may_lose_its_splice() {
    same(ALL, "-C -nostdinc", &[("a.c", "/* a \\\nb\n*/\n")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_bad_universal_name_is_an_error_in_a_skipped_group() {
    both_refuse(ALL, "", &[("a.c", "#if 0\na\\u0000\n#endif\n")]);
    both_refuse(ALL, "", &[("a.c", "#if 0\n#define A \\u0000\n#endif\n")]);
    both_refuse(ALL, "", &[("a.c", "#if 1\n#elif \\u0000\n#endif\n")]);
    both_refuse(GCCS, "", &[("a.c", "#if 0\nR\"a b\"\n#endif\n")]);
    same(ALL, "", &[("a.c", "#if 0\n\\user × \"\\u0000\" \\N{NOPE}\n#endif\n")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_raw_delimiter_holds_only_basic_characters() {
    let files = [("a.cc", "R\"@$(a)@$\"\n")];
    both_refuse(&[Tool::Gcc, Tool::GccNew, Tool::Clang14], "-std=c++20", &files);
    same(&[Tool::Clang], "-std=c++11", &files);
    same(&[Tool::GccNew], "-std=c++26", &files);
    same(&[Tool::GccNew], "-xc -std=gnu23", &files);
}

#[test(needs(GccNew, Clang14, Clang))]
fn gcc_decodes_the_suffix_of_a_literal() {
    same(&[Tool::GccNew, Tool::Clang14, Tool::Clang], "", &[("a.cc", "\"\\u00e9\"_\\u00e9\n")]);
}
