//! Runs tests as Rust's own harness does, and ignores those whose tools are missing.

use std::collections::BTreeMap;
use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};

use crate::settings::are_tools_required;
use crate::tool::Tool;

/// A test that is made when the tests start, such as one for each file of a folder.
pub struct Test {
    name: String,
    tools: Vec<Tool>,
    body: Box<dyn FnOnce() + Send>,
}

impl Test {
    /// A test that fails if `body` panics.
    pub fn new(name: impl Into<String>, tools: &[Tool], body: impl FnOnce() + Send + 'static) -> Self {
        Self { name: name.into(), tools: tools.to_vec(), body: Box::new(body) }
    }

    /// The tools that are `missing` make it ignored, unless they are required. If it is run all the same, it fails.
    fn into_trial(self, missing: &[Tool], are_required: bool) -> Trial {
        if missing.is_empty() {
            return Trial::test(self.name, || {
                (self.body)();
                Ok(())
            });
        }
        let message = format!("not installed: {}", describe(missing));
        Trial::test(self.name, || Err(message.into())).with_ignored_flag(!are_required)
    }
}

/// A function that has `#[test]`.
pub struct Registration {
    /// Its path, from the name of its crate on.
    pub path: &'static str,
    /// What it needs.
    pub tools: &'static [Tool],
    /// The function.
    pub body: fn(),
}

inventory::collect!(Registration);

/// What `#[test]` adds after a function.
#[doc(hidden)]
#[macro_export]
macro_rules! register {
    ($function:ident needs $($tool:ident),* $(,)?) => {
        $crate::inventory::submit!($crate::Registration {
            path: concat!(module_path!(), "::", stringify!($function)),
            tools: &[$($crate::Tool::$tool),*],
            body: $function,
        });
    };
}

/// Runs the functions that have `#[test]`, and the tests in `more`, as the command line asks.
pub fn run(more: impl IntoIterator<Item = Test>) -> ExitCode {
    let mut tests = Vec::from_iter(more);
    for function in inventory::iter::<Registration> {
        let (_, name) = function.path.split_once("::").expect("a path starts with a crate");
        tests.push(Test::new(name, function.tools, function.body));
    }
    tests.sort_by(|left, right| left.name.cmp(&right.name));
    for [test, next] in tests.array_windows() {
        assert_ne!(test.name, next.name, "two tests have one name");
    }

    let arguments = Arguments::from_args();
    let mut is_installed = BTreeMap::new();
    let mut trials = Vec::new();
    for test in tests {
        let mut missing = Vec::new();
        // nextest starts a process for each test, which should not look for the tools of all the others.
        if is_named(&arguments, &test.name) {
            for &tool in &test.tools {
                if !*is_installed.entry(tool).or_insert_with(|| tool.is_installed()) {
                    missing.push(tool);
                }
            }
        }
        trials.push(test.into_trial(&missing, are_tools_required()));
    }

    let conclusion = libtest_mimic::run(&arguments, trials);
    if conclusion.num_ignored > 0 {
        let missing: Vec<Tool> = is_installed.keys().copied().filter(|tool| !is_installed[tool]).collect();
        eprintln!("note: the ignored tests need: {}\n", describe(&missing));
    }
    conclusion.exit_code()
}

/// Whether the names on the command line leave a test in.
fn is_named(arguments: &Arguments, name: &str) -> bool {
    // With the flag, `--ignored` does not filter the trial out.
    !arguments.is_filtered_out(&Trial::test(name, || Ok(())).with_ignored_flag(true))
}

fn describe(tools: &[Tool]) -> String {
    tools.iter().map(|tool| tool.description()).collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    /// How many pass, are ignored and fail, of one test that does nothing.
    fn counts(missing: &[Tool], are_required: bool, include_ignored: bool) -> [u64; 3] {
        let log = tempfile::NamedTempFile::new().unwrap();
        let logfile = Some(log.path().display().to_string());
        let arguments = Arguments { include_ignored, logfile, ..Arguments::default() };
        let trial = Test::new("test", missing, || ()).into_trial(missing, are_required);
        let conclusion = libtest_mimic::run(&arguments, vec![trial]);
        assert_eq!(fs::read_to_string(log).unwrap().contains("not installed: ninja"), conclusion.has_failed());
        [conclusion.num_passed, conclusion.num_ignored, conclusion.num_failed]
    }

    #[test]
    fn a_test_whose_tool_is_missing_never_passes() {
        assert_eq!(counts(&[], true, false), [1, 0, 0]);
        assert_eq!(counts(&[Tool::Ninja], false, false), [0, 1, 0]);
        assert_eq!(counts(&[Tool::Ninja], true, false), [0, 0, 1]);
        assert_eq!(counts(&[Tool::Ninja], false, true), [0, 0, 1]);
    }
}
