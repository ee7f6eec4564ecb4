//! The names of files and macros that a run has given to C.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::{CString, OsStr, OsString, c_char};

use crate::boundary::c_string;

pub(crate) struct Names {
    copies: RefCell<HashMap<OsString, CString>>,
    /// The latest name, and its copy. One position after another is in the same file.
    latest: RefCell<(OsString, *const c_char)>,
}

impl Default for Names {
    fn default() -> Self {
        Self { copies: RefCell::default(), latest: RefCell::new((OsString::new(), c"".as_ptr())) }
    }
}

impl Names {
    /// A copy of `name` that lasts as long as the run.
    pub(crate) fn intern(&self, name: impl AsRef<OsStr>) -> *const c_char {
        let name = name.as_ref();
        let (latest, copy) = &mut *self.latest.borrow_mut();
        if latest != name {
            let mut copies = self.copies.borrow_mut();
            if !copies.contains_key(name) {
                copies.insert(name.to_owned(), c_string(name));
            }
            name.clone_into(latest);
            *copy = copies[name].as_ptr();
        }
        *copy
    }
}
