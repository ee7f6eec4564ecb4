//! What runs have in common.

use cppx::{Cache, Config};

use crate::boundary::{catch_panic, guard, required};
use crate::config::{cppx_config, update};
use crate::status::cppx_status;

/// Headers and toolchains, which any number of runs and threads share. Results are the same with it as without.
pub struct cppx_cache(Cache);

/// An empty cache.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_cache_new() -> Option<Box<cppx_cache>> {
    catch_panic(|| Box::new(cppx_cache(Cache::new())))
}

/// Frees the handle. The settings and runs that use the cache keep it for as long as they need it.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_cache_free(cache: Option<Box<cppx_cache>>) {
    catch_panic(|| drop(cache));
}

/// Makes later runs notice the files and compilers that have changed. Until then, each is looked at only once. Any
/// thread may do this at any time.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_cache_refresh(cache: Option<&cppx_cache>) -> cppx_status {
    guard(|| required(cache).map(|cppx_cache(cache)| cache.refresh()))
}

/// Has runs use a cache. Settings that are isolated may share one only with others that are.
#[unsafe(no_mangle)]
pub extern "C" fn cppx_config_set_cache(config: Option<&mut cppx_config>, cache: Option<&cppx_cache>) -> cppx_status {
    update(config, required(cache).map(|cppx_cache(cache)| cache.clone()), Config::with_cache)
}
