//! Reading facts out of a list of `#define` lines.

use crate::{Edition, Family};

/// One `#define` or `#undef` to a line, with single spaces, as compilers print them.
#[derive(Clone, Copy)]
pub(crate) struct Macros<'a>(pub(crate) &'a [u8]);

impl<'a> Macros<'a> {
    /// The body of an object-like macro, after the last line that names it.
    fn body(self, name: &str) -> Option<&'a [u8]> {
        let named = |line: &'a [u8], directive: &[u8]| {
            let rest = line.strip_prefix(directive)?.strip_prefix(name.as_bytes())?;
            matches!(rest, [] | [b' ', ..]).then(|| rest.trim_ascii())
        };
        let mut lines = self.0.rsplit(|&byte| byte == b'\n');
        lines.find_map(|line| named(line, b"#define ").map(Some).or(named(line, b"#undef ").map(|_| None)))?
    }

    pub(crate) fn has(self, name: &str) -> bool {
        self.body(name).is_some()
    }

    fn number(self, name: &str) -> Option<u32> {
        str::from_utf8(self.body(name)?).ok()?.trim_end_matches('L').parse().ok()
    }

    pub(crate) fn family(self) -> Family {
        if self.has("__clang__") { Family::Clang } else { Family::Gcc }
    }

    pub(crate) fn edition(self) -> Edition {
        Edition {
            version: self.number("__cplusplus").or(self.number("__STDC_VERSION__")).unwrap_or(0),
            strict: self.has("__STRICT_ANSI__"),
            compiler_version: self.number("__clang_major__").or(self.number("__GNUC__")).unwrap_or(0),
            has_char8_t: self.has("__cpp_char8_t"),
            char_is_unsigned: self.has("__CHAR_UNSIGNED__"),
            wchar_is_unsigned: self.body("__WCHAR_TYPE__").is_some_and(|name| name.windows(2).any(|two| two == b"un")),
            wchar_is_short: self.number("__SIZEOF_WCHAR_T__") == Some(2),
            // clang has modules too, but its preprocessor takes their lines for text.
            modules: self.has("__cpp_modules") && self.family() == Family::Gcc,
            openmp: self.has("_OPENMP"),
            openacc: self.has("_OPENACC"),
            targets_windows: self.has("_WIN32"),
            // No macro shows Microsoft's modes, unless the target is Windows.
            ..Edition::default()
        }
    }
}
