//! `cppx explain`, `cppx profile` and `cppx lint`, and what they share: how each starts, reports and writes.

mod arguments;
mod database;
pub(crate) mod explain;
pub(crate) mod lint;
pub(crate) mod profile;
mod target;

use std::ffi::OsString;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use cppx::{Diagnostic, Style};

use self::arguments::Arguments;
use crate::guard::Guard;
use crate::manual::Value::{Bare, Either, Separate};
use crate::manual::{Page, Value};
use crate::output::{self, Output};
use crate::report::{self, Outcome};

type Flag = (&'static [&'static str], Value, &'static str);

const OUTPUT: Flag = (&["-o", "--output"], Either("FILE"), "Write to FILE.");
const DATABASE: Flag = (&["-p"], Separate("DATABASE"), "Take flags from this compile_commands.json, or its directory.");
const ALLOW: Flag = (&["--allow"], Either("PROGRAM"), "With -p, also run this compiler. Otherwise only gcc and clang.");
const COMPILER: Flag = (&["--cc"], Either("COMPILER"), "Match this compiler, or 'none', whatever a database names.");
const COLOR: Flag = (&["--color"], Either("auto|always|never"), "When to use colour (default: on a terminal).");
const RUN: Flag = (&["--run"], Bare, "Run CMake code for real, as cmake -P does. Otherwise it acts on nothing.");

/// Why a command ended early.
enum Stop {
    Usage(String),
    Failure(Box<Diagnostic>),
    /// The user has been told already.
    Reported,
}

impl Stop {
    fn usage(diagnostic: Diagnostic) -> Self {
        Self::Usage(diagnostic.message().to_owned())
    }
}

impl From<Diagnostic> for Stop {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Failure(Box::new(diagnostic))
    }
}

/// Runs `command` with the flags that `page` defines.
fn run(page: &Page, words: &[OsString], command: fn(&Arguments) -> Result<Outcome, Stop>) -> Outcome {
    let outcome = Arguments::parse(page, words)
        .and_then(|arguments| if arguments.wants_help { Ok(page.print_help()) } else { command(&arguments) });
    match outcome {
        Ok(outcome) => outcome,
        Err(Stop::Usage(message)) => report::usage_error(format!("{message}; see 'cppx {} --help'", page.name)),
        Err(Stop::Failure(diagnostic)) => {
            report::show(&diagnostic);
            Outcome::Failure
        }
        Err(Stop::Reported) => Outcome::Failure,
    }
}

/// Shows a fault in the input, and gives the outcome that it leads to.
fn show(diagnostic: &Diagnostic) -> Outcome {
    report::show(diagnostic);
    if diagnostic.severity().is_error() { Outcome::Failure } else { Outcome::Success }
}

/// Where the result goes.
struct Destination<'a> {
    path: &'a Path,
    style: Style,
    guard: Guard,
}

impl<'a> Destination<'a> {
    fn new(arguments: &'a Arguments) -> Result<Self, Stop> {
        let path = arguments.value("-o").map_or(Path::new("-"), Path::new);
        let is_watched = path == "-" && io::stdout().is_terminal() && report::wants_colour();
        let choices = [("auto", is_watched), ("always", true), ("never", false)];
        let style = if arguments.choice("--color", &choices)? { Style::Colored } else { Style::Plain };
        Ok(Self { path, style, guard: Guard::new(path) })
    }

    fn refuse_to_replace(&self, input: &Path) -> Result<(), Stop> {
        self.guard.note(input);
        self.guard.check().map_err(Stop::Usage)
    }

    fn write(&self, produce: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Stop> {
        self.guard.check().map_err(Stop::Usage)?;
        let written = Output::open(self.path).and_then(|mut output| {
            let mut buffer = BufWriter::with_capacity(1 << 16, output.file());
            produce(&mut buffer)?;
            buffer.into_inner()?;
            output.commit()
        });
        written.err().and_then(|cause| output::complaint(self.path, &cause)).map_or(Ok(()), |fault| Err(fault.into()))
    }
}
