//! What is preprocessed. A workload whose headers are not installed is skipped.

use std::path::{Path, PathBuf};
use std::process::Command;

pub(crate) struct Workload {
    pub(crate) name: String,
    pub(crate) directory: PathBuf,
    pub(crate) arguments: Vec<String>,
    /// Whether the text is the same whatever the compiler's own macros are, so that every peer can be checked.
    pub(crate) same_for_every_compiler: bool,
}

pub(crate) fn standard() -> Vec<Workload> {
    let gtk = Command::new("pkg-config").args(["--cflags-only-I", "gtk+-3.0"]).output();
    let gtk = gtk.map(|output| String::from_utf8_lossy(&output.stdout).into_owned()).unwrap_or_default();
    let workload = |file: &str, flags: &str, same_for_every_compiler| Workload {
        name: file.to_owned(),
        directory: Path::new(env!("CARGO_MANIFEST_DIR")).join("../../benches/workloads"),
        arguments: flags.split_whitespace().chain([file]).map(str::to_owned).collect(),
        same_for_every_compiler,
    };
    vec![
        workload("hello.c", "", false),
        workload("gtk.c", &gtk, false),
        workload("intrinsics.c", "-O2 -mavx2", false),
        workload("stdcxx.cpp", "-std=c++20", false),
        workload("phoenix.cpp", "", false),
        workload("boostpp.c", "", true),
        workload("deferred.c", "", true),
        workload("minmax.c", "", true),
    ]
}
