//! The settings of a C run, as the first line of an input chooses them.

use std::sync::Arc;

use cppx_driver::limits::Limit;
use cppx_driver::options::{Comments, Language, MacroDump, Mode, Options};
use cppx_driver::{FileCache, Input, Preprocessor};
use cppx_host::MemoryHost;
use cppx_token::Dialect;
use cppx_toolchain::{Compiler, Edition, Family, Request, Toolchain};

/// Low enough that no input takes more than a moment.
const LIMITS: [(Limit, u64); 7] = [
    (Limit::IncludeDepth, 6),
    (Limit::IncludeCount, 24),
    (Limit::TokenLength, 2_000),
    (Limit::Nesting, 64),
    (Limit::Memory, 4 << 20),
    (Limit::Calls, 3_000),
    (Limit::Output, 3_000),
];

const WARNINGS: &str = "-Wall -Wextra -Wundef -Wunused-macros -Wdate-time -Wsystem-headers";

/// The values of `__STDC_VERSION__` and `__cplusplus` that each digit stands for.
const VERSIONS: [(u32, u32); 6] =
    [(0, 199711), (199409, 201103), (199901, 201402), (201710, 201703), (202000, 202002), (202311, 202302)];

#[derive(Clone)]
pub(crate) struct Setup {
    pub(crate) options: Options,
    pub(crate) toolchain: Arc<Toolchain>,
    pub(crate) host: Arc<MemoryHost>,
    pub(crate) cache: Option<Arc<FileCache>>,
}

/// The first line, and the rest.
pub(crate) fn split_line(input: &[u8]) -> (&[u8], &[u8]) {
    memchr::memchr(b'\n', input).map_or((input, &[]), |end| (&input[..end], &input[end + 1..]))
}

impl Setup {
    /// The language and compiler that `letters` choose. With none, it is GNU C17 as gcc 12 has it.
    pub(crate) fn new(letters: &[u8]) -> Self {
        let has = |letter| letters.contains(&letter);
        let language = if has(b'+') {
            Language::Cxx
        } else if has(b'S') {
            Language::Assembler
        } else {
            Language::C
        };
        let digit = letters.iter().find_map(|letter| VERSIONS.get(usize::from(letter.wrapping_sub(b'0'))));
        let &(c, cxx) = digit.unwrap_or(&VERSIONS[3]);
        let edition = Edition {
            version: if language == Language::Cxx { cxx } else { c },
            strict: has(b's'),
            compiler_version: if has(b'n') { 15 } else { 12 },
            char_is_unsigned: has(b'u'),
            wchar_is_short: has(b'u'),
            modules: has(b'm'),
            openmp: has(b'o'),
            ..Edition::default()
        };
        let host = MemoryHost::default();
        // The built-in toolchain is slow to start, so a stray letter must not choose it.
        let toolchain = if letters.starts_with(b"b") {
            let request = Request { compiler: Compiler::BuiltIn, language, ..Request::default() };
            Toolchain::load(&host, &request).expect("the built-in toolchain needs nothing")
        } else {
            Toolchain::bare(if has(b'k') { Family::Clang } else { Family::Gcc }, edition, b"")
        };
        let mut options = Options { language, ..Options::default() };
        if has(b't') {
            options.lexical.trigraphs = Some(true);
        }
        for (limit, value) in LIMITS {
            options.limits.set(limit, value);
        }
        Self { options, toolchain: Arc::new(toolchain), host: Arc::new(host), cache: None }
    }

    /// Lets `letters` choose the mode and what is written, too.
    pub(crate) fn with_flags(mut self, letters: &[u8]) -> Self {
        let options = &mut self.options;
        for letter in letters {
            match letter {
                b'T' => options.mode = Mode::Traditional,
                b'O' => options.mode = Mode::DirectivesOnly,
                b'E' => options.mode = Mode::Preprocessed,
                b'F' => options.mode = Mode::MacrosOnly,
                b'P' => options.output.omit_line_markers = true,
                b'C' => options.output.comments = Comments::Keep,
                b'K' => options.output.comments = Comments::KeepInMacros,
                b'M' => options.output.macros = MacroDump::Final,
                b'D' => options.output.macros = MacroDump::Definitions,
                b'N' => options.output.macros = MacroDump::Names,
                b'U' => options.output.macros = MacroDump::Used,
                b'I' => options.output.include_directives = true,
                b'H' => options.output.trace_headers = true,
                b'G' => options.missing_headers_are_generated = true,
                b'W' => {
                    for flag in WARNINGS.split(' ') {
                        options.warnings.apply(flag);
                    }
                }
                b'p' => options.warnings.apply("-pedantic"),
                b'i' => options.forced_includes = vec!["a.h".into()],
                b'j' => options.macro_files = vec!["a.h".into()],
                _ => {}
            }
        }
        self
    }

    /// How the output is to be cut into tokens. Its trigraphs have been replaced already.
    pub(crate) fn dialect(&self) -> Dialect {
        Dialect { trigraphs: false, ..self.start(b"").dialect() }
    }

    pub(crate) fn start(&self, source: &[u8]) -> Preprocessor {
        let Self { options, toolchain, host, cache } = self.clone();
        Preprocessor::new(
            Input::Text { name: "main.c".into(), bytes: source.to_vec() },
            options,
            toolchain,
            host,
            cache,
        )
    }
}
