//! `cppx cmake -E`: the tools that scripts call through `${CMAKE_COMMAND}`, for where no CMake is installed.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Duration;

use cppx::cmake::{Engine, Script, Transcript};
use cppx::{Host, SystemHost};

const TOOLS: &str = "cat, chdir, compare_files, copy, copy_directory, copy_if_different, create_hardlink, \
    create_symlink, echo, echo_append, env, environment, false, make_directory, md5sum, remove, remove_directory, \
    rename, rm, sha1sum, sha224sum, sha256sum, sha384sum, sha512sum, sleep, touch, touch_nocreate and true";

pub(super) fn run(words: &[OsString]) -> ExitCode {
    let (name, arguments) = words.split_first().map_or(("", words), |(name, rest)| (name.to_str().unwrap_or(""), rest));
    match dispatch(name, arguments) {
        Ok(code) => ExitCode::from(code),
        Err(error) => super::fail(&format!("-E {name}"), &error),
    }
}

fn dispatch(name: &str, arguments: &[OsString]) -> io::Result<u8> {
    let mut stdout = io::stdout().lock();
    let flags = arguments.iter().take_while(|word| word.len() > 1 && word.as_encoded_bytes().starts_with(b"-")).count();
    let has_flag = |letter| arguments[..flags].iter().any(|flag| flag.as_encoded_bytes().contains(&letter));
    let mut paths = arguments[flags..].iter().map(Path::new);
    match (name, arguments) {
        ("true", _) => {}
        ("false", _) => return Ok(1),
        ("echo", _) => stdout.write_all(&[arguments.join(" ".as_ref()).as_encoded_bytes(), b"\n"].concat())?,
        ("echo_append", _) => stdout.write_all(arguments.join(" ".as_ref()).as_encoded_bytes())?,
        ("environment", _) => std::env::vars_os()
            .try_for_each(|(name, value)| writeln!(stdout, "{}={}", name.display(), value.display()))?,
        ("cat", [] | [_]) if arguments.iter().all(|word| word == "-") => _ = io::copy(&mut io::stdin(), &mut stdout)?,
        ("cat", _) => paths.try_for_each(|path| io::copy(&mut File::open(path)?, &mut stdout).map(drop))?,
        ("compare_files", [left, right]) => return Ok(differ(left.as_ref(), right.as_ref()).into()),
        ("copy" | "copy_if_different", [_, .., target]) => {
            paths.next_back();
            paths.try_for_each(|source| copy(source, target.as_ref(), name == "copy"))?;
        }
        ("copy_directory", [_, .., target]) => {
            paths.next_back();
            paths.try_for_each(|source| copy_directory(source, target.as_ref()))?;
        }
        ("create_hardlink", [from, to]) => file(r#"CREATE_LINK "${0}" "${1}""#, &[from, to]).map(drop)?,
        ("create_symlink", [from, to]) => file(r#"CREATE_LINK "${0}" "${1}" SYMBOLIC"#, &[from, to]).map(drop)?,
        ("touch_nocreate", _) => {
            arguments.iter().try_for_each(|path| file(r#"TOUCH_NOCREATE "${0}""#, &[path]).map(drop))?
        }
        ("md5sum" | "sha1sum" | "sha224sum" | "sha256sum" | "sha384sum" | "sha512sum", [_, ..]) => {
            let form = format!(r#"{} "${{0}}" result"#, name.trim_end_matches("sum").to_uppercase());
            arguments.iter().try_for_each(|path| writeln!(stdout, "{}  {}", file(&form, &[path])?, path.display()))?;
        }
        ("make_directory", _) => paths.try_for_each(fs::create_dir_all)?,
        ("rename", [from, to]) => fs::rename(from, to)?,
        ("remove" | "rm", _) => {
            paths.try_for_each(|path| remove(path, has_flag(b'r') || has_flag(b'R'), has_flag(b'f')))?
        }
        ("remove_directory", _) => paths.try_for_each(|path| remove(path, true, true))?,
        ("touch", _) => paths.try_for_each(|path| {
            File::options().create(true).append(true).open(path)?.set_modified(SystemHost.now())
        })?,
        ("sleep", _) => arguments.iter().try_for_each(|seconds| duration(seconds).map(std::thread::sleep))?,
        ("chdir", [directory, program, rest @ ..]) => {
            return wait(command(program).args(rest).current_dir(directory));
        }
        ("env", _) => return env(arguments),
        _ => {
            return Err(io::Error::other(format!(
                "not implemented in cppx, or the arguments are wrong; there are {TOOLS}"
            )));
        }
    }
    stdout.flush().map(|()| 0)
}

/// Has the engine run `file` with these arguments, in which `${0}` and `${1}` are `paths`. Gives `${result}`.
fn file(arguments: &str, paths: &[&OsString]) -> io::Result<String> {
    let define = |engine: Engine, (index, path): (usize, &&OsString)| {
        engine.with_variable(index.to_string(), path.as_encoded_bytes())
    };
    let engine = paths.iter().enumerate().fold(Engine::new().with_host(SystemHost), define);
    let mut transcript = Transcript::new();
    engine.run(&Script::text("-E", format!("file({arguments})\nmessage(\"${{result}}\")")), &mut transcript)?;
    match transcript.diagnostics() {
        [] => Ok(String::from_utf8_lossy(transcript.error_output()).trim_end().to_owned()),
        [.., fault] => Err(io::Error::other(fault.message())),
    }
}

/// The whole tree is listed first, so that a copy into the directory itself ends.
fn copy_directory(source: &Path, target: &Path) -> io::Result<()> {
    let (mut names, mut next) = (vec![PathBuf::new()], 0);
    while let Some(name) = names.get(next).cloned() {
        if next == 0 || source.join(&name).is_dir() {
            for entry in fs::read_dir(source.join(&name))? {
                names.push(name.join(entry?.file_name()));
            }
        }
        next += 1;
    }
    names.iter().try_for_each(|name| match source.join(name) {
        path if path.is_dir() => fs::create_dir_all(target.join(name)),
        path => copy(&path, &target.join(name), true),
    })
}

fn differ(left: &Path, right: &Path) -> bool {
    !matches!((fs::read(left), fs::read(right)), (Ok(left), Ok(right)) if left == right)
}

fn copy(source: &Path, target: &Path, always: bool) -> io::Result<()> {
    let target = if target.is_dir() { target.join(source.file_name().unwrap_or_default()) } else { target.to_owned() };
    if crate::output::would_replace(&target, source) || !always && !differ(source, &target) {
        return Ok(());
    }
    target.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::copy(source, target).map(drop)
}

fn remove(path: &Path, recurses: bool, may_be_missing: bool) -> io::Result<()> {
    match fs::symlink_metadata(path) {
        Err(_) if may_be_missing => Ok(()),
        Ok(metadata) if recurses && metadata.is_dir() => fs::remove_dir_all(path),
        _ => fs::remove_file(path),
    }
}

fn duration(seconds: &OsString) -> io::Result<Duration> {
    let duration = seconds.to_str().and_then(|seconds| Duration::try_from_secs_f64(seconds.parse().ok()?).ok());
    duration.ok_or_else(|| io::Error::other(format!("`{}` is not a number of seconds", seconds.display())))
}

/// `env [--unset=NAME | NAME=VALUE]... [--] COMMAND [ARGUMENT]...`
fn env(arguments: &[OsString]) -> io::Result<u8> {
    let settings: Vec<_> = arguments.iter().map_while(|word| word.to_str()?.split_once('=')).collect();
    let rest = &arguments[settings.len()..];
    let [program, rest @ ..] = rest.strip_prefix(&["--".into()]).unwrap_or(rest) else {
        return Err(io::Error::other("no command is given"));
    };
    let mut command = command(program);
    for (name, value) in settings {
        if name == "--unset" {
            command.env_remove(value)
        } else {
            command.env(name, value)
        };
    }
    wait(command.args(rest))
}

/// The program may be `${CMAKE_COMMAND}` again, which is this one and needs its first word.
fn command(program: &OsString) -> Command {
    let mut command = Command::new(program);
    command.args(std::env::current_exe().is_ok_and(|own| own == *program).then_some("cmake"));
    command
}

fn wait(command: &mut Command) -> io::Result<u8> {
    Ok(command.status()?.code().map_or(1, |code| code as u8))
}
