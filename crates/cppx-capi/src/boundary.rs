//! What crosses between C and Rust: strings, arrays and results, but never a panic.

use std::ffi::{CStr, CString, OsStr, c_char};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::status::cppx_status::{self, *};

/// Anything but `CPPX_OK` is an `Err`, so that `?` passes it on.
pub(crate) type Outcome<T = ()> = Result<T, cppx_status>;

/// Where a new handle goes.
pub(crate) type Out<'a, T> = Option<&'a mut Option<Box<T>>>;

/// Does the work of a call, and gives its status. After `CPPX_ERROR_INTERNAL` the caller must not use the handle again,
/// since the panic may have left it half changed.
#[inline]
pub(crate) fn guard(work: impl FnOnce() -> Outcome) -> cppx_status {
    match catch_panic(work) {
        Some(Ok(())) => CPPX_OK,
        Some(Err(status)) => status,
        None => CPPX_ERROR_INTERNAL,
    }
}

/// The result of `work`, unless it panics.
#[inline]
pub(crate) fn catch_panic<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

/// A pointer that may not be NULL.
#[inline]
pub(crate) fn required<T>(pointer: Option<T>) -> Outcome<T> {
    pointer.ok_or(CPPX_ERROR_USAGE)
}

/// Sets the out parameter for a new handle to NULL, so that the caller can free it however the call ends.
pub(crate) fn set_to_null<T>(place: Option<&mut MaybeUninit<Option<Box<T>>>>) -> Out<'_, T> {
    place.map(|place| place.write(None))
}

/// # Safety
///
/// `start` is NULL, or points to `count` values that outlast `'a`.
pub(crate) unsafe fn array<'a, T>(start: *const T, count: usize) -> Outcome<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    if start.is_null() || std::alloc::Layout::array::<T>(count).is_err() {
        return Err(CPPX_ERROR_USAGE);
    }
    // SAFETY: the pointer is not NULL, and the caller has promised the rest.
    Ok(unsafe { std::slice::from_raw_parts(start, count) })
}

/// # Safety
///
/// `start` is NULL, or points to a string that ends in a zero and outlasts `'a`.
pub(crate) unsafe fn string<'a>(start: *const c_char) -> Outcome<&'a OsStr> {
    if start.is_null() {
        return Err(CPPX_ERROR_USAGE);
    }
    // SAFETY: the pointer is not NULL, and the caller has promised the rest.
    let string = unsafe { CStr::from_ptr(start) };
    cfg_select! {
        unix => Ok(std::os::unix::ffi::OsStrExt::from_bytes(string.to_bytes())),
        _ => string.to_str().map(OsStr::new).map_err(|_| CPPX_ERROR_USAGE),
    }
}

/// # Safety
///
/// `start` is NULL, or points to `count` strings that outlast `'a`.
pub(crate) unsafe fn strings<'a>(start: *const *const c_char, count: usize) -> Outcome<Vec<&'a OsStr>> {
    // SAFETY: the caller has promised that.
    unsafe { array(start, count)?.iter().map(|&item| string(item)).collect() }
}

/// A name or some words, which have to be UTF-8.
pub(crate) fn utf8(text: &OsStr) -> Outcome<&str> {
    text.to_str().ok_or(CPPX_ERROR_USAGE)
}

/// Text for C. A zero byte would cut it short, and is written as `\0`.
pub(crate) fn c_string(text: impl AsRef<OsStr>) -> CString {
    let parts: Vec<&[u8]> = text.as_ref().as_encoded_bytes().split(|&byte| byte == 0).collect();
    CString::new(parts.join(&b"\\0"[..])).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_zero_byte_does_not_cut_a_message_short() {
        assert_eq!(c_string("a\0b"), c"a\\0b");
    }
}
