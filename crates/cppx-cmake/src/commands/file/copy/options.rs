//! The arguments of `file(COPY)` and `file(INSTALL)`.

use std::rc::Rc;

use crate::commands::file::{glob, permissions};
use crate::engine::{Engine, matches};
use crate::error::{Error, Result, fail};
use crate::keywords::is_one_of;
use crate::number;
use crate::path::legacy;
use crate::regex::Regex;
use crate::value::{Value, list};

const KEYWORDS: &str = "FILES DESTINATION FILES_FROM_DIR PATTERN REGEX EXCLUDE PERMISSIONS FILE_PERMISSIONS \
    DIRECTORY_PERMISSIONS USE_SOURCE_PERMISSIONS NO_SOURCE_PERMISSIONS FILES_MATCHING FOLLOW_SYMLINK_CHAIN";

/// The scripts that `install` generates use these.
const INSTALL_KEYWORDS: &str = "TYPE RENAME OPTIONAL MESSAGE_ALWAYS MESSAGE_LAZY MESSAGE_NEVER DIR_PERMISSIONS \
    COMPONENTS CONFIGURATIONS PROPERTIES";

const TYPES: &str = "FILE PROGRAM DIRECTORY EXECUTABLE STATIC_LIBRARY SHARED_LIBRARY MODULE";

const INSTALL_MODES: &str =
    "COPY ABS_SYMLINK ABS_SYMLINK_OR_COPY REL_SYMLINK REL_SYMLINK_OR_COPY SYMLINK SYMLINK_OR_COPY";

/// A `PATTERN` or `REGEX`, and what follows it.
pub(super) struct Rule {
    pub(super) regex: Rc<Regex>,
    pub(super) excludes: bool,
    pub(super) mode: u32,
}

/// Which files are announced.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verbosity {
    Never,
    Lazy,
    Always,
}

/// How `CMAKE_INSTALL_MODE` has files linked to instead of copied.
#[derive(Clone, Copy)]
pub(super) struct InstallMode {
    pub(super) may_be_relative: bool,
    pub(super) may_be_absolute: bool,
    pub(super) copies_on_error: bool,
}

#[derive(Default)]
pub(super) struct Options {
    pub(super) installs: bool,
    pub(super) files: Vec<Value>,
    pub(super) from_directory: Option<Value>,
    pub(super) destination: Value,
    pub(super) rename: Option<Value>,
    pub(super) rules: Vec<Rule>,
    /// Without any permission, each file keeps its own.
    pub(super) file_mode: Option<u32>,
    pub(super) directory_mode: Option<u32>,
    /// For the directories that are made on the way.
    pub(super) new_directory_mode: u32,
    pub(super) is_optional: bool,
    pub(super) needs_match: bool,
    pub(super) follows_chain: bool,
    /// `CMAKE_INSTALL_ALWAYS`: nothing counts as up to date.
    pub(super) is_forced: bool,
    pub(super) install_mode: Option<InstallMode>,
    verbosity: Option<Verbosity>,
    kind: Value,
    ignores_source_permissions: bool,
}

impl Options {
    pub(super) fn parse(engine: &mut Engine, mut arguments: &[Value], installs: bool) -> Result<Self> {
        let mut options =
            Self { installs, ignores_source_permissions: installs, kind: "FILE".into(), ..Self::default() };
        let is_keyword = |word: &Value| is_one_of(word, KEYWORDS) || installs && is_one_of(word, INSTALL_KEYWORDS);
        let mut keyword = &Value::from("FILES");
        loop {
            let (values, rest) = arguments.split_at(arguments.iter().position(is_keyword).unwrap_or(arguments.len()));
            options.take(engine, keyword, values)?;
            let Some(next) = rest.split_first() else { break };
            (keyword, arguments) = next;
        }
        if options.destination.is_empty() {
            fail!("a DESTINATION is needed");
        }
        if options.rename.is_some()
            && (options.from_directory.is_some()
                || options.files.len() > 1
                || !is_one_of(&options.kind, "FILE PROGRAM"))
        {
            fail!("RENAME is for one file of the type FILE or PROGRAM, without FILES_FROM_DIR");
        }
        if options.ignores_source_permissions {
            let is_program = is_one_of(&options.kind, "PROGRAM EXECUTABLE SHARED_LIBRARY MODULE");
            let is_library = is_one_of(&options.kind, "SHARED_LIBRARY MODULE");
            let is_plain =
                is_library && engine.get_named("CMAKE_INSTALL_SO_NO_EXE").is_some_and(|on| number::is_on(on));
            options.file_mode.get_or_insert(if is_program && !is_plain { 0o755 } else { 0o644 });
            options.directory_mode.get_or_insert(0o755);
        }
        let names = engine.get_named("CMAKE_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS").filter(|names| !names.is_empty());
        options.new_directory_mode = match names {
            Some(names) => permissions::parse(&list::words(names).collect::<Vec<_>>())?,
            None => 0o777,
        };
        if installs {
            options.read_environment(engine)?;
        }
        Ok(options)
    }

    pub(super) fn verbosity(&self) -> Verbosity {
        self.verbosity.unwrap_or(if self.installs { Verbosity::Always } else { Verbosity::Never })
    }

    pub(super) fn installs_directories(&self) -> bool {
        self.kind.is("DIRECTORY")
    }

    fn read_environment(&mut self, engine: &Engine) -> Result {
        let variable = |name: &str| engine.environment_variable(name.as_bytes()).filter(|value| !value.is_empty());
        self.is_forced = variable("CMAKE_INSTALL_ALWAYS").is_some_and(|always| number::is_on(&always));
        if let Some(root) = variable("DESTDIR") {
            let inside = self.destination.strip_prefix(b"/").unwrap_or(&self.destination);
            self.destination = legacy::join(&legacy::with_forward_slashes(&root), inside);
        }
        match variable("CMAKE_INSTALL_MODE") {
            Some(mode) if !is_one_of(&mode, INSTALL_MODES) => {
                return Err(Error::unknown("CMAKE_INSTALL_MODE", &mode, INSTALL_MODES));
            }
            Some(mode) if !mode.is("COPY") => {
                let install_mode = InstallMode {
                    may_be_relative: !mode.starts_with(b"ABS"),
                    may_be_absolute: !mode.starts_with(b"REL"),
                    copies_on_error: mode.ends_with(b"COPY"),
                };
                self.install_mode = Some(install_mode);
            }
            _ => {}
        }
        Ok(())
    }

    fn take(&mut self, engine: &mut Engine, keyword: &Value, values: &[Value]) -> Result {
        let mut compile = |pattern: Value| matches::compile(engine, &pattern);
        let with_more = |mode: Option<u32>| Ok::<_, Error>(Some(mode.unwrap_or(0) | permissions::parse(values)?));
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
            (b"DESTINATION", [path], _) if path.is_empty() || legacy::is_absolute(path) => {
                self.destination = path.clone()
            }
            (b"DESTINATION", [path], _) => self.destination = legacy::join(&engine.directories.binary, path),
            (b"FILES_FROM_DIR", [path], _) => {
                self.from_directory = Some(legacy::with_forward_slashes(&engine.in_source(path)).into())
            }
            (b"PERMISSIONS", ..) if self.installs => self.file_mode = with_more(self.file_mode)?,
            (b"FILE_PERMISSIONS", ..) => self.file_mode = with_more(self.file_mode)?,
            (b"DIR_PERMISSIONS" | b"DIRECTORY_PERMISSIONS", ..) => {
                self.directory_mode = with_more(self.directory_mode)?
            }
            (b"USE_SOURCE_PERMISSIONS", [], _) => self.ignores_source_permissions = false,
            (b"NO_SOURCE_PERMISSIONS", [], _) => self.ignores_source_permissions = true,
            (b"FILES_MATCHING", [], _) => self.needs_match = true,
            (b"TYPE", [kind], _) if is_one_of(kind, TYPES) => self.kind = kind.clone(),
            (b"TYPE", [kind], _) => return Err(Error::unknown("type", kind, TYPES)),
            (b"RENAME", [name], _) => self.rename = Some(name.clone()).filter(|name| !name.is_empty()),
            (b"OPTIONAL", [], _) => self.is_optional = true,
            (b"MESSAGE_ALWAYS", [], _) => self.set_verbosity(Verbosity::Always)?,
            (b"MESSAGE_LAZY", [], _) => self.set_verbosity(Verbosity::Lazy)?,
            (b"MESSAGE_NEVER", [], _) => self.set_verbosity(Verbosity::Never)?,
            _ => fail!("{keyword} is out of place, or has the wrong number of values"),
        }
        Ok(())
    }

    fn set_verbosity(&mut self, verbosity: Verbosity) -> Result {
        if self.verbosity.replace(verbosity).is_some_and(|earlier| earlier != verbosity) {
            fail!("MESSAGE_ALWAYS, MESSAGE_LAZY and MESSAGE_NEVER exclude each other");
        }
        Ok(())
    }
}
