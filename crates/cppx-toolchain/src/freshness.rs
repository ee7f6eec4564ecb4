//! How to know, without asking again, that a compiler would give the answer that it gave before.
//!
//! That can be known only of a program that is itself the driver of gcc or clang. Its answer then follows from its
//! flags, some variables, and the files and directories that it consults. Those paths are *watched*. A script
//! or a link to ccache may decide anew each time, on any freshness, so it is asked each time.

use std::path::{Path, PathBuf};

use cppx_host::{Host, bytes_to_path};
use memchr::memmem;

use crate::flags::split_path;
use crate::implicit::MARKER;
use crate::probe::Probe;
use crate::{Family, reply};

/// What stands between a command and the compiler proper.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Indirection {
    /// Only the compiler's own driver.
    #[default]
    None,
    /// clang's driver, with a configuration file or `CCC_OVERRIDE_OPTIONS`.
    Configured,
    /// Another program, which starts the driver.
    Wrapped,
}

/// How to tell whether the result of a survey still holds.
pub(crate) struct Freshness {
    pub(crate) indirection: Indirection,
    /// Whether the answer can change though no watched path does.
    pub(crate) is_volatile: bool,
    /// Paths whose coming, going or change could alter the answer.
    pub(crate) watched_paths: Vec<PathBuf>,
}

impl Freshness {
    /// `log` is the standard error of the survey, and `backend` the program that preprocesses.
    pub(crate) fn find(host: &dyn Host, probe: &Probe, family: Family, log: &[u8], backend: &Path) -> Self {
        let mut freshness =
            Self { indirection: Indirection::None, is_volatile: false, watched_paths: vec![backend.to_owned()] };
        for quoted in reply::values(log, "ignoring nonexistent directory \"") {
            let directory = quoted.strip_suffix(b"\"").unwrap_or(quoted);
            if !directory.ends_with(MARKER.as_bytes()) {
                freshness.watched_paths.push(bytes_to_path(directory).into_owned());
            }
        }
        freshness.watched_paths.extend(files_named_by_flags(host, probe));
        let driver = match family {
            Family::Gcc => {
                freshness.add_specs(host, log);
                paths(log, "COLLECT_GCC=").next()
            }
            Family::Clang => {
                freshness.add_configuration_files(host, log, &probe.program, backend);
                freshness.add_installations(host, probe, log);
                Some(backend.to_owned())
            }
        };
        if !driver.is_some_and(|driver| is_the_driver(host, &probe.program, &driver)) {
            freshness.indirection = Indirection::Wrapped;
            freshness.is_volatile = true;
        }
        freshness.watched_paths.sort_unstable();
        freshness.watched_paths.dedup();
        freshness
    }

    /// gcc looks for a file `specs` along its path for libraries, and then reads those that it includes.
    fn add_specs(&mut self, host: &dyn Host, log: &[u8]) {
        let mut directories = Vec::new();
        for list in paths(log, "LIBRARY_PATH=") {
            directories.extend(std::env::split_paths(&list));
        }
        // The same directory is listed under several names, such as `/lib/../lib`.
        let mut directories: Vec<PathBuf> =
            directories.iter().filter_map(|path| host.canonicalize(path).ok()).collect();
        directories.dedup();
        self.watched_paths.extend(directories.iter().map(|directory| directory.join("specs")));
        for file in paths(log, "Reading specs from ") {
            self.is_volatile |= mentions(host, &file, &["%:getenv"]);
            self.watched_paths.extend(file.parent().map(Path::to_owned));
            self.watched_paths.push(file);
        }
    }

    /// clang looks for files such as `clang.cfg` beside itself, and in two directories that it may be built with.
    fn add_configuration_files(&mut self, host: &dyn Host, log: &[u8], program: &Path, backend: &Path) {
        self.watched_paths.extend([program, backend].iter().filter_map(|path| Some(path.parent()?.to_owned())));
        self.watched_paths.extend(paths(log, "System configuration file directory: "));
        self.watched_paths.extend(paths(log, "User configuration file directory: "));
        for file in paths(log, "Configuration file: ") {
            self.indirection = Indirection::Configured;
            self.is_volatile |= mentions(host, &file, &["@", "--config", "=native", "--sysroot", "--gcc-"]);
            self.watched_paths.push(file);
        }
        if host.variable("CCC_OVERRIDE_OPTIONS".as_ref()).is_some() {
            self.indirection = Indirection::Configured;
        }
    }

    /// clang takes its C++ library from the newest gcc, as in `/usr/lib/gcc/x86_64-linux-gnu/12`, and leaves out in
    /// silence some directories that do not exist. A directory's time changes when a name is added to it.
    fn add_installations(&mut self, host: &dyn Host, probe: &Probe, log: &[u8]) {
        let mut prefixes: Vec<PathBuf> = paths(log, "InstalledDir: ").map(|directory| directory.join("..")).collect();
        let mut root = PathBuf::from("/");
        for (name, path) in probe.flags.iter().filter_map(|flag| split_path(flag)) {
            match name {
                "--sysroot=" | "-isysroot" => root = bytes_to_path(path).into_owned(),
                "--gcc-toolchain=" => prefixes.push(bytes_to_path(path).into_owned()),
                _ => {}
            }
        }
        self.watched_paths.push(root.join("opt/rh"));
        prefixes.extend([root.join("usr"), root]);
        for prefix in prefixes {
            self.watched_paths.extend(["include", "include/c++"].map(|below| prefix.join(below)));
            for below in ["lib/gcc", "lib/gcc-cross", "lib32/gcc", "lib64/gcc"] {
                let directory = prefix.join(below);
                let targets = host.list(&directory).unwrap_or_default();
                self.watched_paths.extend(targets.iter().map(|target| directory.join(target)));
                self.watched_paths.push(directory);
            }
        }
        self.watched_paths.extend(paths(log, "Found candidate GCC installation: "));
        // A version counts only once it holds `crtbegin.o`, which a package may add later than the directory.
        let versions =
            self.watched_paths.iter().filter(|path| path.parent().is_some_and(|above| above.ends_with("gcc")));
        let versions =
            versions.flat_map(|target| host.list(target).into_iter().flatten().map(|name| target.join(name)));
        let versions: Vec<PathBuf> = versions.collect();
        self.watched_paths.extend(versions);
        self.watched_paths.extend(reply::search_list(log).into_iter().flatten().map(|directory| directory.path));
    }
}

/// What the values of the flags name, as in `--sysroot=/opt/root` or `-fprofile-use=a.profdata`.
fn files_named_by_flags(host: &dyn Host, probe: &Probe) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for flag in &probe.flags {
        if let Some((_, path)) = split_path(flag) {
            files.push(bytes_to_path(path).into_owned());
        } else if let Some(directory) = &probe.directory
            && let Some(prefix) = flag.as_encoded_bytes().strip_prefix(b"-B")
        {
            // `-Btools/` and `-Btools/arm-` both have the driver look for its programs and headers in `tools`.
            let prefix = directory.join(bytes_to_path(prefix));
            files.extend(prefix.parent().map(Path::to_owned));
            files.push(prefix);
        } else if let Some(directory) = &probe.directory
            && let Some(value) = flag.as_encoded_bytes().rsplit(|&byte| byte == b'=').next()
        {
            files.extend(Some(directory.join(bytes_to_path(value))).filter(|path| host.metadata(path).is_ok()));
        }
    }
    files
}

/// Whether `program` is the very file that has named itself as the compiler's `driver`, and is no script.
fn is_the_driver(host: &dyn Host, program: &Path, driver: &Path) -> bool {
    let is_same_file = match [program, driver].map(|path| host.canonicalize(path)) {
        [Ok(program), Ok(driver)] => program == driver,
        _ => program == driver,
    };
    is_same_file && host.read_start(program, 2).is_ok_and(|start| start != b"#!")
}

/// Whether a file holds any of the texts, or cannot be read.
fn mentions(host: &dyn Host, file: &Path, texts: &[&str]) -> bool {
    let Ok(contents) = host.read(file, 1 << 20) else { return true };
    texts.iter().any(|text| memmem::find(&contents.bytes, text.as_bytes()).is_some())
}

fn paths<'a>(log: &'a [u8], start: &'a str) -> impl Iterator<Item = PathBuf> {
    reply::values(log, start).map(|path| bytes_to_path(path).into_owned())
}
