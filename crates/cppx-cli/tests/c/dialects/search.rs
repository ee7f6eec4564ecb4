//! Apple's and Microsoft's ways to a header.

use cppx_testkit::{Scratch, Tool};

use super::{CLANGS, both_refuse, same};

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
