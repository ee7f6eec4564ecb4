//! The names of permissions, and `file(CHMOD)`.

use crate::Value;
use crate::commands::keywords::Keywords;
use crate::engine::Engine;
use crate::path::legacy;
use crate::stop::{Context, Result, Stop, fail};

/// From the lowest bit of a Unix mode up. CMake has no name for the sticky bit.
const NAMES: &str = "WORLD_EXECUTE WORLD_WRITE WORLD_READ GROUP_EXECUTE GROUP_WRITE GROUP_READ OWNER_EXECUTE OWNER_WRITE \
    OWNER_READ SETGID SETUID";

pub(crate) fn parse(names: &[Value]) -> Result<u32> {
    names.iter().try_fold(0, |mode, name| match NAMES.split(' ').position(|known| name.is(known)) {
        Some(bit) => Ok(mode | 1 << if bit < 9 { bit } else { bit + 1 }),
        None => Err(Stop::unknown("permission", name, NAMES)),
    })
}

pub(super) fn chmod(engine: &mut Engine, arguments: &[Value], recurses: bool) -> Result {
    let options =
        Keywords::new().lists("PERMISSIONS FILE_PERMISSIONS DIRECTORY_PERMISSIONS").parse(arguments).complete()?;
    let mode = |keyword| options.has(keyword).then(|| parse(&options.list(keyword))).transpose();
    let (for_files, for_directories) =
        match (mode("PERMISSIONS")?, mode("FILE_PERMISSIONS")?, mode("DIRECTORY_PERMISSIONS")?) {
            (None, None, None) => fail!("no permissions are given"),
            (Some(_), Some(_), Some(_)) => fail!("PERMISSIONS is left with nothing to apply to"),
            (both, files, directories) => (files.or(both), directories.or(both)),
        };
    let mut paths: Vec<_> = options.rest.iter().map(|path| engine.in_source(path)).collect();
    let (named, mut next) = (paths.len(), 0);
    // The whole tree is listed first, since the new permissions may forbid that.
    while let Some(path) = paths.get(next).filter(|_| recurses).cloned() {
        if next < named || engine.link_target(&path).is_none() {
            paths.extend(engine.entries(&path).unwrap_or_default().iter().map(|name| legacy::below(&path, name)));
        }
        next += 1;
    }
    paths.iter().rev().try_for_each(|path| match if engine.is_directory(path) { for_directories } else { for_files } {
        _ if engine.metadata(path).is_none() => fail!("`{path}` does not exist"),
        Some(mode) => engine.host.set_permissions(&path.as_path(), mode).cannot("set the permissions of", path),
        None => Ok(()),
    })
}
