//! Hearing of what a run does between its tokens.

use std::ffi::{c_char, c_void};

use super::cppx_run;
use super::location::{cppx_location, cppx_range};
use crate::header::cppx_header;
use crate::status::cppx_status::{self, *};
use crate::token_ref::{cppx_token_ref, cppx_tokens};

/// The definition of a macro.
#[repr(C)]
pub struct cppx_macro {
    /// Its name.
    pub name: *const c_char,
    /// Where that is written.
    pub location: cppx_location,
    /// The names of its parameters. A bare `...` is named `__VA_ARGS__`.
    pub parameters: *const *const c_char,
    /// How many there are.
    pub parameter_count: usize,
    /// Its replacement list, as it is written.
    pub body: cppx_tokens,
    /// Whether it has a list of parameters, which may be empty.
    pub is_function_like: bool,
    /// Whether the last parameter takes all the arguments that are left.
    pub is_variadic: bool,
}

/// One call of a macro, or one use of an object-like one.
#[repr(C)]
pub struct cppx_expansion {
    /// The name. If the expansion is part of another, its `expanded_at` is that of the outermost.
    pub name: cppx_token_ref,
    /// Where the call is written, from the name to just after any `)`. That may be in a definition. If only other
    /// macros have brought name and list together, it is the range of the name.
    pub range: cppx_range,
    /// The tokens for each parameter, before any macro in them is replaced.
    pub arguments: *const cppx_tokens,
    /// How many parameters there are.
    pub argument_count: usize,
    /// The definition that was used, or NULL for `__LINE__` and its kin.
    pub definition: *const cppx_macro,
}

/// The directives of conditional inclusion.
#[repr(i32)]
#[derive(Clone, Copy)]
#[expect(missing_docs, reason = "each name spells its directive")]
pub enum cppx_conditional_kind {
    /// None of the others.
    CPPX_CONDITIONAL_OTHER = 0,
    CPPX_CONDITIONAL_IF = 1,
    CPPX_CONDITIONAL_IFDEF = 2,
    CPPX_CONDITIONAL_IFNDEF = 3,
    CPPX_CONDITIONAL_ELIF = 4,
    CPPX_CONDITIONAL_ELIFDEF = 5,
    CPPX_CONDITIONAL_ELIFNDEF = 6,
    CPPX_CONDITIONAL_ELSE = 7,
    CPPX_CONDITIONAL_ENDIF = 8,
}

/// An `#if`, an `#endif` or one of their kin.
#[repr(C)]
pub struct cppx_conditional {
    /// Where the name of the directive is.
    pub location: cppx_location,
    /// The location of the `#if`, `#ifdef` or `#ifndef` that it belongs to, which may be itself.
    pub opened_at: cppx_location,
    /// The expression or name that it tests, or zeros.
    pub condition: cppx_range,
    /// Which directive it is.
    pub kind: cppx_conditional_kind,
    /// This is false for `#endif`, and if an earlier group was taken.
    pub is_evaluated: bool,
    /// Whether the group that it starts is taken.
    pub value: bool,
}

/// The functions that `cppx_run_next_token` calls, in order, for what comes before its token. Any may be NULL.
///
/// Each gets a run that it may pass to the functions that take a `const cppx_run`, and may use no other handle to that
/// run. All that it gets by a pointer lasts until it returns. Locations and `cppx_token_ref`s last as long as the run.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct cppx_callbacks {
    /// Set this to `sizeof(cppx_callbacks)`.
    pub size: usize,
    /// Is passed on.
    pub context: *mut c_void,
    /// A `#define` in a file has been run.
    pub defined:
        Option<unsafe extern "C" fn(context: *mut c_void, run: *const cppx_run<'_>, definition: *const cppx_macro)>,
    /// An `#undef` has removed the macro whose name is at `at`.
    pub undefined: Option<
        unsafe extern "C" fn(context: *mut c_void, run: *const cppx_run<'_>, name: *const c_char, at: cppx_location),
    >,
    /// A macro is being replaced, in the text, in a directive or within another. A call comes before the macros in its
    /// arguments and its body. This costs more time than all the others.
    pub expanded:
        Option<unsafe extern "C" fn(context: *mut c_void, run: *const cppx_run<'_>, expansion: *const cppx_expansion)>,
    /// `defined`, `#ifdef` or one of their kin has asked about a name. For `__LINE__` and its kin, `defined_at` is
    /// zero.
    pub tested: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            run: *const cppx_run<'_>,
            name: *const c_char,
            is_defined: bool,
            defined_at: cppx_location,
            at: cppx_location,
        ),
    >,
    /// A conditional directive has been run. One that lies wholly within skipped lines is not.
    pub conditional: Option<
        unsafe extern "C" fn(context: *mut c_void, run: *const cppx_run<'_>, conditional: *const cppx_conditional),
    >,
    /// The lines between two conditional directives have been skipped.
    pub skipped: Option<unsafe extern "C" fn(context: *mut c_void, run: *const cppx_run<'_>, lines: cppx_range)>,
    /// `__has_include` or `__has_include_next` has looked for a header. `path` is NULL if it found none.
    pub has_include: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            run: *const cppx_run<'_>,
            header: *const cppx_header,
            path: *const c_char,
            at: cppx_location,
        ),
    >,
    /// An `#include` has looked for a header. `path` is NULL if it found none.
    pub included: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            run: *const cppx_run<'_>,
            header: *const cppx_header,
            path: *const c_char,
            at: cppx_location,
        ),
    >,
    /// It does not enter that file, since `guard` is defined. If that is NULL, `#pragma once` or `#import` is why.
    pub include_skipped: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            run: *const cppx_run<'_>,
            file: *const c_char,
            guard: *const c_char,
            at: cppx_location,
        ),
    >,
    /// A file has been entered. The main file counts.
    pub entered: Option<unsafe extern "C" fn(context: *mut c_void, run: *const cppx_run<'_>, file: *const c_char)>,
    /// The innermost file has been read to its end.
    pub left: Option<unsafe extern "C" fn(context: *mut c_void, run: *const cppx_run<'_>)>,
    /// A `#pragma` or `_Pragma` has been met, perhaps one such as `once` that gives no token. These are its words.
    pub pragma: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            run: *const cppx_run<'_>,
            text: *const c_char,
            length: usize,
            at: cppx_location,
        ),
    >,
    /// A comment outside the skipped lines.
    pub comment: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            run: *const cppx_run<'_>,
            text: *const c_char,
            length: usize,
            at: cppx_location,
        ),
    >,
}

/// Has the run make these calls from now on, or none if `callbacks` is NULL. Text and constants make none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cppx_run_set_callbacks(
    run: Option<&mut cppx_run>,
    callbacks: *const cppx_callbacks,
) -> cppx_status {
    cppx_run::enter(run, |run| {
        if callbacks.is_null() {
            run.callbacks = None;
            return Ok(());
        }
        // SAFETY: by the contract, this is the struct of some release, and each starts with its size.
        let size = unsafe { callbacks.cast::<usize>().read() };
        if size < std::mem::offset_of!(cppx_callbacks, defined) || !size.is_multiple_of(align_of::<cppx_callbacks>()) {
            return Err(CPPX_ERROR_USAGE);
        }
        // SAFETY: zeros are NULL in every field. The caller's struct has `size` bytes, which end with a whole field.
        let copy = unsafe {
            let mut copy: cppx_callbacks = std::mem::zeroed();
            callbacks
                .cast::<u8>()
                .copy_to_nonoverlapping((&raw mut copy).cast(), size.min(size_of::<cppx_callbacks>()));
            copy
        };
        run.callbacks = Some(Box::new(copy));
        Ok(())
    })
}
