//! Apple's and Microsoft's ways to a header.

use cppx_testkit::{Scratch, Tool};

use super::{ALL, CLANGS, both_refuse, same};

const APPLE: &str = "--target=arm64-apple-macos13 -arch arm64 -isysroot \"$PWD/sdk\"";

#[test(needs(Clang14, Clang))]
fn objective_c_imports_from_frameworks() {
    let source = "#import <Core/Core.h>\n#import <Core/Core.h>\n#import <Kit/Inner.h>\n#import <Both/b.h>\n\
        #if __has_include(<Kit/None.h>) || !__has_feature(objc_array_literals)\nwrong\n#endif\n\
        #define NAME @\"x\"\n@interface A @end NAME __OBJC__\n";
    let core = "__FILE__\n#include <Sub/Sub.h>\n#warning only a system header may warn here\n";
    for main in ["a.m", "a.mm"] {
        let files = [
            (main, source),
            ("sdk/System/Library/Frameworks/Core.framework/Headers/Core.h", core),
            ("sdk/System/Library/Frameworks/Core.framework/Frameworks/Sub.framework/Headers/Sub.h", "__FILE__\n"),
            ("f/Kit.framework/PrivateHeaders/Inner.h", "__FILE__\n"),
            ("f/Both.framework/Headers/b.h", "__FILE__\n"),
            ("i/Both/b.h", "__FILE__\n"),
        ];
        for directories in ["-Ff -Ii", "-Ii -F f", "-iframework f -isystem i", "-If -Ff -MM"] {
            same(CLANGS, &format!("{APPLE} {directories}"), &files);
        }
    }
}

#[test(needs(Clang14, Clang))]
fn a_framework_comes_whole_from_the_first_directory() {
    let files =
        [("a.c", "#include <Kit/b.h>\n"), ("one/Kit.framework/Headers/a.h", ""), ("two/Kit.framework/Headers/b.h", "")];
    both_refuse(CLANGS, "-Fone -Ftwo", &files);
    same(CLANGS, "-Ftwo -Fone", &files);
}

#[test(needs(Gcc, Clang))]
fn what_cannot_be_searched_is_refused_by_name() {
    let scratch = Scratch::new(&[("a.c", ""), ("a.hmap", "pamh")]);
    scratch.run(&format!("cppx --cc={} -I a.hmap a.c", Tool::Clang)).fails(1, "header maps are not supported");
    scratch.run("cppx --cc=gcc -F. a.c").fails(2, "frameworks are supported only with clang");
}

#[test(needs(Clang14, Clang))]
fn microsofts_search_looks_beside_every_includer_and_takes_backslashes() {
    let header = "#include \"top.h\"\n#include <o\\x.h>\n#if __has_include(<o\\x.h>)\nfound\n#endif\n";
    let files = [
        ("m/a.c", "#include \"sub\\b.h\"\n"),
        ("m/sub/b.h", header),
        ("m/top.h", "__FILE__\n"),
        ("i/top.h", "__FILE__\n"),
        ("i/o/x.h", "__FILE__\n"),
    ];
    for mode in ["-fms-extensions", "-fms-compatibility", "--target=x86_64-pc-windows-msvc"] {
        same(CLANGS, &format!("{mode} -Ii"), &files);
    }
    both_refuse(CLANGS, "-fms-compatibility -Werror=microsoft-include -Ii", &files);
    both_refuse(CLANGS, "-Ii", &files);
}

#[test(needs(Clang14, Clang))]
fn microsofts_strict_modes_have_no_trigraphs() {
    for mode in ["-fms-extensions", "-fms-compatibility"] {
        same(CLANGS, &format!("-w -std=c11 {mode}"), &[("a.c", "\"a??!b\"\n")]);
    }
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn gcc_drops_and_falls_back_to_quote_directories() {
    let files = [("a.c", "#include \"a.h\"\n"), ("d/a.h", "__FILE__\n"), ("e/a.h", "__FILE__\n")];
    same(ALL, "-iquote d -Ie -isystem d", &files);
    let files = [("a.c", "#include <a.h>\n"), ("d/a.h", "found\n")];
    same(&[Tool::Gcc], "-nostdinc -iquote d", &files);
    both_refuse(&[Tool::GccNew, Tool::Clang14, Tool::Clang], "-nostdinc -iquote d", &files);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn a_neighbor_goes_on_from_its_includers_place_for_clang() {
    let files = [
        ("a.c", "#include <a.h>\n"),
        ("d/b.h", "first\n"),
        ("e/a.h", "#include \"b.h\"\n"),
        ("e/b.h", "#include_next <b.h>\n"),
        ("f/b.h", "last\n"),
    ];
    same(ALL, "-Id -Ie -If", &files);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn gcc_keeps_the_first_status_of_a_directory() {
    let files = [
        ("a.c", "#include \"d/system.h\"\n#include \"d/user.h\"\n"),
        ("d/system.h", "#pragma GCC system_header\n#include \"a.h\"\n"),
        ("d/user.h", "#include \"b.h\"\n"),
        ("d/a.h", ""),
        ("d/b.h", ""),
    ];
    same(ALL, "-MM", &files);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn once_keeps_out_a_copy_for_gcc() {
    let header = "#pragma once\nheader\n";
    let scratch = Scratch::new(&[("a.c", "#include \"a.h\"\n#include \"b.h\"\n"), ("a.h", header), ("b.h", header)]);
    scratch.run("touch -r a.h b.h").success();
    for compiler in ALL {
        let expected = scratch.words(&format!("{compiler} -E -P a.c"));
        assert_eq!(scratch.words(&format!("cppx --cc={compiler} -P a.c")), expected, "{compiler}");
    }
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn old_gcc_cannot_test_for_a_header_with_no_directory_to_look_in() {
    let files = [("a.c", "#if !__has_include(<a.h>)\nmissing\n#endif\n")];
    both_refuse(&[Tool::Gcc], "-nostdinc", &files);
    same(&[Tool::GccNew, Tool::Clang14, Tool::Clang], "-nostdinc", &files);
}
