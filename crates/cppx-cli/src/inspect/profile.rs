//! `cppx profile`: what cost the most in one file.

use std::ffi::OsString;

use cppx::inspect::Order;

use super::inputs::Inputs;
use super::{ALLOW, COMPILER, DATABASE, Destination, EarlyExit, OUTPUT, RUN};
use crate::arguments::Arguments;
use crate::report::Outcome;
use crate::subcommand::Value::Either;
use crate::subcommand::{Flag, Subcommand, flag};

const FORMAT: Flag =
    flag(&["--format"], Either("text|json|svg|trace"), "Write tables (the default), data, a flame graph or a trace.");
const SORT: Flag =
    flag(&["--sort"], Either("work|calls|time|growth"), "Rank by this. Work, the default, is tokens or commands.");
const TOP: Flag = flag(&["--top"], Either("N"), "Show N rows of each table (default: 8).");

pub(crate) static SUBCOMMAND: Subcommand = Subcommand {
    name: "profile",
    arguments: "[OPTIONS] [FLAGS] FILE",
    summary: "Rank macros, call sites and headers by what they cost.",
    description: "\
Ranks the call sites, macros and headers of C or C++ by what they cost, or the macros, functions and
loops of CMake code. FLAGS are those of 'cppx FILE'.",
    flags: &[FORMAT, SORT, TOP, RUN, DATABASE, ALLOW, COMPILER, OUTPUT],
    examples: &["cppx profile -p build src/main.c --sort=time", "cppx profile --format=svg -o flame.svg slow.cmake"],
};

#[derive(Clone, Copy)]
enum Format {
    Text,
    Json,
    Svg,
    Trace,
}

pub(crate) fn run(words: &[OsString]) -> Outcome {
    super::run(&SUBCOMMAND, words, profile)
}

fn profile(arguments: &Arguments) -> Result<Outcome, EarlyExit> {
    let format =
        arguments.choice(FORMAT, &[Format::Text, Format::Json, Format::Svg, Format::Trace])?.unwrap_or(Format::Text);
    let order =
        arguments.choice(SORT, &[Order::Work, Order::Calls, Order::Time, Order::Growth])?.unwrap_or(Order::Work);
    let rows = arguments.number(TOP)?.unwrap_or(8);
    let destination = Destination::new(arguments)?;
    let inputs = Inputs::new(arguments, &destination.input_watcher)?;
    let [file] = &inputs.operands[..] else { return Err(EarlyExit::Usage("name one file to profile".to_owned())) };
    destination.refuse_to_replace(file)?;

    let mut outcome = Outcome::Success;
    let inspector = inputs.target(file)?.inspector()?;
    inputs.show_messages();
    let profile = inspector.profile(|diagnostic| outcome = outcome.max(super::show(&diagnostic)))?;
    // A run that passed a limit is the one most worth a profile, but one that did nothing is not.
    if outcome != Outcome::Success && profile.run().calls() + profile.run().work() == 0 {
        return Err(EarlyExit::Reported);
    }
    destination.write(|out| match format {
        Format::Text => profile.write_text(out, order, rows),
        Format::Json => profile.write_json(out, order),
        Format::Svg => profile.write_svg(out),
        Format::Trace => profile.write_trace(out),
    })?;
    Ok(outcome)
}
