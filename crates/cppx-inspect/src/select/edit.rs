//! Replaces stretches of a text.

use std::ops::Range;

/// New text for a range of the decoded file. Edits come in order, and do not overlap.
pub(super) struct Edit {
    pub(super) range: Range<usize>,
    pub(super) text: Vec<u8>,
}

pub(super) fn apply(text: &[u8], edits: &[Edit]) -> Vec<u8> {
    let mut result = Vec::with_capacity(text.len());
    let mut done = 0;
    for edit in edits {
        result.extend_from_slice(&text[done..edit.range.start]);
        result.extend_from_slice(&edit.text);
        done = edit.range.end;
    }
    result.extend_from_slice(&text[done..]);
    result
}

/// Maps offsets between a text and the result of its edits.
pub(super) struct OffsetMap<'a> {
    edits: &'a [Edit],
    /// Where the text of each edit ends in the result.
    ends: Vec<usize>,
}

/// Where a byte of the result comes from.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    /// It was at this offset.
    Kept(usize),
    /// The edit that starts at this offset has written it.
    Edit(usize),
}

impl Origin {
    pub(super) fn offset(self) -> usize {
        let (Self::Kept(offset) | Self::Edit(offset)) = self;
        offset
    }
}

impl<'a> OffsetMap<'a> {
    pub(super) fn new(edits: &'a [Edit]) -> Self {
        let mut offsets = Self { edits, ends: Vec::with_capacity(edits.len()) };
        for (index, edit) in edits.iter().enumerate() {
            let (old, new) = offsets.ends_before(index);
            offsets.ends.push(new + (edit.range.start - old) + edit.text.len());
        }
        offsets
    }

    /// Where the edits before the one with this index end, in the text and in the result.
    fn ends_before(&self, index: usize) -> (usize, usize) {
        if index == 0 {
            return (0, 0);
        }
        (self.edits[index - 1].range.end, self.ends[index - 1])
    }

    /// Where an offset of the text lies in the result. What lay inside an edit is taken to lie at its end.
    pub(super) fn forward(&self, offset: usize) -> usize {
        let (old, new) = self.ends_before(self.edits.partition_point(|edit| edit.range.start < offset));
        new + offset.saturating_sub(old)
    }

    /// Where the byte at an offset of the result comes from.
    pub(super) fn back(&self, offset: usize) -> Origin {
        let index = self.ends.partition_point(|&end| end <= offset);
        let (old, new) = self.ends_before(index);
        let kept = old + (offset - new);
        match self.edits.get(index) {
            Some(edit) if kept >= edit.range.start => Origin::Edit(edit.range.start),
            _ => Origin::Kept(kept),
        }
    }
}

/// Applies the edits of the decoded `text` to the bytes of the file, with its own line ends and byte-order mark. There
/// is no result if the file is in an encoding that had to be converted.
pub(super) fn apply_to_original(original: &[u8], text: &[u8], edits: &[Edit]) -> Option<Vec<u8>> {
    let mut rest = original.strip_prefix(b"\xef\xbb\xbf").unwrap_or(original);
    let mut result = original[..original.len() - rest.len()].to_vec();
    let mut done = 0;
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
