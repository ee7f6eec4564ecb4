//! What commands keep from one call to the next.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::body::Body;
use crate::json::Documents;
use crate::properties::Properties;
use crate::random::Random;
use crate::regex;
use crate::value::{self, Value};

#[derive(Default)]
pub(crate) struct CommandState {
    /// The script's changes to the environment. `None` hides a variable of the host.
    pub(crate) environment: FxHashMap<Vec<u8>, Option<Value>>,
    /// A depth of calls that is known to be allowed, unless a variable says otherwise.
    pub(crate) checked_depth: usize,
    pub(crate) regexes: regex::Cache,
    pub(crate) locks: Vec<HeldLock>,
    pub(crate) properties: Properties,
    /// The name in each definition of a macro, for the property `MACROS`.
    pub(crate) macros: Vec<Value>,
    /// The messages of the checks that have started and not ended.
    pub(crate) checks: Vec<Value>,
    /// Each included file, with the bytes that it was parsed from.
    pub(crate) files: FxHashMap<Vec<u8>, (Vec<u8>, Rc<Body>)>,
    /// The files that `include_guard` has seen, each with the directory that the guard holds for.
    pub(crate) guards: FxHashSet<(Vec<u8>, Vec<u8>)>,
    pub(crate) documents: Documents,
    pub(crate) random: Option<Random>,
}

impl CommandState {
    pub(crate) fn footprint(&self) -> usize {
        let environment = self.environment.iter().map(|(name, value)| name.len() + value::footprint(value));
        let files = self.files.values().map(|(bytes, body)| bytes.len() + body.footprint());
        environment.chain(files).sum::<usize>()
            + self.properties.footprint()
            + value::footprint(self.checks.iter().chain(&self.macros))
    }
}

/// A lock that `file(LOCK)` has taken.
pub(crate) struct HeldLock {
    pub(crate) path: Value,
    /// The lock is released when the call at this depth, counted from 1, ends.
    pub(crate) call: usize,
    pub(crate) _lock: cppx_host::Lock,
}
