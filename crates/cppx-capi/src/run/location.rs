//! Where tokens are, and how they got there.

use std::ffi::c_char;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::ptr;

use cppx::Location;

use super::cppx_run;
use crate::boundary::required;
use crate::position::cppx_position;
use crate::status::cppx_status::{self, *};

/// A byte in one of the files of a run. It holds for as long as the run does. Zero is in no file.
pub type cppx_location = u64;

/// Some bytes of a file.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct cppx_range {
    /// The first.
    pub start: cppx_location,
    /// The one after the last.
    pub end: cppx_location,
}

impl From<Range<Location>> for cppx_range {
    fn from(range: Range<Location>) -> Self {
        Self { start: range.start.to_bits(), end: range.end.to_bits() }
    }
}

/// A location in a file as that was saved, whatever `#line` says.
#[repr(C)]
pub struct cppx_physical_position {
    /// The path by which the file was found. It lasts as long as the run.
    pub file: *const c_char,
    /// The number of bytes before it, with the file's own byte-order mark, encoding and line ends.
    pub offset: usize,
    /// The line, from 1.
    pub line: u32,
}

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
        let found = run.preprocessor().position(Location::from_bits(location)).ok_or(CPPX_NONE)?;
        position.write(cppx_position {
            file: run.names.intern(found.file()),
            line: found.line(),
            column: found.column(),
        });
        Ok(())
    })
}

/// Whether a location is in a system header.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_run_is_system(run: Option<&cppx_run>, location: cppx_location) -> bool {
    cppx_run::ask(run, |run| Some(run.position(Location::from_bits(location))?.is_system())).unwrap_or(false)
}

/// Works out where a location is on disk. This is `CPPX_NONE` for one that is in no file, as in a predefined macro.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_run_physical_position(
    run: Option<&cppx_run>,
    location: cppx_location,
    position: Option<&mut MaybeUninit<cppx_physical_position>>,
) -> cppx_status {
    cppx_run::enter(run, |run| {
        let position = required(position)?;
        let found = run.preprocessor().physical_position(Location::from_bits(location)).ok_or(CPPX_NONE)?;
        position.write(cppx_physical_position {
            file: run.names.intern(found.file()),
            offset: found.offset(),
            line: found.line(),
        });
        Ok(())
    })
}

/// Gives one of the `#include` directives that led to a location, at its header's name. `index` counts from 0, the
/// innermost, and past the outermost this is `CPPX_NONE`.
///
/// It is `CPPX_ERROR_USAGE` if they are not known: the location is in no text, or a file on the way has been entered
/// more than once without `cppx_config_keep_include_stacks`.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_run_included_from(
    run: Option<&cppx_run>,
    location: cppx_location,
    index: usize,
    directive: Option<&mut MaybeUninit<cppx_location>>,
) -> cppx_status {
    cppx_run::enter(run, |run| {
        let directive = required(directive)?;
        let stack = run.preprocessor().include_stack(Location::from_bits(location)).ok_or(CPPX_ERROR_USAGE)?;
        directive.write(stack.get(index).ok_or(CPPX_NONE)?.to_bits());
        Ok(())
    })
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
        let mut chain = run.latest_token.and_then(|token| run.preprocessor().chain(token)).ok_or(CPPX_ERROR_USAGE)?;
        let found = chain.nth(index).ok_or(CPPX_NONE)?;
        link.write(cppx_link {
            name: run.names.intern(found.name()),
            parameter: found.parameter().map_or(ptr::null(), |parameter| run.names.intern(parameter)),
            called_at: found.called_at().to_bits(),
            defined_at: found.defined_at().to_bits(),
        });
        Ok(())
    })
}
