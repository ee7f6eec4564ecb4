//! The cases under `testdata/cmake`, whose form `testdata/README.md` describes.

use cppx_testkit::{Case, Scratch, Section, Test, Tool, is_updating, read_repository_file};
use pretty_assertions::assert_str_eq;

use crate::CPPX;

const CMAKE: Tool = Tool::ReferenceCmake;

/// For each case, a test of cppx and one of CMake itself.
pub(crate) fn tests() -> Vec<Test> {
    let mut tests = Vec::new();
    for mut case in Case::read_all("testdata/cmake") {
        let name = format!("cmake::cases::{}", case.name());
        if is_updating() {
            tests.push(Test::new(format!("{name}::update"), &[CMAKE], move || {
                let (result, _) = run(&case, CMAKE.program(), &[]);
                case.rewrite(vec![result]);
                check(&case, CPPX, &["cmake"]);
            }));
        } else {
            let copy = case.clone();
            tests.push(Test::new(format!("{name}::cppx"), &[], move || check(&case, CPPX, &["cmake"])));
            tests.push(Test::new(format!("{name}::cmake"), &[CMAKE], move || check(&copy, CMAKE.program(), &[])));
        }
    }
    tests
}

fn check(case: &Case, program: &str, subcommand: &[&str]) {
    let [expected] = &case.sections[..] else { panic!("a case has one section. CPPX_UPDATE=1 writes it") };
    let (actual, stderr) = run(case, program, subcommand);
    let text = |section: &Section| format!("{}\n{}", section.heading, section.body.trim_end());
    assert_str_eq!(text(expected), text(&actual), "{}\n{stderr}", case.name());
}

/// The result as a case states it, and the standard error.
fn run(case: &Case, program: &str, subcommand: &[&str]) -> (Section, String) {
    let prelude = read_repository_file("testdata/cmake/prelude.cmake");
    let scratch = Scratch::new(&[("prelude.cmake", &prelude), ("case.cmake", &case.source)]);
    let ran = scratch.finish(scratch.command(program, subcommand).args(["-P", "prelude.cmake"]));
    let mut heading = format!("exit {}", ran.code.expect("a signal ended it"));
    if let Some(line) = first_error_line(&ran.stderr) {
        heading += &format!(" at line {line}");
    }
    (Section::new(heading, &ran.stdout), ran.stderr)
}

/// cppx writes `case.cmake:3:1: error: `, and CMake writes `CMake Error at case.cmake:3`.
fn first_error_line(stderr: &str) -> Option<&str> {
    let line = stderr
        .lines()
        .find(|line| line.contains(" error: ") || line.starts_with("CMake Error") && line.contains(" at "))?;
    line.split_once("case.cmake:")?.1.split(|character: char| !character.is_ascii_digit()).next()
}
