//! The names that `\N{…}` takes (C++23 5.3p3).

/// The character with exactly this name, or with this alias of the type "control", "correction" or "alternate".
pub fn character(name: &[u8]) -> Option<char> {
    if !name.first()?.is_ascii_uppercase() || !is_in_capitals(name) {
        return None;
    }
    let name = str::from_utf8(name).ok()?;
    // This search is loose: it also finds `DIGITONE`, and abbreviations such as `LF`.
    let character = unicode_names2::character(name)?;
    let exact = unicode_names2::name(character).map(|exact| exact.to_string()).unwrap_or_default();
    if name == exact {
        return Some(character);
    }
    let is_misspelt = name.replace([' ', '-'], "") == exact.replace([' ', '-'], "");
    let is_abbreviation = !name.contains(' ') && (name.len() <= 3 || !character.is_control());
    let is_figment = matches!(character, '\u{80}' | '\u{81}' | '\u{99}');
    if is_misspelt || is_abbreviation || is_figment { None } else { Some(character) }
}

/// Whether a name holds only the characters that Unicode's names do.
pub(crate) fn is_in_capitals(name: &[u8]) -> bool {
    name.iter().all(|byte| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b' ' | b'-'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_full_aliases_are_known() {
        assert_eq!(character(b"DIGIT ONE"), Some('1'));
        assert_eq!(character(b"LINE FEED"), Some('\n'));
        assert_eq!(character(b"NULL"), Some('\0'));
        assert_eq!(character(b"HANGUL SYLLABLE GA"), Some('\u{ac00}'));
        assert_eq!(character(b"CJK UNIFIED IDEOGRAPH-4E00"), Some('\u{4e00}'));
    }

    #[test]
    fn loose_spellings_and_abbreviations_are_not() {
        for name in ["DIGITONE", "digit one", "LF", "ZWNBSP", "PADDING CHARACTER", "-A", ""] {
            assert_eq!(character(name.as_bytes()), None, "{name}");
        }
    }
}
