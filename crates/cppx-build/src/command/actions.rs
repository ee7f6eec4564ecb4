//! The actions that are too long for a row of the table.

use std::ffi::{OsStr, OsString};

use super::flag::os_str;
use super::{ColumnUnit, Command, Kind, MessageFormat, Origin, Selection};
use cppx_driver::limits::Limit;
use cppx_driver::options::{Comments, HeaderPrefix, MacroDump, PrefixMap};

/// The error says what is wrong with a flag's value.
type Checked = Result<(), &'static str>;

pub(super) fn bytes(value: &OsStr) -> Vec<u8> {
    value.as_encoded_bytes().to_vec()
}

fn joined(start: impl AsRef<OsStr>, end: impl AsRef<OsStr>) -> OsString {
    [start.as_ref(), end.as_ref()].into_iter().collect()
}

pub(super) fn language(command: &mut Command, name: &OsStr) -> Checked {
    command.settings.kind = match name.to_str().unwrap_or_default() {
        "none" => None,
        name => Some(
            Kind::named(name)
                .ok_or("the languages are c, c++, objective-c, objective-c++, assembler-with-cpp and f95-cpp-input")?,
        ),
    };
    Ok(())
}

pub(super) fn pass_on_list(command: &mut Command, list: &OsStr) {
    let words = list.as_encoded_bytes().split(|&byte| byte == b',');
    command.passed_on.extend(words.map(|word| os_str(word).into_owned()));
}

pub(super) fn include_directory(command: &mut Command, directory: &OsStr) {
    let search = &mut command.settings.options.search;
    if directory == "-" {
        search.quote.append(&mut search.angle);
        search.ignore_source_directory = true;
    } else {
        search.angle.push(directory.into());
    }
}

/// The toolchain hears of it too, since it shortens the paths of its own directories once and for all.
pub(super) fn keep_system_paths(command: &mut Command, keeps: bool) {
    const FLAG: &str = "-fno-canonical-system-headers";
    let settings = &mut command.settings;
    settings.options.keeps_system_paths = keeps;
    settings.compiler_flags.retain(|flag| flag != FLAG);
    if keeps {
        settings.compiler_flags.push(FLAG.into());
    }
}

pub(super) fn header_prefix(command: &mut Command, prefix: &OsStr, is_system: bool) {
    command.settings.options.search.header_prefixes.push(HeaderPrefix { prefix: bytes(prefix), is_system });
}

pub(super) fn with_prefix(command: &mut Command, directory: &OsStr) {
    let settings = &mut command.settings;
    match &settings.prefix {
        Some(prefix) => settings.options.search.system.push(joined(prefix, directory).into()),
        // The default prefix is the compiler's own directory, which only the compiler knows.
        None => settings.forward(joined("-iwithprefix", directory)),
    }
}

pub(super) fn with_prefix_before(command: &mut Command, directory: &OsStr) -> Checked {
    let prefix = command.settings.prefix.as_ref().ok_or("-iprefix must come first")?;
    command.settings.options.search.angle.push(joined(prefix, directory).into());
    Ok(())
}

pub(super) fn keep_comments(command: &mut Command) {
    let comments = &mut command.settings.options.output.comments;
    if *comments == Comments::Drop {
        *comments = Comments::Keep;
    }
}

pub(super) fn dump(command: &mut Command, letters: &OsStr) -> Checked {
    let output = &mut command.settings.options.output;
    for letter in letters.as_encoded_bytes() {
        match letter {
            b'M' => output.macros = MacroDump::Final,
            b'D' => output.macros = MacroDump::Definitions,
            b'N' => output.macros = MacroDump::Names,
            b'U' => output.macros = MacroDump::Used,
            b'I' => output.include_directives = true,
            // These ask the compiler proper for its dumps.
            b'A' | b'H' | b'P' | b'a' | b'p' | b'x' => {}
            _ => return Err("the letters are M, D, N, U and I"),
        }
    }
    Ok(())
}

/// The newest standards go by their working titles, which old and new compilers both know.
pub(super) fn standard(command: &mut Command, name: &OsStr) {
    let name = name.to_string_lossy();
    let titles = [("++23", "++2b"), ("++26", "++2c"), ("c23", "c2x"), ("gnu23", "gnu2x"), ("iso9899:2024", "c2x")];
    let title = titles.iter().find_map(|(year, title)| Some(format!("{}{title}", name.strip_suffix(year)?)));
    command.settings.forward(joined("-std=", title.as_deref().unwrap_or(&name)));
}

/// In another character set, `#if 'a' == 97` would be false.
pub(super) fn execution_charset(command: &mut Command, name: &OsStr) -> Checked {
    let capitals = name.to_string_lossy().to_uppercase().replace('-', "");
    if ["EBCDIC", "IBM0", "IBM1", "CP0", "CP1047", "UTF16", "UTF32", "UCS"].iter().any(|s| capitals.starts_with(s)) {
        return Err("only character sets that extend ASCII are supported");
    }
    command.settings.forward(joined("-fexec-charset=", name));
    Ok(())
}

pub(super) fn prefix_map(command: &mut Command, pair: &OsStr, is_for_all_file_names: bool) -> Checked {
    let value = bytes(pair);
    if !value.contains(&b'=') {
        return Err("expected OLD=NEW");
    }
    command.settings.options.prefix_maps.push(PrefixMap { value, is_for_all_file_names });
    Ok(())
}

/// A flag that chooses which programs the compiler runs.
pub(super) fn forward_if_own(command: &mut Command, name: &str, value: &OsStr) -> Checked {
    if command.settings.origin == Origin::Database {
        return Err("a compilation database may not choose the programs that a compiler runs");
    }
    command.settings.forward(joined(name, value));
    Ok(())
}

/// CMake passes these for clang's MSVC target. They only shape the object file.
pub(super) fn for_clang_proper(_: &mut Command, word: &OsStr) -> Checked {
    let is_harmless = word.as_encoded_bytes().starts_with(b"--dependent-lib=")
        || word == "-gcodeview"
        || word == "-flto-visibility-public-std";
    if is_harmless { Ok(()) } else { Err("this flag is not supported") }
}

/// `-g`, `-ggdb`, `-gdwarf-4` and their kin turn debugging on. The other `-g` flags only shape it.
pub(super) fn debug(command: &mut Command, rest: &OsStr) {
    let rest = rest.to_str().unwrap_or("?");
    let level = &mut command.settings.debug_level;
    match rest.strip_prefix("gdb").unwrap_or(rest) {
        "0" => *level = 0,
        "1" | "line-tables-only" | "mlt" => *level = 1,
        "2" => *level = 2,
        "3" => *level = 3,
        "" | "dwarf" | "dwarf-2" | "dwarf-3" | "dwarf-4" | "dwarf-5" | "lldb" | "full" => *level = 2.max(*level),
        _ => {}
    }
}

pub(super) fn warning(command: &mut Command, name: &OsStr) {
    let flag = format!("-W{}", name.display());
    command.settings.options.warnings.apply(&flag);
    // No other warning changes a macro. These decide whether C++ has `__DEPRECATED` and `__cpp_runtime_arrays`.
    // `-Wwrite-strings` changes the type of a string literal.
    let subject = flag.trim_start_matches("-W").trim_start_matches("no-").trim_start_matches("error=");
    if flag == "-Wpedantic" {
        command.settings.forward("-pedantic".into());
    } else if matches!(subject, "deprecated" | "pedantic" | "vla" | "write-strings") {
        command.settings.forward(flag.into());
    }
}

pub(super) fn driver_mode(command: &mut Command, mode: &OsStr) -> Checked {
    command.settings.is_cxx_driver = match mode.to_str() {
        Some("g++") => Some(true),
        Some("gcc") => Some(false),
        _ => return Err("the modes are gcc and g++"),
    };
    Ok(())
}

pub(super) fn pedantic_errors(command: &mut Command) {
    warning(command, "pedantic".as_ref());
    command.settings.options.warnings.apply("-pedantic-errors");
}

pub(super) fn column_unit(command: &mut Command, name: &OsStr) -> Checked {
    command.columns.unit = match name.to_str() {
        Some("display") => ColumnUnit::Display,
        Some("byte") => ColumnUnit::Byte,
        _ => return Err("the units are display and byte"),
    };
    Ok(())
}

pub(super) fn column_origin(command: &mut Command, number: &OsStr) -> Checked {
    command.columns.origin = number.to_str().and_then(|number| number.parse().ok()).ok_or("it takes a number")?;
    Ok(())
}

pub(super) fn tab_stop(command: &mut Command, number: &OsStr) -> Checked {
    let width = number.to_str().and_then(|number| number.parse().ok()).ok_or("it takes a number")?;
    // gcc ignores any other width.
    if (1..=100).contains(&width) {
        command.columns.tab_stop = width;
    }
    Ok(())
}

pub(super) fn message_format(command: &mut Command, name: &OsStr) -> Checked {
    command.format = match name.to_str() {
        Some("text" | "clang") => MessageFormat::Text,
        Some("json" | "json-stderr") => MessageFormat::Json,
        _ => return Err("the formats are text and json"),
    };
    Ok(())
}

pub(super) fn color(command: &mut Command, when: &OsStr) -> Checked {
    command.color = match when.to_str() {
        Some("always") => Some(true),
        Some("never") => Some(false),
        Some("auto") => None,
        _ => return Err("expected always, never or auto"),
    };
    Ok(())
}

pub(super) fn limit(command: &mut Command, limit: Limit, value: &[u8]) -> Checked {
    let number = str::from_utf8(value).ok().and_then(|digits| digits.parse().ok());
    command.settings.options.limits.set(limit, number.ok_or("expected '=' and a whole number")?);
    Ok(())
}

/// Several such flags add up.
pub(super) fn expand_only(command: &mut Command, list: &OsStr) -> Checked {
    let is_letter = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..);
    let mut names = match command.settings.selection.take() {
        Some(Selection::Macros(names)) => names,
        _ => Vec::new(),
    };
    names.extend(list.as_encoded_bytes().split(|&byte| byte == b',').map(<[u8]>::to_vec));
    if names.iter().any(|name| name.is_empty() || !name.iter().all(is_letter)) {
        return Err("the value must be names of macros, with commas between them");
    }
    command.settings.selection = Some(Selection::Macros(names));
    Ok(())
}
