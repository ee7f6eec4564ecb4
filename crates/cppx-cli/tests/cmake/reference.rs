//! Comparisons with CMake 4.5 itself. They run if `CPPX_CMAKE` names it or it is on `PATH`, and say so if not.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use pretty_assertions::assert_eq;

use crate::{Folder, Ran, cases, random};

/// The program, unless there is none of the right version.
pub(crate) fn cmake(test: &str) -> Option<PathBuf> {
    let program = env::var_os("CPPX_CMAKE").map_or_else(|| "cmake".into(), PathBuf::from);
    let version = Folder::with(&[]).command(&program, &["--version"]).output();
    let is_right = version.is_ok_and(|version| version.stdout.starts_with(b"cmake version 4.5."));
    if !is_right {
        // The test harness hides what `eprintln!` prints.
        _ = writeln!(io::stderr(), "skipped: {test} needs CMake 4.5, on PATH or named by CPPX_CMAKE");
    }
    is_right.then_some(program)
}

fn run(cmake: &Path, folder: &Folder, script: &str) -> Ran {
    folder.finish(&mut folder.command(cmake, &["-P", script]))
}

#[test]
fn the_expected_results_are_those_of_cmake() {
    let Some(cmake) = cmake("checking the expected results") else { return };
    cases::TOPICS.iter().for_each(|topic| cases::check(topic, |folder| run(&cmake, folder, "prelude.cmake")));
}

/// `CPPX_SEEDS` asks for more programs.
#[test]
fn random_programs_agree_with_cmake() {
    let Some(cmake) = cmake("comparing random programs") else { return };
    let (seeds, mut finished) = (env::var("CPPX_SEEDS").map_or(200, |seeds| seeds.parse().unwrap()), 0);
    for seed in 0..seeds {
        let program = random::program(seed);
        let folder = Folder::with(&[("p.cmake", &program)]);
        let (ours, theirs) = (folder.cppx(&["cmake", "-P", "p.cmake"]), run(&cmake, &folder, "p.cmake"));
        assert_eq!((ours.code, &ours.stdout), (theirs.code, &theirs.stdout), "seed {seed}\n{program}\n{}", ours.stderr);
        finished += u64::from(ours.code == 0);
    }
    assert!(finished * 2 > seeds, "only {finished} programs ran to their end");
}

#[test]
fn the_tools_that_run_commands_agree_with_cmake() {
    let Some(cmake) = cmake("comparing tools") else { return };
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
        let folder = Folder::with(&[("d/f", "")]);
        let words: Vec<_> = ["cmake", "-E"].into_iter().chain(line.split(' ')).collect();
        let ours = folder.cppx(&words);
        let theirs = folder.finish(&mut folder.command(&cmake, &words[1..]));
        assert_eq!((ours.code, ours.stdout), (theirs.code, theirs.stdout), "{line}");
    }
}

fn root(cmake: &Path) -> PathBuf {
    let folder = Folder::with(&[("root.cmake", "message(${CMAKE_ROOT})")]);
    run(cmake, &folder, "root.cmake").stderr.trim_end().into()
}

#[test]
fn every_module_of_cmake_parses() {
    let Some(cmake) = cmake("parsing CMake's modules") else { return };
    let (mut directories, mut parsed) = (vec![root(&cmake).join("Modules")], 0);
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
                if let Some(fault) =
                    transcript.diagnostics().iter().find(|fault| !fault.message().contains("-fmax-commands"))
                {
                    let line = fault.place().unwrap().line();
                    let theirs = run(&cmake, &Folder::with(&[]), path.to_str().unwrap()).stderr;
                    assert!(theirs.contains(&format!(":{line}:\n  Parse error")), "{fault}");
                }
                parsed += 1;
            }
        }
    }
    assert!(parsed > 1000, "only {parsed} files were found");
}

#[test]
fn modules_of_an_installed_cmake_can_be_used() {
    let Some(cmake) = cmake("using CMake's modules") else { return };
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
    let folder = Folder::with(&[("p.cmake", script)]);
    let ours = folder.finish(folder.command(crate::CPPX, &["cmake", "-P", "p.cmake"]).env("CMAKE_ROOT", root(&cmake)));
    assert_eq!((ours.code, &ours.stdout), (0, &run(&cmake, &folder, "p.cmake").stdout));
    assert!(ours.stdout.contains("Thing_FOUND=\"TRUE\""), "{ours:?}");
}
