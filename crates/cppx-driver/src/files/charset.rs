//! `-finput-charset` and `-fexec-charset`: converts text to and from UTF-8 as the GNU C library's iconv does.
//!
//! The tables are those of `encoding_rs`, which follows web browsers. Each row here says where iconv differs from them.

use cppx_token::OffsetMap;
use cppx_token::encoding::WideForm;
use encoding_rs::{self as web, Encoding};

use self::Difference::{Inexact, Invalid, Starts};

/// Why a text was not converted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CharsetError {
    /// No row has the name.
    Unknown,
    /// The text is not in the character set.
    Malformed { line: usize },
    /// What iconv makes of a character depends on its neighbours, or on the version of iconv.
    Inexact { line: usize },
}

/// What iconv makes of a range of codes. The first byte of a code is its most significant.
#[derive(Clone, Copy)]
enum Difference {
    Invalid(u32, u32),
    Inexact(u32, u32),
    /// Consecutive characters, from this one on.
    Starts(u32, u32, char),
}

/// How bytes are grouped into codes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    Single,
    ShiftJis,
    /// Two bytes from 0xa1 on, or in Japanese a byte after 0x8e or two after 0x8f.
    Euc,
    /// A byte from 0x81 on takes one more.
    Double,
    /// As `Double`, but with three more if the second byte is a digit.
    Gb18030,
}

struct Charset {
    /// In upper case, without `-` and `_`, and with spaces between them.
    names: &'static str,
    encoding: &'static Encoding,
    layout: Layout,
    /// Whether a byte that a code page leaves out is invalid. Browsers read it as a C1 control or a private character.
    has_gaps: bool,
    differences: &'static [Difference],
}

const fn single(names: &'static str, encoding: &'static Encoding, differences: &'static [Difference]) -> Charset {
    multiple(names, encoding, Layout::Single, differences)
}

const fn code_page(names: &'static str, encoding: &'static Encoding, differences: &'static [Difference]) -> Charset {
    Charset { has_gaps: true, ..single(names, encoding, differences) }
}

const fn multiple(
    names: &'static str,
    encoding: &'static Encoding,
    layout: Layout,
    differences: &'static [Difference],
) -> Charset {
    Charset { names, encoding, layout, has_gaps: false, differences }
}

const fn one(code: u32, character: char) -> Difference {
    Starts(code, code, character)
}

const C1_CONTROLS: Difference = Starts(0x80, 0x9f, '\u{80}');

static CHARSETS: &[Charset] = &[
    single("ASCII USASCII ANSIX3.41968", &web::WINDOWS_1252_INIT, &[Invalid(0x80, 0xff)]),
    single("ISO88591 LATIN1 L1 CP819", &web::WINDOWS_1252_INIT, &[C1_CONTROLS]),
    single("ISO88592 LATIN2 L2", &web::ISO_8859_2_INIT, &[]),
    single("ISO88593 LATIN3 L3", &web::ISO_8859_3_INIT, &[]),
    single("ISO88594 LATIN4 L4", &web::ISO_8859_4_INIT, &[]),
    single("ISO88595 CYRILLIC", &web::ISO_8859_5_INIT, &[]),
    single("ISO88596 ARABIC", &web::ISO_8859_6_INIT, &[]),
    single("ISO88597 GREEK", &web::ISO_8859_7_INIT, &[]),
    single("ISO88598 HEBREW", &web::ISO_8859_8_INIT, &[]),
    single("ISO88599 LATIN5 L5", &web::WINDOWS_1254_INIT, &[C1_CONTROLS]),
    single("ISO885910 LATIN6 L6", &web::ISO_8859_10_INIT, &[]),
    single("ISO885911", &web::WINDOWS_874_INIT, &[C1_CONTROLS]),
    single("ISO885913 LATIN7 L7", &web::ISO_8859_13_INIT, &[]),
    single("ISO885914 LATIN8 L8", &web::ISO_8859_14_INIT, &[]),
    single("ISO885915 LATIN9", &web::ISO_8859_15_INIT, &[]),
    single("ISO885916 LATIN10 L10", &web::ISO_8859_16_INIT, &[]),
    single("TIS620", &web::WINDOWS_874_INIT, &[Invalid(0x80, 0xa0)]),
    single("KOI8R", &web::KOI8_R_INIT, &[]),
    single("KOI8U", &web::KOI8_U_INIT, &[one(0xae, '╝'), one(0xbe, '╬')]),
    single("CP866 IBM866", &web::IBM866_INIT, &[]),
    single("MACINTOSH MAC", &web::MACINTOSH_INIT, &[one(0xc6, '\u{394}'), one(0xf0, '\u{e01e}')]),
    single("MACCYRILLIC", &web::X_MAC_CYRILLIC_INIT, &[one(0xff, '¤')]),
    code_page("CP874 WINDOWS874", &web::WINDOWS_874_INIT, &[]),
    code_page("CP1250 WINDOWS1250", &web::WINDOWS_1250_INIT, &[]),
    code_page("CP1251 WINDOWS1251", &web::WINDOWS_1251_INIT, &[]),
    code_page("CP1252 WINDOWS1252", &web::WINDOWS_1252_INIT, &[]),
    code_page("CP1253 WINDOWS1253", &web::WINDOWS_1253_INIT, &[]),
    code_page("CP1254 WINDOWS1254", &web::WINDOWS_1254_INIT, &[]),
    // In Hebrew and Vietnamese, iconv composes a letter with the mark that follows it.
    code_page(
        "CP1255 WINDOWS1255",
        &web::WINDOWS_1255_INIT,
        &[Invalid(0xca, 0xca), Inexact(0xc0, 0xcd), Inexact(0xcf, 0xcf), Inexact(0xd1, 0xd2)],
    ),
    code_page("CP1256 WINDOWS1256", &web::WINDOWS_1256_INIT, &[]),
    code_page("CP1257 WINDOWS1257", &web::WINDOWS_1257_INIT, &[]),
    code_page(
        "CP1258 WINDOWS1258",
        &web::WINDOWS_1258_INIT,
        &[Inexact(0xcc, 0xcc), Inexact(0xd2, 0xd2), Inexact(0xde, 0xde), Inexact(0xec, 0xec), Inexact(0xf2, 0xf2)],
    ),
    multiple("SHIFTJIS SJIS MSKANJI", &web::SHIFT_JIS_INIT, Layout::ShiftJis, SHIFT_JIS),
    multiple("CP932 MS932 WINDOWS31J SJISWIN SJISOPEN", &web::SHIFT_JIS_INIT, Layout::ShiftJis, &[Invalid(0x80, 0x80)]),
    multiple("EUCJP UJIS", &web::EUC_JP_INIT, Layout::Euc, EUC_JP),
    multiple("EUCKR", &web::EUC_KR_INIT, Layout::Euc, &[C1_CONTROLS, one(0xa2e8, '㉾')]),
    multiple("CP949 UHC", &web::EUC_KR_INIT, Layout::Double, &[]),
    Charset { has_gaps: true, ..multiple("GB2312 EUCCN", &web::GBK_INIT, Layout::Euc, GB2312) },
    Charset { has_gaps: true, ..multiple("GBK CP936 MS936 WINDOWS936", &web::GBK_INIT, Layout::Double, GBK) },
    multiple("GB18030", &web::GB18030_INIT, Layout::Gb18030, GB18030),
    multiple("BIG5 BIGFIVE CP950", &web::BIG5_INIT, Layout::Double, BIG5),
];

/// JIS X 0208 as it was published, without Microsoft's choices and NEC's and IBM's rows.
const SHIFT_JIS: &[Difference] = &[
    one(0x5c, '¥'),
    one(0x7e, '‾'),
    Invalid(0x80, 0x80),
    one(0x8160, '\u{301c}'),
    one(0x8161, '\u{2016}'),
    one(0x817c, '\u{2212}'),
    Starts(0x8191, 0x8192, '¢'),
    one(0x81ca, '¬'),
    Invalid(0x8740, 0x879c),
    Invalid(0xed40, 0xfcfc),
];

/// The same, in the other layout.
const EUC_JP: &[Difference] = &[
    C1_CONTROLS,
    one(0xa1c1, '\u{301c}'),
    one(0xa1c2, '\u{2016}'),
    one(0xa1dd, '\u{2212}'),
    Starts(0xa1f1, 0xa1f2, '¢'),
    one(0xa2cc, '¬'),
    Invalid(0xada1, 0xadfe),
    Invalid(0xf9a1, 0xfcfe),
];

/// Without what GBK added.
const GB2312: &[Difference] = &[
    Invalid(0x80, 0x80),
    one(0xa1a4, '\u{30fb}'),
    one(0xa1aa, '\u{2015}'),
    Invalid(0xa2a1, 0xa2b0),
    Invalid(0xa2e3, 0xa2e3),
    Invalid(0xa6d9, 0xa6fe),
    Invalid(0xa8bb, 0xa8c4),
    Invalid(0xf8a1, 0xfefe),
];

/// Without what GB 18030 added.
const GBK: &[Difference] = &[
    Invalid(0xa2e3, 0xa2e3),
    Invalid(0xa3a0, 0xa3a0),
    Invalid(0xa6d9, 0xa6df),
    Invalid(0xa6ec, 0xa6ed),
    Invalid(0xa6f3, 0xa6f3),
    Invalid(0xa8bc, 0xa8bc),
    Invalid(0xa8bf, 0xa8bf),
    Invalid(0xa989, 0xa995),
    Invalid(0xfe50, 0xfefe),
];

/// The inexact codes are those that the standard's editions of 2000, 2005 and 2022 map differently.
const GB18030: &[Difference] = &[
    Invalid(0x80, 0x80),
    one(0xa3a0, '\u{e5e5}'),
    Inexact(0xfe51, 0xfe53),
    Inexact(0xfe6c, 0xfe6c),
    Inexact(0xfe76, 0xfe76),
    Inexact(0xfe91, 0xfe91),
    Inexact(0x8235_9037, 0x8235_9134),
    Inexact(0x8431_8236, 0x8431_8335),
];

/// Without Hong Kong's supplement. The inexact codes are an area for users' own characters.
const BIG5: &[Difference] = &[
    one(0x80, '\u{80}'),
    Invalid(0x8140, 0xa0fe),
    Invalid(0xa3c0, 0xa3e0),
    Inexact(0xc6a1, 0xc8fe),
    one(0xf9fe, '▓'),
    Invalid(0xfa40, 0xfefe),
];

/// The text in UTF-8, and where its characters were. A byte-order mark may be left at its start.
pub(super) fn convert(bytes: &[u8], name: &str) -> Result<(Vec<u8>, OffsetMap), CharsetError> {
    let name = normalized(name);
    let form = match (name.as_str(), bytes) {
        ("UTF8", _) => return Ok((bytes.to_vec(), OffsetMap::default())),
        ("UTF16", [0xfe, 0xff, ..]) | ("UTF16BE", _) => WideForm::Utf16Be,
        ("UTF16" | "UTF16LE", _) => WideForm::Utf16Le,
        ("UTF32", [0, 0, 0xfe, 0xff, ..]) | ("UTF32BE" | "UCS4" | "UCS4BE", _) => WideForm::Utf32Be,
        ("UTF32" | "UTF32LE" | "UCS4LE", _) => WideForm::Utf32Le,
        _ => return Charset::named(&name).ok_or(CharsetError::Unknown)?.convert(bytes),
    };
    form.decode(bytes, 0).map_err(|error| CharsetError::Malformed { line: error.line as usize })
}

/// A name as the table has it. `//TRANSLIT` and `//IGNORE` matter only for a character that has no code.
fn normalized(name: &str) -> String {
    name.split("//").next().unwrap_or(name).to_ascii_uppercase().replace(['-', '_'], "")
}

/// Converts the other way, for `-fexec-charset`. It has no character set for UTF-8.
pub(crate) struct Encoder(Option<&'static Charset>);

impl Encoder {
    pub(crate) fn named(name: &str) -> Option<Self> {
        match &*normalized(name) {
            "UTF8" => Some(Self(None)),
            name => Some(Self(Some(Charset::named(name)?))),
        }
    }

    /// A code that is read back as `character`.
    pub(crate) fn encode(&self, character: char) -> Option<Vec<u8>> {
        let text = character.to_string();
        let Some(charset) = self.0.filter(|_| !character.is_ascii()) else { return Some(text.into_bytes()) };
        let usual = charset.encoding.encode(&text).0.into_owned();
        let mut codes = std::iter::once(usual).chain((0x80..=0xff).map(|byte| vec![byte]));
        codes.find(|code| charset.convert(code).is_ok_and(|(read, _)| read == text.as_bytes()))
    }
}

impl Charset {
    fn named(name: &str) -> Option<&'static Self> {
        CHARSETS.iter().find(|charset| charset.names.split(' ').any(|known| known == name))
    }

    fn convert(&self, mut bytes: &[u8]) -> Result<(Vec<u8>, OffsetMap), CharsetError> {
        let size = bytes.len();
        let mut text = String::with_capacity(size);
        let mut offsets = OffsetMap::default();
        let line_after = |text: &str| text.matches('\n').count() + 1;
        while !bytes.is_empty() {
            let Some(unit) = self.code_length(bytes).and_then(|length| bytes.split_off(..length)) else {
                return Err(CharsetError::Malformed { line: line_after(&text) });
            };
            let code = unit.iter().fold(0, |code, &byte| code << 8 | u32::from(byte));
            let character = match self.difference_at(code) {
                Some(Invalid(..)) => None,
                Some(Inexact(..)) => return Err(CharsetError::Inexact { line: line_after(&text) }),
                Some(Starts(first, _, start)) => char::from_u32(u32::from(start) + code - first),
                None if code < 0x80 => char::from_u32(code),
                None => self.look_up(unit),
            };
            let character = character.ok_or_else(|| CharsetError::Malformed { line: line_after(&text) })?;
            offsets.add_character(character, text.len(), size - bytes.len() - unit.len(), unit.len());
            text.push(character);
        }
        Ok((text.into_bytes(), offsets))
    }

    /// How many bytes the first code takes. `None` if they cannot be one.
    fn code_length(&self, bytes: &[u8]) -> Option<usize> {
        let is_japanese = self.encoding == web::EUC_JP;
        match (self.layout, bytes) {
            (Layout::ShiftJis, [0x81..=0x9f | 0xe0..=0xfc, ..]) => Some(2),
            (Layout::Euc, [0x8e, ..]) if is_japanese => Some(2),
            (Layout::Euc, [0x8f, ..]) if is_japanese => Some(3),
            (Layout::Euc, [0xa1..=0xfe, 0xa1..=0xfe, ..]) => Some(2),
            (Layout::Euc, [0xa0..=0xff, ..]) => None,
            (Layout::Gb18030, [0x81..=0xfe, b'0'..=b'9', ..]) => Some(4),
            (Layout::Double | Layout::Gb18030, [0x81..=0xfe, ..]) => Some(2),
            _ => Some(1),
        }
    }

    fn difference_at(&self, code: u32) -> Option<Difference> {
        let holds = |&(Invalid(first, last) | Inexact(first, last) | Starts(first, last, _)): &Difference| {
            (first..=last).contains(&code)
        };
        self.differences.iter().copied().find(holds)
    }

    fn look_up(&self, unit: &[u8]) -> Option<char> {
        let character = self.encoding.decode_without_bom_handling_and_without_replacement(unit)?.chars().next()?;
        let is_gap = self.has_gaps && matches!(character, '\u{80}'..='\u{9f}' | '\u{e000}'..='\u{f8ff}');
        if is_gap { None } else { Some(character) }
    }
}

#[cfg(test)]
mod tests {
    use super::CharsetError;

    fn convert(bytes: &[u8], name: &str) -> Result<Vec<u8>, CharsetError> {
        Ok(super::convert(bytes, name)?.0)
    }

    #[test]
    fn shift_jis_is_not_microsofts_code_page() {
        assert_eq!(convert(b"\x81\x60\x81\x7c\\", "Shift_JIS").unwrap(), "\u{301c}\u{2212}¥".as_bytes());
        assert_eq!(convert(b"\x81\x60\x81\x7c\\", "cp932").unwrap(), "\u{ff5e}\u{ff0d}\\".as_bytes());
    }

    #[test]
    fn what_cannot_be_converted_is_refused_at_its_line() {
        assert_eq!(convert(b"a\n\x81", "windows-1252"), Err(CharsetError::Malformed { line: 2 }));
        assert_eq!(convert(b"\xb0", "GBK"), Err(CharsetError::Malformed { line: 1 }));
        assert_eq!(convert(b"\n\na\xec", "CP1258"), Err(CharsetError::Inexact { line: 3 }));
        assert_eq!(convert(b"a", "IBM1047"), Err(CharsetError::Unknown));
    }

    #[test]
    fn the_name_or_a_mark_gives_the_order_of_bytes() {
        assert_eq!(convert(b"\0a", "UTF-16BE").unwrap(), b"a");
        assert_eq!(convert(b"a\0\0\0", "UTF-32").unwrap(), b"a");
        assert_eq!(convert(b"\xfe\xff\0a", "UTF-16").unwrap(), "\u{feff}a".as_bytes());
    }
}
