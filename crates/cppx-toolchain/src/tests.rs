//! Toolchains against a scripted compiler. The program's own tests try the real ones.

use std::collections::BTreeMap;
use std::io;
use std::sync::Mutex;

use cppx_host::{Answer, Contents, FileKind, Metadata, Query};
use pretty_assertions::assert_eq;

use super::*;

const OUTPUT: &str = r#"# 0 "<stdin>"
# 0 "<built-in>"
#define __STDC_VERSION__ 201112L
#define __GNUC__ 12
#define __WCHAR_TYPE__ short unsigned int
# 0 "<command-line>"
#define _REENTRANT 1
# 1 "/usr/include/stdc-predef.h" 1 3 4
#define _STDC_PREDEF_H 1
# 0 "<command-line>" 2
# 1 "<stdin>"
cppx_operator "__has_builtin"
cppx_answer "__has_builtin(__builtin_expect)" 1
cppx_assertion "system(linux)"
cppx_end ""
"#;

const LOG: &str = r#"COLLECT_GCC=/bin/cc
 /lib/cc1 -E -quiet -v -
ignoring nonexistent directory "/opt/include"
#include "..." search starts here:
#include <...> search starts here:
 /usr/include
End of search list.
"#;

/// A machine with `/bin/cc`, which keeps a list of the times that it preprocessed.
struct Machine {
    files: Mutex<BTreeMap<PathBuf, Vec<u8>>>,
    runs: Mutex<Vec<String>>,
}

impl Machine {
    fn new() -> Self {
        let files = ["/bin/cc", "/lib/cc1"].map(|path| (path.into(), vec![]));
        Self { files: Mutex::new(files.into()), runs: Mutex::default() }
    }

    fn load(&self, flags: &str) -> Toolchain {
        let flags = flags.split_whitespace().map(OsString::from).collect();
        Toolchain::load(self, &Request { compiler: Compiler::System, flags, ..Request::default() }).unwrap()
    }

    fn runs(&self) -> usize {
        self.runs.lock().unwrap().len()
    }
}

impl Host for Machine {
    fn read(&self, path: &Path, _: u64) -> io::Result<Contents> {
        self.metadata(path).map(|_| Contents::new(self.files.lock().unwrap()[path].clone()))
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        let size = self.files.lock().unwrap().get(path).ok_or(io::ErrorKind::NotFound)?.len() as u64;
        let mut metadata = Metadata::new(FileKind::File, size);
        metadata.executable = true;
        Ok(metadata)
    }

    fn current_dir(&self) -> io::Result<PathBuf> {
        Ok("/usr".into())
    }

    fn replace_file(&self, path: &Path, contents: &[u8]) -> io::Result<()> {
        self.files.lock().unwrap().insert(path.into(), contents.into());
        Ok(())
    }

    fn variable(&self, name: &OsStr) -> Option<OsString> {
        [("PATH", "/sbin:/bin"), ("CPPX_CACHE_DIR", "/cache")].iter().find(|row| row.0 == name).map(|row| row.1.into())
    }

    fn ask(&self, query: &Query) -> io::Result<Answer> {
        let arguments = query.arguments.join(" ".as_ref()).into_string().unwrap();
        let stdout = if arguments.contains("-dD") { OUTPUT } else { "cppx_answer \"\" 7\ncppx_end \"\"\n" };
        let files = self.files.lock().unwrap();
        let stdout = &stdout[..files.get(Path::new("/most-output")).map_or(stdout.len(), Vec::len)];
        if !arguments.contains("-###") {
            self.runs.lock().unwrap().push(arguments);
        }
        Ok(Answer::new(true, stdout, LOG))
    }
}

fn built_in(language: Language, flags: &str) -> Result<Toolchain, Diagnostic> {
    let flags = flags.split_whitespace().map(OsString::from).collect();
    Toolchain::load(&Machine::new(), &Request { compiler: Compiler::BuiltIn, language, flags, directory: None })
}

#[test]
fn a_warm_run_knows_all_that_the_cold_one_did_and_starts_no_process() {
    let machine = Machine::new();
    for toolchain in [machine.load(""), machine.load("")] {
        let predefined = "#define __STDC_VERSION__ 201112L\n#define __GNUC__ 12\n\
            #define __WCHAR_TYPE__ short unsigned int\n#define _REENTRANT 1\n#assert system(linux)\n";
        assert_eq!(str::from_utf8(toolchain.predefined()).unwrap(), predefined);
        let edition = Edition { version: 201112, compiler_version: 12, wchar_is_unsigned: true, ..Edition::default() };
        assert_eq!(toolchain.edition(), edition);
        assert_eq!(toolchain.preinclude(), Some(Path::new("stdc-predef.h")));
        assert_eq!(toolchain.directories(), ["/usr/include".into()]);
        assert_eq!(toolchain.operators().collect::<Vec<_>>(), ["__has_builtin"]);
        assert_eq!(toolchain.answer(&machine, "__has_builtin", "__builtin_expect").unwrap(), "1");
    }
    assert_eq!(machine.runs(), 1);
}

#[test]
fn a_new_question_is_asked_once() {
    let machine = Machine::new();
    for _ in 0..2 {
        assert_eq!(machine.load("").answer(&machine, "__has_builtin", "rare").unwrap(), "7");
    }
    assert_eq!(machine.runs(), 2);
}

#[test]
fn an_operand_cannot_smuggle_text_to_the_compiler() {
    let machine = Machine::new();
    let toolchain = machine.load("");
    for operand in ["a)\n#include </etc/passwd>", "\"a\" _Pragma(\"b\")\"", "a::b::c", "", "\"\\\"", &"a".repeat(300)] {
        assert!(toolchain.answer(&machine, "__has_builtin", operand).is_err(), "{operand}");
    }
    assert_eq!(machine.runs(), 1);
}

#[test]
fn there_is_an_end_to_new_questions() {
    let machine = Machine::new();
    let toolchain = machine.load("");
    let refusal = (0..1000).find_map(|n| toolchain.answer(&machine, "__has_builtin", &format!("f{n}")).err());
    assert_eq!(refusal.unwrap().kind(), DiagnosticKind::LimitExceeded);
}

#[test]
fn an_answer_that_was_cut_short_is_an_error_and_is_not_kept() {
    let machine = Machine::new();
    let request = Request { compiler: Compiler::System, ..Request::default() };
    for length in 0..OUTPUT.rfind('"').unwrap() {
        machine.replace_file("/most-output".as_ref(), &vec![0; length]).unwrap();
        assert!(Toolchain::load(&machine, &request).is_err(), "{length}");
    }
    assert!(machine.files.lock().unwrap().keys().all(|path| !path.starts_with("/cache")));
}

#[test]
fn a_script_is_surveyed_each_time_but_keeps_its_answers() {
    let machine = Machine::new();
    machine.replace_file("/bin/cc".as_ref(), b"#!/bin/sh").unwrap();
    for _ in 0..3 {
        let toolchain = machine.load("");
        assert_eq!(toolchain.indirection(), Indirection::Wrapped);
        assert_eq!(toolchain.answer(&machine, "__has_builtin", "rare").unwrap(), "7");
    }
    assert_eq!(machine.runs(), 3 + 1);
}

#[test]
fn a_changed_compiler_or_a_new_directory_is_noticed() {
    let machine = Machine::new();
    machine.load("");
    for (index, path) in ["/bin/cc", "/lib/cc1", "/opt/include"].iter().enumerate() {
        machine.replace_file(path.as_ref(), b"new").unwrap();
        machine.load("");
        assert_eq!(machine.runs(), index + 2, "{path}");
    }
}

#[test]
fn damage_to_any_byte_of_the_cache_is_noticed() {
    let machine = Machine::new();
    machine.load("");
    let (path, sound) = machine.files.lock().unwrap().clone().into_iter().find(|f| f.0.starts_with("/cache")).unwrap();
    for at in 0..sound.len() {
        let mut flipped = sound.clone();
        flipped[at] ^= 1;
        for damaged in [&flipped, &sound[..at]] {
            machine.replace_file(&path, damaged).unwrap();
            machine.load("");
        }
    }
    assert_eq!(machine.runs(), 1 + 2 * sound.len());
}

#[test]
fn a_relative_sysroot_is_absolute_for_the_compiler_and_relative_in_the_result() {
    let machine = Machine::new();
    assert_eq!(machine.load("--sysroot=.").directories(), ["./include".into()]);
    assert!(machine.runs.lock().unwrap()[0].ends_with("--sysroot=/usr/."));
}

#[test]
fn compilers_are_told_from_other_programs_by_name() {
    let named = |names: &str| names.split(' ').filter(|name| is_named_like_a_compiler(name.as_ref())).count();
    assert_eq!(named("cc c++ gcc g++-12 clang-22 clang++ aarch64-linux-gnu-gcc-12.2 gcc.exe"), 8);
    assert_eq!(named("sh rm tcc distcc gcc-ar clang-tidy evilgcc gcc.sh"), 0);
}

#[test]
fn with_no_compiler_the_built_in_toolchain_serves() {
    let request = Request { compiler: Compiler::System, ..Request::default() };
    let toolchain = Toolchain::load(&cppx_host::MemoryHost::default(), &request).unwrap();
    assert_eq!(toolchain.program(), None);
    assert!(toolchain.header(&toolchain.directories()[0].path.join("stddef.h")).is_some());
}

#[test]
fn the_built_in_toolchain_follows_target_and_standard() {
    let toolchain = built_in(Language::Cxx, "--target=aarch64-linux-gnu -std=c++20 -std=c99").unwrap();
    let edition = toolchain.edition();
    assert_eq!((edition.version, edition.strict, edition.char_is_unsigned), (202002, true, true));
    let predefined = str::from_utf8(toolchain.predefined()).unwrap();
    for line in ["__aarch64__ 1", "__SIZE_TYPE__ long unsigned int", "__LDBL_DIG__ 33", "__cpp_constexpr 202002L"] {
        assert!(predefined.contains(&format!("#define {line}\n")), "{line}");
    }
    assert!(!predefined.contains("#define linux"));
    assert_eq!(toolchain.answer(&Machine::new(), "__has_cpp_attribute", "__nodiscard__").unwrap(), "201907");
}

#[test]
fn the_built_in_toolchain_refuses_what_it_cannot_honour() {
    for flag in ["-mavx2", "-std=c3000", "--target=vax"] {
        assert!(built_in(Language::C, flag).is_err(), "{flag}");
    }
}

#[test]
fn undef_hides_macros_but_not_the_edition() {
    let toolchain = built_in(Language::C, "-undef -std=c99").unwrap();
    assert!(toolchain.edition().strict);
    assert_eq!(
        toolchain.predefined(),
        b"#define __STDC__ 1\n#define __STDC_VERSION__ 199901L\n#define __STDC_HOSTED__ 1\n"
    );
}
