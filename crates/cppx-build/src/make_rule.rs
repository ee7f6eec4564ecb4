//! Dependencies as a Make rule, quoted so that make and ninja read each path back as it was.

use std::borrow::Cow;
use std::path::Path;

use cppx_driver::without_leading_dot;
use cppx_host::path_to_bytes;

/// The column past which a rule goes on in a new line. It is gcc's, so that the two give the same bytes.
const WIDTH: usize = 72;

/// What stands before the colon.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// `-MT`: Make syntax, written as it is.
    Verbatim(Vec<u8>),
    /// `-MQ`: the name of a file.
    File(Vec<u8>),
}

/// `targets: source headers`.
#[derive(Debug)]
pub struct Rule<'a> {
    /// What is made.
    pub targets: &'a [Target],
    /// What clang lists before the main file, such as a sanitizer's ignore list.
    pub leading: &'a [&'a Path],
    /// The main file, unless it is standard input.
    pub source: Option<&'a Path>,
    /// The other files that were read.
    pub headers: &'a [&'a Path],
    /// `-MP`: each header gets an empty rule, so that make goes on when one has been removed.
    pub phony_headers: bool,
}

impl Rule<'_> {
    /// The rule in Make syntax. Fails for a name that make has no way to spell.
    pub fn render(&self) -> Result<Vec<u8>, String> {
        let mut text = Text::default();
        for target in self.targets {
            match target {
                Target::Verbatim(syntax) => text.word(syntax),
                Target::File(name) => text.word(&quote(without_leading_dot(name))?),
            }
        }
        text.bytes.push(b':');
        text.column += 1;
        for path in self.leading {
            text.word(&quote(path_to_bytes(path))?);
        }
        if let Some(source) = self.source {
            text.word(&quote(without_leading_dot(path_to_bytes(source)))?);
        }
        for path in self.headers {
            text.word(&quote(path_to_bytes(path))?);
        }
        text.bytes.push(b'\n');
        if self.phony_headers {
            for path in self.leading.iter().chain(self.headers) {
                text.bytes.extend_from_slice(&quote(path_to_bytes(path))?);
                text.bytes.extend(b":\n");
            }
        }
        Ok(text.bytes)
    }
}

#[derive(Default)]
struct Text {
    bytes: Vec<u8>,
    column: usize,
}

impl Text {
    fn word(&mut self, word: &[u8]) {
        if self.column > 0 {
            if self.column + word.len() > WIDTH {
                self.bytes.extend(b" \\\n");
                self.column = 0;
            }
            self.bytes.push(b' ');
            self.column += 1;
        }
        self.bytes.extend(word);
        self.column += word.len();
    }
}

fn quote(name: &[u8]) -> Result<Cow<'_, [u8]>, String> {
    if name.iter().all(|byte| matches!(byte, b'+'..=b'9' | b'A'..=b'Z' | b'_' | b'a'..=b'z')) {
        return Ok(name.into());
    }
    // A line break or a semicolon would start a command, and a last backslash would swallow what follows.
    if name.iter().any(|byte| b"\n\r;".contains(byte)) || name.ends_with(b"\\") {
        return Err(format!("a Make rule cannot name the file {:?}", String::from_utf8_lossy(name)));
    }
    let mut quoted = Vec::with_capacity(name.len());
    for (index, &byte) in name.iter().enumerate() {
        let is_drive = cfg!(windows) && index == 1;
        match byte {
            b'$' => quoted.push(b'$'),
            b' ' | b'\t' | b'#' => escape(&mut quoted),
            b':' if !is_drive => escape(&mut quoted),
            _ => {}
        }
        quoted.push(byte);
    }
    Ok(quoted.into())
}

/// Backslashes stand for themselves, except before a special character, where they count in pairs.
fn escape(quoted: &mut Vec<u8>) {
    let backslashes = quoted.iter().rev().take_while(|&&byte| byte == b'\\').count();
    quoted.extend(std::iter::repeat_n(b'\\', backslashes + 1));
}

#[cfg(test)]
mod tests {
    use pretty_assertions::assert_eq;

    use super::*;

    fn render(targets: &[Target], headers: &[&str], phony_headers: bool) -> Result<String, String> {
        let headers: Vec<&Path> = headers.iter().map(Path::new).collect();
        let rule = Rule { targets, leading: &[], source: Some(Path::new("./a.c")), headers: &headers, phony_headers };
        rule.render().map(|bytes| String::from_utf8(bytes).unwrap())
    }

    #[test]
    fn names_are_quoted_and_make_syntax_is_not() {
        let targets = [Target::Verbatim("$(OUT)".into()), Target::File("$a b.o".into())];
        let rule = render(&targets, &["c#.h", r"d\ e\f.h", "gh:i.h"], false).unwrap();
        assert_eq!(rule, "$(OUT) $$a\\ b.o: a.c c\\#.h d\\\\\\ e\\f.h gh\\:i.h\n");
    }

    #[test]
    fn long_rules_wrap_and_headers_can_be_phony() {
        let long = "x".repeat(70);
        let rule = render(&[Target::File("a.o".into())], &[&long, "b.h"], true).unwrap();
        assert_eq!(rule, format!("a.o: a.c \\\n {long} \\\n b.h\n{long}:\nb.h:\n"));
    }

    #[test]
    fn a_name_never_becomes_a_command() {
        for name in ["a\n\ttouch x", "a;touch x", "a\\"] {
            assert!(render(&[Target::File("a.o".into())], &[name], false).is_err(), "{name}");
        }
    }
}
