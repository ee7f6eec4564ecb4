//! Asking a compiler about itself.
//!
//! A survey is one run of `-E -dD -v`, which tells nearly everything. Its standard output starts with the predefined
//! macros, under line markers that set them apart from those of a header that it reads unasked. Its standard error
//! lists the include directories. The input is a questionnaire whose lines come out as `cppx_KIND "subject" value`.
//! The last is `cppx_end`, so that an answer which was cut short is known for one.

use std::ffi::OsString;
use std::fmt::Write;
use std::path::PathBuf;
use std::time::Duration;

use cppx_host::{Answer, Host, Query, describe};

use crate::Language;
use crate::flags::flag_words;
use crate::implicit::MARKER_FLAGS;
use crate::macros::Macros;
use crate::questions::{OPERATORS, Question, common_operands};
use crate::reply;

/// Variables that would have the compiler write a file.
pub const OUTPUT_VARIABLES: &[&str] =
    &["DEPENDENCIES_OUTPUT", "SUNPRO_DEPENDENCIES", "CC_PRINT_HEADERS", "CC_PRINT_OPTIONS"];
/// Variables that would add to the compiler's own directories. Each run reads them for itself.
const SEARCH_VARIABLES: &[&str] =
    &["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "OBJC_INCLUDE_PATH", "OBJCPLUS_INCLUDE_PATH"];

/// A real answer is some 50 KB, and takes a few hundredths of a second.
const MAX_ANSWER_SIZE: u64 = 16 << 20;
const TIMEOUT: Duration = Duration::from_secs(15);

/// gcc cannot list its assertions, so each likely one is tried.
const SYSTEMS: &str = "bsd linux posix unix winnt";
const PROCESSORS: &str = "aarch64 arm i386 mips powerpc powerpc64 riscv s390 sparc x86_64";

/// A compiler, and the flags that it is asked under.
#[derive(Clone, Debug)]
pub(crate) struct Probe {
    pub(crate) program: PathBuf,
    pub(crate) language: Language,
    pub(crate) flags: Vec<OsString>,
    /// Where it runs, if a flag may name a file by a relative path.
    pub(crate) directory: Option<PathBuf>,
}

impl Probe {
    pub(crate) fn survey(&self, host: &dyn Host) -> Result<Answer, String> {
        let mode = [&["-dD", "-v"], MARKER_FLAGS].concat();
        let answer = self.run(host, &mode, &(operator_questions() + &likely_questions(self.language)))?;
        if answer.success {
            return self.if_whole(answer);
        }
        // A compiler that balks at one of the likely questions can still be asked what is needed, when it is needed.
        self.if_whole(self.run(host, &mode, &operator_questions())?)
    }

    /// The words with which the compiler's driver would start the preprocessor. `-v` shows them too, but there gcc
    /// does not quote a word that holds a space.
    pub(crate) fn preprocessor_command(&self, host: &dyn Host) -> Result<Vec<Vec<u8>>, String> {
        let mode = [&["-###"], MARKER_FLAGS].concat();
        let command = |answer: Answer| reply::preprocessor_command(&answer.stderr).filter(|_| answer.success);
        // A `-w` of the probe's own would hide a wrapper's. It is needed only where a wrapper's `-Werror` makes an
        // error of one of the driver's warnings.
        if let Some(words) = command(self.run_with_warnings(host, &mode, "")?) {
            return Ok(words);
        }
        let mut words = command(self.run(host, &mode, "")?).ok_or_else(|| self.not_a_compiler_message())?;
        words.retain(|word| word != b"-w");
        Ok(words)
    }

    /// Those of the `-W` flags that clang does not know.
    pub(crate) fn unknown_warning_flags<'a>(&self, host: &dyn Host, flags: &[&'a str]) -> Result<Vec<&'a str>, String> {
        const AS_WARNINGS: &[&str] = &[
            "-Wno-error",
            "-Wunknown-warning-option",
            "-Wno-fatal-errors=unknown-warning-option",
            "-Wno-error=unknown-warning-option",
            "-Qunused-arguments",
        ];
        let answer = self.if_whole(self.run_with_warnings(host, &[flags, AS_WARNINGS].concat(), "")?)?;
        let log = String::from_utf8_lossy(&answer.stderr);
        Ok(flags.iter().copied().filter(|flag| log.contains(&format!("unknown warning option '{flag}'"))).collect())
    }

    /// `predefined` is needed because the operand may be the name of a macro that the user has removed.
    pub(crate) fn ask(&self, host: &dyn Host, predefined: &[u8], question: Question<'_>) -> Result<String, String> {
        let names = question.operand.split("::").filter(|name| Macros(predefined).has(name));
        let input: String = names.map(|name| format!("#undef {name}\n")).collect();
        let answer = self.if_whole(self.run(host, &[], &format!("{input}cppx_answer \"\" {question}\n"))?)?;
        reply::only_answer(&answer.stdout).ok_or_else(|| format!("the compiler has no answer to {question}"))
    }

    /// What the compiler makes of some pragmas, with the definitions that they bring.
    pub(crate) fn text_with_definitions(&self, host: &dyn Host, pragmas: &str) -> Result<String, String> {
        let answer = self.if_whole(self.run(host, &["-dD", "-P"], pragmas)?)?;
        Ok(String::from_utf8_lossy(&answer.stdout).into_owned())
    }

    fn has_flag(&self, flag: &str) -> bool {
        self.flags.iter().any(|given| given == flag)
    }

    /// Under `-undef`, the macros that there would be without it.
    pub(crate) fn macros_hidden_by_undef(&self, host: &dyn Host) -> Result<Option<Vec<u8>>, String> {
        if !self.has_flag("-undef") {
            return Ok(None);
        }
        let mut plain = self.clone();
        plain.flags.retain(|flag| flag != "-undef");
        Ok(Some(self.if_whole(plain.run(host, &["-dD"], "")?)?.stdout))
    }

    pub(crate) fn not_a_compiler_message(&self) -> String {
        format!("'{}' does not answer as gcc and clang do", self.program.display())
    }

    fn if_whole(&self, answer: Answer) -> Result<Answer, String> {
        if !answer.success {
            Err(format!("{} says: {}", self.program.display(), reply::first_error(&answer.stderr)))
        } else if !reply::is_whole(&answer.stdout) {
            Err(format!("{}, or its answer was cut short", self.not_a_compiler_message()))
        } else {
            Ok(answer)
        }
    }

    fn run(&self, host: &dyn Host, mode: &[&str], questionnaire: &str) -> Result<Answer, String> {
        self.run_with_warnings(host, &[&["-w"], mode].concat(), questionnaire)
    }

    fn run_with_warnings(&self, host: &dyn Host, mode: &[&str], questionnaire: &str) -> Result<Answer, String> {
        // The user's flags come last, where one that wants a value cannot swallow `-E`.
        let fixed = ["-E", "-x", self.language.name(), "-"];
        let mut arguments: Vec<OsString> = fixed.iter().chain(mode).map(OsString::from).collect();
        arguments.extend(flag_words(&self.flags));
        let input = format!("{questionnaire}cppx_end \"\"\n");
        let query = Query {
            program: &self.program,
            arguments: &arguments,
            input: input.as_bytes(),
            directory: self.directory.as_deref(),
            hidden_variables: &[OUTPUT_VARIABLES, SEARCH_VARIABLES].concat(),
            max_output: MAX_ANSWER_SIZE,
            timeout: TIMEOUT,
        };
        host.ask(&query).map_err(|error| format!("cannot ask '{}': {}", self.program.display(), describe(&error)))
    }
}

/// Finds the operators, and the one macro that clang works out anew at each use and so never lists.
fn operator_questions() -> String {
    let mut text: String =
        OPERATORS.split(' ').map(|name| format!("#ifdef {name}\ncppx_operator \"{name}\"\n#endif\n")).collect();
    text += "#ifdef __FLT_EVAL_METHOD__\ncppx_macro \"__FLT_EVAL_METHOD__\" __FLT_EVAL_METHOD__\n#endif\n";
    text
}

fn likely_questions(language: Language) -> String {
    let mut text = String::new();
    for operator in OPERATORS.split(' ') {
        _ = writeln!(text, "#ifdef {operator}");
        for operand in common_operands(operator, language) {
            _ = writeln!(text, "cppx_answer \"{operator}({operand})\" {operator}({operand})");
        }
        text += "#endif\n";
    }
    text += "#ifndef __is_identifier\n";
    for (predicate, answers) in [("system", SYSTEMS), ("cpu", PROCESSORS), ("machine", PROCESSORS)] {
        for answer in answers.split(' ') {
            _ = writeln!(text, "#if #{predicate}({answer})\ncppx_assertion \"{predicate}({answer})\"\n#endif");
        }
    }
    text + "#endif\n"
}
