//! A folder to run programs in.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;
use std::time::{Duration, SystemTime};
use std::{env, fs, thread};

use tempfile::TempDir;

static PROGRAM_DIRECTORY: OnceLock<&Path> = OnceLock::new();

/// Has the commands of every [`Scratch`] find this program by its name, before any that is installed.
pub fn put_on_path(program: &'static str) {
    PROGRAM_DIRECTORY.set(Path::new(program).parent().unwrap()).expect("only one program is put on PATH");
}

/// A temporary folder, which is removed with this value.
pub struct Scratch {
    folder: TempDir,
    /// For `CPPX_CACHE_DIR`. It is apart, so that the folder holds only what a test has made.
    cache: TempDir,
}

/// What a program printed, and how it ended.
#[derive(Debug, PartialEq, Eq)]
pub struct Ran {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    /// Its standard output.
    pub stdout: String,
    /// Its standard error.
    pub stderr: String,
}

impl Scratch {
    /// A folder with these names and texts in it.
    pub fn new(files: &[(&str, &str)]) -> Self {
        let scratch = Self { folder: TempDir::new().unwrap(), cache: TempDir::new().unwrap() };
        for (name, text) in files {
            scratch.write(name, text);
        }
        scratch
    }

    /// The path of the folder.
    pub fn root(&self) -> &Path {
        self.folder.path()
    }

    /// The path of something in the folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    /// Writes a file, and makes the directories above it.
    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    /// Writes a shell script that can be run.
    pub fn write_script(&self, name: &str, body: &str) {
        // `cp` makes the file. If this process had it open while another thread forked, running it would give ETXTBSY.
        self.write("script.txt", &format!("#!/bin/sh\n{body}\n"));
        let line = format!("mkdir -p \"$(dirname {name})\" && cp script.txt {name} && chmod 755 {name}");
        self.run(&format!("{line} && rm script.txt")).success();
    }

    /// The text of a file.
    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).expect(name)
    }

    /// The names in a directory, in order.
    pub fn list(&self, directory: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(directory)).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Makes a file newer than all that has been written, and waits until what is written next is newer still.
    pub fn touch(&self, name: &str) {
        const CLOCK_TICK: Duration = Duration::from_millis(30);
        thread::sleep(CLOCK_TICK);
        fs::File::options().append(true).open(self.path(name)).unwrap().set_modified(SystemTime::now()).unwrap();
        thread::sleep(CLOCK_TICK);
    }

    /// A command that runs in the folder, with no input, and with only `PATH` and `CPPX_CACHE_DIR` in its environment.
    pub fn command(&self, program: impl AsRef<OsStr>, arguments: &[&str]) -> Command {
        let mut path = Vec::from_iter(env::split_paths(&env::var_os("PATH").unwrap_or_default()));
        if let Some(&directory) = PROGRAM_DIRECTORY.get() {
            path.insert(0, directory.to_owned());
        }
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.root()).stdin(Stdio::null()).env_clear();
        command.env("PATH", env::join_paths(path).unwrap()).env("CPPX_CACHE_DIR", self.cache.path());
        command
    }

    /// The same for a line of the shell.
    pub fn shell(&self, line: &str) -> Command {
        self.command("/bin/sh", &["-c", line])
    }

    /// Runs a line of the shell.
    pub fn run(&self, line: &str) -> Ran {
        Ran::of(&mut self.shell(line))
    }

    /// What a successful line of the shell prints, with single spaces between its words.
    #[track_caller]
    pub fn words(&self, line: &str) -> String {
        self.run(line).success().split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// Runs a command, and puts `<here>` for the folder's path in what it prints, so that two folders can be compared.
    pub fn finish(&self, command: &mut Command) -> Ran {
        let ran = Ran::of(command);
        let root = self.root().canonicalize().unwrap();
        let root = root.to_str().unwrap();
        Ran { code: ran.code, stdout: ran.stdout.replace(root, "<here>"), stderr: ran.stderr.replace(root, "<here>") }
    }

    /// Runs a program as [`finish`](Self::finish) does.
    pub fn execute(&self, program: impl AsRef<OsStr>, arguments: &[&str]) -> Ran {
        self.finish(&mut self.command(program, arguments))
    }
}

impl Ran {
    /// Runs a command to its end.
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
        Self {
            code: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    /// Asserts that the exit code is 0, and returns the standard output.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.code, Some(0), "{self:#?}");
        self.stdout
    }

    /// Asserts the exit code, and that the standard error holds `message`.
    #[track_caller]
    pub fn fails(self, code: i32, message: &str) {
        assert!(self.code == Some(code) && self.stderr.contains(message), "expected {code} and {message:?}: {self:#?}");
    }
}
