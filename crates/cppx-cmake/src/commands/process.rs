//! `execute_process`.

use std::ffi::OsString;
use std::ops::ControlFlow;
use std::time::Duration;

use cppx_host::{Pipeline, Redirection, Stream, Termination};

use super::string::replace_all;
use crate::engine::Engine;
use crate::error::{Error, Result, fail};
use crate::keywords::{Keywords, Options, is_one_of};
use crate::number;
use crate::value::Value;

const FLAGS: &str = "OUTPUT_QUIET ERROR_QUIET OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_STRIP_TRAILING_WHITESPACE \
    ECHO_OUTPUT_VARIABLE ECHO_ERROR_VARIABLE";
const VALUES: &str = "WORKING_DIRECTORY TIMEOUT RESULT_VARIABLE RESULTS_VARIABLE OUTPUT_VARIABLE ERROR_VARIABLE \
    INPUT_FILE OUTPUT_FILE ERROR_FILE COMMAND_ECHO ENCODING COMMAND_ERROR_IS_FATAL";

const TIMED_OUT: &str = "Process terminated due to timeout";

pub(crate) fn execute_process(engine: &mut Engine, arguments: &[Value]) -> Result {
    let keywords =
        Keywords::new().flags(FLAGS).values(VALUES).optional_lists("COMMAND ENVIRONMENT ENVIRONMENT_MODIFICATION");
    let options = keywords.parse(arguments).strict()?;
    let pipeline = pipeline(engine, &options)?;
    let keeps_result = options.has("RESULT_VARIABLE") || options.has("RESULTS_VARIABLE");
    let fatal = choice(engine, &options, "COMMAND_ERROR_IS_FATAL", "ANY LAST NONE", !keeps_result)?;
    echo(engine, &options)?;
    let results = run(engine, &pipeline, &options)?;
    let last = &results[results.len() - 1..];
    for (keyword, results) in [("RESULT_VARIABLE", last), ("RESULTS_VARIABLE", &results)] {
        if let Some(name) = options.non_empty(keyword) {
            engine.set(name, Value::list(results))?;
        }
    }
    for (index, result) in results.iter().enumerate() {
        let is_checked = fatal.is("ANY") || fatal.is("LAST") && index + 1 == results.len();
        if is_checked && !result.is("0") {
            fail!("command {} of {} failed, with the result: {result}", index + 1, results.len());
        }
    }
    Ok(())
}

/// The value of an option, or else of the variable that gives its default, or else `NONE`.
fn choice(engine: &Engine, options: &Options, keyword: &str, known: &str, has_default: bool) -> Result<Value> {
    let default = || {
        engine.get_named(&format!("CMAKE_EXECUTE_PROCESS_{keyword}")).filter(|value| has_default && !value.is_empty())
    };
    match options.non_empty(keyword).or_else(default) {
        Some(value) if !is_one_of(value, known) => Err(Error::unknown(keyword, value, known)),
        value => Ok(value.cloned().unwrap_or_else(|| "NONE".into())),
    }
}

fn os_string(text: &[u8]) -> OsString {
    cppx_host::bytes_to_path(text).into_owned().into()
}

fn pipeline(engine: &Engine, options: &Options) -> Result<Pipeline> {
    let mut pipeline = Pipeline::default();
    for words in options.occurrences("COMMAND") {
        let mut words: Vec<_> = words.iter().map(|word| os_string(word)).collect();
        // Where cppx stands in for CMake, `${CMAKE_COMMAND} -E` becomes `cppx cmake -E`.
        if let Some((program, first)) = &engine.settings.stand_in
            && words.first().is_some_and(|word| word == program)
            && words.get(1).is_some_and(|word| word.as_encoded_bytes().starts_with(b"-"))
        {
            words.insert(1, first.into());
        }
        pipeline.commands.push(words);
    }
    if pipeline.commands.is_empty() || pipeline.commands.iter().any(Vec::is_empty) {
        fail!("COMMAND and a program to run are needed");
    }
    if let Some(timeout) = options.non_empty("TIMEOUT") {
        let Some((seconds, _)) = number::leading_real(timeout) else {
            fail!("the TIMEOUT `{timeout}` is not a number")
        };
        pipeline.timeout = Duration::try_from_secs_f64(seconds).ok().filter(|timeout| !timeout.is_zero());
    }
    let directory = options
        .non_empty("WORKING_DIRECTORY")
        .map(|directory| engine.full_path(directory, &engine.directories.working));
    let base = directory.as_ref().unwrap_or(&engine.directories.working);
    let file = |keyword| options.non_empty(keyword).map(|file| engine.full_path(file, base).as_path().into_owned());
    let [output, error] =
        ["OUTPUT_FILE", "ERROR_FILE"].map(|keyword| file(keyword).map_or(Redirection::Listener, Redirection::File));
    let variable = options.non_empty("ERROR_VARIABLE");
    let is_merged = output == error
        && (output != Redirection::Listener || variable.is_some() && variable == options.value("OUTPUT_VARIABLE"));
    pipeline.input = file("INPUT_FILE");
    pipeline.output = output;
    pipeline.error = if is_merged { None } else { Some(error) };
    pipeline.directory = directory.map(|directory| directory.as_path().into_owned());
    let changes = environment(engine, options)?.into_iter();
    pipeline.environment =
        changes.map(|(name, value)| (os_string(&name), value.map(|value| os_string(&value)))).collect();
    Ok(pipeline)
}

/// The script's changes to the environment, then those of `ENVIRONMENT`, then those of `ENVIRONMENT_MODIFICATION`.
fn environment(engine: &Engine, options: &Options) -> Result<Vec<(Vec<u8>, Option<Value>)>> {
    fn split(text: &[u8], separator: u8) -> Option<(&[u8], &[u8])> {
        memchr::memchr(separator, text).map(|at| (&text[..at], &text[at + 1..]))
    }
    let mut changes: Vec<_> = engine.state.environment.clone().into_iter().collect();
    for entry in options.list("ENVIRONMENT") {
        changes.push(
            split(&entry, b'=').map_or((entry.to_vec(), None), |(name, value)| (name.to_vec(), Some(value.into()))),
        );
    }
    let unmodified = changes.len();
    for entry in options.list("ENVIRONMENT_MODIFICATION") {
        let Some((name, (operation, operand))) =
            split(&entry, b'=').and_then(|(name, rest)| Some((name, split(rest, b':')?)))
        else {
            fail!("`{entry}` is not of the form <name>=<operation>:<value>")
        };
        let value_in = |changes: &[(Vec<u8>, Option<Value>)]| {
            changes
                .iter()
                .rfind(|(known, _)| known == name)
                .map_or_else(|| engine.environment_variable(name), |(_, value)| value.clone())
        };
        let old = value_in(&changes).unwrap_or_default();
        let glue: &[u8] = match operation {
            _ if old.is_empty() || operation.starts_with(b"string_") => b"",
            _ if operation.starts_with(b"path_") && !cfg!(windows) => b":",
            _ => b";",
        };
        let value = match operation {
            b"reset" => value_in(&changes[..unmodified]),
            b"set" => Some(operand.into()),
            b"unset" => None,
            b"string_append" | b"path_list_append" | b"cmake_list_append" => {
                Some([&old, glue, operand].concat().into())
            }
            b"string_prepend" | b"path_list_prepend" | b"cmake_list_prepend" => {
                Some([operand, glue, &old].concat().into())
            }
            _ => fail!("`{entry}` names no operation on the environment"),
        };
        changes.push((name.to_vec(), value));
    }
    Ok(changes)
}

fn echo(engine: &mut Engine, options: &Options) -> Result {
    let stream = choice(engine, options, "COMMAND_ECHO", "STDERR STDOUT NONE", true)?;
    let lines = options.occurrences("COMMAND").map(|words| [b"'", &Value::join(words, b"' '")[..], b"'\n"].concat());
    match &*stream {
        b"STDOUT" => engine.print(&lines.flatten().collect::<Vec<_>>()),
        b"STDERR" => engine.print_error(&lines.flatten().collect::<Vec<_>>()),
        _ => Ok(()),
    }
}

/// What becomes of one of the two streams.
struct Capture<'a> {
    variable: Option<&'a Value>,
    is_quiet: bool,
    is_shown: bool,
    is_stripped: bool,
    text: Vec<u8>,
}

impl<'a> Capture<'a> {
    fn new(options: &Options<'a>, stream: &str) -> Self {
        let variable = options.non_empty(&format!("{stream}_VARIABLE"));
        let is_quiet = options.has(&format!("{stream}_QUIET"));
        let is_shown = !is_quiet && (variable.is_none() || options.has(&format!("ECHO_{stream}_VARIABLE")));
        Self {
            variable,
            is_quiet,
            is_shown,
            is_stripped: options.has(&format!("{stream}_STRIP_TRAILING_WHITESPACE")),
            text: vec![],
        }
    }

    fn take(&mut self, engine: &mut Engine, stream: Stream, bytes: &[u8]) -> Result {
        if self.variable.is_some() && !self.is_quiet {
            self.text.extend(bytes.iter().filter(|&&byte| byte != 0));
            engine.limits.check_size(self.text.len())?;
        }
        match stream {
            _ if !self.is_shown => Ok(()),
            Stream::Output => engine.print(bytes).and_then(|()| engine.flush()),
            Stream::Error => engine.print_error(bytes),
        }
    }

    fn store(self, engine: &mut Engine) -> Result {
        let Some(variable) = self.variable else { return Ok(()) };
        let text = replace_all(&self.text.into(), b"\r\n", b"\n", &engine.limits)?;
        engine.set(variable, if self.is_stripped { number::trim_end(&text).into() } else { text })
    }
}

/// Runs the pipeline, stores what it prints, and gives the result of each command.
fn run(engine: &mut Engine, pipeline: &Pipeline, options: &Options) -> Result<Vec<Value>> {
    engine.flush()?;
    let mut output = Capture::new(options, "OUTPUT");
    let mut error = Capture::new(options, "ERROR");
    let mut outcome = Ok(());
    let terminations = engine.host.run(pipeline, &mut |stream, bytes| {
        let capture = if stream == Stream::Output { &mut output } else { &mut error };
        outcome = capture.take(engine, stream, bytes);
        if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    outcome?;
    error.store(engine)?;
    output.store(engine)?;
    match terminations {
        Err(error) if error.kind() == std::io::ErrorKind::Unsupported => fail!("{error}"),
        Err(error) => Ok(vec![cppx_host::describe(&error).into()]),
        Ok(terminations) if terminations.iter().any(|termination| matches!(termination, Termination::Killed)) => {
            Ok(vec![TIMED_OUT.into()])
        }
        Ok(terminations) => Ok(terminations.iter().map(result).collect()),
    }
}

/// The words that CMake has for the way a process ended.
fn result(termination: &Termination) -> Value {
    match termination {
        Termination::Exited(code) => Value::number(*code),
        Termination::Killed => TIMED_OUT.into(),
        Termination::NotStarted(error) => cppx_host::describe(error).to_lowercase().into(),
        Termination::Signalled(signal) => match signal {
            1 => "SIGHUP".into(),
            2 => "User interrupt".into(),
            3 => "SIGQUIT".into(),
            4 => "Illegal instruction".into(),
            6 => "Subprocess aborted".into(),
            8 => "Floating-point exception".into(),
            9 => "Subprocess killed".into(),
            11 => "Segmentation fault".into(),
            13 => "SIGPIPE".into(),
            14 => "SIGALRM".into(),
            15 => "Subprocess terminated".into(),
            other => format!("Signal {other}").into(),
        },
    }
}
