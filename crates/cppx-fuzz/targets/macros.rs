//! See [`cppx_fuzz::macros`].
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| cppx_fuzz::macros::check(input));
