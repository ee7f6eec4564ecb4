//! The include server of distcc's pump mode: says which files a job needs, so that the farm compiles the source itself.
//!
//! distcc sends its working directory and the compiler's command. The answer names a compressed copy of each file. On
//! the farm, distccd unpacks those into a *mirror*: a new directory that stands for `/`. It puts the mirror's path
//! before the absolute paths of the command, and runs the compiler there. A job is answered only if the compiler will
//! find in the mirror just what it finds here, and call it by the same name. Any other is declined, and distcc
//! preprocesses it.
//!
//! | Module | Job |
//! |---|---|
//! | `protocol`, `lzo` | What distcc sends and reads |
//! | `routes` | Where paths lead, and whether that has changed |
//! | `mentions` | What a scan of the directives alone might miss |
//! | `copies` | The compressed files |
//! | `command` | Which commands mean the same in a mirror |
//! | `main_file` | The warnings that gcc ties to the name of the source |
//! | `mirror` | What a job's mirror must hold |

mod command;
mod copies;
mod lzo;
mod main_file;
mod mentions;
mod mirror;
mod protocol;
mod routes;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cppx_driver::inventory::{Feature, Inventory};
use cppx_token::diagnostic::Diagnostic;
use cppx_toolchain::Family;

pub use self::copies::Roots;
use self::copies::{Copies, Copy};
use self::mirror::Mirror;
pub use self::protocol::Request;
use self::routes::WatchedHost;
use crate::cache::Cache;
use crate::config::Config;
use crate::job::Job;
use crate::launch::{Declined, check_precompiled_headers, decline};
use crate::run::Run;

/// Answers the jobs of one build, on any number of threads.
pub struct IncludeServer {
    host: Arc<WatchedHost>,
    cache: Cache,
    copies: Copies,
}

/// The files that distcc is to send. Their copies last at least as long as this value. The default has none, which
/// tells distcc to preprocess the job itself.
#[derive(Default)]
pub struct Answer {
    source: PathBuf,
    copies: Vec<Arc<Copy>>,
}

/// How much of a job is preprocessed to find its files.
#[derive(Clone, Copy)]
enum Depth {
    Directives,
    Everything,
}

impl IncludeServer {
    /// A server that knows no file yet.
    pub fn new(roots: Roots) -> Self {
        Self { host: Arc::default(), cache: Cache::default(), copies: Copies::new(roots) }
    }

    /// The files of a job, as they are now.
    pub fn answer(&self, request: &Request) -> Result<Answer, Declined> {
        self.host.catch_up(&self.cache);
        let config = Config { host: self.host.clone(), cache: Some(self.cache.clone()), ..Config::default() };
        let job = command::job(request, config)?;
        let name_source = |Declined(reason)| Declined(format!("{}: {reason}", job.source().display()));
        let copies = self.copies_for(&job, &request.directory).map_err(name_source)?;
        Ok(Answer { source: job.source().to_owned(), copies })
    }

    /// Why every file is looked at again for each job, if changes cannot be watched for. Each failure is given once.
    pub fn take_watch_failure(&self) -> Option<String> {
        self.host.take_watch_failure()
    }

    /// Waits for the copies that are being written, and lets no more be made, so that their roots can be removed.
    pub fn close(&self) {
        self.copies.close();
    }

    fn copies_for(&self, job: &Job, directory: &Path) -> Result<Vec<Arc<Copy>>, Declined> {
        let mut mirror = self.mirror(job, directory, Depth::Directives)?;
        if mirror.may_depend_on_text(job) {
            mirror = self.mirror(job, directory, Depth::Everything)?;
        }
        mirror.copies(job, &self.copies)
    }

    fn mirror<'a>(&'a self, job: &Job, directory: &'a Path, depth: Depth) -> Result<Mirror<'a>, Declined> {
        let mut run = Run::new(job.input(), job.config())?;
        command::check_toolchain(&run.toolchain, job)?;
        let mut first_error = None;
        let mut report = |diagnostic: Diagnostic| {
            if diagnostic.severity().is_error() {
                first_error.get_or_insert(diagnostic);
            }
        };
        run.engine.keep_inventory();
        match depth {
            Depth::Directives => run.engine.scan(&mut report),
            Depth::Everything => _ = run.write_text(&mut io::sink(), &mut report),
        }
        if let Some(error) = first_error {
            return Err(error.into());
        }
        // clang looks for a precompiled header only under `-include`.
        if run.toolchain.family() == Family::Gcc || !job.config.settings.options.forced_includes.is_empty() {
            check_precompiled_headers(job, &run, |file| self.host.route(&directory.join(file)).is_some())?;
        }
        let inventory = run.engine.take_inventory();
        check_features(&inventory, job, run.toolchain.family())?;
        Mirror::new(inventory, &run, directory, &self.host, &self.copies)
    }
}

impl Answer {
    /// The source file of the job.
    pub fn source(&self) -> &Path {
        &self.source
    }

    /// How many files, links and empty directories distcc is to send.
    pub fn file_count(&self) -> usize {
        self.copies.len()
    }

    /// Writes it for distcc.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(&protocol::list(self.copies.iter().map(|copy| copy.path())))
    }
}

fn check_features(inventory: &Inventory, job: &Job, family: Family) -> Result<(), Declined> {
    let display = |path: &[u8]| String::from_utf8_lossy(path).into_owned();
    for feature in &inventory.features {
        return decline(match feature {
            Feature::AbsolutePath(path) => format!("the farm would look for '{}' on its own disk", display(path)),
            Feature::UnreadableFile(name) => format!("'{}' cannot be read", display(name)),
            Feature::Time(what) => format!("{what} would go by the farm's clock"),
            Feature::BaseFile if job.source().is_absolute() => "__BASE_FILE__ would be a path on the farm".to_owned(),
            Feature::OptionPragma if family == Family::Gcc => {
                "#pragma GCC target or optimize may change macros only while gcc compiles".to_owned()
            }
            Feature::BaseFile | Feature::OptionPragma | Feature::Counter => continue,
        });
    }
    Ok(())
}
