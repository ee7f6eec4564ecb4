//! How to preprocess.

use std::ffi::{OsStr, c_char};
use std::mem::MaybeUninit;

use cppx::{Config, MemoryHost};

use crate::boundary::{Outcome, array, catch_panic, guard, required, set_to_null, string};
use crate::diagnostic::{config_error, cppx_diagnostic};
use crate::status::cppx_status;

/// The settings for any number of runs.
pub struct cppx_config(pub(crate) Config);

/// Applies one of the builder's methods, which take the settings by value, unless its argument is an error.
fn update<T>(config: Option<&mut cppx_config>, argument: Outcome<T>, with: fn(Config, T) -> Config) -> cppx_status {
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
        let flags = unsafe { array(flags, count)?.iter().map(|&flag| string(flag)).collect::<Outcome<Vec<_>>>()? };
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

/// Says whether runs keep the chain of macros behind each token, for `cppx_run_link`. By default they do not.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_config_keep_chains(config: Option<&mut cppx_config>, keep: bool) -> cppx_status {
    update(config, Ok(keep), Config::with_chains)
}
