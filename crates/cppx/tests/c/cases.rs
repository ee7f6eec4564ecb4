//! The cases under `testdata/c`, whose form `testdata/README.md` describes.

use cppx::MemoryHost;
use pretty_assertions::assert_eq;

use crate::{reference, run, tidy};

#[derive(Default)]
struct Case<'a> {
    name: &'a str,
    flags: Vec<&'a str>,
    /// `main.c` comes first.
    files: Vec<(&'a str, &'a str)>,
    output: Option<&'a str>,
    /// Its severity and line, and its message.
    diagnostic: Option<(&'a str, &'a str)>,
    gcc_agrees: bool,
}

impl<'a> Case<'a> {
    fn parse(text: &'a str) -> Self {
        let split = |section: &'a str| section.split_once('\n').unwrap_or((section, ""));
        let mut sections = text.split("\n--- ").map(split);
        let (name, mut source) = sections.next().unwrap();
        let mut case = Self { name, flags: vec!["-P"], gcc_agrees: true, ..Self::default() };
        loop {
            match split(source) {
                ("reference: none", rest) => (case.gcc_agrees, source) = (false, rest),
                (line, rest) if let Some(flags) = line.strip_prefix("flags: ") => {
                    case.flags.extend(flags.split(' '));
                    source = rest;
                }
                _ => break,
            }
        }
        case.files.push(("main.c", source));
        for (heading, body) in sections {
            match heading.strip_prefix("file ") {
                Some(path) => case.files.push((path, body)),
                None if heading == "output" => case.output = Some(body.trim()),
                None => case.diagnostic = Some((heading, body.trim())),
            }
        }
        assert!(case.output.is_some() || case.diagnostic.is_some(), "{name}: nothing is expected");
        case
    }

    fn check(&self) {
        let host = self.files.iter().fold(MemoryHost::default(), |host, &(path, text)| host.with_file(path, text));
        let (text, diagnostics) = run(host, &self.flags, self.files[0].1);
        let first = diagnostics.first().map(|first| {
            let severity = if first.severity().is_error() { "error" } else { "warning" };
            (format!("{severity} {}", first.place().unwrap().line()), first.message())
        });
        assert_eq!(first, self.diagnostic.map(|(heading, message)| (heading.to_owned(), message)), "{}", self.name);
        if let Some(expected) = self.output {
            assert_eq!(tidy(&text), expected, "{}", self.name);
        }
    }

    /// Keeps the expectations honest.
    fn check_with_gcc(&self) {
        let Some(gcc) = reference::gcc(&self.flags, &self.files) else { return };
        let is_error = self.diagnostic.is_some_and(|(heading, _)| heading.starts_with("error"));
        assert_eq!(gcc.status.success(), !is_error, "gcc: {}", self.name);
        if let Some(expected) = self.output {
            assert_eq!(tidy(&String::from_utf8_lossy(&gcc.stdout)), expected, "gcc: {}", self.name);
        }
    }
}

fn check_all(file: &str) {
    for case in file.split("\n=== ").skip(1).map(Case::parse) {
        case.check();
        if case.gcc_agrees {
            case.check_with_gcc();
        }
    }
}

macro_rules! files {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/c/", stringify!($name), ".cases");
            check_all(&std::fs::read_to_string(path).unwrap());
        }
    )*};
}

files!(arguments conditionals files modes replacement);
