//! cppx beside the preprocessors that are installed: `cargo bench --bench compare [-- OPTIONS]`.
//!
//! Each program is timed as a whole process on one processor, in turns, with its output sent to the null device. The
//! figure is the median. cppx is timed only once its text has been found equal to the compiler's.

mod chart;
mod measure;
mod table;
mod workloads;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

use lexopt::prelude::*;

use self::workloads::Workload;

const HELP: &str = "\
Usage: cargo bench --bench compare -- [OPTIONS]

  --only TEXT              Run the workloads whose name holds TEXT.
  --rounds N               Time each program N times, or for four seconds (default: 7).
  --add NAME DIR 'ARGS'    Also run 'cppx ARGS' and its peers in DIR.
  --chart FILE             Where to write the chart (default: below the target directory).
";

fn main() -> Result<(), Box<dyn Error>> {
    // Cargo runs a benchmark in its package's directory, not in the user's.
    let here = PathBuf::from(env::var_os("PWD").unwrap_or_default());
    let mut chart_file = Path::new(env!("CARGO_TARGET_TMPDIR")).join("compare.svg");
    let mut workloads = workloads::standard();
    let mut only = String::new();
    let mut rounds = 7;
    let mut is_benchmark = false;
    let mut parser = lexopt::Parser::from_env();
    while let Some(argument) = parser.next()? {
        match argument {
            Long("bench") => is_benchmark = true,
            Long("only") => only = parser.value()?.string()?,
            Long("rounds") => rounds = parser.value()?.parse::<usize>()?.max(1),
            Long("chart") => chart_file = here.join(parser.value()?),
            Long("add") => {
                let name = parser.value()?.string()?;
                let directory = here.join(parser.value()?);
                let arguments = shlex::split(&parser.value()?.string()?).ok_or("unbalanced quotes")?;
                workloads.push(Workload { name, directory, arguments, same_for_every_compiler: false });
            }
            Long(measure::PEAK_MEMORY) => return measure::print_peak_memory(parser.raw_args()?.collect()),
            _ => return Err(format!("{}\n\n{HELP}", argument.unexpected()).into()),
        }
    }
    if !is_benchmark {
        return Ok(());
    }

    let peers = measure::installed_peers();
    measure::use_one_processor();
    let mut rows = Vec::new();
    for workload in workloads.iter().filter(|workload| workload.name.contains(&only)) {
        eprintln!("{}...", workload.name);
        rows.extend(measure::run_workload(workload, &peers, rounds)?);
    }
    let table = table::render(&peers, &rows);
    print!("{table}");
    fs::write(&chart_file, chart::render(&table))?;
    eprintln!("The chart is in {}", chart_file.display());
    Ok(())
}
