//! Doing a compiler's preprocessing for it, where the object file and the warnings come out the same.
//!
//! A job is taken only if each of its programs, flags, pragmas and built-in macros is on a list of those that are
//! known to be safe. Any other is declined, and the caller runs the command as it stands.
//!
//! gcc is handed the source with its headers inlined. It runs the conditionals and expands the macros itself,
//! so it sees the comments and columns that it would have seen. clang expands no macro in preprocessed input, and gets
//! finished text. The source's directives follow that text, so that clang gives its warnings about them.

mod extensions;
mod flags;
mod function_names;
mod header_guard;
mod inline;
mod layout;
mod mentions;
mod pieces;
mod pragmas;
mod programs;
mod text;
mod warnings;

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::command::{Kind, RuleRequest, Step};
use cppx_driver::literal;
use cppx_driver::options::{Language, Mode};
use cppx_host::FileKind;
use cppx_toolchain::{Family, Indirection, OUTPUT_VARIABLES, Toolchain};

#[cfg(unix)]
pub(crate) use self::flags::is_known_feature;
use self::programs::Programs;
pub use self::programs::Trust;
use self::text::LaunchText;
use crate::command::Goal;
use crate::config::Config;
use crate::job::{CommandLine, Job};
use crate::run::Run;
use cppx_token::diagnostic::Diagnostic;
use cppx_toolchain::Compiler;

/// Why a command is to be run as it stands.
#[derive(Debug)]
pub struct Declined(pub String);

impl From<Diagnostic> for Declined {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(diagnostic.message().to_owned())
    }
}

pub(crate) fn decline<T>(reason: impl Into<String>) -> Result<T, Declined> {
    Err(Declined(reason.into()))
}

/// A compiler's command whose preprocessing has been done.
#[derive(Debug)]
pub struct Launch {
    /// The command, but for its input and output.
    words: Vec<OsString>,
    object: PathBuf,
    text_name: PathBuf,
    text: LaunchText,
    rule: Option<(PathBuf, Vec<u8>)>,
    uses_farm: bool,
    chooses_color: bool,
}

impl Launch {
    /// Preprocesses the input of `words`, which are `[LAUNCHER…] COMPILER ARGUMENTS…`. Nothing is written.
    pub fn prepare(mut config: Config, words: &[OsString], trust: &Trust) -> Result<Self, Declined> {
        let programs = Programs::check(&*config.host, words, trust)?;
        config.settings.compiler = Compiler::Program(programs.compiler().to_owned());
        let line = CommandLine::parse(config, &words[programs.words.len()..])?;
        let chooses_color = line.command.color.is_some();
        let (mut job, language) = compilation(line)?;
        // The compiler gets the same flags with the text, and says then which it does not know.
        job.config.settings.options.warnings.take_written_flags();
        let name = PathBuf::from(job.source().file_name().unwrap_or_default());
        let object = job.output.clone().unwrap_or_else(|| name.with_extension("o"));
        let host = &*job.config.host;
        if object == Path::new("-") || object != Path::new("/dev/null") && is_special(&job, &object) {
            return decline("the object does not go to a file");
        }

        let request = job.config.settings.request(Kind::Source(language)).normalized();
        let toolchain = Arc::new(Toolchain::load(host, &request)?);
        check_toolchain(&toolchain, &programs)?;
        let flags = flags::for_text(&job, toolchain.family())?;
        let (text, run) = LaunchText::make(&job, &toolchain, language)?;
        if programs.farm.is_none() && !text.warnings.is_empty() {
            return decline("the source draws warnings, and there is no farm");
        }
        check_precompiled_headers(&job, &run, |file| host.metadata(file).is_ok())?;
        if toolchain.family() == Family::Clang {
            check_one_rule_request(&job)?;
        }
        let rule = match job.rule_file() {
            Some(file) if file == Path::new("-") => return decline("the rule does not go to a file"),
            Some(file) => Some((file, job.rule(&run)?)),
            None => None,
        };
        Ok(Self {
            words: [programs.words, &flags].concat(),
            object,
            text_name: name.with_extension(language.preprocessed_extension()),
            text,
            rule,
            uses_farm: programs.farm.is_some(),
            chooses_color,
        })
    }

    /// A name for the file that holds the text. Its extension tells the compiler what it is.
    pub fn text_name(&self) -> &Path {
        &self.text_name
    }

    /// Writes the text.
    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        self.text.write(out)
    }

    /// The object file that the command makes.
    pub fn object(&self) -> &Path {
        &self.object
    }

    /// The dependency file that the command asks for, and its contents.
    pub fn rule(&self) -> Option<(&Path, &[u8])> {
        self.rule.as_ref().map(|(file, rule)| (file.as_path(), rule.as_slice()))
    }

    /// Checks what the compiler has made of the text. If that is declined, the command is to be run as it stands.
    pub fn check_result(&self, messages: &[u8], object: impl FnOnce() -> io::Result<Vec<u8>>) -> Result<(), Declined> {
        // Through a farm, the untouched command would have its warnings from preprocessed text too.
        if !messages.is_empty() && !self.uses_farm {
            return decline("the preprocessed text drew warnings");
        }
        self.text.warnings.check_given(messages)?;
        if self.text.may_show_positions && !object().is_ok_and(|bytes| !function_names::holds_position(&bytes)) {
            return decline("the object names a function by its line and column");
        }
        Ok(())
    }

    /// Whether the command turns colour on or off, and does not leave that to the terminal.
    pub fn chooses_color(&self) -> bool {
        self.chooses_color
    }

    /// The command that compiles the text in `text_file` to `object`.
    pub fn command(&self, text_file: &Path, object: &Path) -> Vec<OsString> {
        self.words.iter().cloned().chain(["-o".into(), object.into(), text_file.into()]).collect()
    }
}

/// The job of a command that compiles one C or C++ file to an object, and does nothing else.
fn compilation(line: CommandLine) -> Result<(Job, Language), Declined> {
    let command = &line.command;
    let compiles = command.last_step == Step::Assemble && command.rule.request != Some(RuleRequest::Instead);
    let ([operand], true, Goal::Run) = (&command.operands[..], compiles, command.goal) else {
        return decline("the command does not compile exactly one file with -c");
    };
    let operand = operand.clone();
    let mut job = line.into_job(operand);
    job.makes_object = true;
    if let Some(name) = OUTPUT_VARIABLES.iter().find(|name| job.config.host.variable(name.as_ref()).is_some()) {
        return decline(format!("{name} asks for the preprocessor's own output"));
    }
    // What is read from a pipe would be gone if the compiler had to read it after all.
    let is_file = job.source() != "-" && !is_special(&job, job.source());
    match job.config.settings.kind_of(job.source())? {
        kind @ Kind::Source(language @ (Language::C | Language::Cxx))
            if is_file && job.config.settings.mode(kind) == Mode::Standard =>
        {
            Ok((job, language))
        }
        _ => decline("the input is not a file of standard C or C++"),
    }
}

fn is_special(job: &Job, path: &Path) -> bool {
    job.config.host.metadata(path).is_ok_and(|found| found.kind != FileKind::File)
}

fn check_toolchain(toolchain: &Toolchain, programs: &Programs) -> Result<(), Declined> {
    let compiler = programs.compiler().display();
    match toolchain.indirection() {
        Indirection::None => {}
        _ if programs.is_compiler_trusted => {}
        Indirection::Wrapped => return decline(format!("'{compiler}' is a wrapper, which may change the command")),
        Indirection::Configured => return decline(format!("'{compiler}' is configured to change the command")),
    }
    if programs.farm == Some(programs::Farm::Icecream) && toolchain.family() == Family::Gcc {
        return decline("icecream drops the flag that has gcc expand the macros of the text");
    }
    if toolchain.edition().ms_extensions {
        return decline("Microsoft's dialect is not known to be safe without the source");
    }
    Ok(())
}

/// A name in quotes, for a line marker or `#line`. `\?` keeps one such as `a??!.h` from holding a trigraph.
pub(crate) fn quote_name(name: &[u8]) -> Vec<u8> {
    let mut quoted = Vec::with_capacity(name.len() + 2);
    for byte in literal::quote(name) {
        if byte == b'?' && quoted.last() == Some(&b'?') {
            quoted.push(b'\\');
        }
        quoted.push(byte);
    }
    quoted
}

/// Which file gets the rule under `-Wp,-MMD,a.d -MF b.d` depends on who takes the first flag apart.
pub(crate) fn check_one_rule_request(job: &Job) -> Result<(), Declined> {
    let asks = |is_passed_on: bool| {
        job.flags.iter().any(|flag| flag.is_passed_on == is_passed_on && matches!(flag.name, "-MD" | "-MMD" | "-MF"))
    };
    if asks(true) && asks(false) {
        return decline("both the driver and the preprocessor are asked for a dependency file");
    }
    Ok(())
}

/// A compiler takes `a.h.gch` in place of `a.h`, even from an earlier directory, and even if it is out of date.
pub(crate) fn check_precompiled_headers(job: &Job, run: &Run, exists: impl Fn(&Path) -> bool) -> Result<(), Declined> {
    // Only a forced header or the first that the source includes can be precompiled. `stdc-predef.h` comes before.
    let count = job.config.settings.options.forced_includes.len().min(1) + 2;
    let (quote, angle) = run.engine.search_path();
    let beside = [Path::new(""), job.source().parent().unwrap_or(Path::new(""))];
    let directories = [&beside[..], &quote, &angle].concat();
    for header in run.dependencies().skip(1).take(count) {
        let names = directories.iter().filter_map(|directory| header.path.strip_prefix(directory).ok());
        for name in names {
            for (directory, extension) in directories.iter().flat_map(|&path| [(path, "gch"), (path, "pch")]) {
                let file = directory.join(name).with_added_extension(extension);
                if exists(&file) {
                    return decline(format!("the compiler may use the precompiled header '{}'", file.display()));
                }
            }
        }
    }
    Ok(())
}
