//! A cache follows changes to files, on disk and in memory, and keeps all that did not depend on them.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use cppx_build::{Cache, Config, Run};
use cppx_driver::Input;
use cppx_host::{Contents, FileKind, Host, Metadata};
use cppx_testkit::Scratch;
use pretty_assertions::assert_eq;

/// Files with a clock that moves only when it is told to, and a list of those that have been read.
#[derive(Default)]
struct Disk {
    files: Mutex<HashMap<PathBuf, (String, SystemTime)>>,
    seconds: Mutex<u64>,
    reads: Mutex<Vec<String>>,
}

/// The last line of a file is never replayed, so this adds one.
fn header(text: &str) -> String {
    format!("{text}\n#undef NOTHING\n")
}

impl Disk {
    fn write(&self, name: &str, text: &str) {
        self.files.lock().unwrap().insert(name.into(), (header(text), self.now()));
    }

    fn wait(&self) {
        *self.seconds.lock().unwrap() += 60;
    }
}

impl Host for Disk {
    fn read(&self, path: &Path, _limit: u64) -> io::Result<Contents> {
        let mut contents =
            Contents::new(self.files.lock().unwrap().get(path).ok_or(io::ErrorKind::NotFound)?.0.clone());
        contents.metadata = self.metadata(path)?;
        self.reads.lock().unwrap().push(path.display().to_string());
        Ok(contents)
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        if path == "early" || path == "late" {
            return Ok(Metadata::new(FileKind::Directory, 0));
        }
        let files = self.files.lock().unwrap();
        let (text, modified) = files.get(path).ok_or(io::ErrorKind::NotFound)?;
        let mut metadata = Metadata::new(FileKind::File, text.len() as u64);
        metadata.modified = Some(*modified);
        Ok(metadata)
    }

    fn now(&self) -> SystemTime {
        SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000 + *self.seconds.lock().unwrap())
    }
}

/// Three headers, of which the last uses a macro of the first. Each has been recorded as one segment.
struct Project {
    disk: Arc<Disk>,
    cache: Cache,
    config: Config,
}

/// The predefined macros are a segment too.
const ALL_SEGMENTS: u64 = 4;

impl Project {
    fn new() -> Self {
        let disk = Arc::new(Disk::default());
        disk.write("late/a.h", "#define A 1");
        disk.write("late/b.h", "b");
        disk.write("late/c.h", "c A");
        disk.wait();
        let cache = Cache::default();
        let config = Config { host: disk.clone(), cache: Some(cache.clone()), ..Config::default() };
        let config = config.with_flags(["-P", "-Iearly", "-Ilate"].map(Into::into).into()).unwrap();
        let project = Self { disk, cache, config };
        project.check("b c 1", "late/a.h late/b.h late/c.h", 0);
        project.check("b c 1", "", 0);
        project.check("b c 1", "", ALL_SEGMENTS);
        project
    }

    #[track_caller]
    fn check(&self, words: &str, reads: &str, replayed_segments: u64) {
        let source = "#include <a.h>\n#if __has_include(<b.h>)\n#include <b.h>\n#endif\n#include <c.h>\n";
        let mut run = Run::new(Input::Text { name: "main.c".into(), bytes: source.into() }, &self.config).unwrap();
        let mut text = Vec::new();
        run.write_text(&mut text, &mut |diagnostic| panic!("{diagnostic}")).unwrap();
        let text = Vec::from_iter(str::from_utf8(&text).unwrap().split_whitespace()).join(" ");
        let read = std::mem::take(&mut *self.disk.reads.lock().unwrap()).join(" ");
        assert_eq!((&*text, &*read, run.engine.replayed_segments()), (words, reads, replayed_segments));
    }

    fn edit(&self, name: &str, text: &str) {
        self.disk.write(name, text);
        self.disk.wait();
        self.cache.refresh();
    }
}

#[test]
fn a_refresh_with_no_change_drops_nothing() {
    let project = Project::new();
    project.cache.refresh();
    project.check("b c 1", "", ALL_SEGMENTS);
}

#[test]
fn a_rewritten_header_drops_its_own_segments_and_those_that_used_its_macros() {
    let project = Project::new();
    project.edit("late/b.h", "B");
    project.check("B c 1", "late/b.h", ALL_SEGMENTS - 1);
    project.check("B c 1", "", ALL_SEGMENTS - 1);
    project.edit("late/a.h", "#define A 2");
    project.check("B c 2", "late/a.h", ALL_SEGMENTS - 2);
}

#[test]
fn a_header_that_is_saved_unchanged_is_read_and_still_replayed() {
    let project = Project::new();
    project.edit("late/a.h", "#define A 1");
    project.check("b c 1", "late/a.h", ALL_SEGMENTS);
}

#[test]
fn a_header_may_be_added_earlier_on_the_path_or_removed() {
    let project = Project::new();
    project.edit("early/b.h", "early");
    project.check("early c 1", "early/b.h", ALL_SEGMENTS - 1);
    project.disk.files.lock().unwrap().remove(Path::new("early/b.h"));
    project.cache.refresh();
    project.check("b c 1", "", ALL_SEGMENTS);
    project.disk.files.lock().unwrap().remove(Path::new("late/b.h"));
    project.cache.refresh();
    project.check("c 1", "", ALL_SEGMENTS - 1);
}

#[test]
fn a_change_within_one_tick_of_the_clock_is_seen() {
    let project = Project::new();
    for letter in ["x", "y"] {
        project.disk.write("late/b.h", letter);
        project.cache.refresh();
        project.check(&format!("{letter} c 1"), "late/b.h", ALL_SEGMENTS - 1);
    }
}

#[test]
fn files_in_memory_leave_the_other_headers_shared() {
    let mut project = Project::new();
    for (name, text) in [("late/b.h", "typed"), ("late/b.h", "typing"), ("early/b.h", "new")] {
        project.config.files = vec![(name.into(), header(text).as_bytes().into())];
        project.check(&format!("{text} c 1"), "", ALL_SEGMENTS - 1);
    }
    project.check("new c 1", "", ALL_SEGMENTS - 1);
    project.check("new c 1", "", ALL_SEGMENTS);
    project.config.files.clear();
    project.check("b c 1", "", ALL_SEGMENTS - 1);
}

#[test]
fn a_resolver_leaves_the_other_headers_shared() {
    let mut project = Project::new();
    for text in ["one", "two"] {
        let resolver = move |name: &Path, _, _: &Path| match name.to_str()? {
            "a.h" => Some(Input::File("late/a.h".into())),
            "b.h" => Some(Input::Text { name: "<b>".into(), bytes: text.into() }),
            _ => None,
        };
        project.config.hooks.resolver = Some(Arc::new(resolver));
        project.check(&format!("{text} c 1"), "", ALL_SEGMENTS - 1);
    }
}

#[cfg(unix)]
mod random {
    use std::fs;

    use cppx::{Cache, Config, Preprocessor, Source};
    use fastrand::Rng;

    use super::{Scratch, assert_eq};

    const HEADERS: u8 = 5;
    const DIRECTORIES: [&str; 4] = ["one", "two", "system", "aside"];

    /// A header includes only those with higher numbers. Most of its versions have the same size.
    fn header(number: u8, random: &mut Rng) -> String {
        let mut text = String::new();
        for _ in 0..random.usize(1..6) {
            let name = format!("M{}", random.u8(..3));
            let later = format!("h{}.h", random.u8(number + 1..=HEADERS));
            let line = match random.u8(..7) {
                0 | 1 => format!("#undef {name}\n#define {name} {}", random.u8(..10)),
                2 => format!("#if {name} > 4\nbig __FILE__\n#endif"),
                3 => format!("#if __has_include(<{later}>)\n#include <{later}>\n#endif"),
                4 => format!("#if __has_include(\"{later}\")\n#include \"{later}\"\n#endif"),
                _ => format!("w{} {name}", random.u8(..10)),
            };
            text += &format!("{line}\n");
        }
        match random.u8(..4) {
            0 => format!("#ifndef G{number}\n#define G{number}\n{text}#endif\n"),
            1 => format!("#pragma once\n{text}"),
            _ => text,
        }
    }

    fn some_header(random: &mut Rng) -> (String, String) {
        let number = random.u8(..HEADERS);
        (format!("{}/h{number}.h", random.choice(DIRECTORIES).unwrap()), header(number, random))
    }

    fn edit(folder: &Scratch, random: &mut Rng) {
        let (name, text) = some_header(random);
        let path = folder.path(&name);
        let other = folder.path(random.choice(DIRECTORIES).unwrap());
        match random.u8(..8) {
            0 => _ = fs::remove_file(path),
            1 => _ = fs::remove_dir_all(other),
            2 if fs::rename(&other, folder.path("moved")).is_ok() => {
                _ = fs::rename(path.parent().unwrap(), other);
                fs::rename(folder.path("moved"), path.parent().unwrap()).unwrap();
            }
            3 => {
                let original = format!("o{}", random.u32(..));
                folder.write(&original, &text);
                _ = fs::remove_file(&path);
                _ = std::os::unix::fs::symlink(folder.path(&original), path);
            }
            4 if let Ok(old) = fs::read_to_string(&path) => {
                let modified = path.metadata().unwrap().modified().unwrap();
                folder.write(&name, &old.replace("big", "BIG").replace('w', "v"));
                fs::File::options().write(true).open(path).unwrap().set_modified(modified).unwrap();
            }
            _ => folder.write(&name, &text),
        }
    }

    fn outcome(config: &Config, source: &str, wants_text: bool) -> String {
        let mut run = Preprocessor::new(Source::text("main.c", source), config).unwrap();
        let mut text = Vec::new();
        let mut diagnostics = Vec::new();
        if wants_text {
            run.write_text(&mut text, |diagnostic| diagnostics.push(diagnostic)).unwrap();
        } else {
            run.scan(|diagnostic| diagnostics.push(diagnostic));
        }
        format!("{}{diagnostics:?}\n{:?}", String::from_utf8(text).unwrap(), Vec::from_iter(run.dependencies()))
    }

    #[test]
    fn after_any_edits_a_run_gives_what_one_with_no_cache_does() {
        let mut source = String::new();
        for number in 0..HEADERS {
            source += &format!("#if __has_include(<h{number}.h>)\n#include <h{number}.h>\n#endif\nM0 M1 M2\n");
        }
        for seed in 0..12 {
            let random = &mut Rng::with_seed(seed);
            let folder = Scratch::new(&[]);
            for (name, text) in (0..12).map(|_| some_header(random)) {
                folder.write(&name, &text);
            }
            // A system header goes by its real path, if that is shorter.
            let system = format!("-isystem{}/././system", folder.root().display());
            let on_disk = Config::new().with_working_directory(folder.root()).with_flags(["-Ione", "-Itwo", &system]);
            let on_disk = on_disk.unwrap();
            let cache = Cache::new();
            let mut config = on_disk.clone();
            for step in 0..40 {
                let (name, text) = some_header(random);
                match random.u8(..8) {
                    0..3 => {
                        edit(&folder, random);
                        cache.refresh();
                    }
                    3 => config = config.with_file(name, text),
                    4 => {
                        config = config.with_resolver(move |header| {
                            name.ends_with(header.name().to_str()?).then(|| Source::text("<resolved>", &*text))
                        });
                    }
                    5 => config = on_disk.clone(),
                    _ => {}
                }
                let shared = config.clone().with_cache(cache.clone());
                for wants_text in [true, false] {
                    let expected = outcome(&config, &source, wants_text);
                    assert_eq!(outcome(&shared, &source, wants_text), expected, "seed {seed}, step {step}");
                }
            }
        }
    }
}
