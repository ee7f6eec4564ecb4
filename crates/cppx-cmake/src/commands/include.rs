//! `include` and `include_guard`, and the entering of files in general.

use std::rc::Rc;

use crate::definition::Body;
use crate::engine::{CallKind, Engine, FileCall, FileKind};
use crate::names::Name;
use crate::path::legacy;
use crate::policy::Policy;
use crate::scoped::Scope;
use crate::stop::{Context, Reason, Result, Stop, fail, usage};
use crate::syntax::Script;
use crate::warning::Category;
use crate::{Value, expansion, list};

pub(super) fn include(engine: &mut Engine, arguments: &[Value]) -> Result {
    const FORM: &str =
        "include(<file|module> [OPTIONAL] [RESULT_VARIABLE <variable>] [NO_POLICY_SCOPE] [NO_DIAGNOSTIC_SCOPE])";
    let [name, options @ ..] = arguments else { usage!(FORM) };
    let (mut is_optional, mut result, mut policies, mut actions) = (false, None, Scope::File, Scope::File);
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
            b"NO_POLICY_SCOPE" => policies = Scope::Open,
            b"NO_DIAGNOSTIC_SCOPE" => actions = Scope::Open,
            // CMake has always overlooked a stray second argument.
            _ if position == 0 && !word.is("RESULT_VARIABLE") => {}
            _ => usage!(FORM),
        }
    }
    if name.is_empty() {
        return engine.warn(Category::Author, "the name of the file is empty, and nothing is included");
    }
    let file = find_module(engine, name).unwrap_or_else(|| engine.full_path(name, &engine.directories.source));
    let result = result.filter(|result| !result.is_empty()).map(|result| engine.names.intern(result)).transpose()?;
    // The command is built in, and CMake's module of this name is empty. Old scripts need no CMake for it.
    if name.is("CMakeParseArguments") && result.is_none() && !engine.exists(&file) {
        return Ok(());
    }
    if expansion::leaves_include(engine, &file, arguments, is_optional)? {
        return Ok(());
    }
    if !engine.exists(&file) || engine.is_directory(&file) {
        result.inspect(|&result| engine.variables.set(result, "NOTFOUND".into()));
        return if is_optional { Ok(()) } else { Err(not_found(engine, name, &file)) };
    }
    let body = load(engine, &file)?;
    let mut restore = describe_file(engine, &file);
    restore.extend(result.map(|result| (result, Some(file))));
    engine.enter_file(FileCall { kind: FileKind::Include, restore }, body, policies, actions)
}

fn not_found(engine: &Engine, name: &Value, file: &Value) -> Stop {
    Stop::error(if engine.is_directory(file) {
        format!("`{name}` is a directory")
    } else if name.contains(&b'/') || name.contains(&b'.') || engine.setting("CMAKE_ROOT").is_some() {
        format!("cannot find the file or module `{name}`")
    } else {
        format!("cannot find the module `{name}`; to use CMake's own modules, put cmake on PATH or set CMAKE_ROOT")
    })
}

/// A module of CMake's own prefers its siblings to those on `CMAKE_MODULE_PATH`.
fn find_module(engine: &Engine, name: &Value) -> Option<Value> {
    if legacy::is_absolute(name) {
        return None;
    }
    let is_removed = Policy::removing_module(name).is_some_and(|policy| engine.is_new(policy));
    let own = engine.setting("CMAKE_ROOT").filter(|_| !is_removed).map(|root| legacy::below(root, b"Modules"));
    let is_own = own
        .as_ref()
        .zip(engine.variables.get(Name::CMAKE_CURRENT_LIST_FILE))
        .is_some_and(|(own, file)| file.starts_with(own));
    let listed = list::words(engine.setting("CMAKE_MODULE_PATH").map_or(&[], |path| path));
    let directories = own.clone().filter(|_| is_own).into_iter().chain(listed).chain(own);
    let mut files = directories.map(|directory| legacy::below(&directory, &[name, &b".cmake"[..]].concat()));
    files.find(|file| engine.exists(file)).map(|file| engine.full_path(&file, &engine.directories.source))
}

/// The code of a file. It is parsed and compiled again only if the bytes have changed.
pub(crate) fn load(engine: &mut Engine, file: &Value) -> Result<Rc<Body>> {
    let bytes = engine.read(file).cannot("read", file)?;
    if let Some((_, body)) = engine.stores.files.get(&**file).filter(|(known, _)| *known == bytes) {
        body.is_reused.set(true);
        return Ok(Rc::clone(body));
    }
    let body = parse(engine, file, bytes.clone())?;
    engine.stores.files.insert(file.to_vec(), (bytes, Rc::clone(&body)));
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
    let script = Script::parse(name.as_path(), bytes).map_err(Reason::Syntax)?;
    script.warnings().iter().try_for_each(|warning| engine.report(warning.clone()))?;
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
    let replace = |(name, value)| {
        let earlier = engine.variables.get(name).cloned();
        engine.variables.assign(name, value);
        (name, earlier)
    };
    values.into_iter().map(replace).collect()
}

pub(crate) fn enter_main_file(engine: &mut Engine, file: &Value, bytes: Vec<u8>) -> Result {
    let body = parse(engine, file, bytes)?;
    let restore = describe_file(engine, file);
    engine.enter_file(FileCall { kind: FileKind::Main, restore }, body, Scope::File, Scope::File)
}

pub(super) fn include_guard(engine: &mut Engine, arguments: &[Value]) -> Result {
    let file = engine.variables.get(Name::CMAKE_CURRENT_LIST_FILE).cloned().unwrap_or_default();
    let was_seen = match arguments {
        // Without a scope, the guard has that of a variable.
        [] => {
            let name = Value::concat(&["__INCGUARD_".into(), file, "__".into()]);
            let was_seen = engine.get(&name).is_some();
            engine.set(&name, "ON")?;
            was_seen
        }
        [scope] if scope.is("GLOBAL") => !engine.stores.guards.insert((file.to_vec(), Vec::new())),
        [scope] if scope.is("DIRECTORY") => {
            let parents = engine.calls.iter().filter_map(|call| match &call.kind {
                CallKind::File(file) if let FileKind::Directory(parent) = &file.kind => Some(parent.source.to_vec()),
                _ => None,
            });
            parents.into_iter().any(|parent| engine.stores.guards.contains(&(file.to_vec(), parent)))
                || !engine.stores.guards.insert((file.to_vec(), engine.directories.source.to_vec()))
        }
        [scope] => fail!("unknown scope `{scope}`; expected DIRECTORY or GLOBAL"),
        _ => usage!("include_guard([DIRECTORY|GLOBAL])"),
    };
    if was_seen { engine.return_from_call(&[]) } else { Ok(()) }
}
