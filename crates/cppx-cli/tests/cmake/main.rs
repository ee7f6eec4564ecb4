//! The CMake language, through the real program.
#![cfg(unix)]

mod cases;
mod command_line;
mod expansion;
mod file_steps;
mod file_trees;
mod nothing_lost;
mod random;
mod reference;

use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use tempfile::TempDir;

const CPPX: &str = env!("CARGO_BIN_EXE_cppx");

/// What a program printed, and its exit code.
#[derive(Debug, PartialEq, Eq)]
struct Ran {
    code: i32,
    stdout: String,
    stderr: String,
}

/// A scratch folder to run programs in.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        for (name, text) in files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        folder
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn command(&self, program: impl AsRef<OsStr>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.path()).stdin(Stdio::null()).env_remove("CMAKE_ROOT");
        command
    }

    /// The folder's own path is `<here>` in what is printed.
    fn finish(&self, command: &mut Command) -> Ran {
        let output = command.output().unwrap();
        let here = self.path().canonicalize().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).replace(here.to_str().unwrap(), "<here>");
        Ran {
            code: output.status.code().expect("a signal ended it"),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    fn cppx(&self, arguments: &[&str]) -> Ran {
        self.finish(&mut self.command(CPPX, arguments))
    }
}
