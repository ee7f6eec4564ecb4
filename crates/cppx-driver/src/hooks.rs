//! The ways in which a program that links the preprocessor can steer a run.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::input::Input;

/// Given a header's name, whether it is in `<>`, and the path of the includer, says which file is meant.
pub type Resolver = dyn Fn(&Path, bool, &Path) -> Option<Input> + Send + Sync;

/// Given the same, says what is to be done about a header that was not found.
pub type MissingHeaderHandler = dyn Fn(&Path, bool, &Path) -> MissingHeader + Send + Sync;

/// What is done about a header that was not found.
pub enum MissingHeader {
    /// What the options say, which is usually a fatal error.
    Report,
    /// The run goes on without it, and says nothing.
    Skip,
    /// This is read in its place.
    Supply(Input),
}

/// An ordinary run has none.
#[derive(Clone, Default)]
pub struct Hooks {
    /// Ends the run once it is set.
    pub cancelled: Option<Arc<AtomicBool>>,
    /// Is asked before the directories are searched.
    pub resolver: Option<Arc<Resolver>>,
    /// Is asked after they have been, in vain.
    pub missing_header_handler: Option<Arc<MissingHeaderHandler>>,
}
