//! Setting up a run, and what it finds.

use std::path::Path;

use cppx::{Cache, Compiler, Config, Language, Limit, MemoryHost, Preprocessor, Source};
use cppx_testkit::Scratch;

fn config() -> Config {
    Config::new().with_compiler(Compiler::BuiltIn).with_flags(["-P", "-nostdinc"]).unwrap()
}

/// The words of the text, followed by those of the diagnostics.
fn run(source: &str, config: &Config) -> String {
    let mut text = Vec::new();
    let mut messages = String::new();
    let mut preprocessor = Preprocessor::new(Source::text("main.c", source), config).unwrap();
    preprocessor.write_text(&mut text, |diagnostic| messages += diagnostic.message()).unwrap();
    (String::from_utf8(text).unwrap() + &messages).split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn the_methods_do_what_their_flags_do() {
    let host = MemoryHost::default().with_file("/w/inc/a.h", "F(__cplusplus)");
    let config = config().with_host(host).with_working_directory("/w").with_include_directory("inc");
    let config = config.with_language(Language::Cxx).with_macro("F(x)=[x]");
    assert_eq!(run("#include <a.h>", &config), "[201703L]");
    assert!(run("#include <a.h>", &config.with_limit(Limit::IncludeCount, 0)).contains("-fmax-include-count"));
}

#[test]
fn a_word_that_is_no_flag_is_refused() {
    assert_eq!(config().with_flags(["-DA", "a.c"]).unwrap_err().message(), "'a.c' is not a flag");
}

#[test]
fn a_scan_finds_the_headers_and_tells_the_systems_apart() {
    let host = MemoryHost::default().with_file("a.c", "#include \"a.h\"\n#include <b.h>");
    let config = config().with_host(host.with_file("a.h", "").with_file("s/b.h", "")).with_flags(["-isystem", "s"]);
    let mut preprocessor = Preprocessor::new(Source::file("a.c"), &config.unwrap()).unwrap();
    preprocessor.scan(|diagnostic| panic!("{diagnostic}"));
    let found: Vec<_> = preprocessor.dependencies().map(|file| (file.path(), file.is_system())).collect();
    assert_eq!(found, [(Path::new("a.c"), false), (Path::new("a.h"), false), (Path::new("s/b.h"), true)]);
}

#[test]
fn a_refreshed_cache_notices_changed_and_new_headers() {
    let folder = Scratch::new(&[]);
    let cache = Cache::new();
    let config = config().with_cache(cache.clone()).with_include_directory(folder.root());
    let source = "#include <a.h>\n#if __has_include(<b.h>)\nboth\n#endif";
    folder.write("a.h", "old");
    assert_eq!(std::thread::scope(|scope| scope.spawn(|| run(source, &config)).join()).unwrap(), "old");

    folder.write("a.h", "newer");
    folder.write("b.h", "");
    assert_eq!(run(source, &config), "old");
    cache.refresh();
    assert_eq!(run(source, &config), "newer both");
}
