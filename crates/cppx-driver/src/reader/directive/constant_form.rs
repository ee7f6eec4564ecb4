//! Warns of a constant in `#if` that has a value, but is doubtful or is not in the language's edition.

use cppx_macro::Expander;
use cppx_token::Token;
use cppx_toolchain::Warning;

use crate::condition::ConstantWarning;
use crate::literal;
use crate::reader::Reader;
use crate::standard::Since;

const MULTICHAR: &str = "multi-character character constant";

impl Reader {
    #[cold]
    pub(super) fn diagnose_constant(&mut self, found: ConstantWarning, constant: Token, expander: &Expander) {
        let narrow_length = match expander.lexicon.spelling(constant.symbol()) {
            [b'\'', contents @ .., _] => literal::elements(contents).map_or(0, |elements| elements.len()),
            _ => 0,
        };
        let (warning, message) = match found {
            ConstantWarning::TooLarge => (Warning::Nonconforming, "integer constant is too large for its type"),
            ConstantWarning::OnlyUnsigned => {
                (Warning::ImplicitlyUnsigned, "integer constant is so large that it is unsigned")
            }
            ConstantWarning::OutOfRange => (Warning::Nonconforming, "escape sequence out of range"),
            ConstantWarning::Multicharacter if narrow_length == 4 => (Warning::FourCharacters, MULTICHAR),
            ConstantWarning::Multicharacter => (Warning::Multichar, MULTICHAR),
            ConstantWarning::TooLong => {
                self.diagnose(Warning::MulticharTooLong, constant.location(), MULTICHAR, expander);
                (Warning::Suspicious, "character constant too long for its type")
            }
        };
        self.diagnose(warning, constant.location(), message, expander);
    }

    #[inline]
    pub(super) fn check_integer_form(&mut self, constant: Token, expander: &Expander) {
        let standard = self.standard;
        let (warning, message) = match expander.lexicon.spelling(constant.symbol()) {
            [.., b'z' | b'Z'] | [.., b'z' | b'Z', _] if !standard.is_at_least(Since::CXX23) => {
                (Warning::EarlySizeSuffix, "the suffix \"z\" needs C++23")
            }
            [.., b'w' | b'W', _] | [.., b'w' | b'W', _, _] if !standard.is_at_least(Since::C23_CXX98) => {
                (Warning::EarlyBitIntSuffix, "the suffix \"wb\" needs C23")
            }
            [b'0', b'b' | b'B', ..] if !standard.is_at_least(Since(2020, 2014)) => {
                let warning = if standard.is_cxx() { Warning::EarlyBinaryInCxx } else { Warning::EarlyBinary };
                (warning, "binary constants need C23 or C++14")
            }
            _ => return,
        };
        self.diagnose(warning, constant.location(), message, expander);
    }

    /// Warns of `'\q'`, of `'\e'`, and of a constant that is not in UTF-8.
    #[cold]
    pub(super) fn check_character_form(&mut self, constant: Token, expander: &Expander) {
        let spelling = expander.lexicon.spelling(constant.symbol());
        if spelling.starts_with(b"'") && str::from_utf8(spelling).is_err() {
            self.diagnose(
                Warning::InvalidEncoding,
                constant.location(),
                "invalid UTF-8 in character constant",
                expander,
            );
        }
        let mut bytes = spelling.iter();
        while bytes.any(|&byte| byte == b'\\') {
            let Some(letter) = bytes.next().filter(|letter| !br#"abfnrtvxouUN01234567\'"?"#.contains(letter)) else {
                continue;
            };
            let (warning, adjective) = if b"eE({[%".contains(letter) {
                (Warning::NonstandardEscape, "non-standard")
            } else {
                (Warning::UnknownEscape, "unknown")
            };
            let message = format!("{adjective} escape sequence '\\{}'", letter.escape_ascii());
            self.diagnose(warning, constant.location(), message, expander);
        }
    }
}
