//! The command lines of `cppx cmake` and of `cppx FILE.cmake`.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use cppx::SystemHost;
use cppx::cmake::{Engine, Limit, LogLevel};
use cppx::program::flags::takes_next_word;

pub(super) enum ScriptRequest<'a> {
    Help,
    Tool(&'a [OsString]),
    Run(Box<Engine>, &'a Path),
}

pub(super) struct ExpandRequest<'a> {
    pub(super) engine: Engine,
    pub(super) input: &'a Path,
    pub(super) output: &'a Path,
}

/// Whether the input that a command line names is CMake code.
pub(crate) fn is_cmake_input(arguments: &[OsString]) -> bool {
    // Most command lines are for C, and are not searched for flags twice.
    let is_suspect = |word: &[u8]| word.ends_with(b"cmake") || word.ends_with(b"CMakeLists.txt");
    if !arguments.iter().any(|word| is_suspect(word.as_encoded_bytes())) {
        return false;
    }
    let (mut language, mut is_named_so) = (None, false);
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
                is_named_so |= word.ends_with(b".cmake")
                    || word.rsplit(|&byte| std::path::is_separator(byte.into())).next() == Some(b"CMakeLists.txt")
            }
        }
    }
    language.filter(|&name| name != b"none").map_or(is_named_so, |name| name == b"cmake")
}

struct Words<'a>(std::slice::Iter<'a, OsString>);

impl<'a> Words<'a> {
    /// The value of `flag`, if `word` is that flag. It is the rest of the word, after any `=`, or else the next word.
    fn value(&mut self, word: &'a OsStr, flag: &str) -> Result<Option<&'a OsStr>, String> {
        if word == flag {
            return self.0.next().map(|value| Some(value.as_os_str())).ok_or_else(|| format!("{flag} needs a value"));
        }
        let Some(joined) = word.as_encoded_bytes().strip_prefix(flag.as_bytes()) else { return Ok(None) };
        let joined = joined.strip_prefix(b"=").unwrap_or(joined);
        #[cfg(unix)]
        return Ok(Some(std::os::unix::ffi::OsStrExt::from_bytes(joined)));
        #[cfg(not(unix))]
        return str::from_utf8(joined)
            .map(|value| Some(value.as_ref()))
            .map_err(|_| format!("the value of {flag} is not Unicode"));
    }

    /// Applies `word` if it is one of the flags that both command lines have, and says whether it was.
    fn apply_common(&mut self, word: &'a OsStr, engine: &mut Engine) -> Result<bool, String> {
        let taken = std::mem::take(engine);
        if let Some(definition) = self.value(word, "-D")? {
            let (name, value) = split_definition(definition.as_encoded_bytes())
                .ok_or_else(|| format!("`{}` is not of the form NAME[:TYPE]=VALUE", definition.display()))?;
            *engine = taken.with_variable(name, value);
            return Ok(true);
        }
        for &limit in Limit::ALL {
            if let Some(value) = self.value(word, limit.flag())? {
                let number = value.to_str().and_then(|value| value.parse().ok());
                *engine =
                    taken.with_limit(limit, number.ok_or_else(|| format!("{} needs a whole number", limit.flag()))?);
                return Ok(true);
            }
        }
        *engine = taken;
        Ok(false)
    }
}

/// As in CMake, blanks at the end of the value are dropped, unless single quotes enclose it.
fn split_definition(definition: &[u8]) -> Option<(&[u8], &[u8])> {
    let (name, value) = definition.split_at(definition.iter().position(|&byte| byte == b'=')?);
    let kept = value
        .iter()
        .skip(1)
        .rposition(|byte| !matches!(byte, b' ' | b'\t' | b'\r'))
        .map_or(value.len(), |last| last + 2);
    let ([b'"', name @ .., b'"'] | name) = name;
    Some(match &value[1..kept] {
        [b'\'', value @ .., b'\''] | value => (name, value),
    })
}

/// A word that is not a flag is the script's own. So is every word after `--`, and most flags after the script.
pub(super) fn parse_script(arguments: &[OsString]) -> Result<ScriptRequest<'_>, String> {
    let program = std::env::current_exe().unwrap_or_else(|_| "cppx".into());
    let command_line = std::iter::once(program.as_os_str()).chain(arguments.iter().map(OsString::as_os_str));
    let mut engine = Engine::new()
        .with_host(SystemHost)
        .with_command_line(command_line.map(OsStr::as_encoded_bytes))
        .with_stand_in(&program);
    let (mut words, mut script) = (Words(arguments.iter()), None);
    while let Some(word) = words.0.next().filter(|&word| word != "--") {
        // CMake runs the script when it comes to `-P`, so a later definition is too late.
        if script.is_none() && words.apply_common(word, &mut engine)? {
            continue;
        }
        if let Some(level) = words.value(word, "--log-level")? {
            let known = LogLevel::from_name(level.as_encoded_bytes());
            engine = engine.with_log_level(known.ok_or_else(|| format!("`{}` is not a log level", level.display()))?);
        } else if word == "-P" && script.is_some() {
            return Err("only one script can be run at a time; an argument `-P` has to follow `--`".to_owned());
        } else if word == "--log-context" {
            engine = engine.with_variable("CMAKE_MESSAGE_CONTEXT_SHOW", "ON");
        } else if let Some(flag) = word.to_str().and_then(|word| word.strip_prefix("-W")).filter(|_| script.is_none()) {
            engine = engine.with_warning_flag(flag);
        } else if script.is_none() && word.as_encoded_bytes().starts_with(b"-") {
            script = match word.to_str() {
                Some("-h" | "--help") => return Ok(ScriptRequest::Help),
                Some("-E") => return Ok(ScriptRequest::Tool(words.0.as_slice())),
                _ => Some(
                    words
                        .value(word, "-P")?
                        .ok_or_else(|| format!("unexpected `{}`; see `cppx cmake --help`", word.display()))?,
                ),
            };
        }
    }
    let script =
        script.ok_or("no script is named; the form is `cppx cmake [-DNAME=VALUE...] -P SCRIPT [ARGUMENTS...]`")?;
    Ok(ScriptRequest::Run(Box::new(engine), Path::new(script)))
}

pub(super) fn parse_expand(arguments: &[OsString]) -> Result<ExpandRequest<'_>, String> {
    let (mut engine, mut words) = (Engine::new().with_host(SystemHost), Words(arguments.iter()));
    let (mut input, mut output) = (None, Path::new("-"));
    while let Some(word) = words.0.next() {
        if word == "-E" || words.apply_common(word, &mut engine)? || words.value(word, "-x")?.is_some() {
            continue;
        }
        if let Some(path) = words.value(word, "-o")? {
            output = Path::new(path);
        } else if word == "-P" {
            engine = engine.with_origin_comments(false);
        } else if word != "-" && word.as_encoded_bytes().starts_with(b"-") {
            return Err(format!(
                "`{}` is not a flag for CMake code; there are -D, -P, -o, -x and the limits",
                word.display()
            ));
        } else if input.replace(Path::new(word)).is_some() {
            return Err("only one CMake file can be expanded at a time".to_owned());
        }
    }
    Ok(ExpandRequest { engine, input: input.unwrap_or(Path::new("-")), output })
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
