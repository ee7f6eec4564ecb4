//! The command lines of `cppx cmake` and of `cppx FILE.cmake`.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use cppx::SystemHost;
use cppx::cmake::{Engine, Limit, LogLevel};
use cppx_build::command::takes_next_word;
use cppx_cmake::Settings;

use crate::arguments::{Argument, Scanner, UsageError, number};
use crate::subcommand::Value::{Bare, Either, Joined};
use crate::subcommand::{Flag, HELP, Subcommand, flag};

const SCRIPT: Flag = flag(&["-P"], Either("SCRIPT"), "Run this script.");
const DEFINE: Flag = flag(&["-D"], Either("NAME[:TYPE]=VALUE"), "Define a cache entry.");
const LOG_LEVEL: Flag = flag(
    &["--log-level"],
    Either("LEVEL"),
    "Print messages up to ERROR, WARNING, NOTICE, STATUS, VERBOSE, DEBUG or TRACE.",
);
const WARNING: Flag = flag(
    &["-W"],
    Joined("[no-][error=]CATEGORY"),
    "Show or hide a category of warnings, such as author, or make it errors.",
);
const LOG_CONTEXT: Flag = flag(&["--log-context"], Bare, "Print CMAKE_MESSAGE_CONTEXT before each message.");
const CALL_DEPTH: Flag =
    flag(&["-fmax-call-depth="], Joined("N"), "Allow N nested calls and includes (default: 100000).");
const VALUE_SIZE: Flag = flag(&["-fmax-value-size="], Joined("N"), "Allow N bytes in a value (default: 268435456).");
const MEMORY: Flag =
    flag(&["-fmax-memory="], Joined("N"), "Allow N bytes in all values and definitions (default: 1073741824).");
const COMMANDS: Flag = flag(&["-fmax-commands="], Joined("N"), "Allow N commands to be run (default: any number).");
const TOOL: Flag =
    flag(&["-E"], Bare, "Run the tool that follows, one of those that scripts call through ${CMAKE_COMMAND}.");

pub(crate) static SUBCOMMAND: Subcommand = Subcommand {
    name: "cmake",
    arguments: "[OPTIONS] -P SCRIPT [ARGUMENTS...]",
    summary: "Run a CMake script.",
    description: "\
Runs a script in the CMake language, as 'cmake -P' does. To see what a script would do without running
it, use 'cppx FILE.cmake', which takes -D and the limits too.",
    flags: &[SCRIPT, DEFINE, LOG_LEVEL, WARNING, LOG_CONTEXT, CALL_DEPTH, VALUE_SIZE, MEMORY, COMMANDS, TOOL],
    examples: &["cppx cmake -D NAME=world -P greet.cmake"],
};

// `cppx FILE.cmake` takes these as `cppx FILE.c` does, whose help describes them.
const PREPROCESS: Flag = flag(&["-E"], Bare, "");
const LANGUAGE: Flag = flag(&["-x"], Either("LANGUAGE"), "");
const OUTPUT: Flag = flag(&["-o"], Either("FILE"), "");
const NO_ORIGINS: Flag = flag(&["-P"], Bare, "");
const EXPANSION_FLAGS: &[Flag] =
    &[PREPROCESS, LANGUAGE, OUTPUT, NO_ORIGINS, DEFINE, CALL_DEPTH, VALUE_SIZE, MEMORY, COMMANDS];

pub(super) enum ScriptRequest<'a> {
    Help,
    Tool(&'a [OsString]),
    Run(Box<Settings>, PathBuf),
}

pub(super) struct ExpandRequest {
    pub(super) engine: Engine,
    pub(super) input: PathBuf,
    pub(super) output: PathBuf,
}

/// Whether the input that a command line names is CMake code.
pub(crate) fn is_cmake_input(arguments: &[OsString]) -> bool {
    // Most command lines are for C, and are not searched for flags twice.
    let may_be_cmake = |word: &[u8]| word.ends_with(b"cmake") || word.ends_with(b"CMakeLists.txt");
    if !arguments.iter().any(|word| may_be_cmake(word.as_encoded_bytes())) {
        return false;
    }
    let mut language = None;
    let mut is_named_so = false;
    let mut words = arguments.iter();
    while let Some(argument) = words.next() {
        let word = argument.as_encoded_bytes();
        match word {
            b"--help" | b"-h" | b"--version" => return false,
            b"-x" => language = words.next().map(|name| name.as_encoded_bytes()),
            [b'-', b'x', name @ ..] => language = Some(name),
            [b'-', ..] if takes_next_word(argument) => _ = words.next(),
            [b'-' | b'@', ..] => {}
            _ => {
                let file_name = word.rsplit(|&byte| std::path::is_separator(byte.into())).next();
                is_named_so |= word.ends_with(b".cmake") || file_name == Some(b"CMakeLists.txt");
            }
        }
    }
    match language {
        None | Some(b"none") => is_named_so,
        Some(name) => name == b"cmake",
    }
}

/// A word that is not a flag is the script's own. So is every word after `--`, and most flags after the script.
pub(super) fn parse_script(arguments: &[OsString]) -> Result<ScriptRequest<'_>, UsageError> {
    let program = std::env::current_exe().unwrap_or_else(|_| "cppx".into());
    let words = std::iter::once(program.as_os_str()).chain(arguments.iter().map(OsString::as_os_str));
    let command_line = words.map(|word| word.as_encoded_bytes().to_vec()).collect();
    let mut settings = Settings { command_line, stand_in: Some((program, "cmake".to_owned())), ..Settings::default() };
    let mut script = None;
    let mut scanner = Scanner { rest: arguments };
    let mut flags = [SUBCOMMAND.flags, &[HELP]].concat();
    while let Some(argument) = scanner.next(&flags)? {
        match argument {
            Argument::Flag(HELP, _) => return Ok(ScriptRequest::Help),
            Argument::Flag(TOOL, _) => return Ok(ScriptRequest::Tool(scanner.rest)),
            Argument::Flag(SCRIPT, path) => {
                script = Some(PathBuf::from(path));
                // CMake runs the script when it comes to `-P`, so a later definition is too late.
                flags = vec![LOG_LEVEL, LOG_CONTEXT];
            }
            Argument::Flag(DEFINE, definition) => settings.definitions.push(parse_definition(&definition)?),
            Argument::Flag(WARNING, category) => settings.warning_flags.push(category.to_string_lossy().into_owned()),
            Argument::Flag(LOG_CONTEXT, _) => {
                settings.definitions.push(("CMAKE_MESSAGE_CONTEXT_SHOW".into(), "ON".into()))
            }
            Argument::Flag(LOG_LEVEL, name) => {
                let level = LogLevel::from_name(name.as_encoded_bytes());
                settings.log_level =
                    Some(level.ok_or_else(|| UsageError(format!("`{}` is not a log level", name.display())))?);
            }
            Argument::Flag(flag, value) => settings.limits.set(limit_of(flag), number(flag, &value)?),
            Argument::Other(word) if word == "--" => break,
            Argument::Other(word) if word == "-P" => {
                return Err(UsageError::new(
                    "only one script can be run at a time; an argument `-P` has to follow `--`",
                ));
            }
            Argument::Other(word) if script.is_none() && word.as_encoded_bytes().starts_with(b"-") => {
                return Err(UsageError(format!("unexpected `{}`; see `cppx cmake --help`", word.display())));
            }
            Argument::Other(_) => {}
        }
    }
    match script {
        Some(script) => Ok(ScriptRequest::Run(Box::new(settings), script)),
        None => Err(UsageError::new(
            "no script is named; the form is `cppx cmake [-DNAME=VALUE...] -P SCRIPT [ARGUMENTS...]`",
        )),
    }
}

pub(super) fn parse_expand(arguments: &[OsString]) -> Result<ExpandRequest, UsageError> {
    let mut engine = Engine::new().with_host(SystemHost);
    let mut input = None;
    let mut output = PathBuf::from("-");
    let mut scanner = Scanner { rest: arguments };
    while let Some(argument) = scanner.next(EXPANSION_FLAGS)? {
        match argument {
            Argument::Flag(PREPROCESS | LANGUAGE, _) => {}
            Argument::Flag(OUTPUT, path) => output = path.into(),
            Argument::Flag(NO_ORIGINS, _) => engine = engine.with_origin_comments(false),
            Argument::Flag(DEFINE, definition) => {
                let (name, value) = parse_definition(&definition)?;
                engine = engine.with_variable(name, value);
            }
            Argument::Flag(flag, value) => engine = engine.with_limit(limit_of(flag), number(flag, &value)?),
            Argument::Other(word) if matches!(word.as_encoded_bytes(), [b'-', _, ..]) => {
                let word = word.display();
                return Err(UsageError(format!(
                    "`{word}` is not a flag for CMake code; there are -D, -P, -o, -x and the limits"
                )));
            }
            Argument::Other(_) if input.is_some() => {
                return Err(UsageError::new("only one CMake file can be expanded at a time"));
            }
            Argument::Other(word) => input = Some(PathBuf::from(word)),
        }
    }
    Ok(ExpandRequest { engine, input: input.unwrap_or_else(|| "-".into()), output })
}

fn limit_of(flag: Flag) -> Limit {
    *Limit::ALL.iter().find(|limit| limit.flag() == flag.name()).expect("every other flag has been matched")
}

fn parse_definition(definition: &OsStr) -> Result<(Vec<u8>, Vec<u8>), UsageError> {
    match split_definition(definition.as_encoded_bytes()) {
        Some((name, value)) => Ok((name.to_vec(), value.to_vec())),
        None => Err(UsageError(format!("`{}` is not of the form NAME[:TYPE]=VALUE", definition.display()))),
    }
}

/// As in CMake, `-DA='x '` keeps its blank and loses its quotes, and `"-DA=x "` loses its blank.
fn split_definition(definition: &[u8]) -> Option<(&[u8], &[u8])> {
    let equals_sign = definition.iter().position(|&byte| byte == b'=')?;
    let ([b'"', name @ .., b'"'] | name) = &definition[..equals_sign];
    let mut value = &definition[equals_sign + 1..];
    // A value that is all blanks is kept.
    if let Some(last) = value.iter().rposition(|byte| !matches!(byte, b' ' | b'\t' | b'\r')) {
        value = &value[..=last];
    }
    let ([b'\'', value @ .., b'\''] | value) = value;
    Some((name, value))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_cmake(line: &str) -> bool {
        is_cmake_input(&line.split(' ').map(OsString::from).collect::<Vec<_>>())
    }

    #[test]
    fn the_input_or_the_language_flag_decides() {
        for line in ["a.cmake", "-P -DX=1 src/CMakeLists.txt", "-x cmake a.c", "-xcmake -", "-x none a.cmake -o b.c"] {
            assert!(is_cmake(line), "{line}");
        }
        for line in
            ["a.c", "a.c -o x.cmake", "-ox.cmake a.c", "-x c a.cmake", "-include a.cmake b.c", "MyCMakeLists.txt"]
        {
            assert!(!is_cmake(line), "{line}");
        }
    }

    #[test]
    fn the_value_of_any_flag_is_no_input() {
        for line in ["--output x.cmake a.c", "a.c -MJ x.cmake", "--include-directory x.cmake a.c", "a.cmake --help"] {
            assert!(!is_cmake(line), "{line}");
        }
    }

    #[test]
    fn a_value_loses_its_trailing_blanks_or_its_quotes() {
        assert_eq!(split_definition(b"A:BOOL=x=y \t"), Some((&b"A:BOOL"[..], &b"x=y"[..])));
        assert_eq!(split_definition(b"A='x '"), Some((&b"A"[..], &b"x "[..])));
        assert_eq!(split_definition(b"A="), Some((&b"A"[..], &b""[..])));
        assert_eq!(split_definition(b"A"), None);
    }
}
