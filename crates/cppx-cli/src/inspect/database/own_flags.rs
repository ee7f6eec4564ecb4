//! The flags of the command line, arranged so that they win over those of an entry.

use std::ffi::OsString;
use std::path::Path;

use cppx_build::command::{Subject, WrittenFlag};

/// The flags whose value is a path.
const PATH_FLAGS: &str =
    "-I -iquote -isystem -idirafter -F -iframework --embed-dir -isysroot --sysroot -include -imacros";

#[derive(Clone, Default)]
pub(in crate::inspect) struct OwnFlags {
    /// Of several directories, the first wins.
    pub(super) before: Vec<OsString>,
    /// Of most other flags, the last does.
    pub(super) after: Vec<OsString>,
}

impl OwnFlags {
    pub(in crate::inspect) fn new<'a>(flags: impl Iterator<Item = &'a WrittenFlag>) -> Self {
        let mut own = Self::default();
        for flag in flags.filter(|flag| flag.name != "-x") {
            let is_search = flag.subject == Subject::Search && flag.name != "-isysroot";
            let words = if is_search { &mut own.before } else { &mut own.after };
            // To define a macro that the entry defines too is no mistake, and gets no warning.
            if flag.name == "-D"
                && let Some(name) = flag.value.to_string_lossy().split(['=', '(']).next()
                && !name.starts_with("__")
            {
                words.push(format!("-U{name}").into());
            }
            // An entry's run starts in the entry's directory, where the user's `include` is not.
            if PATH_FLAGS.split(' ').any(|name| name == flag.name)
                && Path::new(&flag.value).exists()
                && let Ok(path) = std::path::absolute(&flag.value)
            {
                words.extend([flag.name.into(), path.into()]);
            } else {
                words.extend_from_slice(&flag.words);
            }
        }
        own
    }
}
