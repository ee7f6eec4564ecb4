//! The `compile_commands.json` that CMake, Meson, Bear, Linux and `clang -MJ` write.
//!
//! A database may come from a stranger. Reading one runs nothing, and its entries run only the compilers that
//! [`Compilers`] trusts, with none of the flags that load code or write files.

mod command;
mod compilers;
mod names;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::command::{Kind, Operand, Origin, RuleOptions};
use crate::make_rule::Target;
use cppx_driver::limits::Limit;
use cppx_driver::options::Language;
use cppx_host::{Host, describe, path_to_bytes};
use cppx_token::encoding;
use serde_json::Value;

use self::command::PrecompiledHeaders;
pub use self::compilers::Compilers;
use crate::config::Config;
use crate::error;
use crate::job::{CommandLine, Job};
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind, Place};

/// How one file is compiled.
#[derive(Clone, Debug)]
pub struct Entry {
    directory: PathBuf,
    file: PathBuf,
    output: PathBuf,
    /// A path that is this entry's alone, without an extension.
    text_stem: PathBuf,
    words: Vec<OsString>,
    precompiled: Arc<PrecompiledHeaders>,
}

/// The entries of the database at `path`, which is read through the host of `config`.
pub fn read(path: &Path, config: &Config) -> Result<Vec<Entry>, Diagnostic> {
    let at_line = |kind, why: String, line: usize| error(kind, why).at(Place::new(path, line as u32, 0));
    let contents = config.host.read(path, config.settings.options.limits.get(Limit::FileSize)).map_err(|cause| {
        at_line(DiagnosticKind::FileAccess, format!("cannot read the database: {}", describe(&cause)), 0)
    })?;
    let mut bytes = encoding::decode(contents.bytes)
        .map_err(|cause| at_line(DiagnosticKind::InvalidEncoding, cause.to_string(), cause.line as usize))?;
    blank_last_comma(&mut bytes);
    let objects: Vec<Value> = serde_json::from_slice(&bytes).map_err(|cause| {
        at_line(DiagnosticKind::InvalidDatabase, format!("not a compilation database: {cause}"), cause.line())
    })?;

    let base = path.parent().unwrap_or(path);
    let mut names = names::Names::default();
    let mut entries = Vec::with_capacity(objects.len());
    for (index, object) in objects.into_iter().enumerate() {
        let entry = Entry::new(&object, base, &*config.host, &mut names);
        entries.push(
            entry.map_err(|why| at_line(DiagnosticKind::InvalidDatabase, format!("entry {} {why}", index + 1), 0))?,
        );
    }
    let precompiled: Arc<PrecompiledHeaders> = Arc::new(entries.iter().filter_map(Entry::precompiled_header).collect());
    for entry in &mut entries {
        entry.precompiled = Arc::clone(&precompiled);
    }
    Ok(entries)
}

impl Entry {
    fn new(object: &Value, base: &Path, host: &dyn Host, names: &mut names::Names) -> Result<Self, &'static str> {
        let directory = base.join(object["directory"].as_str().ok_or("has no \"directory\"")?);
        let file = PathBuf::from(object["file"].as_str().ok_or("has no \"file\"")?);
        let words: Option<Vec<OsString>> = match (&object["arguments"], &object["command"]) {
            (Value::Array(words), _) => words.iter().map(|word| word.as_str().map(OsString::from)).collect(),
            (_, Value::String(command)) => command::split(command),
            _ => return Err("has neither \"arguments\" nor \"command\""),
        };
        let words = words.ok_or("has a command that cannot be split into words")?;
        let output_flag = || {
            // A response file that cannot be read is reported when the entry is prepared.
            let words = command::with_response_files(host, &directory, &words).unwrap_or_else(|_| words.clone());
            command::last_value(&words, "-o").map(PathBuf::from)
        };
        let output = object["output"].as_str().map(PathBuf::from).or_else(output_flag);
        let output = output.unwrap_or_else(|| Path::new(file.file_name().unwrap_or_default()).with_extension("o"));
        let text_stem = names.claim(output.strip_prefix(&directory).unwrap_or(&output));
        Ok(Self { directory, file, output, text_stem, words, precompiled: Arc::default() })
    }

    /// If the entry makes a precompiled header, that file and its source.
    fn precompiled_header(&self) -> Option<(PathBuf, PathBuf)> {
        let is_precompiled = self.output.extension().is_some_and(|extension| extension == "gch" || extension == "pch");
        is_precompiled.then(|| (self.directory.join(&self.output), self.file.clone()))
    }

    /// Where the command runs.
    pub fn directory(&self) -> &Path {
        &self.directory
    }

    /// The file that it compiles.
    pub fn file(&self) -> &Path {
        &self.file
    }

    /// The object file that it makes.
    pub fn output(&self) -> &Path {
        &self.output
    }

    /// A job whose [rule](Job::rule) names every header, with [`Self::output`] as its target. Fails if a flag or the
    /// compiler is refused.
    ///
    /// Its [text file](Job::text_file) is that output with `.i` or `.ii` for its extension. The path is relative, never
    /// leads upward, and belongs to no other entry.
    pub fn job(&self, config: &Config, compilers: &Compilers) -> Result<Job, Diagnostic> {
        let invalid = |why: String| error(DiagnosticKind::InvalidDatabase, why);
        let [program, arguments @ ..] = command::without_launchers(&self.words) else {
            return Err(invalid("the command is empty".to_owned()));
        };
        let compiler = compilers.choose(&*config.host, &self.directory, program.as_ref())?;
        let arguments = command::with_response_files(&*config.host, &self.directory, arguments).map_err(invalid)?;
        let is_plain_assembly = self.is_plain_assembly(&arguments);
        let arguments = command::for_preprocessing(&arguments, &self.directory, &self.precompiled).map_err(invalid)?;
        let mut config = config.clone();
        config.settings.options.directory = Some(self.directory.clone());
        let traces_headers = config.settings.options.output.trace_headers;
        let origin = std::mem::replace(&mut config.settings.origin, Origin::Database);
        let mut line = CommandLine::parse(config, arguments)?;
        let command = &mut line.command;
        command.settings.origin = origin;
        command.settings.compiler = compiler;
        command.settings.options.missing_headers_are_generated = false;
        // What is printed or written beside the text is the caller's choice, and not the entry's.
        command.settings.options.output.trace_headers = traces_headers;
        command.rule = RuleOptions::default();
        command.rule.targets.push(Target::File(path_to_bytes(&self.output).to_vec()));
        let unnamed = Operand { path: self.file.clone(), kind: command.settings.kind };
        let operand = self.operand(&command.operands).cloned().unwrap_or(unnamed);

        let mut job = line.into_job(operand);
        if is_plain_assembly {
            job.is_plain_assembly = true;
            job.config.settings.kind = Some(Kind::Preprocessed(Language::Assembler));
        }
        let language = job.config.settings.kind_of(job.source())?.language();
        let extension = if is_plain_assembly { "s" } else { language.preprocessed_extension() };
        job.output = Some(self.text_stem.with_added_extension(extension));
        Ok(job)
    }

    fn is_plain_assembly(&self, arguments: &[OsString]) -> bool {
        let has_extension = self.file.extension().is_some_and(|extension| extension == "s");
        if !has_extension && !arguments.iter().any(|word| word == "assembler" || word == "-xassembler") {
            return false;
        }
        match command::last_value(arguments, "-x") {
            None | Some("none") => has_extension,
            Some(language) => language == "assembler",
        }
    }

    /// The command may spell the file in another way than the entry does, and its spelling is the one in `__FILE__`.
    fn operand<'a>(&self, operands: &'a [Operand]) -> Option<&'a Operand> {
        let same_path = |operand: &&Operand| self.directory.join(&operand.path) == self.directory.join(&self.file);
        let same_name = |operand: &&Operand| operand.path.file_name() == self.file.file_name();
        operands.iter().find(same_path).or_else(|| operands.iter().find(same_name))
    }
}

/// `clang -MJ` ends each entry with a comma, so one is left before the `]`, where JSON allows none.
fn blank_last_comma(json: &mut [u8]) {
    let Some(entries) = json.trim_ascii_end().strip_suffix(b"]") else { return };
    if let Some(before_comma) = entries.trim_ascii_end().strip_suffix(b",") {
        json[before_comma.len()] = b' ';
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use cppx_host::MemoryHost;
    use cppx_toolchain::Compiler;

    fn read(json: &str) -> Result<Vec<Entry>, Diagnostic> {
        let host = Arc::new(MemoryHost::default().with_file("build/db.json", json));
        super::read("build/db.json".as_ref(), &Config { host, ..Config::default() })
    }

    fn jobs(json: &str) -> Vec<Job> {
        let compilers = Compilers::only(Compiler::BuiltIn);
        read(json).unwrap().iter().map(|entry| entry.job(&Config::default(), &compilers).unwrap()).collect()
    }

    #[test]
    fn both_forms_of_a_command_give_the_same_job() {
        let jobs = jobs(
            r#"[{"directory": "/b", "file": "/s/a b.cc",
                 "command": "ccache cppx cc g++ -DS=\\\"x\\\" -oa.o -c '../s/a b.cc'"},
                {"directory": "/b", "file": "/s/a b.cc",
                 "arguments": ["g++", "-DS=\"x\"", "-o", "b.o", "../s/a b.cc"]}]"#,
        );
        assert_eq!(format!("{:?}", jobs[0].config()), format!("{:?}", jobs[1].config()));
        assert_eq!(jobs[0].source(), "../s/a b.cc");
        assert_eq!([jobs[0].text_file().unwrap(), jobs[1].text_file().unwrap()], ["a.ii", "b.ii"]);
    }

    #[test]
    fn an_entry_can_neither_choose_the_program_nor_write_files() {
        let job =
            &jobs(r#"[{"directory": ".", "file": "a.c", "command": "cc --cc=/bin/sh -MD -MF /x -o /../y.o a.c"}]"#)[0];
        assert_eq!(job.config.settings.compiler, Compiler::BuiltIn);
        assert_eq!((job.text_file().unwrap(), job.rule_file()), (Path::new("__/y.i"), None));
    }

    #[test]
    fn a_malformed_database_is_refused_with_the_place() {
        assert!(
            read("[\n{]").unwrap_err().to_string().starts_with("build/db.json:2: error: not a compilation database")
        );
        assert_eq!(read(r#"[{"directory": "."}]"#).unwrap_err().message(), "entry 1 has no \"file\"");
    }
}
