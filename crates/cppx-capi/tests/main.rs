//! The header, and programs that use it.

#[macro_use]
extern crate cppx_testkit;

#[cfg(target_os = "linux")]
mod programs;

fn main() -> std::process::ExitCode {
    cppx_testkit::run([])
}

#[test]
fn the_header_matches_the_code() {
    let config = cbindgen::Config::from_file("cbindgen.toml").unwrap();
    let mut header = Vec::new();
    cbindgen::Builder::new().with_config(config).with_src("src/lib.rs").generate().unwrap().write(&mut header);
    cppx_testkit::assert_generated("crates/cppx-capi/include/cppx.h", &String::from_utf8(header).unwrap());
}
