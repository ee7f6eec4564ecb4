//! The flags for a file, from the compilation database that `-p` names or that is found near the file.
//!
//! One that is found may be a stranger's, and is held to the same rules as one that is named. If it cannot be used,
//! that is a warning and not an error, since nobody asked for it.

mod nearness;
mod own_flags;
mod project;

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use cppx::batch::Compilers;
use cppx::{Config, Diagnostic, Severity};

pub(super) use self::nearness::is_source;
pub(super) use self::own_flags::OwnFlags;
use self::project::{Origin, Project, Setup};
use super::target::{Target, compiler_named};
use super::{ALLOW, COMPILER, DATABASE};
use crate::arguments::Arguments;
use crate::find_database::{FILE_NAME, find, real_path, shortened};

/// What `-p` says.
enum Choice {
    Named(Rc<Project>),
    /// `-p none`.
    None,
    /// There is no `-p`.
    Search,
}

pub(super) struct Databases {
    choice: Choice,
    setup: Setup,
    /// Each that has been found. One that cannot be read is none.
    found: RefCell<HashMap<PathBuf, Option<Rc<Project>>>>,
    /// What the user is yet to be told of the choices that were made.
    messages: RefCell<Vec<Diagnostic>>,
}

impl Databases {
    /// `config` has none of the command line's flags.
    pub(super) fn new(arguments: &Arguments, config: Config, flags: OwnFlags) -> Result<Self, Diagnostic> {
        let compilers = match arguments.value(COMPILER) {
            Some(name) => Compilers::only(compiler_named(name)),
            None => arguments.values(ALLOW).fold(Compilers::default(), Compilers::allow),
        };
        let setup = Setup { config, flags, compilers };
        let choice = match arguments.value(DATABASE).map(Path::new) {
            None => Choice::Search,
            Some(path) if path == "none" && !path.exists() => Choice::None,
            Some(path) => {
                let path = if path.is_dir() { path.join(FILE_NAME) } else { path.to_owned() };
                Choice::Named(Rc::new(Project::open(&path, Origin::Named, &setup)?))
            }
        };
        Ok(Self { choice, setup, found: RefCell::default(), messages: RefCell::default() })
    }

    /// Uses no database from now on but one that `-p` names.
    pub(super) fn stop_searching(&mut self) {
        if matches!(self.choice, Choice::Search) {
            self.choice = Choice::None;
        }
    }

    /// The run in which to look at `file`, if it has a database.
    pub(super) fn target(&self, file: &Path) -> Result<Option<Target>, Diagnostic> {
        let Some((target, note)) = self.ask(file, |project| project.target(file))? else { return Ok(None) };
        self.messages.borrow_mut().extend(note);
        Ok(Some(target))
    }

    /// The runs in which to ask why `header` is read or is not, each with the name of its main file.
    pub(super) fn includers(&self, header: &Path) -> Result<Option<Vec<(Target, String)>>, Diagnostic> {
        self.ask(header, |project| project.includers(header))
    }

    /// The run of each entry, if the current directory has a database.
    pub(super) fn all_targets(&self) -> Result<Option<Vec<Result<Target, Diagnostic>>>, Diagnostic> {
        self.ask(FILE_NAME.as_ref(), |project| Ok(project.targets().collect()))
    }

    /// Which database and entries were used, or why one was not.
    pub(super) fn take_messages(&self) -> Vec<Diagnostic> {
        self.messages.take()
    }

    /// Puts a question to the database of `file`, if that has one.
    fn ask<T>(
        &self,
        file: &Path,
        question: impl FnOnce(&Project) -> Result<T, Diagnostic>,
    ) -> Result<Option<T>, Diagnostic> {
        let project = match &self.choice {
            Choice::Named(project) => return question(project).map(Some),
            Choice::None => None,
            Choice::Search => self.search(file),
        };
        let Some(project) = project else { return Ok(None) };
        match question(&project) {
            Ok(answer) => {
                self.say(Diagnostic::new(Severity::Note, format!("using the flags in '{}'", project.path.display())));
                Ok(Some(answer))
            }
            Err(error) => {
                self.pass_over(&project.path, error);
                Ok(None)
            }
        }
    }

    fn search(&self, file: &Path) -> Option<Rc<Project>> {
        let path = find(&real_path(std::path::absolute(file).ok()?.parent()?))?;
        let path = shortened(&path);
        let open = || match Project::open(path, Origin::Found, &self.setup) {
            Ok(project) => Some(Rc::new(project)),
            Err(error) => {
                self.pass_over(path, error);
                None
            }
        };
        self.found.borrow_mut().entry(path.to_owned()).or_insert_with(open).clone()
    }

    fn pass_over(&self, database: &Path, why: Diagnostic) {
        let note = format!("going on without the flags in '{}'", database.display());
        self.say(why.with_severity(Severity::Warning).with_note(note, None));
    }

    fn say(&self, message: Diagnostic) {
        let mut messages = self.messages.borrow_mut();
        if !messages.contains(&message) {
            messages.push(message);
        }
    }
}
