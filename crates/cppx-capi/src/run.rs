//! One run over one source file.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, VecDeque};
use std::ffi::{CString, OsStr, OsString, c_char, c_void};
use std::io::{self, Write};
use std::mem::MaybeUninit;

use cppx::{Diagnostic, Preprocessor, Source, Token};

use crate::boundary::{Outcome, array, c_string, catch_panic, guard, required, set_to_null, string};
use crate::config::cppx_config;
use crate::diagnostic::{config_error, cppx_diagnostic};
use crate::status::cppx_status::{self, *};

/// The preprocessing of one source file. It gives either tokens or text.
pub struct cppx_run {
    pub(crate) preprocessor: Preprocessor,
    pub(crate) latest_token: Option<Token>,
    diagnostics: VecDeque<Diagnostic>,
    /// The names of files and macros that C has been given.
    names: RefCell<HashMap<OsString, CString>>,
    /// The latest of those, and its copy. One position after another is in the same file.
    latest_name: RefCell<(OsString, *const c_char)>,
    has_panicked: Cell<bool>,
}

impl cppx_run {
    /// Does `work` on a run, through `&` or `&mut`, unless earlier work has panicked.
    #[inline]
    pub(crate) fn enter<R: std::ops::Deref<Target = Self>>(
        run: Option<R>,
        work: impl FnOnce(&mut R) -> Outcome,
    ) -> cppx_status {
        let Some(mut run) = run else { return CPPX_ERROR_USAGE };
        let status = if run.has_panicked.get() { CPPX_ERROR_INTERNAL } else { guard(|| work(&mut run)) };
        run.has_panicked.set(status == CPPX_ERROR_INTERNAL);
        status
    }

    /// A copy of `name` that lasts as long as the run.
    pub(crate) fn intern(&self, name: impl AsRef<OsStr>) -> *const c_char {
        let name = name.as_ref();
        let (latest, copy) = &mut *self.latest_name.borrow_mut();
        if latest != name {
            let mut names = self.names.borrow_mut();
            if !names.contains_key(name) {
                names.insert(name.to_owned(), c_string(name));
            }
            name.clone_into(latest);
            *copy = names[name].as_ptr();
        }
        *copy
    }

    /// Whether a run that has reached its end met an error.
    pub(crate) fn final_status(&self) -> Outcome {
        if self.preprocessor.failed() { Err(CPPX_ERROR_SOURCE) } else { Ok(()) }
    }
}

fn open(
    config: Option<&cppx_config>,
    source: impl FnOnce() -> Outcome<Source>,
    run: Option<&mut MaybeUninit<Option<Box<cppx_run>>>>,
    error: Option<&mut MaybeUninit<Option<Box<cppx_diagnostic>>>>,
) -> cppx_status {
    let run = set_to_null(run);
    let error = set_to_null(error);
    guard(|| {
        let run = required(run)?;
        let cppx_config(config) = required(config)?;
        *run = Some(Box::new(cppx_run {
            preprocessor: Preprocessor::new(source()?, config).map_err(|reason| config_error(reason, error))?,
            latest_token: None,
            diagnostics: VecDeque::new(),
            names: RefCell::default(),
            latest_name: RefCell::new((OsString::new(), c"".as_ptr())),
            has_panicked: Cell::new(false),
        }));
        Ok(())
    })
}

/// Prepares a run over the file at `path`. If that cannot be read, the run reports it as an error in the source.
///
/// After `CPPX_ERROR_CONFIG`, `*error` says why. `error` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cppx_run_open_file(
    config: Option<&cppx_config>,
    path: *const c_char,
    run: Option<&mut MaybeUninit<Option<Box<cppx_run>>>>,
    error: Option<&mut MaybeUninit<Option<Box<cppx_diagnostic>>>>,
) -> cppx_status {
    // SAFETY: by the contract, this is a string.
    open(config, || unsafe { string(path) }.map(Source::file), run, error)
}

/// As `cppx_run_open_file`, over bytes in memory. `name` is their `__FILE__`, and tells their language.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cppx_run_open_text(
    config: Option<&cppx_config>,
    name: *const c_char,
    bytes: *const c_char,
    length: usize,
    run: Option<&mut MaybeUninit<Option<Box<cppx_run>>>>,
    error: Option<&mut MaybeUninit<Option<Box<cppx_diagnostic>>>>,
) -> cppx_status {
    // SAFETY: by the contract, these are a string and `length` bytes.
    open(config, || unsafe { Ok(Source::text(string(name)?, array(bytes.cast::<u8>(), length)?)) }, run, error)
}

/// Frees a run, finished or not.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_run_free(run: Option<Box<cppx_run>>) {
    catch_panic(|| drop(run));
}

/// Takes a piece of text, and says whether to go on. It may not use the run, throw, or leave by `longjmp`.
pub type cppx_writer = Option<unsafe extern "C" fn(context: *mut c_void, bytes: *const c_char, length: usize) -> bool>;

/// Does the whole run, and gives `writer` the text that `cc -E` would print, in large pieces. `context` is passed on.
///
/// This is `CPPX_ERROR_USAGE` if the run has given tokens or text before.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cppx_run_write_text(
    run: Option<&mut cppx_run>,
    writer: cppx_writer,
    context: *mut c_void,
) -> cppx_status {
    cppx_run::enter(run, |run| {
        let writer = required(writer)?;
        // SAFETY: by the contract, the function goes with its context. The bytes outlast the call.
        let out = CallbackWriter(|piece: &[u8]| unsafe { writer(context, piece.as_ptr().cast(), piece.len()) });
        match run.preprocessor.write_text(out, |diagnostic| run.diagnostics.push_back(diagnostic)) {
            Ok(()) => run.final_status(),
            Err(cause) if cause.kind() == io::ErrorKind::InvalidInput => Err(CPPX_ERROR_USAGE),
            Err(_) => Err(CPPX_ERROR_WRITE),
        }
    })
}

/// Takes the oldest diagnostic that the run has met and not yet given. This is `CPPX_NONE` if there is none for now.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_run_next_diagnostic(
    run: Option<&mut cppx_run>,
    diagnostic: Option<&mut MaybeUninit<Option<Box<cppx_diagnostic>>>>,
) -> cppx_status {
    let diagnostic = set_to_null(diagnostic);
    cppx_run::enter(run, |run| {
        let diagnostic = required(diagnostic)?;
        run.diagnostics.extend(run.preprocessor.take_diagnostics());
        let oldest = run.diagnostics.pop_front().ok_or(CPPX_NONE)?;
        *diagnostic = Some(Box::new(cppx_diagnostic::new(oldest)));
        Ok(())
    })
}

/// A `cppx_writer` with its context.
struct CallbackWriter<F>(F);

impl<F: FnMut(&[u8]) -> bool> Write for CallbackWriter<F> {
    fn write(&mut self, piece: &[u8]) -> io::Result<usize> {
        if self.0(piece) { Ok(piece.len()) } else { Err(io::ErrorKind::Other.into()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::token::cppx_run_next_token;

    #[test]
    fn a_panic_stops_at_the_boundary_and_ends_the_run() {
        let config = cppx_config(cppx::Config::new().with_resolver(|_| panic!("as a bug would")));
        let mut run = MaybeUninit::uninit();
        assert_eq!(open(Some(&config), || Ok(Source::text("a.c", "#include <a.h>\na")), Some(&mut run), None), CPPX_OK);
        // SAFETY: `open` has written it.
        let mut run = unsafe { run.assume_init() };
        for _ in 0..2 {
            assert_eq!(cppx_run_next_token(run.as_deref_mut(), Some(&mut MaybeUninit::uninit())), CPPX_ERROR_INTERNAL);
        }
        cppx_run_free(run);
    }
}
