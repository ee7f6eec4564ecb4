//! How to preprocess.

use std::ffi::{OsStr, c_char};
use std::mem::MaybeUninit;

use cppx::{Config, Diagnostic, DiagnosticKind, MemoryHost, RestrictedHost, Severity};

use crate::boundary::{Outcome, array, catch_panic, guard, required, set_to_null, string, strings, utf8};
use crate::diagnostic::{config_error, cppx_diagnostic};
use crate::status::cppx_status;

/// The settings for any number of runs.
pub struct cppx_config(pub(crate) Config);

/// Applies one of the builder's methods, which take the settings by value, unless its argument is an error.
pub(crate) fn update<T>(
    config: Option<&mut cppx_config>,
    argument: Outcome<T>,
    with: impl FnOnce(Config, T) -> Config,
) -> cppx_status {
    guard(|| {
        let cppx_config(config) = required(config)?;
        let argument = argument?;
        *config = with(std::mem::take(config), argument);
        Ok(())
    })
}

/// Settings that read this machine's files with the built-in toolchain. They start no process and write no file.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_config_new() -> Option<Box<cppx_config>> {
    catch_panic(|| Box::new(cppx_config(Config::new())))
}

/// Frees settings. The runs that were opened with them go on.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_config_free(config: Option<Box<cppx_config>>) {
    catch_panic(|| drop(config));
}

/// Applies flags in gcc's syntax, such as "-std=c++20", "-isystem" or "-fmax-memory=N". "--cc=gcc" has runs ask a
/// real compiler for its macros and directories. Flags that name files to write have no effect.
///
/// After `CPPX_ERROR_CONFIG` nothing has changed, and `*error` says why. `error` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cppx_config_add_flags(
    config: Option<&mut cppx_config>,
    flags: *const *const c_char,
    count: usize,
    error: Option<&mut MaybeUninit<Option<Box<cppx_diagnostic>>>>,
) -> cppx_status {
    let error = set_to_null(error);
    guard(|| {
        let cppx_config(config) = required(config)?;
        // SAFETY: by the contract, these are `count` strings.
        let flags = unsafe { strings(flags, count)? };
        *config = config.clone().with_flags(flags).map_err(|reason| config_error(reason, error))?;
        Ok(())
    })
}

/// Defines a macro, as -D does: "NAME", "NAME=BODY" or "NAME(PARAMETERS)=BODY". Runs report any error in it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cppx_config_define(
    config: Option<&mut cppx_config>,
    definition: *const c_char,
) -> cppx_status {
    // SAFETY: by the contract, this is a string.
    update(config, unsafe { string(definition) }.map(OsStr::as_encoded_bytes), Config::with_macro)
}

/// Searches a directory for headers, as -I does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cppx_config_add_include_directory(
    config: Option<&mut cppx_config>,
    directory: *const c_char,
) -> cppx_status {
    // SAFETY: by the contract, this is a string.
    update(config, unsafe { string(directory) }, Config::with_include_directory)
}

/// Has runs find these bytes at `path`, whatever the disk has there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cppx_config_add_file(
    config: Option<&mut cppx_config>,
    path: *const c_char,
    bytes: *const c_char,
    length: usize,
) -> cppx_status {
    // SAFETY: by the contract, these are a string and `length` bytes.
    let file = unsafe { string(path).and_then(|path| Ok((path, array(bytes.cast::<u8>(), length)?))) };
    update(config, file, |config, (path, bytes)| config.with_file(path, bytes))
}

/// Cuts runs off from this machine's files, environment, clock and programs. They see only the files that are added.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_config_isolate(config: Option<&mut cppx_config>) -> cppx_status {
    update(config, Ok(MemoryHost::new()), Config::with_host)
}

/// Lets runs read only these folders and what lies below them, or these files, beside the files that are added. They
/// have no environment. A path counts as where its links and its `..` really lead, and what lies outside does not
/// exist. `may_ask_compiler` says whether the compiler of "--cc" may still be started, to be asked about itself.
///
/// After `CPPX_ERROR_CONFIG` nothing has changed, and `*error` says which path leads nowhere. `error` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cppx_config_restrict(
    config: Option<&mut cppx_config>,
    paths: *const *const c_char,
    count: usize,
    may_ask_compiler: bool,
    error: Option<&mut MaybeUninit<Option<Box<cppx_diagnostic>>>>,
) -> cppx_status {
    let error = set_to_null(error);
    guard(|| {
        let cppx_config(config) = required(config)?;
        let mut host = RestrictedHost::new().with_compiler_access(may_ask_compiler);
        // SAFETY: by the contract, these are `count` strings.
        for path in unsafe { strings(paths, count)? } {
            host = match host.with_readable(path) {
                Ok(host) => host,
                Err(cause) => {
                    let reason =
                        Diagnostic::of_kind(DiagnosticKind::FileAccess, format!("{}: {cause}", path.display()));
                    return Err(config_error(reason.with_severity(Severity::Error), error));
                }
            };
        }
        *config = std::mem::take(config).with_host(host);
        Ok(())
    })
}

/// Says whether runs keep the chain of macros behind each token, for `cppx_run_link`. By default they do not.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_config_keep_chains(config: Option<&mut cppx_config>, keep: bool) -> cppx_status {
    update(config, Ok(keep), Config::with_chains)
}

/// Says whether `cppx_run_included_from` is to answer even for a header that is entered many times. Each time then has
/// locations of its own, whose number counts against "-fmax-memory". By default they all share the same.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_config_keep_include_stacks(config: Option<&mut cppx_config>, keep: bool) -> cppx_status {
    update(config, Ok(keep), Config::with_include_stacks)
}

/// Says whether `#ident` gives a `CPPX_TOKEN_IDENT_DIRECTIVE`. By default it gives no token.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_config_keep_ident_directives(config: Option<&mut cppx_config>, keep: bool) -> cppx_status {
    update(config, Ok(keep), Config::with_ident_directives)
}

/// Has `cppx_run_identifier` give these names the numbers 0, 1, 2 and so on in every run. It replaces any earlier list.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cppx_config_set_keywords(
    config: Option<&mut cppx_config>,
    keywords: *const *const c_char,
    count: usize,
) -> cppx_status {
    // SAFETY: by the contract, these are `count` strings.
    let keywords = unsafe { strings(keywords, count) };
    update(
        config,
        keywords.and_then(|all| all.into_iter().map(utf8).collect::<Outcome<Vec<_>>>()),
        Config::with_keywords,
    )
}

/// Has macros replaced in the pragmas that start with these words, such as "pack" or "GCC unroll", though not in those
/// words. With no words, that is every pragma for the compiler that the preprocessor does not read itself.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cppx_config_expand_pragma(
    config: Option<&mut cppx_config>,
    words: *const c_char,
) -> cppx_status {
    // SAFETY: by the contract, this is a string.
    update(config, unsafe { string(words) }.and_then(utf8), Config::with_expanded_pragma)
}
