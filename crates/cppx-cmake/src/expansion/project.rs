//! The commands that describe a build and have an effect of their own.

use super::Expansion;
use super::effect::Invocation;
use crate::commands::{include, property};
use crate::engine::{Directories, Engine, FileCall, FileKind};
use crate::error::{Result, usage};
use crate::keywords::{Keywords, Options, is_one_of};
use crate::name::Name;
use crate::path::legacy;
use crate::scoped::Scope;
use crate::value::Value;

/// The scopes whose properties the engine keeps.
const KEPT_SCOPES: &str = "GLOBAL DIRECTORY CACHE VARIABLE";

/// The keywords of `project` that set variables, as `VERSION` sets `PROJECT_VERSION`.
const PROJECT_KEYWORDS: &str = "VERSION COMPAT_VERSION SPDX_LICENSE DESCRIPTION HOMEPAGE_URL";

/// `add_executable`, `add_library` and `add_custom_target`.
pub(crate) fn add_target(expansion: &Expansion, engine: &mut Engine, call: &Invocation) -> Result {
    if let Some(project) = &mut engine.project
        && let [target, ..] = call.arguments
    {
        project.targets.insert(target.to_vec());
    }
    expansion.emit(engine, call)
}

pub(crate) fn add_test(expansion: &Expansion, engine: &mut Engine, call: &Invocation) -> Result {
    let test = match call.arguments {
        [keyword, test, ..] if keyword.is("NAME") => Some(test),
        arguments => arguments.first(),
    };
    if let Some(project) = &mut engine.project
        && let Some(test) = test
    {
        project.tests.insert(test.to_vec());
    }
    expansion.emit(engine, call)
}

pub(crate) fn define_property(expansion: &Expansion, engine: &mut Engine, call: &Invocation) -> Result {
    if let Some(project) = &mut engine.project
        && let [_, _, property, ..] = call.arguments
    {
        project.properties.insert(property.to_vec());
    }
    expansion.emit(engine, call)
}

pub(crate) fn set_property(expansion: &Expansion, engine: &mut Engine, call: &Invocation) -> Result {
    if let [scope, ..] = call.arguments
        && is_one_of(scope, KEPT_SCOPES)
    {
        call.run(engine)?;
    }
    expansion.emit(engine, call)
}

pub(crate) fn get_property(expansion: &Expansion, engine: &mut Engine, call: &Invocation) -> Result {
    match call.arguments {
        [_, scope, ..] if !is_one_of(scope, KEPT_SCOPES) => expansion.query(engine, call),
        _ => call.run(engine),
    }
}

pub(crate) fn find_package(expansion: &Expansion, engine: &mut Engine, call: &Invocation) -> Result {
    let [package, ..] = call.arguments else { return expansion.emit(engine, call) };
    expansion.has_unknown_effects.set(true);
    let found = Value::concat(&[package.clone(), "_FOUND".into()]);
    expansion.write_query(engine, call.name, call.arguments, &[&found])
}

/// The variables that follow from the arguments are set. Those that describe compilers are not.
pub(crate) fn project(expansion: &Expansion, engine: &mut Engine, call: &Invocation) -> Result {
    let [name, options @ ..] = call.arguments else { return expansion.emit(engine, call) };
    let options = Keywords::new().values(PROJECT_KEYWORDS).optional_lists("LANGUAGES").parse(options);
    define_project(engine, name, &options)?;
    define_system(engine)?;
    let mut languages = [options.rest.clone(), options.list("LANGUAGES")].concat();
    if languages.is_empty() && !options.has("LANGUAGES") {
        languages = vec!["C".into(), "CXX".into()];
    }
    enable_languages(expansion, engine, &languages)?;
    expansion.emit(engine, call)
}

/// Sets `PROJECT_VERSION`, `<name>_VERSION` and their like.
fn define_project(engine: &mut Engine, name: &Value, options: &Options) -> Result {
    let is_top_level = engine.get_named("CMAKE_SOURCE_DIR") == Some(&engine.directories.source);
    let value = |keyword| options.value(keyword).cloned().unwrap_or_default();
    let mut variables: Vec<_> = PROJECT_KEYWORDS.split(' ').map(|keyword| (keyword, value(keyword))).collect();
    let version = value("VERSION");
    let mut parts = version.split(|&byte| byte == b'.');
    for suffix in ["VERSION_MAJOR", "VERSION_MINOR", "VERSION_PATCH", "VERSION_TWEAK"] {
        variables.push((suffix, parts.next().unwrap_or_default().into()));
    }
    variables.push(("SOURCE_DIR", engine.directories.source.clone()));
    variables.push(("BINARY_DIR", engine.directories.binary.clone()));
    variables.push(("IS_TOP_LEVEL", if is_top_level { "ON" } else { "OFF" }.into()));

    let mut prefixes = vec!["PROJECT".into(), name.clone()];
    if is_top_level {
        prefixes.push("CMAKE_PROJECT".into());
        engine.define("CMAKE_PROJECT_NAME", name.clone())?;
    }
    for prefix in prefixes {
        for (suffix, value) in &variables {
            engine.set(&[&prefix[..], b"_", suffix.as_bytes()].concat().into(), value.clone())?;
        }
    }
    engine.define("PROJECT_NAME", name.clone())
}

/// Describes the target system as this one, unless the script has said otherwise.
fn define_system(engine: &mut Engine) -> Result {
    let defaults = [
        ("CMAKE_SYSTEM_NAME", engine.get_named("CMAKE_HOST_SYSTEM_NAME").cloned()),
        ("CMAKE_HOST_SYSTEM_PROCESSOR", Some(std::env::consts::ARCH.into())),
        ("CMAKE_SYSTEM_PROCESSOR", Some(std::env::consts::ARCH.into())),
        ("CMAKE_INSTALL_PREFIX", if cfg!(unix) { Some("/usr/local".into()) } else { None }),
    ];
    for (name, default) in defaults {
        if engine.get_named(name).is_none() {
            engine.assign(&name.into(), default)?;
        }
    }
    Ok(())
}

pub(crate) fn enable_language(expansion: &Expansion, engine: &mut Engine, call: &Invocation) -> Result {
    enable_languages(expansion, engine, call.arguments)?;
    expansion.emit(engine, call)
}

/// CMake's modules ask which languages are enabled before they try a compiler.
fn enable_languages(expansion: &Expansion, engine: &mut Engine, languages: &[Value]) -> Result {
    let languages: Vec<_> = languages.iter().filter(|language| !is_one_of(language, "NONE OPTIONAL")).collect();
    for &language in &languages {
        let loaded = [b"CMAKE_", &language[..], b"_COMPILER_LOADED"].concat().into();
        if engine.get(&loaded).is_none() {
            engine.set(&loaded, "1")?;
            let arguments =
                ["GLOBAL".into(), "APPEND".into(), "PROPERTY".into(), "ENABLED_LANGUAGES".into(), language.clone()];
            property::set_property(engine, &arguments)?;
        }
    }
    expansion.take_changes(engine);
    if languages.is_empty() {
        return Ok(());
    }
    expansion.write_guess(engine, "no compiler is run, so the variables that describe one cannot be known")
}

pub(crate) fn add_subdirectory(expansion: &Expansion, engine: &mut Engine, call: &Invocation) -> Result {
    let options = Keywords::new().flags("EXCLUDE_FROM_ALL SYSTEM").parse(call.arguments);
    let Some((source, binary @ ([] | [_]))) = options.rest.split_first() else {
        usage!("add_subdirectory(<source> [<binary>] [EXCLUDE_FROM_ALL] [SYSTEM])")
    };
    let source = legacy::collapse(source, &engine.directories.source);
    let binary = binary.first().cloned().unwrap_or_else(|| legacy::relative(&engine.directories.source, &source));
    let binary = legacy::collapse(&binary, &engine.directories.binary);
    let file = legacy::join(&source, b"CMakeLists.txt");
    if expansion.is_unknown_file(engine, &file) {
        return expansion.query(engine, call);
    }
    let body = include::load(engine, &file)?;
    engine.variables.enter_scope();
    engine.variables.set(Name::CMAKE_CURRENT_SOURCE_DIR, source.clone());
    engine.variables.set(Name::CMAKE_CURRENT_BINARY_DIR, binary.clone());
    include::describe_file(engine, &file);
    let directories = Directories { source, binary, working: engine.directories.working.clone() };
    let kind = FileKind::Directory(std::mem::replace(&mut engine.directories, directories));
    expansion.write_directory(engine)?;
    engine.enter_file(FileCall { kind, restore: Vec::new() }, body, Scope::File, Scope::File)
}
