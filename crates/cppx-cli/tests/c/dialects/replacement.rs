//! Where the compilers replace macros differently.

use cppx_testkit::{Scratch, Tool};

use super::{ALL, CLANGS, GCCS, both_refuse, same, unsupported};

const STRINGIZE: &str = "#define E\n#define S(...) #__VA_ARGS__\n#define X(...) S(__VA_ARGS__)\n";
const EXTENSIONS: &str = "-fms-extensions";
const COMPATIBILITY: &str = "-fms-extensions -fms-compatibility";

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn spaces_pass_through_what_gives_nothing() {
    let source = "#define tail(x) x E\n#define id(x) x\n#define two(a, b) [a b]\n#define cat(a, b) <a ## b c>\n\
        #define last(a, b) a b\n#define opt(a, ...) [a __VA_OPT__( b )c]\n\
        X(+tail()+) X(+id(a E)+) X(+id(E a)+) X(two(,)) X(two(a,)) X(cat(,)) X(cat(, b)) X(+last(a,)+) X(+last(,b)+)\n\
        X(opt()) X(opt(1, E)) X(opt(, 2))\n";
    same(ALL, "", &[("a.c", &format!("{STRINGIZE}{source}"))]);
}

#[test(needs(Clang14, Clang))]
fn a_header_name_takes_the_spaces_of_the_body() {
    let source = "#define H(dir, file) <dir/file>\n#include H(d, b.h)\n";
    same(CLANGS, "-I.", &[("a.c", source), ("d/b.h", "found\n")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn each_strict_mode_keeps_or_drops_the_comma() {
    let source =
        "#define v(...) f(a, ## __VA_ARGS__)\n#define w(x, ...) f(x, ## __VA_ARGS__)\nv() v(1) w(1) w(1,) w()\n";
    for flags in ["-std=c89", "-std=c99", "-std=gnu17", "-xc++ -std=c++17"] {
        same(ALL, flags, &[("a.c", source)]);
    }
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn an_argument_may_go_with_its_comma() {
    let files = [("a.c", "#define two(a, b) <a|b>\n#define pass(x, ...) two(x, ## __VA_ARGS__)\npass(1)\n")];
    same(CLANGS, "", &files);
    both_refuse(GCCS, "", &files);
    both_refuse(CLANGS, "-pedantic-errors -Wno-newline-eof", &[("a.c", "#define v(...) a, ## __VA_ARGS__\nv(1)\n")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_second_paste_operator_is_an_operand() {
    let files = [("a.c", "#define f(x) x ## ## x\nf(a)\n")];
    same(GCCS, "", &files);
    both_refuse(CLANGS, "", &files);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_dollar_goes_on_a_number_or_starts_a_name() {
    same(ALL, "", &[("a.c", "#define $a +\n1$a\n")]);
    both_refuse(CLANGS, "", &[("a.c", "#define cat(a, b) a ## b\ncat(1, $a)\n")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_call_may_end_right_after_a_splice() {
    same(ALL, "", &[("a.c", "#define f(x) __LINE__\nf(a \\\n) f(a \\\n ) \\\n__LINE__\n")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_pragma_among_the_arguments() {
    let files = [("a.c", "#define f(x) [x]\nf(\n#pragma push_macro(\"f\")\n1)\n")];
    same(GCCS, "", &files);
    both_refuse(CLANGS, "", &files);
    same(ALL, "", &[("a.c", "#define f(x) [x]\nf(\n#if 0\n#pragma a\n#endif\n1)\n")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn kept_comments_in_and_around_calls() {
    let source = "#define F(x) [x]\nF /* a */ (1) F\n/* b */\n(2) F\n(3) F(/* c */ x/* d */y) S(x/* e */y /* f */ z)\n";
    for flags in ["-C -nostdinc", "-CC -nostdinc"] {
        same(ALL, flags, &[("a.c", &format!("{STRINGIZE}{source}"))]);
    }
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_kept_comment_hides_a_skipped_directive() {
    same(ALL, "-C -nostdinc", &[("a.c", "#if 0\n/* a */ #else\ntaken\n#endif\n")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn assembly_has_the_compilers_spaces() {
    let source = "#define K(x) \\x\n#define L(x) x:\n#define J(x) .##x #1\n#define V(n) v##n %:n\n\
        K(b),K(u)\nL(a):\nJ(text)\nV(0.4s)\n";
    let scratch = Scratch::new(&[("a.S", source)]);
    for compiler in ALL {
        let expected = scratch.run(&format!("{compiler} -E -P a.S")).success();
        let actual = scratch.run(&format!("cppx --cc={compiler} -P a.S")).success();
        assert_eq!(expected.trim(), actual.trim(), "{compiler}");
    }
}

#[test(needs(Clang14, Clang))]
fn microsoft_drops_and_protects_commas() {
    let source = "#define log(f, ...) p(f, __VA_ARGS__)\n#define all(...) p(0, __VA_ARGS__)\n\
        log(1) log(1,) log(1, 2) all()\n\
        #define COMMA ,\n#define first(a, ...) <a>\n#define pass(x) first(1 x 2)\n#define again(x) pass2(1 x 2)\n\
        #define pass2(...) first(__VA_ARGS__)\npass(COMMA) again(COMMA)\n";
    for flags in [EXTENSIONS, COMPATIBILITY, "--target=x86_64-pc-windows-msvc"] {
        same(CLANGS, flags, &[("a.c", source)]);
    }
}

#[test(needs(Clang14, Clang))]
fn microsoft_has_operators_of_its_own() {
    let source = "#define C(x) #@x\n#define W(x) L#x\n#define V(x) L x\nC(a) C(\\n) X(W(b)) X(V(S(c))) X(V(\"d\"))\n\
        #define K /##/\n#define M(x) before K x\nM(1) hidden\nshown\n#if 1 K junk\nyes\n#endif\n\
        __identifier(class) __identifier(\"name\")\n";
    for flags in [EXTENSIONS, COMPATIBILITY] {
        same(CLANGS, flags, &[("a.c", &format!("{STRINGIZE}{source}"))]);
    }
    both_refuse(CLANGS, EXTENSIONS, &[("a.c", "#define C(x) #@x\nC(ab)\n")]);
    for source in ["#define C(x) #@x\n", "#define K /##/\nK\n"] {
        both_refuse(CLANGS, "", &[("a.c", source)]);
        both_refuse(CLANGS, "-fms-extensions -Werror=microsoft", &[("a.c", source)]);
    }
    same(CLANGS, "", &[("a.c", "__identifier(a)\n")]);
}

#[test(needs(Clang))]
fn a_comment_paste_in_an_argument_is_refused() {
    unsupported(&[Tool::Clang], EXTENSIONS, &[("a.c", "#define K /##/\n#define id(x) x\nid(K)\n")]);
}

#[test(needs(Clang14, Clang))]
fn microsoft_lets_an_invalid_paste_pass() {
    let source =
        "#define N \"n\"\n#define M(e) f(\"at \" ## #e, \"a\" ## N)\n#define U(a, b) X(a ## - ## b)\nM(x) U(1, 2)\n";
    let source = format!("{STRINGIZE}{source}");
    for main in ["a.c", "a.cpp"] {
        same(CLANGS, "-fms-extensions -Wno-invalid-token-paste", &[(main, &source)]);
        both_refuse(CLANGS, EXTENSIONS, &[(main, &source)]);
        both_refuse(CLANGS, "-Wno-invalid-token-paste", &[(main, &source)]);
    }
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_macro_is_not_pasted_on_as_a_suffix() {
    let source = "#define cat(a, b) a ## b\n#define N 1\n";
    same(ALL, "", &[("a.cpp", &format!("{source}cat(\"a\", _km) cat(\"a\", s)\n"))]);
    both_refuse(ALL, "", &[("a.cpp", &format!("{source}cat(\"a\", N)\n"))]);
}

#[test(needs(Clang14, Clang))]
fn microsoft_allows_more_definitions() {
    let renamed = [("a.c", "#define f(a, b) a b\n#define f(b, a) b a\nf(1, 2)\n")];
    same(CLANGS, "-fms-extensions -Werror", &renamed);
    both_refuse(CLANGS, "-Werror", &renamed);
    both_refuse(CLANGS, "-fms-extensions -Werror", &[("a.c", "#define f(a, b) a b\n#define f(c, d) d c\n")]);

    let operator = [("a.cpp", "#if 1 and !defined and\n#define and +\n#endif\nand\n")];
    same(CLANGS, EXTENSIONS, &operator);
    both_refuse(CLANGS, "", &operator);

    for flags in [EXTENSIONS, COMPATIBILITY] {
        same(CLANGS, flags, &[("a.c", "static_assert\n#define assert(x)\nstatic_assert\n")]);
    }
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_macro_may_be_defined_anew_within_its_own_call() {
    same(ALL, "", &[("a.c", "#define f(x) x f(1)\nf(\n#undef f\n#define f(x) [x f(3)]\nf(2)) f(4)\n")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn clang_expands_no_argument_for_a_va_opt_that_is_left_out() {
    let source = "#define E\n#define f(a, b, ...) __VA_OPT__(a b) b\n#define g(a, b, ...) __VA_OPT__(a) b a\n\
        #define C __COUNTER__\nf(C, C) f(C, C, E) f(C, C, C) g(C, C,) g(C, C, E) g(C, C, 1) C\n\
        #define h(...) __VA_OPT__()\nh(C) C\n";
    same(ALL, "", &[("a.c", source)]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn gcc_pastes_nothing_onto_a_va_opt_that_ends_in_an_empty_macro() {
    same(ALL, "", &[("a.c", "#define E\n#define f(x, ...) __VA_OPT__(x) ## b\nf(a E, 1) f(E a, 1) f(a, 1)\n")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn line_comments_in_and_after_calls() {
    let source = "#define F(x) [x]\nF // a\nz F\n// b\n(1) F /* c */ // d\nF(// e\n2) S(x // f\ny)\n";
    for flags in ["-C -nostdinc", "-CC -nostdinc"] {
        same(ALL, flags, &[("a.c", &format!("{STRINGIZE}{source}"))]);
    }
}

#[test(needs(Clang14, Clang))]
fn microsofts_identifier_keeps_its_own_space_and_is_replaced_in_a_later_rescan() {
    let source = "#define F(x) [x]\n#define N 1\nX(+ __identifier(a)+) X(+__identifier( a )+)\n\
        c __identifier(a)b __identifier(F)(1) F(__identifier(F))(1) F(__identifier(\"N\")) __identifier(\"N\")\n";
    same(CLANGS, EXTENSIONS, &[("a.c", &format!("{STRINGIZE}{source}"))]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn only_gcc_expands_the_operand_of_every_feature_test() {
    let source = "#define B __builtin_expect\n#define A noreturn\n__has_builtin(B) __has_attribute(A)\n";
    same(ALL, "", &[("a.c", source)]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_string_shows_universal_names_through_pastes_and_splices() {
    let source =
        "#define P(a, b) a##b\nX(P(\\u00e9, a)) X(P(é, a)) X(P(a, \\u00e9)) X(a\\\n\\u00e9) X(P(1, \\u00e9))\n";
    same(ALL, "", &[("a.c", &format!("{STRINGIZE}{source}"))]);
}

/// Such arguments are set aside as groups, whose text is reused. Each is also stringized, called and pasted.
#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn long_arguments_pass_through_nested_calls() {
    let nested = |name: &str| format!("{}-a{}", format!("{name}(").repeat(9), ", -b)".repeat(9));
    let [plain, system] = ["min", "max"].map(nested);
    let source = format!(
        "#include <max.h>
#define min(a, b) ((a) < b ? a : (b))
#define text(x) #x
#define spell(x) text(x)
#define first(x, ...) x
#define call(f, list) f list
#define cat(a, b) a ## b
#define join(a, b) cat(a, b)
-{plain}- {system} min({system}, {plain})
spell( {plain}) call(first, ({plain}, 2)) join(, {plain}) join({plain} x, y)
"
    );
    same(ALL, "-isystem .", &[("main.c", &source), ("max.h", "#define max(a, b) ((a) > b ? a : (b))\n")]);
    both_refuse(ALL, "-isystem .", &[("main.c", &format!("{source}join({plain}, x)")), ("max.h", "")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_dropped_comma_leaves_the_padding_before_it() {
    let source = "#define f(a, ...) a __VA_ARGS__, ##__VA_ARGS__+\n#define g(a, ...) a , ##__VA_ARGS__+\n\
        X(f(1)) X(f(1, 2)) X(g(1)) X(g(1 E)) X(g(1, 2))\n";
    same(ALL, "", &[("a.c", &format!("{STRINGIZE}{source}"))]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_space_outlasts_a_comma_that_is_dropped() {
    let source = "#define tight(a, ...) g(a,##__VA_ARGS__)\n#define spaced(a, ...) g(a , ## __VA_ARGS__)\n\
        X(tight(v E)) X(tight(v)) X(spaced(v E)) X(spaced(v)) X(tight(v E, 1)) X(tight( ))\n";
    same(ALL, "", &[("a.c", &(STRINGIZE.to_owned() + source))]);
}
