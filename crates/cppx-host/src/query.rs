//! Running a program for what it prints, within bounds of size and time.

use std::ffi::OsString;
use std::io::{self, PipeWriter, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::{Duration, Instant};

use crate::pipeline::{self, Stream, Termination};

/// A program to run in the C locale, and its input.
#[derive(Clone, Copy, Debug)]
pub struct Query<'a> {
    /// The program.
    pub program: &'a Path,
    /// The words after its name.
    pub arguments: &'a [OsString],
    /// Its standard input.
    pub input: &'a [u8],
    /// Where it runs, if not in the current directory.
    pub directory: Option<&'a Path>,
    /// Variables that are kept out of its environment.
    pub hidden_variables: &'a [&'a str],
    /// More bytes than these on either stream are [`io::ErrorKind::FileTooLarge`].
    pub max_output: u64,
    /// Taking longer than this is [`io::ErrorKind::TimedOut`].
    pub timeout: Duration,
}

/// What a program printed.
#[derive(Debug)]
#[non_exhaustive]
pub struct Answer {
    /// Whether its exit code was zero.
    pub success: bool,
    /// Its standard output.
    pub stdout: Vec<u8>,
    /// Its standard error.
    pub stderr: Vec<u8>,
}

impl Answer {
    /// An answer with this outcome and these two streams.
    pub fn new(success: bool, stdout: impl Into<Vec<u8>>, stderr: impl Into<Vec<u8>>) -> Self {
        Self { success, stdout: stdout.into(), stderr: stderr.into() }
    }
}

pub(crate) fn run(query: &Query) -> io::Result<Answer> {
    let mut command = Command::new(query.program);
    if let Some(directory) = query.directory {
        // A relative path to the program starts here, and not in `directory`.
        command = Command::new(std::path::absolute(query.program)?);
        command.current_dir(directory);
    }
    for name in query.hidden_variables {
        command.env_remove(name);
    }
    command.args(query.arguments).env("LC_ALL", "C");
    let (mut stdin, feed) = io::pipe()?;
    let child = command.stdin(stdin.try_clone()?).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    let answer = converse(child, feed, query);
    // `gcc -###` exits without reading. Had that closed the pipe, a caller who does not ignore SIGPIPE would be killed.
    _ = io::copy(&mut stdin, &mut io::sink());
    answer
}

fn converse(mut child: Child, feed: PipeWriter, query: &Query) -> io::Result<Answer> {
    let deadline = Instant::now() + query.timeout;
    match collect(&mut child, feed, query, deadline) {
        Ok(mut answer) => match pipeline::wait(child, Some(deadline))? {
            Termination::Killed => Err(timed_out(query)),
            termination => {
                answer.success = matches!(termination, Termination::Exited(0));
                Ok(answer)
            }
        },
        Err(error) => {
            _ = child.kill();
            _ = child.wait();
            Err(error)
        }
    }
}

/// Feeds the child and reads both its streams. The threads are never joined: a grandchild may keep a pipe open.
fn collect(child: &mut Child, mut feed: PipeWriter, query: &Query, deadline: Instant) -> io::Result<Answer> {
    let input = query.input.to_vec();
    thread::Builder::new().spawn(move || feed.write_all(&input))?;
    let (sender, receiver) = mpsc::channel();
    read_in_thread(child.stdout.take(), Stream::Output, query.max_output, sender.clone())?;
    read_in_thread(child.stderr.take(), Stream::Error, query.max_output, sender)?;

    let mut answer = Answer::new(false, [], []);
    for _ in [Stream::Output, Stream::Error] {
        let time_left = deadline.saturating_duration_since(Instant::now());
        let (stream, bytes) = receiver.recv_timeout(time_left).map_err(|_| timed_out(query))?;
        let bytes = bytes?;
        if bytes.len() as u64 > query.max_output {
            let message = format!("its answer is past the limit of {} bytes", query.max_output);
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
        }
        match stream {
            Stream::Output => answer.stdout = bytes,
            Stream::Error => answer.stderr = bytes,
        }
    }
    Ok(answer)
}

fn read_in_thread(
    pipe: Option<impl Read + Send + 'static>,
    stream: Stream,
    max_bytes: u64,
    sender: Sender<(Stream, io::Result<Vec<u8>>)>,
) -> io::Result<()> {
    let pipe = pipe.ok_or(io::ErrorKind::BrokenPipe)?;
    thread::Builder::new().spawn(move || {
        let mut bytes = Vec::new();
        let result = pipe.take(max_bytes.saturating_add(1)).read_to_end(&mut bytes);
        _ = sender.send((stream, result.map(|_| bytes)));
    })?;
    Ok(())
}

fn timed_out(query: &Query) -> io::Error {
    io::Error::new(io::ErrorKind::TimedOut, format!("it gave no whole answer in {} seconds", query.timeout.as_secs()))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn shell(script: &str, timeout: Duration) -> io::Result<Answer> {
        shell_with_input(script, b"question", timeout)
    }

    fn shell_with_input(script: &str, input: &[u8], timeout: Duration) -> io::Result<Answer> {
        let arguments = ["-c", script].map(OsString::from);
        let program = Path::new("/bin/sh");
        run(&Query {
            program,
            arguments: &arguments,
            input,
            directory: None,
            hidden_variables: &[],
            max_output: 100,
            timeout,
        })
    }

    #[test]
    fn both_streams_and_the_exit_code_come_back() {
        let answer = shell("cat; echo why >&2; exit 3", Duration::from_secs(60)).unwrap();
        assert_eq!((answer.success, &answer.stdout[..], &answer.stderr[..]), (false, &b"question"[..], &b"why\n"[..]));
    }

    #[test]
    fn a_program_need_not_read_its_input() {
        let answer = shell_with_input("echo done", &vec![b'?'; 1 << 20], Duration::from_secs(60)).unwrap();
        assert_eq!((answer.success, &answer.stdout[..]), (true, &b"done\n"[..]));
    }

    #[test]
    fn an_endless_answer_is_an_error() {
        for script in ["yes", "yes >&2"] {
            assert_eq!(shell(script, Duration::from_secs(60)).unwrap_err().kind(), io::ErrorKind::FileTooLarge);
        }
    }

    #[test]
    fn an_answer_that_never_comes_is_an_error() {
        for script in ["exec sleep 600", "exec sleep 600 >&- 2>&-"] {
            assert_eq!(shell(script, Duration::from_millis(50)).unwrap_err().kind(), io::ErrorKind::TimedOut);
        }
    }
}
