//! `file(CREATE_LINK)`. Its `RESULT` is worded as in CMake.

use std::io;

use cppx_host::{LinkKind, describe};

use super::report_result;
use crate::engine::Engine;
use crate::error::{Result, usage};
use crate::files::{CopyWhen, Files, no_such_file};
use crate::keywords::Keywords;
use crate::policy::Policy;
use crate::value::Value;

struct Request<'a> {
    original: &'a Value,
    link: &'a Value,
    kind: LinkKind,
    copies_on_error: bool,
    /// CMP0205: a directory is copied with its contents, and replaces a directory that is in the way. A link that leads
    /// nowhere counts as an original.
    copies_trees: bool,
}

pub(crate) fn create_link(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [original, link, options @ ..] = arguments else { usage!() };
    let options = Keywords::new().flags("COPY_ON_ERROR SYMBOLIC").values("RESULT").parse(options).reject_unparsed()?;
    let kind = if options.has("SYMBOLIC") { LinkKind::Symbolic } else { LinkKind::Hard };
    let copies_on_error = options.has("COPY_ON_ERROR");
    let copies_trees = if copies_on_error && kind == LinkKind::Hard && engine.is_directory(original) {
        engine.is_new_or_warn(Policy::LINK_FALLBACK_COPIES_TREE, "the directory is made without its contents")?
    } else {
        engine.is_new(Policy::LINK_FALLBACK_COPIES_TREE)
    };
    let outcome = Request { original, link, kind, copies_on_error, copies_trees }.run(engine.files());
    report_result(engine, options.non_empty("RESULT"), outcome, format_args!("make the link"))
}

impl Request<'_> {
    fn run(&self, files: Files) -> Result<(), String> {
        let Self { original, link, kind, .. } = *self;
        if original == link {
            return Err("CREATE_LINK cannot use same file and newfile".to_owned());
        }
        let is_there = if self.copies_trees { files.is_taken(original) } else { files.exists(original) };
        if kind == LinkKind::Hard && !is_there {
            return Err(format!("Cannot hard link '{original}' as it does not exist."));
        }
        // CMake removes the old link before it looks at the original, so in `CREATE_LINK b/x b` it finds none.
        let original_needs_link = files.leads_through(original, link);
        let is_directory = !original_needs_link && files.is_directory(original);
        let copy_failed = |error: io::Error| format!("Copy failed: {}", describe(&error));
        if files.is_tree(link) {
            let replaces_tree = self.copies_on_error && self.copies_trees;
            if replaces_tree && kind == LinkKind::Hard && files.is_named_through(original, link) {
                return Err(copy_failed(no_such_file()));
            }
            let removed = if replaces_tree { files.remove_recursively(link) } else { files.remove_file(link) };
            removed.map_err(|error| {
                format!(
                    "Failed to create link '{link}' because existing path cannot be removed: {}\n",
                    describe(&error)
                )
            })?;
        }
        let linked = if kind == LinkKind::Hard && is_directory && self.copies_trees {
            Err(io::Error::other("not supported"))
        } else {
            files.link(original, link, kind)
        };
        match linked {
            Ok(()) => Ok(()),
            Err(_) if self.copies_on_error && original_needs_link => Err(copy_failed(no_such_file())),
            Err(_) if self.copies_on_error => self.copy(files, is_directory).map_err(copy_failed),
            Err(error) => {
                let what = if kind == LinkKind::Symbolic { "symbolic link" } else { "link" };
                Err(format!("failed to create {what} '{link}': {}", describe(&error)))
            }
        }
    }

    fn copy(&self, files: Files, is_directory: bool) -> io::Result<()> {
        if !is_directory {
            files.make_parent(self.link)?;
            return files.copy_as(self.original, self.link);
        }
        if files.is_taken(self.link) {
            files.remove_file(self.link)?;
        }
        if self.copies_trees {
            files.copy_directory(self.original, self.link, CopyWhen::Always)
        } else {
            files.copy(self.original, self.link, CopyWhen::Always)
        }
    }
}
