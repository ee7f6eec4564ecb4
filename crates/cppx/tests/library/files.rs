//! Where files come from.

use std::ffi::OsString;
use std::io;
use std::path::Path;

use cppx::host::{Answer, Contents, FileKind, Metadata};
use cppx::{Cache, Config, Host, Preprocessor, Source, SystemHost};
use pretty_assertions::assert_eq;

use crate::{config, start, words};

#[test]
fn files_in_memory_lie_over_real_ones() {
    let (folder, cache) = (tempfile::tempdir().unwrap(), Cache::new());
    std::fs::write(folder.path().join("a.h"), "real_a").unwrap();
    std::fs::write(folder.path().join("b.h"), "real_b").unwrap();
    let real = Config::new().with_cache(cache).with_working_directory(folder.path()).with_include_directory("new");
    let source = "#include \"a.h\"\n#include \"b.h\"\n#if __has_include(<d/c.h>)\n#include <d/c.h>\n#endif";
    let edited = real.clone().with_file(folder.path().join("a.h"), "edited_a").with_file("new/d/c.h", "new_c");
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
    fn read(&self, path: &Path, _limit: u64) -> io::Result<Contents> {
        let name = path.strip_prefix("made").map_err(|_| io::ErrorKind::NotFound)?;
        Ok(Contents::new(name.to_string_lossy().as_bytes()))
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        if path == "made" { Ok(Metadata::new(FileKind::Directory, 0)) } else { Err(io::ErrorKind::NotFound.into()) }
    }
}

#[test]
fn a_host_needs_only_two_methods() {
    let config = Config::new().with_host(Generated).with_include_directory("made").with_flags(["-ffreestanding"]);
    assert_eq!(words(&mut start("#include <any>", &config.unwrap())), "any");
}

/// Reads this machine's files and environment, and panics at anything more.
struct Watchful;

impl Host for Watchful {
    fn read(&self, path: &Path, limit: u64) -> io::Result<Contents> {
        SystemHost.read(path, limit)
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        SystemHost.metadata(path)
    }

    fn variable(&self, name: &std::ffi::OsStr) -> Option<OsString> {
        SystemHost.variable(name)
    }

    fn replace_file(&self, path: &Path, _: &[u8]) -> io::Result<()> {
        panic!("{} was written", path.display())
    }

    fn ask_without(&self, _: &[&str], program: &Path, _: &[OsString], _: &[u8]) -> io::Result<Answer> {
        panic!("{} was started", program.display())
    }
}

#[test]
fn by_default_no_process_is_started_and_no_file_is_written() {
    let mut run = start("__has_builtin(__builtin_expect) __cppx__", &Config::new().with_host(Watchful));
    assert_eq!((words(&mut run), run.compiler()), ("1 1".into(), None));
}
