//! Making links, and renaming by way of one.

use std::io;
use std::path::PathBuf;

use cppx_host::{LinkKind, bytes_to_path, directory_of};

use super::Files;
use crate::path::legacy;
use crate::value::Value;

/// As many links as Linux follows in one path.
const MAX_LINKS: usize = 40;

impl Files<'_> {
    /// Makes a link in place of whatever has its name, unless that is a directory.
    pub fn link(self, original: &[u8], link: &[u8], kind: LinkKind) -> io::Result<()> {
        // CMake removes the old `link` first, after which it finds no `original`.
        if kind == LinkKind::Hard && self.is_named_through(original, link) || self.is_link_in_own_path(link) {
            return Err(no_such_file());
        }
        self.0.replace_with_link(&bytes_to_path(original), &bytes_to_path(link), kind)
    }

    /// Moves a file, unless anything has the new name. That is [`io::ErrorKind::AlreadyExists`], even if another
    /// process has only just taken it. As in CMake, a directory cannot be moved in this way.
    pub(crate) fn rename_without_replacing(self, from: &[u8], to: &[u8]) -> io::Result<()> {
        self.0.link(&bytes_to_path(from), &bytes_to_path(to), LinkKind::Hard)?;
        self.remove_file(from)
    }

    /// Whether `path` would name nothing without `other`: it is the same name, or `other` is on the way to it.
    pub(crate) fn is_named_through(self, path: &[u8], other: &[u8]) -> bool {
        if !self.is_taken(other) {
            return false;
        }
        let Some(entry) = self.entry(other) else { return false };
        self.entry(path).as_ref() == Some(&entry) || self.passes(&legacy::directory(path), &entry, &mut { MAX_LINKS })
    }

    /// Whether `path` names a link that is followed on the way to it, as `here/here` does if `here` points to `.`.
    /// Replacing the link would change what the path means.
    pub(super) fn is_link_in_own_path(self, path: &[u8]) -> bool {
        self.link_target(path).is_some() && self.leads_through(&legacy::directory(path), path)
    }

    /// Whether `path` would lead nowhere without `other`, which may also be a link that it points to.
    pub(crate) fn leads_through(self, path: &[u8], other: &[u8]) -> bool {
        self.is_taken(other) && self.entry(other).is_some_and(|entry| self.passes(path, &entry, &mut { MAX_LINKS }))
    }

    /// Where a link points, as a path that starts where the link's own does.
    pub(crate) fn follow(self, link: &[u8]) -> Option<Value> {
        let target = self.link_target(link)?;
        let directory = legacy::directory(link);
        Some(if target.starts_with(b"/") || directory.is_empty() { target } else { legacy::join(&directory, &target) })
    }

    /// Whether resolving `path` goes through the directory entry `entry`.
    fn passes(self, path: &[u8], entry: &PathBuf, links_left: &mut usize) -> bool {
        for end in memchr::memchr_iter(b'/', path).chain([path.len()]) {
            if self.entry(&path[..end]).as_ref() == Some(entry) {
                return true;
            }
            if *links_left > 0
                && let Some(target) = self.follow(&path[..end])
            {
                *links_left -= 1;
                if self.passes(&target, entry, links_left) {
                    return true;
                }
            }
        }
        false
    }

    /// The one spelling of a name in a directory: the real path of the directory, and the name.
    fn entry(self, path: &[u8]) -> Option<PathBuf> {
        let path = bytes_to_path(path);
        Some(self.0.canonicalize(directory_of(&path)).ok()?.join(path.file_name()?))
    }
}

/// `ENOENT` in the system's words, which a script can read in a `RESULT`.
pub(crate) fn no_such_file() -> io::Error {
    io::Error::new(io::ErrorKind::NotFound, "No such file or directory")
}
