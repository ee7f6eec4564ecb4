//! Comparisons with CMake 4.5 itself.

use std::fs;
use std::path::PathBuf;

use cppx::DiagnosticKind;
use cppx_testkit::{Ran, Scratch, Tool, seeds};
use pretty_assertions::assert_eq;

use super::random;
use crate::CPPX;

fn cmake(scratch: &Scratch, arguments: &[&str]) -> Ran {
    scratch.execute(Tool::ReferenceCmake.program(), arguments)
}

#[test(needs(ReferenceCmake))]
fn random_programs_agree_with_cmake() {
    let mut finished = 0;
    for seed in seeds(200) {
        let program = random::program(seed);
        let scratch = Scratch::new(&[("p.cmake", &program)]);
        let ours = scratch.execute(CPPX, &["cmake", "-P", "p.cmake"]);
        let theirs = cmake(&scratch, &["-P", "p.cmake"]);
        assert_eq!((ours.code, &ours.stdout), (theirs.code, &theirs.stdout), "seed {seed}\n{program}\n{}", ours.stderr);
        if ours.code == Some(0) {
            finished += 1;
        }
    }
    assert!(finished * 2 > seeds(200).count(), "only {finished} programs ran to their end");
}

#[test(needs(ReferenceCmake))]
fn the_tools_that_run_commands_agree_with_cmake() {
    let lines = [
        "env A=1 --modify A=path_list_append:2 --modify A=cmake_list_prepend:0 --modify A=string_append:: printenv A",
        "env --unset=A --modify A=path_list_prepend:1 -- printenv A",
        "env A=1 --modify A=reset: printenv A",
        "env A=1 --modify A=unset: printenv A",
        "env --modify A=other:1 true",
        "env --modify A true",
        "env -i true",
        "env A=1",
        "env absent-program",
        "chdir d ls",
        "chdir d ls absent",
        "chdir absent true",
        "sleep 0 0.001s",
        "sleep 1m",
        "echo -n a",
        "echo_append a b",
        "rm",
        "rm -f",
        "copy -t d",
        "copy d -t",
        "copy_directory -t d",
        "absent",
    ];
    for line in lines {
        let scratch = Scratch::new(&[("d/f", "")]);
        let words: Vec<_> = ["cmake", "-E"].into_iter().chain(line.split(' ')).collect();
        let ours = scratch.execute(CPPX, &words);
        let theirs = cmake(&scratch, &words[1..]);
        assert_eq!((ours.code, ours.stdout), (theirs.code, theirs.stdout), "{line}");
    }
}

/// `CMAKE_ROOT`, which holds its modules.
fn root() -> PathBuf {
    let scratch = Scratch::new(&[("root.cmake", "message(${CMAKE_ROOT})")]);
    cmake(&scratch, &["-P", "root.cmake"]).stderr.trim_end().into()
}

#[test(needs(ReferenceCmake))]
fn every_module_of_cmake_parses() {
    let mut directories = vec![root().join("Modules")];
    let mut parsed = 0;
    while let Some(directory) = directories.pop() {
        for path in fs::read_dir(directory).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                directories.push(path);
            } else if path.extension().is_some_and(|extension| extension == "cmake") || path.ends_with("CMakeLists.txt")
            {
                // With no commands allowed, a file that parses stops at its first, if it has one.
                let mut transcript = cppx::cmake::Transcript::new();
                let engine = cppx::cmake::Engine::new().with_limit(cppx::cmake::Limit::Commands, 0);
                engine.run(&cppx::cmake::Script::text(&path, fs::read(&path).unwrap()), &mut transcript).unwrap();
                // A few are templates, which CMake cannot parse either.
                if let Some(error) =
                    transcript.diagnostics().iter().find(|error| error.kind() != DiagnosticKind::LimitExceeded)
                {
                    let line = error.place().unwrap().line();
                    let theirs = cmake(&Scratch::new(&[]), &["-P", path.to_str().unwrap()]).stderr;
                    assert!(theirs.contains(&format!(":{line}:\n  Parse error")), "{error}");
                }
                parsed += 1;
            }
        }
    }
    assert!(parsed > 1000, "only {parsed} files were found");
}

#[test(needs(ReferenceCmake))]
fn modules_of_an_installed_cmake_can_be_used() {
    let script = "cmake_minimum_required(VERSION 4.0)
        include(CMakePrintHelpers)
        include(CMakeDependentOption)
        include(CMakePackageConfigHelpers)
        include(FindPackageHandleStandardArgs)
        cmake_dependent_option(chosen help ON \"UNIX;NOT WIN32\" OFF)
        write_basic_package_version_file(v.cmake VERSION 1.2.3 COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
        file(MD5 v.cmake hash)
        find_package_handle_standard_args(Thing REQUIRED_VARS hash chosen)
        cmake_print_variables(chosen hash Thing_FOUND)";
    let scratch = Scratch::new(&[("p.cmake", script)]);
    let ours = scratch.finish(scratch.command(CPPX, &["cmake", "-P", "p.cmake"]).env("CMAKE_ROOT", root()));
    assert_eq!((ours.code, &ours.stdout), (Some(0), &cmake(&scratch, &["-P", "p.cmake"]).stdout));
    assert!(ours.stdout.contains("Thing_FOUND=\"TRUE\""), "{ours:?}");
}
