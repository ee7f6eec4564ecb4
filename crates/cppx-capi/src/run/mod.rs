//! One run over one source file.

mod forwarder;
mod names;

// As in the crate's root, this is the order of the header.
mod token;

mod location;

mod parser;

mod callbacks;

mod constant;

use std::cell::Cell;
use std::collections::VecDeque;
use std::ffi::{c_char, c_void};
use std::io::{self, Write};
use std::mem::MaybeUninit;
use std::rc::Rc;

use cppx::{Diagnostic, Preprocessor, Source, Token};

pub use self::callbacks::*;
pub use self::constant::*;
pub use self::location::*;
use self::names::Names;
pub use self::parser::*;
pub use self::token::*;
use crate::boundary::{Outcome, array, catch_panic, guard, required, set_to_null, string};
use crate::config::cppx_config;
use crate::diagnostic::{config_error, cppx_diagnostic};
use crate::status::cppx_status::{self, *};
use crate::token_ref::cppx_token_ref;

/// The preprocessing of one source file. It gives either tokens, text or constants.
pub struct cppx_run<'a> {
    engine: Engine<'a>,
    pub(crate) names: Rc<Names>,
    pub(crate) latest_token: Option<Token>,
    /// Whether it has given any of its result.
    pub(crate) has_begun: bool,
    pub(crate) diagnostics: VecDeque<Diagnostic>,
    pub(crate) callbacks: Option<Box<cppx_callbacks>>,
    /// What `cppx_run_directive_tokens` has last given.
    pub(crate) directive_tokens: Vec<cppx_token_ref>,
    pub(crate) constants: Vec<OwnedConstant>,
    has_panicked: Cell<bool>,
}

enum Engine<'a> {
    Owned(Box<Preprocessor>),
    /// The run that a callback gets is another handle, since the caller's own is in use.
    Lent(&'a Preprocessor),
}

impl<'a> cppx_run<'a> {
    fn new(engine: Engine<'a>, names: Rc<Names>) -> Self {
        Self {
            engine,
            names,
            latest_token: None,
            has_begun: false,
            diagnostics: VecDeque::new(),
            callbacks: None,
            directive_tokens: Vec::new(),
            constants: Vec::new(),
            has_panicked: Cell::new(false),
        }
    }

    pub(crate) fn for_callback(preprocessor: &'a Preprocessor, names: Rc<Names>) -> Self {
        Self::new(Engine::Lent(preprocessor), names)
    }

    #[inline]
    pub(crate) fn preprocessor(&self) -> &Preprocessor {
        match &self.engine {
            Engine::Owned(preprocessor) => preprocessor,
            Engine::Lent(preprocessor) => preprocessor,
        }
    }

    #[inline]
    pub(crate) fn preprocessor_mut(&mut self) -> Outcome<&mut Preprocessor> {
        match &mut self.engine {
            Engine::Owned(preprocessor) => Ok(preprocessor),
            Engine::Lent(_) => Err(CPPX_ERROR_USAGE),
        }
    }

    /// The answer to a question that has no status, unless the run is NULL or has panicked.
    #[inline]
    pub(crate) fn ask<T>(run: Option<&Self>, question: impl FnOnce(&Preprocessor) -> Option<T>) -> Option<T> {
        let run = run.filter(|run| !run.has_panicked.get())?;
        let answer = catch_panic(|| question(run.preprocessor()));
        run.has_panicked.set(answer.is_none());
        answer?
    }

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

    /// Whether a run that has reached its end met an error.
    pub(crate) fn final_status(&self) -> Outcome {
        if self.preprocessor().failed() { Err(CPPX_ERROR_SOURCE) } else { Ok(()) }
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
        let preprocessor = Preprocessor::new(source()?, config).map_err(|reason| config_error(reason, error))?;
        *run = Some(Box::new(cppx_run::new(Engine::Owned(Box::new(preprocessor)), Rc::default())));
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
        let mut diagnostics = Vec::new();
        let outcome = run.preprocessor_mut()?.write_text(out, |diagnostic| diagnostics.push(diagnostic));
        run.has_begun = true;
        run.diagnostics.extend(diagnostics);
        match outcome {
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
        let latest = run.preprocessor_mut()?.take_diagnostics();
        run.diagnostics.extend(latest);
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
