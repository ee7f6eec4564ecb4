//! The whole C and C++ preprocessor, on files in memory.
//!
//! The input is a line of letters that choose the language, the mode and what is written, and then the files.

use std::path::PathBuf;
use std::sync::Arc;

use cppx_driver::limits::Limits;
use cppx_driver::options::{Comments, Language, MacroDump, Mode};
use cppx_driver::stream::{Item, Link, Pulled};
use cppx_driver::{FileCache, Preprocessor};
use cppx_token::Kind;
use cppx_token::lanes::Vectors;
use cppx_token::render::Style;
use cppx_toolchain::Family;

use crate::output::{Output, dependencies, spell, tokens};
use crate::setup::{Setup, split_line};
use crate::{assert_same_text, contains, split_files};

/// `#include <b.h>` finds the first of that name, and `#include_next` the system's.
const FILES: [&str; 4] = ["main.c", "a.h", "user/b.h", "system/b.h"];

/// Checks one input.
pub fn check(input: &[u8]) {
    let (letters, files) = split_line(input);
    let (source, host) = split_files(files, &FILES);
    let mut setup = Setup { host: Arc::new(host), ..Setup::new(letters).with_flags(letters) };
    setup.options.search.angle = vec!["user".into()];
    setup.options.search.system = vec!["system".into()];
    setup.options.search.embed = vec!["user".into()];

    let output = Output::of(setup.start(source));
    for diagnostic in &output.diagnostics {
        assert!(!diagnostic.render(Style::Plain).contains('\x1b'), "a file cannot send commands to the terminal");
    }
    check_plain_scanning(&setup, source, &output);
    check_shared_files(&setup, source, &output);
    if !output.failed && setup.options.mode == Mode::Standard {
        check_text_lexes_back(&setup, source, &output);
        if !contains(files, "_Pragma") && !contains(files, "__COUNTER__") {
            check_scan(&setup, source, &output);
        }
    }
}

fn check_plain_scanning(setup: &Setup, source: &[u8], fast: &Output) {
    let mut run = setup.start(source);
    run.set_scanning(Vectors::PORTABLE, false);
    let plain = Output::of(run);
    assert_same_text(&fast.text, &plain.text, "the fast paths write what the plain ones do");
    assert_eq!(fast.diagnostics, plain.diagnostics, "the fast paths report what the plain ones do");
}

/// Of the runs that share a cache, the first reads a header, the second records it and the third replays it. The main
/// file without its first line then comes to that header with other macros.
fn check_shared_files(setup: &Setup, source: &[u8], output: &Output) {
    if output.dependencies.is_empty() {
        return;
    }
    let mut alone = setup.clone();
    let sources = [source, split_line(source).1];
    // Nothing is replayed under other limits. These files are known to need little.
    if !output.hit_a_limit() && !Output::of(setup.start(sources[1])).hit_a_limit() {
        alone.options.limits = Limits::default();
    }
    let shared = Setup { cache: Some(Arc::new(FileCache::default())), ..alone.clone() };
    let outputs = sources.map(|source| Output::of(alone.start(source)));
    for which in [0, 0, 0, 1, 1, 0] {
        let expected = &outputs[which];
        let found = Output::of(shared.start(sources[which]));
        assert_same_text(&expected.text, &found.text, "sharing files leaves the text as it is");
        assert_eq!(expected.diagnostics, found.diagnostics, "sharing files leaves the diagnostics as they are");
        assert_eq!(expected.dependencies, found.dependencies, "sharing files leaves the dependencies as they are");
    }
    if !output.failed && !outputs[1].failed {
        let scans = sources.map(|source| scan(&alone, source));
        for which in [0, 0, 1, 1, 0] {
            assert_eq!(scans[which], scan(&shared, sources[which]), "sharing files leaves a scan as it is");
        }
    }
}

fn scan(setup: &Setup, source: &[u8]) -> Vec<PathBuf> {
    let mut run = setup.start(source);
    run.scan(&mut drop);
    dependencies(&run)
}

fn check_scan(setup: &Setup, source: &[u8], written: &Output) {
    // Under `-C`, a `#` after a comment starts no directive.
    if setup.options.output.comments == Comments::Drop {
        assert_eq!(scan(setup, source), written.dependencies, "a scan finds the files that a full run reads");
    }
}

/// The text must cut into the very tokens that the stream gives, whether or not that keeps their chains of macros.
pub(crate) fn check_text_lexes_back(setup: &Setup, source: &[u8], written: &Output) {
    let mut traced = setup.start(source);
    traced.track_macro_expansion();
    traced.take_notes(true);
    let pulled = pull_all(setup.start(source));
    let traced = pull_all(traced);
    let (Some(pulled), Some(traced)) = (pulled, traced) else { return };
    assert_eq!(pulled, traced, "tracing leaves the tokens as they are");
    let options = &setup.options;
    let text_is_tokens = options.language != Language::Assembler
        && options.output.comments == Comments::Drop
        && options.output.macros != MacroDump::Final
        && !setup.toolchain.edition().modules;
    let dialect = setup.dialect();
    let read_back = tokens(&written.text, dialect);
    // In `"%"PRId64`, clang takes the name for a token of its own, which the lexer alone does not know.
    let splits_suffixes = dialect.user_literals && setup.toolchain.family() == Family::Clang;
    let parts = |token: &String| {
        let end = match token.rfind(['"', '\'']) {
            Some(quote) if splits_suffixes => quote + 1,
            _ => token.len(),
        };
        [token[..end].to_owned(), token[end..].to_owned()].into_iter().filter(|part| !part.is_empty())
    };
    if text_is_tokens && !read_back.iter().flat_map(parts).eq(pulled.iter().flat_map(|(_, spelling)| parts(spelling))) {
        // Nothing can keep a stray backslash from joining two lines, or from spoiling the string that `#` makes of it.
        let is_stray = |(kind, spelling): &(Kind, String)| match kind {
            Kind::String => tokens(spelling.as_bytes(), dialect) != [spelling.as_str()],
            _ => *kind == Kind::Other && spelling != "@",
        };
        assert!(pulled.iter().any(is_stray), "the text lexes back to its tokens\n{read_back:?}\n{pulled:?}");
    }
}

/// `None` if there is any diagnostic.
fn pull_all(mut run: Preprocessor) -> Option<Vec<(Kind, String)>> {
    let mut tokens = Vec::new();
    while let Some(item) = run.pull_token().map(Item::Token).or_else(|| run.pull()) {
        match item {
            Item::Token(Pulled { token, trace, .. }) => {
                let lexicon = run.view().lexicon();
                let is_placed = |link: Link| run.view().position(link.name.location()).is_some();
                assert!(
                    run.links(trace).into_iter().flatten().all(is_placed),
                    "each link of a token's chain has a place"
                );
                tokens.push((lexicon.kind(token.symbol()), spell(lexicon.spelling(token.symbol()))));
            }
            Item::Diagnostic(_) => return None,
            Item::Pragma(_) | Item::Ident(_) | Item::Note(_) => {}
        }
    }
    Some(tokens)
}
