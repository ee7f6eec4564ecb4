//! Runs each target without libFuzzer: on its seeds, and on the inputs that have found a fault.

#[macro_use]
extern crate cppx_testkit;

use std::process::ExitCode;
use std::{fs, panic};

use cppx_testkit::{Test, Tool, repository_path, seeds};

type Check = fn(&[u8]);

const TARGETS: [(&str, Check, &[Tool]); 7] = [
    ("batch", cppx_fuzz::batch::check, &[]),
    ("cmake", cppx_fuzz::cmake::check, &[]),
    ("condition", cppx_fuzz::condition::check, &[]),
    ("driver", cppx_fuzz::driver::check, &[]),
    ("gcc", cppx_fuzz::gcc::check, &[Tool::Gcc]),
    ("lexer", cppx_fuzz::lexer::check, &[]),
    ("macros", cppx_fuzz::macros::check, &[]),
];

fn main() -> ExitCode {
    let mut tests = Vec::new();
    for (target, check, tools) in TARGETS {
        let count_before = tests.len();
        for folder in ["seeds", "faults"] {
            // A target that has found no fault has no such folder.
            let Ok(inputs) = fs::read_dir(repository_path("crates/cppx-fuzz").join(folder).join(target)) else {
                continue;
            };
            for input in inputs {
                let input = input.unwrap();
                let name = format!("{target}::{folder}::{}", input.file_name().display());
                tests.push(Test::new(name, tools, move || check(&fs::read(input.path()).unwrap())));
            }
        }
        assert!(tests.len() > count_before, "{target} has no seeds");
    }
    cppx_testkit::run(tests)
}

#[test]
fn random_projects_come_out_the_same_in_a_batch() {
    check_random_inputs::<800>(cppx_fuzz::batch::check, 200);
}

/// `CPPX_FUZZ_CC` and `CPPX_FUZZ_FLAGS` choose another compiler.
#[test(needs(Gcc))]
fn random_programs_come_out_as_the_compiler_has_them() {
    check_random_inputs::<4097>(cppx_fuzz::gcc::check, 10);
}

fn check_random_inputs<const BYTES: usize>(check: Check, count: u64) {
    let mut failing = Vec::new();
    for seed in seeds(count) {
        let mut input = [0; BYTES];
        fastrand::Rng::with_seed(seed).fill(&mut input);
        if panic::catch_unwind(|| check(&input)).is_err() {
            failing.push(seed);
        }
    }
    assert!(failing.is_empty(), "{} seeds fail: {failing:?}", failing.len());
}
