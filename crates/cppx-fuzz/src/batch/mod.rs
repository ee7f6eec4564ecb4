//! Runs that share a cache give what separate runs give, on generated projects.
//!
//! The input is a series of choices for the generator.

mod disk;
mod project;

use std::path::Path;
use std::sync::Arc;

use cppx_driver::hooks::Hooks;
use cppx_driver::options::Language;
use cppx_driver::{FileCache, Input, Preprocessor};
use cppx_host::MemoryHost;
use cppx_token::diagnostic::Diagnostic;
use cppx_toolchain::Toolchain;

use self::disk::Disk;
use self::project::{Entry, MainFile, Project};
use crate::setup::Setup;

/// All that a caller can see of a run.
#[derive(Debug, PartialEq)]
struct Outcome {
    text: String,
    diagnostics: Vec<Diagnostic>,
    files: Vec<String>,
    /// What the macros mean at the end.
    macros: Option<Vec<u8>>,
}

/// Checks one input.
pub fn check(input: &[u8]) {
    let project = project::generate(input);
    let mut host = MemoryHost::default();
    for (path, text) in &project.files {
        host = host.with_file(path, text.as_str());
    }
    let host = Arc::new(Disk(host));
    let setups = ["", "+", "S"].map(|language| Setup::new(format!("{language}{}", project.letters).as_bytes()));
    let cache = Arc::new(FileCache::default());
    for (index, entry) in project.entries.iter().enumerate() {
        let setup = match entry.options.language {
            Language::Cxx => &setups[1],
            Language::Assembler => &setups[2],
            _ => &setups[0],
        };
        let alone = run(entry, &setup.toolchain, &host, None);
        let shared = run(entry, &setup.toolchain, &host, Some(Arc::clone(&cache)));
        assert!(
            alone == shared,
            "entry {index} differs\n{}alone:  {alone:?}\nshared: {shared:?}",
            show(&project, index)
        );
    }
}

fn run(entry: &Entry, toolchain: &Arc<Toolchain>, host: &Arc<Disk>, cache: Option<Arc<FileCache>>) -> Outcome {
    let input = match &entry.main_file {
        MainFile::Text(text) => Input::Text { name: "main.c".into(), bytes: text.clone().into() },
        MainFile::Header(path) => Input::File(path.clone()),
    };
    let mut run = Preprocessor::new(input, entry.options.clone(), toolchain.clone(), host.clone(), cache);
    if let Some(text) = entry.resolved.clone() {
        let resolver = move |name: &Path, _, _: &Path| {
            if name == "4.h" { Some(Input::Text { name: name.into(), bytes: text.clone().into() }) } else { None }
        };
        run.set_hooks(Hooks { resolver: Some(Arc::new(resolver)), ..Hooks::default() });
    }
    let mut text = Vec::new();
    let mut diagnostics = Vec::new();
    let report = &mut |diagnostic| diagnostics.push(diagnostic);
    if entry.is_scan {
        run.scan(report);
    } else {
        run.write_text(&mut text, report).expect("a vector takes any text");
    }
    let mut files: Vec<String> = run.dependencies().map(|file| format!("{file:?}")).collect();
    files.extend([false, true].map(|omits_system_headers| format!("{:?}", run.prerequisites(omits_system_headers))));
    files.extend(run.header_trace().map(|entered| format!("{entered:?}")));
    let macros = run.expand(b"A0 A1 A2 B C F(1) FORMAT TIGHT").ok().map(|tokens| run.spell(&tokens));
    Outcome { text: String::from_utf8_lossy(&text).into_owned(), diagnostics, files, macros }
}

/// The files, and the entries up to the one that differs.
fn show(project: &Project, last: usize) -> String {
    let files = project.files.iter().map(|(path, text)| format!("--- {path}\n{text}"));
    let entries = project.entries[..=last].iter().map(|entry| format!("--- {entry:?}\n"));
    format!("--- letters: {}\n{}", project.letters, files.chain(entries).collect::<String>())
}
