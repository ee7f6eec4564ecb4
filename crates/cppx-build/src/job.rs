//! A whole command line in gcc's syntax.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::command::{Command, Operand, RuleOptions, RuleRequest, Settings, Step, WrittenFlag};
use crate::make_rule::{Rule, Target};
use cppx_host::{bytes_to_path, path_to_bytes};
use cppx_toolchain::{Behavior, Family, Language};

use crate::cache::Cache;
use crate::command::{Columns, Goal, MessageFormat};
use crate::config::Config;
use crate::error;
use crate::fortran::names_module_or_file;
use crate::run::Run;
use cppx_driver::Input;
use cppx_driver::limits::Limit;
use cppx_token::diagnostic::{Diagnostic, DiagnosticKind};
use cppx_token::render::Style;

/// The name of standard input and standard output.
const STANDARD: &str = "-";

/// What `gcc -E` would be asked to do by some words: flags, inputs and outputs.
#[derive(Clone, Debug)]
pub struct CommandLine {
    config: Config,
    pub(crate) command: Command,
}

impl CommandLine {
    /// Reads `words`, which do not hold the program's name, on top of `config`.
    pub fn parse(config: Config, words: impl IntoIterator<Item = impl Into<OsString>>) -> Result<Self, Diagnostic> {
        let command =
            Command::parse(&*config.host, config.settings.clone(), words.into_iter().map(Into::into).collect())?;
        Ok(Self { config, command })
    }

    /// Reads the operands as the program `cpp` does.
    pub fn as_cpp(mut self) -> Result<Self, Diagnostic> {
        crate::cpp::read_operands(&mut self.command)?;
        Ok(self)
    }

    /// Whether to preprocess, or to print the help or the version.
    pub fn goal(&self) -> Goal {
        self.command.goal
    }

    /// The input files.
    pub fn operands(&self) -> &[Operand] {
        &self.command.operands
    }

    /// What the flags say about preprocessing.
    pub fn settings(&self) -> &Settings {
        &self.command.settings
    }

    /// The flags, as they were written.
    pub fn flags(&self) -> &[WrittenFlag] {
        &self.command.flags
    }

    /// `-v`.
    pub fn is_verbose(&self) -> bool {
        self.command.verbose
    }

    /// `-fdiagnostics-format`.
    pub fn message_format(&self) -> MessageFormat {
        self.command.format
    }

    /// How diagnostics in JSON count columns.
    pub fn columns(&self) -> Columns {
        self.command.columns
    }

    /// `-fdiagnostics-color`, unless the choice is left to the terminal.
    pub fn style(&self) -> Option<Style> {
        self.command.color.map(|color| if color { Style::Colored } else { Style::Plain })
    }

    /// One job for each input, or one for standard input if none is named. Several share a [`Cache`].
    pub fn jobs(mut self) -> Result<Vec<Job>, Diagnostic> {
        let mut operands = std::mem::take(&mut self.command.operands);
        if operands.len() > 1 {
            if self.command.output.is_some() {
                return Err(error(DiagnosticKind::InvalidFlag, "'-o' cannot be used with several input files"));
            }
            self.config.cache.get_or_insert_with(Cache::default);
        }
        let last = operands.pop().unwrap_or(Operand { path: STANDARD.into(), kind: self.command.settings.kind });
        let mut jobs: Vec<Job> = operands.into_iter().map(|operand| self.clone().into_own_job(operand)).collect();
        jobs.push(self.into_own_job(last));
        Ok(jobs)
    }

    /// The job for an operand of the user's own command. There `gfortran -E -M` writes the text, and then the rule.
    fn into_own_job(mut self, operand: Operand) -> Job {
        let Command { settings, rule, last_step, .. } = &mut self.command;
        settings.kind = operand.kind;
        if rule.request == Some(RuleRequest::Instead)
            && *last_step == Step::Preprocess
            && settings.kind_of(&operand.path).is_ok_and(|kind| kind.language() == Language::Fortran)
        {
            rule.file = rule.destination(&operand.path, None);
            rule.request = Some(RuleRequest::Beside);
        }
        self.into_job(operand)
    }

    pub(crate) fn into_job(self, operand: Operand) -> Job {
        let Command { mut settings, output, rule, flags, last_step, .. } = self.command;
        settings.kind = operand.kind;
        if rule.request == Some(RuleRequest::Instead) {
            settings.options.warnings.apply("-w");
            settings.options.ignores_missing_system_headers = rule.omit_system_headers;
        }
        Job {
            source: operand.path,
            config: Config { settings, ..self.config },
            output,
            rule,
            flags,
            last_step,
            makes_object: false,
            is_plain_assembly: false,
        }
    }
}

/// One input, how to preprocess it, and where the results go. The path `-` is standard input or output.
#[derive(Clone, Debug)]
pub struct Job {
    source: PathBuf,
    pub(crate) config: Config,
    pub(crate) output: Option<PathBuf>,
    pub(crate) rule: RuleOptions,
    last_step: Step,
    /// Whether `output` is an object file, and not text.
    pub(crate) makes_object: bool,
    pub(crate) flags: Vec<WrittenFlag>,
    pub(crate) is_plain_assembly: bool,
}

impl Job {
    /// The input file.
    pub fn source(&self) -> &Path {
        &self.source
    }

    /// Whether it is an entry of a database for a file such as `a.s`, which a compiler does not preprocess.
    pub fn is_plain_assembly(&self) -> bool {
        self.is_plain_assembly
    }

    /// What a run of this job is to read. For plain assembly that is nothing, as it is for `gcc -E`.
    pub fn input(&self) -> Input {
        if self.is_plain_assembly {
            Input::Text { name: self.source.clone(), bytes: Vec::new() }
        } else {
            Input::File(self.source.clone())
        }
    }

    /// How to preprocess it.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// The same, without the rest of the job.
    pub fn into_config(self) -> Config {
        self.config
    }

    /// Where the text goes. With `-M` and `-MM` there is none.
    pub fn text_file(&self) -> Option<&Path> {
        (self.rule.request != Some(RuleRequest::Instead)).then(|| self.output.as_deref().unwrap_or(STANDARD.as_ref()))
    }

    /// Where the Make rule goes, if one is wanted.
    pub fn rule_file(&self) -> Option<PathBuf> {
        self.rule.destination(&self.source, self.output.as_deref())
    }

    /// The Make rule for a finished run of this job. Fails if a file has a name that make cannot read.
    pub fn rule(&self, run: &Run) -> Result<Vec<u8>, Diagnostic> {
        // clang always takes the output for the target. gcc does so only for an object, and only if its driver saw -MD.
        let output_is_target = self.rule.request == Some(RuleRequest::Beside)
            && (run.toolchain.family() == Family::Clang || self.makes_object && !self.rule.bypassed_driver);
        let object = if output_is_target { self.output.as_deref() } else { None };
        let targets = self.rule.targets(&self.source, object);
        let source = Some(self.source()).filter(|&source| source != STANDARD);
        let mut headers = run.engine.prerequisites(self.rule.omit_system_headers);
        headers.drain(..source.iter().len().min(headers.len()));
        let mut leading = Vec::new();
        for file in run.toolchain.extra_dependencies() {
            let is_omitted = file.is_system && self.rule.omit_system_headers;
            if !is_omitted && !leading.contains(&file.path.as_path()) {
                leading.push(file.path.as_path());
            }
        }
        Rule { targets: &targets, leading: &leading, source, headers: &headers, phony_headers: self.rule.phony_headers }
            .render()
            .map_err(|why| error(DiagnosticKind::Unsupported, why))
    }

    /// The rule that `DEPENDENCIES_OUTPUT` or `SUNPRO_DEPENDENCIES` asks for, and the file that it is to be added to.
    ///
    /// The value of either is the name of that file, and perhaps a space and the target.
    pub fn rule_from_environment(&self, run: &Run) -> Result<Option<(PathBuf, Vec<u8>)>, Diagnostic> {
        if self.rule.request.is_some() || !run.toolchain.behaviors().has(Behavior::VariablesAskForRule) {
            return Ok(None);
        }
        let variable = |name: &str| self.config.host.variable(name.as_ref());
        let (value, is_sun) = match (variable("DEPENDENCIES_OUTPUT"), variable("SUNPRO_DEPENDENCIES")) {
            (Some(value), _) => (value, false),
            (None, Some(value)) => (value, true),
            (None, None) => return Ok(None),
        };
        let mut parts = path_to_bytes(value.as_ref()).splitn(2, |&byte| byte == b' ');
        let file = bytes_to_path(parts.next().unwrap_or_default()).into_owned();
        let targets = match parts.next() {
            Some(target) => vec![Target::Verbatim(target.to_vec())],
            None => self.rule.targets(&self.source, None),
        };
        // Sun's rule has the system headers, and lacks the main file.
        let mut headers = run.engine.prerequisites(!is_sun);
        if self.source != Path::new(STANDARD) && !headers.is_empty() {
            headers.remove(0);
        }
        let source = Some(self.source()).filter(|&source| source != STANDARD && !is_sun);
        let rule = Rule { targets: &targets, leading: &[], source, headers: &headers, phony_headers: false };
        Ok(Some((file, rule.render().map_err(|why| error(DiagnosticKind::Unsupported, why))?)))
    }

    /// Fails if gfortran's rule would name more than headers. Under `-M` with no `-E`, it parses the program, and adds
    /// its modules and the files of its `include` lines.
    pub fn check_fortran_rule(&self, run: &Run) -> Result<(), Diagnostic> {
        let Config { host, settings, .. } = &self.config;
        let is_parsed = self.rule.request == Some(RuleRequest::Instead) && self.last_step != Step::Preprocess;
        if !is_parsed || settings.kind_of(&self.source)?.language() != Language::Fortran {
            return Ok(());
        }
        let max_bytes = settings.options.limits.get(Limit::FileSize);
        for file in run.dependencies() {
            if host.read(file.path, max_bytes).is_ok_and(|contents| names_module_or_file(&contents.bytes)) {
                let message = format!(
                    "{}: a rule with Fortran's modules and include lines is not supported; \
                    with -E, it names only headers",
                    file.path.display()
                );
                return Err(error(DiagnosticKind::Unsupported, message));
            }
        }
        Ok(())
    }
}
