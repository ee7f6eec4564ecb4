//! The engine's view of the host: directories, files and the environment.

use std::io;

use cppx_host::{Access, Host, Metadata, bytes_to_path};

use super::Engine;
use crate::error::Result;
use crate::files::Files;
use crate::path::legacy;
use crate::value::Value;

/// The directories that relative paths start from. A script cannot change them by setting their variables.
#[derive(Clone)]
pub(crate) struct Directories {
    pub(crate) working: Value,
    pub(crate) source: Value,
    pub(crate) binary: Value,
}

impl Directories {
    pub(super) fn new(host: &dyn Host) -> Self {
        let real = host.current_dir().unwrap_or_else(|_| "/".into());
        // As in CMake, `PWD` is used, with any links in it, if it still leads to the current directory.
        let logical = host.variable("PWD".as_ref()).map(std::path::PathBuf::from).filter(|logical| {
            logical.is_absolute()
                && *logical != real
                && host.canonicalize(logical).is_ok_and(|resolved| resolved == real)
        });
        let working = Value::from(logical.unwrap_or(real).as_path());
        Self { source: working.clone(), binary: working.clone(), working }
    }
}

impl<'e> Engine<'e> {
    pub(crate) fn files(&self) -> Files<'e> {
        Files(self.host)
    }

    /// A path as the `file` commands take it: as it is if it is absolute, or else below the source directory.
    pub(crate) fn in_source(&self, path: &Value) -> Value {
        if legacy::is_absolute(path) { path.clone() } else { legacy::join(&self.directories.source, path) }
    }

    /// The path with the home directory in place of a `~` at its start.
    pub(crate) fn expand_home(&self, path: &[u8]) -> Value {
        if let [b'~', rest @ ..] = path
            && matches!(rest, [] | [b'/', ..])
            && let Some(home) = self.environment_variable(b"HOME")
        {
            return [&home[..], rest].concat().into();
        }
        path.into()
    }

    /// The absolute path without `~`, `.` and `..`. A relative one starts from `base`.
    pub(crate) fn full_path(&self, path: &[u8], base: &[u8]) -> Value {
        legacy::collapse(&self.expand_home(path), base)
    }

    pub(crate) fn read(&self, path: &Value) -> io::Result<Vec<u8>> {
        Ok(self.host.read(&path.as_path(), self.limits.value_size as u64)?.bytes)
    }

    pub(crate) fn metadata(&self, path: &[u8]) -> Option<Metadata> {
        self.files().metadata(path)
    }

    pub(crate) fn exists(&self, path: &[u8]) -> bool {
        self.files().exists(path)
    }

    pub(crate) fn allows(&self, path: &[u8], access: Access) -> bool {
        !path.is_empty() && self.host.allows(&bytes_to_path(path), access)
    }

    pub(crate) fn is_directory(&self, path: &[u8]) -> bool {
        self.files().is_directory(path)
    }

    pub(crate) fn is_program(&self, path: &[u8]) -> bool {
        self.allows(path, Access::Execute) && !self.is_directory(path)
    }

    /// What a symbolic link points to.
    pub(crate) fn link_target(&self, path: &[u8]) -> Option<Value> {
        self.files().link_target(path)
    }

    /// The path without links, or as it is if it leads nowhere.
    pub(crate) fn real_path(&self, path: &Value) -> Value {
        self.host.canonicalize(&path.as_path()).map_or_else(|_| path.clone(), |real| real.as_path().into())
    }

    /// The names in a directory, in alphabetical order.
    pub(crate) fn entries(&self, directory: &[u8]) -> io::Result<Vec<Value>> {
        let mut names = self.files().list(directory)?;
        names.sort_unstable_by(|left, right| left[..].cmp(right));
        Ok(names)
    }

    pub(crate) fn environment_variable(&self, name: &[u8]) -> Option<Value> {
        match self.state.environment.get(name) {
            Some(changed) => changed.clone(),
            None => self.host.variable(bytes_to_path(name).as_os_str()).map(|value| value.into_encoded_bytes().into()),
        }
    }

    /// Changes the environment as this script and its child processes see it.
    pub(crate) fn assign_in_environment(&mut self, name: &[u8], value: Option<Value>) -> Result {
        self.state.environment.insert(name.to_vec(), value.clone());
        self.state.checked_depth = 0;
        match self.expander {
            Some(expander) => expander.environment_changed(self, name, value),
            None => Ok(()),
        }
    }

    /// The full path of the program that `name` names, by itself or in a directory of `PATH`.
    pub(crate) fn find_program(&self, name: &Value) -> Option<Value> {
        let search = self.environment_variable(b"PATH").unwrap_or_default();
        let directories =
            search.split(|&byte| byte == legacy::SEARCH_SEPARATOR).filter(|directory| !directory.is_empty());
        let mut places = Vec::new();
        if name.iter().any(|&byte| std::path::is_separator(byte.into())) {
            places.push(name.clone());
        }
        let suffixes: &[&[u8]] = if cfg!(windows) { &[b".com", b".exe", b""] } else { &[b""] };
        for place in places.into_iter().chain(directories.map(|directory| legacy::join(directory, name))) {
            for suffix in suffixes {
                let path = [&place[..], suffix].concat();
                if self.is_program(&path) {
                    return Some(legacy::collapse(&path, &self.directories.working));
                }
            }
        }
        None
    }
}
