//! Output files that are never seen half-written.
//!
//! A regular file is written as a [`Draft`], which takes its place only when it is whole. Devices and pipes cannot be
//! replaced, and are written directly.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use cppx::Diagnostic;
use cppx_host::{Draft, directory_of};

use crate::report::{self, Outcome};

/// An open output. Dropping it without [`Self::commit`] leaves a regular file as it was.
pub(crate) enum Output {
    Direct(File),
    Draft(Draft),
}

impl Output {
    /// `-` is standard output. A symbolic link is followed.
    pub(crate) fn open(path: &Path) -> io::Result<Self> {
        const MAX_LINKS: usize = 40;
        if path == "-" {
            return standard_output().map(Self::Direct);
        }
        let mut place = path.to_owned();
        for _ in 0..MAX_LINKS {
            match fs::symlink_metadata(&place) {
                // `/dev/stdout` leads here, and means the open file, not whatever has its name.
                _ if cfg!(unix) && (place.starts_with("/proc") || place.starts_with("/dev/fd")) => break,
                _ if cfg!(windows) && names_a_device(&place) => break,
                Ok(found) if found.is_symlink() => place = directory_of(&place).join(fs::read_link(&place)?),
                Ok(found) if found.is_file() => {
                    let mut draft = Self::replace(place)?;
                    _ = draft.file().set_permissions(found.permissions());
                    return Ok(draft);
                }
                Ok(_) => break,
                Err(_) => return Self::replace(place),
            }
        }
        File::options().append(true).open(path).map(Self::Direct)
    }

    /// A draft that will take the place of whatever has the name `path`, a symbolic link too.
    pub(crate) fn replace(path: PathBuf) -> io::Result<Self> {
        Draft::new(path).map(Self::Draft)
    }

    pub(crate) fn file(&mut self) -> &mut File {
        match self {
            Self::Direct(file) => file,
            Self::Draft(draft) => draft.file(),
        }
    }

    pub(crate) fn commit(self) -> io::Result<()> {
        match self {
            Self::Direct(_) => Ok(()),
            Self::Draft(draft) => draft.commit(),
        }
    }
}

/// Writes a whole output at once.
pub(crate) fn write(path: &Path, contents: &[u8]) -> io::Result<()> {
    let mut output = Output::open(path)?;
    output.file().write_all(contents)?;
    output.commit()
}

/// Adds to a file in one write, so that the jobs of a parallel build can share it.
pub(crate) fn append(path: &Path, contents: &[u8]) -> io::Result<()> {
    if path == "-" {
        return write(path, contents);
    }
    File::options().append(true).create(true).open(path)?.write_all(contents)
}

/// Writes the help or the version.
pub(crate) fn print(text: &str) -> Outcome {
    match write("-".as_ref(), text.as_bytes()).err().and_then(|cause| write_error("-".as_ref(), &cause)) {
        Some(diagnostic) => {
            report::show(&diagnostic);
            Outcome::Failure
        }
        None => Outcome::Success,
    }
}

/// What to tell the user of a failed write. A closed pipe is no error: its reader has seen enough.
pub(crate) fn write_error(path: &Path, cause: &io::Error) -> Option<Diagnostic> {
    let name = if path == "-" { "to standard output".to_owned() } else { format!("'{}'", path.display()) };
    (cause.kind() != io::ErrorKind::BrokenPipe).then(|| report::system_error(format!("cannot write {name}"), cause))
}

/// Whether the path is one that the system keeps for devices.
pub(crate) fn names_a_device(path: &Path) -> bool {
    if cfg!(windows) {
        let name = path.as_os_str();
        name.eq_ignore_ascii_case("NUL")
            || name.eq_ignore_ascii_case("CON")
            || name.as_encoded_bytes().starts_with(br"\\.\")
    } else {
        path.starts_with("/dev")
    }
}

/// Whether writing to `output` would replace the regular file `input`.
pub(crate) fn would_replace(output: &Path, input: &Path) -> bool {
    let real = |path: &Path| fs::canonicalize(path).ok();
    output != "-" && input != "-" && output.is_file() && real(output).is_some_and(|file| real(input) == Some(file))
}

/// What to tell the user when [`would_replace`] holds.
pub(crate) fn replaced_input_message(input: &Path) -> String {
    format!("the output would replace the input '{}'", input.display())
}

/// [`io::stdout`] would search all that it is given for line ends.
fn standard_output() -> io::Result<File> {
    #[cfg(not(windows))]
    return std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned().map(File::from);
    #[cfg(windows)]
    return std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned().map(File::from);
}
