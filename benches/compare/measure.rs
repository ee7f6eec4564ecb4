//! Checks the programs' text, and measures their time and memory.

use std::error::Error;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, io};

use cppx_build::{CommandLine, Config, Run};
use cppx_toolchain::Compiler;

use crate::workloads::Workload;

/// The flag that makes this program run another and print its peak memory.
pub(crate) const PEAK_MEMORY: &str = "peak-memory-of";

/// A program that has taken this long on a workload is left out of the remaining rounds.
const MAX_TOTAL_TIME: Duration = Duration::from_secs(4);

/// A preprocessor, and the words that run it.
pub(crate) struct Program {
    pub(crate) name: String,
    words: Vec<String>,
}

#[derive(Clone, Copy)]
pub(crate) struct Figures {
    pub(crate) time: Duration,
    pub(crate) peak_bytes: Option<u64>,
}

/// The results of one workload.
pub(crate) struct Row {
    pub(crate) name: String,
    pub(crate) cppx: Figures,
    /// `None` for a peer that fails on the workload or expands it wrongly.
    pub(crate) peers: Vec<Option<Figures>>,
    /// The time to read each input file once, within this process.
    pub(crate) reading: Duration,
}

impl Row {
    pub(crate) fn fastest_peer(&self) -> Duration {
        self.peers.iter().flatten().map(|figures| figures.time).min().expect("the reference has run")
    }
}

/// gcc in its fastest mode, the newest clang, and tcc.
pub(crate) fn installed_peers() -> Vec<Program> {
    let clangs = (14..40).rev().map(|version| format!("clang-{version}")).chain(["clang".to_owned()]).collect();
    let candidates: [(Vec<String>, &[&str]); 3] =
        [(vec!["gcc".into()], &["-E", "-ftrack-macro-expansion=0"]), (clangs, &["-E"]), (vec!["tcc".into()], &["-E"])];
    let mut peers = Vec::new();
    for (names, flags) in candidates {
        if let Some(name) = names.into_iter().find(|name| Command::new(name).arg("-v").output().is_ok()) {
            let mut words = vec![name.clone()];
            words.extend(flags.iter().map(|&flag| flag.to_owned()));
            peers.push(Program { name, words });
        }
    }
    peers
}

/// Pins this process, and so its children, to the processor that it is on.
pub(crate) fn use_one_processor() {
    #[cfg(target_os = "linux")]
    {
        use nix::sched::{CpuSet, sched_getcpu, sched_setaffinity};
        let mut set = CpuSet::new();
        if let Ok(cpu) = sched_getcpu()
            && set.set(cpu).is_ok()
        {
            _ = sched_setaffinity(nix::unistd::Pid::this(), &set);
        }
    }
}

/// The first peer is the reference, which cppx is told to match. `None` if it cannot preprocess the workload.
pub(crate) fn run_workload(
    workload: &Workload,
    peers: &[Program],
    rounds: usize,
) -> Result<Option<Row>, Box<dyn Error>> {
    let reference = peers.first().filter(|peer| peer.name != "tcc").ok_or("neither gcc nor clang is installed")?;
    let Some(expected) = reference.text(workload) else {
        eprintln!("  skipped: {} cannot preprocess it, so its headers may not be installed", reference.name);
        return Ok(None);
    };
    let words = vec![env!("CARGO_BIN_EXE_cppx").to_owned(), format!("--cc={}", reference.name)];
    let cppx = Program { name: "cppx".to_owned(), words };
    if cppx.text(workload).as_ref() != Some(&expected) {
        return Err(format!("cppx and {} differ on {}", reference.name, workload.name).into());
    }
    let is_right =
        |peer: &&Program| peer.text(workload).is_some_and(|text| !workload.same_for_every_compiler || text == expected);
    let programs: Vec<Option<&Program>> =
        [Some(&cppx)].into_iter().chain(peers.iter().map(|peer| Some(peer).filter(is_right))).collect();

    let inputs = inputs(workload, reference)?;
    let mut times = vec![Vec::new(); programs.len()];
    let mut readings = Vec::new();
    for _ in 0..rounds {
        for (program, times) in programs.iter().zip(&mut times) {
            if let Some(program) = program
                && times.iter().sum::<Duration>() < MAX_TOTAL_TIME
            {
                times.push(time(|| run_quietly(&mut program.command(workload)))?);
            }
        }
        readings.push(time(|| inputs.iter().try_for_each(|file| fs::read(file).map(drop)))?);
    }
    let mut figures = programs.iter().zip(times).map(|(program, times)| {
        program.map(|program| Figures { time: median(times), peak_bytes: program.peak_memory(workload) })
    });
    let cppx = figures.next().flatten().expect("cppx has run");
    Ok(Some(Row { name: workload.name.clone(), cppx, peers: figures.collect(), reading: median(readings) }))
}

impl Program {
    fn command(&self, workload: &Workload) -> Command {
        self.append_to(Command::new(&self.words[0]), 1, workload)
    }

    /// Adds the program's words, less the first `skipped`, and the workload's arguments to `command`.
    fn append_to(&self, mut command: Command, skipped: usize, workload: &Workload) -> Command {
        command.args(&self.words[skipped..]).args(&workload.arguments).current_dir(&workload.directory);
        command.env("SOURCE_DATE_EPOCH", "0");
        command
    }

    /// The output, without line markers and white space.
    fn text(&self, workload: &Workload) -> Option<Vec<u8>> {
        let output = self.command(workload).output().ok().filter(|output| output.status.success())?;
        let lines = output.stdout.split(|&byte| byte == b'\n').filter(|line| !line.starts_with(b"# "));
        Some(lines.flatten().copied().filter(|byte| !byte.is_ascii_whitespace()).collect())
    }

    /// A child starts with its parent's peak, so the parent is a fresh copy of this program, which has used little.
    fn peak_memory(&self, workload: &Workload) -> Option<u64> {
        let mut parent = Command::new(env::current_exe().ok()?);
        parent.arg(format!("--{PEAK_MEMORY}"));
        String::from_utf8(self.append_to(parent, 0, workload).output().ok()?.stdout).ok()?.parse().ok()
    }
}

pub(crate) fn print_peak_memory(words: Vec<OsString>) -> Result<(), Box<dyn Error>> {
    let (program, arguments) = words.split_first().ok_or("no command")?;
    run_quietly(Command::new(program).args(arguments))?;
    #[cfg(unix)]
    {
        let usage = nix::sys::resource::getrusage(nix::sys::resource::UsageWho::RUSAGE_CHILDREN)?;
        print!("{}", usage.max_rss() * if cfg!(target_os = "macos") { 1 } else { 1024 });
    }
    Ok(())
}

fn inputs(workload: &Workload, reference: &Program) -> Result<Vec<PathBuf>, Box<dyn Error>> {
    let mut config = Config::default();
    config.settings.compiler = Compiler::Program(reference.name.clone().into());
    config.settings.options.directory = Some(workload.directory.clone());
    let jobs = CommandLine::parse(config, &workload.arguments)?.jobs()?;
    let mut run = Run::new(jobs[0].input(), jobs[0].config())?;
    run.engine.scan(&mut drop);
    Ok(run.dependencies().map(|file| workload.directory.join(file.path)).collect())
}

fn run_quietly(command: &mut Command) -> io::Result<()> {
    let status = command.stdout(Stdio::null()).stderr(Stdio::null()).status()?;
    if status.success() { Ok(()) } else { Err(io::Error::other(format!("{command:?} failed"))) }
}

fn time(action: impl FnOnce() -> io::Result<()>) -> io::Result<Duration> {
    let start = Instant::now();
    action().map(|()| start.elapsed())
}

fn median(mut times: Vec<Duration>) -> Duration {
    times.sort_unstable();
    times[times.len() / 2]
}
