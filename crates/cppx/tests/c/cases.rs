//! The cases under `testdata/c`, whose form `testdata/README.md` describes.

use cppx::{Compiler, Config, MemoryHost, Preprocessor, Source};
use cppx_testkit::{Case, Scratch, Section, Test, Tool, is_updating};
use pretty_assertions::assert_eq;

use super::{run, run_reference, tidy, write_text};

/// For each case, a test of cppx and one of gcc itself. If the case gives clang's result, a third holds both clang and
/// cppx, when it matches clang, to that.
pub(crate) fn tests() -> Vec<Test> {
    let mut tests = Vec::new();
    for case in Case::read_all("testdata/c") {
        let references = Input::of(&case).references;
        let mut add = |suffix: &str, tools: &[Tool], body: fn(Case)| {
            let case = case.clone();
            tests.push(Test::new(format!("c::cases::{}::{suffix}", case.name()), tools, move || body(case)));
        };
        if is_updating() {
            add("update", &references, update);
            continue;
        }
        add("cppx", &[], |case| check_cppx(&case, Tool::Gcc));
        if references.contains(&Tool::Gcc) {
            add("gcc", &[Tool::Gcc], |case| check_reference(&case, Tool::Gcc));
        }
        if references.contains(&Tool::Clang) {
            add("clang", &[Tool::Clang], |case| {
                check_reference(&case, Tool::Clang);
                check_cppx(&case, Tool::Clang);
            });
        }
    }
    tests
}

fn check_cppx(case: &Case, compiler: Tool) {
    let expected = Outcome::expected(case, compiler);
    assert_eq!(expected, Input::of(case).run_cppx(compiler).limited_to(&expected), "{}: cppx", case.name());
}

/// A message is cppx's own, so the reference may word it otherwise.
fn check_reference(case: &Case, compiler: Tool) {
    let expected = Outcome::expected(case, compiler);
    let actual = Input::of(case).run_reference(compiler).limited_to(&expected).with_message_of(&expected);
    assert_eq!(expected, actual, "{}: {compiler}", case.name());
}

/// Writes the results of the references into the case, and then holds cppx to them.
fn update(mut case: Case) {
    let input = Input::of(&case);
    let mut sections = case.sections.clone();
    for &compiler in &input.references {
        let outcome = input.run_reference(compiler).limited_to(&Outcome::stated(&case, compiler));
        sections.retain(|section| compiler_of(section) != Some(compiler));
        sections.extend(outcome.with_message_of(&input.run_cppx(compiler)).into_sections(compiler));
    }
    let has_clang = input.references.contains(&Tool::Clang);
    case.rewrite(sections);
    check_cppx(&case, Tool::Gcc);
    if has_clang {
        check_cppx(&case, Tool::Clang);
    }
}

/// The compiler whose result a section states. `None` for a file.
fn compiler_of(section: &Section) -> Option<Tool> {
    match section.heading.split(' ').next() {
        Some("file") => None,
        Some("clang") => Some(Tool::Clang),
        _ => Some(Tool::Gcc),
    }
}

/// What a case runs.
struct Input<'a> {
    flags: Vec<&'a str>,
    /// `main.c` comes first.
    files: Vec<(&'a str, &'a str)>,
    /// The compilers that are held to the case.
    references: Vec<Tool>,
    /// Whether they are given `-w`, because they have a warning that cppx lacks.
    hides_reference_warnings: bool,
}

impl<'a> Input<'a> {
    fn of(case: &'a Case) -> Self {
        let mut input =
            Self { flags: vec!["-P"], files: Vec::new(), references: vec![Tool::Gcc], hides_reference_warnings: false };
        let mut source = case.source.as_str();
        while let Some((line, rest)) = source.split_once('\n') {
            if let Some(flags) = line.strip_prefix("flags: ") {
                input.flags.extend(flags.split(' '));
            } else if line == "reference: none" {
                input.references.clear();
            } else if line == "reference: no warnings" {
                input.hides_reference_warnings = true;
            } else {
                break;
            }
            source = rest;
        }
        input.files.push(("main.c", source));
        for section in &case.sections {
            if let Some(path) = section.heading.strip_prefix("file ") {
                input.files.push((path, &section.body));
            }
        }
        if case.sections.iter().any(|section| compiler_of(section) == Some(Tool::Clang)) {
            input.references.push(Tool::Clang);
        }
        input
    }

    /// The built-in toolchain follows gcc. clang is matched by asking the real one, as `--cc` does.
    fn run_cppx(&self, compiler: Tool) -> Outcome {
        let (text, diagnostics) = if compiler == Tool::Clang {
            let scratch = Scratch::new(&self.files);
            let config = Config::new().with_compiler(Compiler::Program(compiler.program().into()));
            let config = config.with_working_directory(scratch.root()).with_flags(&self.flags).unwrap();
            write_text(Preprocessor::new(Source::file("main.c"), &config).unwrap())
        } else {
            let mut host = MemoryHost::default();
            for &(path, text) in &self.files {
                host = host.with_file(path, text);
            }
            run(host, &self.flags, self.files[0].1)
        };
        let diagnostic = diagnostics.first().map(|first| {
            let severity = if first.severity().is_error() { "error" } else { "warning" };
            Section::new(format!("{severity} {}", first.place().unwrap().line()), first.message())
        });
        Outcome { output: Some(tidy(&text)), diagnostic }
    }

    fn run_reference(&self, compiler: Tool) -> Outcome {
        let mut flags = self.flags.clone();
        if self.hides_reference_warnings {
            flags.push("-w");
        }
        let ran = run_reference(compiler, &flags, &self.files);
        let diagnostic = ran.stderr.lines().find_map(parse_diagnostic);
        let is_error = diagnostic.as_ref().is_some_and(|diagnostic| diagnostic.heading.starts_with("error"));
        assert_eq!(ran.code != Some(0), is_error, "the first diagnostic does not explain the exit code: {ran:#?}");
        Outcome { output: Some(tidy(&ran.stdout)), diagnostic }
    }
}

/// Reads a line such as `main.c:3:1: fatal error: message`.
fn parse_diagnostic(line: &str) -> Option<Section> {
    let (place, rest) = line.split_once(": ")?;
    let (severity, message) = rest.trim_start_matches("fatal ").split_once(": ")?;
    if severity != "error" && severity != "warning" {
        return None;
    }
    Some(Section::new(format!("{severity} {}", place.split(':').nth(1)?), message))
}

/// What a run gives, or a case expects.
#[derive(Debug, Default, PartialEq)]
struct Outcome {
    output: Option<String>,
    /// The first. Its heading is its severity and line, and its body is its message.
    diagnostic: Option<Section>,
}

impl Outcome {
    /// What the sections of a case say of a compiler, which may be nothing yet.
    fn stated(case: &Case, compiler: Tool) -> Self {
        let mut outcome = Self::default();
        for section in case.sections.iter().filter(|section| compiler_of(section) == Some(compiler)) {
            match section.heading.trim_start_matches("clang").trim() {
                "" => {}
                "output" => outcome.output = Some(tidy(&section.body)),
                heading => outcome.diagnostic = Some(Section::new(heading, &section.body)),
            }
        }
        outcome
    }

    fn expected(case: &Case, compiler: Tool) -> Self {
        let outcome = Self::stated(case, compiler);
        assert!(outcome != Self::default(), "{}: nothing is expected. CPPX_UPDATE=1 writes the result", case.name());
        outcome
    }

    /// A case that has a diagnostic need not state the output.
    fn limited_to(mut self, stated: &Self) -> Self {
        if self.diagnostic.is_some() && stated.output.is_none() {
            self.output = None;
        }
        self
    }

    fn with_message_of(mut self, other: &Self) -> Self {
        if let (Some(diagnostic), Some(other)) = (&mut self.diagnostic, &other.diagnostic) {
            diagnostic.body.clone_from(&other.body);
        }
        self
    }

    fn into_sections(self, compiler: Tool) -> Vec<Section> {
        let mut sections = Vec::new();
        sections.extend(self.output.map(|output| Section::new("output", &output)));
        sections.extend(self.diagnostic);
        if compiler == Tool::Clang {
            for section in &mut sections {
                section.heading.insert_str(0, "clang ");
            }
        }
        sections
    }
}
