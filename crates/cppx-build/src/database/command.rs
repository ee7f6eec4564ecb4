//! From a command as a build tool wrote it to one that says only how its file is preprocessed.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use crate::command::{expand_response_files, takes_next_word};
use cppx_host::Host;

/// Programs that stand before the compiler in a command.
const LAUNCHERS: &[&str] = &["buildcache", "ccache", "distcc", "gomacc", "icecc", "sccache"];

/// After `-Xclang`, the flags that concern only colour or the making of a precompiled header.
const IDLE_CLANG_FLAGS: &[&str] = &["-emit-pch", "-fcolor-diagnostics", "-fno-pch-timestamp", "-fno-validate-pch"];

/// For each precompiled header that a database makes, the header that it is made from.
pub(super) type PrecompiledHeaders = HashMap<PathBuf, PathBuf>;

/// The words of a command in the shell's syntax.
pub(super) fn split(command: &str) -> Option<Vec<OsString>> {
    // CMake copies the command from its Makefile, where the shell's `\$` is written `\$$`. It never uses `'` itself.
    let mut unescaped = String::with_capacity(command.len());
    let mut quote = None;
    let mut characters = command.chars().peekable();
    while let Some(character) = characters.next() {
        unescaped.push(character);
        match (character, quote) {
            ('\\', None | Some('"')) => {
                let escaped = characters.next();
                unescaped.extend(escaped);
                characters.next_if(|&next| escaped == Some('$') && next == '$');
            }
            ('"' | '\'', None) => quote = Some(character),
            _ if quote == Some(character) => quote = None,
            _ => {}
        }
    }
    Some(shlex::split(&unescaped)?.into_iter().map(OsString::from).collect())
}

/// The words from the compiler's name on.
pub(super) fn without_launchers(mut words: &[OsString]) -> &[OsString] {
    let is_named = |word: &OsString, name: &str| Path::new(word).file_stem() == Some(name.as_ref());
    loop {
        words = match words {
            [first, second, rest @ ..] if is_named(first, "cppx") && second == "cc" => without_own_flags(rest),
            [first, rest @ ..] if LAUNCHERS.iter().any(|name| is_named(first, name)) => rest,
            _ => return words,
        };
    }
}

/// Passes over the flags of `cppx cc`.
fn without_own_flags(mut words: &[OsString]) -> &[OsString] {
    loop {
        words = match words {
            [flag, _, rest @ ..] if flag == "--allow" => rest,
            [flag, rest @ ..] if flag.as_encoded_bytes().starts_with(b"-") => rest,
            _ => return words,
        };
    }
}

/// The words with their response files read in.
pub(super) fn with_response_files(
    host: &dyn Host,
    directory: &Path,
    words: &[OsString],
) -> Result<Vec<OsString>, String> {
    // CMake makes `a.o.modmap` only during the build. It says where C++20's modules are, which changes no token.
    let is_module_map =
        |word: &&OsString| matches!(word.to_str(), Some(text) if text.starts_with('@') && text.ends_with(".modmap"));
    expand_response_files(host, Some(directory), words.iter().filter(|word| !is_module_map(word)).cloned().collect())
}

/// The value of the last flag that is spelt `name`, as with `-o a.o` or `-oa.o`.
pub(super) fn last_value<'a>(arguments: &'a [OsString], name: &'a str) -> Option<&'a str> {
    values(arguments, name).last()
}

fn values<'a>(arguments: &'a [OsString], name: &'a str) -> impl Iterator<Item = &'a str> {
    let mut words = arguments.iter();
    std::iter::from_fn(move || {
        loop {
            let word = words.next()?;
            let next_word = if has_separate_value(word) { words.next() } else { None };
            if let Some(joined) = word.to_str().and_then(|word| word.strip_prefix(name)) {
                return next_word.map_or(Some(joined), |value| value.to_str());
            }
        }
    })
}

/// The table takes `-include-pch` for a flag with no value, since it refuses it.
fn has_separate_value(word: &OsStr) -> bool {
    word == "-include-pch" || takes_next_word(word)
}

/// The arguments with each precompiled header replaced by its source, and without the flags for other outputs.
pub(super) fn for_preprocessing(
    arguments: &[OsString],
    directory: &Path,
    precompiled: &PrecompiledHeaders,
) -> Result<Vec<OsString>, String> {
    let mut plain = Vec::with_capacity(arguments.len());
    let mut rest = arguments;
    while let Some(word) = rest.first() {
        let [first, second, third, fourth] = [0, 1, 2, 3].map(|at| rest.get(at).and_then(|word| word.to_str()));
        let used = match (first.unwrap_or_default(), second, third, fourth) {
            // CMake, for clang: `-Xclang -include-pch -Xclang a.h.pch -Xclang -include -Xclang a.h`.
            ("-Xclang", Some("-include-pch"), Some("-Xclang"), Some(_)) if names_forced_include(&rest[4..]) => 4,
            ("-Xclang", Some("-include"), Some("-Xclang"), Some(header)) => {
                plain.extend(["-Xpreprocessor", "-include", "-Xpreprocessor", header].map(OsString::from));
                4
            }
            ("-Xclang", Some(flag), ..) if IDLE_CLANG_FLAGS.contains(&flag) => 2,
            // Meson, for clang.
            ("-include-pch", Some(file), ..) => {
                let header = precompiled.get(&directory.join(file));
                let header = header.ok_or_else(|| format!("no entry makes the precompiled header '{file}'"))?;
                plain.extend(["-include".into(), header.into()]);
                2
            }
            // Meson, for gcc: `-Ilib.p -include a.h`, where `lib.p` holds `a.h.gch` but not `a.h`.
            ("-include", Some(name), ..)
                if let Some(header) = source_of_gch(name, arguments, directory, precompiled) =>
            {
                plain.extend(["-include".into(), header.into()]);
                2
            }
            ("-x", Some("assembler"), ..) => 2,
            (flag, ..) if flag == "-xassembler" || flag.starts_with("-fdeps-") => 1,
            _ => {
                plain.push(word.clone());
                1
            }
        };
        rest = &rest[used..];
    }
    Ok(plain)
}

fn names_forced_include(words: &[OsString]) -> bool {
    matches!(words, [first, second, ..] if first == "-Xclang" && second == "-include")
}

fn source_of_gch<'a>(
    name: &str,
    arguments: &[OsString],
    directory: &Path,
    precompiled: &'a PrecompiledHeaders,
) -> Option<&'a PathBuf> {
    if precompiled.is_empty() {
        return None;
    }
    let mut candidates = values(arguments, "-I").map(|below| directory.join(below).join(format!("{name}.gch")));
    let header = candidates.find_map(|file| precompiled.get(&file))?;
    (header.file_name() == Path::new(name).file_name()).then_some(header)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dollar_that_cmake_doubled_is_one() {
        let words = split(r#"-DA="\$$x\$$\$$" -DB=\$$y '-DC=\$$' -DD=$$ "-DE=it's \$$""#).unwrap();
        assert_eq!(words, ["-DA=$x$$", "-DB=$y", r"-DC=\$$", "-DD=$$", "-DE=it's $"]);
    }

    #[test]
    fn the_value_of_another_flag_is_not_taken_for_the_output() {
        let words = split("-o real.o -mllvm -opt-bisect-limit=1 -Xlinker -other -Xclang -opaque-pointers").unwrap();
        assert_eq!(last_value(&words, "-o"), Some("real.o"));
    }
}
