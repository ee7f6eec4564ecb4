//! Internal to cppx: what the fuzz targets check. `docs/fuzzing.md` tells how to run them.
//!
//! Each target is a module with one function, `check`, which takes any bytes and panics if it finds a fault. Most
//! checks reach one result in two ways, so they need no expected output. cppx is given no real file, and only
//! [`gcc`] starts a process.
#![forbid(unsafe_code)]

pub mod batch;
mod choices;
pub mod cmake;
pub mod condition;
pub mod driver;
pub mod gcc;
pub mod lexer;
pub mod macros;
mod output;
mod setup;

/// Fails with both texts on show, if they differ.
#[track_caller]
fn assert_same_text(left: &[u8], right: &[u8], claim: &str) {
    assert!(left == right, "{claim}\n left: {}\nright: {}", left.escape_ascii(), right.escape_ascii());
}

fn contains(text: &[u8], part: &str) -> bool {
    memchr::memmem::find(text, part.as_bytes()).is_some()
}

/// The first text of an input, and a host that holds it and the others under `names`. Lines of `---` separate them.
fn split_files<'a>(input: &'a [u8], names: &[&str]) -> (&'a [u8], cppx_host::MemoryHost) {
    const SEPARATOR: &[u8] = b"\n---\n";
    let mut start = 0;
    let mut texts = Vec::new();
    for end in memchr::memmem::find_iter(input, SEPARATOR).chain([input.len()]) {
        texts.push(&input[start..end]);
        start = end + SEPARATOR.len();
    }
    let mut host = cppx_host::MemoryHost::default();
    for (name, &text) in names.iter().zip(&texts) {
        host = host.with_file(name, text);
    }
    (texts[0], host)
}
