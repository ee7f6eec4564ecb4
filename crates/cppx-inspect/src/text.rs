//! Users' text on its way to a terminal or a page, where it must stay text.

use cppx_driver::observer::View;
use cppx_token::{Flags, Token, terminal};

/// One line, with nothing in it that could drive a terminal or reorder what it shows.
pub(crate) fn printable(text: &str) -> String {
    // XML has no way to hold U+FFFE or U+FFFF.
    let shown = |c: char| match c {
        '\t' => ' ',
        '\n' => '↵',
        '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    terminal::printable(&text.chars().map(shown).collect::<String>())
}

/// [`printable`], as the content of an XML element.
pub(crate) fn markup(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// At most `max_chars` characters, of which the last is `…` if any were dropped.
pub(crate) fn shortened(text: &str, max_chars: usize) -> String {
    match text.chars().nth(max_chars) {
        Some(_) => text.chars().take(max_chars.saturating_sub(1)).chain(['…']).collect(),
        None => text.to_owned(),
    }
}

/// The start of some bytes, for a message or a name.
pub(crate) fn brief(bytes: &[u8]) -> String {
    const MAX_CHARS: usize = 80;
    shortened(&String::from_utf8_lossy(&bytes[..bytes.len().min(MAX_CHARS * 4 + 1)]), MAX_CHARS)
}

/// `1,234,567`.
pub(crate) fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// `1 step`, `1,200 steps`.
pub(crate) fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// Whether the preprocessor's text would have a space between two tokens.
pub(crate) fn is_spaced(left: Token, right: Token, view: View) -> bool {
    right.has(Flags::SPACE) || right.has(Flags::BOUNDARY) && view.would_join(left, right)
}

/// Some tokens, for a message. Of many, the start and the end, which is where they meet their neighbours.
pub(crate) fn quote(tokens: &[Token], view: View) -> String {
    const HALF: usize = 30;
    let mut text = Vec::new();
    for (index, &token) in tokens.iter().enumerate() {
        let is_in_the_middle = index.min(tokens.len() - index) > 2 * HALF;
        if is_in_the_middle {
            continue;
        }
        if index > 0 && is_spaced(tokens[index - 1], token, view) {
            text.push(' ');
        }
        text.extend(brief(view.lexicon().spelling(token.symbol())).chars());
    }
    if text.len() > 2 * HALF {
        text.splice(HALF..text.len() - HALF, ['…']);
    }
    text.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_escapes_from_text() {
        assert_eq!(markup("\x1b[2J<a>&\u{202e}\n"), "\u{fffd}[2J&lt;a&gt;&amp;\u{fffd}↵");
    }

    #[test]
    fn numbers_and_long_text_are_made_readable() {
        assert_eq!([counted(1, "call"), counted(1_002_030, "call")], ["1 call", "1,002,030 calls"]);
        assert_eq!([shortened("äbcd", 4), shortened("äbcde", 4)], ["äbcd", "äbc…"]);
    }
}
