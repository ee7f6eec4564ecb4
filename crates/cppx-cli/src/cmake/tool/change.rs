//! The tools that make, copy and remove files.

use std::ffi::{OsStr, OsString};
use std::{fs, io};

use cppx_cmake::CopyWhen;
use cppx_host::LinkKind;

use super::{FILES, bytes, cannot, invalid_use, try_each, word};

/// The operands of a tool that copies.
struct Copying<'w> {
    sources: Vec<&'w OsString>,
    destination: OsString,
    /// Whether the destination was given with `-t`, and not as the last word.
    is_marked: bool,
}

impl<'w> Copying<'w> {
    fn parse(words: &'w [OsString]) -> io::Result<Self> {
        let mut sources = Vec::new();
        let mut marked = None;
        let mut words = words.iter();
        while let Some(next) = words.next() {
            let value = match bytes(next) {
                b"-t" => words.next().map(|value| bytes(value)).filter(|value| !value.starts_with(b"-")),
                [b'-', b't', b'=' | b' ', value @ ..] => Some(value).filter(|value| !value.is_empty()),
                _ => {
                    sources.push(next);
                    continue;
                }
            };
            marked = Some(word(value.ok_or_else(|| invalid_use("-t needs a directory"))?));
        }
        let is_marked = marked.is_some();
        let destination = marked.or_else(|| sources.pop().cloned()).unwrap_or_default();
        Ok(Self { sources, destination, is_marked })
    }

    fn run(&self, copy: impl Fn(&[u8], &[u8]) -> io::Result<()>) -> io::Result<u8> {
        try_each(self.sources.iter().copied(), |source| {
            let verb = format!("copy '{}' to", source.display());
            copy(bytes(source), bytes(&self.destination)).map_err(cannot(&verb, &self.destination))
        })
    }
}

pub(super) fn copy(words: &[OsString], when: CopyWhen) -> io::Result<u8> {
    let copying = Copying::parse(words)?;
    if (copying.is_marked || copying.sources.len() > 1) && !FILES.is_directory(bytes(&copying.destination)) {
        return Err(invalid_use(format!("the destination '{}' is not a directory", copying.destination.display())));
    }
    copying.run(|from, to| FILES.copy(from, to, when))
}

pub(super) fn copy_directory(words: &[OsString], when: CopyWhen) -> io::Result<u8> {
    let copying = Copying::parse(words)?;
    if copying.sources.is_empty() {
        return Err(invalid_use("no directory to copy is given"));
    }
    copying.run(|from, to| FILES.copy_directory(from, to, when))
}

pub(super) fn link(original: &OsStr, link: &OsStr, kind: LinkKind) -> io::Result<u8> {
    if kind == LinkKind::Hard && !FILES.exists(bytes(original)) {
        return Err(invalid_use(format!("cannot link to '{}', which does not exist", original.display())));
    }
    FILES.link(bytes(original), bytes(link), kind).map_err(cannot("make the link", link))?;
    Ok(0)
}

pub(super) fn make_directory(paths: &[OsString]) -> io::Result<u8> {
    try_each(paths, |path| FILES.make_directory(bytes(path)).map_err(cannot("make the directory", path)))
}

pub(super) fn rename(from: &OsStr, to: &OsStr) -> io::Result<u8> {
    fs::rename(from, to).map_err(cannot(&format!("rename '{}' to", from.display()), to))?;
    Ok(0)
}

pub(super) fn touch<'w>(paths: impl Iterator<Item = &'w OsString>) -> io::Result<u8> {
    for path in paths {
        FILES.touch(bytes(path)).map_err(cannot("touch", path))?;
    }
    Ok(0)
}

/// Its one option is `-f`, for the files after it. It never removes a directory, and a missing file is no error.
pub(super) fn remove(words: &[OsString]) -> io::Result<u8> {
    let mut is_forced = false;
    for path in words {
        if path == "-f" || path == "\\-f" {
            is_forced = true;
        } else if let Err(error) = FILES.remove_file(bytes(path))
            && !is_forced
            && FILES.exists(bytes(path))
        {
            return Err(cannot("remove", path)(error));
        }
    }
    Ok(0)
}

/// What is not a directory, or a link to one, is passed over.
pub(super) fn remove_directory(paths: &[OsString]) -> io::Result<u8> {
    let directories = paths.iter().filter(|path| FILES.is_directory(bytes(path)));
    try_each(directories, |path| FILES.remove_recursively(bytes(path)).map_err(cannot("remove", path)))
}

#[derive(Clone, Copy, Default)]
struct RmOptions {
    force: bool,
    recursive: bool,
}

/// An option holds for the paths after it. Nothing is removed unless every option is known.
pub(super) fn rm(words: &[OsString]) -> io::Result<u8> {
    let mut paths = Vec::new();
    let mut options = RmOptions::default();
    let mut words = words.iter();
    while let Some(next) = words.next() {
        match bytes(next) {
            b"--" => paths.extend(words.by_ref().map(|path| (path, options))),
            [b'-', letters @ ..] => {
                for letter in letters {
                    match letter {
                        b'f' => options.force = true,
                        b'r' | b'R' => options.recursive = true,
                        b'-' => {}
                        _ => return Err(invalid_use(format!("-E rm has no option '{}'", next.display()))),
                    }
                }
            }
            _ => paths.push((next, options)),
        }
    }
    if paths.is_empty() {
        return Err(invalid_use("nothing to remove is given"));
    }
    let mut code = 0;
    for (path, options) in paths {
        if let Err(error) = rm_one(bytes(path), options) {
            code = super::report_failure(cannot("remove", path)(error));
        }
    }
    Ok(code)
}

fn rm_one(path: &[u8], options: RmOptions) -> io::Result<()> {
    if !FILES.is_taken(path) {
        return if options.force { Ok(()) } else { Err(invalid_use("it does not exist, and -f is not given")) };
    }
    if FILES.is_tree(path) && !options.recursive {
        return Err(invalid_use("it is a directory, and -r is not given"));
    }
    FILES.remove_recursively(path)
}
