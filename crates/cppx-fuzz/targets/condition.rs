//! See [`cppx_fuzz::condition`].
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| cppx_fuzz::condition::check(input));
