//! Pairs Unicode's bidirectional control characters (UAX #9), with which text can look other than it is read.

/// What an opening control starts.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    /// U+202A, U+202B, U+202D or U+202E, which U+202C closes.
    Embedding,
    /// U+2066 to U+2068, which U+2069 closes, with any embeddings inside.
    Isolate,
}

/// For each line of a comment or token that leaves a context open, the offset of the control that opened it.
pub(crate) fn unpaired_controls(text: &[u8]) -> Vec<usize> {
    let mut unpaired = Vec::new();
    let mut open: Vec<(Context, usize)> = Vec::new();
    let mut isolates = 0_usize;
    for at in 0..=text.len() {
        match text[at..] {
            [0xe2, 0x80, 0xaa | 0xab | 0xad | 0xae, ..] => open.push((Context::Embedding, at)),
            [0xe2, 0x80, 0xac, ..] => {
                open.pop_if(|(context, _)| *context == Context::Embedding);
            }
            [0xe2, 0x81, 0xa6..=0xa8, ..] => {
                open.push((Context::Isolate, at));
                isolates += 1;
            }
            [0xe2, 0x81, 0xa9, ..] if isolates > 0 => {
                open.truncate(open.iter().rposition(|(context, _)| *context == Context::Isolate).unwrap_or(0));
                isolates -= 1;
            }
            [] | [b'\n', ..] => {
                unpaired.extend(open.first().map(|(_, start)| start));
                open.clear();
                isolates = 0;
            }
            _ => {}
        }
    }
    unpaired
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_context_must_be_closed_on_its_line_and_by_its_own_control() {
        assert_eq!(unpaired_controls("a\u{202e}b\u{202c} \u{2066}\u{202a}\u{2069}".as_bytes()), [0_usize; 0]);
        assert_eq!(unpaired_controls("a\u{202e}\n\u{202c}\u{2066}\u{202c}".as_bytes()), [1, 8]);
    }
}
