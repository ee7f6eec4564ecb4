//! Standing in for `cpp` and gfortran, and the flags that choose a compiler's parts.

use cppx_testkit::{Scratch, Tool};
use pretty_assertions::assert_eq;

use super::{GCCS, same, tokens};

#[test(needs(Gcc, Gxx))]
fn cpp_takes_most_suffixes_for_c() {
    let source = "  #ifdef __cplusplus\ncxx\n  #endif\n#define J(a, b) a##b\nJ(x, y) __ASSEMBLER__\n";
    for name in ["a.F90", "a.hpp", "a.i", "a.s", "a.cc"] {
        let scratch = Scratch::new(&[(name, source)]);
        let expected = scratch.run(&format!("cpp -P {name}")).success();
        let actual = scratch.run(&format!("ln -s \"$(command -v cppx)\" cpp && ./cpp -P {name}")).success();
        assert_eq!(tokens(&expected), tokens(&actual), "{name}");
    }
}

#[test(needs(CrossGcc))]
fn a_targets_cpp_matches_that_targets_gcc() {
    let scratch = Scratch::new(&[("in.x", "__aarch64__\n")]);
    scratch
        .run("ln -s \"$(command -v cppx)\" aarch64-linux-gnu-cpp && ./aarch64-linux-gnu-cpp -P in.x out.x")
        .success();
    assert_eq!(tokens(&scratch.read("out.x")), "1 ");
}

#[test(needs(Gcc, Gfortran))]
fn fortran_has_gfortrans_macros() {
    let source = "#if defined __GFORTRAN__ && _OPENMP\nx = __GNUC__ // __linux__ // __STDC_HOSTED__\n#endif\n";
    same(&[Tool::Gfortran, Tool::Gcc], "-fopenmp -Jmodules -ffree-line-length-none", &[("a.F90", source)]);
    same(&[Tool::Gfortran], "-cpp -fopenmp", &[("a.f90", source)]);
}

#[test(needs(Gcc))]
fn without_gfortran_its_macros_are_marked_as_missing() {
    let scratch = Scratch::new(&[("a.F90", "#define J(a,b) a/**/b\nJ(x,y)\n")]);
    scratch.write_script("only-c/gcc", "case \"$*\" in *f95*) exit 1;; esac; exec gcc \"$@\"");
    let ran = scratch.run("cppx --cc=only-c/gcc -P a.F90");
    assert_eq!(tokens(&ran.stdout), "xy ");
    ran.fails(0, "not gfortran's");
}

#[test(needs(Gcc, GccNew))]
fn the_users_own_specs_and_prefixes_are_followed() {
    let files = [
        ("a.c", "#include <t.h>\nFROM_SPECS\n"),
        ("my.specs", "*cpp:\n+ -DFROM_SPECS=1 -Ii\n\n"),
        ("i/t.h", "from_i\n"),
        ("tools/include/t.h", "from_tools\n"),
    ];
    for flags in ["--specs=my.specs", "-specs my.specs -Btools", "-B tools/"] {
        same(GCCS, flags, &files);
    }
}
