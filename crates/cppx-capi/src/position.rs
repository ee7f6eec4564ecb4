//! A place in a file, as both runs and diagnostics give it.

use std::ffi::c_char;

/// A file, line and column. `#line` changes the first two.
#[repr(C)]
pub struct cppx_position {
    /// The name that `__FILE__` has there. It lasts as long as the run or diagnostic that gave it.
    pub file: *const c_char,
    /// The line, from 1, or 0 if there is none.
    pub line: u32,
    /// The column in bytes, from 1, or 0 if there is none.
    pub column: u32,
}
