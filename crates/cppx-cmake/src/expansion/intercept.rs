//! What an expansion does with each command that acts on the outside.

use super::guess::{take_excuse, write_guess};
use super::write::{Effect, write, write_command};
use super::{take_changes, write_directory};
use crate::Value;
use crate::commands::keywords::Keywords;
use crate::commands::{self, file, include, is_among, property};
use crate::engine::{Directories, Engine, FileCall, FileKind};
use crate::names::Name;
use crate::path::legacy;
use crate::scoped::Scope;
use crate::stop::{Reason, Result, fail, usage};

/// The commands whose first argument is a variable that they set from what they find outside.
const QUERIES: &str = "build_command find_file find_library find_path find_program get_source_file_property \
    get_target_property site_name try_compile try_run";

/// The keywords that are followed by a variable for a result.
const RESULT_KEYWORDS: &str =
    "RESULT RESULT_VARIABLE RESULTS_VARIABLE OUTPUT_VARIABLE ERROR_VARIABLE RETURN_VALUE STATUS LOG";

/// Whether an expansion has a say in a command that the engine could carry out.
pub(crate) fn intercepts(name: &[u8]) -> bool {
    let names = "message file configure_file execute_process make_directory write_file mark_as_advanced set_property \
        get_property set_directory_properties cmake_host_system_information";
    is_among(name, names) || is_among(name, QUERIES)
}

pub(crate) fn intercept(engine: &mut Engine, name: Name, arguments: &[Value]) -> Result {
    let name = engine.spelling(name);
    let carry_out = |engine: &mut Engine| commands::builtin(&name).map_or(Ok(()), |builtin| builtin(engine, arguments));
    let is_own_scope = |scope: &Value| is_among(scope, "GLOBAL DIRECTORY CACHE VARIABLE");
    match (&*name, arguments) {
        (b"message", [mode, ..]) => return message(engine, mode, arguments),
        (b"add_subdirectory", _) => return add_subdirectory(engine, arguments),
        (b"project", [project, options @ ..]) => return self::project(engine, project, options, arguments),
        (b"file", [subcommand, rest @ ..]) if is_among(subcommand, file::READING) => {
            match unknown_reading(engine, subcommand, rest) {
                Some(output) => return write_query(engine, &name, arguments, &[output]),
                None => return carry_out(engine),
            }
        }
        (b"get_property", [output, scope, ..]) if !is_own_scope(scope) => {
            return write_query(engine, &name, arguments, &[output]);
        }
        (b"message" | b"get_property", _) => return carry_out(engine),
        (b"set_property", [scope, ..]) if is_own_scope(scope) => carry_out(engine)?,
        (b"enable_language", _) => enable_languages(engine, arguments)?,
        (b"mark_as_advanced" | b"set_directory_properties", _) => carry_out(engine)?,
        (b"find_package", [package, ..]) => {
            note_unknown_effects(engine);
            return write_query(engine, &name, arguments, &[&Value::concat(&[package.clone(), "_FOUND".into()])]);
        }
        (b"aux_source_directory" | b"get_test_property", [.., output]) => {
            return write_query(engine, &name, arguments, &[output]);
        }
        (_, [output, ..]) if is_among(&name, QUERIES) => return write_query(engine, &name, arguments, &[output]),
        (b"file" | b"execute_process" | b"exec_program" | b"cmake_host_system_information", _) => {
            note_effects(engine, &name, arguments);
            let outputs: Vec<_> =
                arguments.windows(2).filter(|pair| is_among(&pair[0], RESULT_KEYWORDS)).map(|pair| &pair[1]).collect();
            if !name.is("file") || !outputs.is_empty() {
                return write_query(engine, &name, arguments, &outputs);
            }
        }
        _ => note_effects(engine, &name, arguments),
    }
    write_command(engine, &name, arguments)
}

/// A command that neither CMake nor the script defines. A package that was not loaded might.
pub(crate) fn write_unknown(engine: &mut Engine, name: Name, arguments: &[Value]) -> Result {
    let name = engine.spelling(name);
    if name.first().is_none_or(u8::is_ascii_digit)
        || !name.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
    {
        fail!("`{name}` is not the name of a command");
    }
    note_unknown_effects(engine);
    write_guess(engine, &format!("`{name}` is not defined here, so what it does cannot be known"))?;
    write_command(engine, &name, arguments)
}

/// Writes a command whose results cannot be known, and goes on without them.
fn write_query(engine: &mut Engine, name: &Value, arguments: &[Value], outputs: &[&Value]) -> Result {
    let mut comment = format!("`{name}` is not run, so its result cannot be known");
    if !outputs.is_empty() {
        let names: Vec<_> = outputs.iter().map(ToString::to_string).collect();
        comment += &format!("; what follows takes {} as unset", names.join(", "));
    }
    write_guess(engine, &comment)?;
    write_command(engine, name, arguments)?;
    outputs.iter().try_for_each(|output| engine.assign(output, None))?;
    take_changes(engine);
    Ok(())
}

fn message(engine: &mut Engine, mode: &Value, arguments: &[Value]) -> Result {
    let effect = if is_among(mode, "AUTHOR_WARNING DEPRECATION") { Effect::DependsOnSettings } else { Effect::Plain };
    write(engine, b"message", arguments, effect)?;
    if !mode.is("FATAL_ERROR") {
        return Ok(());
    }
    if !take_excuse(engine) {
        // The script would stop here, and so will its expansion.
        return Err(Reason::Exit(0).into());
    }
    write_guess(engine, "this error may only follow from such a result, so the expansion goes on")
}

fn note_unknown_effects(engine: &mut Engine) {
    engine.expansion.iter_mut().for_each(|expansion| expansion.has_unknown_effects = true);
}

/// Remembers what a later command may ask about.
fn note_effects(engine: &mut Engine, name: &[u8], arguments: &[Value]) {
    let Some(expansion) = &mut engine.expansion else { return };
    match (name, arguments) {
        (b"add_executable" | b"add_library" | b"add_custom_target", [target, ..]) => {
            _ = expansion.targets.insert(target.to_vec())
        }
        (b"define_property", [_, _, property, ..]) => _ = expansion.properties.insert(property.to_vec()),
        (b"add_test", [keyword, test, ..]) if keyword.is("NAME") => _ = expansion.tests.insert(test.to_vec()),
        (b"add_test", [test, ..]) => _ = expansion.tests.insert(test.to_vec()),
        (b"execute_process" | b"exec_program", _) => expansion.has_unknown_effects = true,
        _ => {}
    }
    let (paths, base) = match (name, arguments) {
        (b"configure_file", [_, _, ..]) => (&arguments[1..2], &engine.directories.binary),
        (b"write_file" | b"make_directory", [_, ..]) => (&arguments[..1], &engine.directories.working),
        (b"file", [subcommand, _, ..]) if is_among(subcommand, "WRITE APPEND") => {
            (&arguments[1..2], &engine.directories.source)
        }
        (b"file", [subcommand, _, _, ..]) if is_among(subcommand, "COPY_FILE CREATE_LINK DOWNLOAD") => {
            (&arguments[2..3], &engine.directories.source)
        }
        (b"file", _) if let Some(at) = arguments.iter().position(|word| is_among(word, "OUTPUT DESTINATION")) => {
            (arguments.get(at + 1..at + 2).unwrap_or_default(), &engine.directories.binary)
        }
        (b"file", [_, paths @ ..]) => (paths, &engine.directories.source),
        _ => return,
    };
    expansion.changed_paths.extend(paths.iter().map(|path| legacy::collapse(path, base).to_vec()));
}

/// Whether a command that was written down would have changed this file, or a directory that it is in.
fn would_have_changed(engine: &Engine, path: &[u8]) -> bool {
    let path = legacy::collapse(path, &engine.directories.source);
    let mut ancestors = memchr::memchr_iter(b'/', &path).chain([path.len()]).map(|end| &path[..end]);
    engine
        .expansion
        .as_ref()
        .is_some_and(|expansion| ancestors.any(|ancestor| expansion.changed_paths.contains(ancestor)))
}

/// Whether what is in a file cannot be known: it would have been changed, or it is missing and might have been made.
fn is_unknown(engine: &Engine, path: &Value) -> bool {
    let has_unknown_effects = engine.expansion.as_ref().is_some_and(|expansion| expansion.has_unknown_effects);
    would_have_changed(engine, path) || has_unknown_effects && !engine.exists(&engine.in_source(path))
}

/// The variable that a reading of a file would set, if that cannot be known.
fn unknown_reading<'v>(engine: &Engine, subcommand: &Value, arguments: &'v [Value]) -> Option<&'v Value> {
    match (&**subcommand, arguments) {
        (b"REAL_PATH" | b"RELATIVE_PATH" | b"TO_CMAKE_PATH" | b"TO_NATIVE_PATH", _) => None,
        (b"GLOB" | b"GLOB_RECURSE" | b"DIFFERENT", [output, paths @ ..]) => {
            paths.iter().any(|path| would_have_changed(engine, path)).then_some(output)
        }
        (_, [path, output, ..]) => is_unknown(engine, path).then_some(output),
        _ => None,
    }
}

/// Says so if a condition asks about a file that would have been changed by now.
pub(crate) fn note_file_test(engine: &mut Engine, path: &Value) -> Result {
    if engine.expansion.is_none() || !would_have_changed(engine, path) {
        return Ok(());
    }
    write_guess(
        engine,
        &format!("a condition tests `{path}` as it is now, since what the commands above make of it cannot be known"),
    )
}

/// Leaves an `include` in place if the file cannot be had, and says whether it did.
pub(crate) fn leaves_include(
    engine: &mut Engine,
    file: &Value,
    arguments: &[Value],
    is_optional: bool,
) -> Result<bool> {
    if engine.expansion.is_none() {
        return Ok(false);
    }
    let is_module = !arguments[0].iter().any(|byte| matches!(byte, b'/' | b'.'));
    let is_not_installed = is_module && !engine.exists(file) && engine.setting("CMAKE_ROOT").is_none();
    if !is_not_installed && !would_have_changed(engine, file) && (is_optional || !is_unknown(engine, file)) {
        return Ok(false);
    }
    note_unknown_effects(engine);
    write_guess(engine, &format!("`{}` cannot be read here, so what it does cannot be known", arguments[0]))?;
    write_command(engine, b"include", arguments).map(|()| true)
}

/// The variables that follow from the arguments are set. Those that describe compilers are not.
fn project(engine: &mut Engine, name: &Value, options: &[Value], arguments: &[Value]) -> Result {
    let values = "VERSION COMPAT_VERSION SPDX_LICENSE DESCRIPTION HOMEPAGE_URL";
    let options = Keywords::new().values(values).optional_lists("LANGUAGES").parse(options);
    let is_top_level = engine.setting("CMAKE_SOURCE_DIR") == Some(&engine.directories.source);
    let mut facts: Vec<_> =
        values.split(' ').map(|fact| (fact.to_owned(), options.value(fact).cloned().unwrap_or_default())).collect();
    let version = facts[0].1.clone();
    let parts = version.split(|&byte| byte == b'.').map(Value::new).chain(std::iter::repeat(Value::EMPTY));
    facts.extend(["MAJOR", "MINOR", "PATCH", "TWEAK"].map(|part| format!("VERSION_{part}")).into_iter().zip(parts));
    facts.push(("SOURCE_DIR".to_owned(), engine.directories.source.clone()));
    facts.push(("BINARY_DIR".to_owned(), engine.directories.binary.clone()));
    facts.push(("IS_TOP_LEVEL".to_owned(), if is_top_level { "ON" } else { "OFF" }.into()));
    let prefixes = ["PROJECT".into(), name.clone(), "CMAKE_PROJECT".into()];
    for prefix in &prefixes[..2 + usize::from(is_top_level)] {
        facts.iter().try_for_each(|(fact, value)| {
            engine.set(&[&prefix[..], b"_", fact.as_bytes()].concat().into(), value.clone())
        })?;
    }
    engine.define("PROJECT_NAME", name.clone())?;
    if is_top_level {
        engine.define("CMAKE_PROJECT_NAME", name.clone())?;
    }
    let defaults = [
        ("CMAKE_SYSTEM_NAME", engine.setting("CMAKE_HOST_SYSTEM_NAME").cloned()),
        ("CMAKE_HOST_SYSTEM_PROCESSOR", Some(std::env::consts::ARCH.into())),
        ("CMAKE_SYSTEM_PROCESSOR", Some(std::env::consts::ARCH.into())),
        ("CMAKE_INSTALL_PREFIX", cfg!(unix).then(|| "/usr/local".into())),
    ];
    for (name, default) in defaults {
        if engine.setting(name).is_none() {
            engine.assign(&name.into(), default)?;
        }
    }
    let languages = [options.rest.clone(), options.list("LANGUAGES")].concat();
    let is_default = languages.is_empty() && !options.has("LANGUAGES");
    enable_languages(engine, &if is_default { vec!["C".into(), "CXX".into()] } else { languages })?;
    write_command(engine, b"project", arguments)
}

/// CMake's modules ask which languages are enabled before they try a compiler.
fn enable_languages(engine: &mut Engine, languages: &[Value]) -> Result {
    let languages: Vec<_> = languages.iter().filter(|language| !is_among(language, "NONE OPTIONAL")).collect();
    for &language in &languages {
        let loaded = [b"CMAKE_", &language[..], b"_COMPILER_LOADED"].concat().into();
        if engine.get(&loaded).is_none() {
            engine.set(&loaded, "1")?;
            let arguments =
                ["GLOBAL".into(), "APPEND".into(), "PROPERTY".into(), "ENABLED_LANGUAGES".into(), language.clone()];
            property::set_property(engine, &arguments)?;
        }
    }
    take_changes(engine);
    if languages.is_empty() {
        return Ok(());
    }
    write_guess(engine, "no compiler is run, so the variables that describe one cannot be known")
}

fn add_subdirectory(engine: &mut Engine, arguments: &[Value]) -> Result {
    let options = Keywords::new().flags("EXCLUDE_FROM_ALL SYSTEM").parse(arguments);
    let Some((source, binary @ ([] | [_]))) = options.rest.split_first() else {
        usage!("add_subdirectory(<source> [<binary>] [EXCLUDE_FROM_ALL] [SYSTEM])")
    };
    let source = legacy::collapse(source, &engine.directories.source);
    let binary = binary.first().cloned().unwrap_or_else(|| legacy::relative(&engine.directories.source, &source));
    let binary = legacy::collapse(&binary, &engine.directories.binary);
    let file = legacy::below(&source, b"CMakeLists.txt");
    if is_unknown(engine, &file) {
        return write_query(engine, &"add_subdirectory".into(), arguments, &[]);
    }
    let body = include::load(engine, &file)?;
    engine.variables.enter_scope();
    engine.variables.set(Name::CMAKE_CURRENT_SOURCE_DIR, source.clone());
    engine.variables.set(Name::CMAKE_CURRENT_BINARY_DIR, binary.clone());
    include::describe_file(engine, &file);
    let directories = Directories { source, binary, working: engine.directories.working.clone() };
    let kind = FileKind::Directory(std::mem::replace(&mut engine.directories, directories));
    write_directory(engine)?;
    engine.enter_file(FileCall { kind, restore: Vec::new() }, body, Scope::File, Scope::File)
}
