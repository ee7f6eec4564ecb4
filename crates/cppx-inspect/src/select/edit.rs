//! Replaces stretches of a text.

use std::ops::Range;

use super::Lines;

/// New text for a range of the decoded file. Edits come in order, and do not overlap.
pub(super) struct Edit {
    pub(super) range: Range<usize>,
    pub(super) text: Vec<u8>,
}

fn count_lines(text: &[u8]) -> usize {
    memchr::memchr_iter(b'\n', text).count()
}

pub(super) fn apply(text: &[u8], edits: &[Edit], lines: Lines) -> Vec<u8> {
    let (mut result, mut done, mut owed) = (Vec::with_capacity(text.len()), 0, 0);
    let end = Edit { range: text.len()..text.len(), text: Vec::new() };
    for edit in edits.iter().chain([&end]) {
        let kept = &text[done..edit.range.start];
        // Lost lines are made up for at the next start of a line.
        let at_line_start = result.last().is_none_or(|&last| last == b'\n').then_some(0);
        let ends_line = |&at: &usize| !kept[..at].ends_with(b"\\");
        let split = at_line_start.or(memchr::memchr_iter(b'\n', kept).find(ends_line).map(|at| at + 1));
        result.extend_from_slice(&kept[..split.unwrap_or(0)]);
        split.into_iter().for_each(|_| result.resize(result.len() + std::mem::take(&mut owed), b'\n'));
        result.extend_from_slice(&kept[split.unwrap_or(0)..]);
        result.extend_from_slice(&edit.text);
        if lines == Lines::Keep {
            owed += count_lines(&text[edit.range.clone()]).saturating_sub(count_lines(&edit.text));
        }
        done = edit.range.end;
    }
    result
}

/// The same edits on the bytes of the file, with its own line ends and byte-order mark. There is no result if the file
/// is in an encoding that had to be converted.
pub(super) fn apply_to_original(original: &[u8], text: &[u8], edits: &[Edit]) -> Option<Vec<u8>> {
    let mut rest = original.strip_prefix(b"\xef\xbb\xbf").unwrap_or(original);
    let (mut result, mut done) = (original[..original.len() - rest.len()].to_vec(), 0);
    let line_end: &[u8] = if memchr::memmem::find(original, b"\r\n").is_some() { b"\r\n" } else { b"\n" };
    for edit in edits {
        result.extend_from_slice(take(&mut rest, &text[done..edit.range.start])?);
        take(&mut rest, &text[edit.range.clone()])?;
        result.extend(edit.text.split(|&byte| byte == b'\n').collect::<Vec<_>>().join(line_end));
        done = edit.range.end;
    }
    result.extend_from_slice(rest);
    Some(result)
}

/// Takes from `original` the bytes that were decoded to `text`.
fn take<'a>(original: &mut &'a [u8], text: &[u8]) -> Option<&'a [u8]> {
    let mut length = 0;
    for &byte in text {
        length += match (byte, &original[length..]) {
            (b'\n', [b'\r', b'\n', ..]) => 2,
            (b'\n', [b'\r', ..]) => 1,
            (_, [same, ..]) if *same == byte => 1,
            _ => return None,
        };
    }
    original.split_off(..length)
}
