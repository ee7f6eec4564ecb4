//! Finds, reads and remembers source files.

mod cache;
mod listing;
mod loader;
mod search;
mod sources;
pub(crate) mod trail;

pub use cache::FileCache;
pub(crate) use loader::{LoadError, Loader};
pub(crate) use search::{Found, Search, Start, directory_of};
pub(crate) use sources::{FileId, Name, Renumbering, Sources, System, as_path};
