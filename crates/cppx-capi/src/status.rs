//! How a call ended.

use std::ffi::c_char;

/// How a call ended. Errors are negative.
#[repr(i32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum cppx_status {
    /// It did what it was asked.
    CPPX_OK = 0,
    /// There is no such thing, or there are no more. This is not an error.
    CPPX_NONE = 1,
    /// A pointer is NULL that may not be, or the call comes at the wrong time. Nothing has changed.
    CPPX_ERROR_USAGE = -1,
    /// A flag is wrong, or the compiler that is to be matched cannot be asked.
    CPPX_ERROR_CONFIG = -2,
    /// The run has ended, and the source had errors. Its diagnostics tell which.
    CPPX_ERROR_SOURCE = -3,
    /// The caller's function refused some text.
    CPPX_ERROR_WRITE = -4,
    /// There is a bug in cppx. A run that has given this gives nothing else, and can only be freed.
    CPPX_ERROR_INTERNAL = -5,
    /// A literal or an expression has no value. The run goes on.
    CPPX_ERROR_VALUE = -6,
}

/// The version of the library, such as "1.2.3". It is never freed.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
