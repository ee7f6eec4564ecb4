//! The CMake language, as CMake 4.5 has it. An [`Engine`] runs a script as `cmake -P` does, or expands it.
//!
//! ```
//! use cppx::cmake::{Engine, Script, Transcript};
//!
//! let script = Script::text("greet.cmake", r#"
//!     macro(greet whom)
//!       message(STATUS "Hello, ${whom}")
//!     endmacro()
//!     foreach(name IN LISTS NAMES)
//!       greet(${name})
//!     endforeach()
//! "#);
//! let engine = Engine::new().with_variable("NAMES", "sun;moon");
//!
//! let mut printed = Transcript::new();
//! assert_eq!(engine.run(&script, &mut printed)?, 0);
//! assert_eq!(printed.output(), b"-- Hello, sun\n-- Hello, moon\n");
//!
//! let mut expanded = Transcript::new();
//! engine.with_origin_comments(false).expand(&script, &mut expanded)?;
//! assert_eq!(expanded.output(), b"message(STATUS \"Hello, sun\")\nmessage(STATUS \"Hello, moon\")\n");
//! # Ok::<(), std::io::Error>(())
//! ```

use std::error::Error;
use std::path::PathBuf;
use std::sync::Arc;
use std::{fmt, io};

pub use cppx_cmake::{Call, Console, Limit, LogLevel};
use cppx_cmake::{Job, Mode, Settings, SuppliedCommand};

use crate::{Cancellation, Diagnostic, Host};

/// Runs and expands scripts. It holds only settings: each run starts afresh, and many can go on at once.
#[derive(Clone)]
#[must_use]
pub struct Engine {
    pub(crate) settings: Settings,
    pub(crate) host: Arc<dyn cppx_host::Host>,
    origins: bool,
}

/// Every method of a host refuses by default.
struct NoHost;

impl cppx_host::Host for NoHost {}

impl Engine {
    /// An engine whose scripts can reach no file, environment variable, clock or process.
    pub fn new() -> Self {
        Self { settings: Settings::default(), host: Arc::new(NoHost), origins: true }
    }

    /// Lets scripts reach what `host` grants. [`SystemHost`](crate::SystemHost) grants all that this process may do.
    ///
    /// ```
    /// # use cppx::MemoryHost;
    /// # use cppx::cmake::{Engine, Script, Transcript};
    /// let engine = Engine::new().with_host(MemoryHost::default().with_file("version.txt", "1.2"));
    /// let script = Script::text("a.cmake", "file(READ version.txt v)\nmessage(STATUS ${v})\nfile(REMOVE version.txt)");
    /// let mut transcript = Transcript::new();
    /// assert_eq!(engine.run(&script, &mut transcript)?, 1);
    /// assert_eq!(transcript.output(), b"-- 1.2\n");
    /// assert!(transcript.diagnostics()[0].message().ends_with("removing files is turned off"));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn with_host(self, host: impl Host + 'static) -> Self {
        Self { host: crate::host::for_engines(host), ..self }
    }

    /// Adds a cache entry, as `-D` does. The name may have `:TYPE` after it.
    pub fn with_variable(mut self, name: impl Into<Vec<u8>>, value: impl Into<Vec<u8>>) -> Self {
        self.settings.definitions.push((name.into(), value.into()));
        self
    }

    /// Adds a command, which `handler` carries out. An error from it stops the script, and is reported at the call.
    ///
    /// It is as if a script had defined the command: the name is not case-sensitive, a command that it replaces stays
    /// as `_name`, and a run fails if the name is that of `if`, `return` or their like. An expansion calls the handler
    /// too, and does not write the command down.
    ///
    /// ```
    /// # use cppx::cmake::{Engine, Script, Transcript};
    /// let engine = Engine::new().with_command("square_root", |call| {
    ///     let [output, number] = call.arguments().collect::<Vec<_>>()[..] else {
    ///         return Err("the form is square_root(<variable> <number>)".into());
    ///     };
    ///     call.set(output, str::from_utf8(number)?.parse::<f64>()?.sqrt().to_string());
    ///     Ok(())
    /// });
    /// let mut transcript = Transcript::new();
    /// engine.run(&Script::text("a.cmake", "square_root(side 6.25)\nmessage(STATUS ${side})"), &mut transcript)?;
    /// assert_eq!(transcript.output(), b"-- 2.5\n");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn with_command(
        mut self,
        name: impl Into<String>,
        handler: impl Fn(&mut Call<'_>) -> Result<(), Box<dyn Error>> + Send + Sync + 'static,
    ) -> Self {
        self.settings.commands.push(SuppliedCommand::new(name.into(), handler));
        self
    }

    /// Gives the words that a script finds in `CMAKE_ARGV0`, `CMAKE_ARGV1` and so on.
    pub fn with_command_line(mut self, words: impl IntoIterator<Item = impl Into<Vec<u8>>>) -> Self {
        self.settings.command_line = words.into_iter().map(Into::into).collect();
        self
    }

    /// Says how much `message` prints, whatever `CMAKE_MESSAGE_LOG_LEVEL` is, as `--log-level` does.
    pub fn with_log_level(mut self, level: LogLevel) -> Self {
        self.settings.log_level = Some(level);
        self
    }

    /// Changes a limit.
    ///
    /// ```
    /// # use cppx::cmake::{Engine, Limit, Script, Transcript};
    /// let engine = Engine::new().with_limit(Limit::Commands, 1000);
    /// let mut transcript = Transcript::new();
    /// assert_eq!(engine.run(&Script::text("a.cmake", "while(1)\nendwhile()"), &mut transcript)?, 1);
    /// assert_eq!(transcript.diagnostics()[0].kind(), cppx::DiagnosticKind::LimitExceeded);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn with_limit(mut self, limit: Limit, value: u64) -> Self {
        self.settings.limits.set(limit, value);
        self
    }

    /// Lets `cancellation` stop runs, with an error and the exit code 1. A command that has started, such as
    /// `execute_process`, is not interrupted.
    pub fn with_cancellation(mut self, cancellation: Cancellation) -> Self {
        self.settings.cancelled = Some(cancellation.0);
        self
    }

    /// Says whether an expansion has a comment before each command that tells where it came from. By default it has.
    pub fn with_origin_comments(self, origins: bool) -> Self {
        Self { origins, ..self }
    }

    /// Runs a script, and gives the exit code that `cmake -P` would.
    ///
    /// # Errors
    ///
    /// Only those of the console. An error in the script is a diagnostic on the console, and the exit code 1.
    pub fn run(&self, script: &Script, console: &mut dyn Console) -> io::Result<i32> {
        self.start(script, Mode::Run, console)
    }

    /// Writes the commands by which a script would act on the outside to the console's standard output, as CMake code.
    /// It writes no file and starts no process, whatever the host grants. The result is 0, or 1 after an error.
    ///
    /// # Errors
    ///
    /// As for [`Self::run`].
    pub fn expand(&self, script: &Script, console: &mut dyn Console) -> io::Result<i32> {
        self.start(script, Mode::Expand { origins: self.origins }, console)
    }

    fn start(&self, script: &Script, mode: Mode, console: &mut dyn Console) -> io::Result<i32> {
        let Script { path, text } = script;
        Job { path, source: text.clone(), mode, settings: &self.settings, host: &*self.host, console, observer: None }
            .run()
    }
}

impl Default for Engine {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine").field("settings", &self.settings).finish_non_exhaustive()
    }
}

/// The code to run or expand.
#[derive(Clone, Debug)]
pub struct Script {
    pub(crate) path: PathBuf,
    pub(crate) text: Option<Vec<u8>>,
}

impl Script {
    /// A file, which the engine reads through its host.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), text: None }
    }

    /// Code in memory. It runs as if it were in the file at `path`.
    pub fn text(path: impl Into<PathBuf>, text: impl Into<Vec<u8>>) -> Self {
        Self { path: path.into(), text: Some(text.into()) }
    }
}

/// A console that keeps everything in memory. For a script that may never end, set [`Limit::Commands`].
#[derive(Clone, Debug, Default)]
pub struct Transcript {
    output: Vec<u8>,
    error_output: Vec<u8>,
    diagnostics: Vec<Diagnostic>,
}

impl Transcript {
    /// An empty transcript.
    pub fn new() -> Self {
        Self::default()
    }

    /// What went to standard output.
    pub fn output(&self) -> &[u8] {
        &self.output
    }

    /// What went to standard error, without the diagnostics.
    pub fn error_output(&self) -> &[u8] {
        &self.error_output
    }

    /// The warnings and errors, in order.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl Console for Transcript {
    fn stdout(&mut self, bytes: &[u8]) -> io::Result<()> {
        io::Write::write_all(&mut self.output, bytes)
    }

    fn stderr(&mut self, bytes: &[u8]) -> io::Result<()> {
        io::Write::write_all(&mut self.error_output, bytes)
    }

    fn diagnostic(&mut self, diagnostic: Diagnostic) -> io::Result<()> {
        self.diagnostics.push(diagnostic);
        Ok(())
    }
}
