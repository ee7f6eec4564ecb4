//! Where something ends in its file, when the run has told only where it starts.

use cppx_token::lanes::is_word;

/// No more text is searched for one end.
const MAX_BYTES: usize = 1 << 16;

/// The length of the name that `text` starts with, or else 1.
pub(super) fn of_name(text: &[u8]) -> usize {
    text.iter().take(MAX_BYTES).take_while(|&&byte| is_in_name(byte)).count().max(1)
}

/// The length of a name and the list of arguments after it. If no whole list is written there, it is that of the name.
pub(super) fn of_call(text: &[u8]) -> usize {
    let text = &text[..text.len().min(MAX_BYTES)];
    let name = of_name(text);
    let mut depth = 0_usize;
    let mut at = name;
    while let Some(rest @ [first, ..]) = text.get(at..) {
        match first {
            b'(' => depth += 1,
            b')' if depth == 1 => return at + 1,
            b')' if depth > 1 => depth -= 1,
            _ if depth == 0 && !is_white(rest) => break,
            _ => {}
        }
        at += of_piece(rest);
    }
    name
}

/// The length of the rest of a logical line.
pub(super) fn of_line(text: &[u8]) -> usize {
    let text = &text[..text.len().min(MAX_BYTES)];
    let mut at = 0;
    while text.get(at).is_some_and(|&byte| byte != b'\n') {
        at += of_piece(&text[at..]);
    }
    at.min(text.len())
}

pub(super) fn is_in_name(byte: u8) -> bool {
    is_word(byte) || byte == b'$' || !byte.is_ascii()
}

fn is_white(text: &[u8]) -> bool {
    matches!(text, [b'/', b'*' | b'/', ..] | [b'\\', b'\n', ..] | [b' ' | b'\t'..=b'\r', ..])
}

/// The length of a comment, literal, word or splice, or else 1.
fn of_piece(text: &[u8]) -> usize {
    match text {
        [b'\\', b'\n', ..] => 2,
        [b'/', b'*', rest @ ..] => memchr::memmem::find(rest, b"*/").map_or(text.len(), |end| end + 4),
        [b'/', b'/', ..] => memchr::memchr(b'\n', text).unwrap_or(text.len()),
        // The `'` of `1'000` starts no literal.
        [b'0'..=b'9', ..] => text.iter().take_while(|&&byte| is_word(byte) || byte == b'\'').count(),
        [quote @ (b'"' | b'\''), ..] => {
            let mut at = 1;
            while let Some(byte) = text.get(at).filter(|&&byte| byte != b'\n') {
                at += if *byte == b'\\' { 2 } else { 1 };
                if byte == quote {
                    break;
                }
            }
            at
        }
        _ => of_name(text),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_call_ends_at_its_own_parenthesis() {
        for call in ["f", "f(g(1), 2)", "f /* ) */ (\")\\\"\", ')', // )\n 1'0)", "f\\\n(u8')')"] {
            assert_eq!(of_call(format!("{call} + (1)").as_bytes()), call.len(), "{call}");
        }
        assert_eq!(of_call(b"f(1, "), 1);
    }

    #[test]
    fn a_line_goes_on_through_splices_and_comments() {
        assert_eq!(of_line(b"A \\\n 1 /* \n */\nB"), 14);
    }
}
