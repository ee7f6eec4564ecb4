//! `file(COPY)` and `file(INSTALL)`.

mod options;

use std::io;

use cppx_host::LinkKind;
use cppx_token::diagnostic::DiagnosticKind;

use self::options::{InstallMode, Options, Verbosity};
use crate::engine::Engine;
use crate::error::{Error, Result, fail, past_limit, usage};
use crate::files::{Context, CopyWhen, Files, MAX_DEPTH};
use crate::path::legacy;
use crate::value::Value;
use crate::warning::Action;

struct Copier<'c, 'e> {
    engine: &'c mut Engine<'e>,
    files: Files<'e>,
    options: &'c Options,
    /// The files and links that are installed, without `DESTDIR`.
    manifest: Vec<Value>,
}

pub(crate) fn copy(engine: &mut Engine, arguments: &[Value]) -> Result {
    let [subcommand, arguments @ ..] = arguments else { usage!() };
    let installs = subcommand.is("INSTALL");
    let options = Options::parse(engine, arguments, installs)?;
    let files = engine.files();
    let destination = &options.destination;
    // `INSTALL` makes its destination first, whether or not anything will go there.
    if installs && !options.files.is_empty() && !options.installs_directories() {
        files.make_directory_with(destination, options.new_directory_mode).cannot("make the directory", destination)?;
        if !files.is_directory(destination) {
            fail!("the DESTINATION `{destination}` is not a directory");
        }
    }
    let mut copier = Copier { engine, files, options: &options, manifest: Vec::new() };
    for file in &options.files {
        copier.operand(file)?;
    }
    let manifest = copier.manifest;
    if installs {
        let list = engine.variables.edit(engine.names.intern(&"CMAKE_INSTALL_MANIFEST_FILES".into())?);
        for path in &manifest {
            list.append(if list.is_empty() { b"" } else { b";" });
            list.append(path);
        }
        engine.limits.check_size(list.len())?;
    }
    Ok(())
}

/// The messages show the destination as it was spelt, even with a slash at its end.
fn inside(directory: &Value, name: &[u8]) -> Value {
    if name.is_empty() { directory.clone() } else { [directory, &b"/"[..], name].concat().into() }
}

impl Copier<'_, '_> {
    fn operand(&mut self, file: &Value) -> Result {
        let options = self.options;
        if file.is_empty() && options.installs_directories() {
            return self.directory(file, &options.destination, 0, 0);
        }
        if file.is_empty() {
            fail!("the name of a file is empty");
        }
        let (from, destination) = match &options.from_directory {
            Some(_) if legacy::is_absolute(file) => fail!("with FILES_FROM_DIR, `{file}` must be a relative path"),
            Some(base) => (legacy::join(base, file), inside(&options.destination, &legacy::directory(file))),
            None => (self.engine.in_source(file), options.destination.clone()),
        };
        // A directory with a slash after it stands for its contents.
        let to = inside(&destination, options.rename.as_deref().unwrap_or(legacy::name(&from)));
        let bare = from.strip_suffix(b"/").filter(|bare| !bare.is_empty()).unwrap_or(&from);
        self.install(bare.into(), to, 0)
    }

    fn install(&mut self, mut from: Value, mut to: Value, depth: usize) -> Result {
        let files = self.files;
        let mut is_matched = false;
        let mut mode = 0;
        for rule in &self.options.rules {
            if rule.regex.find(&from, Default::default())?.is_some() {
                if rule.excludes {
                    return Ok(());
                }
                is_matched = true;
                mode |= rule.mode;
            }
        }
        if self.options.needs_match && !is_matched && !files.is_directory(&from) || files.is_same_file(&from, &to) {
            return Ok(());
        }
        if depth > MAX_DEPTH {
            past_limit!("the depth of directories at `{from}` is past the limit of {MAX_DEPTH}");
        }
        if self.options.follows_chain {
            (from, to) = self.chain(from, to)?;
        }
        match files.link_target(&from) {
            Some(target) => self.link(&target, &to),
            None if files.is_directory(&from) => self.directory(&from, &to, mode, depth),
            None if files.exists(&from) => match self.options.install_mode {
                Some(install_mode) => self.link_to_file(&from, &to, mode, install_mode),
                None => self.file(&from, &to, mode),
            },
            None if self.options.is_optional => Ok(()),
            None => Err(Error::of_kind(DiagnosticKind::FileNotFound, format!("cannot find `{from}`"))),
        }
    }

    /// Installs each link on the way from `from` to a file, and gives that file and its destination.
    fn chain(&mut self, mut from: Value, mut to: Value) -> Result<(Value, Value)> {
        let directory = legacy::directory(&to);
        for _ in 0..MAX_DEPTH {
            let Some(next) = self.files.follow(&from) else { return Ok((from, to)) };
            // From `d/b -> ../e/a -> ../a` to `.`, CMake would put a link to itself in the place of the file `a`.
            if self.files.link_target(&to).is_none() && self.files.leads_through(&next, &to) {
                past_limit!(
                    "the chain of links from `{from}` is past the limit of its destination, and would replace `{to}`"
                );
            }
            let name = Value::new(legacy::name(&next));
            self.link(&name, &to)?;
            to = legacy::join(&directory, &name);
            from = next;
        }
        past_limit!("the chain of links at `{from}` is past the limit of {MAX_DEPTH}")
    }

    fn print_progress(&mut self, path: &Value, is_new: bool) -> Result {
        let (verb, min): (&[u8], _) =
            if is_new { (b"Installing", Verbosity::Lazy) } else { (b"Up-to-date", Verbosity::Always) };
        if self.options.verbosity() < min {
            return Ok(());
        }
        self.engine.print(&[b"-- ", verb, b": ", path, b"\n"].concat())
    }

    fn record_file(&mut self, path: &Value, is_new: bool) -> Result {
        if self.options.installs {
            let root = legacy::with_forward_slashes(&self.engine.environment_variable(b"DESTDIR").unwrap_or_default());
            self.manifest.push(path.strip_prefix(&root[..]).unwrap_or(path).into());
        }
        self.print_progress(path, is_new)
    }

    fn link(&mut self, target: &Value, link: &Value) -> Result {
        self.try_link(target, link)?.cannot("make the link", link)
    }

    /// The inner error is that of making the link.
    fn try_link(&mut self, target: &Value, link: &Value) -> Result<io::Result<()>> {
        let files = self.files;
        let is_new = self.options.is_forced || files.link_target(link).as_ref() != Some(target);
        self.record_file(link, is_new)?;
        if !is_new {
            return Ok(Ok(()));
        }
        Ok(files.make_parent(link).and_then(|()| files.link(target, link, LinkKind::Symbolic)))
    }

    fn link_to_file(&mut self, from: &Value, to: &Value, mode: u32, install_mode: InstallMode) -> Result {
        let directory = legacy::directory(to);
        // CMake finds no relative path if either has a `.` or `..` in it.
        let is_plain = |path: &Value| legacy::collapse(path, b"/") == *path;
        let target = if install_mode.may_be_relative && is_plain(from) && is_plain(&directory) {
            legacy::relative(&directory, from)
        } else if install_mode.may_be_absolute {
            from.clone()
        } else if install_mode.copies_on_error {
            return self.file(from, to, mode);
        } else {
            fail!("a relative link from `{to}` to `{from}` needs paths without `.` and `..`");
        };
        match self.try_link(&target, to)? {
            Err(error) if install_mode.copies_on_error => {
                let message = format!("cannot make the link `{to}`: {}", cppx_host::describe(&error));
                self.engine.diagnose(DiagnosticKind::FileAccess, Action::SendError, message)?;
                self.file(from, to, mode)
            }
            linked => linked.cannot("make the link", to),
        }
    }

    fn file(&mut self, from: &Value, to: &Value, mode: u32) -> Result {
        let files = self.files;
        let modified = |path: &Value| files.metadata(path)?.modified;
        let time = modified(from);
        // File systems differ in how finely they keep times, so less than a second apart counts as the same.
        let gap = time.zip(modified(to)).and_then(|(from, to)| from.max(to).duration_since(from.min(to)).ok());
        let is_new = self.options.is_forced || gap.is_none_or(|gap| gap.as_secs() > 0);
        self.record_file(to, is_new)?;
        if is_new {
            files.copy(from, to, CopyWhen::Always).cannot("copy to", to)?;
        }
        if is_new && !self.options.is_forced {
            files.0.set_modified(&to.as_path(), time).cannot("set the time of", to)?;
        }
        self.set_mode(to, self.choose_mode(from, mode, self.options.file_mode))
    }

    fn directory(&mut self, from: &Value, to: &Value, mode: u32, depth: usize) -> Result {
        const OWNER: u32 = 0o700;
        let files = self.files;
        self.print_progress(to, !files.is_directory(to))?;
        files.make_directory_with(to, self.options.new_directory_mode).cannot("make the directory", to)?;
        // The owner may do anything until the directory is filled.
        let mode = self.choose_mode(from, mode, self.options.directory_mode);
        self.set_mode(to, mode.map(|mode| mode | OWNER))?;
        let names = if from.is_empty() { Vec::new() } else { files.list(from).cannot("list", from)? };
        for name in names {
            self.install(legacy::join(from, &name), inside(to, &name), depth + 1)?;
        }
        self.set_mode(to, mode.filter(|mode| mode & OWNER != OWNER))
    }

    /// The permissions of the rules that match, or else those of the command, or else those of the source.
    fn choose_mode(&self, from: &Value, matched: u32, general: Option<u32>) -> Option<u32> {
        let is_given = |mode: &u32| *mode != 0;
        let given = Some(matched).filter(is_given).or(general).filter(is_given);
        given.or_else(|| self.files.permissions(from).ok())
    }

    fn set_mode(&self, path: &Value, mode: Option<u32>) -> Result {
        let Some(mode) = mode else { return Ok(()) };
        self.files.set_permissions(path, mode).cannot("set the permissions of", path)
    }
}
