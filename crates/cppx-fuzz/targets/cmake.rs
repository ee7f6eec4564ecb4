//! See [`cppx_fuzz::cmake`].
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| cppx_fuzz::cmake::check(input));
