//! `@file`: more words of the command line, in a file.

use std::ffi::OsString;
use std::path::Path;

use cppx_host::{Host, bytes_to_path, describe};
use cppx_token::encoding;

use super::flag::os_str;

/// Response files may name each other, in a circle too.
const MAX_FILES: usize = 2_000;
const MAX_BYTES: u64 = 1 << 24;

/// Replaces each `@file` by the words in the file.
pub fn expand_response_files(
    host: &dyn Host,
    directory: Option<&Path>,
    words: Vec<OsString>,
) -> Result<Vec<OsString>, String> {
    let mut expanded = Vec::with_capacity(words.len());
    let mut pending = words;
    pending.reverse();
    let mut files = 0;
    let mut room = MAX_BYTES;
    while let Some(word) = pending.pop() {
        let [b'@', name @ ..] = word.as_encoded_bytes() else {
            expanded.push(word);
            continue;
        };
        let cannot_read = |why: &dyn std::fmt::Display| format!("cannot read '{}': {why}", word.display());
        files += 1;
        if files > MAX_FILES {
            return Err(cannot_read(&format_args!("past the limit of {MAX_FILES} response files")));
        }
        let path = directory.unwrap_or(Path::new("")).join(bytes_to_path(name));
        let bytes = host.read(&path, room).map_err(|error| cannot_read(&describe(&error)))?.bytes;
        room = room.saturating_sub(bytes.len() as u64);
        pending.extend(split(&encoding::decode(bytes).map_err(|error| cannot_read(&error))?).into_iter().rev());
    }
    Ok(expanded)
}

/// gcc's rules: quotes of either kind hold a word together, and a backslash escapes any byte, in quotes too.
fn split(text: &[u8]) -> Vec<OsString> {
    let mut words = Vec::new();
    let mut word: Option<Vec<u8>> = None;
    let mut quote = None;
    let mut bytes = text.iter().copied();
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' => word.get_or_insert_default().extend(bytes.next()),
            _ if quote == Some(byte) => quote = None,
            b'"' | b'\'' if quote.is_none() => {
                quote = Some(byte);
                word.get_or_insert_default();
            }
            _ if quote.is_none() && byte.is_ascii_whitespace() => words.extend(word.take()),
            _ => word.get_or_insert_default().push(byte),
        }
    }
    words.iter().chain(&word).map(|word| os_str(word).into_owned()).collect()
}
