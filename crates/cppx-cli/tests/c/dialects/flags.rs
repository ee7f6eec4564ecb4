//! Flags that only one compiler has, or that the compilers read differently.

use cppx_testkit::{Scratch, Tool};

use super::{ALL, CLANGS, GCCS, both_refuse, same, unsupported};

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn assembly_has_an_edition_only_with_clang() {
    let text = "#define A 1 // x\n#define u 2\n#define v(...) f(a, ## __VA_ARGS__)\nA 1p+A u\"a\" v() // y\n";
    for edition in ["c89", "gnu89", "c99", "c11", "gnu11", "c2x"] {
        same(ALL, &format!("-std={edition}"), &[("a.S", text)]);
    }
}

#[test(needs(Gcc, Clang))]
fn objc_flags_choose_the_language() {
    let files = [("a.cpp", "__OBJC__ __cplusplus\n")];
    for flags in ["-ObjC", "-ObjC++", "-ObjC -ObjC++", "-ObjC -x c"] {
        same(&[Tool::Clang], flags, &files);
    }
    Scratch::new(&files).run(&format!("cppx --cc={} -ObjC a.cpp", Tool::Gcc)).fails(2, "only with clang");
}

#[test(needs(Clang))]
fn a_short_flag_does_not_swallow_a_longer_one() {
    let flags = "--target=x86_64-apple-macos11 -darwin-target-variant x86_64-apple-ios14-macabi -dynamiclib \
        -weak_framework A -lazy_library b -force_load c -undefined error -mthread-model posix -fnew-alignment 64 \
        -object-file-name=d -Xclang --dependent-lib=msvcrt";
    let text = "__STDCPP_DEFAULT_NEW_ALIGNMENT__ __is_target_variant_os(ios)\n";
    same(&[Tool::Clang], flags, &[("a.cpp", text)]);
}

#[test(needs(Clang14, Clang))]
fn clang_has_more_ways_to_name_system_headers() {
    let source = "#if __has_include(<c.h>)\n#include <c.h>\n#endif\n#include <k/a.h>\n#include <k/b.h>\n";
    let flags = "-MM -Id -cxx-isystem e --system-header-prefix=k/ --no-system-header-prefix=k/b";
    for name in ["a.c", "a.cpp"] {
        let files = [(name, source), ("d/k/a.h", ""), ("d/k/b.h", ""), ("e/c.h", "c\n")];
        same(CLANGS, flags, &files);
        same(CLANGS, "-Id -cxx-isystem e", &files);
    }
}

#[test(needs(Gcc, GccNew))]
fn preprocessed_text_keeps_comments_only_after_a_directive() {
    same(GCCS, "-C -fpreprocessed", &[("a.c", "/* 0 */ a // 1\n# 5 \"b.c\"\nb /* 2 */\n")]);
}

#[test(needs(Gcc))]
fn a_condition_is_in_the_execution_character_set() {
    let files =
        [("a.c", "#if ('é' & 0xffff) == 0xffe9 || 'é' == 0xe9\none byte\n#endif\n#if L'é' == 0xe9\nwide\n#endif\n")];
    same(&[Tool::Gcc], "-fexec-charset=latin1", &files);
    both_refuse(&[Tool::Gcc], "-fexec-charset=latin1", &[("a.c", "#if '€'\n#endif\n")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn gcc_warns_of_variadic_macros_under_other_flags() {
    let named = [("a.c", "#define N(a...) a\n")];
    same(GCCS, "-Werror -Wvariadic-macros -Wc90-c99-compat", &named);
    both_refuse(CLANGS, "-Werror -Wvariadic-macros", &named);
    let anonymous = [("a.c", "#define N(...) a\n")];
    both_refuse(GCCS, "-Werror -Wc90-c99-compat", &anonymous);
    same(GCCS, "-Werror=c90-c99-compat", &anonymous);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn clang_misses_only_the_directories_of_one_flag() {
    let flags = "-Werror=missing-include-dirs -isystem d -iquote e";
    same(CLANGS, flags, &[("a.c", "a\n")]);
    both_refuse(GCCS, flags, &[("a.c", "a\n")]);
}

#[test(needs(Gcc, GccNew, Clang14, Clang))]
fn clang_refuses_an_empty_name_and_a_conflict() {
    let empty_name = [("a.c", "#if __has_include(\"\")\n#endif\n")];
    unsupported(GCCS, "", &empty_name);
    both_refuse(CLANGS, "", &empty_name);
    let conflict = [("a.c", "a\n<<<<<<< HEAD\nb\n=======\n>>>>>>> c\n")];
    same(GCCS, "", &conflict);
    both_refuse(CLANGS, "", &conflict);
    same(ALL, "", &[("a.c", "/*\n<<<<<<< a\n>>>>>>> b\n*/\n<<<<<<< no end\n")]);
}
