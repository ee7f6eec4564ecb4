//! Where files come from.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU8, Ordering};

use cppx::{Cache, Compiler, Config, Host, Limit, Metadata, Preprocessor, Source, SystemHost};
use cppx_testkit::Scratch;
use pretty_assertions::assert_eq;

use super::{config, start, words};

#[test]
fn files_in_memory_lie_over_real_ones() {
    let folder = Scratch::new(&[("a.h", "real_a"), ("b.h", "real_b")]);
    let cache = Cache::new();
    let real = Config::new().with_cache(cache).with_working_directory(folder.root()).with_include_directory("new");
    let source = "#include \"a.h\"\n#include \"b.h\"\n#if __has_include(<d/c.h>)\n#include <d/c.h>\n#endif";
    let edited = real.clone().with_file(folder.path("a.h"), "edited_a").with_file("new/d/c.h", "new_c");
    let results = [&real, &edited, &real].map(|config| words(&mut start(source, config)));
    assert_eq!(results, ["real_a real_b", "edited_a real_b new_c", "real_a real_b"]);
    assert_eq!(words(&mut Preprocessor::new(Source::file("a.h"), &edited).unwrap()), "edited_a");
}

#[test]
fn a_resolver_comes_before_the_search() {
    let config = config().with_file("i/a.h", "searched").with_file("far/b.h", "far").with_include_directory("i");
    let config = config.with_resolver(|header| match header.name().to_str()? {
        "a.h" if header.is_angled() => Some(Source::text("<a>", "#pragma once\n__FILE__\n#include_next <a.h>")),
        "b.h" if header.includer() == "main.c" => Some(Source::file("far/b.h")),
        "stddef.h" => Some(Source::file("nowhere")),
        _ => None,
    });
    let run = |source| words(&mut start(source, &config));
    assert_eq!(run("#include <a.h>\n#include <a.h>\n#include \"a.h\""), "\"<a>\" searched searched");
    assert_eq!(run("#if __has_include(<b.h>)\n#include <b.h>\n#endif"), "far");
    assert_eq!(run("#include <stddef.h>"), "[stddef.h: No such file or directory]");
}

/// Every header holds its own name.
struct Generated;

impl Host for Generated {
    fn read(&self, path: &Path, _limit: u64) -> io::Result<Vec<u8>> {
        let name = path.strip_prefix("made").map_err(|_| io::ErrorKind::NotFound)?;
        Ok(name.to_string_lossy().as_bytes().to_vec())
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        if path == "made" { Ok(Metadata::directory()) } else { Err(io::ErrorKind::NotFound.into()) }
    }
}

#[test]
fn a_host_needs_only_two_methods() {
    let config = Config::new().with_host(Generated).with_include_directory("made").with_flags(["-ffreestanding"]);
    let config = config.unwrap();
    assert_eq!(words(&mut start("#include <any>\n#embed \"made/AB\" limit(1)", &config)), "any 65");
    let config = config.with_macro(format!("NAME=<{}>", "n".repeat(99))).with_limit(Limit::FileSize, 50);
    assert!(words(&mut start("#include NAME", &config)).contains("-fmax-file-size"));
}

/// This machine's files and programs, with a home of its own for the answers of compilers.
struct Machine {
    home: PathBuf,
    allows_effects: bool,
}

impl Host for Machine {
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        SystemHost.read(path, limit)
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        SystemHost.metadata(path)
    }

    fn variable(&self, name: &OsStr) -> Option<OsString> {
        if name == "HOME" {
            Some(self.home.clone().into())
        } else {
            SystemHost.variable(name).filter(|_| name == "PATH")
        }
    }

    fn allows_effects(&self) -> bool {
        self.allows_effects
    }
}

fn is_empty(directory: &Path) -> bool {
    directory.read_dir().unwrap().next().is_none()
}

#[test]
fn by_default_no_compiler_is_asked_and_no_file_is_written() {
    let home = Scratch::new(&[]);
    let config = Config::new().with_host(Machine { home: home.root().into(), allows_effects: true });
    let mut run = start("__has_builtin(__builtin_expect) __cppx__", &config);
    assert_eq!((words(&mut run), run.compiler(), is_empty(home.root())), ("1 1".into(), None, true));
}

#[test(needs(Gcc))]
fn a_compiler_is_asked_only_through_a_host_that_allows_effects() {
    let home = Scratch::new(&[]);
    let config = |allows_effects| {
        let host = Machine { home: home.root().into(), allows_effects };
        Config::new().with_host(host).with_compiler(Compiler::Program("gcc".into()))
    };
    let refusal = Preprocessor::new(Source::text("a.c", ""), &config(false)).unwrap_err();
    assert!(refusal.message().contains("starting processes is turned off") && is_empty(home.root()), "{refusal}");
    assert_eq!(words(&mut start("__cppx__", &config(true))), "__cppx__");
    assert!(!is_empty(home.root()));
}

/// One header, which keeps its size as it changes and has no time.
struct Edited(&'static AtomicU8);

impl Host for Edited {
    fn read(&self, path: &Path, _limit: u64) -> io::Result<Vec<u8>> {
        self.metadata(path).map(|_| vec![self.0.load(Ordering::Relaxed)])
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        if path == "a.h" { Ok(Metadata::file(1, None)) } else { Err(io::ErrorKind::NotFound.into()) }
    }
}

#[test]
fn a_refreshed_cache_does_not_trust_a_file_that_has_no_time() {
    static LETTER: AtomicU8 = AtomicU8::new(b'a');
    let cache = Cache::new();
    let config = Config::new().with_host(Edited(&LETTER)).with_cache(cache.clone());
    let before = words(&mut start("#include \"a.h\"", &config));
    LETTER.store(b'b', Ordering::Relaxed);
    cache.refresh();
    assert_eq!([before, words(&mut start("#include \"a.h\"", &config))], ["a", "b"]);
}

/// Past the first half megabyte, texts are read into a slab, and only those that need no conversion stay there.
#[test]
fn every_kind_of_file_is_read_alike_in_a_large_run() {
    let scratch = Scratch::new(&[]);
    let large = format!("/*{}*/ large\n", " ".repeat(1 << 20));
    let headers = [&large, "plain\n", "", "\u{feff}marked\n", "a\r\n__LINE__\r\n", "unended", "spliced\\\n", "last\n"];
    let mut source = String::new();
    for (number, text) in headers.iter().enumerate() {
        let name = format!("{number}.h");
        scratch.write(&name, text);
        source += &format!("#include \"{}\"\n", scratch.path(&name).display());
    }
    let mut run = Preprocessor::new(Source::text("a.c", source), &Config::new()).unwrap();
    assert_eq!(words(&mut run), "large plain marked a 2 unended spliced last [backslash-newline at end of file]");
}
