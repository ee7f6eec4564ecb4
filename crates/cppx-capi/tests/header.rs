//! `cppx.h` is what the code says it should be.

use std::fs;

#[test]
fn the_header_matches_the_code() {
    let config = cbindgen::Config::from_file("cbindgen.toml").unwrap();
    let mut generated = Vec::new();
    cbindgen::Builder::new().with_config(config).with_src("src/lib.rs").generate().unwrap().write(&mut generated);
    if std::env::var_os("CPPX_UPDATE_DOCS").is_some() {
        fs::write("include/cppx.h", &generated).unwrap();
    }
    let (kept, generated) = (fs::read_to_string("include/cppx.h").unwrap(), String::from_utf8(generated).unwrap());
    pretty_assertions::assert_eq!(kept, generated, "run this test with CPPX_UPDATE_DOCS=1 to write the header anew");
}
