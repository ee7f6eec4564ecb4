//! How to preprocess.

use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cppx_build::command::{Kind, Selection};
use cppx_driver::hooks;
use cppx_driver::options::Predefinition;

use crate::{Cache, Cancellation, Compiler, Diagnostic, Header, Host, Language, Limit, MissingHeader, Source, host};

/// The settings of a run. The most usual have a method each, and [`with_flags`](Self::with_flags) reaches them all.
///
/// One configuration serves any number of runs and threads.
///
/// ```
/// use cppx::{Config, Language, Limit, Preprocessor, Source};
///
/// let config = Config::new()
///     .with_language(Language::Cxx)
///     .with_include_directory("include")
///     .with_file("include/version.h", "VERSION __cplusplus")
///     .with_macro("VERSION=3")
///     .with_limit(Limit::IncludeDepth, 20)
///     .with_flags(["-std=c++20", "-P"])?;
/// let mut run = Preprocessor::new(Source::text("main", "#include <version.h>"), &config)?;
/// let mut text = Vec::new();
/// run.write_text(&mut text, |diagnostic| eprintln!("{diagnostic}"))?;
/// assert_eq!(text.trim_ascii(), b"3 202002L");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Config(pub(crate) cppx_build::Config);

impl Config {
    /// Reads this machine's files with the built-in toolchain. It starts no process and writes no file.
    pub fn new() -> Self {
        let mut config = cppx_build::Config::default();
        config.settings.options.asks_for_huge_pages = true;
        Self(config)
    }

    /// Reaches files, the environment and the clock through `host`. A [`MemoryHost`](crate::MemoryHost) keeps runs
    /// from seeing anything of this machine.
    pub fn with_host(mut self, host: impl Host + 'static) -> Self {
        self.0.host = host::for_engines(host);
        self
    }

    /// Shares headers and toolchains with the other runs that use `cache`.
    pub fn with_cache(mut self, cache: Cache) -> Self {
        self.0.cache = Some(cache.0);
        self
    }

    /// Matches `compiler`, as `--cc` does. A real one is asked about itself, and its answers are cached on disk.
    pub fn with_compiler(mut self, compiler: Compiler) -> Self {
        self.0.settings.compiler = compiler.for_engine();
        self
    }

    /// Reads the source as `language` whatever its name, as `-x` does.
    pub fn with_language(mut self, language: Language) -> Self {
        self.0.settings.kind = Some(Kind::Source(language.for_engine()));
        self
    }

    /// Defines a macro, as `-D` does: `NAME`, `NAME=BODY` or `NAME(PARAMETERS)=BODY`.
    pub fn with_macro(mut self, definition: impl Into<Vec<u8>>) -> Self {
        self.0.settings.options.predefinitions.push(Predefinition::Define(definition.into()));
        self
    }

    /// Removes a macro, as `-U` does.
    pub fn without_macro(mut self, name: impl Into<Vec<u8>>) -> Self {
        self.0.settings.options.predefinitions.push(Predefinition::Undefine(name.into()));
        self
    }

    /// Searches `directory` for headers, as `-I` does.
    pub fn with_include_directory(mut self, directory: impl Into<PathBuf>) -> Self {
        self.0.settings.options.search.angle.push(directory.into().into());
        self
    }

    /// Has runs find `contents` at `path`, whatever the host has there. All other headers are still shared through
    /// a [`Cache`], and a change to `contents` needs no refresh.
    pub fn with_file(mut self, path: impl Into<PathBuf>, contents: impl Into<Vec<u8>>) -> Self {
        self.0.files.push((path.into(), contents.into().into()));
        self
    }

    /// Asks `resolver` for each header before any directory is searched. If it gives `None`, the search goes on.
    ///
    /// A [`Source::text`] is known by its name: the first with each name is the one that counts. `#include_next` does
    /// not ask, and in a resolved header it searches all the directories.
    ///
    /// ```
    /// # use cppx::{Config, Preprocessor, Source};
    /// let config = Config::new()
    ///     .with_resolver(|header| (header.name() == "version.h").then(|| Source::text("<version>", "#define V 3")));
    /// let mut run = Preprocessor::new(Source::text("a.c", "#include <version.h>\nV"), &config)?;
    /// let token = run.next_token().unwrap();
    /// assert_eq!(run.text(token), "3");
    /// # Ok::<(), cppx::Diagnostic>(())
    /// ```
    pub fn with_resolver(mut self, resolver: impl Fn(Header<'_>) -> Option<Source> + Send + Sync + 'static) -> Self {
        let resolve = move |name: &Path, angled, includer: &Path| Some(resolver(Header { name, angled, includer })?.0);
        self.0.hooks.resolver = Some(Arc::new(resolve));
        self
    }

    /// Asks `handler` about each header that an include wants and neither the resolver nor the search finds. To
    /// `__has_include`, such a header stays missing. A [`Source::text`] is known by its name, as with a resolver.
    ///
    /// ```
    /// # use cppx::{Config, MissingHeader, Preprocessor, Source};
    /// let config = Config::new().with_missing_header_handler(|header| match header.name().to_str() {
    ///     Some("config.h") => MissingHeader::Supply(Source::text("config.h", "#define SIZE 8")),
    ///     _ => MissingHeader::Skip,
    /// });
    /// let mut run = Preprocessor::new(Source::text("a.c", "#include <no.h>\n#include <config.h>\nSIZE"), &config)?;
    /// let token = run.next_token().unwrap();
    /// assert_eq!(run.text(token), "8");
    /// # Ok::<(), cppx::Diagnostic>(())
    /// ```
    pub fn with_missing_header_handler(
        mut self,
        handler: impl Fn(Header<'_>) -> MissingHeader + Send + Sync + 'static,
    ) -> Self {
        let handle = move |name: &Path, angled, includer: &Path| match handler(Header { name, angled, includer }) {
            MissingHeader::Report => hooks::MissingHeader::Report,
            MissingHeader::Skip => hooks::MissingHeader::Skip,
            MissingHeader::Supply(source) => hooks::MissingHeader::Supply(source.0),
        };
        self.0.hooks.missing_header_handler = Some(Arc::new(handle));
        self
    }

    /// Gives these names the [numbers](crate::Identifier) 0, 1, 2 and so on in every run. It replaces any earlier list.
    pub fn with_keywords(mut self, keywords: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.0.keywords = keywords.into_iter().map(Into::into).collect();
        self
    }

    /// Has macros replaced in the pragmas that start with these words, such as `pack` or `GCC unroll`, though not in
    /// those words. With no words, that is every pragma for the compiler that the preprocessor does not read itself.
    pub fn with_expanded_pragma(mut self, words: &str) -> Self {
        self.0.settings.options.expanded_pragmas.push(words.split_whitespace().map(str::to_owned).collect());
        self
    }

    /// Says whether `#ident` comes [as a token](crate::TokenKind::IdentDirective). By default it gives none.
    pub fn with_ident_directives(mut self, are_given: bool) -> Self {
        self.0.settings.options.gives_ident_directives = are_given;
        self
    }

    /// Says whether every location knows its [`include_stack`](crate::Preprocessor::include_stack), even in a header
    /// that is entered many times. Each time then has locations of its own, whose number counts against
    /// [`Limit::Memory`]. By default they all share the same.
    pub fn with_include_stacks(mut self, are_kept: bool) -> Self {
        self.0.settings.options.separates_inclusions = are_kept;
        self
    }

    /// Says whether runs keep the [`chain`](crate::Preprocessor::chain) of each token. By default they do not.
    pub fn with_chains(mut self, keeps_chains: bool) -> Self {
        self.0.keeps_chains = keeps_chains;
        self
    }

    /// Lets `cancellation` stop runs.
    pub fn with_cancellation(mut self, cancellation: Cancellation) -> Self {
        self.0.hooks.cancelled = Some(cancellation.0);
        self
    }

    /// Starts relative paths in `directory`, and not in the host's current one.
    pub fn with_working_directory(mut self, directory: impl Into<PathBuf>) -> Self {
        self.0.settings.options.directory = Some(directory.into());
        self
    }

    /// Changes a limit.
    pub fn with_limit(mut self, limit: Limit, value: u64) -> Self {
        self.0.settings.options.limits.set(limit.for_engine(), value);
        self
    }

    /// Applies flags in gcc's syntax. Those that name files to write, such as `-o` and `-MD`, have no effect here.
    pub fn with_flags(self, flags: impl IntoIterator<Item = impl Into<OsString>>) -> Result<Self, Diagnostic> {
        self.0.with_flags(flags.into_iter().map(Into::into).collect()).map(Self)
    }

    /// Has [`write_text`](crate::Preprocessor::write_text) write the main file's own text, with its macros expanded and
    /// its comments and `#include` lines kept, as `--main-file-only` does.
    pub fn with_main_file_only(mut self) -> Self {
        self.0.settings.selection = Some(Selection::MainFile);
        self
    }

    /// Has [`write_text`](crate::Preprocessor::write_text) write the main file with only these macros expanded, and
    /// every other byte as it was, as `--expand-only` does. Each call of one that has to stay gets a warning.
    ///
    /// ```
    /// # use cppx::{Config, Preprocessor, Source};
    /// let config = Config::new().with_macro("OLD(x)=new(x, LIMIT)").with_macro("LIMIT=9").with_expand_only(["OLD"]);
    /// let mut text = Vec::new();
    /// Preprocessor::new(Source::text("a.c", "n  =  OLD(1); // once\n"), &config)?.write_text(&mut text, drop)?;
    /// assert_eq!(text, b"n  =  new(1, LIMIT); // once\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_expand_only(mut self, names: impl IntoIterator<Item = impl Into<Vec<u8>>>) -> Self {
        self.0.settings.selection = Some(Selection::Macros(names.into_iter().map(Into::into).collect()));
        self
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Config {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
