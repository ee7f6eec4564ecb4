//! `__FILE__`, `__LINE__` and `__TIMESTAMP__`.

use cppx_testkit::{Scratch, Tool};

use super::{ALL, GCCS, same};

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn each_compiler_chooses_among_prefix_maps() {
    let maps = [
        "-fmacro-prefix-map=./d/e=X -fmacro-prefix-map=./d=Y",
        "-fmacro-prefix-map=./d=X -fmacro-prefix-map=./d=Y",
        "-ffile-prefix-map=./d=X -fmacro-prefix-map=./d=Y",
        "-fmacro-prefix-map=./d=X=Y",
        "-fmacro-prefix-map=./d=.//a/../b/.",
        "-fmacro-prefix-map=a=b",
    ];
    for flags in maps {
        same(ALL, flags, &[("./d/e/a.c", "__FILE__ __BASE_FILE__ __FILE_NAME__\n")]);
    }
}

#[test(needs(Clang))]
fn clang_writes_reproducible_names_in_the_targets_form() {
    for flags in ["-ffile-reproducible", "-fno-file-reproducible -ffile-prefix-map=x=y"] {
        for target in ["x86_64-linux-gnu", "x86_64-pc-windows-msvc"] {
            same(&[Tool::Clang], &format!("--target={target} {flags}"), &[("./d/./a.c", "__FILE__\n")]);
        }
    }
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn new_gcc_maps_no_name_in_a_directive() {
    same(ALL, "-fmacro-prefix-map=a=aa", &[("a.c", "#line 5 __FILE__\n__FILE__\n")]);
}

#[test(needs(Gcc, GccNew))]
fn without_tracking_every_token_lies_at_the_outermost_name() {
    let source = "#include <e.h>\n#define f(a, b) a b __LINE__\nf(__LINE__,\n__LINE__)\nvalue [[CODE]]\n";
    let files = [("a.c", source), ("s/e.h", "#define CODE 22\n")];
    same(GCCS, "-ftrack-macro-expansion=0 -isystem s", &files);
    let text = Scratch::new(&files).run("cppx --cc=gcc -ftrack-macro-expansion=0 -isystem s a.c").success();
    assert!(text.contains("value [[22]]"), "{text}");
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn each_compiler_spells_a_header_in_its_own_way() {
    let source = "#include \"a.h\"\n#include \"d/../a.h\"\n#include \"e/../d/b.h\"\n#include <s.h>\n";
    let name = "__FILE__\n";
    let files = [("a.c", source), ("a.h", name), ("d/b.h", "#include \"c.h\"\n"), ("d/c.h", name), ("e/s.h", name)];
    same(ALL, "-Id -isystem \"$PWD/d/../e\"", &files);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn new_clang_takes_the_timestamp_from_the_environment() {
    let scratch = Scratch::new(&[("a.c", "__TIMESTAMP__\n")]);
    for compiler in ALL {
        let expected = scratch.words(&format!("SOURCE_DATE_EPOCH=0 {compiler} -E -P a.c"));
        assert_eq!(scratch.words(&format!("SOURCE_DATE_EPOCH=0 cppx --cc={compiler} -P a.c")), expected, "{compiler}");
    }
}
