//! The tools that only read and print.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Write};

use cppx_cmake::Hasher;

use super::{FILES, bytes, cannot, count_failures, invalid_use, try_each};
use crate::output::{self, Output};

pub(super) fn print(text: &[u8]) -> io::Result<()> {
    output::write("-".as_ref(), text)
}

pub(super) fn echo(words: &[OsString], end: &str) -> io::Result<u8> {
    print(&[bytes(&words.join(OsStr::new(" "))), end.as_bytes()].concat())?;
    Ok(0)
}

pub(super) fn environment() -> io::Result<u8> {
    let mut text = Vec::new();
    for (name, value) in std::env::vars_os() {
        text.extend([bytes(&name), b"=", bytes(&value), b"\n"].concat());
    }
    print(&text)?;
    Ok(0)
}

/// `-` is standard input.
fn copy_from(path: &OsStr, sink: &mut impl Write) -> io::Result<()> {
    if path == "-" { io::copy(&mut io::stdin(), sink) } else { io::copy(&mut File::open(path)?, sink) }.map(drop)
}

pub(super) fn cat(words: &[OsString]) -> io::Result<u8> {
    let mut output = Output::open("-".as_ref())?;
    let standard_input = ["-".into()];
    let mut takes_options = true;
    try_each(if words.is_empty() { &standard_input } else { words }, |word| match bytes(word) {
        b"--" if takes_options => {
            takes_options = false;
            Ok(())
        }
        [b'-', _, ..] if takes_options => Err(invalid_use(format!("-E cat has no option '{}'", word.display()))),
        _ => copy_from(word, output.file()).map_err(cannot("print", word)),
    })
}

/// The exit code is the number of files that could not be read.
pub(super) fn hash(paths: &[OsString], algorithm: &str) -> io::Result<u8> {
    count_failures(paths, |path| {
        let mut hasher = Hasher::new(algorithm.as_bytes()).ok_or(io::ErrorKind::Unsupported)?;
        copy_from(path, &mut hasher).map_err(cannot("read", path))?;
        print(&[&hasher.hexadecimal()[..], b"  ", bytes(path), b"\n"].concat())
    })
}

/// The exit code is 1 if the files differ, and 2 for a wrong option.
pub(super) fn compare_files(words: &[OsString]) -> io::Result<u8> {
    match words {
        [left, right] => Ok(FILES.differ(bytes(left), bytes(right)).into()),
        [option, left, right] if option == "--ignore-eol" => Ok(FILES.lines_differ(bytes(left), bytes(right)).into()),
        _ => {
            super::report_failure(invalid_use("the only option of -E compare_files is --ignore-eol"));
            Ok(2)
        }
    }
}
