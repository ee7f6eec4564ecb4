//! Output files that are never seen half-written.
//!
//! A regular file is written as a draft beside its place, and takes that place only when it is whole. On Linux the
//! draft has no name until then, so nothing is left behind however the process ends. Devices and pipes cannot be
//! replaced, and are written directly.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use cppx::Diagnostic;
use tempfile::NamedTempFile;

use crate::report::{self, Outcome};

/// An open output. Dropping it without [`Self::commit`] leaves a regular file as it was.
pub(crate) enum Output {
    Direct(File),
    #[cfg(target_os = "linux")]
    Unnamed(File, PathBuf),
    Named(NamedTempFile, PathBuf),
}

impl Output {
    /// `-` is standard output. A symbolic link is followed.
    pub(crate) fn open(path: &Path) -> io::Result<Self> {
        const MOST_LINKS: usize = 40;
        if path == "-" {
            return standard_output().map(Self::Direct);
        }
        let mut place = path.to_owned();
        for _ in 0..MOST_LINKS {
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
        #[cfg(target_os = "linux")]
        if let Ok(file) = unnamed::create(directory_of(&path)) {
            return Ok(Self::Unnamed(file, path));
        }
        Ok(Self::Named(named_draft(&path)?, path))
    }

    pub(crate) fn file(&mut self) -> &mut File {
        match self {
            Self::Direct(file) => file,
            #[cfg(target_os = "linux")]
            Self::Unnamed(file, _) => file,
            Self::Named(draft, _) => draft.as_file_mut(),
        }
    }

    pub(crate) fn commit(self) -> io::Result<()> {
        match self {
            Self::Direct(_) => Ok(()),
            #[cfg(target_os = "linux")]
            Self::Unnamed(file, path) => unnamed::link(&file, &path).or_else(|_| unnamed::copy(file, &path)?.commit()),
            Self::Named(draft, path) => draft.persist(path).map(drop).map_err(|failure| failure.error),
        }
    }
}

/// Writes a whole output at once.
pub(crate) fn write(path: &Path, contents: &[u8]) -> io::Result<()> {
    let mut output = Output::open(path)?;
    output.file().write_all(contents)?;
    output.commit()
}

/// Writes the help or the version.
pub(crate) fn print(text: &str) -> Outcome {
    match write("-".as_ref(), text.as_bytes()).err().and_then(|cause| complaint("-".as_ref(), &cause)) {
        Some(diagnostic) => {
            report::show(&diagnostic);
            Outcome::Failure
        }
        None => Outcome::Success,
    }
}

/// What to tell the user of a failed write. A closed pipe is no fault: its reader has seen enough.
pub(crate) fn complaint(path: &Path, cause: &io::Error) -> Option<Diagnostic> {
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
pub(crate) fn refusal(input: &Path) -> String {
    format!("the output would replace the input '{}'", input.display())
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// It is opened as any new file is, and not with the private permissions of a temporary one.
fn named_draft(path: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().prefix(".cppx-").make_in(directory_of(path), |name| File::create_new(name))
}

/// [`io::stdout`] would search all that it is given for line ends.
fn standard_output() -> io::Result<File> {
    #[cfg(not(windows))]
    return std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned().map(File::from);
    #[cfg(windows)]
    return std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned().map(File::from);
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::io::Seek;
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Output, Path, fs, io, named_draft};

    pub(super) fn create(directory: &Path) -> io::Result<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        Ok(rustix::fs::open(directory, flags, Mode::from_raw_mode(0o666))?.into())
    }

    /// A link cannot replace a file, so for a moment there is none. To make that only means "out of date".
    pub(super) fn link(file: &File, path: &Path) -> io::Result<()> {
        _ = fs::remove_file(path);
        let name = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(rustix::fs::linkat(CWD, name, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    /// For where there is no `/proc`.
    pub(super) fn copy(mut file: File, path: &Path) -> io::Result<Output> {
        let mut draft = named_draft(path)?;
        file.rewind()?;
        io::copy(&mut file, draft.as_file_mut())?;
        Ok(Output::Named(draft, path.to_owned()))
    }
}
