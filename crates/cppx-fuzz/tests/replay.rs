//! Runs each target's seeds, and the inputs that have found a fault, without libFuzzer.

use std::path::Path;
use std::{fs, panic};

fn replay(target: &str, check: fn(&[u8])) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folders =
        ["seeds", "faults"].into_iter().filter_map(|folder| fs::read_dir(root.join(folder).join(target)).ok());
    let inputs: Vec<_> = folders.flatten().map(|entry| entry.unwrap().path()).collect();
    assert!(!inputs.is_empty(), "{target} has no seeds");
    let fails = |path: &&std::path::PathBuf| panic::catch_unwind(|| check(&fs::read(path).unwrap())).is_err();
    let failing: Vec<_> = inputs.iter().filter(fails).collect();
    assert!(failing.is_empty(), "{failing:#?}");
}

macro_rules! targets {
    ($($target:ident)*) => {$(
        #[test]
        fn $target() {
            replay(stringify!($target), cppx_fuzz::$target::check);
        }
    )*};
}

targets!(batch cmake condition driver lexer macros);

#[test]
fn gcc() {
    if !cppx_fuzz::gcc::is_installed() {
        return eprintln!("gcc is not installed, so nothing is compared with it");
    }
    replay("gcc", cppx_fuzz::gcc::check);
}
