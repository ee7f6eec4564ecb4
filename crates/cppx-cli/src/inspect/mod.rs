//! `cppx explain`, `profile`, `lint` and `constants`, and what they share: how each starts, reports and writes.

pub(crate) mod constants;
mod database;
pub(crate) mod explain;
mod inputs;
pub(crate) mod lint;
pub(crate) mod profile;
mod target;

use std::ffi::OsString;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use cppx::{Diagnostic, Style};

use crate::arguments::{Arguments, UsageError};
use crate::input_watcher::InputWatcher;
use crate::output::{self, Output};
use crate::report::{self, Outcome};
use crate::subcommand::Value::{Bare, Either, Separate};
use crate::subcommand::{Flag, HELP, Subcommand, flag};

const OUTPUT: Flag = flag(&["-o", "--output"], Either("FILE"), "Write to FILE.");
const DATABASE: Flag = flag(
    &["-p"],
    Separate("DATABASE"),
    "Take flags from this compile_commands.json or its directory, or from 'none' (default: the nearest).",
);
const ALLOW: Flag =
    flag(&["--allow"], Either("PROGRAM"), "Let a database run this compiler too. Otherwise only gcc and clang.");
const COMPILER: Flag =
    flag(&["--cc"], Either("COMPILER"), "Match this compiler, or 'none', whatever a database names.");
const COLOR: Flag = flag(&["--color"], Either("auto|always|never"), "When to use colour (default: on a terminal).");
const RUN: Flag = flag(&["--run"], Bare, "Run CMake code for real, as cmake -P does. Otherwise it acts on nothing.");

/// Why a command ended early.
enum EarlyExit {
    Usage(String),
    Failure(Box<Diagnostic>),
    /// The user has been told already.
    Reported,
}

impl EarlyExit {
    fn usage(diagnostic: Diagnostic) -> Self {
        Self::Usage(diagnostic.message().to_owned())
    }
}

impl From<UsageError> for EarlyExit {
    fn from(UsageError(message): UsageError) -> Self {
        Self::Usage(message)
    }
}

impl From<Diagnostic> for EarlyExit {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Failure(Box::new(diagnostic))
    }
}

/// Runs `command` with the flags that `subcommand` defines.
fn run(subcommand: &Subcommand, words: &[OsString], command: fn(&Arguments) -> Result<Outcome, EarlyExit>) -> Outcome {
    let outcome = match Arguments::parse(subcommand, words) {
        Ok(arguments) if arguments.has(HELP) => return output::print(&subcommand.help()),
        Ok(arguments) => command(&arguments),
        Err(error) => Err(error.into()),
    };
    match outcome {
        Ok(outcome) => outcome,
        Err(EarlyExit::Usage(message)) => {
            report::usage_error(format!("{message}; see 'cppx {} --help'", subcommand.name))
        }
        Err(EarlyExit::Failure(diagnostic)) => {
            report::show(&diagnostic);
            Outcome::Failure
        }
        Err(EarlyExit::Reported) => Outcome::Failure,
    }
}

/// Shows a error in the input, and gives the outcome that it leads to.
fn show(diagnostic: &Diagnostic) -> Outcome {
    report::show(diagnostic);
    if diagnostic.severity().is_error() { Outcome::Failure } else { Outcome::Success }
}

/// Where the result goes.
struct Destination<'a> {
    path: &'a Path,
    style: Style,
    input_watcher: InputWatcher,
}

impl<'a> Destination<'a> {
    fn new(arguments: &'a Arguments) -> Result<Self, EarlyExit> {
        let path = arguments.value(OUTPUT).map_or(Path::new("-"), Path::new);
        let suits_terminal = path == "-" && io::stdout().is_terminal() && report::wants_color();
        let has_color = arguments.choice(COLOR, &[suits_terminal, true, false])?.unwrap_or(suits_terminal);
        let style = if has_color { Style::Colored } else { Style::Plain };
        Ok(Self { path, style, input_watcher: InputWatcher::new(path) })
    }

    fn refuse_to_replace(&self, input: &Path) -> Result<(), EarlyExit> {
        self.input_watcher.note(input);
        self.input_watcher.check().map_err(EarlyExit::Usage)
    }

    fn write(&self, produce: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), EarlyExit> {
        self.input_watcher.check().map_err(EarlyExit::Usage)?;
        let written = Output::open(self.path).and_then(|mut output| {
            let mut buffer = BufWriter::with_capacity(1 << 16, output.file());
            produce(&mut buffer)?;
            buffer.into_inner()?;
            output.commit()
        });
        match written.map_err(|cause| output::write_error(self.path, &cause)) {
            Err(Some(diagnostic)) => Err(diagnostic.into()),
            Ok(()) | Err(None) => Ok(()),
        }
    }
}
