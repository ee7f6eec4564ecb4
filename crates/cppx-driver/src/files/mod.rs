//! Finds, reads and remembers source files.

mod cache;
mod charset;
mod directories;
mod framework;
mod includer_directory;
mod lines;
mod listing;
mod loader;
pub(crate) mod macro_map;
mod once;
mod path;
mod prefix_map;
mod search;
mod search_path;
mod sources;

pub(crate) use cache::{HeaderCache, PathFilter, SharedHeaders};
pub(crate) use charset::{CharsetError, Encoder};
pub(crate) use loader::{LoadError, Loader};
pub(crate) use once::FileSet;
pub(crate) use path::{Name, as_path, directory_of};
pub(crate) use prefix_map::map_file_name;
pub(crate) use search::{Found, Lookup, Search, Start, find_in_subframework};
pub(crate) use sources::{FileId, Includer, LineEntry, Sources, System};

/// The first capacity of a table of headers. Growing one hashes every path again, long after the processor cached it.
pub(crate) const USUAL_HEADERS: usize = 1500;
