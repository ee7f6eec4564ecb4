//! Where tokens are, and how they got there.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::ptr;

use cppx::Location;

use crate::boundary::{catch_panic, required};
use crate::position::cppx_position;
use crate::run::cppx_run;
use crate::status::cppx_status::{self, *};

/// A byte in one of the files of a run. It holds for as long as the run does. Zero is in no file.
pub type cppx_location = u64;

/// One step of a token through a macro. The names last as long as the run.
#[repr(C)]
pub struct cppx_link {
    /// The name of the macro.
    pub name: *const c_char,
    /// The parameter whose argument held the token, or NULL if the macro's body held it.
    pub parameter: *const c_char,
    /// Where the name was written in the call.
    pub called_at: cppx_location,
    /// Where the name is written in the definition.
    pub defined_at: cppx_location,
}

/// Works out the position of a location. This is `CPPX_NONE` for one that is in no text.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_run_position(
    run: Option<&cppx_run>,
    location: cppx_location,
    position: Option<&mut MaybeUninit<cppx_position>>,
) -> cppx_status {
    cppx_run::enter(run, |run| {
        let position = required(position)?;
        let found = run.preprocessor.position(Location::from_bits(location)).ok_or(CPPX_NONE)?;
        position.write(cppx_position { file: run.intern(found.file()), line: found.line(), column: found.column() });
        Ok(())
    })
}

/// Whether a location is in a system header.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_run_is_system(run: Option<&cppx_run>, location: cppx_location) -> bool {
    let Some(run) = run else { return false };
    let is_system = || run.preprocessor.position(Location::from_bits(location)).is_some_and(|found| found.is_system());
    catch_panic(is_system).unwrap_or(false)
}

/// Gives one of the macros and arguments behind the latest token. `index` counts from 0, the innermost, and past the
/// outermost this is `CPPX_NONE`. It is `CPPX_ERROR_USAGE` if there is no such token, or chains are not kept.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_run_link(
    run: Option<&cppx_run>,
    index: usize,
    link: Option<&mut MaybeUninit<cppx_link>>,
) -> cppx_status {
    cppx_run::enter(run, |run| {
        let link = required(link)?;
        let mut chain = run.latest_token.and_then(|token| run.preprocessor.chain(token)).ok_or(CPPX_ERROR_USAGE)?;
        let found = chain.nth(index).ok_or(CPPX_NONE)?;
        link.write(cppx_link {
            name: run.intern(found.name()),
            parameter: found.parameter().map_or(ptr::null(), |parameter| run.intern(parameter)),
            called_at: found.called_at().to_bits(),
            defined_at: found.defined_at().to_bits(),
        });
        Ok(())
    })
}
