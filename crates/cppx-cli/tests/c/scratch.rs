//! A folder to run programs in.

use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};
use std::{env, fs, io};

use tempfile::TempDir;

pub(crate) const CPPX: &str = env!("CARGO_BIN_EXE_cppx");

/// Ends the test, and says why, unless all of the programs are installed.
macro_rules! needs {
    ($($program:expr),*) => {
        if !($($crate::scratch::is_installed($program))&&*) {
            return;
        }
    };
}
pub(crate) use needs;

pub(crate) fn is_installed(program: &str) -> bool {
    let found = Command::new(program).arg("--version").output().is_ok();
    if !found {
        // Unlike `eprintln!`, this is not captured.
        _ = writeln!(io::stderr(), "skipped {}: {program} is not installed", std::thread::current().name().unwrap());
    }
    found
}

/// The name of the newest clang that is installed, if any is.
pub(crate) fn clang() -> String {
    let mut names = (14..40).rev().map(|version| format!("clang-{version}"));
    names.find(|name| Command::new(name).arg("--version").output().is_ok()).unwrap_or("clang".to_owned())
}

pub(crate) struct Scratch {
    folder: TempDir,
    cache: TempDir,
}

#[derive(Debug)]
pub(crate) struct Ran {
    pub(crate) code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Scratch {
    pub(crate) fn new(files: &[(&str, &str)]) -> Self {
        let scratch = Self { folder: TempDir::new().unwrap(), cache: TempDir::new().unwrap() };
        files.iter().for_each(|(name, text)| scratch.write(name, text));
        scratch
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    /// Another process writes the file: one that this process had open could be busy when it is run.
    pub(crate) fn write_script(&self, name: &str, body: &str) {
        self.write("script.txt", &format!("#!/bin/sh\n{body}\n"));
        fs::set_permissions(self.path("script.txt"), fs::Permissions::from_mode(0o755)).unwrap();
        self.run(&format!("mkdir -p \"$(dirname {name})\" && cp script.txt {name} && rm script.txt")).success();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names in a directory, in order.
    pub(crate) fn list(&self, directory: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(directory)).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Makes a file newer than all that has been written, and waits until what is written next is newer still.
    pub(crate) fn touch(&self, name: &str) {
        let tick = || std::thread::sleep(Duration::from_millis(30));
        tick();
        fs::File::options().append(true).open(self.path(name)).unwrap().set_modified(SystemTime::now()).unwrap();
        tick();
    }

    /// A shell command that finds `cppx` on its path.
    pub(crate) fn command(&self, line: &str) -> Command {
        let system = env::var_os("PATH").unwrap();
        let path = [Path::new(CPPX).parent().unwrap().to_owned()].into_iter().chain(env::split_paths(&system));
        let mut command = Command::new("/bin/sh");
        command.args(["-c", line]).current_dir(self.folder.path()).stdin(Stdio::null()).env_clear();
        command.env("PATH", env::join_paths(path).unwrap()).env("CPPX_CACHE_DIR", self.cache.path());
        command
    }

    pub(crate) fn run(&self, line: &str) -> Ran {
        let output = self.command(line).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ran { code: output.status.code(), stdout, stderr }
    }

    /// What a successful command prints, with single spaces between its words.
    #[track_caller]
    pub(crate) fn words(&self, line: &str) -> String {
        self.run(line).success().split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

impl Ran {
    /// Returns the standard output.
    #[track_caller]
    pub(crate) fn success(self) -> String {
        assert_eq!(self.code, Some(0), "{self:#?}");
        self.stdout
    }

    #[track_caller]
    pub(crate) fn fails(self, code: i32, message: &str) {
        assert!(self.code == Some(code) && self.stderr.contains(message), "expected {code} and {message:?}: {self:#?}");
    }
}
