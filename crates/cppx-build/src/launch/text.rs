//! The text that the compiler is given.

use std::io::{self, Write};
use std::sync::Arc;

use cppx_driver::options::Language;
use cppx_host::{describe, path_to_bytes};
use cppx_token::Text;
use cppx_toolchain::{Family, Toolchain};
use memchr::memmem;

use super::inline::{ENTERED, FORBIDDEN, Inlined, Inliner};
use super::layout::{may_have_empty_body, mixes_indentation};
use super::mentions::mentions_any;
use super::pieces::Pieces;
use super::warnings::ExpectedWarnings;
use super::{Declined, Job, decline, extensions, function_names, quote_name};
use crate::run::Run;
use cppx_token::diagnostic::Diagnostic;

/// Built-in macros that only expansion shows the use of, and whose use is unsafe or must be judged.
const WATCHED_BUILTINS: &[&str] =
    &["_Pragma", "__BASE_FILE__", "__DATE__", "__INCLUDE_LEVEL__", "__TIMESTAMP__", "__TIME__"];

/// Operators that would look for files on the machine that compiles. The conditions that use them have been decided.
const FILE_OPERATORS: &[&str] = &["__has_embed", "__has_include", "__has_include_next"];

/// What shows clang the column of a token, or the line of one in a call of several lines.
const SHOWS_POSITION: &[&str] =
    &["__builtin_COLUMN", "__builtin_FUNCSIG", "__builtin_LINE", "__builtin_dump_struct", "__builtin_source_location"];

#[derive(Debug)]
pub(super) struct LaunchText {
    head: Arc<Text>,
    inlined: Pieces,
    pub(super) warnings: ExpectedWarnings,
    /// Whether the object may hold a line and column of the text, and must be searched for one.
    pub(super) may_show_positions: bool,
}

/// How much of the source a run looks at.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    Directives,
    Everything,
}

impl LaunchText {
    /// The text of `job`, and the run that has made it.
    pub(super) fn make(job: &Job, toolchain: &Arc<Toolchain>, language: Language) -> Result<(Self, Run), Declined> {
        let mut head = b"# 0 ".to_vec();
        head.extend(quote_name(path_to_bytes(job.source())));
        head.push(b'\n');
        match toolchain.family() {
            Family::Gcc => Self::for_gcc(job, toolchain, head),
            Family::Clang => Self::for_clang(job, toolchain, language, head),
        }
    }

    pub(super) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(self.head.bytes())?;
        self.inlined.write(out)
    }

    /// Macros are expanded here only if the source mentions a built-in one that needs watching. Where it does not, the
    /// text makes the use of one an error, in case `##` makes its name.
    fn for_gcc(job: &Job, toolchain: &Arc<Toolchain>, mut head: Vec<u8>) -> Result<(Self, Run), Declined> {
        let (Inlined { text: mut inlined, files, headers }, run, warnings) =
            inline(job, toolchain, Pass::Directives, &mut io::sink())?;
        let mut forbidden = FILE_OPERATORS.to_vec();
        if mentions_any(&files, run.engine.dialect(), WATCHED_BUILTINS) {
            inline(job, toolchain, Pass::Everything, &mut io::sink())?;
        } else {
            forbidden.extend(WATCHED_BUILTINS);
        }

        if job.config.settings.debug_level > 0 {
            // As `-fworking-directory` does, so that a machine of the farm does not record its own directory.
            let directory = working_directory(job)?;
            head.extend([b"# 1 ", &quote_name(&[&directory, &b"//"[..]].concat())[..], b"\n"].concat());
        }
        _ = writeln!(head, "# 1 \"<built-in>\" 3\n#define {FORBIDDEN}(a, b)");
        for name in forbidden {
            _ = writeln!(head, "#ifdef {name}\n#undef {name}\n#define {name} {FORBIDDEN}()\n#endif");
        }
        // ccache drops `-fdirectives-only`, and gcc then expands no macro. The `@` keeps such a text from compiling.
        _ = writeln!(head, "{FORBIDDEN}(@, @)");

        let tail = &mut inlined.own;
        if headers > 0 {
            tail.extend(b"#if 0");
            for number in 1..=headers {
                _ = write!(tail, " || !defined {ENTERED}{number}");
            }
            tail.extend(b"\n#error a header that cppx entered was skipped\n#endif\n");
        }
        Ok((Self { head: Arc::new(Text::new(head)), inlined, warnings, may_show_positions: false }, run))
    }

    fn for_clang(
        job: &Job,
        toolchain: &Arc<Toolchain>,
        language: Language,
        mut head: Vec<u8>,
    ) -> Result<(Self, Run), Declined> {
        // Up to version 20, clang expands its predefined macros in the text again, even a `linux` that was undefined.
        for name in ["i386", "linux", "mips", "sparc", "sun", "unix"].iter().filter(|name| toolchain.defines(name)) {
            _ = writeln!(head, "#undef {name}");
        }
        // The directives that follow the finished text start with the warnings that the source started with.
        head.extend(b"#pragma clang diagnostic push\n");
        let (directives, run, warnings) = inline(job, toolchain, Pass::Everything, &mut head)?;
        head.extend(b"#pragma clang diagnostic pop\n");

        // Finished text has each path as it is, in markers and for `__FILE__`, where clang would convert a trigraph.
        if let Some(file) = run.dependencies().find(|file| path_to_bytes(file.path).windows(2).any(|two| two == b"??"))
        {
            return decline(format!("'{}' may hold a trigraph", file.path.display()));
        }
        let mut unsafe_names = SHOWS_POSITION.to_vec();
        // clang's driver passes no prefix map on for preprocessed input.
        if !job.config.settings.options.prefix_maps.is_empty() {
            unsafe_names.push("__builtin_FILE");
        }
        if let Some(name) = unsafe_names.iter().find(|name| memmem::find(&head, name.as_bytes()).is_some()) {
            return decline(format!("'{name}' needs the source itself"));
        }
        let head = Arc::new(Text::new(head));
        check_layout(job, &run, &head)?;
        extensions::check(job, &run, toolchain, language, &head)?;
        let may_show_positions =
            language == Language::Cxx && function_names::is_in_assertions(&head, run.engine.dialect())?;
        Ok((Self { head, inlined: directives.text, warnings, may_show_positions }, run))
    }
}

/// Declines a source whose layout may draw a warning from clang that its `finished` text cannot.
fn check_layout(job: &Job, run: &Run, finished: &Arc<Text>) -> Result<(), Declined> {
    let dialect = run.engine.dialect();
    if may_have_empty_body(Arc::clone(finished), dialect) {
        return decline("clang gives no -Wempty-body without the source");
    }
    // A flag or a pragma may turn the warning on.
    let names_warning =
        |text: &[u8]| ["-Wall", "=all", "misleading"].iter().any(|name| memmem::find(text, name.as_bytes()).is_some());
    if !job.flags.iter().any(|flag| names_warning(flag.in_one_word().as_encoded_bytes()))
        && !names_warning(finished.bytes())
    {
        return Ok(());
    }
    for file in run.dependencies().filter(|file| !file.system) {
        let source = job.config.host.read(file.path, u64::MAX).map_err(|cause| Declined(describe(&cause)))?;
        if mixes_indentation(Arc::new(Text::new(source.bytes)), dialect) {
            return decline(format!(
                "'{}' mixes tabs and spaces, which -Wmisleading-indentation sees",
                file.path.display()
            ));
        }
    }
    Ok(())
}

/// Runs `job` under an [`Inliner`]. The finished text, if the pass makes it, goes to `finished`.
fn inline(
    job: &Job,
    toolchain: &Arc<Toolchain>,
    pass: Pass,
    finished: &mut dyn Write,
) -> Result<(Inlined, Run, ExpectedWarnings), Declined> {
    let mut run = Run::with_toolchain(job.input(), &job.config, Arc::clone(toolchain))?;
    let mut warnings = ExpectedWarnings::default();
    let mut accepted = Ok(());
    let mut report = |diagnostic: Diagnostic| {
        if accepted.is_ok() {
            accepted = warnings.add(&diagnostic, toolchain.family());
        }
    };
    let mut written = Ok(());
    let inliner = Inliner::new(toolchain, run.engine.dialect());
    let inliner = run.engine.observe_directives(inliner, |engine| match pass {
        Pass::Directives => engine.scan(&mut report),
        Pass::Everything => written = engine.write_text(finished, &mut report),
    });
    written.map_err(|cause| Declined(describe(&cause)))?;
    accepted?;
    Ok((inliner.finish()?, run, warnings))
}

/// The current directory as gcc spells it: as in `PWD`, if that leads there through a link.
fn working_directory(job: &Job) -> Result<Vec<u8>, Declined> {
    let host = &*job.config.host;
    let real = host.current_dir().map_err(|cause| Declined(describe(&cause)))?;
    let named = host.variable("PWD".as_ref()).map(std::path::PathBuf::from);
    let named = named.filter(|path| path.is_absolute() && host.canonicalize(path).is_ok_and(|path| path == real));
    Ok(path_to_bytes(&named.unwrap_or(real)).to_vec())
}
