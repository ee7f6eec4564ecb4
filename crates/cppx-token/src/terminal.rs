//! Users' text on its way to a terminal, where it must stay text.

use std::fmt::Write;

/// A file's name or a line of source, with U+FFFD for each character that could drive a terminal. Tabs stay.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if is_control(c) && c != '\t' { char::REPLACEMENT_CHARACTER } else { c }).collect()
}

/// JSON text, with an escape for each character that could drive a terminal and that JSON lets a string hold as it is,
/// such as U+009B.
pub fn printable_json(json: &str) -> String {
    let mut escaped = String::with_capacity(json.len());
    for c in json.chars() {
        if c > '~' && is_control(c) {
            _ = write!(escaped, "\\u{:04x}", u32::from(c));
        } else {
            escaped.push(c);
        }
    }
    escaped
}

/// C0, DEL and C1, and the bidirectional controls, which reorder what is shown.
fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_control_character_is_left() {
        assert_eq!(printable("\x1b[2J\t\r\n\u{9b}é\u{202e}"), "\u{fffd}[2J\t\u{fffd}\u{fffd}\u{fffd}é\u{fffd}");
        assert_eq!(printable_json("[\n\"\x7f\u{9b}é\u{202e}\"]"), "[\n\"\\u007f\\u009bé\\u202e\"]");
    }
}
