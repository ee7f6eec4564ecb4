//! Child processes joined by pipes.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, PipeWriter, Read};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

/// Programs that run at once, each reading what the one before it prints.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Pipeline {
    /// Each program, followed by its arguments.
    pub commands: Vec<Vec<OsString>>,
    /// Where they run, if not in the current directory.
    pub directory: Option<PathBuf>,
    /// Changes to their environment, in order. `None` removes a variable.
    pub environment: Vec<(OsString, Option<OsString>)>,
    /// The file that the first program reads, if not this process's standard input.
    pub input: Option<PathBuf>,
    /// Where the standard output of the last program goes.
    pub output: Redirection,
    /// Where the standard error of every program goes. `None` sends it along with the output.
    pub error: Option<Redirection>,
    /// How long they may take before they are killed.
    pub timeout: Option<Duration>,
}

/// Where a stream of a [`Pipeline`] goes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Redirection {
    /// To the [`Listener`].
    #[default]
    Listener,
    /// Into this file, in place of its contents.
    File(PathBuf),
}

/// One of the two streams that a program prints to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    /// Standard output.
    Output,
    /// Standard error.
    Error,
}

/// Receives what a [`Pipeline`] prints, as it comes. Breaking kills the programs.
pub type Listener<'a> = &'a mut dyn FnMut(Stream, &[u8]) -> ControlFlow<()>;

/// How a program ended.
#[derive(Debug)]
pub enum Termination {
    /// With this exit code.
    Exited(i32),
    /// By the signal of this number.
    Signalled(i32),
    /// It was killed because time ran out or the listener asked to stop.
    Killed,
    /// It could not be started.
    NotStarted(io::Error),
}

type Chunk = (Stream, Vec<u8>);

enum Sink {
    File(File),
    Pipe(PipeWriter),
}

impl Sink {
    fn open(redirection: &Redirection, stream: Stream, chunks: &SyncSender<Chunk>) -> io::Result<Self> {
        if let Redirection::File(path) = redirection {
            return File::create(path).map(Self::File);
        }
        let (mut reader, writer) = io::pipe()?;
        let chunks = chunks.clone();
        // The thread is never joined: a grandchild may keep the pipe open for long after a timeout.
        thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; 1 << 16];
            while let Ok(length @ 1..) = reader.read(&mut buffer)
                && chunks.send((stream, buffer[..length].to_vec())).is_ok()
            {}
        })?;
        Ok(Self::Pipe(writer))
    }

    fn share(&self) -> io::Result<Stdio> {
        match self {
            Self::File(file) => file.try_clone().map(Stdio::from),
            Self::Pipe(pipe) => pipe.try_clone().map(Stdio::from),
        }
    }
}

pub(crate) fn run(pipeline: &Pipeline, listener: Listener) -> io::Result<Vec<Termination>> {
    let (sender, chunks) = mpsc::sync_channel(4);
    let children = start(pipeline, sender)?;
    let now = Instant::now();
    let deadline = pipeline.timeout.and_then(|timeout| now.checked_add(timeout));
    let deadline = if relay(&chunks, deadline, listener).is_break() { Some(now) } else { deadline };
    let mut terminations = Vec::new();
    for child in children {
        terminations.push(match child {
            Ok(child) => wait(child, deadline)?,
            Err(error) => Termination::NotStarted(error),
        });
    }
    Ok(terminations)
}

fn start(pipeline: &Pipeline, chunks: SyncSender<Chunk>) -> io::Result<Vec<io::Result<Child>>> {
    let mut input = match &pipeline.input {
        Some(path) => File::open(path)?.into(),
        None => Stdio::inherit(),
    };
    let output = Sink::open(&pipeline.output, Stream::Output, &chunks)?;
    let error = pipeline.error.as_ref().map(|error| Sink::open(error, Stream::Error, &chunks)).transpose()?;
    let mut children = Vec::new();
    for (index, words) in pipeline.commands.iter().enumerate() {
        let is_last = index + 1 == pipeline.commands.len();
        let mut child = command(pipeline, words).and_then(|mut command| {
            command.stdin(input).stdout(if is_last { output.share()? } else { Stdio::piped() });
            command.stderr(error.as_ref().unwrap_or(&output).share()?).spawn()
        });
        input = child.as_mut().ok().and_then(|child| child.stdout.take()).map_or_else(Stdio::null, Stdio::from);
        children.push(child);
    }
    Ok(children)
}

fn command(pipeline: &Pipeline, words: &[OsString]) -> io::Result<Command> {
    let (program, arguments) = words.split_first().ok_or(io::ErrorKind::InvalidInput)?;
    let mut command = Command::new(program);
    command.args(arguments);
    if let Some(directory) = &pipeline.directory {
        command.current_dir(directory);
    }
    for (name, value) in &pipeline.environment {
        match value {
            Some(value) => command.env(name, value),
            None => command.env_remove(name),
        };
    }
    Ok(command)
}

/// Feeds the listener until every pipe is closed. Breaks if the deadline or the listener comes first.
fn relay(chunks: &Receiver<Chunk>, deadline: Option<Instant>, listener: Listener) -> ControlFlow<()> {
    loop {
        let left = deadline.map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()));
        match chunks.recv_timeout(left) {
            Err(RecvTimeoutError::Disconnected) => return ControlFlow::Continue(()),
            Ok((stream, bytes)) if !left.is_zero() => listener(stream, &bytes)?,
            _ => return ControlFlow::Break(()),
        }
    }
}

pub(crate) fn wait(mut child: Child, deadline: Option<Instant>) -> io::Result<Termination> {
    while let Some(deadline) = deadline
        && child.try_wait()?.is_none()
    {
        if Instant::now() >= deadline {
            child.kill()?;
            return child.wait().map(|_| Termination::Killed);
        }
        thread::sleep(Duration::from_millis(1));
    }
    child.wait().map(termination)
}

fn termination(status: ExitStatus) -> Termination {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return Termination::Signalled(signal);
    }
    Termination::Exited(status.code().unwrap_or(1))
}
