//! Pairs Unicode's bidirectional control characters (UAX #9), with which text can look other than it is read.

use crate::literal::{self, Element};

/// What `-Wbidi-chars=` looks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Checks {
    /// Every control, and not only one that is left open.
    any: bool,
    /// Also those that are written as universal character names.
    pub(crate) escapes: bool,
}

impl Checks {
    /// Reads a value such as `any,ucn`.
    pub(crate) fn named(value: &str) -> Self {
        let has = |word| value.split(',').any(|part| part == word);
        Self { any: has("any"), escapes: has("ucn") }
    }
}

/// What an opening control starts.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    /// U+202A, U+202B, U+202D or U+202E, which U+202C closes.
    Embedding,
    /// U+2066 to U+2068, which U+2069 closes, with any embeddings inside.
    Isolate,
}

/// A control that has not been closed.
struct Opening {
    context: Context,
    at: usize,
    is_escaped: bool,
}

/// The offsets of the controls to warn of, in a comment or a token. Only a token has universal character names.
pub(crate) fn doubtful_controls(text: &[u8], is_comment: bool, checks: Checks) -> Vec<usize> {
    let mut doubtful = Vec::new();
    let mut open: Vec<Opening> = Vec::new();
    let mut isolates = 0_usize;
    let mut at = 0;
    while at <= text.len() {
        let (character, length) = character_at(&text[at..], is_comment);
        let is_escaped = text.get(at) == Some(&b'\\');
        let closed = match character {
            '\u{202c}' => open.last().filter(|opening| opening.context == Context::Embedding),
            '\u{2069}' => open.last().filter(|opening| opening.context == Context::Isolate),
            _ => None,
        };
        let is_control =
            matches!(character, '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        let is_doubtful = match closed {
            // An editor sees only one half of a pair whose other half is an escape.
            Some(opening) => checks.escapes && !checks.any && opening.is_escaped != is_escaped,
            None => is_control && checks.any && (checks.escapes || !is_escaped),
        };
        if is_doubtful {
            doubtful.push(at);
        }
        match character {
            '\u{202a}' | '\u{202b}' | '\u{202d}' | '\u{202e}' => {
                open.push(Opening { context: Context::Embedding, at, is_escaped });
            }
            '\u{2066}'..='\u{2068}' => {
                open.push(Opening { context: Context::Isolate, at, is_escaped });
                isolates += 1;
            }
            '\u{202c}' => _ = open.pop_if(|opening| opening.context == Context::Embedding),
            '\u{2069}' if isolates > 0 => {
                open.truncate(open.iter().rposition(|opening| opening.context == Context::Isolate).unwrap_or(0));
                isolates -= 1;
            }
            '\n' => {
                if !checks.any && open.last().is_some_and(|opening| checks.escapes || !opening.is_escaped) {
                    doubtful.push(open[0].at);
                }
                open.clear();
                isolates = 0;
            }
            _ => {}
        }
        at += length;
    }
    doubtful
}

/// The character that `text` starts with and its length, if it may be a control. The end counts as a line feed.
fn character_at(text: &[u8], is_comment: bool) -> (char, usize) {
    match text {
        [] | [b'\n', ..] => ('\n', 1),
        [0xe2, _, _, ..] if let Ok(character) = str::from_utf8(&text[..3]) => (character.parse().unwrap_or(' '), 3),
        [b'\\', b'\\', ..] => (' ', 2),
        [b'\\', b'u' | b'U', ..]
            if !is_comment
                && let Ok((Element::Character(character @ '\u{a0}'..), length)) = literal::escape(&text[1..]) =>
        {
            (character, length + 1)
        }
        _ => (' ', 1),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unpaired(text: &str) -> Vec<usize> {
        doubtful_controls(text.as_bytes(), true, Checks::default())
    }

    #[test]
    fn a_context_must_be_closed_on_its_line_and_by_its_own_control() {
        assert_eq!(unpaired("a\u{202e}b\u{202c} \u{2066}\u{202a}\u{2069}"), [0_usize; 0]);
        assert_eq!(unpaired("a\u{202e}\n\u{202c}\u{2066}\u{202c}"), [1, 8]);
    }
}
