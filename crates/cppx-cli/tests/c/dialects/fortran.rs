//! Where gfortran differs from gcc's traditional mode.

use cppx_testkit::{Scratch, Tool};

use super::{both_refuse, same};

const GFORTRAN: &[Tool] = &[Tool::Gfortran];

#[test(needs(Gfortran))]
fn forced_includes_do_nothing_and_undef_leaves_no_builtin() {
    let files = [("a.F90", "A __LINE__ __FILE__\n"), ("a.h", "#define A 1\n")];
    for flags in ["-Werror -include a.h", "-imacros a.h", "-undef"] {
        same(GFORTRAN, flags, &files);
    }
}

#[test(needs(Gfortran))]
fn the_text_comes_before_the_rule_and_the_definitions() {
    let files = [("a.F90", "#define A 1\n#include <a.h>\n#include <b.h>\nA\n"), ("d/a.h", "a\n"), ("e/b.h", "b\n")];
    same(GFORTRAN, "-E -MM -isystem d -fintrinsic-modules-path e", &files);
    let text = Scratch::new(&files).run(&format!("cppx --cc={} -P -dM -Id -Ie a.F90", Tool::Gfortran)).success();
    assert!(text.trim_start().starts_with("a\nb\n1\n#define "), "{text}");
}

#[test(needs(Gfortran))]
fn a_blank_in_a_splice_gets_a_warning_outside_comments() {
    both_refuse(&[Tool::Gfortran], "-Werror", &[("a.F90", "'/*' a \\ \nb\n")]);
    same(GFORTRAN, "-Werror", &[("a.F90", "/* a \\ \n */ b\n")]);
}
