//! The characters with which two identifiers can look alike and yet differ.

use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{IsNormalized, is_nfc, is_nfc_quick};

/// Whether a character shows as nothing.
pub(super) fn is_zero_width(character: char) -> bool {
    matches!(character, '\u{ad}' | '\u{200b}'..='\u{200d}' | '\u{2060}'..='\u{2064}' | '\u{feff}')
}

/// Whether a character that an identifier may hold looks like a punctuator, as the Greek question mark does.
pub(super) fn is_homoglyph(character: char) -> bool {
    match character {
        '\u{1c3}' | '\u{37e}' | '\u{a789}' => true,
        // These are the wide forms of ASCII, in its order.
        '\u{ff01}'..='\u{ff5e}' => b"!#$%&()*+,-./:;<=>?@[\\]^{|}~".contains(&((character as u32 - 0xfee0) as u8)),
        _ => false,
    }
}

/// Whether an identifier that holds this character might not be in Unicode's normal form C.
pub(super) fn may_denormalize(character: char) -> bool {
    canonical_combining_class(character) != 0 || is_nfc_quick(std::iter::once(character)) != IsNormalized::Yes
}

/// Whether an identifier is in normal form C, as `\u00c5` is and `A\u030a` is not.
pub fn is_normalized(spelling: &[u8]) -> bool {
    is_nfc(&String::from_utf8_lossy(spelling))
}
