//! The subcommands of `file` that convert paths.

use crate::engine::Engine;
use crate::error::{Result, fail, usage};
use crate::keywords::Keywords;
use crate::path::{legacy, lexical};
use crate::policy::Policy;
use crate::value::Value;

pub(crate) fn real_path(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [path, output, options @ ..] = arguments else { usage!() };
    let options = Keywords::new().flags("EXPAND_TILDE").values("BASE_DIRECTORY").parse(options).strict()?;
    let path = if options.has("EXPAND_TILDE") { engine.expand_home(path) } else { path.clone() };
    let base = engine.expand_home(options.value("BASE_DIRECTORY").unwrap_or(&engine.directories.source));
    // Under CMP0152, the `..` of `link/..` is resolved after the link, and not as text.
    let path = if !engine.is_new(Policy::REAL_PATH_RESOLVES_FIRST) || path.is_empty() {
        engine.full_path(&path, &base)
    } else if path.starts_with(b"/") {
        path
    } else {
        lexical::generic(&legacy::join(&base, &path)).into()
    };
    engine.set(output, engine.real_path(&path))
}

pub(crate) fn relative_path(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [output, directory, path] = arguments else { usage!() };
    match [directory, path].into_iter().find(|path| !legacy::is_absolute(path)) {
        Some(relative) => fail!("`{relative}` is not a full path"),
        None => engine.set(output, legacy::relative(&engine.expand_home(directory), &engine.expand_home(path))),
    }
}

pub(crate) fn convert_path(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [direction, paths, output] = arguments else { usage!() };
    engine.limits.check_split(&[], paths.len() / 2)?;
    let is_native = direction.is("TO_NATIVE_PATH");
    let convert = |path: &[u8]| {
        if is_native { legacy::for_shell(path) } else { legacy::with_forward_slashes(&engine.expand_home(path)) }
    };
    let converted: Vec<_> = legacy::search_path(paths).map(convert).collect();
    engine.set(output, converted.join(&b';'))
}
