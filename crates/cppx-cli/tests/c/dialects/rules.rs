//! What a Make rule names, and what asks for one.

use cppx_testkit::{Scratch, Tool};
use pretty_assertions::assert_eq;

use super::{ALL, CLANGS, GCCS, both_refuse, same, unsupported};

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn clang_names_each_spelling_once_and_the_files_that_are_tested() {
    let source = "#include \"a.h\"\n#include <a.h>\n#include \"b.h\"\n#include \"d/../b.h\"\n\
        #if __has_include(\"d/c.h\")\n#endif\n";
    same(ALL, "-nostdinc -M -I.", &[("a.c", source), ("a.h", ""), ("b.h", "#pragma once\n"), ("d/c.h", "")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn each_compiler_treats_a_missing_header_in_its_own_way() {
    let angled = [("a.c", "#include <a.h>\n")];
    same(GCCS, "-MM", &angled);
    both_refuse(CLANGS, "-MM", &angled);
    both_refuse(&[Tool::Gcc], "-nostdinc -M -MG", &angled);
    same(&[Tool::GccNew, Tool::Clang14, Tool::Clang], "-nostdinc -M -MG", &angled);
    same(ALL, "-MM -MG", &[("a.c", "#include \"./a.h\"\n")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn variables_have_gcc_add_a_rule_to_a_file() {
    let files = [("a.c", "#include \"a.h\"\n#include <s.h>\n"), ("a.h", ""), ("s/s.h", "")];
    let variables = ["DEPENDENCIES_OUTPUT=a.d", "DEPENDENCIES_OUTPUT='a.d one two'", "SUNPRO_DEPENDENCIES=a.d"];
    for compiler in ALL {
        let rules = |command: String| {
            let scratch = Scratch::new(&files);
            scratch.write("a.d", "");
            for variable in variables {
                scratch.run(&format!("{variable} {command} -nostdinc -isystem s a.c -o a.i")).success();
            }
            scratch.run(&format!("{} {command} -isystem s -MM a.c", variables[0])).success();
            scratch.read("a.d")
        };
        assert_eq!(rules(format!("{compiler} -E")), rules(format!("cppx --cc={compiler}")), "{compiler}");
    }
}

#[test(needs(Gfortran))]
fn a_rule_that_would_name_fortrans_modules_is_refused() {
    for line in ["module m", "  USE m, only: x", "use :: m", "submodule (m) s", "include 'i.inc'"] {
        let files = [("a.F90", "#include \"a.h\"\n"), ("a.h", line)];
        unsupported(&[Tool::Gfortran], "-cpp -MM", &files);
        let rule = Scratch::new(&files).words(&format!("cppx --cc={} -cpp -E -MM a.F90 -o a.f90", Tool::Gfortran));
        assert_eq!(rule, "a.o: a.F90 a.h");
    }
    let scratch = Scratch::new(&[("a.F90", "use, intrinsic :: iso_c_binding\nuse = 1\nend\n")]);
    assert_eq!(scratch.words(&format!("cppx --cc={} -MM a.F90", Tool::Gfortran)), "a.o: a.F90");
}
