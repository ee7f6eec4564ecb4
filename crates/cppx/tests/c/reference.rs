//! The real gcc, where it is installed.

use std::process::{Command, Output};

/// Runs `gcc -E` on `main.c` among the files. `None` if there is no gcc.
pub(crate) fn gcc(flags: &[&str], files: &[(&str, &str)]) -> Option<Output> {
    let directory = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = directory.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    let is_gcc = Command::new("gcc")
        .arg("-v")
        .output()
        .is_ok_and(|about| String::from_utf8_lossy(&about.stderr).lines().any(|line| line.starts_with("gcc version")));
    if !is_gcc {
        eprintln!("gcc is not installed, so nothing is compared with it");
        return None;
    }
    Command::new("gcc").args(["-E", "-nostdinc"]).args(flags).arg("main.c").current_dir(&directory).output().ok()
}
