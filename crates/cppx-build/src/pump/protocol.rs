//! What distcc and its include server say to each other. Each item is four letters and eight hexadecimal digits: a
//! count, or the length of the bytes that follow.
//!
//! ```text
//! CDIR00000004/srcARGC00000003ARGV00000003gccARGV00000002-cARGV00000003a.c
//! ARGC00000001ARGV0000001a/tmp/cppx-x/0/src/a.c.lzo
//! ```

use std::ffi::OsString;
use std::io::{self, ErrorKind, Read};
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use cppx_host::path_to_bytes;

const HEADER_BYTES: usize = 12;
/// More than any system lets a command have.
const MAX_REQUEST_BYTES: usize = 4 << 20;

/// A job that distcc would send.
#[derive(Debug, PartialEq, Eq)]
pub struct Request {
    /// Where the compiler was started.
    pub directory: PathBuf,
    /// The compiler and its arguments.
    pub words: Vec<OsString>,
}

impl Request {
    /// Whether the farm will fail if distcc sends the job as text. distcc does not take apart the `-Xclang -include`
    /// that CMake writes for clang's precompiled headers, so the farm would look for a file that it has not been sent.
    pub fn fails_as_text(&self) -> bool {
        self.words.windows(2).any(|pair| pair[0] == "-Xclang" && (pair[1] == "-include" || pair[1] == "-include-pch"))
    }

    /// Reads one, and nothing after it. A malformed or oversized one is [`ErrorKind::InvalidData`].
    pub fn read(input: &mut dyn Read) -> io::Result<Self> {
        let mut items = Items { input, room: MAX_REQUEST_BYTES };
        let directory = PathBuf::from(items.string("CDIR")?);
        if !directory.is_absolute() {
            return Err(invalid("its directory is not an absolute path"));
        }
        let count = items.number("ARGC")?;
        if count > items.room / HEADER_BYTES {
            return Err(oversized());
        }
        let words = (0..count).map(|_| items.string("ARGV")).collect::<io::Result<_>>()?;
        Ok(Self { directory, words })
    }
}

struct Items<'a> {
    input: &'a mut dyn Read,
    /// How many more bytes the request may have.
    room: usize,
}

impl Items<'_> {
    fn bytes(&mut self, count: usize) -> io::Result<Vec<u8>> {
        self.room = self.room.checked_sub(count).ok_or_else(oversized)?;
        let mut bytes = vec![0; count];
        match self.input.read_exact(&mut bytes) {
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => Err(invalid("it is cut short")),
            result => result.map(|()| bytes),
        }
    }

    fn number(&mut self, tag: &str) -> io::Result<usize> {
        let header = self.bytes(HEADER_BYTES)?;
        let digits = header.strip_prefix(tag.as_bytes()).filter(|digits| digits.iter().all(u8::is_ascii_hexdigit));
        let number = digits.and_then(|digits| usize::from_str_radix(str::from_utf8(digits).ok()?, 16).ok());
        number.ok_or_else(|| invalid(format!("it has '{}' where {tag} and a number belong", header.escape_ascii())))
    }

    fn string(&mut self, tag: &str) -> io::Result<OsString> {
        let length = self.number(tag)?;
        let bytes = self.bytes(length)?;
        if bytes.contains(&0) { Err(invalid("a word holds a NUL")) } else { Ok(OsString::from_vec(bytes)) }
    }
}

fn invalid(why: impl Into<String>) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, why.into())
}

fn oversized() -> io::Error {
    invalid(format!("it is past the limit of {MAX_REQUEST_BYTES} bytes"))
}

/// The answer that names these files.
pub(super) fn list<'a>(paths: impl ExactSizeIterator<Item = &'a Path>) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(paths.len() * 128);
    push_header(&mut bytes, b"ARGC", paths.len());
    for path in paths.map(path_to_bytes) {
        push_header(&mut bytes, b"ARGV", path.len());
        bytes.extend_from_slice(path);
    }
    bytes
}

fn push_header(bytes: &mut Vec<u8>, tag: &[u8; 4], number: usize) {
    bytes.extend_from_slice(tag);
    bytes.extend((0..8).rev().map(|place| b"0123456789abcdef"[number >> (4 * place) & 0xf]));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check_refused(request: &str, reason: &str) {
        let error = Request::read(&mut request.as_bytes()).unwrap_err();
        assert!(error.kind() == ErrorKind::InvalidData && error.to_string().contains(reason), "{error}");
    }

    #[test]
    fn a_request_is_a_directory_and_words() {
        let request = Request::read(&mut &b"CDIR00000004/srcARGC00000002ARGV0000000Aabcdefgh\nxARGV00000000"[..]);
        assert_eq!(
            request.unwrap(),
            Request { directory: "/src".into(), words: vec!["abcdefgh\nx".into(), "".into()] }
        );
    }

    #[test]
    fn an_answer_is_a_list_of_paths() {
        assert_eq!(list(["/a/b/c/d.h.lzo"].map(Path::new).into_iter()), b"ARGC00000001ARGV0000000e/a/b/c/d.h.lzo");
    }

    #[test]
    fn a_malformed_request_is_refused() {
        check_refused("", "cut short");
        check_refused("CDIR00000001/ARGC00000002ARGV00000001a", "cut short");
        check_refused("ARGC00000001", "where CDIR");
        check_refused("CDIR+0000001/", "where CDIR");
        check_refused("CDIR00000001.", "not an absolute path");
        check_refused("CDIR00000002/\0", "NUL");
    }

    #[test]
    fn an_oversized_request_is_refused_before_it_is_read() {
        check_refused("CDIRffffffff", "past the limit");
        check_refused("CDIR00000001/ARGCffffffff", "past the limit");
        let word = format!("ARGV00100000{}", "x".repeat(1 << 20));
        check_refused(&format!("CDIR00000001/ARGC00000009{}", word.repeat(4)), "past the limit");
    }
}
