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
