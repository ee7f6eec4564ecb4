//! See [`cppx_fuzz::lexer`].
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| cppx_fuzz::lexer::check(input));
