//! `file(COPY)` and `file(INSTALL)`.

use std::io;
use std::rc::Rc;

use cppx_host::LinkKind;

use super::{glob, permissions};
use crate::commands::is_among;
use crate::commands::matches;
use crate::engine::Engine;
use crate::path::legacy;
use crate::regex::Regex;
use crate::stop::{Context, Result, fail};
use crate::{Value, list, number};

const KEYWORDS: &str = "FILES DESTINATION FILES_FROM_DIR PATTERN REGEX EXCLUDE PERMISSIONS FILE_PERMISSIONS \
    DIRECTORY_PERMISSIONS DIR_PERMISSIONS USE_SOURCE_PERMISSIONS NO_SOURCE_PERMISSIONS FILES_MATCHING FOLLOW_SYMLINK_CHAIN";

/// The scripts that `install` generates use these.
const INSTALL_KEYWORDS: &str = "TYPE RENAME OPTIONAL MESSAGE_ALWAYS MESSAGE_LAZY MESSAGE_NEVER";

/// Deeper than any path can be, unless a directory is being copied into itself.
const DEEPEST: usize = 200;

/// A `PATTERN` or `REGEX`, and what follows it.
struct Rule {
    regex: Rc<Regex>,
    excludes: bool,
    mode: u32,
}

/// Which files are announced.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Verbosity {
    #[default]
    Never,
    Lazy,
    Always,
}

#[derive(Default)]
struct Copier {
    files: Vec<Value>,
    from_directory: Option<Value>,
    destination: Option<Value>,
    rename: Option<Value>,
    rules: Vec<Rule>,
    file_mode: Option<u32>,
    directory_mode: Option<u32>,
    ignores_source_permissions: bool,
    is_program: bool,
    is_optional: bool,
    needs_match: bool,
    follows_chain: bool,
    verbosity: Verbosity,
}

pub(super) fn copy(engine: &mut Engine, mut arguments: &[Value], installs: bool) -> Result {
    let verbosity = if installs { Verbosity::Always } else { Verbosity::Never };
    let mut copier = Copier { ignores_source_permissions: installs, verbosity, ..Copier::default() };
    let is_keyword = |word: &Value| is_among(word, KEYWORDS) || installs && is_among(word, INSTALL_KEYWORDS);
    let mut keyword = &Value::from("FILES");
    loop {
        let (values, rest) = arguments.split_at(arguments.iter().position(is_keyword).unwrap_or(arguments.len()));
        copier.take_option(engine, keyword, values)?;
        let Some(next) = rest.split_first() else { break };
        (keyword, arguments) = next;
    }
    let Some(mut destination) = copier.destination.take() else { fail!("a DESTINATION is needed") };
    if let Some(root) = engine.environment_variable(b"DESTDIR").filter(|root| installs && !root.is_empty()) {
        destination = legacy::below(&root, destination.strip_prefix(b"/").unwrap_or(&destination));
    }
    if installs && !copier.files.is_empty() {
        make_destination(engine, &destination)?;
    }
    for file in &copier.files {
        if file.is_empty() {
            fail!("the name of a file is empty");
        }
        let base = copier.from_directory.as_ref().unwrap_or(&engine.directories.source);
        let from = if legacy::is_absolute(file) { file.clone() } else { legacy::below(base, file) };
        // A directory with a slash after it stands for its contents.
        let name = copier.rename.as_deref().unwrap_or(if copier.from_directory.is_some() {
            file
        } else {
            legacy::name(&from)
        });
        let to = if name.is_empty() { destination.clone() } else { inside(&destination, name) };
        copier.install(engine, from.strip_suffix(b"/").unwrap_or(&from).into(), to, 0)?;
    }
    Ok(())
}

/// `INSTALL` makes its destination first, whether or not anything will go there.
fn make_destination(engine: &Engine, destination: &Value) -> Result {
    let names = engine.setting("CMAKE_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS").filter(|names| !names.is_empty());
    let mode = names.map(|names| permissions::parse(&list::words(names).collect::<Vec<_>>())).transpose()?;
    let path = destination.as_path();
    let missing: Vec<_> = path.ancestors().take_while(|path| engine.host.metadata(path).is_err()).collect();
    let restrict = |path| mode.map_or(Ok(()), |mode| engine.host.set_permissions(path, mode));
    let made = engine.make_directories(destination).and_then(|()| missing.into_iter().try_for_each(restrict));
    made.cannot("make the directory", destination)
}

/// The messages show the destination as it was spelt, even with a slash at its end.
fn inside(directory: &[u8], name: &[u8]) -> Value {
    [directory, b"/", name].concat().into()
}

/// Copies a directory with all that is in it.
pub(super) fn copy_tree(engine: &mut Engine, from: &Value, to: &Value) -> Result {
    Copier::default().install(engine, from.clone(), to.clone(), 0)
}

/// Copies a file with its permissions, in place of whatever has the new name.
pub(super) fn copy_contents(engine: &Engine, from: &Value, to: &Value) -> io::Result<()> {
    let identity = |path: &Value| engine.metadata(path)?.identity;
    if identity(from).is_some() && identity(from) == identity(to) {
        return Ok(());
    }
    if engine.exists(from) {
        _ = engine.host.remove_file(&to.as_path());
    }
    engine.host.copy(&from.as_path(), &to.as_path())
}

impl Copier {
    fn take_option(&mut self, engine: &mut Engine, keyword: &Value, values: &[Value]) -> Result {
        let mut compile = |pattern: Value| matches::compile(engine, &pattern);
        let mode = || permissions::parse(values).map(|mode| Some(mode).filter(|&mode| mode != 0));
        let rule = |regex| Rule { regex, excludes: false, mode: 0 };
        match (&**keyword, values, self.rules.last_mut()) {
            (b"PATTERN", [pattern], _) => {
                self.rules.push(rule(compile([b"/", &glob::to_regex(pattern)[..], b"$"].concat().into())?))
            }
            (b"REGEX", [pattern], _) => self.rules.push(rule(compile(pattern.clone())?)),
            (b"EXCLUDE", [], Some(rule)) => rule.excludes = true,
            (b"PERMISSIONS", _, Some(rule)) => rule.mode |= permissions::parse(values)?,
            (b"FOLLOW_SYMLINK_CHAIN", [], _) => self.follows_chain = true,
            (_, _, Some(_)) => fail!("{keyword} cannot be used like this after a PATTERN or REGEX"),
            (b"FILES", ..) => self.files.extend_from_slice(values),
            (b"DESTINATION", [path], _) if legacy::is_absolute(path) => self.destination = Some(path.clone()),
            (b"DESTINATION", [path], _) => self.destination = Some(legacy::below(&engine.directories.binary, path)),
            (b"FILES_FROM_DIR", [path], _) => self.from_directory = Some(engine.in_source(path)),
            (b"PERMISSIONS" | b"FILE_PERMISSIONS", ..) => self.file_mode = mode()?,
            (b"DIR_PERMISSIONS" | b"DIRECTORY_PERMISSIONS", ..) => self.directory_mode = mode()?,
            (b"USE_SOURCE_PERMISSIONS" | b"NO_SOURCE_PERMISSIONS", [], _) => {
                self.ignores_source_permissions = keyword[0] == b'N'
            }
            (b"FILES_MATCHING", [], _) => self.needs_match = true,
            (b"TYPE", [kind], _) => self.is_program = is_among(kind, "PROGRAM EXECUTABLE SHARED_LIBRARY MODULE"),
            (b"RENAME", [name], _) => self.rename = Some(name.clone()),
            (b"OPTIONAL", [], _) => self.is_optional = true,
            (b"MESSAGE_ALWAYS", [], _) => self.verbosity = Verbosity::Always,
            (b"MESSAGE_LAZY", [], _) => self.verbosity = Verbosity::Lazy,
            (b"MESSAGE_NEVER", [], _) => self.verbosity = Verbosity::Never,
            _ => fail!("{keyword} is out of place, or has the wrong number of values"),
        }
        Ok(())
    }

    fn install(&self, engine: &mut Engine, mut from: Value, mut to: Value, depth: usize) -> Result {
        let (mut is_matched, mut mode) = (false, 0);
        for rule in &self.rules {
            if rule.regex.find(&from, Default::default())?.is_some() {
                if rule.excludes {
                    return Ok(());
                }
                (is_matched, mode) = (true, mode | rule.mode);
            }
        }
        if self.needs_match && !is_matched && !engine.is_directory(&from)
            || engine.exists(&to) && engine.real_path(&from) == to
        {
            return Ok(());
        }
        if depth > DEEPEST {
            fail!("the depth of directories and links at `{from}` is past the limit of {DEEPEST}");
        }
        let mode = Some(mode).filter(|&mode| mode != 0);
        match engine.link_target(&from) {
            Some(target) if self.follows_chain => {
                self.link(engine, &legacy::name(&target).into(), &to)?;
                from = legacy::collapse(&target, &legacy::directory(&from));
                to = legacy::below(&legacy::directory(&to), legacy::name(&target));
                self.install(engine, from, to, depth + 1)
            }
            Some(target) => self.link(engine, &target, &to),
            None if engine.is_directory(&from) => {
                self.directory(engine, &from, &to, mode.or(self.directory_mode), depth)
            }
            None if engine.exists(&from) => self.file(engine, &from, &to, mode.or(self.file_mode)),
            None if self.is_optional => Ok(()),
            None => fail!("cannot find `{from}`"),
        }
    }

    fn announce(&self, engine: &mut Engine, path: &Value, is_new: bool) -> Result {
        let (verb, least): (&[u8], _) =
            if is_new { (b"Installing", Verbosity::Lazy) } else { (b"Up-to-date", Verbosity::Always) };
        if self.verbosity < least { Ok(()) } else { engine.print(&[b"-- ", verb, b": ", path, b"\n"].concat()) }
    }

    fn link(&self, engine: &mut Engine, target: &Value, link: &Value) -> Result {
        let is_new = engine.link_target(link).as_ref() != Some(target);
        self.announce(engine, link, is_new)?;
        if !is_new {
            return Ok(());
        }
        engine.make_directories(&legacy::directory(link)).cannot("make the directory of", link)?;
        _ = engine.host.remove_file(&link.as_path());
        engine.host.link(&target.as_path(), &link.as_path(), LinkKind::Symbolic).cannot("make the link", link)
    }

    fn file(&self, engine: &mut Engine, from: &Value, to: &Value, mode: Option<u32>) -> Result {
        let modified = |path: &Value| engine.metadata(path)?.modified;
        let always = engine.environment_variable(b"CMAKE_INSTALL_ALWAYS").is_some_and(|always| number::is_on(&always));
        let time = modified(from);
        // File systems differ in how finely they keep times, so less than a second apart counts as the same.
        let gap = time.zip(modified(to)).and_then(|(from, to)| from.max(to).duration_since(from.min(to)).ok());
        let is_new = always || gap.is_none_or(|gap| gap.as_secs() > 0);
        self.announce(engine, to, is_new)?;
        if is_new {
            engine.make_directories(&legacy::directory(to)).cannot("make the directory of", to)?;
            copy_contents(engine, from, to)
                .and_then(|()| engine.host.set_modified(&to.as_path(), time))
                .cannot("copy to", to)?;
        }
        self.set_mode(engine, from, to, mode, if self.is_program { 0o755 } else { 0o644 })
    }

    fn directory(&self, engine: &mut Engine, from: &Value, to: &Value, mode: Option<u32>, depth: usize) -> Result {
        self.announce(engine, to, !engine.is_directory(to))?;
        let names = engine.entries(from).cannot("list", from)?;
        engine.make_directories(to).cannot("make the directory", to)?;
        names
            .iter()
            .try_for_each(|name| self.install(engine, legacy::below(from, name), inside(to, name), depth + 1))?;
        self.set_mode(engine, from, to, mode, 0o755)
    }

    fn set_mode(&self, engine: &Engine, from: &Value, to: &Value, given: Option<u32>, usual: u32) -> Result {
        let source = || engine.host.permissions(&from.as_path()).ok().filter(|_| !self.ignores_source_permissions);
        engine
            .host
            .set_permissions(&to.as_path(), given.or_else(source).unwrap_or(usual))
            .cannot("set the permissions of", to)
    }
}
