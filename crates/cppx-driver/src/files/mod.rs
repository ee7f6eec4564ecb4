//! Finds, reads and remembers source files.

mod beside;
mod cache;
mod directories;
mod listing;
mod loader;
mod once;
mod search;
mod sources;
pub(crate) mod trail;

pub use cache::FileCache;
pub(crate) use loader::{LoadError, Loader};
pub(crate) use once::FileSet;
pub(crate) use search::{Found, Lookup, Search, Start, directory_of};
pub(crate) use sources::{FileId, Name, Renumbering, Sources, System, as_path};

/// What a table of headers has room for at first. Growing one reads every path again, long after it has left the cache.
pub(crate) const USUAL_HEADERS: usize = 1500;
