//! One run of the engine, from its settings to its exit code.

use std::io;
use std::path::Path;

use cppx_host::{Host, bytes_to_path, path_to_bytes};

use crate::commands::{include, variable};
use crate::console::Console;
use crate::engine::{Binding, Engine};
use crate::error::Result;
use crate::expansion::{Expansion, ReadOnly};
use crate::files::Context;
use crate::observer::Observer;
use crate::path::legacy;
use crate::policy::VERSION;
use crate::project::Project;
use crate::settings::Settings;
use crate::table::CommandTable;
use crate::value::Value;
use crate::warning::Actions;

/// What to do with a script.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Run it, as `cmake -P` does.
    Run,
    /// Print the commands that would act on the outside, and act on nothing.
    Expand {
        /// Whether comments say where each command came from.
        origins: bool,
    },
}

/// A script, and all that it needs to run.
pub struct Job<'a> {
    /// The file.
    pub path: &'a Path,
    /// Its contents, if they are not to be read from the host.
    pub source: Option<Vec<u8>>,
    /// What to do with it.
    pub mode: Mode,
    /// Definitions and limits.
    pub settings: &'a Settings,
    /// Files, the environment, the clock and processes.
    pub host: &'a dyn Host,
    /// Where output and diagnostics go.
    pub console: &'a mut dyn Console,
    /// Is told of each step, for `explain` and `profile`.
    pub observer: Option<&'a mut dyn Observer>,
}

impl Job<'_> {
    /// Runs the script and gives its exit code. The only errors are the console's.
    pub fn run(self) -> io::Result<i32> {
        let read_only = ReadOnly(self.host);
        let host = if self.mode == Mode::Run { self.host } else { &read_only };
        let expansion = match self.mode {
            Mode::Run => None,
            Mode::Expand { origins } => Some(Expansion::new(origins)),
        };
        let table = CommandTable { expansion: expansion.as_ref() };
        let observer = self.observer.map(|observer| observer as _);
        let mut engine = Engine::new(self.settings, host, self.console, observer, &table);
        let result = start(&mut engine, self.path, self.source, expansion.as_ref()).and_then(|()| engine.run_until(0));
        engine.finish(result)
    }
}

fn start<'a>(
    engine: &mut Engine<'a>,
    path: &Path,
    source: Option<Vec<u8>>,
    expansion: Option<&'a Expansion>,
) -> Result {
    let file = legacy::collapse(path_to_bytes(path), &engine.directories.working);
    let source = match source {
        Some(source) => source,
        None => engine.read(&file).cannot("read", &path.into())?,
    };
    let is_project = expansion.is_some() && legacy::name(&file) == b"CMakeLists.txt";
    if is_project {
        engine.directories.source = legacy::directory(&file);
    } else {
        define_script(engine, &file)?;
    }
    define_directories(engine)?;
    define_platform(engine)?;
    define_installation(engine)?;
    for (key, value) in &engine.settings.definitions {
        variable::define_from_command_line(engine, key, Value::new(value))?;
    }
    let actions = Actions::from_flags(&engine.settings.warning_flags)?;
    engine.actions.change(|current| *current = actions);
    if let Some(expansion) = expansion {
        let role = if is_project { "PROJECT" } else { "SCRIPT" };
        engine.project = Some(Box::new(Project { role, ..Project::default() }));
        expansion.begin(engine)?;
    }
    for (index, command) in engine.settings.commands.iter().enumerate() {
        engine.define_command(command.name.as_bytes(), Binding::Supplied(index))?;
    }
    include::enter_main_file(engine, &file, source)
}

fn define_script(engine: &mut Engine, file: &Value) -> Result {
    let command_line = &engine.settings.command_line;
    engine.define("CMAKE_SCRIPT_MODE_FILE", file.clone())?;
    engine.define("CMAKE_ARGC", Value::number(command_line.len()))?;
    for (index, word) in command_line.iter().enumerate() {
        engine.define(&format!("CMAKE_ARGV{index}"), &word[..])?;
    }
    Ok(())
}

fn define_directories(engine: &mut Engine) -> Result {
    for name in ["CMAKE_SOURCE_DIR", "CMAKE_CURRENT_SOURCE_DIR"] {
        engine.define(name, engine.directories.source.clone())?;
    }
    for name in ["CMAKE_BINARY_DIR", "CMAKE_CURRENT_BINARY_DIR"] {
        engine.define(name, engine.directories.binary.clone())?;
    }
    engine.define("CMAKE_FILES_DIRECTORY", "/CMakeFiles")
}

fn define_platform(engine: &mut Engine) -> Result {
    let [major, minor, patch, _] = VERSION;
    engine.define("CMAKE_VERSION", format!("{major}.{minor}.{patch}"))?;
    for (part, number) in ["MAJOR", "MINOR", "PATCH", "TWEAK"].into_iter().zip(VERSION) {
        engine.define(&format!("CMAKE_{part}_VERSION"), Value::number(number))?;
    }
    let (system, flags) = match std::env::consts::OS {
        "linux" => ("Linux", "UNIX LINUX"),
        "macos" => ("Darwin", "UNIX APPLE"),
        "windows" => ("Windows", "WIN32"),
        "freebsd" => ("FreeBSD", "UNIX BSD"),
        other => (other, "UNIX"),
    };
    for flag in flags.split(' ') {
        engine.define(flag, "1")?;
        engine.define(&format!("CMAKE_HOST_{flag}"), "1")?;
    }
    engine.define("CMAKE_HOST_SYSTEM_NAME", system)?;
    engine.define("CMAKE_HOST_EXECUTABLE_SUFFIX", std::env::consts::EXE_SUFFIX)
}

/// `CMAKE_COMMAND` and `CMAKE_ROOT` are those of the CMake on `PATH`, if there is one.
fn define_installation(engine: &mut Engine) -> Result {
    let installed =
        engine.find_program(&"cmake".into()).and_then(|found| engine.host.canonicalize(&found.as_path()).ok());
    let root = engine.environment_variable(b"CMAKE_ROOT").or_else(|| find_root(engine.host, installed.as_deref()?));
    let beside = |name| installed.as_ref().map(|cmake| cmake.with_file_name(name));
    let command = installed.clone().or_else(|| Some(engine.settings.stand_in.as_ref()?.0.clone()));
    let paths = [
        ("CMAKE_COMMAND", command),
        ("CMAKE_CPACK_COMMAND", beside("cpack")),
        ("CMAKE_CTEST_COMMAND", beside("ctest")),
        ("CMAKE_ROOT", root.map(|root| bytes_to_path(&root).into_owned())),
    ];
    for (name, path) in paths {
        if let Some(path) = path {
            variable::define_from_command_line(engine, format!("{name}:INTERNAL").as_bytes(), path.as_path().into())?;
        }
    }
    Ok(())
}

/// The modules are in `<prefix>/share/cmake`, or in the same with a version after it.
fn find_root(host: &dyn Host, cmake: &Path) -> Option<Value> {
    let share = cmake.parent()?.parent()?.join("share");
    let names = host.list(&share).ok()?.into_iter().filter(|name| name.as_encoded_bytes().starts_with(b"cmake"));
    let roots =
        names.map(|name| share.join(name)).filter(|root| host.metadata(&root.join("Modules/CMake.cmake")).is_ok());
    roots.max().map(|root| root.as_path().into())
}

#[cfg(test)]
mod tests {
    use cppx_host::MemoryHost;
    use cppx_token::diagnostic::{Diagnostic, DiagnosticKind};
    use pretty_assertions::assert_eq;

    use super::*;

    #[derive(Default)]
    struct Transcript {
        output: String,
        diagnostics: Vec<Diagnostic>,
    }

    impl Console for Transcript {
        fn stdout(&mut self, bytes: &[u8]) -> io::Result<()> {
            self.output += &String::from_utf8_lossy(bytes);
            Ok(())
        }

        fn stderr(&mut self, bytes: &[u8]) -> io::Result<()> {
            self.stdout(bytes)
        }

        fn diagnostic(&mut self, diagnostic: Diagnostic) -> io::Result<()> {
            self.diagnostics.push(diagnostic);
            Ok(())
        }
    }

    fn run(mode: Mode, source: &str) -> Transcript {
        let mut transcript = Transcript::default();
        let job = Job {
            path: Path::new("a.cmake"),
            source: Some(source.into()),
            mode,
            settings: &Settings::default(),
            host: &MemoryHost::default(),
            console: &mut transcript,
            observer: None,
        };
        job.run().unwrap();
        transcript
    }

    fn kinds(mode: Mode, source: &str) -> Vec<DiagnosticKind> {
        run(mode, source).diagnostics.iter().map(Diagnostic::kind).collect()
    }

    #[test]
    fn each_diagnostic_has_its_kind() {
        use DiagnosticKind::*;
        for (source, kind) in [
            ("f(", CmakeSyntax),
            ("set(x \"${\")", CmakeSyntax),
            ("nothing()", UnknownCommand),
            ("list(LENGTH)", CommandFailed),
            ("file(DOWNLOAD a b)", Unsupported),
            ("file(READ absent x)", FileNotFound),
            ("include(absent.cmake)", FileNotFound),
            ("file(WRITE a b)", FileAccess),
            ("math(EXPR x 1/0)", InvalidExpression),
            ("if(1 2)\nendif()", InvalidExpression),
            ("message(FATAL_ERROR \"past the limit\")", UserError),
            ("message(SEND_ERROR a)", UserError),
            ("message(AUTHOR_WARNING a)", UserWarning),
            ("set(x 1 PARENT_SCOPE)", CmakeWarning),
            ("macro(m)\nm()\nendmacro()\nm()", LimitExceeded),
            ("string(REPEAT a 999999999 x)", LimitExceeded),
            ("string(REPEAT [[(a)]] 40 x)\nstring(REGEX MATCH ${x} y a)", LimitExceeded),
            ("string(REPEAT [ 2000 x)\nstring(JSON y TYPE ${x})", LimitExceeded),
        ] {
            assert_eq!(kinds(Mode::Run, source), [kind], "{source}");
        }
    }

    #[test]
    fn an_expansion_tells_a_limit_by_its_kind_and_not_by_its_words() {
        let expand = |command| kinds(Mode::Expand { origins: false }, &format!("find_package(A)\n{command}"));
        assert_eq!(expand("math(EXPR x \"past the limit${A_VERSION}\")"), [DiagnosticKind::Incomplete]);
        assert_eq!(expand("string(REPEAT a${A_VERSION} 999999999 x)"), [DiagnosticKind::LimitExceeded]);
    }

    #[test]
    fn wrong_arguments_are_explained_from_the_row() {
        for (source, message) in [
            ("list(LENGTH a)", "wrong arguments; the form is list(LENGTH <list> <variable>)"),
            ("string(REGEX QUOTE)", "wrong arguments; the form is string(REGEX QUOTE <variable> <input>...)"),
            (
                "macro(unset)\n_unset()\nendmacro()\nunset()",
                "wrong arguments; the form is unset(<variable> [CACHE|PARENT_SCOPE])",
            ),
            ("list(APEND a)", "unknown subcommand `APEND`; did you mean `APPEND`?"),
            ("file(UPLOAD a b)", "file(UPLOAD) is not implemented in cppx"),
            ("add_library(a)", "`add_library` describes a build, and cannot be used in a script"),
        ] {
            assert_eq!(run(Mode::Run, source).diagnostics[0].message(), message);
        }
    }

    #[test]
    fn concatenating_onto_a_long_value_gives_what_copying_gives() {
        for (inputs, before, after) in [
            (r#""${x}" ${list} "<${list}>""#, "", "ab<a;b>"),
            (r#""${x}-" ${i}"#, "", "-1"),
            (r#"${list} "-${x}""#, "ab-", ""),
        ] {
            let repeated = format!("foreach(i 1 1)\nstring(CONCAT x {inputs})\nendforeach()");
            let source = format!("string(REPEAT y 300 x)\nset(list a b)\n{repeated}\nmessage(\"${{x}}\")");
            assert_eq!(run(Mode::Run, &source).output, format!("{before}{before}{}{after}{after}\n", "y".repeat(300)));
        }
    }

    #[test]
    fn a_loop_over_a_long_list_sees_the_items_that_it_had_at_the_start() {
        let source = r#"string(REPEAT [=[a;;b\;c;[d;e];]=] 1000 list)
            foreach(item IN LISTS list)
              list(APPEND list more)
              string(APPEND seen "<${item}>")
            endforeach()
            message("${seen}")"#;
        assert_eq!(run(Mode::Run, source).output, format!("{}<>\n", "<a><><b;c><[d;e]>".repeat(1000)));
    }
}
