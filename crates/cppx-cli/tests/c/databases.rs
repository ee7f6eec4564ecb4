//! Compilation databases as the real tools write them.

use cppx_testkit::{Scratch, Tool};
use pretty_assertions::assert_eq;

/// The text of the entry whose source holds the word `marker`, from that word on.
#[track_caller]
fn verified_text(scratch: &Scratch, database: &str) -> String {
    scratch.run(&format!("cppx batch {database} --verify")).success();
    scratch.words(&format!("rm -rf out; cppx batch {database} --out-dir out -- -P && grep -rho 'marker.*' out"))
}

#[test(needs(Gcc, Clang, Cmake, Ninja, Make))]
fn cmake_with_quotes_dollars_and_a_precompiled_header() {
    let clang = Tool::Clang.program();
    let lists = "cmake_minimum_required(VERSION 3.16)\nproject(p C ASM)\nadd_library(l \"a b.c\" plain.s)\n\
        target_compile_definitions(l PRIVATE [[TEXT=\"$x y\"]])\ntarget_precompile_headers(l PRIVATE pre.h)\n";
    let files = [
        ("CMakeLists.txt", lists),
        ("a b.c", "marker TEXT PRE\n"),
        ("pre.h", "#define PRE 1\n"),
        ("plain.s", "# if so\n"),
    ];
    let scratch = Scratch::new(&files);
    for (compiler, generator) in [("gcc", "'Unix Makefiles'"), (clang, "Ninja")] {
        let options = format!("-G {generator} -D CMAKE_C_COMPILER={compiler} -D CMAKE_EXPORT_COMPILE_COMMANDS=ON");
        scratch.run(&format!("rm -rf build; cmake -B build {options}")).success();
        assert_eq!(verified_text(&scratch, "build"), "marker \"$x y\" 1", "{compiler}");
        assert_eq!(scratch.read("out/CMakeFiles/l.dir/plain.s.s"), "# if so\n");
    }
}

#[test(needs(Gxx, Clang))]
fn the_module_flags_of_cmake() {
    let clang = Tool::Clang.program();
    let scratch = Scratch::new(&[("a.cpp", "marker __cplusplus\n")]);
    let for_gcc = "g++ -std=c++20 -fmodules-ts -fmodule-mapper=a.cpp.o.modmap -MD -fdeps-format=p1689r5 -x c++";
    for command in [for_gcc, &format!("{clang} -std=c++20 @a.cpp.o.modmap")] {
        let entry = serde_json::json!([{"directory": ".", "file": "a.cpp", "command": format!("{command} -c a.cpp")}]);
        scratch.write("compile_commands.json", &entry.to_string());
        assert_eq!(verified_text(&scratch, "."), "marker 202002L");
    }
}

#[test(needs(Gcc, Clang, Meson, Ninja))]
fn meson_with_a_precompiled_header() {
    let clang = Tool::Clang.program();
    let build = "project('p', 'c')\nlibrary('l', 'a.c', c_pch: 'pch/pre.h', c_args: ['-DTEXT=\"$x\"'])\n";
    let scratch =
        Scratch::new(&[("meson.build", build), ("a.c", "marker TEXT PRE\n"), ("pch/pre.h", "#define PRE 1\n")]);
    for compiler in ["gcc", clang] {
        scratch.run(&format!("rm -rf build; CC={compiler} meson setup build")).success();
        assert_eq!(verified_text(&scratch, "build"), "marker \"$x\" 1", "{compiler}");
    }
}

#[test(needs(Gcc, Bear, Make))]
fn bear_with_a_response_file() {
    let files = [("Makefile", "all:\n\tgcc @more -c a.c\n"), ("more", "-DN=3 -o real.o"), ("a.c", "int marker = N;\n")];
    let scratch = Scratch::new(&files);
    scratch.run("bear -- make").success();
    assert_eq!(verified_text(&scratch, "."), "marker = 3;");
}

#[test(needs(Clang))]
fn clangs_own_entries() {
    let clang = Tool::Clang.program();
    let scratch = Scratch::new(&[("a.c", "long marker = __cplusplus;\n")]);
    let compile =
        format!("{} -std=c++17 -w -MJ a.json -mllvm -opt-bisect-limit=-1 -c a.c", clang.replace("clang", "clang++"));
    scratch.run(&format!("{compile} && (echo '['; cat a.json; echo ']') > compile_commands.json")).success();
    assert_eq!(verified_text(&scratch, "."), "marker = 201703L;");
    assert_eq!(scratch.words("cppx batch . --deps"), "a.o: a.c");
}
