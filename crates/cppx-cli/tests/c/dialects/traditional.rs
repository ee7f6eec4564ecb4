//! `-traditional-cpp`, which is one thing to gcc and another to clang.

use cppx_testkit::{Scratch, Tool};

use super::{ALL, CLANGS, GCCS, both_refuse, same, unsupported};

const TRADITIONAL: &str = "-traditional-cpp -nostdinc";

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn gcc_replaces_text_and_clang_replaces_tokens() {
    let text = "#define N(x) (\"x\", x)\n#define J(a,b) a/**/b\n#define S(x) #x x##x\n#define L a // b\n\
        N(1) J(f,y) S(z) a/**/b L // N(2)\nN (3) N(N(4))\nit's N(5)\n";
    same(ALL, TRADITIONAL, &[("a.c", text)]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn clang_takes_an_indented_directive_unless_it_follows_another() {
    let text = "a\n  #define A 1\n  #define B 2\n  #define C 3\nA B C\n#if 0\n  #else\nb\n  #else\nc\n#endif\n";
    same(ALL, TRADITIONAL, &[("a.c", text)]);
}

#[test(needs(Clang14, Clang))]
fn clang_keeps_the_layout_of_haskell() {
    let text =
        "#define N(x) (\"x\",  x)\n#define E\nv  =\tN(  a  b ) -- N(1)\n  where E x' = \\y -> y\n{-# INLINE v\n  #-}\n";
    let scratch = Scratch::new(&[("M.hs", text)]);
    let flags = "-E -P -undef -traditional -w -x assembler-with-cpp M.hs";
    for clang in CLANGS {
        let expected = scratch.run(&format!("{clang} {flags}")).success();
        assert_eq!(scratch.run(&format!("cppx --cc={clang} {flags}")).success().trim(), expected.trim());
    }
}

#[test(needs(Gcc, GccNew, Gfortran))]
fn macros_in_gccs_directives_replace_text() {
    let text = "#define J(a,b) a/**/b\n#define I(x) x\n#define S(x) \"x\"\n#define HAVE_X 1\n#define D(x) defined(x)\n\
        #define a b\n#define H <a.h>\n#if J(HAVE_,X) && J(1,2) == 12 && D(HAVE_X) && defined J\nyes\n#endif\n\
        #if I(HAVE_)X\nno\n#elif I(1)I(2) == 12 /* c */ && !I\nelse\n#endif\n(1)\n\
        #include S(a.h)\n#include H\n#line J(4,0) S(name)\n__LINE__ __FILE__\n";
    let files = [("a.F90", text), ("a.h", "header\n")];
    same(GCCS, &format!("{TRADITIONAL} -I. -xc"), &files);
    same(&[Tool::Gfortran], "-cpp -I.", &files);
    both_refuse(GCCS, TRADITIONAL, &[("a.c", "#if 1/**/2\n#endif\n")]);
}

#[test(needs(Gcc))]
fn gcc_lists_definitions_as_text() {
    let scratch = Scratch::new(&[("a.c", "#define F(x, y) \"x\"/**/y  #z\n")]);
    let text = scratch.run(&format!("cppx --cc={} {TRADITIONAL} -dM a.c", Tool::Gcc)).success();
    assert!(text.contains("#define F(x,y) \"x\"y  #z\n"), "{text}");
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn white_space_is_an_argument() {
    both_refuse(ALL, TRADITIONAL, &[("a.c", "#define F() a\nF( )\n")]);
}

#[test(needs(Gcc, GccNew))]
fn a_directive_after_a_bare_name_is_text_for_gcc() {
    let text = "#define f(x) [x]\n#define g f\na f\n#define A 1\nA g /* c */\n\n#define B A\n#define C 3\nB C\n";
    same(GCCS, TRADITIONAL, &[("a.c", text)]);
}

#[test(needs(Gcc, GccNew))]
fn gcc_keeps_comments_in_arguments_and_bodies() {
    let text =
        "#define N 1\n#define f(x) a /* x N */ x\nf(/* N, */ 2) f /* b */ (3)\n#define M 1 /* c */\n#if M\nM\n#endif\n";
    for flag in ["-C", "-CC"] {
        same(GCCS, &format!("{TRADITIONAL} {flag}"), &[("a.c", text)]);
    }
}

#[test(needs(Gcc, GccNew))]
fn gcc_checks_the_list_of_parameters() {
    same(GCCS, TRADITIONAL, &[("a.c", "#define f( a /* c */,\\\n b ) b a\n#define g( ) z\nf(1, 2) g()\n")]);
    for list in ["(a,", "(1)", "(...)", "(a b)", "(a, a)", "(a,)"] {
        both_refuse(GCCS, TRADITIONAL, &[("a.c", &format!("#define f{list}\n"))]);
    }
    unsupported(GCCS, TRADITIONAL, &[("a.c", "__has_attribute(noreturn)\n")]);
}

#[test(needs(Clang14, Clang))]
fn clang_keeps_line_breaks_in_arguments() {
    let scratch = Scratch::new(&[("a.c", "#define f(x) [x]\na f(1\n  2) b\nc f(\n) d\n")]);
    let lines = |command: String| -> Vec<String> {
        let text = scratch.run(&format!("{command} -P {TRADITIONAL} a.c")).success();
        text.lines().map(|line| line.trim().to_owned()).filter(|line| !line.is_empty()).collect()
    };
    for clang in CLANGS {
        assert_eq!(lines(format!("cppx --cc={clang}")), lines(format!("{clang} -E")));
    }
}

#[test(needs(Clang14, Clang))]
fn clang_parts_and_indents_haskell_as_its_writer_does() {
    let text = "#define F(a) a\n#define G(a,b) [a|b] a\n#define O o\n#define E\nF(x)' = 1\nO' = 2\n\
        a = F(x)\"s\" F(x)y F(1)2 F(-)- F(1).5 F(L)\"a\" F(>)>= F(.). F(=)> F(:): O/**/O F(a/**/b)\n\
        f = F(g\n      y) z\n  where u = G(1\n     , F((p\n   )) + q\n   O\n ) r\nE  a\nF(#) a\n\
        {-# RULES\n  #-}\n#-}   x\nb \\\n  c\n/* c\n */ d\n";
    let scratch = Scratch::new(&[("M.hs", text)]);
    let lines = |command: String| -> Vec<String> {
        let text = scratch.run(&format!("{command} -P -w -traditional -x assembler-with-cpp M.hs")).success();
        text.lines().filter(|line| !line.trim().is_empty()).map(str::to_owned).collect()
    };
    for clang in CLANGS {
        assert_eq!(lines(format!("cppx --cc={clang}")), lines(format!("{clang} -E")));
    }
}
