//! See [`cppx_fuzz::driver`].
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| cppx_fuzz::driver::check(input));
