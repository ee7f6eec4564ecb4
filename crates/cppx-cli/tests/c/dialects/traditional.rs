//! `-traditional-cpp`, which is one thing to gcc and another to clang.

use cppx_testkit::{Scratch, Tool};

use super::{ALL, CLANGS, GCCS, both_refuse, same};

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
