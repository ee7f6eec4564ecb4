//! `find_program`, `find_library`, `find_file` and `find_path`. A script has no platform files, so the only places
//! searched are those that it names and those in the environment.

use super::variable::{self, Overwrite};
use crate::engine::Engine;
use crate::error::{Error, Result, fail, usage};
use crate::keywords::{Keywords, Options};
use crate::number;
use crate::path::legacy;
use crate::policy::Policy;
use crate::value::{Value, list};
use crate::variables::CacheEntry;

const FLAGS: &str = "NAMES_PER_DIR NO_CACHE REQUIRED OPTIONAL NO_DEFAULT_PATH NO_SYSTEM_PATH NO_PACKAGE_ROOT_PATH \
    NO_CMAKE_PATH NO_CMAKE_ENVIRONMENT_PATH NO_SYSTEM_ENVIRONMENT_PATH NO_CMAKE_SYSTEM_PATH NO_CMAKE_INSTALL_PREFIX \
    CMAKE_FIND_ROOT_PATH_BOTH ONLY_CMAKE_FIND_ROOT_PATH NO_CMAKE_FIND_ROOT_PATH";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Program,
    Library,
    File,
    /// The directory that holds a file.
    Path,
}

impl Kind {
    /// The middle of `CMAKE_*_PATH`, and the directories below a prefix.
    fn places(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Program => ("PROGRAM", &["bin", "sbin"]),
            Self::Library => ("LIBRARY", &["lib"]),
            Self::File | Self::Path => ("INCLUDE", &["include"]),
        }
    }
}

pub(crate) fn find_program(engine: &mut Engine, arguments: &[Value]) -> Result {
    find(engine, Kind::Program, arguments)
}

pub(crate) fn find_library(engine: &mut Engine, arguments: &[Value]) -> Result {
    find(engine, Kind::Library, arguments)
}

pub(crate) fn find_file(engine: &mut Engine, arguments: &[Value]) -> Result {
    find(engine, Kind::File, arguments)
}

pub(crate) fn find_path(engine: &mut Engine, arguments: &[Value]) -> Result {
    find(engine, Kind::Path, arguments)
}

fn find(engine: &mut Engine, kind: Kind, arguments: &[Value]) -> Result {
    let Some((output, arguments @ [_, ..])) = arguments.split_first() else { usage!() };
    let keywords = Keywords::new().flags(FLAGS).values("DOC VALIDATOR REGISTRY_VIEW");
    let options = keywords.optional_lists("NAMES HINTS PATHS PATH_SUFFIXES").parse(arguments).require_values()?;
    if options.has("REQUIRED") && options.has("OPTIONAL") {
        fail!("REQUIRED and OPTIONAL exclude each other");
    }
    if let Some(known) = engine.get(output).filter(|known| !number::is_not_found(known)).cloned() {
        return keep_result(engine, kind, output, known, &options);
    }
    // Without one of these keywords, the words after the first are places to look.
    let is_short = !["NAMES", "HINTS", "PATHS", "PATH_SUFFIXES", "NAMES_PER_DIR"].iter().any(|word| options.has(word));
    let (names, paths) = options.rest.split_at(if is_short { options.rest.len().min(1) } else { options.rest.len() });
    let names = [names, &options.list("NAMES")].concat();
    let directories = directories(engine, kind, paths, &options)?;
    let found = search(engine, kind, &names, &directories, &options)?;

    let is_missing = found.is_none();
    store(engine, kind, output, found.unwrap_or_else(|| [output, &b"-NOTFOUND"[..]].concat().into()), &options)?;
    let is_required_by_default = engine.get_named("CMAKE_FIND_REQUIRED").is_some_and(|value| number::is_on(value));
    if is_missing && (options.has("REQUIRED") || is_required_by_default && !options.has("OPTIONAL")) {
        fail!("cannot find {output} under any of these names: {}", Value::join(&names, b", "));
    }
    Ok(())
}

/// A result that is already set is not searched for again. It only gets a type, and becomes a full path if it names a
/// file.
fn keep_result(engine: &mut Engine, kind: Kind, output: &Value, known: Value, options: &Options) -> Result {
    let full = engine.full_path(&known, &engine.directories.working);
    let is_completed = engine.is_new(Policy::FIND_OVERWRITES) && !known.is_empty() && engine.exists(&full);
    let is_untyped = variable::cached(engine, output).is_some_and(|entry| !entry.has_type());
    let value = if is_completed { full } else { known.clone() };
    if value != known || is_untyped || options.has("NO_CACHE") {
        store(engine, kind, output, value, options)?;
    }
    Ok(())
}

fn store(engine: &mut Engine, kind: Kind, output: &Value, value: Value, options: &Options) -> Result {
    if options.has("NO_CACHE") {
        return engine.set(output, value);
    }
    let (kind, help) = match kind {
        Kind::Program => ("FILEPATH", "Path to a program."),
        Kind::Library => ("FILEPATH", "Path to a library."),
        Kind::File => ("FILEPATH", "Path to a file."),
        Kind::Path => ("PATH", "Path to a file."),
    };
    let help = options.non_empty("DOC").cloned().unwrap_or_else(|| help.into());
    let existing = variable::cached(engine, output).cloned();
    let (entry, overwrite) = match existing {
        Some(entry) if entry.has_type() => (CacheEntry { value: value.clone(), ..entry }, Overwrite::Always),
        _ => (
            CacheEntry { value: value.clone(), kind: kind.into(), help },
            if engine.is_new(Policy::FIND_OVERWRITES) { Overwrite::Always } else { Overwrite::IfUntyped },
        ),
    };
    variable::define_in_cache(engine, output, entry, overwrite)?;
    let is_hidden = engine.names.find(output).is_some_and(|name| engine.variables.normal(name).is_some());
    if is_hidden { engine.set(output, value) } else { Ok(()) }
}

/// Every place to look, in the order of the manual's numbered steps.
fn directories(engine: &Engine, kind: Kind, paths: &[Value], options: &Options) -> Result<Vec<Value>> {
    let variable = |name: &str| list::words(engine.get_named(name).map_or(&[], |value| value)).collect::<Vec<_>>();
    if !options.has("NO_CMAKE_FIND_ROOT_PATH") && !variable("CMAKE_FIND_ROOT_PATH").is_empty() {
        return Err(Error::unimplemented("searching below CMAKE_FIND_ROOT_PATH"));
    }
    let environment = |name: &str| {
        let paths = engine.environment_variable(name.as_bytes()).unwrap_or_default();
        let paths = paths.split(|&byte| byte == legacy::SEARCH_SEPARATOR);
        paths.filter(|path| !path.is_empty()).map(Value::new).collect::<Vec<_>>()
    };
    let (middle, subdirectories) = kind.places();
    let by_convention = |read: &dyn Fn(&str) -> Vec<Value>, lead: &str| {
        let below = |prefix: Value| {
            let below = subdirectories.iter().map(|name| legacy::join(&prefix, name.as_bytes()));
            below.chain([prefix.clone()]).collect::<Vec<_>>()
        };
        let below_prefixes = read(&format!("{lead}_PREFIX_PATH")).into_iter().flat_map(below);
        below_prefixes.chain(read(&format!("{lead}_{middle}_PATH"))).collect::<Vec<_>>()
    };
    let given = |words: &[Value]| {
        let mut words = words.iter();
        let mut paths = Vec::new();
        while let Some(word) = words.next() {
            if word.is("ENV")
                && let Some(name) = words.next()
            {
                paths.extend(environment(&name.to_string()));
            } else {
                paths.push(word.clone());
            }
        }
        paths
    };
    let unless_off = |step: &str, paths: Vec<Value>| {
        let is_off = engine.get_named(&format!("CMAKE_FIND_USE_{step}")).is_some_and(|value| !number::is_on(value));
        let is_refused = ["NO_DEFAULT_PATH", "NO_SYSTEM_PATH", &format!("NO_{step}")].iter().any(|no| options.has(no));
        if is_off || is_refused { Vec::new() } else { paths }
    };
    let own = match kind {
        Kind::Program => Vec::new(),
        Kind::Library => environment("LIB"),
        Kind::File | Kind::Path => environment("INCLUDE"),
    };
    let steps = [
        unless_off("CMAKE_PATH", by_convention(&variable, "CMAKE")),
        unless_off("CMAKE_ENVIRONMENT_PATH", by_convention(&environment, "CMAKE")),
        given(&options.list("HINTS")),
        unless_off("SYSTEM_ENVIRONMENT_PATH", [own, environment("PATH")].concat()),
        unless_off("CMAKE_SYSTEM_PATH", by_convention(&variable, "CMAKE_SYSTEM")),
        given(&[paths, &options.list("PATHS")].concat()),
    ];
    let full = |path: &Value| engine.full_path(path, &engine.directories.source);
    let ignored: Vec<_> =
        ["CMAKE_IGNORE_PATH", "CMAKE_SYSTEM_IGNORE_PATH"].map(variable).iter().flatten().map(full).collect();
    let suffixes = [options.list("PATH_SUFFIXES"), vec![Value::EMPTY]].concat();
    engine.limits.check_split(&[], steps.iter().map(Vec::len).sum::<usize>().saturating_mul(suffixes.len()))?;
    let bases = steps.iter().flatten().filter(|base| !base.is_empty());
    let all = bases.flat_map(|base| suffixes.iter().map(|suffix| full(&legacy::join(base, suffix))));
    Ok(all.filter(|directory| !ignored.contains(directory)).collect())
}

/// The names that the file of a library may have.
fn library_files(engine: &Engine, name: &Value) -> Vec<Value> {
    let setting = |name, default: &str| engine.get_named(name).cloned().unwrap_or_else(|| default.into());
    let prefixes = setting("CMAKE_FIND_LIBRARY_PREFIXES", "lib");
    let suffixes = setting("CMAKE_FIND_LIBRARY_SUFFIXES", ".so;.a");
    let is_whole = list::words(&suffixes)
        .any(|suffix| name.ends_with(&suffix) || memchr::memmem::find(name, &[&suffix[..], b"."].concat()).is_some());
    let mut files = if is_whole { vec![name.clone()] } else { Vec::new() };
    for prefix in list::items(&prefixes) {
        files.extend(list::items(&suffixes).map(|suffix| Value::from([&prefix, &name[..], &suffix].concat())));
    }
    files
}

fn search(
    engine: &mut Engine,
    kind: Kind,
    names: &[Value],
    directories: &[Value],
    options: &Options,
) -> Result<Option<Value>> {
    let validator = options.value("VALIDATOR").map(|name| engine.function(name)).transpose()?;
    let is_per_directory = options.has("NAMES_PER_DIR");
    for names in names.chunks(if is_per_directory { names.len().max(1) } else { 1 }) {
        // A program with a slash in its name is first looked for from the working directory.
        let working = engine.directories.working.clone();
        let as_written = names.iter().filter(|name| kind == Kind::Program && name.contains(&b'/'));
        let in_directories = directories.iter().flat_map(|directory| names.iter().map(move |name| (directory, name)));
        for (directory, name) in as_written.map(|name| (&working, name)).chain(in_directories) {
            for file in if kind == Kind::Library { library_files(engine, name) } else { vec![name.clone()] } {
                // Only the name of a program or library can be a full path.
                let file = if matches!(kind, Kind::File | Kind::Path) { legacy::join(directory, &file) } else { file };
                let path = legacy::collapse(&file, directory);
                if !is_wanted_file(engine, kind, &path) {
                    continue;
                }
                let found = if kind == Kind::Path { directory.clone() } else { path };
                if let Some(function) = &validator
                    && !engine.validate(function, &found)?
                {
                    continue;
                }
                return Ok(Some(found));
            }
        }
    }
    Ok(None)
}

fn is_wanted_file(engine: &Engine, kind: Kind, path: &Value) -> bool {
    match kind {
        Kind::File | Kind::Path => engine.exists(path),
        Kind::Program if engine.is_new(Policy::PROGRAM_MUST_BE_EXECUTABLE) => engine.is_program(path),
        Kind::Program | Kind::Library => engine.exists(path) && !engine.is_directory(path),
    }
}
