//! `cppx profile`: what cost the most in one file.

use std::ffi::OsString;

use cppx::inspect::Order;

use super::arguments::Arguments;
use super::target::Inputs;
use super::{ALLOW, COMPILER, DATABASE, Destination, OUTPUT, RUN, Stop};
use crate::manual::Page;
use crate::manual::Value::Either;
use crate::report::Outcome;

pub(crate) static PAGE: Page = Page {
    name: "profile",
    arguments: "[OPTIONS] [FLAGS] FILE",
    summary: "Rank macros, call sites and headers by what they cost.",
    description: "\
Ranks the call sites, macros and headers of C or C++ by what they cost, or the macros, functions and
loops of CMake code. FLAGS are those of 'cppx FILE'.",
    flags: &[
        (&["--format"], Either("text|json|svg|trace"), "Write tables (the default), data, a flame graph or a trace."),
        (&["--sort"], Either("work|calls|time|growth"), "Rank by this. Work, the default, is tokens or commands."),
        (&["--top"], Either("N"), "Show N rows of each table (default: 8)."),
        RUN,
        DATABASE,
        ALLOW,
        COMPILER,
        OUTPUT,
    ],
    examples: &["cppx profile -p build src/main.c --sort=time", "cppx profile --format=svg -o flame.svg slow.cmake"],
};

#[derive(Clone, Copy)]
enum Format {
    Text,
    Json,
    Svg,
    Trace,
}

const FORMATS: &[(&str, Format)] =
    &[("text", Format::Text), ("json", Format::Json), ("svg", Format::Svg), ("trace", Format::Trace)];

const ORDERS: &[(&str, Order)] =
    &[("work", Order::Work), ("calls", Order::Calls), ("time", Order::Time), ("growth", Order::Growth)];

pub(crate) fn run(words: &[OsString]) -> Outcome {
    super::run(&PAGE, words, profile)
}

fn profile(arguments: &Arguments) -> Result<Outcome, Stop> {
    let (format, order) = (arguments.choice("--format", FORMATS)?, arguments.choice("--sort", ORDERS)?);
    let (rows, destination) = (arguments.number("--top")?.unwrap_or(8), Destination::new(arguments)?);
    let inputs = Inputs::new(arguments, &destination.guard)?;
    let [file] = &inputs.operands[..] else { return Err(Stop::Usage("name one file to profile".to_owned())) };
    destination.refuse_to_replace(file)?;

    let mut outcome = Outcome::Success;
    let inspector = inputs.target(file)?.inspector()?;
    let profile = inspector.profile(|diagnostic| outcome = outcome.max(super::show(&diagnostic)))?;
    // A run that passed a limit is the one most worth a profile, but one that did nothing is not.
    if outcome != Outcome::Success && profile.run().calls() + profile.run().work() == 0 {
        return Err(Stop::Reported);
    }
    destination.write(|out| match format {
        Format::Text => profile.write_text(out, order, rows),
        Format::Json => profile.write_json(out, order),
        Format::Svg => profile.write_svg(out),
        Format::Trace => profile.write_trace(out),
    })?;
    Ok(outcome)
}
