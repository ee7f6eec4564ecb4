//! The names of permissions, and `file(CHMOD)`.

use crate::engine::Engine;
use crate::error::{Error, Result, fail, usage};
use crate::files::Context;
use crate::keywords::Keywords;
use crate::path::legacy;
use crate::value::Value;

/// From the lowest bit of a Unix mode up. CMake has no name for the sticky bit.
const NAMES: &str = "WORLD_EXECUTE WORLD_WRITE WORLD_READ GROUP_EXECUTE GROUP_WRITE GROUP_READ OWNER_EXECUTE \
    OWNER_WRITE OWNER_READ SETGID SETUID";

pub(crate) fn parse(names: &[Value]) -> Result<u32> {
    let mut mode = 0;
    for name in names {
        let Some(position) = NAMES.split(' ').position(|known| name.is(known)) else {
            return Err(Error::unknown("permission", name, NAMES));
        };
        let bit = if position < 9 { position } else { position + 1 };
        mode |= 1 << bit;
    }
    Ok(mode)
}

pub(crate) fn chmod(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [subcommand, arguments @ ..] = arguments else { usage!() };
    let recurses = subcommand.is("CHMOD_RECURSE");
    let options = Keywords::new()
        .lists("PERMISSIONS FILE_PERMISSIONS DIRECTORY_PERMISSIONS")
        .parse(arguments)
        .require_values()?;
    let mode = |keyword| if options.has(keyword) { parse(&options.list(keyword)).map(Some) } else { Ok(None) };
    let (for_files, for_directories) =
        match (mode("PERMISSIONS")?, mode("FILE_PERMISSIONS")?, mode("DIRECTORY_PERMISSIONS")?) {
            (None, None, None) => fail!("no permissions are given"),
            (Some(_), Some(_), Some(_)) => fail!("PERMISSIONS is left with nothing to apply to"),
            (both, files, directories) => (files.or(both), directories.or(both)),
        };
    let files = engine.files();
    // Every tree is listed first, since the new permissions may forbid that.
    let mut paths = Vec::new();
    for path in &options.rest {
        if recurses && files.is_directory(path) {
            list_tree(engine, path, &mut Vec::new(), &mut paths)?;
        }
        paths.push(path.clone());
    }
    for path in &paths {
        let mode = if files.is_directory(path) {
            for_directories
        } else if files.exists(path) {
            for_files
        } else {
            fail!("`{path}` does not exist")
        };
        if let Some(mode) = mode {
            files.set_permissions(path, mode).cannot("set the permissions of", path)?;
        }
    }
    Ok(())
}

/// Adds all that is below `directory`, each directory before its contents. Links are followed, unless they are in one
/// of the directories in `followed`, where a link was followed on the way here.
fn list_tree(engine: &Engine, directory: &Value, followed: &mut Vec<Value>, paths: &mut Vec<Value>) -> Result {
    let files = engine.files();
    for name in files.list(directory).unwrap_or_default() {
        let path = legacy::join(directory, &name);
        engine.limits.check_split(&[], paths.len())?;
        let depth = followed.len();
        let is_directory = files.is_directory(&path);
        if is_directory && files.link_target(&path).is_some() {
            let real = engine.real_path(directory);
            if followed.contains(&real) {
                continue;
            }
            followed.push(real);
        }
        paths.push(path.clone());
        if is_directory {
            list_tree(engine, &path, followed, paths)?;
        }
        followed.truncate(depth);
    }
    Ok(())
}
