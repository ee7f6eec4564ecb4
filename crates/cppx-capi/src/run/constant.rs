//! The values of a header's macros.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;
use std::ptr;

use cppx::constant::Constant;

use super::cppx_run;
use super::location::cppx_location;
use crate::boundary::{c_string, required, set_to_null, string};
use crate::diagnostic::{config_error, cppx_diagnostic, fail};
use crate::status::cppx_status::{self, *};
use crate::value::cppx_value;

/// A macro, and its value if it is a constant. It lasts as long as the run, with all that it points to.
#[repr(C)]
pub struct cppx_constant {
    /// The name of the macro.
    pub name: *const c_char,
    /// Where that is written in its definition.
    pub location: cppx_location,
    /// Its value, or NULL if it has none.
    pub value: *const cppx_value,
    /// If so, the kind of reason, such as "function-like" or "not-constant". Otherwise NULL.
    pub reason: *const c_char,
    /// That reason in words, at the token that shows it, or NULL.
    pub diagnostic: *const cppx_diagnostic,
}

/// A [`cppx_constant`] and what it points to.
pub(crate) struct OwnedConstant {
    shown: cppx_constant,
    name: CString,
    value: Result<cppx_value, (CString, cppx_diagnostic)>,
}

impl OwnedConstant {
    /// The pointers are NULL until [`Self::pin`].
    fn new(constant: &Constant) -> Self {
        let location = constant.location().to_bits();
        Self {
            shown: cppx_constant {
                name: ptr::null(),
                location,
                value: ptr::null(),
                reason: ptr::null(),
                diagnostic: ptr::null(),
            },
            name: c_string(constant.name()),
            value: match constant.value() {
                Ok(value) => Ok(cppx_value::of_constant(constant, value)),
                Err(why) => Err((c_string(why.reason().id()), cppx_diagnostic::new(why.diagnostic().clone()))),
            },
        }
    }

    /// Sets the pointers, once it is where it will stay.
    fn pin(&mut self) {
        self.shown.name = self.name.as_ptr();
        match &self.value {
            Ok(value) => self.shown.value = value,
            Err((reason, diagnostic)) => {
                self.shown.reason = reason.as_ptr();
                self.shown.diagnostic = diagnostic;
            }
        }
    }
}

/// Does the whole run, reads its typedefs, enumerations and structs, and works out each macro that its files leave
/// defined. `cppx_run_constant` then gives those, even after `CPPX_ERROR_SOURCE`.
///
/// This is `CPPX_ERROR_USAGE` if the run has given any result before. After `CPPX_ERROR_CONFIG`, `*error` says why the
/// toolchain's types are not known. `error` may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_run_read_constants(
    run: Option<&mut cppx_run>,
    error: Option<&mut MaybeUninit<Option<Box<cppx_diagnostic>>>>,
) -> cppx_status {
    let error = set_to_null(error);
    cppx_run::enter(run, |run| {
        if run.has_begun {
            return Err(CPPX_ERROR_USAGE);
        }
        let mut diagnostics = Vec::new();
        let constants = run.preprocessor_mut()?.constants(|diagnostic| diagnostics.push(diagnostic));
        let constants = constants.map_err(|reason| config_error(reason, error))?;
        run.has_begun = true;
        run.diagnostics.extend(diagnostics);
        run.constants = constants.iter().map(OwnedConstant::new).collect();
        run.constants.iter_mut().for_each(OwnedConstant::pin);
        run.final_status()
    })
}

/// One of those macros, in the order of their names, or NULL past the last.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_run_constant<'a>(run: Option<&'a cppx_run>, index: usize) -> Option<&'a cppx_constant> {
    Some(&run?.constants.get(index)?.shown)
}

/// Gives the value of `text`, such as "sizeof(struct stat)", under the definitions now in force and with any
/// declarations that `cppx_run_read_constants` has read. The run is not affected.
///
/// After `CPPX_ERROR_VALUE`, `*error` says why there is none. `error` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cppx_run_evaluate(
    run: Option<&mut cppx_run>,
    text: *const c_char,
    value: Option<&mut MaybeUninit<Option<Box<cppx_value>>>>,
    error: Option<&mut MaybeUninit<Option<Box<cppx_diagnostic>>>>,
) -> cppx_status {
    let value = set_to_null(value);
    let error = set_to_null(error);
    cppx_run::enter(run, |run| {
        let value = required(value)?;
        // SAFETY: by the contract, this is a string.
        let outcome = run.preprocessor_mut()?.evaluate(unsafe { string(text)? }.as_encoded_bytes());
        *value = Some(Box::new(cppx_value::new(outcome.map_err(|reason| fail(CPPX_ERROR_VALUE, reason, error))?)));
        Ok(())
    })
}
