//! See [`cppx_fuzz::gcc`].
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| cppx_fuzz::gcc::check(input));
