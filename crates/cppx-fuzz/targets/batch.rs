//! See [`cppx_fuzz::batch`].
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| cppx_fuzz::batch::check(input));
