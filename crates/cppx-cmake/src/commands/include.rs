//! `include` and `include_guard`, and the entering of files in general.

use std::rc::Rc;

use cppx_token::diagnostic::DiagnosticKind;

use crate::body::Body;
use crate::engine::{CallKind, Engine, FileCall, FileKind};
use crate::error::{Cause, Error, Result, fail, usage};
use crate::files::Context;
use crate::name::Name;
use crate::path::legacy;
use crate::policy::Policy;
use crate::scoped::Scope;
use crate::syntax::Script;
use crate::value::{Value, list};
use crate::warning::Category;

pub(crate) fn include(engine: &mut Engine, arguments: &[Value]) -> Result {
    match Inclusion::parse(engine, arguments)? {
        Some(inclusion) => inclusion.enter(engine),
        None => Ok(()),
    }
}

/// An `include` whose file has been looked for.
pub(crate) struct Inclusion<'a> {
    /// The file or module, as it was named.
    pub(crate) name: &'a Value,
    pub(crate) file: Value,
    pub(crate) is_optional: bool,
    result: Option<Name>,
    policies: Scope,
    actions: Scope,
}

impl<'a> Inclusion<'a> {
    /// `None` if there is nothing to include.
    pub(crate) fn parse(engine: &mut Engine, arguments: &'a [Value]) -> Result<Option<Self>> {
        let [name, options @ ..] = arguments else { usage!() };
        let mut is_optional = false;
        let mut result = None;
        let mut policies = Scope::File;
        let mut actions = Scope::File;
        let mut words = options.iter().enumerate();
        while let Some((position, word)) = words.next() {
            match &**word {
                b"OPTIONAL" if !is_optional => is_optional = true,
                b"RESULT_VARIABLE"
                    if result.is_none()
                        && let Some((_, variable)) = words.next() =>
                {
                    result = Some(variable)
                }
                b"NO_POLICY_SCOPE" => policies = Scope::Weak,
                b"NO_DIAGNOSTIC_SCOPE" => actions = Scope::Weak,
                // CMake ignores a second argument that it does not know, as in `include(a.cmake REQUIRED)`.
                _ if position == 0 && !word.is("RESULT_VARIABLE") => {}
                _ => usage!(),
            }
        }
        if name.is_empty() {
            engine.warn(Category::Author, "the name of the file is empty, and nothing is included")?;
            return Ok(None);
        }
        let file = find_module(engine, name).unwrap_or_else(|| engine.full_path(name, &engine.directories.source));
        let result = match result {
            Some(variable) if !variable.is_empty() => Some(engine.names.intern(variable)?),
            _ => None,
        };
        // The command is built in, and CMake's module of this name is empty. Old scripts need no CMake for it.
        if name.is("CMakeParseArguments") && result.is_none() && !engine.exists(&file) {
            return Ok(None);
        }
        Ok(Some(Self { name, file, is_optional, result, policies, actions }))
    }

    pub(crate) fn enter(self, engine: &mut Engine) -> Result {
        if !engine.exists(&self.file) || engine.is_directory(&self.file) {
            if let Some(result) = self.result {
                engine.variables.set(result, "NOTFOUND".into());
            }
            return if self.is_optional { Ok(()) } else { Err(not_found(engine, self.name, &self.file)) };
        }
        let body = load(engine, &self.file)?;
        let mut restore = describe_file(engine, &self.file);
        if let Some(result) = self.result {
            restore.push((result, Some(self.file)));
        }
        engine.enter_file(FileCall { kind: FileKind::Include, restore }, body, self.policies, self.actions)
    }
}

fn not_found(engine: &Engine, name: &Value, file: &Value) -> Error {
    Error::of_kind(
        DiagnosticKind::FileNotFound,
        if engine.is_directory(file) {
            format!("`{name}` is a directory")
        } else if name.contains(&b'/') || name.contains(&b'.') || engine.get_named("CMAKE_ROOT").is_some() {
            format!("cannot find the file or module `{name}`")
        } else {
            format!("cannot find the module `{name}`; to use CMake's own modules, put cmake on PATH or set CMAKE_ROOT")
        },
    )
}

/// A module of CMake's own prefers its siblings to those on `CMAKE_MODULE_PATH`.
fn find_module(engine: &Engine, name: &Value) -> Option<Value> {
    if legacy::is_absolute(name) {
        return None;
    }
    let is_removed = Policy::removing_module(name).is_some_and(|policy| engine.is_new(policy));
    let own = match engine.get_named("CMAKE_ROOT") {
        Some(root) if !is_removed => Some(legacy::join(root, b"Modules")),
        _ => None,
    };
    let mut directories = Vec::new();
    if let Some(own) = &own
        && engine.variables.get(Name::CMAKE_CURRENT_LIST_FILE).is_some_and(|file| file.starts_with(own))
    {
        directories.push(own.clone());
    }
    directories.extend(list::words(engine.get_named("CMAKE_MODULE_PATH").map_or(&[], |path| path)));
    directories.extend(own);
    let mut files = directories.iter().map(|directory| legacy::join(directory, &[name, &b".cmake"[..]].concat()));
    files.find(|file| engine.exists(file)).map(|file| engine.full_path(&file, &engine.directories.source))
}

/// The code of a file. It is parsed and compiled again only if the bytes have changed.
pub(crate) fn load(engine: &mut Engine, file: &Value) -> Result<Rc<Body>> {
    let bytes = engine.read(file).cannot("read", file)?;
    if let Some((_, body)) = engine.state.files.get(&**file).filter(|(known, _)| *known == bytes) {
        body.is_reused.set(true);
        return Ok(Rc::clone(body));
    }
    let body = parse(engine, file, bytes.clone())?;
    engine.state.files.insert(file.to_vec(), (bytes, Rc::clone(&body)));
    Ok(body)
}

pub(super) fn parse(engine: &mut Engine, name: &Value, bytes: Vec<u8>) -> Result<Rc<Body>> {
    /// The most that a word of the text takes when it has been parsed and compiled.
    const PER_WORD: usize = 96;
    if bytes.len().saturating_mul(PER_WORD) > engine.limits.memory {
        let words =
            bytes.windows(2).filter(|pair| matches!(pair[0], 0..=b' ' | b'(' | b')' | b'"') && pair[1] > b' ').count();
        engine.limits.check_memory(words.saturating_mul(PER_WORD))?;
    }
    let script = Script::parse(name.as_path(), bytes).map_err(Cause::Syntax)?;
    for warning in script.warnings().iter() {
        engine.report(warning.clone())?;
    }
    engine.charge(script.footprint());
    Ok(Body::whole(script))
}

/// Sets the variables that name the running file, and gives their earlier values.
pub(crate) fn describe_file(engine: &mut Engine, file: &Value) -> Vec<(Name, Option<Value>)> {
    let parent = engine.variables.get(Name::CMAKE_CURRENT_LIST_FILE).cloned();
    let values = [
        (Name::CMAKE_PARENT_LIST_FILE, parent),
        (Name::CMAKE_CURRENT_LIST_FILE, Some(file.clone())),
        (Name::CMAKE_CURRENT_LIST_DIR, Some(legacy::directory(file))),
    ];
    let mut earlier = Vec::with_capacity(values.len());
    for (name, value) in values {
        earlier.push((name, engine.variables.get(name).cloned()));
        engine.variables.assign(name, value);
    }
    earlier
}

pub(crate) fn enter_main_file(engine: &mut Engine, file: &Value, bytes: Vec<u8>) -> Result {
    let body = parse(engine, file, bytes)?;
    let restore = describe_file(engine, file);
    engine.enter_file(FileCall { kind: FileKind::Main, restore }, body, Scope::File, Scope::File)
}

pub(crate) fn include_guard(engine: &mut Engine, arguments: &[Value]) -> Result {
    let file = engine.variables.get(Name::CMAKE_CURRENT_LIST_FILE).cloned().unwrap_or_default();
    let was_seen = match arguments {
        // Without a scope, the guard has that of a variable.
        [] => {
            let name = Value::concat(&["__INCGUARD_".into(), file, "__".into()]);
            let was_seen = engine.get(&name).is_some();
            engine.set(&name, "ON")?;
            was_seen
        }
        [scope] if scope.is("GLOBAL") => !engine.state.guards.insert((file.to_vec(), Vec::new())),
        [scope] if scope.is("DIRECTORY") => {
            let parents = engine.calls.iter().filter_map(|call| match &call.kind {
                CallKind::File(file) if let FileKind::Directory(parent) = &file.kind => Some(parent.source.to_vec()),
                _ => None,
            });
            parents.into_iter().any(|parent| engine.state.guards.contains(&(file.to_vec(), parent)))
                || !engine.state.guards.insert((file.to_vec(), engine.directories.source.to_vec()))
        }
        [scope] => fail!("unknown scope `{scope}`; expected DIRECTORY or GLOBAL"),
        _ => usage!(),
    };
    if was_seen { engine.return_from_call(&[]) } else { Ok(()) }
}
