//! Characters from a file, under a stack of replacements.

use std::sync::Arc;

use cppx_token::lanes::is_word;
use cppx_token::{Symbol, Text};
use rustc_hash::FxHashMap;

struct Replacement {
    name: Symbol,
    text: Vec<u8>,
    at: usize,
}

impl Replacement {
    /// Moves past a comment that `-C` has kept in an argument, or `-CC` in a body.
    fn skip_comment(&mut self, kept: Option<&mut Vec<u8>>) -> bool {
        let rest = &self.text[self.at..];
        let Some(length) = rest.strip_prefix(b"/*").and_then(|inside| memchr::memmem::find(inside, b"*/")) else {
            return false;
        };
        if let Some(text) = kept {
            text.extend(&rest[..length + 4]);
        }
        self.at += length + 4;
        true
    }
}

pub(super) struct Input {
    file: Arc<Text>,
    /// The offset in the file.
    pub(super) at: usize,
    replacements: Vec<Replacement>,
    /// How many of the replacements each macro has.
    open: FxHashMap<Symbol, usize>,
    /// The bytes in all replacements.
    pub(super) held: usize,
    /// The offset of a comment that never ends.
    pub(super) unterminated_comment: Option<usize>,
}

impl Input {
    pub(super) fn new(file: Arc<Text>, at: usize) -> Self {
        Self { file, at, replacements: Vec::new(), open: FxHashMap::default(), held: 0, unterminated_comment: None }
    }

    pub(super) fn push(&mut self, name: Symbol, text: Vec<u8>) {
        self.held += text.len();
        *self.open.entry(name).or_default() += 1;
        self.replacements.push(Replacement { name, text, at: 0 });
    }

    /// How many replacements of a macro are being read.
    pub(super) fn depth_of(&self, name: Symbol) -> usize {
        self.open.get(&name).copied().unwrap_or(0)
    }

    /// The next character of the innermost replacement, or else of the file's logical line.
    fn peek_here(&mut self) -> Option<u8> {
        if let Some(replacement) = self.replacements.last() {
            return replacement.text.get(replacement.at).copied();
        }
        let bytes = self.file.bytes();
        while bytes[self.at] == b'\\' {
            let end = self.at + 1 + bytes[self.at + 1..].iter().take_while(|byte| b" \t".contains(byte)).count();
            if bytes[end] != b'\n' || end + 1 == bytes.len() {
                break;
            }
            self.at = end + 1;
        }
        Some(bytes[self.at]).filter(|&byte| byte != b'\n')
    }

    fn advance(&mut self) {
        match self.replacements.last_mut() {
            Some(replacement) => replacement.at += 1,
            None => self.at += 1,
        }
    }

    /// The next character, or `None` at the end of the logical line.
    pub(super) fn peek(&mut self) -> Option<u8> {
        while let Some(finished) = self.replacements.pop_if(|replacement| replacement.at == replacement.text.len()) {
            self.held -= finished.text.len();
            self.open.entry(finished.name).and_modify(|depth| *depth -= 1);
        }
        self.peek_here()
    }

    pub(super) fn next(&mut self) -> Option<u8> {
        let byte = self.peek()?;
        self.advance();
        Some(byte)
    }

    pub(super) fn take(&mut self, byte: u8) -> bool {
        self.peek() == Some(byte) && self.next().is_some()
    }

    /// From the end of a line, moves to the next if there is one.
    pub(super) fn next_line(&mut self) -> bool {
        let more = self.at + 1 < self.file.bytes().len();
        if more {
            self.at += 1;
        }
        more
    }

    /// Reads a word, which may be empty. It never goes on past the end of a replacement.
    pub(super) fn word(&mut self) -> Vec<u8> {
        self.peek();
        let mut word = Vec::new();
        while let Some(byte) = self.peek_here()
            && is_word(byte)
        {
            word.push(byte);
            self.advance();
        }
        word
    }

    /// Moves past a comment, if one starts here, and may keep its text.
    pub(super) fn skip_comment(&mut self, kept: Option<&mut Vec<u8>>) -> bool {
        if self.peek() != Some(b'/') {
            return false;
        }
        if let Some(replacement) = self.replacements.last_mut() {
            return replacement.skip_comment(kept);
        }
        if self.file.bytes()[self.at + 1] != b'*' {
            return false;
        }
        let start = self.at;
        let bytes = self.file.bytes();
        let length = memchr::memmem::find(&bytes[start + 2..], b"*/");
        self.unterminated_comment = if length.is_none() { Some(start) } else { None };
        self.at = length.map_or(bytes.len() - 1, |length| start + length + 4);
        if let Some(text) = kept {
            text.extend(&bytes[start..self.at]);
        }
        true
    }

    /// Moves past the next `(` if only white space and comments come before it.
    pub(super) fn take_open_paren(&mut self, may_leave_line: bool) -> bool {
        let next = self.next_in_replacements().or_else(|| Some(self.file.bytes()[self.next_in_file(may_leave_line)?]));
        if next != Some(b'(') {
            return false;
        }
        while !self.take(b'(') {
            let has_moved = self.skip_comment(None) || self.next().is_some() || self.next_line();
            if !has_moved {
                break;
            }
        }
        true
    }

    /// The offset of the next `#` in the file, if only white space and comments come before it.
    pub(super) fn next_hash(&self) -> Option<usize> {
        if self.next_in_replacements().is_some() {
            return None;
        }
        self.next_in_file(true).filter(|&next| self.file.bytes()[next] == b'#')
    }

    /// The first byte of the replacements from here on that is no white space.
    fn next_in_replacements(&self) -> Option<u8> {
        let pending = self.replacements.iter().rev().flat_map(|replacement| &replacement.text[replacement.at..]);
        pending.copied().find(|byte| !byte.is_ascii_whitespace())
    }

    /// The offset of the first byte of the file from here on that is in no white space, splice or comment.
    fn next_in_file(&self, may_leave_line: bool) -> Option<usize> {
        let mut rest = &self.file.bytes()[self.at..];
        loop {
            rest = match rest {
                [b'/', b'*', comment @ ..] => &comment[memchr::memmem::find(comment, b"*/")? + 2..],
                [b'\\', after @ ..] => {
                    after[after.iter().take_while(|byte| b" \t".contains(byte)).count()..].strip_prefix(b"\n")?
                }
                [b'\n', ..] if !may_leave_line => return None,
                [first, after @ ..] if first.is_ascii_whitespace() => after,
                [] => return None,
                _ => return Some(self.file.bytes().len() - rest.len()),
            };
        }
    }
}

/// Whether the text is inside quotes. A quote that is not closed lasts to the end of its line.
#[derive(Clone, Copy, Default)]
pub(super) struct Quoting {
    quote: Option<u8>,
    escaped: bool,
}

impl Quoting {
    pub(super) fn see(&mut self, byte: u8) {
        if matches!(byte, b'"' | b'\'') && !self.escaped {
            match self.quote {
                None => self.quote = Some(byte),
                Some(open) if open == byte => self.quote = None,
                Some(_) => {}
            }
        }
        self.escaped = byte == b'\\' && !self.escaped;
    }

    pub(super) fn is_inside(self) -> bool {
        self.quote.is_some()
    }

    pub(super) fn is_in_string(self) -> bool {
        self.quote == Some(b'"')
    }
}

/// The offset of each backslash outside comments that has blanks between it and the end of its line.
pub(in crate::reader) fn blanks_in_splices(text: &[u8]) -> Vec<usize> {
    let blanks_after = |at: usize| text[at + 1..].iter().take_while(|byte| b" \t".contains(byte)).count();
    let is_splice = |at: usize| text[at] == b'\\' && text.get(at + 1 + blanks_after(at)) == Some(&b'\n');
    let mut offsets = Vec::new();
    if !memchr::memchr_iter(b'\\', text).any(|at| is_splice(at) && blanks_after(at) > 0) {
        return offsets;
    }
    let mut quoting = Quoting::default();
    let mut at = 0;
    while at < text.len() {
        if is_splice(at) {
            if blanks_after(at) > 0 {
                offsets.push(at);
            }
            at += blanks_after(at) + 1;
        } else if text[at] == b'\n' {
            quoting = Quoting::default();
        } else if !quoting.is_inside() && text[at..].starts_with(b"/*") {
            at += memchr::memmem::find(&text[at + 2..], b"*/").map_or(text.len(), |length| length + 3);
        } else {
            quoting.see(text[at]);
        }
        at += 1;
    }
    offsets
}
