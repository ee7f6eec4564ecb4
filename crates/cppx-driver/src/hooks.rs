//! The ways in which a program that links the preprocessor can steer a run.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::input::Input;

/// Given a header's name, whether it is in `<>`, and the path of the includer, says which file is meant.
pub type Resolver = dyn Fn(&Path, bool, &Path) -> Option<Input> + Send + Sync;

/// An ordinary run has none.
#[derive(Clone, Default)]
pub struct Hooks {
    /// Ends the run once it is set.
    pub cancelled: Option<Arc<AtomicBool>>,
    /// Is asked before the directories are searched.
    pub resolver: Option<Arc<Resolver>>,
}
