//! The tools that run a command or wait.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, io, thread};

use super::{FILES, bytes, cannot, invalid_use, print, report_failure, word};

pub(super) fn sleep(words: &[OsString]) -> io::Result<u8> {
    let mut total = Duration::ZERO;
    for text in words {
        let seconds = text.to_str().and_then(|text| text.strip_suffix('s').unwrap_or(text).trim_start().parse().ok());
        let Some(duration) = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()) else {
            return Err(invalid_use(format!("'{}' is not a number of seconds", text.display())));
        };
        total = total.saturating_add(duration);
    }
    thread::sleep(total);
    Ok(0)
}

pub(super) fn chdir(words: &[OsString]) -> io::Result<u8> {
    let directory = &words[0];
    if !FILES.is_directory(bytes(directory)) {
        return Err(invalid_use(format!("'{}' is not a directory", directory.display())));
    }
    wait(command(&words[1..])?.current_dir(directory))
}

/// CMake exits with 0 if the command cannot be run or is killed. That would hide a failure, so here it is 1.
pub(super) fn time(words: &[OsString]) -> io::Result<u8> {
    let start = Instant::now();
    let code = wait(&mut command(words)?).unwrap_or_else(report_failure);
    print::print(format!("Elapsed time (seconds): {:.6}\n", start.elapsed().as_secs_f64()).as_bytes())?;
    Ok(code)
}

/// The variables that are to be set or unset.
#[derive(Default)]
struct Changes(BTreeMap<OsString, Option<OsString>>);

impl Changes {
    /// Carries out one `NAME=OPERATION:VALUE` of `--modify`.
    fn modify(&mut self, text: &OsStr) -> io::Result<()> {
        const PATH_SEPARATOR: &[u8] = if cfg!(windows) { b";" } else { b":" };
        let malformed =
            || invalid_use(format!("'{}' is not NAME=OPERATION:VALUE with a known operation", text.display()));
        let (name, rest) = split_at_first(bytes(text), b'=').ok_or_else(malformed)?;
        let (operation, value) = split_at_first(rest, b':').ok_or_else(malformed)?;
        let name = word(name);
        let old = self.0.get(&name).cloned().unwrap_or_else(|| env::var_os(&name)).unwrap_or_default();
        let old = bytes(&old);
        let join = |parts: [&[u8]; 2], glue: &[u8]| Some(word(&parts.join(if old.is_empty() { b"" } else { glue })));
        let new = match operation {
            b"reset" => env::var_os(&name),
            b"set" => Some(word(value)),
            b"unset" => None,
            b"string_append" => join([old, value], b""),
            b"string_prepend" => join([value, old], b""),
            b"path_list_append" => join([old, value], PATH_SEPARATOR),
            b"path_list_prepend" => join([value, old], PATH_SEPARATOR),
            b"cmake_list_append" => join([old, value], b";"),
            b"cmake_list_prepend" => join([value, old], b";"),
            _ => return Err(malformed()),
        };
        self.0.insert(name, new);
        Ok(())
    }
}

fn split_at_first(text: &[u8], separator: u8) -> Option<(&[u8], &[u8])> {
    let at = text.iter().position(|&byte| byte == separator)?;
    Some((&text[..at], &text[at + 1..]))
}

/// `env [--unset=NAME | --modify NAME=OPERATION:VALUE | NAME=VALUE]... [--] COMMAND [ARGUMENT]...`
pub(super) fn env(mut words: &[OsString]) -> io::Result<u8> {
    let mut changes = Changes::default();
    while let [next, rest @ ..] = words {
        let text = bytes(next);
        if text == b"--" {
            words = rest;
            break;
        } else if text == b"--modify" {
            changes.modify(rest.first().ok_or_else(|| invalid_use("--modify needs NAME=OPERATION:VALUE"))?)?;
            words = &rest[1..];
            continue;
        } else if let Some(name) = text.strip_prefix(b"--unset=") {
            changes.0.insert(word(name), None);
        } else if text.starts_with(b"-") {
            return Err(invalid_use(format!("-E env has no option '{}'", next.display())));
        } else if let Some((name, value)) = split_at_first(text, b'=') {
            changes.0.insert(word(name), Some(word(value)));
        } else {
            break;
        }
        words = rest;
    }
    let mut command = command(words)?;
    for (name, value) in changes.0 {
        match value {
            Some(value) => command.env(name, value),
            None => command.env_remove(name),
        };
    }
    wait(&mut command)
}

/// The program may be `${CMAKE_COMMAND}` again, which is this one and needs its first word.
fn command(words: &[OsString]) -> io::Result<Command> {
    let [program, arguments @ ..] = words else { return Err(invalid_use("no command is given")) };
    let mut command = Command::new(program);
    if env::current_exe().is_ok_and(|own| own == *program) {
        command.arg("cmake");
    }
    command.args(arguments);
    Ok(command)
}

fn wait(command: &mut Command) -> io::Result<u8> {
    let program = command.get_program().to_owned();
    let status = command.status().map_err(cannot("run", &program))?;
    match status.code() {
        // On Windows a code has 32 bits, and a failure must not be cut down to 0.
        Some(code) => Ok(u8::try_from(code).unwrap_or(1)),
        None => Err(invalid_use(format!("'{}' was ended by {status}", program.display()))),
    }
}
